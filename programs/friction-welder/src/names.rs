//! The station and alarms, as an operator sees them.

takt_core::choice! {
    /// Where a part can be.
    pub enum Station {
        /// Between the two chucks.
        Chucks = 1,
    }
}

takt_core::alarms! {
    /// What can go wrong, and what to do.
    pub enum Alarm {
        /// The emergency limit switch is tripped. Free it, then clear and reset.
        EmergencyStop = 1 => Abort,
        /// The stop button was pressed. Reset.
        StopButton = 2 => Stop,
        /// The motor's overload relay has tripped. Let it cool and set it, then clear and reset.
        MotorOverload = 3 => Abort,
        /// The guard opened during a cycle. Check its lock, then clear and reset.
        GuardOpen = 4 => Abort,
        /// A chuck opened during a weld. Check its jaws and switch, then clear and reset.
        ChuckOpen = 5 => Abort,
        /// The oil pressure or the force is over the machine's rating. Check the valve.
        Overpressure = 6 => Abort,
        /// The carriage is past its usable stroke. Check the bars and the gap.
        Overtravel = 7 => Abort,
        /// The spindle turned under more than the heating force. Check the contactor and the valve.
        ForgeWhileTurning = 8 => Abort,
        /// An analogue sensor gives no reading. Check it and its cable.
        SensorFault = 9 => Abort,
        /// The bars did not touch where the gap says. Check both bars, and the position sensor.
        NoContact = 10 => Stop,
        /// The spindle did not reach its speed. Check the pulleys, the belts and the speed sensor.
        SpeedNotReached = 11 => Stop,
        /// The oil did not reach its pressure. Check for a leak or air, and the transmitter.
        PressureNotReached = 12 => Stop,
        /// The spindle lost its speed while heating. Check the belts, or lower the pressure.
        Stall = 13 => Stop,
        /// The motor ran over its rated power. Lower the heating pressure.
        Overpower = 14 => Stop,
        /// The upset passed its maximum while heating. Check the material, and the jaws' grip.
        Collapse = 15 => Stop,
        /// The spindle did not stop in time. Check the brake band and the contactor.
        BrakeTimeout = 16 => Abort,
        /// The oil pressure did not fall after forging. Check the valve and the transmitter.
        PressureNotReleased = 17 => Stop,
        /// The carriage did not move back. Check its guides and springs.
        ReturnTimeout = 18 => Stop,
        /// The carriage stopped dead while the metal flowed. Check the position sensor and the guides.
        CarriageHalted = 19 => Stop,
    }
}
