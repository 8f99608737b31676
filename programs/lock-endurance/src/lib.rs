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
use statig::prelude::StateMachine;
use takt_core::{Activity, Branch, Checks, Program};

use names::Reason;
pub use plant::LockEndurancePlant;
use sequence::Cycle;

type Scan = takt_core::Scan<LockEndurance>;
type Step = takt_core::Step<data::Machine, data::Recipe>;

/// The program.
#[derive(Default, Serialize, Deserialize)]
pub struct LockEndurance {
    sequence: StateMachine<Cycle>,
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
    type Step = Step;
    type Station = names::Station;
    type Reason = Reason;
    type Button = names::Button;

    const STEPS: &[&[Step]] = &[Cycle::STEPS];

    const UNMEASURED: &[Reason] = &[Reason::Abandoned];

    fn check(machine: &Self::Machine, recipe: &Self::Recipe, checks: &mut Checks) {
        checks::check(machine, recipe, checks);
    }

    fn sequence(&mut self, scan: &mut Scan) -> Activity {
        self.sequence.advance(&(), scan).activity()
    }

    fn supervise(&mut self, scan: &mut Scan) {
        self.specimen.scan(scan);
        self.interlocks.scan(scan);
    }
}
