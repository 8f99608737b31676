//! The `plant` section.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Mutex, PoisonError};

use takt_config::reader::{Item, Section};
use takt_core::runtime::interned;
use takt_core::{Field, Hazard};

use super::Loader;
use super::device::{Declared, Element};
use super::names::{MOST_VALUES, entries};
use super::scope::{type_of, unknown};
use crate::chart::{Damage, PlantModel, Reading};
use crate::device::Device;
use crate::equipment::{Equipment, models};
use crate::expression::{Role, Type, key};
use crate::keys::{CONDITION, DAMAGE, PLANT, READING};
use crate::values::Expression;

type Guards = [(&'static str, &'static str)];

impl<'f> Loader<'_, 'f> {
    pub(super) fn read_plant(&mut self, item: Option<Item<'f>>) {
        let Some(plant) = item.map(Item::section) else { return };
        self.scope.compiler.symbols.hide_sequence();
        let keys = |section: &Section<'f>| (section.get(CONDITION.default), [None; 2]);
        let (fields, conditions) =
            self.declare_settings(plant.get(PLANT.conditions), Role::Observed, keys, |_, _| ());
        self.blueprint.conditions = fields;
        let declared = self.declare_equipment(plant.get(PLANT.parts));
        let step_time = self.scope.observe_scan_time();
        let [readings, damage] = [plant.get(PLANT.readings), plant.get(PLANT.damage)]
            .map(|it| entries(it, MOST_VALUES).into_iter());
        self.chart.plant = Some(PlantModel {
            conditions,
            step_time,
            equipment: declared
                .iter()
                .map(|part| self.connect_equipment(part, &declared))
                .collect(),
            sensors: self.read_sensors(&plant),
            stations: self.read_stations(plant.get(PLANT.stations), &declared),
            readings: readings.filter_map(|item| self.read_reading(item, &declared)).collect(),
            damage: damage.map(|item| self.read_damage(item)).collect(),
            tests_parts: declared.iter().any(|it| it.section.item.has_entry("tests")),
        });
    }

    fn declare_equipment(&mut self, list: Option<Item<'f>>) -> Vec<Declared<'f, Equipment>> {
        let models = models();
        let declared =
            entries(list, MOST_VALUES).into_iter().map(Item::section).filter_map(|section| {
                let written = section.declared("type").or_else(|| section.missing("type"));
                match written
                    .and_then(|it| it.one_of(models.iter().map(|model| (model.name, model))))
                {
                    Some(model) => Some(Declared::new(section, model, None, &mut self.scope)),
                    None => {
                        section.abandon();
                        None
                    }
                }
            });
        declared.collect()
    }

    /// With the position of the one that it takes its workpieces from.
    fn connect_equipment(
        &self,
        part: &Declared<'_, Equipment>,
        all: &[Declared<'_, Equipment>],
    ) -> (Device<Equipment>, Option<usize>) {
        let feeder = || {
            let others = all
                .iter()
                .zip(0..)
                .filter(|&(it, _)| it.model.initial.gives_parts() && !std::ptr::eq(it, part));
            let from = part.section.declared("from").or_else(|| part.section.missing("from"))?;
            from.one_of(others.map(|(other, position)| (other.section.item.key, position)))
        };
        (
            part.connect(Element::ONLY, &self.scope, &[]),
            part.model.initial.takes_parts().then(feeder).flatten(),
        )
    }

    fn read_sensors(&self, plant: &Section<'_>) -> Vec<(usize, Expression)> {
        let (inputs, list) = (&self.blueprint.inputs, plant.get(PLANT.sensors));
        let mut unsensed: BTreeMap<_, _> =
            inputs.iter().zip(0..).map(|(it, slot)| (key(&it.name), slot)).collect();
        let mut sensors = Vec::new();
        for item in list.into_iter().flat_map(Item::entries) {
            match unsensed.remove(&key(item.key)) {
                Some(slot) => sensors
                    .push((slot, self.scope.live(item, &self.scope.compiler.symbols.types[slot]))),
                None => unknown(item, "input", inputs.iter().map(|input| &input.name)),
            }
        }
        let unsensed = BTreeSet::from_iter(unsensed.into_values())
            .into_iter()
            .map(|slot: usize| &inputs[slot]);
        for input in unsensed.filter(|input| !input.optional).take(100) {
            list.unwrap_or(plant.item)
                .fail::<()>(format!("the input `{}` has no sensor", input.name));
        }
        sensors
    }

    /// With no list, a machine of one station and one nest has that nest as its station.
    fn read_stations(
        &self,
        list: Option<Item<'_>>,
        parts: &[Declared<'_, Equipment>],
    ) -> Vec<(u16, usize)> {
        let stations = &self.blueprint.stations;
        let Some(list) = list.map(Item::section) else {
            let nests = (0..parts.len())
                .filter(|&index| matches!(parts[index].model.initial, Equipment::Nest(_)));
            return match (&stations[..], &nests.collect::<Vec<_>>()[..]) {
                ([station], &[nest]) => vec![(station.number, nest)],
                _ => Vec::new(),
            };
        };
        let given = stations.iter().filter_map(|station| {
            Some((station.number, holder(list.declared(&station.name)?, parts)?))
        });
        given.collect()
    }

    fn read_reading(&self, item: Item<'_>, parts: &[Declared<'_, Equipment>]) -> Option<Reading> {
        let measurements = &self.blueprint.measurements;
        let Some(field) = measurements.iter().find(|field| field.name == item.key) else {
            unknown(item, "measurement", measurements.iter().map(|field| &field.name));
            return None;
        };
        let section = item.section();
        let at = section.get(READING.at).and_then(|at| holder(at, parts));
        let [value, tolerance] =
            [(READING.value, type_of(field)), (READING.tolerance, type_of(field).difference())]
                .map(|(key, ty)| Some(self.scope.live(section.get(key)?, &ty)));
        Some(Reading {
            measurement: interned(item.key),
            at: at?,
            value: value?,
            tolerance: tolerance?,
        })
    }

    fn read_damage(&self, item: Item<'_>) -> Damage {
        let how = interned(item.key);
        if !item.is_map() {
            let when = self.scope.live(item, &Type::Bool);
            return Damage {
                when,
                hazard: Hazard::new(how, &[]),
                has_cause: false,
                by_fault: None,
            };
        }
        let section = item.section();
        let name = |field: &Field| interned(&field.name);
        let mut guards = Vec::new();
        if let Some(outputs) = section.get(DAMAGE.guards).map(Item::section) {
            for output in &self.blueprint.outputs {
                let inputs = outputs.declared(&output.name).into_iter().flat_map(Item::list);
                let known = || self.blueprint.inputs.iter().map(|input| (&input.name, input));
                guards.extend(
                    inputs.filter_map(|input| Some((name(output), name(input.one_of(known())?)))),
                );
            }
        }
        Damage {
            when: section
                .get(DAMAGE.when)
                .map(|when| self.scope.live(when, &Type::Bool))
                .unwrap_or_default(),
            hazard: Hazard::new(how, interned_guards(guards)),
            has_cause: true,
            by_fault: section.get(DAMAGE.by_fault).map(|fault| self.scope.live(fault, &Type::Bool)),
        }
    }
}

/// The index of the equipment that `item` names, among those that hold workpieces.
fn holder(item: Item<'_>, parts: &[Declared<'_, Equipment>]) -> Option<usize> {
    let holders = parts.iter().zip(0..).filter(|(part, _)| part.model.initial.gives_parts());
    item.one_of(holders.map(|(part, index)| (part.section.item.key, index)))
}

/// Each list is kept once, however often its chart is reloaded.
fn interned_guards(guards: Vec<(&'static str, &'static str)>) -> &'static Guards {
    static LISTS: Mutex<BTreeSet<&Guards>> = Mutex::new(BTreeSet::new());
    let mut lists = LISTS.lock().unwrap_or_else(PoisonError::into_inner);
    let list = lists.get(&guards[..]).copied().unwrap_or_else(|| guards.leak());
    lists.insert(list);
    list
}
