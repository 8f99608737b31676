//! An operator who looks at the panel once a second, and does what the manual says.

use std::time::Duration;

use takt_config::faults::FaultModel;
use takt_core::runtime::Request;
use takt_core::{Command, Mode, Reaction, State};

use super::saboteur::Saboteur;
use crate::simulated_machine::SimulatedMachine;

pub(super) const ROUND: Duration = Duration::from_secs(1);
/// From an alarm that needs a hand to that hand. A part that was falling has landed by then.
const WALK: Duration = Duration::from_secs(3);

#[derive(Default)]
pub(super) struct Operator {
    called_at: Option<Duration>,
}

impl Operator {
    pub(super) fn look(
        &mut self,
        sim: &mut SimulatedMachine,
        model: &FaultModel,
        saboteur: &mut Saboteur<'_>,
    ) {
        let context = sim.controller.context();
        let (latched, active) = (context.alarms.latched(), context.alarms.active());
        let mark = context.setup.blueprint().suspect.as_ref();
        let quarantine = mark.filter(|mark| active.contains(mark.alarm)).map(|mark| mark.button);
        let remedies = || model.remedies.iter().filter(|remedy| latched.contains(remedy.alarm));
        let is_called =
            quarantine.is_some() || remedies().next().is_some() || saboteur.is_found_by(latched);
        if !is_called || context.state.when_done().is_some() {
            self.called_at = None;
            return keep_running(sim);
        }
        let called_at = *self.called_at.get_or_insert(sim.now());
        // Real repairs outlast any stall of the disk, so the operator waits for the journal.
        if sim.now() < called_at + WALK || !sim.journal_running {
            return;
        }
        self.called_at = None;
        saboteur.mend(latched, sim);
        let mut buttons = Vec::from_iter(quarantine);
        for remedy in remedies() {
            remedy
                .inject
                .iter()
                .for_each(|&(condition, value)| sim.plant.inject(condition, value.get()));
            buttons.extend(remedy.press.filter(|&button| Some(button) != quarantine));
        }
        buttons.into_iter().for_each(|button| _ = sim.request(Request::Press(button)));
        keep_running(sim);
    }
}

/// Gives the next command on the way to Execute. A refusal means that the cause is still there.
pub(super) fn keep_running(sim: &mut SimulatedMachine) {
    let context = sim.controller.context();
    let only_warns = context.alarms.worst_active().is_none_or(|(_, worst)| worst == Reaction::Warn);
    let command = match context.state {
        state if context.mode != Mode::Production && state.allows_mode_change() => {
            let _ = sim.request(Request::Mode(Mode::Production));
            return;
        }
        State::Execute | State::Held if context.mode != Mode::Production => Command::Stop,
        State::Aborted => Command::Clear,
        State::Stopped | State::Complete => Command::Reset,
        State::Idle => Command::Start,
        State::Held => Command::Unhold,
        State::Suspended if only_warns => Command::Unsuspend,
        _ => return,
    };
    let _ = sim.request(Request::Command(command));
}
