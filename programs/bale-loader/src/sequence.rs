//! The machine's jobs: home, then load, stow or unload as the driver selects.
//!
//! Hold and Suspend close the valves at once and go on from there; only a weighing is finished
//! first. Stop cuts everything short. Complete finishes the bale or the unloading, and stows.

mod loading;
mod unloading;

use serde::{Deserialize, Serialize};
use statig::prelude::*;
use takt_core::{Activity, Branch, Progress, State as PackMl};

use crate::moves::{AWAIT_PERMIT, Move};
use crate::names::Station;
use crate::pusher::Position;
use crate::verdict::Reason;
use crate::{Scan, Step, load};
use loading::Loading;
use unloading::Unloading;

/// The cycle is one bale. Unloading has time-outs, but no budgets: it does not count against the takt.
pub const STEPS: &[&[Step]] = &[Loading::STEPS, Unloading::STEPS, Jobs::STEPS, &[AWAIT_PERMIT]];

fn wants_bale(scan: &Scan) -> bool {
    scan.inputs.load_selected.is_on() && load::has_room(scan)
}

#[derive(Default, Serialize, Deserialize)]
pub struct Sequence {
    jobs: StateMachine<Jobs>,
}

impl Sequence {
    pub fn scan(&mut self, pusher: Position, scan: &mut Scan) -> Activity {
        self.jobs.advance(&pusher, scan);
        let busy = match (self.jobs.state(), scan.state()) {
            (State::Stopped {}, _) => false,
            _ if scan.is_halting() => true,
            (State::Standby {}, PackMl::Resetting) => false,
            (_, PackMl::Resetting | PackMl::Completing) => true,
            (State::Load {}, _) => self.jobs.inner().loading.state().is_weighing(),
            _ => false,
        };
        if busy { Activity::Busy } else { Activity::Done }
    }
}

#[derive(Default, Serialize, Deserialize)]
struct Jobs {
    loading: StateMachine<Loading>,
    unloading: StateMachine<Unloading>,
}

#[takt_core::sequence(initial = "State::stopped()", event_identifier = "pusher")]
impl Jobs {
    #[state]
    fn stopped(scan: &mut Scan) -> Outcome<State> {
        if scan.state() == PackMl::Resetting { Transition(State::home_pusher()) } else { Handled }
    }

    #[step(Unloading::RUN_BACK, superstate = "running")]
    fn home_pusher(step: Step, pusher: &Position, scan: &mut Scan) -> Outcome<State> {
        if Move::FromTheTail.run(step, *pusher, scan) {
            return Transition(State::home_bed());
        }
        scan.outputs.back_off = scan.inputs.bale_on_tines();
        Super
    }

    #[step(Unloading::LEVEL, superstate = "running")]
    fn home_bed(step: Step, pusher: &Position, scan: &mut Scan) -> Outcome<State> {
        let level = Move::BedDown.run(step, *pusher, scan);
        if level { Transition(State::home_spike()) } else { Super }
    }

    /// A spike that was stopped on its way goes down, with any bale that it holds.
    #[step(Loading::SET_DOWN, superstate = "running")]
    fn home_spike(step: Step, pusher: &Position, scan: &mut Scan) -> Outcome<State> {
        let stays_up = scan.inputs.spike().is_extended() && scan.inputs.tines_are_clear();
        if stays_up || Move::SpikeDown.run(step, *pusher, scan) {
            return Transition(State::standby());
        }
        Super
    }

    /// Waiting for the driver to select a job.
    #[step(1, name = "await-driver", superstate = "running")]
    fn standby(&mut self, step: Step, scan: &mut Scan) -> Outcome<State> {
        let (inputs, completing) = (scan.inputs, scan.state() == PackMl::Completing);
        if !scan.is_producing() {
            return Super;
        }
        if scan.changeover_pending() {
            scan.end_cycle();
            return Handled;
        }
        if inputs.bale_on_tines() || (wants_bale(scan) && !completing) {
            self.loading = Default::default();
            return Transition(State::load());
        }
        if inputs.spike_up.is_off() {
            return Transition(State::stow());
        }
        if completing && inputs.spike_up.is_on() {
            return Transition(State::stopped());
        }
        if inputs.unload_selected.is_on() && !scan.retained.is_empty() {
            self.unloading = Default::default();
            return Transition(State::unload());
        }
        scan.activate(step);
        Handled
    }

    #[state(superstate = "running")]
    fn load(&mut self, pusher: &Position, scan: &mut Scan) -> Outcome<State> {
        if self.loading.advance(pusher, scan) != Progress::Done {
            return Super;
        }
        scan.end_cycle();
        scan.hold_in_maintenance();
        Transition(State::standby())
    }

    /// Waiting for the empty spike to come up.
    #[step(3, superstate = "running")]
    fn stow(step: Step, pusher: &Position, scan: &mut Scan) -> Outcome<State> {
        if scan.inputs.bale_on_tines() || Move::SpikeUp.run(step, *pusher, scan) {
            return Transition(State::standby());
        }
        Super
    }

    #[state(superstate = "running")]
    fn unload(&mut self, pusher: &Position, scan: &mut Scan) -> Outcome<State> {
        if self.unloading.advance(pusher, scan) != Progress::Done {
            return Super;
        }
        scan.end_cycle();
        scan.hold_in_maintenance();
        Transition(State::standby())
    }

    #[superstate]
    fn running(scan: &mut Scan) -> Outcome<State> {
        if !scan.is_halting() {
            return Handled;
        }
        scan.reject(Station::Tines, Reason::Interrupted);
        Transition(State::stopped())
    }
}
