//! The sections `suspect` and `masters`. Their names are taken only in a chart that has them.

use takt_config::reader::{Item, Section};
use takt_core::{Master, SuspectMark};

use super::{Loader, numbered, unknown};
use crate::expression::{Role, Type};
use crate::masters::{DeclaredMaster, Window};

impl Loader<'_> {
    pub(super) fn declare_sorting(&mut self, top: &Section<'_>) {
        if let Some(item) = top.get("suspect") {
            self.chart.layout.suspect = Some(self.symbols.slots);
            self.symbols.add(item, "suspect.marked", Type::Bool, Role::Observed);
            self.blueprint.suspect = Some(self.suspect_mark(&item.section()));
        }
        if let Some(item) = top.get("masters") {
            self.chart.layout.masters = Some(self.symbols.slots);
            for name in ["masters.due", "masters.limit_due", "masters.good_due"] {
                self.symbols.add(item, name, Type::Bool, Role::Observed);
            }
        }
    }

    fn alarm_of(&self, section: &Section<'_>) -> Option<u16> {
        numbered(section.get("alarm")?, self.blueprint.alarms.iter().map(|alarm| &alarm.label))
    }

    fn suspect_mark(&self, section: &Section<'_>) -> SuspectMark {
        let (blueprint, mut mark) = (&self.blueprint, SuspectMark::default());
        mark.alarm = self.alarm_of(section).unwrap_or(mark.alarm);
        let button = section.get("button").and_then(|item| numbered(item, &blueprint.buttons));
        mark.button = button.unwrap_or(mark.button);
        let signal = |item: Item<'_>| {
            let signals = blueprint.inputs.iter().chain(&blueprint.outputs);
            item.one_of(signals.map(|field| (&field.name, field.name.clone())))
        };
        mark.signals = section
            .get("rests_on")
            .map(|list| list.list().into_iter().filter_map(signal).collect());
        mark
    }

    pub(super) fn read_masters(&mut self, item: Option<Item<'_>>) {
        let Some(section) = item.map(Item::section) else { return };
        let declared = [Master::Limit, Master::Good].into_iter().filter_map(|master| {
            Some(self.declared_master(master, &section.get(master.name())?.section()))
        });
        let declared: Vec<_> = declared.collect();
        if declared.is_empty() {
            section.lacks::<()>("`limit` or `good` is missing");
        }
        let (alarm, masters) = (self.alarm_of(&section), &mut self.chart.masters);
        masters.declared = declared;
        masters.every = section.get("every").map(|it| self.symbols.fixed(it, &Type::time()));
        masters.every_parts =
            section.get("every_parts").map(|it| self.symbols.fixed(it, &Type::PLAIN));
        if section.get("each_batch").and_then(Item::flag).unwrap_or(true) {
            masters.plan = masters.plan.at_each_batch();
        }
        masters.plan = alarm.map_or(masters.plan, |alarm| masters.plan.alarm(alarm));
    }

    fn declared_master(&self, master: Master, section: &Section<'_>) -> DeclaredMaster {
        let list = section.required("readings");
        let readings = list.map(Item::entries).unwrap_or_default();
        if let Some(list) = list.filter(|_| readings.is_empty()) {
            list.fail::<()>("a master with no reading proves nothing");
        }
        DeclaredMaster {
            master,
            when: section.get("when").map(|it| self.symbols.fixed(it, &Type::Bool)),
            windows: readings.into_iter().filter_map(|item| self.window(item)).collect(),
        }
    }

    fn window(&self, item: Item<'_>) -> Option<Window> {
        let fields = &self.blueprint.measurements;
        let Some(measurement) = fields.iter().position(|field| field.name == item.key) else {
            unknown(item, "measurement", fields.iter().map(|field| &field.name));
            return None;
        };
        let (section, kind) = (item.section(), Type::of(&fields[measurement]));
        let [value, min, max] = ["value", "min", "max"]
            .map(|key| section.get(key).map(|it| self.symbols.live(it, &kind)));
        if min.is_none() && max.is_none() {
            section.lacks::<()>("with no `min` or `max`, any reading would pass");
        }
        Some(Window { measurement, value, min, max })
    }
}
