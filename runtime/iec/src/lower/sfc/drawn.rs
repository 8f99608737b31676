//! A chart from its diagram.

use std::collections::{HashMap, HashSet};

use super::flow::Flow;
use super::{
    Actor, Association, Chart, Condition, Qualifier, Step, Transition, condition, declare_step,
};
use crate::diagram::{ActionUse, Carried, Diagram, Element, Kind, LiveNames, Port};
use crate::lexer::tokenize;
use crate::lower::build::{not, path_of};
use crate::lower::network::Networks;
use crate::lower::review;
use crate::lower::scope::Scope;
use crate::syntax::{Name, Statement};

pub(in crate::lower) fn from_diagram(
    scope: &mut Scope,
    diagram: &Diagram,
    part: Option<&str>,
) -> Vec<Statement> {
    let renamed = part.map(|part| with_own_step_names(scope, diagram, part));
    let diagram = renamed.as_ref().unwrap_or(diagram);
    let Some(first) = diagram.elements.first() else { return Vec::new() };
    // Its own drawing comes before those of its actions.
    let place = scope.drawings.len();
    let mut flow = Flow::trace(scope, diagram);
    review::dead_ends(scope, diagram);
    let mut networks = Networks::new(scope, diagram);
    let mut chart = Chart::default();
    let (steps, transitions) = flow.walk(diagram);
    for &index in &steps {
        let element = &diagram.elements[index];
        chart.steps.push(step(networks.scope, &mut networks.live, element, index));
    }
    for (step, &index) in chart.steps.iter_mut().zip(&steps) {
        for &block in flow.action_blocks.get(&index).into_iter().flatten() {
            associate(networks.scope, &mut networks.live, step, diagram, block);
        }
    }
    let mut seen = HashSet::new();
    let associations = chart.steps.iter().flat_map(|step| &step.associations);
    chart.action_order = associations
        .map(|used| used.action.key.clone())
        .filter(|key| seen.insert(key.clone()))
        .collect();

    let places: HashMap<_, _> = steps.iter().copied().zip(0..).collect();
    for index in transitions {
        let (element, Some(ends)) = (&diagram.elements[index], flow.transitions.remove(&index))
        else {
            continue;
        };
        let Kind::Transition(details) = &element.kind else { continue };
        let mut condition =
            condition::of_transition(&mut networks, element, details, &mut chart.wires);
        if details.is_negated {
            condition = Condition {
                value: not(&condition.value),
                text: format!("NOT ({})", condition.text),
                ..condition
            };
        }
        let fired = networks.scope.flag(&format!("t{}", element.id), element.at);
        networks.live.states.extend(path_of(&fired).map(|path| (index, path)));
        networks.show(Port { element: index, output: 0 }, &fired);
        networks.live.operands.insert(index, networks.scope.operands(&condition.text));
        let [from, to] =
            [ends.from, ends.to].map(|steps| steps.iter().map(|step| places[step]).collect());
        chart.transitions.push(Transition {
            from,
            to,
            priority: details.priority,
            rank: element.corner.x,
            condition,
            fired,
        });
    }
    // Blocks that no condition needs are drawn, but OpenPLC never calls them.
    for (element, _) in
        diagram.elements.iter().zip(&networks.is_called).filter(|&(_, &is_called)| !is_called)
    {
        if matches!(element.kind, Kind::Block { .. } | Kind::Coil(_))
            || matches!(element.kind, Kind::Variable) && element.links().next().is_some()
        {
            networks
                .scope
                .warn(element.at, "it is no part of a transition's condition, so it does nothing");
        }
    }
    let Networks { mut live, mut wires, .. } = networks;
    // Where branches part, each shows what leads to them.
    for (index, element) in diagram.elements.iter().enumerate() {
        let sources: Vec<_> = element.links().map(|link| link.from).collect();
        if let (Kind::Branch { .. }, [only]) = (&element.kind, sources.as_slice())
            && let Some(carried) = live.ports.get(only).cloned()
        {
            live.ports.extend(
                (0..element.outputs.len())
                    .map(|output| (Port { element: index, output }, carried.clone())),
            );
        }
    }
    chart.wires.append(&mut wires);
    scope.drawings.insert(place, diagram.draw(&scope.pou.name.text, part, &live));
    chart.lower(scope, first.at)
}

