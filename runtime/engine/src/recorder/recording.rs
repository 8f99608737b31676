//! A recording's file: a line that names the format, a checksum, CBOR that says what the entries
//! mean, and the entries.

use std::io::Read;
use std::time::Duration;

use serde::{Deserialize, Serialize};
use takt_core::{Field, Kind, Label, OwnedValue};

use crate::controller::Controller;

const MAGIC: &str = "takt-recording ";
const VERSION: u8 = b'1';
const LARGEST_FILE: u64 = 64 << 20;
const CHECKSUM: crc::Crc<u32> = crc::Crc::<u32>::new(&crc::CRC_32_ISO_HDLC);

/// Why a recording cannot be read or run.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum RecordingError {
    /// The file cannot be read.
    #[error("{0}")]
    Io(#[from] std::io::Error),
    /// It is some other file.
    #[error("it is not a Takt recording, or larger than the limit of 64 MiB")]
    NotARecording,
    /// A later Takt wrote it.
    #[error("it is in a newer format than this Takt reads")]
    Newer,
    /// It is cut short or corrupted.
    #[error("it is damaged or cut short")]
    Damaged,
    /// The program is no longer what it was.
    #[error("it cannot be run through this program: {0}")]
    Mismatch(String),
}

impl From<postcard::Error> for RecordingError {
    fn from(_: postcard::Error) -> Self {
        Self::Damaged
    }
}

/// A signal or a value, as it was declared then.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Declared {
    /// Its name.
    pub name: String,
    /// The unit to show it in.
    pub unit: String,
    /// Whether it is a bool.
    pub is_bool: bool,
    /// Whether it is a count or another integer.
    #[serde(default)]
    pub is_integer: bool,
    /// Whether it is text.
    #[serde(default)]
    pub is_text: bool,
}

/// A stretch of one machine's scans. It can be read without the program that made it.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Recording {
    /// The machine's name.
    pub machine: String,
    /// Its program's name.
    pub program: String,
    /// Its machine file, where that was.
    pub machine_file: String,
    /// Why it was written.
    pub cause: String,
    /// When, in RFC 3339.
    pub time: String,
    pub(super) inputs: Vec<Declared>,
    pub(super) outputs: Vec<Declared>,
    pub(super) machine_data: Vec<Declared>,
    pub(super) setpoints: Vec<Declared>,
    pub(super) steps: Vec<(u16, String)>,
    pub(super) alarms: Vec<(u16, String)>,
    pub(super) lost_after: Vec<Option<Duration>>,
    pub(super) dispensable: Vec<usize>,
    pub(super) safe: Vec<OwnedValue>,
    pub(super) overruns_to_fault: u32,
    #[serde(default)]
    pub(super) acting_timeout: Option<Duration>,
    /// Its last scan hung or panicked.
    #[serde(default)]
    pub(super) failed: bool,
    #[serde(skip)]
    pub(super) entries: Vec<u8>,
}

impl Recording {
    /// What recordings' file names end in.
    pub const EXTENSION: &str = "rec";

    pub(super) fn blank(machine: &str, controller: &Controller) -> Self {
        let (blueprint, supervision) =
            (controller.context().setup.blueprint(), &controller.supervision);
        let declare = |field: &Field| Declared {
            name: field.name.clone(),
            unit: field.unit.symbol().into(),
            is_bool: field.kind == Kind::Bool,
            is_integer: matches!(field.kind, Kind::Count | Kind::Integer(_)),
            is_text: matches!(field.kind, Kind::Text(_)),
        };
        let declared = |fields: &[Field]| fields.iter().map(declare).collect();
        let named = |label: &Label| (label.number, label.name.clone());
        Self {
            machine: machine.into(),
            program: blueprint.name.clone(),
            machine_file: String::new(),
            cause: String::new(),
            time: String::new(),
            inputs: declared(&blueprint.inputs),
            outputs: declared(&blueprint.outputs),
            machine_data: declared(&blueprint.machine),
            setpoints: declared(&blueprint.setpoints),
            steps: blueprint.steps.iter().map(named).collect(),
            alarms: blueprint.alarms.iter().map(|it| named(&it.label)).collect(),
            lost_after: supervision.lost_after.clone(),
            dispensable: supervision.dispensable.clone(),
            safe: (0..supervision.safe.len()).map(|index| supervision.safe.owned(index)).collect(),
            overruns_to_fault: supervision.overruns_to_fault,
            acting_timeout: supervision.acting_timeout,
            failed: false,
            entries: Vec::new(),
        }
    }

    /// A file that lacks `failed` may end in a scan that was merely under way. Its cause tells.
    pub(super) fn ends_in_failed_scan(&self) -> bool {
        self.failed || matches!(self.cause.as_str(), "watchdog" | "panic")
    }

    /// The file's bytes.
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut body = Vec::new();
        // Plain data into memory cannot fail.
        let _ = ciborium::into_writer(self, &mut body);
        body.extend(&self.entries);
        [MAGIC.as_bytes(), &[VERSION, b'\n'], &CHECKSUM.checksum(&body).to_le_bytes(), &body]
            .concat()
    }

    /// Reads a file's bytes from `source`, up to the limit of its size.
    pub fn read(source: impl Read) -> Result<Self, RecordingError> {
        let mut bytes = Vec::new();
        if source.take(LARGEST_FILE + 1).read_to_end(&mut bytes)? as u64 > LARGEST_FILE {
            return Err(RecordingError::NotARecording);
        }
        Self::from_bytes(&bytes)
    }

    /// Reads a file's bytes.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, RecordingError> {
        let mut body =
            match bytes.strip_prefix(MAGIC.as_bytes()).ok_or(RecordingError::NotARecording)? {
                &[VERSION, b'\n', a, b, c, d, ref body @ ..]
                    if CHECKSUM.checksum(body).to_le_bytes() == [a, b, c, d] =>
                {
                    body
                }
                [] | [VERSION] | [VERSION, b'\n', ..] => return Err(RecordingError::Damaged),
                _ => return Err(RecordingError::Newer),
            };
        let recording: Self =
            ciborium::from_reader(&mut body).map_err(|_| RecordingError::Damaged)?;
        if recording.lost_after.len() < recording.inputs.len()
            || recording.safe.len() != recording.outputs.len()
        {
            return Err(RecordingError::Damaged);
        }
        Ok(Self { entries: body.to_vec(), ..recording })
    }
}
