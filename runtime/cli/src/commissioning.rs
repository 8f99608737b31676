//! `takt io`.

use std::collections::HashMap;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use serde_json::{Map, Value, json};
use takt_config::io_map::{Point, Wiring};
use takt_config::{Diagnostic, Diagnostics, suggest};
use takt_core::runtime::OwnedSample;
use takt_core::{OwnedValue, Quality};
use takt_daemon::safe_maps;
use takt_io::Links;
use takt_io::commissioning::{Claim, Probe, ProbeError};
use tokio::task::JoinSet;

use crate::arguments::Io;
use crate::executor::runtime;
use crate::outcome::Outcome;
use crate::output::print;
use crate::table::{aligned, plain};
use crate::termination::Termination;

const COLUMNS: [&str; 6] = ["value", "unit", "quality", "raw", "device", "address"];
const WATCH_PERIOD: Duration = Duration::from_millis(50);

pub(crate) fn run(action: &Io) -> Outcome {
    let probes = |wiring: &Wiring| {
        let mut links = Links::default();
        wiring.devices.iter().map(|it| Probe::new(it, &mut links)).collect::<Vec<_>>()
    };
    runtime()?.block_on(async {
        match action {
            Io::Read { map, json } => read(&mut probes(&Wiring::load(map)?), *json).await,
            Io::Watch { map } => watch(&mut probes(&Wiring::load(map)?)).await,
            Io::Write { map, values } => {
                let wiring = Wiring::load(map)?;
                let _claim = Claim::on(&wiring.devices)?;
                write(&mut probes(&wiring), values).await
            }
            Io::Safe { map: Some(map), .. } => make_safe(std::slice::from_ref(map)).await,
            Io::Safe { state, .. } => match safe_maps::stored(&state.state_dir)? {
                maps if maps.is_empty() => {
                    Err(Diagnostic::new("no daemon has driven devices from this state folder")
                        .help("name an I/O map")
                        .into())
                }
                maps => make_safe(&maps).await,
            },
        }
    })
}

/// All devices at once, so that a dead one keeps no other waiting; one that is claimed or badly mapped stops no other.
async fn make_safe(maps: &[PathBuf]) -> Outcome {
    let (mut faults, mut links, mut writes) =
        (Diagnostics::default(), Links::default(), JoinSet::new());
    let devices: Vec<_> = maps
        .iter()
        .filter_map(|it| faults.collect(Wiring::load(it)))
        .flat_map(|it| it.devices)
        .collect();
    let (mut claims, mut claimed) = (Vec::new(), HashMap::new());
    devices.iter().for_each(|it| claimed.entry(it.whereabouts()).or_insert_with(Vec::new).push(it));
    claimed.retain(|_, devices| {
        let claim =
            Claim::on(devices.iter().copied()).map_err(|cause| Diagnostic::new(cause).into());
        faults.collect(claim).map(|it| claims.push(it)).is_some()
    });
    for device in claimed.into_values().flatten() {
        let mut probe = Probe::new(device, &mut links);
        writes.spawn(async move { probe.make_safe().await });
    }
    faults
        .0
        .extend(writes.join_all().await.into_iter().filter_map(Result::err).map(Diagnostic::new));
    Ok(faults.or(())?)
}

fn describe(device: &str, point: &Point, words: Result<Vec<u16>, ProbeError>) -> Value {
    let (encoding, raw) = (&point.encoding, words.as_deref().ok().filter(|it| !it.is_empty()));
    let decoded = raw.map(|words| encoding.decode(words).unwrap_or(f64::NAN.into()));
    let sample = decoded.map(|value| OwnedSample::read(value, Duration::ZERO)).unwrap_or_default();
    let value = match sample.value {
        _ if sample.quality != Quality::Good => Value::Null,
        OwnedValue::Real(si) => json!(encoding.unit().express(si)),
        OwnedValue::Text(text) => json!(text.to_string()),
        exact => json!(exact),
    };
    json!({
        "value": value, "quality": sample.quality.name(), "unit": encoding.unit().symbol(), "raw": raw,
        "device": device, "address": point.location.to_string(), "error": words.as_ref().err().map(ToString::to_string),
    })
}

