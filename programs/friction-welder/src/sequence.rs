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
use takt_core::{Activity, Command, Mode, Route, State as PackMl};

use crate::interlocks::is_loaded;
use crate::names::{Alarm, Station, Step};
use crate::verdict::Reason;
use crate::{Scan, chucks, ram, upset_proof};

/// A guard that opens this soon after it was told to lock was not locked yet.
const LOCKING: Duration = Duration::from_millis(500);

#[derive(Default, Serialize, Deserialize)]
pub struct Sequence(StateMachine<Cycle>);

impl Sequence {
    pub fn scan(&mut self, scan: &mut Scan) -> Activity {
        self.0.handle_with_context(&(), scan);
        match self.0.state() {
            State::Stopped {} | State::Load { .. } => Activity::Done,
            State::Unclamp {} if !must_get_home(scan) => Activity::Done,
            _ => Activity::Busy,
        }
    }
}

#[derive(Default, Serialize, Deserialize)]
struct Cycle {
    weld: StateMachine<weld::Weld>,
}

#[state_machine(
    initial = "State::stopped()",
    context_identifier = "scan",
    state(derive(Serialize, Deserialize))
)]
impl Cycle {
    #[state]
    fn stopped(scan: &mut Scan) -> Outcome<State> {
        scan.outputs.guard_unlock = true;
        if scan.state() == PackMl::Resetting { Transition(State::run_down()) } else { Handled }
    }

    #[state(superstate = "running")]
    fn load(&mut self, buttons: &mut two_hand::TwoHand, scan: &mut Scan) -> Outcome<State> {
        scan.outputs.guard_unlock = true;
        if scan.state() == PackMl::Completing {
            return Transition(State::stopped());
        }
        if scan.state() == PackMl::Execute {
            scan.step(Step::Load);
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
        let end = match inputs.readings().filter(|_| permitted && !halting(scan)) {
            Some(readings) => {
                self.weld.handle_with_context(&readings, scan);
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

    #[state(superstate = "running")]
    fn record(scan: &mut Scan) -> Outcome<State> {
        scan.step(Step::Record);
        ram::hold(scan);
        if scan.route(Station::Chucks) == Route::Wait || halting(scan) {
            return Super;
        }
        Transition(State::unclamp())
    }

    #[state]
    fn run_down(scan: &mut Scan) -> Outcome<State> {
        let late = scan.step(Step::RunDown) > scan.recipe().stop_timeout();
        scan.raise_if(Alarm::BrakeTimeout, late && scan.inputs.spindle_turns());
        if !scan.inputs.spindle_stands() && !scan.state().is_aborted() {
            Handled
        } else if halting(scan) {
            Transition(State::stopped())
        } else {
            Transition(State::unclamp())
        }
    }

    /// The part ties the two chucks together, so one must open before the carriage may move.
    #[state(superstate = "running")]
    fn unclamp(scan: &mut Scan) -> Outcome<State> {
        scan.step(Step::Unclamp);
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

    #[state(superstate = "running")]
    fn retract(scan: &mut Scan) -> Outcome<State> {
        let time = scan.step(Step::Return);
        if halting(scan) {
            return Super;
        }
        if scan.inputs.is_home() {
            end_cycle(scan);
            return Transition(State::load(Default::default()));
        }
        if chucks::may_be_tied(scan) {
            return Transition(State::unclamp());
        }
        if scan.inputs.guard_closed.is_off() {
            scan.raise_if(Alarm::GuardOpen, time > LOCKING);
            return Transition(State::unclamp());
        }
        if time > scan.machine().return_timeout {
            scan.raise(Alarm::ReturnTimeout);
            upset_proof::fail(scan);
        }
        ram::bleed(scan);
        Super
    }

    #[superstate]
    fn running(scan: &mut Scan) -> Outcome<State> {
        if halting(scan) { Transition(State::stopped()) } else { Handled }
    }
}

fn is_ready(scan: &Scan) -> bool {
    let inputs = &scan.inputs;
    let loaded = inputs.is_clamped() && !scan.retained.part_in_chucks;
    loaded && inputs.guard_closed.is_on() && inputs.is_home() && !scan.changeover_pending()
}

fn end_cycle(scan: &mut Scan) {
    if scan.state() != PackMl::Resetting {
        scan.end_cycle();
    }
    if scan.mode() == Mode::Maintenance {
        scan.command(Command::Hold);
    }
}

fn must_get_home(scan: &Scan) -> bool {
    matches!(scan.state(), PackMl::Resetting | PackMl::Completing)
}

fn halting(scan: &Scan) -> bool {
    scan.state().is_aborted() || matches!(scan.state(), PackMl::Stopping | PackMl::Stopped)
}
