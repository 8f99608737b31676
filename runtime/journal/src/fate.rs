//! Where each part went, or that this is in doubt.
//!
//! A record never changes, so a part's fate is told by later events. The tables `sides` and
//! `doubts` keep the exceptions among those events, and outlive them. A part that is in neither, nor
//! still in the ledger, has left for the side of its verdict.

use rusqlite::{Connection, OptionalExtension};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use takt_core::runtime::{Event, Ledger};
use takt_core::{Doubt, DoubtCause, Fate, Serials, Verdict};

use crate::{Error, store};

pub(crate) const PART_LEFT: &str = "part-left";
pub(crate) const DOUBT_RAISED: &str = "doubt-raised";
const DOUBT_LIFTED: &str = "doubt-lifted";

/// What the journal knows of a part beyond its record.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PartFate {
    /// `ok`, `nok` or `unknown`. None while the part is in the machine, and in stores of version 1.
    pub side: Option<String>,
    /// Why it may be on the OK side though it is not known to be good.
    pub doubt: Option<String>,
    /// An operator has since confirmed that the parts of that doubt were taken off the OK side.
    pub quarantined: bool,
}

/// Of a row of `parts`: a doubt names it, or it has left, but not for certain to its verdict's side.
pub(crate) const IS_IN_DOUBT: &str = "(EXISTS (SELECT 1 FROM sides
        WHERE sides.machine = parts.machine AND sides.serial = parts.serial)
    OR EXISTS (SELECT 1 FROM doubts WHERE doubts.machine = parts.machine
        AND first_serial <= parts.serial AND last_serial BETWEEN parts.serial
        AND parts.serial + (SELECT max(last_serial - first_serial) FROM doubts)))";

/// The line of the journal for an event that fates rest on.
pub(crate) fn describe(event: &Event) -> Option<Value> {
    let (kind, doubt) = match *event {
        Event::PartLeft { serial, part_id, fate } => {
            let side = fate.name();
            return Some(
                json!({ "event": PART_LEFT, "serial": serial, "part_id": part_id, "side": side }),
            );
        }
        Event::Doubt(doubt) => (DOUBT_RAISED, doubt),
        Event::DoubtLifted(doubt) => (DOUBT_LIFTED, doubt),
        _ => return None,
    };
    let (first, last) = doubt.serials.map(|serials| (serials.first, serials.last)).unzip();
    Some(json!({
        "event": kind, "cause": doubt.cause.name(), "serial": first.filter(|_| first == last),
        "first_serial": first, "last_serial": last,
    }))
}

/// The scan's event that a line of the journal stands for, if fates rest on it.
pub(crate) fn parse(line: &Value) -> Option<Event> {
    let doubt = || {
        let serials = line["first_serial"].as_u64().zip(line["last_serial"].as_u64());
        Doubt {
            serials: serials.map(|(first, last)| Serials { first, last }),
            cause: line["cause"].as_str().and_then(cause_named).unwrap_or(DoubtCause::Program),
        }
    };
    match line["event"].as_str()? {
        PART_LEFT => {
            let mut sides = [Fate::OkSide, Fate::NokSide].into_iter();
            Some(Event::PartLeft {
                serial: line["serial"].as_u64()?,
                part_id: line["part_id"].as_u64(),
                fate: sides.find(|side| line["side"] == side.name()).unwrap_or(Fate::Unknown),
            })
        }
        DOUBT_RAISED => Some(Event::Doubt(doubt())),
        DOUBT_LIFTED => Some(Event::DoubtLifted(doubt())),
        _ => None,
    }
}

/// From `wrong-chute` to `WrongChute`.
fn cause_named(name: &str) -> Option<DoubtCause> {
    let capitalised = |word: &str| Some(word.get(..1)?.to_uppercase() + word.get(1..)?);
    let variant: Option<String> = name.split('-').map(capitalised).collect();
    serde_json::from_value(variant?.into()).ok()
}

