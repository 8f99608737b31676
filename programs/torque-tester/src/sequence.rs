//! The machine's cycle: the three stations work at once, then the chain indexes.
//!
//! Hold and Suspend let the running steps finish. Stop cuts the index and the test short, and
//! lets a part that is being placed or ejected arrive. Complete runs the chain empty.

mod discharge;
mod load;
mod master;
mod results;
mod test;

use std::time::Duration;

use serde::{Deserialize, Serialize};
use statig::prelude::*;
use takt_calc_drives::motion;
use takt_core::{ActiveStep, Activity, Branch, CycleBudget, Progress, Scalar, State as PackMl};

use crate::checks::index_acceleration;
use crate::data::{MARGIN, Machine, Recipe};
use crate::interlocks::Tracking;
use crate::names::Alarm;
use crate::signals::{gate_is_at_nok, late_gate_alarm};
use crate::tracking::chain_is_loaded;
use crate::{Scan, Step};
use discharge::Discharge;
use load::Load;
use test::Test;

pub use master::plan as master_plan;

pub const STEPS: &[&[Step]] = &[Cycle::STEPS, Test::STEPS, Load::STEPS, Discharge::STEPS];

pub fn budget(machine: &Machine, recipe: &Recipe, cycle: &mut CycleBudget<Step>) {
    let of = |steps| Step::budgets(steps, machine, recipe);
    cycle.then(&of(Cycle::STEPS));
    cycle.then(&of(Test::STEPS)).alongside(&of(Load::STEPS)).alongside(&of(Discharge::STEPS));
}

#[derive(Default, Serialize, Deserialize)]
pub struct Sequence {
    cycle: StateMachine<Cycle>,
    master: master::Schedule,
}

impl Sequence {
    pub fn scan(&mut self, tracking: &Tracking, scan: &mut Scan) -> Activity {
        self.master.scan(scan);
        let progress = self.cycle.advance(tracking, scan);
        match self.cycle.state() {
            State::Work {} if scan.state() != PackMl::Completing => {
                self.cycle.stations().activity()
            }
            _ => progress.activity(),
        }
    }
}

#[derive(Default, Serialize, Deserialize)]
struct Cycle {
    load: StateMachine<Load>,
    test: StateMachine<Test>,
    discharge: StateMachine<Discharge>,
}

#[takt_core::sequence(initial = "State::stopped()", event_identifier = "tracking")]
impl Cycle {
    #[state(idle)]
    fn stopped(scan: &mut Scan) -> Outcome<State> {
        if scan.state() == PackMl::Resetting { Transition(State::home()) } else { Handled }
    }

    /// Waiting for the lift to be down and the diverter at NOK.
    ///
    /// The welder finishes a placing that an abort or a crash has caught, so that is waited out.
    #[step(1, superstate = "running")]
    fn home(step: ActiveStep, tracking: &Tracking, scan: &mut Scan) -> Outcome<State> {
        let (lift_down, at_nok) = (scan.inputs.lift_down, gate_is_at_nok(scan));
        if step.time > 2 * scan.machine().lift_time {
            scan.raise_if(Alarm::LiftTimeout, lift_down.is_off());
            scan.raise_if(late_gate_alarm(false, scan), !at_nok);
        }
        if lift_down.is_on() && at_nok && tracking.is_welder_idle && !tracking.is_falling {
            return Transition(State::finish_index());
        }
        Super
    }

    #[step(Self::INDEX, superstate = "running")]
    fn finish_index(&mut self, step: Step, tracking: &Tracking, scan: &mut Scan) -> Outcome<State> {
        if tracking.is_at_stations {
            return self.begin_work(scan);
        }
        let step = scan.activate(step);
        scan.outputs.index = !scan.is_halting();
        scan.raise_if(Alarm::IndexTimeout, step.is_overdue);
        Super
    }

    #[state(superstate = "running")]
    fn work(&mut self, tracking: &Tracking, scan: &mut Scan) -> Outcome<State> {
        self.test.advance(&(), scan);
        self.load.advance(tracking, scan);
        self.discharge.advance(tracking, scan);
        match self.stations() {
            Progress::Busy if scan.state() == PackMl::Stopping => return Handled,
            Progress::Done if scan.is_producing() => scan.end_cycle(),
            _ => return Super,
        }
        if chain_is_loaded(scan) || tracking.is_load_in_doubt {
            Transition(State::index(false))
        } else if scan.state() == PackMl::Completing {
            Transition(State::stopped())
        } else {
            self.begin_work(scan)
        }
    }

    /// Waiting for the chain to reach the next position.
    #[step(2, budget = travel_time(machine, recipe) + MARGIN, superstate = "running")]
    fn index(
        &mut self,
        step: Step,
        under_way: &mut bool,
        tracking: &Tracking,
        scan: &mut Scan,
    ) -> Outcome<State> {
        *under_way |= !tracking.is_at_stations;
        if *under_way && tracking.is_at_stations {
            scan.hold_in_maintenance();
            return self.begin_work(scan);
        }
        let step = scan.activate(step);
        scan.outputs.index = !scan.is_halting();
        scan.raise_if(Alarm::IndexTimeout, step.is_overdue);
        Super
    }

    #[superstate]
    fn running(scan: &mut Scan) -> Outcome<State> {
        if scan.is_halting() { Transition(State::stopped()) } else { Handled }
    }
}

impl Cycle {
    /// Starts the three branches.
    fn begin_work(&mut self, scan: &Scan) -> Outcome<State> {
        self.load = Default::default();
        self.test = self.test.for_next_part().state_machine();
        self.discharge = Default::default();
        Transition(if scan.is_halting() { State::stopped() } else { State::work() })
    }

    fn stations(&self) -> Progress {
        Progress::join(&[self.load.progress(), self.test.progress(), self.discharge.progress()])
    }
}

/// Zero for a move that cannot be calculated, which the servo's checks refuse.
fn travel_time(machine: &Machine, recipe: &Recipe) -> Duration {
    index_acceleration(recipe)
        .and_then(|rate| motion::index_time(machine.fixture_pitch, recipe.index_speed, rate))
        .map_or(Duration::ZERO, |time| Duration::from_si(time.to_si()))
}
