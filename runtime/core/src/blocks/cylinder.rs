//! A cylinder with two end switches and a time-out.

use crate::program::{Program, Scan};
use crate::values::Input;

/// How a stroke stands.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Travel {
    /// It is under way, and in time.
    Moving,
    /// The switches show the end that was asked for.
    Arrived,
    /// It has taken twice its step's budget, and the alarm is raised.
    TimedOut,
}

/// A cylinder, or any drive between two ends, as its switches show it in this scan.
///
/// An end counts only while its own switch is known on and the other is known off. The valve is
/// the caller's to drive.
#[derive(Debug, Clone, Copy)]
pub struct Cylinder {
    extended: Input<bool>,
    retracted: Input<bool>,
}

impl Cylinder {
    /// The cylinder with these end switches.
    pub fn new(extended: Input<bool>, retracted: Input<bool>) -> Self {
        Self { extended, retracted }
    }

    /// Whether it is known to be out.
    pub fn is_extended(self) -> bool {
        self.extended.is_on() && self.retracted.is_off()
    }

    /// Whether it is known to be in.
    pub fn is_retracted(self) -> bool {
        self.retracted.is_on() && self.extended.is_off()
    }

    /// Whether both switches are on, which no position explains.
    pub fn has_switch_fault(self) -> bool {
        self.extended.is_on() && self.retracted.is_on()
    }

    /// Marks `step` as active and waits for the outer end.
    pub fn extending<P: Program>(
        self,
        scan: &mut Scan<P>,
        step: P::Step,
        late: P::Alarm,
    ) -> Travel {
        travel(self.is_extended(), scan, step, late)
    }

    /// Marks `step` as active and waits for the inner end.
    pub fn retracting<P: Program>(
        self,
        scan: &mut Scan<P>,
        step: P::Step,
        late: P::Alarm,
    ) -> Travel {
        travel(self.is_retracted(), scan, step, late)
    }
}

fn travel<P: Program>(arrived: bool, scan: &mut Scan<P>, step: P::Step, late: P::Alarm) -> Travel {
    match (arrived, scan.overdue(step)) {
        (true, _) => Travel::Arrived,
        (false, false) => Travel::Moving,
        (false, true) => {
            scan.raise(late);
            Travel::TimedOut
        }
    }
}
