//! Runs a recording through a program again. Signals and values are matched by name.

use std::sync::Arc;
use std::time::Duration;

use takt_core::runtime::{Memory, Origin, Request, Signal, Table, TimedEvent};
use takt_core::{Blueprint, Draft, Field, OwnedValue, Setup, Value};

use super::entry::{RecordedRequest, Values};
use super::trace::Frame;
use super::{Declared, Recording, RecordingError};
use crate::Supervision;
use crate::controller::{Controller, Tick};

/// The first scan in which a program did not do what was recorded.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Difference {
    /// Counted from 1.
    pub scan: u64,
    /// Its machine time.
    pub time: Duration,
    /// What differs, in words.
    pub what: String,
}

impl std::fmt::Display for Difference {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "scan {} at {:.3} s differs: {}", self.scan, self.time.as_secs_f64(), self.what)
    }
}

/// A program as it was after one scan of a recording.
#[non_exhaustive]
pub struct Replayed {
    /// The program, with its images.
    pub controller: Controller,
    /// That scan, counted from 1.
    pub scan: u64,
    /// How many the recording has.
    pub scans: u64,
}

fn no_scan() -> RecordingError {
    RecordingError::Mismatch("it holds no scan".into())
}

/// For each of the program's fields, its index in the recording.
fn matched(fields: &[Field], recorded: &[Declared]) -> Vec<Option<usize>> {
    fields.iter().map(|field| recorded.iter().position(|it| it.name == field.name)).collect()
}

fn differs(then: Value<'_>, now: Value<'_>) -> bool {
    match (then, now) {
        // Another processor's sine may differ in the last digits.
        (Value::Real(then), Value::Real(now)) => (then - now).abs() > 1e-9 * then.abs().max(1e-3),
        _ => !then.equals(now),
    }
}

struct Replay<'a> {
    recording: &'a Recording,
    blueprint: &'a Arc<Blueprint>,
    /// The program's inputs, then the links.
    inputs: Vec<Option<usize>>,
    outputs: Vec<Option<usize>>,
}

impl Recording {
    /// Gives `None` if every scan has the recorded outputs and state. The program runs on from the
    /// first snapshot, and is not set right by later ones.
    pub fn replay(&self, blueprint: &Arc<Blueprint>) -> Result<Option<Difference>, RecordingError> {
        self.replay_with(blueprint, |_| ())
    }

    /// As [`replay`](Self::replay), and hands `watch` each event that the scans give this time.
    pub fn replay_with(
        &self,
        blueprint: &Arc<Blueprint>,
        mut watch: impl FnMut(TimedEvent),
    ) -> Result<Option<Difference>, RecordingError> {
        let replay = Replay::new(self, blueprint);
        let (mut running, mut scan, mut difference) = (None, 0, None);
        self.walk(|frame| {
            let controller = match &mut running {
                Some(controller) => controller,
                None => running.insert(replay.start(frame)?),
            };
            scan += 1;
            difference = replay.scan(controller, frame)?.map(|what| Difference {
                scan,
                time: frame.now,
                what,
            });
            std::iter::from_fn(|| controller.next_timed_event()).for_each(&mut watch);
            Ok(difference.is_none())
        })?;
        if scan == 0 { Err(no_scan()) } else { Ok(difference) }
    }

    /// Runs the program up to the scan `last`, counted from 1, or to the last one that ended.
    /// Fails if it does not do what was recorded, since its variables would then be made up.
    pub fn replay_to(
        &self,
        blueprint: &Arc<Blueprint>,
        last: u64,
    ) -> Result<Replayed, RecordingError> {
        let (replay, last) = (Replay::new(self, blueprint), last.max(1));
        let (mut running, mut scans) = (None, 0);
        self.walk(|frame| {
            scans += u64::from(frame.ended);
            if frame.ended && scans <= last {
                let controller = match &mut running {
                    Some(controller) => controller,
                    None => running.insert(replay.start(frame)?),
                };
                if let Some(what) = replay.scan(controller, frame)? {
                    return Err(RecordingError::Mismatch(
                        Difference { scan: scans, time: frame.now, what }.to_string(),
                    ));
                }
                while controller.next_event().is_some() {}
            }
            Ok(true)
        })?;
        Ok(Replayed { controller: running.ok_or_else(no_scan)?, scan: scans.min(last), scans })
    }
}

impl<'a> Replay<'a> {
    fn new(recording: &'a Recording, blueprint: &'a Arc<Blueprint>) -> Self {
        let links = (recording.inputs.len()..recording.lost_after.len()).map(Some);
        let inputs =
            matched(&blueprint.inputs, &recording.inputs).into_iter().chain(links).collect();
        Self {
            recording,
            blueprint,
            inputs,
            outputs: matched(&blueprint.outputs, &recording.outputs),
        }
    }

