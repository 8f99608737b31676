//! The emergency stop and the guard. They are hard-wired; a program only reads their state.

use crate::program::{Program, Scan};
use crate::values::Input;

/// The safety circuit, as its two contacts show it in this scan. One that is not known raises no
/// alarm, and permits nothing.
#[derive(Debug, Clone, Copy)]
pub struct SafetyCircuit {
    estop_ok: Input<bool>,
    guard_closed: Input<bool>,
}

impl SafetyCircuit {
    /// The circuit with these contacts, each on while all is well.
    pub fn new(estop_ok: Input<bool>, guard_closed: Input<bool>) -> Self {
        Self { estop_ok, guard_closed }
    }

    /// Raises the alarm of each open contact. `guard_open` is `None` while the guard may be open.
    pub fn raise_alarms<P: Program>(
        self,
        scan: &mut Scan<P>,
        emergency_stop: P::Alarm,
        guard_open: Option<P::Alarm>,
    ) {
        scan.raise_if(emergency_stop, self.estop_ok.is_off());
        if let Some(alarm) = guard_open {
            scan.raise_if(alarm, self.guard_closed.is_off());
        }
    }

    /// Whether both contacts are known to be closed.
    pub fn is_closed(self) -> bool {
        self.estop_ok.is_on() && self.guard_closed.is_on()
    }

    /// That, as a condition for [`Scan::permit`].
    pub fn condition(self) -> (bool, &'static str) {
        (self.is_closed(), "the guard closed and no emergency stop")
    }
}
