use std::net::TcpListener;

use serde_json::{Value, json};
use tokio_modbus::prelude::*;

use crate::rig::{MACHINE, MAP, Rig};

fn is_in_step(status: &Value, step: &str) -> bool {
    status["steps"].as_array().is_some_and(|steps| steps.iter().any(|it| it["name"] == step))
}

/// Has the tool dwell for a minute, so that a test finds the machine in `prove` however late it looks.
fn linger_in_prove(rig: &Rig) {
    rig.edit(MACHINE, "takt: 14.4 s", "takt: 2 min");
    rig.edit(MACHINE, "index_speed: 0.25 m/s", "index_speed: 0.25 m/s\n    dwell: 60 s");
}

fn has_alarm(status: &Value, alarm: &str) -> bool {
    status["alarms"].as_array().is_some_and(|alarms| alarms.iter().any(|it| it["name"] == alarm))
}

fn has_ok(count: u64) -> impl Fn(&Value) -> bool {
    move |status| status["counts"]["ok"].as_u64() >= Some(count)
}

/// The first `coils` coils and two holding registers of a device, read by an outside client.
fn outputs(port: u16, coils: u16) -> (Vec<bool>, Vec<u16>) {
    let runtime = tokio::runtime::Runtime::new().expect("a runtime");
    runtime.block_on(async {
        let mut device =
            tcp::connect_slave(([127, 0, 0, 1], port).into(), Slave(1)).await.expect("a twin");
        let coils = device.read_coils(0, coils).await.expect("a reply").expect("coils");
        (coils, device.read_holding_registers(0, 2).await.expect("a reply").expect("registers"))
    })
}

#[test]
fn a_refused_file_touches_no_device() {
    let (rig, [rack, _]) = Rig::live();
    let device = TcpListener::bind(("127.0.0.1", rack)).expect("the port");
    rig.edit(MACHINE, "proof_torque: 10 kgf·m", "proof_torque: 140 N·m");
    let run = rig.takt(&["run", MACHINE, "--start", "--modbus", "127.0.0.1:0"]);
    assert!(run.code == Some(1) && run.err.contains("overloads the tool holder"), "{}", run.err);
    device.set_nonblocking(true).expect("a socket");
    assert!(device.accept().is_err());
}

#[test]
fn losing_the_twin_makes_the_part_in_test_nok_and_production_resumes_after_a_reset() {
    let (rig, _) = Rig::live();
    linger_in_prove(&rig);
    let twin = rig.spawn(&["twin", MACHINE]);
    let _daemon = rig.daemon(&["--start"]);
    rig.wait_for(|status| is_in_step(status, "prove"));
    drop(twin);
    let aborted =
        rig.wait_for(|status| status["state"] == "Aborted" && status["counts"]["nok"] != 0);
    assert!(
        aborted["alarms"]
            .as_array()
            .expect("alarms")
            .iter()
            .any(|it| it["name"] == "io-lost" && it["first_out"] == true),
        "{aborted}"
    );
    let part = &rig.parts()[0];
    assert_eq!(
        json!([part["serial"], part["verdict"], part["reason"]]),
        json!([1, "NOK", "interrupted-test"])
    );
    assert!(rig.takt(&["ctl", "clear"]).err.contains("io-lost is active"));

    let _twin = rig.spawn(&["twin", MACHINE]);
    rig.wait_for(|_| rig.takt(&["ctl", "clear"]).code == Some(0));
    for command in [&["set", "dwell=0.5 s"][..], &["reset"]] {
        assert_eq!(rig.takt(&[&["ctl"], command].concat()).code, Some(0));
    }
    rig.wait_for(|status| status["state"] == "Idle");
    assert_eq!(rig.takt(&["ctl", "start"]).code, Some(0));
    rig.wait_for(has_ok(1));
}

