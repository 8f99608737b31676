//! A machine's status as JSON.

use std::time::Duration;

use serde_json::{Map, Value, json};
use takt_core::runtime::Table;
use takt_core::{Alarm, Command, Field, Label, Master, Reaction, RuntimeAlarm, Verdict};
use takt_engine::{Percentiles, Status};

use crate::panel::Panel;

fn micros(time: Duration) -> f64 {
    time.as_nanos() as f64 / 1000.0
}

fn percentiles(times: Percentiles) -> Value {
    json!({ "p50": micros(times.p50), "p99": micros(times.p99), "max": micros(times.max) })
}

/// Each value by name, as a file would give it.
pub(crate) fn shown(fields: &[Field], values: &Table) -> Map<String, Value> {
    fields
        .iter()
        .zip(values.iter())
        .map(|(field, value)| (field.name.clone(), field.show_value(value).into()))
        .collect()
}

pub(crate) fn reaction_name(reaction: Reaction) -> String {
    format!("{reaction:?}").to_lowercase()
}

impl Panel {
    /// The alarms to show: the first-out, then from the gravest.
    pub(crate) fn alarms(&self, status: &Status) -> impl Iterator<Item = &Alarm> {
        let first_out = |alarm: &Alarm| status.first_out == Some(alarm.label.number);
        let shown = |it: &&Alarm| status.latched_alarms.contains(it.label.number) || first_out(it);
        let mut alarms: Vec<_> = self.blueprint.alarms.iter().filter(shown).collect();
        alarms.sort_by_key(|alarm| std::cmp::Reverse((first_out(alarm), alarm.reaction)));
        alarms.into_iter()
    }

    /// A program's fault is told with its file and line.
    pub(crate) fn alarm_text(&self, alarm: &Alarm, status: &Status) -> String {
        match status.fault.filter(|_| alarm.label.number == RuntimeAlarm::ProgramFault as u16) {
            Some(fault) => format!("{}. {}", self.blueprint.describe(&fault), alarm.label.doc),
            None => alarm.label.doc.clone(),
        }
    }

    pub(crate) fn reason(&self, verdict: Option<Verdict>) -> Option<&str> {
        Label::numbered(&self.blueprint.reasons, verdict?.reason()?).map(|it| it.name.as_str())
    }

    pub(crate) fn status(&self, status: &Status) -> Value {
        let (timing, realtime) = (self.machine.timing(), self.machine.realtime());
        let (blueprint, draft) = (&self.blueprint, status.setup.draft());
        let steps = status.steps.iter().filter_map(|&step| Label::numbered(&blueprint.steps, step));
        let commands = Command::ALL.iter().filter(|&&it| status.state.on(it).is_some());
        let alarms = self.alarms(status).map(|alarm| {
            let label = &alarm.label;
            json!({
                "name": label.name,
                "text": self.alarm_text(alarm, status),
                "reaction": reaction_name(alarm.reaction),
                "active": status.active_alarms.contains(label.number),
                "acknowledged": !status.unacknowledged_alarms.contains(label.number),
                "first_out": status.first_out == Some(label.number),
            })
        });
        let doubts = status.doubts.as_slice().iter().map(|doubt| {
            let (first, last) = doubt.serials.map(|serials| (serials.first, serials.last)).unzip();
            json!({ "first_serial": first, "last_serial": last, "cause": doubt.cause.name(), "text": doubt.to_string() })
        });
        let quarantine = blueprint
            .suspect
            .as_ref()
            .and_then(|mark| Label::numbered(&blueprint.buttons, mark.button));
        json!({
            "name": self.machine.name(),
            "program": blueprint.name,
            "revision": self.revision,
            "simulated": self.twin.is_some(),
            "state": status.state.name(),
            "mode": status.mode.name(),
            "commands": commands.map(|it| it.name()).collect::<Vec<_>>(),
            "mode_may_change": status.state.allows_mode_change(),
            "connected": status.connected,
            "counts": { "ok": status.counts.ok, "nok": status.counts.nok },
            "last_verdict": status.last_verdict.map(Verdict::name),
            "last_reason": self.reason(status.last_verdict),
            "cycle_s": status.cycle_time.as_secs_f64(),
            "takt_s": draft.takt.map(|it| it.as_secs_f64()),
            "steps": steps.map(|it| json!({ "name": it.name, "text": it.doc })).collect::<Vec<_>>(),
            "waiting": self.waiting(status),
            "alarms": alarms.collect::<Vec<_>>(),
            "doubts": doubts.collect::<Vec<_>>(),
            "quarantine_button": quarantine.map(|button| &button.name),
            "master_due": status.master_due.map(Master::name),
            "forces": self.forces(status),
            "recipe": draft.recipe,
            "recipe_hash": status.setup.hash(),
            "batch": draft.batch,
            "changeover_pending": status.pending_setup.is_some(),
            "setpoints": shown(&blueprint.setpoints, status.setup.setpoints()),
            "retained": shown(&blueprint.retained, &status.retained),
            "scan": {
                "count": status.scans,
                "overruns": timing.overruns,
                "period_us": micros(self.scan.period),
                "budget_us": micros(self.scan.budget),
                "wake_us": percentiles(timing.wake),
                "exec_us": percentiles(timing.execution),
            },
            "realtime": {
                "priority": realtime.priority,
                "memory_locked": realtime.memory_locked,
                "cpu": realtime.cpu,
                "refused": realtime.refused,
            },
            "dropped_events": status.dropped_events,
        })
    }
}
