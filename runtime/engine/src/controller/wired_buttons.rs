//! Start, Stop, Reset and the other push buttons.
//!
//! A button acts when it is pressed, not while it is, so a stuck one starts nothing. A halt button
//! that cannot be read counts as pressed. They are read before the forces, which neither press nor
//! bridge them.

use serde::{Deserialize, Serialize};
use takt_core::runtime::{ButtonFunction, Origin, Refusal, Request, Signal, WiredButton};
use takt_core::{Blueprint, Command, RuntimeAlarm, State, Value};

use super::Controller;

/// A machine's buttons, each with the origin that its requests have in the journal.
pub(super) struct WiredButtons {
    buttons: Vec<(WiredButton, Origin)>,
    pub(super) seen: SeenButtons,
}

/// What the latest scan saw, with a bit for each button.
#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
pub(super) struct SeenButtons {
    released: u64,
    halting: u64,
}

impl WiredButtons {
    pub(super) fn of(blueprint: &Blueprint) -> Self {
        let with_origin = |button: &WiredButton| {
            (*button, Origin::new(&format!("button {}", blueprint.inputs[button.input].name)))
        };
        let buttons = blueprint.wired_buttons.iter().map(with_origin).collect();
        Self { buttons, seen: SeenButtons::default() }
    }
}

impl Controller {
    /// Gives a bit for each button that has been pressed since the scan before.
    pub(super) fn read_buttons(&mut self) -> u64 {
        if !self.connected {
            return 0;
        }
        let before = std::mem::take(&mut self.wired.seen);
        let mut pressed = 0;
        for (place, (button, _)) in self.wired.buttons.iter().enumerate() {
            let level = self.inputs.good(button.input).map(Value::is_on);
            let bit = 1 << place;
            match level.map(|level| level != button.is_normally_closed) {
                Some(false) => self.wired.seen.released |= bit,
                is_pressed if button.function.is_halt() => {
                    self.wired.seen.halting |= bit;
                    pressed |= bit & !before.halting;
                    if is_pressed.is_none() {
                        self.logic.context_mut().alarms.raise(RuntimeAlarm::HaltButtonUnknown);
                    }
                }
                Some(true) => pressed |= bit & before.released,
                None => {}
            }
        }
        pressed
    }

    /// While a halt button is pressed, nothing may set the machine moving.
    pub(super) fn is_barred_by_halt_button(&self, request: &Request) -> bool {
        let moves = match *request {
            Request::Command(command) => !command.is_halt() && command != Command::Clear,
            Request::Jog { on, .. } => on,
            Request::Force { signal: Signal::Output(_), ref value, .. } => value.is_some(),
            _ => false,
        };
        moves && self.wired.seen.halting != 0
    }

    /// Does what the `pressed` buttons ask. A halt of the same scan wins over a start.
    pub(super) fn obey_buttons(&mut self, pressed: u64, is_halted_by_request: bool) {
        for place in (0..self.wired.buttons.len()).filter(|place| pressed >> place & 1 == 1) {
            let (button, origin) = self.wired.buttons[place];
            let state = self.context().state;
            let request = match (button.function, state) {
                (ButtonFunction::Start | ButtonFunction::Reset, _) if is_halted_by_request => {
                    continue;
                }
                (ButtonFunction::Start, _) => {
                    self.obey_start_button(origin);
                    continue;
                }
                (ButtonFunction::Reset, State::Aborted | State::Stopped | State::Complete) => {
                    self.lead_to(Command::Reset, origin);
                    continue;
                }
                (ButtonFunction::Reset | ButtonFunction::Acknowledge, _) => Request::Acknowledge,
                (ButtonFunction::Stop, _) => Request::Command(Command::Stop),
                (ButtonFunction::Hold, _) => Request::Command(Command::Hold),
                (ButtonFunction::Abort, _) => Request::Command(Command::Abort),
            };
            let _ = self.serve(request, origin);
        }
    }

    /// Start never does the work of Reset: a fault must be acknowledged by a press of its own.
    fn obey_start_button(&mut self, origin: Origin) {
        let start = Request::Command(Command::Start);
        let alarms = &self.context().alarms;
        let unseen_fault = alarms.first_out().filter(|&it| alarms.unacknowledged().contains(it));
        match (unseen_fault, self.context().state) {
            (Some(alarm), _) => {
                self.note_request((start, origin), Err(Refusal::Unacknowledged(alarm)));
            }
            (None, State::Stopped | State::Complete) => self.lead_to(Command::Start, origin),
            (None, State::Held) => _ = self.serve(Request::Command(Command::Unhold), origin),
            (None, State::Suspended) => {
                _ = self.serve(Request::Command(Command::Unsuspend), origin)
            }
            (None, _) => _ = self.serve(start, origin),
        }
    }
}
