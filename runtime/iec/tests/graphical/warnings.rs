//! What runs, but is unlikely to be what its author meant, is pointed out by name and place.

use takt_iec::syntax::Dialect;

use super::sheet::{RAIL, Sheet, compile, load, refusal, wires};

/// Each of `expected` is a part of one warning, and there is no other.
#[track_caller]
fn assert_warns(file: &str, expected: &[&str]) {
    let dialect = Some(Dialect::Matiec);
    let project = load(file, dialect);
    let warnings = compile(&project, dialect).unwrap().warnings;
    let found: Vec<_> = warnings
        .iter()
        .map(|fault| format!("{}: {}", project.sources.describe_briefly(fault.at), fault.message))
        .collect();
    let is_found = |part: &&str| found.iter().any(|line| line.contains(part));
    assert!(found.len() == expected.len() && expected.iter().all(is_found), "{found:#?}");
}

#[test]
fn a_loose_pin_warns_unless_it_is_optional() {
    let cases = [
        ("AND", "IN1 IN2", "IN3", "OUT", Some("its input `IN3`, so it is left out")),
        ("MOVE", "IN", "EN", "OUT", Some("its `EN`, so it is always enabled")),
        ("t:TON", "IN", "PT", "Q", Some("network 1, block `t` (id 2): nothing is wired to its")),
        ("c:CTU", "CU", "PV", "Q", Some("its input `PV`")),
        ("s:SR", "S1", "R", "Q1", None),
    ];
    for (call, wired, loose, output, warning) in cases {
        let (mut sheet, nowhere) = (Sheet::new(), (99, ""));
        let pins: Vec<_> =
            wired.split(' ').map(|pin| (pin, RAIL)).chain([(loose, nowhere)]).collect();
        let block = sheet.block(call, &pins, &[output]);
        sheet.coil("q", "", &[(block, output)]);
        let file = sheet.file("LD", "q t:TON c:CTU s:SR").replace(&wires(&[nowhere]), &wires(&[]));
        assert_warns(&file, warning.as_slice());
    }
}

#[test]
fn the_end_of_what_feeds_nothing_warns() {
    let mut sheet = Sheet::new();
    let first = sheet.contact("a", "", &[RAIL]);
    let last = sheet.contact("b", "", &[first]);
    sheet.wired("rightPowerRail", "", &[last], "");
    sheet.read("c");
    let expected = ["contact `b` (id 3): it feeds nothing", "`c` (id 5): it feeds nothing"];
    assert_warns(&sheet.file("LD", "a b c"), &expected);
}

#[test]
fn a_block_must_be_drawn_as_its_instance_is_declared() {
    let mut sheet = Sheet::new();
    let time = sheet.read("T#1s");
    sheet.block("t:TOF", &[("IN", RAIL), ("PT", time)], &["Q"]);
    assert_warns(&sheet.file("LD", "t:tof"), &[]);
    let refusal = refusal(&sheet.file("LD", "t:TON"));
    assert!(
        refusal.contains("(id 3): it is drawn as TOF, but `t` is declared as TON"),
        "{refusal}"
    );
}

#[test]
fn a_double_coil_warns_but_set_and_reset_do_not() {
    let file = |first, second| {
        let mut sheet = Sheet::new();
        sheet.at(0, 100).coil("q", first, &[RAIL]);
        sheet.at(0, 200).coil("Q", second, &[RAIL]);
        sheet.file("LD", "q")
    };
    assert_warns(&file("", ""), &["(id 3): it overwrites coil `q` (id 2) of network 1"]);
    assert_warns(&file("storage='set'", "storage='reset'"), &[]);
}

#[test]
fn a_second_coil_warns_unless_a_jump_always_skips_it() {
    let file = |label_y, is_conditional| {
        let mut sheet = Sheet::new();
        sheet.at(0, 100).coil("q", "", &[RAIL]);
        let power = if is_conditional { sheet.at(0, 200).contact("q", "", &[RAIL]) } else { RAIL };
        sheet.at(100, 200).wired("jump", "label='Over'", &[power], "");
        sheet.at(0, 400).coil("q", "", &[RAIL]);
        sheet.at(0, label_y).add("label", "label='Over'", "");
        sheet.file("LD", "q")
    };
    assert_warns(&file(300, false), &["it overwrites coil `q`"]);
    assert_warns(&file(500, true), &["it overwrites coil `q`"]);
    assert_warns(&file(500, false), &[]);
}

#[test]
fn a_coil_on_an_input_and_two_names_for_an_output_warn() {
    let mut sheet = Sheet::new();
    sheet.coil("a", "", &[RAIL]);
    let file = |a: &str, b: &str| {
        (sheet.file("LD", "a b").replace("name='a'", &format!("name='a' address='{a}'")))
            .replace("name='b'", &format!("name='b' address='{b}'"))
    };
    assert_warns(&file("%QX0.0", "%QX0.1"), &[]);
    assert_warns(&file("%IX0.0", "%QX0.0"), &["coil `a` (id 2): it writes the input %IX0.0"]);
    assert_warns(&file("%QX0.0", "%QX0.0"), &["`b` and `a` are both at %QX0.0"]);
}

#[test]
fn a_leg_that_is_off_its_convergence_warns_but_a_last_step_does_not() {
    let file = |joined: usize| {
        let mut sheet = Sheet::new();
        let first = sheet.step("First", &[]);
        let go = sheet.transition("q", first);
        let fork = sheet.wired("simultaneousDivergence", "", &[go], "");
        let legs = ["Heat", "Mix", "Vent"].map(|name| sheet.step(name, &[fork]));
        let join = sheet.wired("simultaneousConvergence", "", &legs[..joined], "");
        let done = sheet.transition("q", join);
        sheet.step("Last", &[done]);
        sheet.file("SFC", "q")
    };
    assert_warns(&file(3), &[]);
    assert_warns(&file(2), &["step `Vent` (id 7): nothing leaves it"]);
}

#[test]
fn an_error_in_an_inline_condition_names_its_transition() {
    for (condition, name) in [("hott", "transition `hott` (id 3)"), ("", "transition (id 3)")] {
        let mut sheet = Sheet::new();
        let first = sheet.step("First", &[]);
        let transition = sheet.transition(condition, first);
        sheet.jump_to_step("First", transition);
        let refusal = refusal(&sheet.file("SFC", "hot"));
        assert!(refusal.contains(name), "{refusal}");
    }
}
