use takt_iec::check;

use super::*;

#[test]
fn every_error_comes_at_once_with_its_place_and_none_follows_from_another() {
    let text = "PROGRAM Main
VAR speed : INT; motor : Motr; delay : TON; END_VAR
sped := 1;
motor.run := TRUE; speed := motor.speed + 1;
IF speed THEN delay(IN := TRUE, PTT := T#1s); END_IF;
speed := 1.5;
END_PROGRAM
FUNCTION_BLOCK Motor END_FUNCTION_BLOCK";
    assert_eq!(
        errors(text),
        [
            "p.st:2:26: there is no type or function block `Motr` (did you mean `Motor`?)",
            "p.st:3:1: `sped` is not declared (did you mean `speed`?)",
            "p.st:5:4: BOOL is needed here, not INT (convert it: `INT_TO_BOOL(...)`)",
            "p.st:5:33: `TON` has no input `PTT` (did you mean `PT`?)",
            "p.st:6:10: INT is needed here, not the number 1.5",
        ]
    );
}

#[test]
fn a_wrong_statement_is_refused_with_its_cause() {
    let declarations = "TYPE Mode : (Off, Auto); Door : (Off, Open); END_TYPE VAR_GLOBAL CONSTANT LIMIT_HIGH : INT := 9; END_VAR
        FUNCTION Add2 : INT VAR_INPUT a, b : INT; END_VAR END_FUNCTION
        FUNCTION_BLOCK Filler VAR_IN_OUT n : INT; END_VAR END_FUNCTION_BLOCK";
    let variables = "n : INT; d : DINT; x : REAL; s : STRING; t : TIME; delay : TON; mode : Mode; table : ARRAY[1..3] OF INT; fill : Filler;";
    for (body, cause) in [
        (
            "n := d;",
            "INT cannot hold every value of DINT (convert it, if that is meant: `DINT_TO_INT(...)`)",
        ),
        ("n := x;", "INT is needed here, not REAL"),
        ("n := 40000;", "40000 does not fit INT"),
        ("t := 500;", "a time has a unit"),
        ("s := s + 'a';", "join strings with `CONCAT`"),
        ("x := x MOD 2;", "`MOD` does not take REAL and the number 2"),
        ("n := n / 0;", "division by zero"),
        ("n = 5;", "assign with `:=`"),
        ("mode := Door#Open;", "Mode is needed here, not Door"),
        ("n := Off;", "several enums have the value `Off`"),
        ("LIMIT_HIGH := 1;", "this is a constant"),
        ("delay.Q := TRUE;", "only the inputs of an instance"),
        ("delay(Q := TRUE);", "write `Q => variable`"),
        ("TON(IN := TRUE);", "`TON` is a type, not a variable"),
        ("n := delay(IN := TRUE);", "gives no value"),
        ("table[4] := 1;", "index 4 is outside 1..3"),
        ("table[1, 1] := 1;", "does not have 2 dimensions"),
        ("n.16 := TRUE;", "INT has no bit number 16"),
        ("n := Add2(1);", "`Add2` takes 2 inputs, not 1"),
        ("n := Add2(a := 1, a := 2);", "`a` is given twice"),
        ("n := LIMIT(1, 2);", "`LIMIT` takes 3 inputs, not 2"),
        ("n := LEN(n);", "takes a string"),
        ("x := SQR(x);", "did you mean `SQRT`?"),
        ("fill();", "needs a variable for its in-out `n`"),
        ("fill(n := 1);", "a variable is needed here"),
        ("fill(n := d);", "a variable of type INT is needed here"),
        ("fill(n := LIMIT_HIGH);", "this is a constant"),
        ("CASE n OF n: ; END_CASE;", "a CASE label must be constant"),
        ("FOR x := 1 TO 2 DO END_FOR;", "FOR counts in an integer variable"),
        ("EXIT;", "outside any loop"),
        ("JMP inside; IF TRUE THEN inside: n := 1; END_IF;", "no label `inside`"),
    ] {
        assert_refused(&program(declarations, variables, body), cause);
    }
}

#[test]
fn a_wrong_declaration_is_refused_with_its_cause() {
    for (declarations, variables, cause) in [
        ("", "a : INT; A : BOOL;", "`A` is declared twice (the first is at p.st:1:18)"),
        ("", "n : INT; a : ARRAY[1..n] OF INT;", "a bound must be constant"),
        ("", "a : ARRAY[2..1] OF INT;", "the range 2..1 is empty"),
        ("", "a : ARRAY[1..2] OF INT := [1, 2, 3];", "one too many"),
        ("", "a : INT(0..9) := 10;", "10 does not fit INT(0..9)"),
        ("", "a AT %IX0.0 : INT;", "%IX0.0 has 1 bit, which does not suit INT"),
        ("", "END_VAR VAR_EXTERNAL a : INT;", "no VAR_GLOBAL declares it"),
        ("VAR_GLOBAL a : DINT; END_VAR", "END_VAR VAR_EXTERNAL a : INT;", "the global is DINT"),
        (
            "VAR_GLOBAL CONSTANT a : INT := b; b : INT := a; END_VAR",
            "n : INT := a;",
            "in terms of itself",
        ),
        (
            "FUNCTION_BLOCK Nest VAR inner : Nest; END_VAR END_FUNCTION_BLOCK",
            "a : Nest;",
            "in terms of itself",
        ),
    ] {
        assert_refused(&program(declarations, variables, ""), cause);
    }
}

#[test]
fn what_may_lose_a_sign_or_digits_gets_a_warning() {
    let body = "u := n; x := long; w := n; long := x; long := n; s := 'abc';";
    assert_eq!(
        warnings(&program(
            "",
            "n : INT; u : UINT; w : WORD; x : REAL; long : LREAL; s : STRING[2];",
            body
        )),
        [
            "UINT cannot hold every value of INT",
            "REAL cannot hold every value of LREAL",
            "the text is too long for STRING[2], and is cut"
        ]
    );
}

const UNSUPPORTED: &str = "FUNCTION_BLOCK Valve METHOD Open END_METHOD END_FUNCTION_BLOCK
    FUNCTION_BLOCK Native {{ int x = 0; }} END_FUNCTION_BLOCK
    FUNCTION Even : BOOL VAR_INPUT n : INT; END_VAR Even := Odd(n - 1); END_FUNCTION
    FUNCTION Odd : BOOL VAR_INPUT n : INT; END_VAR Odd := Even(n - 1); END_FUNCTION
    FUNCTION_BLOCK Line VAR inlet : Valve; END_VAR END_FUNCTION_BLOCK";

#[test]
fn what_is_not_supported_is_refused_by_name_and_only_if_it_is_used() {
    assert_runs(&program(UNSUPPORTED, "n : INT;", "n := 1;"), 1, "n=1");
    assert_refused(&program(UNSUPPORTED, "line : Line;", ""), "object orientation (`METHOD");
    assert_refused(&program(UNSUPPORTED, "c : Native;", "c();"), "inline C");
    assert_refused(
        &program(UNSUPPORTED, "", "Even(2);"),
        "recursion is not supported: `Even` calls itself through `Odd`",
    );

    let with_global = program(&format!("{UNSUPPORTED} VAR_GLOBAL spare : Valve; END_VAR"), "", "");
    assert!(
        warnings(&with_global)[0]
            .starts_with("the unused global `spare` is left out: object orientation")
    );
}

#[test]
fn a_check_gives_a_verdict_on_every_pou() {
    let verdicts = check(&parse_text("p.st", &program(UNSUPPORTED, "", "")), &Options::default());
    let accepted = verdicts.pous.iter().filter(|pou| pou.is_accepted).map(|pou| pou.name.as_str());
    assert_eq!((accepted.collect::<Vec<_>>(), verdicts.pous.len()), (vec!["Main"], 6));
    assert!(
        verdicts.pous[5].diagnostics[0]
            .message
            .starts_with("it uses `Valve`, which is refused: object orientation")
    );
    assert!(!verdicts.are_good());
}
