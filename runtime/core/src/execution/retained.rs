//! A program's retained values, from the journal and back to it.

use crate::context::{Context, Memory};
use crate::declarations::RuntimeAlarm;
use crate::events::Event;
use crate::values::{Field, Kind, OwnedValue, Table};

/// The retained values of one program, and which of them the journal has.
#[derive(Debug)]
pub struct Retained {
    /// A row for each field. The program writes them before it calls [`journal`](Self::journal).
    pub values: Table,
    journalled: Table,
    /// A stored value did not fit its field, and no alarm has said so yet.
    has_lost_value: bool,
}

impl Retained {
    /// Each field as it was stored, or else at its default.
    pub fn new(fields: &[Field], memory: &Memory) -> Self {
        let (mut values, mut has_lost_value) = (Table::of_defaults(fields), false);
        for (index, field) in fields.iter().enumerate() {
            if let Some((_, stored)) = memory.retained.iter().find(|(name, _)| *name == field.name)
            {
                // A chart's count may have grown past what a file can give.
                let suits = field.kind == Kind::Count || field.admits_value(stored.get());
                has_lost_value |= !suits || values.set_nearest(index, stored.get()).is_err();
            }
        }
        Self { journalled: values.clone(), values, has_lost_value }
    }

    /// Gives up a stored value that the program's own type cannot hold, for its default.
    pub fn discard(&mut self, fields: &[Field], index: usize) {
        let default = Table::of_defaults(&fields[index..=index]);
        self.has_lost_value |= self.values.row(index) != default.row(0);
        self.values.copy_row(index, &default, 0);
    }

    /// Sends what has changed. A change that finds no room is sent when there is some.
    pub fn journal(&mut self, context: &mut Context) {
        if std::mem::take(&mut self.has_lost_value) {
            context.alarms.raise(RuntimeAlarm::RetainedLost);
        }
        let mut from = 0;
        while let Some(index) = self.values.next_change(&self.journalled, from)
            && !context.outbox.is_backed_up()
        {
            self.journalled.copy_row(index, &self.values, index);
            context.outbox.push(Event::Retained { index, value: self.values.owned(index) });
            from = index + 1;
        }
    }

    /// Takes on what a snapshot holds of [`values`](Self::values).
    pub fn restore(&mut self, saved: &[OwnedValue]) {
        for (index, value) in saved.iter().enumerate().take(self.values.len()) {
            let _ = self.values.set_nearest(index, value.get());
        }
    }
}
