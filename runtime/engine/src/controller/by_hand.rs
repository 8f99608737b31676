//! Jogs and forces: who may drive an output by hand, and what ends that.
//!
//! A force that drives an output obeys a jog's rules. Since no finger holds it, it also yields to
//! every alarm that halts the machine, and does not come back once an interlock has dropped it.

use std::time::Duration;

use takt_core::runtime::{AlarmBits, Refusal, Signal};
use takt_core::{
    Command, Kind, Mode, OwnedValue, Reaction, RuntimeAlarm, RuntimeReason, State, Value,
};

use super::Controller;
use crate::force::{Drive, Force, LONGEST_FORCE};

impl Controller {
    /// Whether `value` on this output can move something.
    pub(super) fn is_motion(&self, output: usize, value: Value<'_>) -> bool {
        !value.equals(self.supervision.safe.get(output)) && !self.is_lamp(output)
    }

    pub(super) fn is_lamp(&self, output: usize) -> bool {
        self.context().setup.blueprint().outputs.get(output).is_some_and(takt_core::Field::is_lamp)
    }

    pub(super) fn jog(&mut self, output: usize, on: bool) -> Result<(), Refusal> {
        self.must_offer_jog(output)?;
        if !on {
            self.jogs.release(output);
            return Ok(());
        }
        if self.jogs.is_barred(output) {
            self.jogs.hold(output, self.tick.now);
            return Err(Refusal::JogCutOff);
        }
        self.must_be_in(Mode::Manual)?;
        self.must_allow_hand_motion()?;
        self.commanded = true;
        self.jogs.hold(output, self.tick.now);
        Ok(())
    }

    pub(super) fn force(
        &mut self,
        signal: Signal,
        value: Option<OwnedValue>,
        lasts: Duration,
    ) -> Result<(), Refusal> {
        let (state, blueprint) = (self.context().state, self.context().setup.blueprint());
        // A number on an output would be a setpoint that no check has seen.
        let field = match signal {
            Signal::Input(index) => blueprint.inputs.get(index),
            Signal::Output(index) => {
                blueprint.outputs.get(index).filter(|field| field.kind == Kind::Bool)
            }
        };
        let Some(value) = value else {
            field.ok_or(Refusal::Force)?;
            self.forces.release(signal);
            return Ok(());
        };
        self.must_be_in(Mode::Maintenance)?;
        field
            .filter(|field| field.admits_value(value.get()) && lasts <= LONGEST_FORCE)
            .ok_or(Refusal::Force)?;
        let drive = match signal {
            // In Aborted the force would have no effect, and then switch on by surprise at Clear.
            Signal::Output(_) if state.is_aborted() => return Err(Refusal::State(state)),
            Signal::Output(output) if self.is_motion(output, value.get()) => {
                self.must_offer_jog(output)?;
                self.must_allow_hand_motion()?;
                self.cause(Reaction::Hold).map_or(Ok(()), |alarm| Err(Refusal::Alarm(alarm)))?;
                Drive::Asked
            }
            _ => Drive::None,
        };
        if !self.forces.set(Force { signal, value, until: self.tick.now + lasts, drive }) {
            return Err(Refusal::Force);
        }
        self.commanded = true;
        Ok(())
    }

    fn must_offer_jog(&self, output: usize) -> Result<(), Refusal> {
        let field = self.context().setup.blueprint().outputs.get(output);
        field.filter(|field| field.jog).map(drop).ok_or(Refusal::NotOffered)
    }

    fn must_be_in(&self, mode: Mode) -> Result<(), Refusal> {
        let actual = self.context().mode;
        if actual == mode { Ok(()) } else { Err(Refusal::Mode(actual)) }
    }

    fn must_allow_hand_motion(&self) -> Result<(), Refusal> {
        match self.context().state {
            // With no I/O yet, the motion would start by surprise when the devices answer.
            State::Stopped if !self.connected => Err(Refusal::Alarm(RuntimeAlarm::IoLost as u16)),
            State::Stopped | State::Idle | State::Execute => Ok(()),
            state => Err(Refusal::State(state)),
        }
    }

    /// Before the program runs: ends the forces that have run out, and lays the rest over the inputs.
    pub(super) fn force_inputs(&mut self) {
        let now = self.tick.now;
        self.end_forces(|force| force.until <= now);
        let context = self.logic.context_mut();
        context.forced = !self.forces.0.is_empty();
        context.driven_by_force = self.forces.drive_an_output();
        if context.forced {
            context.alarms.raise(RuntimeAlarm::Forced);
            context.reject_all(RuntimeReason::Forced);
            self.forced_inputs.copy_from(&self.inputs);
            self.forces.on_inputs(&mut self.forced_inputs, context);
            if self.logic.mark_unfit(&mut self.forced_inputs) {
                self.logic.context_mut().alarms.raise(RuntimeAlarm::ValueDoesNotFit);
            }
        }
    }

    /// After the interlocks and the alarms: ends what they have overruled. `stood` are the alarms
    /// of the scan before; an operator may jog under those, to get rid of their cause.
    pub(super) fn supervise_hand_motions(&mut self, stood: AlarmBits) {
        self.forces.follow(&self.outputs);
        let has_acted = self.forces.0.iter().any(|force| force.drive == Drive::Acting);
        self.moved_by_force |= has_acted && self.context().state != State::Stopped;
        self.end_forces(|force| force.drive == Drive::Dropped);
        let alarms = &self.logic.context().alarms;
        let halts = |&alarm: &u16| alarms.reaction(alarm) >= Reaction::Hold;
        if alarms.active().numbers().filter(halts).any(|alarm| !stood.contains(alarm)) {
            self.halt_hand_motions();
        }
    }

    /// Idle and Execute promise a homed machine, so a force ends there as Manual mode does.
    pub(super) fn stop_if_a_force_has_moved_it(&mut self) {
        if self.moved_by_force && !self.forces.drive_an_output() {
            self.obey(Command::Stop);
        }
    }

    /// Tells whether an output was driven by hand.
    pub(super) fn halt_hand_motions(&mut self) -> bool {
        self.jogs.cut_off(self.tick.now) | self.end_forces(Force::drives)
    }

    pub(super) fn end_hand_motions_on_entering(&mut self, state: State) {
        self.halt_hand_motions();
        if matches!(state, State::Aborting | State::Stopping) {
            // A clear must not bring a force back.
            self.end_forces(|_| true);
            self.moved_by_force = false;
        }
    }

    /// Tells whether there were any.
    pub(super) fn end_forces(&mut self, ends: impl Fn(&Force) -> bool) -> bool {
        self.forces.end(ends, &mut self.logic.context_mut().outbox)
    }
}
