//! The audit trail: who tried what, and what was changed behind the daemon's back.

use std::io::{Read, Write};
use std::net::TcpStream;

use serde_json::{Value, json};

use crate::rig::{MACHINE, MAP, Rig};
use crate::web::{Served, TESTER};

const TOKENS: &str = "state/tokens.json";

fn token(rig: &Rig, name: &str, role: &str) -> String {
    rig.takt(&["token", "add", name, "--role", role]).out.trim().into()
}

fn pick(events: &[Value], keys: &[&str]) -> Vec<String> {
    let line = |event: &Value| {
        let words: Vec<_> = keys.iter().map(|&key| event[key].as_str().unwrap_or("-")).collect();
        words.join(" ")
    };
    events.iter().map(line).collect()
}

/// Gives the reply's function code.
fn write_registers(port: u16, address: u16, words: &[u16]) -> u8 {
    let count = words.len() as u8;
    let mut frame = vec![0, 1, 0, 0, 0, 7 + 2 * count, 1, 16];
    frame.extend(address.to_be_bytes().into_iter().chain([0, count, 2 * count]));
    frame.extend(words.iter().flat_map(|word| word.to_be_bytes()));
    let (mut stream, mut reply) =
        (TcpStream::connect(("127.0.0.1", port)).expect("Modbus"), [0; 8]);
    stream.write_all(&frame).and_then(|()| stream.read_exact(&mut reply)).expect("a reply");
    reply[7]
}

#[test]
fn a_refused_setpoint_is_journalled_from_every_interface_with_who_what_and_why() {
    let rig = Rig::live().0;
    let (operator, engineer) = (token(&rig, "olga", "operator"), token(&rig, "erik", "engineer"));
    let served = Served::start(&rig, &[]);
    let torque = |value: Value| json!({ "values": { "proof_torque": value } });
    assert_eq!(served.act("setpoints", &engineer, torque("140 N·m".into())), 422);
    assert_eq!(served.act("setpoints", &operator, torque("41 N·m".into())), 403);
    assert_eq!(rig.takt(&["ctl", "set", "proof_torque=3 bar"]).code, Some(1));
    let bits = 150_f32.to_bits();
    write_registers(served.modbus, 1004, &[(bits >> 16) as u16, bits as u16]);
    write_registers(served.modbus, 16, &[1]);
    assert_eq!(write_registers(served.modbus, 15, &[99]), 0x90);
    assert_eq!(served.act("setpoints", &engineer, torque(41.into())), 400);

    let refused = rig.await_events("setup-refused", 6);
    let expected = [
        ("web erik 127.0.0.1", "140 N·m", "overloads the tool holder"),
        ("web olga 127.0.0.1", "41 N·m", "needs the engineer role"),
        ("ctl uid", "3 bar", "proof_torque: "),
        ("modbus 127.0.0.1", "150 N·m", "overloads the tool holder"),
    ];
    for (event, (origin, new, reason)) in refused.iter().zip(expected) {
        let change = json!([{ "name": "proof_torque", "old": "39.2266 N·m", "new": new }]);
        assert_eq!(event["changes"], change);
        let words = pick(std::slice::from_ref(event), &["origin", "reason"]).remove(0);
        assert!(words.starts_with(origin) && words.contains(reason), "{event}");
    }
    assert_eq!(refused[4]["changes"][0]["name"], "recipe");
    assert_eq!(rig.search(&["--kind", "setup", "--origin", "OLGA"]), refused[1..2]);
    assert_eq!(rig.search(&["--text", "3 BAR"]), refused[2..3]);
    assert!(rig.search(&["--text", "reason"]).is_empty(), "keys are not searched");
    let found = served.get(&format!("{TESTER}/events.jsonl?origin=olga"));
    assert_eq!(found, format!("{}\n", refused[1]));
    for format in ["csv", "text"] {
        let listed = rig.takt(&["events", "--origin", "olga", "--format", format]).out;
        assert!(listed.contains("proof_torque 39.2266 N·m → 41 N·m | reason: "), "{listed}");
    }
}

#[test]
fn a_flood_of_refused_credentials_and_clients_is_counted_in_a_few_events() {
    let rig = Rig::live().0;
    rig.write(MACHINE, rig.read(MACHINE) + "\nmodbus: { read_only: [127.0.0.1] }\n");
    let served = Served::start(&rig, &[]);
    for number in 0..100 {
        let wrong = format!("takt_{number:048}");
        assert_eq!(served.act(&format!("{wrong}?{wrong}"), &wrong, json!({})), 401);
        assert_eq!(write_registers(served.modbus, 16, &[1]), 0x90);
    }
    assert_eq!(served.process.terminate(), Some(0));
    for kind in ["credential-refused", "client-refused"] {
        let events = rig.search(&["--kind", kind]);
        let count: u64 = events.iter().map(|it| it["left_out"].as_u64().unwrap_or(1)).sum();
        assert!(count == 100 && events.len() < 40, "{count} in {} events", events.len());
        assert!(events.iter().all(|it| it["origin"].to_string().contains("127.0.0.1")));
    }
    assert!(rig.search(&["--text", "takt_0"]).is_empty());
}

