//! A weld-nut torque tester: it loads every welded nut to the customer's proof torque, and sorts
//! the part by whether the nut held.
//!
//! Four fixtures ride a chain: at load, test, discharge and on the way back. Start reading at
//! `sequence.rs`.

mod budget;
mod checks;
mod data;
mod interlocks;
mod names;
mod plant;
mod sequence;
mod signals;
mod tracking;
mod verdict;

use serde::{Deserialize, Serialize};
use takt_core::{Activity, Checks, CycleBudget, Program};

pub use plant::TorqueTesterPlant;

type Scan = takt_core::Scan<TorqueTester>;

/// The program.
#[derive(Default, Serialize, Deserialize)]
pub struct TorqueTester {
    sequence: sequence::Sequence,
    interlocks: interlocks::Interlocks,
}

impl Program for TorqueTester {
    const NAME: &str = "torque-tester";

    type Inputs = signals::Inputs;
    type Outputs = signals::Outputs;
    type Machine = data::Machine;
    type Recipe = data::Recipe;
    type Retained = data::Retained;
    type Measurements = verdict::Measurements;
    type Alarm = names::Alarm;
    type Step = names::Step;
    type Station = names::Station;
    type Reason = verdict::Reason;
    type Button = names::Button;

    fn check(machine: &Self::Machine, recipe: &Self::Recipe, checks: &mut Checks) {
        checks::check(machine, recipe, checks);
    }

    fn budget(machine: &Self::Machine, recipe: &Self::Recipe, cycle: &mut CycleBudget<Self::Step>) {
        budget::budget(machine, recipe, cycle);
    }

    fn sequence(&mut self, scan: &mut Scan) -> Activity {
        self.sequence.scan(scan)
    }

    fn supervise(&mut self, scan: &mut Scan) {
        self.interlocks.scan(scan);
    }
}
