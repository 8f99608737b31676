//! Tokens to typed code, with the precedence of IEC 61131-3.

use takt_config::suggest;
use takt_core::units::Unit;
use takt_vm::ir::{self, Binary, Comparison};

use super::call::Callee;
use super::fault::{Fault, stray};
use super::lexer::{Token, tokens, unescaped};
use super::operand::{Operand, Routine, apply_two, not, real};
use super::reference::Reference;
use super::symbols::{Role, key};
use super::temperature::Terms;
use super::types::Type;

/// Of brackets, calls and prefixes.
const DEEPEST: usize = 32;

/// When an expression is worked out.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Stage {
    /// When a setup is checked: it sees only fixed values, and may call formulas.
    Setup,
    Scan,
    /// In the scan, for the block of an array that has this `index`.
    Element(i64),
}

#[derive(Clone, Copy)]
enum Operation {
    Logic(Binary),
    Compare(Comparison),
    Sum(Binary),
    Product(Binary),
    Modulo,
}

/// Each with its rank.
const OPERATORS: [(&str, u8, Operation); 15] = [
    ("OR", 1, Operation::Logic(Binary::Or)),
    ("XOR", 2, Operation::Logic(Binary::Xor)),
    ("AND", 3, Operation::Logic(Binary::And)),
    ("&", 3, Operation::Logic(Binary::And)),
    ("=", 4, Operation::Compare(Comparison::Equal)),
    ("<>", 4, Operation::Compare(Comparison::NotEqual)),
    ("<", 5, Operation::Compare(Comparison::Less)),
    ("<=", 5, Operation::Compare(Comparison::LessOrEqual)),
    (">", 5, Operation::Compare(Comparison::Greater)),
    (">=", 5, Operation::Compare(Comparison::GreaterOrEqual)),
    ("+", 6, Operation::Sum(Binary::Add)),
    ("-", 6, Operation::Sum(Binary::Subtract)),
    ("*", 7, Operation::Product(Binary::Multiply)),
    ("/", 7, Operation::Product(Binary::Quotient)),
    ("MOD", 7, Operation::Modulo),
];

pub(crate) struct Parser<'r, 'a> {
    pub(crate) routine: &'r mut Routine<'a>,
    stage: Stage,
    tokens: Vec<Token<'r>>,
    next: usize,
    depth: usize,
}

impl<'r, 'a> Parser<'r, 'a> {
    pub(crate) fn new(
        text: &'r str,
        routine: &'r mut Routine<'a>,
        stage: Stage,
    ) -> Result<Self, Fault> {
        let tokens = tokens(text, &|word| routine.compiler.symbols.get(word).is_some())?;
        Ok(Self { routine, stage, tokens, next: 0, depth: 0 })
    }

    /// Reads all that is left as one expression.
    pub(crate) fn whole(&mut self, expected: Option<&Type>) -> Result<Operand, Fault> {
        let operand = self.expression(expected)?;
        self.end().map(|()| operand)
    }

    pub(crate) fn expression(&mut self, expected: Option<&Type>) -> Result<Operand, Fault> {
        let operand = self.hinted(expected)?;
        match expected {
            Some(expected) => self.routine.conform(operand, expected),
            None => Ok(self.routine.settled(operand)),
        }
    }

    /// An expression that is still to be held to a type, whose options may stand in it.
    pub(crate) fn hinted(&mut self, hint: Option<&Type>) -> Result<Operand, Fault> {
        let operand = self.binary(0, hint)?;
        // A stray word is the likelier cause of a wrong type, so it is reported first.
        self.stray_word().map_or(Ok(operand), Err)
    }

    fn stray_word(&self) -> Option<Fault> {
        let Token::Name(word) = self.peek(0) else { return None };
        let mut known = OPERATORS.iter().map(|&(word, ..)| word).chain(["THEN", "END_IF"]);
        (!known.any(|known| known.eq_ignore_ascii_case(word))).then(|| stray(word))
    }

