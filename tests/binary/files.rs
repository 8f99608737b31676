use crate::rig::{MACHINE, MAP, Rig};

#[test]
fn each_fault_in_a_file_gets_its_file_line_and_cause() {
    let cases = [
        (MACHINE, "takt: 14.4 s", "tact: 14.4 s", "did you mean `takt`?"),
        (MACHINE, "takt: 14.4 s", "name: again", "duplicate key `name`: it is on line 2 too"),
        (MACHINE, "version: 1", "version: 2", "reads version 1, not 2"),
        (
            MACHINE,
            "program: torque-tester",
            "program: torque_tester",
            "did you mean `torque-tester`?",
        ),
        (MACHINE, "period: 10 ms", "period: 100 us", "expected a time from 250µs to 1s"),
        (MACHINE, "torque: 4 kgf·m", "torque: 40", "the unit is missing"),
        (MACHINE, "torque: 4 kgf·m", "torque: 4 kgf", "is a unit of force, not of torque"),
        (MACHINE, "torque: 4 kgf·m", "torque: .nan", "is not a finite number"),
        (MACHINE, "torque: 4 kgf·m", "torque: 1,500 Nm", "is ambiguous"),
        (MACHINE, "torque: 4 kgf·m", "torque: 140 N·m", "proof_torque overloads the tool holder"),
        (MACHINE, "  stop_pin_diameter", "\tstop_pin_diameter", "spaces, not tabs"),
        (MACHINE, "good_master: true", "ok_flap: true", "the I/O map lacks `flap_open`"),
        (MACHINE, "map.yaml", "gone.yaml", "cannot read gone.yaml"),
        (MAP, "coil: 8, safe: false", "coil: 8", "has no `safe` value"),
        (MAP, "coil: 8,", "coil: 7,", "output `oiler` overlaps output `nok_lamp`"),
        (MAP, "coil: 8,", "coil: 0008,", "leading zero"),
        (MAP, "coil: 8,", "discrete: 80,", "an output needs a coil or a holding register"),
        (MAP, "unit: bar", "unit: mm", "is a unit of length, not of pressure"),
        (MAP, "unit: mm/s, safe: 0", "unit: mm/s, safe: -1", "does not fit"),
        (MAP, "rack, discrete: 3", "rak, discrete: 3", "did you mean `rack`?"),
        (MAP, "input_register: 3,", "input_register: 65535,", "runs past address 65535"),
    ];
    for (file, from, to, cause) in cases {
        let rig = Rig::new();
        let line = rig.read(file).lines().position(|line| line.contains(from)).expect(from) + 1;
        rig.edit(file, from, to);
        let check = rig.takt(&["check", MACHINE]);
        assert_eq!(check.code, Some(1), "{to}");
        assert!(
            check.err.contains(cause) && check.err.contains(&format!("  {file}:{line} ")),
            "{to}: {}",
            check.err
        );
    }
}

#[test]
fn an_unmapped_signal_is_named_unless_it_is_optional() {
    let rig = Rig::new();
    rig.edit(MAP, "  part_id:", "  spare:");
    assert_eq!(rig.takt(&["check", MACHINE]).code, Some(0));
    rig.edit(MAP, "  lift_up:", "  lift_upp:");
    let errors = rig.takt(&["check", MACHINE]).err;
    assert!(
        errors.contains("`lift_up` is not mapped") && errors.contains("`lift_upp`"),
        "{errors}"
    );
}

#[test]
fn a_file_saved_on_windows_reads_as_the_clean_one() {
    let rig = Rig::new();
    rig.edit(MACHINE, "nut-test-1", "Prüfstand été");
    let clean = rig.takt(&["check", MACHINE, "--json"]).json();
    assert_eq!(clean["checks"][0]["machine"], "Prüfstand été");
    let text = rig.read(MACHINE).replace('\n', "\r\n");
    let marked = format!("\u{feff}{text}");
    let savings: [Vec<u8>; 6] = [
        marked.clone().into(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        text.chars().map(|c| c as u8).collect(),
        text.replace('é', "e\u{301}").into(),
    ];
    for (index, bytes) in savings.iter().enumerate() {
        rig.write(MACHINE, bytes);
        assert_eq!(rig.takt(&["check", MACHINE, "--json"]).json(), clean, "saving {index}");
    }
}

#[test]
fn a_stray_byte_in_a_utf8_file_is_refused_at_its_line() {
    let rig = Rig::new();
    rig.write(MACHINE, [b"\n# \xff\n", rig.read(MACHINE).as_bytes()].concat());
    assert!(rig.takt(&["check", MACHINE]).err.contains("machine.yaml: line 2 is not UTF-8"));
}

#[test]
fn a_merged_recipe_and_a_decimal_comma_in_braces_read_as_meant() {
    let rig = Rig::new();
    rig.edit(MACHINE, "  bracket-m8:", "  bracket-m8: &m8");
    rig.write(MACHINE, rig.read(MACHINE) + "  soft: { <<: *m8, air_pressure: 2,5 bar }\n");
    let report = rig.takt(&["check", MACHINE, "--recipe", "soft", "--json"]).json();
    let air =
        report["checks"].as_array().expect("checks").iter().find(|it| it["id"] == "air-rating");
    assert_eq!(air.expect("the check")["demand"], 2.5);
}

#[test]
fn a_file_past_a_limit_is_refused_by_that_limit() {
    let aliases = format!("a: &a [{}]\nb: [{}]\n", "1,".repeat(2000), "*a,".repeat(2000));
    let cases = [
        ("#".repeat(3 << 20), "limit of 2 MiB"),
        (format!("a: {}", "[".repeat(500_000)), "limit of 32"),
        (format!("a:\n{}1", "- ".repeat(100)), "limit of 32"),
        (aliases, "limit of 200,000 values"),
    ];
    for (text, cause) in cases {
        let rig = Rig::new();
        rig.write(MACHINE, text);
        let check = rig.takt(&["check", MACHINE]);
        assert!(check.code == Some(1) && check.err.contains(cause), "{cause}: {}", check.err);
    }
}

#[test]
fn two_machines_of_a_site_cannot_drive_one_output() {
    let rig = Rig::new();
    rig.write("second.yaml", rig.read(MACHINE).replace("nut-test-1", "nut-test-2"));
    rig.write("site.yaml", "version: 1\nmachines: [machine.yaml, second.yaml]\n");
    assert!(rig.takt(&["check", "site.yaml"]).err.contains("output `lift` overlaps output `lift`"));
}
