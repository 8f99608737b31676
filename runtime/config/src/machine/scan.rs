//! A machine file's `scan` section.

use std::time::Duration;

use takt_core::runtime::Schedule;

use crate::reader::Section;

const SHORTEST_PERIOD: Duration = Duration::from_micros(250);
pub(super) const LONGEST_PERIOD: Duration = Duration::from_secs(1);

crate::keys! {
    pub(crate) SCAN {
        /// 250 µs to 1 s. Otherwise what an IEC 61131-3 program's tasks call for, or 10 ms
        period: Time(SHORTEST_PERIOD, LONGEST_PERIOD),
        /// The time to compute one scan
        budget: Time(Duration::from_micros(1), LONGEST_PERIOD),
        /// So many slow scans in a row abort
        overruns_to_fault: Whole<u32>(1, 10_000),
        /// How late a scan may be before the outputs are made safe
        watchdog: Time(Duration::ZERO, Duration::from_secs(60)),
        /// SCHED_FIFO; 0 for ordinary scheduling
        priority: Whole<u8>(0, 98),
        /// How early to wake, and then to busy-wait
        spin: Time(Duration::ZERO, LONGEST_PERIOD),
        /// How long a state such as Holding may keep outputs on
        acting_timeout: Time(Duration::ZERO, Duration::from_secs(7 * 24 * 3600)),
        /// Pins the scan
        cpu: Whole<u16>(0, 1023),
        /// Refuses to run without all that was asked for
        require_realtime: Flag,
    }
}

/// The `scan` section.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct ScanSettings {
    /// The time from one scan to the next.
    pub period: Duration,
    /// The time that computing one scan may take.
    pub budget: Duration,
    /// So many scans in a row over budget abort the machine.
    pub overruns_to_fault: u32,
    /// How late a scan may be before the outputs are made safe.
    pub watchdog: Duration,
    /// The SCHED_FIFO priority; 0 for ordinary scheduling.
    pub priority: u8,
    /// The CPU to pin the scan to.
    pub cpu: Option<usize>,
    /// Refuse to run without the priority, locked memory and the CPU.
    pub require_realtime: bool,
    /// How early to wake, and then to busy-wait for the deadline.
    pub spin: Duration,
    /// How long an acting state, such as Holding, may keep outputs on.
    pub acting_timeout: Option<Duration>,
}

impl ScanSettings {
    /// The periods that a scan can have.
    pub const PERIODS: std::ops::RangeInclusive<Duration> = SHORTEST_PERIOD..=LONGEST_PERIOD;

    /// What it asks of the scan's thread.
    pub fn schedule(&self) -> Schedule {
        let Self { period, watchdog, priority, cpu, require_realtime, spin, .. } = *self;
        Schedule { period, watchdog, priority, cpu, require_realtime, spin }
    }

    /// One that is wrong counts as the longest, so that the other keys get no faults by it.
    pub(super) fn given_period(scan: &Section<'_>) -> Option<Duration> {
        scan.get(SCAN.period).map(|_| scan.read(SCAN.period).unwrap_or(LONGEST_PERIOD))
    }

    pub(super) fn read(scan: Option<&Section<'_>>, period: Duration) -> Self {
        let time = |key| scan?.read(key);
        Self {
            period,
            budget: time(SCAN.budget.at_most(period)).unwrap_or(period / 2),
            overruns_to_fault: scan.and_then(|scan| scan.read(SCAN.overruns_to_fault)).unwrap_or(5),
            watchdog: time(SCAN.watchdog.at_least(2 * period))
                .unwrap_or((5 * period).max(Duration::from_secs(1))),
            priority: scan.and_then(|scan| scan.read(SCAN.priority)).unwrap_or(50),
            spin: time(SCAN.spin.at_most(period / 2)).unwrap_or_default(),
            acting_timeout: time(SCAN.acting_timeout.at_least(2 * period)),
            cpu: scan.and_then(|scan| scan.read(SCAN.cpu)).map(usize::from),
            require_realtime: scan
                .and_then(|scan| scan.read(SCAN.require_realtime))
                .unwrap_or(false),
        }
    }
}
