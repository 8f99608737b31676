//! Links the arguments of calls.

use super::Walk;
use super::statements::Change;
use crate::machine::dependence::graph::{Node, NodeKind};
use crate::syntax::{Argument, Call, Expression, ExpressionKind, PouKind, Section};

impl Walk<'_> {
    pub(super) fn call(&mut self, call: &Call, node: Node) {
        // The POU's name: `f(...)`, `Namespace.f(...)` or `Program.action()`.
        let name = match &call.callee.kind {
            ExpressionKind::Name(name) if !self.is_variable(name) => Some(name),
            ExpressionKind::Member(base, member) => match &base.kind {
                ExpressionKind::Name(owner) if self.is_variable(owner) => None,
                ExpressionKind::Name(owner) if self.program(owner).is_some() => Some(owner),
                ExpressionKind::Name(_) if !self.is_variable(member) => Some(member),
                _ => None,
            },
            _ => None,
        };
        let callee = name.and_then(|name| self.program(name).or(self.found.pou(&name.text)));
        callee.into_iter().for_each(|callee| self.reach(callee));
        match callee.map(|callee| (self.ports[callee], self.project.pous[callee].kind, callee)) {
            Some((ports, PouKind::Program, program)) => {
                self.flows_out(node, ports.entry);
                return self.pass_to_program(program, &call.arguments, node);
            }
            Some((ports, ..)) => {
                self.flows_in(ports.reads, node);
                self.flows_out(node, ports.writes);
            }
            // One of the POU's own actions, which is walked as a part of its body.
            None if name.is_some_and(|name| self.is_action(name)) => self.skips(node, None),
            None if name.is_some() => {}
            None => {
                self.read(&call.callee, node);
                self.write(&call.callee, node, Change::Calls);
            }
        }
        let takes_address =
            name.is_some_and(|name| ["ADR", "REF", "BITADR"].iter().any(|it| name.is(it)));
        let lends_by_position = match callee {
            Some(callee) => self.project.pous[callee].variables.iter().any(|parameter| {
                parameter.section == Section::Output || self.in_outs.contains(&parameter.name.key())
            }),
            None => name.is_none(),
        };
        for argument in &call.arguments {
            match argument {
                Argument::Output { target, .. } => self.write(target, node, Change::Assigns),
                Argument::Positional(value) | Argument::Input(_, value) => {
                    self.read(value, node);
                    match argument {
                        _ if takes_address => self.point_at(value, node),
                        Argument::Input(name, _) if !self.in_outs.contains(&name.key()) => {}
                        Argument::Positional(_) if !lends_by_position => {}
                        _ if is_place(value) => self.write(value, node, Change::Lends),
                        _ => {}
                    }
                }
            }
        }
    }

    pub(super) fn pass_to_program(&mut self, program: usize, arguments: &[Argument], node: Node) {
        for argument in arguments {
            match argument {
                Argument::Positional(value) => self.read(value, node),
                Argument::Input(name, value) => {
                    let (parameter, passing) =
                        (self.of_other(Some(program), name), self.under(node, NodeKind::Statement));
                    self.read(value, passing);
                    parameter.into_iter().for_each(|it| self.change(it, passing, Change::Assigns));
                    if let Some(parameter) =
                        parameter.filter(|_| self.in_outs.contains(&name.key()) && is_place(value))
                    {
                        self.flows_in(parameter, passing);
                        self.write(value, passing, Change::Lends);
                    }
                }
                Argument::Output { name, target, .. } => {
                    let (parameter, passing) =
                        (self.of_other(Some(program), name), self.under(node, NodeKind::Statement));
                    parameter.into_iter().for_each(|it| self.flows_in(it, passing));
                    // A configuration's connection is made when its program runs.
                    let user = self.scope;
                    self.scope = user.or(Some(program));
                    self.write(target, passing, Change::Assigns);
                    self.scope = user;
                }
            }
        }
    }
}

fn is_place(value: &Expression) -> bool {
    use ExpressionKind::{Address, Dereference, Index, Member, Name, Part};
    match &value.kind {
        Name(_) | Address(_) | Dereference(_) => true,
        Member(base, _) | Index(base, _) | Part(base, ..) => is_place(base),
        _ => false,
    }
}
