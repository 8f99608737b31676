//! What a recording holds of each scan: only what has changed, in postcard's encoding.
//!
//! That encoding is positional. Within one format version, variants and nothing else may be added, at the end.

use std::borrow::Cow;
use std::time::Duration;

use serde::{Deserialize, Serialize};
use takt_core::runtime::{Request, Signal, Table};
use takt_core::{Command, Counts, Mode, OwnedValue, Quality, Setup, State, Value};

use crate::controller::RaisedAlarms;

#[derive(Debug, Serialize, Deserialize)]
pub(super) enum Entry<'a> {
    /// Begins a scan, so many nanoseconds after the one before.
    Scan(u64),
    /// Of an input whose value an `f64` holds.
    Input(usize, f64, Quality),
    /// From this input up to the next such entry's, the age in nanoseconds.
    Ages(usize, u64),
    Conditions(Conditions),
    Request(RecordedRequest<'a>),
    /// The scan has ended. What follows is its outcome.
    Ended,
    Output(usize, f64),
    State(State, Mode),
    Step(u16, bool),
    Alarm(u16, bool),
    /// The controller before the next scan: its time, its setup, one that waits, and the rest.
    Snapshot(Duration, Values<'a>, Option<Values<'a>>, &'a [u8]),
    /// Whether an event that the scan waits for is not on disk.
    JournalBehind(bool),
    /// The alarms that are raised from outside the scan, from this one on.
    Raised(RaisedAlarms),
    /// As `Input` and `Output`, for text and long integers.
    ExactInput(usize, #[serde(borrow)] Value<'a>, Quality),
    ExactOutput(usize, #[serde(borrow)] Value<'a>),
    /// Such a value of a setup in the `Snapshot` or `Request` before.
    ExactSetting(SetupRole, #[serde(borrow)] ExactSetting<'a>),
}

impl<'a> Entry<'a> {
    pub(super) fn input(index: usize, value: Value<'a>, quality: Quality) -> Self {
        match value.is_real() {
            true => Self::Input(index, value.number(), quality),
            false => Self::ExactInput(index, value, quality),
        }
    }

    pub(super) fn output(index: usize, value: Value<'a>) -> Self {
        if value.is_real() {
            Self::Output(index, value.number())
        } else {
            Self::ExactOutput(index, value)
        }
    }

    /// What the [`Values`] of `setup` lack.
    pub(super) fn exact_settings(role: SetupRole, setup: &'a Setup) -> impl Iterator<Item = Self> {
        let of = move |is_setpoint, table: &'a Table| {
            let exact = table.iter().enumerate().filter(|(_, value)| !value.is_real());
            exact.map(move |(index, value)| {
                Self::ExactSetting(role, ExactSetting { is_setpoint, index, value })
            })
        };
        of(false, setup.machine()).chain(of(true, setup.setpoints()))
    }
}

#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub(super) enum SetupRole {
    InEffect,
    Pending,
    RecordedRequest,
}

/// A setpoint or a machine datum.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub(super) struct ExactSetting<'a> {
    pub(super) is_setpoint: bool,
    pub(super) index: usize,
    #[serde(borrow)]
    pub(super) value: Value<'a>,
}

/// The slow-moving part of a [`Tick`](crate::Tick).
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Conditions {
    pub(super) stored: Counts,
    pub(super) journal_failing: bool,
    pub(super) drift: bool,
    pub(super) backlog: bool,
    pub(super) was_slow: bool,
    pub(super) watchdog_fired: bool,
}

/// A setup.
#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Values<'a> {
    pub(super) recipe: &'a str,
    pub(super) batch: &'a str,
    pub(super) takt: Option<Duration>,
    pub(super) machine: Cow<'a, [f64]>,
    pub(super) setpoints: Cow<'a, [f64]>,
    /// Gathered from the entries that follow.
    #[serde(skip)]
    pub(super) exact: Vec<ExactSetting<'a>>,
}

impl<'a> Values<'a> {
    pub(super) fn of(setup: &'a Setup) -> Self {
        let draft = setup.draft();
        Self {
            recipe: &draft.recipe,
            batch: &draft.batch,
            takt: draft.takt,
            machine: Cow::Borrowed(&draft.machine),
            setpoints: Cow::Borrowed(&draft.setpoints),
            exact: Vec::new(),
        }
    }
}

/// A [`Request`].
#[derive(Debug, Serialize, Deserialize)]
pub(super) enum RecordedRequest<'a> {
    Command(Command),
    Mode(Mode),
    Acknowledge,
    Jog(usize, bool),
    Press(u16),
    Setup(#[serde(borrow)] Values<'a>),
    Force(Signal, Option<f64>, Duration),
    ExactForce(Signal, #[serde(borrow)] Value<'a>, Duration),
}

impl<'a> RecordedRequest<'a> {
    pub(super) fn of(request: &'a Request) -> Option<Self> {
        Some(match *request {
            Request::Command(command) => Self::Command(command),
            Request::Mode(mode) => Self::Mode(mode),
            Request::Acknowledge => Self::Acknowledge,
            Request::Jog { output, on } => Self::Jog(output, on),
            Request::Press(button) => Self::Press(button),
            Request::Setup(ref setup) => Self::Setup(Values::of(setup)),
            Request::Force { signal, ref value, lasts } => {
                match value.as_ref().map(OwnedValue::get) {
                    Some(exact) if !exact.is_real() => Self::ExactForce(signal, exact, lasts),
                    number => Self::Force(signal, number.map(Value::number), lasts),
                }
            }
            _ => return None,
        })
    }
}

/// Ends at the first fault, which it gives.
pub(super) fn entries(
    mut bytes: &[u8],
) -> impl Iterator<Item = Result<Entry<'_>, postcard::Error>> {
    std::iter::from_fn(move || {
        let taken =
            (!bytes.is_empty()).then(|| postcard::take_from_bytes(std::mem::take(&mut bytes)))?;
        Some(taken.map(|(entry, rest)| {
            bytes = rest;
            entry
        }))
    })
}
