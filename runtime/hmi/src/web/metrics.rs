//! What monitoring reads: `/metrics` in Prometheus's text format, and `/healthz`.

use std::sync::Arc;

use axum::Json;
use axum::extract::State;
use axum::http::{StatusCode, header};
use axum::response::IntoResponse;
use serde_json::json;
use takt_core::{Mode, Quality, RuntimeAlarm};
use takt_engine::{Percentiles, Status};
use takt_journal::FeedStatus;

use super::Web;
use crate::panel::Panel;

/// One machine's samples of a metric: a label beside `machine`, if there is one, and the value.
type Samples = Vec<(Option<(&'static str, String)>, f64)>;
type Metric = (&'static str, &'static str, fn(&Panel, &Status) -> Samples);

const METRICS: [Metric; 14] = [
    ("state", "1 for the PackML state that the machine is in.", |_, status| {
        let states = takt_core::State::ALL.iter();
        flags("state", states.map(|&it| (it.name(), it == status.state)))
    }),
    ("mode", "1 for the mode that the machine is in.", |_, status| {
        flags("mode", Mode::ALL.iter().map(|&it| (it.name(), it == status.mode)))
    }),
    ("parts_total", "Parts on record.", |_, status| {
        by("verdict", [("OK", status.counts.ok as f64), ("NOK", status.counts.nok as f64)])
    }),
    ("cycle_seconds", "The latest whole cycle.", |_, it| one(it.cycle_time.as_secs_f64())),
    ("takt_seconds", "The time that the line allows for a cycle.", |_, status| {
        status.setup.draft().takt.map_or(Vec::new(), |takt| one(takt.as_secs_f64()))
    }),
    ("alarm", "1 while the alarm is latched.", |panel, status| {
        let labels = panel.blueprint.alarms.iter().map(|alarm| &alarm.label);
        flags(
            "alarm",
            labels.map(|it| (it.name.as_str(), status.latched_alarms.contains(it.number))),
        )
    }),
    ("forces", "Signals that are forced.", |_, status| one(status.forces.len() as f64)),
    ("device_up", "1 while the device answers.", |panel, status| {
        let links = panel.links(status);
        flags("device", links.map(|(it, link)| (it.name.as_str(), link.quality == Quality::Good)))
    }),
    ("scans_total", "Scans since the start.", |_, status| one(status.scans as f64)),
    ("scan_overruns_total", "Ticks that were skipped.", |panel, _| {
        one(panel.machine.timing().overruns as f64)
    }),
    ("scan_wake_seconds", "From the deadline to waking, since the start.", |panel, _| {
        percentiles(panel.machine.timing().wake)
    }),
    ("scan_execution_seconds", "From waking to published outputs, since the start.", |panel, _| {
        percentiles(panel.machine.timing().execution)
    }),
    ("realtime_priority", "The scan's SCHED_FIFO priority, or 0.", |panel, _| {
        one(panel.machine.realtime().priority.unwrap_or(0).into())
    }),
    ("dropped_events_total", "Events that never reached the journal.", |_, status| {
        one(status.dropped_events as f64)
    }),
];

type FeedMetric = (&'static str, &'static str, fn(&FeedStatus) -> f64);

const FEED_METRICS: [FeedMetric; 2] = [
    ("feed_up", "1 while the feed takes records.", |feed| u8::from(feed.up).into()),
    ("feed_waiting_records", "Parts and events that it has not taken.", |feed| feed.waiting as f64),
];

fn one(value: f64) -> Samples {
    vec![(None, value)]
}

fn by<'a>(label: &'static str, values: impl IntoIterator<Item = (&'a str, f64)>) -> Samples {
    values.into_iter().map(|(name, value)| (Some((label, name.into())), value)).collect()
}

fn flags<'a>(label: &'static str, flags: impl Iterator<Item = (&'a str, bool)>) -> Samples {
    by(label, flags.map(|(name, on)| (name, u8::from(on).into())))
}

fn percentiles(times: Percentiles) -> Samples {
    let points = [("p50", times.p50), ("p99", times.p99), ("max", times.max)];
    by("point", points.map(|(name, time)| (name, time.as_secs_f64())))
}

fn label(name: &str, value: &str) -> String {
    format!("{name}=\"{}\"", value.replace('\\', r"\\").replace('"', "\\\"").replace('\n', r"\n"))
}

pub(super) async fn metrics(State(web): State<Arc<Web>>) -> impl IntoResponse {
    let machines: Vec<_> =
        web.panels.all().into_iter().map(|it| (it.machine.status(), it)).collect();
    let mut text = String::new();
    let mut add = |name: &str, help: &str, samples: &dyn Fn(&Panel, &Status) -> Samples| {
        let kind = if name.ends_with("_total") { "counter" } else { "gauge" };
        text += &format!("# HELP takt_{name} {help}\n# TYPE takt_{name} {kind}\n");
        for (status, panel) in &machines {
            let machine = label("machine", panel.machine.name());
            for (own, value) in samples(panel, status) {
                let own = own.map_or(String::new(), |(name, it)| format!(",{}", label(name, &it)));
                text += &format!("takt_{name}{{{machine}{own}}} {value}\n");
            }
        }
    };
    for (name, help, samples) in METRICS {
        add(name, help, &samples);
    }
    for (name, help, sample) in FEED_METRICS {
        add(name, help, &|panel, _| {
            by("feed", web.panels.feeds(panel).iter().map(|feed| (feed.name, sample(feed))))
        });
    }
    ([(header::CONTENT_TYPE, "text/plain; version=0.0.4; charset=utf-8")], text)
}

/// Healthy while every scan runs, the journal writes and the tokens can be read. An aborted machine
/// is no fault of the daemon, nor is a feed that is down.
pub(super) async fn health(State(web): State<Arc<Web>>) -> impl IntoResponse {
    let panels = web.panels.all();
    let is_active = |alarm: RuntimeAlarm| {
        panels.iter().any(|panel| panel.machine.status().active_alarms.contains(alarm as u16))
    };
    let is_stuck = panels.iter().any(|panel| panel.machine.is_stuck());
    // Anyone may ask, so a cause names no machine and no file's content.
    let faults = [
        (is_stuck || is_active(RuntimeAlarm::Watchdog), "a scan has hung or ended"),
        (is_active(RuntimeAlarm::Panic), "a program has panicked"),
        (is_active(RuntimeAlarm::Journal), "the journal cannot write"),
        (web.tokens.fault().is_some(), "tokens.json cannot be read"),
    ];
    let causes: Vec<_> =
        faults.iter().filter_map(|&(is_so, cause)| is_so.then_some(cause)).collect();
    match causes.is_empty() {
        true => (StatusCode::OK, Json(json!({ "healthy": true }))),
        false => {
            (StatusCode::SERVICE_UNAVAILABLE, Json(json!({ "healthy": false, "causes": causes })))
        }
    }
}
