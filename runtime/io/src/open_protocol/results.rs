//! The result that the program sees, and the earlier ones by which a repeat is known.

use std::collections::VecDeque;

use takt_config::io_map::ToolItem;

use super::session::News;
use super::tightening::Tightening;
use crate::words::{Words, words_of};

const HISTORY: usize = 100;

/// What a result may be used for.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum ResultValidity {
    /// It came as it was made, and no other since.
    Fresh,
    /// It may not be the latest, or was there before the first connection: it is not OK.
    #[default]
    Old,
    /// It was made unseen, for who knows which part: it is not OK, and has no values.
    Missed,
}

#[derive(Default)]
pub(super) struct Results {
    shown: Option<Tightening>,
    standing: ResultValidity,
    has_connected: bool,
    ids_have_gaps: bool,
    /// The latest first.
    history: VecDeque<Tightening>,
}

impl Results {
    pub(super) fn latest_id(&self) -> Option<u32> {
        self.shown.map(|result| result.id)
    }

    /// Tells whether it was new.
    pub(super) fn remember(&mut self, result: Tightening) -> bool {
        let is_new = !self.history.iter().any(|known| known.is_same_as(&result));
        if is_new {
            self.history.truncate(HISTORY);
            self.history.push_front(result);
        }
        is_new
    }

    /// The id that the next result will have, unless the ids have had gaps, as where stations share them.
    pub(super) fn next_id(&self) -> Option<u32> {
        self.latest_id().unwrap_or(0).checked_add(1).filter(|_| !self.ids_have_gaps)
    }

    /// Shows a result that has just been made, and tells whether it was new. A repeat changes nothing.
    pub(super) fn take(&mut self, result: Tightening) -> bool {
        let is_new = self.remember(result);
        if is_new {
            self.ids_have_gaps |=
                self.latest_id().is_some_and(|id| result.id.saturating_sub(id) > 1);
            (self.shown, self.standing) = (Some(result), ResultValidity::Fresh);
        }
        is_new
    }

    /// The latest result cannot be read, or may be another run's. Nothing must stand in for it.
    pub(super) fn lose_one(&mut self) {
        self.standing = ResultValidity::Missed;
    }

    /// For a person, who can tell which part it belongs to.
    pub(super) fn show_in_full(&mut self) {
        if self.standing == ResultValidity::Old {
            self.standing = ResultValidity::Fresh;
        }
    }

    /// Takes what came while a connection was being made. A result pushed then may be as old as
    /// one that was fetched. Gives the latest.
    pub(super) fn reconnect(&mut self, news: &[News]) -> Option<Tightening> {
        let latest = news.iter().rev().find_map(|news| match *news {
            News::Result(result) | News::OldResult(result) => result,
            _ => None,
        });
        let is_first = !std::mem::replace(&mut self.has_connected, true);
        if latest.map(|result| result.id) < self.latest_id() {
            // The ids may have started again. Only the last result can still be sent again.
            self.history.retain(|known| self.shown.is_some_and(|shown| shown.is_same_as(known)));
        }
        match latest {
            Some(latest) if self.shown.is_some_and(|shown| shown.is_same_as(&latest)) => {}
            Some(_) => {
                self.shown = latest;
                self.standing = if is_first { ResultValidity::Old } else { ResultValidity::Missed };
            }
            None if self.standing == ResultValidity::Fresh => self.standing = ResultValidity::Old,
            None => {}
        }
        latest
    }

    /// `program` is the number that a result of the selected program carries.
    pub(super) fn words(&self, item: ToolItem, program: Option<u16>) -> Words {
        let value = |value: Option<i32>| {
            let usable = value.filter(|_| self.standing != ResultValidity::Missed);
            words_of(usable.unwrap_or(ToolItem::NO_VALUE) as u32)
        };
        let Some(result) = self.shown else {
            return match item {
                ToolItem::Ok | ToolItem::Error => vec![0],
                ToolItem::ResultId => words_of(0),
                item => value((!item.is_limit()).then_some(0)),
            };
        };
        let other_program = program.is_some_and(|program| result.program != Some(program));
        match item {
            ToolItem::Ok => {
                vec![
                    (result.is_ok() && !other_program && self.standing == ResultValidity::Fresh)
                        .into(),
                ]
            }
            ToolItem::Error => vec![(result.has_other_fault() || other_program).into()],
            ToolItem::ResultId => words_of(result.id),
            ToolItem::Torque => value(result.torque),
            ToolItem::Angle => value(result.angle),
            ToolItem::TorqueMin => value(result.limits[0]),
            ToolItem::TorqueMax => value(result.limits[1]),
            ToolItem::AngleMax => value(result.limits[2]),
            _ => Vec::new(),
        }
    }
}
