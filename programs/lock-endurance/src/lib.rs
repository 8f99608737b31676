//! A knob-lock endurance tester: three pneumatic drives lock, unlock, open and shut a small door
//! until the lock on it has done its cycles or has failed.
//!
//! Start reading at `sequence.rs`.

mod checks;
mod data;
mod diagnosis;
mod interlocks;
mod names;
mod plant;
mod sequence;
mod signals;
mod specimen;

use serde::{Deserialize, Serialize};
use takt_core::{Activity, Checks, CycleBudget, Program};

use names::Reason;
pub use plant::LockEndurancePlant;

type Scan = takt_core::Scan<LockEndurance>;

/// The program.
#[derive(Default, Serialize, Deserialize)]
pub struct LockEndurance {
    sequence: sequence::Sequence,
    specimen: specimen::Specimen,
    interlocks: interlocks::Interlocks,
}

impl Program for LockEndurance {
    const NAME: &str = "lock-endurance";

    type Inputs = signals::Inputs;
    type Outputs = signals::Outputs;
    type Machine = data::Machine;
    type Recipe = data::Recipe;
    type Retained = data::Retained;
    type Measurements = specimen::Measurements;
    type Alarm = names::Alarm;
    type Step = names::Step;
    type Station = names::Station;
    type Reason = Reason;
    type Button = names::Button;

    const UNMEASURED: &[Reason] = &[Reason::Abandoned];

    fn check(machine: &Self::Machine, recipe: &Self::Recipe, checks: &mut Checks) {
        checks::check(machine, recipe, checks);
    }

    fn budget(_: &Self::Machine, recipe: &Self::Recipe, cycle: &mut CycleBudget<Self::Step>) {
        cycle.then(&recipe.step_times());
    }

    fn sequence(&mut self, scan: &mut Scan) -> Activity {
        self.sequence.scan(scan)
    }

    fn supervise(&mut self, scan: &mut Scan) {
        self.specimen.scan(scan);
        self.interlocks.scan(scan);
    }
}
