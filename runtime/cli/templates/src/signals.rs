//! Each signal, setpoint and name, declared once. A number fixes an HMI address: never reuse one.

use takt_core::uom::si::f64::{Length, Pressure};

takt_core::inputs! {
    pub struct Inputs {
        guard_closed @1: bool,
        part_present @2: bool,
        probe_down @3: bool,
        probe_up @4: bool,
        gate_at_ok @5: bool,
        gate_at_nok @6: bool,
        ok_chute @7: bool,
        nok_chute @8: bool,
        gauge @9: Length in "mm",
    }
}

takt_core::outputs! {
    pub struct Outputs {
        feed @1: bool,
        probe @2: bool [jog],
        gate_to_ok @3: bool,
        eject @4: bool,
    }
}

takt_core::values! {
    pub struct Machine {
        probe_bore: Length in "mm",
    }
}

takt_core::values! {
    pub struct Recipe {
        nominal_height @1: Length in "mm",
        tolerance @2: Length in "mm",
        probe_pressure @3: Pressure in "bar",
    }
}

takt_core::measurements! {
    pub struct Measurements {
        height: Length in "mm",
    }
}

takt_core::alarms! {
    pub enum Alarm {
        /// Close the guard and reset.
        GuardOpen = 1 => Stop,
        /// The probe did not reach its end. Check the air.
        ProbeLate = 2 => Stop,
        /// Check the gate and both bins.
        NotSorted = 3 => Stop,
    }
}

takt_core::choice! {
    pub enum Station {
        Nest = 1,
    }
}

takt_core::choice! {
    pub enum Reason {
        /// The part is too high or too low.
        WrongHeight = 1,
    }
}
