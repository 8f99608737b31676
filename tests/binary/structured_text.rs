//! ST machines under the daemon.

use std::io::{Read, Write};
use std::net::TcpStream;

use crate::rig::{MACHINE, Rig};
use crate::web::Served;

const PROGRAM: &str = "PROGRAM main
VAR
    go AT %QX8.0 : BOOL;  motor AT %QX0.1 : BOOL;  level AT %IW2 : INT;
    low AT %MW0 : INT := 1;  high AT %MW1 : INT := 9;  gain AT %MD1 : REAL := 1.5;
    starts AT %MW5 : INT;  shown AT %QW3 : INT;
END_VAR
VAR RETAIN total : DINT; END_VAR
    motor := motor OR go;
    IF go THEN starts := starts + 1; total := total + 1; END_IF;
    shown := level / (high - low);
END_PROGRAM";

fn rig() -> Rig {
    let rig = Rig::new();
    rig.write("main.st", PROGRAM);
    rig.write(
        MACHINE,
        "version: 1\nname: m\nprogram: main.st\nmodbus: { layout: openplc }
scan: { period: 10 ms, budget: 10 ms, overruns_to_fault: 1000, watchdog: 30 s, priority: 0 }
pragmas: { low: max := high, '%MW1': max := 100 }
io_map:
  devices: { rack: { driver: modbus-tcp, address: '127.0.0.1:1502', timeout: 20 s, lost_after: 60 s } }
  inputs: { level: { device: rack, input_register: 0, type: i16 } }
  outputs: { motor: { device: rack, coil: 0, safe: false }, shown: { device: rack, holding: 0, type: i16, safe: -1 } }\n",
    );
    rig
}

/// Gives the reply's PDU.
fn ask(served: &Served, unit: u8, pdu: &[u8]) -> Vec<u8> {
    let mut stream = TcpStream::connect(("127.0.0.1", served.modbus)).expect("Modbus");
    let mut header = [0, 1, 0, 0, 0, pdu.len() as u8 + 1, unit];
    stream
        .write_all(&[&header, pdu].concat())
        .and_then(|()| stream.read_exact(&mut header))
        .expect("a header");
    let mut reply = vec![0; usize::from(header[5]) - 1];
    stream.read_exact(&mut reply).expect("a reply");
    reply
}

fn start(rig: &Rig) -> Served {
    let served = Served::start(rig, &["--start"]);
    rig.wait_for(|status| status["state"] == "Execute");
    served
}

fn press_go(served: &Served) {
    assert_eq!(ask(served, 1, &[5, 0, 64, 0xff, 0]), [5, 0, 64, 0xff, 0]);
}

#[test]
fn the_manual_s_seal_in_rung_runs_from_two_files_of_at_most_fifteen_lines() {
    let page = include_str!("../../docs/st-machines.md");
    let blocks: Vec<_> = page
        .split("```")
        .skip(1)
        .step_by(2)
        .filter_map(|block| Some(block.split_once('\n')?.1))
        .collect();
    assert!(blocks[0].lines().count() + blocks[1].lines().count() <= 15);
    let rig = Rig::new();
    rig.write("main.st", blocks[0]);
    rig.write(MACHINE, blocks[1]);
    std::fs::create_dir(rig.path("scenarios")).unwrap();
    rig.write(
        "scenarios/seals.yaml",
        "version: 1\nname: it seals in\nsteps:\n  - { do: reset }\n  - { do: start, inputs: { start: true } }
  - { after: 1 s, inputs: { start: false }, expect: { outputs: { motor: true } }, for: 1 s }",
    );
    let ran = rig.takt(&["test", MACHINE]);
    assert!(ran.out.contains("1 passed, 0 failed") && ran.err.is_empty(), "{}{}", ran.out, ran.err);
}

