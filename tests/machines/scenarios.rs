use takt_config::MachineFile;
use takt_config::scenario::{Scenario, Subject};
use takt_core::Label;
use takt_core::runtime::MAX_LABEL_NUMBER;

/// An alarm or a reason is covered when a scenario that passes expects it.
pub fn pass_and_cover(machine: &MachineFile) {
    let (mut alarms, mut reasons) = (Vec::new(), Vec::new());
    for path in Scenario::paths(machine).expect("scenarios") {
        let scenario = Scenario::load(&path, machine).unwrap_or_else(|faults| panic!("{faults}"));
        takt_sim::run_scenario(&scenario, machine).unwrap_or_else(|fault| panic!("{fault}"));
        for expectation in scenario.steps.iter().flat_map(|step| &step.expect) {
            let wanted = expectation.value.number() as u16;
            match expectation.subject {
                Subject::Alarm(number) if wanted == 1 => alarms.push(number),
                Subject::FirstOut => alarms.push(wanted),
                Subject::LastReason => reasons.push(wanted),
                _ => {}
            }
        }
    }
    let is_left_out = |label: &Label, seen: &[u16]| {
        label.number <= MAX_LABEL_NUMBER && !seen.contains(&label.number)
    };
    let blueprint = &machine.blueprint;
    let left_out: Vec<_> =
        (blueprint.alarms.iter().map(|it| &it.label).filter(|it| is_left_out(it, &alarms)))
            .chain(blueprint.reasons.iter().filter(|it| is_left_out(it, &reasons)))
            .map(|label| &label.name)
            .collect();
    assert!(left_out.is_empty(), "no scenario expects {left_out:?}");
}
