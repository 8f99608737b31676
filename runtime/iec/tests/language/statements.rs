use super::*;

#[test]
fn a_for_loop_counts_either_way_and_leaves_its_counter_past_the_end() {
    let body = "FOR i := 1 TO 3 DO up := up + i; END_FOR;
        FOR j := 10 TO 1 BY step DO down := down + j; END_FOR;
        FOR k := 5 TO 1 DO never := 1; END_FOR;";
    let text = program("", "i, j, k, up, down, never : INT; step : INT := -4;", body);
    assert_runs(&text, 1, "up=6 i=4 down=18 j=-2 never=0 k=5");
}

#[test]
fn a_for_loop_ends_at_the_edge_of_its_counters_type() {
    let body = "FOR b := 0 TO 255 DO a1 := a1 + 1; END_FOR;
        FOR b := 250 TO end BY 2 DO a2 := a2 + 1; END_FOR;
        FOR u := 3 TO 0 BY -1 DO a3 := a3 + 1; END_FOR;
        FOR b := 253 TO end BY one DO a4 := a4 + 1; END_FOR;";
    let text = program(
        "",
        "b : USINT; end : USINT := 255; one : USINT := 1; u : UDINT; a1, a2, a3, a4 : INT;",
        body,
    );
    assert_runs(&text, 1, "a1=256 a2=3 a3=4 a4=3");
}

#[test]
fn exit_continue_return_and_jumps_go_where_they_should() {
    let body = "FOR i := 1 TO 10 DO
            IF i MOD 2 = 0 THEN CONTINUE; END_IF;
            WHILE TRUE DO EXIT; END_WHILE;
            IF i > 6 THEN EXIT; END_IF;
            odd := odd + i;
        END_FOR;
        REPEAT once := once + 1; UNTIL TRUE END_REPEAT;
        again: passes := passes + 1;
        IF passes < 3 THEN JMP again; END_IF;
        RETURN;
        passes := 0;";
    assert_runs(&program("", "i, odd, once, passes : INT;", body), 1, "odd=9 once=1 passes=3");
}

#[test]
fn a_case_takes_lists_ranges_constants_and_enums() {
    let declarations = "TYPE Phase : (Idle, Run); Door : (Idle, Open); END_TYPE VAR_GLOBAL CONSTANT LAST : INT := 6; END_VAR";
    let body = "FOR i := 0 TO 7 DO
            CASE i OF 1, 3: odd := odd + 1; 4..LAST: high := high + 1; ELSE other := other + 1; END_CASE;
        END_FOR;
        CASE phase OF Idle: phase := Run; Phase.Run: door := Door#Open; END_CASE;
        was_idle := Idle = door;";
    let text = program(
        declarations,
        "i, odd, high, other : INT; phase : Phase; door : Door; was_idle : BOOL;",
        body,
    );
    assert_runs(&text, 1, "odd=2 high=3 other=3 phase=Run door=Idle was_idle=TRUE");
    assert_runs(&text, 2, "door=Open was_idle=FALSE");
}

#[test]
fn set_reset_and_chained_assignments_write_their_targets() {
    let body = "latch S= n = 0; latch R= n = 2; n := n + 1; a := b := n * 2;";
    let text = program("", "latch : BOOL; n, a, b : INT;", body);
    assert_runs(&text, 2, "latch=TRUE a=4 b=4");
    assert_runs(&text, 3, "latch=FALSE");
}

#[test]
fn a_trap_names_its_line_and_cause() {
    let variables =
        "n : INT; i : INT := 4; table : ARRAY[1..3] OF INT; percent : INT(0..100); x : REAL;";
    for (statement, cause) in [
        ("n := 1 / n;", "division by zero"),
        ("x := 1.0 / x;", "division by zero"),
        ("table[i] := 1;", "index 4 is outside 1..3"),
        ("percent := i * 30;", "120 is outside the range 0..100"),
        ("WHILE TRUE DO n := 1; END_WHILE;", "still running"),
    ] {
        let (line, message) = trap(&program("", variables, &format!("n := 0;\n{statement}")));
        assert!(line == 3 && message.contains(cause), "{statement}: line {line}, {message}");
    }
}
