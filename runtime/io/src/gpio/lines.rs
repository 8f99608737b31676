//! The lines of one board. Each is taken at its first use; one that fails is given up and taken again.
//!
//! A reload must neither glitch an output nor restart a counter. So a board that ends keeps its lines
//! held, and the next board that wants one takes it over as it is.

use std::collections::BTreeMap;
use std::sync::Mutex;
use std::time::Duration;

use takt_config::io_map::{Device, Function, Location, Pin, Point};

use super::{Chip, GpioError, Input, LineError, Output, lock};
use crate::words::{Words, words_of};

/// The lines of boards that have ended, by chip and line.
static KEPT: Mutex<BTreeMap<(String, String), Line>> = Mutex::new(BTreeMap::new());

#[derive(Default)]
struct Line {
    /// As it was asked for: the pin, and its debounce.
    settings: Option<(Pin, Duration)>,
    held: Held,
    /// A counter's latest count, and what it had when the line was taken.
    count: u32,
    count_before: u32,
}

#[derive(Default)]
enum Held {
    #[default]
    No,
    Input(Box<dyn Input>),
    /// With the word that this board gave it.
    Output(Box<dyn Output>, Option<u16>),
}

struct Slot {
    point: Point,
    /// `None` until its first use.
    line: Option<Line>,
    has_failed: bool,
}

pub(super) struct Lines {
    chip: Box<dyn Chip>,
    inputs: Vec<Slot>,
    outputs: Vec<Slot>,
}

impl Lines {
    pub(super) fn new(device: &Device, chip: Box<dyn Chip>) -> Self {
        let slot = |point: &Point| Slot { point: point.clone(), line: None, has_failed: false };
        Self {
            chip,
            inputs: device.inputs.iter().map(slot).collect(),
            outputs: device.outputs.iter().map(slot).collect(),
        }
    }

    /// Leaves out an input that fails, unless all do.
    pub(super) fn read_all(&mut self) -> Result<Vec<(usize, Words)>, GpioError> {
        let (mut readings, mut failures) = (Vec::new(), Vec::new());
        for (index, slot) in self.inputs.iter_mut().enumerate() {
            let reading = slot.read(&*self.chip);
            let is_news = !std::mem::replace(&mut slot.has_failed, reading.is_err());
            match reading {
                Ok(words) => readings.push((index, words)),
                Err(cause) => failures.push((cause, is_news)),
            }
        }
        for (cause, is_news) in failures {
            if readings.is_empty() {
                return Err(cause);
            } else if is_news {
                tracing::warn!("an input failed: {cause}");
            }
        }
        Ok(readings)
    }

    /// A line that fails does not keep the others from their safe values. Hardware PWM comes last,
    /// since it can be slow.
    pub(super) fn write_all(&mut self, words: &[Words], safe: &[Words]) -> Result<(), GpioError> {
        let mut slots: Vec<_> = self.outputs.iter_mut().enumerate().collect();
        slots.sort_by_key(|(_, slot)| {
            matches!(slot.function(), Some(Function::Pwm { channel: Some(_), .. }))
        });
        let mut outcome = Ok(());
        for (index, slot) in slots {
            let word = if outcome.is_ok() { words[index][0] } else { safe[index][0] };
            outcome = outcome.and(slot.set(&*self.chip, word));
        }
        outcome
    }

    pub(super) fn inspect(&mut self) -> Vec<Result<Words, GpioError>> {
        let inputs = self.inputs.iter_mut().map(|slot| slot.read(&*self.chip));
        let outputs = self.outputs.iter().map(|slot| {
            on_pin("reading", &slot.point, |pin| match pin.function {
                // A duty cycle cannot be read back.
                Function::Pwm { .. } => Ok(Vec::new()),
                _ => Ok(vec![self.chip.peek(pin)?.into()]),
            })
        });
        inputs.chain(outputs).collect()
    }

    pub(super) fn write_one(&mut self, index: usize, word: u16) -> Result<(), GpioError> {
        let slot = &mut self.outputs[index];
        on_pin("writing", &slot.point, |pin| match (pin.function, word) {
            (Function::Pwm { channel: None, .. }, 1..=0xfffe) => Err(LineError::PulsesWouldEnd),
            _ => Ok(()),
        })?;
        slot.set(&*self.chip, word)
    }
}