#[test]
fn every_change_of_a_token_is_journalled_once_however_it_was_made() {
    let rig = Rig::live().0;
    let secret = token(&rig, "olga", "operator");
    let served = Served::start(&rig, &[]);
    token(&rig, "erik", "engineer");
    rig.await_events("token", 2);
    let mut file: Value = serde_json::from_str(&rig.read(TOKENS)).unwrap();
    file["tokens"][0]["role"] = "engineer".into();
    rig.write("draft", file.to_string());
    std::fs::rename(rig.path("draft"), rig.path(TOKENS)).unwrap();
    rig.await_events("token", 3);
    drop(served);

    token(&rig, "guest", "viewer");
    rig.takt(&["token", "remove", "guest"]);
    let mut file: Value = serde_json::from_str(&rig.read(TOKENS)).unwrap();
    let hash = file["tokens"].as_array_mut().unwrap().pop().unwrap()["sha256"].take();
    rig.write(TOKENS, file.to_string());
    for _ in 0..2 {
        assert_eq!(Served::start(&rig, &[]).process.terminate(), Some(0));
    }
    let events = rig.search(&["--kind", "token"]);
    let lines = pick(&events, &["event", "name", "role", "origin"]);
    let expected = [
        "token-added olga operator takt token uid ",
        "token-added erik engineer takt token uid ",
        "token-changed olga engineer tokens.json",
        "token-added guest viewer takt token uid ",
        "token-removed guest viewer takt token uid ",
        "token-removed erik engineer tokens.json",
    ];
    assert_eq!(lines.len(), expected.len(), "{lines:?}");
    assert!(lines.iter().zip(expected).all(|(line, start)| line.starts_with(start)), "{lines:?}");
    assert_eq!(
        events[2]["changes"],
        json!([{ "name": "role", "old": "operator", "new": "engineer" }])
    );
    for secret in [&secret, hash.as_str().unwrap()] {
        assert!(rig.search(&["--text", secret]).is_empty());
    }
}

#[test]
fn with_a_broken_token_file_those_who_could_stop_the_machine_still_can_and_no_more() {
    let rig = Rig::live().0;
    let (engineer, viewer) = (token(&rig, "erik", "engineer"), token(&rig, "vera", "viewer"));
    let (mut served, sound) = (Served::start(&rig, &[]), rig.read(TOKENS));
    rig.await_events("token-added", 2);
    let command = |name: &str| json!({ "command": name });
    assert_eq!(served.act("command", &engineer, command("reset")), 200);
    rig.write(TOKENS, &sound[..sound.len() / 2]);
    assert_eq!(served.act("command", &engineer, command("Stop")), 200);
    for starts in 1..=2 {
        assert_eq!(served.ask(TESTER, Some(&viewer), None).0, 200);
        assert_eq!(served.act("command", &viewer, command("abort")), 403);
        assert_eq!(served.act("command", "takt_unknown", command("abort")), 401);
        assert_eq!(served.act("command", &engineer, command("reset")), 503);
        assert_eq!(served.act("batch", &engineer, json!({ "batch": "B" })), 503);
        let (status, health) = served.ask("/healthz", None, None);
        assert!(status == 503 && health.contains("tokens.json"), "{health}");
        rig.await_events("tokens-unreadable", starts);
        rig.wait_for(|status| status["alarms"].to_string().contains("tokens-unreadable"));
        if starts == 1 {
            assert_eq!(served.process.terminate(), Some(0));
            served = Served::start(&rig, &[]);
        }
    }
    assert_eq!(served.act("command", &engineer, command("abort")), 200);
    rig.write(TOKENS, sound);
    assert_eq!(served.act("batch", &engineer, json!({ "batch": "B" })), 200);
    served.get("/healthz");
    rig.await_events("tokens-readable", 1);
    assert_eq!(rig.search(&["--kind", "token-"]).len(), 2, "no token has changed");
}

#[test]
fn an_edit_of_any_file_is_journalled_with_its_old_and_new_values() {
    let rig = Rig::live().0;
    rig.write(
        "site.yaml",
        format!("version: 1\nmachines: [{MACHINE}]\nrecorder: {{ files: 5 }}\n"),
    );
    let start = || {
        let daemon = rig.spawn(&["run", "site.yaml", "--sim", "--modbus", "127.0.0.1:0"]);
        rig.wait_for(|status| status["connected"] == true);
        daemon
    };
    for _ in 0..2 {
        assert_eq!(start().terminate(), Some(0));
    }
    assert_eq!(pick(&rig.search(&["--kind", "files"]), &["event"]), ["files-recorded"]);

    rig.edit(MACHINE, "proof_torque: 4 kgf·m", "proof_torque: 43 N·m");
    rig.edit(MAP, "lost_after: 2 s", "lost_after: 3 s");
    rig.edit("site.yaml", "files: 5", "on_nok: true");
    let _daemon = start();
    let changes =
        |event: &Value| pick(event["changes"].as_array().unwrap(), &["name", "old", "new"]);
    let between_starts = changes(&rig.await_events("files-changed", 1)[0]);
    for change in [
        "recipes.bracket-m8.proof_torque 4 kgf·m 43 N·m",
        ".lost_after 2 s 3 s",
        "recorder.files 5 -",
        "recorder.on_nok - true",
    ] {
        assert!(between_starts.iter().any(|it| it.ends_with(change)), "{between_starts:?}");
    }

    rig.edit(MACHINE, "43 N·m", "42 N·m");
    assert_eq!(rig.takt(&["ctl", "reload"]).code, Some(0));
    let reloaded = &rig.await_events("files-changed", 2)[1];
    assert_eq!(changes(reloaded), ["recipes.bracket-m8.proof_torque 43 N·m 42 N·m"]);
    assert!(reloaded["origin"].to_string().contains("ctl uid"));

    let mqtt = "journal: { mqtt: { broker: '127.0.0.1:1', password: hunter2 } }\n";
    rig.write("site.yaml", rig.read("site.yaml") + mqtt);
    assert_eq!(rig.takt(&["ctl", "reload"]).code, Some(1));
    assert!(rig.await_events("reload-refused", 1)[0]["reasons"].to_string().contains("password"));
    assert!(rig.search(&["--text", "hunter2"]).is_empty());
}
