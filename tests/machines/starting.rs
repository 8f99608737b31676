//! Wired buttons and the start at boot, as scenarios of a conveyor that has no plant.

use std::fs;
use std::time::Duration;

use takt_chart::Library;
use takt_config::scenario::Scenario;
use takt_config::{Diagnostics, Files, MachineFile, Site};
use takt_sim::{Goal, run_scenario, soak_without_faults};

const CHART: &str = "version: 1
name: conveyor
inputs: { jammed: { number: 1 }, guard_open: { number: 2 }, speed: { number: 3, unit: m/s } }
outputs: { belt: { number: 1, jog: true } }
variables: { fastest: { unit: m/s } }
alarms:
  jam: { number: 1, reaction: hold, when: jammed }
  guard: { number: 2, reaction: abort, when: guard_open }
steps:
  home: { number: 1, initial: resetting, next: { when: step.t > 1 s, to: end } }
  run: { number: 2, initial: true, do: belt, next: { when: step.t > 1 h, to: run } }
always: ['fastest := MAX(fastest, speed)']
";
const BUTTONS: &str = "buttons:
  start: start_pb
  stop: [{ input: stop_pb, normally_closed: true }, far_stop_pb]
  hold: hold_pb
  reset: reset_pb
";
const AT_BOOT: &str = "start_at_boot: true\n";
const RUNS: &str = "expect: { state: Execute, outputs: { belt: true } }, within: 2 s";

fn conveyor(keys: &str) -> Result<(tempfile::TempDir, MachineFile), Diagnostics> {
    let folder = tempfile::tempdir()?;
    let file = folder.path().join("machine.yaml");
    fs::write(folder.path().join("chart.yaml"), CHART)?;
    fs::write(&file, format!("version: 1\nname: conveyor\nprogram: chart.yaml\n{keys}"))?;
    let mut site = Site::load(Files::Disk, &[file], &Library::default())?;
    Ok((folder, site.machines.remove(0)))
}

fn outcome(keys: &str, steps: &[&str]) -> Result<(), Diagnostics> {
    let (folder, machine) = conveyor(keys)?;
    let steps: String = steps.iter().map(|step| format!("  - {{ {step} }}\n")).collect();
    let file = folder.path().join("scenario.yaml");
    fs::write(&file, format!("version: 1\nname: it\nsteps:\n{steps}"))?;
    Ok(run_scenario(&Scenario::load(&file, &machine)?, &machine)?)
}

#[track_caller]
fn passes(keys: &str, steps: &[&str]) {
    outcome(keys, steps).unwrap_or_else(|faults| panic!("{faults}"));
}

#[test]
fn start_and_stop_work_on_edges_and_a_stuck_start_starts_nothing() {
    passes(
        BUTTONS,
        &[
            "expect: { state: Stopped, alarm: none }, for: 1 s",
            &format!("inputs: {{ start_pb: true }}, {RUNS}"),
            "inputs: { stop_pb: false }, expect: { state: Stopped }, within: 0.1 s",
            "inputs: { stop_pb: true }, expect: { state: Stopped }, for: 5 s",
            "do: restart, expect: { state: Aborted }, for: 1 s",
            "do: clear, expect: { state: Stopped }, within: 0.1 s, for: 5 s",
            "inputs: { start_pb: false }",
            &format!("inputs: {{ start_pb: true }}, {RUNS}"),
        ],
    );
}

#[test]
fn a_start_that_is_pressed_while_its_device_is_away_starts_nothing() {
    passes(
        BUTTONS,
        &[
            "do: { link: down }, expect: { state: Aborted, alarm: halt-button-unknown }, within: 2 s",
            "inputs: { start_pb: true }, do: { link: up }",
            "after: 0.1 s, do: clear, expect: { state: Stopped }, within: 0.1 s, for: 5 s",
        ],
    );
}

#[test]
fn while_a_halt_button_is_pressed_nothing_moves_the_machine() {
    passes(
        BUTTONS,
        &[
            "inputs: { far_stop_pb: true, start_pb: true }, expect: { state: Stopped }, for: 2 s",
            "do: reset, refused: true",
            "do: { mode: manual }",
            "do: { jog: belt }, refused: true",
            "inputs: { far_stop_pb: false }, expect: { state: Stopped }, for: 2 s",
            "do: { jog: belt }, expect: { outputs: { belt: true } }",
        ],
    );
}

#[test]
fn any_halt_while_the_machine_homes_cancels_the_start() {
    for halt in
        ["do: stop", "do: hold", "inputs: { hold_pb: true }", "inputs: { guard_open: true }"]
    {
        passes(
            BUTTONS,
            &[
                "inputs: { start_pb: true }, expect: { state: Resetting }",
                &format!("after: 0.5 s, {halt}"),
                "after: 0.1 s, inputs: { hold_pb: false, guard_open: false }",
                "inputs: { reset_pb: true }, expect: { state: Idle }, within: 2 s, for: 5 s",
            ],
        );
    }
}

