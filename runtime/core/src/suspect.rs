//! The suspect mark: it stands while any doubt does, until an operator quarantines the OK side.

use crate::alarm::RuntimeAlarm;
use crate::context::Context;
use crate::declare::Choice;
use crate::doubt::{Doubt, DoubtCause, Doubts};
use crate::event::{Event, Signal};

crate::choice! {
    /// The buttons that the runtime adds. Programs number theirs below 200.
    #[non_exhaustive]
    pub enum RuntimeButton {
        /// The parts in doubt have been taken off the OK side, and the chutes are clear.
        OkSideQuarantined = 200,
    }
}

/// A program's declaration that a doubt about its OK side stops the machine.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct SuspectMark {
    /// The number of the alarm that is active while a doubt stands.
    pub alarm: u16,
    /// The number of the button that lifts the doubts.
    pub button: u16,
    /// The names of the signals that sorting rests on; `None` for all of them.
    pub signals: Option<Vec<String>>,
}

impl Default for SuspectMark {
    /// With the runtime's alarm `ok-side-in-doubt` and its button `ok-side-quarantined`.
    fn default() -> Self {
        Self {
            alarm: RuntimeAlarm::OkSideInDoubt.number(),
            button: RuntimeButton::OkSideQuarantined.number(),
            signals: None,
        }
    }
}

impl SuspectMark {
    /// With an alarm of the program's own.
    pub fn alarm(self, alarm: impl Choice) -> Self {
        Self { alarm: alarm.number(), ..self }
    }

    /// With a button of the program's own.
    pub fn button(self, button: impl Choice) -> Self {
        Self { button: button.number(), ..self }
    }

    /// Only forcing or jogging one of these inputs and outputs puts parts in doubt.
    pub fn resting_on(self, signals: &[&str]) -> Self {
        Self { signals: Some(signals.iter().map(|&name| name.into()).collect()), ..self }
    }
}

impl Context {
    /// The doubts that stand.
    pub fn doubts(&self) -> &Doubts {
        &self.exits.doubts
    }

    /// Marks the OK side suspect. A program with no [`SuspectMark`] gets a warning instead.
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
        // Doubts that came and went without end would use up the room that is kept for them.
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

    /// Whether the program has declared a [`SuspectMark`].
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

    /// With no mark there is no button: doubts are shown until their warning is acknowledged.
    pub(crate) fn forget_seen_doubts(&mut self) {
        let is_warning = self.alarms.latched().contains(RuntimeAlarm::PartsInDoubt.number());
        if !self.exits.doubts.is_empty() && !self.has_suspect_mark() && !is_warning {
            self.exits.doubts = Doubts::default();
        }
    }
}
