//! The labeller in a daemon with its twin: tags, API, journal and a restart.

use std::io::{Read, Write};
use std::net::TcpStream;
use std::path::Path;
use std::time::{Duration, Instant};

use serde_json::{Value, json};
use takt_config::io_map::Order;
use takt_daemon::Daemon;
use takt_journal::{Filter, Format, Reader};
use tokio::runtime::Runtime;

use super::FIRST_ID;

fn until<T>(mut found: impl FnMut() -> Option<T>) -> T {
    let deadline = Instant::now() + Duration::from_secs(60);
    loop {
        assert!(Instant::now() < deadline, "not reached");
        match found() {
            Some(found) => return found,
            None => std::thread::sleep(Duration::from_millis(10)),
        }
    }
}

fn start(runtime: &Runtime, state: &Path) -> Daemon {
    let (mut site, any_port) = (super::site(), "127.0.0.1:0".parse().expect("an address"));
    (site.modbus.listen, site.modbus.order, site.http.listen) =
        (any_port, Order::Cdab, Some(any_port));
    let started = runtime.block_on(Daemon::start(site, state, Some(1.0), |_| {}));
    started.unwrap_or_else(|faults| panic!("{faults}"))
}

fn modbus(daemon: &Daemon, function: u8, address: u16, rest: &[u8]) -> Vec<u8> {
    let mut stream = TcpStream::connect(daemon.modbus).expect("a connection");
    let mut header = [0, 1, 0, 0, 0, rest.len() as u8 + 4, 1];
    stream
        .write_all(&[&header[..], &[function], &address.to_be_bytes(), rest].concat())
        .expect("a request");
    stream.read_exact(&mut header).expect("a header");
    let mut reply = vec![0; usize::from(header[5]) - 1];
    stream.read_exact(&mut reply).expect("a reply");
    assert_eq!(reply[0], function, "{reply:?}");
    reply.split_off(2)
}

fn read(daemon: &Daemon, address: u16, words: u8) -> Vec<u8> {
    modbus(daemon, 3, address, &[0, words])
}

fn write(daemon: &Daemon, address: u16, bytes: &[u8]) {
    let count = bytes.len() as u8;
    modbus(daemon, 16, address, &[&[0, count / 2, count], bytes].concat());
}

fn low_word_first(number: i128) -> Vec<u8> {
    (number as u64).to_be_bytes().rchunks(2).flatten().copied().collect()
}

fn get(daemon: &Daemon, path: &str) -> Value {
    let address = daemon.page.trim_start_matches("http://").trim_end_matches('/');
    let (mut stream, mut reply) = (TcpStream::connect(address).expect("HTTP"), String::new());
    let request =
        format!("GET /api/v1/machines/labeller-1{path} HTTP/1.0\r\nHost: localhost\r\n\r\n");
    stream
        .write_all(request.as_bytes())
        .and_then(|()| stream.read_to_string(&mut reply))
        .expect("a reply");
    serde_json::from_str(reply.split_once("\r\n\r\n").expect("a body").1).expect("JSON")
}

#[test]
fn tags_take_as_many_numbers_as_their_values_need() {
    let tags = takt_hmi::tags(&super::machine().blueprint);
    let find = |name: &str| {
        tags.iter().find(|tag| tag.name == name).map(|tag| (tag.address, tag.format, tag.length))
    };
    assert_eq!(find("input.code"), Some((10_002, "text", 10)));
    assert_eq!(find("input.id"), Some((10_012, "u64", 4)));
    assert_eq!(find("input.lot"), Some((10_016, "i32", 2)));
    assert_eq!(find("input.trim[1]"), Some((10_020, "i16", 1)));
    assert_eq!(find("setpoint.least_id"), Some((1004, "u64", 4)));
    assert_eq!(find("setpoint.zones[1].offset"), Some((1014, "i16", 1)));
}

#[test]
fn they_are_exact_in_tags_records_and_the_api_and_survive_a_restart() {
    let (runtime, state) = (Runtime::new().unwrap(), tempfile::tempdir().unwrap());
    let mut daemon = start(&runtime, state.path());
    write(&daemon, 1000, b"8 bytes!");
    write(&daemon, 16, &[0, 1]);
    assert_eq!(read(&daemon, 17, 1), [0, 6], "refused by the checks");
    write(&daemon, 1000, b"0815\0\0");
    write(&daemon, 1004, &low_word_first(FIRST_ID - 1));
    write(&daemon, 1010, &(-7_i16).to_be_bytes());
    write(&daemon, 16, &[0, 1]);
    assert_eq!(read(&daemon, 17, 1), [0, 0]);
    runtime.block_on(async { daemon.start_production() });

    let exported = |filter: &Filter, format| {
        let mut out = Vec::new();
        Reader::open(state.path()).unwrap().export(filter, format, &mut out).unwrap();
        String::from_utf8(out).unwrap()
    };
    let line =
        until(|| exported(&Filter::default(), Format::JsonLines).lines().next().map(String::from));
    let record: takt_journal::Record = serde_json::from_str(&line).unwrap();
    let (id, part) = (record.id.unwrap(), serde_json::from_str::<Value>(&line).unwrap());
    assert!((FIRST_ID..FIRST_ID + 600).contains(&id.into()) && record.part_id.is_none());
    assert_eq!((&part["part_id"], &part["verdict"]), (&json!(id), &json!("OK")));
    assert_eq!(record.measurements["id"].integer, Some(id.into()));
    let measured = &part["measurements"];
    assert_eq!(
        json!([
            measured["code"]["text"],
            measured["article"]["text"],
            measured["id"]["value"],
            measured["lot"]["value"]
        ]),
        json!(["A\u{1d}B", "0815", id, 20_261_220])
    );
    let mut filter = Filter::default();
    filter.id = Some(id);
    let csv = exported(&filter, Format::Csv);
    assert!(
        csv.lines().count() == 2 && csv.contains(&format!(",{id},")) && csv.contains(",0815,"),
        "{csv}"
    );
    assert!(get(&daemon, &format!("/parts?part_id={id}")).to_string().contains(&format!(":{id},")));
    let detail = get(&daemon, "");
    assert_eq!(
        json!([detail["inputs"]["code"]["value"], detail["inputs"]["trim[1]"]["value"]]),
        json!(["A\u{1d}B", -32])
    );
    assert!(detail["inputs"]["id"]["value"].as_u64().unwrap() >= id);
    assert_eq!(read(&daemon, 10_002, 3), b"A\x1dB\0\0\0");
    assert_eq!(read(&daemon, 10_020, 1), (-32_i16).to_be_bytes());

    write(&daemon, 1, &takt_core::Command::Abort.number().to_be_bytes());
    let retained = read(&daemon, 20_000, 14);
    assert!(retained.starts_with(b"A\x1dB") && retained.ends_with(&[0xff; 2]));
    runtime.block_on(daemon.shut_down()).unwrap();
    let daemon = start(&runtime, state.path());
    assert_eq!(read(&daemon, 20_000, 14), retained);
    assert_eq!(
        read(&daemon, 5000, 8),
        [&b"0815\0\0\0\0"[..], &low_word_first(FIRST_ID - 1)].concat()
    );
    assert_eq!(get(&daemon, "")["setpoints"]["zones[0].offset"], "-7");
    runtime.block_on(daemon.shut_down()).unwrap();
}
