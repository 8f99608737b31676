//! Signals, machine data, setpoints, variables and constants.

use std::collections::BTreeMap;

use takt_config::reader::{Item, Section};
use takt_core::runtime::MAX_FIELD_NUMBER;
use takt_core::units::Unit;
use takt_core::{Field, Kind, Label, Scalar};

use super::Loader;
use crate::expression::{Role, Type};

/// Of inputs, and again of outputs.
const MOST_SIGNALS: usize = 10_000;
/// Of any other kind of value.
pub(super) const MOST_VALUES: usize = MAX_FIELD_NUMBER as usize;
const LONGEST_NAME: usize = 64;
const RESERVED: [&str; 16] = [
    "and", "or", "xor", "not", "mod", "true", "false", "unknown", "if", "then", "end_if", "step",
    "state", "mode", "draining", "alarmed",
];

pub(super) fn entries(list: Option<Item<'_>>, most: usize) -> Vec<Item<'_>> {
    list.and_then(|it| it.at_most(it.entries(), most)).unwrap_or_default()
}

/// A name that may have hyphens.
pub(super) fn label_name<'a>(item: Item<'_>, name: &'a str) -> &'a str {
    let is_word = name.starts_with(|c: char| c.is_alphabetic() || c == '_')
        && name.chars().all(|c| c.is_alphanumeric() || c == '_' || c == '-');
    if !is_word || name.chars().count() > LONGEST_NAME {
        item.fail::<()>(format!(
            "a name is a letter, then letters, digits and underscores, {LONGEST_NAME} in all"
        ));
    }
    name
}

/// A name that stands alone in expressions.
pub(super) fn value_name(item: Item<'_>) -> &str {
    if item.key.contains('-') {
        item.fail::<()>("a hyphen would read as a minus: write an underscore");
    } else if RESERVED.iter().any(|it| it.eq_ignore_ascii_case(item.key)) {
        item.fail::<()>("the name is a word of the language");
    }
    label_name(item, item.key)
}

/// The numbers given so far in one list. They fix HMI addresses, so none is made up.
pub(super) struct Numbers<'a> {
    taken: BTreeMap<u16, &'a str>,
    highest: u16,
}

impl<'a> Numbers<'a> {
    pub(super) fn up_to(highest: u16) -> Self {
        Self { taken: BTreeMap::new(), highest }
    }

    fn read(&mut self, section: &Section<'a>) -> u16 {
        let given = section.required("number");
        given.and_then(|item| self.claim(item, section.item.key)).unwrap_or(0)
    }

    fn claim(&mut self, item: Item<'_>, name: &'a str) -> Option<u16> {
        let number = item.integer(1..=self.highest.into())?;
        match self.taken.insert(number, name) {
            Some(other) => item.fail(format!("`{other}` has {number} too")),
            None => Some(number),
        }
    }

    pub(super) fn label(&mut self, section: &Section<'a>) -> Label {
        Label::new(self.read(section), label_name(section.item, section.item.key), doc(section))
    }
}

fn doc<'a>(section: &Section<'a>) -> &'a str {
    section.get("doc").and_then(Item::text).unwrap_or_default()
}

/// Its kind follows from `unit`, `options` or `type`, or else is `usual`.
pub(super) fn field(section: &Section<'_>, usual: Kind) -> Field {
    let unit = section.get("unit").and_then(|item| {
        let unit = item.parse(Unit::parse)?;
        let dimension = unit.dimension().or_else(|| {
            item.fail("Takt has no such quantity; an expression can work it out from others")
        })?;
        Some((Kind::Quantity(dimension), unit))
    });
    let options = section.get("options").map(|list| {
        let mut numbers = Numbers::up_to(u16::MAX);
        let options = entries(Some(list), MOST_VALUES).into_iter();
        let options: Vec<_> = options
            .filter_map(|it| Some(Label::new(numbers.claim(it, it.key)?, it.key, "")))
            .collect();
        if options.is_empty() {
            list.fail::<()>("expected names with their numbers");
        }
        (Kind::Choice(options), Unit::default())
    });
    let kinds = [("bool", bool::kind()), ("count", u32::kind()), ("real", f64::kind())];
    let named =
        section.get("type").and_then(|it| it.one_of(kinds)).map(|kind| (kind, Unit::default()));
    let mut given = [unit, options, named].into_iter().flatten();
    let (kind, unit) = given.next().unwrap_or((usual, Unit::default()));
    if given.next().is_some() {
        section.item.fail::<()>("give only one of `unit`, `options` and `type`");
    }
    Field::in_unit(value_name(section.item), doc(section), kind, unit)
}

