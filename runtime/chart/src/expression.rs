//! Structured Text expressions with units, compiled to routines for the VM.
//!
//! An input that is not good is *unknown*, and so is a result that is not finite or does not fit.
//! That spreads through every operation, except where the other side of an `AND` or an `OR`
//! settles the matter. In the code it is a jump past the rest of the work.

mod arithmetic;
mod call;
mod compiler;
mod fault;
mod lexer;
mod logic;
mod operand;
mod parser;
#[cfg(any(test, fuzzing))]
pub mod properties;
mod reference;
mod store;
mod structured_text;
mod symbols;
mod temperature;
mod types;

pub(crate) use compiler::Compiler;
pub(crate) use fault::{Fault, stray};
pub(crate) use lexer::Token;
pub(crate) use operand::{Operand, Routine};
pub(crate) use parser::{Parser, Stage};
pub(crate) use reference::Reference;
pub(crate) use structured_text::InstanceCall;
pub(crate) use symbols::{Role, key};
pub(crate) use types::Type;
