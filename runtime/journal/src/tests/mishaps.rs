//! A machine produces in virtual time while its clock is set, its disk fills and stalls, and its
//! store is lost, restored and pruned. The journal must agree with a plain list of what happened.

use std::collections::BTreeMap;
use std::fs;
use std::path::PathBuf;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use jiff::Timestamp;
use rand::{RngExt, SeedableRng};
use serde_json::json;
use takt_core::runtime::{Event, PartRecord, TimedEvent};
use takt_core::{Doubt, DoubtCause, Fate, Mode, Setup, State, Verdict};

use super::{Alarm, MACHINE, NEW_YEAR, setup};
use crate::backup::{self, RestoreOptions};
use crate::logbook::{Logbook, ScanStart};
use crate::notices::Notice;
use crate::state_interval::Gap;
use crate::store::{self, STREAMS};
use crate::wall_clock::{HostTime, parse_millis};
use crate::{Filter, Journal, Reader, retention};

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
    host: Arc<Mutex<HostTime>>,
    run: Option<Run>,
    is_stalled: bool,
    model: Model,
    /// The model as of the latest commit.
    stored: Model,
    /// The model as of the file `copy`.
    copied: Option<Model>,
}

fn id_of(serial: u64) -> Option<u32> {
    Some(serial as u32 + 7000)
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
            host: Arc::new(Mutex::new(HostTime { monotonic: Instant::now(), millis: NEW_YEAR })),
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
        let mut host = self.host.lock().unwrap();
        host.monotonic += Duration::from_millis(millis as u64);
        (host.millis, self.real) = (host.millis + millis, self.real + millis);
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
        let (now, offset) = (self.machine_time(), self.host.lock().unwrap().millis - self.real);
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
        let (mut journal, host) =
            (Journal::open(&self.path("state"), false).unwrap(), self.host.clone());
        journal.clock = Box::new(move || *host.lock().unwrap());
        journal.store.pragma_update(None, "synchronous", "OFF").unwrap();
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
        let scan = ScanStart {
            state,
            retained: &[],
            period: Duration::from_millis(10),
            now: Duration::ZERO,
        };
        let logbook = Logbook::open(&journal, MACHINE, "", scan, self.speed as f64).unwrap();
        let next_serial = memory.last_serial + 1;
        self.run = Some(Run { journal, logbook, began: self.real, next_serial, ring: Vec::new() });
        self.model.state = state;
        self.mend();
    }

    fn copy(&mut self) {
        self.mend();
        let _ = fs::remove_file(self.path("copy"));
        backup::back_up(&self.path("state"), None, &self.path("copy")).unwrap();
        self.copied = Some(self.stored.clone());
    }

    /// The store goes back to the copy: by a restore, with or without the feeds, or because the
    /// card has lied about its syncs.
    fn lose_store(&mut self) {
        let Some(mut copied) = self.copied.take() else { return };
        let (has_feeds, is_restored) =
            [(true, true), (true, false), (false, true)][self.chance.random_range(0..3)];
        let now = self.host.lock().unwrap().monotonic;
        self.run().logbook.note(Notice::new(now, json!({ "event": "later" })));
        self.mend();
        let (state, run) = (self.path("state"), self.run.take().unwrap());
        for stream in STREAMS {
            let lines =
                store::lines_after(&run.journal.store, MACHINE, stream, 0, 1 << 20).unwrap();
            let lines = lines.into_iter().filter(|_| has_feeds).map(|(_, line)| line + "\n");
            let feed = state.join(format!("feed/{MACHINE}.{stream}.jsonl"));
            fs::write(feed, lines.collect::<String>()).unwrap();
        }
        drop(run);
        store::files(&state).into_iter().for_each(|file| drop(fs::remove_file(file)));
        if is_restored {
            let options = RestoreOptions { skip: Some(1000), ..RestoreOptions::default() };
            backup::restore(&self.path("copy"), &state, options).unwrap();
        } else {
            fs::rename(self.path("copy"), state.join(store::FILE)).unwrap();
            let store = rusqlite::Connection::open(state.join(store::FILE)).unwrap();
            store.execute_batch("DROP TABLE backup; DROP TABLE backup_files").unwrap();
        }

        if has_feeds {
            for (&serial, part) in
                self.model.parts.iter().filter(|(_, part)| part.recorded.is_some())
            {
                let has_state_times =
                    copied.parts.get(&serial).is_some_and(|old| old.has_state_times);
                copied.parts.insert(serial, Part { has_state_times, ..part.clone() });
            }
            copied.has_doubts = self.model.has_doubts;
        }
        if is_restored {
            copied.parts.retain(|_, part| part.recorded.is_some());
        }
        copied.parts.values_mut().for_each(|part| _ = part.recorded.get_or_insert(copied.latest));
        self.model = copied;
        self.start();
    }

    /// Retention may choose where to cut, but must cut counts and state times at the same instant.
    fn prune(&mut self) {
        self.mend();
        let stream = STREAMS[self.chance.random_range(0..2)];
        let (oldest, journal) =
            (self.chance.random_range(1..8), &self.run.as_ref().unwrap().journal);
        let lines = store::lines_after(&journal.store, MACHINE, stream, 0, oldest + 2).unwrap();
        let Some((through, line)) = lines.get(oldest + 1).and(lines.get(oldest - 1)) else {
            return;
        };
        let time = parse_millis(
            serde_json::from_str::<serde_json::Value>(line).unwrap()["time"].as_str().unwrap(),
        );
        retention::delete(journal, MACHINE, stream, *through, time.unwrap()).unwrap();
        if stream == "parts" {
            (0..oldest).for_each(|_| _ = self.model.parts.pop_first());
        }
        let (seconds, timed) = self.journalled(i64::MIN, i64::MAX);
        let (mut left, stretches) = (seconds.values().sum::<f64>(), &mut self.model.stretches);
        let kept = stretches.iter().rev().take_while(|stretch| {
            left -= (stretch.millis * self.speed) as f64 / 1000.0;
            left > -1e-4
        });
        let first_kept = stretches.len() - kept.count();
        let cut = stretches
            .drain(..first_kept)
            .next_back()
            .map_or(0, |last| last.start.real + last.millis);
        for (serial, part) in &mut self.model.parts {
            let real = part.recorded.map_or(i64::MAX, |when| when.real);
            part.has_state_times &= real > cut || (real == cut && timed.contains(serial));
        }
        (self.copied, self.stored) = (None, self.model.clone());
    }

    /// The seconds by state and fault, and the serials that a report may count beside them.
    fn journalled(&self, from: i64, to: i64) -> (BTreeMap<String, f64>, Vec<u64>) {
        let reader = Reader::open(&self.path("state")).unwrap();
        let [from_time, to_time] =
            [from, to].map(|millis| Timestamp::from_millisecond(millis).ok());
        let mut filter = Filter::default();
        (filter.from, filter.to) = (from_time, to_time);
        let (mut seconds, mut parts) =
            (BTreeMap::new(), reader.first_parts(&filter, usize::MAX).unwrap());
        let visited = reader.state_intervals(MACHINE, &filter, |interval| match interval.gap {
            None => {
                *seconds.entry(format!("{} {:?}", interval.state, interval.fault)).or_default() +=
                    interval.seconds_within(from, to);
            }
            Some(gap) => parts.retain(|part| {
                let is_inside =
                    (interval.after_part + 1..=interval.last_part).contains(&(part.seq as i64));
                assert!(!is_inside || matches!(gap, Gap::Lost | Gap::Pruned), "{interval:?}");
                !is_inside
            }),
        });
        visited.unwrap();
        (seconds, parts.iter().map(|part| part.serial).collect())
    }

    fn check_span(&self, from: i64, to: i64) {
        let (mut difference, counted) = self.journalled(from, to);
        for Stretch { start, millis, state, fault } in &self.stored.stretches {
            let start = start.label.unwrap();
            let inside = (start + millis).min(to).saturating_sub(start.max(from)).max(0);
            *difference.entry(format!("{state} {fault:?}")).or_default() -=
                (inside * self.speed) as f64 / 1000.0;
        }
        assert!(difference.values().all(|seconds| seconds.abs() < 1e-4), "{difference:?}");
        let made = self.stored.parts.iter().filter(|(_, part)| {
            part.has_state_times
                && part.recorded.is_some_and(|when| (from..to).contains(&when.label.unwrap()))
        });
        assert_eq!(counted, made.map(|(&serial, _)| serial).collect::<Vec<_>>());
    }

    fn check_fates(&self) {
        let mut filter = Filter::default();
        (filter.with_fate, filter.in_doubt) = (true, false);
        let reader = Reader::open(&self.path("state")).unwrap();
        let found = reader.first_parts(&filter, usize::MAX).unwrap().into_iter().map(|part| {
            let fate = part.fate.unwrap();
            (part.serial, part.part_id, fate.side, fate.doubt.is_some())
        });
        let recorded = || self.stored.parts.iter().filter(|(_, part)| part.recorded.is_some());
        let expected = recorded().map(|(&serial, part)| {
            (serial, id_of(serial), part.side.map(|side| side.name().into()), part.doubted)
        });
        assert_eq!(found.collect::<Vec<_>>(), expected.collect::<Vec<_>>());
        filter.in_doubt = true;
        let astray =
            recorded().filter(|(_, part)| part.side.is_some_and(|side| side != Fate::OkSide));
        assert_eq!(reader.parts(&filter, usize::MAX).unwrap().len(), astray.count());
    }

    fn step(&mut self) {
        self.wait(40_000);
        match self.chance.random_range(0..100) {
            0..62 => self.produce(),
            62..68 => self.halt(),
            68..73 => {
                let reach = [5_000, 300_000, 300_000_000][self.chance.random_range(0..3)];
                let step = self.chance.random_range(200..reach);
                self.host.lock().unwrap().millis += if self.chance.random() { step } else { -step };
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

    fn check(&mut self) {
        self.check_fates();
        self.check_span(i64::MIN, i64::MAX);
        for _ in 0..4 {
            let Some(last) = self.stored.stretches.len().checked_sub(1) else { return };
            let [one, other] = [(); 2].map(|()| {
                let near = &self.stored.stretches[self.chance.random_range(0..=last)];
                near.start.label.unwrap() + self.chance.random_range(-50_000..50_000)
            });
            self.check_span(one.min(other), one.max(other));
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
    live_through(0..16);
}

#[test]
#[ignore = "takes some minutes"]
fn long_counts_state_times_and_fates_agree_with_what_happened() {
    live_through(16..1000);
}
