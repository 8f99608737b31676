//! The type of a function's output, where its call cannot tell.
//!
//! `MOVE(5)` has the type of the variable that it is wired to, and an output that is fed back is
//! read before it is written. Both are found by following the wires that must have one type.

use std::collections::HashSet;

use super::build::is_untyped;
use super::network::Networks;
use crate::diagram::{Element, Kind, Port};
use crate::syntax::{Argument, Expression, TypeSpec};

/// Elements that one search visits.
const MAX_VISITS: usize = 256;
const COMPARISONS: [&str; 6] = ["GT", "GE", "EQ", "NE", "LE", "LT"];

pub(super) enum Type {
    Declared(TypeSpec),
    /// That of an expression.
    Like(Expression),
}

/// What a wire's other end tells.
enum Clue {
    Found(Type),
    /// This element has more wires of the same type.
    Follow(usize),
    None,
}

/// Whether the input at `position` (not counting `EN`) of a standard function has the type of
/// its other such inputs and, but for a comparison, of its result.
fn is_generic(function: &str, position: usize) -> bool {
    match function.to_ascii_uppercase().as_str() {
        "SEL" | "MUX" => position > 0,
        "SHL" | "SHR" | "ROL" | "ROR" | "EXPT" => position == 0,
        "ADD" | "SUB" | "MUL" | "DIV" | "MOD" | "AND" | "OR" | "XOR" | "NOT" | "MOVE" | "MAX"
        | "MIN" | "LIMIT" => true,
        "ABS" | "SQRT" | "LN" | "LOG" | "EXP" | "SIN" | "COS" | "TAN" | "ASIN" | "ACOS"
        | "ATAN" => true,
        name => COMPARISONS.contains(&name),
    }
}

fn is_comparison(element: &Element) -> bool {
    COMPARISONS.iter().any(|name| name.eq_ignore_ascii_case(&element.text))
}

/// Whether only plain numbers decide the type of a call.
pub(super) fn needs_help(function: &Element, arguments: &[Argument]) -> bool {
    let values = arguments.iter().filter_map(|argument| match argument {
        Argument::Positional(value) => Some(value),
        _ => None,
    });
    let mut deciding =
        values.enumerate().filter(|&(position, _)| is_generic(&function.text, position));
    deciding.all(|(_, value)| is_untyped(value))
}

impl Networks<'_, '_> {
    pub fn type_of(&mut self, port: Port) -> Option<Type> {
        let mut open = match self.clue_from_source(port) {
            Clue::Found(ty) => return Some(ty),
            Clue::Follow(index) => vec![index],
            Clue::None => return None,
        };
        let mut visited = HashSet::new();
        while let Some(index) = open.pop().filter(|_| visited.len() < MAX_VISITS) {
            if !visited.insert(index) {
                continue;
            }
            for clue in self.clues_at(index) {
                match clue {
                    Clue::Found(ty) => return Some(ty),
                    Clue::Follow(next) => open.push(next),
                    Clue::None => {}
                }
            }
        }
        None
    }

    /// From the wires of a standard function, a connector or a continuation.
    fn clues_at(&mut self, index: usize) -> Vec<Clue> {
        let element = &self.diagram.elements[index];
        let is_function = self.is_function(element);
        let operands = element.inputs.iter().filter(|input| !input.pin.is("EN")).enumerate();
        let shared =
            operands.filter(|&(position, _)| !is_function || is_generic(&element.text, position));
        let links = shared.flat_map(|(_, input)| &input.links);
        let mut clues: Vec<_> = links.map(|link| self.clue_from_source(link.from)).collect();
        if !(is_function && is_comparison(element)) {
            let is_result = |from: Port| {
                from.element == index
                    && !element.outputs.get(from.output).is_some_and(|pin| pin.is("ENO"))
            };
            for (consumer, input) in
                self.consumers[index].iter().take(MAX_VISITS).copied().collect::<Vec<_>>()
            {
                if self.diagram.elements[consumer].inputs[input]
                    .links
                    .iter()
                    .any(|link| is_result(link.from))
                {
                    clues.push(self.clue_from_consumer(consumer, input));
                }
            }
        }
        clues
    }

    fn clue_from_source(&mut self, port: Port) -> Clue {
        let element = &self.diagram.elements[port.element];
        let pin = element.outputs.get(port.output).map_or("", |pin| &pin.name);
        let named = |name: &str| Clue::Found(Type::Declared(TypeSpec::named(name, element.at)));
        match element.kind {
            Kind::Connector | Kind::Continuation => Clue::Follow(port.element),
            Kind::Variable => self.like(port.element, None),
            Kind::Block { .. } if pin.eq_ignore_ascii_case("ENO") => named("BOOL"),
            Kind::Block { .. } if !self.is_function(element) => self.like(port.element, Some(pin)),
            Kind::Block { .. } => match self.scope.declared.pou(&element.text) {
                Some(callee) => {
                    declared(callee.pin(pin).map(|(_, ty)| ty).or(callee.result.as_ref()))
                }
                None if is_comparison(element) => named("BOOL"),
                None if is_generic(&element.text, 0) || is_generic(&element.text, 1) => {
                    Clue::Follow(port.element)
                }
                None => {
                    conversion(&element.text).map_or(Clue::None, |(_, to)| elementary(&to, element))
                }
            },
            _ => named("BOOL"),
        }
    }

    fn clue_from_consumer(&mut self, index: usize, input: usize) -> Clue {
        let element = &self.diagram.elements[index];
        let pin = &element.inputs[input].pin;
        let position = element.inputs[..input].iter().filter(|input| !input.pin.is("EN")).count();
        match element.kind {
            Kind::Connector | Kind::Continuation => Clue::Follow(index),
            Kind::Variable if element.text.is_empty() => Clue::None,
            Kind::Variable => self.like(index, None),
            Kind::Block { .. } if pin.is("EN") => elementary("BOOL", element),
            Kind::Block { .. } if !self.is_function(element) => self.like(index, Some(&pin.name)),
            Kind::Block { .. } => match self.scope.declared.pou(&element.text) {
                Some(callee) => declared(callee.pin(&pin.name).map(|(_, ty)| ty)),
                None if is_generic(&element.text, position) => Clue::Follow(index),
                None if element.text.eq_ignore_ascii_case("SEL") => elementary("BOOL", element),
                None => conversion(&element.text)
                    .map_or(Clue::None, |(from, _)| elementary(&from, element)),
            },
            _ => elementary("BOOL", element),
        }
    }

    /// The type of an element's variable, or of a pin of its instance.
    fn like(&mut self, index: usize, pin: Option<&str>) -> Clue {
        match (self.operand(index).filter(|operand| !is_untyped(operand)), pin) {
            (Some(instance), Some(pin)) => Clue::Found(Type::Like(instance.member(pin))),
            (Some(operand), None) => Clue::Found(Type::Like(operand)),
            (None, _) => Clue::None,
        }
    }
}

fn declared(ty: Option<&TypeSpec>) -> Clue {
    ty.map_or(Clue::None, |ty| Clue::Found(Type::Declared(ty.clone())))
}

/// The two types in a name such as `INT_TO_REAL`.
fn conversion(function: &str) -> Option<(String, String)> {
    let name = function.to_ascii_uppercase();
    name.split_once("_TO_").map(|(from, to)| (from.into(), to.into()))
}

fn elementary(name: &str, element: &Element) -> Clue {
    let ty = crate::parser::type_spec(name, element.at, &mut Vec::new());
    declared(ty.as_ref().filter(|_| !name.contains("BCD")))
}
