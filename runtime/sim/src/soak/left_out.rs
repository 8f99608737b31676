//! What a soak has not tried, so that its result is not taken for more than it is.

use takt_config::MachineFile;
use takt_config::faults::{CommonFault, FaultModel};
use takt_core::Kind;

use super::outcome::Outcome;

/// What a fault soak says nothing about.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct LeftOut {
    /// The plant's conditions, and the options of its choices, that the model never sets.
    pub conditions: Vec<String>,
    /// The faults that were never injected: skipped, impossible here, or too rare for so short a soak.
    pub faults: Vec<String>,
    /// Those of `faults` that more parts may bring: they are not skipped, and need no other recipe.
    pub by_chance: Vec<String>,
    /// The inputs that the saboteur never distorts.
    pub inputs: Vec<String>,
}

impl LeftOut {
    /// For a soak of `machine` under `model`.
    pub fn of(machine: &MachineFile, model: &FaultModel, outcome: &Outcome) -> Self {
        let blueprint = &machine.blueprint;
        let by_faults = model.plant.iter().flat_map(|fault| &fault.inject);
        let by_operator = model.remedies.iter().flat_map(|remedy| &remedy.inject);
        let set: Vec<_> = by_faults.chain(by_operator).chain(&model.throughout).collect();
        let mut conditions = Vec::new();
        for (index, (field, usual)) in
            blueprint.conditions.iter().zip(machine.conditions.iter()).enumerate()
        {
            let values: Vec<_> = set
                .iter()
                .filter(|(which, _)| *which == index)
                .map(|(_, value)| value.number())
                .collect();
            match &field.kind {
                _ if values.is_empty() => conditions.push(field.name.clone()),
                Kind::Choice(options) => {
                    let unused = options.iter().map(|option| f64::from(option.number));
                    let unused = unused
                        .filter(|option| *option != usual.number() && !values.contains(option));
                    conditions.extend(
                        unused.map(|option| format!("{}: {}", field.name, field.show(option))),
                    );
                }
                _ => {}
            }
        }

        let own = model.plant.iter().map(|fault| fault.name.clone());
        let faults = CommonFault::all().map(CommonFault::name).chain(own);
        let faults: Vec<_> = faults.filter(|name| !outcome.injected.contains_key(name)).collect();
        let no_other_recipe = (machine.recipes().count() < 2).then_some(CommonFault::RecipeChange);
        let ruled_out: Vec<_> =
            model.skip.iter().copied().chain(no_other_recipe).map(CommonFault::name).collect();
        let by_chance = faults.iter().filter(|name| !ruled_out.contains(name)).cloned().collect();
        let is_distorted = |input: usize| {
            let is_switch =
                blueprint.inputs[input].kind == Kind::Bool && !model.trusted.contains(&input);
            is_switch
                || model
                    .plant
                    .iter()
                    .flat_map(|fault| &fault.sensors)
                    .any(|(which, _)| *which == input)
        };
        let honest = (0..blueprint.inputs.len()).filter(|&input| !is_distorted(input));
        Self {
            conditions,
            faults,
            by_chance,
            inputs: honest.map(|input| blueprint.inputs[input].name.clone()).collect(),
        }
    }
}
