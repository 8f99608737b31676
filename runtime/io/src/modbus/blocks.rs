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
    /// By address.
    members: Vec<Member>,
}

#[derive(Debug, Clone)]
struct Member {
    /// Its index among the points that the block was made from.
    point: usize,
    /// Its words among the block's.
    span: RangeInclusive<usize>,
    mask: u16,
}

impl Block {
    pub(crate) fn points(&self) -> impl Iterator<Item = usize> {
        self.members.iter().map(|member| member.point)
    }

    /// Each point's words, from the block's.
    pub(crate) fn split(&self, words: &[u16]) -> impl Iterator<Item = (usize, Words)> {
        self.members.iter().map(|member| (member.point, words[member.span.clone()].to_vec()))
    }

    /// The block's words, from each point's own. Bits that no point takes are 0.
    pub(crate) fn compose(&self, encoded: &[Words]) -> Words {
        let mut words = vec![0; self.count.into()];
        for Member { point, span, .. } in &self.members {
            words[span.clone()]
                .iter_mut()
                .zip(&encoded[*point])
                .for_each(|(word, own)| *word |= own);
        }
        words
    }

    /// Two blocks that share its points, unless they all lie in one place.
    pub(super) fn halves(&self) -> Option<[Self; 2]> {
        let mut end = 0;
        let cuts = self.members.iter().enumerate().filter_map(|(position, member)| {
            let is_clear = position > 0 && *member.span.start() > end;
            end = end.max(*member.span.end());
            is_clear.then_some(position)
        });
        let cut = cuts.min_by_key(|position| position.abs_diff(self.members.len() / 2))?;
        let (low, high) = self.members.split_at(cut);
        Some([low, high].map(|members| self.part(members)))
    }

    fn part(&self, members: &[Member]) -> Self {
        let first = *members[0].span.start();
        let shifted = |member: &Member| Member {
            span: member.span.start() - first..=member.span.end() - first,
            ..*member
        };
        let members: Vec<_> = members.iter().map(shifted).collect();
        Self {
            start: self.start + first as u16,
            count: members.iter().map(|member| *member.span.end() as u16 + 1).max().unwrap_or(0),
            mask: members.iter().fold(0, |mask, member| mask | member.mask),
            members,
            ..*self
        }
    }

    pub(crate) fn describe(&self, points: &[Point]) -> String {
        let names: Vec<_> = self.points().map(|index| points[index].name.as_str()).collect();
        let first = self.points().next().map(|index| points[index].location.to_string());
        format!("{}, count {}, for {}", first.unwrap_or_default(), self.count, names.join(", "))
    }
}

/// Bridges no more than the device's `max_gap`. The fastest points come first.
///
/// Of those, flags come before what they may announce, which then needs no second read. But an
/// immediate input comes last, just before the scan.
pub(crate) fn reads(device: &Modbus, points: &[Point]) -> Vec<Block> {
    let mut order: Vec<_> = (0..points.len()).collect();
    order.sort_by_key(|&index| (points[index].poll, place(&points[index])));
    let may_join = |block: &Block, point: &Point| block.interval == Some(point.poll);
    let mut blocks =
        merge(points, order, (device.max_block, device.max_gap), |it| Some(it.poll), may_join);
    blocks.sort_by_key(|block| {
        let has =
            |property: fn(&Point) -> bool| block.points().any(|index| property(&points[index]));
        (has(|point| point.is_immediate), block.interval, !has(|point| point.is_discrete))
    });
    blocks
}

/// A setpoint arrives before the command that starts a move: first come registers of quantities,
/// then those of whole numbers, then control words made of bits, and then coils.
/// A point that is rewritten often shares no request with one that is not, to spare EEPROMs.
pub(crate) fn writes(device: &Modbus, points: &[Point]) -> Vec<Block> {
    let mut order: Vec<_> = (0..points.len()).collect();
    order.sort_by_key(|&index| place(&points[index]));
    let may_join = |block: &Block, point: &Point| {
        let has_bits = block.mask != u16::MAX || point.encoding.mask() != u16::MAX;
        let beats =
            point.heartbeat.is_some() || block.points().any(|it| points[it].heartbeat.is_some());
        let is_alike = block.points().all(|it| points[it].rewrite == point.rewrite);
        let same_word = place(point) == Some((block.table, block.start + (block.count - 1)));
        same_word
            || (block.interval == point.refresh
                && is_alike
                && !beats
                && !(device.mask_write && has_bits))
    };
    let max_block = if device.writes == Writes::Multiple { device.max_block } else { 1 };
    let mut blocks = merge(points, order, (max_block, 0), |it| it.refresh, may_join);
    blocks.sort_by_key(|block| {
        let rank = |index: usize| (points[index].encoding.is_bool(), points[index].is_discrete);
        (block.table, block.points().map(rank).max())
    });
    blocks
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
        let Some((table, (first, last))) =
            point.registers().map(|(table, addresses)| (table, addresses.into_inner()))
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
        block.members.push(Member {
            point: index,
            span: usize::from(first - block.start)..=usize::from(last - block.start),
            mask: point.encoding.mask(),
        });
        blocks.push(block);
    }
    blocks
}
