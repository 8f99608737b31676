use super::*;

const TICK: &str = "PROGRAM Tick VAR_INPUT id : INT; END_VAR VAR_OUTPUT runs : INT; END_VAR runs := runs + 1; last := id; END_PROGRAM";

fn configured(resource: &str) -> String {
    format!(
        "{TICK} CONFIGURATION Plant VAR_GLOBAL last, copy : INT; go : BOOL; END_VAR RESOURCE Cpu ON PLC {resource} END_RESOURCE END_CONFIGURATION"
    )
}

const TWO_RATES: &str =
    "TASK slow(INTERVAL := T#30ms, PRIORITY := 2); TASK fast(INTERVAL := T#20ms, PRIORITY := 1);
    PROGRAM a WITH slow : Tick(id := 1, runs => copy); PROGRAM b WITH fast : Tick(id := 2);";

#[test]
fn each_task_runs_at_its_interval_in_the_order_of_priority() {
    let standard = compiled(&configured(TWO_RATES));
    assert_eq!(standard.period, Duration::from_millis(10));
    assert_eq!(
        standard.tasks.iter().map(|task| task.name.as_str()).collect::<Vec<_>>(),
        ["fast", "slow"]
    );
    assert_values(&after(&standard, 1), "a.runs=1 b.runs=1 last=1");
    assert_values(&after(&standard, 60), "a.runs=20 b.runs=30 copy=20");
    assert_values(
        &after(&compiled_for(Some(Dialect::Matiec), &configured(TWO_RATES)), 1),
        "last=2",
    );
}

#[test]
fn jitter_skips_no_run_and_an_overdue_task_does_not_catch_up() {
    let compiled = compiled(&configured(TWO_RATES));
    let mut runner = Runner::new(&compiled);
    let mut scan_at = |milliseconds: &[u64]| {
        milliseconds.iter().for_each(|&now| runner.scan(Duration::from_millis(now)).unwrap())
    };
    scan_at(&[1002, 1009, 1019, 1031, 1040, 1048]);
    scan_at(&[9000, 9010]);
    scan_at(&[0, 10]);
    assert_values(&runner, "b.runs=5 a.runs=4");
}

#[test]
fn a_triggered_task_runs_on_each_rising_edge() {
    let compiled = compiled(&configured(
        "TASK event(SINGLE := go, PRIORITY := 0); PROGRAM a WITH event : Tick; PROGRAM always : Tick;",
    ));
    let mut runner = Runner::new(&compiled);
    for level in ["0", "1", "1", "0", "1"] {
        runner.write("go", level).unwrap();
        runner.scan(Duration::ZERO).unwrap();
    }
    assert_values(&runner, "a.runs=2 always.runs=5");
}

#[test]
fn without_a_configuration_main_runs_or_else_each_program_that_none_calls() {
    let helper = "PROGRAM Helper VAR_OUTPUT runs : INT; END_VAR runs := runs + 1; END_PROGRAM PROGRAM Other VAR runs : INT; END_VAR runs := runs + 1; END_PROGRAM";
    let text = program(helper, "seen : INT;", "Helper(); seen := Helper.runs;");
    assert_runs(&text, 2, "seen=2 Helper.runs=2");
    assert_eq!(warnings(&text), ["the program `Other` never runs"]);
    assert_runs(&text.replace("Main", "First"), 2, "First.seen=2 Helper.runs=2 Other.runs=2");
}

#[test]
fn var_config_gives_an_instance_its_addresses_and_values() {
    let text = "PROGRAM Count VAR n AT %M* : INT; step : INT; END_VAR n := n + step; END_PROGRAM
        CONFIGURATION Plant RESOURCE Cpu ON PLC PROGRAM a : Count; PROGRAM b : Count; END_RESOURCE
        VAR_CONFIG Cpu.a.n AT %MW0 : INT; Cpu.b.n AT %MW0 : INT; Cpu.a.step : INT := 1; b.step : INT := 10; END_VAR END_CONFIGURATION";
    assert_runs(text, 2, "%MW0=22");
    assert_refused(
        &text.replace("Cpu.b.n AT %MW0 : INT;", ""),
        "`b.n` is at %M*, and nothing completes the address",
    );
    assert_refused(&text.replace("a.step : INT", "a.step : REAL"), "`a.step` is INT, not REAL");
}

#[test]
fn a_program_that_is_apart_has_an_entry_and_no_task() {
    let text =
        program("PROGRAM Halt VAR runs : INT; END_VAR runs := runs + 1; END_PROGRAM", "", "");
    let compiled = compile(
        &parse_text("p.st", &text),
        &Options { apart: vec!["halt".into()], ..Options::default() },
    )
    .unwrap();
    let mut memory = compiled.program.memory();
    for entry in [compiled.scan, compiled.apart[0], compiled.scan] {
        compiled.program.run(entry, &mut memory, 0, &mut takt_vm::NoHost).unwrap();
    }
    assert_eq!(memory.data()[compiled.variable("Halt.runs").unwrap().offset], 1);
}
