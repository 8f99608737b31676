//! The judge is judged: the real torque tester and the real runtime, each time with one flaw put in
//! from outside, must fail a soak that they pass without it.

mod charts;
mod wrapper;

use std::num::NonZeroUsize;
use std::sync::Arc;

use takt_config::faults::{CommonFault, FaultModel};
use takt_config::{Files, MachineFile, Site};
use takt_sim::{LeftOut, Outcome, soak_in_runs, soak_with_faults};
use wrapper::{Flaw, torque_tester_with};

const SEED: u64 = 1;

/// A fault model with few faults, which come often.
struct Trial {
    /// The one common fault that is not skipped.
    common: Option<CommonFault>,
    /// The rest of `faults.yaml`.
    model: &'static str,
    parts: u64,
}

const QUIET: Trial =
    Trial { common: None, model: "plant: { defect_rate: 50 %, welder_period: 5 s }", parts: 80 };
const ALL_GOOD: Trial =
    Trial { common: None, model: "plant: { welds: good, welder_period: 5 s }", parts: 60 };
const SLOW_DISK: Trial = Trial {
    common: Some(CommonFault::SlowDisk),
    model: "every: 10 ms\nplant: { welds: good, welder_period: 5 s }",
    parts: 60,
};
const BOUNCES: Trial = Trial {
    common: None,
    model: "plant: { welds: weak }\nfaults: { bounce: { every: 2 min, inject: { next_part_bounces: true } } }",
    parts: 20,
};
const READS_HIGH: Trial = Trial {
    common: None,
    model: "plant: { welds: good }
faults: { high: { every: 1 min, inject: { transducer_gain: 130 % }, until: master-passed } }",
    parts: 20,
};
const NEAR_LIMIT: Trial =
    Trial { common: None, model: "plant: { welds: near-limit, welder_period: 5 s }", parts: 300 };
/// A switch that guards nothing lies all the time.
const IDLE_LIE: Trial = Trial {
    common: None,
    model: "plant: { welds: good }\nfaults: { lie: { every: 1 s, lasts: 9 h, sensors: { nok_rack_full: { sticks: false }, air: { reads: 101 % } } } }",
    parts: 10,
};

fn load(flaw: Flaw, trial: &Trial) -> (MachineFile, FaultModel) {
    let shipped = crate::repository().join("programs/torque-tester/machine.yaml");
    let site = Site::load(Files::Disk, &[shipped], &[Arc::new(torque_tester_with(flaw))]);
    let mut machine = site.unwrap_or_else(|faults| panic!("{faults}")).machines.remove(0);
    machine.keep_recipe(None).expect("a recipe");
    let setting = match flaw {
        Flaw::HasNoMasters => Some(("master_check", "false")),
        Flaw::HasNoGuardBand => Some(("angle_uncertainty", "0 °")),
        _ => None,
    };
    setting.into_iter().for_each(|(name, value)| machine.set(name, value).expect("a setting"));

    let skipped = CommonFault::all().filter(|&fault| Some(fault) != trial.common);
    let skipped: Vec<_> = skipped.map(CommonFault::name).collect();
    let folder = tempfile::tempdir().expect("a folder");
    machine.path = folder.path().join("machine.yaml");
    let text = format!("version: 1\nskip: [{}]\n{}\n", skipped.join(", "), trial.model);
    std::fs::write(folder.path().join("faults.yaml"), text).expect("a file");
    let model = FaultModel::load(&machine).unwrap_or_else(|faults| panic!("{faults}"));
    (machine, model)
}

fn soak_on(threads: usize, machine: &MachineFile, model: &FaultModel, parts: u64) -> Outcome {
    let threads = NonZeroUsize::new(threads).expect("a thread");
    let run = |parts, seed| soak_with_faults(machine, model, parts, seed);
    soak_in_runs(model, parts, SEED, threads, run).expect("a plant")
}

fn soak(flaw: Flaw, trial: &Trial) -> Outcome {
    let (machine, model) = load(flaw, trial);
    soak_on(1, &machine, &model, trial.parts)
}

/// The tester passes `trial`, and each mutant fails it with those words. Gives the tester's outcome.
#[track_caller]
fn tells_apart(trial: &Trial, mutants: &[(Flaw, &str)]) -> Outcome {
    let sound = soak(Flaw::None, trial);
    assert!(sound.failures.is_empty() && sound.is_by_identity(), "{}", sound.failures.concat());
    for &(flaw, words) in mutants {
        let outcome = soak(flaw, trial);
        let is_caught = outcome.failures.concat().contains(words);
        assert!(is_caught, "{flaw:?} is not caught with `{words}`: {outcome:?}");
    }
    sound
}

