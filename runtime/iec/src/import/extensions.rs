//! The blocks and types that Beremiz and OpenPLC have beyond the standard's.

use std::collections::HashSet;

use crate::diagnostic::Diagnostic;
use crate::parser;
use crate::source::{FileId, Position};
use crate::syntax::{Dialect, Name, Project, Section, TypeKind, TypeSpec, Variable};

/// The blocks that Takt has too.
const BLOCKS: &str = include_str!("extensions.st");

/// How the names of the rest start, and what they need.
const UNSUPPORTED: [(&[&str], &str); 6] = [
    (
        &["PYTHON_EVAL", "PYTHON_POLL", "PYTHON_GEAR", "CSV_READ", "CSV_RELOAD", "CSV_WRITE"],
        "Beremiz's Python runtime",
    ),
    (&["LOGGER", "LOGLEVEL"], "Beremiz's log"),
    (&["HMI_"], "Beremiz's SVGHMI"),
    (
        &["TCP_CONNECT", "TCP_SEND", "TCP_RECEIVE", "TCP_CLOSE"],
        "OpenPLC's sockets, which are written in C",
    ),
    (
        &[
            "MQTT_CONNECT",
            "MQTT_DISCONNECT",
            "MQTT_SEND",
            "MQTT_RECEIVE",
            "MQTT_SUBSCRIBE",
            "MQTT_UNSUBSCRIBE",
            "CLOUD_",
        ],
        "OpenPLC's Arduino libraries",
    ),
    (
        &[
            "DS18B20",
            "PWM_CONTROLLER",
            "ARDUINOCAN_",
            "STM32CAN_",
            "P1AM_",
            "P1_",
            "SM_",
            "ADC_CONFIG",
            "ROTARY_SWITCH",
        ],
        "a board that OpenPLC drives in C",
    ),
];

/// Adds the blocks that the project uses without declaring them, and says why the rest are missing.
pub(crate) fn complete(project: &mut Project) {
    // CODESYS's libraries have other blocks of these names.
    if project.written_in == Some(Dialect::Standard) {
        return;
    }
    let names =
        project.pous.iter().map(|pou| &pou.name).chain(project.types.iter().map(|ty| &ty.name));
    let declared: HashSet<_> = names.map(Name::key).collect();
    let mut wanted = HashSet::new();
    let mut review = |variables: &[Variable], faults: &mut Vec<Diagnostic>| {
        for name in variables
            .iter()
            .filter_map(|variable| type_name(&variable.ty))
            .filter(|name| !declared.contains(&name.key()))
        {
            let key = name.key();
            if let Some((_, need)) = UNSUPPORTED
                .iter()
                .find(|(starts, _)| starts.iter().any(|start| key.starts_with(start)))
            {
                faults.push(Diagnostic::error(
                    name.at,
                    format!("`{name}` is not supported: it needs {need}"),
                ));
            }
            wanted.insert(key);
        }
    };
    for pou in &mut project.pous {
        review(&pou.variables, &mut pou.diagnostics);
    }
    for list in &mut project.globals {
        review(&list.variables, &mut list.diagnostics);
    }
    for configuration in &mut project.configurations {
        for globals in configuration
            .resources
            .iter()
            .map(|resource| &resource.globals)
            .chain([&configuration.globals])
        {
            review(globals, &mut configuration.diagnostics);
        }
    }
    if !wanted.iter().any(|name| BLOCKS.contains(&format!("FUNCTION_BLOCK {name}\n"))) {
        return;
    }
    let mut library = Project::default();
    parser::file(
        BLOCKS,
        Position::start_of(project.sources.add_file("<OpenPLC's blocks>", BLOCKS)),
        &mut library,
    );
    project
        .pous
        .extend(library.pous.into_iter().filter(|block| wanted.contains(&block.name.key())));
}

/// Says that the extensions beside `plc.xml`, in folders such as `py_ext_0@py_ext`, are not run.
/// They may declare globals, which are then missing.
pub(crate) fn note_folders(project: &mut Project, file: FileId) {
    let folder = project.sources.path(file).with_file_name(".");
    let entries = folder.read_dir().into_iter().flatten().flatten();
    let folders = entries.filter(|entry| entry.path().join("baseconfnode.xml").is_file());
    let mut names: Vec<_> =
        folders.map(|entry| format!("`{}`", entry.file_name().display())).collect();
    if names.is_empty() {
        return;
    }
    names.sort();
    let names = names.join(", ");
    let warning = Diagnostic::warning(
        Position::of_file(file),
        format!("the editor's extensions are not run: {names}"),
    );
    project.diagnostics.push(warning.help("the I/O map takes the place of their I/O"));
    let resources =
        project.configurations.iter().flat_map(|configuration| &configuration.resources);
    let globals = project.configurations.iter().flat_map(|configuration| &configuration.globals);
    let globals: HashSet<_> = globals
        .chain(resources.flat_map(|resource| &resource.globals))
        .map(|global| global.name.key())
        .collect();
    for pou in project.pous.iter_mut().filter(|pou| pou.name.at.file == file) {
        let externals =
            pou.variables.iter().filter(|variable| variable.section == Section::External);
        for Variable { name, .. } in
            externals.filter(|external| !globals.contains(&external.name.key()))
        {
            let cause = format!(
                "`{name}` is no global of plc.xml: it needs an extension that is not run ({names})"
            );
            pou.diagnostics.push(
                Diagnostic::error(name.at, cause).help("declare it among the resource's globals"),
            );
        }
    }
}

/// The name of a type, or of an array's elements.
fn type_name(ty: &TypeSpec) -> Option<&Name> {
    match &ty.kind {
        TypeKind::Named(name) => Some(name),
        TypeKind::Array { element, .. } => type_name(element),
        _ => None,
    }
}
