//! Reading and writing a map's points with no program.

use std::collections::{BTreeMap, BTreeSet};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io;
use std::os::linux::net::SocketAddrExt;
use std::os::unix::net::{SocketAddr, UnixDatagram};
use std::sync::Arc;

use takt_config::io_map::{Device, Location, Point};
use takt_core::Value;

use crate::Links;
use crate::device_client::{DeviceClient, DeviceError};
pub use crate::statistics::Statistics;
use crate::words::safe_words;

/// The sole right, on this host, to write some devices. It ends with its process, however that ends.
#[derive(Default)]
pub struct Claim(BTreeMap<String, Arc<UnixDatagram>>);

impl Claim {
    /// Claims those of `devices` that have outputs; of a GPIO chip, only those pins.
    pub fn on<'a>(devices: impl IntoIterator<Item = &'a Device>) -> io::Result<Self> {
        Self::default().moved_to(devices)
    }

    /// A claim on `devices`, which shares what this one has of them.
    pub fn moved_to<'a>(&self, devices: impl IntoIterator<Item = &'a Device>) -> io::Result<Self> {
        let claimed = |device: &Device, output: &Point| match output.location {
            Location::Pin(_) => format!("{} of {}", output.location, device.whereabouts()),
            _ => device.whereabouts(),
        };
        let outputs = devices
            .into_iter()
            .filter(|device| device.driver.is_physical())
            .flat_map(|device| device.outputs.iter().map(move |it| claimed(device, it)));
        let names = outputs.collect::<BTreeSet<_>>().into_iter().map(|what| {
            let name = self.0.get(&what).cloned().map_or_else(|| bind(&what), Ok)?;
            Ok((what, name))
        });
        names.collect::<io::Result<_>>().map(Self)
    }
}

fn bind(what: &str) -> io::Result<Arc<UnixDatagram>> {
    let mut hash = DefaultHasher::new();
    what.hash(&mut hash);
    let name = SocketAddr::from_abstract_name(format!("takt/{:x}", hash.finish()))?;
    UnixDatagram::bind_addr(&name).map(Arc::new).map_err(|cause| match cause.kind() {
        io::ErrorKind::AddrInUse => {
            io::Error::other(format!("a running Takt daemon drives {what}"))
        }
        _ => cause,
    })
}

/// Why a device has not done what a [`Probe`] asked.
#[derive(Debug, thiserror::Error)]
#[error("{device} ({whereabouts}): {cause}")]
pub struct ProbeError {
    device: String,
    whereabouts: String,
    cause: Box<Cause>,
}

#[derive(Debug, thiserror::Error)]
enum Cause {
    #[error(transparent)]
    Device(DeviceError),
    #[error("the value does not fit the output")]
    DoesNotFit,
}

/// One device, read and written by hand.
#[non_exhaustive]
pub struct Probe {
    /// The device.
    pub device: Device,
    /// How its reads have gone.
    pub statistics: Statistics,
    client: Result<DeviceClient, DeviceError>,
}

impl Probe {
    /// Connects at the first request.
    pub fn new(device: &Device, links: &mut Links) -> Self {
        Self {
            device: device.clone(),
            statistics: Statistics::default(),
            client: DeviceClient::new(device, links),
        }
    }

    /// Each input and output with its raw words, or why there are none. An output that cannot be
    /// read back has an empty list.
    pub async fn read(&mut self) -> Vec<(Point, Result<Vec<u16>, ProbeError>)> {
        let points = [self.device.inputs.as_slice(), &self.device.outputs].concat();
        let readings = match &mut self.client {
            Ok(client) => client.inspect(&mut self.statistics).await,
            Err(cause) => vec![Err(cause.clone()); points.len()],
        };
        points
            .into_iter()
            .zip(
                readings.into_iter().map(|it| it.map_err(|cause| self.error(Cause::Device(cause)))),
            )
            .collect()
    }

    /// Writes a value to the device's output with this index.
    pub async fn write(&mut self, output: usize, value: Value<'_>) -> Result<(), ProbeError> {
        let words = self.device.outputs.get(output).and_then(|it| it.encoding.encode(value));
        let written = match (&mut self.client, words) {
            (Ok(client), Some(words)) => client.write_one(output, words).await,
            (Ok(_), None) => return Err(self.error(Cause::DoesNotFit)),
            (Err(cause), _) => Err(cause.clone()),
        };
        written.map_err(|cause| self.error(Cause::Device(cause)))
    }

    /// Writes every safe value that the device takes.
    pub async fn make_safe(&mut self) -> Result<(), ProbeError> {
        let written = match &mut self.client {
            _ if self.device.outputs.is_empty() => Ok(()),
            Ok(client) => client.make_safe(&safe_words(&self.device.outputs)).await,
            Err(cause) => Err(cause.clone()),
        };
        written.map_err(|cause| self.error(Cause::Device(cause)))
    }

    fn error(&self, cause: Cause) -> ProbeError {
        let (device, whereabouts) = (self.device.name.clone(), self.device.whereabouts());
        ProbeError { device, whereabouts, cause: cause.into() }
    }
}
