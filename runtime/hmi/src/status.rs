//! A machine's status as JSON.

use serde_json::{Map, Value, json};
use takt_core::{Field, Label, Verdict};
use takt_engine::Percentiles;

use crate::panel::Panel;

fn micros(times: Percentiles) -> Value {
    let micros = |time: std::time::Duration| time.as_nanos() as f64 / 1000.0;
    json!({ "p50": micros(times.p50), "p99": micros(times.p99), "max": micros(times.max) })
}

fn shown(fields: &[Field], values: &[f64]) -> Map<String, Value> {
    fields
        .iter()
        .zip(values)
        .map(|(field, &value)| (field.name.clone(), field.show(value).into()))
        .collect()
}

impl Panel {
    pub(crate) fn status(&self) -> Value {
        let (status, timing, realtime) =
            (self.machine.status(), self.machine.timing(), self.machine.realtime());
        let (blueprint, draft) = (&self.blueprint, status.setup.draft());
        let steps = status.steps.iter().filter_map(|&step| Label::numbered(&blueprint.steps, step));
        let shown_alarm =
            |number| status.latched_alarms.contains(number) || status.first_out == Some(number);
        let alarms = blueprint
            .alarms
            .iter()
            .map(|alarm| &alarm.label)
            .filter(|it| shown_alarm(it.number))
            .map(|it| {
                let (active, first_out) =
                    (status.active_alarms.contains(it.number), status.first_out == Some(it.number));
                json!({ "name": it.name, "text": it.doc, "active": active, "first_out": first_out })
            });
        let reason = status
            .last_verdict
            .and_then(Verdict::reason)
            .and_then(|it| Label::numbered(&blueprint.reasons, it));
        json!({
            "name": self.machine.name(),
            "state": status.state.name(),
            "mode": status.mode.name(),
            "connected": status.connected,
            "counts": { "ok": status.counts.ok, "nok": status.counts.nok },
            "last_verdict": status.last_verdict.map(Verdict::name),
            "last_reason": reason.map(|it| &it.name),
            "cycle_s": status.cycle_time.as_secs_f64(),
            "steps": steps.map(|it| json!({ "name": it.name, "text": it.doc })).collect::<Vec<_>>(),
            "alarms": alarms.collect::<Vec<_>>(),
            "recipe": draft.recipe,
            "batch": draft.batch,
            "changeover_pending": status.pending_setup.is_some(),
            "setpoints": shown(&blueprint.setpoints, &draft.setpoints),
            "retained": shown(&blueprint.retained, &status.retained),
            "scan": { "count": status.scans, "overruns": timing.overruns, "wake_us": micros(timing.wake), "exec_us": micros(timing.execution) },
            "realtime": { "priority": realtime.priority, "memory_locked": realtime.memory_locked, "cpu": realtime.cpu, "refused": realtime.refused },
            "dropped_events": status.dropped_events,
        })
    }
}
