//! Which NOK reasons make a part's readings no measurement of the process.
//!
//! The journal keeps each program's list, so that a report needs no program and covers old records too.

use takt_core::declare::Choice;
use takt_core::{Blueprint, Label, RuntimeReason};

use crate::{Error, Journal, Reader, store};

impl Journal {
    /// Keeps for the reports what the machine's program declares.
    pub(crate) fn keep_unmeasured(&self, machine: &str, program: &Blueprint) -> Result<(), Error> {
        let declared = program.reasons.iter().filter(|it| program.unmeasured.contains(&it.number));
        let names = serde_json::to_string(&declared.map(|it| &it.name).collect::<Vec<_>>())?;
        let update = "UPDATE machines SET unmeasured = ?1 WHERE name = ?2 AND unmeasured IS NOT ?1";
        Ok(self.store.execute(update, (names, machine)).map(drop)?)
    }
}

impl Reader {
    pub(super) fn unmeasured(&self, machine: &str) -> Result<Vec<String>, Error> {
        // The runtime rejects a part whenever it must, also in the middle of a measurement.
        let may_be_cut_short = |reason: &Label| reason.number != RuntimeReason::OutOfLimits as u16;
        let of_runtime = RuntimeReason::labels().into_iter().filter(may_be_cut_short);
        let mut names: Vec<_> = of_runtime.map(|reason| reason.name).collect();
        if store::version(&self.store)? > 1 {
            let query = "SELECT coalesce(unmeasured, '[]') FROM machines WHERE name = ?";
            let declared: String = self.store.query_row(query, [machine], |row| row.get(0))?;
            names.extend(serde_json::from_str::<Vec<String>>(&declared)?);
        }
        Ok(names)
    }
}
