//! What blocks and stock parts have in common: a `type`, pins that take expressions, and results.

use takt_config::keys::Kind;
use takt_config::reader::{Item, Section};
use takt_core::Label;
use takt_core::units::Unit;

use super::declare::{MOST_VALUES, entries, label_name};
use super::{numbered, reported};
use crate::expression::{Expression, Parser, Role, Symbols, Type, UNKNOWN};

pub(crate) const MOST_PINS: usize = 9;

/// The type of a pin or a result.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Shape {
    Bool,
    Time,
    Plain,
    /// That of the device's `unit`.
    Own,
    /// That, per time.
    OwnRate,
    /// Any number, the same for all such pins.
    Measured,
    Station,
}

#[derive(Clone, Copy)]
pub(crate) struct Pin {
    name: &'static str,
    shape: Shape,
    default: Option<&'static str>,
}

pub(crate) fn pin(name: &'static str, shape: Shape) -> Pin {
    Pin { name, shape, default: None }
}

pub(crate) fn optional(name: &'static str, shape: Shape, default: &'static str) -> Pin {
    Pin { name, shape, default: Some(default) }
}

pub(crate) fn pin_values(pins: &[Expression], slots: &[f64]) -> [f64; MOST_PINS] {
    std::array::from_fn(|index| pins.get(index).map_or(UNKNOWN, |it| it.value(slots)))
}

#[derive(Clone)]
pub(crate) struct Model<State> {
    name: &'static str,
    initial: State,
    pins: Vec<Pin>,
    results: Vec<(&'static str, Shape)>,
    /// Pins that are given all together or not at all, and a last result that comes with them.
    option: Option<(&'static [&'static str], (&'static str, Shape))>,
}

impl<State> Model<State> {
    pub(crate) fn new(
        name: &'static str,
        initial: State,
        pins: &[Pin],
        results: &[(&'static str, Shape)],
    ) -> Self {
        Self { name, initial, pins: pins.into(), results: results.into(), option: None }
    }

    pub(crate) fn with_option(
        self,
        pins: &'static [&'static str],
        result: (&'static str, Shape),
    ) -> Self {
        Self { option: Some((pins, result)), ..self }
    }

    fn has_unit(&self) -> bool {
        self.results.iter().any(|it| it.1 == Shape::Own)
    }

    pub(crate) fn kind(&self, is_fed: impl Fn(&State) -> bool) -> Kind {
        let mut keys: Vec<_> = self.pins.iter().map(|it| (it.name, it.default.is_none())).collect();
        keys.extend(self.has_unit().then_some(("unit", false)));
        keys.extend(is_fed(&self.initial).then_some(("from", true)));
        Kind { name: self.name, keys }
    }
}

#[derive(Debug)]
pub(crate) struct Device<State> {
    pub(crate) initial: State,
    pub(crate) pins: Vec<Expression>,
    /// Of its first result.
    pub(crate) slot: usize,
    /// The pins of its kind's option are given.
    pub(crate) has_option: bool,
}

/// A device whose results have names, and whose pins are still to be read.
pub(super) struct Declared<'a, State> {
    pub(super) section: Section<'a>,
    model: Model<State>,
    own: Type,
    slot: usize,
    has_option: bool,
}

pub(super) fn declare<'a, State: Clone>(
    list: Option<Item<'a>>,
    models: &[Model<State>],
    symbols: &mut Symbols<'_>,
) -> Vec<Declared<'a, State>> {
    let declared = entries(list, MOST_VALUES).into_iter().filter_map(|item| {
        let section = item.section();
        let Some(model) = section
            .required("type")
            .and_then(|it| it.one_of(models.iter().map(|it| (it.name, it))))
        else {
            section.abandon();
            return None;
        };
        let unit = model.has_unit().then(|| section.get("unit")?.parse(Unit::parse)).flatten();
        let own = Type::Number(unit.unwrap_or_default().powers());
        let option =
            model.option.filter(|(pins, _)| pins.iter().any(|pin| section.get(pin).is_some()));
        option.iter().flat_map(|(pins, _)| *pins).for_each(|pin| _ = section.required(pin));
        let (slot, has_option) = (symbols.slots, option.is_some());
        let declared = Declared { section, model: model.clone(), own, slot, has_option };
        let name = label_name(item, item.key);
        for (result, shape) in model.results.iter().copied().chain(option.map(|(_, result)| result))
        {
            symbols.add(item, &format!("{name}.{result}"), declared.type_of(shape), Role::Observed);
        }
        Some(declared)
    });
    declared.collect()
}

impl<State: Clone> Declared<'_, State> {
    pub(super) fn initial(&self) -> &State {
        &self.model.initial
    }

    fn type_of(&self, shape: Shape) -> Type {
        match shape {
            Shape::Bool => Type::Bool,
            Shape::Time => Type::time(),
            Shape::Own => self.own.clone(),
            Shape::OwnRate => self.own.times(&Type::time(), -1).unwrap_or(Type::PLAIN),
            Shape::Plain | Shape::Measured | Shape::Station => Type::PLAIN,
        }
    }

    pub(super) fn connect(&self, symbols: &Symbols<'_>, stations: &[Label]) -> Device<State> {
        let mut measured = None;
        let mut connect = |pin: &Pin| {
            if let Some(text) = pin.default.filter(|_| self.section.get(pin.name).is_none()) {
                return Some(Parser::new(text, symbols, true).ok()?.whole(None).ok()?.0);
            }
            let item = self.section.required(pin.name)?;
            match pin.shape {
                Shape::Station => Some(Expression::constant(numbered(item, stations)?.into())),
                Shape::Measured => {
                    let (expression, kind) = symbols.compile(item, measured.as_ref(), false)?;
                    measured =
                        Some(Type::Number(reported(item, kind.powers().map_err(Into::into))?));
                    Some(expression)
                }
                shape => Some(symbols.live(item, &self.type_of(shape))),
            }
        };
        let pins = self.model.pins.iter().map(|pin| connect(pin).unwrap_or_default()).collect();
        Device {
            initial: self.model.initial.clone(),
            pins,
            slot: self.slot,
            has_option: self.has_option,
        }
    }
}
