//! The `checks` section, and the `min` and `max` of setpoints and machine data.

use takt_config::reader::{Item, Section};
use takt_core::units::Unit;

use super::Loader;
use super::names::{MOST_VALUES, entries};
use crate::chart::Check;
use crate::expression::{Stage, Type};
use crate::keys::{CHECK, LIMITS};

impl Loader<'_, '_> {
    /// They come before the chart's own checks.
    pub(super) fn read_limits(&mut self) {
        let (fields, mut checks) =
            (self.blueprint.machine.iter().chain(&self.blueprint.setpoints), Vec::new());
        for (setting, field) in self.settings.iter().zip(fields) {
            for item in setting.limits.into_iter().flatten() {
                let is_minimum = item.key == LIMITS.min.name;
                checks.push(Check {
                    id: format!("{}-{}", field.name.replace('_', "-"), item.key),
                    blames: field.name.clone(),
                    failure: if is_minimum { "is too low" } else { "is too high" }.into(),
                    what: "it is".into(),
                    warns: false,
                    value: self.scope.compiler.slot(setting.slot),
                    limit: self.scope.fixed(item, &Type::of_unit(&field.unit)),
                    is_minimum,
                    unit: field.unit.clone(),
                });
            }
        }
        self.chart.checks.splice(..0, checks);
    }

    pub(super) fn read_checks(&mut self, list: Option<Item<'_>>) {
        let sections = entries(list, MOST_VALUES).into_iter().map(Item::section);
        self.chart.checks = sections.map(|section| self.check(&section)).collect();
    }

    fn check(&self, section: &Section<'_>) -> Check {
        let id = section.item.key;
        let unit = section.get(CHECK.unit).and_then(|it| it.parse(Unit::parse)).unwrap_or_default();
        let mut ty = Type::of_unit(&unit);
        let value =
            section.get(CHECK.value).and_then(|it| self.scope.compile(it, Some(&ty), Stage::Setup));
        if let Some((_, own, _)) = value.as_ref().filter(|_| unit.is_ambiguous()) {
            ty = own.clone();
        }
        let (min, max) = (section.get(LIMITS.min), section.get(LIMITS.max));
        if min.is_some() == max.is_some() {
            section.item.fail::<()>("give one of `min` and `max`");
        }
        let blamable = self.blueprint.setpoints.iter().chain(&self.blueprint.machine);
        let blamed = section
            .get(CHECK.blames)
            .and_then(|it| it.one_of(blamable.map(|it| (&it.name, &it.name))));
        Check {
            id: id.into(),
            blames: blamed.cloned().unwrap_or_default(),
            failure: section
                .read(CHECK.failure)
                .map_or_else(|| format!("fails the check {id}"), String::from),
            what: section
                .read(CHECK.what)
                .map_or_else(|| id.replace(['-', '_'], " "), String::from),
            warns: section.read(CHECK.warn).unwrap_or(false),
            value: value.map(|(expression, ..)| expression).unwrap_or_default(),
            limit: min.or(max).map(|it| self.scope.fixed(it, &ty)).unwrap_or_default(),
            is_minimum: min.is_some(),
            unit,
        }
    }
}
