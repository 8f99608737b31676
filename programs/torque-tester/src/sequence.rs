//! The machine's cycle: the three stations work at once, then the chain indexes.
//!
//! Hold and Suspend let the running steps finish. Stop cuts the index and the test short, and
//! lets a part that is being placed or ejected arrive. Complete runs the chain empty.

mod discharge;
mod load;
mod master;
mod results;
mod test;

use serde::{Deserialize, Serialize};
use statig::prelude::*;
use takt_core::{Activity, Command, Mode, State as PackMl};

use crate::Scan;
use crate::names::{Alarm, Station, Step};
use crate::signals::{gate_is_at_nok, late_gate_alarm};

pub use master::plan as master_plan;
pub use results::RESULT_WAIT;

/// What the chain's switch and the chute sensors have shown, up to the scan before.
pub struct Tracking {
    pub is_at_stations: bool,
    /// The fixture at load may hold a part that its switch does not show.
    pub is_load_in_doubt: bool,
    pub is_welder_idle: bool,
    pub is_ejector_back: bool,
    /// A part may be on its way down a chute.
    pub is_falling: bool,
    /// That watch has just ended.
    pub has_landed: bool,
}

/// How far a station is with this cycle's work.
#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
enum Progress {
    Ready,
    Busy,
    Done,
}

/// Whether new work may begin.
fn producing(scan: &Scan) -> bool {
    matches!(scan.state(), PackMl::Execute | PackMl::Completing)
}

/// Whether the chain carries a part, tracked or not, that has still to reach discharge.
fn chain_is_loaded(scan: &Scan) -> bool {
    scan.inputs.part_at_load.is_on()
        || scan.inputs.part_at_test.is_on()
        || scan.part(Station::Load).is_some()
        || scan.part(Station::Test).is_some()
}

#[derive(Default, Serialize, Deserialize)]
pub struct Sequence {
    cycle: StateMachine<Cycle>,
    master: master::Schedule,
}

impl Sequence {
    pub fn scan(&mut self, tracking: &Tracking, scan: &mut Scan) -> Activity {
        self.master.scan(scan);
        self.cycle.handle_with_context(tracking, scan);
        match self.cycle.state() {
            State::Home {} | State::FinishIndex {} | State::Index { .. } => Activity::Busy,
            State::Work {} if scan.state() == PackMl::Completing => Activity::Busy,
            State::Work {} if self.cycle.inner().stations_busy => Activity::Busy,
            _ => Activity::Done,
        }
    }
}

#[derive(Default, Serialize, Deserialize)]
struct Cycle {
    load: StateMachine<load::Load>,
    test: StateMachine<test::Test>,
    discharge: StateMachine<discharge::Discharge>,
    stations_busy: bool,
}

#[state_machine(
    initial = "State::stopped()",
    context_identifier = "scan",
    event_identifier = "tracking",
    state(derive(Serialize, Deserialize))
)]
impl Cycle {
    #[state]
    fn stopped(scan: &mut Scan) -> Outcome<State> {
        if scan.state() == PackMl::Resetting { Transition(State::home()) } else { Handled }
    }

    /// The welder finishes a placing that an abort or a crash has caught, so that is waited out.
    #[state(superstate = "running")]
    fn home(tracking: &Tracking, scan: &mut Scan) -> Outcome<State> {
        let (lift_down, at_nok) = (scan.inputs.lift_down, gate_is_at_nok(scan));
        if scan.step(Step::Home) > 2 * scan.machine().lift_time {
            scan.raise_if(Alarm::LiftTimeout, lift_down.is_off());
            scan.raise_if(late_gate_alarm(false, scan), !at_nok);
        }
        if lift_down.is_on() && at_nok && tracking.is_welder_idle && !tracking.is_falling {
            Transition(State::finish_index())
        } else {
            Super
        }
    }

    #[state(superstate = "running")]
    fn finish_index(&mut self, tracking: &Tracking, scan: &mut Scan) -> Outcome<State> {
        if tracking.is_at_stations {
            return self.begin_work(scan);
        }
        scan.outputs.index = !halting(scan);
        if scan.overdue(Step::Index) {
            scan.raise(Alarm::IndexTimeout);
        }
        Super
    }

    #[state(superstate = "running")]
    fn work(&mut self, tracking: &Tracking, scan: &mut Scan) -> Outcome<State> {
        self.test.handle_with_context(&(), scan);
        self.load.handle_with_context(tracking, scan);
        self.discharge.handle_with_context(tracking, scan);
        let stations = [
            self.load.state().progress(),
            self.test.state().progress(),
            self.discharge.state().progress(),
        ];
        self.stations_busy = stations.contains(&Progress::Busy);

        if self.stations_busy && scan.state() == PackMl::Stopping {
            return Handled;
        }
        if stations != [Progress::Done; 3] || !producing(scan) {
            return Super;
        }
        scan.end_cycle();
        if chain_is_loaded(scan) || tracking.is_load_in_doubt {
            Transition(State::index(false))
        } else if scan.state() == PackMl::Completing {
            Transition(State::stopped())
        } else {
            self.begin_work(scan)
        }
    }

    #[state(superstate = "running")]
    fn index(
        &mut self,
        under_way: &mut bool,
        tracking: &Tracking,
        scan: &mut Scan,
    ) -> Outcome<State> {
        *under_way |= !tracking.is_at_stations;
        if *under_way && tracking.is_at_stations {
            if scan.mode() == Mode::Maintenance {
                scan.command(Command::Hold);
            }
            return self.begin_work(scan);
        }
        scan.outputs.index = !halting(scan);
        if scan.overdue(Step::Index) {
            scan.raise(Alarm::IndexTimeout);
        }
        Super
    }

    #[superstate]
    fn running(scan: &mut Scan) -> Outcome<State> {
        if halting(scan) { Transition(State::stopped()) } else { Handled }
    }
}

impl Cycle {
    fn begin_work(&mut self, scan: &Scan) -> Outcome<State> {
        self.load = Default::default();
        self.test = self.test.inner().for_next_part().state_machine();
        self.discharge = Default::default();
        self.stations_busy = false;
        Transition(if halting(scan) { State::stopped() } else { State::work() })
    }
}

fn halting(scan: &Scan) -> bool {
    scan.state().is_aborted() || matches!(scan.state(), PackMl::Stopping | PackMl::Stopped)
}
