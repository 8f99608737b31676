//! A device as its driver or a commissioning command talks to it: in raw words, point by point.

use std::time::Duration;

use takt_config::io_map::{Device, Driver};
use tokio::time::Instant;

use crate::gpio::{Board, GpioError};
use crate::modbus::Unit;
use crate::modbus::error::ModbusError;
use crate::modbus::link::Links;
use crate::open_protocol::{Client, ToolError};
use crate::site::{NoWriter, SiteClient};
use crate::statistics::Statistics;
use crate::waiting::Waiting;
use crate::words::{Demand, Words};

/// Why a device did not do what was asked of it.
#[derive(Debug, Clone, thiserror::Error)]
pub(crate) enum DeviceError {
    #[error(transparent)]
    Modbus(#[from] ModbusError),
    #[error(transparent)]
    Gpio(#[from] GpioError),
    #[error(transparent)]
    Tool(#[from] ToolError),
    #[error(transparent)]
    Site(#[from] NoWriter),
    #[error("this build has no such driver")]
    NoDriver,
}

impl DeviceError {
    /// Whether the device is there, and only some of its points are at fault.
    pub(crate) fn is_refusal(&self) -> bool {
        matches!(self, Self::Modbus(failure) if failure.is_refusal)
    }

    /// Whether the machine can do without all the points at fault.
    pub(crate) fn is_dispensable(&self) -> bool {
        matches!(self, Self::Modbus(failure) if failure.is_dispensable)
    }
}

/// What one request of a poll gave.
pub(crate) struct Outcome {
    /// Each input's index, with its words, or `None` if its sensor has failed.
    pub(crate) readings: Vec<(usize, Option<Words>)>,
    pub(crate) failure: Option<DeviceError>,
    pub(crate) is_answered: bool,
}

pub(crate) enum DeviceClient {
    Modbus(Box<Unit>),
    Gpio(Board),
    Site(SiteClient),
    Tool(Box<Client>),
}

impl DeviceClient {
    /// Touches nothing yet. Fails if this host cannot have the device at all.
    pub(crate) fn new(device: &Device, links: &mut Links) -> Result<Self, DeviceError> {
        Ok(match &device.driver {
            Driver::Modbus(settings) => Self::Modbus(Box::new(Unit::new(device, settings, links))),
            Driver::OpenProtocol(settings) => {
                Self::Tool(Box::new(Client::new(device, settings, links.connector())))
            }
            Driver::Gpio(chip) => Self::Gpio(Board::on_chip(device, chip)?),
            Driver::Site => Self::Site(SiteClient::new(device, links.site.clone())),
            Driver::PiGpio => Self::Gpio(Board::on_pi(device)?),
            _ => return Err(DeviceError::NoDriver),
        })
    }

    fn unit(&self) -> Option<&Unit> {
        if let Self::Modbus(unit) = self { Some(unit) } else { None }
    }

    /// Inputs that `is_wanted` are read though they are not due.
    pub(crate) fn begin_poll(&mut self, goes_straight_on: bool, is_wanted: impl Fn(usize) -> bool) {
        if let Self::Modbus(unit) = self {
            unit.begin_poll(goes_straight_on, is_wanted);
        }
    }

    /// Makes the poll's next request. Only a Modbus device may need several.
    pub(crate) async fn read_next(&mut self) -> Outcome {
        let polled = match self {
            Self::Modbus(unit) => {
                let (readings, failure) = unit.read_next().await;
                let failure = failure.map(DeviceError::from);
                return Outcome { readings, failure, is_answered: unit.take_answered() };
            }
            Self::Site(site) => site.poll().map_err(DeviceError::from),
            Self::Gpio(board) => board.poll().await.map_err(DeviceError::from),
            Self::Tool(client) => client.poll().await.map_err(DeviceError::from),
        };
        match polled {
            Ok(readings) => {
                let readings = readings.into_iter().map(|(input, words)| (input, Some(words)));
                Outcome { readings: readings.collect(), failure: None, is_answered: true }
            }
            Err(cause) => {
                Outcome { readings: Vec::new(), failure: Some(cause), is_answered: false }
            }
        }
    }

    /// Whether the poll has requests left.
    pub(crate) fn is_polling(&self) -> bool {
        self.unit().is_some_and(Unit::is_polling)
    }

    /// Has the poll read again what was not read at one instant with the latest request, and tells
    /// whether there is any such thing.
    pub(crate) fn read_others_again(&mut self) -> bool {
        match self {
            Self::Modbus(unit) => unit.read_others_again(),
            Self::Gpio(_) => true,
            Self::Tool(_) | Self::Site(_) => false,
        }
    }

    /// Whether a write has been answered since the last call or read.
    pub(crate) fn take_answered(&mut self) -> bool {
        if let Self::Modbus(unit) = self { unit.take_answered() } else { false }
    }

    /// The time that it waits for other devices.
    pub(crate) fn waiting(&self) -> Waiting {
        self.unit().map(Unit::waiting).unwrap_or_default()
    }

    /// Until then it cannot be read.
    pub(crate) fn reads_from(&self) -> Option<Instant> {
        self.unit()?.reads_from()
    }

    /// The least pause between tries of a device that is away.
    pub(crate) fn fair_pause(&self) -> Duration {
        match self {
            Self::Modbus(unit) => unit.fair_pause(),
            Self::Gpio(_) | Self::Site(_) => Duration::ZERO,
            Self::Tool(client) => client.backoff(),
        }
    }

    /// Writes the outputs that the device does not have yet.
    pub(crate) async fn write(&mut self, demand: &mut Demand<'_>) -> Result<(), DeviceError> {
        match self {
            Self::Modbus(unit) => unit.write(demand).await?,
            Self::Site(site) => site.write(demand.now()),
            Self::Gpio(board) => board.write(demand).await?,
            Self::Tool(client) => client.write(demand).await?,
        }
        Ok(())
    }

    /// Trusts no earlier write.
    pub(crate) async fn make_safe(&mut self, safe: &[Words]) -> Result<(), DeviceError> {
        if let Self::Modbus(unit) = self {
            unit.forget_outputs();
        }
        let mut demand = Demand { words: safe, safe, is_aborted: &mut || true };
        match self.write(&mut demand).await {
            // The second round leaves for last a write that got no reply in the first.
            Err(_) => self.write(&mut demand).await,
            done => done,
        }
    }

    /// Someone else may have written to the device.
    pub(crate) fn doubt_outputs(&mut self) {
        if let Self::Modbus(unit) = self {
            unit.doubt_outputs();
        }
    }

    /// Reads each input, then each output, and changes none.
    pub(crate) async fn inspect(
        &mut self,
        statistics: &mut Statistics,
    ) -> Vec<Result<Words, DeviceError>> {
        match self {
            Self::Modbus(unit) => widen(unit.inspect(statistics).await),
            // A map that is read with no program has no such points.
            Self::Site(_) => Vec::new(),
            Self::Gpio(board) => widen(board.inspect(statistics).await),
            Self::Tool(client) => widen(client.inspect(statistics).await),
        }
    }

    /// Writes one output, and leaves the others as they are.
    pub(crate) async fn write_one(
        &mut self,
        output: usize,
        words: Words,
    ) -> Result<(), DeviceError> {
        match self {
            Self::Modbus(unit) => unit.write_one(output, words).await?,
            Self::Site(_) => return Err(DeviceError::NoDriver),
            Self::Gpio(board) => board.write_one(output, &words).await?,
            Self::Tool(client) => client.write_one(output, &words).await?,
        }
        Ok(())
    }
}

fn widen<E: Into<DeviceError>>(readings: Vec<Result<Words, E>>) -> Vec<Result<Words, DeviceError>> {
    readings.into_iter().map(|reading| reading.map_err(E::into)).collect()
}

#[cfg(test)]
pub(crate) mod rig {
    use super::*;
    use crate::words::safe_words;

    /// The one device `d` of a map, with no program.
    pub(crate) fn device(settings: &str, points: &str) -> Device {
        let map = tempfile::NamedTempFile::new().unwrap();
        let points = points.replace('{', "{ device: d,");
        std::fs::write(&map, format!("version: 1\ndevices:\n  d: {{ {settings} }}\n{points}"))
            .unwrap();
        takt_config::io_map::Wiring::load(map.path())
            .unwrap_or_else(|faults| panic!("{faults}"))
            .devices
            .remove(0)
    }

    pub(crate) struct Rig {
        pub(crate) device: Device,
        pub(crate) client: DeviceClient,
    }

    impl Rig {
        pub(crate) fn new(settings: &str, points: &str) -> Self {
            Self::through(&mut Links::default(), settings, points)
        }

        pub(crate) fn through(links: &mut Links, settings: &str, points: &str) -> Self {
            let device = device(settings, points);
            Self { client: DeviceClient::new(&device, links).unwrap(), device }
        }

        pub(crate) async fn poll(&mut self) -> Result<Vec<f64>, String> {
            let mut readings = Vec::new();
            self.client.begin_poll(false, |_| false);
            loop {
                let outcome = self.client.read_next().await;
                outcome.failure.map_or(Ok(()), |cause| Err(cause.to_string()))?;
                readings.extend(
                    outcome.readings.into_iter().filter_map(|(input, words)| Some((input, words?))),
                );
                if !self.client.is_polling() {
                    break;
                }
            }
            readings.sort();
            Ok(readings
                .iter()
                .map(|(index, words)| {
                    self.device.inputs[*index].encoding.decode(words).unwrap().number()
                })
                .collect())
        }

        pub(crate) async fn write(&mut self, values: &[f64]) -> Result<(), String> {
            let outputs = &self.device.outputs;
            let words: Vec<_> = outputs
                .iter()
                .zip(values)
                .map(|(it, &value)| it.encoding.encode(value.into()).unwrap())
                .collect();
            self.client
                .write(&mut Demand {
                    words: &words,
                    safe: &safe_words(outputs),
                    is_aborted: &mut || false,
                })
                .await
                .map_err(|cause| cause.to_string())
        }
    }
}
