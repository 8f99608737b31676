//! What wakes a driver: the time for a poll, or a change of its outputs.

use std::io;
use std::os::fd::OwnedFd;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use rustix::event::{EventfdFlags, eventfd};
use rustix::time::{
    Itimerspec, TimerfdClockId, TimerfdFlags, TimerfdTimerFlags, timerfd_create, timerfd_settime,
};
use takt_engine::{Bell, Clock, Machine, monotonic};
use tokio::io::Interest;
use tokio::io::unix::AsyncFd;
use tokio::sync::Notify;
use tokio::time::{Instant, sleep_until};

const LEAST_LEAD: Duration = Duration::from_micros(50);
const LEAD_GROWTH: f64 = 1.25;

/// The scan that drivers serve.
pub trait ScanSchedule: Clone + Send + Sync + 'static {
    /// The machine's name, for the log.
    fn name(&self) -> &str;

    /// When its next scan is due. This stands still while the scan hangs.
    fn next_scan(&self) -> Duration;
}

impl ScanSchedule for Machine {
    fn name(&self) -> &str {
        self.name()
    }

    fn next_scan(&self) -> Duration {
        self.next_scan()
    }
}

/// Stands in for a scan thread, in tokio's time. With that paused, drivers make no system call.
#[derive(Clone)]
pub struct VirtualScan {
    name: Arc<str>,
    start: Instant,
    next_scan_nanos: Arc<AtomicU64>,
}

impl VirtualScan {
    /// Its machine time starts now.
    pub fn new(name: &str) -> Self {
        Self { name: name.into(), start: Instant::now(), next_scan_nanos: Arc::default() }
    }

    /// The machine time.
    pub fn now(&self) -> Duration {
        self.start.elapsed()
    }

    /// Tells the drivers that the next scan is at the machine time `due`, and waits until then.
    pub async fn wait_for_scan(&self, due: Duration) {
        self.next_scan_nanos.store(due.as_nanos() as u64, Ordering::Relaxed);
        sleep_until(self.start + due).await;
    }
}

impl ScanSchedule for VirtualScan {
    fn name(&self) -> &str {
        &self.name
    }

    fn next_scan(&self) -> Duration {
        Duration::from_nanos(self.next_scan_nanos.load(Ordering::Relaxed))
    }
}

/// Why a driver woke.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Wake {
    Timer,
    Bell,
}

/// One driver's clocks, timer and bell.
pub(super) enum Pacer {
    /// A timerfd, since tokio's timers are no finer than a millisecond.
    Real {
        clock: Clock,
        timer: AsyncFd<Arc<OwnedFd>>,
        bell: AsyncFd<Arc<OwnedFd>>,
    },
    Virtual {
        start: Instant,
        due: Option<Duration>,
        bell: Arc<Notify>,
    },
}

impl Pacer {
    pub(super) fn real(clock: &Clock) -> io::Result<Self> {
        let flags = TimerfdFlags::CLOEXEC | TimerfdFlags::NONBLOCK;
        Ok(Self::Real {
            clock: clock.clone(),
            timer: register(timerfd_create(TimerfdClockId::Monotonic, flags)?)?,
            bell: register(eventfd(0, EventfdFlags::CLOEXEC | EventfdFlags::NONBLOCK)?)?,
        })
    }

    pub(super) fn following(scan: &VirtualScan) -> Self {
        Self::Virtual { start: scan.start, due: None, bell: Arc::default() }
    }

    /// The time in which `machine_time` is meant to pass.
    pub(super) fn real_time(&self, machine_time: Duration) -> Duration {
        match self {
            Self::Real { clock, .. } => clock.real_time(machine_time),
            Self::Virtual { .. } => machine_time,
        }
    }

    /// Whether machine time waits for the drivers, so that a value carried would stop it.
    pub(super) fn is_sped_up(&self) -> bool {
        matches!(self, Self::Real { clock, .. } if clock.speed().is_some())
    }

    /// The scan's end of the bell.
    pub(super) fn bell(&self) -> Bell {
        match self {
            Self::Real { bell, .. } => {
                let bell = bell.get_ref().clone();
                // It can fail only when full, and then it is ringing already.
                Arc::new(move || _ = rustix::io::write(&bell, &1_u64.to_ne_bytes()))
            }
            Self::Virtual { bell, .. } => {
                let bell = bell.clone();
                Arc::new(move || bell.notify_one())
            }
        }
    }

    /// The time with which samples are stamped.
    pub(super) fn machine_time(&self) -> Duration {
        match self {
            Self::Real { clock, .. } => clock.now(),
            Self::Virtual { start, .. } => start.elapsed(),
        }
    }

    /// The time in which [`ScanSchedule::next_scan`] and the timer count.
    pub(super) fn now(&self) -> Duration {
        match self {
            Self::Real { .. } => monotonic(),
            Self::Virtual { start, .. } => start.elapsed(),
        }
    }

