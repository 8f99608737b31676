use super::*;

const COUNTER: &str = "FUNCTION_BLOCK Counter
    VAR_INPUT step : INT := 1; END_VAR VAR_OUTPUT count : INT; END_VAR VAR_TEMP fresh : INT := 5; END_VAR
    fresh := fresh + 1; count := count + step + fresh - 6;
    ACTION Clear: count := 0; END_ACTION
    END_FUNCTION_BLOCK";

#[test]
fn each_instance_keeps_its_inputs_and_its_state() {
    let body = "a(); IF b.count = 0 THEN b(step := 10); ELSE b(); END_IF; c(count => copy); d.step := 4; d();";
    let text = program(
        COUNTER,
        "a, b, d : Counter; c : Counter := (step := 2, count := 100); copy : INT;",
        body,
    );
    assert_runs(&text, 3, "a.count=3 b.count=30 copy=106 d.count=12");
}

#[test]
fn instances_lie_in_arrays_structures_and_in_outs() {
    let declarations = format!(
        "{COUNTER} TYPE Station : STRUCT parts : Counter; END_STRUCT END_TYPE
        FUNCTION_BLOCK Twice VAR_IN_OUT inner : Counter; END_VAR inner(); inner(); END_FUNCTION_BLOCK"
    );
    let body =
        "FOR i := 1 TO 3 DO line[i].parts(step := i); END_FOR; twice(inner := line[2].parts);
        i := 3; line[i].parts(count => i, count => last);";
    let text = program(
        &declarations,
        "line : ARRAY[1..3] OF Station; twice : Twice; i, last : INT;",
        body,
    );
    assert_runs(&text, 1, "line[1].parts.count=1 line[2].parts.count=6 last=6");
}

#[test]
fn an_action_is_called_from_inside_or_outside() {
    let text = format!(
        "PROGRAM Main VAR a : Counter; n : INT; END_VAR a(); IF a.count = 3 THEN a.Clear(); Note(); END_IF;
        ACTION Note: n := n + 1; RETURN; n := 0; END_ACTION END_PROGRAM {COUNTER}"
    );
    assert_runs(&text, 7, "a.count=1 n=2");
}

#[test]
fn an_edge_input_is_true_for_one_call() {
    let edges = "FUNCTION_BLOCK Edges VAR_INPUT up : BOOL R_EDGE; down : BOOL F_EDGE; END_VAR VAR_OUTPUT rises, falls : INT; END_VAR
        IF up THEN rises := rises + 1; END_IF; IF down THEN falls := falls + 1; END_IF; END_FUNCTION_BLOCK";
    let text = program(
        edges,
        "e : Edges; n : INT;",
        "e(up := n MOD 4 < 2, down := n MOD 4 < 2); n := n + 1;",
    );
    assert_runs(&text, 6, "e.rises=2 e.falls=1 e.up=TRUE");
}

#[test]
fn a_block_that_is_not_enabled_does_not_run() {
    let body = "n := n + 1; copy := -1; a(EN := n < 3, count => copy, ENO => ran); timer(EN := n < 3, IN := TRUE); timer_ran := timer.ENO;";
    let text =
        program(COUNTER, "a : Counter; timer : TON; n, copy : INT; ran, timer_ran : BOOL;", body);
    assert_runs(&text, 2, "a.count=2 copy=2 ran=TRUE timer_ran=TRUE");
    assert_runs(&text, 4, "a.count=2 copy=-1 ran=FALSE timer_ran=FALSE");
    assert_values(
        &after(&compiled_for(Some(Dialect::Matiec), &text), 4),
        "a.count=2 copy=2 ran=FALSE",
    );
}

#[test]
fn a_declared_enable_is_obeyed_by_matiec_only() {
    let block = "FUNCTION_BLOCK Own VAR_INPUT EN : BOOL; END_VAR VAR_OUTPUT runs : INT; END_VAR runs := runs + 1; END_FUNCTION_BLOCK";
    let text = program(block, "own : Own;", "own(EN := FALSE); own(EN := TRUE);");
    assert_runs(&text, 1, "own.runs=2");
    assert_values(&after(&compiled_for(Some(Dialect::Matiec), &text), 1), "own.runs=1");
}

#[test]
fn the_standard_blocks_see_the_scans_clock_and_take_codesyss_names() {
    let body = "delay(IN := TRUE, PT := T#30ms); pulses(CU := delay.Q, RESET := FALSE, PV := 1); latch(SET1 := pulses.Q);";
    let text = program("", "delay : TON; pulses : CTU; latch : SR;", body);
    assert_runs(&text, 3, "delay.Q=FALSE latch.Q1=FALSE");
    assert_runs(&text, 4, "delay.Q=TRUE pulses.CV=1 latch.Q1=TRUE");
}

#[test]
fn a_timer_on_oscats_clock_keeps_time_when_that_wraps() {
    let clock = "FUNCTION T_PLC_MS : DWORD T_PLC_MS := TIME_TO_DWORD(TIME()); END_FUNCTION";
    let body = "now := DWORD_TO_TIME(T_PLC_MS()); IF now - last >= T#1s THEN last := now; ticks := ticks + 1; END_IF;";
    let compiled = compiled(&program(clock, "now, last : TIME; ticks : INT;", body));
    let mut runner = Runner::new(&compiled);
    for half_seconds in 0..20 {
        runner.scan(Duration::from_millis((1 << 32) - 5000 + 500 * half_seconds)).unwrap();
    }
    assert_values(&runner, "ticks=10");
}
