//! Which NOK reasons make a part's readings no measurement of the process.
//!
//! The journal keeps each program's list, so that a report needs no program and covers old records too.

use takt_core::declare::Choice;
use takt_core::{Label, RuntimeReason};

use crate::{Error, Reader, store};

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