    fn set_timer(&mut self, at: Duration) -> io::Result<()> {
        match self {
            Self::Real { timer, .. } => {
                let it_value = at.try_into().map_err(io::Error::other)?;
                let once = Itimerspec { it_interval: Default::default(), it_value };
                timerfd_settime(timer.get_ref(), TimerfdTimerFlags::ABSTIME, &once)?;
            }
            // Tokio would round up, past the scan that the poll is for.
            Self::Virtual { due, .. } => *due = Some(Duration::from_millis(at.as_millis() as u64)),
        }
        Ok(())
    }

    pub(super) async fn wait(&mut self) -> Wake {
        match self {
            Self::Real { timer, bell, .. } => tokio::select! {
                biased;
                () = rung(timer) => Wake::Timer,
                () = rung(bell) => Wake::Bell,
            },
            Self::Virtual { start, due, bell } => tokio::select! {
                biased;
                () = sleep_until(*start + due.unwrap_or_default()), if due.is_some() => {
                    *due = None;
                    Wake::Timer
                }
                () = bell.notified() => Wake::Bell,
            },
        }
    }
}

/// Times each poll to end just before a scan. The lead grows at each poll that was late and
/// shrinks at each that was not, and so settles where about one in two hundred is. A lone stall
/// of the host does not count: no lead would have covered it, and a longer one delays every input.
pub(super) struct PollTimer {
    period: Duration,
    lead: Duration,
    /// The scan that the next poll is for.
    aimed_at: Option<Duration>,
    was_late: bool,
}

impl PollTimer {
    pub(super) fn new(period: Duration) -> Self {
        Self { period, lead: Duration::from_millis(1), aimed_at: None, was_late: false }
    }

    /// Whether the poll after this one should have begun by `now`.
    pub(super) fn has_overrun(&self, now: Duration) -> bool {
        self.aimed_at.is_some_and(|scan| now + self.lead > scan + self.period)
    }

    fn adapt_lead(&mut self, poll_ended: Duration) {
        let due = self.aimed_at.map_or(poll_ended, |scan| scan.saturating_sub(self.lead));
        let share_used = poll_ended.saturating_sub(due).div_duration_f64(self.lead);
        let was_late = std::mem::replace(&mut self.was_late, share_used >= 1.0);
        let factor = match share_used {
            ..0.25 => 0.99,
            ..1.0 => 0.999,
            ..LEAD_GROWTH => LEAD_GROWTH,
            _ if was_late => LEAD_GROWTH,
            _ => 1.0,
        };
        self.lead = self.lead.mul_f64(factor).min(self.period / 2).max(LEAST_LEAD);
    }

    /// After a poll that `began` then. Second reads, from when it was `extended`, do not make it late.
    pub(super) fn set(
        &mut self,
        pacer: &mut Pacer,
        next_scan: Duration,
        began: Duration,
        extended: Option<Duration>,
    ) -> io::Result<()> {
        let now = pacer.now();
        self.adapt_lead(extended.unwrap_or(now));
        let earliest = now.max(began + self.period / 2).as_nanos() as i128;
        let phase = next_scan.saturating_sub(self.lead).as_nanos() as i128;
        let wait = (phase - earliest).rem_euclid(self.period.as_nanos() as i128);
        let due = Duration::from_nanos((earliest + wait) as u64);
        self.aimed_at = Some(due + self.lead);
        pacer.set_timer(due)
    }
}

#[expect(unsafe_code, reason = "tokio cannot see that a descriptor stays open")]
fn register(descriptor: OwnedFd) -> io::Result<AsyncFd<Arc<OwnedFd>>> {
    let descriptor = Arc::new(descriptor);
    // SAFETY: the `Arc` keeps this one descriptor open for as long as the `AsyncFd` holds it.
    Ok(unsafe { AsyncFd::register_with_interest(descriptor, Interest::READABLE) }?)
}

/// Waits for an eventfd or timerfd. Each write and each expiry is an edge, so neither needs reading.
async fn rung(descriptor: &AsyncFd<Arc<OwnedFd>>) {
    // It fails only when the runtime is ending.
    let _ = descriptor.readable().await.map(|mut ready| ready.clear_ready());
}

#[cfg(test)]
mod tests {
    use super::*;

    /// In microseconds, after 3,000 polls at 1 ms, of which the nth takes `micros(n)`.
    fn settled_lead(micros: impl Fn(u64) -> u64) -> u128 {
        let mut timer = PollTimer::new(Duration::from_millis(1));
        for poll in 1..=3000 {
            let scan = Duration::from_millis(poll);
            timer.aimed_at = Some(scan);
            timer.adapt_lead(scan - timer.lead + Duration::from_micros(micros(poll)));
        }
        timer.lead.as_micros()
    }

    #[test]
    fn the_lead_follows_the_device_and_not_the_stalls_of_the_host() {
        assert!((70..=88).contains(&settled_lead(|_| 70)));
        assert!((70..=88).contains(&settled_lead(|poll| if poll % 100 == 0 { 900 } else { 70 })));
        assert!((400..=500).contains(&settled_lead(|poll| if poll > 2900 { 400 } else { 70 })));
    }
}
