//! A recording scan by scan, and the changes in it.

use std::collections::BTreeSet;
use std::time::Duration;

use takt_core::runtime::{Signal, Stamp};
use takt_core::{Mode, Quality, State, Value};

use super::entry::{Conditions, Entry, RecordedRequest, SetupRole, Values, entries};
use super::{Declared, Recording, RecordingError};
use crate::controller::RaisedAlarms;

/// One scan, with all that it was given and gave.
#[derive(Default)]
pub(super) struct Frame<'a> {
    pub(super) now: Duration,
    pub(super) inputs: Vec<(Value<'a>, Stamp)>,
    pub(super) conditions: Conditions,
    pub(super) journal_behind: bool,
    pub(super) raised: RaisedAlarms,
    pub(super) request: Option<RecordedRequest<'a>>,
    /// False for a scan that panicked or hung.
    pub(super) ended: bool,
    pub(super) outputs: Vec<Value<'a>>,
    pub(super) state: Option<(State, Mode)>,
    pub(super) steps: BTreeSet<u16>,
    pub(super) alarms: BTreeSet<u16>,
    /// Taken just before this scan: its setup, one that waits, and the rest.
    pub(super) snapshot: Option<(Values<'a>, Option<Values<'a>>, &'a [u8])>,
}

impl<'a> Frame<'a> {
    fn set_input(&mut self, index: usize, value: Value<'a>, quality: Quality) -> Option<()> {
        let (own, stamp) = self.inputs.get_mut(index)?;
        (*own, stamp.quality) = (value, quality);
        Some(())
    }

    fn setup_mut(&mut self, role: SetupRole) -> Option<&mut Values<'a>> {
        match (role, &mut self.snapshot, &mut self.request) {
            (SetupRole::InEffect, Some((setup, ..)), _)
            | (SetupRole::Pending, Some((_, Some(setup), _)), _)
            | (SetupRole::RecordedRequest, _, Some(RecordedRequest::Setup(setup))) => Some(setup),
            _ => None,
        }
    }
}

impl Recording {
    /// Shows each scan to `visit` for as long as that gives true.
    pub(super) fn walk<'a>(
        &'a self,
        mut visit: impl FnMut(&Frame<'a>) -> Result<bool, RecordingError>,
    ) -> Result<(), RecordingError> {
        let zero = |signal: Option<&Declared>| match signal {
            Some(signal) if signal.is_text => Value::Text(&[]),
            _ => Value::Real(0.0),
        };
        let blank = || Frame {
            inputs: (0..self.lost_after.len())
                .map(|index| (zero(self.inputs.get(index)), Stamp::default()))
                .collect(),
            outputs: self.outputs.iter().map(Some).map(zero).collect(),
            ..Frame::default()
        };
        let (mut frame, mut is_open) = (blank(), false);
        for entry in entries(&self.entries) {
            let entry = entry?;
            if matches!(entry, Entry::Scan(_) | Entry::Snapshot(..)) && std::mem::take(&mut is_open)
            {
                if !visit(&frame)? {
                    return Ok(());
                }
                (frame.request, frame.snapshot, frame.ended) = (None, None, false);
            }
            let toggle = |set: &mut BTreeSet<u16>, number, on| {
                _ = if on { set.insert(number) } else { set.remove(&number) }
            };
            match entry {
                Entry::Snapshot(now, setup, pending, rest) => {
                    frame = Frame { now, snapshot: Some((setup, pending, rest)), ..blank() }
                }
                Entry::Scan(nanos) => {
                    (frame.now, is_open) =
                        (frame.now.saturating_add(Duration::from_nanos(nanos)), true)
                }
                Entry::Ages(from, nanos) => {
                    let at = frame.now.saturating_sub(Duration::from_nanos(nanos));
                    frame.inputs.iter_mut().skip(from).for_each(|(_, stamp)| stamp.at = at);
                }
                Entry::Input(index, value, quality) => {
                    frame.set_input(index, value.into(), quality).ok_or(RecordingError::Damaged)?
                }
                Entry::ExactInput(index, value, quality) => {
                    frame.set_input(index, value, quality).ok_or(RecordingError::Damaged)?
                }
                Entry::ExactSetting(role, setting) => {
                    frame.setup_mut(role).ok_or(RecordingError::Damaged)?.exact.push(setting)
                }
                Entry::Conditions(conditions) => frame.conditions = conditions,
                Entry::JournalBehind(is_behind) => frame.journal_behind = is_behind,
                Entry::Raised(raised) => frame.raised = raised,
                Entry::Request(asked) => frame.request = Some(asked),
                Entry::Ended => frame.ended = true,
                Entry::Output(index, value) => {
                    *frame.outputs.get_mut(index).ok_or(RecordingError::Damaged)? = value.into()
                }
                Entry::ExactOutput(index, value) => {
                    *frame.outputs.get_mut(index).ok_or(RecordingError::Damaged)? = value
                }
                Entry::State(state, mode) => frame.state = Some((state, mode)),
                Entry::Step(number, on) => toggle(&mut frame.steps, number, on),
                Entry::Alarm(number, on) => toggle(&mut frame.alarms, number, on),
            }
        }
        let counts = frame.ended || self.ends_in_failed_scan();
        if is_open && counts { visit(&frame).map(drop) } else { Ok(()) }
    }

