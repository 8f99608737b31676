//! A position sensor that freezes late in a weld, or a carriage that seizes then, leaves a plausible
//! upset. Both show only afterwards: a sound carriage moves off smoothly from where the weld ended.

use takt_core::{Doubt, DoubtCause, Scalar};

use crate::Scan;
use crate::names::Station;

/// In metres: what the position may jitter by, and how far the first reading of a return may be.
const JITTER: f64 = 0.000_06;
const FIRST_STEP: f64 = 0.001;

/// For the part that has just been accepted.
pub fn begin(scan: &mut Scan) {
    let serial = scan.part(Station::Chucks).map_or(0, |part| part.serial());
    scan.retained.unproved_serial = serial.try_into().unwrap_or_default();
    scan.retained.weld_end = scan.inputs.position.get().unwrap_or_default();
}

pub fn watch(scan: &mut Scan) {
    let Some(position) = scan.inputs.position.get() else { return };
    match (scan.retained.weld_end - position).to_si() {
        returned if returned.abs() <= JITTER => {}
        0.0..=FIRST_STEP => scan.retained.unproved_serial = 0,
        _ => fail(scan),
    }
}

/// Names the part whose upset is not proved yet, if there is one.
pub fn fail(scan: &mut Scan) {
    let serial = std::mem::take(&mut scan.retained.unproved_serial);
    if serial != 0 {
        scan.doubt(Doubt::about(Some(serial.into()), DoubtCause::Program));
    }
}
