//! What a machine starts with, from what its last run left.

use std::sync::Arc;

use rusqlite::params;
use serde_json::json;
use takt_core::runtime::{Memory, PartRecord};
use takt_core::{Draft, RuntimeReason, Setup, Value, Verdict};

use crate::entry::Entries;
use crate::state_interval::Timekeeper;
use crate::stored_value::StoredValue;
use crate::{Error, Journal, Record};

/// A machine's stored state, laid over its file.
#[non_exhaustive]
pub struct Restored {
    /// Counts, serial, doubts and retained values.
    pub memory: Memory,
    /// The recipe and batch last chosen, checked again.
    pub setup: Arc<Setup>,
    /// All recipes, with their stored changes.
    pub recipes: Vec<Draft>,
    /// Something stored no longer fits the file, and was dropped.
    pub dropped_changes: bool,
}

impl Journal {
    /// Records as NOK the parts that were in the machine, and gives what it remembers.
    ///
    /// A stored setpoint is dropped if the file's value has been edited since, or if its recipe
    /// no longer passes the checks with it. `default` serves if no recipe was chosen.
    pub fn restore(
        &self,
        machine: &str,
        default: &Arc<Setup>,
        recipes: Vec<Draft>,
    ) -> Result<Restored, Error> {
        let transaction = self.store.unchecked_transaction()?;
        self.store.execute("INSERT OR IGNORE INTO machines (name) VALUES (?)", [machine])?;
        self.keep_unmeasured(machine, default.blueprint())?;
        self.recover_from_feeds(machine)?;
        self.close_last_run(machine, default)?;
        self.leave_simulation(machine)?;
        let restored = self.recall(machine, default, recipes)?;
        transaction.commit()?;
        Ok(restored)
    }

    /// Gives a record and a fate to each part that the last scan left without. They are dated
    /// where its time ends, so that they count in the span in which they were made.
    fn close_last_run(&self, machine: &str, setup: &Arc<Setup>) -> Result<(), Error> {
        let mut entries = Entries::new(self, machine);
        if let Some(time) = Timekeeper::load(&self.store, machine)? {
            entries.millis = time.booked_until();
        }
        let in_transit: Vec<(i64, String, Option<String>)> = self.rows(
            "SELECT serial, json, boot_id FROM in_transit JOIN machines ON name = machine
            WHERE machine = ? ORDER BY serial",
            machine,
        )?;
        for (serial, json, boot_id) in in_transit {
            let unknown = Verdict::Nok(RuntimeReason::UnknownAfterRestart as u16);
            let part = PartRecord::new(serial as u64, setup.clone(), unknown);
            let mut record = Record::new(self, machine, &part);
            record.boot_id = boot_id.unwrap_or(record.boot_id);
            entries.part(record.as_entered(&json)?)?;
        }
        entries.ledger()?.recover().iter().try_for_each(|event| entries.fate(event))?;
        entries.keep_ledger()
    }

    /// A real machine must not go on from a twin's cycle count, or on setpoints tried on it.
    fn leave_simulation(&self, machine: &str) -> Result<(), Error> {
        let was_simulated: Vec<(Option<bool>,)> =
            self.rows("SELECT simulated FROM machines WHERE name = ?", machine)?;
        if was_simulated == [(Some(true),)] && !self.simulated {
            tracing::warn!(
                machine,
                "the simulation's retained values, doubts and changes are dropped; its records stay"
            );
            for forget in [
                "DELETE FROM retained WHERE machine = ?",
                "DELETE FROM setpoints WHERE machine = ?",
                "DELETE FROM ledgers WHERE machine = ?",
                "UPDATE machines SET recipe = NULL, batch = '' WHERE name = ?",
            ] {
                self.store.execute(forget, [machine])?;
            }
        }
        let mark = "UPDATE machines SET simulated = ? WHERE name = ?";
        Ok(self.store.execute(mark, params![self.simulated, machine]).map(drop)?)
    }

