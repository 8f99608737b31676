//! Parts: their verdicts, records and whereabouts, and what is in doubt.

mod doubt;
mod exits;
mod proving;
mod record;
mod repeats;
mod stations;
mod verdict;

pub(crate) use doubt::Unaccounted;
pub use doubt::{Doubt, DoubtCause, Doubts, Serials};
pub(crate) use exits::{Clearance, Exits};
pub(crate) use proving::{Chain, Proving};
pub use record::{MasterCheck, PartRecord};
pub(crate) use repeats::{NO_ACCIDENT, Repeats};
pub use stations::{Part, Route};
pub(crate) use stations::{Progress, SavedStations, Stations};
pub use verdict::{Counts, Fate, Verdict};