    pub(crate) fn peek(&self, ahead: usize) -> Token<'r> {
        self.tokens.get(self.next + ahead).copied().unwrap_or(Token::End)
    }

    pub(crate) fn take(&mut self, word: &str) -> bool {
        let found = self.peek(0).is(word);
        self.next += usize::from(found);
        found
    }

    pub(crate) fn expect(&mut self, word: &str) -> Result<(), Fault> {
        if self.take(word) { Ok(()) } else { Err(self.unexpected(&format!("`{word}`"))) }
    }

    pub(crate) fn name(&mut self) -> Result<&'r str, Fault> {
        let Token::Name(name) = self.peek(0) else { return Err(self.unexpected("a name")) };
        self.next += 1;
        Ok(name)
    }

    pub(crate) fn end(&self) -> Result<(), Fault> {
        if self.peek(0) == Token::End { Ok(()) } else { Err(self.unexpected("the end")) }
    }

    fn unexpected(&self, expected: &str) -> Fault {
        format!("expected {expected}, found {}", self.peek(0)).into()
    }

    /// `hint` is the choice whose options may stand here by their bare names.
    fn binary(&mut self, above: u8, hint: Option<&Type>) -> Result<Operand, Fault> {
        let mut left = self.prefixed(hint)?;
        while let Some(&(word, rank, operation)) =
            OPERATORS.iter().find(|&&(word, rank, _)| rank > above && self.peek(0).is(word))
        {
            self.next += 1;
            let right = self.binary(rank, Some(&left.ty))?;
            let result = match operation {
                Operation::Logic(operation) => self.routine.logic(left, operation, right),
                Operation::Compare(comparison) => self.routine.compare(left, comparison, right),
                Operation::Sum(operation) => self.routine.sum(left, operation, right),
                Operation::Product(operation) => self.routine.product(left, operation, right),
                Operation::Modulo => self.routine.whole_division(left, Binary::Modulo, right),
            };
            left = result.map_err(|fault| {
                self.stray_word().unwrap_or(fault.within(format!("at `{word}`")))
            })?;
        }
        Ok(left)
    }

    fn prefixed(&mut self, hint: Option<&Type>) -> Result<Operand, Fault> {
        if self.depth > DEEPEST {
            return Err(format!("nesting is deeper than the limit of {DEEPEST}").into());
        }
        self.depth += 1;
        let operand = if self.take("NOT") {
            let operand = self.prefixed(None)?;
            operand.ty.must_be(&Type::Bool).map_err(|fault| fault.within("at `NOT`"))?;
            operand.map(not)
        } else if self.take("-") {
            self.negated()?
        } else {
            self.power(hint)?
        };
        self.depth -= 1;
        Ok(operand)
    }

    /// The minus belongs to a number, since -5 °C is not the negative of 5 °C.
    fn negated(&mut self) -> Result<Operand, Fault> {
        let literal = match self.peek(0) {
            _ if self.peek(1).is("**") => None,
            Token::Real(number, unit) => Some(quantity(-number, unit)?),
            Token::Integer(whole) => {
                i64::try_from(-whole).ok().map(|it| Operand::integer(it.into()))
            }
            _ => None,
        };
        if let Some(literal) = literal {
            self.next += 1;
            return Ok(literal);
        }
        let operand = self.prefixed(None)?;
        self.routine.negated(operand)
    }

    fn power(&mut self, hint: Option<&Type>) -> Result<Operand, Fault> {
        let base = self.primary(hint)?;
        if !self.take("**") {
            return Ok(base);
        }
        let exponent = self.primary(None)?;
        let exponent = exponent.literal().filter(|_| exponent.ty.must_be(&Type::plain()).is_ok());
        let exponent = exponent.filter(|it| it.fract() == 0.0 && (1.0..=9.0).contains(it));
        let exponent = exponent.ok_or("`**` takes a whole number from 1 to 9")?;
        let ty = Type::plain().times(&base.ty, exponent as i8)?;
        let base = self.routine.settled(base).into_real();
        Ok(self.routine.finite(base.code, apply_two(f64::powf, [base.value, real(exponent)]), ty))
    }

    fn primary(&mut self, hint: Option<&Type>) -> Result<Operand, Fault> {
        let token = self.peek(0);
        self.next += 1;
        match token {
            Token::Sign("(") => {
                let operand = self.binary(0, hint)?;
                self.expect(")").map(|()| operand)
            }
            Token::Integer(whole) => Ok(Operand::integer(whole)),
            Token::Real(number, unit) => quantity(number, unit),
            Token::Text(text) => {
                Ok(Operand::constant(ir::Expression::string(&unescaped(text)?), Type::Text))
            }
            Token::Name(name) if self.take("(") => self.call(name, hint),
            Token::Name(name) => self.named(name, hint),
            _ => Err(format!("expected a value, found {token}").into()),
        }
    }

    /// Reads from after the opening bracket.
    fn call(&mut self, name: &str, hint: Option<&Type>) -> Result<Operand, Fault> {
        let callee = Callee::named(name, self.routine.compiler)?;
        if matches!(callee, Callee::Formula(..)) && self.stage != Stage::Setup {
            return Err(
                format!("{name} cannot run in the scan: give it a name under `constants`").into()
            );
        }
        let mut arguments = Vec::new();
        while if arguments.is_empty() { !self.peek(0).is(")") } else { self.take(",") } {
            let input = self.peek(1).is(":=").then(|| self.name()).transpose()?;
            self.next += usize::from(input.is_some());
            let hint = callee.hint(input, &arguments, hint);
            arguments.push((input, self.binary(0, hint.as_ref())?));
        }
        self.stray_word().map_or(self.expect(")"), Err)?;
        self.routine.call(callee, arguments)
    }

    fn named(&mut self, name: &'r str, hint: Option<&Type>) -> Result<Operand, Fault> {
        let symbols = &self.routine.compiler.symbols;
        let is_declared = symbols.heading(name).is_some();
        if let Some(choice @ Type::Choice(options)) = hint {
            let is_named = |option: &str| key(&option.trim().replace(' ', "_")) == key(name);
            if let Some(&(_, number)) = options.values.iter().find(|(option, _)| is_named(option)) {
                return Ok(Operand { ty: choice.clone(), ..Operand::integer(number.into()) });
            } else if !is_declared && !name.eq_ignore_ascii_case("UNKNOWN") {
                return Err(format!("expected {choice}, found `{name}`").into());
            }
        }
        match (name.to_uppercase().as_str(), self.stage) {
            ("TRUE", _) => Ok(Operand::bool(true)),
            ("FALSE", _) => Ok(Operand::bool(false)),
            ("UNKNOWN", _) => Ok(self.routine.unknown(hint.cloned().unwrap_or(Type::Bool))),
            ("PI", _) if !is_declared => quantity(std::f64::consts::PI, ""),
            ("INDEX", Stage::Element(index)) => Ok(Operand::integer(index.into())),
            _ => match self.path(name)? {
                (reference, _) if self.stage == Stage::Setup && reference.symbol.role != Role::Fixed => Err(format!(
                    "`{name}` changes as the machine runs; only machine data, setpoints and constants can stand here"
                ).into()),
                (reference, Some(bit)) => self.routine.bit(reference, bit),
                (reference, None) => Ok(self.routine.load(reference)),
            },
        }
    }

    /// What is assigned to, from after its first `name`.
    pub(crate) fn target(&mut self, name: &'r str) -> Result<Reference<'a>, Fault> {
        match self.path(name)? {
            (reference, None) => Ok(reference),
            _ => Err("a bit can only be read: set the whole number, with `AND` and `OR`".into()),
        }
    }

    /// Reads the members and indices that follow a declared name, and a bit at their end.
    fn path(&mut self, name: &'r str) -> Result<(Reference<'a>, Option<u8>), Fault> {
        let symbols = &self.routine.compiler.symbols;
        let (symbol, mut members) = symbols.heading(name).ok_or_else(|| {
            Fault::new(format!("unknown name `{name}`"), suggest(name, symbols.names()))
        })?;
        let mut reference = Reference::to(symbol);
        loop {
            let mut names = members.split('.').filter(|_| !members.is_empty()).peekable();
            while let Some(member) = names.next() {
                match member.parse() {
                    Ok(bit) if names.peek().is_none() => return Ok((reference, Some(bit))),
                    _ => reference.member(member)?,
                }
            }
            if self.take("[") {
                let mut indices = vec![self.binary(0, None)?];
                while self.take(",") {
                    indices.push(self.binary(0, None)?);
                }
                self.expect("]")?;
                self.routine
                    .element(&mut reference, indices)
                    .map_err(|it| it.within(format!("in `{name}`")))?;
                members = "";
            } else if self.take(".") {
                members = self.name()?;
            } else {
                return Ok((reference, None));
            }
        }
    }
}

fn quantity(number: f64, unit: &str) -> Result<Operand, Fault> {
    let unit = Unit::parse(unit).map_err(|cause| cause.to_string())?;
    let si = Some(unit.to_si(number)).filter(|it| it.is_finite()).ok_or("a number is too large")?;
    Ok(Operand::constant(real(si), Type::Number(unit.powers(), Terms::literal(&unit))))
}