#[test]
fn a_runtime_that_does_not_wait_for_the_disk_is_caught() {
    tells_apart(&SLOW_DISK, &[(Flaw::DoesNotWaitForDisk, "with no record on disk")]);
}

#[test]
fn an_escape_is_caught_only_by_a_lasting_doubt_about_that_part() {
    let mutants = [
        (Flaw::BelievesDiverter, "a silent escape"),
        (Flaw::DropsDoubts, "a silent escape"),
        (Flaw::DoubtsNeighbour, "a silent escape"),
        (Flaw::ForgetsDoubts, "a restart would lose the mark"),
    ];
    let sound = tells_apart(&BOUNCES, &mutants);
    assert!(sound.score.caught["bounce"] > 0 && sound.tally.escapes == 0, "{sound:?}");
}

#[test]
fn a_record_must_be_the_parts_own() {
    let mutants = [
        (Flaw::RecordsEarlierId, "another part's id"),
        (Flaw::RecordsEarlierReadings, "a reading that is not its own"),
        (Flaw::CallsEveryFateOk, "a side that it did not reach"),
        (Flaw::DoubtsEveryReject, "`limits.false_alarms`"),
    ];
    tells_apart(&QUIET, &mutants);
}

#[test]
fn a_machine_that_cries_wolf_fails() {
    let mutants = [
        (Flaw::DoubtsWholeRack, "`limits.needless_doubts`"),
        (Flaw::RejectsEveryPart, "`limits.false_rejects`"),
    ];
    tells_apart(&ALL_GOOD, &mutants);
}

#[test]
fn a_transducer_that_reads_high_must_be_found_and_all_its_parts_named() {
    let mutants =
        [(Flaw::HasNoMasters, "a silent escape"), (Flaw::MasterNamesLastPart, "a silent escape")];
    let sound = tells_apart(&READS_HIGH, &mutants);
    assert!(sound.score.caught_by_masters > 1, "{sound:?}");
}

#[test]
fn noise_near_a_limit_needs_a_guard_band() {
    let sound = tells_apart(&NEAR_LIMIT, &[(Flaw::HasNoGuardBand, "a silent escape")]);
    assert!(sound.score.marginal_rejects > 0 && sound.tally.false_rejects == 0, "{sound:?}");
}

#[test]
fn a_lie_excuses_no_damage_that_it_has_not_caused() {
    let words = "damage: the chain moved with the lift up";
    tells_apart(&IDLE_LIE, &[(Flaw::IndexesUnderLift, words)]);
}

#[test]
fn a_lie_excuses_the_damage_that_it_has_caused() {
    let model = "plant: { welds: good }
faults: { blind: { every: 20 s, sensors: { lift_down: { sticks: true }, lift_up: { sticks: false } } } }";
    let outcome = soak(Flaw::None, &Trial { common: None, model, parts: 30 });
    let excused = &outcome.score.damage_by_sensors;
    assert!(
        excused.contains_key("the chain moved with the lift up, after lift_down lied to index"),
        "{outcome:?}"
    );
    assert_eq!(outcome.tally.damage, 0, "{outcome:?}");
}

#[test]
fn escapes_that_are_all_named_fail_by_their_number() {
    let model = "plant: { welds: weak }\nfaults: { bounce: { every: 2 s, lasts: 9 s, inject: { next_part_bounces: true } } }";
    let outcome = soak(Flaw::None, &Trial { common: None, model, parts: 30 });
    assert_eq!(outcome.tally.escapes, 0, "{}", outcome.failures.concat());
    assert!(outcome.failures.concat().contains("`limits.caught_escapes`"), "{outcome:?}");
}

#[test]
fn a_failing_soak_ends_the_same_on_any_number_of_cores_and_says_what_it_left_out() {
    let (machine, mut model) = load(Flaw::DropsDoubts, &BOUNCES);
    model.run = 8;
    let outcome = soak_on(1, &machine, &model, 800);
    assert_eq!(outcome, soak_on(3, &machine, &model, 800));
    assert_eq!(outcome.failures.len(), 5);

    let left_out = LeftOut::of(&machine, &model, &outcome);
    let has = |list: &[String], name: &str| list.iter().any(|entry| entry == name);
    assert!(has(&left_out.conditions, "tool_fault") && has(&left_out.conditions, "welds: soft"));
    assert!(!has(&left_out.conditions, "next_part_bounces") && !has(&left_out.faults, "bounce"));
    assert!(has(&left_out.faults, "restart") && has(&left_out.inputs, "angle"));
}
