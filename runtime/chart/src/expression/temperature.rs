//! Tells temperatures from differences of temperatures.
//!
//! A sum is right if it holds as many temperatures as what it is compared with or assigned to: one
//! in `sp + 5 K` and in `(a + b) / 2`, none in `a - b`. A number of degrees, and anything in `K`,
//! can count either way, and is read so that the two sides agree.

use takt_core::units::{Dimension, Unit};

use super::fault::Fault;

/// With more open terms than this, a sum is taken as it is written.
const MOST_OPEN: usize = 10;

#[derive(Debug, Clone, Copy, PartialEq)]
enum Open {
    /// A number in °C or °F, with its scale's zero. It is a temperature unless it cannot be.
    Degrees(f64),
    /// A value in `K`, with its slot if it has a name. It is a difference unless it cannot be.
    Kelvins(Option<usize>),
}

/// What a value in kelvins is the sum of. The default is a difference.
#[derive(Debug, Clone, Default)]
pub(crate) struct Terms {
    /// The temperatures in it, each counted by its factor.
    count: f64,
    /// Each with its factor.
    open: Vec<(Open, f64)>,
    /// The temperatures whose factor is no constant.
    scaled: usize,
}

/// How a sum must be read to agree with another.
#[derive(Default)]
pub(super) struct Agreement {
    /// To add to it, for the degrees in it that are differences.
    pub(super) correction: f64,
    /// The slots in `K` that only one reading suits.
    pub(super) shown: Vec<(usize, Dimension)>,
    /// It takes a value in `K` for a temperature, where degrees could as well be a difference.
    pub(super) is_doubtful: bool,
}

fn is_zero(count: f64) -> bool {
    count.abs() < 1e-9
}

impl Terms {
    pub(super) fn temperature() -> Self {
        Self { count: 1.0, ..Self::default() }
    }

    pub(super) fn either(slot: Option<usize>) -> Self {
        Self { open: vec![(Open::Kelvins(slot), 1.0)], ..Self::default() }
    }

    /// Of a number that is written in `unit`.
    pub(super) fn literal(unit: &Unit) -> Self {
        match unit.to_si(0.0) {
            0.0 if unit.is_ambiguous() => Self::either(None),
            0.0 => Self::default(),
            zero => Self { count: 1.0, open: vec![(Open::Degrees(zero), 1.0)], scaled: 0 },
        }
    }

    /// The same, with its own slot for a `K`.
    pub(super) fn at(&self, slot: usize) -> Self {
        match self.open[..] {
            [(Open::Kelvins(None), 1.0)] if self.count == 0.0 => Self::either(Some(slot)),
            _ => self.clone(),
        }
    }

    /// The zero of its scale, if it is a number of degrees and no more.
    pub(super) fn degrees_alone(&self) -> Option<f64> {
        match self.open[..] {
            [(Open::Degrees(zero), 1.0)] if self.count == 1.0 && self.scaled == 0 => Some(zero),
            _ => None,
        }
    }

    pub(super) fn is_difference(&self) -> bool {
        is_zero(self.count) && self.scaled == 0 && !self.has_kelvins()
    }

    pub(super) fn is_kelvins_alone(&self) -> bool {
        let is_kelvins = |(open, _): &(Open, f64)| matches!(open, Open::Kelvins(_));
        self.count == 0.0 && self.has_kelvins() && self.open.iter().all(is_kelvins)
    }

    pub(super) fn is_several(&self) -> bool {
        self.count > 1.5
    }

    fn has_kelvins(&self) -> bool {
        self.open.iter().any(|(open, _)| matches!(open, Open::Kelvins(_)))
    }

    /// Of several values that must agree, the least open one decides what they are.
    pub(super) fn openness(&self) -> (bool, usize) {
        (self.open.iter().any(|(open, _)| matches!(open, Open::Degrees(_))), self.open.len())
    }

    pub(super) fn plus(mut self, other: &Self, factor: f64) -> Self {
        self.count += factor * other.count;
        self.open.extend(other.open.iter().map(|&(open, own)| (open, own * factor)));
        self.scaled += other.scaled;
        self
    }

    /// Times a plain number that is no constant.
    pub(super) fn scaled(&self) -> Self {
        match self {
            _ if self.is_difference() => Self::default(),
            _ if self.has_kelvins() => Self::either(None),
            _ => Self { scaled: self.scaled.max(1), ..Self::default() },
        }
    }

    /// `None` if no reading of the open terms makes the two agree.
    pub(super) fn agree(&self, expected: &Self) -> Option<Agreement> {
        let excess = self.clone().plus(expected, -1.0);
        if excess.scaled > 0 || excess.open.len() > MOST_OPEN {
            let is_one_too_many = excess.scaled == 1 && is_zero(excess.count);
            return (!is_one_too_many || excess.has_kelvins()).then(Agreement::default);
        }
        let mut readings: Vec<_> =
            (0..1 << excess.open.len()).filter_map(|turned| excess.reading(turned)).collect();
        let fewest = readings.iter().map(|reading| reading.differences).min()?;
        let has_others = readings.iter().any(|reading| reading.differences > fewest);
        readings.retain(|reading| reading.differences == fewest);
        let correction = readings[0].correction;
        if has_others && readings.iter().all(|reading| reading.turned != 0 && fewest == 0) {
            return Some(Agreement { is_doubtful: true, ..Agreement::default() });
        }
        let slots = excess.open.iter().enumerate().filter_map(|(index, (open, _))| {
            let Open::Kelvins(Some(slot)) = *open else { return None };
            match readings.iter().filter(|reading| reading.turned >> index & 1 == 1).count() {
                0 => Some((slot, Dimension::TemperatureDifference)),
                all if all == readings.len() => Some((slot, Dimension::Temperature)),
                _ => None,
            }
        });
        let is_clear = readings.iter().all(|reading| is_zero(reading.correction - correction));
        is_clear.then(|| Agreement { correction, shown: slots.collect(), is_doubtful: false })
    }

    /// If no temperature is left once the open terms with these bits are read the other way.
    fn reading(&self, turned: u32) -> Option<Reading> {
        let (mut count, mut reading) = (self.count, Reading { turned, ..Reading::default() });
        for (_, &(open, factor)) in (0..).zip(&self.open).filter(|(bit, _)| turned >> bit & 1 == 1)
        {
            if let Open::Degrees(zero) = open {
                (count, reading.correction) = (count - factor, reading.correction - factor * zero);
                reading.differences += 1;
            } else {
                count += factor;
            }
        }
        is_zero(count).then_some(reading)
    }

    /// Why it does not [`agree`](Self::agree).
    pub(super) fn mismatch(&self, expected: &Self) -> Fault {
        let name = |terms: &Self| match terms.count {
            _ if terms.scaled > 0 => "a multiple of a temperature",
            count if is_zero(count) => "a difference of temperatures",
            count if is_zero(count - 1.0) => "a temperature",
            count if is_zero(count.fract()) => "a sum of temperatures",
            _ => "a multiple of a temperature",
        };
        Fault::new(
            format!("expected {}, found {}", name(expected), name(self)),
            "a value in °C or °F is a temperature. Write a difference as `5 K`, and declare one with `unit: K` or `unit: Δ°C`",
        )
    }
}

#[derive(Default)]
struct Reading {
    turned: u32,
    /// How many numbers of degrees it takes for differences.
    differences: usize,
    correction: f64,
}
