//! The machine's jobs: home, then load, stow or unload as the driver selects.
//!
//! Hold and Suspend close the valves at once and go on from there; only a weighing is finished
//! first. Stop cuts everything short. Complete finishes the bale or the unloading, and stows.

mod loading;
mod motion;
mod unloading;

use serde::{Deserialize, Serialize};
use statig::prelude::*;
use takt_core::{Activity, Command, Mode, State as PackMl};

use crate::names::{Station, Step};
use crate::permits::{Motion, Position};
use crate::verdict::Reason;
use crate::{Scan, load};
use motion::run;

/// Whether new work may begin.
fn producing(scan: &Scan) -> bool {
    scan.state() == PackMl::Execute
}

fn wants_bale(scan: &Scan) -> bool {
    scan.inputs.load_selected.is_on() && load::has_room(scan)
}

#[derive(Default, Serialize, Deserialize)]
pub struct Sequence {
    jobs: StateMachine<Jobs>,
}

impl Sequence {
    pub fn scan(&mut self, pusher: Position, scan: &mut Scan) -> Activity {
        self.jobs.handle_with_context(&pusher, scan);
        let busy = match (self.jobs.state(), scan.state()) {
            (State::Stopped {}, _) => false,
            _ if halting(scan) => true,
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
    loading: StateMachine<loading::Loading>,
    unloading: StateMachine<unloading::Unloading>,
}

#[state_machine(
    initial = "State::stopped()",
    context_identifier = "scan",
    state(derive(Serialize, Deserialize)),
    event_identifier = "pusher"
)]
impl Jobs {
    #[state]
    fn stopped(scan: &mut Scan) -> Outcome<State> {
        if scan.state() == PackMl::Resetting { Transition(State::home_pusher()) } else { Handled }
    }

    #[state(superstate = "running")]
    fn home_pusher(pusher: &Position, scan: &mut Scan) -> Outcome<State> {
        if run(Motion::PusherBack, Step::RunBack, *pusher, scan) {
            return Transition(State::home_bed());
        }
        scan.outputs.back_off = scan.inputs.bale_on_tines();
        Super
    }

    #[state(superstate = "running")]
    fn home_bed(pusher: &Position, scan: &mut Scan) -> Outcome<State> {
        let level = run(Motion::LevelBed, Step::Level, *pusher, scan);
        if level { Transition(State::home_spike()) } else { Super }
    }

    /// A spike that was stopped on its way goes down, with any bale that it holds.
    #[state(superstate = "running")]
    fn home_spike(pusher: &Position, scan: &mut Scan) -> Outcome<State> {
        let stays_up = scan.inputs.spike().is_extended() && scan.inputs.tines_are_clear();
        if stays_up || run(Motion::LowerSpike, Step::SetDown, *pusher, scan) {
            return Transition(State::standby());
        }
        Super
    }

    #[state(superstate = "running")]
    fn standby(&mut self, scan: &mut Scan) -> Outcome<State> {
        let (inputs, completing) = (scan.inputs, scan.state() == PackMl::Completing);
        if !producing(scan) && !completing {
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
        scan.step(Step::AwaitDriver);
        Handled
    }

    #[state(superstate = "running")]
    fn load(&mut self, pusher: &Position, scan: &mut Scan) -> Outcome<State> {
        self.loading.handle_with_context(pusher, scan);
        if !self.loading.state().is_done() {
            return Super;
        }
        end_job(scan);
        Transition(State::standby())
    }

    #[state(superstate = "running")]
    fn stow(pusher: &Position, scan: &mut Scan) -> Outcome<State> {
        if scan.inputs.bale_on_tines() || run(Motion::RaiseSpike, Step::Stow, *pusher, scan) {
            return Transition(State::standby());
        }
        Super
    }

    #[state(superstate = "running")]
    fn unload(&mut self, pusher: &Position, scan: &mut Scan) -> Outcome<State> {
        self.unloading.handle_with_context(pusher, scan);
        if !self.unloading.state().is_done() {
            return Super;
        }
        end_job(scan);
        Transition(State::standby())
    }

    #[superstate]
    fn running(scan: &mut Scan) -> Outcome<State> {
        if !halting(scan) {
            return Handled;
        }
        scan.reject(Station::Tines, Reason::Interrupted);
        Transition(State::stopped())
    }
}

fn halting(scan: &Scan) -> bool {
    scan.state().is_aborted()
        || matches!(scan.state(), PackMl::Stopping | PackMl::Stopped | PackMl::Clearing)
}

fn end_job(scan: &mut Scan) {
    scan.end_cycle();
    if scan.mode() == Mode::Maintenance {
        scan.command(Command::Hold);
    }
}
