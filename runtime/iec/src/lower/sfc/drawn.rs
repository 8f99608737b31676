//! A chart from its diagram.

use std::collections::{HashMap, HashSet};

use super::{Actor, Association, Chart, Condition, Qualifier, Step, Transition, declare_step};
use crate::diagram::{
    ActionUse, Body, Carried, Diagram, Element, Input, Kind, LiveNames, Port, Text,
    TransitionDetails,
};
use crate::lower::build::{not, path_of};
use crate::lower::network::Networks;
use crate::lower::scope::Scope;
use crate::lower::wording;
use crate::syntax::{Dialect, Expression, Name, Statement};

pub(in crate::lower) fn from_diagram(
    scope: &mut Scope,
    diagram: &Diagram,
    part: Option<&str>,
) -> Vec<Statement> {
    let Some(first) = diagram.elements.first() else { return Vec::new() };
    // Its own drawing comes before those of its actions.
    let place = scope.drawings.len();
    let mut flow = Flow::trace(scope, diagram);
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
        let mut condition = condition(&mut networks, element, details, &mut chart.wires);
        if details.is_negated {
            condition = Condition {
                value: not(&condition.value),
                text: format!("NOT ({})", condition.text),
                ..condition
            };
        }
        let fired = networks.scope.flag(&format!("t{}", element.id), element.at);
        networks.live.states.extend(path_of(&fired).map(|path| (index, path)));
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
    let Networks { live, mut wires, .. } = networks;
    chart.wires.append(&mut wires);
    scope.drawings.insert(place, diagram.draw(&scope.pou.name.text, part, &live));
    chart.lower(scope, first.at)
}

/// The steps that a transition leaves and enters, as elements.
#[derive(Default)]
struct Ends {
    from: Vec<usize>,
    to: Vec<usize>,
}

/// How a diagram's steps and transitions follow each other.
#[derive(Default)]
struct Flow {
    transitions: HashMap<usize, Ends>,
    /// The transitions that leave each step.
    exits: HashMap<usize, Vec<usize>>,
    action_blocks: HashMap<usize, Vec<usize>>,
}

impl Flow {
    fn trace(scope: &mut Scope, diagram: &Diagram) -> Self {
        let elements = || diagram.elements.iter().enumerate();
        let is_step = |index: usize| matches!(diagram.elements[index].kind, Kind::Step(_));
        let is_transition =
            |index: usize| matches!(diagram.elements[index].kind, Kind::Transition(_));
        let steps: HashMap<_, _> = elements()
            .filter(|&(index, _)| is_step(index))
            .map(|(index, step)| (step.text.to_ascii_uppercase(), index))
            .collect();
        let mut flow = Self::default();
        for (index, element) in elements() {
            let (expected, cause): (&dyn Fn(usize) -> bool, _) = match element.kind {
                Kind::Step(_) | Kind::StepJump => {
                    (&is_transition, "only a transition can lead to it")
                }
                Kind::Transition(_) | Kind::Actions(_) => (&is_step, "it must follow a step"),
                _ => continue,
            };
            let before = predecessors(scope, diagram, element);
            if !before.iter().all(|&index| expected(index)) {
                scope.refuse(element.at, cause);
                continue;
            }
            let entered = match element.kind {
                Kind::Transition(_) => {
                    before.iter().for_each(|&step| flow.exits.entry(step).or_default().push(index));
                    flow.transitions.entry(index).or_default().from = before;
                    continue;
                }
                Kind::Actions(_) => {
                    match before.first() {
                        Some(&step) => flow.action_blocks.entry(step).or_default().push(index),
                        None => {
                            scope.warn(element.at, "it is wired to no step, so it does nothing")
                        }
                    }
                    continue;
                }
                Kind::Step(_) => Some(index),
                _ => steps.get(&element.text.to_ascii_uppercase()).copied(),
            };
            match entered {
                Some(step) => before.iter().for_each(|&transition| {
                    flow.transitions.entry(transition).or_default().to.push(step)
                }),
                None => scope.refuse(element.at, "the chart has no such step"),
            }
        }
        for (index, element) in elements() {
            match flow.transitions.get(&index) {
                Some(ends) if ends.from.is_empty() => {
                    scope.warn(element.at, "it follows no step, so it never fires")
                }
                Some(ends) if ends.to.is_empty() => scope.refuse(element.at, "it leads to no step"),
                _ => {}
            }
        }
        flow
    }

    /// The steps and the transitions, depth first from the initial steps as OpenPLC lists them.
    fn walk(&self, diagram: &Diagram) -> (Vec<usize>, Vec<usize>) {
        let initial_first = |is_initial: bool| {
            let is_chosen = move |&index: &usize| matches!(&diagram.elements[index].kind, Kind::Step(step) if step.is_initial == is_initial);
            (0..diagram.elements.len()).filter(is_chosen)
        };
        let mut open: Vec<_> = initial_first(true).chain(initial_first(false)).rev().collect();
        let (mut steps, mut transitions, mut seen) = (Vec::new(), Vec::new(), HashSet::new());
        while let Some(index) = open.pop() {
            let (list, next) = match self.transitions.get(&index) {
                Some(ends) => (&mut transitions, Some(&ends.to)),
                None => (&mut steps, self.exits.get(&index)),
            };
            if seen.insert(index) {
                list.push(index);
                open.extend(next.into_iter().flatten().rev());
            }
        }
        (steps, transitions)
    }
}

