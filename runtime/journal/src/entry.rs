//! What each event of a scan writes to the store, inside a transaction.

use rusqlite::{OptionalExtension, params};
use serde_json::{Value, json};
use takt_core::runtime::{Event, Ledger, PartRecord};
use takt_core::{Blueprint, Counts, Draft, OwnedValue, Verdict};

use crate::describe::describe;
use crate::record::{Record, SCHEMA};
use crate::stored_value::StoredValue;
use crate::wall_clock::{parse_millis, show_millis};
use crate::{Error, Journal, fate, store};

/// One machine's part of a transaction, with what it has added.
pub(crate) struct Entries<'a> {
    journal: &'a Journal,
    machine: &'a str,
    /// The time of day that the next entries get. At first, the present.
    pub(crate) millis: i64,
    /// A time service had set the clock that gave it.
    pub(crate) clock_synced: bool,
    pub(crate) parts: Vec<Record>,
    pub(crate) events: Vec<Value>,
    /// Read when it is first needed.
    ledger: Option<Ledger>,
}

impl<'a> Entries<'a> {
    pub(crate) fn new(journal: &'a Journal, machine: &'a str) -> Self {
        Self {
            journal,
            machine,
            millis: (journal.clock)().millis,
            clock_synced: false,
            parts: Vec::new(),
            events: Vec::new(),
            ledger: None,
        }
    }

    fn execute(&self, sql: &str, params: impl rusqlite::Params) -> Result<(), Error> {
        Ok(self.journal.store.prepare_cached(sql)?.execute(params).map(drop)?)
    }

    pub(crate) fn counts(&self) -> Result<Counts, Error> {
        let mut query =
            self.journal.store.prepare_cached("SELECT ok, nok FROM machines WHERE name = ?")?;
        let (ok, nok): (i64, i64) = query.query_row([self.machine], |row| row.try_into())?;
        Ok(Counts { ok: ok as u64, nok: nok as u64 })
    }

    fn next_seq(&self, stream: &str) -> Result<i64, Error> {
        Ok(store::counter(&self.journal.store, self.machine, stream)? + 1)
    }

    pub(crate) fn part(&mut self, mut record: Record) -> Result<(), Error> {
        (record.seq, record.time) = (self.next_seq("parts")? as u64, show_millis(self.millis));
        self.insert_part(&record)?;
        self.parts.push(record);
        Ok(())
    }

    pub(crate) fn insert_part(&self, record: &Record) -> Result<(), Error> {
        self.insert_part_as(record, &serde_json::to_string(record)?)
    }

    /// `json` is the record's line, which may come from another release.
    pub(crate) fn insert_part_as(&self, record: &Record, json: &str) -> Result<(), Error> {
        let (seq, serial) = (record.seq as i64, record.serial as i64);
        let (ok, time) = (record.verdict == Verdict::Ok.name(), parse_millis(&record.time));
        let Record { batch, recipe, .. } = record;
        let part_id = record.id.map(u64::cast_signed);
        self.execute(
            "INSERT INTO parts VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)",
            params![self.machine, seq, time, serial, part_id, batch, recipe, ok, json],
        )?;
        self.execute(
            "UPDATE machines SET ok = ok + ?2, nok = nok + 1 - ?2, parts = ?3,
            last_serial = max(last_serial, ?4) WHERE name = ?1",
            params![self.machine, ok, seq, serial],
        )
    }

    /// Not done with each record, since the next part's entry writes that page anyway.
    pub(crate) fn forget_recorded_entries(&self) -> Result<(), Error> {
        self.execute(
            "DELETE FROM entered WHERE machine = ?1
            AND serial NOT IN (SELECT serial FROM in_transit WHERE machine = ?1)",
            [self.machine],
        )
    }

    pub(crate) fn event(&mut self, details: Value) -> Result<(), Error> {
        let (seq, time) = (self.next_seq("events")?, show_millis(self.millis));
        let mut line =
            json!({ "schema": SCHEMA, "seq": seq, "time": time, "machine": self.machine });
        for (key, value) in details.as_object().into_iter().flatten() {
            if line.get(key).is_none() {
                line[key] = value.clone();
            }
        }
        self.insert_event(&line)?;
        self.events.push(details);
        Ok(())
    }

    pub(crate) fn insert_event(&self, line: &Value) -> Result<(), Error> {
        let (seq, time) = (line["seq"].as_i64(), line["time"].as_str().and_then(parse_millis));
        self.execute(
            "INSERT INTO events VALUES (?, ?, ?, ?, ?)",
            params![self.machine, seq, time, line["event"].as_str(), line.to_string()],
        )?;
        self.execute("UPDATE machines SET events = ? WHERE name = ?", params![seq, self.machine])
    }

