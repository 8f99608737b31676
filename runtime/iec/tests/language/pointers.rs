use super::*;

#[test]
fn a_pointer_walks_its_variable_and_reads_it_as_any_type() {
    let variables = "text : STRING := 'abc'; x : REAL := 1.0; table : ARRAY[1..3] OF INT := [1, 2, 3]; raw : UDINT; third, second : INT;
        letter : POINTER TO BYTE; bits : REF_TO DWORD; number : POINTER TO INT; any : POINTER TO ARRAY[0..0] OF INT; i : INT := 1;";
    let body = "letter := ADR(text); WHILE letter^ <> 0 DO letter^ := letter^ - 32; letter := letter + 1; END_WHILE;
        bits := REF(x); raw := bits^; number := ADR(table[1]); third := number[2]; any := number; second := any^[i];";
    assert_runs(&program("", variables, body), 1, "text=ABC raw=1065353216 third=3 second=2");
}

#[test]
fn a_pointer_is_held_to_the_variable_that_it_points_into() {
    let variables = "table : ARRAY[0..2] OF INT; next : INT; p : POINTER TO ARRAY[0..32000] OF INT; n : POINTER TO INT; r : REFERENCE TO INT;";
    for (body, cause) in [
        ("p := ADR(table); p^[3] := 1;", "outside the variable"),
        ("n := ADR(next); n := n - 2; n^ := 1;", "outside the variable"),
        ("MEMSET(ADR(table), 0, SIZEOF(table) + 1);", "outside the variable"),
        ("next := n^;", "not set"),
        ("r := 1;", "not set"),
    ] {
        let (line, message) = trap(&program("", variables, body));
        assert!(line == 2 && message.contains(cause), "{body}: {message}");
    }
}

#[test]
fn a_reference_stands_for_what_it_is_aimed_at() {
    let bump = "FUNCTION Bump VAR_INPUT n : REFERENCE TO INT; END_VAR IF __ISVALIDREF(n) THEN n := n + 1; END_IF; END_FUNCTION";
    let body = "Bump(r); r REF= a; r := 5; Bump(r); r REF= b; Bump(r); Bump(b); c := r * 2;";
    assert_runs(&program(bump, "a, b, c : INT; r : REFERENCE TO INT;", body), 1, "a=6 b=2 c=4");
}

#[test]
fn an_instance_is_called_through_a_pointer_or_a_reference() {
    let declarations =
        "FUNCTION_BLOCK Tick VAR_OUTPUT n : INT; END_VAR n := n + 1; END_FUNCTION_BLOCK
        TYPE Handle : STRUCT own : REFERENCE TO Tick; END_STRUCT END_TYPE";
    let body = "p := ADR(tick); p^(); handle.own REF= tick; handle.own();";
    assert_runs(
        &program(declarations, "tick : Tick; p : POINTER TO Tick; handle : Handle;", body),
        1,
        "tick.n=2",
    );
}

#[test]
fn a_structure_points_to_its_own_kind() {
    let node = "TYPE Node : STRUCT value : INT; next : POINTER TO Node; END_STRUCT END_TYPE";
    let body = "a.next := ADR(b); p := ADR(a); WHILE p <> NULL DO sum := sum + p^.value; p := p^.next; END_WHILE;";
    assert_runs(
        &program(
            node,
            "a : Node := (value := 1); b : Node := (value := 2); p : POINTER TO Node; sum : INT;",
            body,
        ),
        1,
        "sum=3",
    );
}

#[test]
fn a_pointer_can_be_an_initial_value() {
    let declarations = "VAR_GLOBAL total : INT; to_total : POINTER TO INT := ADR(total); END_VAR
        FUNCTION_BLOCK Bump VAR_INPUT p : POINTER TO INT; END_VAR p^ := p^ + 1; END_FUNCTION_BLOCK";
    let text =
        program(declarations, "bump : Bump := (p := ADR(n)); n : INT;", "bump(); to_total^ := n;");
    assert_runs(&text, 2, "n=2 total=2");
}

#[test]
fn an_in_out_is_the_callers_variable() {
    let declarations = "FUNCTION Swap VAR_IN_OUT a, b : INT; END_VAR VAR t : INT; END_VAR t := a; a := b; b := t; END_FUNCTION
        FUNCTION Length : INT VAR_IN_OUT CONSTANT s : STRING; END_VAR Length := LEN(s); END_FUNCTION";
    let variables =
        "x : INT := 1; table : ARRAY[1..2] OF INT := [2, 3]; short : STRING[2] := 'ab'; n : INT;";
    let text = program(
        declarations,
        variables,
        "Swap(x, table[2]); n := Length('hello') + Length(short);",
    );
    assert_runs(&text, 1, "x=3 table[2]=1 n=7");
}
