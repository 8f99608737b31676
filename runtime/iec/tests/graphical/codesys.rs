//! What only CODESYS writes.

use super::sheet::{RAIL, Sheet, Source, check, compile, load, pou, st, wires};

pub fn added(content: &str) -> String {
    format!(
        "<addData><data name='http://www.3s-software.com/plcopenxml/x'>{content}</data></addData>"
    )
}

pub fn title(sheet: &mut Sheet, text: &str) {
    let kind = added("<ElementType>networktitle</ElementType>");
    sheet.add(
        "vendorElement",
        "",
        &format!("<alternativeText><xhtml>{text}</xhtml></alternativeText>{kind}"),
    );
}

/// Two rungs: a latch with a branch, and a timer that feeds a counter whose `CV` names a variable.
pub fn rungs() -> String {
    let mut sheet = Sheet::codesys();
    title(&mut sheet, "Latch");
    let branches = [sheet.contact("start", "", &[RAIL]), sheet.contact("running", "", &[RAIL])];
    let stop = sheet.contact("stop", "negated='true' storage='none' edge='none'", &branches);
    sheet.coil("running", "", &[stop]);
    sheet.coil("standing", "negated='true'", &[stop]);
    title(&mut sheet, "");
    let (running, time) = (sheet.contact("running", "", &[RAIL]), sheet.read("T#10MS"));
    let timer = sheet.block("t:Standard.TON", &[("IN", running), ("PT", time)], &["Q", "ET"]);
    let (reset, unused) = (sheet.contact("clear", "", &[RAIL]), sheet.read(""));
    let preset = sheet.read("1");
    let counter = sheet.block(
        "c:CTU",
        &[("CU", (timer, "Q")), ("RESET", reset), ("PV", preset), ("EN", unused)],
        &["Q", "CV"],
    );
    sheet.coil("full", "", &[(counter, "")]);
    sheet.add("rightPowerRail", "", "<connectionPointIn/>");
    let file =
        sheet.file("LD", "start stop clear running standing full runs:INT t:Standard.TON c:CTU");
    file.replace(
        "'CV' ><connectionPointOut/>",
        "'CV'><connectionPointOut><expression>runs</expression></connectionPointOut>",
    )
}

#[test]
fn rungs_run_in_the_order_of_the_file() {
    check(
        &rungs(),
        &[
            "start: 1001000",
            "stop: 0010000",
            "clear: 0000001",
            "standing 0010000",
            "runs 0111220",
            "full 0111110",
        ],
    );
}

#[test]
fn an_execute_box_runs_while_it_is_enabled() {
    let mut sheet = Sheet::codesys();
    let go = sheet.read("go");
    let pins = format!(
        "<inputVariables><variable formalParameter='EN'>{}</variable></inputVariables>
        <outputVariables><variable formalParameter='ENO'/></outputVariables>",
        wires(&[go])
    );
    let (execute, _) =
        sheet.add("block", "typeName='EXECUTE'", &(pins + &added("<STCode>n := n + 1;</STCode>")));
    sheet.write("ran", "", (execute, "ENO"));
    check(&sheet.file("FBD", "go ran n:INT"), &["go: 1010", "n 1122", "ran 1010"]);
}

fn transition(sheet: &mut Sheet, condition: &str, from: Source) -> Source<'static> {
    let condition = sheet.read(condition);
    sheet.wired(
        "transition",
        "",
        &[from],
        &format!("<condition>{}</condition>", wires(&[condition])),
    )
}

