//! Statements.

use super::cursor::{Parsed, Parser};
use crate::lexer::TokenKind;
use crate::source::Position;
use crate::syntax::{
    Assignment, Branch, CaseArm, CaseLabel, Expression, ExpressionKind, ForLoop, Literal,
    Statement, StatementKind,
};

const OPENERS: [&str; 5] = ["IF", "CASE", "FOR", "WHILE", "REPEAT"];
const CLOSERS: [&str; 8] =
    ["END_IF", "ELSIF", "ELSE", "END_CASE", "END_FOR", "END_WHILE", "UNTIL", "END_REPEAT"];

impl Parser<'_> {
    /// Statements up to the end of their POU or action.
    pub fn body(&mut self) -> Vec<Statement> {
        let mut body = self.statements(Self::at_closer);
        while !self.at_end_of_body() {
            self.fail(format!("this `{}` belongs to no open statement", self.peek().text));
            self.advance();
            body.extend(self.statements(Self::at_closer));
        }
        body
    }

    fn at_end_of_body(&self) -> bool {
        self.at_end_of_pou()
            || self.at_action()
            || self.at_object_member()
            || self.peek().is_any(&["END_ACTION", "END_TRANSITION"])
    }

    fn at_closer(&self) -> bool {
        self.peek().is_any(&CLOSERS) || self.at_end_of_body()
    }

    fn statements(&mut self, ends: fn(&Self) -> bool) -> Vec<Statement> {
        let mut statements = Vec::new();
        while !ends(self) {
            if self.eat(";") {
                continue;
            }
            let (first, at) = (self.next, self.peek().at);
            match self.statement() {
                Ok(kind) => statements.push(Statement::new(kind, at)),
                Err(_) => {
                    if self.next == first {
                        self.advance();
                    }
                    self.skip_until(Self::at_statement_boundary);
                }
            }
        }
        statements
    }

    fn at_statement_boundary(&self) -> bool {
        self.at(";") || self.peek().is_any(&OPENERS) || self.at_closer()
    }

    fn statement(&mut self) -> Parsed<StatementKind> {
        if self.peek().is_any(&OPENERS) {
            return self.nested(Self::compound);
        }
        if self.peek().is_word() && self.ahead(1).is(":") {
            let label = self.take_as_name();
            self.advance();
            return Ok(StatementKind::Label(label));
        }
        if self.at("ELSEIF") && !self.ahead(1).is(":=") {
            let misspelt = self.fail("`ELSEIF` is written `ELSIF`");
            self.skip_until(|parser| parser.at("THEN") || parser.at(";"));
            self.eat("THEN");
            return Err(misspelt);
        }
        if self.at_variables() {
            let late = self.fail("variables are declared before the first statement");
            self.variable_block(&mut Vec::new());
            return Err(late);
        }
        let kind = match () {
            () if self.eat("EXIT") => StatementKind::Exit,
            () if self.eat("RETURN") => StatementKind::Return,
            () if self.ahead(1).is(";") && self.eat("CONTINUE") => StatementKind::Continue,
            () if self.ahead(1).is_word() && self.eat("JMP") => StatementKind::Jump(self.name()?),
            () if self.at("JMP") && self.ahead(1).is("(") => self.conditional_jump()?,
            () => self.assignment_or_call()?,
        };
        self.semicolon()?;
        Ok(kind)
    }

    /// CODESYS's `JMP (condition) label`.
    fn conditional_jump(&mut self) -> Parsed<StatementKind> {
        let at = self.advance();
        let condition = self.expression()?;
        let jump = Statement::new(StatementKind::Jump(self.name()?), at);
        Ok(Statement::when(condition, vec![jump], at).kind)
    }

    fn assignment_or_call(&mut self) -> Parsed<StatementKind> {
        let starts_well = matches!(self.peek().kind, TokenKind::Word | TokenKind::Address(_));
        if !starts_well && !self.at("(") && !self.at_operator_as_function() {
            return Err(self.expected("a statement"));
        }
        let target = self.operand()?;
        let how = match () {
            () if self.at(":=") => Assignment::Value,
            () if self.ahead(1).is("=") && self.eat("S") => Assignment::Set,
            () if self.ahead(1).is("=") && self.eat("R") => Assignment::Reset,
            () if self.ahead(1).is("=") && self.eat("REF") => Assignment::Reference,
            () if self.at("?=") => return Err(self.refuse_object_orientation()),
            () if self.at("=") => return Err(self.fail("`=` compares; assign with `:=`")),
            () => {
                return match target.kind {
                    ExpressionKind::Call(call) => Ok(StatementKind::Call(*call)),
                    _ if self.at(";") => Ok(StatementKind::Evaluate(target)),
                    _ => Err(self.expected("`:=` or a call's `(`")),
                };
            }
        };
        self.advance();
        Ok(StatementKind::Assign { target, how, value: self.assigned_value()? })
    }

    fn compound(&mut self) -> Parsed<StatementKind> {
        let word = self.take_as_name();
        let opener = word.key();
        let kind = match opener.as_str() {
            "IF" => self.rest_of_if(),
            "CASE" => self.rest_of_case(),
            "FOR" => self.rest_of_for()?,
            "WHILE" => StatementKind::While(self.branch("DO")),
            _ => {
                let body = self.statements(Self::at_closer);
                self.close("UNTIL", &opener, word.at)?;
                let condition = self.expression()?;
                self.eat(";");
                StatementKind::Repeat(Branch { condition, body })
            }
        };
        self.close(&format!("END_{opener}"), &opener, word.at)?;
        Ok(kind)
    }

    fn close(&mut self, closer: &str, opener: &str, opened: Position) -> Parsed<()> {
        if self.eat(closer) {
            return Ok(());
        }
        let line =
            if opened.line > 0 { format!(" of line {}", opened.line) } else { String::new() };
        Err(self.expected(&format!("`{closer}` for the `{opener}`{line}")))
    }

    /// What `head` reads, and then `word`. After a fault it goes on behind `word`, so that the
    /// statement's body and end are still taken as such.
    fn head<T>(&mut self, word: &str, head: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let parsed = head(self).and_then(|parsed| self.expect(word).map(|()| parsed));
        if parsed.is_err() {
            self.skip_until(|parser| parser.at(word) || parser.at_statement_boundary());
            self.eat(word);
        }
        parsed
    }

    /// An expression and `word`. What stands in for a faulty one is never compiled.
    fn condition(&mut self, word: &str) -> Expression {
        let stand_in = Expression::literal(Literal::Bool(false), self.peek().at);
        self.head(word, Self::expression).unwrap_or(stand_in)
    }

    fn branch(&mut self, word: &str) -> Branch {
        Branch { condition: self.condition(word), body: self.statements(Self::at_closer) }
    }

    fn otherwise(&mut self) -> Vec<Statement> {
        if !self.eat("ELSE") {
            return Vec::new();
        }
        self.eat(":");
        self.statements(Self::at_closer)
    }

    fn rest_of_if(&mut self) -> StatementKind {
        let mut branches = vec![self.branch("THEN")];
        while self.eat("ELSIF") {
            branches.push(self.branch("THEN"));
        }
        StatementKind::If { branches, otherwise: self.otherwise() }
    }

    fn rest_of_for(&mut self) -> Parsed<StatementKind> {
        let head = self.head("DO", |parser| {
            let counter = parser.operand()?;
            parser.expect(":=")?;
            let from = parser.expression()?;
            parser.expect("TO")?;
            let to = parser.expression()?;
            let by = parser.eat("BY").then(|| parser.expression()).transpose()?;
            Ok(ForLoop { counter, from, to, by, body: Vec::new() })
        });
        let body = self.statements(Self::at_closer);
        if head.is_err() {
            self.eat("END_FOR");
        }
        Ok(StatementKind::For(Box::new(ForLoop { body, ..head? })))
    }

    fn rest_of_case(&mut self) -> StatementKind {
        let selector = self.condition("OF");
        let mut arms = Vec::new();
        while self.eat(";") {}
        while !self.at_closer() {
            let first = self.next;
            let labels = self.head(":", Self::case_labels).unwrap_or_default();
            let body = self.statements(|parser| parser.at_closer() || parser.at_case_label());
            arms.push(CaseArm { labels, body });
            if self.next == first {
                self.advance();
            }
        }
        StatementKind::Case { selector, arms, otherwise: self.otherwise() }
    }

    fn case_labels(&mut self) -> Parsed<Vec<CaseLabel>> {
        let mut labels = Vec::new();
        loop {
            let value = self.expression()?;
            labels.push(match self.eat("..") {
                true => CaseLabel::Range(value, self.expression()?),
                false => CaseLabel::Value(value),
            });
            if !self.eat(",") {
                return Ok(labels);
            }
        }
    }

    /// Whether a `:` comes before anything that only a statement has.
    fn at_case_label(&self) -> bool {
        let mut last_ended_operand = false;
        let decisive = self.tokens[self.next..].iter().find(|token| {
            let is_operand = matches!(token.kind, TokenKind::Word | TokenKind::Literal(_));
            let lacks_operator = is_operand && last_ended_operand;
            last_ended_operand = is_operand || token.is(")");
            lacks_operator
                || !(is_operand
                    || token.is_any(&[",", ".", "..", "#", "-", "+", "*", "/", "(", ")"]))
        });
        decisive.is_some_and(|token| token.is(":"))
    }
}
