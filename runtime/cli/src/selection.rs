//! The options that say which of the journal's records are meant.

use clap::Args;
use jiff::Timestamp;
use jiff::tz::TimeZone;
use takt_journal::{Error, Filter, Moment, Period, Reader, local_time};

use crate::arguments::State;
use crate::outcome::{Failure, in_state_folder};

/// What parts and events are both selected by.
#[derive(Args)]
pub(crate) struct Scope {
    #[command(flatten)]
    state: State,
    /// Only this machine
    #[arg(long)]
    machine: Option<String>,
    /// From this time: today, yesterday, 2026-03-01, "2026-03-01 06:00" (local), 2026-03-01T05:00Z, or 8h (ago)
    #[arg(long, value_name = "TIME")]
    from: Option<Moment>,
    /// Up to this time, but not at it
    #[arg(long, value_name = "TIME")]
    to: Option<Moment>,
    /// Only in this shift: its name, current or last. With --from, the first one from then
    #[arg(long, value_name = "NAME", conflicts_with = "to")]
    shift: Option<String>,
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
    part_id: Option<u64>,
}

impl Scope {
    pub(crate) fn read<T>(
        &self,
        read: impl FnOnce(&Reader, Filter) -> Result<T, Error>,
    ) -> Result<T, Failure> {
        let period = Period { from: self.from, to: self.to, shift: self.shift.clone() };
        let mut filter = Filter::default();
        (filter.after, filter.last) = (self.after, self.last);
        (filter.machine, filter.serial) = (self.machine.clone(), self.serial);
        let folder = &self.state.state_dir;
        Reader::open_mapped(folder)
            .and_then(|reader| {
                period.narrow(&mut filter, &reader.timetable()?, Timestamp::now())?;
                read(&reader, filter)
            })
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
            filter.id = self.part_id;
            read(reader, &filter)
        })
    }

    pub(crate) fn in_words(&self, filter: &Filter, zone: &TimeZone) -> String {
        let scope = &self.scope;
        let terms = [
            scope.shift.as_ref().map(|it| format!("the {it} shift")),
            filter.from.map(|it| format!("from {}", local_time(it, zone))),
            filter.to.map(|it| format!("before {}", local_time(it, zone))),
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
