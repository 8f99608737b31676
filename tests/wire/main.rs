//! Machines on their real drivers and a simulated wire.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use takt_config::faults::{DeviceFault, FaultModel, FrameFault};
use takt_config::{Files, MachineFile, Site};
use takt_core::{Blueprint, Quality};
use takt_sim::{Outcome, SimulatedMachine, soak_on_wire, soak_with_faults};
use takt_torque_tester::TorqueTesterPlant;

const TCP: &str = r#"driver: modbus-tcp, address: "127.0.0.1:1502""#;
/// Each that can carry the gauge.
const TRANSPORTS: [&str; 6] = [
    TCP,
    r#"driver: modbus-udp, address: "127.0.0.1:1502""#,
    r#"driver: modbus-rtu-tcp, address: "127.0.0.1:1502", timeout: 20 ms"#,
    "driver: modbus-rtu, port: line, baud: 115200, timeout: 20 ms",
    "driver: modbus-rtu, port: line, baud: 115200, timeout: 20 ms, echo: true, write: single",
    "driver: modbus-ascii, port: line, baud: 115200, timeout: 20 ms",
];
/// Nothing but the wire's own faults.
const NO_SABOTEUR: &str = "every: 1000 h";

fn repository() -> PathBuf {
    env!("CARGO_MANIFEST_DIR").into()
}

fn load(file: &Path) -> MachineFile {
    let tester = Arc::new(Blueprint::with_plant::<TorqueTesterPlant>().expect("declarations"));
    let library = takt_chart::Library::new(vec![tester], takt_calc_catalogue::formulas());
    let site = Site::load(Files::Disk, &[file.into()], &library);
    site.unwrap_or_else(|faults| panic!("{faults}")).machines.remove(0)
}

fn shipped(name: &str) -> MachineFile {
    load(&repository().join("programs").join(name).join("machine.yaml"))
}

/// The gauge, with these replacements in its map and this fault model.
fn gauge(edits: &[(&str, &str)], faults: &str) -> (MachineFile, Result<FaultModel, String>) {
    let folder = tempfile::tempdir().expect("a folder");
    let write = |name, text| std::fs::write(folder.path().join(name), text).expect("written");
    for name in ["machine.yaml", "chart.yaml", "map.yaml"] {
        let text = std::fs::read_to_string(repository().join("tests/wire/gauge").join(name));
        write(name, edits.iter().fold(text.expect("a file"), |text, (a, b)| text.replace(a, b)));
    }
    write("faults.yaml", format!("version: 1\n{faults}\n"));
    let machine = load(&folder.path().join("machine.yaml"));
    let model = FaultModel::load(&machine).map_err(|faults| faults.to_string());
    (machine, model)
}

fn soak_gauge(edits: &[(&str, &str)], faults: &str, parts: u64, seed: u64) -> Outcome {
    let (machine, model) = gauge(edits, faults);
    soak_on_wire(&machine, &model.expect("a model"), parts, seed).expect("a plant")
}

#[track_caller]
fn assert_passed(outcome: &Outcome, what: &str) {
    assert!(outcome.failures.is_empty(), "{what}: {}", outcome.failures.concat());
    let tally = outcome.tally;
    assert!(tally.ok_rack > 0 && tally.bad_parts > 0, "{what}: {tally:?}");
    assert!(!outcome.injected.is_empty(), "{what}");
}

#[test]
fn on_each_transport_isolated_bad_frames_go_unnoticed_and_no_poll_is_torn() {
    for transport in TRANSPORTS {
        let faults = "wire: { only_bad_frames: true, bad_frames: 1 % }";
        assert_passed(&soak_gauge(&[(TCP, transport)], faults, 25, 1), transport);
    }
}

/// With its height on a second device, only the chart's word keeps the gauge's readings in order.
#[test]
fn both_soaks_find_a_reading_that_is_older_than_its_signal() {
    let edits = [
        (
            "inputs:\n  present:   { device",
            "  far: { driver: modbus-tcp, address: \"127.0.0.1:1503\" }\ninputs:\n  present:   { device",
        ),
        ("height_in: { device: rack", "height_in: { device: far"),
    ];
    let (coherent, model) = gauge(&edits, &format!("{NO_SABOTEUR}\nwire: {{ devices: [] }}"));
    let (mut torn, model) = (coherent.clone(), model.expect("a model"));
    torn.wiring.announcements.clear();
    for soak in [soak_on_wire, soak_with_faults] {
        let outcome = soak(&coherent, &model, 60, 1).expect("a plant");
        assert_eq!((outcome.failures, outcome.tally.false_rejects), (Vec::new(), 0));
        let outcome = soak(&torn, &model, 60, 1).expect("a plant");
        assert!(outcome.failures.concat().starts_with("a silent escape"), "{outcome:?}");
    }
}

#[test]
fn a_halt_fails_a_soak_of_isolated_bad_frames_unless_its_alarm_is_allowed() {
    let machine = shipped("torque-tester");
    let mut allowing = FaultModel::load(&machine).expect("a model");
    allowing.wire.only_bad_frames = true;
    let mut strict = allowing.clone();
    strict.wire.allowed_alarms.clear();
    let halted = soak_on_wire(&machine, &strict, 100, 1).expect("a plant");
    let failure = halted.failures.concat();
    assert!(
        failure.starts_with("the machine halted") && failure.contains("check-welder"),
        "{failure}"
    );
    let went_on = soak_on_wire(&machine, &allowing, halted.counts.total() + 1, 1).expect("a plant");
    assert_passed(&went_on, "allowed");
}

