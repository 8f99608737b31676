//! Which argument of a call is for which parameter.

use super::state::{Checked, Compiler, Stop, all};
use super::types::{Member, Record};
use crate::source::Position;
use crate::syntax::{Argument, Call, Expression, Name, Section};
use takt_vm::library::Signature;

/// Inputs of one call of `ADD`, `MUX` and their like.
const MAX_INPUTS: usize = 128;

/// A variable that an output is copied to.
#[derive(Clone, Copy)]
pub struct Destination<'p> {
    pub target: &'p Expression,
    pub is_negated: bool,
}

/// The arguments of a call, with `EN` and `ENO` set apart.
pub struct Arguments<'p> {
    pub enable: Option<&'p Expression>,
    pub enable_out: Option<Destination<'p>>,
    pub others: Vec<&'p Argument>,
}

/// The arguments of a POU or a standard block, with the members that they are for.
#[derive(Default)]
pub struct Bound<'p, 'r> {
    pub inputs: Vec<(&'r Member, &'p Expression)>,
    pub outputs: Vec<(&'r Member, Destination<'p>)>,
    /// The inputs that are not given.
    pub omitted: Vec<&'r Member>,
    /// Whether an argument has had an error.
    pub has_failed: bool,
}

impl<'p> Arguments<'p> {
    /// An `EN` or an `ENO` that `record` declares is a parameter like any other.
    pub fn of(call: &'p Call, record: Option<&Record>) -> Self {
        let is_implicit = |name: &Name, word| {
            name.is(word) && record.is_none_or(|record| !record.by_name.contains_key(word))
        };
        let mut arguments = Self { enable: None, enable_out: None, others: Vec::new() };
        for argument in &call.arguments {
            match argument {
                Argument::Input(name, value)
                    if is_implicit(name, "EN") && arguments.enable.is_none() =>
                {
                    arguments.enable = Some(value);
                }
                Argument::Output { name, target, negated }
                    if is_implicit(name, "ENO") && arguments.enable_out.is_none() =>
                {
                    arguments.enable_out = Some(Destination { target, is_negated: *negated });
                }
                other => arguments.others.push(other),
            }
        }
        arguments
    }
}

impl<'p> Compiler<'p> {
    pub fn bind<'r>(
        &mut self,
        record: &'r Record,
        callee: &str,
        arguments: &[&'p Argument],
        at: Position,
    ) -> Bound<'p, 'r> {
        let is_input = |member: &Member| matches!(member.section, Section::Input | Section::InOut);
        let places = |test: &dyn Fn(&Member) -> bool| -> Vec<usize> {
            (0..record.members.len()).filter(|&index| test(&record.members[index])).collect()
        };
        let inputs = places(&is_input);
        let positional =
            arguments.iter().filter(|argument| matches!(argument, Argument::Positional(_))).count();
        // The standard lets a call without names list the outputs too.
        let order = if positional > inputs.len() {
            places(&|member| is_input(member) || member.section == Section::Output)
        } else {
            inputs.clone()
        };
        let mut bound = Bound::default();
        if positional > 0 && record.by_name.values().any(Option::is_none) {
            return Bound { has_failed: true, ..bound };
        }
        if positional > inputs.len() && positional != order.len() {
            self.error(at, format!("`{callee}` takes {}, not {positional}", counted(inputs.len())));
            return Bound { has_failed: true, ..bound };
        }
        let (mut is_given, mut order) = (vec![false; record.members.len()], order.into_iter());
        for argument in arguments {
            let (index, target, is_negated) = match argument {
                Argument::Positional(value) => (order.next().ok_or(Stop::Reported), value, false),
                Argument::Input(name, value) => {
                    (self.parameter(record, callee, name, false), value, false)
                }
                Argument::Output { name, target, negated } => {
                    (self.parameter(record, callee, name, true), target, *negated)
                }
            };
            let Ok(index) = index else {
                bound.has_failed = true;
                continue;
            };
            let member = &record.members[index];
            if member.section == Section::Output {
                bound.outputs.push((member, Destination { target, is_negated }));
            } else if std::mem::replace(&mut is_given[index], true) {
                self.error(target.at, format!("`{}` is given twice", member.name));
            } else {
                bound.inputs.push((member, target));
            }
        }
        bound.omitted = inputs
            .into_iter()
            .filter(|&index| !is_given[index])
            .map(|index| &record.members[index])
            .collect();
        bound
    }

