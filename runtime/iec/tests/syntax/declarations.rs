use takt_iec::syntax::{Initial, Notes, Section, TypeKind};

use crate::parsed;

fn summary(notes: &Notes) -> (Vec<&str>, &str) {
    (
        notes.pragmas.iter().map(|pragma| pragma.text.as_str()).collect(),
        notes.comment.as_deref().unwrap_or(""),
    )
}

#[test]
fn each_declaration_has_the_pragmas_and_the_comment_that_stand_by_it() {
    let project = parsed(
        "{attribute 'x' := '{;}'} TYPE Mode : (Off, // Nothing runs
           On {takt budget := T#1s}); END_TYPE
         PROGRAM p {takt always} // The program
         VAR // The block
           a : INT; {one} (* Beside *)
           // Above,
           // in two lines
           {two}
           b, c : INT;
           // Far above

           d : INT; {three} e {four} : INT;
         END_VAR END_PROGRAM",
    );
    let pou = &project.pous[0];
    assert_eq!(summary(&pou.notes), (vec!["takt always"], "The program"));
    let notes: Vec<_> = pou.variables.iter().map(|variable| summary(&variable.notes)).collect();
    let above = (vec!["two"], "Above, in two lines");
    assert_eq!(
        notes,
        [(vec!["one"], "Beside"), above.clone(), above, (vec!["three"], ""), (vec!["four"], "")]
    );
    assert_eq!(project.types[0].notes.attribute("X"), Some("{;}"));
    let TypeKind::Enum { values, .. } = &project.types[0].ty.kind else { panic!() };
    assert_eq!(summary(&values[0].notes), (vec![], "Nothing runs"));
    assert_eq!(summary(&values[1].notes), (vec!["takt budget := T#1s"], ""));
}

#[test]
fn every_tool_s_way_to_declare_is_read() {
    let project = parsed(
        "TYPE A : STRUCT n : INT := 1; s : STRING(8) END_STRUCT END_TYPE
         TYPE B EXTENDS A : STRUCT p : POINTER TO A; r : REFERENCE TO INT; END_STRUCT; END_TYPE
         TYPE E : DINT (X := 1, Y); F : (P, Q) BYTE := Q; S : INT(-5..5); U : UNION w : WORD; END_UNION END_TYPE
         VAR_GLOBAL RETAIN PERSISTENT g : INT; END_VAR
         function_block Public F2
         VAR_INPUT up : BOOL R_EDGE; on, step, type : INT; END_VAR
         VAR_IN_OUT any : ARRAY[*] OF INT; END_VAR
         VAR CONSTANT old : ARRAY[1..5] OF INT := 1, 2, 3(0); new : ARRAY[1..2] OF A := [2((n := 3))]; END_VAR
         VAR AT %QX0.1 : BOOL; v4 : INT AT %IW2 := 3; linked AT %I* : BOOL; t : Tc2_Standard.TON := (PT := T#1s); END_VAR
         END_FUNCTION_BLOCK
         ACTION Later: g := 1; END_ACTION
         CONFIGURATION c VAR_GLOBAL h : INT; END_VAR
           RESOURCE r ON PLC TASK t(INTERVAL := T#5ms, PRIORITY := 1); PROGRAM RETAIN i WITH t : p(a := h); END_RESOURCE
           VAR_CONFIG r.i.x AT %QW1 : INT := 4; END_VAR
         END_CONFIGURATION",
    );
    assert_eq!(project.types.len(), 6);
    assert!(project.globals[0].name.is("test") && project.globals[0].variables[0].is_retained);
    let (pou, variables) = (&project.pous[0], &project.pous[0].variables);
    assert!(pou.name.is("F2") && pou.actions[0].name.is("later"));
    assert!(
        variables[0].edge.is_some()
            && variables[3].name.is("type")
            && variables[4].section == Section::InOut
    );
    assert!(
        matches!(&variables[5].initial, Some(Initial::Array(items, _)) if items.len() == 3 && items[2].repeat.is_some())
    );
    let addresses =
        variables[7..10].iter().map(|it| format!("{} {}", it.name, it.address.as_ref().unwrap()));
    assert_eq!(addresses.collect::<Vec<_>>(), ["%QX0.1 %QX0.1", "v4 %IW2", "linked %I*"]);
    let configuration = &project.configurations[0];
    let program = &configuration.resources[0].programs[0];
    assert!(
        program.is_retained
            && program.arguments.len() == 1
            && configuration.settings[0].path.len() == 3
    );
}

#[test]
fn comments_nest_unless_one_would_never_end() {
    let statements = |body| parsed(&format!("PROGRAM p {body} END_PROGRAM")).pous[0].body.len();
    assert_eq!(statements("(* a := 1; (* b *) c := 1; *) d := 1; /* e := 1; */"), 1);
    assert_eq!(statements("a := 1;\n(*DBG: return (void *)&x;*)\n"), 1);
    assert_eq!(statements("(* a (* b *) c := 1; (* d *) e := 1;"), 2);
}