impl Drop for Lines {
    fn drop(&mut self) {
        for slot in self.inputs.iter_mut().chain(&mut self.outputs) {
            // The process may be ending, and must not do so in the middle of a pulse.
            let makes_pulses = matches!(slot.function(), Some(Function::Pwm { channel: None, .. }));
            if let (Location::Pin(pin), Some(line), false) =
                (&slot.point.location, slot.line.take(), makes_pulses)
            {
                lock(&KEPT).insert((self.chip.name(), pin.line.clone()), line);
            }
        }
    }
}

impl Slot {
    fn function(&self) -> Option<Function> {
        if let Location::Pin(pin) = &self.point.location { Some(pin.function) } else { None }
    }

    fn read(&mut self, chip: &dyn Chip) -> Result<Words, GpioError> {
        let point = &self.point;
        on_pin("reading", point, |pin| {
            let line = self.line.get_or_insert_with(|| Line::take_over(chip, pin, point.debounce));
            let mut input = match std::mem::take(&mut line.held).into_input() {
                Some(input) => input,
                None => {
                    line.count_before = line.count;
                    take_afresh(|| chip.input(pin, point.debounce))?
                }
            };
            let value = input.get()?;
            line.held = Held::Input(input);
            if point.encoding.is_bool() {
                return Ok(vec![value as u16]);
            }
            line.count = line.count_before.wrapping_add(value);
            Ok(words_of(line.count))
        })
    }

    fn set(&mut self, chip: &dyn Chip, word: u16) -> Result<(), GpioError> {
        on_pin("writing", &self.point, |pin| {
            let line = self.line.get_or_insert_with(|| Line::take_over(chip, pin, Duration::ZERO));
            let output = match std::mem::take(&mut line.held).into_output() {
                Some((output, has)) if has == Some(word) => output,
                Some((mut output, _)) => output.set(word).map(|()| output)?,
                None => take_afresh(|| chip.output(pin, word))?,
            };
            line.held = Held::Output(output, Some(word));
            Ok(())
        })
    }
}

impl Line {
    /// What an earlier board left. If the settings have changed, only the count is kept.
    fn take_over(chip: &dyn Chip, pin: &Pin, debounce: Duration) -> Self {
        let kept = lock(&KEPT).remove(&(chip.name(), pin.line.clone()));
        let (mut line, settings) = (kept.unwrap_or_default(), Some((pin.clone(), debounce)));
        if line.settings != settings {
            (line.settings, line.held) = (settings, Held::No);
        }
        if let Held::Output(_, has) = &mut line.held {
            *has = None;
        }
        line
    }
}

impl Held {
    fn into_input(self) -> Option<Box<dyn Input>> {
        if let Self::Input(input) = self { Some(input) } else { None }
    }

    fn into_output(self) -> Option<(Box<dyn Output>, Option<u16>)> {
        if let Self::Output(output, has) = self { Some((output, has)) } else { None }
    }
}

/// A kept line may be in the way under another name, so a failure lets go of them all.
fn take_afresh<T>(take: impl Fn() -> Result<T, LineError>) -> Result<T, LineError> {
    take().or_else(|cause| {
        let held: Vec<_> =
            lock(&KEPT).values_mut().map(|line| std::mem::take(&mut line.held)).collect();
        let any_was_held = held.iter().any(|held| !matches!(held, Held::No));
        drop(held);
        if any_was_held { take() } else { Err(cause) }
    })
}

fn on_pin<T>(
    action: &'static str,
    point: &Point,
    work: impl FnOnce(&Pin) -> Result<T, LineError>,
) -> Result<T, GpioError> {
    let outcome = match &point.location {
        Location::Pin(pin) => work(pin),
        _ => Err(LineError::NotAPin),
    };
    outcome.map_err(|cause| GpioError::Line {
        action,
        location: point.location.clone(),
        point: point.name.clone(),
        cause: cause.into(),
    })
}
