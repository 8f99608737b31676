//! Crates depend only on those below them.

use crate::workspace::crates_in;

/// From the top down. Crates in one row do not know each other.
const LAYERS: &[&[&str]] = &[
    &["cli"],
    &["daemon"],
    &["hmi"],
    &["journal"],
    &["sim"],
    &["io"],
    &["chart"],
    &["iec"],
    &["vm"],
    &["engine"],
    &["config"],
    &["core"],
    &["macros"],
];

fn depth(name: &str) -> usize {
    let row = LAYERS.iter().position(|row| row.contains(&name));
    row.unwrap_or_else(|| panic!("`{name}` has no place among the runtime's layers"))
}

#[test]
fn a_runtime_crate_depends_only_on_those_below_it() {
    for own in crates_in("runtime") {
        let own_depth = depth(&own.name);
        for other in own.dependencies.iter().filter_map(|name| name.strip_prefix("takt-")) {
            assert!(depth(other) > own_depth, "{} depends on {other}", own.name);
        }
    }
}

#[test]
fn the_engine_knows_no_file_and_no_chance() {
    let engine = crates_in("runtime").into_iter().find(|each| each.name == "engine").unwrap();
    assert!(engine.dependencies.iter().any(|name| name == "takt-core"));
    for name in &engine.dependencies {
        assert!(name != "takt-config" && !name.contains("rand"), "engine depends on {name}");
    }
}

#[test]
fn a_program_depends_only_on_core_and_the_calculations() {
    for program in crates_in("programs").into_iter().chain(crates_in("programs/calc")) {
        for other in program.dependencies.iter().filter_map(|name| name.strip_prefix("takt-")) {
            assert!(other == "core" || other.starts_with("calc-"), "{} uses {other}", program.name);
        }
    }
}
