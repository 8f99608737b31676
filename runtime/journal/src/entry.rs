//! What each event of a scan writes to the store, inside a transaction.

use rusqlite::params;
use serde_json::{Value, json};
use takt_core::runtime::{AlarmChange, Event, PartRecord, Request};
use takt_core::{Blueprint, Counts, Draft, Label, RuntimeReason, Setup, Verdict};

use crate::record::{Record, SCHEMA};
use crate::{Error, Journal};

fn now() -> String {
    format!("{:.3}", jiff::Timestamp::now())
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

    pub(crate) fn part(&mut self, mut record: Record) -> Result<(), Error> {
        (record.seq, record.time) = (self.counts()?.total() + 1, now());
        let (serial, ok) = (record.serial as i64, record.verdict == Verdict::Ok.name());
        let json = serde_json::to_string(&record)?;
        self.execute(
            "INSERT INTO parts VALUES (?, ?, ?, ?)",
            params![self.machine, record.seq as i64, serial, json],
        )?;
        let count = "UPDATE machines SET ok = ok + ?2, nok = nok + 1 - ?2, last_serial = max(last_serial, ?3) WHERE name = ?1";
        self.execute(count, params![self.machine, ok, serial])?;
        self.execute(
            "DELETE FROM in_transit WHERE machine = ? AND serial = ?",
            params![self.machine, serial],
        )?;
        self.parts.push(record);
        Ok(())
    }

    pub(crate) fn event(&mut self, details: Value) -> Result<(), Error> {
        let next = "SELECT coalesce(max(seq), 0) + 1 FROM events WHERE machine = ?";
        let seq: i64 =
            self.journal.store.prepare_cached(next)?.query_row([self.machine], |row| row.get(0))?;
        let mut line =
            json!({ "schema": SCHEMA, "seq": seq, "time": now(), "machine": self.machine });
        for (key, value) in details.as_object().into_iter().flatten() {
            line[key] = value.clone();
        }
        self.execute(
            "INSERT INTO events VALUES (?, ?, ?)",
            params![self.machine, seq, line.to_string()],
        )?;
        self.events.push(details);
        Ok(())
    }

    pub(crate) fn add(
        &mut self,
        event: &Event,
        blueprint: &Blueprint,
        file_recipes: &[Draft],
    ) -> Result<(), Error> {
        match event {
            Event::Part(part) => self.part(Record::new(self.journal, self.machine, part)),
            Event::PartEntered { serial, setup } => {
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

/// An event in names, not numbers.
fn describe(event: &Event, blueprint: &Blueprint) -> Option<Value> {
    let name = |labels, number| Label::numbered(labels, number).map(|label| &label.name);
    Some(match event {
        Event::State { from, to } => {
            json!({ "event": "state", "from": from.name(), "to": to.name() })
        }
        Event::Request { request, origin, outcome } => {
            let request = match *request {
                Request::Command(command) => command.name().into(),
                Request::Mode(mode) => format!("mode {mode}"),
                Request::Acknowledge => "acknowledge".into(),
                Request::Jog { output, on } => format!(
                    "jog {} {}",
                    blueprint.outputs.get(output)?.name,
                    if on { "on" } else { "off" }
                ),
                Request::Press(button) => format!("press {}", name(&blueprint.buttons, button)?),
                _ => return None,
            };
            let refused = outcome.err().map(|refusal| refusal.explain(blueprint));
            json!({ "event": "request", "request": request, "origin": origin.as_str(), "refused": refused })
        }
        Event::SetupAccepted { old, new, origin } => {
            json!({ "event": "setup-accepted", "origin": origin.as_str(), "changes": changes(old, new) })
        }
        Event::SetupApplied(setup) => {
            let draft = setup.draft();
            json!({ "event": "setup-applied", "recipe": draft.recipe, "recipe_hash": setup.hash(), "batch": draft.batch })
        }
        Event::Alarm { number, change } => {
            let label = &blueprint.alarm(*number)?.label;
            match change {
                AlarmChange::Raised => {
                    json!({ "event": "alarm-raised", "alarm": label.name, "text": label.doc })
                }
                AlarmChange::Acknowledged => {
                    json!({ "event": "alarm-acknowledged", "alarm": label.name })
                }
                AlarmChange::Cleared => json!({ "event": "alarm-cleared", "alarm": label.name }),
            }
        }
        Event::StepOverrun { step, budget } => {
            json!({ "event": "step-overrun", "step": name(&blueprint.steps, *step), "budget_s": budget.as_secs_f64() })
        }
        Event::Note { text, serial } => json!({ "event": "note", "text": text, "serial": serial }),
        _ => return None,
    })
}

fn changes(old: &Setup, new: &Setup) -> Vec<Value> {
    let values = |setup: &Setup| {
        let draft = setup.draft();
        let setpoints = draft.blueprint.setpoints.iter().zip(&draft.setpoints);
        let names =
            [("recipe".into(), draft.recipe.clone()), ("batch".into(), draft.batch.clone())];
        names
            .into_iter()
            .chain(setpoints.map(|(field, &value)| (field.name.clone(), field.show(value))))
            .collect::<Vec<(String, _)>>()
    };
    let changed = values(old).into_iter().zip(values(new)).filter(|(old, new)| old != new);
    changed.map(|((name, old), (_, new))| json!({ "name": name, "old": old, "new": new })).collect()
}
