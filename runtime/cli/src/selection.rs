//! The options that say which of the journal's records are meant.

use clap::Args;
use jiff::tz::TimeZone;
use jiff::{Span, Timestamp, ZonedDateTime, civil};
use takt_config::Diagnostic;
use takt_journal::{Error, Filter, Reader};

use crate::arguments::State;
use crate::{Failure, in_state_folder};

/// What parts and events are both selected by.
#[derive(Args)]
pub(crate) struct Scope {
    #[command(flatten)]
    state: State,
    /// Only this machine
    #[arg(long)]
    machine: Option<String>,
    /// From this time: 2026-03-01, "2026-03-01 06:00" (local), 2026-03-01T05:00Z, or 8h (ago)
    #[arg(long, value_name = "TIME", value_parser = time)]
    from: Option<Timestamp>,
    /// Up to this time, but not at it
    #[arg(long, value_name = "TIME", value_parser = time)]
    to: Option<Timestamp>,
    /// Only of the part with this serial
    #[arg(long)]
    serial: Option<u64>,
    /// Only records with a higher seq
    #[arg(long, value_name = "SEQ")]
    after: Option<u64>,
    /// Only among each machine's latest N records
    #[arg(long, value_name = "N")]
    last: Option<u64>,
}

/// Which parts are meant.
#[derive(Args)]
pub(crate) struct Selection {
    #[command(flatten)]
    scope: Scope,
    /// Only this batch
    #[arg(long)]
    batch: Option<String>,
    /// Only this recipe
    #[arg(long)]
    recipe: Option<String>,
    /// Only parts that came with this identity
    #[arg(long, value_name = "ID")]
    part_id: Option<u32>,
}

fn time(text: &str) -> Result<Timestamp, &'static str> {
    let local =
        |_| Ok(text.parse::<civil::DateTime>()?.to_zoned_datetime(TimeZone::system())?.timestamp());
    let ago = |_: jiff::Error| {
        Ok(ZonedDateTime::now().checked_sub(text.parse::<Span>()?.abs())?.timestamp())
    };
    text.parse::<Timestamp>().or_else(local).or_else(ago).map_err(|_: jiff::Error| {
        "expected a time such as 2026-03-01, \"2026-03-01 06:00\", 2026-03-01T05:00Z or 8h"
    })
}

impl Scope {
    pub(crate) fn read<T>(
        &self,
        read: impl FnOnce(&Reader, Filter) -> Result<T, Error>,
    ) -> Result<T, Failure> {
        if self.from.zip(self.to).is_some_and(|(from, to)| from >= to) {
            return Err(Diagnostic::new("--from must be earlier than --to").into());
        }
        let mut filter = Filter::default();
        (filter.from, filter.to, filter.after, filter.last) =
            (self.from, self.to, self.after, self.last);
        (filter.machine, filter.serial) = (self.machine.clone(), self.serial);
        let folder = &self.state.state_dir;
        Reader::open(folder)
            .and_then(|reader| read(&reader, filter))
            .map_err(|error| in_state_folder(folder, error))
    }
}

impl Selection {
    pub(crate) fn read<T>(
        &self,
        read: impl FnOnce(&Reader, &Filter) -> Result<T, Error>,
    ) -> Result<T, Failure> {
        self.scope.read(|reader, mut filter| {
            (filter.batch, filter.recipe) = (self.batch.clone(), self.recipe.clone());
            filter.part_id = self.part_id;
            read(reader, &filter)
        })
    }

    pub(crate) fn in_words(&self) -> String {
        let scope = &self.scope;
        let terms = [
            scope.from.map(|it| format!("from {it:.0}")),
            scope.to.map(|it| format!("before {it:.0}")),
            self.batch.as_ref().map(|it| format!("batch {it}")),
            self.recipe.as_ref().map(|it| format!("recipe {it}")),
            scope.serial.map(|it| format!("serial {it}")),
            self.part_id.map(|it| format!("part id {it}")),
            scope.after.map(|it| format!("after seq {it}")),
            scope.last.map(|it| format!("among the latest {it}")),
        ];
        let terms = terms.into_iter().flatten().reduce(|all, next| format!("{all}, {next}"));
        format!("Selected: {}.", terms.as_deref().unwrap_or("all records"))
    }
}
