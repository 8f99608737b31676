//! The chart that `takt new` writes, with edits to its program or its plant.

use takt_config::faults::FaultModel;
use takt_config::{Diagnostics, Files, MachineFile, Site};
use takt_sim::{Outcome, soak_with_faults, soak_without_faults};

type Edits<'a> = [(&'a str, &'a str)];

const CHUTES: &str = "to_ok: flap.position > 0.5";

/// The machine, and the model that `faults` describes.
fn load(edits: &Edits<'_>, faults: &str) -> Result<(MachineFile, FaultModel), Diagnostics> {
    let folder = tempfile::tempdir().expect("a folder");
    for name in ["machine.yaml", "io-map.yaml", "chart.yaml"] {
        let template = crate::repository().join("runtime/cli/templates").join(name);
        let mut text = std::fs::read_to_string(template).expect("a template");
        for (from, to) in edits.iter().filter(|_| name == "chart.yaml") {
            assert!(text.contains(from), "{from}");
            text = text.replace(from, to);
        }
        let text = text.replace("__NAME__", "gauge").replace("__PROGRAM__", "chart.yaml");
        std::fs::write(folder.path().join(name), text).expect("a file");
    }
    std::fs::write(folder.path().join("faults.yaml"), format!("version: 1\n{faults}\n"))
        .expect("a file");
    let library = takt_chart::Library::new(Vec::new(), takt_calc_catalogue::formulas());
    let machine = Site::load(Files::Disk, &[folder.path().join("machine.yaml")], &library)?
        .machines
        .remove(0);
    let model = FaultModel::load(&machine)?;
    Ok((machine, model))
}

fn soak(edits: &Edits<'_>) -> Outcome {
    let (machine, _) = load(edits, "").unwrap_or_else(|faults| panic!("{faults}"));
    soak_without_faults(&machine, 30, 1, |_| {}).expect("a plant")
}

#[test]
fn a_charts_record_is_held_against_its_workpiece() {
    let sound = soak(&[]);
    assert!(sound.failures.is_empty() && sound.is_by_identity(), "{sound:?}");
    let nominal = soak(&[(
        "value: gauge",
        "value: SEL(gauge < nominal_height + tolerance, gauge, nominal_height)",
    )]);
    assert!(nominal.failures.concat().contains("a reading that is not its own"), "{nominal:?}");
}

#[test]
fn a_plant_that_names_no_station_among_several_nests_is_only_counted() {
    let spare =
        "    spare: { type: nest, from: upstream, load: FALSE, release: FALSE }\n    bins: ";
    let counted = soak(&[("    bins: ", spare)]);
    assert!(counted.failures.is_empty() && !counted.is_by_identity(), "{counted:?}");
    let named = soak(&[
        ("    bins: ", spare),
        ("  readings:", "  stations: { nest: fixture }\n  readings:"),
    ]);
    assert!(named.failures.is_empty() && named.is_by_identity(), "{named:?}");
}

#[test]
fn a_shut_flap_keeps_a_bouncing_reject_from_the_ok_side() {
    let bad = ("default: 10 %", "default: 100 %");
    let open =
        soak(&[bad, ("suspect: {}", ""), (CHUTES, "to_ok: flap.position > 0.5, bounces: TRUE")]);
    assert!(open.tally.escapes > 0 && !open.failures.is_empty(), "{open:?}");
    let shut =
        soak(&[bad, (CHUTES, "to_ok: flap.position > 0.5, bounces: TRUE, flap_open: FALSE")]);
    assert!(shut.failures.is_empty() && shut.tally.ok_rack == 0, "{shut:?}");
}

#[test]
fn a_gauge_that_freezes_or_reads_wrongly_lets_a_chart_with_no_masters_fail() {
    for distortion in ["freezes: true", "lags: 3 s", "reads: 99.9 %", "drifts: -50 %"] {
        let faults = format!(
            "every: 9 h\nfaults: {{ f: {{ every: 10 s, lasts: 9 h, sensors: {{ gauge: {{ {distortion} }} }} }} }}\nlimits: {{ named_within: 1 s }}"
        );
        let (machine, model) = load(&[], &faults).unwrap_or_else(|faults| panic!("{faults}"));
        let outcome = soak_with_faults(&machine, &model, 40, 1).expect("a plant");
        let has_failed = !outcome.failures.is_empty() || outcome.tally.false_rejects > 10;
        assert!(has_failed, "{distortion}: {outcome:?}");
    }
}

#[test]
fn mistakes_in_a_plant_or_a_fault_model_are_named() {
    let refusal =
        |edits: &Edits<'_>, faults| load(edits, faults).expect_err("a refusal").to_string();
    for (from, to, words) in [
        ("height: { at: fixture", "hight: { at: fixture", "unknown measurement `hight`"),
        ("at: fixture", "at: rod", "fixture"),
        ("guards: { eject: probe_up }", "guards: { ejects: probe_up }", "ejects"),
        ("guards: { eject: probe_up }", "guards: { eject: probe_op }", "probe_op"),
    ] {
        let refusal = refusal(&[(from, to)], "");
        assert!(refusal.contains(words), "{refusal}");
    }
    for (faults, words) in [
        ("faults: { f: { lasts: 1 s } }", "needs `inject` or `sensors`"),
        ("faults: { f: { sensors: { probe_up: { reads: 2 } } } }", "is not a measurement"),
        ("faults: { f: { sensors: { gauge: { reads: 2, lags: 1 s } } } }", "expected one of"),
        ("limits: { false_rejects: 25 }", "from 0 % to 100 %"),
        ("skip: [restarts]", "restart"),
    ] {
        let refusal = refusal(&[], faults);
        assert!(refusal.contains(words), "{refusal}");
    }
}

#[test]
fn a_machine_that_halts_after_every_part_fails_unless_only_rejects_halt_it() {
    for halt in ["stop", "abort", "hold"] {
        let exit = format!("exit: [leave(nest), command({halt})]");
        let halting = ("exit: leave(nest)", exit.as_str());
        let outcome = soak(&[halting]);
        assert!(outcome.failures.concat().contains("the machine halted"), "{outcome:?}");
        assert!(outcome.halts["no alarm"] >= 29, "{outcome:?}");
        let rejecting = soak(&[halting, ("default: 10 %", "default: 100 %")]);
        assert!(rejecting.failures.is_empty(), "{rejecting:?}");
    }
    assert!(soak(&[]).halts.is_empty());
}
