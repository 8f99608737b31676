//! Functions, function blocks and programs.

use super::cursor::{Parsed, Parser};
use crate::lexer::TokenKind;
use crate::source::Position;
use crate::syntax::{Action, ForeignBody, ForeignLanguage, Listing, Pou, PouKind};

const KINDS: [(&str, PouKind); 3] = [
    ("FUNCTION", PouKind::Function),
    ("FUNCTION_BLOCK", PouKind::FunctionBlock),
    ("PROGRAM", PouKind::Program),
];
const ENDS: [&str; 3] = ["END_FUNCTION", "END_FUNCTION_BLOCK", "END_PROGRAM"];
const MODIFIERS: [&str; 6] = ["PUBLIC", "PRIVATE", "PROTECTED", "INTERNAL", "FINAL", "ABSTRACT"];
/// What a body in IL can start with.
const INSTRUCTIONS: [&str; 14] = [
    "LD", "LDN", "ST", "STN", "S", "R", "CAL", "CALC", "CALCN", "JMP", "JMPC", "JMPCN", "RET",
    "RETC",
];

impl Parser<'_> {
    pub(super) fn at_pou(&self) -> bool {
        KINDS.iter().any(|(word, _)| self.at(word)) || self.at_class()
    }

    fn at_class(&self) -> bool {
        self.at_word_and_name(&["CLASS", "INTERFACE"])
    }

    /// Such a word is a name in some programs, but two names never follow each other.
    pub(super) fn at_word_and_name(&self, words: &[&str]) -> bool {
        let name = self.ahead(1);
        name.is_word()
            && self.peek().is_any(words)
            && !name.is_any(&["AT", "OF", "TO", "BY", "DO"])
            && !self.ahead(2).is("=")
    }

    /// At a POU's end, or at what shows that it was forgotten.
    pub(super) fn at_end_of_pou(&self) -> bool {
        self.peek().is_end()
            || self.peek().is_any(&ENDS)
            || self.at_pou()
            || self.at_word_and_name(&["TYPE", "CONFIGURATION"])
    }

    pub(super) fn at_action(&self) -> bool {
        self.at_word_and_name(&["ACTION"])
    }

    pub(super) fn at_object_member(&self) -> bool {
        self.at_word_and_name(&["METHOD", "PROPERTY"])
    }

    /// A whole POU. Its faults are left with the parser.
    pub(super) fn pou(&mut self) -> Parsed<Pou> {
        let end = format!("END_{}", self.peek().text.to_ascii_uppercase());
        let is_class = self.at_class();
        let header = self.header();
        let Ok(mut pou) = header else {
            self.skip_pou(&end);
            return header;
        };
        if let Some(language) = self.foreign_language() {
            let (_, text, at) = self.with_text(|parser| parser.skip_silently(Self::at_end_of_pou));
            pou.foreign_body = Some(ForeignBody { language, text, at });
        } else if !is_class {
            let (body, text, at) = self.with_text(Self::body);
            pou.body = body;
            pou.listings.push(Listing { action: None, text, at });
        }
        while self.at_action() {
            self.action(&mut pou);
        }
        if self.at_object_member() && !is_class {
            self.refuse_object_orientation();
        } else if !is_class && !self.at(&end) {
            self.expected(&format!("`{end}` for `{}`", pou.name));
        }
        self.skip_pou(&end);
        Ok(pou)
    }

    fn skip_pou(&mut self, end: &str) {
        self.skip_silently(|parser| parser.at(end) || parser.at_end_of_pou());
        if self.at(end) || self.peek().is_any(&ENDS) {
            self.advance();
        }
    }

    pub(super) fn skip_silently(&mut self, stops: impl Fn(&Self) -> bool) {
        while !self.peek().is_end() && !stops(self) {
            self.advance();
        }
    }

    /// A POU's first line and its variables. It fails only if the POU has no name.
    pub(super) fn header(&mut self) -> Parsed<Pou> {
        let first = self.next;
        let kind = match KINDS.iter().find(|(word, _)| self.at(word)) {
            Some(&(_, kind)) => kind,
            None if self.at_class() => {
                self.refuse_object_orientation();
                PouKind::FunctionBlock
            }
            None => return Err(self.expected("`PROGRAM`, `FUNCTION_BLOCK` or `FUNCTION`")),
        };
        self.advance();
        while self.at_word_and_name(&MODIFIERS) {
            if self.at("ABSTRACT") {
                self.refuse_object_orientation();
            }
            self.advance();
        }
        let mut pou = Pou::new(self.name()?, kind);
        if self.rest_of_first_line(&mut pou).is_err() {
            let row = self.previous().row;
            self.skip_silently(|parser| parser.peek().row > row || parser.at_variables());
        }
        pou.notes = self.notes(first);
        self.skip_usings();
        while self.at_variables() {
            self.variable_block(&mut pou.variables);
        }
        Ok(pou)
    }

    fn rest_of_first_line(&mut self, pou: &mut Pou) -> Parsed<()> {
        if self.at_word_and_name(&["EXTENDS", "IMPLEMENTS"]) {
            return Err(self.refuse_object_orientation());
        }
        if self.eat(":") && pou.kind == PouKind::Function {
            pou.result = Some(self.type_spec()?);
        }
        self.eat(";");
        Ok(())
    }

    /// Names are found without their namespaces, so `USING` says nothing.
    pub(super) fn skip_usings(&mut self) {
        while self.at_word_and_name(&["USING"]) {
            self.advance();
            while self.dotted_name().is_ok() && self.eat(",") {}
            self.eat(";");
        }
    }

    /// `ACTION name: statements END_ACTION`.
    pub(super) fn action(&mut self, pou: &mut Pou) {
        self.advance();
        let name = self.take_as_name();
        self.eat(":");
        let (body, text, at) = self.with_text(Self::body);
        self.expect("END_ACTION").ok();
        self.eat(";");
        pou.listings.push(Listing { action: Some(name.clone()), text, at });
        pou.actions.push(Action { name, body });
    }

    /// What `parse` gives, with the text that it has read and that text's position.
    fn with_text<T>(&mut self, parse: impl FnOnce(&mut Self) -> T) -> (T, String, Position) {
        let (rest, at) = self.rest();
        let parsed = parse(self);
        let length = rest.len() - (self.text.len() - self.peek().offset);
        (parsed, rest[..length].into(), at)
    }

    pub fn foreign_language(&mut self) -> Option<ForeignLanguage> {
        if self.at_word_and_name(&["INITIAL_STEP", "STEP", "TRANSITION"]) {
            return Some(ForeignLanguage::Sfc);
        }
        if self.at_action() {
            let first = self.next;
            self.skip_silently(|parser| parser.at("INITIAL_STEP") || parser.at_end_of_pou());
            let has_steps = self.at("INITIAL_STEP");
            self.next = first;
            return has_steps.then_some(ForeignLanguage::Sfc);
        }
        let label = if self.ahead(1).is(":") { 2 } else { 0 };
        let (operator, operand) = (self.ahead(label), self.ahead(label + 1));
        let has_operand = operand.kind != TokenKind::Symbol || operand.is_any(&["-", "+"]);
        let is_il = operator.is_any(&INSTRUCTIONS)
            && has_operand
            && !self.ahead(label + 2).is_any(&[";", "="]);
        is_il.then_some(ForeignLanguage::Il)
    }
}
