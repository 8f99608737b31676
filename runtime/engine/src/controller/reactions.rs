//! How alarms, commands and finished work move a machine from state to state.
//!
//! Abort and Stop act at once. A hold, a suspension or a Complete that the state cannot take is
//! owed, and is obeyed in the first scan that can, before the program sees Execute.

use serde::{Deserialize, Serialize};
use takt_core::runtime::{Event, Refusal};
use takt_core::{Activity, Command, Reaction, RuntimeAlarm, RuntimeReason, State};

use super::Controller;

/// What the machine was told to do, and has not done yet.
#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
pub(super) struct PendingCommands {
    pub(super) hold: bool,
    suspend: bool,
    pub(super) complete: bool,
}

/// Whether a hold has something to halt: the machine works, or may go on by itself.
fn can_be_held(state: State) -> bool {
    can_be_suspended(state)
        || matches!(state, State::Resetting | State::Suspending | State::Suspended)
}

fn can_be_suspended(state: State) -> bool {
    use State::*;
    matches!(state, Starting | Execute | Unholding | Unsuspending | Completing)
}

fn can_be_completed(state: State) -> bool {
    matches!(state, State::Holding | State::Held)
        || (can_be_held(state) && !matches!(state, State::Resetting | State::Completing))
}

impl Controller {
    /// The gravest alarm whose cause stands, if it is at least as grave as `least`.
    pub(super) fn cause(&self, least: Reaction) -> Option<u16> {
        let worst = self.context().alarms.worst_active();
        worst.filter(|&(_, reaction)| reaction >= least).map(|(alarm, _)| alarm)
    }

    /// An operator's command.
    pub(super) fn command(&mut self, command: Command) -> Result<(), Refusal> {
        let state = self.context().state;
        if command.is_halt() {
            let has_halted = self.halt(command) || self.tick.overtook;
            return if has_halted { Ok(()) } else { Err(Refusal::State(state)) };
        }
        state.on(command).ok_or(Refusal::State(state))?;
        let barred_by = match command {
            Command::Clear => self.cause(Reaction::Abort),
            Command::Reset if !self.connected => {
                self.cause(Reaction::Hold).or(Some(RuntimeAlarm::IoLost as u16))
            }
            Command::Reset => self.cause(Reaction::Hold),
            _ if self.forces.drive_an_output() => Some(RuntimeAlarm::Forced as u16),
            Command::Start | Command::Unhold => self.cause(Reaction::Hold),
            Command::Unsuspend => self.cause(Reaction::Suspend),
            _ => None,
        };
        if let Some(alarm) = barred_by {
            return Err(Refusal::Alarm(alarm));
        }
        if matches!(command, Command::Clear | Command::Reset | Command::Unhold) {
            self.acknowledge();
        }
        if matches!(command, Command::Suspend | Command::Complete) {
            self.forbid_start_up();
        }
        self.commanded |= command == Command::Reset;
        self.only_cleared = command == Command::Clear && !self.commanded;
        if command == Command::Complete && self.must_wait_to_complete() {
            self.owed.complete = true;
        } else {
            self.obey(command);
        }
        Ok(())
    }

    /// Tells whether there was anything to halt.
    fn halt(&mut self, command: Command) -> bool {
        let state = self.context().state;
        let was_starting_up = self.forbid_start_up();
        let was_driven = self.halt_hand_motions();
        let was_forced = command != Command::Hold && self.end_forces(|_| true);
        match command {
            // A machine that homes has no step to pause at.
            Command::Hold if state == State::Resetting => self.obey(Command::Stop),
            Command::Hold if can_be_held(state) => {
                self.owed.hold = true;
                self.obey_what_is_owed();
            }
            _ => self.obey(command),
        }
        was_starting_up
            || was_driven
            || was_forced
            || self.owed.hold && can_be_held(state)
            || self.context().state != state
    }

