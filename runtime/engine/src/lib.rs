//! Takt's scan.
//!
//! A [`Controller`] is one scan as a pure function. A [`Machine`] runs it on a thread, against
//! drivers behind an [`Image`].

mod clock;
mod controller;
mod debounce;
mod force;
mod image;
mod jog;
mod link_faults;
mod located;
mod machine;
mod queue;
mod realtime;
pub mod recorder;
mod scan;
mod status;
mod timing;
mod watch;

pub use clock::Clock;
pub use controller::{Controller, RaisedAlarms, Tick};
pub use debounce::Debouncer;
pub use force::{Force, LONGEST_FORCE, MOST_FORCES};
pub use image::{
    Announcements, Bell, Commanded, DevicePort, Image, InputPort, OutputPort, SafeSwitch,
    SampleTimes,
};
pub use jog::JOG_LEASE;
pub use link_faults::LinkFaults;
pub use located::Located;
pub use machine::{EventFeed, Machine, StartError};
pub use queue::{Intent, Ticket};
pub use realtime::{Realtime, monotonic, raise_priority, realtime_refusals};
pub use status::Status;
pub use takt_core::runtime::{Schedule, Supervision};
pub use timing::{Percentiles, Timing, measure_wake};
pub use watch::{MOST_WATCHED_BYTES, Watched};
