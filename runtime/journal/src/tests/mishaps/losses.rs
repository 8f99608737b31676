//! The mishaps that take records from the store.

use std::fs;

use rand::RngExt;
use serde_json::json;

use super::{MACHINE, Part, Rig};
use crate::backup::{self, RestoreOptions};
use crate::notices::Notice;
use crate::retention;
use crate::store::{self, STREAMS};
use crate::wall_clock::parse_millis;

impl Rig {
    pub(super) fn copy(&mut self) {
        self.mend();
        let _ = fs::remove_file(self.path("copy"));
        backup::back_up(&self.path("state"), None, &self.path("copy")).unwrap();
        self.copied = Some(self.stored.clone());
    }

    /// The store goes back to the copy: by a restore, with or without the feeds, or because the
    /// card has lied about its syncs.
    pub(super) fn lose_store(&mut self) {
        let Some(mut copied) = self.copied.take() else { return };
        let (has_feeds, is_restored) =
            [(true, true), (true, false), (false, true)][self.chance.random_range(0..3)];
        let now = self.clock.now().monotonic;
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
    pub(super) fn prune(&mut self) {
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
}
