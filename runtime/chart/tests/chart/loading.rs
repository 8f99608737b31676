use std::time::{Duration, Instant};

use takt_chart::{Library, write_synthetic_machine};
use takt_config::{Files, MachineFile, Site};
use takt_sim::SimulatedMachine;

use crate::rig::{MAP, load, load_on};

/// Steps written without their numbers. The first is initial.
fn steps(lines: &[&str]) -> String {
    let step = |(line, number): (&&str, usize)| {
        let (name, keys) = line.split_once(' ').unwrap_or((line, ""));
        format!(
            "  {name}: {{ number: {number}, {}{keys} }}\n",
            if number == 1 { "initial: true, " } else { "" }
        )
    };
    format!("steps:\n{}", lines.iter().zip(1..).map(step).collect::<String>())
}

#[test]
fn a_chart_that_would_strand_or_fight_is_refused_at_its_step() {
    let fork = "s next: { to: [p, q] }";
    let cases: [(&[&str], &str); 10] = [
        (&["s next: s", "p next: s"], "p: it is unreachable"),
        (&["s next: p", "p"], "p: it is a dead end"),
        (&["s next: p", "p next: q", "q next: p"], "q: it is in a dead end"),
        (&[fork, "p next: s", "q next: s"], "s: it can be activated while it is still active"),
        (
            &["s next: [{ when: a, to: p }, q]", "p next: { with: q, to: s }", "q"],
            "p: it is never active together",
        ),
        (
            &[fork, "p next: r", "q do: x", "r entry: x := FALSE, next: { with: q, to: s }"],
            "r: `x` is driven from two branches at once: here and in `q`",
        ),
        (&["s do: x, next: s", "p initial: true, do: x, next: p"], "two branches"),
        (&["s next: s", "p initial: resetting, next: s"], "must go to `end`"),
        (&["s next: nowhere"], "next: `nowhere` is unknown"),
        (&["s do: a := TRUE, next: s"], "neither an output nor a variable"),
    ];
    for (lines, cause) in cases {
        let faults = load(&steps(lines)).expect_err(cause);
        assert!(faults.contains(cause) && faults.contains("chart.yaml:"), "{cause}: {faults}");
    }
    let alternatives = ["s next: [{ when: a, to: p }, q]", "p do: x, next: s", "q do: x, next: s"];
    let blueprint = load(&steps(&alternatives)).expect("a chart").blueprint;
    assert_eq!(blueprint.transitions, [(1, 2), (1, 3), (2, 1), (3, 1)]);
    assert_eq!(blueprint.steps[0].doc, "Waits for a.");
}

#[test]
fn wrong_declarations_are_refused_with_their_cause() {
    for (section, cause) in [
        ("setpoints: { gap: { unit: mm } }", "`number` is missing"),
        ("reasons: { p: { number: 1 }, q: { number: 1 } }", "`p` has 1 too"),
        ("variables: { Level: {} }", "the name `Level` is taken"),
        ("variables: { not: {} }", "a word of the language"),
        ("constants: { twice: 2 * level }", "changes as the machine runs"),
        ("always: x := levle > 1 m", "did you mean `level`?"),
        ("always: flow := level", "expected a plain number, found a value of length"),
        ("always: [x]\nblocks: { t: { type: ton, in: a } }", "`pt` is missing"),
        ("always: x := step.t > 1 s", "unknown name `step.t`"),
        ("always: y", "driven both here and under `always`"),
        ("lamps: y", "driven both here and under `lamps`"),
        ("always: NOT x", "write `x := FALSE`"),
        ("always: IF a THEN x ELSE y", "there is no `ELSE`"),
        ("always: IF a THEN flow := 1 ELSE flow := 2", "there is no `ELSE`"),
        ("always: flow := PI ^ 2", "write `**` for `^`"),
        ("always: [flow := MAX(1, 2)]", "YAML splits at each comma"),
        ("alarms: { crash: { number: 1, reaction: warn } }", "the runtime has an alarm"),
        (
            "reasons: { p: { number: 1 } }\nmeasurements: { m: { value: 1, reason: p } }",
            "no part would be rejected for it",
        ),
        (
            "stations: n\nalways: [IF a THEN enter(n), judge(n)]\nmeasurements: { m: { value: 1, max: 2 } }",
            "`m` has limits and is never measured",
        ),
        ("interlocks: { a: { never: FALSE } }", "unknown output `a`"),
        ("plant: { sensors: { a: x, b: s.x } }", "unknown name `s.x`"),
        ("plant: { sensors: { a: x, b: y } }", "`level` has no sensor"),
    ] {
        let faults =
            load(&format!("{section}\n{}", steps(&["s do: y, next: s"]))).expect_err(cause);
        assert!(faults.contains(cause), "{cause}: {faults}");
    }
}

