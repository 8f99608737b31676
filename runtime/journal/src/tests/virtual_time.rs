//! A journal on a virtual clock, and a machine whose events a test makes up.

use std::path::Path;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};
use takt_core::runtime::{Event, PartRecord, TimedEvent};
use takt_core::uom::si::f64::Time;
use takt_core::{
    Activity, Blueprint, Checks, CycleBudget, Draft, Program, Scan, Setup, State, Verdict,
};

use super::{MACHINE, NEW_YEAR};
use crate::logbook::{Logbook, ScanStart};
use crate::report::Plan;
use crate::wall_clock::HostTime;
use crate::write_ahead_log::LogLength;
use crate::{Filter, Journal, Reader, store};

pub(super) const PERIOD: Duration = Duration::from_millis(10);

takt_core::inputs! { pub struct Inputs { ready: bool, } }
takt_core::values! { pub struct Retained { hours: Time = "0 s", } }
takt_core::alarms! { pub enum Alarm { Jammed = 1 => Stop, } }

/// A program that does nothing, for tests that make up its events.
#[derive(Default, Serialize, Deserialize)]
struct Still;

impl Program for Still {
    const NAME: &str = "still";
    type Inputs = Inputs;
    type Outputs = ();
    type Machine = ();
    type Recipe = ();
    type Retained = Retained;
    type Measurements = ();
    type Alarm = Alarm;
    type Step = ();
    type Station = ();
    type Reason = ();
    type Button = ();

    fn check((): &(), (): &(), _: &mut Checks) {}

    fn budget((): &(), (): &(), _: &mut CycleBudget<()>) {}

    fn sequence(&mut self, _: &mut Scan<Self>) -> Activity {
        Activity::Done
    }

    fn supervise(&mut self, _: &mut Scan<Self>) {}
}

pub(super) fn setup() -> Arc<Setup> {
    let blueprint = Arc::new(Blueprint::of::<Still>().unwrap());
    Draft::new(blueprint, Vec::new(), "", Vec::new()).accept().unwrap()
}

#[derive(Clone)]
pub(super) struct VirtualClock(Arc<Mutex<HostTime>>);

impl VirtualClock {
    pub(super) fn new() -> Self {
        Self(Arc::new(Mutex::new(HostTime { monotonic: Instant::now(), millis: NEW_YEAR })))
    }

    pub(super) fn now(&self) -> HostTime {
        *self.0.lock().unwrap()
    }

    pub(super) fn pass(&self, time: Duration) {
        self.0.lock().unwrap().monotonic += time;
        self.step(time.as_millis() as i64);
    }

    pub(super) fn step(&self, millis: i64) {
        self.0.lock().unwrap().millis += millis;
    }

    /// A journal that keeps this time.
    pub(super) fn open(&self, folder: &Path) -> Journal {
        let (mut journal, clock) = (Journal::open(folder, false).unwrap(), self.clone());
        journal.clock = Box::new(move || clock.now());
        journal
    }
}

/// In Execute from its start.
struct Machine {
    journal: Journal,
    logbook: Logbook,
    setup: Arc<Setup>,
    clock: VirtualClock,
    now: Duration,
    commits: u32,
    folder: tempfile::TempDir,
}

impl Machine {
    fn start() -> Self {
        let (folder, clock, setup) = (tempfile::tempdir().unwrap(), VirtualClock::new(), setup());
        let (journal, now) = (clock.open(folder.path()), Duration::ZERO);
        journal.restore(MACHINE, &setup, Vec::new()).unwrap();
        let retained = &setup.blueprint().retained;
        let scan = ScanStart { state: State::Execute, retained, period: PERIOD, now };
        let logbook = Logbook::open(&journal, MACHINE, "", scan, 1.0).unwrap();
        Self { journal, logbook, setup, clock, now, commits: 0, folder }
    }

    /// Lets `machine_time` pass in `real_time`, and ends it with `event`.
    fn report(&mut self, machine_time: Duration, real_time: Duration, event: Event) {
        self.now += machine_time;
        self.clock.pass(real_time);
        let at = self.now;
        self.logbook.take(&self.journal, [TimedEvent { at, event }].into_iter(), || at);
        if self.logbook.is_due(&self.journal) {
            self.logbook.commit(&self.journal, &[self.setup.draft().clone()], || Ok(())).unwrap();
            self.commits += 1;
        }
    }

    fn part(&self, serial: u64) -> Event {
        Event::Part(PartRecord::new(serial, self.setup.clone(), Verdict::Ok))
    }
}

#[test]
fn oee_runs_on_machine_time_however_unevenly_a_simulation_is_sped_up() {
    let mut machine = Machine::start();
    for serial in 1..=100 {
        let real_time = Duration::from_millis(300 + serial * 37 % 400);
        machine.report(Duration::from_secs(15), real_time, machine.part(serial));
    }
    let mut plan = Plan::default();
    (plan.per_part, plan.busy) = (Some(Duration::from_secs(12)), None);
    let report = Reader::open(machine.folder.path()).unwrap().report(&Filter::default(), plan);
    let oee = report.unwrap().machines.remove(0).oee.unwrap();
    assert_eq!([oee.availability, oee.performance, oee.oee], [Some(1.0), Some(0.8), Some(0.8)]);
}

#[test]
fn an_hour_meter_is_stored_once_a_minute_and_with_every_part() {
    let mut machine = Machine::start();
    let stored = |machine: &Machine| -> f64 {
        machine.journal.store.query_row("SELECT value FROM retained", [], |row| row.get(0)).unwrap()
    };
    for scan in 1..=63_000 {
        machine.report(PERIOD, PERIOD, Event::Retained { index: 0, value: f64::from(scan).into() });
    }
    // One for the start of the daemon, and one as the meter starts to run.
    assert_eq!((machine.commits, stored(&machine)), (2 + 10, 60_006.0));
    machine.report(PERIOD, PERIOD, machine.part(1));
    assert_eq!(stored(&machine), 63_000.0);
}

#[test]
fn a_reader_that_never_ends_is_warned_of_and_then_holds_the_machines() {
    let machine = Machine::start();
    let (journal, outsider) =
        (&machine.journal, store::open_to_read(machine.folder.path()).unwrap());
    journal.store.execute_batch("CREATE TABLE filler (bytes BLOB)").unwrap();
    outsider.execute_batch("BEGIN; SELECT count(*) FROM machines").unwrap();
    let mut lengths = Vec::new();
    for _ in 0..8 {
        journal.store.execute("INSERT INTO filler VALUES (zeroblob(1100000))", []).unwrap();
        lengths.push(LogLength::after_emptying(journal, Some(8 << 20)));
    }
    lengths.dedup();
    assert_eq!(lengths, [LogLength::Normal, LogLength::Crowded, LogLength::Full]);
    outsider.execute_batch("COMMIT").unwrap();
    assert_eq!(LogLength::after_emptying(journal, Some(8 << 20)), LogLength::Normal);
    assert_eq!(store::files(machine.folder.path())[1].metadata().unwrap().len(), 0);
}