    /// An empty machine that is only suspended has nothing to run out, so it may try at once.
    fn must_wait_to_complete(&self) -> bool {
        let is_empty = self.context().parts().iter().all(Option::is_none);
        self.cause(if is_empty { Reaction::Hold } else { Reaction::Suspend }).is_some()
    }

    /// Ends a scan in which the program saw the present state, and reported `activity`.
    pub(super) fn advance_state(&mut self, activity: Activity) {
        let seen = self.context().state;
        self.take_reactions();
        self.take_program_commands();
        let is_done = activity == Activity::Done || seen == State::Aborting;
        if let Some(next) = seen.when_done().filter(|_| is_done && self.context().state == seen) {
            self.enter(next);
        }
        self.obey_what_is_owed();
        if seen == State::Suspended
            && self.suspended_by_alarm
            && self.cause(Reaction::Suspend).is_none()
        {
            self.obey(Command::Unsuspend);
        }
        self.stop_if_a_force_has_moved_it();
    }

    fn take_reactions(&mut self) {
        let (state, alarms) = (self.context().state, &self.context().alarms);
        // Until its devices have answered, nothing can have moved: the machine waits for them.
        let counts = |&alarm: &u16| self.connected || alarm != RuntimeAlarm::IoLost as u16;
        let reactions = alarms.active().numbers().filter(counts).map(|it| alarms.reaction(it));
        match reactions.max() {
            Some(Reaction::Abort) => self.obey(Command::Abort),
            Some(Reaction::Stop) => self.obey(Command::Stop),
            Some(Reaction::Hold) => self.owed.hold |= can_be_held(state),
            Some(Reaction::Suspend) => self.owed.suspend |= can_be_suspended(state),
            _ => {}
        }
    }

    /// A program may halt its machine, but only an operator may set it going.
    fn take_program_commands(&mut self) {
        let given = self.context().commands;
        match given.halt {
            // Homing ends at rest, which is all that a program's pause between cycles asks for.
            Some(Command::Hold) if self.context().state == State::Resetting => {}
            Some(Command::Hold) => self.owed.hold |= can_be_held(self.context().state),
            Some(halt) => self.obey(halt),
            None => {}
        }
        let state = self.context().state;
        if given.complete && can_be_completed(state) && !self.owed.complete {
            self.owed.complete = true;
            let is_empty = self.context().parts().iter().all(Option::is_none);
            let resumes_by_itself = state == State::Suspended && self.suspended_by_alarm;
            if resumes_by_itself && is_empty && !self.owed.hold {
                self.obey(Command::Complete);
            }
        }
    }

    fn obey_what_is_owed(&mut self) {
        let (state, owed) = (self.context().state, self.owed);
        let next = match state {
            State::Execute | State::Suspended | State::Completing if owed.hold => State::Holding,
            State::Execute | State::Completing if owed.suspend => State::Suspending,
            State::Execute if owed.complete => State::Completing,
            _ => return,
        };
        self.owed.complete |= state == State::Completing;
        self.enter(next);
        self.suspended_by_alarm = next == State::Suspending;
    }

    pub(super) fn obey(&mut self, command: Command) {
        if let Some(acting) = self.context().state.on(command) {
            self.enter(acting);
        }
    }

    pub(super) fn enter(&mut self, to: State) {
        let context = self.logic.context_mut();
        let from = std::mem::replace(&mut context.state, to);
        context.outbox.push(Event::State { from, to });
        match to {
            // By now the program has had a scan in which to give its own reasons.
            State::Aborted => context.reject_all(RuntimeReason::Aborted),
            State::Starting => context.steps.restart_cycle(),
            _ => {}
        }
        match to {
            State::Aborting | State::Stopping | State::Complete => {
                self.owed = PendingCommands::default()
            }
            State::Holding => (self.owed.hold, self.owed.suspend) = (false, false),
            State::Suspending => self.owed.suspend = false,
            State::Completing => self.owed.complete = false,
            _ => {}
        }
        self.suspended_by_alarm &= to == State::Suspended;
        self.acting = Default::default();
        self.follow_start_up_into(to);
        self.end_hand_motions_on_entering(to);
    }
}
