//! The scan's end of the flight recorder. It never allocates and never waits.

use std::io::{Cursor, Write};
use std::time::Duration;

use takt_core::runtime::{AlarmBits, Request, Table};
use takt_core::{Mode, Quality, State};

use super::entry::{Conditions, Entry, RecordedRequest, SetupRole, Values};
use crate::controller::{Controller, RaisedAlarms, Tick};

/// The time between snapshots, and so the grain in which old scans are forgotten.
const SEGMENT: Duration = Duration::from_secs(15);

/// What a message in the ring is. A length of four bytes follows.
pub(super) mod kind {
    pub(crate) const SCAN_ENDED: u8 = 0;
    pub(crate) const SEGMENT: u8 = 1;
    pub(crate) const SEGMENT_AFTER_GAP: u8 = 2;
    pub(crate) const FAULT: u8 = 3;
    pub(crate) const NOK: u8 = 4;
    pub(crate) const SCAN_BEGUN: u8 = 5;
}
pub(super) const HEAD: usize = 5;

/// A message on its way to the ring.
struct Message {
    bytes: Box<[u8]>,
    /// `None` once something has not fitted.
    length: Option<usize>,
}

impl Message {
    fn add(&mut self, entry: &Entry<'_>) {
        self.length = self
            .length
            .and_then(|at| Some(at + postcard::to_slice(entry, &mut self.bytes[at..]).ok()?.len()));
    }

    /// Whole or not at all. Tells which.
    fn send(&mut self, kind: u8, ring: &mut rtrb::Producer<u8>) -> bool {
        let Some(length) = self.length.replace(HEAD).filter(|&it| it <= ring.slots()) else {
            return false;
        };
        self.bytes[0] = kind;
        self.bytes[1..HEAD].copy_from_slice(&((length - HEAD) as u32).to_le_bytes());
        ring.write_all(&self.bytes[..length]).is_ok()
    }
}

/// What the recording has of the scan before.
#[derive(Default)]
struct LastRecorded {
    inputs: Table,
    qualities: Vec<Quality>,
    outputs: Table,
    conditions: Conditions,
    journal_behind: bool,
    raised: RaisedAlarms,
    state: Option<(State, Mode)>,
    steps: Vec<u16>,
    alarms: AlarmBits,
}

/// Records a controller's scans.
pub struct Tap {
    ring: rtrb::Producer<u8>,
    message: Message,
    snapshot: Box<[u8]>,
    known: LastRecorded,
    segment_began: Option<Duration>,
    /// Something was dropped, so nothing is recorded until the next segment.
    broken: bool,
    faulted: bool,
    last_nok: u64,
}

impl Tap {
    pub(super) fn new(controller: &Controller) -> (Self, rtrb::Consumer<u8>) {
        let (mut first, blueprint) = (Vec::new(), controller.context().setup.blueprint());
        let _ = controller.save(&mut first);
        let (inputs, outputs) = (&controller.inputs().values, controller.outputs());
        let setup = &controller.context().setup;
        // Text may be empty at first. Forces and the program's own state may hold inputs' text.
        let texts = 2 * (inputs.size() + controller.retained().size());
        let snapshot = 2 * first.len()
            + 4096
            + texts
            + 200 * blueprint.steps.len()
            + 1536 * blueprint.stations.len();
        let room = |table: &Table| 32 * table.len() + table.size();
        let message = snapshot
            + room(inputs)
            + room(outputs)
            + 2 * (room(setup.machine()) + room(setup.setpoints()));
        let (ring, reader) = rtrb::RingBuffer::new(2 * message + (128 << 10));
        let known = LastRecorded {
            inputs: inputs.clone(),
            qualities: vec![Quality::default(); inputs.len()],
            outputs: outputs.clone(),
            steps: Vec::with_capacity(blueprint.steps.len()),
            ..LastRecorded::default()
        };
        let (message, snapshot) = (
            Message { bytes: vec![0; message].into(), length: Some(HEAD) },
            vec![0; snapshot].into(),
        );
        let mut tap = Self {
            ring,
            message,
            snapshot,
            known,
            segment_began: None,
            broken: false,
            faulted: false,
            last_nok: controller.context().stored.nok,
        };
        tap.begin_segment(controller);
        (tap, reader)
    }

