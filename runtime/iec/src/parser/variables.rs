//! `VAR` blocks.

use super::cursor::{Parsed, Parser};
use crate::lexer::TokenKind;
use crate::limits::MAX_FILE_BYTES;
use crate::syntax::{Address, Edge, Initial, Name, Section, Variable};

const SECTIONS: [(&str, Section); 8] = [
    ("VAR", Section::Local),
    ("VAR_INPUT", Section::Input),
    ("VAR_OUTPUT", Section::Output),
    ("VAR_IN_OUT", Section::InOut),
    ("VAR_TEMP", Section::Temporary),
    ("VAR_STAT", Section::Static),
    ("VAR_EXTERNAL", Section::External),
    ("VAR_GLOBAL", Section::Global),
];
const QUALIFIERS: [&str; 8] = [
    "CONSTANT",
    "RETAIN",
    "PERSISTENT",
    "NON_RETAIN",
    "PUBLIC",
    "PRIVATE",
    "PROTECTED",
    "INTERNAL",
];

impl Parser<'_> {
    pub fn at_variables(&self) -> bool {
        self.peek().kind == TokenKind::Keyword && self.peek().text[..2].eq_ignore_ascii_case("VA")
    }

    /// From `VAR...` to `END_VAR`.
    pub fn variable_block(&mut self, variables: &mut Vec<Variable>) {
        if let Some(&(_, section)) = SECTIONS.iter().find(|(word, _)| self.at(word)) {
            self.advance();
            let (mut is_constant, mut is_retained) = (false, false);
            while self.peek().is_any(&QUALIFIERS) && !self.ahead(1).is_any(&[":", ","]) {
                is_constant |= self.at("CONSTANT");
                is_retained |= self.peek().is_any(&["RETAIN", "PERSISTENT"]);
                self.advance();
            }
            let first = variables.len();
            self.declarations(section, variables);
            for variable in &mut variables[first..] {
                variable.is_constant = is_constant;
                variable.is_retained = is_retained;
            }
        } else {
            // Access paths serve a way of communicating that tags take the place of.
            if !self.at("VAR_ACCESS") {
                self.fail(format!("`{}` has no place here", self.peek().text));
            }
            self.advance();
            self.skip_until(Self::at_end_of_declarations);
        }
        if self.expect("END_VAR").is_ok() {
            while self.eat(";") {}
        }
    }

    pub(super) fn at_end_of_declarations(&self) -> bool {
        let is_misused_as_name = self.ahead(1).is(":") && !self.peek().is_end();
        !is_misused_as_name
            && (self.peek().is_any(&["END_VAR", "END_STRUCT", "END_UNION", "END_TYPE"])
                || self.at_variables()
                || self.at_end_of_pou())
    }

    /// Up to the end of their block or structure.
    pub(super) fn declarations(&mut self, section: Section, variables: &mut Vec<Variable>) {
        // An assignment shows that `END_VAR` was forgotten.
        while !self.at_end_of_declarations() && !self.ahead(1).is(":=") {
            if !self.eat(";") && self.declaration(section, variables).is_err() {
                self.skip_until(|parser| parser.at(";") || parser.at_end_of_declarations());
            }
        }
        self.refuse_stray_pragmas();
    }

    fn declaration(&mut self, section: Section, variables: &mut Vec<Variable>) -> Parsed<()> {
        let (first, repeated_before) = (self.next, self.repeated_bytes);
        let mut names = Vec::new();
        if !self.at_location() {
            names.push(self.name()?);
            while self.eat(",") {
                names.push(self.name()?);
            }
        }
        let (shared_from, at) = (self.peek().offset, self.peek().at);
        let mut address = self.location()?;
        self.expect(":")?;
        let ty = self.type_spec()?;
        let edge = match () {
            () if self.eat("R_EDGE") => Some(Edge::Rising),
            () if self.eat("F_EDGE") => Some(Edge::Falling),
            () => None,
        };
        // OpenPLC Editor v4 puts the address after the type.
        address = self.location()?.or(address);
        let initial = self.optional_initial()?;
        address = self.location()?.or(address);
        if address.as_ref().is_some_and(|address| !address.path.is_empty()) && names.len() > 1 {
            return Err(self.fail("one address cannot hold several variables"));
        }
        let shared_bytes = self.peek().offset - shared_from;
        if !self.peek().is_any(&["END_STRUCT", "END_UNION"]) {
            self.semicolon()?;
        }
        let notes = self.notes(first);

        let noted_bytes = notes.pragmas.iter().map(|pragma| pragma.text.len() + 2).sum::<usize>()
            + notes.comment.as_ref().map_or(0, String::len);
        let repeats = names.len().saturating_sub(1) as u64;
        let repeated_within = self.repeated_bytes - repeated_before;
        let each = (shared_bytes + noted_bytes) as u64 + repeated_within;
        self.repeated_bytes = self.repeated_bytes.saturating_add(repeats.saturating_mul(each));
        if repeats > 0 && self.repeated_bytes > MAX_FILE_BYTES / 4 {
            return Err(self.fail("too many variables share their declarations; declare a type"));
        }
        if let (true, Some(address)) = (names.is_empty(), &address) {
            names.push(Name::new(address.to_string(), at));
        }
        variables.extend(names.into_iter().map(|name| Variable {
            initial: initial.clone(),
            address: address.clone(),
            edge,
            notes: notes.clone(),
            ..Variable::new(name, section, ty.clone())
        }));
        Ok(())
    }

    /// `:= value`, or a reference's `REF= variable`.
    pub(super) fn optional_initial(&mut self) -> Parsed<Option<Initial>> {
        let aims = self.ahead(1).is("=") && self.eat("REF") && self.eat("=");
        (aims || self.eat(":=")).then(|| self.declared_initial()).transpose()
    }

    fn at_location(&self) -> bool {
        self.at("AT") && self.ahead(1).text.starts_with('%')
    }

    /// `AT %IX0.0`.
    pub(super) fn location(&mut self) -> Parsed<Option<Address>> {
        if !self.eat("AT") {
            return Ok(None);
        }
        let TokenKind::Address(address) = self.peek().kind.clone() else {
            return Err(self.expected("an address such as %IX0.0"));
        };
        self.advance();
        Ok(Some(address))
    }
}
