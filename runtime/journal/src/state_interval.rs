//! How long a machine has spent in each state, and where that is not known.
//!
//! A machine's intervals follow each other with no hole, and each part belongs to one of them.
//! They are labelled by the same clock as the parts, so a range of time picks both for one span.

mod timekeeper;

use std::path::Path;
use std::time::Duration;

use rusqlite::{Connection, params};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use takt_core::{Mode, State};

use crate::wall_clock::HostTime;
use crate::{Error, Filter, Reader, state_folder, store};
pub(crate) use timekeeper::{Change, Timekeeper, prune};

/// The longest time between commits: what a crash can lose of a state's time or a running value.
pub(crate) const HEARTBEAT: Duration = Duration::from_secs(60);

/// Why a stretch of time has no state.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Gap {
    /// From a clean end of the daemon to its next start.
    Off,
    /// From the last commit before a crash to the next start.
    Crash,
    /// Takes no time. It starts at what the old clock showed, and ends at what the new one did.
    ClockStep,
    /// Retention has deleted the state times.
    Pruned,
    /// The state times were lost with commits, a card or events.
    Lost,
}

impl Gap {
    pub(crate) fn explain(self) -> &'static str {
        match self {
            Self::Off => "Takt was not running",
            Self::Crash => "Takt had crashed, or lost its power",
            Self::ClockStep => "the clock was set",
            Self::Pruned => "retention has deleted the state times",
            Self::Lost => "the state times were lost",
        }
    }
}

/// A stretch of time in one state, mode, recipe and batch.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct StateInterval {
    /// The time of day, in milliseconds since 1970.
    pub(crate) start: i64,
    pub(crate) end: i64,
    /// Its length in machine time.
    pub(crate) seconds: f64,
    pub(crate) state: State,
    pub(crate) mode: Mode,
    pub(crate) recipe: String,
    pub(crate) batch: String,
    /// The first-out alarm that halted production, until the machine is in Execute again.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) fault: Option<String>,
    /// The halt begins with this interval.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(crate) fault_began: bool,
    /// With a gap, `state` is only the last that is known, and any parts have no state times.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) gap: Option<Gap>,
    /// Its parts have `after_part < seq <= last_part`. Version 1 did not say: both are 0 there.
    #[serde(default)]
    pub(crate) after_part: i64,
    #[serde(default)]
    pub(crate) last_part: i64,
    /// Version 1 named no faults.
    #[serde(skip)]
    pub(crate) is_from_version_1: bool,
}

impl StateInterval {
    /// One that has only just begun, in Production mode.
    pub(crate) fn new(start: i64, state: State, recipe: &str, batch: &str) -> Self {
        Self {
            start,
            end: start,
            seconds: 0.0,
            state,
            mode: Mode::Production,
            recipe: recipe.into(),
            batch: batch.into(),
            fault: None,
            fault_began: false,
            gap: None,
            after_part: 0,
            last_part: 0,
            is_from_version_1: false,
        }
    }

    /// The time with no daemon from its end to `until`, as the next start will book it.
    fn followed_by_gap(&self, crashed: bool, until: i64) -> Self {
        let end = until.max(self.end);
        let fault_began = crashed && self.fault.is_none() && self.is_at_work();
        Self {
            start: self.end,
            end,
            seconds: (end - self.end) as f64 / 1000.0,
            gap: Some(if crashed { Gap::Crash } else { Gap::Off }),
            fault: self.fault.clone().or_else(|| fault_began.then(|| timekeeper::CRASH.into())),
            fault_began,
            ..self.clone()
        }
    }

    fn is_at_work(&self) -> bool {
        self.gap.is_none() && timekeeper::is_at_work(self.state)
    }

    /// The share of its seconds that lies from `from` up to `to`.
    pub(crate) fn seconds_within(&self, from: i64, to: i64) -> f64 {
        if self.end > self.start {
            let inside = self.end.min(to).saturating_sub(self.start.max(from)).max(0);
            self.seconds * (inside as f64 / (self.end - self.start) as f64)
        } else if (from..to).contains(&self.start) {
            self.seconds
        } else {
            0.0
        }
    }

    /// Whether the clock was set inside it, which only version 1 let happen. Machine time may
    /// run fast, but not slow.
    pub(crate) fn hides_clock_step(&self) -> bool {
        let by_clock = (self.end - self.start) as f64 / 1000.0;
        self.gap.is_none() && (by_clock < 0.0 || by_clock > self.seconds + HEARTBEAT.as_secs_f64())
    }

    pub(crate) fn insert(&self, store: &Connection, machine: &str) -> Result<(), Error> {
        let Self { start, end, seconds, recipe, batch, fault, fault_began, .. } = self;
        let gap = serde_json::to_value(self.gap)?;
        let mut insert = store.prepare_cached(
            "INSERT INTO state_intervals VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
        )?;
        insert.execute(params![
            machine,
            start,
            end,
            seconds,
            self.state.name(),
            self.mode.name(),
            recipe,
            batch,
            fault,
            fault_began,
            gap.as_str(),
            self.after_part,
            self.last_part,
        ])?;
        Ok(())
    }

