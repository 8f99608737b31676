//! A drawn condition in the words of ST, for "why is it waiting".

use crate::diagram::{Diagram, Input, Kind, Port};
use crate::drawing::{EdgeMark, Marks};

/// Elements that one text mentions.
const MAX_MENTIONS: usize = 60;
/// Characters for one wire.
const MAX_LENGTH: usize = 1000;

/// What is wired to `input`: `Start AND NOT Stop`, `GT(level, 80)`, `Delay.Q`.
pub(super) fn of(diagram: &Diagram, input: &Input) -> String {
    Wording { diagram, mentions: 0 }.input(input)
}

struct Wording<'a> {
    diagram: &'a Diagram,
    mentions: usize,
}

impl Wording<'_> {
    fn input(&mut self, input: &Input) -> String {
        let paths: Vec<_> =
            input.links.iter().take(MAX_MENTIONS).map(|link| self.output(link.from)).collect();
        paths.join(" OR ")
    }

    fn output(&mut self, port: Port) -> String {
        self.mentions += 1;
        if self.mentions > MAX_MENTIONS {
            return "...".into();
        }
        let element = &self.diagram.elements[port.element];
        let pin = element.outputs.get(port.output).cloned().unwrap_or_default();
        let text = match (&element.kind, element.inputs.first()) {
            (Kind::LeftRail, _) => "TRUE".into(),
            (Kind::Contact(marks), Some(input)) => {
                let (before, own) = (self.input(input), marked(*marks, element.text.clone()));
                match input.links.len() {
                    1 if before == "TRUE" => own,
                    1 if !before.contains(" OR ") => format!("{before} AND {own}"),
                    _ => format!("({before}) AND {own}"),
                }
            }
            (Kind::Block { instance: Some(instance) }, _) => format!("{instance}.{}", pin.name),
            (Kind::Block { instance: None }, _) => {
                let wired = element.inputs.iter().filter(|input| !input.links.is_empty());
                let arguments: Vec<_> = wired
                    .take(MAX_MENTIONS)
                    .map(|input| marked(input.pin.marks, self.input(input)))
                    .collect();
                format!("{}({})", element.text, arguments.join(", "))
            }
            (Kind::Variable, _) | (_, None) => element.text.clone(),
            (_, Some(input)) => self.input(input),
        };
        marked(pin.marks, text.chars().take(MAX_LENGTH).collect())
    }
}

fn marked(marks: Marks, text: String) -> String {
    let text = match marks.negated {
        true if text.contains(' ') => format!("NOT ({text})"),
        true => format!("NOT {text}"),
        false => text,
    };
    match marks.edge {
        Some(EdgeMark::Rising) => format!("rising({text})"),
        Some(EdgeMark::Falling) => format!("falling({text})"),
        None => text,
    }
}
