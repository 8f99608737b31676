//! What an operator may ask of a machine, and when it is refused.

use std::sync::Arc;
use std::time::Duration;

use takt_core::runtime::{Event, Origin, Refusal, Request, Signal};
use takt_core::{Command, Kind, Mode, Reaction, RuntimeAlarm, RuntimeReason, Setup, State};

use super::Controller;
use crate::force::LONGEST_FORCE;

impl Controller {
    pub(super) fn serve(&mut self, request: Request, origin: Origin) -> Result<(), Refusal> {
        let mut renewal = false;
        let outcome = match request {
            Request::Command(command) => self.command(command),
            Request::Mode(mode) => self.change_mode(mode),
            Request::Acknowledge => {
                self.acknowledge();
                Ok(())
            }
            Request::Jog { output, on } => {
                renewal = self.jog_until.get(output).is_some_and(|&until| self.tick.now < until);
                self.jog(output, on)
            }
            Request::Force { signal, value, lasts } => self.force(signal, value, lasts),
            Request::Inject { .. } => Ok(()),
            Request::Press(button) => self.press(button),
            Request::Setup(new) => return self.accept_setup(new, origin),
            _ => Err(Refusal::NotOffered),
        };
        if !renewal {
            self.logic.context_mut().outbox.push(Event::Request { request, origin, outcome });
        }
        outcome
    }

    fn command(&mut self, command: Command) -> Result<(), Refusal> {
        let context = self.context();
        context.state.on(command).ok_or(Refusal::State(context.state))?;
        let blocked_by = match command {
            Command::Clear => Some(Reaction::Abort),
            Command::Reset => Some(Reaction::Stop),
            Command::Start | Command::Unhold => Some(Reaction::Hold),
            Command::Unsuspend => Some(Reaction::Suspend),
            _ => None,
        };
        if let (Some(least), Some((alarm, reaction))) = (blocked_by, context.alarms.worst_active())
            && reaction >= least
        {
            return Err(Refusal::Alarm(alarm));
        }
        if command == Command::Reset && !self.connected {
            return Err(Refusal::Alarm(RuntimeAlarm::IoLost as u16));
        }
        if matches!(command, Command::Clear | Command::Reset | Command::Unhold) {
            self.acknowledge();
        }
        self.commanded |= command == Command::Reset;
        self.suspended_by_alarm = false;
        self.obey(command);
        Ok(())
    }

    fn acknowledge(&mut self) {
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
        self.forces.end_by(Duration::MAX, &mut context.outbox);
        let left_manual = std::mem::replace(&mut context.mode, mode) == Mode::Manual;
        self.jog_until.fill(Duration::ZERO);
        // Idle promises a homed machine, which after jogging it may not be.
        if left_manual {
            self.obey(Command::Stop);
        }
        Ok(())
    }

    fn jog(&mut self, output: usize, on: bool) -> Result<(), Refusal> {
        let context = self.context();
        if !context.setup.blueprint().outputs.get(output).is_some_and(|field| field.jog) {
            return Err(Refusal::NotOffered);
        }
        if on && context.mode != Mode::Manual {
            return Err(Refusal::Mode(context.mode));
        }
        if on && !matches!(context.state, State::Stopped | State::Idle | State::Execute) {
            return Err(Refusal::State(context.state));
        }
        self.commanded |= on;
        self.jog_until[output] = if on { self.tick.now + self.jog_lease } else { Duration::ZERO };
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

    fn force(
        &mut self,
        signal: Signal,
        value: Option<f64>,
        lasts: Duration,
    ) -> Result<(), Refusal> {
        let context = self.context();
        let blueprint = context.setup.blueprint();
        // A number on an output would be a setpoint that no check has seen.
        let field = match signal {
            Signal::Input(index) => blueprint.inputs.get(index),
            Signal::Output(index) => {
                blueprint.outputs.get(index).filter(|it| it.kind == Kind::Bool)
            }
        };
        if value.is_some() && context.mode != Mode::Maintenance {
            return Err(Refusal::Mode(context.mode));
        }
        // It would stay safe for now, and come on with the clear.
        if value.is_some() && matches!(signal, Signal::Output(_)) && context.state.is_aborted() {
            return Err(Refusal::State(context.state));
        }
        let fits = field.is_some_and(|field| {
            value.is_none_or(|value| field.admits(value) && lasts <= LONGEST_FORCE)
        });
        if !fits || !self.forces.set(signal, value, self.tick.now + lasts.min(LONGEST_FORCE)) {
            return Err(Refusal::Force);
        }
        self.commanded |= value.is_some();
        Ok(())
    }
}