#[test]
fn after_a_fault_start_waits_for_reset_and_reset_starts_nothing() {
    passes(
        BUTTONS,
        &[
            &format!("inputs: {{ start_pb: true }}, {RUNS}"),
            "inputs: { start_pb: false, jammed: true }, expect: { state: Held }, within: 0.1 s",
            "inputs: { jammed: false }",
            "inputs: { start_pb: true }, expect: { state: Held }, for: 1 s",
            "inputs: { start_pb: false, reset_pb: true }, expect: { state: Held, alarm: none }, for: 1 s",
            &format!("inputs: {{ start_pb: true }}, {RUNS}"),
        ],
    );
}

#[test]
fn a_wrong_button_is_refused_with_its_cause() {
    for (buttons, cause) in [
        ("start: belt", "`belt` is an output"),
        ("start: speed", "`speed` is not a bool"),
        ("start: go, stop: go", "`go` is another button already"),
    ] {
        let faults = conveyor(&format!("buttons: {{ {buttons} }}")).expect_err(cause).to_string();
        assert!(faults.contains(cause) && faults.contains("machine.yaml:4"), "{faults}");
    }
}

#[test]
fn a_machine_that_was_running_starts_at_each_boot() {
    passes(
        AT_BOOT,
        &[RUNS, &format!("do: restart, {RUNS}"), "do: restart", &format!("do: restart, {RUNS}")],
    );
}

#[test]
fn a_machine_that_was_halted_stays_so_at_each_boot_until_it_is_started() {
    let stays = "do: restart, expect: { state: Aborted, alarm: not-started }, for: 5 s";
    let faults = ["inputs: { jammed: true }", "inputs: { guard_open: true }", "do: { link: down }"];
    let orders = ["do: stop", "do: hold", "do: abort", "do: suspend", "do: complete"];
    for halt in faults.into_iter().chain(orders) {
        passes(
            AT_BOOT,
            &[
                RUNS,
                halt,
                "after: 2 s, inputs: { jammed: false, guard_open: false }, do: { link: up }",
                stays,
                stays,
                "do: clear, expect: { state: Stopped }, within: 0.1 s",
                "do: reset, expect: { state: Idle }, within: 2 s",
                &format!("do: start, {RUNS}"),
                &format!("do: restart, {RUNS}"),
            ],
        );
    }
}

#[test]
fn a_halt_before_the_devices_answer_or_a_start_for_maintenance_bars_the_start_at_boot() {
    let stays = "do: restart, expect: { state: Aborted, alarm: not-started }, for: 5 s";
    passes(AT_BOOT, &[RUNS, "do: [{ link: down }, restart, abort]", "do: { link: up }", stays]);
    passes(
        AT_BOOT,
        &[
            RUNS,
            "do: stop, expect: { state: Stopped }, within: 1 s",
            "do: [{ mode: maintenance }, reset], expect: { state: Idle }, within: 2 s",
            &format!("do: start, {RUNS}"),
            stays,
        ],
    );
}

#[test]
fn a_start_at_boot_that_is_refused_says_so_and_is_not_tried_later() {
    passes(
        &format!("{AT_BOOT}plant: {{ jammed: true }}"),
        &[
            "expect: { state: Stopped, alarm: not-started }, within: 1 s",
            "inputs: { jammed: false }, expect: { state: Stopped }, for: 5 s",
        ],
    );
}

#[test]
fn a_scenario_checks_any_variable_in_any_unit() {
    let with = |expected| {
        let expect =
            format!("inputs: {{ speed: 0.1 m/s }}, expect: {{ variables: {{ {expected} }} }}");
        outcome(AT_BOOT, &[RUNS, "inputs: { speed: 0.5 m/s }", &expect])
            .map_err(|faults| faults.to_string())
    };
    assert_eq!(with("fastest: 30 m/min"), Ok(()));
    assert_eq!(with("FASTEST: '> 400 mm/s'"), Ok(()));
    assert!(with("fastest: 0.1 m/s").is_err_and(
        |cause| cause.contains("`fastest: 0.1 m/s`") && cause.contains("it is 0.5 m/s")
    ));
    assert!(with("fastset: 0").is_err_and(|cause| cause.contains("did you mean `fastest`")));
}

#[test]
fn a_soak_by_time_passes_a_machine_that_runs_and_fails_one_that_cannot() {
    let failures = |keys| {
        let (_folder, machine) = conveyor(keys).expect("a machine");
        let outcome = soak_without_faults(&machine, Goal::Time(Duration::from_mins(5)), 1, |_| {});
        outcome.expect("a soak").failures.join("\n")
    };
    assert_eq!(failures(BUTTONS), "");
    assert!(failures("plant: { jammed: true }").contains("the machine does not run"));
}
