//! The Modbus driver: one task for each device.
//!
//! It polls once a period, just before the scan, and writes a changed output at once. After any
//! failure its inputs are stale; it reconnects for ever and then writes every output again. An
//! output whose value does not fit its register fails the device, which is held at its safe values.

use std::io;
use std::os::fd::OwnedFd;
use std::sync::Arc;
use std::time::Duration;

use rustix::time::{
    Itimerspec, TimerfdClockId, TimerfdFlags, TimerfdTimerFlags, timerfd_create, timerfd_settime,
};
use takt_config::io_map::{Device, Point, Wiring};
use takt_core::blocks::OnDelay;
use takt_core::{Quality, Sample};
use takt_engine::{Clock, DevicePort, Image, Machine, Supervision, monotonic};
use tokio::io::Interest;
use tokio::io::unix::AsyncFd;
use tokio::sync::watch;
use tokio::task::JoinSet;

use crate::blocks::{self, Block};
use crate::link::{Link, Links, RequestError};

const FIRST_BACKOFF: Duration = Duration::from_millis(10);
const LONGEST_BACKOFF: Duration = Duration::from_millis(500);

/// The drivers of one machine, before they have touched a device.
pub struct Drivers(Vec<Driver>);

/// The drivers of one machine, at work.
pub struct RunningDrivers {
    stop: watch::Sender<bool>,
    tasks: JoinSet<bool>,
}

