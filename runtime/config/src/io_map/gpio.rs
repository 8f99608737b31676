//! A GPIO line, and what it is used for.

use takt_core::units::{self, Dimension};

use crate::reader::Section;

crate::keys! {
    pub(super) PIN {
        /// GPIO: the BCM number, or the line
        pin: Scalar,
        /// GPIO: an input's pull resistor
        pull: Choice<Pull>(&[("up", Pull::Up), ("down", Pull::Down), ("none", Pull::Off)]),
        /// GPIO: counts these edges of an input
        count: Choice<Edges>(&EDGES),
        /// GPIO: an output's frequency
        pwm: Text,
        /// GPIO: the hardware's channel for `pwm`
        pwm_channel: Whole<u8>(0, 3),
    }
}

const EDGES: [(&str, Edges); 3] =
    [("rising", Edges::Rising), ("falling", Edges::Falling), ("both", Edges::Both)];

/// The resistor that holds an open input.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Pull {
    /// To the supply.
    Up,
    /// To ground.
    Down,
    /// Neither.
    Off,
}

/// The edges that a counter counts, after `active_low`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Edges {
    /// Off to on.
    Rising,
    /// On to off.
    Falling,
    /// Each change.
    Both,
}

/// What a line is used for.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Function {
    /// On or off.
    Level,
    /// Counts the kernel's edge events, as a `u32` that wraps.
    Counter(Edges),
    /// A duty cycle, as a `u16` whose highest value is 100 %.
    Pwm {
        /// The frequency.
        hertz: f64,
        /// The hardware's channel; with none, a thread makes the pulses.
        channel: Option<u8>,
    },
}

/// A GPIO line.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Pin {
    /// Its number on the chip (on a Pi the BCM number), or its name.
    pub line: String,
    /// Its resistor; with none it stays as the board has it.
    pub pull: Option<Pull>,
    /// On is the low level.
    pub active_low: bool,
    /// What it is used for.
    pub function: Function,
}

impl Pin {
    pub(super) fn read(
        section: &Section<'_>,
        on_pi: bool,
        is_output: bool,
        active_low: bool,
    ) -> Option<Self> {
        let pin = section.required(PIN.pin)?;
        let line = if on_pi { pin.integer::<u8>(0..=27)?.to_string() } else { pin.text()?.into() };
        if is_output {
            return Some(Self { line, pull: None, active_low, function: output(section, on_pi)? });
        }
        let pull = section.read(PIN.pull);
        let function = match section.get(PIN.count) {
            Some(_) => Function::Counter(section.read(PIN.count)?),
            None => Function::Level,
        };
        Some(Self { line, pull, active_low, function })
    }
}

fn output(section: &Section<'_>, on_pi: bool) -> Option<Function> {
    let Some(pwm) = section.get(PIN.pwm) else { return Some(Function::Level) };
    if !on_pi {
        return pwm.fail("only the driver `rpi-gpio` has PWM");
    }
    let channel = section
        .get(PIN.pwm_channel)
        .map_or(Some(None), |_| section.read(PIN.pwm_channel).map(Some))?;
    let (hertz, _) = pwm.parse(|text| units::parse_quantity(text, Dimension::Frequency))?;
    match (channel, hertz) {
        (None, 20.0..=1000.0) | (Some(_), 1.0..=1e6) => Some(Function::Pwm { hertz, channel }),
        _ => pwm.fail("expected 20 Hz to 1 kHz, or with a `pwm_channel` 1 Hz to 1000 kHz"),
    }
}
