//! The sides, hands, stations and alarms, as an operator sees them.

takt_core::choice! {
    /// Where a leaf lies flat.
    pub enum Side {
        /// Leaf A, at 0°.
        Zero = 0 as "side-0",
        /// Leaf B, at 180°.
        One = 1 as "side-1",
    }
}

impl Side {
    pub fn other(self) -> Self {
        if self == Self::Zero { Self::One } else { Self::Zero }
    }
}

takt_core::choice! {
    /// A caliper's version.
    pub enum Hand {
        /// The camera cannot tell.
        Unknown = 0,
        /// Left-hand.
        Left = 1,
        /// Right-hand.
        Right = 2,
    }
}

takt_core::choice! {
    /// Where the pick robot sets a part down.
    pub enum Nest {
        /// The return bin.
        Bin = 0,
        /// The next free left-hand nest.
        Left = 1,
        /// The next free right-hand nest.
        Right = 2,
    }
}

takt_core::choice! {
    /// Where a part can be. It gets its serial when a robot is sent for it.
    pub enum Station {
        /// On the flat leaf.
        Leaf = 1,
        /// In the pick robot's gripper.
        Gripper = 2,
    }
}

takt_core::alarms! {
    /// What can go wrong, and what to do.
    pub enum Alarm {
        /// An emergency stop is pressed. Release it, then clear and reset.
        EmergencyStop = 1 => Abort,
        /// The guard is open. Close it, then clear and reset.
        GuardOpen = 2 => Abort,
        /// An inverter has tripped. Read its display, then clear and reset.
        DriveFault = 3 => Abort,
        /// An inverter is not ready. Check its supply.
        DriveNotReady = 4 => Stop,
        /// A leaf is past its end. Check its brake; a reset brings it back.
        Overtravel = 5 => Abort,
        /// An encoder has no reading, or disagrees with its leaf's switches. Check both.
        EncoderMismatch = 6 => Abort,
        /// Leaf A is running into leaf B. Check both drives.
        LeafOrder = 7 => Abort,
        /// The leaves came out of step in the flip. Check both drives; a reset ends the flip.
        Skew = 8 => Abort,
        /// A motor's torque is too high. Look for stacked or trapped parts; a reset reopens.
        Jam = 9 => Abort,
        /// A leaf did not reach its position. Check its drive and brake.
        MoveTimeout = 10 => Stop,
        /// A robot came over the flipper while a leaf moved. Check its program.
        RobotInZone = 11 => Abort,
        /// A robot does not leave the flipper. Send it home.
        RobotNotClear = 12 => Stop,
        /// The magnet robot does not answer. Check its controller.
        MagnetTimeout = 13 => Stop,
        /// The camera gives no result. Check it and its lighting.
        CameraTimeout = 14 => Stop,
        /// The pick robot does not answer. Check its controller.
        PickerTimeout = 15 => Stop,
        /// The load table does not lock. Check it.
        TableTimeout = 16 => Stop,
        /// A part fell from the gripper. Find it.
        PartLost = 17 => Stop,
        /// There is no container, or it is empty. Bring a full one.
        NoParts = 18 => Suspend,
        /// No nest is free. The cell goes on when the table has swapped.
        TableFull = 19 => Suspend,
        /// A gearbox runs warm. Check its oil level.
        OilWarm = 20 => Warn,
        /// A gearbox is too hot, or its sensor has failed. Let it cool, then reset.
        OilHot = 21 => Stop,
        /// Too many NOK parts in a row. Check the camera, the gripper and the container.
        NokStreak = 22 => Warn,
        /// A batch took longer than the line allows for its parts.
        BehindLine = 23 => Warn,
        /// The gripper reports a part that it was not sent for. Check it and its switch.
        GripperNotEmpty = 24 => Stop,
    }
}
