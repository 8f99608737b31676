//! How the steps and transitions of a diagram follow each other.

use std::collections::{HashMap, HashSet};

use crate::diagram::{Diagram, Element, Input, Kind};
use crate::lower::scope::Scope;

/// The steps that a transition leaves and enters, as elements.
#[derive(Default)]
pub(super) struct Ends {
    pub from: Vec<usize>,
    pub to: Vec<usize>,
}

#[derive(Default)]
pub(super) struct Flow {
    pub transitions: HashMap<usize, Ends>,
    /// The transitions that leave each step.
    pub exits: HashMap<usize, Vec<usize>>,
    pub action_blocks: HashMap<usize, Vec<usize>>,
}

impl Flow {
    pub fn trace(scope: &mut Scope, diagram: &Diagram) -> Self {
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
        flow.warn_of_loose_steps(scope, diagram);
        flow
    }

    /// A chart may end in a step, but a parallel leg that does so is not waited for.
    fn warn_of_loose_steps(&self, scope: &mut Scope, diagram: &Diagram) {
        let is_later_step = |index: usize| matches!(&diagram.elements[index].kind, Kind::Step(step) if !step.is_initial);
        let entered: HashSet<_> = self.transitions.values().flat_map(|ends| &ends.to).collect();
        let forks = self.transitions.values().filter(|ends| ends.to.len() > 1);
        let mut open: Vec<usize> = forks.flat_map(|ends| &ends.to).copied().collect();
        let mut in_legs = HashSet::new();
        while let Some(step) = open.pop() {
            if is_later_step(step) && in_legs.insert(step) {
                let exits = self.exits.get(&step).into_iter().flatten();
                let onward = exits.filter_map(|exit| self.transitions.get(exit));
                open.extend(onward.filter(|ends| ends.from.len() == 1).flat_map(|ends| &ends.to));
            }
        }
        for (index, element) in diagram.elements.iter().enumerate() {
            let is_end = is_later_step(index) && !self.exits.contains_key(&index);
            let has_open_pin = || element.inputs.iter().any(|input| input.links.is_empty());
            let cause = match element.kind {
                Kind::Branch { is_parallel: true } if has_open_pin() => {
                    "nothing is wired to one of its legs, so that leg is not waited for"
                }
                _ if is_end && in_legs.contains(&index) => {
                    "nothing leaves it, so it stays active and no parallel leg waits for it"
                }
                _ if is_end && !entered.contains(&index) => "nothing enters or leaves it",
                _ => continue,
            };
            scope.warn(element.at, cause);
        }
    }

    /// The steps and the transitions, depth first from the initial steps as OpenPLC lists them.
    pub fn walk(&self, diagram: &Diagram) -> (Vec<usize>, Vec<usize>) {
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
        if !scope.affords(1, element.at) {
            break;
        }
        match diagram.elements[index].kind {
            _ if !seen.insert(index) => {}
            Kind::Branch { .. } | Kind::Connector | Kind::Continuation => {
                open.extend(diagram.elements[index].inputs.iter().rev().flat_map(sources));
            }
            Kind::StepJump | Kind::Faulty(_) => {}
            _ => found.push(index),
        }
    }
    found
}
