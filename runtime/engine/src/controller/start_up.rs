//! The way from rest to production in one go: Clear, Reset, Start. A wired button asks for it, or
//! the machine file at boot. Any halt or refusal ends it.

use serde::{Deserialize, Serialize};
use takt_core::runtime::{Event, Memory, Origin, Request};
use takt_core::{Command, Mode, RuntimeAlarm, State};

use super::Controller;

const BOOT: &str = "start_at_boot";

#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
pub(super) struct StartUp {
    pending: Option<PendingCommands>,
    /// For a machine that starts at boot: whether it has been halted, so that it will not.
    is_boot_start_barred: Option<bool>,
}

#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
struct PendingCommands {
    next: Command,
    last: Command,
    origin: Origin,
}

impl Controller {
    /// Keeps the journal told whether the machine may start by itself at the next boot.
    pub fn allow_start_at_boot(&mut self, memory: &Memory) {
        self.start_up.is_boot_start_barred = Some(memory.ledger.bars_start_at_boot());
    }

    /// For the first scan since the daemon began: starts production once the devices answer, if
    /// that is [allowed](Self::allow_start_at_boot) and the machine was not left halted. Tells
    /// whether it will.
    pub fn boot(&mut self) -> bool {
        match self.start_up.is_boot_start_barred {
            Some(false) => self.lead_to(Command::Start, Origin::new(BOOT)),
            Some(true) => self.warn(RuntimeAlarm::NotStarted),
            None => {}
        }
        self.start_up.pending.is_some()
    }

    /// Gives `last`, and before it the commands that lead there from a state of rest.
    pub(super) fn lead_to(&mut self, last: Command, origin: Origin) {
        let is_aborted = self.context().state == State::Aborted;
        let next = if is_aborted { Command::Clear } else { Command::Reset };
        self.start_up.pending = Some(PendingCommands { next, last, origin });
    }

    /// Gives the next command, once the one before has had its effect.
    pub(super) fn continue_start_up(&mut self) {
        let Some(pending) = self.start_up.pending else { return };
        let context = self.context();
        // It is active in the first scan alone, and would refuse a Clear in the second.
        let tells_of_crash = context.alarms.active().contains(RuntimeAlarm::Crash as u16);
        if context.state.when_done().is_some() || tells_of_crash {
            return;
        }
        if self.serve(Request::Command(pending.next), pending.origin).is_err() {
            self.cancel_start_up();
            return;
        }
        let next = if pending.next == Command::Clear { Command::Reset } else { Command::Start };
        self.start_up.pending =
            (pending.next != pending.last).then_some(PendingCommands { next, ..pending });
    }

    /// Tells whether there was one.
    fn cancel_start_up(&mut self) -> bool {
        let cancelled = self.start_up.pending.take();
        if cancelled.is_some_and(|pending| pending.origin.as_str() == BOOT) {
            self.warn(RuntimeAlarm::NotStarted);
        }
        cancelled.is_some()
    }

    /// After this only an operator sets the machine going. Tells whether that has cancelled a start.
    pub(super) fn forbid_start_up(&mut self) -> bool {
        self.bar_start_at_boot(true);
        self.cancel_start_up()
    }

    pub(super) fn follow_start_up_into(&mut self, state: State) {
        match state {
            State::Aborting | State::Stopping | State::Holding | State::Completing => {
                self.forbid_start_up();
            }
            State::Starting | State::Unholding | State::Unsuspending => {
                self.bar_start_at_boot(self.context().mode != Mode::Production);
            }
            _ => {}
        }
    }

    fn bar_start_at_boot(&mut self, barred: bool) {
        if self.start_up.is_boot_start_barred == Some(!barred) {
            self.start_up.is_boot_start_barred = Some(barred);
            self.logic.context_mut().outbox.push(Event::StartAtBoot { barred });
        }
    }
}
