//! The values of a program's variables, live or in one scan of a flight recording.
//!
//! Reading waits for a scan or runs a replay, so call it where blocking is allowed.

use std::ops::Range;
use std::time::Duration;

use serde_json::{Map, Value, json};
use takt_core::State;
use takt_core::runtime::{DrawnBody, WatchedVariable};
use takt_engine::MOST_WATCHED_BYTES;
use takt_engine::recorder::Recording;

use crate::catalogue::{Catalogue, signal_bytes};
use crate::panel::{Denial, Panel};

/// Of one reply.
const MOST_ROWS: usize = 1000;
const MOST_SKIPPED: usize = 100_000;

/// Which scan to read.
pub(crate) enum Source {
    Live,
    /// Counted from 1; the last if there is no number.
    Recorded(Box<Recording>, Option<u64>),
}

/// Which variables to list.
#[derive(Default)]
pub(crate) struct Selection {
    /// Variables, their parts, or instances. Without any, all that hold `contains`.
    pub(crate) names: Vec<String>,
    pub(crate) contains: String,
    pub(crate) skip: usize,
    pub(crate) limit: Option<usize>,
}

/// One scan's values.
struct Reading {
    scan: u64,
    /// Those of a recording.
    scans: Option<u64>,
    now: Duration,
    state: State,
    bytes: Vec<u8>,
}

impl Reading {
    fn with(&self, key: &str, values: Value) -> Value {
        json!({ "scan": self.scan, "scans": self.scans, "time_s": self.now.as_secs_f64(), "state": self.state.name(), key: values })
    }

    /// A real is in the unit that it is shown in. Both are null while it is unknown.
    fn value(&self, variable: &WatchedVariable) -> Value {
        let value = match variable.value(&self.bytes) {
            Some(takt_core::Value::Real(si)) if variable.is_in_si => {
                json!(takt_core::units::round_to_digits(variable.unit.express(si), 12))
            }
            _ => json!(variable.bytes(&self.bytes).map(|bytes| variable.data_type.json(bytes))),
        };
        json!({ "value": value, "text": variable.show(&self.bytes) })
    }
}

/// Gives the spans that `variables` lie in, and moves each to where it lies in their copy.
fn gather(variables: &mut [WatchedVariable]) -> Vec<Range<usize>> {
    let (mut spans, mut copied) = (Vec::new(), 0);
    let mut place = |offset: &mut usize, size| {
        spans.push(*offset..*offset + size);
        (*offset, copied) = (copied, copied + size);
    };
    for variable in variables {
        place(&mut variable.offset, variable.data_type.size());
        variable.known_flag.iter_mut().for_each(|flag| place(flag, 1));
    }
    spans
}

/// As many of `variables` as one scan copies.
fn fitting(variables: &[WatchedVariable]) -> usize {
    let mut size = 0;
    let fit = variables.iter().take_while(|variable| {
        size += variable.data_type.size() + 1;
        size <= MOST_WATCHED_BYTES
    });
    fit.count()
}

impl Panel {
    fn catalogue(&self) -> &Catalogue {
        self.catalogue.get_or_init(|| Catalogue::of(&self.blueprint))
    }

    fn read(&self, variables: &mut [WatchedVariable], source: &Source) -> Result<Reading, Denial> {
        let (blueprint, has_variables) = (&self.blueprint, !self.blueprint.variables.is_empty());
        match source {
            Source::Live if has_variables => {
                let no_scan =
                    || Denial { number: Denial::BUSY, text: "the machine does not scan".into() };
                let watched = self.machine.watch(gather(variables)).ok_or_else(no_scan)?;
                Ok(Reading {
                    scan: watched.scan,
                    scans: None,
                    now: watched.now,
                    state: watched.state,
                    bytes: watched.bytes,
                })
            }
            Source::Live => Ok(self.machine.with_status(|status| {
                let bytes =
                    signal_bytes(blueprint, &status.inputs, [&status.outputs, &status.retained]);
                Reading {
                    scan: status.scans,
                    scans: None,
                    now: status.now,
                    state: status.state,
                    bytes,
                }
            })),
            Source::Recorded(recording, scan) => {
                let replayed = recording
                    .replay_to(blueprint, scan.unwrap_or(u64::MAX))
                    .map_err(Denial::invalid)?;
                let (controller, context) = (&replayed.controller, replayed.controller.context());
                let bytes = match has_variables {
                    true => controller.variables().into(),
                    false => signal_bytes(
                        blueprint,
                        controller.inputs(),
                        [controller.outputs(), controller.retained()],
                    ),
                };
                Ok(Reading {
                    scan: replayed.scan,
                    scans: Some(replayed.scans),
                    now: context.now(),
                    state: context.state,
                    bytes,
                })
            }
        }
    }

    /// The watch table. Its values are all of one scan.
    pub(crate) fn variables(
        &self,
        selection: &Selection,
        source: &Source,
    ) -> Result<Value, Denial> {
        let (skip, limit) = (selection.skip, selection.limit.unwrap_or(MOST_ROWS));
        if skip > MOST_SKIPPED || limit > MOST_ROWS || selection.names.len() > MOST_ROWS {
            return Err(Denial::invalid(format!(
                "at most {MOST_ROWS} variables can be read at once, after at most {MOST_SKIPPED} others"
            )));
        }
        let (catalogue, wanted) = (self.catalogue(), skip + limit + 1);
        let mut found = Vec::new();
        for name in &selection.names {
            found.extend(
                catalogue
                    .named(name, wanted.saturating_sub(found.len()).max(1))
                    .map_err(Denial::invalid)?,
            );
        }
        if selection.names.is_empty() {
            found.extend(catalogue.containing(&selection.contains).take(wanted));
        }
        let found = found.get_mut(skip..).unwrap_or_default();
        let (count, all) = (fitting(found).min(limit), found.len());
        let reading = self.read(&mut found[..count], source)?;
        let rows = found[..count].iter().map(|variable| {
            let mut row = json!({
                "path": variable.path, "type": variable.data_type.to_string(), "unit": variable.unit.to_string(),
                "address": variable.address, "doc": variable.doc,
            });
            reading.value(variable).as_object().into_iter().flatten().for_each(|(key, value)| row[key] = value.clone());
            row
        });
        let mut table = reading.with("variables", rows.collect());
        table["more"] = json!(count < all);
        Ok(table)
    }

    /// The values that a body's drawing shows for one instance, by the names that it has for them.
    pub(crate) fn body_values(
        &self,
        body: &DrawnBody,
        instance: Option<&str>,
        source: &Source,
    ) -> Result<Value, Denial> {
        let instances = body.instances.iter().map(String::as_str);
        let index =
            instance.map(|name| crate::action::find("instance", name, instances)).transpose()?;
        let instance = body.instances.get(index.unwrap_or(0));
        let own = instance.iter().flat_map(|instance| {
            body.own_variables.iter().map(move |name| (name, format!("{instance}.{name}")))
        });
        let paths = own.chain(body.global_variables.iter().map(|name| (name, name.clone())));
        let (names, mut variables): (Vec<_>, Vec<_>) =
            paths.filter_map(|(name, path)| Some((name, self.catalogue().at(&path)?))).unzip();
        variables.truncate(fitting(&variables));
        let reading = self.read(&mut variables, source)?;
        let values = names
            .into_iter()
            .zip(&variables)
            .map(|(name, variable)| (name.clone(), reading.value(variable)));
        Ok(reading.with("values", values.collect::<Map<_, _>>().into()))
    }
}
