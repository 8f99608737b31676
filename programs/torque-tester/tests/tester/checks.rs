use takt_core::{Check, CheckStatus};

use crate::reference::draft;

fn check(changes: &[(&str, &str)], id: &str) -> Check {
    draft(changes).check().checks.into_iter().find(|check| check.id == id).expect("the check")
}

#[test]
fn the_reference_machine_passes_every_check() {
    let report = draft(&[]).check();
    assert!(report.checks.iter().all(|check| check.status == CheckStatus::Pass), "{report:#?}");
}

#[test]
fn a_refusal_says_what_fails_by_how_much_and_what_would_pass() {
    let check = check(&[("proof_torque", "140 N·m")], "tool-holder");
    assert_eq!(check.failure, "proof_torque overloads the tool holder");
    assert_eq!(check.detail, "bending stress 139.7 MPa, allowed 117.7 MPa (119 %)");
    // 117.89 N·m is the limit, so 117.9 would be refused.
    assert_eq!(check.help.as_deref(), Some("this check allows up to 117.8 N·m"));
}

#[test]
fn every_check_can_fail_and_its_bound_then_passes_it() {
    let failures: &[(&str, &[(&str, &str)])] = &[
        ("customer-minimum", &[("proof_torque", "39 Nm")]),
        ("tool-range-low", &[("proof_torque", "5 Nm")]),
        ("tool-range-high", &[("proof_torque", "200 Nm")]),
        ("tool-program-low", &[("tool_program", "0")]),
        ("tool-program-high", &[("tool_program", "1000")]),
        ("tool-holder", &[("proof_torque", "118 Nm")]),
        ("torque-window-low", &[("damage_factor", "1")]),
        ("torque-window-high", &[("damage_factor", "2")]),
        ("angle-limit-low", &[("angle_limit", "0 deg")]),
        ("angle-limit-high", &[("angle_limit", "90 deg")]),
        ("dwell", &[("dwell", "0 s")]),
        ("nok-streak", &[("nok_streak_limit", "0")]),
        ("angle-uncertainty-low", &[("angle_uncertainty", "-1 deg")]),
        ("angle-uncertainty-high", &[("angle_uncertainty", "9 deg")]),
        ("master-tolerance", &[("master_tolerance", "0 %")]),
        ("limit-master-low", &[("limit_master", "-5 %")]),
        ("limit-master-high", &[("limit_master", "100 %")]),
        ("sheet-thin", &[("sheet_thickness", "1 mm")]),
        ("sheet-thick", &[("sheet_thickness", "7 mm")]),
        ("part-size", &[("part_size", "201 mm")]),
        ("part-reaches-pin", &[("part_size", "-1 mm")]),
        ("part-mass", &[("part_mass", "-0.5 kg")]),
        ("stop-pin-near", &[("nut", "M12"), ("stop_pin_distance", "25 mm")]),
        ("stop-pin-far", &[("stop_pin_distance", "80 mm")]),
        ("stop-pin-shear", &[("proof_torque", "6 kgf·m"), ("stop_pin_distance", "18.03 mm")]),
        ("servo-torque", &[("index_speed", "8 m/s")]),
        ("servo-speed", &[("index_speed", "50 m/s")]),
        ("chain-strength", &[("index_speed", "50 m/s")]),
        ("chain-speed", &[("index_speed", "12 m/s")]),
        ("shaft-fatigue", &[("index_speed", "5 m/s")]),
        ("key-length", &[("index_speed", "20 m/s")]),
        ("bearing-life", &[("index_speed", "8 m/s")]),
        ("bearing-static", &[("index_speed", "50 m/s")]),
        ("lift-force", &[("air_pressure", "1 bar")]),
        ("air-rating", &[("air_pressure", "12 bar")]),
        ("lift-stroke", &[("lift_stroke", "50 mm")]),
        ("cycle-time", &[("index_speed", "0.02 m/s")]),
    ];
    let all: Vec<_> = draft(&[]).check().checks.into_iter().map(|check| check.id).collect();
    assert_eq!(all, failures.iter().map(|(id, _)| *id).collect::<Vec<_>>());
    for (id, changes) in failures {
        let failed = check(changes, id);
        assert_eq!(failed.status, CheckStatus::Refuse, "{id}");
        assert!(draft(changes).accept().is_err(), "{id}");
        let help = failed.help.expect(id);
        let bound = help.trim_start_matches(|c: char| !c.is_ascii_digit());
        let mended = [&[(failed.blames.as_str(), bound)], *changes].concat();
        assert_eq!(check(&mended, id).status, CheckStatus::Pass, "{id}: {help}");
    }
}

#[test]
fn no_setpoint_may_be_not_a_number_or_negative() {
    for index in 0..draft(&[]).setpoints.len() {
        for value in [f64::NAN, f64::INFINITY, -1.0, 1e300] {
            let mut draft = draft(&[]);
            draft.setpoints[index] = value;
            assert!(draft.accept().is_err(), "setpoint {index} = {value}");
        }
    }
}

#[test]
fn the_hash_follows_the_values_and_not_their_spelling() {
    let hash =
        |torque| draft(&[("proof_torque", torque)]).accept().expect("accepted").hash().to_owned();
    assert_eq!(hash("4 kgf·m"), hash("39.2266 Nm"));
    assert_ne!(hash("4 kgf·m"), hash("40 Nm"));
}
