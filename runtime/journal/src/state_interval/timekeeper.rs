//! Books a machine's time into state intervals, inside a transaction.

use std::ops::RangeInclusive;
use std::time::Duration;

use rusqlite::{Connection, OptionalExtension};
use takt_core::{Mode, State};

use super::{Gap, StateInterval, open_interval};
use crate::{Error, store};

/// An interval is cut when it is so long or has so many parts. Retention deletes whole ones, and
/// a report takes time to have passed evenly inside one.
const MOST_SECONDS: f64 = 600.0;
const MOST_PARTS: i64 = 32;
/// The alarm that a start raises after a crash.
pub(super) const CRASH: &str = "crash";

/// What ends an interval.
pub(crate) enum Change<'a> {
    State {
        from: State,
        to: State,
        /// The name of the first-out alarm, if there is one.
        first_out: Option<&'a str>,
    },
    Mode(Mode),
    Setup {
        recipe: &'a str,
        batch: &'a str,
    },
    /// A new scan has taken over, in this state and in Production mode.
    Scan(State),
    /// The clock has been set, and shows this.
    Clock(i64),
}

/// One machine's open interval. Nothing is kept unless [`finish`](Self::finish) is called.
pub(crate) struct Timekeeper<'a> {
    store: &'a Connection,
    machine: &'a str,
    open: StateInterval,
}

/// Whether a halt from this state is a loss of production.
pub(super) fn is_at_work(state: State) -> bool {
    use State::*;
    !matches!(state, Stopping | Stopped | Aborting | Aborted | Clearing | Idle | Complete)
}

impl<'a> Timekeeper<'a> {
    /// There is none for a machine that has never run.
    pub(crate) fn load(store: &'a Connection, machine: &'a str) -> Result<Option<Self>, Error> {
        let open = open_interval(store, "open_interval", machine)?;
        Ok(open.map(|open| Self { store, machine, open }))
    }

    /// Begins a run of the daemon with `first`, and books the time since the last run as a gap.
    pub(crate) fn start_run(
        store: &'a Connection,
        machine: &'a str,
        mut first: StateInterval,
        crashed: bool,
    ) -> Result<Self, Error> {
        if let Some(mut last_run) = Self::load(store, machine)? {
            let was_at_work = last_run.open.is_at_work();
            last_run.cut()?;
            if crashed && was_at_work {
                last_run.blame(CRASH);
            }
            last_run.leave_gap(if crashed { Gap::Crash } else { Gap::Off }, first.start);
            last_run.cut()?;
            first.fault = last_run.open.fault;
        }
        first.after_part = store::counter(store, machine, "parts")?;
        Ok(Self { store, machine, open: first })
    }

    /// The time of day up to which time is booked.
    pub(crate) fn booked_until(&self) -> i64 {
        self.open.end
    }

    /// Books `passed` of machine time, which ends at the time of day `until`.
    pub(crate) fn pass(&mut self, passed: Duration, until: i64) {
        self.open.seconds += passed.as_secs_f64();
        self.open.end = until;
    }

    pub(crate) fn change(&mut self, change: Change<'_>) -> Result<(), Error> {
        if matches!(change, Change::State { from, .. } if from != self.open.state) {
            // The scan has had no room for an event.
            self.open.gap = Some(Gap::Lost);
        }
        self.cut()?;
        match change {
            Change::State { from, to, first_out } => {
                self.open.state = to;
                let halts = matches!(to, State::Holding | State::Stopping | State::Aborting);
                match first_out {
                    Some(alarm) if halts && is_at_work(from) => self.blame(alarm),
                    _ if to == State::Execute => {
                        (self.open.fault, self.open.fault_began) = (None, false);
                    }
                    _ => {}
                }
            }
            Change::Mode(mode) => self.open.mode = mode,
            Change::Setup { recipe, batch } => {
                (self.open.recipe, self.open.batch) = (recipe.into(), batch.into());
            }
            Change::Scan(state) => (self.open.state, self.open.mode) = (state, Mode::Production),
            Change::Clock(millis) => {
                (self.open.gap, self.open.end) = (Some(Gap::ClockStep), millis);
                self.cut()?;
            }
        }
        Ok(())
    }

