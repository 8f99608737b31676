//! One bale: lower the spike, weigh, raise, push the row on, return. A NOK bale is set down.

use serde::{Deserialize, Serialize};
use statig::prelude::*;
use takt_core::{Fate, Route, State as PackMl};
use uom::ConstZero;
use uom::si::f64::{Mass, Pressure};

use super::motion::{is_late, run};
use super::{halting, producing};
use crate::budget::WEIGH_TIME;
use crate::names::{Alarm, Station, Step};
use crate::permits::{Motion, Position, at_standstill};
use crate::verdict::{Reason, Weighing};
use crate::{Scan, load};

#[derive(Default, Serialize, Deserialize)]
pub struct Loading {
    weighing: Weighing,
}

#[state_machine(
    initial = "State::ready()",
    context_identifier = "scan",
    state(derive(Serialize, Deserialize)),
    event_identifier = "pusher"
)]
impl Loading {
    /// A bale that is on the tines already has no valid verdict.
    #[state]
    fn ready(&mut self, scan: &mut Scan) -> Outcome<State> {
        self.weighing = Weighing::begin(scan);
        if scan.inputs.bale_on_tines() {
            Transition(State::set_down())
        } else if load::place_is_free(scan) {
            Transition(State::lower())
        } else {
            Transition(State::push())
        }
    }

    #[state(superstate = "picking")]
    fn lower(pusher: &Position, scan: &mut Scan) -> Outcome<State> {
        let down = run(Motion::LowerSpike, Step::Lower, *pusher, scan);
        if down { Transition(State::await_bale()) } else { Super }
    }

    #[state(superstate = "picking")]
    fn await_bale(pusher: &Position, scan: &mut Scan) -> Outcome<State> {
        if !producing(scan) || is_called_off(scan) {
            return Super;
        }
        scan.step(Step::AwaitBale);
        if scan.changeover_pending() {
            scan.end_cycle();
            return Handled;
        }
        scan.outputs.ready_for_bale = true;
        if !scan.inputs.bale_on_tines() || !at_standstill(scan) {
            return Handled;
        }
        scan.enter(Station::Tines, None);
        if let Err(reason) = may_weigh(*pusher, scan) {
            scan.reject(Station::Tines, reason);
            return Transition(State::set_down());
        }
        Transition(State::weigh())
    }

    #[superstate]
    fn picking(scan: &mut Scan) -> Outcome<State> {
        if is_called_off(scan) { Transition(State::done()) } else { Handled }
    }

    /// The pressure settles in the first half of the lift, and is averaged over the second.
    #[state]
    fn weigh(&mut self, pusher: &Position, scan: &mut Scan) -> Outcome<State> {
        let time = scan.step(Step::Weigh);
        let verdict = match may_weigh(*pusher, scan) {
            Ok(pressure) if time < WEIGH_TIME => {
                scan.outputs.raise_spike = true;
                // A reading that is only carried would count many times.
                if time >= WEIGH_TIME / 2 && !scan.inputs_are_late() {
                    self.weighing.add(pressure, scan);
                }
                return Handled;
            }
            Ok(_) => self.weighing.judge(scan),
            Err(reason) => Err(reason),
        };
        match verdict {
            Ok(mass) => {
                scan.accept(Station::Tines);
                scan.retained.mass_in_hand = mass;
                Transition(State::record())
            }
            Err(reason) => {
                scan.reject(Station::Tines, reason);
                Transition(State::set_down())
            }
        }
    }

    #[state]
    fn record(scan: &mut Scan) -> Outcome<State> {
        if halting(scan) {
            return Handled;
        }
        scan.step(Step::Record);
        match scan.route(Station::Tines) {
            Route::Wait => Handled,
            Route::Ok => Transition(State::raise()),
            Route::Nok => Transition(State::set_down()),
        }
    }

