//! A machine's program, and what it sees in a scan.

use std::time::Duration;

use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::checks::Checks;
use crate::context::{Context, Pace};
use crate::declarations::{
    AlarmSet, Choice, CycleBudget, InputSet, Master, MasterPlan, MeasurementSet, Step, SuspectMark,
    ValueSet,
};
use crate::events::Event;
use crate::packml::{Command, Mode, State};
use crate::parts::{Doubt, DoubtCause, Fate, Part, Route, Verdict};
use crate::values::Readings;

/// Whether a sequence still has work in hand.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Activity {
    /// It has: an acting state such as Resetting or Holding goes on.
    Busy,
    /// It has not: an acting state is complete.
    Done,
}

/// What is particular to one kind of machine. A set that a program does not need is `()`.
///
/// [`sequence`](Self::sequence) and [`supervise`](Self::supervise) run in the scan, so they must
/// not allocate, lock, format, block or read a clock.
///
/// The flight recorder saves a program's fields with serde. statig runs a state's entry action again
/// when it is read back, so a program with entry actions may not replay.
pub trait Program: Default + Serialize + DeserializeOwned + Send + 'static {
    /// What a machine file gives as `program`.
    const NAME: &str;

    /// From [`inputs!`](crate::inputs).
    type Inputs: InputSet;
    /// From [`outputs!`](crate::outputs).
    type Outputs: ValueSet;
    /// What was built, from [`values!`](crate::values!): the machine file's `machine` section.
    type Machine: ValueSet;
    /// The setpoints, from [`values!`](crate::values!).
    type Recipe: ValueSet;
    /// What survives a restart, from [`values!`](crate::values!).
    type Retained: ValueSet;
    /// From [`measurements!`](crate::measurements).
    type Measurements: MeasurementSet;
    /// From [`alarms!`](crate::alarms).
    type Alarm: AlarmSet;
    /// [`Step<Machine, Recipe>`](Step), or an enum from [`choice!`](crate::choice).
    type Step: Choice;
    /// Where parts can be, in the order that they pass, from [`choice!`](crate::choice).
    type Station: Choice;
    /// Why a part can be NOK, from [`choice!`](crate::choice).
    type Reason: Choice;
    /// What an operator can press beside the PackML commands, from [`choice!`](crate::choice).
    type Button: Choice;

    /// The steps of each [`sequence`](crate::sequence).
    const STEPS: &[&[Step<Self::Machine, Self::Recipe>]] = &[];

    /// The NOK reasons that make a part's readings no measurement of the process, such as an
    /// interrupted test. Capability leaves those readings out.
    const UNMEASURED: &[Self::Reason] = &[];

    /// What may be fitted or not: each a bool of the machine data, with the optional signals that
    /// the I/O map must have where it is true.
    const OPTIONS: &[(&str, &[&str])] = &[];

    /// Holds a recipe against what the machine can bear.
    fn check(machine: &Self::Machine, recipe: &Self::Recipe, checks: &mut Checks);

    /// Lays the steps' budgets out as a cycle, whose length is checked against the takt. By default
    /// those of [`STEPS`](Self::STEPS) follow each other. A step that is left out has no budget.
    fn budget(machine: &Self::Machine, recipe: &Self::Recipe, cycle: &mut CycleBudget<Self::Step>) {
        cycle.add_branch(&Step::budgets(&Self::STEPS.concat(), machine, recipe));
    }

    /// Declares that a doubt about the OK side stops the machine until it is quarantined.
    fn suspect_mark() -> Option<SuspectMark> {
        None
    }

    /// Says which masters prove the measuring chain, and when.
    fn masters(_machine: &Self::Machine, _recipe: &Self::Recipe) -> MasterPlan {
        MasterPlan::default()
    }

    /// Advances the sequence. Runs in every state, in Production and Maintenance modes.
    fn sequence(&mut self, scan: &mut Scan<Self>) -> Activity;

    /// Raises alarms and enforces interlocks. Runs last, in every mode, so it overrules both the
    /// sequence and a jog.
    fn supervise(&mut self, scan: &mut Scan<Self>);
}

