//! Configurations, resources and tasks.

use super::{addition, declarations};
use crate::diagnostic::Diagnostic;
use crate::syntax::{
    Configuration, Expression, Name, Notes, ProgramInstance, Resource, Task, Variable,
};
use crate::xml::Node;
use crate::{import, parser};

/// A `<configuration>`, or the `<resource>` that TwinCAT writes without one. CODESYS's globals are
/// lists of their own, so its configuration is left out if it runs nothing.
pub(super) fn read(node: Node, is_codesys: bool) -> Option<Configuration> {
    let mut faults = Vec::new();
    let mut globals = |node: Node| -> Vec<Variable> {
        let lists = node.children_named("globalVars").filter(|_| !is_codesys);
        lists.flat_map(|list| declarations::variables(list, &mut faults)).collect()
    };
    let nodes: Vec<_> = if node.name() == "resource" {
        vec![node]
    } else {
        node.children_named("resource").collect()
    };
    let own_globals = if node.name() == "resource" { Vec::new() } else { globals(node) };
    let resource_globals: Vec<_> = nodes.iter().map(|&resource| globals(resource)).collect();
    let resources: Vec<_> = nodes
        .into_iter()
        .zip(resource_globals)
        .map(|(node, globals)| resource(node, globals, &mut faults))
        .collect();
    for list in node.children_named("configVars").filter(|list| list.children().next().is_some()) {
        faults.push(Diagnostic::error(list.at(), "`configVars` is not supported"));
    }
    let runs_something = resources.iter().any(|resource| !resource.programs.is_empty());
    let configuration = Configuration {
        name: label(node),
        globals: own_globals,
        resources,
        settings: Vec::new(),
        diagnostics: faults,
    };
    (runs_something || !is_codesys).then_some(configuration)
}

/// The name of a device or an application, which need not be an identifier.
fn label(node: Node) -> Name {
    Name::new(node.attribute("name").unwrap_or(node.name()), node.at())
}

fn resource(node: Node, globals: Vec<Variable>, faults: &mut Vec<Diagnostic>) -> Resource {
    let mut resource = Resource { globals, ..Resource::new(label(node)) };
    for holder in node.children_named("task").chain([node]) {
        let is_task = holder.name() == "task";
        let instances: Vec<_> = holder.children_named("pouInstance").collect();
        if is_task && !instances.is_empty() {
            resource.tasks.push(task(holder, faults));
        }
        resource.programs.extend(instances.into_iter().map(|instance| {
            let name = import::name(instance.attribute("name"), instance.at(), faults);
            ProgramInstance {
                // CODESYS runs a program under its own name.
                program: instance
                    .attribute("typeName")
                    .or(instance.attribute("type"))
                    .map_or(name.clone(), |program| Name::new(program, name.at)),
                name,
                task: is_task.then(|| label(holder)),
                arguments: Vec::new(),
                is_retained: false,
                notes: Notes::default(),
            }
        }));
    }
    resource
}

fn task(node: Node, faults: &mut Vec<Diagnostic>) -> Task {
    let mut interval = node.attribute("interval").map(time_literal);
    let mut single = node.attribute("single");
    if let Some(settings) = addition(node, "TaskSettings") {
        interval = match (settings.attribute("KindOfTask"), settings.attribute("Interval")) {
            (Some("Cyclic") | None, Some(number)) if number.parse::<f64>().is_ok() => {
                Some(format!(
                    "T#{number}{}",
                    settings.attribute("IntervalUnit").unwrap_or("ms").replace('µ', "u")
                ))
            }
            (Some("Cyclic") | None, written) => written.map(String::from).or(interval),
            (Some("Freewheeling"), _) => None,
            (Some("Event"), _) if single.or(settings.attribute("Event")).is_some() => {
                single = single.or(settings.attribute("Event"));
                None
            }
            (Some(kind), _) => {
                faults.push(Diagnostic::error(
                    node.at(),
                    format!("a task of the kind `{kind}` is not supported"),
                ));
                None
            }
        };
    }
    let mut expression =
        |text: Option<&str>| -> Option<Expression> { parser::expression(text?, node.at(), faults) };
    Task {
        name: label(node),
        interval: expression(interval.as_deref()),
        single: expression(single),
        priority: expression(node.attribute("priority")),
    }
}

/// `PT0.02S` and `00:00:00.020` as ST writes them; anything else as it is.
fn time_literal(text: &str) -> String {
    let is_number = |part: &str| part.parse::<f64>().is_ok();
    match (text.strip_prefix("PT"), text.split(':').collect::<Vec<_>>().as_slice()) {
        (Some(parts), _) if parts.starts_with(|c: char| c.is_ascii_digit()) => format!("T#{parts}"),
        (_, [hours, minutes, seconds]) if is_number(hours) => {
            format!("T#{hours}h{minutes}m{seconds}s")
        }
        _ => text.into(),
    }
}
