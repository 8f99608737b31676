//! The `measurements` section, and what a chart can read back from the record of a station's part.

use takt_config::reader::{Item, Section};
use takt_core::runtime::{DataType, MAX_MEASUREMENTS};
use takt_core::{Field, IntegerType, Scalar};

use super::names::entries;
use super::scope::{numbered, type_of};
use super::{Loader, declaration};
use crate::chart::Measured;
use crate::expression::Type;
use crate::keys::{LIMITS, MEASUREMENT};
use crate::values::Expression;

impl<'f> Loader<'_, 'f> {
    pub(super) fn declare_measurements(&mut self, list: Option<Item<'f>>) -> Vec<Section<'f>> {
        let sections: Vec<_> =
            entries(list, MAX_MEASUREMENTS).into_iter().map(Item::section).collect();
        for section in &sections {
            let mut field = declaration::field(section, f64::kind());
            field.varies = section.read(MEASUREMENT.varies).unwrap_or(false);
            self.blueprint.measurements.push(field);
        }
        self.chart.layout.records = self.scope.next_slot();
        for station in &self.blueprint.stations {
            let mut observe = |member: &str, data_type, types: &[Type]| {
                self.scope.observe_unless_taken(&station.name, member, data_type, types)
            };
            let has_own_id =
                self.blueprint.measurements.iter().any(|it| it.name.eq_ignore_ascii_case("id"));
            let id = observe(
                if has_own_id { "part_id" } else { "id" },
                DataType::Integer(IntegerType::Ulint),
                &[],
            );
            for field in &self.blueprint.measurements {
                observe(&field.name, field.kind.data_type(), &[type_of(field)]);
            }
            for (slot, field) in (id + 1..).zip(&self.blueprint.measurements) {
                self.scope.show(slot, &field.unit, &field.doc);
            }
        }
        sections
    }

    pub(super) fn read_measurements(&mut self, sections: Vec<Section<'_>>) {
        for (section, field) in sections.iter().zip(&self.blueprint.measurements) {
            let mut ty = type_of(field);
            let value =
                section.get(MEASUREMENT.value).and_then(|it| self.scope.recorded(it, &ty, field));
            if let Some((_, own)) = value.as_ref().filter(|_| field.unit.is_ambiguous()) {
                ty = own.clone();
            }
            let [min, max] =
                [LIMITS.min, LIMITS.max].map(|key| self.recorded(section.get(key), &ty, field));
            let (optional, reason) =
                (section.read(MEASUREMENT.optional), section.get(MEASUREMENT.reason));
            if let (Some(reason), None, None) = (reason, &min, &max) {
                reason.fail::<()>("with no `min` or `max`, no part would be rejected for it");
            }
            self.chart.measurements.push(Measured {
                value: value.map(|(expression, _)| expression).unwrap_or_default(),
                reason: reason.and_then(|it| numbered(it, &self.blueprint.reasons)),
                required: optional != Some(true) && (min.is_some() || max.is_some()),
                min,
                max,
            });
        }
    }

    pub(super) fn recorded(
        &self,
        item: Option<Item<'_>>,
        ty: &Type,
        field: &Field,
    ) -> Option<Expression> {
        Some(
            self.scope
                .recorded(item?, ty, field)
                .map(|(expression, _)| expression)
                .unwrap_or_default(),
        )
    }
}
