//! What a driver has to report beside its device's silence.

/// It travels as the value of the device's link sample, and so it is recorded like any input.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct LinkFaults {
    /// A signal that the machine needs is not getting through, which counts as the device's loss.
    pub signal_lost: bool,
    /// The device answers, but does not give an input.
    pub input_failed: bool,
    /// The device answers, but an output has not reached it.
    pub output_failed: bool,
    /// An output changed and changed back before it could be written.
    pub pulse_lost: bool,
    /// The device gives an input a value that the input cannot hold.
    pub value_unfit: bool,
}

impl LinkFaults {
    /// With no fault it is 1.
    pub fn to_value(self) -> f64 {
        let flags = [
            true,
            self.signal_lost,
            self.input_failed,
            self.output_failed,
            self.pulse_lost,
            self.value_unfit,
        ];
        flags.iter().rfold(0_u8, |bits, &flag| bits << 1 | u8::from(flag)).into()
    }

    pub(crate) fn from_value(value: f64) -> Self {
        let bit = |number: u8| value as u8 >> number & 1 == 1;
        Self {
            signal_lost: bit(1),
            input_failed: bit(2),
            output_failed: bit(3),
            pulse_lost: bit(4),
            value_unfit: bit(5),
        }
    }
}

impl std::ops::BitOrAssign for LinkFaults {
    fn bitor_assign(&mut self, other: Self) {
        *self = Self::from_value((self.to_value() as u8 | other.to_value() as u8).into());
    }
}
