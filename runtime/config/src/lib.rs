//! Takt's files as validated, typed values.
//!
//! Every loader reads a whole file, and reports all that is wrong with it at once, each fault with
//! its file, line and cause.

mod calendar;
mod diagnostic;
pub mod faults;
mod files;
mod http;
pub mod io_map;
mod journal;
pub mod keys;
mod machine;
mod modbus_server;
mod programs;
pub mod reader;
mod recorder;
pub mod scenario;
mod sheet;
mod site;
pub mod values;
mod yaml;

pub use calendar::{Calendar, Shift, UnknownTimeZone};
pub use diagnostic::{Diagnostic, Diagnostics, Place, suggest};
pub use files::{Files, decode, is_yaml};
pub use http::{HttpSettings, TlsFiles};
pub use journal::{FeedSettings, JournalSettings, MqttSettings, MqttVersion};
pub use machine::{MachineFile, ScanSettings};
pub use modbus_server::{Layout, ModbusSettings};
pub use programs::{IecDialect, IecProgram, IecRequest, MappedPoint, OutsidePragma, ProgramSource};
pub use recorder::RecorderSettings;
pub use site::{MACHINE_KEYS, SITE_KEYS, Site};
