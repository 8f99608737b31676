//! Configurations, resources and tasks.

use super::cursor::{Parsed, Parser};
use crate::diagnostic::Diagnostic;
use crate::syntax::{Argument, Configuration, InstanceSetting, ProgramInstance, Resource, Task};

impl Parser<'_> {
    /// From `CONFIGURATION name`.
    pub(super) fn configuration(&mut self) -> Configuration {
        self.advance();
        let name = self.take_as_name();
        let (mut resources, mut settings) = (Vec::new(), Vec::new());
        let mut outer = Resource::new(name.clone());
        loop {
            self.resource_items(&mut outer);
            if self.at("VAR_CONFIG") {
                self.instance_settings(&mut settings);
            } else if self.at_word_and_name(&["RESOURCE"]) {
                resources.push(self.resource());
            } else {
                break;
            }
        }
        if self.expect("END_CONFIGURATION").is_err() {
            self.skip_silently(|parser| parser.at("END_CONFIGURATION"));
            self.advance();
        }
        let globals = std::mem::take(&mut outer.globals);
        if !outer.tasks.is_empty() || !outer.programs.is_empty() {
            resources.push(outer);
        }
        Configuration { name, globals, resources, settings, diagnostics: self.take_diagnostics() }
    }

    fn resource(&mut self) -> Resource {
        self.advance();
        let mut resource = Resource::new(self.take_as_name());
        if self.eat("ON") && self.name().is_ok() {
            self.eat(";");
        }
        self.resource_items(&mut resource);
        self.expect("END_RESOURCE").ok();
        resource
    }

    fn at_end_of_resource_items(&self) -> bool {
        self.peek().is_end()
            || self.peek().is_any(&["END_RESOURCE", "END_CONFIGURATION", "RESOURCE", "VAR_CONFIG"])
    }

    fn resource_items(&mut self, resource: &mut Resource) {
        while !self.at_end_of_resource_items() {
            let item = match () {
                () if self.eat(";") => Ok(()),
                () if self.peek().is_any(&["VAR_GLOBAL", "VAR_ACCESS"]) => {
                    self.variable_block(&mut resource.globals);
                    Ok(())
                }
                () if self.eat("TASK") => self.task().map(|task| resource.tasks.push(task)),
                () if self.at("PROGRAM") => {
                    self.program_instance().map(|program| resource.programs.push(program))
                }
                () => Err(self.expected("`TASK`, `PROGRAM`, `VAR_GLOBAL` or the end")),
            };
            if item.is_err() {
                self.skip_until(|parser| parser.at(";") || parser.at_end_of_resource_items());
            }
        }
    }

    fn task(&mut self) -> Parsed<Task> {
        let mut task = Task { name: self.name()?, interval: None, single: None, priority: None };
        for argument in self.arguments()? {
            match argument {
                Argument::Input(name, value) if name.is("INTERVAL") => task.interval = Some(value),
                Argument::Input(name, value) if name.is("SINGLE") => task.single = Some(value),
                Argument::Input(name, value) if name.is("PRIORITY") => task.priority = Some(value),
                _ => self.report(Diagnostic::error(
                    task.name.at,
                    "a task takes only `INTERVAL :=`, `SINGLE :=` and `PRIORITY :=`",
                )),
            }
        }
        self.semicolon()?;
        Ok(task)
    }

    fn program_instance(&mut self) -> Parsed<ProgramInstance> {
        let first = self.next;
        self.advance();
        let is_retained = !self.eat("NON_RETAIN") && self.eat("RETAIN");
        let name = self.name()?;
        let task = self.eat("WITH").then(|| self.name()).transpose()?;
        self.expect(":")?;
        let program = self.dotted_name()?;
        let arguments = if self.at("(") { self.arguments()? } else { Vec::new() };
        self.semicolon()?;
        Ok(ProgramInstance {
            name,
            task,
            program,
            arguments,
            is_retained,
            notes: self.notes(first),
        })
    }

    /// From `VAR_CONFIG` to `END_VAR`.
    pub(super) fn instance_settings(&mut self, settings: &mut Vec<InstanceSetting>) {
        self.advance();
        while !self.at_end_of_declarations() {
            if !self.eat(";") && self.instance_setting().map(|read| settings.push(read)).is_err() {
                self.skip_until(|parser| parser.at(";") || parser.at_end_of_declarations());
            }
        }
        self.expect("END_VAR").ok();
    }

    fn instance_setting(&mut self) -> Parsed<InstanceSetting> {
        let mut path = vec![self.name()?];
        while self.eat(".") {
            path.push(self.name()?);
        }
        let address = self.location()?;
        self.expect(":")?;
        let (ty, initial) = (self.type_spec()?, self.optional_initial()?);
        self.semicolon()?;
        Ok(InstanceSetting { path, address, ty, initial })
    }
}
