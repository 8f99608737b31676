//! The terminals between a plant and the devices that a twin stands in for.

use std::sync::{Mutex, MutexGuard, PoisonError};

use takt_config::io_map::{Point, Wiring};
use takt_core::{Quality, Sample};

/// What the plant's sensors show and what its actuators are given, in the program's order.
pub(crate) struct Signals {
    pub(crate) inputs: Vec<Sample>,
    pub(crate) outputs: Vec<f64>,
}

impl Signals {
    /// With every output safe.
    pub(crate) fn of(wiring: &Wiring) -> Self {
        let inputs = vec![Sample::default(); wiring.lost_after.len()];
        Self { inputs, outputs: wiring.safe.clone() }
    }

    /// What an input's sensor shows; not a number if it has failed.
    pub(crate) fn reading(&self, input: &Point) -> f64 {
        let sample = input.signal.map(|signal| self.inputs[signal]);
        sample.filter(|it| it.quality == Quality::Good).map_or(f64::NAN, |it| it.value)
    }

    pub(crate) fn drive(&mut self, output: &Point, words: &[u16]) {
        if let Some(signal) = output.signal {
            self.outputs[signal] = output.encoding.decode(words);
        }
    }
}

/// Gives devices the signals as they are at this moment.
pub(crate) trait SignalSource: Send + Sync + 'static {
    fn with_signals<T>(&self, access: impl FnOnce(&mut Signals) -> T) -> T;
}

/// For a plant that its owner moves.
impl SignalSource for Mutex<Signals> {
    fn with_signals<T>(&self, access: impl FnOnce(&mut Signals) -> T) -> T {
        access(&mut lock(self))
    }
}

pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
