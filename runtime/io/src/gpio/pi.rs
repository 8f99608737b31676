//! A Raspberry Pi's header. The only module that names `rppal`.
//!
//! Pins keep their level when Takt lets go of them: going back to an input would leave an
//! active-low relay to its pull resistor.

use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use rppal::gpio::{Error, Gpio, InputPin, Level, OutputPin};
use takt_config::io_map::{Function, Pin, Pull};

use super::cdev::CharacterDevice;
use super::error::ChipError;
use super::hardware_pwm::{CHIPS, HardwarePwm};
use super::software_pwm::SoftwarePwm;
use super::{Chip, Input, LineError, Output};

pub(super) struct Header(Gpio);

impl Header {
    pub(super) fn open() -> Result<Self, ChipError> {
        Gpio::new().map(Self).map_err(|cause| match cause {
            Error::UnknownModel => ChipError::NotAPi,
            Error::PermissionDenied(path) => ChipError::NoPermission(path),
            other => ChipError::Registers(Arc::new(other)),
        })
    }

    fn pin(&self, pin: &Pin) -> Result<rppal::gpio::Pin, LineError> {
        let number = pin.line.parse().map_err(|_| LineError::NotAPin)?;
        self.0.get(number).map_err(|cause| LineError::System(cause.into()))
    }
}

impl Chip for Header {
    fn name(&self) -> String {
        "rpi-gpio".into()
    }

    fn peek(&self, pin: &Pin) -> Result<bool, LineError> {
        Ok((self.pin(pin)?.read() == Level::High) != pin.active_low)
    }

    fn input(&self, pin: &Pin, debounce: Duration) -> Result<Box<dyn Input>, LineError> {
        if let Function::Counter(_) = pin.function {
            // rppal's interrupt thread would fail in silence, and the count stand still.
            let is_header =
                |label: &str| label.starts_with("pinctrl-bcm2") || label == "pinctrl-rp1";
            return CharacterDevice::find("pinctrl", is_header)?.input(pin, debounce);
        }
        let mut line = match (self.pin(pin)?, pin.pull) {
            (line, Some(Pull::Up)) => line.into_input_pullup(),
            (line, Some(Pull::Down)) => line.into_input_pulldown(),
            (line, Some(Pull::Off) | None) => line.into_input(),
        };
        line.set_reset_on_drop(false);
        Ok(Box::new(Switch { line, active_low: pin.active_low }))
    }

    fn output(&self, pin: &Pin, first: u16) -> Result<Box<dyn Output>, LineError> {
        let active_low = pin.active_low;
        if let Function::Pwm { hertz, channel: Some(channel) } = pin.function {
            let pwm = HardwarePwm::start(Path::new(CHIPS), channel, hertz, active_low, first)?;
            return Ok(Box::new(pwm));
        }
        // The level is set before the direction.
        let line = self.pin(pin)?;
        let mut line = if (first != 0) != active_low {
            line.into_output_high()
        } else {
            line.into_output_low()
        };
        line.set_reset_on_drop(false);
        let driven = Box::new(Driven { line, active_low });
        Ok(match pin.function {
            Function::Pwm { hertz, .. } => Box::new(SoftwarePwm::start(driven, hertz, first)?),
            _ => driven,
        })
    }
}

struct Switch {
    line: InputPin,
    active_low: bool,
}

impl Input for Switch {
    fn get(&mut self) -> Result<u32, LineError> {
        Ok((self.line.is_high() != self.active_low).into())
    }
}

struct Driven {
    line: OutputPin,
    active_low: bool,
}

impl Output for Driven {
    fn set(&mut self, word: u16) -> Result<(), LineError> {
        self.line.write(((word != 0) != self.active_low).into());
        Ok(())
    }
}
