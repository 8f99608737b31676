//! A loaded chart: all names resolved, ready to be checked and started.

mod action;
mod masters;
mod plant;

use std::ops::Range;

use takt_core::Draft;
use takt_core::runtime::StepGraph;
use takt_core::units::Unit;

use crate::block::Block;
use crate::values::{Expression, Values};
pub(crate) use action::{Action, Effect, Target};
pub(crate) use masters::{DeclaredMaster, Masters, Window};
pub(crate) use plant::{Damage, PlantModel, Reading};

/// Where each kind of value lies among the slots. The inputs come first, then the outputs.
#[derive(Debug, Default)]
pub(crate) struct Layout {
    pub(crate) outputs: Range<usize>,
    pub(crate) machine: Range<usize>,
    pub(crate) setpoints: Range<usize>,
    pub(crate) retained: Vec<usize>,
    /// `state`, `mode`, `draining` and `alarmed`.
    pub(crate) runtime: usize,
    /// Each station's `occupied`, `ok` and `nok`.
    pub(crate) stations: usize,
    /// The id and the measurements of each station's part.
    pub(crate) records: usize,
    pub(crate) buttons: usize,
    pub(crate) alarms: usize,
    /// `suspect.marked`, and the three of `masters`, in a chart that has those sections.
    pub(crate) suspect: Option<usize>,
    pub(crate) masters: Option<usize>,
    /// Each step's `x` and `t`.
    pub(crate) steps: usize,
    /// `step.t`.
    pub(crate) own_time: usize,
    /// `scan.time`.
    pub(crate) scan_time: usize,
}

impl Layout {
    pub(crate) fn step(&self, step: usize) -> usize {
        self.steps + 2 * step
    }
}

/// The PackML state that sets a sequence going.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Phase {
    Execute,
    Resetting,
    Stopping,
}

#[derive(Debug, Default)]
pub(crate) struct Step {
    pub(crate) number: u16,
    pub(crate) initial: Option<Phase>,
    /// The machine may pause here.
    pub(crate) rest: bool,
    pub(crate) entry: Vec<Action>,
    pub(crate) during: Vec<Action>,
    pub(crate) exit: Vec<Action>,
    pub(crate) budget: Option<Expression>,
    pub(crate) timeout: Option<Timeout>,
    /// The transitions written under it, by priority.
    pub(crate) next: Vec<usize>,
}

#[derive(Debug)]
pub(crate) struct Timeout {
    /// It is due after `factor` times this.
    pub(crate) after: Expression,
    pub(crate) factor: f64,
    pub(crate) alarm: Option<u16>,
    pub(crate) transition: Option<usize>,
}

impl Timeout {
    pub(crate) fn seconds(&self, values: &mut Values) -> f64 {
        self.factor * values.calculate(&self.after)
    }
}

#[derive(Debug)]
pub(crate) struct Transition {
    /// The step that it is written under comes first.
    pub(crate) from: Vec<usize>,
    /// Empty at the end of a sequence.
    pub(crate) to: Vec<usize>,
    pub(crate) when: Expression,
}

#[derive(Debug)]
pub(crate) struct Measured {
    pub(crate) value: Expression,
    pub(crate) min: Option<Expression>,
    pub(crate) max: Option<Expression>,
    pub(crate) reason: Option<u16>,
    /// A part that lacks it cannot be OK.
    pub(crate) required: bool,
}

