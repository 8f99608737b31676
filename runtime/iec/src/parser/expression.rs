//! Expressions, by precedence climbing.

use super::cursor::{Parsed, Parser};
use crate::lexer::TokenKind;
use crate::limits::MAX_EXPRESSION_DEPTH;
use crate::source::Position;
use crate::syntax::{
    AddressSize, Argument, BinaryOperator, Expression, ExpressionKind, Literal, Name, UnaryOperator,
};

/// Each with its precedence. All group from the left.
const OPERATORS: [(&str, BinaryOperator, u8); 18] = [
    ("OR", BinaryOperator::Or, 1),
    ("OR_ELSE", BinaryOperator::OrElse, 1),
    ("XOR", BinaryOperator::Xor, 2),
    ("AND", BinaryOperator::And, 3),
    ("&", BinaryOperator::And, 3),
    ("AND_THEN", BinaryOperator::AndThen, 3),
    ("=", BinaryOperator::Equal, 4),
    ("<>", BinaryOperator::NotEqual, 4),
    ("<", BinaryOperator::Less, 5),
    ("<=", BinaryOperator::LessOrEqual, 5),
    (">", BinaryOperator::Greater, 5),
    (">=", BinaryOperator::GreaterOrEqual, 5),
    ("+", BinaryOperator::Add, 6),
    ("-", BinaryOperator::Subtract, 6),
    ("*", BinaryOperator::Multiply, 7),
    ("/", BinaryOperator::Divide, 7),
    ("MOD", BinaryOperator::Modulo, 7),
    ("**", BinaryOperator::Power, 8),
];

/// An expression and the depth of its tree.
struct Tree {
    root: Expression,
    depth: usize,
}

