//! Finds at load what a chart does with its inputs: which are readings for a verdict or an id,
//! which announce those, and which announce nothing.

mod announcers;
mod copies;

use std::collections::{BTreeMap, BTreeSet};

use takt_core::{Blueprint, Kind, Reaction};

use crate::chart::{Action, Chart, Dataflow, Effect, Sampled, Sticky, Window};
use crate::values::{Expression, Values};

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

/// Each slot that an action may set, with the slots that it reads for that.
fn assignments(chart: &Chart, action: &Action) -> Vec<(usize, Vec<usize>)> {
    let outputs = action.outputs().iter().map(|output| chart.layout.outputs.start + output);
    let (slots, mut sources) = match &action.effect {
        Effect::Assign { slots, store } => (slots.clone(), reads([store])),
        Effect::Drive(target, value) => {
            (outputs.collect(), reads(target.choice.iter().chain([value])))
        }
        Effect::Latch(target, _) => (outputs.collect(), reads(&target.choice)),
        _ => return Vec::new(),
    };
    sources.extend(reads(&action.condition));
    // The others go by way of the first, so that the work grows only with an array's length.
    let others = slots.iter().skip(1).map(|&slot| (slot, vec![slots[0]]));
    slots.first().map(|&first| (first, sources)).into_iter().chain(others).collect()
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
        for block in &chart.blocks {
            for result in block.device.results.clone().chain(block.in_outs.iter().copied()) {
                prompt.add(result, reads(&block.device.pins));
            }
        }
        let (mut stored, mut live, mut followed) = (prompt.clone(), prompt.clone(), prompt.clone());
        let repeated = chart.steps.iter().flat_map(|step| &step.during).chain(&chart.always);
        for (slot, sources) in repeated.flat_map(|action| assignments(chart, action)) {
            followed.add(slot, sources);
        }
        for (slot, sources) in chart.actions().flat_map(|action| assignments(chart, action)) {
            stored.add(slot, sources);
        }
        let continuous = chart.always.iter().filter(|action| action.condition.is_none());
        for (slot, sources) in continuous.flat_map(|action| assignments(chart, action)) {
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
            .behind(chart.actions().flat_map(|action| judges_by(chart, action)).chain(branches));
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
        let taken = actions.into_iter().flat_map(|action| match &action.effect {
            Effect::Assign { slots, store } if slots.iter().any(|it| self.judged.contains(it)) => {
                reads(action.condition.iter().chain([store]))
            }
            _ => judges_by(self.chart, action),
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
                Effect::Drive(..)
                    | Effect::Latch(..)
                    | Effect::Assign { .. }
                    | Effect::Raise(_)
                    | Effect::Command(_)
            )
        };
        let conditions =
            self.chart.actions().filter(handles_parts).flat_map(|action| &action.condition);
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
        for action in self.chart.actions() {
            let Effect::Assign { slots, store } = &action.effect else { continue };
            let sources: Slots = store.slots().collect();
            for slot in slots {
                let accumulates = sources.contains(slot);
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
fn stop_signals(chart: &Chart, blueprint: &Blueprint, mut values: Values) -> Slots {
    let mut found = Slots::new();
    (0..=chart.layout.own_time).for_each(|slot| values.mark(slot, false));
    for ((_, cause), alarm) in chart.alarms.iter().zip(&blueprint.alarms) {
        let Some(cause) = cause.as_ref().filter(|_| alarm.reaction >= Reaction::Stop) else {
            continue;
        };
        for input in cause.slots().filter(|&slot| slot < chart.layout.outputs.start) {
            for level in [0.0, 1.0] {
                values.set_number(input, level);
                found.extend(values.holds(cause).then_some(input));
            }
            values.mark(input, false);
        }
    }
    found
}

/// Marks the blueprint's signals for the drivers, and gives what the scan needs.
pub(crate) fn analyse(
    chart: &Chart,
    blueprint: &mut Blueprint,
    values: Values,
    name_of: impl Fn(usize) -> String,
) -> Dataflow {
    let analysis = Analysis::new(chart);
    let (deciding, stops) = (analysis.deciding(), stop_signals(chart, blueprint, values));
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
        inputs[input].late_copies = variables.into_iter().map(&name_of).collect();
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
