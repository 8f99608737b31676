//! Points gathered into as few requests as possible.

use std::ops::RangeInclusive;
use std::time::Duration;

use takt_config::io_map::{Modbus, Point, Table, Writes};

use crate::words::Words;

/// Adjacent addresses of one table, which one request reads or writes.
#[derive(Debug, Clone)]
pub(crate) struct Block {
    pub(crate) table: Table,
    pub(crate) start: u16,
    pub(crate) count: u16,
    /// The bits that its points take, in a block of one word.
    pub(crate) mask: u16,
    /// The time between its reads, or between writes of the same value.
    pub(crate) interval: Option<Duration>,
    /// Indices into the points that it was made from, each with its words among the block's.
    members: Vec<(usize, RangeInclusive<usize>)>,
}

impl Block {
    pub(crate) fn points(&self) -> impl Iterator<Item = usize> {
        self.members.iter().map(|it| it.0)
    }

    /// Each point's words, from the block's.
    pub(crate) fn split(&self, words: &[u16]) -> impl Iterator<Item = (usize, Words)> {
        self.members.iter().map(|(index, span)| (*index, words[span.clone()].to_vec()))
    }

    /// The block's words, from each point's own. Bits that no point takes are 0.
    pub(crate) fn compose(&self, encoded: &[Words]) -> Words {
        let mut words = vec![0; self.count.into()];
        for (index, span) in &self.members {
            words[span.clone()]
                .iter_mut()
                .zip(&encoded[*index])
                .for_each(|(word, own)| *word |= own);
        }
        words
    }

    pub(crate) fn describe(&self, points: &[Point]) -> String {
        let names: Vec<_> = self.points().map(|index| points[index].name.as_str()).collect();
        let first = self.points().next().map(|index| points[index].location.to_string());
        format!("{}, count {}, for {}", first.unwrap_or_default(), self.count, names.join(", "))
    }
}

/// Bridges no more than the device's `max_gap`. The fastest points come first.
pub(crate) fn reads(device: &Modbus, points: &[Point]) -> Vec<Block> {
    let mut order: Vec<_> = (0..points.len()).collect();
    order.sort_by_key(|&index| (points[index].poll, place(&points[index])));
    let may_join = |block: &Block, point: &Point| block.interval == Some(point.poll);
    merge(points, order, (device.max_block, device.max_gap), |it| Some(it.poll), may_join)
}

/// Registers come before coils, so that a setpoint arrives before the bit that starts a move.
/// A point that is rewritten often shares no request with one that is not, to spare EEPROMs.
pub(crate) fn writes(device: &Modbus, points: &[Point]) -> Vec<Block> {
    let mut order: Vec<_> = (0..points.len()).collect();
    order.sort_by_key(|&index| place(&points[index]));
    let may_join = |block: &Block, point: &Point| {
        let has_bits = block.mask != u16::MAX || point.encoding.mask() != u16::MAX;
        let beats =
            point.heartbeat.is_some() || block.points().any(|it| points[it].heartbeat.is_some());
        let same_word = place(point) == Some((block.table, block.start + (block.count - 1)));
        same_word || (block.interval == point.refresh && !beats && !(device.mask_write && has_bits))
    };
    let max_block = if device.writes == Writes::Multiple { device.max_block } else { 1 };
    merge(points, order, (max_block, 0), |it| it.refresh, may_join)
}

fn place(point: &Point) -> Option<(Table, u16)> {
    point.registers().map(|(table, addresses)| (table, *addresses.start()))
}

/// Never splits a value.
fn merge(
    points: &[Point],
    order: Vec<usize>,
    (max_block, max_gap): (u16, u16),
    interval: impl Fn(&Point) -> Option<Duration>,
    may_join: impl Fn(&Block, &Point) -> bool,
) -> Vec<Block> {
    let mut blocks: Vec<Block> = Vec::new();
    for index in order {
        let point = &points[index];
        let Some((table, (first, last))) = point.registers().map(|it| (it.0, it.1.into_inner()))
        else {
            continue;
        };
        // The limits of a write, which are the lower ones.
        let most = if table.is_bits() { 1968 } else { 123 }.min(max_block);
        let joins = |block: &Block| {
            block.table == table
                && may_join(block, point)
                && first - block.start <= block.count + max_gap
                && last - block.start < most
        };
        let mut block = blocks.pop_if(|it| joins(it)).unwrap_or(Block {
            table,
            start: first,
            count: 0,
            mask: 0,
            interval: None,
            members: Vec::new(),
        });
        block.count = block.count.max(last - block.start + 1);
        block.mask |= point.encoding.mask();
        block.interval = block.interval.into_iter().chain(interval(point)).min();
        block
            .members
            .push((index, usize::from(first - block.start)..=usize::from(last - block.start)));
        blocks.push(block);
    }
    blocks
}
