//! Why a machine is waiting, in words.

use serde::Serialize;
use takt_core::{Label, Mode, Quality, Reaction, State};
use takt_engine::Status;

use crate::panel::Panel;

/// One thing that a machine waits for.
#[derive(Serialize)]
pub(crate) struct Wait {
    /// `alarm`, `device`, `interlock`, `step` or `command`.
    kind: &'static str,
    text: String,
}

impl Panel {
    /// From the cause that matters most.
    pub(crate) fn waiting(&self, status: &Status) -> Vec<Wait> {
        let (blueprint, mut waits) = (&self.blueprint, Vec::new());
        let mut add = |kind, text| waits.push(Wait { kind, text });
        for alarm in self.alarms(status) {
            let number = alarm.label.number;
            let halts = alarm.reaction > Reaction::Warn && status.active_alarms.contains(number);
            if halts || status.first_out == Some(number) {
                add("alarm", self.alarm_text(alarm, status));
            }
        }
        for (device, link) in self.links(status).filter(|(_, it)| it.quality != Quality::Good) {
            let how =
                if link.quality == Quality::Unknown { "has not answered yet" } else { "is silent" };
            add("device", format!("The device {} at {} {how}.", device.name, device.whereabouts()));
        }
        let held_off = status.held_off.iter().map(|&it| blueprint.outputs[it].name.as_str());
        let (held_off, missing) =
            (held_off.collect::<Vec<_>>().join(", "), status.missing.join("; "));
        match (held_off.is_empty(), missing.is_empty()) {
            (true, true) => {}
            (true, false) => add("interlock", format!("An interlock needs: {missing}.")),
            (false, true) => add("interlock", format!("An interlock holds off {held_off}.")),
            _ => {
                add("interlock", format!("An interlock holds off {held_off}. It needs: {missing}."))
            }
        }
        for step in status.steps.iter().filter_map(|&it| Label::numbered(&blueprint.steps, it)) {
            add("step", step.doc.clone());
        }
        if status.completion_owed {
            add("command", "The machine will complete when it goes on.".into());
        }
        let suspended_by_alarm = self.alarms(status).any(|it| it.reaction == Reaction::Suspend);
        let command = match status.state {
            State::Stopped | State::Idle | State::Execute if status.mode == Mode::Manual => "a jog",
            State::Aborted => "Clear",
            State::Stopped | State::Complete => "Reset",
            State::Idle => "Start",
            State::Held => "Unhold",
            State::Suspended if !suspended_by_alarm => "Unsuspend",
            _ => return waits,
        };
        add("command", format!("Waiting for {command}."));
        waits
    }
}
