//! The top level of a file.

use super::cursor::{Parsed, Parser};
use crate::diagnostic::Diagnostic;
use crate::lexer::{INLINE_C, TokenKind};
use crate::limits::MAX_ERRORS;
use crate::syntax::{GlobalList, Name, Notes, Project, TypeDeclaration, TypeKind, TypeSpec};

impl Parser<'_> {
    pub(super) fn file(&mut self, project: &mut Project) {
        let (first_pou, first_list) = (project.pous.len(), project.globals.len());
        let most_faults = project.diagnostics.len() + MAX_ERRORS;
        while !self.peek().is_end() && project.diagnostics.len() < most_faults {
            let owner = project.pous[first_pou..].last_mut();
            match owner {
                _ if self.eat(";") || self.eat("END_NAMESPACE") => {}
                _ if self.at_pou() => {
                    if let Ok(mut pou) = self.pou() {
                        pou.diagnostics = self.take_diagnostics();
                        project.pous.push(pou);
                    }
                }
                _ if self.at("TYPE") => self.type_block(&mut project.types),
                _ if self.at("VAR_GLOBAL") => self.globals(project, first_list),
                _ if self.at("VAR_CONFIG") => self.loose_settings(),
                _ if self.at_word_and_name(&["CONFIGURATION"]) => {
                    project.configurations.push(self.configuration());
                }
                _ if self.at_word_and_name(&["USING"]) => self.skip_usings(),
                _ if self.at_word_and_name(&["NAMESPACE"]) => {
                    self.advance();
                    self.eat("INTERNAL");
                    self.dotted_name().ok();
                }
                // CODESYS exports a POU's actions and methods after its end.
                Some(pou) if self.at_action() => {
                    self.action(pou);
                    pou.diagnostics.extend(self.take_diagnostics());
                }
                Some(pou) if self.at_object_member() => {
                    self.refuse_object_orientation();
                    self.skip_silently(|parser| parser.at_end_of_pou());
                    pou.diagnostics.extend(self.take_diagnostics());
                }
                // C outside any POU serves only the C inside one.
                _ if self.at_inline_c() => drop(self.advance()),
                _ => {
                    self.expected("`PROGRAM`, `FUNCTION_BLOCK`, `FUNCTION`, `TYPE`, `VAR_GLOBAL` or `CONFIGURATION`");
                    self.advance();
                    self.skip_silently(Self::at_declaration);
                }
            }
            project.diagnostics.extend(self.take_diagnostics());
        }
    }

    fn at_inline_c(&self) -> bool {
        matches!(&self.peek().kind, TokenKind::Invalid(cause) if cause == INLINE_C)
    }

    fn at_declaration(&self) -> bool {
        self.at_pou() || self.at("VAR_GLOBAL") || self.at_word_and_name(&["TYPE", "CONFIGURATION"])
    }

    /// Adds a block to the file's list, which is the one at `index`.
    fn globals(&mut self, project: &mut Project, index: usize) {
        let at = self.peek().at;
        if project.globals.len() == index {
            let stem = project.sources.path(at.file).file_stem().unwrap_or_default();
            project.globals.push(GlobalList {
                name: Name::new(stem.to_string_lossy(), at),
                variables: Vec::new(),
                notes: self.notes_before(),
                diagnostics: Vec::new(),
            });
        }
        let list = &mut project.globals[index];
        self.variable_block(&mut list.variables);
        list.diagnostics.extend(self.take_diagnostics());
    }

    /// What stands before the next token.
    fn notes_before(&mut self) -> Notes {
        let first = self.next;
        self.advance();
        let notes = self.notes(first);
        self.next = first;
        notes
    }

    /// CODESYS keeps `VAR_CONFIG` in a list of its own, to give `%I*` and `%Q*` their addresses.
    fn loose_settings(&mut self) {
        let (at, mut settings) = (self.peek().at, Vec::new());
        self.instance_settings(&mut settings);
        if settings.iter().any(|setting| setting.initial.is_some()) {
            self.report(Diagnostic::error(
                at,
                "`VAR_CONFIG` can give initial values only in a `CONFIGURATION`",
            ));
        } else if !settings.is_empty() {
            let unused = Diagnostic::warning(
                at,
                "`VAR_CONFIG` outside a `CONFIGURATION` gives no addresses",
            );
            self.report(unused.help("the I/O map binds these variables by name"));
        }
    }

    fn type_block(&mut self, types: &mut Vec<TypeDeclaration>) {
        let (mut first, count_before) = (self.next, types.len());
        self.advance();
        while self.peek().is_word() && !self.at_declaration() {
            while self.at_word_and_name(&["INTERNAL", "PUBLIC"]) && !self.ahead(1).is("EXTENDS") {
                self.advance();
            }
            let name = self.take_as_name();
            let mut declared = TypeDeclaration {
                ty: TypeSpec::inferred(name.at),
                name,
                initial: None,
                notes: Notes::default(),
                diagnostics: Vec::new(),
            };
            if self.rest_of_type(&mut declared).is_err() {
                self.skip_until(|parser| {
                    parser.at(";") || parser.at("END_TYPE") || parser.at_end_of_pou()
                });
                self.eat(";");
            }
            declared.notes = self.notes(first);
            declared.diagnostics = self.take_diagnostics();
            types.push(declared);
            while self.eat(";") {}
            first = self.next;
        }
        if self.expect("END_TYPE").is_err() {
            self.skip_silently(|parser| parser.at("END_TYPE") || parser.at_declaration());
            self.eat("END_TYPE");
            if let Some(last) = types[count_before..].last_mut() {
                last.diagnostics.extend(self.take_diagnostics());
            }
        }
    }

    fn rest_of_type(&mut self, declared: &mut TypeDeclaration) -> Parsed<()> {
        let base = self.eat("EXTENDS").then(|| self.dotted_name()).transpose()?;
        if !self.at("STRUCT") {
            self.expect(":")?;
        }
        declared.ty = self.type_spec()?;
        match (&mut declared.ty.kind, base) {
            (TypeKind::Struct { extends, .. }, base) => *extends = base,
            (_, Some(base)) => {
                self.report(Diagnostic::error(base.at, "only a structure can extend another"))
            }
            (_, None) => {}
        }
        declared.initial = self.optional_initial()?;
        let is_closed = self.previous().is_any(&["END_STRUCT", "END_UNION"]) || self.at("END_TYPE");
        if !self.eat(";") && !is_closed {
            self.semicolon()?;
        }
        Ok(())
    }
}