pub(super) fn field_with(section: &Section<'_>, default: Option<Item<'_>>) -> Field {
    let mut field = field(section, Kind::Bool);
    field.default = default.and_then(|it| it.parse(|text| field.parse(text)));
    field
}

/// A value's `min` or `max`: its field, and the key's item.
pub(super) type Limit<'a> = (Field, Item<'a>);

impl Loader<'_> {
    pub(super) fn declare_values<'f>(&mut self, top: &Section<'f>) -> Vec<Limit<'f>> {
        self.blueprint.inputs = self.declare_signals(top.get("inputs"), false);
        let first_output = self.symbols.slots;
        self.blueprint.outputs = self.declare_signals(top.get("outputs"), true);
        self.chart.layout.outputs = first_output..self.symbols.slots;

        let mut limits = Vec::new();
        for (key, is_tagged) in [("machine", false), ("setpoints", true)] {
            let (first, mut numbers) = (self.symbols.slots, Numbers::up_to(MAX_FIELD_NUMBER));
            let mut fields = Vec::new();
            for section in entries(top.get(key), MOST_VALUES).into_iter().map(Item::section) {
                let mut field = field_with(&section, section.get("default"));
                field.number = if is_tagged { numbers.read(&section) } else { 0 };
                if field.name == "takt" {
                    section.item.fail::<()>("the name is the machine file's");
                }
                self.symbols.add(section.item, &field.name, Type::of(&field), Role::Fixed);
                limits.extend(
                    ["min", "max"]
                        .iter()
                        .filter_map(|key| Some((field.clone(), section.get(key)?))),
                );
                fields.push(field);
            }
            let (layout, slots) = (&mut self.chart.layout, first..self.symbols.slots);
            match is_tagged {
                true => (self.blueprint.setpoints, layout.setpoints) = (fields, slots),
                false => (self.blueprint.machine, layout.machine) = (fields, slots),
            }
        }
        self.declare_variables(top.get("variables"));
        limits
    }

    fn declare_signals(&mut self, list: Option<Item<'_>>, are_outputs: bool) -> Vec<Field> {
        let mut numbers = Numbers::up_to(MAX_FIELD_NUMBER);
        let signals = entries(list, MOST_SIGNALS).into_iter().enumerate().map(|(index, item)| {
            let section = item.section();
            let mut field = field(&section, Kind::Bool);
            if section.get("number").and_then(Item::as_text) != Some("none") {
                field.number = numbers.read(&section);
            }
            let is_marked = |key| section.get(key).and_then(Item::flag) == Some(true);
            (field.optional, field.jog) = (is_marked("optional"), are_outputs && is_marked("jog"));
            if field.jog && field.kind != Kind::Bool {
                item.fail::<()>("only a bool can be jogged");
            }
            field.slow = !are_outputs && is_marked("slow");
            let role = if are_outputs { Role::Output(index) } else { Role::Observed };
            self.symbols.add(item, &field.name, Type::of(&field), role);
            field
        });
        signals.collect()
    }

    fn declare_variables(&mut self, list: Option<Item<'_>>) {
        let mut numbers = Numbers::up_to(MAX_FIELD_NUMBER);
        self.chart.initial = vec![0.0; self.symbols.slots];
        for section in entries(list, MOST_VALUES).into_iter().map(Item::section) {
            let mut field = field_with(&section, section.get("initial"));
            if let Kind::Choice(options) = &field.kind {
                field.default = field.default.or(options.first().map(|it| it.number.into()));
            }
            let (slot, role) =
                (self.symbols.slots, Role::Variable { whole: field.kind == Kind::Count });
            self.symbols.add(section.item, &field.name, Type::of(&field), role);
            self.chart.initial.push(field.default.unwrap_or_default());
            if section.get("retain").and_then(Item::flag) == Some(true) {
                field.number = numbers.read(&section);
                field.locates_part = section.get("locates_part").and_then(Item::flag) == Some(true);
                self.chart.layout.retained.push(slot);
                self.blueprint.retained.push(field);
            }
        }
    }

    /// Each may use those before it.
    pub(super) fn read_constants(&mut self, list: Option<Item<'_>>) {
        for item in entries(list, MOST_VALUES) {
            let (expression, kind) =
                self.symbols.compile(item, None, true).unwrap_or((Default::default(), Type::PLAIN));
            self.chart.constants.push((item.key.into(), self.symbols.slots, expression));
            self.symbols.add(item, value_name(item), kind, Role::Fixed);
        }
    }
}
