//! What can be set in the plant, and what can go wrong in it.

use std::time::Duration;

use uom::si::f64::{Length, Pressure};

takt_core::choice! {
    /// What the welder makes.
    pub enum Weld {
        /// Good, or bad at the defect rate.
        Random = 1,
        /// Well above the customer's minimum.
        Good = 2,
        /// Tears off under the customer's minimum.
        Weak = 3,
        /// Creeps round under load.
        Soft = 4,
        /// The nut is missing.
        NoNut = 5,
        /// Within a fifth of a limit, on either side of it.
        NearLimit = 6,
    }
}

takt_core::choice! {
    /// How the nutrunner fails in its next run.
    pub enum ToolFault {
        /// It does not.
        None = 1,
        /// It reports an error.
        Error = 2,
        /// It gives no result.
        NoResult = 3,
        /// It gives this run's result only during the next run.
        LateResult = 4,
        /// It overshoots by a fifth.
        Overshoot = 5,
        /// It reports good results, whatever happens, until a limit master shows it up.
        AlwaysGood = 6,
        /// It runs a program whose lower torque limit is a fifth too low.
        WrongLimits = 7,
        /// It gives the result before once more as this run starts.
        RepeatedResult = 8,
        /// Its angle register holds the mark for no reading.
        NoAngle = 9,
    }
}

takt_core::choice! {
    /// An output's relay.
    pub enum Relay {
        /// None of them.
        None = 1,
        /// The servo's.
        Index = 2,
        /// The lift's.
        Lift = 3,
        /// The nutrunner's.
        ToolRun = 4,
        /// The diverter's.
        DivertOk = 5,
        /// The ejector's.
        Eject = 6,
        /// The flap's.
        OpenFlap = 7,
    }
}

takt_core::values! {
    /// The plant's settings and faults.
    pub struct Conditions {
        /// The time between two parts from the welder.
        welder_period: Duration in "s" = "14 s",
        /// The welder makes nothing.
        welder_stopped: bool = "false",
        /// The share of bad welds.
        defect_rate: f64 in "%" = "4 %",
        /// The welds from now on.
        welds: Weld = "random",
        /// The next weld only.
        next_weld: Weld = "random",
        /// The nutrunner's next run only.
        tool_fault: ToolFault = "none",
        /// The air supply ahead of the regulator.
        air_supply: Pressure in "bar" = "7 bar",
        /// An emergency stop is pressed.
        estop_pressed: bool = "false",
        /// The guard is open.
        guard_open: bool = "false",
        /// The chain does not move.
        chain_jammed: bool = "false",
        /// The lift does not move.
        lift_stuck: bool = "false",
        /// The lift's lower switch stays on.
        lift_switch_stuck: bool = "false",
        /// The chain's position switch stays on.
        position_switch_stuck: bool = "false",
        /// The nutrunner goes on showing that it runs.
        tool_runs_on: bool = "false",
        /// The welder's signal stays on, once it is on.
        welder_signal_stuck: bool = "false",
        /// The next part falls off between load and test.
        next_part_falls: bool = "false",
        /// The next part comes stuck to another, so that the lift cannot close.
        next_part_doubled: bool = "false",
        /// The diverter does not move.
        diverter_stuck: bool = "false",
        /// The next part takes the other chute than the diverter shows.
        next_part_bounces: bool = "false",
        /// The next part hangs above both chute sensors.
        next_part_hangs: bool = "false",
        /// The parts that a rack holds.
        rack_capacity: u32 = "200",
        /// Nobody changes a full rack or brings the master part.
        operator_away: bool = "false",
        /// What the nutrunner's transducer reads, as a share of the true torque.
        transducer_gain: f64 in "%" = "100 %",
        /// How far that share moves in an hour.
        transducer_drift: f64 in "%" = "0 %",
        /// The relay that stays closed, once it has closed.
        welded: Relay = "none",
        /// How far the chain runs past its position, in the next index only.
        next_index_overruns: Length in "mm" = "0 mm",
        /// The longest that a part hangs before it falls by itself; 0 for ever.
        hang_time: Duration in "s" = "0 s",
        /// Someone takes out the part that hangs.
        chute_cleared: bool = "false",
        /// The flap does not move.
        flap_stuck: bool = "false",
    }
}
