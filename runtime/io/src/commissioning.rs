//! Reading and writing a map's points with no program.

use std::collections::BTreeSet;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io;
use std::os::linux::net::SocketAddrExt;
use std::os::unix::net::{SocketAddr, UnixDatagram};
use std::time::{Duration, Instant};

use takt_config::io_map::{Device, Point};

use crate::blocks::{self, Block};
use crate::link::{Link, Links, RequestError};

/// The sole right, on this host, to write some devices. It ends with its process, however that ends.
pub struct Claim {
    _names: Vec<UnixDatagram>,
}

impl Claim {
    /// Claims those of `devices` that have outputs.
    pub fn on<'a>(devices: impl IntoIterator<Item = &'a Device>) -> io::Result<Self> {
        let driven = devices.into_iter().filter(|device| !device.outputs.is_empty());
        let units: BTreeSet<_> = driven.map(|device| (&device.address, device.unit)).collect();
        let names = units.into_iter().map(|(address, unit)| {
            let mut hash = DefaultHasher::new();
            address.hash(&mut hash);
            let name = SocketAddr::from_abstract_name(format!("takt/{:x}/{unit}", hash.finish()))?;
            UnixDatagram::bind_addr(&name).map_err(|cause| match cause.kind() {
                io::ErrorKind::AddrInUse => io::Error::other(format!(
                    "a running Takt daemon drives unit {unit} at {address}"
                )),
                _ => cause,
            })
        });
        Ok(Self { _names: names.collect::<io::Result<_>>()? })
    }
}

/// How a device's requests have gone.
#[derive(Debug, Clone, Copy, Default)]
#[non_exhaustive]
pub struct Statistics {
    /// All reads.
    pub requests: u64,
    /// Those that failed.
    pub failures: u64,
    /// The longest that an answered one took.
    pub slowest: Duration,
}

/// One device on the bench.
#[non_exhaustive]
pub struct Probe {
    /// The device.
    pub device: Device,
    /// How its reads have gone.
    pub statistics: Statistics,
    link: Link,
}

impl Probe {
    /// Connects at the first request.
    pub fn new(device: &Device, links: &mut Links) -> Self {
        Self { device: device.clone(), statistics: Statistics::default(), link: links.to(device) }
    }

    /// Each input and output with its raw words, or why there are none.
    pub async fn read(&mut self) -> Vec<(Point, Result<Vec<u16>, String>)> {
        let points = [self.device.inputs.as_slice(), &self.device.outputs].concat();
        let mut readings = vec![Err(String::new()); points.len()];
        for block in blocks::reads(&self.device, &points) {
            let start = Instant::now();
            let words = self.link.read(&block).await;
            self.statistics.requests += 1;
            match words {
                Ok(_) => self.statistics.slowest = self.statistics.slowest.max(start.elapsed()),
                Err(_) => self.statistics.failures += 1,
            }
            let words = words.map_err(|cause| self.explain("reading", &block, &points, &cause));
            for &index in &block.points {
                readings[index] =
                    words.clone().map(|words| words[block.span(&points[index])].to_vec());
            }
        }
        points.into_iter().zip(readings).collect()
    }

    /// Writes one output's SI value. The other bits of its word keep what the device has.
    pub async fn write(&mut self, point: &Point, value: f64) -> Result<(), String> {
        let mut words =
            point.encoding.encode(value).ok_or("the value does not fit the register")?;
        let block = Block {
            table: point.table,
            start: point.address,
            count: words.len() as u16,
            points: vec![0],
        };
        let written = async {
            if point.encoding.mask() != u16::MAX {
                words[0] |= self.link.read(&block).await?[0] & !point.encoding.mask();
            }
            self.link.write(&block, &words).await
        };
        written
            .await
            .map_err(|cause| self.explain("writing", &block, std::slice::from_ref(point), &cause))
    }

    /// Writes every safe value that the device takes, and gives what it did not.
    pub async fn make_safe(&mut self) -> Vec<String> {
        let points = &self.device.outputs;
        let safe: Vec<_> =
            points.iter().filter_map(|point| point.encoding.encode(point.safe)).collect();
        let mut failures = Vec::new();
        for block in blocks::writes(&self.device) {
            let written = self.link.write(&block, &block.compose(points, &safe)).await;
            failures
                .extend(written.err().map(|cause| self.explain("writing", &block, points, &cause)));
        }
        failures
    }

    fn explain(
        &self,
        doing: &str,
        block: &Block,
        points: &[Point],
        cause: &RequestError,
    ) -> String {
        let Device { name, address, unit, .. } = &self.device;
        format!("{name} (unit {unit} at {address}): {doing} {}: {cause}", block.describe(points))
    }
}
