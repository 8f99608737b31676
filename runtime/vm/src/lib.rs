//! The one machine that Structured Text, IL, LD, FBD, SFC and charts compile to.
//!
//! A front end builds a typed tree, the [`ir`]. [`compile`] checks it and makes a [`Program`] of
//! register bytecode, which runs on a [`Memory`] with no allocation. What goes wrong in a run is a
//! [`Trap`] with the position of its statement.
//!
//! ```
//! use takt_vm::ir::{Binary, Expression, Module, Place, Position, Routine, StatementKind, Type};
//!
//! let count = Place::data(0, Type::I16);
//! let next = Expression::load(count.clone()).binary(Binary::Add, Expression::integer(Type::I16, 1));
//! let body = vec![StatementKind::Assign(count, next).at(Position(0))];
//! let mut module = Module { data: vec![41, 0], ..Module::default() };
//! let scan = module.add_entry(Routine { body, ..Routine::default() });
//!
//! let program = takt_vm::compile(&module)?;
//! let mut memory = program.memory();
//! program.run(scan, &mut memory, 0, &mut takt_vm::NoHost)?;
//! assert_eq!(memory.data(), [42, 0]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod arithmetic;
mod bytecode;
mod compile;
mod host;
mod interpreter;
pub mod ir;
pub mod library;
pub mod limits;
mod native;
mod pointer;
mod program;
mod text;
mod trap;

pub use compile::{CompileError, Refusal, compile, fold};
pub use host::{Arguments, Host, NoHost};
pub use program::{Memory, Program};
pub use trap::{Cause, Trap};
