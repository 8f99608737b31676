//! The daemon sorts parts against a twin in another process, through a slow and faulty proxy.

use std::io::{self, Read, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;
use serde_json::{Value, json};
use takt_core::units::Unit;

use crate::rig::{MACHINE, MAP, Rig};

const BAD_FRAMES: f64 = 0.001;

/// What all of a run's proxies share.
struct Wire {
    chance: Pcg64,
    frames: u64,
    bad_frames: u64,
}

impl Wire {
    /// Gives a Modbus TCP frame's delay, and what is left of it.
    fn carry(&mut self, mut frame: Vec<u8>, is_reply: bool) -> (Duration, Vec<u8>) {
        self.frames += 1;
        if self.chance.random_bool(BAD_FRAMES) {
            self.bad_frames += 1;
            match self.chance.random_range(0..3) {
                0 if is_reply => frame[self.chance.random_range(0..7)] ^= 0x10,
                1 if is_reply => {
                    frame = [&frame[..5], &[3, frame[6], frame[7] | 0x80, 6]].concat();
                }
                _ => frame.clear(),
            }
        }
        let delay = if is_reply { self.chance.random_range(1000..=20_000) } else { 0 };
        (Duration::from_micros(delay), frame)
    }
}

fn forward(mut from: TcpStream, mut to: TcpStream, is_reply: bool, wire: Arc<Mutex<Wire>>) {
    std::thread::spawn(move || {
        let mut pass_one = || {
            let mut frame = vec![0; 6];
            from.read_exact(&mut frame)?;
            frame.resize(6 + usize::from(frame[5]), 0);
            from.read_exact(&mut frame[6..])?;
            let (delay, frame) = wire.lock().expect("a lock").carry(frame, is_reply);
            std::thread::sleep(delay);
            to.write_all(&frame)
        };
        while pass_one().is_ok() {}
        to.shutdown(Shutdown::Both)
    });
}

/// Gives the port on which it listens.
fn proxy(to: u16, wire: &Arc<Mutex<Wire>>) -> u16 {
    let (listener, wire) = (TcpListener::bind("127.0.0.1:0").expect("a port"), wire.clone());
    let port = listener.local_addr().expect("an address").port();
    std::thread::spawn(move || -> io::Result<()> {
        loop {
            let (near, far) = (listener.accept()?.0, TcpStream::connect(("127.0.0.1", to))?);
            near.set_nodelay(true).and(far.set_nodelay(true))?;
            forward(near.try_clone()?, far.try_clone()?, false, wire.clone());
            forward(far, near, true, wire.clone());
        }
    });
    port
}

/// Writes `twin.yaml` and `daemon.yaml`: the same torque testers, with proxies between the two.
fn write_sites(rig: &Rig, ports: [u16; 2], machines: usize, wire: &Arc<Mutex<Wire>>) {
    rig.edit(MACHINE, "welds: good", "defect_rate: 30 %");
    rig.edit(MACHINE, "  bracket-m8:", "  bracket-m8:\n    nok_streak_limit: 20");
    // Kept open until all are chosen, so that no two are the same.
    let free = || TcpListener::bind("127.0.0.1:0").expect("a port");
    let listeners: Vec<_> = (0..machines).map(|_| [free(), free()]).collect();
    for (index, pair) in listeners.iter().enumerate() {
        let served = pair.each_ref().map(|it| it.local_addr().expect("an address").port());
        for (side, own) in [("twin", served), ("daemon", served.map(|port| proxy(port, wire)))] {
            let map = rig
                .read(MAP)
                .replace(&format!(":{}\"", ports[0]), ":RACK")
                .replace(&format!(":{}\"", ports[1]), &format!(":{}\"", own[1]))
                .replace(":RACK", &format!(":{}\"", own[0]));
            let map_name = format!("{side}-map-{index}.yaml");
            rig.write(&map_name, map);
            let machine = rig.read(MACHINE).replace("nut-test-1", &format!("tester-{index}"));
            rig.write(&format!("{side}-{index}.yaml"), machine.replace(MAP, &map_name));
        }
    }
    for side in ["twin", "daemon"] {
        let files: Vec<_> = (0..machines).map(|index| format!("{side}-{index}.yaml")).collect();
        let site = format!("version: 1\nmachines: [{}]\n", files.join(", "));
        rig.write(&format!("{side}.yaml"), site);
    }
}

fn json_lines(text: &str) -> Vec<Value> {
    text.lines().filter_map(|line| serde_json::from_str(line).ok()).collect()
}

fn assert_tells_the_truth(record: &Value, truth: &Value) {
    let (verdict, side) = match truth["grade"].as_str() {
        Some("good") => ("OK", "ok"),
        Some("marginal") if record["verdict"] == "OK" => ("OK", "ok"),
        _ => ("NOK", "nok"),
    };
    assert_eq!(
        json!([record["part_id"], record["verdict"], truth["side"]]),
        json!([truth["part_id"], verdict, side]),
        "{record}\n{truth}"
    );
    let readings = truth["readings"].as_array().expect("readings");
    assert!(verdict == "NOK" || !readings.is_empty(), "{truth}");
    for reading in readings {
        let recorded = &record["measurements"][reading["measurement"].as_str().expect("a name")];
        let number = |value: &Value| value.as_f64().unwrap_or(f64::NAN);
        let unit = Unit::parse(recorded["unit"].as_str().unwrap_or_default()).expect("a unit");
        let error = unit.to_si(number(&recorded["value"])) - number(&reading["value"]);
        assert!(error.abs() <= number(&reading["tolerance"]), "{record}\n{truth}");
    }
}

/// Gives the count of bad frames.
fn sort_through_proxies(machines: usize, parts_each: usize) -> u64 {
    let (rig, ports) = Rig::live();
    let wire = Wire { chance: Pcg64::seed_from_u64(1), frames: 0, bad_frames: 0 };
    let wire = Arc::new(Mutex::new(wire));
    write_sites(&rig, ports, machines, &wire);
    let _twin = rig.spawn(&["twin", "twin.yaml", "--truth", "truth.jsonl"]);
    let last_map = format!("twin-map-{}.yaml", machines - 1);
    rig.until(|| rig.takt(&["io", "read", &last_map]).code == Some(0));
    let daemon = rig.spawn(&["run", "daemon.yaml", "--modbus", "127.0.0.1:0", "--start"]);

    let names: Vec<_> = (0..machines).map(|index| format!("tester-{index}")).collect();
    let truth_of = |name: &str| {
        let mut lines = json_lines(&rig.read("truth.jsonl"));
        lines.retain(|line| line["machine"] == name);
        lines
    };
    let (started, patience) = (Instant::now(), Duration::from_secs(90 + 20 * parts_each as u64));
    while names.iter().any(|name| truth_of(name).len() < parts_each) {
        assert!(started.elapsed() < patience, "{}", rig.takt(&["ctl", "status"]).out);
        let status = rig.takt(&["ctl", "status", "--json"]).json();
        for machine in status["machines"].as_array().into_iter().flatten() {
            let mut alarms = machine["alarms"].as_array().expect("alarms").iter();
            let halt = alarms.find(|alarm| alarm["first_out"] == true);
            assert_eq!(halt, None, "{} halted; is the host busy?", machine["name"]);
        }
        std::thread::sleep(Duration::from_secs(2));
    }
    assert_eq!(daemon.terminate(), Some(0));

    let mut bad_parts = 0;
    for name in &names {
        let mut records = json_lines(&rig.takt(&["parts", "--machine", name]).out);
        records.sort_by_key(|record| record["serial"].as_u64());
        let truth = truth_of(name);
        assert!(records.len() >= parts_each, "{name}");
        assert!(truth.iter().all(|line| line["damage"].is_null()), "{truth:?}");
        // Parts leave in the order in which they came, so the pairing does not rest on their ids.
        for (record, truth) in records.iter().zip(&truth[..parts_each]) {
            assert_tells_the_truth(record, truth);
            bad_parts += usize::from(truth["grade"] == "bad");
        }
    }
    let wire = wire.lock().expect("a lock");
    println!(
        "{} parts, {bad_parts} of them bad, in {:.0?}; {} of {} frames were bad",
        machines * parts_each,
        started.elapsed(),
        wire.bad_frames,
        wire.frames
    );
    wire.bad_frames
}

#[test]
#[ignore = "2 minutes of real time, on a quiet host"]
fn long_each_of_200_records_matches_the_twins_truth_through_a_bad_wire() {
    assert!(sort_through_proxies(10, 20) > 100);
}
