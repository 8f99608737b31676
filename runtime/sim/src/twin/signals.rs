//! The terminals between a plant and the devices that a twin stands in for.

use std::sync::{Mutex, MutexGuard, PoisonError};

use takt_config::io_map::{Point, Wiring};
use takt_core::Value;
use takt_core::runtime::{InputTable, Table};

/// What the plant's sensors show and what its actuators are given, in the program's order.
pub(crate) struct Signals {
    pub(crate) inputs: InputTable,
    pub(crate) outputs: Table,
}

impl Signals {
    /// With every output safe.
    pub(crate) fn of(wiring: &Wiring) -> Self {
        let inputs = InputTable::new(wiring.input_rows.clone());
        Self { inputs, outputs: wiring.safe.clone() }
    }

    /// What an input's sensor shows; not a number if it has failed.
    pub(crate) fn reading(&self, input: &Point) -> Value<'_> {
        input.signal.and_then(|signal| self.inputs.good(signal)).unwrap_or(f64::NAN.into())
    }

    /// Words that are no value of the signal leave the actuator as it is.
    pub(crate) fn drive(&mut self, output: &Point, words: &[u16]) {
        if let Some(signal) = output.signal
            && let Ok(value) = output.encoding.decode(words)
        {
            let _ = self.outputs.set(signal, value.get());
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
