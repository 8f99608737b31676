//! A continuous-drive friction welder: it rubs a spinning bar against a standing one, stops the
//! spindle and forges the two together.
//!
//! Start reading at `sequence.rs`; the weld itself is in `sequence/weld.rs`.

mod checks;
mod chucks;
mod interlocks;
mod machine;
mod names;
mod plant;
mod ram;
mod recipe;
mod sequence;
mod signals;
mod upset_proof;
mod verdict;

use serde::{Deserialize, Serialize};
use takt_core::{Activity, Checks, Program};

pub use plant::FrictionWelderPlant;
use verdict::Reason;

type Scan = takt_core::Scan<FrictionWelder>;
type Step = takt_core::Step<machine::Machine, recipe::Recipe>;

/// The program.
#[derive(Default, Serialize, Deserialize)]
pub struct FrictionWelder {
    sequence: sequence::Sequence,
    interlocks: interlocks::Interlocks,
    chucks: chucks::Chucks,
}

impl Program for FrictionWelder {
    const NAME: &str = "friction-welder";

    type Inputs = signals::Inputs;
    type Outputs = signals::Outputs;
    type Machine = machine::Machine;
    type Recipe = recipe::Recipe;
    type Retained = signals::Retained;
    type Measurements = verdict::Measurements;
    type Alarm = names::Alarm;
    type Step = Step;
    type Station = names::Station;
    type Reason = Reason;
    type Button = ();

    const STEPS: &[&[Step]] = sequence::STEPS;

    const UNMEASURED: &[Reason] =
        &[Reason::Interrupted, Reason::NoContact, Reason::Overpower, Reason::SlowStop];

    fn check(machine: &Self::Machine, recipe: &Self::Recipe, checks: &mut Checks) {
        checks::check(machine, recipe, checks);
    }

    fn sequence(&mut self, scan: &mut Scan) -> Activity {
        self.sequence.scan(scan)
    }

    fn supervise(&mut self, scan: &mut Scan) {
        self.interlocks.scan(scan);
        self.chucks.scan(scan);
        upset_proof::watch(scan);
    }
}
