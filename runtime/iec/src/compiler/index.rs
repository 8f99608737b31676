//! Enters a project's top-level declarations into the compiler's tables.

use std::collections::HashMap;

use super::report::{Report, UnitId};
use super::state::{Compiler, DeclaredType, EnumSource, Global, Lazy, Mode, Pou, Scope};
use super::types::PouId;
use crate::diagnostic::Diagnostic;
use crate::syntax::{self, Dialect, Name, Project, Section, TypeKind, TypeSpec};

impl<'p> Compiler<'p> {
    /// Its scope is that of the project as a whole.
    pub fn new(project: &'p Project, dialect: Option<Dialect>, host: &'p [String]) -> Self {
        let mut report = Report::default();
        let unit = report.add_unit("", &[]);
        let dialect = dialect.or(project.written_in);
        let mut compiler = Self {
            project,
            dialect: dialect.unwrap_or_default(),
            is_dialect_assumed: dialect.is_none(),
            mentions_enable_out: project.sources.mention(&["ENO"]),
            host,
            names: Default::default(),
            report,
            pous: Vec::new(),
            types: Vec::new(),
            variables: Vec::new(),
            globals: Vec::new(),
            targets: Vec::new(),
            standard_blocks: HashMap::new(),
            located: Default::default(),
            jobs: Default::default(),
            module: Default::default(),
            positions: Default::default(),
            calls: Vec::new(),
            startup: Vec::new(),
            left_out: Vec::new(),
            scope: Scope { unit, pou: None, mode: Mode::Body },
            frame: Default::default(),
            open_enum: None,
            lines: HashMap::new(),
            spent: Default::default(),
        };
        project.pous.iter().for_each(|pou| compiler.enter_pou(pou));
        project.types.iter().for_each(|declared| compiler.enter_type(declared));
        project.globals.iter().for_each(|list| compiler.enter_list(list));
        for configuration in project.configurations.iter().take(1) {
            compiler.enter_globals(&configuration.name, &configuration.globals, false);
            for resource in &configuration.resources {
                compiler.enter_globals(&resource.name, &resource.globals, false);
            }
        }
        compiler
    }

    fn enter_pou(&mut self, syntax: &'p syntax::Pou) {
        let (id, unit) =
            (PouId(self.pous.len()), self.report.add_unit(&syntax.name.text, &syntax.diagnostics));
        let first = *self.names.pous.entry(syntax.name.key()).or_insert(id);
        if first != id {
            let first = &self.pous[first.0];
            self.declared_twice(&syntax.name, &first.syntax.name, [unit, first.unit]);
        }
        let (mut variables, mut by_name) = (Vec::new(), HashMap::new());
        for declared in &syntax.variables {
            let variable = self.add_variable(declared, unit, Some(id));
            let first = *by_name.entry(declared.name.key()).or_insert(variable);
            if first == variable {
                variables.push(variable);
                // A program's own globals are there for its blocks too.
                if declared.section == Section::Global {
                    self.names
                        .globals
                        .entry(declared.name.key())
                        .or_default()
                        .push(self.globals.len());
                    self.globals.push(Global {
                        variable,
                        list: &syntax.name,
                        is_qualified_only: false,
                    });
                }
                self.enter_enum(&declared.ty, EnumSource::Variable(variable));
            } else {
                self.declared_twice(
                    &declared.name,
                    &self.variables[first.0].syntax.name,
                    [unit; 2],
                );
            }
        }
        let (result, layout) = (Lazy::Waiting, Lazy::Waiting);
        self.pous.push(Pou {
            syntax,
            unit,
            variables,
            by_name,
            result,
            layout,
            first_writes: None,
            instance: None,
        });
    }

    fn enter_type(&mut self, syntax: &'p syntax::TypeDeclaration) {
        let (index, unit) =
            (self.types.len(), self.report.add_unit(&syntax.name.text, &syntax.diagnostics));
        let first = *self.names.types.entry(syntax.name.key()).or_insert(index);
        if first == index {
            self.enter_enum(&syntax.ty, EnumSource::Type(index));
        } else {
            let first = &self.types[first];
            self.declared_twice(&syntax.name, &first.syntax.name, [unit, first.unit]);
        }
        self.types.push(DeclaredType { syntax, unit, resolved: Lazy::Waiting });
    }

    fn enter_enum(&mut self, ty: &TypeSpec, source: EnumSource) {
        match &ty.kind {
            TypeKind::Array { element, .. } => self.enter_enum(element, source),
            TypeKind::Enum { values, .. } => {
                for value in values {
                    self.names.enum_values.entry(value.name.key()).or_default().push(source);
                }
            }
            _ => {}
        }
    }

    fn enter_list(&mut self, list: &'p syntax::GlobalList) {
        let unit = self.report.add_unit(&list.name.text, &list.diagnostics);
        for error in list.diagnostics.iter().filter(|diagnostic| diagnostic.is_error()) {
            let line = self.project.sources.quote(error.at);
            let words = line.split(|letter: char| !letter.is_alphanumeric() && letter != '_');
            self.names.unreadable.extend(words.map(|word| (word.to_ascii_uppercase(), unit)));
        }
        self.enter_globals(
            &list.name,
            &list.variables,
            list.notes.attribute("qualified_only").is_some(),
        );
    }

    fn enter_globals(
        &mut self,
        list: &'p Name,
        variables: &'p [syntax::Variable],
        is_qualified_only: bool,
    ) {
        for declared in variables {
            let unit = self.report.add_unit(&declared.name.text, &[]);
            let variable = self.add_variable(declared, unit, None);
            let namesakes = self.names.globals.entry(declared.name.key()).or_default();
            match namesakes
                .iter()
                .map(|&index| &self.globals[index])
                .find(|other| other.list.is(&list.text))
            {
                Some(first) => {
                    let first = &self.variables[first.variable.0];
                    self.declared_twice(&declared.name, &first.syntax.name, [unit, first.unit]);
                }
                None => {
                    namesakes.push(self.globals.len());
                    self.globals.push(Global { variable, list, is_qualified_only });
                    self.enter_enum(&declared.ty, EnumSource::Variable(variable));
                }
            }
        }
    }

    /// Refuses both, since it is not known which is meant.
    pub fn declared_twice(&mut self, second: &Name, first: &Name, units: [UnitId; 2]) {
        let help = format!("the first is at {}", self.project.sources.describe(first.at));
        let error =
            Diagnostic::error(second.at, format!("`{second}` is declared twice")).help(help);
        units.into_iter().for_each(|unit| self.report.add(unit, error.clone()));
    }
}
