//! What a person asks of a machine, in names and text, and how it is carried out.

use std::collections::BTreeMap;
use std::time::Duration;

use serde::{Deserialize, Deserializer};
use serde_json::Value;
use takt_config::suggest;
use takt_core::runtime::{Origin, Request, Signal};
use takt_core::{Command, Field, Mode, OwnedValue};

use crate::panel::{Change, Denial, Panel};
use crate::tokens::Role;

const USUAL_FORCE: Duration = Duration::from_secs(600);

/// Each variant is a path of the web API, and its fields are that path's body.
#[derive(Debug, Deserialize)]
#[serde(rename_all = "lowercase", deny_unknown_fields)]
pub(crate) enum Action {
    Command {
        command: String,
    },
    Acknowledge {},
    Mode {
        mode: String,
    },
    Jog {
        output: String,
        on: bool,
    },
    Press {
        button: String,
    },
    Recipe {
        recipe: String,
    },
    Batch {
        batch: String,
    },
    Setpoints {
        recipe: Option<String>,
        values: BTreeMap<String, String>,
    },
    Force {
        signal: String,
        #[serde(deserialize_with = "as_text")]
        value: String,
        seconds: Option<u32>,
    },
    Release {
        signal: String,
    },
    Inject {
        condition: String,
        #[serde(deserialize_with = "as_text")]
        value: String,
    },
}

/// A value with no unit may come as JSON's own bool or number.
fn as_text<'de, D: Deserializer<'de>>(value: D) -> Result<String, D::Error> {
    Ok(match Value::deserialize(value)? {
        Value::String(text) => text,
        other => other.to_string(),
    })
}

impl Action {
    /// The least role that may ask for it.
    pub(crate) fn role(&self) -> Role {
        match self {
            Self::Setpoints { .. } | Self::Force { .. } | Self::Inject { .. } => Role::Engineer,
            _ => Role::Operator,
        }
    }
}

/// The position of `name` among `known`, whatever its case.
pub(crate) fn find<'a>(
    what: &str,
    name: &str,
    known: impl Iterator<Item = &'a str> + Clone,
) -> Result<usize, Denial> {
    let position = known
        .clone()
        .position(|each| each == name)
        .or_else(|| known.clone().position(|each| each.eq_ignore_ascii_case(name)));
    position.ok_or_else(|| {
        let name = &name[..name.floor_char_boundary(100)];
        Denial::invalid(format!("unknown {what} `{name}`; {}", suggest(name, known)))
    })
}

fn find_field(what: &str, name: &str, fields: &[Field]) -> Result<usize, Denial> {
    find(what, name.trim(), fields.iter().map(|field| field.name.as_str()))
}

fn parse(field: &Field, text: &str) -> Result<OwnedValue, Denial> {
    field.parse_value(text).map_err(|cause| Denial::invalid(format!("{}: {cause}", field.name)))
}

impl Panel {
    pub(crate) async fn perform(&self, action: Action, origin: Origin) -> Result<(), Denial> {
        let blueprint = &self.blueprint;
        let request = match action {
            Action::Command { command } => {
                let names = Command::ALL.iter().map(|it| it.name());
                Request::Command(Command::ALL[find("command", &command, names)?])
            }
            Action::Acknowledge {} => Request::Acknowledge,
            Action::Mode { mode } => {
                Request::Mode(Mode::ALL[find("mode", &mode, Mode::ALL.iter().map(|it| it.name()))?])
            }
            Action::Jog { output, on } => {
                Request::Jog { output: find_field("output", &output, &blueprint.outputs)?, on }
            }
            Action::Press { button } => {
                let names = blueprint.buttons.iter().map(|it| it.name.as_str());
                Request::Press(blueprint.buttons[find("button", &button, names)?].number)
            }
            Action::Force { signal, value, seconds } => {
                let (signal, field) = self.signal(&signal)?;
                let lasts = seconds.map_or(USUAL_FORCE, |it| Duration::from_secs(it.into()));
                Request::Force { signal, value: Some(parse(field, &value)?), lasts }
            }
            Action::Release { signal } => Request::Force {
                signal: self.signal(&signal)?.0,
                value: None,
                lasts: Duration::ZERO,
            },
            Action::Recipe { recipe } => {
                return self.change(Change::Recipe(self.recipe(&recipe)?), origin).await;
            }
            Action::Batch { batch } => return self.change(Change::Batch(batch), origin).await,
            Action::Setpoints { recipe, values } => {
                let recipe = recipe.map(|name| self.recipe(&name)).transpose()?;
                let values = self.setpoints(&values)?;
                return self.change(Change::Setpoints { recipe, values }, origin).await;
            }
            Action::Inject { condition, value } => {
                return self.inject(&condition, &value, origin).await;
            }
        };
        self.request(request, origin).await
    }

    pub(crate) fn recipe(&self, name: &str) -> Result<usize, Denial> {
        find("recipe", name, self.recipe_names.iter().map(String::as_str))
    }

    /// Setpoints by name and as text, as indices and values.
    pub(crate) fn setpoints(
        &self,
        values: &BTreeMap<String, String>,
    ) -> Result<BTreeMap<usize, OwnedValue>, Denial> {
        let fields = &self.blueprint.setpoints;
        let parsed = values.iter().map(|(name, text)| {
            let index = find_field("setpoint", name, fields)?;
            Ok((index, parse(&fields[index], text)?))
        });
        parsed.collect()
    }

    /// By its tag, for an input and an output may share a name.
    fn signal(&self, tag: &str) -> Result<(Signal, &Field), Denial> {
        let (inputs, outputs) = (&self.blueprint.inputs, &self.blueprint.outputs);
        match tag.split_once('.') {
            Some(("input", name)) => {
                find_field("input", name, inputs).map(|it| (Signal::Input(it), &inputs[it]))
            }
            Some(("output", name)) => {
                find_field("output", name, outputs).map(|it| (Signal::Output(it), &outputs[it]))
            }
            _ => Err(Denial::invalid("a signal is named input.NAME or output.NAME")),
        }
    }

    async fn inject(&self, name: &str, text: &str, origin: Origin) -> Result<(), Denial> {
        let twin = self.twin.as_ref().ok_or_else(|| Denial::invalid("faults need --sim"))?;
        let condition = find_field("condition", name, &self.blueprint.conditions)?;
        let value = parse(&self.blueprint.conditions[condition], text)?;
        self.request(Request::Inject { condition, value }, origin).await?;
        twin.inject(condition, value.get());
        Ok(())
    }
}
