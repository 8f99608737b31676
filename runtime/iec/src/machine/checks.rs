//! Setpoints and machine data, and the checks that a recipe must pass.

use takt_core::units::Unit;
use takt_core::{Blueprint, Checks, Draft, Field, Kind, OwnedValue, Value};

use super::declared::{Declared, Leaf, Role};
use super::location::{Bound, Location};

/// A setpoint or a machine datum.
struct Setting {
    location: Location,
    /// The program hands it to something that could change it.
    is_exposed: bool,
}

/// A value that must keep to one side of a bound.
struct Check {
    id: String,
    blames: String,
    failure: String,
    what: String,
    warns: bool,
    value: Location,
    bound: Bound,
    is_minimum: bool,
    unit: Unit,
}

/// What a recipe gives a program, and what it is held against.
pub(super) struct Settings {
    machine: Vec<Setting>,
    setpoints: Vec<Setting>,
    checks: Vec<Check>,
}

impl Settings {
    /// Declares them in `blueprint`.
    pub fn new(declared: &Declared<'_>, blueprint: &mut Blueprint) -> Self {
        let mut checks = Vec::new();
        let (machine, setpoints);
        (machine, blueprint.machine) = settings(declared, Role::MachineDatum, &mut checks);
        (setpoints, blueprint.setpoints) = settings(declared, Role::Setpoint, &mut checks);
        let leaves: Vec<_> =
            declared.with_role(Role::Check).flat_map(|it| declared.leaves(it)).collect();
        for (leaf, field) in leaves.iter().zip(declared.fields(&leaves)) {
            checks.extend(worked_out(declared, leaf, &field, blueprint).into_iter().flatten());
        }
        Self { machine, setpoints, checks }
    }

    fn with_values<'a>(
        &'a self,
        draft: &'a Draft,
    ) -> impl Iterator<Item = (&'a Setting, Value<'a>)> {
        let machine =
            self.machine.iter().enumerate().map(|(index, it)| (it, draft.machine_datum(index)));
        machine
            .chain(self.setpoints.iter().enumerate().map(|(index, it)| (it, draft.setpoint(index))))
    }

    /// Puts a draft's values into their variables. One that does not fit has been refused.
    pub fn write(&self, draft: &Draft, data: &mut [u8]) {
        self.with_values(draft).for_each(|(setting, value)| _ = setting.location.set(data, value));
    }

    /// Undoes whatever the scan before may have done to them.
    pub fn rewrite_exposed(&self, draft: &Draft, data: &mut [u8]) {
        let exposed = self.with_values(draft).filter(|(setting, _)| setting.is_exposed);
        exposed.for_each(|(setting, value)| _ = setting.location.set(data, value));
    }

    /// Refuses each value that its variable's type cannot hold.
    pub fn check_types(&self, draft: &Draft, checks: &mut Checks) {
        let fields = draft.blueprint.machine.iter().chain(&draft.blueprint.setpoints);
        for ((Setting { location, .. }, value), field) in self.with_values(draft).zip(fields) {
            if field.admits_value(value) && !location.admits(value) {
                let cause = format!(
                    "{} is {}, which no {} holds",
                    field.name,
                    field.show_value(value),
                    location.data_type
                );
                refuse(checks, &field.name, cause);
            }
        }
    }

    /// On the variables as the programs marked `checks` have left them.
    pub fn check_limits(&self, data: &[u8], checks: &mut Checks) {
        let figure = |value: Value<'_>| {
            Some(value.number())
                .filter(|it| it.is_finite())
                .ok_or_else(|| "it is not finite".into())
        };
        for check in &self.checks {
            let rule = match check.warns {
                true => checks.warn(&check.id, &check.blames, &check.failure),
                false => checks.refuse(&check.id, &check.blames, &check.failure),
            };
            let (value, bound) = (figure(check.value.get(data)), figure(check.bound.get(data)));
            match check.is_minimum {
                true => rule.at_least_in(&check.what, value, bound, Ok(check.unit.clone())),
                false => rule.at_most_in(&check.what, value, bound, Ok(check.unit.clone())),
            }
        }
    }
}

