//! Diagnostics through `tracing`: text or JSON on standard error, or journald's fields.

use std::io::{IsTerminal, stderr};

use tracing_subscriber::prelude::*;
use tracing_subscriber::{EnvFilter, fmt};

use crate::arguments::LogFormat;

pub(crate) fn start(format: LogFormat, default_level: &str) {
    let filter =
        EnvFilter::try_from_env("TAKT_LOG").unwrap_or_else(|_| EnvFilter::new(default_level));
    let text = || {
        fmt::layer()
            .with_target(false)
            .with_ansi(stderr().is_terminal())
            .with_writer(stderr)
            .boxed()
    };
    let layer = match format {
        LogFormat::Text => text(),
        LogFormat::Json => fmt::layer().json().flatten_event(true).with_writer(stderr).boxed(),
        LogFormat::Journald => tracing_journald::layer()
            .map(|it| it.with_field_prefix(Some("TAKT".into())).boxed())
            .unwrap_or_else(|cause| {
                eprintln!("warning: cannot reach journald, so the log is text: {cause}");
                text()
            }),
    };
    // A program that embeds Takt may have a subscriber of its own already.
    let _ = tracing_subscriber::registry().with(layer).with(filter).try_init();
}