/// `Work` has actions of its own and limits on its time. Two alternatives leave it.
pub fn chart() -> String {
    let properties = [
        ("a6b08bd8-b696-47e3-9cbf-7408b61c9ff8", "Enter"),
        ("700a583f-b4d4-43e4-8c14-629c7cd3bec8", "Stay"),
        ("a2621e18-7de3-4ea6-ae6d-89e9e0b7befd", "Leave"),
        ("cacf1a68-236e-47c2-b7b1-1cf9199718cb", "T#20ms"),
        ("b693554c-1b01-4a8d-afde-9e3a46f7465d", "T#2s"),
    ];
    let properties = properties
        .map(|(guid, value)| format!("<attribute guid='{guid}'>{value}</attribute>"))
        .concat();
    let mut sheet = Sheet::codesys();
    let init = sheet.step("Init", &[]);
    let ready = transition(&mut sheet, "Ready", init);
    let work = sheet.wired(
        "step",
        "name='Work'",
        &[ready],
        &added(&format!("<attributes>{properties}</attributes>")),
    );
    sheet.wired(
        "actionBlock",
        "",
        &[work],
        "<action qualifier='S' duration=''><reference name='lamp'/></action>",
    );
    let parting = sheet.wired("selectionDivergence", "", &[work], "");
    let first = transition(&mut sheet, "go", parting);
    sheet.jump_to_step("Init", first);
    let second = transition(&mut sheet, "TRUE", parting);
    sheet.step("Rest", &[second]);
    let counts = |(name, variable)| {
        format!(
            "<action name='{name}'><body>{}</body></action>",
            st(&format!("{variable} := {variable} + 1;"))
        )
    };
    let parts = format!(
        "<actions>{}</actions><transitions><transition name='Ready'><body>{}</body></transition></transitions>{}",
        [("Enter", "entries"), ("Stay", "scans"), ("Leave", "exits")].map(counts).concat(),
        st("Ready := go;"),
        added(
            "<SFCSettings><Flags><Reset Use='true'/><Pause Use='true'/><Tip Use='false'/></Flags></SFCSettings>"
        ),
    );
    sheet.project(&pou(
        "program Main",
        "go lamp entries:INT scans:INT exits:INT",
        &parts,
        &sheet.body("SFC"),
    ))
}

#[test]
fn a_step_has_its_own_actions_and_times() {
    check(
        &chart(),
        &[
            "go:       1000000",
            "SFCPause: 0010000",
            "SFCReset: 0000001",
            "entries   0111111",
            "scans     0112333",
            "exits     0000011",
            "Rest.X    0000010",
            "Init.X    1000001",
            "lamp      0111110",
        ],
    );
    assert_eq!(load(&chart(), None).pous[0].steps[1].budget, Some(2_000_000_000));
}

#[test]
fn charts_in_actions_may_share_step_names() {
    let action = |name, time| {
        let mut sheet = Sheet::codesys();
        let wait = sheet.step("Wait", &[]);
        let over = transition(&mut sheet, &format!("Wait.t >= {time}"), wait);
        sheet.step("Done", &[over]);
        format!("<action name='{name}'><body>{}</body></action>", sheet.body("SFC"))
    };
    let parts =
        format!("<actions>{}{}</actions>", action("Quick", "T#10ms"), action("Slow", "T#20ms"));
    let file = Sheet::codesys().project(&pou("program Main", "", &parts, &st("Quick(); Slow();")));
    check(&file, &["Done.X 0011", "Slow_Done.X 0001"]);
}

#[test]
fn declarations_are_found_under_the_application() {
    let main = pou(
        "program PLC_PRG",
        "q",
        "",
        &st("q := GVL.greeting = 'hello' AND GVL.choice = Mode.Auto;"),
    );
    let text = |name, value| {
        format!(
            "<variable name='{name}'><type><string/></type><initialValue><simpleValue value=\"{value}\"/></initialValue></variable>"
        )
    };
    let file = format!(
        "<project xmlns='http://www.plcopen.org/xml/tc6_0200'><types/><instances><configurations>
        <configuration name='Device'><resource name='Application'>
        <task name='MainTask' interval='PT0.02S' priority='1'><pouInstance name='PLC_PRG' typeName=''/></task>
        <globalVars name='Texts' constant='true'>{}</globalVars>
        <globalVars name='GVL'>{}<variable name='choice'><type><derived name='Mode'/></type></variable></globalVars>{}{}
        </resource></configuration></configurations></instances></project>",
        text("HELLO", "'hello'"),
        text("greeting", "HELLO"),
        added(&main),
        added("<dataType name='Mode'><baseType><enum><values><value name='Auto' value='3'/></values></enum></baseType></dataType>"),
    );
    check(&file, &["q 1 1"]);
    assert_eq!(compile(&load(&file, None), None).unwrap().period.as_millis(), 20);
}