impl Drivers {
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
        let drivers = wiring.devices.iter().map(|device| {
            let signals =
                |points: &[Point]| points.iter().filter_map(|it| it.signal).collect::<Vec<_>>();
            let link_signal = supervision.lost_after.len();
            supervision.lost_after.push(Some(device.lost_after));
            let port = image.connect(
                [signals(&device.inputs), vec![link_signal]].concat(),
                signals(&device.outputs),
            )?;
            let timer = timerfd_create(
                TimerfdClockId::Monotonic,
                TimerfdFlags::CLOEXEC | TimerfdFlags::NONBLOCK,
            )?;
            Ok(Driver {
                link: links.to(device),
                connection: 0,
                written_at: Duration::ZERO,
                reads: blocks::reads(device, &device.inputs),
                writes: blocks::writes(device)
                    .into_iter()
                    .map(|block| (block, Vec::new()))
                    .collect(),
                samples: vec![Sample::default(); device.inputs.len() + 1],
                bouncing: vec![OnDelay::default(); device.inputs.len()],
                bell: register(port.bell())?,
                timer: register(Arc::new(timer))?,
                device: device.clone(),
                port,
                clock: clock.clone(),
                period: clock.real_time(period.max(device.poll)),
                failure: None,
            })
        });
        drivers.collect::<io::Result<_>>().map(Self)
    }

    /// Starts talking to the devices.
    pub fn start(self, machine: &Machine) -> RunningDrivers {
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

struct Driver {
    device: Device,
    link: Link,
    /// The connection on which `writes` were confirmed.
    connection: u64,
    written_at: Duration,
    port: DevicePort,
    clock: Clock,
    period: Duration,
    reads: Vec<Block>,
    /// Each with the words that the device has confirmed on this connection.
    writes: Vec<(Block, Vec<u16>)>,
    /// The inputs, then the link.
    samples: Vec<Sample>,
    bouncing: Vec<OnDelay>,
    bell: AsyncFd<Arc<OwnedFd>>,
    timer: AsyncFd<Arc<OwnedFd>>,
    failure: Option<String>,
}

impl Driver {
    async fn run(mut self, machine: Machine, mut stopping: watch::Receiver<bool>) -> bool {
        let mut backoff = FIRST_BACKOFF;
        while let Err(cause) = self.session(&machine, &mut stopping).await {
            for sample in self.samples.iter_mut().filter(|it| it.quality != Quality::Unknown) {
                sample.quality = Quality::Stale;
            }
            self.port.publish(&self.samples);
            backoff = if self.failure.is_none() {
                FIRST_BACKOFF
            } else {
                (2 * backoff).min(LONGEST_BACKOFF).max(self.link.fair_pause())
            };
            if self.failure.replace(cause.clone()).is_none() {
                let (device, address) = (&self.device.name, &self.device.address);
                tracing::warn!(machine = machine.name(), device, address, "device failed: {cause}");
            }
            if tokio::time::timeout(backoff, stopping.wait_for(|&stop| stop)).await.is_ok() {
                return self.last_attempt(&machine).await;
            }
        }
        true
    }

    async fn last_attempt(&mut self, machine: &Machine) -> bool {
        self.forget_writes();
        let written = self.write_changes().await;
        if let Err(cause) = &written {
            tracing::error!(
                machine = machine.name(),
                device = self.device.name,
                "cannot write the safe values: {cause}"
            );
        }
        written.is_ok() || self.writes.is_empty()
    }

    fn forget_writes(&mut self) {
        self.writes.iter_mut().for_each(|(_, confirmed)| confirmed.clear());
        self.written_at = self.clock.now();
    }

    /// Ends well only when told to stop, with the outputs written.
    async fn session(
        &mut self,
        machine: &Machine,
        stopping: &mut watch::Receiver<bool>,
    ) -> Result<(), String> {
        self.forget_writes();
        let mut poll_due = true;
        loop {
            let stop = *stopping.borrow_and_update() || stopping.has_changed().is_err();
            let refresh_due =
                self.device.refresh.is_some_and(|it| self.clock.now() - self.written_at >= it);
            if refresh_due || self.connection != self.link.connection() {
                self.connection = self.link.connection();
                self.forget_writes();
            }
            self.write_changes().await?;
            if stop {
                return Ok(());
            }
            if poll_due {
                let start = monotonic();
                self.poll().await?;
                if self.failure.take().is_some() {
                    tracing::info!(
                        machine = machine.name(),
                        device = self.device.name,
                        "device is back"
                    );
                }
                self.set_timer(machine, start).map_err(|cause| cause.to_string())?;
            }
            poll_due = tokio::select! {
                () = rung(&self.timer) => true,
                () = rung(&self.bell) => false,
                _ = stopping.changed() => false,
            };
        }
    }

    /// Times the next poll to end just before a scan.
    fn set_timer(&self, machine: &Machine, poll_started: Duration) -> io::Result<()> {
        let now = monotonic();
        let lead = (2 * (now - poll_started) + Duration::from_micros(500)).min(self.period / 2);
        let earliest = now.max(poll_started + self.period / 2).as_nanos() as i128;
        let phase = machine.next_scan().saturating_sub(lead).as_nanos() as i128;
        let due = earliest + (phase - earliest).rem_euclid(self.period.as_nanos() as i128);
        let it_value = Duration::from_nanos(due as u64).try_into().map_err(io::Error::other)?;
        let once = Itimerspec { it_interval: Default::default(), it_value };
        Ok(timerfd_settime(self.timer.get_ref(), TimerfdTimerFlags::ABSTIME, &once).map(drop)?)
    }

    async fn poll(&mut self) -> Result<(), String> {
        // Stamped before the request, so that a sample is never older than it says.
        let now = self.clock.now();
        for block in &self.reads {
            let failed =
                |cause| format!("reading {}: {cause}", block.describe(&self.device.inputs));
            let words = self.link.read(block).await.map_err(failed)?;
            for &index in &block.points {
                let (point, known) = (&self.device.inputs[index], self.samples[index]);
                let value = point.encoding.decode(&words[block.span(point)]);
                let settled =
                    self.bouncing[index].update(value != known.value, point.debounce, now);
                let taken = settled || known.quality != Quality::Good;
                if taken {
                    self.bouncing[index] = OnDelay::default();
                }
                self.samples[index] = Sample::read(if taken { value } else { known.value }, now);
            }
        }
        if let ([], [(probe, _), ..]) = (self.reads.as_slice(), self.writes.as_slice()) {
            self.link
                .read(probe)
                .await
                .map_err(|cause| format!("reading an output back: {cause}"))?;
        }
        self.samples[self.device.inputs.len()] = Sample::read(1.0, now);
        self.port.publish(&self.samples);
        Ok(())
    }

    async fn write_changes(&mut self) -> Result<(), String> {
        let points = &self.device.outputs;
        let mut commanded = self.port.outputs().iter().copied();
        let values = points
            .iter()
            .map(|point| point.signal.and_then(|_| commanded.next()).unwrap_or(point.safe));
        let encoded: Result<Vec<_>, String> = (points.iter().zip(values))
            .map(|(point, value)| {
                point.encoding.encode(value).ok_or_else(|| {
                    format!("{value} (SI) does not fit the register of {}", point.name)
                })
            })
            .collect();
        let safe = || -> Vec<_> {
            points.iter().filter_map(|point| point.encoding.encode(point.safe)).collect()
        };
        let (encoded, mut outcome) =
            encoded.map_or_else(|cause| (safe(), Err(cause)), |words| (words, Ok(())));
        for (block, confirmed) in &mut self.writes {
            // An abort may have come while an earlier block was being written.
            let aborted = self.port.is_safe().then(safe);
            let words = block.compose(points, aborted.as_ref().unwrap_or(&encoded));
            // After a refusal nothing may start, but all that can be made safe must be.
            if words == *confirmed || (outcome.is_err() && words != block.compose(points, &safe()))
            {
                continue;
            }
            let failed = |cause| format!("writing {}: {cause}", block.describe(points));
            match self.link.write(block, &words).await {
                Ok(()) => *confirmed = words,
                Err(cause @ RequestError::Refused(_)) => outcome = outcome.and(Err(failed(cause))),
                Err(cause) => return Err(failed(cause)),
            }
        }
        outcome
    }
}

#[expect(unsafe_code, reason = "tokio cannot see that a descriptor stays open")]
fn register(descriptor: Arc<OwnedFd>) -> io::Result<AsyncFd<Arc<OwnedFd>>> {
    // SAFETY: the `Arc` keeps this one descriptor open for as long as the `AsyncFd` holds it.
    Ok(unsafe { AsyncFd::register_with_interest(descriptor, Interest::READABLE) }?)
}

/// Waits for an eventfd or timerfd, and resets it.
async fn rung(descriptor: &AsyncFd<Arc<OwnedFd>>) {
    let read = |fd: &Arc<OwnedFd>| Ok(rustix::io::read(fd, &mut [0_u8; 8])?);
    // It fails only when the runtime is ending.
    let _ = descriptor.async_io(Interest::READABLE, read).await;
}
