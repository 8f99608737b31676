//! A round-bale loader and carrier: a trailer that picks bales up in the field, weighs each on its
//! spike, and pushes the load off its tail at the store.
//!
//! Start reading at `sequence.rs`.

mod checks;
mod data;
mod interlocks;
mod load;
mod moves;
mod names;
mod permits;
mod plant;
mod pusher;
mod sequence;
mod signals;
mod sizing;
mod verdict;

use serde::{Deserialize, Serialize};
use takt_core::{Activity, Checks, Program};

pub use plant::BaleLoaderPlant;
use verdict::Reason;

type Scan = takt_core::Scan<BaleLoader>;
type Step = takt_core::Step<data::Machine, data::Recipe>;

/// The program.
#[derive(Default, Serialize, Deserialize)]
pub struct BaleLoader {
    sequence: sequence::Sequence,
    interlocks: interlocks::Interlocks,
    pusher: pusher::Pusher,
}

impl Program for BaleLoader {
    const NAME: &str = "bale-loader";

    type Inputs = signals::Inputs;
    type Outputs = signals::Outputs;
    type Machine = data::Machine;
    type Recipe = data::Recipe;
    type Retained = load::Retained;
    type Measurements = verdict::Measurements;
    type Alarm = names::Alarm;
    type Step = Step;
    type Station = names::Station;
    type Reason = Reason;
    type Button = ();

    const STEPS: &[&[Step]] = sequence::STEPS;

    const UNMEASURED: &[Reason] =
        &[Reason::NotLifted, Reason::NotSeated, Reason::NoReading, Reason::Interrupted];

    fn check(machine: &Self::Machine, recipe: &Self::Recipe, checks: &mut Checks) {
        checks::check(machine, recipe, checks);
    }

    fn sequence(&mut self, scan: &mut Scan) -> Activity {
        self.sequence.scan(self.pusher.position(scan), scan)
    }

    fn supervise(&mut self, scan: &mut Scan) {
        self.interlocks.scan(self.pusher.position(scan), scan);
        self.pusher.supervise(scan);
    }
}