    fn setup(&self, values: &Values<'_>) -> Result<Arc<Setup>, RecordingError> {
        let mut draft = Draft::of_defaults(self.blueprint.clone(), values.recipe);
        let recorded = |is_setpoint: bool, numbers: &[f64], index: Option<usize>| {
            let exact = values
                .exact
                .iter()
                .find(|exact| (exact.is_setpoint, Some(exact.index)) == (is_setpoint, index));
            exact.map(|exact| exact.value).or_else(|| numbers.get(index?).copied().map(Value::Real))
        };
        for (own, index) in
            matched(&self.blueprint.machine, &self.recording.machine_data).into_iter().enumerate()
        {
            if let Some(value) = recorded(false, &values.machine, index) {
                draft.set_machine_datum(own, value);
            }
        }
        for (own, index) in
            matched(&self.blueprint.setpoints, &self.recording.setpoints).into_iter().enumerate()
        {
            if let Some(value) = recorded(true, &values.setpoints, index) {
                draft.set_setpoint(own, value);
            }
        }
        (draft.batch, draft.takt) = (values.batch.into(), values.takt);
        draft.accept().map_err(|report| {
            RecordingError::Mismatch(format!("its setpoints are refused: {report}"))
        })
    }

    fn start(&self, frame: &Frame<'_>) -> Result<Controller, RecordingError> {
        let (recording, (setup, pending, rest)) =
            (self.recording, frame.snapshot.as_ref().ok_or(RecordingError::Damaged)?);
        let lost_after = self.inputs.iter().map(|it| recording.lost_after[(*it)?]).collect();
        let mut safe = Table::of(&self.blueprint.outputs);
        for (own, index) in self.outputs.iter().enumerate() {
            // An output of another kind than it was differs from the recording anyway.
            let _ = index.map(|index| safe.set_nearest(own, recording.safe[index].get()));
        }
        let mut supervision = Supervision::new(lost_after, safe);
        let is_dispensable = |index: &usize| {
            self.inputs[*index].is_some_and(|it| recording.dispensable.contains(&it))
        };
        supervision.dispensable = (0..self.inputs.len()).filter(is_dispensable).collect();
        (supervision.scan_budget, supervision.overruns_to_fault) =
            (Duration::ZERO, recording.overruns_to_fault);
        supervision.acting_timeout = recording.acting_timeout;
        let mut controller = Controller::new(&self.setup(setup)?, &Memory::default(), supervision);
        let pending = pending.as_ref().map(|it| self.setup(it)).transpose()?;
        controller
            .restore(rest, pending)
            .map_err(|cause| RecordingError::Mismatch(cause.to_string()))?;
        Ok(controller)
    }

    fn request(&self, asked: &RecordedRequest<'_>) -> Result<Request, RecordingError> {
        let own = |list: &[Option<usize>], index| {
            list.iter().position(|it| *it == Some(index)).unwrap_or(usize::MAX)
        };
        let force = |signal, value, lasts| {
            let signal = match signal {
                Signal::Input(index) => Signal::Input(own(&self.inputs, index)),
                Signal::Output(index) => Signal::Output(own(&self.outputs, index)),
            };
            Request::Force { signal, value, lasts }
        };
        Ok(match *asked {
            RecordedRequest::Command(command) => Request::Command(command),
            RecordedRequest::Mode(mode) => Request::Mode(mode),
            RecordedRequest::Acknowledge => Request::Acknowledge,
            RecordedRequest::Jog(output, on) => {
                Request::Jog { output: own(&self.outputs, output), on }
            }
            RecordedRequest::Press(button) => Request::Press(button),
            RecordedRequest::Setup(ref values) => Request::Setup(self.setup(values)?),
            RecordedRequest::Force(signal, value, lasts) => {
                force(signal, value.map(OwnedValue::Real), lasts)
            }
            RecordedRequest::ExactForce(signal, value, lasts) => {
                force(signal, Some(OwnedValue::new(value).ok_or(RecordingError::Damaged)?), lasts)
            }
        })
    }

    /// A scan that never ended is not run: it would panic or hang here too.
    fn scan(
        &self,
        controller: &mut Controller,
        frame: &Frame<'_>,
    ) -> Result<Option<String>, RecordingError> {
        if !frame.ended {
            return Ok(Some(
                "it never ended in the recording: the program panicked or hung".into(),
            ));
        }
        for (own, recorded) in self.inputs.iter().enumerate() {
            if let Some((value, stamp)) = recorded.map(|index| frame.inputs[index]) {
                controller.inputs_mut().put(own, value, stamp);
            }
        }
        let given = frame.conditions;
        let tick = Tick {
            now: frame.now,
            stored: given.stored,
            journal_behind: frame.journal_behind,
            journal_failing: given.journal_failing,
            drift: given.drift,
            backlog: given.backlog,
            last_execution: Duration::from_nanos(given.was_slow.into()),
            watchdog_fired: given.watchdog_fired,
            raised: frame.raised,
            // This affects only a request's reply, which a replay does not compare.
            overtook: false,
        };
        let request = frame.request.as_ref().map(|it| self.request(it)).transpose()?;
        controller.scan(tick, request.map(|it| (it, Origin::new("replay"))));

        for ((field, now), recorded) in
            self.blueprint.outputs.iter().zip(controller.outputs().iter()).zip(&self.outputs)
        {
            if let Some(then) =
                recorded.map(|it| frame.outputs[it]).filter(|&then| differs(then, now))
            {
                return Ok(Some(format!(
                    "{} was {}, and is now {}",
                    field.name,
                    field.show_value(then),
                    field.show_value(now)
                )));
            }
        }
        let state = controller.context().state;
        Ok(frame
            .state
            .filter(|(recorded, _)| *recorded != state)
            .map(|(then, _)| format!("the state was {then}, and is now {state}")))
    }
}
