//! A program's variables that have IEC 61131-3 addresses, as one scan left them.

use std::ops::Range;
use std::sync::Arc;

use takt_core::Blueprint;

/// More than all of OpenPLC's addresses hold.
const MOST_BYTES: usize = 64 << 10;

/// A copy of their bytes.
#[derive(Debug, Clone)]
pub struct Located {
    /// Where each lies among the program's variables, in order, and where its copy starts.
    places: Arc<[(Range<usize>, usize)]>,
    bytes: Box<[u8]>,
}

impl Located {
    pub(crate) fn new(blueprint: &Blueprint) -> Self {
        let located = blueprint.variables.iter().filter(|variable| variable.address.is_some());
        let mut ranges: Vec<_> =
            located.map(|it| it.offset..it.offset + it.data_type.size()).collect();
        ranges.sort_by_key(|range| (range.start, range.end));
        let (mut places, mut size) = (Vec::<(Range<usize>, usize)>::new(), 0);
        for range in ranges {
            if size + range.len() > MOST_BYTES {
                continue;
            }
            match places.last_mut().filter(|(last, _)| last.end >= range.start) {
                Some((last, _)) => last.end = last.end.max(range.end),
                None => places.push((range, size)),
            }
            size = places.last().map_or(0, |(last, start)| start + last.len());
        }
        Self { places: places.into(), bytes: vec![0; size].into() }
    }

    pub(crate) fn update(&mut self, variables: &[u8]) {
        for (range, start) in self.places.iter() {
            if let Some(bytes) = variables.get(range.clone()) {
                self.bytes[*start..][..bytes.len()].copy_from_slice(bytes);
            }
        }
    }

    /// The bytes of a [variable](takt_core::runtime::WatchedVariable) that has an address.
    pub fn get(&self, offset: usize, size: usize) -> Option<&[u8]> {
        let (range, start) =
            self.places.get(self.places.partition_point(|(range, _)| range.end <= offset))?;
        let within = offset.checked_sub(range.start).filter(|_| offset + size <= range.end)?;
        Some(&self.bytes[start + within..][..size])
    }
}
