//! A fault's `sensors`: how inputs read wrongly.

use std::time::Duration;

use takt_core::{Blueprint, Field, Kind};

use crate::reader::Item;

/// How a sensor departs from the truth.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Distortion {
    /// It shows this SI value.
    Sticks(f64),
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
            Some((index, Self::read(section.get(&input.name)?, input)?))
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
        let lags = Duration::from_millis(1)..=Duration::from_secs(60);
        let ways = [
            section.get("sticks").map(|at| at.parse(|text| input.parse(text)).map(Self::Sticks)),
            section.get("freezes").map(freezes),
            section.get("lags").map(|time| time.duration(lags).map(Self::Lags)),
            section.get("reads").map(|gain| share(gain).map(Self::Reads)),
            section.get("drifts").map(|rate| share(rate).map(Self::Drifts)),
        ];
        match ways.into_iter().flatten().collect::<Vec<_>>()[..] {
            [way] => way,
            _ => section.lacks("expected one of sticks, freezes, lags, reads and drifts"),
        }
    }
}