#[test]
fn a_seed_decides_all_and_every_fault_comes() {
    let faults = format!("{NO_SABOTEUR}\nwire: {{ every: 2 s, bad_frames: 1 % }}");
    let soak = |seed| soak_gauge(&[(TCP, TRANSPORTS[2])], &faults, 30, seed);
    let (mut outcome, other) = (soak(1), soak(2));
    assert_eq!(outcome, soak(1));
    assert_ne!(outcome, other);
    outcome.add(other);
    let frames = FrameFault::NAMES.map(|(name, _)| name);
    for kind in frames.into_iter().chain(DeviceFault::NAMES.map(|(name, _)| name)) {
        assert!(outcome.injected.contains_key(kind), "{kind}: {:?}", outcome.injected);
    }
}

#[test]
fn a_seed_decides_what_follows_a_restart_too() {
    let machine = shipped("torque-tester");
    let (setup, model) = (machine.accept().expect("a setup"), FaultModel::default());
    let samples = || {
        let sim = SimulatedMachine::on_wire(&machine, &setup, &machine.conditions, &model.wire, 1);
        let mut sim = sim.expect("a plant");
        let one_life = |_| {
            sim.restart();
            sim.run_until(Duration::from_millis(300), |_| false);
            sim.controller.inputs().clone()
        };
        (0..40).map(one_life).collect::<Vec<_>>()
    };
    assert_eq!(samples(), samples());
}

#[test]
fn a_failed_sensor_is_invalid_behind_the_drivers_as_it_is_without_them() {
    let dead = [
        ("present: fixture.present", "present: UNKNOWN"),
        ("height_in: display.value", "height_in: UNKNOWN"),
    ];
    for height in
        ["input_register: 0", "input_register: 0, invalid: 9", "input_register: 0, type: f32"]
    {
        let (machine, model) = gauge(&[dead[0], dead[1], ("input_register: 0", height)], "");
        let (setup, wire) = (machine.accept().expect("a setup"), model.expect("a model").wire);
        for sim in [
            SimulatedMachine::of(&machine, &setup, &machine.conditions, 1),
            SimulatedMachine::on_wire(&machine, &setup, &machine.conditions, &wire, 1),
        ] {
            let mut sim = sim.expect("a plant");
            sim.run_until(Duration::from_secs(2), |_| false);
            let qualities: Vec<_> =
                sim.controller.inputs().stamps.iter().map(|it| it.quality).collect();
            assert_eq!(
                qualities[..3],
                [Quality::Invalid, Quality::Good, Quality::Invalid],
                "{height}"
            );
        }
    }
}

#[test]
fn mistakes_in_the_wires_faults_are_refused() {
    for (faults, cause) in [
        ("wire: { bad_frames: 50 % }", "from 0 % to 5 %"),
        ("wire: { frames: [lost-farme] }", "lost-frame"),
        ("wire: { allowed_alarms: [none] }", "`none`"),
        ("wire: { only: true }", "unknown key `only`"),
    ] {
        let refusal = gauge(&[], faults).1.expect_err(faults);
        assert!(refusal.contains(cause) && refusal.contains("faults.yaml:2"), "{refusal}");
    }
}

fn soak_both_ways(machine: &MachineFile) {
    let mut model = FaultModel::load(machine).unwrap_or_else(|faults| panic!("{faults}"));
    for only_bad_frames in [true, false] {
        model.wire.only_bad_frames = only_bad_frames;
        let outcome = soak_on_wire(machine, &model, 10, 1).expect("a plant");
        assert_passed(&outcome, &format!("only bad frames: {only_bad_frames}"));
    }
}

fn torque_tester_on(map: &str) -> MachineFile {
    let mut machine = shipped("torque-tester");
    machine.use_io_map(&repository().join("io-maps").join(map)).expect("a map");
    machine
}

#[test]
fn the_torque_tester_soaks_on_modbus_tcp() {
    soak_both_ways(&torque_tester_on("torque-tester.yaml"));
}

#[test]
fn the_torque_tester_soaks_on_open_protocol() {
    soak_both_ways(&torque_tester_on("torque-tester-open-protocol.yaml"));
}

/// Open Protocol's readings are so coarse that two parts can have the same by chance.
#[test]
fn a_tool_that_repeats_its_readings_passes_no_part_by_them() {
    let false_rejects = |retests| {
        let mut machine = torque_tester_on("torque-tester-open-protocol.yaml");
        machine.set("retests", retests).expect("a machine datum");
        let mut model = FaultModel::load(&machine).expect("a model");
        (model.every, model.calm) = (Duration::from_hours(1000), None);
        (model.wire.bad_frames, model.wire.devices) = (0.0, Vec::new());
        model.throughout.clear();
        model.plant.retain(|fault| fault.name == "frozen-result");
        model.plant[0].every = Some(Duration::from_secs(10));
        model.plant[0].lasts = Some(Duration::from_secs(8));
        let outcome = soak_on_wire(&machine, &model, 15, 1).expect("a plant");
        assert_eq!(outcome.failures, [""; 0]);
        outcome.tally.false_rejects
    };
    assert!(false_rejects("2") < false_rejects("0"));
}

#[test]
fn the_torque_tester_soaks_on_a_pi() {
    soak_both_ways(&torque_tester_on("torque-tester-pi.yaml"));
}

#[test]
fn the_leak_tester_soaks_on_modbus_tcp() {
    soak_both_ways(&shipped("leak-tester"));
}
