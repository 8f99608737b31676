//! Structured Text expressions, compiled to straight-line code for a stack of fixed size.
//!
//! Every value is an `f64` in SI units; a bool is 0 or 1. NaN stands for *unknown*: an input that
//! is not good, or a result that is not finite. It spreads through every operation, except where
//! the other side of an `AND` or an `OR` settles the matter.

mod call;
mod lexer;
mod parser;
#[cfg(any(test, fuzzing))]
pub mod properties;
mod symbols;
mod types;

use arrayvec::ArrayVec;

pub(crate) use lexer::Token;
pub(crate) use parser::{Fault, Parser, stray};
pub(crate) use symbols::{Role, Symbols, key};
pub(crate) use types::Type;

pub(crate) const UNKNOWN: f64 = f64::NAN;
/// The most values that may wait for their operators.
const STACK: usize = 64;

#[derive(Debug, Clone, Copy)]
enum Operation {
    Constant(f64),
    Load(usize),
    Unary(fn(f64) -> f64),
    Binary(fn(f64, f64) -> f64),
    Ternary(fn(f64, f64, f64) -> f64),
    Formula(fn(&[f64]) -> Result<f64, String>, usize),
}

impl Operation {
    fn operands(self) -> usize {
        match self {
            Self::Constant(_) | Self::Load(_) => 0,
            Self::Unary(_) => 1,
            Self::Binary(_) => 2,
            Self::Ternary(_) => 3,
            Self::Formula(_, inputs) => inputs,
        }
    }
}

/// Code with no jumps, so it always ends. The default is unknown.
#[derive(Debug, Clone, Default)]
pub(crate) struct Expression(Vec<Operation>);

impl Expression {
    pub(crate) fn constant(value: f64) -> Self {
        Self(vec![Operation::Constant(value)])
    }

    pub(crate) fn doubled(mut self) -> Self {
        self.0.push(Operation::Unary(|value| 2.0 * value));
        self
    }

    /// The slots that it reads.
    pub(crate) fn slots(&self) -> impl Iterator<Item = usize> {
        self.0.iter().filter_map(|operation| match operation {
            Operation::Load(slot) => Some(*slot),
            _ => None,
        })
    }

    pub(crate) fn value(&self, slots: &[f64]) -> f64 {
        self.run(slots, &mut None)
    }

    /// `None` if it is unknown.
    pub(crate) fn truth(&self, slots: &[f64]) -> Option<bool> {
        truth(self.value(slots))
    }

    /// Known to be true.
    pub(crate) fn holds(&self, slots: &[f64]) -> bool {
        self.value(slots) == 1.0
    }

    /// The value, or why there is none.
    pub(crate) fn figure(&self, slots: &[f64]) -> Result<f64, String> {
        let mut cause = None;
        let value = self.run(slots, &mut cause);
        if value.is_nan() {
            Err(cause.unwrap_or_else(|| "the result is not finite".into()))
        } else {
            Ok(value)
        }
    }

    fn run(&self, slots: &[f64], cause: &mut Option<String>) -> f64 {
        let mut stack = ArrayVec::<f64, STACK>::new();
        for &operation in &self.0 {
            let base = stack.len() - operation.operands();
            let top = &stack[base..];
            let value = match operation {
                Operation::Constant(value) => value,
                Operation::Load(slot) => slots[slot],
                Operation::Unary(apply) => apply(top[0]),
                Operation::Binary(apply) => apply(top[0], top[1]),
                Operation::Ternary(apply) => apply(top[0], top[1], top[2]),
                Operation::Formula(calculate, _) => calculate(top).unwrap_or_else(|refusal| {
                    cause.get_or_insert(refusal);
                    UNKNOWN
                }),
            };
            stack.truncate(base);
            stack.push(if value.is_finite() { value } else { UNKNOWN });
        }
        stack.pop().unwrap_or(UNKNOWN)
    }

    fn fits_the_stack(&self) -> bool {
        let mut depth = 0;
        self.0.iter().all(|operation| {
            depth = depth + 1 - operation.operands();
            depth <= STACK
        })
    }
}

pub(crate) fn flag(on: bool) -> f64 {
    u8::from(on).into()
}

pub(crate) fn truth(value: f64) -> Option<bool> {
    (!value.is_nan()).then_some(value != 0.0)
}

/// `result`, if both operands are known.
fn known(a: f64, b: f64, result: f64) -> f64 {
    if a.is_nan() || b.is_nan() { UNKNOWN } else { result }
}
