//! The `recorder` section.

use std::time::Duration;

use crate::reader::Section;

crate::keys! {
    pub(crate) RECORDER {
        /// How much a recording holds
        length: Time(Duration::from_secs(1), Duration::from_secs(3600)),
        /// Also writes one for each NOK part
        on_nok: Flag,
        /// Recordings that are kept
        files: Whole<u16>(1, 10_000),
    }
}

/// What the flight recorder keeps.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct RecorderSettings {
    /// How far back a recording reaches, at least.
    pub length: Duration,
    /// A NOK part writes one too.
    pub on_nok: bool,
    /// How many files are kept, for each machine and kind of cause.
    pub files: usize,
}

impl Default for RecorderSettings {
    fn default() -> Self {
        Self { length: Duration::from_secs(60), on_nok: false, files: 20 }
    }
}

impl RecorderSettings {
    pub(crate) fn read(section: &Section<'_>) -> Self {
        let default = Self::default();
        Self {
            length: section.read(RECORDER.length).unwrap_or(default.length),
            on_nok: section.read(RECORDER.on_nok).unwrap_or(default.on_nok),
            files: section.read(RECORDER.files).map_or(default.files, usize::from),
        }
    }
}