/// What an element follows, seen through the lines of branches. Nothing flows out of a jump.
fn predecessors(scope: &mut Scope, diagram: &Diagram, element: &Element) -> Vec<usize> {
    let sources =
        |input: &Input| input.links.iter().rev().map(|link| link.from.element).collect::<Vec<_>>();
    let mut open = element.inputs.first().map(sources).unwrap_or_default();
    let (mut found, mut seen) = (Vec::new(), HashSet::new());
    while let Some(index) = open.pop() {
        scope.emitted += 1;
        if scope.emitted > crate::lower::MAX_STATEMENTS {
            break;
        }
        match diagram.elements[index].kind {
            _ if !seen.insert(index) => {}
            Kind::Branch { .. } | Kind::Connector | Kind::Continuation => {
                open.extend(diagram.elements[index].inputs.iter().rev().flat_map(sources));
            }
            Kind::StepJump | Kind::Unsupported(_) => {}
            _ => found.push(index),
        }
    }
    found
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
            None => {
                scope.parse(text, element.at).map(|variable| Actor::of_variable(variable, text))
            }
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

fn condition(
    networks: &mut Networks,
    element: &Element,
    details: &TransitionDetails,
    wires: &mut Vec<Expression>,
) -> Condition {
    if let Some(input) = element.inputs.get(1).filter(|input| !input.links.is_empty()) {
        return of_input(networks, input, element);
    }
    let scope = &mut *networks.scope;
    let named = scope.transition(&element.text).filter(|_| details.body.is_none());
    let Some(body) = details.body.as_ref().or(named.map(|(_, body)| body)) else {
        if element.text.is_empty() {
            scope.refuse(element.at, "it has no condition");
            return Condition::new(None, "", element.at);
        }
        return Condition::of_st(scope, &Text { text: element.text.clone(), at: element.at }, None);
    };
    let name = named.map(|(name, _)| name);
    // Several transitions may name one body.
    if let Some(name) = name {
        scope.emitted += body.size();
        if scope.emitted > crate::lower::MAX_STATEMENTS {
            return Condition::new(None, "", name.at);
        }
    }
    match body {
        Body::St(text) | Body::SfcText(text) => Condition::of_st(scope, text, name),
        Body::Il(text) => Condition::of_il(scope, text),
        Body::Drawn(diagram) => {
            of_diagram(scope, diagram, name.unwrap_or(&Name::new(&element.text, element.at)), wires)
        }
    }
}

/// A condition that is wired to the transition, or to the result of its body.
fn of_input(networks: &mut Networks, input: &Input, end: &Element) -> Condition {
    let (value, test) = networks.read_later(false, |networks| networks.input(input, end.at));
    let text = wording::of(networks.diagram, input);
    let calls = std::mem::take(&mut networks.statements);
    Condition { calls, test, ..Condition::new(Some(value), &text, end.at) }
}

/// A transition in LD or FBD, whose result goes to a coil or a variable of its own name.
fn of_diagram(
    scope: &mut Scope,
    diagram: &Diagram,
    name: &Name,
    wires: &mut Vec<Expression>,
) -> Condition {
    let is_result = |element: &&Element| {
        matches!(element.kind, Kind::Coil(_) | Kind::Variable)
            && name.is(&element.text)
            && element.links().next().is_some()
    };
    let Some(result) = diagram.elements.iter().rfind(is_result) else {
        scope.refuse(
            name.at,
            format!("the transition needs a coil or a variable `{name}` for its result"),
        );
        return Condition::new(None, "", name.at);
    };
    if scope.dialect == Dialect::Standard {
        let condition = Condition::of_result(scope, name);
        let calls = crate::lower::network::body(scope, diagram, Some(&name.text));
        let text = wording::of(diagram, &result.inputs[0]);
        let is_negated = result.inputs[0].pin.marks.negated
            || matches!(result.kind, Kind::Coil(marks) if marks.negated);
        return Condition {
            calls,
            text: if is_negated { format!("NOT ({text})") } else { text },
            ..condition
        };
    }
    // OpenPLC evaluates only what leads to the result.
    let mut networks = Networks::new(scope, diagram);
    let condition = of_input(&mut networks, &result.inputs[0], result);
    let Networks { live, wires: mut own, .. } = networks;
    wires.append(&mut own);
    scope.drawings.push(diagram.draw(&scope.pou.name.text, Some(&name.text), &live));
    if matches!(result.kind, Kind::Coil(marks) if marks != Default::default()) {
        scope.warn(
            result.at,
            "as in OpenPLC, the kind of this coil makes no difference to the transition",
        );
    }
    condition
}
