//! The three servers on one set of panels, with the test in the daemon's place.

use std::io::{Read, Write};
use std::net::{SocketAddr, TcpStream};
use std::sync::Arc;
use std::time::{Duration, Instant};

use serde_json::{Value, json};
use takt_config::io_map::Order as WordOrder;
use takt_config::{Files, HttpSettings, ModbusSettings, Site};
use takt_core::Blueprint;
use takt_core::runtime::Memory;
use takt_engine::{Clock, Controller, Image, Machine, Schedule, Supervision};
use takt_hmi::control::{self, DaemonRequest, Order};
use takt_hmi::{Panel, Panels, web};
use tokio::sync::mpsc;

/// A torque tester with no devices, which offers so many of its recipes.
fn panel(recipes: usize) -> Arc<Panel> {
    let program = Blueprint::of::<takt_torque_tester::TorqueTester>().expect("a program");
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/programs/torque-tester/machine.yaml");
    let site = Site::load(Files::Disk, &[path.into()], &[Arc::new(program)]).expect("a site");
    let file = &site.machines[0];
    let setup = file.accept().expect("a setup");
    let controller = Controller::new(&setup, &Memory::default(), Supervision::of(file));
    let schedule = Schedule::new(file.scan.period, Duration::from_secs(60));
    let image = Image::new(file.wiring.safe.clone());
    let started = Machine::start(&file.name, controller, image, Clock::real(), schedule, None);
    let machine = started.expect("a machine").0;
    Panel::new(file, machine, file.recipes().take(recipes).cloned().collect(), None)
}

struct Servers {
    panels: Panels,
    modbus: TcpStream,
    http: SocketAddr,
    daemon_requests: Option<mpsc::Receiver<DaemonRequest>>,
    state: tempfile::TempDir,
    _running: (web::Server, tokio::runtime::Runtime),
}

impl Servers {
    fn start() -> Result<Self, Box<dyn std::error::Error>> {
        Self::serving(Panels::new([panel(2)]), ModbusSettings::default())
    }

    fn serving(
        panels: Panels,
        modbus_settings: ModbusSettings,
    ) -> Result<Self, Box<dyn std::error::Error>> {
        let (state, runtime) = (tempfile::tempdir()?, tokio::runtime::Runtime::new()?);
        let (tell, daemon_requests) = mpsc::channel(1);
        let listener = runtime.block_on(tokio::net::TcpListener::bind("127.0.0.1:0"))?;
        let modbus = TcpStream::connect(listener.local_addr()?)?;
        runtime.spawn(takt_hmi::serve_modbus(listener, panels.clone(), modbus_settings));
        let socket = runtime.block_on(async { control::listen(state.path()) })?;
        runtime.spawn(control::serve(socket, panels.clone(), tell));
        let mut settings = HttpSettings::default();
        settings.listen = Some("127.0.0.1:0".parse()?);
        let listener = web::Listener::bind(&settings).map_err(|it| it.to_string())?;
        let http = listener.url().trim_start_matches("http://").trim_end_matches('/').parse()?;
        let _running = (listener.serve(panels.clone(), state.path())?, runtime);
        Ok(Self { panels, modbus, http, daemon_requests: Some(daemon_requests), state, _running })
    }

    fn ctl(&self, verb: &str) -> Result<Value, String> {
        let order = Order { machine: None, verb: verb.into(), arguments: Vec::new() };
        control::send(self.state.path(), &order).expect("a reply")
    }

    fn ask(&mut self, unit: u8, pdu: &[u8]) -> Vec<u8> {
        let mut header = [0, 1, 0, 0, 0, pdu.len() as u8 + 1, unit];
        self.modbus.write_all(&[&header, pdu].concat()).expect("a request");
        self.modbus.read_exact(&mut header).expect("a header");
        let mut reply = vec![0; usize::from(header[5]) - 1];
        self.modbus.read_exact(&mut reply).expect("a reply");
        reply
    }

    fn recipe_count(&mut self) -> u8 {
        self.ask(1, &[3, 0, 20, 0, 1])[3]
    }

    fn declarations(&self) -> Value {
        let (mut stream, mut reply) = (TcpStream::connect(self.http).expect("HTTP"), String::new());
        let head =
            "GET /api/v1/machines/nut-test-1/declarations HTTP/1.0\r\nHost: localhost\r\n\r\n";
        stream
            .write_all(head.as_bytes())
            .and_then(|()| stream.read_to_string(&mut reply))
            .expect("a reply");
        serde_json::from_str(reply.lines().last().unwrap_or_default()).expect("JSON")
    }
}