    /// Leaves the parts in the machine alone. Needs a transaction.
    pub(crate) fn recall(
        &self,
        machine: &str,
        default: &Arc<Setup>,
        mut recipes: Vec<Draft>,
    ) -> Result<Restored, Error> {
        let mut entries = Entries::new(self, machine);
        let state = "SELECT last_serial, running, recipe, batch FROM machines WHERE name = ?";
        let (last_serial, crashed, recipe, batch): (i64, bool, Option<String>, String) =
            self.store.query_row(state, [machine], |row| row.try_into())?;
        let mut memory = Memory::default();
        (memory.counts, memory.last_serial, memory.crashed) =
            (entries.counts()?, last_serial as u64, crashed);
        memory.ledger = entries.ledger()?.clone();
        let retained: Vec<(String, StoredValue)> = self.rows(
            "SELECT name, value FROM retained WHERE machine = ? AND value NOT NULL",
            machine,
        )?;
        memory.retained =
            retained.into_iter().map(|(name, StoredValue(value))| (name, value)).collect();

        let mut dropped = self.lay_changes_over(machine, &mut recipes)?;
        let chosen = recipes.iter().find(|draft| Some(&draft.recipe) == recipe.as_ref());
        if let (Some(recipe), None) = (recipe, chosen) {
            dropped.push(format!("the choice of recipe {recipe}"));
            self.store.execute("UPDATE machines SET recipe = NULL WHERE name = ?", [machine])?;
        }
        let mut draft = chosen.or(recipes.first()).unwrap_or(default.draft()).clone();
        draft.batch = batch;
        let setup = draft.accept().unwrap_or_else(|_| default.clone());
        if !dropped.is_empty() {
            tracing::warn!(
                machine,
                "the file has changed, so these are dropped: {}",
                dropped.join("; ")
            );
            entries.event(json!({ "event": "setpoints-dropped", "dropped": dropped }))?;
        }
        Ok(Restored { memory, setup, recipes, dropped_changes: !dropped.is_empty() })
    }

    /// Gives the changes that were dropped, in words.
    fn lay_changes_over(&self, machine: &str, recipes: &mut [Draft]) -> Result<Vec<String>, Error> {
        let stored: Vec<(String, String, StoredValue, StoredValue)> = self.rows(
            "SELECT recipe, name, value, file_value FROM setpoints WHERE machine = ?",
            machine,
        )?;
        let mut kept = Vec::new();
        for recipe in recipes {
            let (mut changed, mut used) = (recipe.clone(), Vec::new());
            for (row, (_, name, StoredValue(value), StoredValue(file_value))) in
                stored.iter().enumerate().filter(|(_, (name, ..))| *name == recipe.recipe)
            {
                let index = recipe.blueprint.setpoints.iter().position(|field| field.name == *name);
                let is_as_it_was = |&index: &usize| match (recipe.setpoint(index), file_value.get())
                {
                    (Value::Real(now), Value::Real(then)) => {
                        (now - then).abs() <= 1e-9 * then.abs()
                    }
                    (now, then) => now.equals(then),
                };
                if let Some(index) = index.filter(is_as_it_was) {
                    changed.set_setpoint(index, value.get());
                    used.push(row);
                }
            }
            if !used.is_empty() && changed.clone().accept().is_ok() {
                *recipe = changed;
                kept.extend(used);
            }
        }
        let dropped = stored.iter().enumerate().filter(|(row, _)| !kept.contains(row));
        let forget = dropped.map(|(_, (recipe, name, StoredValue(value), _))| {
            self.store.execute(
                "DELETE FROM setpoints WHERE machine = ? AND recipe = ? AND name = ?",
                params![machine, recipe, name],
            )?;
            Ok(format!("{name} = {} (SI) in recipe {recipe}", value.get()))
        });
        forget.collect()
    }

    fn rows<T>(&self, sql: &str, machine: &str) -> Result<Vec<T>, Error>
    where
        T: for<'a> TryFrom<&'a rusqlite::Row<'a>, Error = rusqlite::Error>,
    {
        let mut query = self.store.prepare(sql)?;
        Ok(query.query_map([machine], |row| T::try_from(row))?.collect::<Result<_, _>>()?)
    }
}