/// Enters an event in the index.
pub(crate) fn index(store: &Connection, machine: &str, event: &Event) -> Result<(), Error> {
    match *event {
        Event::PartLeft { serial, fate, .. } => store
            .prepare_cached(
                "REPLACE INTO sides SELECT ?1, ?2, ?3 WHERE ?3 IS NOT
                (SELECT iif(ok, 'ok', 'nok') FROM parts WHERE machine = ?1 AND serial = ?2)",
)?
            .execute((machine, serial as i64, fate.name()))?,
        Event::Doubt(Doubt { serials: Some(Serials { first, last }), cause }) => store.execute(
            "REPLACE INTO doubts VALUES (?, ?, ?, ?, 0)",
            (machine, last as i64, first as i64, cause.name()),
        )?,
        Event::DoubtLifted(Doubt { serials: Some(Serials { first, last }), .. }) => store.execute(
            "UPDATE doubts SET lifted = 1 WHERE machine = ? AND first_serial >= ? AND last_serial <= ?",
            (machine, first as i64, last as i64),
        )?,
        _ => 0,
    };
    Ok(())
}

/// Looks up the fates of one machine's parts, which must have been read before this is made.
pub(crate) struct Fates<'a> {
    store: &'a Connection,
    machine: &'a str,
    /// The last serial from format version 1, which knew no fates.
    last_without: i64,
    /// How many serials the widest doubt reaches over.
    widest: i64,
    aboard: Vec<u64>,
}

impl<'a> Fates<'a> {
    pub(crate) fn of(store: &'a Connection, machine: &'a str) -> Result<Self, Error> {
        if store::version(store)? == 1 {
            return Ok(Self {
                store,
                machine,
                last_without: i64::MAX,
                widest: 0,
                aboard: Vec::new(),
            });
        }
        let mut query = store.prepare_cached(
            "SELECT fates_after,
                (SELECT coalesce(max(last_serial - first_serial), 0) FROM doubts WHERE machine = ?1),
                coalesce((SELECT json FROM ledgers WHERE machine = ?1), '{}')
            FROM machines WHERE name = ?1",
        )?;
        let (last_without, widest, ledger): (i64, i64, String) =
            query.query_row([machine], |row| row.try_into())?;
        let still_to_come = serde_json::from_str::<Ledger>(&ledger)?.recover();
        let aboard = still_to_come.iter().filter_map(left_serial).collect();
        Ok(Self { store, machine, last_without, widest, aboard })
    }

    /// A record's line with the key `fate` added.
    pub(crate) fn add_to(&self, line: &str) -> Result<String, Error> {
        let mut record: Value = serde_json::from_str(line)?;
        let serial = record["serial"].as_i64().unwrap_or_default();
        record["fate"] = json!(self.get(serial, record["verdict"] == Verdict::Ok.name())?);
        Ok(record.to_string())
    }

    fn get(&self, serial: i64, is_ok: bool) -> Result<PartFate, Error> {
        if self.last_without == i64::MAX {
            return Ok(PartFate::default());
        }
        let has_left = serial > self.last_without && !self.aboard.contains(&(serial as u64));
        let as_recorded = if is_ok { Fate::OkSide } else { Fate::NokSide };
        let mut side =
            self.store.prepare_cached("SELECT side FROM sides WHERE machine = ? AND serial = ?")?;
        let side = side.query_row((self.machine, serial), |row| row.get(0)).optional()?;
        let side = side.or_else(|| has_left.then(|| as_recorded.name().into()));
        // Of several doubts, one that stands comes first, and then one with a cause other than a
        // restart.
        let mut doubt = self.store.prepare_cached(
            "SELECT cause, lifted FROM doubts WHERE machine = ?1 AND first_serial <= ?2
            AND last_serial BETWEEN ?2 AND ?2 + ?3 ORDER BY lifted, cause = 'restart' LIMIT 1",
        )?;
        let doubt = doubt.query_row((self.machine, serial, self.widest), |row| row.try_into());
        let (doubt, lifted): (Option<String>, Option<bool>) = doubt.optional()?.unzip();
        Ok(PartFate { side, doubt, quarantined: lifted.unwrap_or(false) })
    }
}

/// The serial of the part whose leaving `event` tells of.
pub(crate) fn left_serial(event: &Event) -> Option<u64> {
    match event {
        Event::PartLeft { serial, .. } => Some(*serial),
        _ => None,
    }
}
