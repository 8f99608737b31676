//! What a soak with only isolated bad frames demands: the machine must not notice them.

use takt_core::State;

use crate::simulated_machine::SimulatedMachine;

pub(super) struct Undisturbed<'a> {
    /// Alarms that the parts themselves may raise.
    allowed_alarms: &'a [u16],
    is_producing: bool,
}

impl<'a> Undisturbed<'a> {
    pub(super) fn new(allowed_alarms: &'a [u16]) -> Self {
        Self { allowed_alarms, is_producing: false }
    }

    /// Says what the machine has done that it must not. Call it before each of the operator's rounds.
    pub(super) fn breach(&mut self, sim: &SimulatedMachine) -> Option<String> {
        let context = sim.controller.context();
        if sim.plant.tally().false_rejects > 0 {
            return Some(format!("a good part was rejected; NOK: {}", sim.describe_rejects()));
        }
        let has_halted = match context.state {
            State::Execute => {
                self.is_producing = true;
                false
            }
            State::Held | State::Stopped => std::mem::take(&mut self.is_producing),
            State::Aborted => {
                self.is_producing = false;
                true
            }
            _ => false,
        };
        let first_out = context.alarms.first_out();
        let is_allowed = first_out.is_some_and(|alarm| self.allowed_alarms.contains(&alarm));
        (has_halted && !is_allowed).then(|| format!("the machine halted; {}", sim.describe()))
    }
}
