//! A loaded chart: all names resolved, ready to be checked and started.

use std::ops::Range;
use std::sync::Arc;
use std::time::Duration;

use takt_core::runtime::{Behaviour, Logic, Memory, Simulation, Table};
use takt_core::units::Unit;
use takt_core::{BudgetedStep, Checks, Draft, Scalar, Setup};

use crate::action::Action;
use crate::block::Block;
use crate::expression::{Expression, UNKNOWN};
use crate::masters::Masters;
use crate::{cycle, plant, running};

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
    pub(crate) buttons: usize,
    pub(crate) alarms: usize,
    /// `suspect.marked`, and the three of `masters`, in a chart that has those sections.
    pub(crate) suspect: Option<usize>,
    pub(crate) masters: Option<usize>,
    /// Each step's `x` and `t`.
    pub(crate) steps: usize,
    /// `step.t`.
    pub(crate) own_time: usize,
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
    pub(crate) after: Expression,
    pub(crate) alarm: Option<u16>,
    pub(crate) transition: Option<usize>,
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
}

#[derive(Debug)]
pub(crate) struct Check {
    pub(crate) id: String,
    pub(crate) blames: String,
    pub(crate) failure: String,
    pub(crate) what: String,
    pub(crate) warns: bool,
    pub(crate) value: Expression,
    pub(crate) bound: Expression,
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
    /// Every slot's value at the start.
    pub(crate) initial: Vec<f64>,
    pub(crate) constants: Vec<(String, usize, Expression)>,
    pub(crate) checks: Vec<Check>,
    pub(crate) steps: Vec<Step>,
    pub(crate) transitions: Vec<Transition>,
    /// The step whose return ends a cycle.
    pub(crate) first_step: usize,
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
    pub(crate) plant: Option<plant::Model>,
}

impl Chart {
    /// Puts a setup's values, and the constants that follow from them, in their slots.
    pub(crate) fn fix(&self, draft: &Draft, slots: &mut [f64]) {
        for (range, values) in
            [(&self.layout.machine, &draft.machine), (&self.layout.setpoints, &draft.setpoints)]
        {
            slots[range.clone()].iter_mut().zip(values).for_each(|(slot, value)| *slot = *value);
        }
        for (_, slot, expression) in &self.constants {
            slots[*slot] = expression.value(slots);
        }
    }
}

impl Behaviour for Chart {
    fn evaluate(&self, draft: &Draft, checks: &mut Checks) -> (Vec<BudgetedStep>, Duration) {
        let mut slots = vec![UNKNOWN; self.initial.len()];
        self.fix(draft, &mut slots);
        let mut refuse = |id: &str, cause| {
            checks.refuse(id, id, "").at_most("", Err::<f64, String>(cause), 0.0, "")
        };
        for (name, _, expression) in &self.constants {
            expression.figure(&slots).err().into_iter().for_each(|cause| refuse(name, cause));
        }
        let budgets = self.steps.iter().zip(&draft.blueprint.steps).map(|(step, label)| {
            let seconds = step.budget.as_ref()?.value(&slots);
            if seconds.is_nan() || seconds < 0.0 {
                refuse(&format!("{}-budget", label.name), "it is negative, or not finite".into());
            }
            Some(Duration::from_si(seconds))
        });
        let cycle = cycle::schedule(self, &budgets.collect::<Vec<_>>());
        for (measured, field) in self.measurements.iter().zip(&draft.blueprint.measurements) {
            let limit =
                |it: &Option<Expression>| it.as_ref().map_or(UNKNOWN, |it| it.value(&slots));
            let (min, max) = (limit(&measured.min), limit(&measured.max));
            if min > max {
                let id = format!("{}-limits", field.name.replace('_', "-"));
                let rule = checks.refuse(&id, &field.name, "has limits that no part can meet");
                rule.at_most_in("its `min` is", Ok(min), Ok(max), Ok(field.unit.clone()));
            }
        }
        for check in &self.checks {
            let rule = match check.warns {
                true => checks.warn(&check.id, &check.blames, &check.failure),
                false => checks.refuse(&check.id, &check.blames, &check.failure),
            };
            let (value, bound, unit) =
                (check.value.figure(&slots), check.bound.figure(&slots), Ok(check.unit.clone()));
            match check.is_minimum {
                true => rule.at_least_in(&check.what, value, bound, unit),
                false => rule.at_most_in(&check.what, value, bound, unit),
            }
        }
        cycle
    }

    fn start(self: Arc<Self>, setup: Arc<Setup>, memory: &Memory) -> Box<dyn Logic> {
        Box::new(running::Running::new(self, setup, memory))
    }

    fn start_plant(
        self: Arc<Self>,
        setup: &Setup,
        conditions: &Table,
        seed: u64,
    ) -> Option<Box<dyn Simulation>> {
        Some(Box::new(plant::Running::new(self, setup, conditions, seed)?))
    }
}
