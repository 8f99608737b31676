//! Finds at load what a chart does with its inputs: which are readings for a verdict or an id,
//! which announce those, and which announce nothing.

mod announcers;
mod copies;

use std::collections::{BTreeMap, BTreeSet};

use takt_core::{Blueprint, Kind, Reaction};

use crate::action::{Action, Effect};
use crate::chart::{Chart, Dataflow, Sampled, Sticky};
use crate::expression::{Expression, UNKNOWN};
use crate::masters::Window;

type Slots = BTreeSet<usize>;

/// For each slot, the slots that its value is made from.
#[derive(Clone, Default)]
struct Sources(BTreeMap<usize, Slots>);

impl Sources {
    fn add(&mut self, slot: usize, sources: impl IntoIterator<Item = usize>) {
        self.0.entry(slot).or_default().extend(sources);
    }

    /// `slots`, and all that they are made from.
    fn behind(&self, slots: impl IntoIterator<Item = usize>) -> Slots {
        let (mut found, mut open) = (Slots::new(), Vec::from_iter(slots));
        while let Some(slot) = open.pop() {
            if found.insert(slot) {
                open.extend(self.0.get(&slot).into_iter().flatten());
            }
        }
        found
    }
}

struct Analysis<'a> {
    chart: &'a Chart,
    /// Through every assignment, and through only what follows its sources in every scan.
    stored: Sources,
    live: Sources,
    /// Through blocks alone, which a scan updates before it takes its transitions.
    prompt: Sources,
    /// Through what is worked out again in each scan, if only while a step is active.
    followed: Sources,
    /// The slots that a verdict or an id is made from.
    judged: Slots,
    /// For each step, the transitions that lead to it.
    entrances: Vec<Vec<usize>>,
}

fn reads<'a>(expressions: impl IntoIterator<Item = &'a Expression>) -> Vec<usize> {
    expressions.into_iter().flat_map(Expression::slots).collect()
}

fn actions(chart: &Chart) -> impl Iterator<Item = &Action> {
    let of_steps = chart.steps.iter().flat_map(|step| [&step.entry, &step.during, &step.exit]);
    of_steps.chain([&chart.always]).flatten()
}

/// The slot that an action sets, and the slots that it reads for that.
fn assignment(chart: &Chart, action: &Action) -> Option<(usize, Vec<usize>)> {
    let (slot, value) = match &action.effect {
        Effect::Assign { slot, value, .. } => (*slot, value),
        Effect::Drive { output, value, .. } => (chart.layout.outputs.start + output, value),
        _ => return None,
    };
    Some((slot, reads(action.condition.iter().chain([value]))))
}

fn measurement_reads(chart: &Chart, index: usize) -> Vec<usize> {
    let measured = &chart.measurements[index];
    reads([&measured.value].into_iter().chain(&measured.min).chain(&measured.max))
}

/// The slots from which an action makes a verdict or an id.
fn judges_by(chart: &Chart, action: &Action) -> Vec<usize> {
    match &action.effect {
        Effect::Measure(_, index) => measurement_reads(chart, *index),
        Effect::CheckMaster(master) => {
            let window_reads = |window: &Window| match &window.value {
                Some(value) => reads([value]),
                None => measurement_reads(chart, window.measurement),
            };
            chart.masters.windows(*master).flat_map(window_reads).collect()
        }
        Effect::Enter(_, identity) => reads(identity),
        Effect::Reject(..) | Effect::Judge(_) => reads(&action.condition),
        _ => Vec::new(),
    }
}

/// The slots by which a step chooses between ways, of which one leads to a verdict.
fn branches_by(chart: &Chart, step: usize) -> Vec<usize> {
    let ways = chart.steps[step].next.iter().map(|&way| &chart.transitions[way]);
    let targets = ways.clone().flat_map(|way| &way.to).map(|&target| &chart.steps[target]);
    let is_verdict =
        |action: &Action| matches!(action.effect, Effect::Reject(..) | Effect::Judge(_));
    let judges =
        targets.flat_map(|target| target.entry.iter().chain(&target.during)).any(is_verdict);
    reads(ways.filter(|_| judges && chart.steps[step].next.len() > 1).map(|way| &way.when))
}

