//! The suspect mark: it stands while any doubt does, until an operator quarantines the OK side.

use super::state::Context;
use crate::declarations::{Choice, RuntimeAlarm};
use crate::events::{Event, Signal};
use crate::parts::{Doubt, DoubtCause, Doubts};

impl Context {
    /// The doubts that stand.
    pub fn doubts(&self) -> &Doubts {
        &self.exits.doubts
    }

    /// Marks the OK side suspect. A program with no [`SuspectMark`](crate::SuspectMark) gets a warning instead.
    pub fn doubt(&mut self, doubt: Doubt) {
        if self.exits.doubts.lacks(doubt) {
            self.exits.doubts.add(doubt);
            self.outbox.push(Event::Doubt(doubt));
            if !self.has_suspect_mark() {
                self.alarms.raise(RuntimeAlarm::PartsInDoubt);
            }
        }
    }

    /// Doubts a part that is not tracked. It may be any that has lately gone unaccounted for.
    pub fn doubt_untracked(&mut self, cause: DoubtCause) {
        self.doubt(Doubt::about(None, cause));
        for serial in self.exits.unaccounted.serials().into_iter().chain(self.exits.last_reject) {
            self.doubt(Doubt::about(Some(serial), cause));
        }
    }

    /// Doubts every part that is or may be in the machine, and is not on record as OK.
    pub fn doubt_all_aboard(&mut self, cause: DoubtCause) {
        self.doubt_tracked(cause);
        self.doubt_untracked(cause);
    }

    fn doubt_tracked(&mut self, cause: DoubtCause) {
        for index in 0..self.parts().len() {
            if let Some(part) = self.parts()[index].as_ref().filter(|part| !part.has_ok_record()) {
                self.doubt(Doubt::about(Some(part.serial()), cause));
            }
        }
    }

    /// Presses a button for this scan.
    pub fn press(&mut self, button: u16) {
        self.pressed = Some(button);
        let lifts = self.setup.blueprint().suspect.as_ref().is_some_and(|it| it.button == button);
        // No doubt is lifted while the outbox is backed up: lifting and raising them again could
        // fill it.
        if lifts && !self.outbox.is_backed_up() {
            for &doubt in std::mem::take(&mut self.exits.doubts).as_slice() {
                self.outbox.push(Event::DoubtLifted(doubt));
            }
        }
    }

    /// To be asked in each scan in which `signal` is forced or jogged. If sorting rests on it, the
    /// parts in the machine are put in doubt, and the answer is no until that is on disk.
    pub fn allow_override(&mut self, signal: Signal) -> bool {
        let blueprint = self.setup.blueprint();
        let Some(mark) = &blueprint.suspect else {
            if matches!(signal, Signal::Output(_)) {
                self.doubt_tracked(DoubtCause::Overridden);
            }
            return true;
        };
        let field = match signal {
            Signal::Input(index) => blueprint.inputs.get(index),
            Signal::Output(index) => blueprint.outputs.get(index),
        };
        let is_named = |names: &Vec<String>| field.is_some_and(|it| names.contains(&it.name));
        if !mark.signals.as_ref().is_none_or(is_named) {
            return true;
        }
        self.doubt_all_aboard(DoubtCause::Overridden);
        self.disk_is_current()
    }

    /// Whether the program has declared a [`SuspectMark`](crate::SuspectMark).
    pub fn has_suspect_mark(&self) -> bool {
        self.setup.blueprint().suspect.is_some()
    }

    pub(crate) fn raise_suspect_alarm(&mut self) {
        if let Some(mark) = &self.setup.blueprint().suspect
            && !self.exits.doubts.is_empty()
            && (!self.proving.is_failing() || self.alarms.active().contains(mark.alarm))
        {
            self.alarms.raise_number(mark.alarm);
        }
    }

    /// Without a suspect mark no button lifts doubts, so they end when their warning is
    /// acknowledged.
    pub(crate) fn forget_seen_doubts(&mut self) {
        let is_warning = self.alarms.latched().contains(RuntimeAlarm::PartsInDoubt.number());
        if !self.exits.doubts.is_empty() && !self.has_suspect_mark() && !is_warning {
            self.exits.doubts = Doubts::default();
        }
    }
}
