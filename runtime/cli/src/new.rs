//! `takt new`.

mod existing;

use std::fs;
use std::path::{Path, PathBuf};

use serde_json::json;
use takt_config::{Diagnostic, ProgramSource};

use crate::schema::{self, Format};
use crate::{Outcome, print};
use existing::Existing;

#[derive(clap::Args)]
pub(crate) struct New {
    /// A new or empty folder, which also names the machine
    dir: PathBuf,
    /// Write a program in Structured Text in place of a chart
    #[arg(long, conflicts_with_all = ["rust", "from"])]
    st: bool,
    /// Write a Rust crate in place of a chart
    #[arg(long)]
    rust: bool,
    /// Write the files round an IEC 61131-3 program: ST, a PLCopen XML file, or an editor's folder
    #[arg(long, value_name = "PATH", conflicts_with = "rust")]
    from: Option<PathBuf>,
    /// Takt's git URL, for that crate [default: the repository that this binary was built from]
    #[arg(long, value_name = "URL", env = "TAKT_GIT")]
    git: Option<String>,
}

/// A file's path, the schema that editors are pointed at, and its text.
type Template = (&'static str, Option<Format>, &'static str);

const COMMON: [Template; 3] = [
    ("machine.yaml", Some(Format::Machine), include_str!("../templates/machine.yaml")),
    ("io-map.yaml", Some(Format::IoMap), include_str!("../templates/io-map.yaml")),
    (
        "scenarios/sorts.yaml",
        Some(Format::Scenario),
        include_str!("../templates/scenarios/sorts.yaml"),
    ),
];
const CHART: &[Template] = &[
    ("chart.yaml", Some(Format::Chart), include_str!("../templates/chart.yaml")),
    (".gitignore", None, "/state\n"),
];
const RUST: &[Template] = &[
    ("Cargo.toml", None, include_str!("../templates/Cargo.toml.in")),
    ("src/main.rs", None, include_str!("../templates/src/main.rs")),
    ("src/signals.rs", None, include_str!("../templates/src/signals.rs")),
    ("src/program.rs", None, include_str!("../templates/src/program.rs")),
    ("src/sequence.rs", None, include_str!("../templates/src/sequence.rs")),
    ("src/plant.rs", None, include_str!("../templates/src/plant.rs")),
    (".gitignore", None, "/state\n/target\n"),
];

const ST: &[Template] = &[
    ("main.st", None, include_str!("../templates/st/main.st")),
    ("machine.yaml", Some(Format::Machine), include_str!("../templates/st/machine.yaml")),
    ("io-map.yaml", Some(Format::IoMap), include_str!("../templates/st/io-map.yaml")),
    ("scenarios/runs.yaml", Some(Format::Scenario), include_str!("../templates/st/runs.yaml")),
    (".gitignore", None, "/state\n"),
];
const EXISTING: &[Template] = &[
    ("machine.yaml", Some(Format::Machine), include_str!("../templates/existing/machine.yaml")),
    ("io-map.yaml", Some(Format::IoMap), "__IO_MAP__"),
    (
        "scenarios/starts.yaml",
        Some(Format::Scenario),
        include_str!("../templates/existing/starts.yaml"),
    ),
    (".gitignore", None, "/state\n"),
];

pub(crate) fn run(options: &New, programs: &dyn ProgramSource) -> Outcome {
    let taken: Vec<_> = programs.compiled().iter().map(|it| it.name.as_str()).collect();
    let folder = &options.dir;
    let failed = |cause| Diagnostic::new(format!("cannot write {}: {cause}", folder.display()));
    let built_from = env!("CARGO_MANIFEST_DIR").trim_end_matches("/runtime/cli");
    let git = match &options.git {
        Some(url) => url.clone(),
        None if options.rust && !Path::new(built_from).join(".git").exists() => {
            let cause = "the crate needs Takt's source, which is not on this host";
            return Err(Diagnostic::new(cause).help("give its repository with --git URL").into());
        }
        None => format!("file://{built_from}"),
    };
    let existing = options.from.as_ref().map(|path| Existing::load(path, programs)).transpose()?;
    fs::create_dir_all(folder).map_err(failed)?;
    if folder.read_dir().map_err(failed)?.any(|it| it.is_ok_and(|it| it.file_name() != ".git")) {
        return Err(Diagnostic::new(format!("{} is not empty", folder.display())).into());
    }
    let real_folder = folder.canonicalize().map_err(failed)?;
    let name = machine_name(&real_folder, &taken);
    let (templates, program) = match &existing {
        Some(existing) => ([&[], EXISTING], existing.path_from(&real_folder)),
        None if options.st => ([&[], ST], String::new()),
        None if options.rust => ([&COMMON[..], RUST], name.clone()),
        None => ([&COMMON[..], CHART], "chart.yaml".into()),
    };
    for (path, format, text) in templates.concat() {
        let up = "../".repeat(path.matches('/').count());
        let pointer = format
            .map(|it| format!("# yaml-language-server: $schema={up}schemas/{}\n", it.file_name()));
        let text = text
            .replace("__NAME__", &name)
            .replace("__GIT__", &json!(git).to_string())
            .replace("__IO_MAP__", existing.as_ref().map_or("", |existing| &existing.io_map))
            .replace("__PROGRAM__", &program);
        let path = folder.join(path);
        fs::create_dir_all(path.parent().unwrap_or(folder)).map_err(failed)?;
        fs::write(path, pointer.unwrap_or_default() + &text).map_err(failed)?;
    }
    schema::write_all(&folder.join("schemas"))?;
    let takt = if options.rust { "cargo run --" } else { "takt" };
    let soak = if existing.is_some() || options.st {
        String::new()
    } else {
        format!("\n  {takt} soak machine.yaml --parts 100")
    };
    Ok(print(format!(
        "wrote {name} in {}. There, try:\n  {takt} check machine.yaml\n  {takt} test machine.yaml{soak}\n  {takt} run machine.yaml --sim --start",
        folder.display()
    ))?)
}

/// The folder's name, as far as a machine, a program and a crate can all have it.
fn machine_name(folder: &Path, taken: &[&str]) -> String {
    let name = folder.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    let words: Vec<_> =
        name.split(|c: char| !c.is_ascii_alphanumeric()).filter(|it| !it.is_empty()).collect();
    let name: String = words.join("-").chars().take(50).collect();
    let is_reserved = ["null", "build", "deps", "examples", "incremental"]
        .iter()
        .chain(taken)
        .any(|it| *it == name);
    match name.starts_with(char::is_alphabetic) && !is_reserved {
        true => name,
        false => format!("machine-{name}").trim_end_matches('-').into(),
    }
}
