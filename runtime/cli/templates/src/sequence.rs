//! The sequence. Each step has its number, text, budget, actions and transitions in one place.

use std::time::Duration;

use serde::{Deserialize, Serialize};
use statig::prelude::*;
use takt_core::blocks::{Cylinder, Sorting, SortingGate};
use takt_core::{ActiveStep, Measurement, Route, State as PackMl};

use crate::program::{Scan, Step};
use crate::signals::*;

#[derive(Default, Serialize, Deserialize)]
pub struct Cycle;

#[takt_core::sequence(initial = "State::wait()")]
impl Cycle {
    /// Waiting for a part.
    #[step(1, idle)]
    fn wait(step: Step, scan: &mut Scan) -> Outcome<State> {
        if scan.changeover_pending() {
            scan.end_cycle();
        } else if scan.state() == PackMl::Execute {
            scan.activate(step);
            scan.outputs.feed = true;
            if scan.inputs.part_present.is_on() {
                scan.enter(Station::Nest, None);
                return Transition(State::lower());
            }
        }
        Handled
    }

    /// Waiting for the probe to come down.
    #[step(2, budget = Duration::from_millis(600))]
    fn lower(step: ActiveStep, scan: &mut Scan) -> Outcome<State> {
        scan.outputs.probe = true;
        if probe(scan).is_extended() {
            return Transition(State::read());
        }
        scan.raise_if(Alarm::ProbeLate, step.is_overdue);
        Handled
    }

    /// Waiting for the gauge to settle.
    #[step(3, budget = Duration::from_millis(400))]
    fn read(step: ActiveStep, scan: &mut Scan) -> Outcome<State> {
        scan.outputs.probe = true;
        if step.time < Duration::from_millis(300) {
            return Handled;
        }
        judge(scan);
        Transition(State::lift())
    }

    /// Waiting for the probe to come up, and the part's record to reach the disk.
    #[step(4, budget = Duration::from_millis(600))]
    fn lift(step: ActiveStep, scan: &mut Scan) -> Outcome<State> {
        if !probe(scan).is_retracted() {
            scan.raise_if(Alarm::ProbeLate, step.is_overdue);
            return Handled;
        }
        match scan.route(Station::Nest) {
            Route::Wait => Handled,
            Route::Ok => Transition(State::sort(SortingGate::new(true))),
            Route::Nok => Transition(State::sort(SortingGate::new(false))),
        }
    }

    /// Waiting for the part to pass its chute.
    #[step(5, budget = Duration::from_millis(1500))]
    fn sort(step: ActiveStep, gate: &mut SortingGate, scan: &mut Scan) -> Outcome<State> {
        let inputs = scan.inputs;
        let diverter = Cylinder::new(inputs.gate_at_ok, inputs.gate_at_nok);
        let phase = gate.update(diverter, inputs.ok_chute, inputs.nok_chute);
        scan.outputs.gate_to_ok = gate.to_ok();
        scan.outputs.eject = phase == Sorting::Releasing;
        scan.raise_if(Alarm::NotSorted, step.is_overdue || phase == Sorting::WrongChute);
        if phase != Sorting::Sorted {
            return Handled;
        }
        scan.leave(Station::Nest);
        scan.end_cycle();
        Transition(State::wait())
    }
}

fn probe(scan: &Scan) -> Cylinder {
    Cylinder::new(scan.inputs.probe_down, scan.inputs.probe_up)
}

/// With no reading the part gets no verdict, which makes it NOK.
fn judge(scan: &mut Scan) {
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
