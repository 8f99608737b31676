//! A device's outputs on their way from the scan: as words, with heartbeats, and with an account
//! of the changes that have been delivered.

use std::time::Duration;

use takt_config::io_map::{Location, Point, ToolItem};
use takt_core::OwnedValue;
use takt_engine::{Commanded, OutputPort};

use crate::device_client::{DeviceClient, DeviceError};
use crate::words::{Demand, Words, safe_words};

#[derive(Clone, Copy, Default)]
struct Heartbeat {
    count: u16,
    at: Duration,
    /// The scan that was next then.
    scan: Duration,
}

impl Heartbeat {
    /// It stands still when the scan does, so that the device's own watchdog can trip.
    fn update(&mut self, interval: Duration, now: Duration, scan: Duration) -> u16 {
        if now - self.at >= interval && scan != self.scan {
            *self = Self { count: (self.count + 1) % 0x8000, at: now, scan };
        }
        self.count
    }
}

struct Output {
    point: Point,
    beat: Heartbeat,
    /// As the scan commands it, and as it was when the device last had everything.
    commanded: Commanded,
    delivered: Commanded,
    fits: bool,
}

/// What the scan has done since the outputs were last taken.
#[derive(Default)]
pub(super) struct Changes<'a> {
    /// It has switched something, which should not wait for a poll to end.
    pub(super) is_urgent: bool,
    pub(super) lost_pulse: Option<&'a Point>,
    /// An output with a value that its register cannot hold.
    pub(super) unfit: Option<(&'a Point, OwnedValue)>,
}

pub(super) struct Outputs {
    pub(super) port: OutputPort,
    outputs: Vec<Output>,
    words: Vec<Words>,
    pub(super) safe: Vec<Words>,
    /// The safe words, but with the heartbeats going.
    at_rest: Vec<Words>,
}

impl Outputs {
    pub(super) fn new(points: &[Point], port: OutputPort) -> Self {
        let outputs = points.iter().map(|point| {
            let safe = Commanded { value: point.safe, changes: 0 };
            Output {
                point: point.clone(),
                beat: Heartbeat::default(),
                commanded: safe,
                delivered: safe,
                fits: true,
            }
        });
        let safe = safe_words(points);
        Self { port, outputs: outputs.collect(), words: safe.clone(), at_rest: safe.clone(), safe }
    }

    /// Takes the scan's latest values. After an abort no pulse is missed: it was to end.
    pub(super) fn take(
        &mut self,
        now: Duration,
        next_scan: Duration,
        has_aborted: bool,
    ) -> Changes<'_> {
        let (mut changes, mut from_scan) = (Changes::default(), self.port.commanded());
        for (index, output) in self.outputs.iter_mut().enumerate() {
            let point = &output.point;
            let commanded = match point.heartbeat {
                Some(interval) => {
                    let count = output.beat.update(interval, now, next_scan);
                    let value = f64::from(if point.encoding.is_bool() { count % 2 } else { count });
                    Commanded { value: value.into(), changes: 0 }
                }
                None => point.signal.and_then(|_| from_scan.next()).unwrap_or(output.commanded),
            };
            let has_skipped = commanded.changes.wrapping_sub(output.delivered.changes) > 1;
            if has_skipped
                && (point.encoding.is_bool() || commanded.value == output.delivered.value)
            {
                output.delivered = commanded;
                let counts = point.is_discrete && !point.is_lamp && !has_aborted;
                changes.lost_pulse = changes.lost_pulse.or(counts.then_some(point));
            }
            if !std::mem::replace(&mut output.commanded, commanded)
                .value
                .get()
                .equals(commanded.value.get())
            {
                let value = point
                    .idle
                    .as_deref()
                    .filter(|_| !commanded.value.get().is_on())
                    .unwrap_or(&commanded.value);
                let words = point.encoding.encode(value.get());
                output.fits = words.is_some();
                self.words[index] = words.unwrap_or_else(|| self.safe[index].clone());
                if point.heartbeat.is_some() {
                    self.at_rest[index].clone_from(&self.words[index]);
                }
                changes.is_urgent |= point.is_discrete || !commanded.value.get().is_on();
            }
            if !output.fits {
                let first_needed = changes.unfit.filter(|(first, _)| !first.dispensable);
                changes.unfit = first_needed.or(Some((point, commanded.value)));
            }
        }
        changes
    }

    /// Has the client write what was taken. A value that does not fit holds the whole device safe,
    /// unless the machine can do without that output.
    pub(super) async fn deliver(&mut self, client: &mut DeviceClient) -> Result<(), DeviceError> {
        let is_held = self.outputs.iter().any(|output| !output.fits && !output.point.dispensable);
        // A tool's start takes several requests, and must not outlast the program's wish for it.
        let run =
            self.outputs.iter().filter(|output| output.point.signal.is_some()).position(|output| {
                matches!(output.point.location, Location::Tool(ToolItem::Run))
                    && output.commanded.value.get().is_on()
            });
        let is_aborted = &mut || {
            let latest_run = run.and_then(|run| self.port.commanded().nth(run));
            is_held || self.port.is_safe() || latest_run.is_some_and(|run| !run.value.get().is_on())
        };
        client.write(&mut Demand { words: &self.words, safe: &self.at_rest, is_aborted }).await
    }

    pub(super) fn note_delivered(&mut self) {
        self.outputs.iter_mut().for_each(|output| output.delivered = output.commanded);
    }
}
