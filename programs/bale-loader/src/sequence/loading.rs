//! One bale: lower the spike, weigh, raise, push the row on, return. A NOK bale is set down.

use std::time::Duration;

use serde::{Deserialize, Serialize};
use statig::prelude::*;
use takt_core::{ActiveStep, Fate, Route, State as PackMl};
use uom::ConstZero;
use uom::si::f64::{Mass, Pressure};

use crate::moves::{MARGIN, Move, WEIGH_TIME, is_late};
use crate::names::{Alarm, Station};
use crate::permits::{Motion, at_standstill};
use crate::pusher::Position;
use crate::verdict::{Reason, Weighing};
use crate::{Scan, Step, load};

/// From the spike to the loading place.
const LAND_TIME: Duration = Duration::from_secs(1);
const RECORD_TIME: Duration = Duration::from_secs(2);

#[derive(Default, Serialize, Deserialize)]
pub struct Loading {
    weighing: Weighing,
}

#[takt_core::sequence(initial = "State::ready()", event_identifier = "pusher")]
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

    /// Waiting for the tines to reach the ground.
    #[step(10, budget = Move::SpikeDown.budget(machine, recipe), superstate = "picking")]
    fn lower(step: Step, pusher: &Position, scan: &mut Scan) -> Outcome<State> {
        let down = Move::SpikeDown.run(step, *pusher, scan);
        if down { Transition(State::await_bale()) } else { Super }
    }

    /// Waiting for the driver to run the tines under a bale, and stop.
    #[step(11, superstate = "picking")]
    fn await_bale(step: Step, pusher: &Position, scan: &mut Scan) -> Outcome<State> {
        if scan.state() != PackMl::Execute || is_called_off(scan) {
            return Super;
        }
        scan.activate(step);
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

    /// Waiting for the pressure under the lifted bale to be averaged.
    ///
    /// The pressure settles in the first half of the lift, and is averaged over the second.
    #[step(12, budget = WEIGH_TIME + MARGIN)]
    fn weigh(&mut self, step: ActiveStep, pusher: &Position, scan: &mut Scan) -> Outcome<State> {
        let verdict = match may_weigh(*pusher, scan) {
            Ok(pressure) if step.time < WEIGH_TIME => {
                scan.outputs.raise_spike = true;
                // A reading that is only carried would count many times.
                if step.time >= WEIGH_TIME / 2 && !scan.inputs_are_late() {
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

    /// Waiting for the bale's record to reach the disk.
    #[step(13, budget = RECORD_TIME + MARGIN)]
    fn record(step: Step, scan: &mut Scan) -> Outcome<State> {
        if scan.is_halting() {
            return Handled;
        }
        scan.activate(step);
        match scan.route(Station::Tines) {
            Route::Wait => Handled,
            Route::Ok => Transition(State::raise()),
            Route::Nok => Transition(State::set_down()),
        }
    }

    /// Waiting for the spike to come up with its bale.
    #[step(14, budget = Move::SpikeUp.budget(machine, recipe))]
    fn raise(step: Step, pusher: &Position, scan: &mut Scan) -> Outcome<State> {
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
        Move::SpikeUp.run(step, *pusher, scan);
        Handled
    }

    /// Waiting for the bale to drop into the loading place.
    ///
    /// The last bale stays in the loading place: a push would shove the first one off the tail.
    #[step(15, budget = LAND_TIME + MARGIN)]
    fn land(step: Step, scan: &mut Scan) -> Outcome<State> {
        if scan.retained.has_bale_in_hand() {
            if is_late(scan.activate(step), LAND_TIME) {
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

    /// Waiting for the pusher to move the row by one bale.
    ///
    /// Ends on the last whole pulse within a bale length.
    #[step(16, budget = Move::OneBaleOn.budget(machine, recipe))]
    fn push(step: Step, pusher: &Position, scan: &mut Scan) -> Outcome<State> {
        let last_pulse = scan.recipe().bale_length - scan.machine().pulse_length();
        if pusher.is_some_and(|position| position > last_pulse) {
            return Transition(State::go_home(Some(scan.recipe().bale_length)));
        }
        if !load::has_room(scan) || scan.inputs.bale_on_tines() {
            return Transition(State::go_home(None));
        }
        Move::OneBaleOn.run(step, *pusher, scan);
        Handled
    }

    /// Waiting for the pusher to come home from its push.
    ///
    /// The push counts only once the pusher is home, which proves that its chains are whole.
    #[step(17, name = "return", budget = Move::OneBaleBack.budget(machine, recipe))]
    fn go_home(
        step: Step,
        pushed: &mut Position,
        pusher: &Position,
        scan: &mut Scan,
    ) -> Outcome<State> {
        scan.outputs.back_off = scan.inputs.bale_on_tines();
        if !Move::OneBaleBack.run(step, *pusher, scan) {
            return Handled;
        }
        if let Some(length) = *pushed {
            scan.retained.cleared_length = length;
        }
        Transition(State::done())
    }

    /// Waiting for a bale that is not taken to reach the ground.
    #[step(18)]
    fn set_down(step: Step, pusher: &Position, scan: &mut Scan) -> Outcome<State> {
        let down = Move::SpikeDown.run(step, *pusher, scan);
        if down { Transition(State::release()) } else { Handled }
    }

    /// Waiting for the driver to reverse out of the bale.
    #[step(19)]
    fn release(scan: &mut Scan) -> Outcome<State> {
        scan.outputs.back_off = true;
        if scan.inputs.tines_are_clear() { Transition(State::done()) } else { Handled }
    }

    #[state(done)]
    fn done() -> Outcome<State> {
        Handled
    }
}

impl State {
    pub(super) fn is_weighing(&self) -> bool {
        matches!(self, Self::Weigh {})
    }
}

/// Gives the pressure under the spike's piston, while a weighing can be trusted.
fn may_weigh(pusher: Position, scan: &mut Scan) -> Result<Pressure, Reason> {
    if scan.is_halting() || !at_standstill(scan) || !Motion::RaiseSpike.permit(pusher, scan) {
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
