//! The stations, alarms and buttons, as an operator sees them.

takt_core::choice! {
    /// Where a part can be. The fourth fixture returns empty.
    pub enum Station {
        /// Where the welder places it.
        Load = 1,
        /// Under the nutrunner.
        Test = 2,
        /// Above the diverter.
        Discharge = 3,
    }
}

takt_core::alarms! {
    /// What can go wrong, and what to do.
    pub enum Alarm {
        /// An emergency stop is pressed. Release it, then clear and reset.
        EmergencyStop = 1 => Abort,
        /// The guard is open. Close it, then clear and reset.
        GuardOpen = 2 => Abort,
        /// The air pressure is low. Check the supply and the regulator, then unhold.
        LowAir = 3 => Hold,
        /// The OK rack is full. Change it.
        OkRackFull = 4 => Suspend,
        /// The NOK rack is full. Change it.
        NokRackFull = 5 => Suspend,
        /// Too many NOK parts in a row. Have the welder checked, then reset.
        CheckWelder = 6 => Stop,
        /// A part went down the wrong chute. Check the diverter.
        WrongChute = 7 => Stop,
        /// A part was seen in neither chute. Find it, and check the chute sensors.
        NoChute = 8 => Stop,
        /// The OK rack may hold a bad part. Take out the parts in doubt, then press rack-quarantined.
        OkRackSuspect = 9 => Stop,
        /// A master's reading is outside its window. Have the nutrunner checked.
        MasterPassed = 10 => Stop,
        /// The chain did not reach its position. Check for a jam, and the servo.
        IndexTimeout = 11 => Stop,
        /// The lift did not reach its end. Check it and its two switches.
        LiftTimeout = 12 => Stop,
        /// The diverter did not reach its position, or a chute is blocked.
        DiverterTimeout = 13 => Stop,
        /// The nutrunner does not stop. Check its controller.
        ToolTimeout = 14 => Abort,
        /// The welder did not end its handshake, or placed no part. Check the load station.
        WelderHandshake = 15 => Stop,
        /// A part left its fixture between load and test. Find it.
        PartLost = 16 => Stop,
        /// Both end switches of the lift, the diverter or the flap are on. Check them.
        SwitchFault = 17 => Abort,
        /// The nutrunner's results do not match its runs. Check its controller, then reset.
        ToolOutOfStep = 18 => Stop,
        /// The flap did not reach its end. Check it, its two switches and their wiring.
        FlapTimeout = 19 => Stop,
        /// The position switch does not agree with the chain's drive. Check both, then reset.
        PositionLost = 20 => Stop,
    }
}

takt_core::choice! {
    /// What an operator can press.
    pub enum Button {
        /// The parts in doubt have been taken out of the OK rack, and the chutes are clear.
        RackQuarantined = 1,
    }
}
