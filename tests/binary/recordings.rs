use std::path::PathBuf;

use crate::rig::{MACHINE, Rig};

/// The recording that the daemon writes by itself when the tool's fault stops the machine.
fn recorded() -> (Rig, String) {
    let rig = Rig::live().0;
    rig.edit(MACHINE, "welds: good", "welds: good, lift_switch_stuck: true");
    let daemon = rig.daemon(&["--sim", "--start", "--speed", "10"]);
    let files = || {
        rig.path("state/recordings/nut-test-1")
            .read_dir()
            .into_iter()
            .flatten()
            .flatten()
            .map(|it| it.path())
    };
    let found = || files().find(|it: &PathBuf| it.to_string_lossy().ends_with("-fault.rec"));
    rig.until(|| found().is_some());
    drop(daemon);
    let path = found().expect("a recording").display().to_string();
    (rig, path)
}

#[test]
fn a_fault_leaves_a_recording_that_replays_exports_and_serves_as_a_test() {
    let (rig, recording) = recorded();
    let replay = rig.takt(&["replay", &recording, "--vcd", "a.vcd", "--csv", "a.csv"]);
    assert_eq!(replay.code, Some(0), "{}{}", replay.out, replay.err);
    for words in [
        "for switch-fault",
        "request: start",
        "step.lift on",
        "output.lift on",
        "state Aborted",
        "identical outputs",
    ] {
        assert!(replay.out.contains(words), "{words}: {}", replay.out);
    }
    let (vcd, csv) = (rig.read("a.vcd"), rig.read("a.csv"));
    let lift = vcd
        .lines()
        .find_map(|it| it.strip_prefix("$var wire 1 ")?.strip_suffix(" output_lift $end"))
        .expect("a variable");
    assert_eq!(
        vcd.lines().filter(|it| it.get(1..) == Some(lift)).map(|it| &it[..1]).collect::<String>(),
        "010"
    );
    let air = csv
        .lines()
        .next()
        .and_then(|it| it.split(',').position(|title| title == "input.air (bar)"))
        .expect("a column");
    assert_eq!(csv.lines().last().and_then(|it| it.split(',').nth(air)), Some("3.923"));

    std::fs::create_dir(rig.path("scenarios"))
        .and_then(|()| std::fs::copy(&recording, rig.path("scenarios/a.rec")))
        .expect("a copy");
    assert!(rig.takt(&["test", MACHINE]).out.contains("pass  a.rec replays"));

    let bytes = std::fs::read(&recording).expect("a file");
    let newer = [b"takt-recording 2", &bytes[16..]].concat();
    for (bytes, cause) in [
        (&bytes[..bytes.len() - 1], "damaged or cut short"),
        (&newer, "newer format"),
        (b"", "not a Takt recording"),
    ] {
        rig.write("scenarios/a.rec", bytes);
        let test = rig.takt(&["test", MACHINE]);
        assert!(test.code == Some(1) && test.out.contains(cause), "{}", test.out);
    }
}

/// `version-1.rec` never changes: users keep their recordings.
#[test]
fn a_recording_of_format_version_1_opens() {
    let replay = Rig::new()
        .takt(&["replay", concat!(env!("CARGO_MANIFEST_DIR"), "/tests/binary/version-1.rec")]);
    assert!(
        replay.out.contains("input.lift_up on") && replay.out.contains("alarm.switch-fault on"),
        "{}",
        replay.err
    );
}

/// The first release made it: a start, a hold, a suspension, an alarm, Manual mode and an abort.
#[test]
fn a_recording_of_the_first_release_replays() {
    let machine = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/binary/version-1-chart/machine.yaml");
    let test = Rig::new().takt(&["test", machine]);
    assert!(test.out.contains("pass  production.rec replays"), "{}{}", test.out, test.err);
}

/// It begins in mid-production, with a part aboard, and has counts, choices, a retained value and
/// a change of setpoints. The first release made it, and the two exports.
#[test]
fn a_recording_from_before_typed_values_replays_and_exports_as_it_did() {
    let kept =
        |name| format!("{}/tests/binary/version-1-values/{name}", env!("CARGO_MANIFEST_DIR"));
    let (rig, recording, machine) = (Rig::new(), kept("production.rec"), kept("machine.yaml"));
    let replay = rig.takt(&[
        "replay",
        &recording,
        "--machine",
        &machine,
        "--csv",
        "a.csv",
        "--vcd",
        "a.vcd",
    ]);
    assert!(
        replay.out.contains("identical outputs in all 148 scans"),
        "{}{}",
        replay.out,
        replay.err
    );
    for (now, then) in [("a.csv", "production.csv"), ("a.vcd", "production.vcd")] {
        assert_eq!(rig.read(now), std::fs::read_to_string(kept(then)).expect("a file"), "{then}");
    }
}