#[test]
fn openplc_s_addresses_read_all_and_write_only_through_the_checks() {
    let rig = rig();
    let served = start(&rig);
    let ask = |pdu: &[u8]| ask(&served, 1, pdu);
    rig.takt(&["ctl", "inject", "level=-16"]);
    rig.until(|| {
        ask(&[4, 0, 2, 0, 1]) == [4, 2, 0xff, 0xf0] && ask(&[3, 0, 3, 0, 1]) == [3, 2, 0xff, 0xfe]
    });
    press_go(&served);
    assert_eq!(ask(&[1, 0, 0, 0, 8]), [1, 1, 0b10]);
    assert_eq!(ask(&[3, 4, 0, 0, 6]), [3, 12, 0, 1, 0, 9, 0, 0, 0, 0, 0, 0, 0, 1]);
    assert_eq!(ask(&[3, 8, 2, 0, 2]), [3, 4, 0x3f, 0xc0, 0, 0]);

    // Alone, 20 would be over the other setpoint.
    assert_eq!(ask(&[6, 4, 0, 0, 20]), [0x86, 3]);
    assert_eq!(ask(&[16, 4, 0, 0, 2, 4, 0, 20, 0, 24])[0], 16);
    assert_eq!(ask(&[16, 8, 2, 0, 2, 4, 0x40, 0x20, 0, 0])[0], 16);
    rig.wait_for(|status| {
        status["setpoints"] == serde_json::json!({ "low": "20", "high": "24", "gain": "2.5" })
    });
    assert_eq!(ask(&[6, 4, 1, 0, 101]), [0x86, 3]);
    for not_the_panel_s in [[5, 0, 1, 0, 0], [6, 0, 3, 0, 7], [6, 4, 5, 0, 7], [6, 4, 9, 0, 7]] {
        assert_eq!(ask(&not_the_panel_s)[1], 2);
    }

    assert_eq!(self::ask(&served, 101, &[6, 0, 1, 0, 3]), [6, 0, 1, 0, 3]);
    rig.wait_for(|status| status["state"] == "Stopped");
    assert_eq!(
        (ask(&[1, 0, 0, 0, 8]), ask(&[3, 0, 3, 0, 1])),
        (vec![1, 1, 0], vec![3, 2, 0xff, 0xff])
    );
}

#[test]
fn variables_outlive_a_reload_retained_ones_a_restart_and_a_fault_is_told_everywhere() {
    let rig = rig();
    let served = start(&rig);
    press_go(&served);
    rig.edit("main.st", "VAR RETAIN", "VAR added : LREAL; END_VAR\nVAR RETAIN");
    assert_eq!(rig.takt(&["ctl", "reload"]).code, Some(0));
    rig.takt(&["ctl", "stop"]);
    rig.until(|| rig.takt(&["events"]).out.contains("reload-applied"));
    assert_eq!(ask(&served, 1, &[3, 4, 5, 0, 1]), [3, 2, 0, 1]);
    assert_eq!(served.process.terminate(), Some(0));

    let served = start(&rig);
    assert_eq!(rig.wait_for(|_| true)["retained"]["main.total"], "1");
    assert_eq!(ask(&served, 1, &[3, 4, 5, 0, 1]), [3, 2, 0, 0]);
    rig.takt(&["ctl", "set", "low=9"]);
    let place = "main.st:11: division by zero";
    let status = rig.wait_for(|status| status["state"] == "Aborted");
    assert!(
        status["alarms"][0]["text"].as_str().is_some_and(|text| text.starts_with(place)),
        "{status}"
    );
    rig.until(|| rig.takt(&["events"]).out.contains(place));
    let recording = || {
        rig.path("state/recordings/m")
            .read_dir()
            .ok()?
            .flatten()
            .map(|it| it.path())
            .find(|it| it.extension().is_some_and(|it| it == "rec"))
    };
    rig.until(|| recording().is_some());
    let replay = rig.takt(&["replay", &recording().unwrap().to_string_lossy(), "--json"]).json();
    assert_eq!(
        (&replay["identical"], &replay["program_faults"][0]["text"]),
        (&true.into(), &place.into())
    );
}
