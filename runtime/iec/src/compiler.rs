//! From the syntax tree to the VM's typed IR.
//!
//! Only what the program uses is compiled, so a library may hold POUs that Takt refuses. Every
//! error is reported in one go, and what depends on a faulty declaration adds none of its own.

mod addresses;
mod arguments;
mod arithmetic;
mod callees;
mod calls;
mod characters;
mod conversions;
mod elements;
mod entries;
mod expressions;
mod for_loop;
mod frame;
mod image;
mod index;
mod initial;
mod intrinsics;
mod layout;
mod library;
mod listing;
mod names;
mod operators;
mod passing;
mod places;
mod programs;
mod project;
mod qualified;
mod records;
mod recursion;
mod report;
mod routines;
mod schedule;
mod short_circuit;
mod standard;
mod state;
mod statements;
mod type_specs;
mod types;
mod value;
mod variables;
mod verdicts;
mod walk;

use std::thread;
use std::time::Duration;

use crate::compiled::{Compiled, Library, Verdicts};
use crate::diagnostic::Diagnostic;
use crate::syntax::{Dialect, Project};
use state::Compiler;

/// Enough for the deepest nesting that the limits allow, in a build without optimisation.
const STACK_BYTES: usize = 32 << 20;

/// What the host has to say about a project.
#[derive(Debug, Clone, Default)]
pub struct Options {
    /// Otherwise that of the tool that wrote the files, or else the standard's with warnings.
    pub dialect: Option<Dialect>,
    /// The time between scans. Otherwise the longest that divides every task's interval, or 10 ms.
    pub period: Option<Duration>,
    /// The functions and blocks whose bodies are the [`Host`](takt_vm::Host)'s, each under its
    /// index here. It is handed the POU's variables in their order: inputs as values, and all
    /// others as places. A function's result is the host's.
    pub host: Vec<String>,
    /// The programs that no task runs. Each gets an entry in [`Compiled::apart`].
    pub apart: Vec<String>,
}

/// Compiles the programs of the configuration, and what they use.
///
/// With no configuration `MAIN` or `PLC_PRG` runs, or else every program that no POU calls.
pub fn compile(project: &Project, options: &Options) -> Result<Compiled, Vec<Diagnostic>> {
    with_compiler(project, options, |compiler| {
        compiler.compile_project(&options.apart, options.period)
    })
}

/// Compiles the functions, function blocks and types with these names. Other names are left out.
pub fn compile_library(
    project: &Project,
    options: &Options,
    names: &[&str],
) -> Result<Library, Vec<Diagnostic>> {
    with_compiler(project, options, |compiler| compiler.compile_library(names))
}

/// Compiles every declaration, used or not, and tells which POUs can run.
pub fn check(project: &Project, options: &Options) -> Verdicts {
    with_compiler(project, options, |compiler| {
        compiler.check_project(&options.apart, options.period)
    })
}

/// On a thread of its own, so that the stack does not depend on the caller's.
fn with_compiler<T: Send>(
    project: &Project,
    options: &Options,
    work: impl Fn(Compiler) -> T + Sync,
) -> T {
    let run = || work(Compiler::new(project, options.dialect, &options.host));
    thread::scope(|scope| {
        match thread::Builder::new()
            .name("compiler".into())
            .stack_size(STACK_BYTES)
            .spawn_scoped(scope, run)
        {
            Ok(thread) => thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
            Err(_) => run(),
        }
    })
}
