//! Takt's store of part records and events, and the feeds that follow it.
