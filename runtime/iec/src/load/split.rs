//! `SPLIT_DATE`, `SPLIT_TOD` and `SPLIT_DT`, which are written in ST.

use crate::parser;
use crate::source::Position;
use crate::syntax::Project;

const FUNCTIONS: &str = include_str!("split.st");
const NAMES: [&str; 3] = ["SPLIT_DATE", "SPLIT_TOD", "SPLIT_DT"];

/// Adds them to a project that names one and declares none.
pub(super) fn complete(project: &mut Project) {
    if NAMES.iter().all(|name| project.pou(name).is_none()) && project.sources.mention(&NAMES) {
        let file = project.sources.add_file("<standard functions>", FUNCTIONS);
        parser::file(FUNCTIONS, Position::start_of(file), project);
    }
}