impl Parser<'_> {
    pub fn expression(&mut self) -> Parsed<Expression> {
        Ok(self.binary(0)?.root)
    }

    /// An expression, or a further assignment: the right side of `a := b := c`.
    pub fn assigned_value(&mut self) -> Parsed<Expression> {
        Ok(self.assignment()?.root)
    }

    /// A variable, a literal or a call: an expression with no operator.
    pub fn operand(&mut self) -> Parsed<Expression> {
        Ok(self.postfix()?.root)
    }

    /// `(arguments)`.
    pub fn arguments(&mut self) -> Parsed<Vec<Argument>> {
        self.expect("(")?;
        Ok(self.rest_of_arguments()?.0)
    }

    fn tree(&mut self, kind: ExpressionKind, at: Position, depth_below: usize) -> Parsed<Tree> {
        if depth_below >= MAX_EXPRESSION_DEPTH {
            let limit = format!("the limit of {MAX_EXPRESSION_DEPTH} operations in a row");
            return Err(self.fail(format!("this expression passes {limit}; split it")));
        }
        Ok(Tree { root: Expression::new(kind, at), depth: depth_below + 1 })
    }

    fn assignment(&mut self) -> Parsed<Tree> {
        let target = self.binary(0)?;
        if !self.at(":=") {
            return Ok(target);
        }
        let at = self.advance();
        let value = self.nested(Self::assignment)?;
        let depth = target.depth.max(value.depth);
        self.tree(ExpressionKind::Assign(Box::new(target.root), Box::new(value.root)), at, depth)
    }

    /// With the operators that bind tighter than `above`.
    fn binary(&mut self, above: u8) -> Parsed<Tree> {
        let mut left = self.unary()?;
        while let Some(&(_, operator, precedence)) =
            OPERATORS.iter().find(|&&(text, _, precedence)| precedence > above && self.at(text))
        {
            let at = self.advance();
            if operator == BinaryOperator::Equal && self.at("=") {
                return Err(self.fail("ST compares with one `=`"));
            }
            let right = self.binary(precedence)?;
            let depth = left.depth.max(right.depth);
            let kind = ExpressionKind::Binary(operator, Box::new(left.root), Box::new(right.root));
            left = self.tree(kind, at, depth)?;
        }
        Ok(left)
    }

    fn unary(&mut self) -> Parsed<Tree> {
        while self.eat("+") {}
        let operator = match () {
            () if self.at("-") => UnaryOperator::Negate,
            () if self.at("NOT") && !self.at_operator_as_function() => UnaryOperator::Not,
            () => return self.postfix(),
        };
        let at = self.advance();
        let operand = self.nested(Self::unary)?;
        self.tree(ExpressionKind::Unary(operator, Box::new(operand.root)), at, operand.depth)
    }

    /// `AND(a, b)`, or `NOT(IN := a)`.
    pub(super) fn at_operator_as_function(&self) -> bool {
        let names_input = || self.ahead(2).is_any(&["IN", "EN"]) && self.ahead(3).is(":=");
        self.ahead(1).is("(")
            && (self.peek().is_any(&["AND", "OR", "XOR", "MOD"])
                || (self.at("NOT") && names_input()))
    }

    fn postfix(&mut self) -> Parsed<Tree> {
        let mut tree = self.primary()?;
        let is_constant =
            matches!(tree.root.kind, ExpressionKind::Literal(_) | ExpressionKind::TypedLiteral(..));
        while !is_constant && self.peek().is_any(&[".", "[", "^", "("]) {
            let (at, mut depth, base) = (tree.root.at, tree.depth, Box::new(tree.root));
            let kind = if self.eat(".") {
                self.member(base)?
            } else if self.eat("^") {
                ExpressionKind::Dereference(base)
            } else if self.eat("[") {
                if self.at("]") {
                    return Err(self.expected("an index"));
                }
                let indices = self.nested(|parser| parser.list("]", |parser| parser.binary(0)))?;
                depth = indices.iter().map(|index| index.depth).fold(depth, usize::max);
                ExpressionKind::Index(base, indices.into_iter().map(|index| index.root).collect())
            } else {
                self.advance();
                let (arguments, deepest) = self.nested(Self::rest_of_arguments)?;
                depth = depth.max(deepest);
                Expression::call(*base, arguments).kind
            };
            tree = self.tree(kind, at, depth)?;
        }
        Ok(tree)
    }

    fn member(&mut self, base: Box<Expression>) -> Parsed<ExpressionKind> {
        let (size, index) = match self.peek().kind {
            TokenKind::Word => return Ok(ExpressionKind::Member(base, self.take_as_name())),
            TokenKind::Part(size, index) => (size, index),
            TokenKind::Literal(Literal::Integer(bit @ 0..64)) => (AddressSize::Bit, bit as u32),
            _ => return Err(self.expected("a member's name, or a bit from 0 to 63")),
        };
        self.advance();
        Ok(ExpressionKind::Part(base, size, index))
    }

    fn primary(&mut self) -> Parsed<Tree> {
        let at = self.peek().at;
        if self.eat("(") {
            let inner = self.nested(Self::assignment)?;
            self.expect(")")?;
            return Ok(inner);
        }
        let kind = match &self.peek().kind {
            TokenKind::Literal(literal) => ExpressionKind::Literal(literal.clone()),
            TokenKind::LongDate(ty, literal) => {
                ExpressionKind::TypedLiteral(Name::new(*ty, at), literal.clone())
            }
            TokenKind::Address(address) => ExpressionKind::Address(address.clone()),
            TokenKind::Word if self.ahead(1).is("#") => self.typed_literal()?,
            TokenKind::Word if self.at("NULL") => ExpressionKind::Literal(Literal::Null),
            TokenKind::Word if self.at_self_reference() => {
                return Err(self.refuse_object_orientation());
            }
            TokenKind::Word => ExpressionKind::Name(Name::new(self.peek().text, at)),
            TokenKind::Keyword if self.at_operator_as_function() => {
                ExpressionKind::Name(Name::new(self.peek().text, at))
            }
            _ => return Err(self.expected("a value")),
        };
        self.advance();
        self.tree(kind, at, 0)
    }

    fn at_self_reference(&self) -> bool {
        self.peek().is_any(&["THIS", "SUPER"]) && self.ahead(1).is_any(&["^", ".", "("])
    }

    /// `INT#-5` or `Colour#Red`, but for its last token.
    fn typed_literal(&mut self) -> Parsed<ExpressionKind> {
        let ty = self.take_as_name();
        self.advance();
        if self.peek().is_word() {
            return Ok(ExpressionKind::EnumValue(ty, Name::new(self.peek().text, self.peek().at)));
        }
        let is_negative = !self.eat("+") && self.eat("-");
        let literal = match (&self.peek().kind, is_negative) {
            (TokenKind::Literal(literal), false) => literal.clone(),
            (TokenKind::Literal(Literal::Integer(value)), true) => Literal::Integer(-value),
            (TokenKind::Literal(Literal::Real(value)), true) => Literal::Real(-value),
            _ => return Err(self.expected(&format!("a constant after `{ty}#`"))),
        };
        Ok(ExpressionKind::TypedLiteral(ty, literal))
    }

    /// With the depth of the deepest.
    fn rest_of_arguments(&mut self) -> Parsed<(Vec<Argument>, usize)> {
        let mut deepest = 0;
        let arguments = self.list(")", |parser| parser.argument(&mut deepest))?;
        Ok((arguments.into_iter().flatten().collect(), deepest))
    }

    /// `None` for one that is left empty.
    fn argument(&mut self, deepest: &mut usize) -> Parsed<Option<Argument>> {
        let negated = self.ahead(2).is("=>") && self.eat("NOT");
        let is_output = self.ahead(1).is("=>");
        let name = (is_output || self.ahead(1).is(":=")).then(|| self.name()).transpose()?;
        if name.is_some() {
            self.advance();
            if self.peek().is_any(&[",", ")"]) {
                return Ok(None);
            }
        }
        let Tree { root: value, depth } = self.binary(0)?;
        *deepest = depth.max(*deepest);
        Ok(Some(match name {
            None => Argument::Positional(value),
            Some(name) if is_output => Argument::Output { name, target: value, negated },
            Some(name) => Argument::Input(name, value),
        }))
    }
}
