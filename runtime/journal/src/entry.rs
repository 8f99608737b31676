//! What each event of a scan writes to the store, inside a transaction.

use jiff::Timestamp;
use rusqlite::params;
use serde_json::{Value, json};
use takt_core::runtime::{Event, PartRecord};
use takt_core::{Blueprint, Counts, Draft, RuntimeReason, Verdict};

use crate::describe::describe;
use crate::record::{Record, SCHEMA};
use crate::wall_clock::{is_synced, show};
use crate::{Error, Journal, store};

fn millis(time: &str) -> Option<i64> {
    time.parse().ok().map(Timestamp::as_millisecond)
}

/// One machine's part of a transaction, with what it has added.
pub(crate) struct Entries<'a> {
    journal: &'a Journal,
    machine: &'a str,
    pub(crate) parts: Vec<Record>,
    pub(crate) events: Vec<Value>,
}

impl<'a> Entries<'a> {
    pub(crate) fn new(journal: &'a Journal, machine: &'a str) -> Self {
        Self { journal, machine, parts: Vec::new(), events: Vec::new() }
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
        (record.seq, record.time) = (self.next_seq("parts")? as u64, show(Timestamp::now()));
        (record.boot_id, record.clock_synced) = (self.journal.boot_id.clone(), is_synced());
        self.insert_part(&record)?;
        self.parts.push(record);
        Ok(())
    }

    pub(crate) fn insert_part(&self, record: &Record) -> Result<(), Error> {
        let (seq, serial) = (record.seq as i64, record.serial as i64);
        let (ok, json) = (record.verdict == Verdict::Ok.name(), serde_json::to_string(record)?);
        let Record { part_id, batch, recipe, time, .. } = record;
        self.execute(
            "INSERT INTO parts VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)",
            params![self.machine, seq, millis(time), serial, part_id, batch, recipe, ok, json],
        )?;
        self.execute(
            "UPDATE machines SET ok = ok + ?2, nok = nok + 1 - ?2, parts = ?3,
            last_serial = max(last_serial, ?4) WHERE name = ?1",
            params![self.machine, ok, seq, serial],
        )?;
        self.execute(
            "DELETE FROM in_transit WHERE machine = ? AND serial = ?",
            params![self.machine, serial],
        )
    }

    pub(crate) fn event(&mut self, details: Value) -> Result<(), Error> {
        let (seq, time) = (self.next_seq("events")?, show(Timestamp::now()));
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
        let (seq, time) = (line["seq"].as_i64(), millis(line["time"].as_str().unwrap_or_default()));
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
        match event {
            Event::Part(part) => self.part(Record::new(self.journal, self.machine, part)),
            Event::PartEntered { serial, setup, .. } => {
                let unknown = Verdict::Nok(RuntimeReason::UnknownAfterRestart as u16);
                let record = Record::new(
                    self.journal,
                    self.machine,
                    &PartRecord::new(*serial, setup.clone(), unknown),
                );
                let (serial, json) = (*serial as i64, serde_json::to_string(&record)?);
                self.execute(
                    "INSERT INTO in_transit VALUES (?, ?, ?)",
                    params![self.machine, serial, json],
                )?;
                self.execute(
                    "UPDATE machines SET last_serial = ? WHERE name = ?",
                    params![serial, self.machine],
                )
            }
            Event::Retained { index, value } => self.execute(
                "REPLACE INTO retained VALUES (?, ?, ?)",
                params![self.machine, blueprint.retained[*index].name, value],
            ),
            other => {
                if let Event::SetupAccepted { new, .. } = other {
                    self.keep_setup(new.draft(), file_recipes)?;
                }
                describe(other, blueprint).map_or(Ok(()), |details| self.event(details))
            }
        }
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
        let in_file =
            file_recipes.iter().filter(|it| it.recipe == draft.recipe).flat_map(|it| &it.setpoints);
        for ((field, value), file_value) in
            draft.blueprint.setpoints.iter().zip(&draft.setpoints).zip(in_file)
        {
            if value != file_value {
                self.execute(
                    "INSERT INTO setpoints VALUES (?, ?, ?, ?, ?)",
                    params![self.machine, draft.recipe, field.name, value, file_value],
                )?;
            }
        }
        Ok(())
    }
}
