use std::io::{BufRead, BufReader};
use std::process::Stdio;

use serde_json::json;

use crate::rig::{MACHINE, MAP, Process, Rig, SHIPPED};

#[test]
fn the_demo_sorts_parts_from_an_empty_folder() {
    let empty = Rig::new();
    std::fs::remove_file(empty.path(MACHINE)).expect("a file");
    let demo = empty.takt(&["demo", "--parts", "2"]);
    assert_eq!(demo.code, Some(0), "{}", demo.err);
    assert!(demo.out.contains("part    2  OK"), "{}", demo.out);
}

#[test]
fn the_demo_writes_a_recording_on_request() {
    let rig = Rig::new();
    let mut demo = Process(rig.command(&["demo"]).stdout(Stdio::piped()).spawn().expect("takt"));
    let mut lines = BufReader::new(demo.0.stdout.take().expect("a pipe")).lines();
    let hint = lines.find_map(|it| Some(it.ok()?.strip_prefix("  status: takt ")?.to_owned()));
    let record = hint.expect("a hint").replace(" status", " record");
    let recording = rig.takt(&record.split(' ').collect::<Vec<_>>());
    assert!(recording.out.trim().ends_with(".rec"), "{}", recording.err);
    assert_eq!(demo.terminate(), Some(0));
}

#[test]
fn scenarios_that_pass_exit_with_0() {
    let test = Rig::new().takt(&["test", SHIPPED, "--json"]);
    assert_eq!(test.code, Some(0), "{}", test.out);
    assert!(test.json()["failed"] == 0 && test.json()["scenarios"][0]["passed"] == true);
}

#[test]
fn a_scenario_that_is_not_met_fails_at_its_line() {
    let rig = Rig::new();
    std::fs::create_dir(rig.path("scenarios")).expect("a folder");
    let steps = "steps:\n  - do: reset\n  - expect: { state: Execute }\n    within: 2 s\n";
    rig.write("scenarios/a.yaml", format!("version: 1\nname: wishful\n{steps}"));
    let test = rig.takt(&["test", MACHINE]);
    assert_eq!(test.code, Some(1));
    assert!(
        test.out.contains("expected `state: Execute` within 2s\n  scenarios/a.yaml:5"),
        "{}",
        test.out
    );
}

#[test]
fn every_shipped_recipe_soaks_with_no_escape_and_no_damage() {
    for size in [
        "bracket-m4",
        "bracket-m5",
        "bracket-m6",
        "bracket-m8",
        "bracket-m10",
        "bracket-m12",
        "plate-m4",
        "plate-m12",
    ] {
        let soak = Rig::new()
            .takt(&["soak", SHIPPED, "--parts", "250", "--recipe", size, "--json"])
            .json();
        assert_eq!(
            json!([soak["parts"], soak["escapes"], soak["false_rejects"], soak["damage"]]),
            json!([250, 0, 0, 0])
        );
        let [nok, bad, marginal] = ["nok", "bad_parts", "marginal_rejects"]
            .map(|key| soak[key].as_u64().expect("a count"));
        assert!(nok == bad + marginal && bad > 0, "{soak}");
        assert!(soak["simulated_s"].as_f64().is_some_and(|seconds| seconds <= 3600.0), "{soak}");
    }
}

#[test]
fn a_soak_fails_when_the_plant_sees_an_escape() {
    let rig = Rig::new();
    let blind =
        "\nplant: { next_weld: weak, tool_fault: always-good }\nmachine:\n  master_check: false";
    rig.edit(MACHINE, "\nmachine:", blind);
    let soak = rig.takt(&["soak", MACHINE, "--parts", "5", "--json"]);
    assert_eq!((soak.code, &soak.json()["escapes"]), (Some(1), &json!(1)));
}

#[test]
fn check_reports_every_failure_at_once() {
    let check = Rig::new().takt(&[
        "check",
        MACHINE,
        "--json",
        "--set",
        "proof_torque=140 Nm",
        "--set",
        "air_pressure=1 bar",
    ]);
    let report = check.json();
    let refused =
        report["checks"].as_array().expect("checks").iter().filter(|it| it["status"] == "refuse");
    assert_eq!(
        refused.map(|it| it["id"].clone()).collect::<Vec<_>>(),
        ["tool-holder", "lift-force"]
    );
    assert_eq!((check.code, &report["accepted"]), (Some(1), &json!(false)));
}

#[test]
fn wrong_usage_exits_with_2() {
    for usage in [
        &["run", MACHINE, "--speed", "2"][..],
        &["run", MACHINE, "--scan", "100us"],
        &["ctl", "dance"],
    ] {
        assert_eq!(Rig::new().takt(usage).code, Some(2), "{usage:?}");
    }
}

/// `tags.csv` only ever gains lines: panels in the field are built on it.
#[test]
fn no_released_tag_has_moved() {
    let now = Rig::new().takt(&["tags", MACHINE, "--format", "csv"]).out;
    for released in include_str!("tags.csv").lines() {
        assert!(now.lines().any(|line| line.starts_with(&format!("{released},"))), "{released}");
    }
}

#[test]
fn a_refusal_exits_with_1_though_nobody_reads_it() {
    let closed = || std::io::pipe().expect("a pipe").1;
    for refused in [&["check", MACHINE, "--set", "proof_torque=140 Nm"][..], &["tags", "none.yaml"]]
    {
        let rig = Rig::new();
        let ended = rig.command(refused).stdout(closed()).stderr(closed()).status();
        assert_eq!(ended.expect("takt").code(), Some(1), "{refused:?}");
    }
}

