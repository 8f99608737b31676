//! Diagnostics through `tracing`: text or JSON on standard error, or journald's fields.
//!
//! Standard error is written by a thread of its own, through a queue that drops lines when it is
//! full, so a reader that stalls cannot stall a driver or the journal.

use std::io::{IsTerminal, stderr};

use tracing_appender::non_blocking::{NonBlockingBuilder, WorkerGuard};
use tracing_subscriber::prelude::*;
use tracing_subscriber::{EnvFilter, fmt};

use crate::arguments::LogFormat;

const QUEUED_LINES: usize = 4096;

/// Dropping the result writes out what is still queued.
pub(crate) fn start(format: LogFormat, default_level: &str) -> WorkerGuard {
    let filter =
        EnvFilter::try_from_env("TAKT_LOG").unwrap_or_else(|_| EnvFilter::new(default_level));
    let (queue, guard) =
        NonBlockingBuilder::default().buffered_lines_limit(QUEUED_LINES).finish(stderr());
    let lines =
        fmt::layer().with_target(false).with_ansi(stderr().is_terminal()).with_writer(queue);
    let layer = match format {
        LogFormat::Text => lines.boxed(),
        LogFormat::Json => lines.json().flatten_event(true).boxed(),
        LogFormat::Journald => match tracing_journald::layer() {
            Ok(journald) => journald.with_field_prefix(Some("TAKT".into())).boxed(),
            Err(cause) => {
                eprintln!("warning: cannot reach journald, so the log is text: {cause}");
                lines.boxed()
            }
        },
    };
    // A program that embeds Takt may have a subscriber of its own already.
    let _ = tracing_subscriber::registry().with(layer).with(filter).try_init();
    guard
}
