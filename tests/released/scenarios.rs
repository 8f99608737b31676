//! Programs that were written for the release e0a3586 still build, and their scenarios pass.
//!
//! `e0a3586/` holds that commit's torque tester, and what its `takt new --rust` wrote.

use std::path::{Path, PathBuf};
use std::process::Command;

use sha2::{Digest, Sha256};

fn frozen() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("e0a3586")
}

fn assert_scenarios_pass(daemon: &str, folder: &str, count: u64) {
    let machine_file = frozen().join(folder).join("machine.yaml");
    let takt = |arguments: &[&str]| {
        let output = Command::new(daemon).args(arguments).arg(&machine_file).output().unwrap();
        let [printed, errors] = [output.stdout, output.stderr].map(String::from_utf8);
        assert!(output.status.success(), "{}{}", printed.unwrap(), errors.unwrap());
        printed.unwrap()
    };
    takt(&["check"]);
    let report: serde_json::Value = serde_json::from_str(&takt(&["test", "--json"])).unwrap();
    assert_eq!([&report["passed"], &report["failed"]], [count, 0]);
}

#[test]
fn the_released_torque_tester_passes_its_scenarios() {
    let daemon = env!("CARGO_BIN_EXE_released-torque-tester");
    assert_scenarios_pass(daemon, "programs/torque-tester", 34);
}

#[test]
fn the_released_rust_project_passes_its_scenario() {
    assert_scenarios_pass(env!("CARGO_BIN_EXE_released-project"), "project", 1);
}

fn files_under(path: PathBuf) -> Vec<PathBuf> {
    match path.read_dir() {
        Ok(entries) => entries.flat_map(|entry| files_under(entry.unwrap().path())).collect(),
        Err(_) => vec![path],
    }
}

/// A rename across the repository must not mend the very files that it would break.
#[test]
fn the_frozen_files_are_unchanged() {
    let (mut files, mut digest) = (files_under(frozen()), Sha256::new());
    files.sort();
    files.iter().for_each(|path| digest.update(std::fs::read(path).unwrap()));
    let hex: String = digest.finalize().iter().map(|byte| format!("{byte:02x}")).collect();
    assert_eq!(hex, "5dc5d4a5c322e013533f353ca8325b3808ad6c7d4470c761c36ec6e58f024619");
}
