//! What answers a program's calls of the library.

use takt_core::Command;
use takt_core::runtime::Context;
use takt_vm::{Arguments, Cause, Host};

use super::library::{Function, TaktLibrary};
use super::parts::{Parts, Readings};

/// In a scan.
pub(super) struct ScanHost<'a> {
    pub library: &'a TaktLibrary,
    pub parts: &'a Parts,
    pub readings: Readings<'a>,
    pub context: &'a mut Context,
}

impl Host for ScanHost<'_> {
    fn call(&mut self, function: u32, arguments: &mut Arguments<'_>) -> Result<(), Cause> {
        let result = match self.library.function(function) {
            Some(&Function::Parts(how)) => {
                self.parts.handle(how, arguments, self.readings, self.context)
            }
            Some(Function::Complete) => {
                self.context.commands.give(Command::Complete);
                Some(true)
            }
            _ => return self.library.call(function, arguments),
        };
        arguments.set_bits(result.ok_or(Cause::Host { function })?.into());
        Ok(())
    }
}

/// In the programs marked `checks`.
pub(super) struct CheckHost<'a> {
    pub library: &'a TaktLibrary,
    /// The formula that has refused its inputs, and why.
    pub refusal: Option<String>,
}

impl Host for CheckHost<'_> {
    fn call(&mut self, function: u32, arguments: &mut Arguments<'_>) -> Result<(), Cause> {
        self.library.calculate(function, arguments).map_err(|refusal| {
            self.refusal = refusal
                .zip(self.library.functions.get(function as usize))
                .map(|(cause, (name, _))| format!("{name}: {cause}"));
            Cause::Host { function }
        })
    }
}