impl<'a> Analysis<'a> {
    fn new(chart: &'a Chart) -> Self {
        let mut prompt = Sources::default();
        let ends =
            chart.blocks.iter().skip(1).map(|block| block.slot).chain([chart.layout.own_time]);
        for (block, end) in chart.blocks.iter().zip(ends) {
            for result in block.slot..end {
                prompt.add(result, reads(&block.pins));
            }
        }
        let (mut stored, mut live, mut followed) = (prompt.clone(), prompt.clone(), prompt.clone());
        let repeated = chart.steps.iter().flat_map(|step| &step.during).chain(&chart.always);
        for (slot, sources) in repeated.filter_map(|action| assignment(chart, action)) {
            followed.add(slot, sources);
        }
        for (slot, sources) in actions(chart).filter_map(|action| assignment(chart, action)) {
            stored.add(slot, sources);
        }
        let continuous = chart.always.iter().filter(|action| action.condition.is_none());
        for (slot, sources) in continuous.filter_map(|action| assignment(chart, action)) {
            live.add(slot, sources);
        }
        for interlock in &chart.interlocks {
            let conditions = interlock.conditions.iter().map(|(condition, _)| condition);
            let output = chart.layout.outputs.start + interlock.output;
            stored.add(output, reads(conditions.clone()));
            followed.add(output, reads(conditions));
        }
        let branches = (0..chart.steps.len()).flat_map(|step| branches_by(chart, step));
        let judged = stored
            .behind(actions(chart).flat_map(|action| judges_by(chart, action)).chain(branches));
        let mut entrances = vec![Vec::new(); chart.steps.len()];
        for (index, transition) in chart.transitions.iter().enumerate() {
            transition.to.iter().for_each(|&step| entrances[step].push(index));
        }
        Self { chart, stored, live, prompt, followed, judged, entrances }
    }

    fn inputs(&self, slots: Slots) -> Vec<usize> {
        slots.range(..self.chart.layout.outputs.start).copied().collect()
    }

    /// The slots whose values these actions take for a verdict or an id.
    fn slots_taken_by(&self, actions: impl IntoIterator<Item = &'a Action>) -> Vec<usize> {
        let taken = actions.into_iter().flat_map(|action| {
            match (&action.effect, assignment(self.chart, action)) {
                (Effect::Assign { .. }, Some((slot, sources))) if self.judged.contains(&slot) => {
                    sources
                }
                _ => judges_by(self.chart, action),
            }
        });
        taken.collect()
    }

    /// The inputs behind those slots.
    fn taken_by(&self, actions: impl IntoIterator<Item = &'a Action>) -> Vec<usize> {
        self.inputs(self.live.behind(self.slots_taken_by(actions)))
    }

    /// The slots that a transition, or the handling of a part, depends on.
    fn deciding(&self) -> Slots {
        let handles_parts = |action: &&Action| {
            !matches!(
                action.effect,
                Effect::Drive { .. }
                    | Effect::Assign { .. }
                    | Effect::Raise(_)
                    | Effect::Command(_)
            )
        };
        let conditions =
            actions(self.chart).filter(handles_parts).flat_map(|action| &action.condition);
        let conditions =
            conditions.chain(self.chart.transitions.iter().map(|transition| &transition.when));
        self.stored.behind(reads(conditions).into_iter().chain(self.judged.iter().copied()))
    }

