//! Points gathered into as few requests as possible.

use takt_config::io_map::{Device, Point, Table};

/// Adjacent addresses of one table, which one request reads or writes.
#[derive(Debug, Clone)]
pub(crate) struct Block {
    pub(crate) table: Table,
    pub(crate) start: u16,
    pub(crate) count: u16,
    /// Indices into the points that the block was made from.
    pub(crate) points: Vec<usize>,
}

impl Block {
    /// Where a point's words are among the block's.
    pub(crate) fn span(&self, point: &Point) -> std::ops::RangeInclusive<usize> {
        usize::from(point.address - self.start)..=usize::from(point.addresses().end() - self.start)
    }

    /// The block's words, from each point's own. Bits that no point takes are 0.
    pub(crate) fn compose(&self, points: &[Point], encoded: &[Vec<u16>]) -> Vec<u16> {
        let mut words = vec![0; self.count.into()];
        for &index in &self.points {
            let shared = words[self.span(&points[index])].iter_mut();
            shared.zip(&encoded[index]).for_each(|(word, own)| *word |= own);
        }
        words
    }

    pub(crate) fn describe(&self, points: &[Point]) -> String {
        let names: Vec<_> = self.points.iter().map(|&index| points[index].name.as_str()).collect();
        let first = self.points.first().map(|&index| points[index].location()).unwrap_or_default();
        format!("{first}, count {}, for {}", self.count, names.join(", "))
    }
}

/// Bridges no more than the device's `max_gap`.
pub(crate) fn reads(device: &Device, points: &[Point]) -> Vec<Block> {
    merge(points, device.max_block, device.max_gap)
}

/// Registers come before coils, so that a setpoint arrives before the bit that starts a move.
pub(crate) fn writes(device: &Device) -> Vec<Block> {
    merge(&device.outputs, if device.single_writes { 1 } else { device.max_block }, 0)
}

/// Never splits a value.
fn merge(points: &[Point], max_block: u16, max_gap: u16) -> Vec<Block> {
    let mut order: Vec<usize> = (0..points.len()).collect();
    order.sort_by_key(|&index| (points[index].table, points[index].address));
    let mut blocks: Vec<Block> = Vec::new();
    for index in order {
        let (table, first, last) =
            (points[index].table, points[index].address, *points[index].addresses().end());
        // The limits of a write, which are the lower ones.
        let most = if table.is_bits() { 1968 } else { 123 }.min(max_block);
        match blocks.last_mut() {
            Some(block)
                if block.table == table
                    && first - block.start <= block.count + max_gap
                    && last - block.start < most =>
            {
                block.count = block.count.max(last - block.start + 1);
                block.points.push(index);
            }
            _ => blocks.push(Block {
                table,
                start: first,
                count: last - first + 1,
                points: vec![index],
            }),
        }
    }
    blocks
}
