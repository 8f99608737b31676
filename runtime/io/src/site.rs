//! Signals between the machines of one daemon.
//!
//! A machine's driver writes and reads all of its signals at once, so they belong together as one
//! device's do. The scans never take this lock.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use takt_config::io_map::{Device, Location, Point, SiteSignal};

use crate::words::{Words, safe_words};

/// The latest value of each signal, by name.
pub(crate) type SiteSignals = Arc<Mutex<HashMap<String, (SiteSignal, Words)>>>;

/// A reload has replaced one end of a signal, and not yet the other.
#[derive(Debug, Clone, thiserror::Error)]
#[error("no running machine writes the site's signal `{0}` as this one reads it")]
pub(crate) struct NoWriter(String);

pub(crate) struct SiteClient {
    signals: SiteSignals,
    inputs: Vec<SiteSignal>,
    outputs: Vec<SiteSignal>,
}

fn signals_of(points: &[Point]) -> Vec<SiteSignal> {
    let signal = |point: &Point| match &point.location {
        Location::Site(signal) => Some(signal.clone()),
        _ => None,
    };
    points.iter().filter_map(signal).collect()
}

impl SiteClient {
    /// Its outputs have their safe values at once, so that no reader waits for its first scan.
    pub(crate) fn new(device: &Device, signals: SiteSignals) -> Self {
        let client = Self {
            signals,
            inputs: signals_of(&device.inputs),
            outputs: signals_of(&device.outputs),
        };
        client.write(&safe_words(&device.outputs));
        client
    }

    fn lock(&self) -> MutexGuard<'_, HashMap<String, (SiteSignal, Words)>> {
        self.signals.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) fn poll(&self) -> Result<Vec<(usize, Words)>, NoWriter> {
        let signals = self.lock();
        let read = |(index, input): (usize, &SiteSignal)| match signals.get(&input.name) {
            Some((written, words)) if written == input => Ok((index, words.clone())),
            _ => Err(NoWriter(input.name.clone())),
        };
        self.inputs.iter().enumerate().map(read).collect()
    }

    pub(crate) fn write(&self, words: &[Words]) {
        let mut signals = self.lock();
        for (output, words) in self.outputs.iter().zip(words) {
            signals.insert(output.name.clone(), (output.clone(), words.clone()));
        }
    }
}
