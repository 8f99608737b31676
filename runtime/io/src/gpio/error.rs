//! Why a chip or one of its lines cannot be used.

use std::io;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use takt_config::io_map::Location;

/// How long a chip may take. Longer than a PWM channel waits for its permissions.
pub(super) const PATIENCE: Duration = Duration::from_secs(5);

#[derive(Debug, Clone, thiserror::Error)]
pub(crate) enum GpioError {
    #[error(transparent)]
    NoChip(#[from] ChipError),
    #[error("{action} {location} for {point}: {cause}")]
    Line { action: &'static str, location: Location, point: String, cause: Arc<LineError> },
    #[error("cannot start a thread: {0}")]
    NoThread(Arc<io::Error>),
    #[error("the chip has not answered within {PATIENCE:?}")]
    Hangs,
}

#[derive(Debug, Clone, thiserror::Error)]
pub(crate) enum ChipError {
    #[error(
        "this host is not a Raspberry Pi that `rpi-gpio` knows; `driver: gpio` works on any Linux board"
    )]
    NotAPi,
    #[error("no permission for {0}: add the user to the group `gpio`")]
    NoPermission(String),
    #[error("cannot open the GPIO registers: {0}")]
    Registers(Arc<dyn std::error::Error + Send + Sync>),
    #[error("there is no GPIO chip `{wanted}`; this host has {}", listed(present))]
    Unknown { wanted: String, present: Vec<String> },
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum LineError {
    #[error(transparent)]
    Chip(#[from] ChipError),
    #[error("no such line: the chip has {count}, {}", among(names))]
    Unknown { count: u32, names: Vec<String> },
    #[error("the line is held by `{0}`")]
    Held(String),
    #[error("it is not a pin")]
    NotAPin,
    #[error("with no `pwm_channel` the pulses would end with this command")]
    PulsesWouldEnd,
    #[error(
        "the header has no PWM chip: is the `pwm` overlay loaded? This host has {}",
        listed(present)
    )]
    NoPwmChip { present: Vec<String> },
    #[error("cannot write {value} to {}: {cause}{}", path.display(), udev_hint(cause))]
    PwmFile { value: u64, path: PathBuf, cause: io::Error },
    /// From the kernel, or from the library that speaks to it.
    #[error(transparent)]
    System(Box<dyn std::error::Error + Send + Sync>),
}

fn listed(names: &[String]) -> String {
    if names.is_empty() { "none".into() } else { names.join(", ") }
}

fn among(names: &[String]) -> String {
    if names.is_empty() { "none named".into() } else { format!("among them {}", listed(names)) }
}

fn udev_hint(cause: &io::Error) -> &'static str {
    match cause.kind() {
        io::ErrorKind::PermissionDenied => "; Takt's udev rule opens it to the group `gpio`",
        _ => "",
    }
}
