//! GPIO: the lines of one chip, through the character device or a Raspberry Pi's registers.
//!
//! A line is taken at its first use. An output gets direction, polarity and level at once, so it
//! never shows another level on the way. A line that fails is given up and taken again.

mod cdev;
mod pi;

use std::path::PathBuf;

use takt_config::io_map::{Device, Function, Location, Pin, Point};
use tokio::time::Instant;

use crate::statistics::Statistics;
use crate::words::{Demand, Words, words_of};

type Failure = Box<dyn std::error::Error>;

#[derive(Debug, Clone, thiserror::Error)]
pub(crate) enum GpioError {
    #[error("{0}")]
    NoChip(String),
    #[error("{action} {location} for {point}: {cause}")]
    Line { action: &'static str, location: Location, point: String, cause: String },
}

trait Input: Send + Sync {
    /// 0 or 1, or a counter's count.
    fn get(&mut self) -> Result<u32, Failure>;
}

trait Output: Send + Sync {
    /// 0 or 1, or a duty cycle.
    fn set(&mut self, word: u16) -> Result<(), Failure>;
}

/// An output, with the word that it has.
type Held = (Box<dyn Output>, u16);

enum Chip {
    Pi(pi::Header),
    Cdev(PathBuf),
}

pub(crate) struct Board {
    chip: Chip,
    inputs: Vec<(Point, Option<Box<dyn Input>>)>,
    outputs: Vec<(Point, Option<Held>)>,
}

impl Board {
    pub(crate) fn on_pi(device: &Device) -> Result<Self, GpioError> {
        Ok(Self::new(device, Chip::Pi(pi::Header::open().map_err(GpioError::NoChip)?)))
    }

    pub(crate) fn on_chip(device: &Device, wanted: &str) -> Result<Self, GpioError> {
        Ok(Self::new(
            device,
            Chip::Cdev(
                cdev::find_chip(wanted, |label| label == wanted).map_err(GpioError::NoChip)?,
            ),
        ))
    }

    fn new(device: &Device, chip: Chip) -> Self {
        Self {
            chip,
            inputs: device.inputs.iter().map(|it| (it.clone(), None)).collect(),
            outputs: device.outputs.iter().map(|it| (it.clone(), None)).collect(),
        }
    }

    pub(crate) fn poll(&mut self) -> Result<Vec<(usize, Words)>, GpioError> {
        (0..self.inputs.len()).map(|index| Ok((index, self.read(index)?))).collect()
    }

    /// A line that fails does not keep the others from their safe values.
    pub(crate) fn write(&mut self, demand: &mut Demand<'_>) -> Result<(), GpioError> {
        let mut outcome = Ok(());
        for index in 0..self.outputs.len() {
            let word = if outcome.is_ok() { demand.now()[index][0] } else { demand.safe[index][0] };
            outcome = outcome.and(self.set(index, word));
        }
        outcome
    }

    pub(crate) fn inspect(&mut self, statistics: &mut Statistics) -> Vec<Result<Words, GpioError>> {
        let started = Instant::now();
        let mut readings: Vec<_> = (0..self.inputs.len()).map(|index| self.read(index)).collect();
        readings.extend(self.outputs.iter().map(|(point, _)| {
            on_pin("reading", point, |pin| match (&self.chip, pin.function) {
                // A duty cycle cannot be read back.
                (_, Function::Pwm { .. }) => Ok(Vec::new()),
                (Chip::Pi(header), _) => Ok(vec![header.peek(pin)?.into()]),
                (Chip::Cdev(chip), _) => Ok(vec![cdev::peek(chip, pin)?.into()]),
            })
        }));
        statistics.count(started, readings.iter().all(Result::is_ok));
        readings
    }

    pub(crate) fn write_one(&mut self, index: usize, words: &[u16]) -> Result<(), GpioError> {
        on_pin("writing", &self.outputs[index].0, |pin| match (pin.function, words[0]) {
            (Function::Pwm { channel: None, .. }, 1..=0xfffe) => {
                Err("with no `pwm_channel` the pulses would end with this command".into())
            }
            _ => Ok(()),
        })?;
        self.set(index, words[0])
    }

    fn read(&mut self, index: usize) -> Result<Words, GpioError> {
        let (point, held) = &mut self.inputs[index];
        on_pin("reading", point, |pin| {
            let mut line = match (held.take(), &self.chip) {
                (Some(line), _) => line,
                (None, Chip::Pi(header)) => header.input(pin, point.debounce)?,
                (None, Chip::Cdev(chip)) => cdev::input(chip, pin, point.debounce)?,
            };
            let value = line.get()?;
            *held = Some(line);
            Ok(if point.encoding.is_bool() { vec![value as u16] } else { words_of(value) })
        })
    }

    fn set(&mut self, index: usize, word: u16) -> Result<(), GpioError> {
        let (point, held) = &mut self.outputs[index];
        on_pin("writing", point, |pin| {
            let line = match (held.take(), &self.chip) {
                (Some((line, has)), _) if has == word => line,
                (Some((mut line, _)), _) => line.set(word).map(|()| line)?,
                (None, Chip::Pi(header)) => header.output(pin, word)?,
                (None, Chip::Cdev(chip)) => cdev::output(chip, pin, word)?,
            };
            *held = Some((line, word));
            Ok(())
        })
    }
}

fn on_pin<T>(
    doing: &'static str,
    point: &Point,
    action: impl FnOnce(&Pin) -> Result<T, Failure>,
) -> Result<T, GpioError> {
    let outcome = if let Location::Pin(pin) = &point.location {
        action(pin)
    } else {
        Err("it is not a pin".into())
    };
    outcome.map_err(|cause| GpioError::Line {
        action: doing,
        location: point.location.clone(),
        point: point.name.clone(),
        cause: cause.to_string(),
    })
}