    fn parameter(
        &mut self,
        record: &Record,
        callee: &str,
        name: &Name,
        is_output: bool,
    ) -> Checked<usize> {
        let index =
            record.by_name.get(&name.key()).map(|index| index.ok_or(Stop::Reported)).transpose()?;
        match (index, index.map(|index| record.members[index].section), is_output) {
            (Some(index), Some(Section::Input | Section::InOut), false)
            | (Some(index), Some(Section::Output), true) => Ok(index),
            (_, Some(Section::Output), _) => Err(self.error_with_help(
                name.at,
                format!("`{name}` is an output of `{callee}`"),
                format!("write `{name} => variable`"),
            )),
            (_, Some(Section::Input | Section::InOut), _) => Err(self.error_with_help(
                name.at,
                format!("`{name}` is an input of `{callee}`"),
                format!("write `{name} := ...`"),
            )),
            _ => {
                let sections: &[_] =
                    if is_output { &[Section::Output] } else { &[Section::Input, Section::InOut] };
                let members =
                    record.members.iter().filter(|member| sections.contains(&member.section));
                let message = format!(
                    "`{callee}` has no {} `{name}`",
                    if is_output { "output" } else { "input" }
                );
                Err(self.unknown(name, message, |_| {
                    members.map(|member| member.name.clone()).collect()
                }))
            }
        }
    }

    /// The arguments of a standard function, in the order of its signature.
    pub fn in_order(
        &mut self,
        callee: &Name,
        signature: &Signature,
        arguments: &[&'p Argument],
    ) -> Checked<Vec<&'p Expression>> {
        let (least, count) = (signature.parameters.len(), arguments.len());
        if count > MAX_INPUTS {
            return Err(self.error(callee.at, format!("a call has at most {MAX_INPUTS} inputs")));
        }
        let mut next = 0..;
        let placed = all(arguments.iter().map(|argument| match argument {
            Argument::Positional(value) => Ok((next.next().unwrap_or(0), value)),
            Argument::Input(name, value) => match input_index(signature, name) {
                Some(index) => Ok((index, value)),
                None => {
                    let known = |_: &Self| {
                        signature.parameters.iter().map(|own| own.name.clone()).collect()
                    };
                    Err(self.unknown(name, format!("`{callee}` has no input `{name}`"), known))
                }
            },
            Argument::Output { name, .. } => {
                Err(self.error(name.at, format!("`{callee}` has no output `{name}`")))
            }
        }))?;
        if count < least || (count > least && !signature.is_extensible) {
            let least = format!(
                "{}{}",
                if signature.is_extensible { "at least " } else { "" },
                counted(least)
            );
            return Err(self.error(callee.at, format!("`{callee}` takes {least}, not {count}")));
        }
        let value_for = |index| {
            placed.iter().find(|(own, _)| *own == index).map(|&(_, value)| value).ok_or(index)
        };
        (0..count).map(value_for).collect::<Result<_, _>>().map_err(|index| {
            let missing =
                signature.parameter(index).map(|parameter| parameter.name).unwrap_or_default();
            self.error(callee.at, format!("`{callee}` needs its input `{missing}`"))
        })
    }
}

/// "2 inputs".
pub fn counted(inputs: usize) -> String {
    format!("{inputs} input{}", if inputs == 1 { "" } else { "s" })
}

/// Also by CODESYS's names for the inputs of the string functions.
fn input_index(signature: &Signature, name: &Name) -> Option<usize> {
    const OTHER_NAMES: [(&str, &str); 6] = [
        ("STR", "IN"),
        ("STR1", "IN1"),
        ("STR2", "IN2"),
        ("SIZE", "L"),
        ("LEN", "L"),
        ("POS", "P"),
    ];
    let other = OTHER_NAMES.iter().find(|(other, _)| name.is(other));
    signature.index_of(&name.text).or_else(|| signature.index_of(other?.1))
}
