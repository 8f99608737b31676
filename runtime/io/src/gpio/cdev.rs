//! Lines of the kernel's GPIO character device. The only module that names `gpiocdev`.

use std::path::{Path, PathBuf};
use std::time::Duration;

use gpiocdev::line::{Bias, EdgeDetection, Value};
use gpiocdev::request::Builder;
use gpiocdev::{Chip, Request};
use takt_config::io_map::{Edges, Function, Pin, Pull};

use super::error::ChipError;
use super::{Input, LineError, Output};

/// The events that the kernel keeps for a line; it drops the oldest.
const KERNEL_BUFFER: usize = 16;

pub(super) struct CharacterDevice(PathBuf);

impl CharacterDevice {
    /// The chip that has `wanted` as its name or path, or a label that `fits`.
    pub(super) fn find(wanted: &str, fits: impl Fn(&str) -> bool) -> Result<Self, ChipError> {
        let by_path = Path::new("/dev").join(wanted).canonicalize().ok();
        let mut others = Vec::new();
        for path in gpiocdev::chip::chips().unwrap_or_default() {
            match Chip::from_path(&path).and_then(|chip| chip.info()) {
                Ok(info) if fits(&info.label) || by_path.as_ref() == Some(&path) => {
                    return Ok(Self(path));
                }
                Ok(info) => {
                    others.push(format!("{} ({}, {} lines)", info.label, info.name, info.num_lines))
                }
                Err(cause) => others.push(format!("{} ({cause})", path.display())),
            }
        }
        Err(ChipError::Unknown { wanted: wanted.into(), present: others })
    }
}

impl From<gpiocdev::Error> for LineError {
    fn from(cause: gpiocdev::Error) -> Self {
        Self::System(cause.into())
    }
}

fn line(path: &Path, pin: &Pin) -> Result<Builder, LineError> {
    let chip = Chip::from_path(path)?;
    let found = pin
        .line
        .parse()
        .map_or_else(|_| chip.find_line_info(&pin.line), |offset| chip.line_info(offset).ok());
    let Some(info) = found else {
        let names: Vec<_> = chip
            .line_info_iter()?
            .flatten()
            .map(|it| it.name)
            .filter(|it| !it.is_empty())
            .collect();
        return Err(LineError::Unknown { count: chip.info()?.num_lines, names });
    };
    if info.used {
        return Err(LineError::Held(info.consumer));
    }
    let mut builder = Request::builder();
    builder.on_chip(path).with_consumer("takt").with_line(info.offset);
    if pin.active_low {
        builder.as_active_low();
    }
    Ok(builder)
}

impl super::Chip for CharacterDevice {
    fn name(&self) -> String {
        self.0.display().to_string()
    }

    fn peek(&self, pin: &Pin) -> Result<bool, LineError> {
        Ok(line(&self.0, pin)?.as_is().request()?.lone_value()? == Value::Active)
    }

    fn input(&self, pin: &Pin, debounce: Duration) -> Result<Box<dyn Input>, LineError> {
        let mut builder = line(&self.0, pin)?;
        builder.as_input().with_bias(pin.pull.map(|pull| match pull {
            Pull::Up => Bias::PullUp,
            Pull::Down => Bias::PullDown,
            Pull::Off => Bias::Disabled,
        }));
        let Function::Counter(edges) = pin.function else {
            return Ok(Box::new(builder.request()?));
        };
        builder.with_debounce_period(debounce).with_edge_detection(match edges {
            Edges::Rising => EdgeDetection::RisingEdge,
            Edges::Falling => EdgeDetection::FallingEdge,
            Edges::Both => EdgeDetection::BothEdges,
        });
        Ok(Box::new(Counter { request: builder.request()?, count: 0 }))
    }

    fn output(&self, pin: &Pin, first: u16) -> Result<Box<dyn Output>, LineError> {
        Ok(Box::new(line(&self.0, pin)?.as_output((first != 0).into()).request()?))
    }
}

impl Input for Request {
    fn get(&mut self) -> Result<u32, LineError> {
        Ok((self.lone_value()? == Value::Active).into())
    }
}

impl Output for Request {
    fn set(&mut self, word: u16) -> Result<(), LineError> {
        Ok(self.set_lone_value((word != 0).into())?)
    }
}

struct Counter {
    request: Request,
    count: u32,
}

impl Input for Counter {
    /// The kernel numbers every event, also those that its buffer had no room for.
    fn get(&mut self) -> Result<u32, LineError> {
        if self.request.has_edge_event()? {
            // `read_edge_event` takes several events from the kernel, and gives only the first.
            let size = self.request.edge_event_u64_size();
            let mut events = vec![0; KERNEL_BUFFER * size];
            let length = self.request.read_edge_events_into_slice(&mut events)?;
            if let Some(last) = events[..length].chunks_exact(size).next_back() {
                self.count = self.request.edge_event_from_slice(last)?.line_seqno;
            }
        }
        Ok(self.count)
    }
}