#[test]
fn one_wrong_declaration_is_one_fault() {
    for section in ["variables: { v: { unit: mmm } }", "variables: { v: mm }"] {
        let faults = load(&format!("{section}\n{}", steps(&["s do: v := level, next: s"])));
        assert_eq!(faults.expect_err(section).matches("error:").count(), 1, "{section}");
    }
}

#[test]
fn limits_that_no_part_can_meet_refuse_the_recipe() {
    let is_accepted = |min: &str| {
        let measurement = format!("measurements: {{ m: {{ value: 1, min: {min}, max: 3.1 }} }}");
        let machine = load(&format!("{measurement}\n{}", steps(&["s next: s"])));
        machine.expect("a chart").accept().is_ok()
    };
    assert!(is_accepted("3") && is_accepted("flow") && !is_accepted("PI"));
}

#[test]
fn only_a_slow_input_may_be_read_seldom() {
    let polled = |place: &str, poll: &str| {
        load_on(&steps(&["s next: s"]), &MAP.replace(place, &format!("{place}, poll: {poll}")))
    };
    assert!(polled("discrete: 1", "10 s").is_ok() && polled("modbus-tcp", "250 ms").is_ok());
    for (place, poll, cause) in [
        ("holding: 1", "20 ms", "`level` is read less often than the rest of its device"),
        ("modbus-tcp", "300 ms", "`level` is read every 300ms"),
    ] {
        let faults = polled(place, poll).expect_err(place);
        assert!(faults.contains(cause) && !faults.contains("`b`"), "{faults}");
    }
}

#[test]
fn the_longest_way_round_is_held_against_the_takt() {
    let check = |last: &str| {
        let machine = load(&steps(&[
            "s next: [{ when: a, to: [p, q] }, t]",
            "p budget: 3 s, next: r",
            "r budget: 3 s, next: { with: q, to: u }",
            "q budget: 5 s",
            "t budget: 4 s, next: [{ when: a, to: t }, u]",
            &format!("u budget: {last}, next: s"),
        ]));
        machine.expect("a chart").check().0.remove(0)
    };
    assert!(check("4 s").accepted());
    assert!(check("4.5 s").to_string().contains("cycle budget 10.5 s, allowed 10 s"));
    assert!(check("1 s / 0").to_string().contains("u-budget cannot be calculated"));
}

fn synthetic(steps: usize, signals: usize) -> (MachineFile, Duration) {
    let folder = tempfile::tempdir().expect("a folder");
    let path = write_synthetic_machine(folder.path(), steps, signals).expect("files");
    let start = Instant::now();
    let site = Site::load(Files::Disk, &[path], &Library::default());
    (site.unwrap_or_else(|faults| panic!("{faults}")).machines.remove(0), start.elapsed())
}

#[test]
fn a_chart_with_more_signals_than_the_hmi_has_addresses_loads_and_cycles() {
    let (machine, _) = synthetic(200, 4200);
    assert_eq!(machine.blueprint.inputs.iter().filter(|it| !it.has_tag()).count(), 100);
    let names: Vec<_> = machine.sources.iter().filter_map(|it| it.file_name()).collect();
    assert_eq!(names, ["machine.yaml", "chart.yaml", "io-map.yaml"]);
    let mut sim = SimulatedMachine::of(
        &machine,
        &machine.accept().expect("accepted"),
        &machine.conditions,
        1,
    )
    .expect("a plant");
    assert!(sim.start_production());
    assert!(
        sim.run_until(Duration::from_secs(1), |it| it.controller.context().steps.cycle_ended())
    );
    assert!(sim.now() > Duration::from_millis(250));
}

#[test]
#[ignore = "is timed"]
fn long_a_chart_of_200_steps_and_1000_signals_loads_in_under_a_second() {
    let (small, large) = (synthetic(200, 1000).1, synthetic(1000, 10_000).1);
    println!("200 steps and 1,000 signals: {small:?}; 1,000 and 10,000: {large:?}");
    assert!(small < Duration::from_secs(1));
}

#[test]
fn an_option_that_is_fitted_needs_its_signals_mapped() {
    let chart =
        |fitted: bool| format!("machine: {{ flap: {{ default: {fitted}, needs: [a, y] }} }}");
    let without_y = MAP.replace("y: { device: d, coil: 1, safe: false }, ", "");
    let accepts =
        |fitted, map: &str| load_on(&chart(fitted), map).expect("a chart").accept().is_ok();
    assert!(accepts(true, MAP) && accepts(false, &without_y) && !accepts(true, &without_y));
    let faults = load("machine: { flap: { unit: m, needs: a } }").unwrap_err();
    assert!(faults.contains("only a bool"), "{faults}");
}
