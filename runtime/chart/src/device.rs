//! What blocks and a plant's equipment have in common: a `type`, pins that take expressions, and results.

use std::ops::Range;

use crate::values::{Expression, UNKNOWN, Values};

pub(crate) const MOST_PINS: usize = 9;
pub(crate) const MOST_RESULTS: usize = 5;

/// In SI units. A bool is 0 or 1, and NaN stands for an unknown.
pub(crate) type Pins = [f64; MOST_PINS];

/// The type of a pin or a result.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Shape {
    Bool,
    Time,
    Plain,
    Count,
    /// That of the device's `unit`.
    Own,
    /// A difference of two such values.
    OwnSpan,
    /// That, per time.
    OwnRate,
    /// Any number, the same for all such pins.
    Measured,
    /// A difference of two such values.
    MeasuredSpan,
    Station,
}

#[derive(Clone, Copy)]
pub(crate) struct Pin {
    pub(crate) name: &'static str,
    pub(crate) shape: Shape,
    pub(crate) default: Option<f64>,
}

pub(crate) fn pin(name: &'static str, shape: Shape) -> Pin {
    Pin { name, shape, default: None }
}

pub(crate) fn optional(name: &'static str, shape: Shape, default: impl Into<f64>) -> Pin {
    Pin { name, shape, default: Some(default.into()) }
}

/// A kind of block or equipment.
#[derive(Clone)]
pub(crate) struct Model<State> {
    pub(crate) name: &'static str,
    pub(crate) initial: State,
    pub(crate) pins: Vec<Pin>,
    pub(crate) results: Vec<(&'static str, Shape)>,
    /// Pins that are given all together or not at all, and a last result that comes with them.
    pub(crate) option: Option<(&'static [&'static str], (&'static str, Shape))>,
    /// The result that can survive a restart, by its position.
    pub(crate) retainable: Option<usize>,
}

impl<State> Model<State> {
    pub(crate) fn new(
        name: &'static str,
        initial: State,
        pins: &[Pin],
        results: &[(&'static str, Shape)],
    ) -> Self {
        Self {
            name,
            initial,
            pins: pins.into(),
            results: results.into(),
            option: None,
            retainable: None,
        }
    }

    pub(crate) fn with_option(
        self,
        pins: &'static [&'static str],
        result: (&'static str, Shape),
    ) -> Self {
        Self { option: Some((pins, result)), ..self }
    }

    pub(crate) fn retaining(self, result: usize) -> Self {
        Self { retainable: Some(result), ..self }
    }

    pub(crate) fn has_unit(&self) -> bool {
        self.results.iter().any(|(_, shape)| matches!(shape, Shape::Own | Shape::OwnSpan))
    }

    /// Its pins and its `unit`, each with whether it is required.
    pub(crate) fn keys(&self) -> impl Iterator<Item = (&'static str, bool)> {
        let pins = self.pins.iter().map(|pin| (pin.name, pin.default.is_none()));
        pins.chain(self.has_unit().then_some(("unit", false)))
    }
}

#[derive(Debug)]
pub(crate) struct Device<State> {
    pub(crate) initial: State,
    pub(crate) pins: Vec<Expression>,
    /// The slots of its results.
    pub(crate) results: Range<usize>,
}

impl<State> Device<State> {
    pub(crate) fn read_pins(&self, values: &mut Values) -> Pins {
        let mut pins = [UNKNOWN; MOST_PINS];
        pins.iter_mut().zip(&self.pins).for_each(|(value, pin)| *value = values.calculate(pin));
        pins
    }

    /// Sets as many of its results as there are `numbers`.
    pub(crate) fn show(&self, numbers: &[f64], values: &mut Values) {
        self.results
            .clone()
            .zip(numbers)
            .for_each(|(slot, &number)| values.set_number(slot, number));
    }
}