/// A chart in an action may name a step as another chart of the POU does. That step becomes
/// `Action_Step`.
fn with_own_step_names(scope: &Scope, diagram: &Diagram, action: &str) -> Diagram {
    let steps = diagram.elements.iter().filter(|element| matches!(element.kind, Kind::Step(_)));
    let taken = steps.filter(|step| scope.variable(&step.text).is_some());
    let taken: HashSet<_> = taken.map(|step| step.text.to_ascii_uppercase()).collect();
    let mut diagram = diagram.clone();
    for element in &mut diagram.elements {
        let is_name = matches!(element.kind, Kind::Step(_) | Kind::StepJump);
        if !is_name && !matches!(element.kind, Kind::Transition(_)) {
            continue;
        }
        let (tokens, _) = tokenize(&element.text, element.at);
        let (mut text, mut copied) = (String::new(), 0);
        for (index, pair) in tokens.windows(2).enumerate() {
            let starts_path = pair[1].is(".") && (index == 0 || !tokens[index - 1].is("."));
            if (is_name || starts_path) && taken.contains(&pair[0].text.to_ascii_uppercase()) {
                text.extend([&element.text[copied..pair[0].offset], action, "_"]);
                copied = pair[0].offset;
            }
        }
        element.text = text + &element.text[copied..];
    }
    diagram
}

fn step(scope: &mut Scope, live: &mut LiveNames, element: &Element, index: usize) -> Step {
    let mut step = Step::new(Name::new(&element.text, element.at), false);
    if let Kind::Step(details) = &element.kind {
        let mut time = |text: &Option<String>| scope.parse(text.as_ref()?, element.at);
        (step.minimum_time, step.maximum_time) =
            (time(&details.minimum_time), time(&details.maximum_time));
        step.is_initial = details.is_initial;
    }
    declare_step(scope, &step.name, step.is_initial);
    let active = format!("{}.X", step.name);
    live.ports.extend(
        (0..element.outputs.len().max(1))
            .map(|output| (Port { element: index, output }, Carried::Variable(active.clone()))),
    );
    live.states.insert(index, active);
    live.values.insert(index, format!("{}.T", step.name));
    step
}

fn associate(
    scope: &mut Scope,
    live: &mut LiveNames,
    step: &mut Step,
    diagram: &Diagram,
    block: usize,
) {
    let element = &diagram.elements[block];
    let Kind::Actions(rows) = &element.kind else { return };
    for (row, ActionUse { qualifier, duration, text, body }) in rows.iter().enumerate() {
        let actor = match body {
            Some(body) => {
                let name = scope.fresh_name(&format!("{}_action", step.name), element.at);
                crate::lower::action(scope, name.clone(), body, false);
                Some(Actor::of_body(scope, &name))
            }
            None if scope.has_action(text) => {
                Some(Actor::of_body(scope, &Name::new(text, element.at)))
            }
            None => scope.parse(text, element.at).map(|named| {
                match scope.declared.is_member_action(text) {
                    true => Actor {
                        body: Some(named),
                        ..Actor::of_body(scope, &Name::new(text, element.at))
                    },
                    false => Actor::of_variable(scope, named, text),
                }
            }),
        };
        let duration = duration.as_ref().and_then(|duration| scope.parse(duration, element.at));
        let Some(association) = actor.and_then(|actor| {
            Association::new(scope, &Name::new(qualifier, element.at), duration, actor)
        }) else {
            continue;
        };
        let state = match association.qualifier {
            Qualifier::Entry | Qualifier::Exit => None,
            Qualifier::Active => path_of(&step.active()),
            _ => path_of(&association.action.state),
        };
        live.rows.extend(state.map(|state| ((block, row), state)));
        step.associations.push(association);
    }
}
