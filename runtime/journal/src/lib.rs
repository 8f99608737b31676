//! Takt's store of part records and events, and the feeds that follow it.
//!
//! SQLite is the record. Each transaction is synced before the scan is told of it, and holds a
//! part together with its count. The JSON Lines feeds are copies, and catch up from the store.
//! A [`Reader`] gives records, events, exports and [reports](report) beside a running daemon.

pub mod backup;
mod describe;
mod drift;
mod entry;
mod error;
mod export;
mod fate;
mod feed;
mod journal;
mod logbook;
mod monitor;
mod mqtt;
mod notices;
pub mod pem;
mod period;
mod progress;
mod query;
mod reading;
mod record;
mod recover;
pub mod report;
mod restore;
mod retained;
mod retention;
pub mod sheet;
mod shifts;
mod source;
mod state_folder;
mod state_interval;
mod store;
mod stored_value;
mod timeline;
mod wall_clock;
mod write_ahead_log;
mod writer;

pub use error::Error;
pub use export::Format;
pub use fate::PartFate;
pub use jiff::Timestamp;
pub use journal::Journal;
pub use monitor::{FeedStatus, Feeds};
pub use mqtt::check_mqtt_files;
pub use notices::Notices;
pub use period::{Moment, NoMoment, Period, local_time};
pub use query::{Filter, Reader};
pub use reading::Reading;
pub use record::Record;
pub use restore::Restored;
pub use shifts::{Timetable, WorkedShift};
pub use source::JournalledMachine;
pub use wall_clock::is_synced as clock_is_synced;
pub use writer::{Changeovers, Writer};

#[cfg(test)]
mod tests;
