//! A machine as one scan left it.

use std::sync::Arc;
use std::time::Duration;

use arrayvec::ArrayVec;
use takt_core::runtime::{AlarmBits, Doubts, InputTable, ProgramFault, Table};
use takt_core::{Counts, Master, Mode, Setup, State, Verdict};

use crate::controller::Controller;
use crate::force::{Force, MOST_FORCES};
use crate::located::Located;

/// A snapshot of one scan.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Status {
    /// The number of scans so far.
    pub scans: u64,
    /// The machine time of the scan.
    pub now: Duration,
    /// The PackML state.
    pub state: State,
    /// The PackML mode.
    pub mode: Mode,
    /// A Complete has been accepted, and waits for the machine to go on.
    pub completion_owed: bool,
    /// Whether every mapped input has been read since the start.
    pub connected: bool,
    /// The counts of the records on disk.
    pub counts: Counts,
    /// The latest record's verdict.
    pub last_verdict: Option<Verdict>,
    /// The latest whole cycle.
    pub cycle_time: Duration,
    /// The numbers of the active steps, from the longest active.
    pub steps: Vec<u16>,
    /// The steps of the latest whole cycle, each with its time.
    pub step_times: Vec<(u16, Duration)>,
    /// The same steps, each with its longest run, which is what its budget is for.
    pub longest_steps: Vec<(u16, Duration)>,
    /// What the interlocks miss, in words.
    pub missing: ArrayVec<&'static str, 8>,
    /// The indices of the outputs that are asked for and held off.
    pub held_off: Vec<usize>,
    /// For each station, its part's serial and verdict so far.
    pub parts: Vec<Option<(u64, Option<Verdict>)>>,
    /// The doubts about the OK side that no operator has lifted.
    pub doubts: Doubts,
    /// The master to test next, if any is due.
    pub master_due: Option<Master>,
    /// The forces in effect.
    pub forces: ArrayVec<Force, MOST_FORCES>,
    /// The alarms whose cause is present.
    pub active_alarms: AlarmBits,
    /// The alarms that are active or unacknowledged.
    pub latched_alarms: AlarmBits,
    /// The alarms that no operator has seen yet.
    pub unacknowledged_alarms: AlarmBits,
    /// The alarm that halted the machine first.
    pub first_out: Option<u16>,
    /// The setup in effect.
    pub setup: Arc<Setup>,
    /// An accepted setup that waits for the gap between parts.
    pub pending_setup: Option<Arc<Setup>>,
    /// The input image.
    pub inputs: InputTable,
    /// The output image.
    pub outputs: Table,
    /// The program's retained values.
    pub retained: Table,
    /// Its variables that have addresses.
    pub located: Located,
    /// What `program-fault` is latched for.
    pub fault: Option<ProgramFault>,
    /// Events that found no room on their way to the journal.
    pub dropped_events: u64,
}

impl Status {
    pub(crate) fn new(controller: &Controller) -> Self {
        let context = controller.context();
        Self {
            scans: 0,
            now: Duration::ZERO,
            state: context.state,
            mode: context.mode,
            completion_owed: false,
            connected: false,
            counts: context.stored,
            last_verdict: None,
            cycle_time: Duration::ZERO,
            // Full, so that every clone has the room that a scan may need.
            steps: vec![0; context.setup.blueprint().steps.len()],
            step_times: vec![Default::default(); context.setup.blueprint().steps.len()],
            longest_steps: vec![Default::default(); context.setup.blueprint().steps.len()],
            missing: ArrayVec::new(),
            held_off: vec![0; controller.outputs().len()],
            parts: vec![None; context.parts().len()],
            doubts: context.doubts().clone(),
            master_due: None,
            forces: ArrayVec::new(),
            active_alarms: AlarmBits::default(),
            latched_alarms: AlarmBits::default(),
            unacknowledged_alarms: AlarmBits::default(),
            first_out: None,
            setup: context.setup.clone(),
            pending_setup: None,
            inputs: controller.inputs().clone(),
            outputs: controller.outputs().clone(),
            retained: controller.retained().clone(),
            located: Located::new(context.setup.blueprint()),
            fault: None,
            dropped_events: 0,
        }
    }

    pub(crate) fn update(&mut self, controller: &Controller, scans: u64) {
        let context = controller.context();
        (self.scans, self.now) = (scans, context.now());
        (self.state, self.mode) = (context.state, context.mode);
        self.completion_owed = context.completion_owed;
        self.connected = controller.is_connected();
        (self.counts, self.last_verdict) = (context.stored, context.last_verdict());
        self.cycle_time = context.steps.cycle_time();
        self.steps.clear();
        self.steps.extend(context.steps.active());
        self.step_times.clear();
        self.step_times.extend(context.steps.step_times());
        self.longest_steps.clear();
        self.longest_steps.extend(context.steps.longest_runs());
        self.missing.clone_from(&context.missing);
        self.held_off.clear();
        self.held_off.extend(controller.held_off());
        self.parts.clear();
        self.parts.extend(
            context
                .parts()
                .iter()
                .map(|it| it.as_ref().map(|part| (part.serial(), part.verdict()))),
        );
        self.doubts.clone_from(context.doubts());
        self.master_due = context.master_due();
        self.forces.clear();
        self.forces.extend(controller.forces().iter().copied());
        self.active_alarms = context.alarms.active();
        self.latched_alarms = context.alarms.latched();
        self.unacknowledged_alarms = context.alarms.unacknowledged();
        self.first_out = context.alarms.first_out();
        self.setup = context.setup.clone();
        self.pending_setup = context.pending_setup.clone();
        self.inputs.copy_from(controller.inputs());
        self.outputs.copy_from(controller.outputs());
        self.retained.copy_from(controller.retained());
        self.located.update(controller.variables());
        self.fault = context.alarms.fault();
        self.dropped_events = context.outbox.dropped();
    }
}
