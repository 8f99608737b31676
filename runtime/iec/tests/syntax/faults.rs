use takt_iec::limits::{MAX_ERRORS, MAX_EXPRESSION_DEPTH, MAX_NESTING};
use takt_iec::parse_text;

use crate::faults;

#[test]
fn every_error_is_reported_once_at_its_place() {
    let text = "PROGRAM p
VAR
  a INT;
  b : INT
  if : BOOL;
END_VAR
IF a > THEN
  b = 1;
END_IF;
b := (1 + 2;
WHILE a DO
  b := 1
END_WHILE;
END_FOR;
IF a THEN b := 2;
END_PROGRAM
FUNCTION f : INT f := 1; END_FUNCTION";
    let project = parse_text("test.st", text);
    assert_eq!(
        faults(&project),
        [
            "3:5 expected `:`, found `INT`",
            "4:10 a `;` is missing here",
            "5:3 `if` is a keyword, so it cannot be a name",
            "7:8 expected a value, found `THEN`",
            "8:5 `=` compares; assign with `:=`",
            "10:12 expected `)`, found `;`",
            "12:9 a `;` is missing here",
            "14:1 this `END_FOR` belongs to no open statement",
            "16:1 expected `END_IF` for the `IF` of line 15, found `END_PROGRAM`",
        ]
    );
    assert!(project.pou("F").unwrap().diagnostics.is_empty());
}

#[test]
fn what_is_unsupported_is_refused_by_name_in_its_own_pou() {
    for (pou, cause) in [
        ("FUNCTION_BLOCK x EXTENDS y VAR a : INT; END_VAR END_FUNCTION_BLOCK", "`EXTENDS`"),
        ("FUNCTION_BLOCK x METHOD m : INT m := 1; END_METHOD END_FUNCTION_BLOCK", "`METHOD`"),
        ("FUNCTION_BLOCK x END_FUNCTION_BLOCK METHOD m END_METHOD", "`METHOD`"),
        ("FUNCTION_BLOCK x THIS^.a := 1; END_FUNCTION_BLOCK", "`THIS`"),
        ("INTERFACE x METHOD m END_METHOD END_INTERFACE", "`INTERFACE`"),
        ("FUNCTION_BLOCK x {{ int a; if (a) { b(); } }} END_FUNCTION_BLOCK", "inline C"),
        ("FUNCTION_BLOCK x {SetFbVar(OUT, 1)} END_FUNCTION_BLOCK", "inline C"),
        ("FUNCTION_BLOCK x {IF defined (a)} a := 1; END_FUNCTION_BLOCK", "conditional compilation"),
        ("FUNCTION_BLOCK x a := 1;", "expected `END_FUNCTION_BLOCK`"),
    ] {
        let project = parse_text("test.st", &format!("{pou}\nPROGRAM p END_PROGRAM"));
        let own = &project.pou("x").unwrap().diagnostics;
        assert!(own.len() == 1 && own[0].message.contains(cause), "{pou}: {own:?}");
        assert!(faults(&project).len() == 1 && project.pou("p").is_some(), "{pou}");
    }
}

#[test]
fn nesting_is_refused_just_past_its_limits() {
    let refusals =
        |body: String| faults(&parse_text("test.st", &format!("PROGRAM p {body} END_PROGRAM")));
    let brackets = |n| refusals(format!("a := {}1{};", "(".repeat(n), ")".repeat(n)));
    let chain = |n: usize| refusals(format!("a := 1{};", " + 1".repeat(n - 1)));
    let branches = |n| refusals(format!("{}{}", "IF a THEN ".repeat(n), "END_IF;".repeat(n)));
    assert_eq!(
        [brackets(MAX_NESTING), chain(MAX_EXPRESSION_DEPTH), branches(MAX_NESTING)].concat(),
        [""; 0]
    );
    for found in [
        brackets(MAX_NESTING + 1),
        chain(MAX_EXPRESSION_DEPTH + 1),
        branches(MAX_NESTING + 1),
        branches(5000),
    ] {
        assert!(found[0].contains("limit") && found.len() <= MAX_ERRORS + 1, "{found:?}");
    }
}

#[test]
fn shared_declarations_cannot_multiply_without_end() {
    let text = format!(
        "TYPE t : {} x : INT; {} END_TYPE",
        "STRUCT a, b, c, d : ".repeat(30) + "STRUCT",
        "END_STRUCT;".repeat(31)
    );
    assert!(faults(&parse_text("test.st", &text))[0].contains("too many variables"));
}

#[test]
fn a_file_that_is_cut_off_anywhere_is_never_taken_for_whole() {
    let text = "PROGRAM p VAR a : ARRAY[1..2] OF INT := [1, 2]; END_VAR (* ä *) {x}
        CASE a[1] OF 1: FOR i := 1 TO 2 DO REPEAT s := 'é'; UNTIL t > T#1s END_REPEAT; END_FOR; END_CASE; END_PROGRAM";
    assert_eq!(faults(&parse_text("test.st", text)), [""; 0]);
    for (end, _) in text.char_indices().skip(1) {
        assert!(!faults(&parse_text("test.st", &text[..end])).is_empty(), "{}", &text[..end]);
    }
}
