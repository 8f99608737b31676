//! Signals, machine data, setpoints, variables and constants.

use std::ops::Range;

use takt_config::reader::{Item, Section};
use takt_core::runtime::{MAX_FIELD_NUMBER, MachineOption};
use takt_core::units::{Dimension, Unit};
use takt_core::{Field, Kind};

use super::Loader;
use super::declaration::{Declaration, Leaf, array_of, indices};
use super::names::{MOST_VALUES, Numbers, doc, entries, value_name};
use super::scope::signal_named;
use crate::expression::{Role, Stage, Type};
use crate::keys::{
    CHART, COMPOUND, DATUM, INPUT, LIMITS, OUTPUT, SETPOINT, SETTING, SIGNAL, VALUE, VARIABLE,
};

/// Of inputs, and again of outputs.
const MOST_SIGNALS: usize = 10_000;

/// A machine datum, a setpoint or a plant's condition. In `K`, its default and its limits are read
/// last, once its uses have shown whether it is a temperature or a difference.
pub(super) struct Setting<'f> {
    pub(super) slot: usize,
    default: Option<Item<'f>>,
    pub(super) limits: [Option<Item<'f>>; 2],
}

impl<'f> Loader<'_, 'f> {
    /// Gives a declaration its slots.
    fn add(
        &mut self,
        item: Item<'_>,
        declaration: &Declaration<'_>,
        role: Role,
    ) -> Option<Range<usize>> {
        let (data_type, types) = (declaration.data_type.clone(), declaration.types());
        let slots = self.scope.add(item, declaration.name, role, data_type, &types)?;
        for (slot, Leaf { field, .. }) in slots.clone().zip(&declaration.leaves) {
            self.scope.show(slot, &field.unit, &field.doc);
        }
        Some(slots)
    }

    pub(super) fn declare_values(&mut self, top: &Section<'f>) {
        self.blueprint.inputs = self.declare_signals(top.get(CHART.inputs), Role::Observed);
        let first_output = self.scope.next_slot();
        self.blueprint.outputs = self.declare_signals(top.get(CHART.outputs), Role::Output);
        self.chart.layout.outputs = first_output..self.scope.next_slot();

        let settings = |section: &Section<'f>| {
            if section.item.key == "takt" {
                section.item.fail::<()>("the name is the machine file's");
            }
            (section.get(SETTING.default), [section.get(LIMITS.min), section.get(LIMITS.max)])
        };
        let mut options = Vec::new();
        (self.blueprint.machine, self.chart.layout.machine) = self.declare_settings(
            top.get(CHART.machine),
            Role::Fixed,
            settings,
            |section, fields| {
                options.extend(section.get(DATUM.needs).map(|needs| (needs, fields.to_vec())));
            },
        );
        self.blueprint.options =
            options.iter().filter_map(|(needs, fields)| self.option(*needs, fields)).collect();
        let mut numbers = Numbers::up_to(MAX_FIELD_NUMBER);
        (self.blueprint.setpoints, self.chart.layout.setpoints) = self.declare_settings(
            top.get(CHART.setpoints),
            Role::Fixed,
            settings,
            |section, fields| {
                numbers.assign(section.get(SETPOINT.number), fields);
            },
        );
        for section in entries(top.get(CHART.variables), MOST_VALUES).into_iter().map(Item::section)
        {
            if self.declare_variable(&section).is_none() {
                section.abandon();
            }
        }
    }

    fn option(&self, needs: Item<'_>, fields: &[Field]) -> Option<MachineOption> {
        let [Field { kind: Kind::Bool, name, .. }] = fields else {
            return needs.fail("only a bool can stand for an option");
        };
        let signals =
            needs.list().into_iter().filter_map(|item| signal_named(item, &self.blueprint));
        Some(MachineOption { flag: name.clone(), signals: signals.collect() })
    }

    /// `keys` gives an entry's default and limits, and `finish` reads its other keys.
    pub(super) fn declare_settings(
        &mut self,
        list: Option<Item<'f>>,
        role: Role,
        keys: impl Fn(&Section<'f>) -> (Option<Item<'f>>, [Option<Item<'f>>; 2]),
        mut finish: impl FnMut(&Section<'f>, &mut [Field]),
    ) -> (Vec<Field>, Range<usize>) {
        let (first, mut fields) = (self.scope.next_slot(), Vec::new());
        for section in entries(list, MOST_VALUES).into_iter().map(Item::section) {
            let (default, limits) = keys(&section);
            let declaration = Declaration::read(&section, default, role).filter(|it| {
                fields.len() + it.leaves.len() <= MOST_VALUES || too_many(section.item, MOST_VALUES)
            });
            let Some((slots, declaration)) =
                declaration.and_then(|it| Some((self.add(section.item, &it, role)?, it)))
            else {
                section.abandon();
                continue;
            };
            let own = fields.len();
            for (slot, mut leaf) in slots.zip(declaration.leaves) {
                let default = leaf.default.take_if(|_| leaf.field.unit.is_ambiguous());
                self.settings.push(Setting { slot, default, limits });
                fields.push(leaf.into_field());
            }
            finish(&section, &mut fields[own..]);
        }
        (fields, first..self.scope.next_slot())
    }

    /// Once all expressions are read.
    pub(super) fn settle_kelvins(&mut self) {
        let blueprint = &mut self.blueprint;
        let fields = blueprint
            .machine
            .iter_mut()
            .chain(&mut blueprint.setpoints)
            .chain(&mut blueprint.conditions);
        // From the end, since a plant's own file declares only the conditions.
        for (setting, field) in self.settings.iter().rev().zip(fields.rev()) {
            if let Some(dimension) = self.scope.compiler.kelvins_of(setting.slot) {
                read_as(field, dimension);
            }
            *field = Leaf { field: field.clone(), default: setting.default }.into_field();
        }
    }

    /// A signal in `K` is a temperature, unless its uses show it to be a difference.
    pub(super) fn settle_signals_in_kelvins(&mut self) {
        let (blueprint, difference) = (&mut self.blueprint, Dimension::TemperatureDifference);
        let outputs = self.chart.layout.outputs.clone().zip(&mut blueprint.outputs);
        for (slot, field) in blueprint.inputs.iter_mut().enumerate().chain(outputs) {
            if field.unit.is_ambiguous() {
                let is_difference = self.scope.compiler.kelvins_of(slot) == Some(difference);
                read_as(field, if is_difference { difference } else { Dimension::Temperature });
            }
        }
    }

    fn declare_signals(&mut self, list: Option<Item<'f>>, role: Role) -> Vec<Field> {
        let (mut numbers, mut signals) = (Numbers::up_to(MAX_FIELD_NUMBER), Vec::new());
        let is_map = list.is_some_and(Item::is_map);
        let items = list
            .and_then(|it| it.at_most(if is_map { it.entries() } else { it.list() }, MOST_SIGNALS));
        for item in items.unwrap_or_default() {
            let section = is_map.then(|| item.section());
            let declaration = match &section {
                Some(section) => Declaration::read(section, None, role),
                None if item.is_map() => {
                    item.fail("expected `key: value` entries, with no `-` before them")
                }
                None => Declaration::bool(item),
            };
            let declaration = declaration.filter(|it| {
                (signals.len() + it.leaves.len() <= MOST_SIGNALS || too_many(item, MOST_SIGNALS))
                    && self.add(item, it, role).is_some()
            });
            let Some(declaration) = declaration else {
                section.into_iter().for_each(Section::abandon);
                continue;
            };
            let own = signals.len();
            signals.extend(declaration.leaves.into_iter().map(|leaf| leaf.field));
            if let Some(section) = section {
                mark_signals(&section, role, &mut signals[own..]);
                let number = section.get(SIGNAL.number);
                numbers.assign(
                    number.filter(|it| {
                        !it.as_text().is_some_and(|it| it.eq_ignore_ascii_case("none"))
                    }),
                    &mut signals[own..],
                );
            }
        }
        signals
    }

    fn declare_variable(&mut self, section: &Section<'f>) -> Option<()> {
        let (item, library) = (section.item, &self.scope.compiler.library);
        let written = item.child(VALUE.r#type).and_then(Item::as_text).unwrap_or_default();
        if let Some(st) =
            library.types.iter().find(|it| it.name.eq_ignore_ascii_case(written)).cloned()
        {
            section.get(VALUE.r#type);
            let data_type = match section.get(COMPOUND.array) {
                Some(array) => array_of(st.data_type.clone(), indices(array)?, array)?,
                None => st.data_type.clone(),
            };
            if data_type.leaves("").nth(MOST_VALUES).is_some() {
                return item.fail(format!("it has more than the limit of {MOST_VALUES} values"));
            }
            let slots =
                self.scope.add(item, value_name(item, item.key), Role::Variable, data_type, &[])?;
            self.scope.compiler.initialise_latest(&st.initial, st.data_type.size(), &[]);
            slots.for_each(|slot| self.scope.show(slot, &Unit::default(), doc(section)));
            return Some(());
        }
        let is_retained = section.read(VARIABLE.retain) == Some(true);
        let declaration =
            Declaration::read(section, section.get(VARIABLE.initial), Role::Variable)?;
        let slots = self.add(item, &declaration, Role::Variable)?;
        let mut fields: Vec<_> = declaration.leaves.into_iter().map(Leaf::into_field).collect();
        for (slot, field) in slots.clone().zip(&mut fields) {
            if let Kind::Choice(options) = &field.kind {
                field.default =
                    field.default.or(options.first().map(|option| option.number.into()));
            }
            field
                .default_value()
                .inspect(|initial| self.scope.compiler.initialise(slot, initial.get()));
            field.locates_part = is_retained && section.read(VARIABLE.locates_part) == Some(true);
        }
        if is_retained {
            self.retained_numbers.assign(section.required(VARIABLE.number), &mut fields);
            self.chart.layout.retained.extend(slots);
            self.blueprint.retained.extend(fields);
        }
        Some(())
    }

    /// Each may use those before it.
    pub(super) fn read_constants(&mut self, list: Option<Item<'_>>) {
        for item in entries(list, MOST_VALUES) {
            let stand_in = || (Default::default(), Type::plain(), Type::plain().data_type());
            let (expression, ty, data_type) =
                self.scope.compile(item, None, Stage::Setup).unwrap_or_else(stand_in);
            self.chart.constants.push((item.key.into(), self.scope.next_slot(), expression));
            self.scope.add(item, value_name(item, item.key), Role::Fixed, data_type, &[ty]);
        }
    }
}

fn too_many(item: Item<'_>, most: usize) -> bool {
    item.fail::<()>(format!("the section has more than the limit of {most} values")).is_some()
}

/// Says what a field in `K` is.
fn read_as(field: &mut Field, dimension: Dimension) {
    if let Ok(unit) = Unit::parse_as(field.unit.symbol(), dimension) {
        (field.kind, field.unit) = (Kind::Quantity(dimension), unit);
    }
}

fn mark_signals(section: &Section<'_>, role: Role, fields: &mut [Field]) {
    let optional = section.read(SIGNAL.optional) == Some(true);
    let jog = role == Role::Output && section.read(OUTPUT.jog) == Some(true);
    let slow = role != Role::Output && section.read(INPUT.slow) == Some(true);
    if jog && fields.iter().any(|field| field.kind != Kind::Bool) {
        section.item.fail::<()>("only a bool can be jogged");
    }
    fields
        .iter_mut()
        .for_each(|field| (field.optional, field.jog, field.slow) = (optional, jog, slow));
}
