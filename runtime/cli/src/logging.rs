//! Diagnostics through `tracing`: text or JSON on standard error, or journald's fields.
//!
//! A thread of its own writes them, through a queue that drops lines when it is full and then says
//! how many. So a reader that stalls cannot stall a driver or the journal.

mod journald;

use std::io::{self, IsTerminal, Write, stderr};
use std::sync::{Arc, OnceLock};

use tracing_appender::non_blocking::{ErrorCounter, NonBlocking, NonBlockingBuilder, WorkerGuard};
use tracing_subscriber::prelude::*;
use tracing_subscriber::{EnvFilter, fmt};

use crate::arguments::LogFormat;

const QUEUED_LINES: usize = 4096;

/// The queue's far end.
struct Sink<W> {
    out: W,
    dropped: Arc<OnceLock<ErrorCounter>>,
    told: usize,
}

impl<W: Write> Write for Sink<W> {
    fn write(&mut self, line: &[u8]) -> io::Result<usize> {
        self.out.write(line)
    }

    /// Called whenever the queue has run empty, so there is room for the warning.
    fn flush(&mut self) -> io::Result<()> {
        let dropped = self.dropped.get().map_or(0, ErrorCounter::dropped_lines);
        let lines = dropped - std::mem::replace(&mut self.told, dropped);
        if lines > 0 {
            tracing::warn!(lines, "log lines were dropped; the feeds have every record and event");
        }
        self.out.flush()
    }
}

fn queue(out: impl Write + Send + 'static) -> (NonBlocking, WorkerGuard) {
    let dropped = Arc::new(OnceLock::new());
    let sink = Sink { out, dropped: dropped.clone(), told: 0 };
    let (queue, guard) =
        NonBlockingBuilder::default().buffered_lines_limit(QUEUED_LINES).finish(sink);
    dropped.get_or_init(|| queue.error_counter());
    (queue, guard)
}

/// Dropping the result writes out what is still queued.
pub(crate) fn start(format: LogFormat, default_level: &str) -> WorkerGuard {
    let filter =
        EnvFilter::try_from_env("TAKT_LOG").unwrap_or_else(|_| EnvFilter::new(default_level));
    let journal = matches!(format, LogFormat::Journald).then(journald::Socket::connect);
    let journal = journal.and_then(|it| {
        it.inspect_err(|cause| {
            crate::output::complain(format!(
                "warning: cannot reach journald, so the log is text: {cause}"
            ))
        })
        .ok()
    });
    let (layer, guard) = if let Some(socket) = journal {
        let (queue, guard) = queue(socket);
        (journald::Fields(queue).boxed(), guard)
    } else {
        let (queue, guard) = queue(stderr());
        let lines =
            fmt::layer().with_target(false).with_ansi(stderr().is_terminal()).with_writer(queue);
        (
            if matches!(format, LogFormat::Json) {
                lines.json().flatten_event(true).boxed()
            } else {
                lines.boxed()
            },
            guard,
        )
    };
    // A program that embeds Takt may have a subscriber of its own already.
    let _ = tracing_subscriber::registry().with(layer).with(filter).try_init();
    guard
}