    fn from_row(row: &rusqlite::Row<'_>) -> Result<Self, Error> {
        Ok(Self {
            start: row.get(0)?,
            end: row.get(1)?,
            seconds: row.get(2)?,
            state: named(row, 3)?.unwrap_or(State::Stopped),
            mode: named(row, 4)?.unwrap_or(Mode::Production),
            recipe: row.get(5)?,
            batch: row.get(6)?,
            fault: row.get(7)?,
            fault_began: row.get::<_, Option<_>>(8)?.unwrap_or_default(),
            is_from_version_1: row.get::<_, Option<bool>>(8)?.is_none(),
            gap: named(row, 9)?,
            after_part: row.get::<_, Option<_>>(10)?.unwrap_or_default(),
            last_part: row.get::<_, Option<_>>(11)?.unwrap_or_default(),
        })
    }
}

/// The variant that a column names.
fn named<T: DeserializeOwned>(row: &rusqlite::Row<'_>, column: usize) -> Result<Option<T>, Error> {
    let name = row.get_ref(column)?.as_str_or_null();
    let name = name.map_err(|cause| Error::Damaged(cause.to_string()))?;
    Ok(name
        .map(|name| {
            T::deserialize(serde::de::value::StrDeserializer::<serde_json::Error>::new(name))
        })
        .transpose()?)
}

/// The interval that has not ended yet. It stands in the machine's row, which most commits write anyway.
fn open_interval(
    store: &Connection,
    column: &str,
    machine: &str,
) -> Result<Option<StateInterval>, Error> {
    let mut query =
        store.prepare_cached(&format!("SELECT {column} FROM machines WHERE name = ?"))?;
    let json: Option<String> = query.query_row([machine], |row| row.get(0))?;
    Ok(json.as_deref().map(serde_json::from_str).transpose()?)
}

impl Reader {
    /// Shows `visit` a machine's intervals and gaps that touch the times of `filter`, in the order
    /// in which they happened. To be called inside a transaction.
    pub(crate) fn state_intervals(
        &self,
        machine: &str,
        filter: &Filter,
        mut visit: impl FnMut(&StateInterval),
    ) -> Result<(), Error> {
        let (is_version_1, (from, to)) = (store::version(&self.store)? == 1, filter.millis());
        let (table, newer_columns, open) = if is_version_1 {
            ("spells", "NULL, NULL, NULL, NULL, NULL", "spell")
        } else {
            ("state_intervals", "fault, fault_began, gap, after_part, last_part", "open_interval")
        };
        let mut query = self.store.prepare_cached(&format!(
            "SELECT start, end, seconds, state, mode, recipe, batch, {newer_columns} FROM {table}
            WHERE rowid IN (SELECT rowid FROM {table} WHERE machine = ?1 AND end >= ?2
                UNION ALL SELECT rowid FROM {table} WHERE machine = ?1 AND end < start)
            AND max(start, end) >= ?2 AND min(start, end) < ?3 ORDER BY rowid"
        ))?;
        let mut rows = query.query((machine, from, to))?;
        while let Some(row) = rows.next()? {
            visit(&StateInterval::from_row(row)?);
        }
        if let Some(mut open) = open_interval(&self.store, open, machine)? {
            if !is_version_1 {
                self.bring_up_to_date(machine, &mut open)?;
            }
            // A range of time gives the same figures before and after the next start.
            let is_off = filter.from.or(filter.to).is_some() && !self.is_beside_a_daemon();
            let crashed = store::counter(&self.store, machine, "running")? != 0;
            let off = is_off.then(|| open.followed_by_gap(crashed, to.min(HostTime::now().millis)));
            for interval in [Some(open), off].iter().flatten() {
                if interval.start.max(interval.end) >= from && interval.start.min(interval.end) < to
                {
                    visit(interval);
                }
            }
        }
        Ok(())
    }

    fn is_beside_a_daemon(&self) -> bool {
        self.store
            .path()
            .and_then(|file| Path::new(file).parent())
            .is_some_and(state_folder::is_in_use)
    }

    /// Extends the open interval to the present while a daemon runs, since a machine at rest
    /// commits only with the heartbeat. Execute is not extended: a failing store ends that state,
    /// and cannot record that it has.
    fn bring_up_to_date(&self, machine: &str, open: &mut StateInterval) -> Result<(), Error> {
        let since = HostTime::now().millis - open.end;
        let is_fresh = (0..2 * HEARTBEAT.as_millis() as i64).contains(&since);
        if is_fresh
            && open.gap.is_none()
            && open.state != State::Execute
            && self.is_beside_a_daemon()
        {
            let speed = "SELECT iif(running, coalesce(speed, 0), 0) FROM machines WHERE name = ?";
            let speed: f64 = self.store.query_row(speed, [machine], |row| row.get(0))?;
            if speed > 0.0 {
                open.seconds += speed * since as f64 / 1000.0;
                open.end += since;
            }
        }
        Ok(())
    }
}
