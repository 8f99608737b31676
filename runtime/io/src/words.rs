//! Points' values as a device has them.

use takt_config::io_map::Point;

/// One point's raw value.
pub(crate) type Words = Vec<u16>;

pub(crate) fn words_of(value: u32) -> Words {
    vec![(value >> 16) as u16, value as u16]
}

pub(crate) fn safe_words(outputs: &[Point]) -> Vec<Words> {
    // A map is refused if a safe value does not fit.
    outputs.iter().filter_map(|point| point.encoding.encode(point.safe.get())).collect()
}

/// What a device's outputs should be.
pub(crate) struct Demand<'a> {
    pub(crate) words: &'a [Words],
    pub(crate) safe: &'a [Words],
    /// Asked before each write: an abort may have come during the one before.
    pub(crate) is_aborted: &'a mut (dyn FnMut() -> bool + Send),
}

impl Demand<'_> {
    pub(crate) fn now(&mut self) -> &[Words] {
        if (self.is_aborted)() { self.safe } else { self.words }
    }
}
