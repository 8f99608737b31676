//! The one error that a formula can give.

use std::ops::Bound;

/// A value lies outside the range in which a method holds.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[error("{input} is {}; the method needs a finite value{}", self.show(self.value), self.range())]
#[non_exhaustive]
pub struct OutOfRange {
    /// The input's name, or the result's if valid inputs overflowed it.
    pub input: &'static str,
    /// The value refused, in `unit`.
    pub value: f64,
    /// The lower end of the valid range, in `unit`.
    pub low: Bound<f64>,
    /// The upper end of the valid range, in `unit`.
    pub high: Bound<f64>,
    /// The unit's symbol; empty for a plain number.
    pub unit: &'static str,
}

impl OutOfRange {
    fn range(&self) -> String {
        let end = |bound, included, excluded| match bound {
            Bound::Included(limit) => Some(format!(" {included} {}", self.show(limit))),
            Bound::Excluded(limit) => Some(format!(" {excluded} {}", self.show(limit))),
            Bound::Unbounded => None,
        };
        let ends = [end(self.low, "of at least", "above"), end(self.high, "up to", "below")];
        ends.into_iter().flatten().collect::<Vec<_>>().join(" and")
    }

    fn show(&self, value: f64) -> String {
        // Six significant digits hide the noise of unit conversion.
        let rounded: f64 = format!("{value:.5e}").parse().unwrap_or(value);
        let number = if rounded == 0.0 || (1e-4..1e9).contains(&rounded.abs()) {
            rounded.to_string()
        } else {
            format!("{rounded:e}")
        };
        if self.unit.is_empty() { number } else { format!("{number} {}", self.unit) }
    }
}
