//! The test cycle: lock, unlock, open, shut, dwell, count.
//!
//! A step ends when its condition holds and its time is up, and fails at twice its time. Hold,
//! Suspend, Stop and Complete all let the cycle finish. Only a whole cycle counts.
//!
//! A NOK ends days of testing, so a step blames the lock only where the machine is seen to have
//! done its part. The couplings have free play, so even a jammed lock lets its drive leave home.
//! And a lock that has done what was asked is not jammed, whatever the drive's switch says.

use std::time::Duration;

use serde::{Deserialize, Serialize};
use statig::prelude::*;
use takt_core::blocks::OnDelay;
use takt_core::{ActiveStep, Mode, State as PackMl};

use crate::data::Test;
use crate::names::{Alarm, Reason};
use crate::{Scan, Step, diagnosis, specimen};
use Fault::{Lock, Machine};

/// Why a step has not ended.
enum Fault {
    Lock(Reason),
    Machine(Alarm),
}

/// How a step of the cycle stands.
enum End {
    NotYet,
    Reached,
    Missed,
}

#[derive(Default, Serialize, Deserialize)]
pub struct Cycle {
    /// The machine was not sound at some time in this cycle, so a late step proves nothing.
    disturbed: bool,
    /// A signal was forced in this cycle, so it proves nothing at all.
    forced: bool,
    lag: OnDelay,
    switch_trails: bool,
    /// From a step to `cycling`, within one scan.
    #[serde(skip)]
    failure: Option<(ActiveStep, Fault)>,
}

#[takt_core::sequence(initial = "State::stopped()")]
impl Cycle {
    #[state(idle)]
    fn stopped(scan: &mut Scan) -> Outcome<State> {
        match (scan.state(), scan.retained.test) {
            (PackMl::Resetting, Test::Running) => Transition(State::home(Duration::ZERO)),
            (PackMl::Resetting, _) => Transition(State::change_lock()),
            _ => Handled,
        }
    }

    /// Waiting for air, for every drive to be home, and for the latch to be out.
    #[step(10, superstate = "between_cycles")]
    fn home(step: ActiveStep, sound_for: &mut Duration, scan: &mut Scan) -> Outcome<State> {
        scan.outputs.main_air = true;
        *sound_for =
            if diagnosis::is_sound(scan) { *sound_for + scan.elapsed() } else { Duration::ZERO };
        let late = *sound_for > scan.machine().home_time;
        match diagnosis::not_home(&scan.inputs) {
            None if *sound_for > scan.machine().fill_time => return Transition(State::ready()),
            // The latch was out when this test began, so it has failed in a cycle that was broken off.
            Some(Alarm::LatchNotHome) if late && scan.retained.cycles_begun > 0 => {
                specimen::fail(scan, Reason::LatchNotReturned, Some(step));
                return Transition(State::change_lock());
            }
            Some(alarm) if late => scan.raise(alarm),
            _ => {}
        }
        Super
    }

    #[state(idle, superstate = "between_cycles")]
    fn ready(&mut self, scan: &mut Scan) -> Outcome<State> {
        scan.outputs.main_air = true;
        if scan.retained.test != Test::Running {
            return Transition(State::change_lock());
        }
        if scan.state() == PackMl::Execute && diagnosis::is_sound(scan) {
            self.begin_cycle(scan);
            return Transition(State::lock());
        }
        Super
    }

    /// Waiting for the button drive to turn, and the lock to be locked.
    #[step(1, budget = recipe.lock_time, superstate = "cycling")]
    fn lock(&mut self, step: Step, scan: &mut Scan) -> Outcome<State> {
        scan.outputs.turn_button = true;
        let (button, locked) = (scan.inputs.button(), scan.inputs.locked);
        let (turned, lag) = (button.is_extended(), scan.machine().switch_lag);
        // A switch that trails its drive would also hide a button that springs back.
        self.switch_trails |= self.lag.update(turned && locked.is_off(), lag, scan.now());
        if turned && locked.is_on() && self.switch_trails {
            scan.raise(Alarm::SlowSwitch);
            return Transition(State::stopped());
        }
        let step = scan.activate(step);
        scan.outputs.main_air = true;
        let fault = match End::of(step, turned && locked.is_on(), scan) {
            End::NotYet => return Super,
            End::Reached => return Transition(State::release_button()),
            End::Missed if turned => Lock(Reason::DoesNotLock),
            End::Missed if button.is_retracted() || locked.is_on() => Machine(Alarm::ButtonDrive),
            End::Missed => Lock(Reason::ButtonJammed),
        };
        self.fail(step, fault)
    }

    /// Waiting for the button drive to be home, with the lock still locked.
    #[step(2, budget = recipe.release_button_time, superstate = "cycling")]
    fn release_button(&mut self, step: ActiveStep, scan: &mut Scan) -> Outcome<State> {
        scan.outputs.main_air = true;
        let is_home = scan.inputs.button().is_retracted();
        match End::of(step, is_home && scan.inputs.locked.is_on(), scan) {
            End::NotYet => Super,
            End::Reached => Transition(State::unlock()),
            End::Missed if is_home => self.fail(step, Lock(Reason::DoesNotStayLocked)),
            End::Missed => self.fail(step, Machine(Alarm::ButtonDrive)),
        }
    }

