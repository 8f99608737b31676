//! Takt's commands.
