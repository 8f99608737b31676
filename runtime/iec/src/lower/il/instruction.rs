//! The instructions of a list, and where its result is read.

use std::collections::HashMap;

use crate::diagram::Text;
use crate::lower::scope::Scope;
use crate::parser::{Parsed, Parser};
use crate::syntax::{Argument, BinaryOperator, Expression, ExpressionKind, Name, UnaryOperator};

/// A line. A label has the operator `:`, and its name as the operand.
pub(super) struct Instruction {
    /// In upper case.
    pub operator: Name,
    pub operands: Vec<Expression>,
    /// `AND( x`.
    pub is_deferred: bool,
    /// `F(IN := x)`.
    pub formal: Option<Vec<Argument>>,
}

impl Instruction {
    pub fn label(&self) -> Option<&Name> {
        match self.operands.as_slice() {
            [Expression { kind: ExpressionKind::Name(name), .. }] => Some(name),
            _ => None,
        }
    }
}

pub(super) fn parse(scope: &mut Scope, text: &Text) -> Vec<Instruction> {
    let mut parser = Parser::new(&text.text, text.at);
    let mut instructions = Vec::new();
    while !parser.peek().is_end() {
        let row = parser.peek().row;
        match instruction(&mut parser) {
            Ok(instruction) => instructions.push(instruction),
            Err(_) => parser.skip_until(|parser| parser.peek().row > row),
        }
    }
    scope.pou.diagnostics.extend(parser.take_diagnostics());
    instructions
}

fn instruction(parser: &mut Parser) -> Parsed<Instruction> {
    let row = parser.peek().row;
    let is_on_line = |parser: &Parser| parser.peek().row == row && !parser.peek().is_end();
    if !parser.peek().text.starts_with(|c: char| c.is_alphabetic() || "_&)".contains(c)) {
        return Err(parser.expected("an instruction"));
    }
    let word = parser.take_as_name();
    let operator = Name::new(word.key(), word.at);
    let mut instruction =
        Instruction { operator, operands: Vec::new(), is_deferred: false, formal: None };
    if parser.eat(":") {
        instruction.operator.text = ":".into();
        instruction.operands.push(Expression::name(word.text, word.at));
        return Ok(instruction);
    }
    if word.is("&") && parser.at("N") && parser.peek().offset == parser.previous().offset + 1 {
        parser.advance();
        instruction.operator.text = "ANDN".into();
    }
    if is_on_line(parser) && parser.at("(") {
        instruction.is_deferred = binary_operator(&instruction.operator.text).is_some();
        match instruction.is_deferred {
            true => _ = parser.advance(),
            false => instruction.formal = Some(parser.arguments()?),
        }
    }
    while is_on_line(parser) {
        if !instruction.operands.is_empty() {
            parser.expect(",")?;
        }
        // Not a whole expression, which would run on into an `AND` on the next line.
        let is_negative = !parser.eat("+") && parser.eat("-");
        let operand = parser.operand()?;
        let at = operand.at;
        instruction.operands.push(if is_negative {
            Expression::unary(UnaryOperator::Negate, operand, at)
        } else {
            operand
        });
    }
    Ok(instruction)
}

/// Whether the result is read from each instruction on, and from the end; and the labels at which
/// it is, with their indices.
pub(super) fn liveness(
    instructions: &[Instruction],
    at_end: bool,
) -> (Vec<bool>, Vec<(String, usize)>) {
    let labels =
        instructions.iter().zip(0..).filter(|(instruction, _)| instruction.operator.text == ":");
    let labels: Vec<_> =
        labels.filter_map(|(label, index)| Some((label.label()?.key(), index))).collect();
    let places: HashMap<_, usize> = labels.iter().cloned().collect();
    let mut is_read = vec![false; instructions.len()];
    is_read.push(at_end);
    // Each pass follows one more backward jump that leads straight to another.
    for _ in 0..8 {
        for (index, instruction) in instructions.iter().enumerate().rev() {
            is_read[index] = match instruction.operator.text.as_str() {
                ":" | "CAL" => is_read[index + 1],
                "JMP" => instruction
                    .label()
                    .and_then(|label| places.get(&label.key()))
                    .is_some_and(|&place| is_read[place]),
                "LD" | "LDN" | "RET" => false,
                _ => instruction.formal.is_none(),
            };
        }
    }
    let read_at_labels = labels.into_iter().filter(|&(_, index)| is_read[index]).collect();
    (is_read, read_at_labels)
}

/// With whether it negates its operand.
pub(super) fn binary_operator(operator: &str) -> Option<(BinaryOperator, bool)> {
    use BinaryOperator::*;
    let plain = match operator {
        "AND" | "&" | "ANDN" => And,
        "OR" | "ORN" => Or,
        "XOR" | "XORN" => Xor,
        "ADD" => Add,
        "SUB" => Subtract,
        "MUL" => Multiply,
        "DIV" => Divide,
        "MOD" => Modulo,
        "GT" => Greater,
        "GE" => GreaterOrEqual,
        "EQ" => Equal,
        "NE" => NotEqual,
        "LE" => LessOrEqual,
        "LT" => Less,
        _ => return None,
    };
    Some((plain, operator.ends_with('N')))
}
