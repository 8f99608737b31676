use std::ops::RangeInclusive;

use super::*;
use crate::Journal;
use crate::entry::Entries;

struct Rig {
    journal: Journal,
    feed: Feed,
    stored: i64,
    state: tempfile::TempDir,
}

impl Rig {
    fn new(settings: FeedSettings) -> Self {
        let state = tempfile::tempdir().unwrap();
        let journal = Journal::open(state.path(), false).unwrap();
        journal.store.execute("INSERT INTO machines (name) VALUES ('m')", []).unwrap();
        Self { journal, feed: Feed::new(state.path(), "m", "events", settings), stored: 0, state }
    }

    fn restart(&mut self) {
        self.feed = Feed::new(self.state.path(), "m", "events", self.feed.settings);
    }

    /// Stores so many events, and gives the feed two rounds.
    fn add(&mut self, events: i64) {
        for _ in 0..events {
            Entries::new(&self.journal, "m").event(serde_json::json!({ "event": "" })).unwrap();
        }
        self.stored += events;
        for _ in 0..2 {
            assert_eq!(self.feed.catch_up(&self.journal.store, self.stored).unwrap(), self.stored);
        }
    }

    fn seqs(&self, age: u32) -> Vec<i64> {
        let text = fs::read_to_string(rotated(&self.feed.path, age)).unwrap_or_default();
        text.lines().map(|line| parse(line.as_bytes()).unwrap().0).collect()
    }

    #[track_caller]
    fn expect(&self, seqs: RangeInclusive<i64>) {
        assert_eq!(self.seqs(0), seqs.collect::<Vec<_>>());
    }

    fn cut(&self, bytes: u64) {
        let file = File::options().write(true).open(&self.feed.path).unwrap();
        file.set_len(file.metadata().unwrap().len().saturating_sub(bytes)).unwrap();
    }
}

#[test]
fn a_feed_has_no_gap_or_repeat_over_rotation_and_torn_lines() {
    let mut settings = FeedSettings::default();
    (settings.file_bytes, settings.files) = (300, 4);
    let mut rig = Rig::new(settings);
    for round in 0..40 {
        if round % 2 == 0 {
            rig.restart();
        }
        rig.add(1);
        rig.cut(round % 3 * 20);
    }
    let seqs: Vec<_> = (0..=5).rev().flat_map(|age| rig.seqs(age)).collect();
    assert_eq!(seqs, (seqs[0]..=40).collect::<Vec<_>>());
    assert!((10..30).contains(&seqs[0]), "only four rotated files are kept: {seqs:?}");
}

#[test]
fn the_lines_of_a_file_that_is_removed_or_emptied_are_written_once_more() {
    let losses: [fn(&Rig); 3] = [
        |rig| fs::remove_file(&rig.feed.path).unwrap(),
        |rig| fs::remove_dir_all(rig.state.path().join(FEEDS)).unwrap(),
        |rig| rig.cut(u64::MAX),
    ];
    for lose in losses {
        let mut rig = Rig::new(FeedSettings::default());
        rig.add(3);
        lose(&rig);
        rig.add(0);
        rig.expect(1..=3);
        rig.add(2);
        lose(&rig);
        rig.add(1);
        rig.expect(4..=6);
        rig.restart();
        rig.add(1);
        lose(&rig);
        rig.add(0);
        rig.expect(4..=7);
    }
}

#[test]
fn a_feed_goes_on_after_a_file_that_was_renamed_or_rotated_by_a_copy() {
    let mut rig = Rig::new(FeedSettings::default());
    rig.add(3);
    fs::rename(&rig.feed.path, rig.state.path().join("inbox")).unwrap();
    rig.add(2);
    rig.expect(4..=5);
    fs::copy(&rig.feed.path, rotated(&rig.feed.path, 1)).unwrap();
    rig.cut(u64::MAX);
    rig.add(2);
    rig.expect(6..=7);
}
