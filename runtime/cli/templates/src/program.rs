//! The checks and the interlocks, and when the sequence runs.

use std::f64::consts::FRAC_PI_4;

use serde::{Deserialize, Serialize};
use statig::prelude::StateMachine;
use takt_core::uom::si::{f64::Force, force::newton};
use takt_core::{Activity, Branch, Checks, Program, State};

use crate::sequence::Cycle;
use crate::signals::*;

pub type Scan = takt_core::Scan<Gauge>;
pub type Step = takt_core::Step<Machine, Recipe>;

#[derive(Default, Serialize, Deserialize)]
pub struct Gauge {
    cycle: StateMachine<Cycle>,
}

impl Program for Gauge {
    const NAME: &str = "__NAME__";

    type Inputs = Inputs;
    type Outputs = Outputs;
    type Machine = Machine;
    type Recipe = Recipe;
    type Retained = ();
    type Measurements = Measurements;
    type Alarm = Alarm;
    type Step = Step;
    type Station = Station;
    type Reason = Reason;
    type Button = ();

    const STEPS: &[&[Step]] = &[Cycle::STEPS];

    fn check(machine: &Machine, recipe: &Recipe, checks: &mut Checks) {
        let force = recipe.probe_pressure * machine.probe_bore * machine.probe_bore * FRAC_PI_4;
        let rule = checks.refuse("probe-force", "probe_pressure", "would dent the part");
        rule.at_most("probe force", force, Force::new::<newton>(150.0), "N");
    }

    fn sequence(&mut self, scan: &mut Scan) -> Activity {
        // Hold and Suspend let the part finish. Stop and Abort break off.
        if scan.is_producing() || matches!(scan.state(), State::Holding | State::Suspending) {
            return self.cycle.advance(&(), scan).activity();
        }
        self.cycle = StateMachine::default();
        Activity::Done
    }

    fn supervise(&mut self, scan: &mut Scan) {
        let (inputs, wanted) = (scan.inputs, scan.outputs);
        scan.raise_if(Alarm::GuardOpen, inputs.guard_closed.is_off());
        let guarded = (inputs.guard_closed.is_on(), "the guard closed");
        scan.outputs.probe = scan.permit(wanted.probe, &[guarded]);
        scan.outputs.eject =
            scan.permit(wanted.eject, &[(inputs.probe_up.is_on(), "the probe up")]);
    }
}
