//! Reads a standard block or a plant's equipment: first the names of its results, then its pins.

use std::ops::{Range, RangeInclusive};

use takt_config::reader::{Item, Section};
use takt_core::runtime::DataType;
use takt_core::units::Unit;
use takt_core::{IntegerType, Label, Value};

use super::names::{label_name, value_name};
use super::scope::{Scope, numbered, reported};
use crate::device::{Device, Model, Pin, Shape};
use crate::expression::{Role, Stage, Type};
use crate::values::Expression;

/// One device of an entry, which may be an array of them.
#[derive(Clone, Copy)]
pub(super) struct Element {
    pub(super) position: usize,
    count: usize,
    pub(super) stage: Stage,
}

impl Element {
    pub(super) const ONLY: Self = Self { position: 0, count: 1, stage: Stage::Scan };

    pub(super) fn all(indices: Option<RangeInclusive<i64>>) -> Vec<Self> {
        let Some(indices) = indices else { return vec![Self::ONLY] };
        let count = indices.clone().count();
        indices
            .zip(0..)
            .map(|(index, position)| Self { position, count, stage: Stage::Element(index) })
            .collect()
    }

    /// A pin has one expression for all the elements, or a list with one for each.
    pub(super) fn own(self, pin: Item<'_>) -> Option<Item<'_>> {
        match pin.list()[..] {
            _ if self.stage == Stage::Scan || pin.as_text().is_some() => Some(pin),
            ref list if list.len() == self.count => Some(list[self.position]),
            _ if self.position > 0 => None,
            _ => pin.fail(format!("expected one expression for all, or a list of {}", self.count)),
        }
    }
}

/// A device whose results have names, and whose pins are still to be read.
pub(super) struct Declared<'f, State> {
    pub(super) section: Section<'f>,
    pub(super) model: Model<State>,
    pub(super) indices: Option<RangeInclusive<i64>>,
    own: Type,
    /// Zero in its own unit, in SI units: 273.15 for °C.
    pub(super) zero: f64,
    /// Of its first result.
    slot: usize,
}

impl<'f, State: Clone> Declared<'f, State> {
    pub(super) fn new(
        section: Section<'f>,
        model: &Model<State>,
        indices: Option<RangeInclusive<i64>>,
        scope: &mut Scope<'_>,
    ) -> Self {
        let (item, mut model) = (section.item, model.clone());
        let unit = model
            .has_unit()
            .then(|| section.declared("unit")?.parse(Unit::parse))
            .flatten()
            .unwrap_or_default();
        if let Some((pins, result)) = model.option
            && pins.iter().any(|pin| section.declared(pin).is_some())
        {
            pins.iter().for_each(|pin| _ = section.declared(pin).or_else(|| section.missing(pin)));
            model.results.push(result);
        }
        let declared = Self {
            section,
            model,
            indices,
            own: Type::of_unit(&unit),
            zero: unit.to_si(0.0),
            slot: scope.next_slot(),
        };
        let results = declared.model.results.iter();
        let (members, types): (Vec<_>, Vec<_>) = results
            .map(|&(name, shape)| {
                let ty = declared.type_of(shape);
                let data_type = if shape == Shape::Count {
                    DataType::Integer(IntegerType::Lint)
                } else {
                    ty.data_type()
                };
                ((name.to_string(), data_type), ty)
            })
            .unzip();
        if let Some(indices) = declared.indices.clone() {
            let element = DataType::structure(declared.model.name, members);
            if let Ok(array) = element.and_then(|element| DataType::array(element, vec![indices])) {
                scope.add(item, value_name(item, item.key), Role::Observed, array, &types);
            }
        } else {
            let name = label_name(item, item.key);
            for ((result, data_type), ty) in members.into_iter().zip(types) {
                scope.add(item, &format!("{name}.{result}"), Role::Observed, data_type, &[ty]);
            }
        }
        let shapes = (declared.slot..scope.next_slot()).zip(declared.model.results.iter().cycle());
        shapes
            .filter(|(_, (_, shape))| *shape == Shape::Own)
            .for_each(|(slot, _)| scope.show(slot, &unit, ""));
        declared
    }

    fn type_of(&self, shape: Shape) -> Type {
        match shape {
            Shape::Bool => Type::Bool,
            Shape::Time => Type::time(),
            Shape::Own => self.own.clone(),
            Shape::OwnSpan => self.own.difference(),
            Shape::OwnRate => self.own.times(&Type::time(), -1).unwrap_or(Type::plain()),
            Shape::Plain
            | Shape::Count
            | Shape::Measured
            | Shape::MeasuredSpan
            | Shape::Station => Type::plain(),
        }
    }

    pub(super) fn results(&self, element: Element) -> Range<usize> {
        let count = self.model.results.len();
        let first = self.slot + element.position * count;
        first..first + count
    }

    pub(super) fn connect(
        &self,
        element: Element,
        scope: &Scope<'_>,
        stations: &[Label],
    ) -> Device<State> {
        let mut measured: Option<Type> = None;
        let constant =
            |number: f64| Some(scope.compiler.constant(&Type::plain(), Value::Real(number)));
        let mut connect = |pin: &Pin| -> Option<Expression> {
            let Some(item) = self.section.declared(pin.name) else {
                return constant(pin.default.or_else(|| self.section.missing(pin.name))?);
            };
            let item = element.own(item)?;
            let expected = match (pin.shape, &measured) {
                (Shape::Station, _) => return constant(numbered(item, stations)?.into()),
                (Shape::Measured | Shape::MeasuredSpan, None) => {
                    let (expression, ty, _) = scope.compile(item, None, element.stage)?;
                    reported(item, ty.powers())?;
                    measured = Some(ty);
                    return Some(expression);
                }
                (Shape::Measured, Some(ty)) => ty.clone(),
                (Shape::MeasuredSpan, Some(ty)) => ty.difference(),
                (shape, _) => self.type_of(shape),
            };
            let lacks_unit = pin.shape == Shape::Own && self.section.declared("unit").is_none();
            scope.parse(item, element.stage, |parser| {
                let operand = parser.whole(Some(&expected)).map_err(|mut fault| {
                    let help = "for a physical value, give the entry a `unit`";
                    fault.help = fault.help.or(lacks_unit.then(|| help.into()));
                    fault
                })?;
                parser.routine.giving(operand)
            })
        };
        let pins = self.model.pins.iter().map(|pin| connect(pin).unwrap_or_default()).collect();
        Device { initial: self.model.initial.clone(), pins, results: self.results(element) }
    }
}
