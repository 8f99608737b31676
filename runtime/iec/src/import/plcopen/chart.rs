//! The elements of an SFC.

use std::collections::HashMap;

use super::addition;
use super::sheet::Sheet;
use crate::diagram::ElementFault::{self, Unsupported};
use crate::diagram::{ActionUse, Body, Input, Kind, Owner, Pin, StepDetails, TransitionDetails};
use crate::drawing::Point;
use crate::lower::ChartFlags;
use crate::xml::Node;

/// How CODESYS marks the properties of a step.
const OWN_ACTIONS: [(&str, &str); 3] = [
    ("entry", "a6b08bd8-b696-47e3-9cbf-7408b61c9ff8"),
    ("active", "700a583f-b4d4-43e4-8c14-629c7cd3bec8"),
    ("exit", "a2621e18-7de3-4ea6-ae6d-89e9e0b7befd"),
];
const MINIMUM_TIME: &str = "cacf1a68-236e-47c2-b7b1-1cf9199718cb";
const MAXIMUM_TIME: &str = "b693554c-1b01-4a8d-afde-9e3a46f7465d";

/// An element's kind and text, or why it is not supported.
pub(super) fn element(
    sheet: &mut Sheet,
    node: Node,
    index: usize,
    owner: &mut Owner,
) -> Result<(Kind, String), ElementFault> {
    let attribute = |name| node.attribute(name).unwrap_or("").to_owned();
    Ok(match node.name() {
        "step" if node.is_set("negated") => return Err(Unsupported("a negated step".into())),
        "step" => {
            let at = owner.locate(node.at());
            (
                step(sheet, node, index),
                crate::import::name(node.attribute("name"), at, owner.faults).text,
            )
        }
        "transition" => transition(sheet, node, index, owner),
        "selectionDivergence" | "selectionConvergence" => {
            (Kind::Branch { is_parallel: false }, String::new())
        }
        "simultaneousDivergence" | "simultaneousConvergence" => {
            (Kind::Branch { is_parallel: true }, String::new())
        }
        "jumpStep" => (Kind::StepJump, attribute("targetName")),
        "actionBlock" if node.is_set("negated") => {
            return Err(Unsupported("a negated action block".into()));
        }
        "actionBlock" => (
            Kind::Actions(node.children_named("action").map(|row| action(row, owner)).collect()),
            String::new(),
        ),
        "macroStep" => {
            return Err(Unsupported("a macro step".into()));
        }
        other => return Err(Unsupported(format!("`{other:.40}`"))),
    })
}

fn step(sheet: &mut Sheet, node: Node, index: usize) -> Kind {
    let property = |guid| {
        let found = addition(node, "attributes")?
            .children()
            .find(|property| property.attribute("guid") == Some(guid));
        found.map(|property| property.text().trim().to_owned()).filter(|value| !value.is_empty())
    };
    let own = OWN_ACTIONS.iter().filter_map(|&(qualifier, guid)| {
        Some(ActionUse {
            qualifier: qualifier.into(),
            duration: None,
            text: property(guid)?,
            body: None,
        })
    });
    let rows: Vec<_> = own.collect();
    if !rows.is_empty() {
        sheet.add_implied(index, Kind::Actions(rows), String::new(), None);
    }
    Kind::Step(StepDetails {
        is_initial: node.is_set("initialStep"),
        minimum_time: property(MINIMUM_TIME),
        maximum_time: property(MAXIMUM_TIME),
    })
}

fn transition(sheet: &mut Sheet, node: Node, index: usize, owner: &mut Owner) -> (Kind, String) {
    let priority = node.attribute("priority").and_then(|priority| priority.parse().ok());
    let (mut details, mut text) =
        (TransitionDetails { priority, ..TransitionDetails::default() }, String::new());
    if let Some(condition) = node.child("condition") {
        details.is_negated = condition.is_set("negated");
        (text, details.body) = reference_or_inline(condition, owner);
        // Version 1.0 has no connection point round the wires.
        let point = condition
            .child("connectionPointIn")
            .or(condition.child("connection").map(|_| condition));
        if point.is_some() {
            sheet.elements[index].inputs.resize_with(1, Input::default);
            sheet.add_input(index, Pin::default(), point);
        }
    }
    (Kind::Transition(details), text)
}

fn action(node: Node, owner: &mut Owner) -> ActionUse {
    let (text, body) = reference_or_inline(node, owner);
    let qualifier = node.attribute("qualifier").unwrap_or("N").into();
    ActionUse { qualifier, duration: node.attribute("duration").map(String::from), text, body }
}

/// The name that `node` refers to; or the body in it, with its text or its name.
fn reference_or_inline(node: Node, owner: &mut Owner) -> (String, Option<Body>) {
    let body = node.child("inline").and_then(|inline| super::body(inline, owner));
    let text = match &body {
        Some(Body::St(text) | Body::Il(text)) => text.text.trim(),
        _ => node
            .child("reference")
            .or(node.child("inline"))
            .and_then(|named| named.attribute("name"))
            .unwrap_or(""),
    };
    (text.into(), body)
}

/// CODESYS writes each condition as a box that is wired to the transition. It becomes the
/// transition's own text, which may name one of the POU's transitions.
pub(super) fn fold_conditions(sheet: &mut Sheet) {
    if sheet.elements.iter().any(|element| element.corner != Point::default()) {
        return;
    }
    let boxes = sheet
        .elements
        .iter()
        .enumerate()
        .filter(|(_, element)| matches!(element.kind, Kind::Variable));
    let boxes: HashMap<_, _> = boxes.map(|(index, element)| (element.id, index)).collect();
    let mut folded = Vec::new();
    sheet.wires.retain(|wire| {
        let (index, input) = wire.to;
        let is_condition = input == 1 && matches!(sheet.elements[index].kind, Kind::Transition(_));
        let Some(&source) = boxes.get(&wire.source).filter(|_| is_condition) else { return true };
        let is_negated = sheet.elements[source].outputs.iter().any(|pin| pin.marks.negated);
        sheet.elements[index].text = std::mem::take(&mut sheet.elements[source].text);
        if let Kind::Transition(details) = &mut sheet.elements[index].kind {
            details.is_negated ^= is_negated;
        }
        folded.push(source);
        false
    });
    for source in folded {
        sheet.elements[source].kind = Kind::Junction;
    }
}

/// The implicit variables that CODESYS's `<SFCSettings>` switch on.
pub(super) fn flags(settings: Node, owner: &mut Owner) -> ChartFlags {
    let mut flags = ChartFlags::default();
    for flag in super::listed(settings, "Flags").filter(|flag| flag.is_set("Use")) {
        match flag.name() {
            "Init" => flags.init = true,
            "Reset" => flags.reset = true,
            "Pause" => flags.pause = true,
            "CurrentStep" => flags.current_step = true,
            other => owner.refuse(flag.at(), format!("the SFC flag `SFC{other}` is not supported")),
        }
    }
    flags
}
