//! The folder of an OpenPLC Editor v4 project: `project.json`, and a file for each POU in `pous`.

mod graph;

use serde_json::Value;

use crate::diagnostic::Diagnostic;
use crate::diagram::{Body, Owner, Text};
use crate::lexer::tokenize;
use crate::lower::{Draft, Order};
use crate::parser;
use crate::source::{FileId, Position};
use crate::syntax::{
    Configuration, Name, Notes, Pou, PouKind, ProgramInstance, Project, Resource, Section, Task,
    TypeDeclaration, TypeKind, TypeSpec, Variable,
};

/// A member that is a string with something in it.
fn text<'a>(value: &'a Value, key: &str) -> Option<&'a str> {
    value[key].as_str().map(str::trim).filter(|text| !text.is_empty())
}

fn list<'a>(value: &'a Value, key: &str) -> &'a [Value] {
    value[key].as_array().map_or(&[], Vec::as_slice)
}

/// The JSON value that `text`, which is at `at`, starts with.
fn json(text: &str, at: Position, faults: &mut Vec<Diagnostic>) -> Option<Value> {
    match serde_json::Deserializer::from_str(text).into_iter().next() {
        Some(Ok(value)) => return Some(value),
        Some(Err(cause)) => {
            let at =
                Position { line: at.line + cause.line().saturating_sub(1) as u32, column: 0, ..at };
            let cause = cause.to_string();
            faults.push(Diagnostic::error(
                at,
                format!("this is not valid JSON: {}", cause.split(" at line").next().unwrap_or("")),
            ));
        }
        None => faults.push(Diagnostic::error(at, "the text ends where JSON should start")),
    }
    None
}

/// Adds what `project.json` declares.
pub(crate) fn add_project(
    content: &str,
    file: FileId,
    project: &mut Project,
    drafts: &mut Vec<Draft>,
) {
    let Some(root) = json(content, Position::start_of(file), &mut project.diagnostics) else {
        return;
    };
    let (data, at) = (&root["data"], Position::of_file(file));
    let resource = &data["configuration"]["resource"];
    if !resource.is_object() {
        return project
            .diagnostics
            .push(Diagnostic::error(at, "this is not the project.json of OpenPLC Editor v4"));
    }
    project.types.extend(list(data, "dataTypes").iter().map(|declared| data_type(declared, at)));
    project.configurations.push(configuration(resource, at));
    for pou in list(data, "pous") {
        add_stored_pou(pou, at, project, drafts);
    }
}

/// Adds a file from `pous` that is not plain ST or IL.
pub(crate) fn add_pou(content: &str, file: FileId, project: &mut Project, drafts: &mut Vec<Draft>) {
    let start = Position::start_of(file);
    let extension = project
        .sources
        .path(file)
        .extension()
        .unwrap_or_default()
        .to_string_lossy()
        .to_ascii_lowercase();
    let language = extension.as_str();
    if language == "json" {
        if let Some(pou) = json(content, start, &mut project.diagnostics) {
            add_stored_pou(&pou, Position::of_file(file), project, drafts);
        }
        return;
    }
    // What follows the declarations is not ST, and the parser would take a brace for a pragma.
    let (tokens, _) = tokenize(content.split("\n{").next().unwrap_or(""), start);
    let last = tokens.iter().rfind(|token| token.is("END_VAR")).or(tokens.last());
    let (header, rest) = content.split_at(last.map_or(0, |token| token.offset + token.text.len()));
    let Some((mut pou, ..)) = parser::header(header, start, &mut project.diagnostics) else {
        return;
    };
    let mut owner = Owner {
        name: pou.name.text.clone(),
        sources: &mut project.sources,
        faults: &mut pou.diagnostics,
    };
    let body = match (language, rest.find('{')) {
        ("ld" | "fbd", Some(brace)) => {
            let at = start.after(&content[..header.len() + brace]);
            json(&rest[brace..], at, owner.faults)
                .and_then(|graph| body(language, &graph, Position::of_file(file), &mut owner))
        }
        _ => body(language, &Value::Null, Position::of_file(file), &mut owner),
    };
    drafts.push(Draft {
        pou: project.pous.len(),
        body,
        order: Some(Order::Rows),
        ..Draft::default()
    });
    project.pous.push(pou);
}

/// A POU that is all JSON, as the editor's first releases store it.
fn add_stored_pou(stored: &Value, at: Position, project: &mut Project, drafts: &mut Vec<Draft>) {
    let (data, mut faults) = (&stored["data"], Vec::new());
    let mut owner = Owner {
        name: text(data, "name").unwrap_or("").into(),
        sources: &mut project.sources,
        faults: &mut faults,
    };
    let at = owner.locate(at);
    let kind = match text(stored, "type") {
        Some("function") => PouKind::Function,
        Some("program") => PouKind::Program,
        _ => PouKind::FunctionBlock,
    };
    let mut pou = Pou::new(super::name(text(data, "name"), at, owner.faults), kind);
    pou.result =
        text(data, "returnType").and_then(|result| parser::type_spec(result, at, owner.faults));
    pou.variables = list(data, "variables")
        .iter()
        .map(|declared| variable(declared, at, owner.faults))
        .collect();
    let body =
        body(text(&data["body"], "language").unwrap_or(""), &data["body"]["value"], at, &mut owner);
    pou.diagnostics = faults;
    drafts.push(Draft {
        pou: project.pous.len(),
        body,
        order: Some(Order::Rows),
        ..Draft::default()
    });
    project.pous.push(pou);
}