#[test]
fn every_server_follows_a_replaced_panel() {
    let mut servers = Servers::start().unwrap();
    let before = servers.declarations();
    assert_eq!(servers.recipe_count(), 2);
    assert!(servers.panels.replace(0, panel(1)).is_some());
    assert_eq!(servers.recipe_count(), 1, "on the same connection");
    let after = servers.declarations();
    assert_eq!(after["recipes"], json!(["bracket-m8"]));
    assert_ne!(after["revision"], before["revision"]);
    assert_eq!(servers.ctl("status").unwrap()["machines"][0]["revision"], after["revision"]);
}

#[test]
fn the_daemon_answers_reload_and_record() {
    let mut servers = Servers::start().unwrap();
    let mut daemon_requests = servers.daemon_requests.take().unwrap();
    let daemon = std::thread::spawn(move || {
        for outcome in [Ok(vec!["done".into()]), Err(vec!["first".into(), "second".into()])] {
            let Some(DaemonRequest::Reload { reply, .. }) = daemon_requests.blocking_recv() else {
                panic!()
            };
            reply.send(outcome).unwrap();
        }
        let Some(DaemonRequest::Record { machine: 0, reply }) = daemon_requests.blocking_recv()
        else {
            panic!()
        };
        reply.send(Ok("flight".into())).unwrap();
    });
    assert_eq!(servers.ctl("reload"), Ok(json!({ "lines": ["done"] })));
    assert_eq!(servers.ctl("reload"), Err("first\nsecond".into()));
    assert_eq!(servers.ctl("record"), Ok(json!({ "path": "flight" })));
    daemon.join().unwrap();
    assert_eq!(servers.ctl("record"), Err("the daemon is not taking this order".into()));
}

#[test]
fn while_the_journal_stalls_requests_wait_and_a_stop_cancels_them() {
    let (servers, start) = (Servers::start().expect("servers"), Instant::now());
    // Unchecked, a request in each scan would fill it in under four seconds.
    while start.elapsed() < Duration::from_secs(6) {
        let alarms = servers.ctl("acknowledge").expect("a status")["machines"][0]["alarms"].take();
        assert!(!alarms.to_string().contains(r#""journal""#), "{alarms}");
    }

    let panel = servers.panels.all().remove(0);
    while !panel.machine().journal_lags() {
        servers.ctl("acknowledge").expect("a status");
    }
    let overtaken = std::thread::scope(|scope| {
        let waiting = scope.spawn(|| servers.ctl("acknowledge"));
        while !waiting.is_finished() {
            let _ = servers.ctl("stop");
        }
        waiting.join().expect("an outcome")
    });
    assert_eq!(overtaken, Err("the machine is not taking requests".into()));
}

#[test]
fn unit_ids_0_and_255_reach_a_lone_machine_and_none_of_several() {
    for (machines, expected) in [(1, &[3, 2, 0, 2][..]), (2, &[0x83, 0x0b])] {
        let panels = Panels::new((0..machines).map(|_| panel(2)));
        let mut servers = Servers::serving(panels, ModbusSettings::default()).unwrap();
        for unit in [0, 255] {
            assert_eq!(servers.ask(unit, &[3, 0, 20, 0, 1]), expected, "unit {unit} of {machines}");
        }
    }
}

#[test]
fn the_word_order_holds_both_ways_and_a_swapped_setpoint_is_refused_with_its_cause() {
    // 42.0, at `setpoint.proof_torque`, 1004.
    let (high_first, low_first) = ([0x42, 0x28, 0, 0], [0, 0, 0x42, 0x28]);
    for (order, right, wrong) in
        [(WordOrder::Abcd, high_first, low_first), (WordOrder::Cdab, low_first, high_first)]
    {
        let mut settings = ModbusSettings::default();
        settings.order = order;
        let mut servers = Servers::serving(Panels::new([panel(2)]), settings).unwrap();
        let mut apply = |bytes: [u8; 4]| {
            servers.ask(1, &[&[16, 0x03, 0xec, 0, 2, 4], &bytes[..]].concat());
            servers.ask(1, &[6, 0, 16, 0, 1]);
            let text = String::from_utf8_lossy(&servers.ask(1, &[3, 0, 100, 0, 120])).into_owned();
            (servers.ask(1, &[3, 0, 17, 0, 1])[3], text)
        };
        let (result, text) = apply(wrong);
        assert!(result == 7 && text.contains("is 42 with its two words swapped"), "{text}");
        assert_eq!(apply(right).0, 0);
        assert_eq!(servers.ask(1, &[3, 0x03, 0xec, 0, 2])[2..], right);
    }
}