    fn sampled(&self, transition: usize) -> Sampled {
        let (steps, transition) = (&self.chart.steps, &self.chart.transitions[transition]);
        let left = transition.from.iter().map(|&step| &steps[step]);
        let entered = transition
            .to
            .iter()
            .flat_map(|&step| steps[step].entry.iter().chain(&steps[step].during));
        let measures = |action: &&Action| matches!(action.effect, Effect::Measure(..));
        let in_the_scan_before =
            self.taken_by(left.clone().flat_map(|step| &step.during).filter(measures));
        let mut in_its_scan = self.taken_by(left.flat_map(|step| &step.exit).chain(entered));
        in_its_scan
            .extend(self.inputs(self.live.behind(branches_by(self.chart, transition.from[0]))));
        Sampled { in_its_scan, in_the_scan_before }
    }

    fn sticky(&self, deciding: &Slots) -> Vec<Sticky> {
        let mut found = BTreeMap::new();
        for action in actions(self.chart) {
            if let Effect::Assign { slot, value, .. } = &action.effect {
                let accumulates = value.slots().any(|source| source == *slot);
                if accumulates || action.condition.is_some() {
                    *found.entry(*slot).or_default() |= accumulates;
                }
            }
        }
        let sticky = found.into_iter().map(|(slot, accumulates)| {
            let inputs = self.inputs(self.stored.behind([slot]));
            Sticky { slot, inputs, accumulates, decides: deciding.contains(&slot) }
        });
        sticky.collect()
    }
}

/// The inputs of which one level is enough to stop or abort the machine.
fn stop_signals(chart: &Chart, blueprint: &Blueprint) -> Slots {
    let (mut found, mut slots) = (Slots::new(), vec![UNKNOWN; chart.initial.len()]);
    for ((_, cause), alarm) in chart.alarms.iter().zip(&blueprint.alarms) {
        let Some(cause) = cause.as_ref().filter(|_| alarm.reaction >= Reaction::Stop) else {
            continue;
        };
        for input in cause.slots().filter(|&slot| slot < chart.layout.outputs.start) {
            for level in [0.0, 1.0] {
                slots[input] = level;
                found.extend(cause.holds(&slots).then_some(input));
            }
            slots[input] = UNKNOWN;
        }
    }
    found
}

/// Marks the blueprint's signals for the drivers, and gives what the scan needs.
pub(crate) fn analyse(
    chart: &Chart,
    blueprint: &mut Blueprint,
    name_of: impl Fn(usize) -> Option<String>,
) -> Dataflow {
    let analysis = Analysis::new(chart);
    let (deciding, stops) = (analysis.deciding(), stop_signals(chart, blueprint));
    let inputs = &mut blueprint.inputs;
    for (slot, input) in inputs.iter_mut().enumerate() {
        input.immediate =
            input.kind == Kind::Bool && (stops.contains(&slot) || !deciding.contains(&slot));
    }
    let announcers = analysis.announcers(inputs);
    for (&reading, signals) in &announcers {
        let names = |slots: &Slots| slots.iter().map(|&slot| inputs[slot].name.clone()).collect();
        let (certain, possible) = (names(&signals.certain), names(&signals.possible));
        (inputs[reading].announcers, inputs[reading].possible_announcers) = (certain, possible);
    }
    for (input, variables) in analysis.late_copies().0 {
        inputs[input].late_copies = variables.into_iter().filter_map(&name_of).collect();
    }
    for (slot, output) in chart.layout.outputs.clone().zip(&mut blueprint.outputs) {
        output.follows = analysis.inputs(analysis.followed.behind([slot]));
    }
    let measured = (0..chart.measurements.len())
        .map(|index| analysis.inputs(analysis.live.behind(measurement_reads(chart, index))));
    Dataflow {
        readings: announcers.into_keys().filter(|&reading| !inputs[reading].slow).collect(),
        measured: measured.collect(),
        sampled: (0..chart.transitions.len())
            .map(|transition| analysis.sampled(transition))
            .collect(),
        sticky: analysis.sticky(&deciding),
    }
}
