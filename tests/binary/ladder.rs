//! `takt new --from`, on projects of graphical editors and on ST.

use crate::rig::Rig;

fn project(name: &str) -> String {
    format!("{}/runtime/iec/tests/projects/{name}", env!("CARGO_MANIFEST_DIR"))
}

/// Writes the machine `name`, which must pass its check and its scenario, and gives its I/O map.
fn machine_from(rig: &Rig, name: &str, program: &str) -> String {
    let file = format!("{name}/machine.yaml");
    for command in [&["new", name, "--from", program][..], &["check", &file], &["test", &file]] {
        let ran = rig.takt(command);
        assert_eq!(ran.code, Some(0), "{command:?}: {}{}", ran.out, ran.err);
    }
    let map = rig.read(&format!("{name}/io-map.yaml"));
    map.lines().map(|line| line.split_whitespace().collect::<Vec<_>>().join(" ") + "\n").collect()
}

#[test]
fn an_editors_project_becomes_a_machine_that_passes_its_scenario() {
    let rig = Rig::new();
    let map = machine_from(&rig, "conveyor", &project("conveyor"));
    assert!(map.contains("Stop: { device: rack, discrete: 1 } # %IX0.1 Stop button"), "{map}");
    assert!(map.contains("Parts: { device: rack, holding: 0, type: i16, safe: 0 }"), "{map}");
    machine_from(&rig, "mixer", &project("mixer/plc.xml"));
    machine_from(&rig, "gate", &project("gate"));
}

#[test]
fn the_map_has_every_located_variable_and_no_two_points_overlap() {
    let rig = Rig::new();
    rig.write(
        "plant.st",
        "PROGRAM Main VAR
            far AT %IX101.2 : BOOL; level AT %IW1 : UINT; flow AT %ID0 : REAL; total AT %IL0 : LINT;
            deep AT %IW0.1.2 : INT; lamp AT %QX1.0 : BOOL; limit_ AT %MW4 : INT;
        END_VAR lamp := far AND level > 3 AND flow > 1.0 AND total > deep + limit_; END_PROGRAM",
    );
    let map = machine_from(&rig, "plant", "plant.st");
    for line in [
        "far: { device: rack, discrete: 10 }",
        "level: { device: rack, input_register: 1, type: u16 }",
        "flow: { device: rack, input_register: 2, type: f32 }",
        "total: { device: rack, input_register: 4, type: i64 }",
        "deep: { device: rack, input_register: 8, type: i16 }",
        "lamp: { device: rack, coil: 8, safe: false }",
        "# limit_ AT %MW4",
    ] {
        assert!(map.contains(line), "{line} is not in\n{map}");
    }
    assert!(rig.read("plant/machine.yaml").contains("program: \"../plant.st\""));
}

#[test]
fn a_program_that_does_not_load_leaves_no_folder() {
    let rig = Rig::new();
    rig.write("broken.st", "PROGRAM Main x := 1; END_PROGRAM");
    let ran = rig.takt(&["new", "line", "--from", "broken.st"]);
    assert!(ran.code != Some(0) && ran.err.contains("broken.st:1"), "{}", ran.err);
    assert!(!rig.path("line").exists());
}
