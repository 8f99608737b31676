//! One weld: touch, back off, spin up, approach, preheat, heat, brake, forge, cool.
//!
//! It is scanned only while the guard is shut, both chucks are closed and every reading is good.

use std::time::Duration;

use serde::{Deserialize, Serialize};
use statig::prelude::*;
use takt_core::ActiveStep;
use takt_core::blocks::OnDelay;

use super::monitor::{self, Fault, Monitor};
use crate::interlocks::is_loaded;
use crate::names::Alarm;
use crate::ram::{self, PressureLoop};
use crate::recipe::EndOn;
use crate::signals::Readings;
use crate::verdict::{self, Measurements, Reason, SPEED_BAND};
use crate::{Scan, Step};

/// A contact or a speed counts once it has lasted so long.
const STEADY: Duration = Duration::from_millis(300);
const NO_CONTACT: Fault = (Alarm::NoContact, Reason::NoContact);

#[derive(Default, Serialize, Deserialize)]
pub struct Weld {
    pressure: PressureLoop,
    monitor: Monitor,
}

#[takt_core::sequence(initial = "State::touch(OnDelay::default())", event_identifier = "readings")]
impl Weld {
    /// Waiting for the bars to touch.
    #[step(10, budget = machine.travel_time(recipe.gap + machine.gap_tolerance))]
    fn touch(
        &mut self,
        step: ActiveStep,
        steady: &mut OnDelay,
        readings: &Readings,
        scan: &mut Scan,
    ) -> Outcome<State> {
        let late = step.time > scan.machine().touch_timeout;
        ram::advance(scan, readings.position);
        let (past_gap, tolerance) =
            (readings.position - scan.recipe().gap, scan.machine().gap_tolerance);
        let touched = steady.update(bars_touch(*readings, scan), STEADY, scan.now());
        if late || past_gap > tolerance || (touched && past_gap < -tolerance) {
            return fail(NO_CONTACT, scan);
        }
        self.monitor.contact = readings.position;
        if touched { Transition(State::back_off()) } else { Handled }
    }

    /// Waiting for the carriage to back off.
    #[step(11, budget = machine.travel_time(machine.back_off))]
    fn back_off(
        &mut self,
        step: ActiveStep,
        readings: &Readings,
        scan: &mut Scan,
    ) -> Outcome<State> {
        ram::bleed(scan);
        if step.is_overdue {
            return fail((Alarm::ReturnTimeout, Reason::Interrupted), scan);
        }
        let clear = readings.position <= self.monitor.contact - scan.machine().back_off;
        if clear { Transition(State::spin_up(OnDelay::default())) } else { Handled }
    }

    /// Waiting for the spindle to reach its speed.
    #[step(12, budget = machine.spin_up_timeout)]
    fn spin_up(
        &mut self,
        step: ActiveStep,
        steady: &mut OnDelay,
        readings: &Readings,
        scan: &mut Scan,
    ) -> Outcome<State> {
        ram::hold(scan);
        scan.outputs.motor = true;
        if step.time > scan.machine().spin_up_timeout {
            return fail((Alarm::SpeedNotReached, Reason::Speed), scan);
        }
        self.monitor.idle_power = readings.power;
        let speed = verdict::around(readings.speed, scan.recipe().spindle_speed, SPEED_BAND);
        let at_speed = steady.update(speed.is_within_limits(), STEADY, scan.now());
        if at_speed { Transition(State::approach()) } else { Handled }
    }

    /// Waiting for the bars to touch again.
    #[step(13, budget = machine.travel_time(machine.back_off))]
    fn approach(step: ActiveStep, readings: &Readings, scan: &mut Scan) -> Outcome<State> {
        ram::advance(scan, readings.position);
        scan.outputs.motor = true;
        if step.is_overdue {
            fail(NO_CONTACT, scan)
        } else if !bars_touch(*readings, scan) {
            Handled
        } else if scan.recipe().preheat_time.is_zero() {
            Transition(State::heat())
        } else {
            Transition(State::preheat())
        }
    }

    /// Waiting for the preheat time.
    #[step(14, budget = timed(recipe.preheat_time))]
    fn preheat(
        &mut self,
        step: ActiveStep,
        readings: &Readings,
        scan: &mut Scan,
    ) -> Outcome<State> {
        self.pressure.press(scan.recipe().preheat_force(), *readings, scan);
        scan.outputs.motor = true;
        match self.monitor.rubbing(*readings, scan) {
            Err(fault) => fail(fault, scan),
            Ok(()) if step.time >= scan.recipe().preheat_time => Transition(State::heat()),
            Ok(()) => Handled,
        }
    }

