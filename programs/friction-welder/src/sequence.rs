//! The machine's cycle: load, weld, record, unclamp, return.
//!
//! A weld cannot pause, so Hold, Suspend and Complete let it finish. Stop breaks it off: motor off,
//! brake on, oil dumped. Reset goes through the end of the cycle to bring the carriage home.

mod flow;
mod monitor;
mod two_hand;
mod weld;

use std::time::Duration;

use serde::{Deserialize, Serialize};
use statig::prelude::*;
use takt_core::{ActiveStep, Activity, Branch, Route, State as PackMl};

use crate::interlocks::is_loaded;
use crate::names::{Alarm, Station};
use crate::verdict::Reason;
use crate::{Scan, Step, chucks, ram, upset_proof};

pub const STEPS: &[&[Step]] = &[weld::Weld::STEPS, Cycle::STEPS];

/// A guard that opens this soon after it was told to lock was not locked yet.
const LOCKING: Duration = Duration::from_millis(500);

#[derive(Default, Serialize, Deserialize)]
pub struct Sequence(StateMachine<Cycle>);

impl Sequence {
    pub fn scan(&mut self, scan: &mut Scan) -> Activity {
        let progress = self.0.advance(&(), scan);
        match self.0.state() {
            State::Unclamp {} if !must_get_home(scan) => Activity::Done,
            _ => progress.activity(),
        }
    }
}

#[derive(Default, Serialize, Deserialize)]
struct Cycle {
    weld: StateMachine<weld::Weld>,
}

#[takt_core::sequence(initial = "State::stopped()")]
impl Cycle {
    #[state(idle)]
    fn stopped(scan: &mut Scan) -> Outcome<State> {
        scan.outputs.guard_unlock = true;
        if scan.state() == PackMl::Resetting { Transition(State::run_down()) } else { Handled }
    }

    /// Waiting for new bars in both chucks, the guard shut and both start buttons.
    #[step(1, idle, superstate = "running")]
    fn load(
        &mut self,
        step: Step,
        buttons: &mut two_hand::TwoHand,
        scan: &mut Scan,
    ) -> Outcome<State> {
        scan.outputs.guard_unlock = true;
        if scan.state() == PackMl::Completing {
            return Transition(State::stopped());
        }
        if scan.state() == PackMl::Execute {
            scan.activate(step);
            scan.outputs.ready_lamp = is_ready(scan);
            if scan.changeover_pending() {
                scan.end_cycle();
            }
        }
        if !(buttons.pressed(scan) && scan.outputs.ready_lamp) {
            return Super;
        }
        scan.enter(Station::Chucks, None);
        scan.retained.part_in_chucks = true;
        self.weld = Default::default();
        Transition(State::weld())
    }

    #[state]
    fn weld(&mut self, scan: &mut Scan) -> Outcome<State> {
        let inputs = scan.inputs;
        scan.raise_if(Alarm::GuardOpen, inputs.guard_closed.is_off());
        scan.raise_if(Alarm::ChuckOpen, inputs.a_chuck_is_open());
        let permitted = inputs.is_healthy() && inputs.guard_closed.is_on() && inputs.is_clamped();
        let end = match inputs.readings().filter(|_| permitted && !scan.is_halting()) {
            Some(readings) => {
                self.weld.advance(&readings, scan);
                self.weld.state().end()
            }
            None => Some(Err(Reason::Interrupted)),
        };
        let Some(end) = end else { return Handled };

        let measured = self.weld.inner().measured();
        scan.measure(Station::Chucks, measured);
        match end.and_then(|()| measured.judge()) {
            Ok(()) => {
                scan.accept(Station::Chucks);
                upset_proof::begin(scan);
            }
            Err(reason) => scan.reject(Station::Chucks, reason),
        }
        if end.is_ok() {
            return Transition(State::record());
        }
        scan.outputs.cut_drives();
        Transition(State::run_down())
    }

    /// Waiting for the part's record to reach the disk.
    #[step(20, budget = Duration::from_secs(2), superstate = "running")]
    fn record(scan: &mut Scan) -> Outcome<State> {
        ram::hold(scan);
        if scan.route(Station::Chucks) == Route::Wait || scan.is_halting() {
            return Super;
        }
        Transition(State::unclamp())
    }

    /// Waiting for the spindle to stand after a weld was broken off.
    #[step(21)]
    fn run_down(step: ActiveStep, scan: &mut Scan) -> Outcome<State> {
        let late = step.time > scan.recipe().stop_timeout();
        scan.raise_if(Alarm::BrakeTimeout, late && scan.inputs.spindle_turns());
        if !scan.inputs.spindle_stands() && !scan.state().is_aborted() {
            Handled
        } else if scan.is_halting() {
            Transition(State::stopped())
        } else {
            Transition(State::unclamp())
        }
    }

    /// Waiting for the operator to open a chuck and shut the guard.
    ///
    /// The part ties the two chucks together, so one must open before the carriage may move.
    #[step(22, superstate = "running")]
    fn unclamp(scan: &mut Scan) -> Outcome<State> {
        // Pressure that a stop has left would keep the guard locked for good.
        if is_loaded(scan) != Some(true) {
            ram::hold(scan);
        }
        let free = !chucks::may_be_tied(scan);
        let shut = scan.inputs.guard_closed.is_on() || scan.inputs.is_home();
        if free && shut && (scan.state() == PackMl::Execute || must_get_home(scan)) {
            return Transition(State::retract());
        }
        scan.outputs.guard_unlock = true;
        Super
    }

    /// Waiting for the carriage to come home.
    #[step(
        23,
        name = "return",
        budget = machine.travel_time(recipe.gap + recipe.upset),
        superstate = "running"
    )]
    fn retract(step: ActiveStep, scan: &mut Scan) -> Outcome<State> {
        if scan.is_halting() {
            return Super;
        }
        if scan.inputs.is_home() {
            if scan.state() != PackMl::Resetting {
                scan.end_cycle();
            }
            scan.hold_in_maintenance();
            return Transition(State::load(Default::default()));
        }
        if chucks::may_be_tied(scan) {
            return Transition(State::unclamp());
        }
        if scan.inputs.guard_closed.is_off() {
            scan.raise_if(Alarm::GuardOpen, step.time > LOCKING);
            return Transition(State::unclamp());
        }
        if step.time > scan.machine().return_timeout {
            scan.raise(Alarm::ReturnTimeout);
            upset_proof::fail(scan);
        }
        ram::bleed(scan);
        Super
    }

    #[superstate]
    fn running(scan: &mut Scan) -> Outcome<State> {
        if scan.is_halting() { Transition(State::stopped()) } else { Handled }
    }
}

fn is_ready(scan: &Scan) -> bool {
    let inputs = &scan.inputs;
    let loaded = inputs.is_clamped() && !scan.retained.part_in_chucks;
    loaded && inputs.guard_closed.is_on() && inputs.is_home() && !scan.changeover_pending()
}

fn must_get_home(scan: &Scan) -> bool {
    matches!(scan.state(), PackMl::Resetting | PackMl::Completing)
}
