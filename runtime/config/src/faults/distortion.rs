//! A fault's `sensors`: how inputs read wrongly.

use std::time::Duration;

use takt_core::{Blueprint, Field, Kind, OwnedValue};

use crate::reader::Item;

crate::keys! {
    pub(super) DISTORTION {
        /// It shows this value
        sticks: Scalar,
        /// It keeps the value that it had
        freezes: Flag,
        /// It shows what was true so long ago
        lags: Time(Duration::from_millis(1), Duration::from_secs(60)),
        /// It shows this share of the truth
        reads: Scalar,
        /// Its gain moves by this share in each hour
        drifts: Scalar,
    }
}

/// How a sensor departs from the truth.
#[derive(Debug, Clone, Copy, PartialEq)]
#[expect(clippy::large_enum_variant, reason = "a machine has only a few")]
pub enum Distortion {
    /// It shows this value.
    Sticks(OwnedValue),
    /// It keeps the value that it had.
    Freezes,
    /// It shows what was true so long ago.
    Lags(Duration),
    /// It shows this share of the truth.
    Reads(f64),
    /// Its gain moves by this share in each hour.
    Drifts(f64),
    /// It chatters after each change.
    Bounces,
    /// It shows a change only once that has lasted so long.
    Hesitates(Duration),
}

impl Distortion {
    pub(super) fn read_all(item: Item<'_>, blueprint: &Blueprint) -> Vec<(usize, Self)> {
        let section = item.section();
        let inputs = blueprint.inputs.iter().enumerate();
        let given = inputs.filter_map(|(index, input)| {
            Some((index, Self::read(section.declared(&input.name)?, input)?))
        });
        given.collect()
    }

    fn read(item: Item<'_>, input: &Field) -> Option<Self> {
        let section = item.section();
        let share = |item: Item<'_>| match input.kind {
            Kind::Quantity(_) => item.number(),
            _ => item.fail(format!("`{}` is not a measurement", input.name)),
        };
        let freezes = |item: Item<'_>| match item.flag()? {
            true => Some(Self::Freezes),
            false => item.fail("expected true"),
        };
        let ways = [
            section.get(DISTORTION.sticks).map(|at| at.value(input).map(Self::Sticks)),
            section.get(DISTORTION.freezes).map(freezes),
            section.get(DISTORTION.lags).map(|_| section.read(DISTORTION.lags).map(Self::Lags)),
            section.get(DISTORTION.reads).map(|gain| share(gain).map(Self::Reads)),
            section.get(DISTORTION.drifts).map(|rate| share(rate).map(Self::Drifts)),
        ];
        match ways.into_iter().flatten().collect::<Vec<_>>()[..] {
            [way] => way,
            _ => section.lacks("expected one of sticks, freezes, lags, reads and drifts"),
        }
    }
}
