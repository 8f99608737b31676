//! Lets other threads read a program's variables as one scan left them.
//!
//! A reader sends the scan a list of spans, with room for their bytes, and gets it back filled. So
//! a machine that nobody watches copies nothing, and one that is watched copies after its outputs
//! have gone out, with no lock and no allocation.

use std::ops::Range;
use std::time::{Duration, Instant};

use rtrb::{Consumer, Producer, RingBuffer};
use takt_core::State;

use crate::controller::Controller;

/// The most bytes that a scan copies for a reader.
pub const MOST_WATCHED_BYTES: usize = 256 << 10;
/// Longer than the longest scan period.
const PATIENCE: Duration = Duration::from_secs(3);

/// Some of a program's variables after one scan.
#[derive(Debug)]
#[non_exhaustive]
pub struct Watched {
    /// The scan's number.
    pub scan: u64,
    /// Its machine time.
    pub now: Duration,
    /// The state that it ended in.
    pub state: State,
    /// The bytes of each span, one after another.
    pub bytes: Vec<u8>,
    spans: Vec<Range<usize>>,
}

/// The scan's end.
pub(crate) struct WatchPort {
    asked: Consumer<Watched>,
    answered: Producer<Watched>,
}

/// The readers' end.
pub(crate) struct Watcher {
    asked: Producer<Watched>,
    answered: Consumer<Watched>,
    /// The scan has a list, perhaps of a reader that has given up.
    is_awaiting: bool,
}

pub(crate) fn channel() -> (Watcher, WatchPort) {
    let ((ask, asked), (answer, answered)) = (RingBuffer::new(1), RingBuffer::new(1));
    (Watcher { asked: ask, answered, is_awaiting: false }, WatchPort { asked, answered: answer })
}

impl WatchPort {
    pub(crate) fn serve(&mut self, controller: &Controller, scan: u64) {
        let Ok(mut watched) = self.asked.pop() else { return };
        let (context, mut start) = (controller.context(), 0);
        (watched.scan, watched.now, watched.state) = (scan, context.now(), context.state);
        for span in &watched.spans {
            if let Some(bytes) = controller.variables().get(span.clone()) {
                watched.bytes[start..start + bytes.len()].copy_from_slice(bytes);
            }
            start += span.len();
        }
        // Only one list is ever under way, so there is room.
        let _ = self.answered.push(watched);
    }
}

impl Watcher {
    /// Blocks until the next scan. `None` if none comes, or the spans are too long.
    pub(crate) fn read(&mut self, spans: Vec<Range<usize>>) -> Option<Watched> {
        let size =
            Some(spans.iter().map(Range::len).sum()).filter(|&size| size <= MOST_WATCHED_BYTES)?;
        if self.is_awaiting {
            self.wait()?;
        }
        // Not zeros, whose pages the system would supply only when the scan first writes to them.
        let bytes = vec![u8::MAX; size];
        self.asked
            .push(Watched { scan: 0, now: Duration::ZERO, state: State::Stopped, bytes, spans })
            .ok()?;
        self.is_awaiting = true;
        self.wait()
    }

    fn wait(&mut self) -> Option<Watched> {
        let start = Instant::now();
        while self.answered.is_empty() && start.elapsed() < PATIENCE {
            std::thread::sleep(Duration::from_millis(1));
        }
        let watched = self.answered.pop().ok()?;
        self.is_awaiting = false;
        Some(watched)
    }
}
