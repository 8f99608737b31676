//! The `library` key: the Structured Text whose functions, blocks and types a chart uses.

use std::collections::BTreeSet;

use takt_config::reader::{Item, Section};
use takt_core::Blueprint;
use takt_core::runtime::LoadWarning;
use takt_iec::Options;
use takt_iec::compiled::Library;
use takt_iec::source::Sources;

use crate::keys::CHART;

/// What may name a function or a type. Only those are compiled, so that a library may hold POUs
/// that Takt refuses.
fn gather_names<'f>(item: Item<'f>, names: &mut BTreeSet<&'f str>) {
    let is_in_word = |c: char| c.is_alphanumeric() || c == '_';
    match item.as_text() {
        Some(text) if item.key.eq_ignore_ascii_case("type") => _ = names.insert(text),
        Some(_) if item.key.eq_ignore_ascii_case("doc") => {}
        Some(text) => {
            let before_brackets = text.match_indices('(').map(|(at, _)| text[..at].trim_end());
            names.extend(
                before_brackets.filter_map(|before| before.rsplit(|c| !is_in_word(c)).next()),
            );
        }
        None if item.is_map() => item.entries().into_iter().for_each(|it| gather_names(it, names)),
        None => item.list().into_iter().for_each(|it| gather_names(it, names)),
    }
}

/// Compiles what a chart uses of the files and folders that it names, if it names any.
pub(super) fn compile(
    chart: &Section<'_>,
    blueprint: &mut Blueprint,
) -> Option<(Library, Sources)> {
    let (list, dialect) = (chart.get(CHART.library)?, chart.read(CHART.dialect));
    let paths: Vec<_> = list.list().into_iter().filter_map(Item::path).collect();
    let project = takt_iec::load(&paths, dialect);
    blueprint.sources.extend(project.sources.files().map(|(_, file)| file.path.clone()));
    let mut names = BTreeSet::new();
    gather_names(chart.item, &mut names);
    match takt_iec::compile_library(
        &project,
        &Options { dialect, ..Options::default() },
        &Vec::from_iter(names),
    ) {
        Ok(library) => {
            blueprint.warnings.extend(library.warnings.iter().map(|warning| LoadWarning {
                message: warning.message.clone(),
                place: project.sources.describe(warning.at),
                help: warning.help.clone(),
            }));
            Some((library, project.sources))
        }
        Err(faults) => {
            faults.iter().for_each(|fault| list.document.report(fault.render(&project.sources)));
            None
        }
    }
}
