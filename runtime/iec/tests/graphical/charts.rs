//! SFC, drawn and in text, in both dialects.

use takt_iec::syntax::Dialect::{self, Matiec, Standard};

use super::sheet::{RAIL, Sheet, check, check_project, load, pou, project_folder, st, wires};

#[track_caller]
fn check_text(dialect: Dialect, chart: &str, rows: &[&str]) {
    let text =
        format!("PROGRAM Main VAR go, a, b, q : BOOL; n, m : INT; END_VAR\n{chart}\nEND_PROGRAM");
    check_project(&load(&text, Some(dialect)), Some(dialect), rows);
}

/// `Work` has the association and lasts while `go` does. `Clear` resets `q` while `a` holds.
fn with_association(association: &str) -> String {
    format!(
        "INITIAL_STEP Idle: END_STEP
        TRANSITION FROM Idle TO Work := go; END_TRANSITION
        STEP Work: {association}; END_STEP
        TRANSITION FROM Work TO Idle := NOT go; END_TRANSITION
        TRANSITION FROM Idle TO Clear := a; END_TRANSITION
        STEP Clear: q(R); END_STEP
        TRANSITION FROM Clear TO Idle := NOT a; END_TRANSITION
        ACTION Count: n := n + 1; END_ACTION"
    )
}

#[test]
fn every_qualifier_in_both_dialects() {
    // A long stay in the step, a reset, a short stay, and a reset.
    let (go, clear) = ("01111000010000000", "00000010000000100");
    let expected = [
        ("", "01111000010000000"),
        ("N", "01111000010000000"),
        ("S", "01111100011111000"),
        ("L, T#20ms", "01100000010000000"),
        ("D, T#20ms", "00011000000000000"),
        ("P", "01000000010000000"),
        ("P1", "01000000010000000"),
        ("P0", "00000100001000000"),
        ("SD, T#20ms", "00011100000111000"),
        ("DS, T#20ms", "00011100000000000"),
        ("SL, T#20ms", "01100000011000000"),
    ];
    for (qualifier, q) in expected {
        let chart = with_association(&format!("q({qualifier})"));
        let (go, clear) = (format!("go: {go}"), format!("a: {clear}"));
        check_text(Matiec, &chart, &[&go, &clear, &format!("q {q}")]);
        // Here a transition takes effect in the next scan.
        check_text(Standard, &chart, &[&go, &clear, &format!("q 0{}", &q[..q.len() - 1])]);
    }
}

#[test]
fn a_chart_warns_until_its_dialect_is_named() {
    let text = "PROGRAM Main INITIAL_STEP Idle: END_STEP END_PROGRAM";
    let warnings = |dialect| load(text, dialect).all_diagnostics().count();
    assert_eq!([None, Some(Standard), Some(Matiec)].map(warnings), [1, 0, 0]);
}

#[test]
fn an_integer_takes_an_actions_state_as_a_number() {
    check_text(Matiec, &with_association("m(N)"), &["go: 0110", "m 0110"]);
}

#[test]
fn only_the_standard_gives_an_action_a_final_scan() {
    let go = "go: 011000";
    check_text(Matiec, &with_association("Count(N)"), &[go, "n 012222"]);
    check_text(Standard, &with_association("Count(N)"), &[go, "n 001233"]);
    check_text(Standard, &with_association("Count(P)"), &[go, "n 001222"]);
    check_text(Standard, &with_association("Count(P1)"), &[go, "n 001111"]);
    check_text(Standard, &with_association("Count(P0)"), &[go, "n 000011"]);
}

#[test]
fn of_two_true_alternatives_matiec_takes_both_unless_they_have_priorities() {
    let chart = |first: &str, second: &str| {
        format!(
            "INITIAL_STEP Idle: END_STEP STEP Left_: END_STEP STEP Right_: END_STEP
            TRANSITION {first} FROM Idle TO Left_ := go; END_TRANSITION
            TRANSITION {second} FROM Idle TO Right_:\nLD go\nANDN a\nEND_TRANSITION"
        )
    };
    let ranked = chart("(PRIORITY := 2)", "Named (PRIORITY := 1)");
    check_text(Matiec, &chart("", ""), &["go: 01", "Left_.X 01", "Right_.X 01"]);
    check_text(Matiec, &ranked, &["go: 01", "Left_.X 00", "Right_.X 01"]);
    check_text(Standard, &chart("", ""), &["go: 11", "Left_.X 01", "Right_.X 00"]);
    check_text(Standard, &ranked, &["go: 11", "Left_.X 00", "Right_.X 01"]);
}

