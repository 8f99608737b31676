//! Listen addresses and serial ports that are missing or taken.

use std::net::TcpListener;
use std::process::{Command, Stdio};

use serde_json::Value;

use crate::rig::{MACHINE, Process, Rig};

fn warns(status: &Value) -> bool {
    let mut alarms = status["alarms"].as_array().into_iter().flatten();
    alarms.any(|alarm| alarm["name"] == "hmi-missing" && alarm["active"] == true)
}

#[test]
fn a_port_in_use_refuses_the_start() {
    let taken = TcpListener::bind("127.0.0.1:0").unwrap();
    let (taken, free) = (&taken.local_addr().unwrap().to_string(), "127.0.0.1:0");
    for (modbus, http, what) in [(taken.as_str(), free, "Modbus"), (free, taken, "HTTP")] {
        let ran = Rig::new().takt(&["run", MACHINE, "--sim", "--modbus", modbus, "--http", http]);
        let cause = format!("cannot listen for {what} on {taken}: Address already in use");
        assert!(ran.code == Some(1) && ran.err.contains(&cause), "{}", ran.err);
    }
}

#[test]
fn the_machine_runs_and_warns_until_the_serial_port_is_there() {
    let rig = Rig::live().0;
    let port = rig.path("adapter");
    let section = format!("modbus: {{ rtu: {{ port: {}, parity: none }} }}\n", port.display());
    rig.write(MACHINE, rig.read(MACHINE) + &section);
    let _daemon = rig.daemon(&["--sim", "--start"]);
    rig.wait_for(|status| warns(status) && status["state"] == "Execute");
    std::os::unix::fs::symlink("/dev/ptmx", port).unwrap();
    rig.wait_for(|status| status["state"] == "Execute" && !warns(status));
}

/// In a network namespace of its own, whose loopback is down and so lacks `::1`.
#[test]
fn the_daemon_comes_up_and_warns_without_its_listen_address() {
    let isolated = || {
        let mut command = Command::new("unshare");
        command.args(["--map-root-user", "--net"]).stderr(Stdio::null());
        command
    };
    if !isolated().arg("true").status().is_ok_and(|status| status.success()) {
        return eprintln!("skipped: this host gives no network namespace");
    }
    let rig = Rig::live().0;
    let daemon = isolated()
        .args([env!("CARGO_BIN_EXE_takt"), "run", MACHINE])
        .args(["--modbus", "[::1]:5020", "--http", "[::1]:8020"])
        .current_dir(rig.path(""))
        .env_remove("TAKT_STATE_DIR")
        .spawn();
    let _daemon = Process(daemon.unwrap());
    rig.wait_for(warns);
}
