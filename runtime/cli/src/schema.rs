//! `takt schema`: JSON Schemas for editors. They know keys and forms; `takt check` knows the rest.

use std::path::{Path, PathBuf};

use clap::ValueEnum;
use serde_json::Value;
use takt_config::{Diagnostic, faults, io_map, keys, scenario};

use crate::outcome::Outcome;
use crate::output::print;

#[derive(clap::Args)]
pub(crate) struct Schema {
    /// The kind of file [default: all, as one object]
    #[arg(value_enum, value_name = "KIND")]
    format: Option<Format>,
    /// Write each as KIND.json into this folder
    #[arg(long, value_name = "DIR", conflicts_with = "format")]
    out: Option<PathBuf>,
}

#[derive(Clone, Copy, ValueEnum)]
pub(crate) enum Format {
    Machine,
    Site,
    IoMap,
    Profile,
    Chart,
    Plant,
    Scenario,
    Faults,
}

impl Format {
    fn name(self) -> String {
        self.to_possible_value().map(|it| it.get_name().into()).unwrap_or_default()
    }

    pub(crate) fn file_name(self) -> String {
        self.name() + ".json"
    }

    fn schema(self) -> Value {
        let keys = match self {
            Self::Machine => takt_config::MACHINE_KEYS,
            Self::Site => takt_config::SITE_KEYS,
            Self::IoMap => io_map::MAP_KEYS,
            Self::Profile => io_map::PROFILE_KEYS,
            Self::Chart => takt_chart::CHART_KEYS,
            Self::Plant => takt_chart::PLANT_KEYS,
            Self::Scenario => scenario::SCENARIO_KEYS,
            Self::Faults => faults::FAULTS_KEYS,
        };
        keys::schema(&format!("Takt {} file", self.name()), keys)
    }
}

pub(crate) fn run(options: &Schema) -> Outcome {
    if let Some(folder) = &options.out {
        return Ok(write_all(folder)?);
    }
    let all = || Format::value_variants().iter().map(|it| (it.name(), it.schema())).collect();
    Ok(print(format_args!(
        "{:#}",
        options.format.map_or_else(|| Value::Object(all()), Format::schema)
    ))?)
}

pub(crate) fn write_all(folder: &Path) -> Result<(), Diagnostic> {
    let write = |format: &Format| {
        std::fs::write(folder.join(format.file_name()), format!("{:#}\n", format.schema()))
    };
    std::fs::create_dir_all(folder)
        .and_then(|()| Format::value_variants().iter().try_for_each(write))
        .map_err(|cause| Diagnostic::new(format!("cannot write {}: {cause}", folder.display())))
}
