//! What a machine's files ask of its scan, as plain values: the engine knows no file.

use std::time::Duration;

use crate::values::{Field, InputTable, IntegerType, Storage, Table};

/// What the I/O map and the machine file say about supervision.
#[derive(Debug, Clone)]
pub struct Supervision {
    /// For each input, the silence after which it is lost; `None` if it is not mapped.
    /// Entries past the program's inputs watch a link, and the program does not see them.
    pub lost_after: Vec<Option<Duration>>,
    /// The inputs whose loss is only a warning.
    pub dispensable: Vec<usize>,
    /// For each output, its safe value.
    pub safe: Table,
    /// The time that computing one scan may take.
    pub scan_budget: Duration,
    /// So many scans in a row over budget abort the machine.
    pub overruns_to_fault: u32,
    /// How long an acting state may keep outputs on; `None` leaves it to the runtime.
    pub acting_timeout: Option<Duration>,
}

impl Supervision {
    /// The row in which a link's driver reports.
    pub const LINK: Storage = Storage::Integer(IntegerType::Byte);

    /// An image for a program with these inputs, and for the links after them.
    pub fn input_table(&self, inputs: &[Field]) -> InputTable {
        let rows = inputs.iter().map(Field::storage).chain(std::iter::repeat(Self::LINK));
        InputTable::new(Table::new(rows.take(self.lost_after.len())))
    }

    /// With no limit on a scan's time, and no input that can be done without.
    pub fn new(lost_after: Vec<Option<Duration>>, safe: Table) -> Self {
        Self {
            lost_after,
            dispensable: Vec::new(),
            safe,
            scan_budget: Duration::MAX,
            overruns_to_fault: u32::MAX,
            acting_timeout: None,
        }
    }
}

/// How a machine's scan is scheduled.
#[derive(Debug, Clone)]
pub struct Schedule {
    /// The scan period, in machine time.
    pub period: Duration,
    /// How late a scan may be before the watchdog puts the outputs safe.
    pub watchdog: Duration,
    /// The SCHED_FIFO priority to ask for; 0 for ordinary scheduling.
    pub priority: u8,
    /// The CPU to pin the scan to.
    pub cpu: Option<usize>,
    /// Refuse to run without all that was asked for.
    pub require_realtime: bool,
    /// How early to wake, and then to busy-wait for the deadline.
    pub spin: Duration,
}

impl Schedule {
    /// Under ordinary scheduling.
    pub fn new(period: Duration, watchdog: Duration) -> Self {
        Self {
            period,
            watchdog,
            priority: 0,
            cpu: None,
            require_realtime: false,
            spin: Duration::ZERO,
        }
    }
}

/// A change of `signal` waits until `reading` has been read after it. Both are inputs' indices.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Announcement {
    /// The flag, counter, id or quantity.
    pub signal: usize,
    /// What it announces.
    pub reading: usize,
}
