//! The three servers on one set of panels, with the test in the daemon's place.

use std::io::{Read, Write};
use std::net::{SocketAddr, TcpStream};
use std::sync::Arc;
use std::time::{Duration, Instant};

use serde_json::{Value, json};
use takt_config::io_map::Order as WordOrder;
use takt_config::{Files, HttpSettings, ModbusSettings, Site};
use takt_core::runtime::{Memory, Origin, Request};
use takt_core::{Blueprint, Command, Mode, State};
use takt_engine::{Clock, Controller, Image, Machine, Schedule};
use takt_hmi::control::{self, DaemonRequest, Order};
use takt_hmi::{Panel, Panels, web};
use tokio::sync::mpsc;

/// A torque tester with no devices, which offers so many of its recipes.
fn panel(recipes: usize) -> Arc<Panel> {
    panel_with_period(recipes, Duration::from_millis(10))
}

fn panel_with_period(recipes: usize, period: Duration) -> Arc<Panel> {
    let program = Blueprint::of::<takt_torque_tester::TorqueTester>().expect("a program");
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/programs/torque-tester/machine.yaml");
    let site = Site::load(Files::Disk, &[path.into()], &[Arc::new(program)]).expect("a site");
    let file = &site.machines[0];
    let setup = file.accept().expect("a setup");
    let mut supervision = file.supervision();
    supervision.scan_budget = Duration::MAX;
    let controller = Controller::new(&setup, &Memory::default(), supervision);
    let schedule = Schedule::new(period, Duration::from_secs(60));
    let image = Image::new(file.wiring.safe.clone());
    let started = Machine::start(&file.name, controller, image, Clock::real(), schedule, None);
    let machine = started.expect("a machine").0;
    Panel::new(file, machine, file.recipes().take(recipes).cloned().collect(), None)
}

fn wait_until(mut reached: impl FnMut() -> bool) {
    let deadline = Instant::now() + Duration::from_secs(60);
    while !reached() {
        assert!(Instant::now() < deadline, "not reached");
        std::thread::sleep(Duration::from_millis(1));
    }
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
        control::send(self.state.path(), &order)
            .expect("a reply")
            .map_err(|refusal| refusal.to_string())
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
        for outcome in [
            Ok(vec!["done".into()]),
            Err(control::ReloadFailure::NotInEffect(vec!["first".into(), "second".into()])),
        ] {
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
    let servers = Servers::start().expect("servers");
    let machine = servers.panels.all()[0].machine().clone();
    wait_until(|| servers.ctl("acknowledge").is_ok() && machine.journal_lags());
    let start = Instant::now();
    servers.ctl("acknowledge").expect("a status");
    assert!(start.elapsed() >= Duration::from_secs(1), "a client in a loop is slowed");

    let overtaken = std::thread::scope(|scope| {
        let waiting = scope.spawn(|| (0..60).find_map(|_| servers.ctl("acknowledge").err()));
        wait_until(|| servers.ctl("stop").is_ok() || waiting.is_finished());
        waiting.join().expect("an outcome")
    });
    assert!(overtaken.is_some_and(|refusal| refusal.starts_with("cancelled")));
}

#[test]
fn a_request_that_is_refused_for_want_of_time_never_runs() {
    let panel = panel_with_period(1, Duration::from_millis(250));
    let servers =
        Servers::serving(Panels::new([panel.clone()]), ModbusSettings::default()).unwrap();
    let queue = |request| panel.machine().request(request, Origin::new("test"));
    // Thirty scans of waiting, of which it has patience for twenty.
    (0..30).for_each(|_| drop(queue(Request::Acknowledge)));
    let order = Order { machine: None, verb: "mode".into(), arguments: vec!["manual".into()] };
    let reply = control::send(servers.state.path(), &order).unwrap();
    let behind = queue(Request::Acknowledge).unwrap();
    wait_until(|| behind.outcome().is_some());
    assert_eq!(panel.machine().status().mode == Mode::Manual, reply.is_ok(), "{reply:?}");
}

#[test]
fn any_halt_cancels_a_start_that_waits_for_the_devices() {
    for halt in Command::HALTS {
        let servers = Servers::start().unwrap();
        let (panel, runtime) = (servers.panels.all().remove(0), &servers._running.1);
        let mut start = std::pin::pin!(panel.start_production());
        let begun = async { tokio::time::timeout(Duration::from_millis(1), &mut start).await };
        assert!(runtime.block_on(begun).is_err());
        servers.ctl(halt.name()).expect("it has something to halt");
        for outcome in [runtime.block_on(start), runtime.block_on(panel.start_production())] {
            assert!(outcome.is_err_and(|refusal| refusal.to_string().starts_with("cancelled")));
        }
    }
}

#[test]
fn a_halt_among_the_coils_of_one_write_cancels_its_other_commands() {
    let mut servers = Servers::start().unwrap();
    let panel = servers.panels.all().remove(0);
    let tags = takt_hmi::tags(panel.machine().status().setup.blueprint());
    let abort = tags.iter().find(|tag| tag.name == "command.abort").expect("a coil").address;
    servers.ask(1, &[15, 0, abort as u8, 0, 2, 1, 0b11]);
    wait_until(|| panel.machine().status().state == State::Aborted);
    assert_eq!(servers.ask(1, &[3, 0, 17, 0, 1])[3], 5, "the clear beside it is cancelled");
}

#[test]
fn a_staged_setpoint_outlasts_a_reload() {
    let mut servers = Servers::start().unwrap();
    servers.ask(1, &[16, 0x03, 0xec, 0, 2, 4, 0x42, 0x28, 0, 0]);
    servers.panels.replace(0, panel(2));
    servers.ask(1, &[6, 0, 16, 0, 1]);
    assert_eq!(
        servers.ctl("status").unwrap()["machines"][0]["setpoints"]["proof_torque"],
        "42 N·m"
    );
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