/// What a program reads and writes in one scan.
pub struct Scan<P: Program> {
    /// The input image.
    pub inputs: P::Inputs,
    /// Off and zero at the start of every scan: an output is on only while a step drives it.
    pub outputs: P::Outputs,
    /// Values that survive a restart. Each change is written to disk.
    pub retained: P::Retained,
    pub(crate) machine: P::Machine,
    pub(crate) recipe: P::Recipe,
    pub(crate) context: Context,
}

impl<P: Program> Scan<P> {
    /// What was built.
    pub fn machine(&self) -> &P::Machine {
        &self.machine
    }

    /// The setpoints in effect.
    pub fn recipe(&self) -> &P::Recipe {
        &self.recipe
    }

    /// Monotonic machine time.
    pub fn now(&self) -> Duration {
        self.context.now()
    }

    /// The time since the scan before.
    pub fn elapsed(&self) -> Duration {
        self.context.elapsed()
    }

    /// The PackML state.
    pub fn state(&self) -> State {
        self.context.state
    }

    /// The PackML mode.
    pub fn mode(&self) -> Mode {
        self.context.mode
    }

    /// Whether the machine is Completing, or will be as soon as it may go on. Raise no alarm for
    /// want of parts then, or it waits for them.
    pub fn is_completing(&self) -> bool {
        self.context.is_completing()
    }

    /// Whether an operator drives the outputs: in Manual mode, or by a force. An interlock that is
    /// stricter for a jog should go by this.
    pub fn is_driven_by_hand(&self) -> bool {
        self.context.mode == Mode::Manual || self.context.driven_by_force
    }

    /// Gives Hold, Stop, Abort or Complete at the end of this scan. Other commands are an operator's.
    pub fn command(&mut self, command: Command) {
        self.context.commands.give(command);
    }

    /// Whether an operator pressed `button` for this scan.
    pub fn pressed(&self, button: P::Button) -> bool {
        self.context.pressed == Some(button.number())
    }

    /// Makes `alarm` active for this scan; the runtime latches it.
    pub fn raise(&mut self, alarm: P::Alarm) {
        self.context.alarms.raise(alarm);
    }

    /// Raises `alarm` if `cause` holds.
    pub fn raise_if(&mut self, alarm: P::Alarm, cause: bool) {
        if cause {
            self.raise(alarm);
        }
    }

