//! Takes back from the feeds what the store has lost, as when a card has lied about a sync.
//!
//! Without this, numbers that the MES already has would be given again to other parts.

use std::collections::BTreeSet;

use serde_json::json;
use takt_core::runtime::Event;
use takt_core::{Doubt, DoubtCause, Fate};

use crate::entry::Entries;
use crate::state_interval::Timekeeper;
use crate::store::{self, STREAMS};
use crate::wall_clock::parse_millis;
use crate::{Error, Journal, Record, fate, feed};

impl Journal {
    /// To be called inside a transaction.
    pub(crate) fn recover_from_feeds(&self, machine: &str) -> Result<(), Error> {
        let (mut entries, mut recovered) = (Entries::new(self, machine), Vec::new());
        let last_part = store::counter(&self.store, machine, "parts")?;
        let (mut earliest, mut latest) = (i64::MAX, i64::MIN);
        let mut have_left = BTreeSet::new();
        for stream in STREAMS {
            let after = store::counter(&self.store, machine, stream)?;
            let through = feed::read_after(&self.folder, machine, stream, after, |line| {
                let millis = line["time"].as_str().and_then(parse_millis).unwrap_or(entries.millis);
                (earliest, latest) = (earliest.min(millis), latest.max(millis));
                if stream == "parts" {
                    return entries.insert_part_as(&Record::deserialize(&line)?, &line.to_string());
                }
                if let Some(event) = fate::parse(&line) {
                    have_left.extend(fate::left_serial(&event));
                    entries.track(&event)?;
                }
                entries.insert_event(&line)
            })?;
            if through > after {
                tracing::warn!(
                    machine,
                    stream,
                    after,
                    through,
                    "the store lacked these; the feed had them"
                );
                recovered.push(json!({
                    "event": "records-recovered", "stream": stream, "after": after, "through": through,
                }));
            }
        }
        if recovered.is_empty() {
            return Ok(());
        }
        // Retained values and setpoints may have been lost too, so someone must look.
        self.store.execute("UPDATE machines SET running = 1 WHERE name = ?", [machine])?;
        Timekeeper::lose(&self.store, machine, last_part, earliest..=latest)?;
        recovered.into_iter().try_for_each(|event| entries.event(event))?;
        // Feeds that show no part leaving, beside a store that has no run on record in format
        // version 2, are of version 1.
        let without_fates =
            "UPDATE machines SET fates_after = last_serial WHERE name = ? AND boot_id IS NULL";
        if !have_left.is_empty() || self.store.execute(without_fates, [machine])? == 0 {
            for event in self.missing_fates(machine, last_part, &have_left)? {
                entries.fate(&event)?;
            }
        }
        entries.keep_ledger()
    }

    /// For the parts after the `seq` `after` that the feeds do not show leaving. Whether a NOK
    /// part among them had been let go was lost with the commits, so it is in doubt.
    fn missing_fates(
        &self,
        machine: &str,
        after: i64,
        have_left: &BTreeSet<u64>,
    ) -> Result<Vec<Event>, Error> {
        let mut query = self.store.prepare(
            "SELECT serial, part_id, ok FROM parts WHERE machine = ? AND seq > ? ORDER BY seq",
        )?;
        let mut events = Vec::new();
        for part in query.query_map((machine, after), |row| row.try_into())? {
            let (serial, part_id, ok): (i64, Option<i64>, bool) = part?;
            let (serial, part_id) = (serial as u64, part_id.map(i64::cast_unsigned));
            if have_left.contains(&serial) {
                continue;
            }
            events.push(Event::PartLeft { serial, part_id, fate: Fate::Unknown });
            events.extend(
                (!ok).then(|| Event::Doubt(Doubt::about(Some(serial), DoubtCause::Restart))),
            );
        }
        Ok(events)
    }
}
