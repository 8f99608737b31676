//! A simulated machine in words, for a failure's message.

use takt_core::Label;
use takt_core::runtime::{AlarmChange, Event, Request, Signal};

use super::SimulatedMachine;

impl SimulatedMachine {
    /// Where the machine stands, for a failure's message.
    pub fn describe(&self) -> String {
        let context = self.controller.context();
        let blueprint = context.setup.blueprint();
        let steps =
            context.steps.active().filter_map(|step| Label::numbered(&blueprint.steps, step));
        let alarms = context.alarms.latched().numbers().filter_map(|it| blueprint.alarm(it));
        let names: Vec<_> =
            steps.chain(alarms.map(|it| &it.label)).map(|it| it.name.as_str()).collect();
        let counts = self.memory().counts;
        format!(
            "at {:?}: {}, {} OK, {} NOK; steps and alarms: {}",
            self.now(),
            context.state,
            counts.ok,
            counts.nok,
            names.join(", ")
        )
    }

    /// The NOK records by their reasons: `3 leak, 1 aborted`.
    pub fn describe_rejects(&self) -> String {
        let counted = self.controller.context().setup.blueprint().reasons.iter().filter_map(|it| {
            let count =
                self.journal.rejects.get(usize::from(it.number)).filter(|&&count| count > 0)?;
            Some(format!("{count} {}", it.name))
        });
        counted.collect::<Vec<_>>().join(", ")
    }

    /// The name of the latest step to run over its budget.
    pub fn late_step(&self) -> Option<&str> {
        let steps = &self.controller.context().setup.blueprint().steps;
        Some(&Label::numbered(steps, self.journal.late_step?)?.name)
    }

    pub(super) fn in_words(&self, event: &Event) -> Option<String> {
        let blueprint = self.controller.context().setup.blueprint();
        Some(match event {
            Event::State { to, .. } if to.when_done().is_none() => to.to_string(),
            Event::Request { request, outcome: Ok(()), .. } => match *request {
                Request::Command(command) => format!("operator: {}", command.name()),
                Request::Mode(mode) => format!("operator: {mode} mode"),
                Request::Jog { output, .. } => {
                    format!("operator: jog {}", blueprint.outputs.get(output)?.name)
                }
                Request::Force { signal, value: Some(value), .. } => {
                    let field = match signal {
                        Signal::Input(index) => blueprint.inputs.get(index)?,
                        Signal::Output(index) => blueprint.outputs.get(index)?,
                    };
                    format!("operator: forces {} to {}", field.name, field.show_value(value.get()))
                }
                Request::Press(button) => {
                    format!("operator: {}", Label::numbered(&blueprint.buttons, button)?.name)
                }
                _ => return None,
            },
            Event::Alarm { number, change: AlarmChange::Raised } => {
                format!("alarm {}", blueprint.alarm(*number)?.label.name)
            }
            Event::PartEntered { serial, .. } => format!("part {serial} enters"),
            Event::Part(record) => {
                let reason =
                    record.verdict.reason().and_then(|it| Label::numbered(&blueprint.reasons, it));
                format!(
                    "part {} is {} {}",
                    record.serial,
                    record.verdict.name(),
                    reason.map_or("", |it| &it.name)
                )
            }
            Event::PartLeft { serial, fate, .. } => {
                format!("part {serial} leaves: {}", fate.name())
            }
            Event::Doubt(doubt) => format!("doubt about {doubt}"),
            Event::MasterChecked(check) => {
                let result = if check.passed { "reads true" } else { "is outside its window" };
                format!("the {} master {result}", check.master.name())
            }
            Event::SetupApplied(setup) => {
                format!("recipe {}, batch {}", setup.draft().recipe, setup.draft().batch)
            }
            Event::Note { text, .. } => (*text).into(),
            _ => return None,
        })
    }
}
