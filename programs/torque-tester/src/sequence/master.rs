//! The masters: a weld that gives way just under the customer's minimum, and a good one.

use serde::{Deserialize, Serialize};
use takt_core::{Master, MasterPlan, Measurement};
use uom::si::f64::{Angle, Torque};

use crate::Scan;
use crate::data::{Machine, MasterCheck};
use crate::names::Alarm;
use crate::verdict::{self, Measurements, Reason};

pub fn plan(machine: &Machine) -> MasterPlan {
    MasterPlan::default()
        .with(Master::Limit, machine.master_check)
        .with(Master::Good, machine.master_check && machine.good_master)
        .every(machine.master_interval)
        .every_parts(machine.master_parts)
        .at_each_batch()
        .alarm(Alarm::MasterPassed)
}

/// Keeps the retained `master` in step with what the runtime wants.
#[derive(Default, Serialize, Deserialize)]
pub struct Schedule {
    batch: Option<u64>,
}

impl Schedule {
    pub fn scan(&mut self, scan: &mut Scan) {
        // A master on the chain belongs to the run and the recipe that it was placed for.
        let is_new_batch = self.batch.replace(scan.batch_key()) != Some(scan.batch_key());
        if scan.master_due().is_none() {
            scan.retained.master = MasterCheck::Passed;
        } else if is_new_batch || scan.retained.master == MasterCheck::Passed {
            scan.retained.master = MasterCheck::Due;
        }
    }
}

/// Holds the readings of the master at test to their windows. A run that says nothing of the weld
/// asks for that master again.
pub fn conclude(verdict: Result<(), Reason>, readings: Option<(Torque, Angle)>, scan: &mut Scan) {
    match (verdict, readings) {
        (Ok(()) | Err(Reason::Turned | Reason::ToreOff), Some((peak, angle))) => {
            let master = if scan.retained.master_is_good { Master::Good } else { Master::Limit };
            scan.check_master(master, &windows(master, peak, angle, scan));
        }
        _ => scan.note("the master part's test gave no usable result"),
    }
    scan.retained.master =
        if scan.master_due().is_some() { MasterCheck::Due } else { MasterCheck::Passed };
}

fn windows(master: Master, peak: Torque, angle: Angle, scan: &Scan) -> Measurements {
    let (machine, recipe) = (scan.machine(), scan.recipe());
    if master == Master::Good {
        let as_a_part = verdict::measurements(machine, recipe, peak, angle);
        let angle = as_a_part.angle.map(|it| it.at_least(machine.good_master_angle));
        return Measurements { angle, ..as_a_part };
    }
    let mut peak = Measurement::new(peak);
    if machine.limit_master > 0.0 {
        let breaks_at = recipe.table_torque() * machine.limit_master;
        let tolerance = breaks_at * machine.master_tolerance;
        peak = peak.at_least(breaks_at - tolerance).at_most(breaks_at + tolerance);
    }
    let angle = Measurement::new(angle).at_least(verdict::most_angle(machine, recipe));
    Measurements { peak_torque: Some(peak), angle: Some(angle) }
}
