use takt_iec::syntax::Section;

use super::*;

#[test]
fn types_hand_their_initial_values_down() {
    let types = "TYPE Limit : REAL := 2.5; Level : INT(10..20); Mode : (Fault := -1, Off := 0, Auto := Off + 4);
            Point : STRUCT x : Limit; y : INT := 7; END_STRUCT;
            Named EXTENDS Point : STRUCT name : STRING[4] := 'home'; END_STRUCT;
            Path : ARRAY[1..3] OF Point := [(y := 1), 2((x := 0.5))];
        END_TYPE";
    let variables = "level : Level; mode : Mode; auto_mode : Mode := Auto; number : INT := Mode#Auto; home : Named := (y := 9);
        path : Path; grid : ARRAY[0..1, 1..3] OF INT := [1, 2(5), 2(), 8]; rows : ARRAY[1..2, 1..2] OF INT := [[1], [3, 4]];";
    let expected = "level=10 mode=Off auto_mode=Auto number=4 home.x=2.5 home.y=9 home.name=home path[1].y=1 path[1].x=2.5
        path[3].x=0.5 path[3].y=7 grid[0,3]=5 grid[1,2]=0 grid[1,3]=8 rows[1,2]=0 rows[2,1]=3";
    assert_runs(&program(types, variables, ""), 0, expected);
}

#[test]
fn constants_may_come_later_and_from_each_other() {
    let text = "PROGRAM Main
        VAR table : ARRAY[1..COUNT] OF DINT; bytes : UINT := SIZEOF(table); copy : UINT := bytes + 1; tau : REAL := 2 * MATH.pi; END_VAR
        VAR CONSTANT COUNT : INT := MAX(SIZES[2], 2) * 2; END_VAR
        table[COUNT] := UPPER_BOUND(table, 1);
        END_PROGRAM
        TYPE Numbers : STRUCT pi : REAL := 3.25; END_STRUCT END_TYPE
        VAR_GLOBAL CONSTANT SIZES : ARRAY[1..2] OF INT := [1, 3]; MATH : Numbers; END_VAR";
    assert_runs(text, 1, "table[6]=6 bytes=24 copy=25 tau=6.5");
}

#[test]
fn arrays_and_structures_are_copied_and_a_union_shares_its_bytes() {
    let types = "TYPE Pair : STRUCT a, b : INT; END_STRUCT; Bits : UNION number : REAL; raw : UDINT; END_UNION END_TYPE
        {attribute 'pack_mode' := '1'} TYPE Packed : STRUCT a : BYTE; b : DINT; END_STRUCT END_TYPE";
    let variables = "one, other : ARRAY[1..2] OF Pair; i : INT := 2; bits : Bits; size : INT;";
    let body = "one[i].b := 5; other := one; one[i].b := 6; other[1] := one[i]; bits.number := 1.0; size := SIZEOF(Packed);";
    assert_runs(
        &program(types, variables, body),
        1,
        "other[2].b=5 other[1].b=6 bits.raw=1065353216 size=5",
    );
}

#[test]
fn names_are_found_in_any_case_and_globals_by_their_list_too() {
    let declarations = "VAR_GLOBAL Speed : INT := 3; END_VAR
        FUNCTION_BLOCK Doubler VAR_EXTERNAL SPEED : INT; END_VAR speed := speed * 2; END_FUNCTION_BLOCK";
    let text = program(
        declarations,
        "d : DOUBLER; delay : Tc2_Standard.TON;",
        "D(); p.speed := sPeEd + 1;",
    );
    assert_runs(&text, 1, "speed=7 p.Speed=7");
}

#[test]
fn all_that_name_one_address_share_it() {
    let declarations = "VAR_GLOBAL lamp AT %QX0.1 : BOOL; level AT %IW0 : INT := 12; END_VAR";
    let text = program(
        declarations,
        "start AT %IX0.0 : BOOL; same AT %IW0 : INT;",
        "%QX0.1 := start; %MW3 := %IW0 + 1;",
    );
    let compiled = compiled(&text);
    let mut runner = Runner::new(&compiled);
    runner.write("%IX0.0", "TRUE").unwrap();
    runner.scan(Duration::ZERO).unwrap();
    assert_values(&runner, "start=TRUE lamp=TRUE same=12");
    assert_eq!(compiled.variable("%MW3").map(|variable| runner.data()[variable.offset]), Some(13));
    assert_eq!(compiled.warnings, []);
}

#[test]
fn addresses_that_codesys_would_overlay_get_a_warning() {
    let warnings = warnings(&program(
        "",
        "status AT %MW0 : WORD; ready AT %MX1.2 : BOOL; other AT %MX2.0 : BOOL;",
        "",
    ));
    assert!(
        matches!(&warnings[..], [only] if only.starts_with("%MX1.2 and %MW0 are separate")),
        "{warnings:?}"
    );
}

#[test]
fn variables_are_listed_with_what_their_declarations_say() {
    let compiled = compiled(
        "FUNCTION_BLOCK Pump VAR_INPUT run : BOOL; END_VAR VAR RETAIN hours : REAL; END_VAR VAR delay : TON; END_VAR
            VAR_TEMP scratch : INT; END_VAR END_FUNCTION_BLOCK
        PROGRAM Main VAR pumps : ARRAY[1..2] OF Pump;
            {unit mm} level AT %IW2 : INT; END_VAR VAR RETAIN kept : CTU; END_VAR END_PROGRAM",
    );
    let listed = |path| compiled.variable(path).unwrap();
    let paths = compiled
        .variables
        .iter()
        .filter(|variable| !variable.is_generated)
        .map(|variable| &variable.path[5..]);
    let of_second = ["run", "hours", "delay.IN", "delay.PT", "delay.Q", "delay.ET"]
        .map(|name| format!("pumps[2].{name}"));
    assert_eq!(paths.skip(6).take(6).collect::<Vec<_>>(), of_second);
    assert_eq!(listed("main.pumps[1].run").section, Section::Input);
    assert!(
        listed("Main.pumps[2].hours").is_retained
            && listed("Main.kept.CV").is_retained
            && !listed("Main.level").is_retained
    );
    assert_eq!(listed("Main.level").address.as_ref().unwrap().to_string(), "%IW2");
    assert_eq!(
        (listed("Main.level").notes.pragmas[0].text.as_str(), listed("Main.level").at.line),
        ("unit mm", 4)
    );
    assert_eq!(compiled.instances[listed("Main.pumps[2].delay.Q").instance.unwrap()].pou, "TON");
}

#[test]
fn an_enum_with_the_attribute_is_written_by_name() {
    let types =
        "{attribute 'to_string'} TYPE Mode : (Off, Auto); END_TYPE TYPE Plain : (A, B); END_TYPE";
    let body = "named := TO_STRING(mode); number := TO_STRING(B);";
    assert_runs(
        &program(types, "mode : Mode := Auto; named, number : STRING;", body),
        1,
        "named=Auto number=1",
    );
}
