//! Whatever a project's files hold, it is refused or it runs.

use std::fmt::Write;

use takt_iec::{Options, Runner};
use takt_io::properties::Property;

pub const PARSERS: [(&str, Property); 5] = [
    ("structured-text", |bytes| _ = takt_iec::properties::structured_text(bytes)),
    ("plcopen", |bytes| run("plc.xml", &String::from_utf8_lossy(bytes))),
    ("editor-v4", editor_v4),
    ("il-sfc", |bytes| run("main.st", &format!("PROGRAM Main VAR {VARIABLES} END_VAR\n{}\nEND_PROGRAM", String::from_utf8_lossy(bytes)))),
    ("diagram", |bytes| run("plc.xml", &diagram(bytes))),
];

const VARIABLES: &str = "a, b : BOOL; n : INT; t : TON;";

pub fn examples(parser: &str) -> &'static [&'static str] {
    match parser {
        "structured-text" => &takt_iec::properties::EXAMPLES,
        "plcopen" => &[
            include_str!("../../../runtime/iec/tests/projects/conveyor/plc.xml"),
            include_str!("../../../runtime/iec/tests/projects/mixer/plc.xml"),
        ],
        "editor-v4" => &[
            include_str!("../../../runtime/iec/tests/projects/gate/project.json"),
            include_str!("../../../runtime/iec/tests/projects/gate/pous/programs/main.ld"),
        ],
        "il-sfc" => &[
            "LD a\nOR( b\nANDN t.Q\n)\nJMPC next\nLD n\nADD -1\nST n\nnext: CAL t(IN := a, PT := T#1s)\nRET",
            "INITIAL_STEP s: a(SD, T#1s); go(P); END_STEP TRANSITION (PRIORITY := 1) FROM s TO (u, v) := s.T > T#0s; END_TRANSITION
            STEP u: a(R); END_STEP STEP v: END_STEP TRANSITION FROM (u, v) TO s:\nLD b\nEND_TRANSITION ACTION go: n := n + 1; END_ACTION",
        ],
        _ => &[],
    }
}

fn editor_v4(bytes: &[u8]) {
    let text = String::from_utf8_lossy(bytes);
    run(if text.starts_with('{') { "project.json" } else { "main.ld" }, &text);
}

fn run(name: &str, text: &str) {
    let mut project = takt_iec::parse_text(name, text);
    // Editor v4's POU names a global of its project.
    let globals = "VAR_GLOBAL HoldTime : TIME; END_VAR";
    takt_iec::parser::file(globals, Default::default(), &mut project);
    for drawing in &project.drawings {
        assert!(drawing.shapes.iter().all(|shape| shape.corner.x >= 0 && shape.corner.y >= 0));
    }
    match takt_iec::compile(&project, &Options::default()) {
        Ok(compiled) => {
            let mut runner = Runner::new(&compiled);
            (1..4).for_each(|scan| _ = runner.scan(compiled.period * scan));
        }
        Err(faults) => faults.iter().for_each(|fault| _ = fault.render(&project.sources)),
    }
}

/// A well-formed file with any elements, wired in any way: four bytes make one element.
fn diagram(bytes: &[u8]) -> String {
    let Some((&style, bytes)) = bytes.split_first() else { return String::new() };
    let (is_placed, language) = (style & 1 == 0, ["LD", "FBD", "SFC", "SFC"][usize::from(style >> 1 & 3)]);
    let count = bytes.len() / 4;
    let mut body = String::from("<leftPowerRail localId='0'/>");
    for (element, id) in bytes.chunks_exact(4).zip(1_usize..) {
        let pick = |byte: u8, choices: &[&'static str]| choices[usize::from(byte) % choices.len()];
        let wire = |byte: u8| {
            let pin = if byte > 200 { "formalParameter='ENO'" } else { "" };
            format!("<connection refLocalId='{}' {pin}/>", usize::from(byte) % (count + 1))
        };
        let [first, second] = [element[2], element[3]].map(|byte| format!("<connectionPointIn>{}</connectionPointIn>", wire(byte)));
        let both = format!("<connectionPointIn>{}{}</connectionPointIn>", wire(element[2]), wire(element[3]));
        let marks = pick(element[1] >> 4, &["", "", "negated='true'", "edge='rising'", "storage='set'", "executionOrderId='1'"]);
        let (text, name) = (pick(element[1], &["a", "b", "t.Q", "n", "1", "n + 1"]), format!("x{}", element[1] % 8));
        let (tag, attributes, content) = match element[0] % 20 {
            0 | 1 => ("contact", String::new(), format!("{both}<variable>{text}</variable>")),
            2 => ("coil", String::new(), format!("{both}<variable>{text}</variable>")),
            3..=5 => (pick(element[0], &["inVariable", "outVariable", "inOutVariable"]), String::new(), format!("{first}<expression>{text}</expression>")),
            6..=8 => {
                let (call, pins) = [("'AND'", ["IN1", "IN2"]), ("'ADD'", ["IN1", "IN2"]), ("'GT'", ["IN1", "IN2"]), ("'MOVE'", ["EN", "IN"]), ("'TON' instanceName='t'", ["EN", "IN"])][usize::from(element[1]) % 5];
                let inputs = format!("<variable formalParameter='{}'>{first}</variable><variable formalParameter='{}' {marks}>{second}</variable>", pins[0], pins[1]);
                let outputs = "<variable formalParameter='Q'/><variable formalParameter='ENO'/>";
                ("block", format!("typeName={call}"), format!("<inputVariables>{inputs}</inputVariables><outputVariables>{outputs}</outputVariables>"))
            }
            9 => (pick(element[3], &["connector", "continuation", "rightPowerRail"]), format!("name='{name}'"), first),
            10 => (pick(element[3], &["jump", "label", "return"]), format!("label='{name}'"), first),
            11 | 12 => ("step", format!("name='{name}' initialStep='{}'", element[3] & 1), if element[3] & 2 == 0 { first } else { String::new() }),
            13 | 14 => ("transition", String::new(), format!("{first}<condition>{second}</condition>")),
            15 => ("transition", format!("priority='{}'", element[3]), format!("{first}<condition><reference name='{text}'/></condition>")),
            16 => (pick(element[1], &["selectionDivergence", "simultaneousConvergence"]), String::new(), first + &second),
            17 => ("jumpStep", format!("targetName='{name}'"), first),
            _ => {
                let qualifier = pick(element[3], &["N", "S", "R", "P", "P0", "P1", "L", "D", "SD", "DS", "SL"]);
                ("actionBlock", String::new(), format!("{first}<action qualifier='{qualifier}' duration='T#10ms'><reference name='{text}'/></action>"))
            }
        };
        let position = if is_placed { format!("<position x='{}' y='{}'/>", element[0], element[1]) } else { String::new() };
        _ = write!(body, "<{tag} localId='{id}' {attributes} {marks}>{position}{content}</{tag}>");
    }
    let variables = [("a", "BOOL"), ("b", "BOOL"), ("n", "INT"), ("t", "TON")];
    let variables = variables.map(|(name, ty)| format!("<variable name='{name}'><type><derived name='{ty}'/></type></variable>")).concat();
    format!(
        "<project xmlns='tc6_020{}'><types><pous><pou name='Main' pouType='program'><interface><localVars>{variables}</localVars></interface>
        <body><{language}>{body}</{language}></body></pou></pous></types></project>",
        style >> 3 & 1
    )
}
