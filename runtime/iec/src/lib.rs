//! IEC 61131-3 programs, from their files to a Takt machine.
//!
//! Every language becomes the one tree of [`syntax`], which is compiled for the VM.

pub mod diagnostic;
mod diagram;
pub mod drawing;
mod import;
mod lexer;
pub mod limits;
mod load;
mod lower;
pub mod parser;
pub mod source;
pub mod syntax;
pub mod xml;

pub use load::{load, parse_text};
