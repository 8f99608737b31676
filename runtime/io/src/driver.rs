//! The drivers: one task for each device, whatever its kind.
//!
//! It polls once a period, just before the scan, and writes a changed output at once. After any
//! failure its inputs are stale; it reconnects for ever and then writes every output again. An
//! output whose value does not fit its register fails the device, which is held at its safe values.

mod pacing;

use std::io;
use std::time::Duration;

use takt_config::io_map::{Device, Point, Wiring};
use takt_core::{Quality, Sample};
use takt_engine::{Clock, Debouncer, DevicePort, Image, Supervision};
use tokio::sync::watch;
use tokio::task::JoinSet;

use crate::device_client::{DeviceClient, DeviceError};
use crate::modbus::link::Links;
use crate::words::{Demand, Words, safe_words};
use pacing::{Pacer, Wake};
pub use pacing::{ScanSchedule, VirtualScan};

const FIRST_BACKOFF: Duration = Duration::from_millis(10);
const LEAST_LEAD: Duration = Duration::from_micros(50);
const LONGEST_BACKOFF: Duration = Duration::from_millis(500);

#[derive(Debug, thiserror::Error)]
enum DriverError {
    #[error(transparent)]
    Device(#[from] DeviceError),
    #[error("{value} does not fit {location} for {point}")]
    Unfit { value: String, location: String, point: String },
    #[error("cannot set the poll timer: {0}")]
    Timer(#[from] io::Error),
}

/// The drivers of one machine, before they have touched a device.
pub struct Drivers(Vec<Driver>);

/// The drivers of one machine, at work.
pub struct RunningDrivers {
    stop: watch::Sender<bool>,
    tasks: JoinSet<bool>,
}

fn client(device: &Device, links: &mut Links) -> io::Result<DeviceClient> {
    DeviceClient::new(device, links)
        .map_err(|cause| io::Error::other(format!("device `{}`: {cause}", device.name)))
}

impl Drivers {
    /// Fails as [`new`](Self::new) would if this host cannot have one of the devices, and touches none.
    pub fn check(wiring: &Wiring) -> io::Result<()> {
        wiring.devices.iter().try_for_each(|device| client(device, &mut Links::default()).map(drop))
    }

    /// Connects each device to `image`, and has `supervision` watch its link, so that a device
    /// with only outputs is missed too. Needs a tokio runtime.
    pub fn new(
        wiring: &Wiring,
        links: &mut Links,
        image: &mut Image,
        supervision: &mut Supervision,
        clock: &Clock,
        period: Duration,
    ) -> io::Result<Self> {
        let pace = |period| Ok((Pacer::real(clock)?, clock.real_time(period)));
        Self::paced(wiring, links, image, supervision, period, pace)
    }

    /// As [`new`](Self::new), for a scan that runs in tokio's time.
    pub fn in_virtual_time(
        wiring: &Wiring,
        links: &mut Links,
        image: &mut Image,
        supervision: &mut Supervision,
        scan: &VirtualScan,
        period: Duration,
    ) -> io::Result<Self> {
        let pace = |period| Ok((Pacer::following(scan), period));
        Self::paced(wiring, links, image, supervision, period, pace)
    }

    /// `pace` gives a pacer, and a period in that pacer's time.
    fn paced(
        wiring: &Wiring,
        links: &mut Links,
        image: &mut Image,
        supervision: &mut Supervision,
        period: Duration,
        pace: impl Fn(Duration) -> io::Result<(Pacer, Duration)>,
    ) -> io::Result<Self> {
        let drivers = wiring.devices.iter().map(|device| {
            let signals =
                |points: &[Point]| points.iter().filter_map(|it| it.signal).collect::<Vec<_>>();
            let link_signal = supervision.lost_after.len();
            supervision.lost_after.push(Some(device.lost_after));
            supervision.dispensable.extend(device.dispensable.then_some(link_signal));
            let client = client(device, links)?;
            let (pacer, period) = pace(period.max(device.poll))?;
            let port = image.connect(
                [signals(&device.inputs), vec![link_signal]].concat(),
                signals(&device.outputs),
                pacer.bell(),
            );
            Ok(Driver {
                client,
                lead: Duration::from_millis(1),
                aimed_at: Duration::MAX,
                safe: safe_words(&device.outputs),
                values: device.outputs.iter().map(|it| it.safe).collect(),
                words: safe_words(&device.outputs),
                at_rest: safe_words(&device.outputs),
                beats: vec![Beat::default(); device.outputs.len()],
                samples: vec![Sample::default(); device.inputs.len() + 1],
                debouncers: device.inputs.iter().map(Debouncer::of).collect(),
                device: device.clone(),
                port,
                pacer,
                period,
                has_failed: false,
            })
        });
        drivers.collect::<io::Result<_>>().map(Self)
    }

    /// Starts talking to the devices.
    pub fn start(self, machine: &impl ScanSchedule) -> RunningDrivers {
        let (stop, stopping) = watch::channel(false);
        let tasks = self
            .0
            .into_iter()
            .map(|driver| driver.run(machine.clone(), stopping.clone()))
            .collect();
        RunningDrivers { stop, tasks }
    }
}

impl RunningDrivers {
    /// Writes the safe values once the machine has shut down. Tells whether every device took them.
    pub async fn shut_down(mut self) -> bool {
        self.stop.send_replace(true);
        let mut all_safe = true;
        while let Some(safe) = self.tasks.join_next().await {
            all_safe &= safe.unwrap_or(false);
        }
        all_safe
    }
}

#[derive(Clone, Copy, Default)]
struct Beat {
    count: u16,
    at: Duration,
    /// The scan that was next then.
    scan: Duration,
}

struct Driver {
    device: Device,
    client: DeviceClient,
    port: DevicePort,
    pacer: Pacer,
    period: Duration,
    /// How long before a scan a poll begins, and the scan that the next one is for.
    lead: Duration,
    aimed_at: Duration,
    safe: Vec<Words>,
    /// Each output's latest value that fitted, and its words.
    values: Vec<f64>,
    words: Vec<Words>,
    /// The safe words, but with the heartbeats going.
    at_rest: Vec<Words>,
    /// One for each output; only those of heartbeats move.
    beats: Vec<Beat>,
    /// The inputs, then the link.
    samples: Vec<Sample>,
    debouncers: Vec<Debouncer>,
    has_failed: bool,
}

impl Driver {
    async fn run(
        mut self,
        machine: impl ScanSchedule,
        mut stopping: watch::Receiver<bool>,
    ) -> bool {
        let mut backoff = FIRST_BACKOFF;
        while let Err(cause) = self.session(&machine, &mut stopping).await {
            for sample in self.samples.iter_mut().filter(|it| it.quality != Quality::Unknown) {
                sample.quality = Quality::Stale;
            }
            self.port.publish(&self.samples);
            let fair_pause = self.client.start_over();
            backoff = if !self.has_failed {
                FIRST_BACKOFF
            } else {
                (2 * backoff).min(LONGEST_BACKOFF).max(fair_pause)
            };
            if !std::mem::replace(&mut self.has_failed, true) {
                let (device, at) = (&self.device.name, self.device.whereabouts());
                tracing::warn!(machine = machine.name(), device, at, "device failed: {cause}");
            }
            if tokio::time::timeout(backoff, stopping.wait_for(|&stop| stop)).await.is_ok() {
                return self.last_attempt(&machine).await;
            }
        }
        true
    }

    async fn last_attempt(&mut self, machine: &impl ScanSchedule) -> bool {
        let written = self.client.make_safe(&self.safe).await;
        if let Err(cause) = &written {
            tracing::error!(
                machine = machine.name(),
                device = self.device.name,
                "cannot write the safe values: {cause}"
            );
        }
        written.is_ok() || self.device.outputs.is_empty() || self.device.dispensable
    }

    /// Ends well only when told to stop, with the outputs written.
    async fn session(
        &mut self,
        machine: &impl ScanSchedule,
        stopping: &mut watch::Receiver<bool>,
    ) -> Result<(), DriverError> {
        let mut poll_due = true;
        loop {
            let stop = *stopping.borrow_and_update() || stopping.has_changed().is_err();
            // Someone else may have written to the device, so an abort or a stop trusts no earlier write.
            if self.port.take_abort() || stop {
                self.client.start_over();
            }
            self.write_changes((!stop).then_some(machine)).await?;
            if stop {
                return Ok(());
            }
            if poll_due {
                let start = self.pacer.now();
                self.poll().await?;
                if std::mem::take(&mut self.has_failed) {
                    tracing::info!(
                        machine = machine.name(),
                        device = self.device.name,
                        "device is back"
                    );
                }
                self.set_timer(machine, start)?;
            }
            poll_due = tokio::select! {
            biased;
             wake = self.pacer.wait() => wake == Wake::Timer,
                            _ = stopping.changed() => false,
                        };
        }
    }

    /// Times the next poll to end just before a scan. The lead grows at each poll that was late and
    /// shrinks at each that was not, and so settles where about one in two hundred is.
    fn set_timer(&mut self, machine: &impl ScanSchedule, poll_started: Duration) -> io::Result<()> {
        let now = self.pacer.now();
        self.lead = self
            .lead
            .mul_f64(if now > self.aimed_at { 1.25 } else { 0.999 })
            .min(self.period / 2)
            .max(LEAST_LEAD);
        let earliest = now.max(poll_started + self.period / 2).as_nanos() as i128;
        let phase = machine.next_scan().saturating_sub(self.lead).as_nanos() as i128;
        let due = Duration::from_nanos(
            (earliest + (phase - earliest).rem_euclid(self.period.as_nanos() as i128)) as u64,
        );
        self.aimed_at = due + self.lead;
        self.pacer.set_timer(due)
    }

    async fn poll(&mut self) -> Result<(), DriverError> {
        // Stamped before the request, so that a sample is never older than it says.
        let now = self.pacer.machine_time();
        for (index, words) in self.client.poll().await? {
            let read = self.device.inputs[index].encoding.decode(&words);
            let value = self.debouncers[index].settle(self.samples[index], read, now);
            self.samples[index] = Sample::read(value, now);
        }
        self.samples[self.device.inputs.len()] = Sample::read(1.0, now);
        self.port.publish(&self.samples);
        Ok(())
    }

    /// Heartbeats go on while the machine is `running`, and take their safe values at the end.
    async fn write_changes(
        &mut self,
        running: Option<&impl ScanSchedule>,
    ) -> Result<(), DriverError> {
        let mut unfit = None;
        let mut commanded = self.port.outputs().iter().copied();
        for (index, point) in self.device.outputs.iter().enumerate() {
            let value = match point.heartbeat.zip(running) {
                Some((interval, machine)) => {
                    let count =
                        self.beats[index].update(interval, self.pacer.now(), machine.next_scan());
                    f64::from(if point.encoding.is_bool() { count % 2 } else { count })
                }
                None => point.signal.and_then(|_| commanded.next()).unwrap_or(point.safe),
            };
            if value == self.values[index] {
                continue;
            }
            match point.encoding.encode(value) {
                Some(words) => {
                    if point.heartbeat.is_some() {
                        self.at_rest[index].clone_from(&words);
                    }
                    (self.values[index], self.words[index]) = (value, words);
                }
                None => {
                    unfit = Some(DriverError::Unfit {
                        value: point.encoding.unit().show(value, 6),
                        location: point.location.to_string(),
                        point: point.name.clone(),
                    })
                }
            }
        }
        let is_aborted = &mut || unfit.is_some() || self.port.is_safe();
        let written = self
            .client
            .write(&mut Demand { words: &self.words, safe: &self.at_rest, is_aborted })
            .await;
        unfit.map_or(written.map_err(DriverError::from), Err)
    }
}

impl Beat {
    /// It stands still when the scan does, so that the device's own watchdog can trip.
    fn update(&mut self, interval: Duration, now: Duration, scan: Duration) -> u16 {
        if now - self.at >= interval && scan != self.scan {
            *self = Self { count: (self.count + 1) % 0x8000, at: now, scan };
        }
        self.count
    }
}
