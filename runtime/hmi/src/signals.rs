//! What goes on inside one machine, as JSON: signals, links, stations and the cycle.

use std::time::Duration;

use serde_json::{Map, Value, json};
use takt_config::io_map::Device;
use takt_core::runtime::{Signal, Stamp};
use takt_core::units::round_to_digits;
use takt_core::{Field, Kind, Label, OwnedValue, Verdict};
use takt_engine::Status;

use crate::panel::Panel;
use crate::status::shown;

/// A real is in the field's unit, without the noise of the conversion. Integers are exact.
fn plain(field: &Field, value: OwnedValue) -> Value {
    match (&field.kind, value) {
        (_, OwnedValue::Text(text)) => text.to_string().into(),
        (Kind::Count | Kind::Integer(_), _) => json!(value),
        _ => round_to_digits(field.unit.express(value.number()), 12).into(),
    }
}

impl Panel {
    /// Each device with the health of its link, which follows the program's inputs in the image.
    pub(crate) fn links<'a>(
        &'a self,
        status: &'a Status,
    ) -> impl Iterator<Item = (&'a Device, &'a Stamp)> {
        self.devices.iter().zip(status.inputs.stamps.iter().skip(self.blueprint.inputs.len()))
    }

    pub(crate) fn forces(&self, status: &Status) -> Vec<Value> {
        let forces = status.forces.iter().map(|force| {
            let (side, field) = match force.signal {
                Signal::Input(index) => ("input", &self.blueprint.inputs[index]),
                Signal::Output(index) => ("output", &self.blueprint.outputs[index]),
            };
            json!({
                "signal": format!("{side}.{}", field.name),
                "value": field.show_value(force.value.get()),
                "remaining_s": force.until.saturating_sub(status.now).as_secs_f64().ceil(),
            })
        });
        forces.collect()
    }

    /// The status, with all that is too much to send for every machine.
    pub(crate) fn detail(&self) -> Value {
        let (status, blueprint) = (self.machine.status(), &self.blueprint);
        let inputs = blueprint.inputs.iter().enumerate().map(|(index, field)| {
            let sample = status.inputs.owned(index);
            let (value, quality) = (plain(field, sample.value), sample.quality.name());
            (field.name.clone(), json!({ "value": value, "quality": quality }))
        });
        let outputs = blueprint.outputs.iter().enumerate().map(|(index, field)| {
            let (value, held_off) = (status.outputs.owned(index), status.held_off.contains(&index));
            (field.name.clone(), json!({ "value": plain(field, value), "held_off": held_off }))
        });
        let devices = self.links(&status).map(|(device, link)| {
            json!({
                "name": device.name,
                "at": device.whereabouts(),
                "quality": link.quality.name(),
                "silent_s": status.now.saturating_sub(link.at).as_secs_f64(),
            })
        });
        let stations = blueprint.stations.iter().zip(&status.parts).map(|(station, part)| {
            let (serial, verdict) =
                (part.map(|(serial, _)| serial), part.and_then(|(_, verdict)| verdict));
            json!({
                "name": station.name,
                "serial": serial,
                "verdict": verdict.map(Verdict::name),
                "reason": self.reason(verdict),
            })
        });
        let mut detail = self.status(&status);
        detail["inputs"] = inputs.collect::<Map<_, _>>().into();
        detail["outputs"] = outputs.collect::<Map<_, _>>().into();
        detail["devices"] = devices.collect();
        detail["stations"] = stations.collect();
        detail["cycle"] = self.cycle(&status);
        detail["conditions"] =
            json!(self.twin.as_ref().map(|twin| shown(&blueprint.conditions, &twin.conditions())));
        detail
    }

    /// The steps of the cycle in its order, then those that have no budget.
    fn cycle(&self, status: &Status) -> Value {
        let (steps, cycle) = (&self.blueprint.steps, status.setup.cycle());
        let budgeted =
            cycle.iter().filter_map(|it| Some((Label::numbered(steps, it.number)?, Some(it))));
        let others = steps.iter().filter(|step| status.setup.step_budget(step.number).is_none());
        let all = budgeted.chain(others.map(|step| (step, None))).map(|(step, place)| {
            let seconds = |times: &[(u16, Duration)]| {
                let found = times.iter().find(|(number, _)| *number == step.number);
                found.map(|(_, time)| time.as_secs_f64())
            };
            json!({
                "name": step.name,
                "stage": place.map(|it| it.stage),
                "branch": place.map(|it| it.branch),
                "budget_s": place.map(|it| it.budget.as_secs_f64()),
                "time_s": seconds(&status.longest_steps),
                "total_s": seconds(&status.step_times),
            })
        });
        all.collect()
    }
}
