//! The product's crates, as their manifests have them.

use std::path::{Path, PathBuf};

pub(crate) struct Crate {
    /// Its folder's name.
    pub(crate) name: String,
    pub(crate) folder: PathBuf,
    /// The packages that it is built from. What only its tests use is left out.
    pub(crate) dependencies: Vec<String>,
}

/// The crates directly under a folder of the repository.
pub(crate) fn crates_in(folder: &str) -> Vec<Crate> {
    let parent = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(folder);
    let folders = parent.read_dir().unwrap().map(|entry| entry.unwrap().path());
    let crates: Vec<_> = folders.filter_map(Crate::read).collect();
    assert!(!crates.is_empty(), "no crate in {}", parent.display());
    crates
}

impl Crate {
    fn read(folder: PathBuf) -> Option<Self> {
        let manifest = std::fs::read_to_string(folder.join("Cargo.toml")).ok()?;
        let name = folder.file_name()?.to_str()?.into();
        Some(Self { name, folder, dependencies: dependencies(&manifest) })
    }
}

fn dependencies(manifest: &str) -> Vec<String> {
    let (mut table, mut names) = ("", Vec::new());
    let is_built_from = |table: &str| table.ends_with("dependencies") && !table.contains("dev-");
    for line in manifest.lines().map(str::trim).filter(|line| !line.starts_with('#')) {
        if line.starts_with('[') {
            table = line.trim_matches(['[', ']']);
            let own_table = table.rsplit_once('.').filter(|(list, _)| is_built_from(list));
            names.extend(own_table.map(|(_, name)| name.to_owned()));
        } else if is_built_from(table) && line.contains('=') {
            names.extend(line.split(['.', ' ', '=']).next().map(String::from));
        }
    }
    names
}

#[test]
fn dependencies_are_found_however_they_are_written() {
    let manifest = "[package]\nname = \"x\"\n[dependencies]\na.workspace = true\nb = \"1\"\n\
        [dev-dependencies]\nc = \"1\"\n[dependencies.d]\npath = \"d\"\n\
        [target.'cfg(unix)'.dependencies]\ne = { path = \"e\" }";
    assert_eq!(dependencies(manifest), ["a", "b", "d", "e"]);
}
