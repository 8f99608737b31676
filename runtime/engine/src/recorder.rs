//! The flight recorder: a machine's last minute, as all that its scans were given and gave.

mod entry;
mod recording;
mod replay;
mod tap;
mod trace;

use std::collections::VecDeque;
use std::io::Read;
use std::time::Duration;

use crate::controller::Controller;
pub use recording::{Declared, Recording, RecordingError};
pub use replay::{Difference, Replayed};
pub use tap::Tap;
use tap::{HEAD, kind};
pub use trace::{Change, Trace};

/// The most that a machine keeps, however short a time that is.
const MOST_BYTES: usize = 4 << 20;

/// Why a scan thinks that its recording is worth keeping.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Trigger {
    /// A NOK part has gone on record.
    Nok,
    /// An alarm has halted the machine.
    Fault,
}

/// Keeps what a [`Tap`] sends, outside the scan. Call [`collect`](Self::collect) every 50 ms or so.
pub struct Recorder {
    ring: rtrb::Consumer<u8>,
    length: Duration,
    blank: Recording,
    /// Each with the machine time at which it begins.
    segments: VecDeque<(Duration, Vec<u8>)>,
    /// What a scan was given that has not ended yet.
    open_scan: Vec<u8>,
}

impl Recorder {
    /// For the last `length` of a controller that has not scanned yet.
    pub fn new(machine: &str, controller: &Controller, length: Duration) -> (Self, Tap) {
        let (tap, ring) = Tap::new(controller);
        (
            Self {
                ring,
                length,
                blank: Recording::blank(machine, controller),
                segments: VecDeque::new(),
                open_scan: Vec::new(),
            },
            tap,
        )
    }

    /// Takes what the scan has sent, and gives the gravest trigger among it.
    pub fn collect(&mut self) -> Option<Trigger> {
        let (mut head, mut trigger) = ([0; HEAD], None);
        while self.ring.read_exact(&mut head).is_ok() {
            let [kind, length @ ..] = head;
            let mut message = vec![0; u32::from_le_bytes(length) as usize];
            // A message is in the ring whole, or not at all.
            let _ = self.ring.read_exact(&mut message);
            match kind {
                kind::FAULT => trigger = Some(Trigger::Fault),
                kind::NOK => trigger = trigger.max(Some(Trigger::Nok)),
                kind::SCAN_BEGUN => self.open_scan = message,
                kind::SCAN_ENDED => {
                    let given = std::mem::take(&mut self.open_scan);
                    if let Some((_, segment)) = self.segments.back_mut() {
                        segment.extend(given.iter().chain(&message));
                    }
                }
                _ => self.begin_segment(message, kind == kind::SEGMENT_AFTER_GAP),
            }
        }
        let newest = self.segments.back().map_or(Duration::ZERO, |(began, _)| *began);
        let is_too_large = |segments: &VecDeque<(_, Vec<u8>)>| {
            segments.iter().map(|(_, bytes)| bytes.len()).sum::<usize>() > MOST_BYTES
        };
        while self.segments.get(1).is_some_and(|(began, _)| {
            *began + self.length <= newest || is_too_large(&self.segments)
        }) {
            self.segments.pop_front();
        }
        trigger
    }

    fn begin_segment(&mut self, entries: Vec<u8>, after_gap: bool) {
        if after_gap {
            self.segments.clear();
            self.open_scan.clear();
        }
        if let Some((_, ended)) = self.segments.back_mut() {
            ended.shrink_to_fit();
        }
        let began = match entry::entries(&entries).next() {
            Some(Ok(entry::Entry::Snapshot(time, ..))) => time,
            _ => Duration::ZERO,
        };
        self.segments.push_back((began, entries));
    }

    /// Every whole scan that it has collected.
    pub fn recording(&self) -> Recording {
        let mut recording = self.blank.clone();
        self.segments.iter().for_each(|(_, segment)| recording.entries.extend(segment));
        recording
    }

    /// For a program that hangs or has panicked: also the scan that has not ended.
    pub fn recording_of_failure(&self) -> Recording {
        let mut recording = self.recording();
        recording.entries.extend(&self.open_scan);
        recording.failed = !self.open_scan.is_empty();
        recording
    }
}
