//! What an operator may ask of a machine, and when it is refused.

use std::sync::Arc;

use takt_core::runtime::{Event, Origin, Refusal, Request};
use takt_core::{Command, Mode, RuntimeAlarm, RuntimeReason, Setup, State};

use super::Controller;

impl Controller {
    pub(super) fn serve(&mut self, request: Request, origin: Origin) -> Result<(), Refusal> {
        let mut renewal = false;
        let outcome = match request {
            _ if self.is_barred_by_halt_button(&request) => Err(Refusal::HaltButton),
            Request::Command(command) => self.command(command),
            Request::Mode(mode) => self.change_mode(mode),
            Request::Acknowledge => {
                self.acknowledge();
                // A Hold that came during Resetting is dropped once the operator acknowledges it in
                // Idle.
                self.owed.hold &= self.context().state != State::Idle;
                Ok(())
            }
            Request::Jog { output, on } => {
                renewal = self.jogs.is_on(output) || self.jogs.is_barred(output);
                self.jog(output, on)
            }
            Request::Force { signal, value, lasts } => self.force(signal, value, lasts),
            Request::Inject { .. } => Ok(()),
            Request::Press(button) => self.press(button),
            Request::Setup(new) => return self.accept_setup(new, origin),
            _ => Err(Refusal::NotOffered),
        };
        if !renewal {
            self.note_request((request, origin), outcome);
        }
        outcome
    }

    /// Journals a request.
    pub(crate) fn note_request(
        &mut self,
        (request, origin): (Request, Origin),
        outcome: Result<(), Refusal>,
    ) {
        self.logic.context_mut().outbox.push(Event::Request { request, origin, outcome });
    }

    pub(super) fn acknowledge(&mut self) {
        let context = self.logic.context_mut();
        context.alarms.acknowledge(&mut context.outbox);
    }

    fn change_mode(&mut self, mode: Mode) -> Result<(), Refusal> {
        let context = self.logic.context_mut();
        if mode == context.mode {
            return Ok(());
        }
        if !context.state.allows_mode_change() {
            return Err(Refusal::State(context.state));
        }
        if mode == Mode::Manual {
            context.reject_all(RuntimeReason::ManualMode);
        }
        let left_manual = std::mem::replace(&mut context.mode, mode) == Mode::Manual;
        self.forbid_start_up();
        self.jogs.cut_off(self.tick.now);
        self.end_forces(|_| true);
        // Idle promises a homed machine, which after jogging it may not be.
        if left_manual {
            self.obey(Command::Stop);
        }
        Ok(())
    }

    fn press(&mut self, button: u16) -> Result<(), Refusal> {
        let context = self.logic.context_mut();
        if !context.setup.blueprint().buttons.iter().any(|each| each.number == button) {
            return Err(Refusal::NotOffered);
        }
        if !self.connected {
            return Err(Refusal::Alarm(RuntimeAlarm::IoLost as u16));
        }
        context.press(button);
        Ok(())
    }

    fn accept_setup(&mut self, new: Arc<Setup>, origin: Origin) -> Result<(), Refusal> {
        let context = self.logic.context_mut();
        if !Arc::ptr_eq(new.blueprint(), context.setup.blueprint()) {
            return Err(Refusal::NotOffered);
        }
        // A change that could not be journalled would not survive a restart.
        if self.tick.journal_failing || context.outbox.is_backed_up() {
            return Err(Refusal::Alarm(RuntimeAlarm::Journal as u16));
        }
        let old = context.pending_setup.replace(new.clone());
        let old = old.unwrap_or_else(|| context.setup.clone());
        context.outbox.push(Event::SetupAccepted { old, new, origin });
        Ok(())
    }
}
