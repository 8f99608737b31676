//! The station and alarms, as the driver sees them.

takt_core::choice! {
    /// Where a bale is tracked. On the bed it is only counted.
    pub enum Station {
        /// On the spike.
        Tines = 1,
    }
}

takt_core::alarms! {
    /// What can go wrong, and what to do.
    pub enum Alarm {
        /// An emergency stop is pressed. Release it, then clear and reset.
        EmergencyStop = 1 => Abort,
        /// The guard is open. Close it, then clear and reset.
        GuardOpen = 2 => Abort,
        /// Opposite switches of the spike, pusher, bed or selector are both on. Check them.
        SwitchFault = 3 => Abort,
        /// The tractor gives too little pressure for this recipe. Check its pump and the hoses.
        LowSupply = 4 => Stop,
        /// The pusher stands still at relief pressure. Jog it back or reset, and clear the jam.
        PusherJam = 5 => Stop,
        /// The pusher stands still at low pressure. Check the oil flow, the coupling and the keys.
        DriveLost = 6 => Stop,
        /// The pusher's switches disagree with its encoder. Check them and the chains, then jog it off its switch.
        ChainBroken = 7 => Stop,
        /// The pusher's pressure is above its relief setting. Set or replace the relief valve.
        ReliefFailed = 8 => Abort,
        /// The bale count disagrees with the sensors. Check them, reset, and unload.
        CountMismatch = 9 => Stop,
        /// A bale left the spike and did not reach the loading place. Find it.
        BaleLost = 10 => Stop,
        /// The spike did not reach its end. Check it and its two switches.
        SpikeTimeout = 11 => Stop,
        /// The pusher is too slow. Check the oil flow.
        PusherTimeout = 12 => Stop,
        /// The bed did not reach its end. Check its cylinder and its two switches.
        BedTimeout = 13 => Stop,
        /// The ground is too steep to lift or tilt. Drive on to flatter ground.
        TooSteep = 14 => Suspend,
        /// The machine is not stowed, and nothing moves at this speed. Slow down.
        NotStowed = 15 => Warn,
        /// The trailer is above its road speed. Slow down.
        Overspeed = 16 => Warn,
    }
}