    /// Takes what a scan is about to be given: before it runs, since it may never end.
    pub fn before_scan(&mut self, controller: &Controller, tick: &Tick, request: Option<&Request>) {
        if self.broken {
            return;
        }
        let (message, known) = (&mut self.message, &mut self.known);
        message.add(&Entry::Scan(
            tick.now.saturating_sub(controller.context().now()).as_nanos() as u64
        ));
        let (mut at, values) = (None, &controller.inputs.values);
        for (index, (stamp, quality)) in
            controller.inputs.stamps.iter().zip(&mut known.qualities).enumerate()
        {
            if at.replace(stamp.at) != Some(stamp.at) {
                message
                    .add(&Entry::Ages(index, tick.now.saturating_sub(stamp.at).as_nanos() as u64));
            }
            if *quality != stamp.quality {
                *quality = stamp.quality;
                known.inputs.copy_row(index, values, index);
                message.add(&Entry::input(index, values.get(index), stamp.quality));
            }
        }
        for index in values.changes(&known.inputs) {
            message.add(&Entry::input(index, values.get(index), known.qualities[index]));
        }
        known.inputs.copy_from(values);
        let conditions = Conditions {
            stored: tick.stored,
            journal_failing: tick.journal_failing || controller.context().outbox.is_backed_up(),
            drift: tick.drift,
            backlog: tick.backlog,
            was_slow: tick.last_execution > controller.supervision.scan_budget,
            watchdog_fired: tick.watchdog_fired,
        };
        if std::mem::replace(&mut known.conditions, conditions) != conditions {
            message.add(&Entry::Conditions(conditions));
        }
        let is_behind = tick.journal_behind || controller.context().outbox.holds_awaited();
        if std::mem::replace(&mut known.journal_behind, is_behind) != is_behind {
            message.add(&Entry::JournalBehind(is_behind));
        }
        if std::mem::replace(&mut known.raised, tick.raised) != tick.raised {
            message.add(&Entry::Raised(tick.raised));
        }
        if let Some(asked) = request.and_then(RecordedRequest::of) {
            message.add(&Entry::Request(asked));
        }
        if let Some(Request::Setup(setup)) = request {
            Entry::exact_settings(SetupRole::RecordedRequest, setup)
                .for_each(|entry| message.add(&entry));
        }
        self.broken = !message.send(kind::SCAN_BEGUN, &mut self.ring);
    }

    /// Takes what the scan gave.
    pub fn after_scan(&mut self, controller: &Controller) {
        let context = controller.context();
        if !self.broken {
            self.message.add(&Entry::Ended);
            self.add_outcome(controller);
            self.broken = !self.message.send(kind::SCAN_ENDED, &mut self.ring);
        }
        // An abort takes one more scan, which belongs in the recording.
        let faulted = match context.state {
            State::Aborting => self.faulted,
            _ => context.alarms.first_out().is_some() && controller.is_connected(),
        };
        let is_nok = std::mem::replace(&mut self.last_nok, context.stored.nok) < context.stored.nok;
        if !std::mem::replace(&mut self.faulted, faulted) && faulted {
            self.message.send(kind::FAULT, &mut self.ring);
        } else if is_nok {
            self.message.send(kind::NOK, &mut self.ring);
        }
        let due = if self.broken { Duration::from_secs(1) } else { SEGMENT };
        if self.segment_began.is_none_or(|it| context.now().saturating_sub(it) >= due) {
            self.begin_segment(controller);
        }
    }

    fn add_outcome(&mut self, controller: &Controller) {
        let (message, known, context) = (&mut self.message, &mut self.known, controller.context());
        for index in controller.outputs().changes(&known.outputs) {
            message.add(&Entry::output(index, controller.outputs().get(index)));
        }
        known.outputs.copy_from(controller.outputs());
        if known.state.replace((context.state, context.mode)) != known.state {
            message.add(&Entry::State(context.state, context.mode));
        }
        if !context.steps.active().eq(known.steps.iter().copied()) {
            let ended =
                known.steps.iter().filter(|&&step| context.steps.active().all(|it| it != step));
            ended.for_each(|&step| message.add(&Entry::Step(step, false)));
            let begun = context.steps.active().filter(|step| !known.steps.contains(step));
            begun.for_each(|step| message.add(&Entry::Step(step, true)));
            known.steps.clear();
            known.steps.extend(context.steps.active());
        }
        let (before, now) =
            (std::mem::replace(&mut known.alarms, context.alarms.latched()), known.alarms);
        if before != now {
            before
                .numbers()
                .filter(|&it| !now.contains(it))
                .for_each(|it| message.add(&Entry::Alarm(it, false)));
            now.numbers()
                .filter(|&it| !before.contains(it))
                .for_each(|it| message.add(&Entry::Alarm(it, true)));
        }
    }

    /// Begins a segment with a snapshot and all values in full, so that it replays without those
    /// before it.
    fn begin_segment(&mut self, controller: &Controller) {
        let (context, mut snapshot) = (controller.context(), Cursor::new(&mut *self.snapshot));
        self.segment_began = Some(context.now());
        if controller.save(&mut snapshot).is_err() {
            self.broken = true;
            return;
        }
        let length = snapshot.position() as usize;
        let pending = context.pending_setup.as_deref().map(Values::of);
        self.message.add(&Entry::Snapshot(
            context.now(),
            Values::of(&context.setup),
            pending,
            &self.snapshot[..length],
        ));
        let pending = context
            .pending_setup
            .iter()
            .flat_map(|setup| Entry::exact_settings(SetupRole::Pending, setup));
        for entry in Entry::exact_settings(SetupRole::InEffect, &context.setup).chain(pending) {
            self.message.add(&entry);
        }
        let known = &mut self.known;
        known.inputs.clear_all();
        known.qualities.fill(Quality::default());
        known.outputs.clear_all();
        known.steps.clear();
        (known.conditions, known.journal_behind, known.raised) = Default::default();
        (known.state, known.alarms) = Default::default();
        self.add_outcome(controller);
        let kind = if self.broken { kind::SEGMENT_AFTER_GAP } else { kind::SEGMENT };
        self.broken = !self.message.send(kind, &mut self.ring);
    }
}