    pub(crate) fn add(
        &mut self,
        event: &Event,
        blueprint: &Blueprint,
        file_recipes: &[Draft],
    ) -> Result<(), Error> {
        self.track(event)?;
        let record = |part| Record {
            clock_synced: self.clock_synced,
            ..Record::new(self.journal, self.machine, part)
        };
        match event {
            Event::Part(part) => self.part(record(part))?,
            Event::PartEntered { serial, part_id, mode, setup } => {
                let mut part = PartRecord::new(*serial, setup.clone(), Verdict::Ok);
                (part.part_id, part.mode) = (*part_id, *mode);
                let json = record(&part).at_entry();
                let (machine, serial) = (self.machine, *serial as i64);
                self.execute(
                    "UPDATE machines SET last_serial = ? WHERE name = ?",
                    (serial, machine),
                )?;
                self.forget_recorded_entries()?;
                self.execute("INSERT INTO entered VALUES (?, ?, ?)", (machine, serial, json))?;
            }
            Event::SetupAccepted { new, .. } => self.keep_setup(new.draft(), file_recipes)?,
            _ => {}
        }
        describe(event, blueprint).map_or(Ok(()), |details| self.event(details))
    }

    pub(crate) fn retain(&self, name: &str, value: OwnedValue) -> Result<(), Error> {
        self.execute(
            "REPLACE INTO retained VALUES (?, ?, ?)",
            (self.machine, name, StoredValue(value)),
        )
    }

    /// Adds an event about fates that does not come from a scan.
    pub(crate) fn fate(&mut self, event: &Event) -> Result<(), Error> {
        self.track(event)?;
        fate::describe(event).map_or(Ok(()), |details| self.event(details))
    }

    /// Has the ledger and the index of fates follow an event. [`Self::keep_ledger`] must come after.
    pub(crate) fn track(&mut self, event: &Event) -> Result<(), Error> {
        self.ledger()?.apply(event);
        fate::index(&self.journal.store, self.machine, event)
    }

    pub(crate) fn ledger(&mut self) -> Result<&mut Ledger, Error> {
        let (store, machine) = (&self.journal.store, self.machine);
        let ledger = match self.ledger.take() {
            Some(ledger) => ledger,
            None => {
                let mut query =
                    store.prepare_cached("SELECT json FROM ledgers WHERE machine = ?")?;
                match query.query_row([machine], |row| row.get::<_, String>(0)).optional()? {
                    Some(json) => serde_json::from_str(&json)?,
                    None => {
                        let new =
                            Ledger::after(store::counter(store, machine, "last_serial")? as u64);
                        let row = (machine, serde_json::to_string(&new)?);
                        store.execute("INSERT INTO ledgers VALUES (?, ?)", row)?;
                        new
                    }
                }
            }
        };
        Ok(self.ledger.insert(ledger))
    }

    pub(crate) fn keep_ledger(&self) -> Result<(), Error> {
        let Some(ledger) = &self.ledger else { return Ok(()) };
        let json = serde_json::to_string(ledger)?;
        self.execute("UPDATE ledgers SET json = ? WHERE machine = ?", (json, self.machine))
    }

    fn keep_setup(&self, draft: &Draft, file_recipes: &[Draft]) -> Result<(), Error> {
        self.execute(
            "UPDATE machines SET recipe = ?, batch = ? WHERE name = ?",
            params![draft.recipe, draft.batch, self.machine],
        )?;
        self.execute(
            "DELETE FROM setpoints WHERE machine = ? AND recipe = ?",
            [self.machine, &draft.recipe],
        )?;
        let Some(in_file) = file_recipes.iter().find(|file| file.recipe == draft.recipe) else {
            return Ok(());
        };
        let (values, file_values) = (draft.setpoint_table(), in_file.setpoint_table());
        for (index, field) in draft.blueprint.setpoints.iter().enumerate().take(file_values.len()) {
            if values.get(index) != file_values.get(index) {
                let [value, file_value] =
                    [&values, &file_values].map(|table| StoredValue(table.owned(index)));
                self.execute(
                    "INSERT INTO setpoints VALUES (?, ?, ?, ?, ?)",
                    params![self.machine, draft.recipe, field.name, value, file_value],
                )?;
            }
        }
        Ok(())
    }
}