    /// Every input, output, step and alarm, with the state and the mode, as it changed.
    pub fn trace(&self) -> Result<Trace<'_>, RecordingError> {
        let declare = |name: String, is_bool| Declared {
            name,
            unit: String::new(),
            is_bool,
            is_text: false,
            is_integer: false,
        };
        let prefixed = |prefix, it: &Declared| Declared {
            name: format!("{prefix}.{}", it.name),
            ..it.clone()
        };
        let signals = (["state", "mode"].into_iter().map(|it| declare(it.into(), false)))
            .chain(self.inputs.iter().map(|it| prefixed("input", it)))
            .chain(self.outputs.iter().map(|it| prefixed("output", it)))
            .chain(self.steps.iter().map(|(_, name)| declare(format!("step.{name}"), true)))
            .chain(self.alarms.iter().map(|(_, name)| declare(format!("alarm.{name}"), true)));
        let mut trace = Trace {
            signals: signals.collect(),
            changes: Vec::new(),
            requests: Vec::new(),
            scans: 0,
            start: Duration::ZERO,
            end: Duration::ZERO,
        };
        let mut known = vec![None; trace.signals.len()];
        self.walk(|frame| {
            let flag = |set: &BTreeSet<u16>, number| Some(Value::Bool(set.contains(number)));
            let packml = [
                frame.state.map(|(state, _)| Value::Integer(state.number().into())),
                frame.state.map(|(_, mode)| Value::Integer(mode.number().into())),
            ];
            let values =
                (packml.into_iter())
                    .chain(
                        frame.inputs.iter().take(self.inputs.len()).map(|&(value, stamp)| {
                            (stamp.quality == Quality::Good).then_some(value)
                        }),
                    )
                    .chain(frame.outputs.iter().copied().map(Some))
                    .chain(self.steps.iter().map(|(number, _)| flag(&frame.steps, number)))
                    .chain(self.alarms.iter().map(|(number, _)| flag(&frame.alarms, number)));
            for (signal, (value, known)) in values.zip(&mut known).enumerate() {
                if known.replace(value) != Some(value) {
                    trace.changes.push(Change { time: frame.now, signal, value });
                }
            }
            trace
                .requests
                .extend(frame.request.as_ref().map(|asked| (frame.now, self.describe(asked))));
            trace.start = if trace.scans == 0 { frame.now } else { trace.start };
            (trace.scans, trace.end) = (trace.scans + 1, frame.now);
            Ok(true)
        })?;
        Ok(trace)
    }

    fn describe(&self, asked: &RecordedRequest<'_>) -> String {
        let name = |list: &[Declared], index: usize| {
            list.get(index).map(|it| it.name.clone()).unwrap_or_default()
        };
        match *asked {
            RecordedRequest::Command(command) => command.name().into(),
            RecordedRequest::Mode(mode) => format!("mode {mode}"),
            RecordedRequest::Acknowledge => "acknowledge".into(),
            RecordedRequest::Jog(output, on) => {
                format!("jog {} {}", name(&self.outputs, output), if on { "on" } else { "off" })
            }
            RecordedRequest::Press(button) => format!("press button {button}"),
            RecordedRequest::Setup(ref values) => format!("set up recipe {}", values.recipe),
            RecordedRequest::Force(Signal::Input(index), ..)
            | RecordedRequest::ExactForce(Signal::Input(index), ..) => {
                format!("force {}", name(&self.inputs, index))
            }
            RecordedRequest::Force(Signal::Output(index), ..)
            | RecordedRequest::ExactForce(Signal::Output(index), ..) => {
                format!("force {}", name(&self.outputs, index))
            }
        }
    }
}

/// What changed in a recording. Its first scan has a change for every signal.
#[derive(Debug)]
#[non_exhaustive]
pub struct Trace<'a> {
    /// `state`, `mode`, then `input.`, `output.`, `step.` and `alarm.` with each name.
    pub signals: Vec<Declared>,
    /// In the order of time.
    pub changes: Vec<Change<'a>>,
    /// What operators asked for, and when.
    pub requests: Vec<(Duration, String)>,
    /// How many scans it has.
    pub scans: u64,
    /// The machine time of the first.
    pub start: Duration,
    /// That of the last.
    pub end: Duration,
}

/// A signal's new value.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Change<'a> {
    /// The machine time.
    pub time: Duration,
    /// An index into [`Trace::signals`].
    pub signal: usize,
    /// In SI units; `None` for an input that is not good.
    pub value: Option<Value<'a>>,
}