    #[state]
    fn raise(pusher: &Position, scan: &mut Scan) -> Outcome<State> {
        if scan.inputs.spike().is_extended() {
            return Transition(State::land());
        }
        if scan.inputs.tines_are_clear() {
            lose_bale(scan);
            return Transition(State::done());
        }
        if bed_takes_no_bale(scan) {
            scan.reject(Station::Tines, Reason::Interrupted);
            return Transition(State::set_down());
        }
        run(Motion::RaiseSpike, Step::Raise, *pusher, scan);
        Handled
    }

    /// The last bale stays in the loading place: a push would shove the first one off the tail.
    #[state]
    fn land(scan: &mut Scan) -> Outcome<State> {
        if scan.retained.has_bale_in_hand() {
            if is_late(Step::Land, scan) {
                lose_bale(scan);
                // It left the spike over the bed, so it may well lie there unseen.
                load::lose_count(scan);
                return Transition(State::done());
            }
            return Handled;
        }
        load::leave_tines(Fate::OkSide, scan);
        if load::has_room(scan) { Transition(State::push()) } else { Transition(State::done()) }
    }

    /// Ends on the last whole pulse within a bale length.
    #[state]
    fn push(pusher: &Position, scan: &mut Scan) -> Outcome<State> {
        let last_pulse = scan.recipe().bale_length - scan.machine().pulse_length();
        if pusher.is_some_and(|position| position > last_pulse) {
            return Transition(State::go_home(Some(scan.recipe().bale_length)));
        }
        if !load::has_room(scan) || scan.inputs.bale_on_tines() {
            return Transition(State::go_home(None));
        }
        run(Motion::PusherForward, Step::Push, *pusher, scan);
        Handled
    }

    /// The push counts only once the pusher is home, which proves that its chains are whole.
    #[state]
    fn go_home(pushed: &mut Position, pusher: &Position, scan: &mut Scan) -> Outcome<State> {
        scan.outputs.back_off = scan.inputs.bale_on_tines();
        if !run(Motion::PusherBack, Step::Return, *pusher, scan) {
            return Handled;
        }
        if let Some(length) = *pushed {
            scan.retained.cleared_length = length;
        }
        Transition(State::done())
    }

    #[state]
    fn set_down(pusher: &Position, scan: &mut Scan) -> Outcome<State> {
        let down = run(Motion::LowerSpike, Step::SetDown, *pusher, scan);
        if down { Transition(State::release()) } else { Handled }
    }

    #[state]
    fn release(scan: &mut Scan) -> Outcome<State> {
        scan.step(Step::Release);
        scan.outputs.back_off = true;
        if scan.inputs.tines_are_clear() { Transition(State::done()) } else { Handled }
    }

    #[state]
    fn done() -> Outcome<State> {
        Handled
    }
}

impl State {
    pub(super) fn is_weighing(&self) -> bool {
        matches!(self, Self::Weigh {})
    }

    pub(super) fn is_done(&self) -> bool {
        matches!(self, Self::Done {})
    }
}

/// Gives the pressure under the spike's piston, while a weighing can be trusted.
fn may_weigh(pusher: Position, scan: &mut Scan) -> Result<Pressure, Reason> {
    if halting(scan) || !at_standstill(scan) || !Motion::RaiseSpike.permit(pusher, scan) {
        return Err(Reason::Interrupted);
    }
    if !scan.inputs.bale_is_seated() {
        return Err(Reason::NotSeated);
    }
    scan.inputs.spike_pressure.get().ok_or(Reason::NoReading)
}

/// A changeover can take away the room that there was when this job began.
fn bed_takes_no_bale(scan: &Scan) -> bool {
    let place_is_taken = scan.inputs.bale_in_place.get().is_some() && !load::place_is_free(scan);
    place_is_taken || !load::has_room(scan)
}

fn is_called_off(scan: &Scan) -> bool {
    scan.inputs.load_selected.is_off()
        || scan.state() == PackMl::Completing
        || bed_takes_no_bale(scan)
}

fn lose_bale(scan: &mut Scan) {
    scan.raise(Alarm::BaleLost);
    scan.reject(Station::Tines, Reason::Interrupted);
    load::leave_tines(Fate::Unknown, scan);
    scan.retained.mass_in_hand = Mass::ZERO;
}
