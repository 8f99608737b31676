//! The station, NOK reasons, alarms and buttons, as an operator sees them.

takt_core::choice! {
    /// Where a lock can be.
    pub enum Station {
        /// On the test door.
        Door = 1,
    }
}

takt_core::choice! {
    /// How a lock failed.
    pub enum Reason {
        /// The button stalled its drive.
        ButtonJammed = 1,
        /// The key stalled its drive.
        KeyJammed = 2,
        /// The knob stalled its drive.
        KnobJammed = 3,
        /// The button was turned, but did not lock.
        DoesNotLock = 4,
        /// The lock came unlocked when the button was let go.
        DoesNotStayLocked = 5,
        /// The key was turned, but did not unlock.
        DoesNotUnlock = 6,
        /// The knob was turned, but the latch stayed out.
        LatchNotWithdrawn = 7,
        /// The knob was let go, but the latch stayed in.
        LatchNotReturned = 8,
        /// The door shut, but the latch stayed in.
        LatchNotCaught = 9,
        /// The counter was reset before the test was over.
        Abandoned = 10,
    }
}

takt_core::alarms! {
    /// What can go wrong with the machine, and what to do. None of these judges the lock.
    pub enum Alarm {
        /// An emergency stop is pressed. Release it, then clear and reset.
        EmergencyStop = 1 => Abort,
        /// The guard is open. Close it, then clear and reset.
        GuardOpen = 2 => Abort,
        /// Both end switches of one drive are on. Check them.
        SwitchFault = 3 => Abort,
        /// The air pressure is not at its setpoint. Check the supply and the regulator, then reset.
        AirFault = 4 => Stop,
        /// The button drive did not reach its end. Check its valve, restrictors and switches.
        ButtonDrive = 5 => Stop,
        /// The knob drive did not reach its end. Check its valve, restrictors and switches.
        KnobDrive = 6 => Stop,
        /// The door did not reach its end. Check its valve, restrictors, linkage and switches.
        DoorDrive = 7 => Stop,
        /// The latch is not out before the test begins. Check how the lock is fitted, and the switch.
        LatchNotHome = 8 => Stop,
        /// The test is over. Fit the next lock, close the guard and reset the counter.
        ChangeLock = 9 => Suspend,
        /// The door cylinder is due for service. Service it, then press cylinder-serviced.
        ServiceDue = 10 => Warn,
        /// The lock's button switch came on after its drive had turned. Check and adjust it.
        SlowSwitch = 11 => Stop,
    }
}

takt_core::choice! {
    /// What an operator can press.
    pub enum Button {
        /// The door cylinder has been serviced.
        CylinderServiced = 1,
    }
}