    /// An interlock: gives `wanted` only if every condition holds. The words of those that do not,
    /// such as "the guard closed", tell an operator what the machine waits for.
    pub fn permit(&mut self, wanted: bool, conditions: &[(bool, &'static str)]) -> bool {
        let mut unmet = conditions.iter().filter(|(holds, _)| wanted && !holds).peekable();
        let permitted = wanted && unmet.peek().is_none();
        unmet.for_each(|(_, words)| self.context.miss(words));
        permitted
    }

    /// Writes a line to the journal.
    pub fn note(&mut self, text: &'static str) {
        self.context.outbox.push(Event::Note { text, serial: None });
    }

    /// Short for [`activate(step).time`](Self::activate).
    pub fn step(&mut self, step: P::Step) -> Duration {
        let context = &mut self.context;
        let time = context.steps.run(step.number(), context.now());
        if context.state.when_done().is_some()
            && let Some(budget) = context.setup.step_budget(step.number())
        {
            let pace = Pace::of(step.number(), time, budget.saturating_mul(2));
            context.pace = context.pace.max(pace);
        }
        time
    }

    /// Short for [`activate(step).is_overdue`](Self::activate).
    pub fn overdue(&mut self, step: P::Step) -> bool {
        let time = self.step(step);
        let budget = self.context.setup.step_budget(step.number());
        !self.context.inputs_stale && budget.is_some_and(|budget| time / 2 > budget)
    }

    /// Whether a device that the machine needs has missed a reply. Its inputs may still be good,
    /// but then they are carried: a control loop should not act on them.
    pub fn inputs_are_late(&self) -> bool {
        self.context.inputs_stale
    }

    /// Ends a machine cycle. A waiting setup takes effect here, once every part has its verdict.
    pub fn end_cycle(&mut self) {
        self.context.steps.end_cycle();
    }

    /// Whether a new setup waits. Take no new part, so that those in the machine can finish.
    pub fn changeover_pending(&self) -> bool {
        self.context.pending_setup.is_some()
    }

    /// A number that changes whenever the batch or the recipe's name does.
    pub fn batch_key(&self) -> u64 {
        self.context.setup.batch_key()
    }

    /// The part at `station`.
    pub fn part(&self, station: P::Station) -> Option<&Part> {
        self.context.part(station)
    }

    /// The verdict of the latest part record.
    pub fn last_verdict(&self) -> Option<Verdict> {
        self.context.last_verdict()
    }

    /// Whether every part record so far is on disk, with the retained values of its scan.
    pub fn records_are_stored(&self) -> bool {
        self.context.records_are_stored()
    }

    /// Whether any signal is forced.
    pub fn is_forced(&self) -> bool {
        self.context.forced
    }

    /// Starts tracking a new part, and gives it a serial. One that was there leaves.
    pub fn enter(&mut self, station: P::Station, part_id: Option<u32>) {
        self.enter_with_id(station, part_id.map(u64::from));
    }

    /// As [`enter`](Self::enter), for an id of 64 bits.
    pub fn enter_with_id(&mut self, station: P::Station, part_id: Option<u64>) {
        self.context.enter(station, part_id);
    }

    /// Moves every part on by one station. The last one leaves.
    pub fn shift(&mut self) {
        self.context.shift();
    }

    /// Moves one part. One that was at `to` leaves.
    pub fn transfer(&mut self, from: P::Station, to: P::Station) {
        self.context.transfer(from, to);
    }

    /// Adds measurements to the record of the part at `station`. Call it before the verdict.
    pub fn measure(&mut self, station: P::Station, measurements: &P::Measurements) {
        if let Some(record) = self.context.record_mut(station) {
            measurements.to_readings(&mut record.measurements);
        }
    }

    /// Judges a part good, unless it is NOK already or a measurement is outside its limits.
    pub fn accept(&mut self, station: P::Station) {
        self.context.accept(station);
    }

    /// Judges a part NOK, for good. The first reason stands.
    pub fn reject(&mut self, station: P::Station, reason: P::Reason) {
        self.context.reject(station, reason.number());
    }

    /// Judges every part in the machine NOK.
    pub fn reject_all(&mut self, reason: P::Reason) {
        self.context.reject_all(reason);
    }

    /// Makes a part's verdict final, and says where it must go. Ask in every scan until it has gone.
    pub fn route(&mut self, station: P::Station) -> Route {
        self.context.route(station)
    }

    /// Whether whatever is at `station`, tracked or not, may be let go: the disk knows enough to
    /// tell of it after a crash. Makes its verdict final. Follow it with [`leave_to`](Self::leave_to).
    pub fn let_go(&mut self, station: P::Station) -> bool {
        self.context.let_go(station)
    }

    /// Stops tracking a part. It is taken to have gone where it was routed, unless the machine has
    /// halted since. One that was never routed is recorded NOK.
    pub fn leave(&mut self, station: P::Station) {
        self.context.leave(station);
    }

    /// Stops tracking what was at `station`, and says where it went. A part that is not OK is put
    /// in doubt if that is the OK side, or if it was let go and not seen again.
    pub fn leave_to(&mut self, station: P::Station, fate: Fate) {
        self.context.leave_to(station, fate);
    }

    /// Marks the OK side suspect, for a reason that the runtime cannot see.
    pub fn doubt(&mut self, doubt: Doubt) {
        self.context.doubt(doubt);
    }

    /// Marks the OK side suspect for any part that is or may be in the machine, and is not OK.
    pub fn doubt_all_aboard(&mut self, cause: DoubtCause) {
        self.context.doubt_all_aboard(cause);
    }

    /// The master to test next, if any is due. Take no new part until none is.
    pub fn master_due(&self) -> Option<Master> {
        self.context.master_due()
    }

    /// Makes every master due.
    pub fn demand_masters(&mut self) {
        self.context.demand_masters();
    }

    /// Records a master's readings, each with its window as limits, and tells whether all are
    /// inside. If not, the machine stops, and every part since the last good check is in doubt.
    pub fn check_master(&mut self, master: Master, readings: &P::Measurements) -> bool {
        let mut measurements = Readings::default();
        readings.to_readings(&mut measurements);
        self.context.check_master(master, measurements)
    }

    /// The doubts that no operator has lifted.
    pub fn doubts(&self) -> &[Doubt] {
        self.context.doubts().as_slice()
    }
}
