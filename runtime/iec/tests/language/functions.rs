use super::*;

const SCALE: &str = "FUNCTION Scale : INT
    VAR_INPUT x : INT; gain : INT := 10; END_VAR VAR_OUTPUT is_high : BOOL; END_VAR VAR calls : INT := 1; END_VAR
    calls := calls + 1; Scale := x * gain + calls - 2; is_high := Scale > 50;
    END_FUNCTION";

#[test]
fn a_function_takes_inputs_by_position_or_name_and_starts_afresh() {
    let body = "a := Scale(2, 3); b := Scale(gain := 4, x := 20, is_high => high); c := Scale(x := 1, NOT is_high => low);
        d := Scale(Scale(1, 2), Scale(1, 3)) + Scale(7);";
    let text = program(SCALE, "a, b, c, d : INT; high, low : BOOL;", body);
    assert_runs(&text, 2, "a=6 b=80 c=10 d=76 high=TRUE low=TRUE");
}

#[test]
fn a_function_returns_strings_and_structures() {
    let declarations = "TYPE Pair : STRUCT a : INT := 9; b : INT; END_STRUCT END_TYPE
        FUNCTION Make : Pair VAR_INPUT b : INT; END_VAR Make.b := b; END_FUNCTION
        FUNCTION Twice : STRING[8] VAR_INPUT s : STRING[4]; END_VAR Twice := CONCAT(s, s); END_FUNCTION";
    let body =
        "pair := Make(1); sum := Make(2).b + Make(3).b; text := CONCAT(Twice('ab'), Twice('c'));";
    assert_runs(
        &program(declarations, "pair : Pair; sum : INT; text : STRING;", body),
        1,
        "pair.a=9 pair.b=1 sum=5 text=ababcc",
    );
}

#[test]
fn a_static_variable_is_kept_and_a_local_may_start_from_an_input() {
    let next = "FUNCTION Next : INT VAR_INPUT by : INT; END_VAR VAR twice : INT := by * 2; END_VAR VAR_STAT total : INT := 100; END_VAR
        total := total + twice; Next := total; END_FUNCTION";
    assert_runs(&program(next, "n : INT;", "Next(1); n := Next(2);"), 2, "n=112 Next.total=112");
}

#[test]
fn a_variable_may_share_a_functions_name_and_a_function_may_replace_a_standard_one() {
    let own = "FUNCTION LEN : INT VAR_INPUT s : STRING; END_VAR LEN := -1; END_FUNCTION";
    assert_runs(
        &program(own, "max, len : INT;", "max := MAX(max, 3); len := LEN('abc');"),
        1,
        "max=3 len=-1",
    );
}

#[test]
fn a_function_that_is_not_enabled_gives_zero() {
    let checked = "FUNCTION Root : INT VAR_INPUT x : INT; END_VAR IF x < 0 THEN ENO := FALSE; END_IF; Root := 1; END_FUNCTION";
    let body = "a := Scale(EN := FALSE, x := 1, ENO => ran_a); b := ADD(EN := TRUE, IN1 := 1, IN2 := 2, ENO => ran_b);
        c := DIV(IN1 := b, IN2 := a, ENO => ran_c); Root(x := -1, ENO => ran_d); Root(x := 1, ENO => ran_e);";
    let variables = "a, b, c : INT := 5; ran_a, ran_c, ran_d : BOOL := TRUE; ran_b, ran_e : BOOL;";
    let text = program(&format!("{SCALE} {checked}"), variables, body);
    assert_runs(&text, 1, "a=0 ran_a=FALSE b=3 ran_b=TRUE c=0 ran_c=FALSE ran_d=FALSE ran_e=TRUE");
}

#[test]
fn an_open_array_takes_the_bounds_of_what_it_is_given() {
    let declarations = "FUNCTION Sum : DINT VAR_INPUT values : ARRAY[*] OF INT; END_VAR VAR i : DINT; END_VAR
            FOR i := LOWER_BOUND(values, 1) TO UPPER_BOUND(values, 1) DO Sum := Sum + values[i]; END_FOR; END_FUNCTION
        FUNCTION Pass : DINT VAR_IN_OUT values : ARRAY[*] OF INT; END_VAR Pass := Sum(values); END_FUNCTION
        FUNCTION Mark VAR_IN_OUT grid : ARRAY[*, *] OF INT; END_VAR VAR_INPUT column : INT; END_VAR grid[2, column] := 7; END_FUNCTION";
    let variables = "short : ARRAY[-1..1] OF INT := [1, 2, 3]; long : ARRAY[5..9] OF INT := [5(10)]; grid : ARRAY[1..3, 0..1] OF INT; a, b : DINT;";
    assert_runs(
        &program(declarations, variables, "a := Sum(short); b := Pass(long); Mark(grid, 1);"),
        1,
        "a=6 b=50 grid[2,1]=7",
    );
    assert!(trap(&program(declarations, variables, "Mark(grid, 2);")).1.contains("index"));
}
