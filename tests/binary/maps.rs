//! The shipped wirings and profiles, imported tables, and Open Protocol between the daemon and its twin.

use std::io::{BufRead, BufReader, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::{Arc, Mutex};

use open_protocol::decode::Decode;
use open_protocol::{Header, Message};
use serde_json::json;

use crate::rig::{MACHINE, MAP, Rig};

const MAPS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/io-maps");

fn wired(map: &str) -> Rig {
    let rig = Rig::live().0;
    rig.edit(MACHINE, MAP, &format!("{MAPS}/{map}"));
    rig
}

#[test]
fn the_same_program_sorts_parts_on_each_wiring() {
    for map in ["torque-tester-pi.yaml", "torque-tester-open-protocol.yaml"] {
        let rig = wired(map);
        rig.edit(MACHINE, "welds: good", "welds: good, next_weld: weak");
        let _daemon = rig.daemon(&["--sim", "--start", "--speed", "20"]);
        rig.wait_for(|status| status["counts"]["ok"] != 0);
        let parts = rig.parts();
        assert_eq!(
            json!([parts[0]["reason"], parts[1]["verdict"]]),
            json!(["tore-off", "OK"]),
            "{map}"
        );
    }
}

#[test]
fn over_open_protocol_a_tool_with_other_limits_than_the_recipe_makes_the_part_nok() {
    let rig = wired("torque-tester-open-protocol.yaml");
    rig.edit(MACHINE, "welds: good", "welds: good, tool_fault: wrong-limits");
    let _daemon = rig.daemon(&["--sim", "--start", "--speed", "20"]);
    rig.wait_for(|status| status["counts"]["nok"] != 0);
    assert_eq!(rig.parts()[0]["reason"], "wrong-limits");
}

/// Passes frames on, and keeps them.
fn tap(from: TcpStream, mut to: TcpStream, frames: Arc<Mutex<Vec<String>>>) {
    std::thread::spawn(move || {
        for frame in BufReader::new(from).split(0).map_while(Result::ok) {
            let frame = String::from_utf8(frame).expect("ASCII") + "\0";
            frames.lock().expect("a lock").push(frame.clone());
            let _ = to.write_all(frame.as_bytes());
        }
    });
}

#[test]
fn an_independent_codec_reads_the_frames_of_driver_and_twin() {
    let (rig, [rack, tool]) = Rig::live();
    let map =
        std::fs::read_to_string(format!("{MAPS}/torque-tester-open-protocol.yaml")).expect("a map");
    let map = map
        .replace(":1502", &format!(":{rack}"))
        .replace("250 ms, lost_after: 500 ms", "5 s")
        .replace("keep_alive", "timeout: 5 s, keep_alive");
    rig.write(MAP, map.replace(":4545", &format!(":{tool}")));
    let _twin = rig.spawn(&["twin", MACHINE]);
    rig.until(|| rig.takt(&["io", "read", MAP]).code == Some(0));

    let (listener, frames) =
        (TcpListener::bind("127.0.0.1:0").expect("a port"), Arc::<Mutex<Vec<String>>>::default());
    rig.write(
        MAP,
        map.replace("127.0.0.1:4545", &listener.local_addr().expect("an address").to_string()),
    );
    let kept = frames.clone();
    std::thread::spawn(move || {
        let (near, far) = (listener.accept()?.0, TcpStream::connect(("127.0.0.1", tool))?);
        tap(near.try_clone()?, far.try_clone()?, kept.clone());
        tap(far, near, kept);
        std::io::Result::Ok(())
    });
    let daemon = rig.daemon(&["--start"]);
    rig.wait_for(|status| status["counts"]["ok"] != 0);
    assert_eq!(daemon.terminate(), Some(0));
    rig.until(|| frames.lock().expect("a lock").iter().any(|it| &it[4..8] == "0003"));

    let mut mids = std::collections::BTreeSet::new();
    for frame in frames.lock().expect("a lock").iter() {
        let header = Header::decode(&mut frame.as_str().into()).expect("a header");
        assert_eq!(usize::from(header.length) + 1, frame.len());
        // The codec lacks these in revision 1, or puts a tag before their one value.
        if ![1, 4, 5, 18, 42, 43, 64, 216, 217, 218, 224, 225].contains(&header.mid) {
            Message::decode_message(&mut frame.as_str().into())
                .unwrap_or_else(|it| panic!("{frame}: {it:?}"));
        }
        mids.insert(header.mid);
    }
    assert_eq!(
        Vec::from_iter(mids),
        [1, 2, 3, 4, 5, 18, 42, 43, 60, 61, 62, 64, 216, 217, 218, 224, 225, 9999]
    );
}

#[test]
fn a_missing_gpio_chip_is_named_with_those_that_exist_and_no_pin_has_two_points() {
    let rig = Rig::new();
    let map = "version: 1\ndevices:\n  b: { driver: gpio, chip: no-such-chip }\ninputs:\n  a: { device: b, pin: 4 }\n";
    rig.write(MAP, map);
    assert!(
        rig.takt(&["io", "read", MAP]).err.contains("no GPIO chip `no-such-chip`; this host has")
    );
    rig.write(MAP, format!("{map}outputs:\n  c: {{ device: b, pin: 4, safe: false }}\n"));
    assert!(rig.takt(&["io", "read", MAP]).err.contains("is on the same pin as"));
}

#[test]
#[cfg(target_arch = "x86_64")]
fn off_a_pi_the_daemon_refuses_rpi_gpio_and_names_the_alternative() {
    let run = wired("torque-tester-pi.yaml").takt(&["run", MACHINE, "--modbus", "127.0.0.1:0"]);
    assert!(
        run.code == Some(1)
            && run.err.contains("not a Raspberry Pi")
            && run.err.contains("`driver: gpio`"),
        "{}",
        run.err
    );
}

#[test]
fn every_point_of_every_shipped_profile_loads() {
    for profile in std::fs::read_dir(format!("{MAPS}/profiles"))
        .expect("profiles")
        .map(|it| it.expect("a file").path())
    {
        let text = std::fs::read_to_string(&profile).expect("a profile");
        let names: Vec<_> =
            text.lines().filter_map(|it| it.strip_prefix("  ")?.split(':').next()).collect();
        let points: String =
            names.iter().map(|it| format!("  {it}: {{ device: d, point: {it} }}\n")).collect();
        let rig = Rig::new();
        rig.write(MAP, format!("version: 1\ndevices:\n  d: {{ driver: modbus-rtu, port: absent, profile: {} }}\ninputs:\n{points}", profile.display()));
        let read = rig.takt(&["io", "read", MAP, "--json"]);
        assert_eq!(read.json().as_object().map(|it| it.len()), Some(names.len()), "{}", read.err);
    }
}

/// The shipped map, with its air gauge and its lift in a table.
fn importing(table: impl AsRef<[u8]>) -> Rig {
    let rig = Rig::live().0;
    rig.edit(MAP, "  air: ", "#");
    rig.edit(MAP, "  lift: ", "#");
    rig.edit(MAP, "inputs:", "import: points.csv\ninputs:");
    rig.write("points.csv", table);
    rig
}

#[test]
fn a_table_reads_the_same_however_a_spreadsheet_saved_it() {
    let german = "Schaltschrank Süd;;;;;;\r\n;;;;;;\r\nName;Device;Ref;Scale;Unit;Safe;Comment\r\nair;rack;30001;0,001;bar;;Druck, geregelt\r\n\r\nlift;rack;=\"00001\";;;FALSCH;\r\n";
    let tables: [Vec<u8>; 3] = [
        b"name,device,direction,table,address,scale,unit,safe\nair,rack,in,Input Register,0,\"0,001\",bar\nlift,rack,out,coil,0,,,0\n".into(),
        german.chars().map(|it| it as u8).collect(),
        format!("\u{feff}{}", german.replace(';', "\t")).encode_utf16().flat_map(u16::to_le_bytes).collect(),
    ];
    for table in tables {
        let rig = importing(table);
        let _twin = rig.spawn(&["twin", MACHINE]);
        rig.until(|| rig.takt(&["io", "read", MAP]).code == Some(0));
        let read = rig.takt(&["io", "read", MAP, "--json"]).json();
        assert_eq!(
            json!([read["air"]["raw"], read["air"]["value"], read["lift"]["address"]]),
            json!([[3923], 3.923, "coil 0 (ref 00001)"])
        );
    }
}

#[test]
fn a_tables_mistakes_are_placed_at_their_rows() {
    let table = "name;device;input_register;scael;unit\n\nair;rack;0;0,001;bar\nlift_up;rack;9\n;rack;3\nx;rack;1;;;7\n";
    let errors = importing(table).takt(&["check", MACHINE]).err;
    for (row, cause) in [
        (1, "unknown column `scael`"),
        (5, "the row has no name"),
        (6, "`7` is in a column that has no title"),
    ] {
        assert!(errors.contains(&format!("{cause}\n  points.csv:{row}")), "{errors}");
    }
    assert!(errors.contains("lift_up: the name is taken, at map.yaml"), "{errors}");
}

#[test]
fn a_twin_serves_udp_and_ascii() {
    for driver in ["modbus-udp", "modbus-ascii-tcp"] {
        let rig = Rig::live().0;
        rig.edit(MAP, "modbus-tcp", driver);
        let _twin = rig.spawn(&["twin", MACHINE]);
        rig.until(|| rig.takt(&["io", "read", MAP]).code == Some(0));
        assert_eq!(rig.takt(&["io", "read", MAP, "--json"]).json()["air"]["value"], 3.923);
    }
}
