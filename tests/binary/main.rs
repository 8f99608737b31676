//! The `takt` binary, end to end.

mod audit;
mod bad_wire;
mod commands;
mod crashes;
mod daemon;
mod disk;
mod feeds;
mod field;
mod files;
mod ladder;
mod listeners;
mod manual;
mod maps;
mod migration;
mod recordings;
mod reload;
mod rig;
mod site;
mod starting;
mod structured_text;
mod tutorials;
mod watch;
mod wear;
mod web;
