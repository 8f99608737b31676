//! LD and FBD to statements: each element in its turn, with jumps and returns.

use super::build::{set, when};
use super::network::Networks;
use super::scope::Scope;
use super::{order, review};
use crate::diagram::{Diagram, Kind, Port};
use crate::syntax::{Expression, Name, Statement, StatementKind};

/// The statements of a whole LD or FBD body.
pub(super) fn statements(
    scope: &mut Scope,
    diagram: &Diagram,
    part: Option<&str>,
) -> Vec<Statement> {
    let turns = order::of(scope, diagram);
    review::dead_ends(scope, diagram);
    review::writes(scope, diagram, &turns);
    let mut networks = Networks::new(scope, diagram);
    // A jump or a return acts once its whole network has been evaluated.
    let (mut leaving, mut network, mut can_skip) = (Vec::new(), 0, false);
    for index in turns {
        let element = &diagram.elements[index];
        if std::mem::replace(&mut network, element.network) != element.network {
            networks.statements.append(&mut leaving);
        }
        let name = || Name::new(&element.text, element.at);
        match element.kind {
            Kind::Block { .. } | Kind::Execute(_) => networks.call(index),
            Kind::Label => {
                networks.statements.append(&mut leaving);
                networks.emit(Statement::new(StatementKind::Label(name()), element.at));
            }
            _ if element.links().next().is_none() => {
                // A variable that is only read may be drawn with both pins.
                if networks.consumers[index].is_empty() || !matches!(element.kind, Kind::Variable) {
                    networks.scope.warn(element.at, "nothing is wired to it, so it does nothing");
                }
            }
            Kind::Jump | Kind::Return => {
                let is_jump = matches!(element.kind, Kind::Jump);
                let kind =
                    if is_jump { StatementKind::Jump(name()) } else { StatementKind::Return };
                let power = passing(&mut networks, index);
                leaving.push(when(&power, vec![Statement::new(kind, element.at)]));
                can_skip = true;
            }
            Kind::Coil(marks) => {
                let power = passing(&mut networks, index);
                networks.write(index, marks, power, None);
            }
            Kind::Variable => {
                let input = &element.inputs[0];
                let value = networks.read(false, |networks| networks.input(input, element.at));
                let guard = networks.guard(input);
                networks.write(index, input.pin.marks, value, guard);
            }
            _ => drop(passing(&mut networks, index)),
        }
    }
    for rail in diagram.elements.iter().filter(|element| matches!(element.kind, Kind::RightRail)) {
        rail.links().for_each(|link| _ = networks.close_branches(link.from, 0));
    }
    let Networks { mut statements, wires, live, .. } = networks;
    statements.append(&mut leaving);
    if can_skip {
        statements.splice(..0, wires.iter().map(|wire| set(wire, false)));
    }
    scope.drawings.push(diagram.draw(&scope.pou.name.text, part, &live));
    statements
}

/// Evaluates what passes an element.
fn passing(networks: &mut Networks, element: usize) -> Expression {
    networks.read(false, |networks| networks.output(Port { element, output: 0 }))
}
