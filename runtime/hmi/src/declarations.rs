//! What a machine's program declares, as JSON. It changes only with the panel's revision.

use serde_json::{Value, json};
use takt_core::{Field, Kind, Label};

use crate::panel::Panel;
use crate::status::reaction_name;

fn label(label: &Label) -> Value {
    json!({ "number": label.number, "name": label.name, "text": label.doc })
}

fn labels(labels: &[Label]) -> Value {
    labels.iter().map(label).collect()
}

fn fields(fields: &[Field]) -> Value {
    let described = fields.iter().map(|field| {
        let (kind, options) = match &field.kind {
            Kind::Bool => ("bool", &[][..]),
            Kind::Count => ("count", &[][..]),
            Kind::Choice(options) => ("choice", &options[..]),
            Kind::Integer(_) => ("integer", &[][..]),
            Kind::Text(_) => ("text", &[][..]),
            _ => ("quantity", &[][..]),
        };
        json!({
            "name": field.name,
            "text": field.doc,
            "kind": kind,
            "unit": field.unit.to_string(),
            "options": labels(options),
            "default": field.default_value().map(|default| field.show_value(default.get())),
            "optional": field.optional,
            "jog": field.jog,
        })
    });
    described.collect()
}

impl Panel {
    pub(crate) fn declarations(&self) -> Value {
        let blueprint = &self.blueprint;
        let alarms = blueprint.alarms.iter().map(|alarm| {
            let mut described = label(&alarm.label);
            described["reaction"] = reaction_name(alarm.reaction).into();
            described
        });
        json!({
            "name": self.machine.name(),
            "revision": self.revision,
            "recipes": self.recipe_names,
            "inputs": fields(&blueprint.inputs),
            "outputs": fields(&blueprint.outputs),
            "setpoints": fields(&blueprint.setpoints),
            "retained": fields(&blueprint.retained),
            "measurements": fields(&blueprint.measurements),
            "conditions": fields(&blueprint.conditions),
            "alarms": alarms.collect::<Value>(),
            "reasons": labels(&blueprint.reasons),
            "steps": labels(&blueprint.steps),
            "transitions": blueprint.transitions,
            "stations": labels(&blueprint.stations),
            "buttons": labels(&blueprint.buttons),
        })
    }
}
