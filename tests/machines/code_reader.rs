//! A chart with text, long integers, arrays and Structured Text, held to the same as any program.

use takt_config::{Files, MachineFile, Site};

use crate::{allocation, replay, repository};

fn machine() -> MachineFile {
    let path = repository().join("tests/machines/code_reader/machine.yaml");
    let site = Site::load(Files::Disk, &[path], &takt_chart::Library::default());
    site.unwrap_or_else(|faults| panic!("{faults}")).machines.remove(0)
}

#[test]
fn its_library_is_among_the_files_that_a_reload_and_a_backup_go_by() {
    assert!(machine().sources.iter().any(|path| path.ends_with("barcodes.st")));
}

#[test]
fn its_recordings_replay_from_any_snapshot() {
    replay::is_identical(machine(), None);
}

#[test]
fn its_scan_never_allocates() {
    allocation::none_in_a_scan(machine(), None);
}