/// Refuses a recipe for a cause that has no figures.
pub(super) fn refuse(checks: &mut Checks, id: &str, cause: String) {
    checks.refuse(id, id, "").at_most("", Err::<f64, String>(cause), 0.0, "");
}

fn settings(
    declared: &Declared<'_>,
    role: Role,
    checks: &mut Vec<Check>,
) -> (Vec<Setting>, Vec<Field>) {
    for variable in declared.with_role(role) {
        let located = declared.dependence.locate(declared.variable(variable));
        if located.is_some_and(|(node, is_whole)| is_whole && declared.dependence.is_assigned(node))
        {
            declared.refuse::<()>(
                variable,
                "comes from the recipe, past its checks, so the program may not assign to it",
            );
        }
    }
    let leaves: Vec<_> = declared.with_role(role).flat_map(|it| declared.leaves(it)).collect();
    let mut fields = declared.fields(&leaves);
    if role == Role::Setpoint {
        declared.number_fields(&leaves, &mut fields);
    }
    for (leaf, field) in leaves.iter().zip(&mut fields) {
        let initial = OwnedValue::new(leaf.location.get(declared.compiled.program.initial_data()));
        // One with neither an address nor an initial value must come from the file.
        let has_default = leaf.address.is_some()
            || declared
                .as_written(leaf.variable)
                .is_none_or(|written| written.initial.is_some() || field.kind == Kind::Bool);
        initial.filter(|_| has_default).into_iter().for_each(|initial| field.set_default(initial));
        checks.extend(limits(declared, leaf, field));
    }
    let setting = |leaf: Leaf| Setting {
        is_exposed: declared.is_written(leaf.variable),
        location: leaf.location,
    };
    (leaves.into_iter().map(setting).collect(), fields)
}

/// A leaf's `min` and `max`, as checks that blame it.
fn limits(declared: &Declared<'_>, leaf: &Leaf, field: &Field) -> Vec<Check> {
    let limit = |(word, failure): (&str, &str)| {
        let bound = declared.fixed_bound(declared.marks[leaf.variable].get(word)?, leaf, field)?;
        Some(Check {
            id: format!("{}-{word}", field.name.replace('_', "-")),
            blames: field.name.clone(),
            failure: failure.into(),
            what: "it is".into(),
            warns: false,
            value: leaf.location.clone(),
            is_minimum: word == "min",
            unit: field.unit.clone(),
            bound,
        })
    };
    [("min", "is too low"), ("max", "is too high")].into_iter().filter_map(limit).collect()
}

/// The checks of a variable marked `check`.
fn worked_out(
    declared: &Declared<'_>,
    leaf: &Leaf,
    field: &Field,
    blueprint: &Blueprint,
) -> Option<Vec<Check>> {
    let marks = &declared.marks[leaf.variable];
    if declared.is_written(leaf.variable) {
        return declared.refuse(
            leaf.variable,
            "is a check, so only a program marked `checks` may work it out",
        );
    }
    let Some(blames) = marks.get("blames").filter(|_| marks.has("min") || marks.has("max")) else {
        return declared
            .refuse(leaf.variable, "is a check, so it needs `blames`, and `min` or `max`");
    };
    let blamed = declared.leaf_named(blames, leaf.variable)?;
    let mut settings = blueprint.setpoints.iter().chain(&blueprint.machine);
    let blamed = settings.find(|setting| setting.aliases.contains(&blamed.path));
    let blamed = blamed.or_else(|| {
        declared.fail(blames.error(format!("`{}` is no setpoint or machine datum", blames.value)))
    })?;
    let check = |limit: Check| Check {
        blames: blamed.name.clone(),
        failure: if marks.doc.is_empty() {
            format!("fails the check {}", limit.id)
        } else {
            marks.doc.clone()
        },
        what: field.name.replace('_', " "),
        warns: marks.has("warn"),
        ..limit
    };
    Some(limits(declared, leaf, field).into_iter().map(check).collect())
}