    /// Declares lost the time from what is booked up to the end of `times`. The parts after the
    /// `seq` `after_part` were made in it, all of them at times of day within `times`.
    pub(crate) fn lose(
        store: &'a Connection,
        machine: &'a str,
        after_part: i64,
        times: RangeInclusive<i64>,
    ) -> Result<(), Error> {
        let mut time = Self::load(store, machine)?.unwrap_or_else(|| {
            let open = StateInterval::new(*times.start(), State::Stopped, "", "");
            Self { store, machine, open: StateInterval { after_part, ..open } }
        });
        time.cut_after(after_part)?;
        time.open.start = time.open.start.min(*times.start());
        time.leave_gap(Gap::Lost, time.open.end.max(*times.end()));
        time.finish()
    }

    pub(crate) fn finish(mut self) -> Result<(), Error> {
        self.open.last_part = store::counter(self.store, self.machine, "parts")?;
        let StateInterval { seconds, after_part, last_part, gap, .. } = self.open;
        if gap.is_none() && (seconds >= MOST_SECONDS || last_part - after_part >= MOST_PARTS) {
            self.cut()?;
        }
        let keep = "UPDATE machines SET open_interval = ? WHERE name = ?";
        let json = serde_json::to_string(&self.open)?;
        Ok(self.store.prepare_cached(keep)?.execute((json, self.machine)).map(drop)?)
    }

    /// A second fault before production has resumed is part of the same halt.
    fn blame(&mut self, alarm: &str) {
        if self.open.fault.is_none() {
            (self.open.fault, self.open.fault_began) = (Some(alarm.into()), true);
        }
    }

    fn leave_gap(&mut self, gap: Gap, until: i64) {
        let seconds = (until - self.open.start).max(0) as f64 / 1000.0;
        (self.open.gap, self.open.end, self.open.seconds) = (Some(gap), until, seconds);
    }

    fn cut(&mut self) -> Result<(), Error> {
        self.cut_after(store::counter(self.store, self.machine, "parts")?)
    }

    /// Ends the open interval with the part `last_part`, and opens one like it.
    fn cut_after(&mut self, last_part: i64) -> Result<(), Error> {
        let open = &mut self.open;
        open.last_part = last_part;
        if open.seconds > 0.0 || open.gap.is_some() || last_part > open.after_part {
            open.insert(self.store, self.machine)?;
            open.fault_began = false;
        }
        (open.start, open.seconds, open.gap, open.after_part) = (open.end, 0.0, None, last_part);
        Ok(())
    }
}

/// Replaces with one gap a machine's oldest intervals: those with a part up to the `seq`
/// `last_part`, stored at the time of day `until`. With 0 for it, those that had ended by then.
pub(crate) fn prune(
    store: &Connection,
    machine: &str,
    last_part: i64,
    until: i64,
) -> Result<(), Error> {
    if let Some(mut time) = Timekeeper::load(store, machine)?
        && time.open.after_part < last_part
    {
        time.cut()?;
        time.finish()?;
    }
    // By rowid, since the clock may have stepped back. Version 1 left the parts' numbers out.
    let first_kept = "SELECT rowid FROM state_intervals WHERE +machine = ?1 AND gap IS NOT 'pruned'
        AND NOT coalesce(after_part < ?2 OR (?2 = 0 AND max(start, end) <= ?3), start <= ?3)
        ORDER BY rowid LIMIT 1";
    let first_kept = store.query_row(first_kept, (machine, last_part, until), |row| row.get(0));
    let old = (machine, first_kept.optional()?.unwrap_or(i64::MAX));
    store.execute(
        "UPDATE state_intervals SET gap = 'pruned', seconds = 0, fault = NULL, fault_began = 0,
            start = old.start, end = old.end, after_part = 0, last_part = coalesce(last_part,
                (SELECT max(seq) FROM parts WHERE machine = ?1 AND time <= old.end), 0)
        FROM (SELECT max(rowid) AS last, min(min(start, end)) AS start, max(max(start, end)) AS end
            FROM state_intervals WHERE +machine = ?1 AND rowid < ?2) AS old
        WHERE state_intervals.rowid = old.last",
        old,
    )?;
    store.execute(
        "DELETE FROM state_intervals WHERE +machine = ?1
        AND rowid < (SELECT max(rowid) FROM state_intervals WHERE +machine = ?1 AND rowid < ?2)",
        old,
    )?;
    Ok(())
}
