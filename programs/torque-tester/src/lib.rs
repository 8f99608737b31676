//! A weld-nut torque tester: it loads every welded nut to the customer's proof torque, and sorts
//! the part by whether the nut held.
//!
//! Four fixtures ride a chain: at load, test, discharge and on the way back. Start reading at
//! `sequence.rs`.

mod checks;
mod chutes;
mod data;
mod handover;
mod interlocks;
mod names;
mod plant;
mod sequence;
mod signals;
mod tracking;
mod verdict;

use serde::{Deserialize, Serialize};
use takt_core::{Activity, Checks, CycleBudget, MasterPlan, Program, SuspectMark};

pub use plant::TorqueTesterPlant;
use verdict::Reason;

type Scan = takt_core::Scan<TorqueTester>;
type Step = takt_core::Step<data::Machine, data::Recipe>;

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
    type Step = Step;
    type Station = names::Station;
    type Reason = Reason;
    type Button = names::Button;

    const STEPS: &[&[Step]] = sequence::STEPS;

    const UNMEASURED: &[Reason] = &[
        Reason::ToreOff,
        Reason::NoNut,
        Reason::NoResult,
        Reason::StaleResult,
        Reason::ToolError,
        Reason::InterruptedTest,
        Reason::LostTrack,
    ];

    const OPTIONS: &[(&str, &[&str])] = &[("ok_flap", &["flap_open", "flap_closed", "open_flap"])];

    fn check(machine: &Self::Machine, recipe: &Self::Recipe, checks: &mut Checks) {
        checks::check(machine, recipe, checks);
    }

    fn budget(machine: &Self::Machine, recipe: &Self::Recipe, cycle: &mut CycleBudget<Step>) {
        sequence::budget(machine, recipe, cycle);
    }

    fn suspect_mark() -> Option<SuspectMark> {
        // The interlocks overrule a forced output, but believe a forced switch.
        let switches = [
            "ok_chute",
            "nok_chute",
            "diverter_at_ok",
            "diverter_at_nok",
            "flap_open",
            "flap_closed",
        ];
        let mark = SuspectMark::default().alarm(names::Alarm::OkRackSuspect);
        Some(mark.button(names::Button::RackQuarantined).resting_on(&switches))
    }

    fn masters(machine: &Self::Machine, _: &Self::Recipe) -> MasterPlan {
        sequence::master_plan(machine)
    }

    fn sequence(&mut self, scan: &mut Scan) -> Activity {
        self.sequence.scan(&self.interlocks.tracking(), scan)
    }

    fn supervise(&mut self, scan: &mut Scan) {
        self.interlocks.scan(scan);
    }
}
