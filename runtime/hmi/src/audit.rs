//! Journals the refusals that no scan sees: of setpoints, of credentials and of Modbus clients.

mod limit;

use std::collections::HashMap;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use serde_json::{Value, json};
use takt_core::runtime::Origin;
use takt_journal::Notices;

use crate::action::Action;
use crate::panel::{Change, Panel, latest_setup};
use limit::{LeftOut, Limit};

/// A client's text is cut to these, so that no request makes a large event.
const LONGEST_VALUE: usize = 200;
const LONGEST_REASON: usize = 2000;
const MOST_VALUES: usize = 100;

/// What was asked of a setup: `recipe`, `batch` or a setpoint's name, each with its value.
pub(crate) type Asked = Vec<(String, String)>;

/// A kind of event, and the machine that it is about; none if it is about them all.
type Subject = (&'static str, Option<String>);

/// Without `notices` it journals nothing.
#[derive(Default)]
pub(crate) struct Audit {
    pub(crate) notices: Option<Notices>,
    pub(crate) machines: Vec<String>,
    limits: Mutex<HashMap<Subject, Limit>>,
}

fn cut(text: &str, bytes: usize) -> &str {
    &text[..text.floor_char_boundary(bytes)]
}

impl Audit {
    pub(crate) fn new(notices: Notices, machines: Vec<String>) -> Self {
        Self { notices: Some(notices), machines, limits: Mutex::default() }
    }

    pub(crate) fn setup_refused(&self, panel: &Panel, origin: Origin, asked: &Asked, reason: &str) {
        let setup = panel.machine.with_status(|status| latest_setup(status).clone());
        let (draft, fields) = (setup.draft(), &panel.blueprint.setpoints);
        let old = |name: &str| match name {
            "recipe" => Some(draft.recipe.clone()),
            "batch" => Some(draft.batch.clone()),
            _ => (fields.iter().zip(setup.setpoints().iter()))
                .find(|(field, _)| field.name.eq_ignore_ascii_case(name.trim()))
                .map(|(field, value)| field.show_value(value)),
        };
        let changes = asked.iter().take(MOST_VALUES).map(|(name, new)| {
            json!({ "name": cut(name, LONGEST_VALUE), "old": old(name), "new": cut(new, LONGEST_VALUE) })
        });
        let details = json!({
            "origin": origin.as_str(),
            "changes": changes.collect::<Value>(),
            "reason": cut(reason, LONGEST_REASON),
        });
        let subject = ("setup-refused", Some(panel.machine.name().into()));
        self.refusal(subject, origin, details.to_string(), details);
    }

    /// `request` is a method and a path. No part of the credential is journalled.
    pub(crate) fn credential_refused(&self, origin: Origin, request: &str, reason: &str) {
        let (origin_text, request) = (origin.as_str(), cut(request, LONGEST_VALUE));
        let details = json!({ "origin": origin_text, "request": request, "reason": reason });
        self.refusal(
            ("credential-refused", None),
            origin,
            format!("{origin_text} {reason}"),
            details,
        );
    }

    pub(crate) fn client_refused(&self, origin: Origin, reason: &str) {
        let details = json!({ "origin": origin.as_str(), "reason": reason });
        self.refusal(("client-refused", None), origin, details.to_string(), details);
    }

    fn refusal(&self, subject: Subject, origin: Origin, likeness: String, details: Value) {
        let mut limits = self.limits();
        let limit = limits.entry(subject.clone()).or_insert_with(|| Limit::new(Instant::now()));
        if limit.admits(origin.as_str(), likeness) {
            self.post(subject.1.as_deref(), subject.0, &details);
        }
    }

    /// Journals the counts of the periods that have ended.
    pub(crate) fn tend(&self) {
        for (subject, limit) in self.limits().iter_mut() {
            if let Some(left_out) = limit.renew(Instant::now()) {
                self.post_left_out(subject, &left_out);
            }
        }
    }

    /// Journals all counts, as the daemon stops.
    pub(crate) fn close(&self) {
        for (subject, limit) in self.limits().drain().filter(|(_, it)| it.left_out.count > 0) {
            self.post_left_out(&subject, &limit.left_out);
        }
    }

    /// Under the refusals' own kind, so that a search for them finds the count too.
    fn post_left_out(&self, (kind, machine): &Subject, left_out: &LeftOut) {
        let origins = left_out.origins.iter().map(String::as_str).collect::<Vec<_>>().join(", ");
        let details = json!({ "origin": origins, "left_out": left_out.count });
        self.post(machine.as_deref(), &format!("{kind}-again"), &details);
    }

    /// For one machine, or else for all.
    pub(crate) fn post(&self, machine: Option<&str>, kind: &str, details: &Value) {
        let Some(notices) = &self.notices else { return };
        for name in self.machines.iter().filter(|name| machine.is_none_or(|it| it == *name)) {
            notices.post(name, kind, details.clone());
        }
    }

    fn limits(&self) -> MutexGuard<'_, HashMap<Subject, Limit>> {
        self.limits.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Action {
    /// None unless it changes the setup. A scan journals the other requests itself.
    pub(crate) fn asked(&self) -> Option<Asked> {
        let named = |name: &str, value: &String| (name.into(), value.clone());
        match self {
            Self::Recipe { recipe } => Some(vec![named("recipe", recipe)]),
            Self::Batch { batch } => Some(vec![named("batch", batch)]),
            Self::Setpoints { recipe, values } => {
                let recipe = recipe.iter().map(|recipe| named("recipe", recipe));
                Some(recipe.chain(values.clone()).collect())
            }
            _ => None,
        }
    }
}

impl Change {
    pub(crate) fn asked(&self, panel: &Panel) -> Asked {
        let recipe = |&index: &usize| ("recipe".into(), panel.recipe_names[index].clone());
        match self {
            Self::Recipe(index) => vec![recipe(index)],
            Self::Batch(batch) => vec![("batch".into(), batch.clone())],
            Self::Setpoints { recipe: index, values } => {
                let values = values.iter().map(|(&index, value)| {
                    let field = &panel.blueprint.setpoints[index];
                    (field.name.clone(), field.show_value(value.get()))
                });
                index.iter().map(recipe).chain(values).collect()
            }
        }
    }
}
