//! The three servers on one set of panels, with the test in the daemon's place.

use std::io::{Read, Write};
use std::net::{SocketAddr, TcpStream};
use std::sync::Arc;
use std::time::{Duration, Instant};

use serde_json::{Value, json};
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
        let (state, runtime) = (tempfile::tempdir()?, tokio::runtime::Runtime::new()?);
        let (panels, (tell, daemon_requests)) = (Panels::new([panel(2)]), mpsc::channel(1));
        let listener = runtime.block_on(tokio::net::TcpListener::bind("127.0.0.1:0"))?;
        let modbus = TcpStream::connect(listener.local_addr()?)?;
        runtime.spawn(takt_hmi::serve_modbus(listener, panels.clone(), ModbusSettings::default()));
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

    fn recipe_count(&mut self) -> u8 {
        let mut reply = [0; 11];
        self.modbus.write_all(&[0, 1, 0, 0, 0, 6, 1, 3, 0, 20, 0, 1]).expect("a request");
        self.modbus.read_exact(&mut reply).expect("a reply");
        reply[10]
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