#[test]
fn parallel_branches_wait_for_each_other() {
    let mixer = |dialect| takt_iec::load(&[project_folder("mixer")], dialect);
    let inputs = ["Start: 0100000", "Level: 0 0 0 80 80 80 80", "IsHot: 0000010"];
    let rows = [
        "Inlet 0110000",
        "Heater 0111100",
        "Filled.X 0001110",
        "Stirrer 0000001",
        "Batches 0000001",
    ];
    check_project(&mixer(None), None, &[&inputs[..], &rows].concat());
    let rows = ["Inlet 0011000", "Heater 0011110", "Heated.X 0000001", "Stirrer 0000000"];
    check_project(&mixer(Some(Standard)), Some(Standard), &[&inputs[..], &rows].concat());
}

#[test]
fn steps_have_budgets_and_say_what_they_wait_for() {
    let project = takt_iec::load(&[project_folder("mixer")], None);
    let step = |name| project.pous[0].steps.iter().find(|step| step.name.is(name)).unwrap();
    assert_eq!((step("Fill").budget, step("Heat").budget), (Some(30_000_000_000), None));
    let exit = &step("Fill").exits[0];
    assert_eq!((exit.condition.as_str(), exit.to[0].text.as_str()), ("Level >= 80", "Filled"));
    assert_eq!(exit.operands, ["Level"]);
    assert_eq!(step("Stir").exits[0].operands, ["Stir.T"]);
    assert_eq!(step("Idle").exits[0].to.len(), 2);
}

#[test]
fn transitions_and_actions_are_in_any_language() {
    let mut rung = Sheet::new();
    let either = [rung.contact("a", "", &[RAIL]), rung.contact("b", "", &[RAIL])];
    let contact = rung.contact("c", "negated='true'", &either);
    rung.coil("ByRung", "", &[contact]);
    let mut counting = Sheet::new();
    let next = counting.read("n + 1");
    counting.write("n", "", next);
    let named = |tag, name, body: &str| format!("<{tag} name='{name}'><body>{body}</body></{tag}>");
    let parts = format!(
        "<actions>{}</actions><transitions>{}{}{}</transitions>",
        named("action", "Count", &counting.body("FBD")),
        named("transition", "ByRung", &rung.body("LD")),
        named("transition", "ByList", "<IL><p>LD n\nGE 2</p></IL>"),
        named("transition", "ByText", &st(":= c;")),
    );
    let mut chart = Sheet::new();
    let mut last = chart.step("S0", &[]);
    for (number, name) in [(1, "ByRung"), (2, "ByList"), (3, "ByText")] {
        let transition = chart.wired(
            "transition",
            "",
            &[last],
            &format!("<condition><reference name='{name}'/></condition>"),
        );
        last = chart.step(&format!("S{number}"), &[transition]);
        if number == 1 {
            chart.wired("actionBlock", "", &[last], "<action><reference name='Count'/></action>");
        }
    }
    let [n, limit] = ["m", "5"].map(|text| chart.read(text));
    let compare = chart.block("GT", &[("IN1", n), ("IN2", limit)], &["OUT"]);
    let wired = chart.wired(
        "transition",
        "",
        &[last],
        &format!("<condition>{}</condition>", wires(&[(compare, "OUT")])),
    );
    chart.jump_to_step("S0", wired);
    let file = chart.project(&pou("program Main", "a b c n:INT m:INT", &parts, &chart.body("SFC")));

    let inputs = ["b: 110000000", "c: 100001000", "m: 000000066"];
    // OpenPLC calls a condition's blocks after the transitions.
    check(
        &file,
        &[&inputs[..], &["S1.X 011000000", "S2.X 000110000", "S3.X 000001110", "n 012222222"]]
            .concat(),
    );
    let project = load(&file, Some(Standard));
    check_project(
        &project,
        Some(Standard),
        &[&inputs[..], &["S1.X 001100000", "S2.X 000011000", "S3.X 000000110", "n 001233333"]]
            .concat(),
    );
    let conditions: Vec<_> =
        project.pous[0].steps.iter().map(|step| step.exits[0].condition.as_str()).collect();
    assert_eq!(conditions, ["(a OR b) AND NOT c", "LD n GE 2", "c", "GT(m, 5)"]);
}
