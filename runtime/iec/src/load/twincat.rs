//! TwinCAT's files: XML round the text of a POU, a type or a list of globals; or a task.

use crate::diagnostic::Diagnostic;
use crate::parser;
use crate::source::{FileId, Position};
use crate::syntax::{
    Action, Configuration, Dialect, Expression, Listing, Literal, Name, Notes, Pou, PouKind,
    ProgramInstance, Project, Resource, Statement, Task,
};
use crate::xml::{self, Node};

/// TwinCAT has tasks but no configuration, so they get one of this name.
const CONFIGURATION: &str = "TwinCAT";

pub(super) fn add(text: &str, file: FileId, project: &mut Project) {
    let document = match xml::parse(text, file) {
        Ok(document) => document,
        Err(fault) => return project.diagnostics.push(fault),
    };
    let root = document.root();
    if root.name() != "TcPlcObject" {
        let fault =
            Diagnostic::error(root.at(), "this is not a TwinCAT file: it has no `TcPlcObject`");
        return project.diagnostics.push(fault);
    }
    project.written_in.get_or_insert(Dialect::Standard);
    for object in root.children() {
        let name = Name::new(object.attribute("Name").unwrap_or(""), object.at());
        match (object.name(), object.child("Declaration")) {
            ("POU" | "Itf", Some(declaration)) => project.pous.push(pou(name, object, declaration)),
            ("DUT" | "GVL" | "EnumerationTextList", Some(declaration)) => {
                let lists = project.globals.len();
                parser::file(&declaration.text(), declaration.text_at(), project);
                if let Some(list) = project.globals.get_mut(lists).filter(|_| !name.is("")) {
                    list.name = name;
                }
            }
            ("Task", _) => add_task(name, object, project),
            (other, _) => {
                let cause =
                    format!("expected a POU, DUT or GVL with a `Declaration`, found `{other}`");
                project.diagnostics.push(Diagnostic::error(object.at(), cause));
            }
        }
    }
}

fn pou(name: Name, object: Node<'_>, declaration: Node<'_>) -> Pou {
    let (text, mut faults) = (declaration.text(), Vec::new());
    let Some((mut pou, rest, at)) = parser::header(&text, declaration.text_at(), &mut faults)
    else {
        return Pou { diagnostics: faults, ..Pou::new(name, PouKind::FunctionBlock) };
    };
    if let Some(member) = object.children().find(|it| matches!(it.name(), "Method" | "Property")) {
        let feature =
            format!("{} {}", member.name().to_uppercase(), member.attribute("Name").unwrap_or(""));
        pou.diagnostics.push(Diagnostic::error(member.at(), parser::object_orientation(&feature)));
        return pou;
    }
    if pou.diagnostics.is_empty() {
        parser::end_of_header(rest, at, &mut pou.diagnostics);
    }
    pou.body = implementation(object, None, &mut pou);
    for action in object.children_named("Action") {
        let name = Name::new(action.attribute("Name").unwrap_or(""), action.at());
        let body = implementation(action, Some(&name), &mut pou);
        pou.actions.push(Action { name, body });
    }
    pou
}

fn implementation(owner: Node<'_>, action: Option<&Name>, pou: &mut Pou) -> Vec<Statement> {
    let Some(body) = owner.child("Implementation").and_then(|it| it.children().next()) else {
        return Vec::new();
    };
    if body.name() != "ST" {
        let language = if body.name() == "NWL" { "LD, FBD or IL" } else { body.name() };
        let fault = Diagnostic::error(
            body.at(),
            format!("TwinCAT's own form of {language} is not supported"),
        );
        pou.diagnostics.push(fault.help("export it as PLCopen XML, or write it in ST"));
        return Vec::new();
    }
    let listing = Listing { action: action.cloned(), text: body.text(), at: body.text_at() };
    let statements = parser::body(&listing.text, listing.at, &mut pou.diagnostics);
    pou.listings.push(listing);
    statements
}

fn add_task(name: Name, task: Node<'_>, project: &mut Project) {
    let number = |key| task.child(key)?.text().trim().parse::<u32>().ok();
    let Some(microseconds) = number("CycleTime") else {
        return project
            .diagnostics
            .push(Diagnostic::error(task.at(), "this task has no `CycleTime`"));
    };
    let literal = |literal| Expression::literal(literal, name.at);
    let resource = resource(project, name.at);
    let called = task.children_named("PouCall").filter_map(|call| call.child("Name"));
    resource.programs.extend(called.map(|called| {
        let program = Name::new(called.text().trim(), called.at());
        ProgramInstance {
            name: program.clone(),
            task: Some(name.clone()),
            program,
            arguments: Vec::new(),
            is_retained: false,
            notes: Notes::default(),
        }
    }));
    resource.tasks.push(Task {
        interval: Some(literal(Literal::Time(i64::from(microseconds) * 1000))),
        single: None,
        priority: number("Priority").map(|priority| literal(Literal::Integer(priority.into()))),
        name,
    });
}

fn resource(project: &mut Project, at: Position) -> &mut Resource {
    let is_ours = |it: &Configuration| it.name.is(CONFIGURATION) && !it.resources.is_empty();
    let index = project.configurations.iter().position(is_ours).unwrap_or_else(|| {
        let name = Name::new(CONFIGURATION, at);
        project.configurations.push(Configuration {
            resources: vec![Resource::new(name.clone())],
            name,
            globals: Vec::new(),
            settings: Vec::new(),
            diagnostics: Vec::new(),
        });
        project.configurations.len() - 1
    });
    &mut project.configurations[index].resources[0]
}
