//! The checks, the cycle budget, the sequence and the interlocks.

use std::f64::consts::FRAC_PI_4;
use std::time::Duration;

use serde::{Deserialize, Serialize};
use takt_core::blocks::{Cylinder, Sorting, SortingGate, Travel};
use takt_core::uom::si::{f64::Force, force::newton};
use takt_core::{Activity, Checks, CycleBudget, Measurement, Program, Route, Scan, State};

use crate::signals::*;

#[derive(Default, Serialize, Deserialize)]
pub enum Gauge {
    #[default]
    Waiting,
    Lowering,
    Reading,
    Lifting,
    Sorting(SortingGate),
}

impl Program for Gauge {
    const NAME: &str = "press";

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

    fn check(machine: &Machine, recipe: &Recipe, checks: &mut Checks) {
        let force = recipe.probe_pressure * machine.probe_bore * machine.probe_bore * FRAC_PI_4;
        let rule = checks.refuse("probe-force", "probe_pressure", "would dent the part");
        rule.at_most("probe force", force, Force::new::<newton>(150.0), "N");
    }

    fn budget(_: &Machine, _: &Recipe, cycle: &mut CycleBudget<Step>) {
        let steps = [(Step::Lower, 600), (Step::Read, 400), (Step::Lift, 600), (Step::Sort, 1500)];
        cycle.then(&steps.map(|(step, ms)| (step, Duration::from_millis(ms))));
    }

    fn sequence(&mut self, scan: &mut Scan<Self>) -> Activity {
        match scan.state() {
            State::Execute | State::Holding | State::Suspending | State::Completing => {
                self.advance(scan)
            }
            _ => *self = Self::Waiting,
        }
        if matches!(self, Self::Waiting) { Activity::Done } else { Activity::Busy }
    }

    fn supervise(&mut self, scan: &mut Scan<Self>) {
        let (inputs, wanted) = (scan.inputs, scan.outputs);
        scan.raise_if(Alarm::GuardOpen, inputs.guard_closed.is_off());
        let guarded = (inputs.guard_closed.is_on(), "the guard closed");
        scan.outputs.probe = scan.permit(wanted.probe, &[guarded]);
        scan.outputs.eject =
            scan.permit(wanted.eject, &[(inputs.probe_up.is_on(), "the probe up")]);
    }
}

impl Gauge {
    fn advance(&mut self, scan: &mut Scan<Self>) {
        let inputs = scan.inputs;
        let probe = Cylinder::new(inputs.probe_down, inputs.probe_up);
        match self {
            Self::Waiting if scan.changeover_pending() => scan.end_cycle(),
            Self::Waiting if scan.state() == State::Execute => {
                scan.step(Step::Wait);
                scan.outputs.feed = true;
                if inputs.part_present.is_on() {
                    scan.enter(Station::Nest, None);
                    *self = Self::Lowering;
                }
            }
            Self::Waiting => {}
            Self::Lowering => {
                scan.outputs.probe = true;
                if probe.extending(scan, Step::Lower, Alarm::ProbeLate) == Travel::Arrived {
                    *self = Self::Reading;
                }
            }
            Self::Reading => {
                scan.outputs.probe = true;
                if scan.step(Step::Read) >= Duration::from_millis(300) {
                    judge(scan);
                    *self = Self::Lifting;
                }
            }
            Self::Lifting => {
                if probe.retracting(scan, Step::Lift, Alarm::ProbeLate) == Travel::Arrived {
                    match scan.route(Station::Nest) {
                        Route::Wait => {}
                        route => *self = Self::Sorting(SortingGate::new(route == Route::Ok)),
                    }
                }
            }
            Self::Sorting(gate) => {
                let flap = Cylinder::new(inputs.gate_at_ok, inputs.gate_at_nok);
                let phase = gate.update(flap, inputs.ok_chute, inputs.nok_chute);
                scan.outputs.gate_to_ok = gate.to_ok();
                scan.outputs.eject = phase == Sorting::Releasing;
                let overdue = scan.overdue(Step::Sort);
                scan.raise_if(Alarm::NotSorted, overdue || phase == Sorting::WrongChute);
                if phase == Sorting::Sorted {
                    scan.leave(Station::Nest);
                    scan.end_cycle();
                    *self = Self::Waiting;
                }
            }
        }
    }
}

/// With no reading the part gets no verdict, which makes it NOK.
fn judge(scan: &mut Scan<Gauge>) {
    let Some(reading) = scan.inputs.gauge.get() else { return };
    let Recipe { nominal_height, tolerance, .. } = *scan.recipe();
    let height = Measurement::new(reading)
        .at_least(nominal_height - tolerance)
        .at_most(nominal_height + tolerance);
    scan.measure(Station::Nest, &Measurements { height: Some(height) });
    if height.is_within_limits() {
        scan.accept(Station::Nest);
    } else {
        scan.reject(Station::Nest, Reason::WrongHeight);
    }
}
