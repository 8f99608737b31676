//! The sections `suspect` and `masters`. Their names are taken only in a chart that has them.

use takt_config::reader::{Item, Section};
use takt_core::runtime::DataType;
use takt_core::{Master, SuspectMark};

use super::Loader;
use super::scope::{numbered, signal_named, type_of, unknown};
use crate::chart::{DeclaredMaster, Window};
use crate::expression::Type;
use crate::keys::{CHART, LIMITS, MASTER, MASTERS, SUSPECT, WINDOW};

impl Loader<'_, '_> {
    pub(super) fn declare_sorting(&mut self, top: &Section<'_>) {
        if let Some(item) = top.get(CHART.suspect) {
            self.chart.layout.suspect = Some(self.scope.next_slot());
            self.scope.observe(item, "suspect.marked", DataType::Bool);
            self.blueprint.suspect = Some(self.suspect_mark(&item.section()));
        }
        if let Some(item) = top.get(CHART.masters) {
            self.chart.layout.masters = Some(self.scope.next_slot());
            for name in ["masters.due", "masters.limit_due", "masters.good_due"] {
                self.scope.observe(item, name, DataType::Bool);
            }
        }
    }

    fn alarm_of(&self, item: Option<Item<'_>>) -> Option<u16> {
        numbered(item?, self.blueprint.alarms.iter().map(|alarm| &alarm.label))
    }

    fn suspect_mark(&self, section: &Section<'_>) -> SuspectMark {
        let (blueprint, mut mark) = (&self.blueprint, SuspectMark::default());
        mark.alarm = self.alarm_of(section.get(SUSPECT.alarm)).unwrap_or(mark.alarm);
        let button =
            section.get(SUSPECT.button).and_then(|item| numbered(item, &blueprint.buttons));
        mark.button = button.unwrap_or(mark.button);
        mark.signals = section.get(SUSPECT.rests_on).map(|list| {
            list.list().into_iter().filter_map(|item| signal_named(item, blueprint)).collect()
        });
        mark
    }

    pub(super) fn read_masters(&mut self, item: Option<Item<'_>>) {
        let Some(section) = item.map(Item::section) else { return };
        let declared = [(Master::Limit, MASTERS.limit), (Master::Good, MASTERS.good)]
            .into_iter()
            .filter_map(|(master, key)| Some(self.declared_master(master, &section.read(key)?)));
        let declared: Vec<_> = declared.collect();
        if declared.is_empty() {
            section.lacks::<()>("`limit` or `good` is missing");
        }
        let (alarm, masters) = (self.alarm_of(section.get(MASTERS.alarm)), &mut self.chart.masters);
        masters.declared = declared;
        masters.every = section.get(MASTERS.every).map(|it| self.scope.fixed(it, &Type::time()));
        masters.every_parts =
            section.get(MASTERS.every_parts).map(|it| self.scope.fixed(it, &Type::plain()));
        if section.read(MASTERS.each_batch).unwrap_or(true) {
            masters.plan = masters.plan.at_each_batch();
        }
        masters.plan = alarm.map_or(masters.plan, |alarm| masters.plan.alarm(alarm));
    }

    fn declared_master(&self, master: Master, section: &Section<'_>) -> DeclaredMaster {
        let list = section.get(MASTER.readings);
        let readings = list.map(Item::entries).unwrap_or_default();
        if let Some(list) = list.filter(|_| readings.is_empty()) {
            list.fail::<()>("a master with no reading proves nothing");
        }
        DeclaredMaster {
            master,
            when: section.get(MASTER.when).map(|it| self.scope.fixed(it, &Type::Bool)),
            windows: readings.into_iter().filter_map(|item| self.window(item)).collect(),
        }
    }

    fn window(&self, item: Item<'_>) -> Option<Window> {
        let fields = &self.blueprint.measurements;
        let Some(measurement) = fields.iter().position(|field| field.name == item.key) else {
            unknown(item, "measurement", fields.iter().map(|field| &field.name));
            return None;
        };
        let (section, field) = (item.section(), &fields[measurement]);
        let [value, min, max] = [WINDOW.value, LIMITS.min, LIMITS.max]
            .map(|key| self.recorded(section.get(key), &type_of(field), field));
        if min.is_none() && max.is_none() {
            section.lacks::<()>("with no `min` or `max`, any reading would pass");
        }
        Some(Window { measurement, value, min, max })
    }
}
