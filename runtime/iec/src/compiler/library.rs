//! Compiles some of a project's functions, blocks and types, for another front end to call.

use std::collections::BTreeSet;

use takt_vm::ir;

use super::state::{Checked, Compiler, Stop};
use super::types::{Home, PouId, Prototype, Record, Shape};
use crate::compiled::{Library, LibraryBlock, LibraryFunction, LibraryType, Parameter};
use crate::diagnostic::{Diagnostic, has_errors};
use crate::syntax::{Notes, PouKind, Section};

impl Compiler<'_> {
    pub fn compile_library(mut self, names: &[&str]) -> Result<Library, Vec<Diagnostic>> {
        let (mut functions, mut blocks, mut types) = (Vec::new(), Vec::new(), Vec::new());
        for key in names.iter().map(|name| name.to_ascii_uppercase()).collect::<BTreeSet<_>>() {
            match self.names.pous.get(&key).map(|&pou| (pou, self.pous[pou.0].syntax.kind)) {
                Some((pou, PouKind::Function)) => functions.extend(self.library_function(pou)),
                Some((pou, PouKind::FunctionBlock)) => blocks.extend(self.library_block(pou)),
                _ => {}
            }
            if let Some(&index) = self.names.types.get(&key) {
                let name = &self.types[index].syntax.name;
                types.extend(
                    self.declared_type(index, name.at)
                        .map(|prototype| library_type(&name.text, &prototype)),
                );
            }
        }
        self.do_jobs();
        for (variable, _) in self.startup.clone() {
            let name = &self.variables[variable.0].syntax.name;
            self.error(
                name.at,
                format!("the initial value of `{name}` must be constant, for a chart to use it"),
            );
        }
        let mut diagnostics = self.report.gather(self.report.used_by(self.scope.unit));
        diagnostics.extend(self.project.diagnostics.iter().cloned());
        if has_errors(&diagnostics) {
            return Err(diagnostics);
        }
        Ok(Library {
            module: self.module,
            functions,
            blocks,
            types,
            warnings: diagnostics,
            positions: self.positions,
        })
    }

    fn library_function(&mut self, pou: PouId) -> Checked<LibraryFunction> {
        let name = &self.pous[pou.0].syntax.name;
        let layout = self.layout(pou, name.at)?;
        let mut parameters = self.parameters(&layout.record)?;
        parameters.retain(|parameter| {
            matches!(parameter.section, Section::Input | Section::InOut | Section::Output)
        });
        let result = layout.result.as_ref().map(|(Prototype { ty, image }, offset)| Parameter {
            name: name.text.clone(),
            section: Section::Output,
            data_type: ty.data.clone(),
            offset: *offset,
            initial: image.constant(0, ty.machine()),
            is_retained: false,
            notes: Notes::default(),
        });
        Ok(LibraryFunction { name: name.text.clone(), routine: layout.routine, parameters, result })
    }

    fn library_block(&mut self, pou: PouId) -> Checked<LibraryBlock> {
        let name = &self.pous[pou.0].syntax.name;
        let layout = self.layout(pou, name.at)?;
        let instance = layout.instance.as_ref().ok_or(Stop::Reported)?;
        let mut members = self.parameters(&layout.record)?;
        members.retain(|member| member.section != Section::Temporary);
        let mut extents: Vec<ir::Extent> = Vec::new();
        instance.ty.add_extents(0, &mut extents);
        Ok(LibraryBlock {
            instance: library_type(&name.text, instance),
            routine: layout.routine,
            members,
            extents,
        })
    }

    fn parameters(&mut self, record: &Record) -> Checked<Vec<Parameter>> {
        let mut parameters = Vec::new();
        for member in &record.members {
            let (Some(id), Home::Within(offset) | Home::Frame(offset)) =
                (member.variable, member.home)
            else {
                continue;
            };
            let syntax = self.variables[id.0].syntax;
            if matches!(member.ty.shape, Shape::OpenArray(..)) {
                return Err(self.error(syntax.name.at, "a chart cannot pass an `ARRAY[*]`"));
            }
            parameters.push(Parameter {
                name: member.name.clone(),
                section: member.section,
                data_type: member.ty.data.clone(),
                offset,
                initial: member.image.constant(0, member.ty.machine()),
                is_retained: syntax.is_retained,
                notes: syntax.notes.clone(),
            });
        }
        Ok(parameters)
    }
}

fn library_type(name: &str, Prototype { ty, image }: &Prototype) -> LibraryType {
    LibraryType {
        name: name.into(),
        data_type: ty.data.clone(),
        initial: image.bytes(0, ty.size()),
    }
}
