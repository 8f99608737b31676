//! A device as its driver or a commissioning command talks to it: in raw words, point by point.

use std::time::Duration;

use takt_config::io_map::{Device, Driver};

use crate::gpio::{Board, GpioError};
use crate::modbus::link::Links;
use crate::modbus::{ModbusError, Unit};
use crate::open_protocol::{Client, ToolError};
use crate::statistics::Statistics;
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
    #[error("this build has no such driver")]
    NoDriver,
}

pub(crate) enum DeviceClient {
    Modbus(Box<Unit>),
    Gpio(Board),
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
            Driver::PiGpio => Self::Gpio(Board::on_pi(device)?),
            _ => return Err(DeviceError::NoDriver),
        })
    }

    /// Reads the inputs that are due, and gives each with its index.
    pub(crate) async fn poll(&mut self) -> Result<Vec<(usize, Words)>, DeviceError> {
        Ok(match self {
            Self::Modbus(unit) => unit.poll().await?,
            Self::Gpio(board) => board.poll().await?,
            Self::Tool(client) => client.poll().await?,
        })
    }

    /// Writes the outputs that the device does not have yet.
    pub(crate) async fn write(&mut self, demand: &mut Demand<'_>) -> Result<(), DeviceError> {
        match self {
            Self::Modbus(unit) => unit.write(demand).await?,
            Self::Gpio(board) => board.write(demand).await?,
            Self::Tool(client) => client.write(demand).await?,
        }
        Ok(())
    }

    pub(crate) async fn make_safe(&mut self, safe: &[Words]) -> Result<(), DeviceError> {
        let mut demand = Demand { words: safe, safe, is_aborted: &mut || true };
        match self.write(&mut demand).await {
            // The second round leaves for last a write that got no reply in the first.
            Err(_) => self.write(&mut demand).await,
            done => done,
        }
    }

    /// After a failure: everything is read and written afresh. Gives the least pause before that.
    pub(crate) fn start_over(&mut self) -> Duration {
        match self {
            Self::Modbus(unit) => unit.start_over(),
            Self::Gpio(_) => Duration::ZERO,
            Self::Tool(client) => client.backoff(),
        }
    }

    /// Reads each input, then each output, and changes none.
    pub(crate) async fn inspect(
        &mut self,
        statistics: &mut Statistics,
    ) -> Vec<Result<Words, DeviceError>> {
        match self {
            Self::Modbus(unit) => widen(unit.inspect(statistics).await),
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
            let mut readings = self.client.poll().await.map_err(|cause| cause.to_string())?;
            readings.sort();
            Ok(readings
                .iter()
                .map(|(index, words)| self.device.inputs[*index].encoding.decode(words))
                .collect())
        }

        pub(crate) async fn write(&mut self, values: &[f64]) -> Result<(), String> {
            let outputs = &self.device.outputs;
            let words: Vec<_> = outputs
                .iter()
                .zip(values)
                .map(|(it, &value)| it.encoding.encode(value).unwrap())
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
