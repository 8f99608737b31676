//! A line loader: it turns jumbled brake calipers over until a robot can grip them, and sets each
//! in a nest for its hand on the load table of a machining line.
//!
//! The flipper is a book of two leaves on one axle. Leaf A lies flat on side 0 and leaf B on
//! side 1; the other stands upright meanwhile. Start reading at `sequence.rs`.

mod checks;
mod data;
mod flipper;
mod interlocks;
mod jog;
mod mechanism;
mod motion;
mod names;
mod plant;
mod sequence;
mod signals;
mod verdict;

use serde::{Deserialize, Serialize};
use takt_core::{Activity, Checks, CycleBudget, Program};

pub use plant::LineLoaderPlant;
use verdict::Reason;

type Scan = takt_core::Scan<LineLoader>;
type Step = takt_core::Step<data::Machine, data::Recipe>;

/// The program.
#[derive(Default, Serialize, Deserialize)]
pub struct LineLoader {
    sequence: sequence::Sequence,
    jog: jog::Jog,
    interlocks: interlocks::Interlocks,
}

impl Program for LineLoader {
    const NAME: &str = "line-loader";

    type Inputs = signals::Inputs;
    type Outputs = signals::Outputs;
    type Machine = data::Machine;
    type Recipe = data::Recipe;
    type Retained = data::Retained;
    type Measurements = verdict::Measurements;
    type Alarm = names::Alarm;
    type Step = Step;
    type Station = names::Station;
    type Reason = Reason;
    type Button = ();

    const STEPS: &[&[Step]] = sequence::STEPS;

    const UNMEASURED: &[Reason] = &[Reason::NotGrippable, Reason::Surplus, Reason::OtherRecipe];

    fn check(machine: &Self::Machine, recipe: &Self::Recipe, checks: &mut Checks) {
        checks::check(machine, recipe, checks);
    }

    fn budget(machine: &Self::Machine, recipe: &Self::Recipe, cycle: &mut CycleBudget<Step>) {
        sequence::budget(machine, recipe, cycle);
    }

    fn sequence(&mut self, scan: &mut Scan) -> Activity {
        self.sequence.scan(scan)
    }

    fn supervise(&mut self, scan: &mut Scan) {
        self.jog.scan(scan);
        self.interlocks.scan(scan);
    }
}
