//! Which sensors showed false values, and while which outputs were on.

use std::sync::Arc;
use std::time::Duration;

use takt_config::MachineFile;
use takt_core::runtime::Signal;
use takt_core::{Blueprint, Field, Hazard};

use super::View;
use crate::sensor::FaultySensor;

/// From a false value to the output that it switches on, beside the input's own poll and debounce.
const REACTION: Duration = Duration::from_millis(250);
/// A plant that names no guards leaves only the clock to go by.
const AFTERMATH: Duration = Duration::from_secs(30);

struct InputTrace {
    /// How long a value of it takes to switch an output.
    reaction: Duration,
    last_wrong: Option<Duration>,
}

#[derive(Clone, Default)]
struct OutputTrace {
    is_on: bool,
    /// The inputs that were wrong as it last came on, or while it was on since.
    misled_by: Vec<usize>,
}

pub(super) struct SensorErrors {
    blueprint: Arc<Blueprint>,
    inputs: Vec<InputTrace>,
    outputs: Vec<OutputTrace>,
    /// When, and which input.
    latest: Option<(Duration, usize)>,
}

impl SensorErrors {
    pub(super) fn new(machine: &MachineFile) -> Self {
        let blueprint = machine.blueprint.clone();
        let trace =
            |_| InputTrace { reaction: REACTION + 2 * machine.scan.period, last_wrong: None };
        let mut inputs: Vec<_> = blueprint.inputs.iter().map(trace).collect();
        for (index, point, poll) in machine.wiring.inputs() {
            inputs[index].reaction += poll + point.software_debounce();
        }
        let outputs = vec![OutputTrace::default(); blueprint.outputs.len()];
        Self { blueprint, inputs, outputs, latest: None }
    }

    /// A forced input counts as wrong: whoever forces it answers for it.
    pub(super) fn watch(&mut self, view: &View<'_>, sensors: &[FaultySensor]) {
        for (output, value) in self.outputs.iter_mut().zip(view.controller.outputs().iter()) {
            if !std::mem::replace(&mut output.is_on, value.is_on()) && output.is_on {
                let is_recent = |input: &InputTrace| {
                    input.last_wrong.is_some_and(|at| view.now - at <= input.reaction)
                };
                output.misled_by = (0..self.inputs.len())
                    .filter(|&index| is_recent(&self.inputs[index]))
                    .collect();
            }
        }
        let forced = view.controller.forces().iter().filter_map(|force| match force.signal {
            Signal::Input(index) => Some(index),
            Signal::Output(_) => None,
        });
        let wrong = sensors.iter().filter(|sensor| sensor.is_wrong()).map(|sensor| sensor.input);
        for input in wrong.chain(forced) {
            self.inputs[input].last_wrong = Some(view.now);
            self.latest = Some((view.now, input));
            for output in &mut self.outputs {
                if output.is_on && !output.misled_by.contains(&input) {
                    output.misled_by.push(input);
                }
            }
        }
    }

    /// When a sensor last showed a false value.
    pub(super) fn latest(&self) -> Option<Duration> {
        self.latest.map(|(at, _)| at)
    }

    /// The lie that caused a damage, in words.
    pub(super) fn blame(&self, hazard: Option<Hazard>, now: Duration) -> Option<String> {
        let Some(hazard) = hazard else {
            let (_, input) = self.latest.filter(|&(at, _)| now - at <= AFTERMATH)?;
            let name = &self.blueprint.inputs[input].name;
            return Some(format!("after {name} lied (by time alone: the plant names no cause)"));
        };
        let index = |fields: &[Field], name| fields.iter().position(|field| field.name == name);
        hazard.guards.iter().find_map(|&(output, input)| {
            let misled_by = &self.outputs[index(&self.blueprint.outputs, output)?].misled_by;
            let has_misled = misled_by.contains(&index(&self.blueprint.inputs, input)?);
            has_misled.then(|| format!("after {input} lied to {output}"))
        })
    }
}