#[test]
fn a_failure_under_json_is_one_json_document() {
    for failing in [
        &["soak", "none.yaml", "--parts", "1"][..],
        &["test", "none.yaml"],
        &["io", "read", "none.yaml"],
        &["ctl", "status"],
        &["report"],
    ] {
        let ran = Rig::new().takt(&[failing, &["--json"]].concat());
        assert_eq!(
            (ran.code, ran.json()["diagnostics"][0].as_str()),
            (Some(1), Some(ran.err.trim()))
        );
    }
}

#[test]
fn a_file_of_another_kind_is_named_for_what_it_is() {
    let rig = Rig::new();
    let (check, read) = (rig.takt(&["check", MAP]).err, rig.takt(&["io", "read", MACHINE]).err);
    assert_eq!(check, "error: map.yaml is an I/O map, not a machine or site file\n");
    assert_eq!(read, "error: machine.yaml is a machine or site file, not an I/O map\n");
}

#[test]
fn one_machine_of_a_site_is_picked_by_its_name() {
    let site = concat!(env!("CARGO_MANIFEST_DIR"), "/programs/site.yaml");
    for command in [["soak", site, "--parts", "2"], ["check", site, "--set", "proof_torque=42 Nm"]]
    {
        assert!(Rig::new().takt(&command).err.contains("name one with --machine"));
        let ran = Rig::new().takt(&[&command[..], &["--machine", "nut-test-1"]].concat());
        assert_eq!(ran.code, Some(0), "{}", ran.err);
    }
}

#[test]
fn a_soak_sees_the_inputs_as_late_as_the_map_does() {
    let soak_with = |place: &str, setting: &str| {
        let rig = Rig::new();
        rig.edit(MAP, place, &format!("{place}, {setting}"));
        rig.takt(&["soak", MACHINE, "--parts", "20", "--json"])
    };
    let is_late = |poll| soak_with("unit: 1", poll).err.contains("longer than its budget");
    assert_eq!(["poll: 10 ms", "poll: 250 ms"].map(is_late), [false, true]);
    let debounced = soak_with("discrete: 11", "debounce: 1 s");
    assert!(debounced.code == Some(1) && debounced.json()["parts"].is_u64(), "{}", debounced.err);
}

#[test]
fn a_soak_fails_on_a_missed_takt_and_names_the_late_step() {
    let rig = Rig::new();
    rig.takt(&["new", "slow"]);
    for (file, key, value) in
        [("slow/chart.yaml", "budget:", "10 ms"), ("slow/machine.yaml", "takt:", "0.2 s")]
    {
        for line in rig.read(file).lines().filter(|it| it.trim_start().starts_with(key)) {
            let old = line.trim_start();
            rig.write(
                file,
                rig.read(file).replace(&format!("{old}\n"), &format!("{key} {value}\n")),
            );
        }
    }
    rig.edit("slow/chart.yaml", "timeout: {", "timeout: { after: 9 s,");
    let soak = rig.takt(&["soak", "slow/machine.yaml", "--parts", "5"]);
    assert_eq!(soak.code, Some(1));
    assert!(soak.err.contains("than its budget\nerror: a cycle took longer"), "{}", soak.err);
}

#[test]
fn a_soak_in_which_few_faults_came_warns_that_it_is_inconclusive() {
    let rig = Rig::new();
    rig.takt(&["new", "brief"]);
    let soak = rig.takt(&["soak", "brief/machine.yaml", "--parts", "3", "--faults", "--json"]);
    assert_eq!(soak.code, Some(0), "{}", soak.err);
    assert!(soak.json()["halts"].is_object());
    assert!(soak.err.contains("inconclusive") && soak.err.contains("lost-link"), "{}", soak.err);
    assert!(!soak.err.contains("recipe-change"), "{}", soak.err);
}

const ST_PAGE: &str = include_str!("../../docs/structured-text.md");

/// The page's text from `start` up to `end`.
fn between(start: &str, end: &str) -> &'static str {
    let (_, rest) = ST_PAGE.split_once(start).expect("the start");
    rest.split_once(end).expect("the end").0
}

#[test]
fn the_manuals_st_program_runs_as_the_manual_shows() {
    let rig = Rig::new();
    rig.write("tank.st", between("```st\n", "```"));
    rig.write("fill.csv", between("$ cat fill.csv\n", "$"));
    let ran = rig.takt(&["iec", "run", "tank.st", "--inputs", "fill.csv"]);
    assert_eq!(
        (ran.code, ran.out.as_str()),
        (Some(0), between("--inputs fill.csv\n", "```")),
        "{}",
        ran.err
    );
    assert_eq!(rig.takt(&["iec", "check", "tank.st"]).code, Some(0));
    assert_eq!(rig.takt(&["iec", "run", "tank.st"]).code, Some(2));
}

#[test]
fn an_iec_dialect_is_chosen_and_a_refusal_or_a_fault_ends_with_1() {
    let rig = Rig::new();
    rig.write("p.st", "PROGRAM P VAR n, left : DINT := 3; END_VAR left := left - 1;\nn := TIME_TO_DINT(T#2s) / left; END_PROGRAM");
    let run = |scans| {
        rig.takt(&["iec", "run", "p.st", "--dialect", "matiec", "--scans", scans, "--watch", "n"])
    };
    assert_eq!(run("2").out, "ms,P.N\n20,2\n");
    let faulted = run("3");
    assert!(faulted.code == Some(1) && faulted.err.contains("p.st:2:1"), "{}", faulted.err);

    rig.write("q.st", "FUNCTION Q : INT Q := missing; END_FUNCTION");
    let checked = rig.takt(&["iec", "check", "p.st", "q.st", "--json"]);
    let accepted = [0, 1].map(|index| checked.json()["pous"][index]["accepted"].as_bool());
    assert_eq!((checked.code, accepted), (Some(1), [Some(true), Some(false)]));
}
