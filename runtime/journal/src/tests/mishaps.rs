//! A machine produces in virtual time while its clock is set, its disk fills and stalls, and its
//! store is lost, restored and pruned. The journal must agree with a plain list of what happened.

mod checks;
mod losses;

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use rand::{RngExt, SeedableRng};
use takt_core::runtime::{Event, PartRecord, TimedEvent};
use takt_core::{Doubt, DoubtCause, Fate, Mode, Setup, State, Verdict};

use super::MACHINE;
use super::virtual_time::{Alarm, PERIOD, VirtualClock, setup};
use crate::Journal;
use crate::logbook::{Logbook, ScanStart};

/// When something happened.
#[derive(Debug, Clone, Copy)]
struct When {
    /// Milliseconds of monotonic time.
    real: i64,
    /// The time of day, by the clock as it stood when the journal could first know of it.
    label: Option<i64>,
}

#[derive(Debug, Clone)]
struct Stretch {
    start: When,
    millis: i64,
    state: State,
    fault: Option<&'static str>,
}

#[derive(Debug, Clone, Default)]
struct Part {
    recorded: Option<When>,
    has_state_times: bool,
    side: Option<Fate>,
    doubted: bool,
}

/// What has happened.
#[derive(Debug, Clone)]
struct Model {
    state: State,
    fault: Option<&'static str>,
    stretches: Vec<Stretch>,
    parts: BTreeMap<u64, Part>,
    has_doubts: bool,
    latest: When,
}

impl Model {
    fn aboard(&mut self) -> Option<(u64, &mut Part)> {
        let (&serial, part) = self.parts.iter_mut().next_back()?;
        part.side.is_none().then_some((serial, part))
    }
}

struct Run {
    journal: Journal,
    logbook: Logbook,
    began: i64,
    next_serial: u64,
    /// What the scan has reported and the journal has not taken.
    ring: Vec<TimedEvent>,
}

struct Rig {
    chance: rand_pcg::Pcg64,
    folder: tempfile::TempDir,
    setup: Arc<Setup>,
    speed: i64,
    real: i64,
    clock: VirtualClock,
    run: Option<Run>,
    is_stalled: bool,
    model: Model,
    /// The model as of the latest commit.
    stored: Model,
    /// The model as of the file `copy`.
    copied: Option<Model>,
}

fn id_of(serial: u64) -> Option<u64> {
    Some(u64::MAX - serial)
}

impl Rig {
    fn new(seed: u64) -> Self {
        let model = Model {
            state: State::Stopped,
            fault: None,
            stretches: Vec::new(),
            parts: BTreeMap::new(),
            has_doubts: false,
            latest: When { real: 0, label: None },
        };
        let mut rig = Self {
            chance: rand_pcg::Pcg64::seed_from_u64(seed),
            folder: tempfile::tempdir().unwrap(),
            setup: setup(),
            speed: [1, 10][seed as usize % 2],
            real: 0,
            clock: VirtualClock::new(),
            run: None,
            is_stalled: false,
            stored: model.clone(),
            model,
            copied: None,
        };
        rig.start();
        rig
    }

    fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    fn run(&mut self) -> &mut Run {
        self.run.as_mut().unwrap()
    }

    fn now(&self) -> When {
        When { real: self.real, label: None }
    }

    fn machine_time(&mut self) -> Duration {
        Duration::from_millis(((self.real - self.run().began) * self.speed) as u64)
    }

    fn wait(&mut self, most_millis: i64) {
        let (start, millis) = (self.now(), self.chance.random_range(1..most_millis));
        if self.run.is_some() {
            let Model { state, fault, .. } = self.model;
            self.model.stretches.push(Stretch { start, millis, state, fault });
        }
        self.clock.pass(Duration::from_millis(millis as u64));
        self.real += millis;
    }

    fn report(&mut self, event: Event) {
        let at = self.machine_time();
        self.run().ring.push(TimedEvent { at, event });
    }

    fn go_through(&mut self, states: [State; 2]) {
        for to in states {
            let from = std::mem::replace(&mut self.model.state, to);
            self.report(Event::State { from, to });
        }
    }

    /// Takes a part one step further, or sets the machine going.
    fn produce(&mut self) {
        if self.model.state != State::Execute {
            self.report(Event::FirstOut(None));
            self.go_through([State::Starting, State::Execute]);
            self.model.fault = None;
            return;
        }
        let (now, setup, strays) =
            (self.now(), self.setup.clone(), self.chance.random_ratio(1, 10));
        match self.model.aboard() {
            None => {
                let serial = self.run().next_serial;
                self.run().next_serial += 1;
                self.model.parts.insert(serial, Part::default());
                let (part_id, mode) = (id_of(serial), Mode::Production);
                self.report(Event::PartEntered { serial, part_id, mode, setup });
            }
            Some((serial, part)) if part.recorded.is_none() => {
                (part.recorded, part.has_state_times) = (Some(now), true);
                let mut record = PartRecord::new(serial, setup, Verdict::Ok);
                record.part_id = id_of(serial);
                self.report(Event::Part(record));
            }
            Some((serial, part)) => {
                let fate = if strays { Fate::NokSide } else { Fate::OkSide };
                (part.side, part.doubted) = (Some(fate), strays);
                self.report(Event::PartLeft { serial, part_id: id_of(serial), fate });
                if strays {
                    self.model.has_doubts = true;
                    self.report(Event::Doubt(Doubt::about(Some(serial), DoubtCause::WrongChute)));
                }
            }
        }
    }

