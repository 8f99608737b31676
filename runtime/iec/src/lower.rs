//! Turns bodies in IL, LD, FBD and SFC into statements, and every body into a drawing.

mod block;
mod body;
mod build;
mod il;
mod listing;
mod network;
mod order;
mod review;
mod scope;
mod sfc;
mod typing;
mod wording;

pub(crate) use order::Order;
pub(crate) use sfc::ChartFlags;

use std::collections::HashSet;

use crate::diagram::{Body, Text};
use crate::drawing::Language;
use crate::parser;
use crate::syntax::{Action, Dialect, ForeignBody, Listing, Name, Project, Statement};
use scope::{Declared, Scope};

/// Operations that a project's diagrams may become. It bounds the time and memory of loading.
const MAX_OPERATIONS: usize = 200_000;

/// The bodies of a POU as an importer read them.
#[derive(Debug, Default)]
pub(crate) struct Draft {
    /// The POU's index in the project.
    pub pou: usize,
    pub body: Option<Body>,
    pub actions: Vec<(Name, Body)>,
    pub transitions: Vec<(Name, Body)>,
    pub flags: ChartFlags,
    /// The order of its diagrams, if it is known.
    pub order: Option<Order>,
}

/// Lowers the drafts, and the bodies that the parser left as text.
pub(crate) fn project(project: &mut Project, mut drafts: Vec<Draft>, dialect: Option<Dialect>) {
    let drafted: HashSet<_> = drafts.iter().map(|draft| draft.pou).collect();
    for (index, pou) in
        project.pous.iter_mut().enumerate().filter(|(index, _)| !drafted.contains(index))
    {
        let body = pou.foreign_body.take().map(|ForeignBody { language, text, at }| {
            Body::of_text(Some(language), Text { text, at })
        });
        drafts.push(Draft { pou: index, body, ..Draft::default() });
    }
    let declared = Declared::of(project, &drafts);
    let mut operations = 0;
    for draft in &drafts {
        let mut scope =
            Scope::new(&mut project.pous[draft.pou], draft, &declared, dialect, &mut operations);
        if let Some(body) = &draft.body {
            scope.pou.body = statements(&mut scope, body, None);
        }
        for (name, body) in &draft.actions {
            action(&mut scope, name.clone(), body, true);
        }
        for Listing { action, text, at } in std::mem::take(&mut scope.pou.listings) {
            scope.list(
                action.as_ref().map(|name| name.text.as_str()),
                Language::St,
                &Text { text, at },
            );
        }
        project.drawings.extend(scope.finish());
    }
}

/// Adds an action to the POU. One whose text is seen in its chart is not listed by itself.
fn action(scope: &mut Scope, name: Name, body: &Body, is_listed: bool) {
    let body = match body {
        Body::St(text) if !is_listed => {
            parser::body(&text.text, text.at, &mut scope.pou.diagnostics)
        }
        Body::Il(text) if !is_listed => il::body(scope, text),
        _ => statements(scope, body, Some(&name.text)),
    };
    scope.pou.actions.push(Action { name, body });
}

/// Lowers and draws one body. `part` names the action or transition that it belongs to.
fn statements(scope: &mut Scope, body: &Body, part: Option<&str>) -> Vec<Statement> {
    let (language, text, statements) = match body {
        Body::St(text) => {
            (Language::St, text, parser::body(&text.text, text.at, &mut scope.pou.diagnostics))
        }
        Body::Il(text) => (Language::Il, text, il::body(scope, text)),
        Body::SfcText(text) => (Language::Sfc, text, sfc::from_text(scope, text)),
        Body::Drawn(diagram) if diagram.language == Language::Sfc => {
            return sfc::from_diagram(scope, diagram, part);
        }
        Body::Drawn(diagram) => return body::statements(scope, diagram, part),
    };
    scope.list(part, language, text);
    statements
}
