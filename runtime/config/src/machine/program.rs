//! A machine file's `program`, with the keys that go with it.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use takt_core::Blueprint;

use crate::diagnostic::Diagnostics;
use crate::files::{self, Files};
use crate::programs::{IecDialect, IecRequest, MappedPoint, OutsidePragma, ProgramSource};
use crate::reader::{CHART, Document, Item, Section};

const MOST_PATHS: usize = 1000;

crate::keys! {
    pub(crate) PROGRAM {
        /// A built-in program's name; a chart's path; or the files and folders of an IEC 61131-3 program
        program [required]: List(&Text),
        /// Whose results an IEC 61131-3 program gets where implementations differ
        dialect: Choice<IecDialect>(&[("standard", IecDialect::Standard), ("matiec", IecDialect::Matiec)]),
        /// Takt's pragmas for an IEC 61131-3 program's variables, by name or address
        pragmas: Named(&List(&Text)),
        /// The path of a file that describes the plant, as a chart's `plant` does
        plant_model: Text,
    }
}

/// A program that has been loaded.
pub(super) struct Program {
    pub blueprint: Arc<Blueprint>,
    /// The files that it was read from.
    pub sources: Vec<PathBuf>,
    /// The scan period that it asks for.
    pub period: Option<Duration>,
}

/// What loading a program needs, beside its keys.
pub(super) struct Surroundings<'a> {
    pub files: Files,
    pub programs: &'a dyn ProgramSource,
    pub period: Option<Duration>,
    /// The I/O map's inputs and outputs.
    pub mapped: &'a dyn Fn() -> [Vec<MappedPoint>; 2],
}

impl Program {
    pub fn read(top: &Section<'_>, around: &Surroundings<'_>) -> Option<Self> {
        let item = top.get(PROGRAM.program)?;
        let compiled = around.programs.compiled().iter().map(|program| (&program.name, program));
        let is_built_in =
            |name: &str| compiled.clone().any(|(own, _)| own.eq_ignore_ascii_case(name));
        let is_path = |name: &str| {
            name.contains(['.', '/', '\\']) || item.path().is_some_and(|path| path.exists())
        };
        let program = match item.as_text() {
            Some(path) if files::is_yaml(path.as_ref()) => Self::chart(item, around),
            Some(name) if is_built_in(name) || !is_path(name) => {
                let blueprint = item.one_of(compiled)?.clone();
                Some(Self { blueprint, sources: Vec::new(), period: None })
            }
            _ => Self::iec(item, top, around),
        }?;
        match top.get(PROGRAM.plant_model) {
            Some(model) => program.with_plant(model, around),
            None => Some(program),
        }
    }

    fn chart(item: Item<'_>, around: &Surroundings<'_>) -> Option<Self> {
        let path = item.path()?;
        let chart = Document::open(around.files, &path, Some(item.place()));
        let blueprint =
            reported(item, chart.and_then(|chart| around.programs.chart(chart.must_be(CHART)?)))?;
        let sources = [path].into_iter().chain(blueprint.sources.iter().cloned()).collect();
        Some(Self { blueprint: Arc::new(blueprint), sources, period: None })
    }

    fn iec(item: Item<'_>, top: &Section<'_>, around: &Surroundings<'_>) -> Option<Self> {
        let paths = item.at_most(item.list(), MOST_PATHS)?;
        let pragma = |entry: Item<'_>| {
            let words =
                entry.list().into_iter().map(Item::text).collect::<Option<Vec<_>>>()?.join(",");
            Some(OutsidePragma { variable: entry.key.into(), words, place: entry.place() })
        };
        let [inputs, outputs] = (around.mapped)();
        let request = IecRequest {
            name: paths
                .first()
                .copied()
                .or_else(|| item.fail("the value is missing"))?
                .text()?
                .into(),
            paths: paths.iter().map(|path| path.path()).collect::<Option<_>>()?,
            dialect: top.read(PROGRAM.dialect),
            period: around.period,
            pragmas: top.each(PROGRAM.pragmas).into_iter().filter_map(pragma).collect(),
            inputs,
            outputs,
        };
        let loaded = reported(item, around.programs.iec(&request))?;
        Some(Self {
            blueprint: Arc::new(loaded.blueprint),
            sources: loaded.files,
            period: Some(loaded.period),
        })
    }

    fn with_plant(mut self, item: Item<'_>, around: &Surroundings<'_>) -> Option<Self> {
        let path = item.path()?;
        let file = reported(item, Document::open(around.files, &path, Some(item.place())))?;
        let blueprint =
            reported(item, around.programs.plant(file, Arc::unwrap_or_clone(self.blueprint)))?;
        self.sources.push(path);
        Some(Self { blueprint: Arc::new(blueprint), ..self })
    }
}

fn reported<T>(item: Item<'_>, result: Result<T, Diagnostics>) -> Option<T> {
    result.map_err(|faults| item.document.report_all(faults)).ok()
}
