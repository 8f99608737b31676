//! The `plant` section.

use std::collections::BTreeSet;
use std::sync::{Mutex, PoisonError};

use takt_config::reader::Item;
use takt_core::{Field, Hazard};

use super::declare::{MOST_VALUES, entries, field_with};
use super::device::Declared;
use super::{Loader, device, interned, unknown};
use crate::expression::{Role, Symbols, Type};
use crate::plant::{Damage, Model, Reading, Stock, models};

type Guards = [(&'static str, &'static str)];

impl Loader<'_> {
    pub(super) fn read_plant(&mut self, item: Option<Item<'_>>) {
        let Some(plant) = item.map(Item::section) else { return };
        let mut symbols = self.symbols.for_plant();
        let first_condition = symbols.slots;
        for section in entries(plant.get("conditions"), MOST_VALUES).into_iter().map(Item::section)
        {
            let field = field_with(&section, section.required("default"));
            symbols.add(section.item, &field.name, Type::of(&field), Role::Observed);
            self.blueprint.conditions.push(field);
        }
        let declared = device::declare(plant.get("parts"), &models(), &mut symbols);
        let stock = declared.iter().map(|part| {
            let others = declared
                .iter()
                .enumerate()
                .filter(|it| it.1.initial().gives_parts() && !std::ptr::eq(it.1, part));
            let feeder = || {
                part.section
                    .required("from")?
                    .one_of(others.map(|(index, it)| (it.section.item.key, index)))
            };
            (part.connect(&symbols, &[]), part.initial().takes_parts().then(feeder).flatten())
        });
        let stock = stock.collect();

        let (inputs, list) = (&self.blueprint.inputs, plant.get("sensors"));
        let (mut sensors, mut sensed) = (Vec::new(), vec![false; inputs.len()]);
        for item in list.into_iter().flat_map(Item::entries) {
            match self.symbols.get(item.key).filter(|it| it.slot < inputs.len()) {
                Some(input) => {
                    sensed[input.slot] = true;
                    sensors.push((input.slot, symbols.live(item, &input.kind)));
                }
                None => unknown(item, "input", inputs.iter().map(|it| &it.name)),
            }
        }
        for (input, _) in
            inputs.iter().zip(sensed).filter(|(input, sensed)| !sensed && !input.optional).take(100)
        {
            list.unwrap_or(plant.item)
                .fail::<()>(format!("the input `{}` has no sensor", input.name));
        }
        let [readings, damage] =
            ["readings", "damage"].map(|key| entries(plant.get(key), MOST_VALUES).into_iter());
        self.chart.plant = Some(Model {
            slots: symbols.slots,
            first_condition,
            stock,
            sensors,
            stations: self.read_stations(plant.get("stations"), &declared),
            readings: readings
                .filter_map(|item| self.read_reading(item, &declared, &symbols))
                .collect(),
            damage: damage.map(|item| self.read_damage(item, &symbols)).collect(),
            tests_parts: declared.iter().any(|it| it.section.item.child("tests").is_some()),
        });
    }

    /// With no list, a machine of one station and one nest has that nest as its station.
    fn read_stations(
        &self,
        list: Option<Item<'_>>,
        parts: &[Declared<'_, Stock>],
    ) -> Vec<(u16, usize)> {
        let stations = &self.blueprint.stations;
        let Some(list) = list.map(Item::section) else {
            let nests =
                (0..parts.len()).filter(|&index| matches!(parts[index].initial(), Stock::Nest(_)));
            return match (&stations[..], &nests.collect::<Vec<_>>()[..]) {
                ([station], &[nest]) => vec![(station.number, nest)],
                _ => Vec::new(),
            };
        };
        let given = stations
            .iter()
            .filter_map(|station| Some((station.number, holder(list.get(&station.name)?, parts)?)));
        given.collect()
    }

    fn read_reading(
        &self,
        item: Item<'_>,
        parts: &[Declared<'_, Stock>],
        symbols: &Symbols<'_>,
    ) -> Option<Reading> {
        let measurements = &self.blueprint.measurements;
        let Some(field) = measurements.iter().find(|field| field.name == item.key) else {
            unknown(item, "measurement", measurements.iter().map(|field| &field.name));
            return None;
        };
        let section = item.section();
        let at = section.required("at").and_then(|at| holder(at, parts));
        let [value, tolerance] = ["value", "tolerance"]
            .map(|key| Some(symbols.live(section.required(key)?, &Type::of(field))));
        Some(Reading {
            measurement: interned(item.key),
            at: at?,
            value: value?,
            tolerance: tolerance?,
        })
    }

    fn read_damage(&self, item: Item<'_>, symbols: &Symbols<'_>) -> Damage {
        let how = interned(item.key);
        if !item.is_map() {
            let when = symbols.live(item, &Type::Bool);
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
        if let Some(outputs) = section.get("guards").map(Item::section) {
            for output in &self.blueprint.outputs {
                let inputs = outputs.get(&output.name).into_iter().flat_map(Item::list);
                let known = || self.blueprint.inputs.iter().map(|input| (&input.name, input));
                guards.extend(
                    inputs.filter_map(|input| Some((name(output), name(input.one_of(known())?)))),
                );
            }
        }
        Damage {
            when: section
                .required("when")
                .map(|when| symbols.live(when, &Type::Bool))
                .unwrap_or_default(),
            hazard: Hazard::new(how, interned_guards(guards)),
            has_cause: true,
            by_fault: section.get("by_fault").map(|fault| symbols.live(fault, &Type::Bool)),
        }
    }
}

/// The index of the stock part that `item` names, among those that hold workpieces.
fn holder(item: Item<'_>, parts: &[Declared<'_, Stock>]) -> Option<usize> {
    let holders = parts.iter().zip(0..).filter(|(part, _)| part.initial().gives_parts());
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
