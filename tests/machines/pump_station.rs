//! The shipped ST machine, held to the same as the others.

use takt_config::{Files, MachineFile, Site};
use takt_iec::machine::WithIec;

use crate::{allocation, replay, repository, scenarios};

fn shipped() -> MachineFile {
    let programs = WithIec { others: takt_chart::Library::default(), formulas: Vec::new() };
    let site = Site::load(
        Files::Disk,
        &[repository().join("programs/pump-station/machine.yaml")],
        &programs,
    );
    site.unwrap_or_else(|faults| panic!("{faults}")).machines.remove(0)
}

#[test]
fn it_loads_with_no_warning_and_its_scenarios_pass_and_trip_every_alarm() {
    let machine = shipped();
    assert_eq!(machine.check().1.messages(), [""; 0]);
    scenarios::pass_and_cover(&machine);
}

#[test]
fn its_recordings_replay_from_any_snapshot() {
    replay::is_identical(shipped(), None);
}

#[test]
fn its_scan_never_allocates() {
    allocation::none_in_a_scan(shipped(), None);
}
