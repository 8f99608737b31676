//! IEC 61131-3 programs, from their files to a Takt machine.
//!
//! Every language becomes the one tree of [`syntax`], which is compiled for the VM.

pub mod commands;
pub mod compiled;
mod compiler;
pub mod diagnostic;
mod diagram;
pub mod drawing;
mod import;
mod lexer;
pub mod limits;
mod load;
mod lower;
pub mod machine;
pub mod parser;
#[cfg(any(test, fuzzing))]
pub mod properties;
mod runner;
pub mod source;
pub mod syntax;
pub mod trace;
pub mod xml;

pub use compiled::Compiled;
pub use compiler::{Options, check, compile, compile_library};
pub use load::{load, parse_text};
pub use runner::{AccessError, Runner};