#[derive(Debug)]
pub(crate) struct Interlock {
    pub(crate) output: usize,
    pub(crate) conditions: Vec<(Expression, &'static str)>,
    /// Its output is one that `set` turns on, and so stays off once it is dropped.
    pub(crate) resets: bool,
}

#[derive(Debug)]
pub(crate) struct Check {
    pub(crate) id: String,
    pub(crate) blames: String,
    pub(crate) failure: String,
    pub(crate) what: String,
    pub(crate) warns: bool,
    pub(crate) value: Expression,
    pub(crate) limit: Expression,
    pub(crate) is_minimum: bool,
    pub(crate) unit: Unit,
}

/// What a chart does with its inputs, as far as a scan needs to know. Inputs are named by their slots.
#[derive(Debug, Default)]
pub(crate) struct Dataflow {
    /// Each input that a verdict or an id rests on, but for the slow ones.
    pub(crate) readings: Vec<usize>,
    /// For each measurement, the inputs that it takes as they are at that moment.
    pub(crate) measured: Vec<Vec<usize>>,
    /// For each transition.
    pub(crate) sampled: Vec<Sampled>,
    pub(crate) sticky: Vec<Sticky>,
}

/// The readings that a transition makes final.
#[derive(Debug, Default)]
pub(crate) struct Sampled {
    pub(crate) in_its_scan: Vec<usize>,
    /// By the `do` actions of the steps that it leaves.
    pub(crate) in_the_scan_before: Vec<usize>,
}

/// A variable that may stay unknown after its inputs are good again: a counter or a latch.
#[derive(Debug)]
pub(crate) struct Sticky {
    pub(crate) slot: usize,
    pub(crate) inputs: Vec<usize>,
    /// It is worked out from its own value.
    pub(crate) accumulates: bool,
    /// A verdict or a transition rests on it.
    pub(crate) decides: bool,
}

#[derive(Debug, Default)]
pub(crate) struct Chart {
    pub(crate) layout: Layout,
    pub(crate) constants: Vec<(String, usize, Expression)>,
    pub(crate) checks: Vec<Check>,
    pub(crate) steps: Vec<Step>,
    pub(crate) transitions: Vec<Transition>,
    /// The step whose return ends a cycle, unless it has no steps.
    pub(crate) first_step: Option<usize>,
    /// Those under `always`, then from `first_lamp` on those under `lamps`.
    pub(crate) always: Vec<Action>,
    pub(crate) first_lamp: usize,
    pub(crate) blocks: Vec<Block>,
    pub(crate) alarms: Vec<(u16, Option<Expression>)>,
    pub(crate) buttons: Vec<u16>,
    pub(crate) interlocks: Vec<Interlock>,
    pub(crate) measurements: Vec<Measured>,
    pub(crate) dataflow: Dataflow,
    pub(crate) masters: Masters,
    pub(crate) plant: Option<PlantModel>,
}

impl Chart {
    /// Puts a setup's values, and the constants that follow from them, in their slots.
    pub(crate) fn fix(&self, draft: &Draft, values: &mut Values) {
        for (index, slot) in self.layout.machine.clone().enumerate() {
            values.set(slot, draft.machine_datum(index));
        }
        for (index, slot) in self.layout.setpoints.clone().enumerate() {
            values.set(slot, draft.setpoint(index));
        }
        for (_, slot, expression) in &self.constants {
            values.assign(*slot, expression);
        }
    }

    /// The slots of the sequence that a setup does not decide.
    pub(crate) fn unfixed_slots(&self) -> impl Iterator<Item = usize> {
        let layout = &self.layout;
        let constants = layout.runtime - self.constants.len();
        (0..layout.outputs.end)
            .chain(layout.setpoints.end..constants)
            .chain(layout.runtime..=layout.own_time)
    }

    pub(crate) fn graph(&self) -> StepGraph {
        let mut successors = vec![Vec::new(); self.steps.len()];
        for transition in &self.transitions {
            transition.from.iter().for_each(|&from| successors[from].extend(&transition.to));
        }
        let is_initial = |&step: &usize| self.steps[step].initial == Some(Phase::Execute);
        StepGraph { initial: (0..self.steps.len()).filter(is_initial).collect(), successors }
    }

    pub(crate) fn actions(&self) -> impl Iterator<Item = &Action> {
        let of_steps = self.steps.iter().flat_map(|step| [&step.entry, &step.during, &step.exit]);
        of_steps.chain([&self.always]).flatten()
    }
}