    /// Waiting for the heating time, or for the upset.
    #[step(15, budget = timed(recipe.heating_time))]
    fn heat(&mut self, step: ActiveStep, readings: &Readings, scan: &mut Scan) -> Outcome<State> {
        let recipe = *scan.recipe();
        self.pressure.press(recipe.heating_force(), *readings, scan);
        let burnt_off = self.monitor.upset(*readings, scan) >= recipe.upset - recipe.forge_upset;
        let hot = match recipe.end_on {
            EndOn::Time => step.time >= recipe.heating_time,
            EndOn::Upset => burnt_off || step.time > recipe.heating_time,
        };
        scan.outputs.motor = !hot;
        // The contactor opens a scan before the band closes.
        scan.outputs.brake_release = true;
        match self.monitor.heating(step.time, *readings, scan) {
            Err(fault) => fail(fault, scan),
            Ok(()) if hot => Transition(State::brake()),
            Ok(()) => Handled,
        }
    }

    /// Waiting for the spindle to stand.
    #[step(16, budget = timed(recipe.stop_time))]
    fn brake(&mut self, step: ActiveStep, readings: &Readings, scan: &mut Scan) -> Outcome<State> {
        self.pressure.press(scan.recipe().heating_force(), *readings, scan);
        scan.outputs.elapsed_lamp = true;
        match self.monitor.braking(step.time, scan) {
            Err(fault) => fail(fault, scan),
            Ok(()) if scan.inputs.spindle_stands() => Transition(State::forge()),
            Ok(()) => Handled,
        }
    }

    /// Waiting for the forge time.
    #[step(17, budget = timed(recipe.forge_time))]
    fn forge(&mut self, step: ActiveStep, readings: &Readings, scan: &mut Scan) -> Outcome<State> {
        self.pressure.press(scan.recipe().forge_force(), *readings, scan);
        scan.outputs.elapsed_lamp = true;
        match self.monitor.forging(step.time, *readings, scan) {
            Err(fault) => fail(fault, scan),
            Ok(()) if step.time >= scan.recipe().forge_time => Transition(State::cool()),
            Ok(()) => Handled,
        }
    }

    /// Waiting for the cooling time.
    ///
    /// The upset is taken at the touch force, as its zero was, so the frame's stretch drops out.
    #[step(18, budget = timed(recipe.cooling_time))]
    fn cool(&mut self, step: ActiveStep, readings: &Readings, scan: &mut Scan) -> Outcome<State> {
        ram::advance(scan, readings.position);
        scan.outputs.elapsed_lamp = true;
        self.monitor.upset(*readings, scan);
        if scan.inputs.spindle_turns() {
            fail((Alarm::ForgeWhileTurning, Reason::Interrupted), scan)
        } else if step.time < scan.recipe().cooling_time {
            Handled
        } else if is_loaded(scan) == Some(false) {
            Transition(State::welded())
        } else {
            fail((Alarm::PressureNotReleased, Reason::Interrupted), scan)
        }
    }

    #[state(done)]
    fn welded() -> Outcome<State> {
        Handled
    }

    #[state(done, local_storage("reason: Reason"))]
    fn failed() -> Outcome<State> {
        Handled
    }
}

impl Weld {
    pub(super) fn measured(&self) -> &Measurements {
        &self.monitor.measured
    }
}

impl State {
    /// How the weld has ended, if it has.
    pub(super) fn end(&self) -> Option<Result<(), Reason>> {
        match self {
            Self::Welded {} => Some(Ok(())),
            Self::Failed { reason } => Some(Err(*reason)),
            _ => None,
        }
    }
}

/// The budget of a timed step: with room for its end to be seen, and for a signal to cross the bus.
fn timed(time: Duration) -> Duration {
    time.saturating_add(Duration::from_millis(300))
}

/// The oil pressure rises once the carriage meets something.
fn bars_touch(readings: Readings, scan: &Scan) -> bool {
    monitor::force(readings, scan) >= scan.machine().touch_force / 2.0
}

fn fail((alarm, reason): Fault, scan: &mut Scan) -> Outcome<State> {
    scan.raise(alarm);
    Transition(State::failed(reason))
}
