//! The runtime's own NOK reasons.

crate::choice! {
    /// The NOK reasons that the runtime gives. Programs number theirs below 200.
    #[non_exhaustive]
    pub enum RuntimeReason {
        /// The controller restarted while the part was in the machine.
        UnknownAfterRestart = 200,
        /// The machine aborted while the part was in it.
        Aborted = 201,
        /// The part reached the end of the line with no verdict.
        NoVerdict = 202,
        /// The program accepted the part, but a measurement is outside its limits.
        OutOfLimits = 203,
        /// The recipe, batch or a setpoint changed before the part was judged.
        SetupChanged = 204,
        /// The machine went to Manual mode while the part was in it.
        ManualMode = 205,
        /// A signal was forced while the part was in the machine.
        Forced = 206,
        /// A master check failed while the part was in the machine.
        MasterCheckFailed = 207,
        /// A reading was the same as the part before had, to the last bit.
        RepeatedReading = 208,
        /// The masters had not proved the measuring chain when the part was tested.
        NotProvedByMasters = 209,
        /// The program started afresh after a halt, before the part was judged.
        ProgramRestarted = 210,
    }
}
