//! A chart's plant: its equipment, the sensors that read that, and what counts as damage.

use std::ops::Range;

use takt_core::Hazard;

use crate::device::Device;
use crate::equipment::Equipment;
use crate::values::Expression;

#[derive(Debug)]
pub(crate) struct PlantModel {
    pub(crate) conditions: Range<usize>,
    /// `scan.time`.
    pub(crate) step_time: usize,
    /// Each with the one that it takes its parts from.
    pub(crate) equipment: Vec<(Device<Equipment>, Option<usize>)>,
    pub(crate) sensors: Vec<(usize, Expression)>,
    /// The numbers of the program's stations, each with the equipment that it is.
    pub(crate) stations: Vec<(u16, usize)>,
    pub(crate) readings: Vec<Reading>,
    pub(crate) damage: Vec<Damage>,
    /// A part that no nest has tested is an escape on the OK side.
    pub(crate) tests_parts: bool,
}

/// What a sound instrument reads on a workpiece, taken as that leaves some equipment.
#[derive(Debug)]
pub(crate) struct Reading {
    pub(crate) measurement: &'static str,
    pub(crate) at: usize,
    pub(crate) value: Expression,
    pub(crate) tolerance: Expression,
}

#[derive(Debug)]
pub(crate) struct Damage {
    pub(crate) when: Expression,
    pub(crate) hazard: Hazard,
    /// Without guards or a fault, its cause is not known.
    pub(crate) has_cause: bool,
    /// While this holds, a fault of the plant does it.
    pub(crate) by_fault: Option<Expression>,
}