    /// Waiting for key and knob to turn, the lock to be unlocked and the latch in.
    #[step(3, budget = recipe.unlock_time, superstate = "cycling")]
    fn unlock(&mut self, step: ActiveStep, scan: &mut Scan) -> Outcome<State> {
        scan.outputs.main_air = true;
        scan.outputs.turn_knob = true;
        let (knob, locked, latch_out) =
            (scan.inputs.knob(), scan.inputs.locked, scan.inputs.latch_out);
        let turned = knob.is_extended();
        let fault = match End::of(step, turned && locked.is_off() && latch_out.is_off(), scan) {
            End::NotYet => return Super,
            End::Reached => return Transition(State::open()),
            End::Missed if turned && locked.is_on() => Lock(Reason::DoesNotUnlock),
            End::Missed if turned => Lock(Reason::LatchNotWithdrawn),
            End::Missed if knob.is_retracted() || !latch_out.is_on() => Machine(Alarm::KnobDrive),
            End::Missed if locked.is_on() => Lock(Reason::KeyJammed),
            End::Missed => Lock(Reason::KnobJammed),
        };
        self.fail(step, fault)
    }

    /// Waiting for the door to be open.
    #[step(4, budget = recipe.open_time, superstate = "cycling")]
    fn open(&mut self, step: ActiveStep, scan: &mut Scan) -> Outcome<State> {
        scan.outputs.main_air = true;
        scan.outputs.turn_knob = true;
        scan.outputs.open_door = true;
        match End::of(step, scan.inputs.door_is_open(), scan) {
            End::NotYet => Super,
            End::Reached => Transition(State::release_knob()),
            End::Missed => self.fail(step, Machine(Alarm::DoorDrive)),
        }
    }

    /// Waiting for the knob drive to be home, and the latch out.
    #[step(5, budget = recipe.release_knob_time, superstate = "cycling")]
    fn release_knob(&mut self, step: ActiveStep, scan: &mut Scan) -> Outcome<State> {
        scan.outputs.main_air = true;
        scan.outputs.open_door = true;
        let is_home = scan.inputs.knob().is_retracted();
        match End::of(step, is_home && scan.inputs.latch_out.is_on(), scan) {
            End::NotYet => Super,
            End::Reached => Transition(State::shut()),
            End::Missed if is_home => self.fail(step, Lock(Reason::LatchNotReturned)),
            End::Missed => self.fail(step, Machine(Alarm::KnobDrive)),
        }
    }

    /// Waiting for the door to be shut, and the latch to catch.
    #[step(6, budget = recipe.shut_time, superstate = "cycling")]
    fn shut(&mut self, step: ActiveStep, scan: &mut Scan) -> Outcome<State> {
        scan.outputs.main_air = true;
        match End::of(step, scan.inputs.door_is_latched(), scan) {
            End::NotYet => Super,
            End::Reached => Transition(State::dwell()),
            End::Missed => self.fail(step, why_not_latched(scan)),
        }
    }

    /// Waiting for the dwell to end, with the door still latched.
    #[step(7, budget = recipe.dwell, superstate = "cycling")]
    fn dwell(&mut self, step: ActiveStep, scan: &mut Scan) -> Outcome<State> {
        scan.outputs.main_air = true;
        match End::of(step, scan.inputs.door_is_latched(), scan) {
            End::NotYet => return Super,
            End::Reached => scan.end_cycle(),
            End::Missed => return self.fail(step, why_not_latched(scan)),
        }
        if !self.forced {
            specimen::count_cycle(scan);
        }
        if scan.retained.test != Test::Running {
            return Transition(State::change_lock());
        }
        scan.hold_in_maintenance();
        let goes_on = scan.state() == PackMl::Execute && scan.mode() != Mode::Maintenance;
        if goes_on && !scan.changeover_pending() {
            self.begin_cycle(scan);
            return Transition(State::lock());
        }
        Transition(State::ready())
    }

    /// Waiting for the next lock to be fitted, and the counter to be reset.
    #[step(11, idle, superstate = "between_cycles")]
    fn change_lock(step: Step, scan: &mut Scan) -> Outcome<State> {
        if scan.retained.test != Test::Running {
            scan.activate(step);
        } else if scan.state() == PackMl::Execute {
            return Transition(State::home(Duration::ZERO));
        }
        Super
    }

    #[superstate]
    fn between_cycles(scan: &mut Scan) -> Outcome<State> {
        let is_complete = matches!(scan.state(), PackMl::Completing | PackMl::Complete);
        if scan.is_halting() || is_complete { Transition(State::stopped()) } else { Handled }
    }

    #[superstate]
    fn cycling(&mut self, scan: &mut Scan) -> Outcome<State> {
        self.forced |= scan.is_forced();
        self.disturbed |= self.forced || !diagnosis::is_sound(scan);
        match self.failure.take() {
            _ if scan.state().is_aborted() => Transition(State::stopped()),
            None => Handled,
            Some(_) if self.disturbed => Transition(State::home(Duration::ZERO)),
            Some((_, Machine(alarm))) => {
                scan.raise(alarm);
                Transition(State::stopped())
            }
            Some((step, Lock(reason))) => {
                specimen::fail(scan, reason, Some(step));
                Transition(State::change_lock())
            }
        }
    }
}

impl Cycle {
    fn begin_cycle(&mut self, scan: &mut Scan) {
        *self = Self::default();
        specimen::begin_cycle(scan);
    }

    /// Leaves it to `cycling`, which knows whether the machine was sound.
    fn fail(&mut self, step: ActiveStep, fault: Fault) -> Outcome<State> {
        self.failure = Some((step, fault));
        Super
    }
}

impl End {
    /// A step whose `condition` holds ends in the last scan of its budget.
    fn of(step: ActiveStep, condition: bool, scan: &Scan) -> Self {
        match condition {
            true if step.time + scan.elapsed() >= step.budget.unwrap_or_default() => Self::Reached,
            false if step.is_overdue => Self::Missed,
            _ => Self::NotYet,
        }
    }
}

fn why_not_latched(scan: &Scan) -> Fault {
    if scan.inputs.door_is_shut() {
        Lock(Reason::LatchNotCaught)
    } else {
        Machine(Alarm::DoorDrive)
    }
}