fn body(language: &str, content: &Value, at: Position, owner: &mut Owner) -> Option<Body> {
    let cause = match (language, content) {
        ("st", Value::String(text)) => return Some(Body::St(Text { text: text.clone(), at })),
        ("il", Value::String(text)) => return Some(Body::Il(Text { text: text.clone(), at })),
        ("ld", Value::Object(_)) if content["rungs"].is_array() => {
            return Some(Body::Drawn(graph::ladder(content, at, owner)));
        }
        ("fbd", Value::Object(_)) if content["rung"].is_object() => {
            return Some(Body::Drawn(graph::blocks(content, at, owner)));
        }
        ("st" | "il" | "ld" | "fbd", _) => "its body is missing".into(),
        ("cpp", _) => "a body in C++ is not supported".into(),
        ("py" | "python", _) => "a body in Python is not supported".into(),
        _ => format!("a body in `{language:.20}` is not supported"),
    };
    owner.refuse(at, cause);
    None
}

/// A type as ST writes it.
fn type_text(ty: &Value) -> String {
    match ty.get("data") {
        Some(array) if ty["definition"] == "array" => array_text(array),
        _ => text(ty, "value").unwrap_or("").into(),
    }
}

fn array_text(array: &Value) -> String {
    let dimensions: Vec<_> = list(array, "dimensions")
        .iter()
        .map(|range| text(range, "dimension").unwrap_or(""))
        .collect();
    let element = text(array, "baseType").or(text(&array["baseType"], "value"));
    format!("ARRAY[{}] OF {}", dimensions.join(", "), element.unwrap_or(""))
}

fn type_of(text: &str, at: Position, faults: &mut Vec<Diagnostic>) -> TypeSpec {
    parser::type_spec(text, at, faults).unwrap_or(TypeSpec::inferred(at))
}

fn initial_text(declared: &Value) -> Option<&str> {
    text(declared, "initialValue").or(text(&declared["initialValue"]["simpleValue"], "value"))
}

fn variable(declared: &Value, at: Position, faults: &mut Vec<Diagnostic>) -> Variable {
    let section = match text(declared, "class") {
        Some("input") => Section::Input,
        Some("output") => Section::Output,
        Some("inOut") => Section::InOut,
        Some("external") => Section::External,
        Some("temp") => Section::Temporary,
        _ => Section::Local,
    };
    let first_fault = faults.len();
    let ty = type_of(&type_text(&declared["type"]), at, faults);
    let variable = Variable {
        initial: initial_text(declared).and_then(|value| super::initial(value, &ty, at, faults)),
        address: super::address(text(declared, "location"), at, faults),
        notes: super::notes(text(declared, "documentation").unwrap_or("")),
        ..Variable::new(super::name(text(declared, "name"), at, faults), section, ty)
    };
    name_faults(&variable.name, &mut faults[first_fault..]);
    variable
}

/// JSON has no lines to point at, so a fault says whose it is.
fn name_faults(name: &Name, faults: &mut [Diagnostic]) {
    for fault in faults {
        fault.message = format!("`{:.60}`: {}", name.text, fault.message);
    }
}

fn data_type(declared: &Value, at: Position) -> TypeDeclaration {
    let mut diagnostics = Vec::new();
    let ty = match text(declared, "derivation") {
        Some("structure") => {
            let members = list(declared, "variable")
                .iter()
                .map(|member| variable(member, at, &mut diagnostics))
                .collect();
            TypeSpec { kind: TypeKind::Struct { extends: None, members }, at }
        }
        Some("enumerated") => {
            let values: Vec<_> = list(declared, "values")
                .iter()
                .filter_map(|value| text(value, "description"))
                .collect();
            type_of(&format!("({})", values.join(", ")), at, &mut diagnostics)
        }
        _ => type_of(&array_text(declared), at, &mut diagnostics),
    };
    let initial =
        initial_text(declared).and_then(|value| super::initial(value, &ty, at, &mut diagnostics));
    let name = super::name(text(declared, "name"), at, &mut diagnostics);
    name_faults(&name, &mut diagnostics);
    TypeDeclaration { name, ty, initial, notes: Notes::default(), diagnostics }
}

fn configuration(resource: &Value, at: Position) -> Configuration {
    let mut faults = Vec::new();
    let name = |value: &Value, key| Name::new(text(value, key).unwrap_or(""), at);
    let global =
        |declared| Variable { section: Section::Global, ..variable(declared, at, &mut faults) };
    let globals = list(resource, "globalVariables").iter().map(global).collect();
    let task = |task: &Value| {
        if text(task, "triggering").is_some_and(|kind| kind != "Cyclic") {
            faults.push(Diagnostic::error(
                at,
                format!("task `{}`: only cyclic tasks are supported", name(task, "name")),
            ));
        }
        let interval = text(task, "interval")
            .and_then(|interval| parser::expression(interval, at, &mut faults));
        let priority = task.get("priority").and_then(|priority| {
            parser::expression(priority.to_string().trim_matches('"'), at, &mut faults)
        });
        Task { name: name(task, "name"), interval, single: None, priority }
    };
    let tasks = list(resource, "tasks").iter().map(task).collect();
    let programs = list(resource, "instances").iter().map(|instance| ProgramInstance {
        name: super::name(text(instance, "name"), at, &mut faults),
        task: text(instance, "task").map(|task| Name::new(task, at)),
        program: name(instance, "program"),
        arguments: Vec::new(),
        is_retained: false,
        notes: Notes::default(),
    });
    let resources = vec![Resource {
        tasks,
        programs: programs.collect(),
        ..Resource::new(Name::new("Res0", at))
    }];
    Configuration {
        name: Name::new("Config0", at),
        globals,
        resources,
        settings: Vec::new(),
        diagnostics: faults,
    }
}
