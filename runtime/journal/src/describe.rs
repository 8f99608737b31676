//! A scan's events, as the MES reads them.

use serde_json::{Value, json};
use takt_core::runtime::{AlarmChange, Event, Request, Signal};
use takt_core::{Blueprint, Label, Setup};

use crate::fate;
use crate::reading::readings;

/// An event in names, not numbers.
pub(crate) fn describe(event: &Event, blueprint: &Blueprint) -> Option<Value> {
    let name = |labels, number| Label::numbered(labels, number).map(|label| &label.name);
    let field = |signal| match signal {
        Signal::Input(index) => blueprint.inputs.get(index),
        Signal::Output(index) => blueprint.outputs.get(index),
    };
    Some(match event {
        Event::State { from, to } => {
            json!({ "event": "state", "from": from.name(), "to": to.name() })
        }
        Event::Request { request, origin, outcome } => {
            let request = match *request {
                Request::Command(command) => command.name().into(),
                Request::Mode(mode) => format!("mode {mode}"),
                Request::Acknowledge => "acknowledge".into(),
                Request::Jog { output, on } => format!(
                    "jog {} {}",
                    blueprint.outputs.get(output)?.name,
                    if on { "on" } else { "off" }
                ),
                Request::Press(button) => format!("press {}", name(&blueprint.buttons, button)?),
                Request::Force { signal, value: None, .. } => {
                    format!("unforce {}", field(signal)?.name)
                }
                Request::Force { signal, value: Some(value), lasts } => {
                    let field = field(signal)?;
                    format!(
                        "force {} = {} for {} s",
                        field.name,
                        field.show_value(value.get()),
                        lasts.as_secs_f64()
                    )
                }
                Request::Inject { condition, value } => {
                    let field = blueprint.conditions.get(condition)?;
                    format!("inject {} = {}", field.name, field.show_value(value.get()))
                }
                _ => return None,
            };
            let refused = outcome.err().map(|refusal| refusal.explain(blueprint));
            json!({ "event": "request", "request": request, "origin": origin.as_str(), "refused": refused })
        }
        Event::SetupAccepted { old, new, origin } => {
            json!({ "event": "setup-accepted", "origin": origin.as_str(), "changes": changes(old, new) })
        }
        Event::SetupApplied(setup) => {
            let draft = setup.draft();
            json!({ "event": "setup-applied", "recipe": draft.recipe, "recipe_hash": setup.hash(), "batch": draft.batch })
        }
        Event::Alarm { number, change } => {
            let label = &blueprint.alarm(*number)?.label;
            match change {
                AlarmChange::Raised => {
                    json!({ "event": "alarm-raised", "alarm": label.name, "text": label.doc })
                }
                AlarmChange::Acknowledged => {
                    json!({ "event": "alarm-acknowledged", "alarm": label.name })
                }
                AlarmChange::Cleared => json!({ "event": "alarm-cleared", "alarm": label.name }),
            }
        }
        Event::ProgramFault(fault) => {
            json!({ "event": "program-fault", "text": blueprint.describe(fault) })
        }
        Event::StepOverrun { step, budget } => {
            json!({ "event": "step-overrun", "step": name(&blueprint.steps, *step), "budget_s": budget.as_secs_f64() })
        }
        Event::ForceEnded(signal) => {
            json!({ "event": "force-ended", "signal": field(*signal)?.name })
        }
        Event::Note { text, serial } => json!({ "event": "note", "text": text, "serial": serial }),
        Event::MasterChecked(check) => json!({
            "event": "master-checked", "master": check.master.name(), "passed": check.passed,
            "measurements": readings(blueprint, &check.measurements),
            "covers_through": check.covers_through,
        }),
        other => return fate::describe(other),
    })
}

fn changes(old: &Setup, new: &Setup) -> Vec<Value> {
    let values = |setup: &Setup| {
        let draft = setup.draft();
        let setpoints = draft.blueprint.setpoints.iter().zip(setup.setpoints().iter());
        let names =
            [("recipe".into(), draft.recipe.clone()), ("batch".into(), draft.batch.clone())];
        names
            .into_iter()
            .chain(setpoints.map(|(field, value)| (field.name.clone(), field.show_value(value))))
            .collect::<Vec<(String, _)>>()
    };
    let changed = values(old).into_iter().zip(values(new)).filter(|(old, new)| old != new);
    changed.map(|((name, old), (_, new))| json!({ "name": name, "old": old, "new": new })).collect()
}