#[test]
fn sigterm_leaves_every_output_at_its_safe_value_and_the_next_start_is_stopped() {
    let (rig, [rack, tool]) = Rig::live();
    linger_in_prove(&rig);
    rig.edit(MAP, "coil: 7, safe: false", "coil: 7, safe: true");
    rig.edit(
        MAP,
        "holding: 1, type: u16, unit: ms, safe: 0",
        "holding: 1, type: u16, unit: ms, safe: 0.25 s",
    );
    let _twin = rig.spawn(&["twin", MACHINE]);
    let daemon = rig.daemon(&["--start"]);
    rig.wait_for(|status| is_in_step(status, "prove"));
    assert_eq!(outputs(tool, 1).1, [4119, 60_000]);
    assert_eq!(daemon.terminate(), Some(0));
    let safe = ((0..9).map(|coil| coil == 7).collect(), vec![0, 250]);
    assert_eq!((outputs(rack, 9), outputs(tool, 1)), (safe.clone(), (vec![false], vec![0, 250])));

    let _daemon = rig.daemon(&[]);
    assert_eq!(
        rig.wait_for(|status| status["scan"]["count"].as_u64() > Some(50))["state"],
        "Stopped"
    );
    assert_eq!(outputs(rack, 9), safe);
}

#[test]
fn records_counts_and_accepted_changes_survive_a_kill() {
    let (rig, _) = Rig::live();
    let options = ["--sim", "--speed", "20"];
    let daemon = rig.daemon(&[&options[..], &["--start"]].concat());
    let second = rig.takt(&["run", MACHINE, "--sim", "--modbus", "127.0.0.1:0"]);
    assert!(second.err.contains("another Takt daemon"), "{}", second.err);
    assert!(
        rig.takt(&["ctl", "set", "proof_torque=140 Nm"]).err.contains("allows up to 117.8 N·m")
    );
    for change in [["batch", "=Los 7"], ["set", "proof_torque=42 Nm"]] {
        assert_eq!(rig.takt(&["ctl", change[0], change[1]]).code, Some(0));
    }
    // Once the changes are in effect and the line has filled again, there is always a part in it.
    let changed = rig.wait_for(|status| status["changeover_pending"] == false);
    rig.wait_for(has_ok(changed["counts"]["ok"].as_u64().expect("a count") + 4));
    drop(daemon);

    let daemon = rig.daemon(&options);
    let status = rig.wait_for(|status| status["state"] == "Aborted");
    assert_eq!(
        json!([status["batch"], status["setpoints"]["proof_torque"]]),
        json!(["=Los 7", "42 N·m"])
    );
    let parts = rig.parts();
    let count = |verdict: &str| parts.iter().filter(|part| part["verdict"] == verdict).count();
    assert_eq!(status["counts"], json!({ "ok": count("OK"), "nok": count("NOK") }));
    assert!((1..).zip(&parts).all(|(seq, part)| part["seq"] == seq && part["simulated"] == true));
    assert_eq!(parts.last().expect("parts")["reason"], "unknown-after-restart");
    assert_eq!(daemon.terminate(), Some(0));

    assert_eq!(rig.read("state/feed/nut-test-1.parts.jsonl"), rig.takt(&["parts"]).out);
    let change = r#""changes":[{"name":"proof_torque","old":"39.2266 N·m","new":"42 N·m"}]"#;
    let events = rig.read("state/feed/nut-test-1.events.jsonl");
    assert!(
        events.lines().any(|line| line.contains(change) && line.contains(r#""origin":"ctl uid"#)),
        "{events}"
    );
    let csv = rig.takt(&["parts", "--format", "csv", "--after", "2"]).out;
    assert!(csv.contains(",'=Los 7,") && csv.lines().count() == parts.len() - 1, "{csv}");

    rig.edit(MACHINE, "proof_torque: 4 kgf·m", "proof_torque: 41 N·m");
    let _daemon = rig.daemon(&options);
    let status = rig.wait_for(|status| has_alarm(status, "setpoints-dropped"));
    assert_eq!(status["setpoints"]["proof_torque"], "41 N·m");
}

#[test]
fn the_same_program_sorts_parts_on_an_rtu_map_with_single_writes() {
    let (rig, [rack, _]) = Rig::live();
    let serial = "modbus-rtu, port: /dev/ttyUSB0, write: single, max_block: 4, refresh: 1 s";
    rig.edit(MAP, &format!("modbus-tcp, address: \"127.0.0.1:{rack}\""), serial);
    rig.edit(MAP, "driver: modbus-tcp", "driver: modbus-rtu-tcp");
    let _daemon = rig.daemon(&["--sim", "--speed", "20", "--start"]);
    assert_eq!(rig.wait_for(has_ok(1))["counts"]["nok"], 0);
}

#[test]
fn io_write_leaves_what_it_wrote_and_is_refused_while_a_daemon_runs() {
    let (rig, [rack, _]) = Rig::live();
    rig.edit(MAP, "invalid: 0x8000", "invalid: [0x8000, 0]");
    let unreachable = rig.takt(&["io", "read", MAP]);
    assert!(
        unreachable.code == Some(1) && unreachable.err.contains("discrete 0 (ref 10001)"),
        "{}",
        unreachable.err
    );
    let _twin = rig.spawn(&["twin", MACHINE]);
    let daemon = rig.daemon(&[]);
    assert!(rig.takt(&["io", "write", MAP, "oiler=on"]).err.contains("a running Takt daemon"));
    daemon.terminate();

    assert!(
        rig.takt(&["io", "write", MAP, "oiler=on", "index_speed=9 m/s"])
            .err
            .contains("does not fit")
    );
    assert!(!outputs(rack, 9).0[8]);
    assert_eq!(rig.takt(&["io", "write", MAP, "oiler=on", "index_speed=0.2 m/s"]).code, Some(0));
    let read = rig.takt(&["io", "read", MAP, "--json"]).json();
    let (speed, angle) = (&read["index_speed"], &read["angle"]);
    assert_eq!(
        json!([read["oiler"]["value"], speed["value"], speed["raw"], speed["quality"]]),
        json!([true, 200.0, [2000], "good"])
    );
    assert_eq!(json!([angle["value"], angle["quality"]]), json!([null, "invalid"]));
    assert_eq!(rig.takt(&["io", "safe", MAP]).code, Some(0));
    assert_eq!(outputs(rack, 9), (vec![false; 9], vec![0, 0]));
}

#[test]
fn a_damaged_journal_is_refused_and_left_alone() {
    let rig = Rig::new();
    std::fs::create_dir(rig.path("state")).expect("a folder");
    let damaged = "not a database ".repeat(100);
    rig.write("state/journal.sqlite", &damaged);
    let run = rig.takt(&["run", MACHINE, "--sim", "--modbus", "127.0.0.1:0"]);
    assert!(run.code == Some(1) && run.err.contains("not a database"), "{}", run.err);
    assert_eq!(rig.read("state/journal.sqlite"), damaged);
}

#[test]
fn after_a_kill_io_safe_needs_only_the_state_folder() {
    let (rig, [rack, _]) = Rig::live();
    linger_in_prove(&rig);
    rig.edit(
        MAP,
        "unit: ms, safe: 0 }\n  tool_run",
        "unit: ms, scale: 2, offset: 10, order: BADC, safe: 0.014 s }\n  tool_run",
    );
    let _twin = rig.spawn(&["twin", MACHINE]);
    let daemon = rig.daemon(&["--start"]);
    rig.wait_for(|status| is_in_step(status, "prove"));
    drop(daemon);
    assert!(outputs(rack, 9).0[0]);
    rig.write(MAP, "broken: [");
    let safe = rig.takt(&["io", "safe"]);
    assert_eq!(
        (safe.code, outputs(rack, 9)),
        (Some(0), (vec![false; 9], vec![0, 0x0200])),
        "{}",
        safe.err
    );
}

#[test]
fn systemd_hears_ready_a_status_line_and_the_watchdog() {
    let rig = Rig::live().0;
    let manager = std::os::unix::net::UnixDatagram::bind(rig.path("notify")).expect("a socket");
    manager.set_read_timeout(Some(std::time::Duration::from_secs(60))).expect("a time-out");
    let mut run = rig.command(&["run", MACHINE, "--sim", "--modbus", "127.0.0.1:0"]);
    let daemon =
        crate::rig::Process(run.env("NOTIFY_SOCKET", rig.path("notify")).spawn().expect("takt"));
    let hear = || {
        let mut message = [0; 256];
        let length = manager.recv(&mut message).expect("a message");
        String::from_utf8_lossy(&message[..length]).trim().to_owned()
    };
    assert_eq!(
        [hear(), hear(), hear(), hear()],
        ["READY=1", "WATCHDOG=1", "STATUS=nut-test-1 Stopped, 0 OK, 0 NOK", "WATCHDOG=1"]
    );
    assert_eq!(daemon.terminate(), Some(0));
    while hear() != "STOPPING=1" {}
}

#[test]
fn the_doctor_fails_a_device_until_it_answers() {
    let rig = Rig::live().0;
    let devices = || {
        let report = rig.takt(&["doctor", MACHINE, "--seconds", "1", "--json"]);
        let findings = report.json()["findings"].as_array().cloned().expect("findings");
        assert!(
            findings.iter().all(|it| (it["status"] == "ok") == it["fix"].is_null())
                && report.json()["wake_us"]["p50"].is_f64()
        );
        (
            report.code,
            findings
                .iter()
                .filter(|it| it["id"] == "device")
                .map(|it| it["status"].clone())
                .collect::<Vec<_>>(),
        )
    };
    assert_eq!(devices(), (Some(1), vec![json!("fail"); 2]));
    let _twin = rig.spawn(&["twin", MACHINE]);
    rig.until(|| devices() == (Some(0), vec![json!("ok"); 2]));
}

#[test]
fn a_simulation_and_a_real_machine_never_go_on_from_each_others_state() {
    let (rig, _) = Rig::live();
    let simulation = rig.daemon(&["--sim"]);
    assert_eq!(rig.takt(&["ctl", "set", "proof_torque=42 Nm"]).code, Some(0));
    assert_eq!(simulation.terminate(), Some(0));

    let _twin = rig.spawn(&["twin", MACHINE]);
    let real = rig.daemon(&[]);
    assert_eq!(rig.wait_for(|_| true)["setpoints"]["proof_torque"], "39.2266 N·m");
    drop(real);
    let refused = rig.takt(&["run", MACHINE, "--sim", "--modbus", "127.0.0.1:0"]);
    assert!(refused.err.contains("belongs to the real machine nut-test-1"), "{}", refused.err);
    assert!(rig.path("state/safe/nut-test-1.yaml").exists());
}

#[test]
fn a_simulation_that_is_killed_with_a_part_in_the_chute_starts_again_on_an_empty_twin() {
    let (rig, _) = Rig::live();
    drop(rig.daemon(&["--sim"]));
    let store = rusqlite::Connection::open(rig.path("state/journal.sqlite")).expect("a store");
    for name in ["part_at_discharge", "nok_part_falling"] {
        store
            .execute("REPLACE INTO retained VALUES ('nut-test-1', ?, 1)", [name])
            .expect("a value");
    }
    let _daemon = rig.daemon(&["--sim", "--speed", "20", "--start"]);
    rig.wait_for(has_ok(1));
}

#[test]
fn a_jog_fails_only_if_its_own_output_is_held_off() {
    let rig = Rig::new();
    let leak_tester = concat!(env!("CARGO_MANIFEST_DIR"), "/programs/leak-tester/machine.yaml");
    assert_eq!(rig.takt(&["check", leak_tester]).err, "");
    // A copy with patience for a loaded host.
    let folder = leak_tester.trim_end_matches(MACHINE);
    rig.write(MACHINE, std::fs::read(leak_tester).expect("a file"));
    rig.edit(MACHINE, "program: ", &format!("program: {folder}"));
    rig.edit(MACHINE, "io_map: ", &format!("io_map: {folder}"));
    rig.edit(MACHINE, "budget: 2 ms", "overruns_to_fault: 1000, watchdog: 30 s, priority: 0");
    let _daemon = rig.spawn(&["run", MACHINE, "--sim", "--speed", "2", "--modbus", "127.0.0.1:0"]);
    rig.wait_for(|status| status["connected"] == true);
    rig.takt(&["ctl", "mode", "manual"]);
    let [fill, vent] = ["fill", "shut_vent"].map(|it| rig.takt(&["ctl", "--json", "jog", it]));
    assert_eq!(fill.json()["refused"], "an interlock needs: the clamp closed");
    assert_eq!((fill.code, vent.code), (Some(1), Some(0)));
}