    fn halt(&mut self) {
        if self.model.state == State::Execute {
            if self.chance.random() {
                self.report(Event::FirstOut(Some(Alarm::Jammed as u16)));
                self.model.fault = Some("jammed");
            }
            self.go_through([State::Stopping, State::Stopped]);
        }
    }

    /// What the journal's thread does every few milliseconds.
    fn round(&mut self, must_commit: bool) {
        let (now, offset) = (self.machine_time(), self.clock.now().millis - self.real);
        self.model.latest = self.now();
        let Model { stretches, parts, latest, .. } = &mut self.model;
        let starts = stretches.iter_mut().map(|stretch| &mut stretch.start);
        for when in
            starts.chain(parts.values_mut().flat_map(|part| &mut part.recorded)).chain([latest])
        {
            when.label.get_or_insert(when.real + offset);
        }
        let Run { journal, logbook, ring, .. } = self.run.as_mut().unwrap();
        logbook.take(journal, ring.drain(..), || now);
        logbook.take(journal, ring.drain(..), || now);
        if (must_commit || logbook.is_due(journal))
            && logbook.commit(journal, &[self.setup.draft().clone()], || Ok(())).is_ok()
        {
            self.stored = self.model.clone();
        }
    }

    fn fill_disk(&mut self, is_full: bool) {
        self.run().journal.store.pragma_update(None, "query_only", is_full).unwrap();
    }

    fn mend(&mut self) {
        self.fill_disk(false);
        self.is_stalled = false;
        self.round(true);
    }

    fn crash(&mut self) {
        (self.run, self.model) = (None, self.stored.clone());
        if self.model.state == State::Execute {
            self.model.fault = Some("crash");
        }
    }

    fn stop(&mut self) {
        let Run { journal, logbook, .. } = self.run();
        logbook.close(journal);
        self.mend();
        self.run = None;
    }

    fn start(&mut self) {
        self.wait(100_000);
        let journal = self.clock.open(&self.path("state"));
        let memory = journal.restore(MACHINE, &self.setup, Vec::new()).unwrap().memory;
        assert_eq!(!memory.ledger.doubts().is_empty(), self.model.has_doubts);
        let last_known = self.model.latest;
        if let Some((_, part)) = self.model.aboard() {
            if part.recorded.is_none() {
                (part.recorded, part.has_state_times) = (Some(last_known), true);
            }
            part.side = Some(Fate::Unknown);
        }
        let state = if memory.crashed { State::Aborted } else { State::Stopped };
        let scan = ScanStart { state, retained: &[], period: PERIOD, now: Duration::ZERO };
        let logbook = Logbook::open(&journal, MACHINE, "", scan, self.speed as f64).unwrap();
        let next_serial = memory.last_serial + 1;
        self.run = Some(Run { journal, logbook, began: self.real, next_serial, ring: Vec::new() });
        self.model.state = state;
        self.mend();
    }

    fn step(&mut self) {
        self.wait(40_000);
        match self.chance.random_range(0..100) {
            0..62 => self.produce(),
            62..68 => self.halt(),
            68..73 => {
                let reach = [5_000, 300_000, 300_000_000][self.chance.random_range(0..3)];
                let step = self.chance.random_range(200..reach);
                self.clock.step(if self.chance.random() { step } else { -step });
            }
            73..76 => self.fill_disk(true),
            76..79 => self.is_stalled = true,
            79..87 => self.mend(),
            87..90 => {
                self.crash();
                self.start();
            }
            90..92 => {
                self.mend();
                self.stop();
                self.start();
            }
            92..95 => self.copy(),
            95..98 => self.lose_store(),
            _ => self.prune(),
        }
        if !self.is_stalled {
            self.round(false);
        }
    }
}

fn live_through(seeds: std::ops::Range<u64>) {
    for seed in seeds {
        println!("seed {seed}");
        let mut rig = Rig::new(seed);
        for _ in 0..10 {
            (0..20).for_each(|_| rig.step());
            rig.check();
        }
    }
}

#[test]
fn counts_state_times_and_fates_agree_with_what_happened() {
    live_through(0..12);
}

#[test]
#[ignore = "takes some minutes"]
fn long_counts_state_times_and_fates_agree_with_what_happened() {
    live_through(12..1000);
}