async fn readings(probes: &mut [Probe]) -> Map<String, Value> {
    let mut all = Map::new();
    for probe in probes {
        for (point, words) in probe.read().await {
            all.insert(point.name.clone(), describe(&probe.device.name, &point, words));
        }
    }
    all
}

fn row(name: &str, reading: &Value) -> Vec<String> {
    let cell = |value: &Value| match value {
        Value::Null => "-".into(),
        Value::Array(words) => words
            .iter()
            .filter_map(Value::as_u64)
            .map(|it| format!("{it:04X}"))
            .collect::<Vec<_>>()
            .join(" "),
        other => plain(other),
    };
    let cells =
        std::iter::once(name.into()).chain(COLUMNS.iter().map(|column| cell(&reading[column])));
    cells.map(|cell: String| cell.replace(char::is_control, " ")).collect()
}

fn print_statistics(probes: &[Probe]) -> std::io::Result<()> {
    probes.iter().try_for_each(|Probe { device, statistics, .. }| {
        let (requests, failures) = (statistics.requests, statistics.failures);
        print(format!(
            "{}: {requests} requests, {failures} failed, slowest {:.1?}",
            device.name, statistics.slowest
        ))
    })
}

async fn read(probes: &mut [Probe], json: bool) -> Outcome {
    let readings = readings(probes).await;
    if json {
        print(json!(readings))?;
    } else {
        let header = std::iter::once("point").chain(COLUMNS).map(String::from).collect();
        let rows: Vec<_> = std::iter::once(header)
            .chain(readings.iter().map(|(name, it)| row(name, it)))
            .collect();
        print(aligned(&rows) + "\n")?;
        print_statistics(probes)?;
    }
    let mut errors: Vec<_> = readings.values().filter_map(|it| it["error"].as_str()).collect();
    errors.sort_unstable();
    errors.dedup();
    Ok(Diagnostics(errors.into_iter().map(Diagnostic::new).collect()).or(())?)
}

async fn watch(probes: &mut [Probe]) -> Outcome {
    let (mut termination, start, mut known) =
        (Termination::listen()?, Instant::now(), HashMap::new());
    loop {
        for (name, reading) in readings(probes).await {
            if known.get(&name) != Some(&reading) {
                let error = reading["error"].as_str().unwrap_or_default();
                crate::output::stream(
                    format!(
                        "{:9.3}  {}  {error}",
                        start.elapsed().as_secs_f64(),
                        row(&name, &reading).join("  ")
                    )
                    .trim_end(),
                )?;
                known.insert(name, reading);
            }
        }
        if tokio::time::timeout(WATCH_PERIOD, termination.arrives()).await.is_ok() {
            return Ok(print_statistics(probes)?);
        }
    }
}

/// Writes nothing unless every name and value is good.
async fn write(probes: &mut [Probe], values: &[(String, String)]) -> Outcome {
    let outputs = || {
        probes.iter().enumerate().flat_map(|(index, probe)| {
            probe.device.outputs.iter().enumerate().map(move |(output, it)| ((index, output), it))
        })
    };
    let writes = values.iter().map(|(name, text)| {
        let unknown = || {
            Diagnostic::new(format!("unknown output `{name}`"))
                .help(suggest(name, outputs().map(|(_, point)| &point.name)))
        };
        let (index, point) =
            outputs().find(|(_, point)| point.name == *name).ok_or_else(unknown)?;
        let value =
            point.parse(text).map_err(|cause| Diagnostic::new(format!("{name}: {cause}")))?;
        Ok((index, value))
    });
    for ((index, output), value) in writes.collect::<Result<Vec<_>, Diagnostic>>()? {
        probes[index].write(output, value.get()).await.map_err(Diagnostic::new)?;
    }
    Ok(())
}
