//! What each step may take.

use std::time::Duration;

use takt_calc_drives::motion;
use takt_core::{CycleBudget, Scalar};

use crate::checks::index_acceleration;
use crate::data::{Machine, Recipe};
use crate::names::Step;
use crate::sequence::RESULT_WAIT;

/// For a signal to cross the bus and come back, and for a drive to settle.
const MARGIN: Duration = Duration::from_millis(300);

pub fn budget(machine: &Machine, recipe: &Recipe, cycle: &mut CycleBudget<Step>) {
    // A move that cannot be calculated is refused by the servo's checks.
    let index = index_acceleration(recipe)
        .and_then(|rate| motion::index_time(machine.fixture_pitch, recipe.index_speed, rate))
        .map_or(Duration::ZERO, |time| Duration::from_si(time.to_si()));
    cycle
        .then(&[(Step::Index, index + MARGIN)])
        .then(&[
            (Step::Lift, machine.lift_time),
            (Step::StartTool, MARGIN),
            (Step::Prove, machine.tool_time + recipe.dwell),
            (Step::ReadResult, RESULT_WAIT + MARGIN),
            (Step::Release, MARGIN),
            (Step::Lower, machine.lift_time),
        ])
        .alongside(&[(Step::TakePart, machine.placing_time)])
        .alongside(&[
            (Step::Record, Duration::from_secs(2)),
            (Step::Divert, machine.diverter_time),
            (Step::Eject, machine.chute_time + MARGIN),
            (Step::Return, machine.diverter_time),
        ]);
}
