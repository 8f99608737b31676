//! Sums and products. Integers are exact, and reals give what they would on paper.

use takt_core::units::{Dimension, decimal, round_to_digits};
use takt_vm::ir::{self, Binary, Comparison, Type::*, Unary};

use super::fault::Fault;
use super::operand::{Code, Operand, Routine, apply_two, real};
use super::temperature::Terms;
use super::types::{NONE, Type};

fn joined(left: Operand, right: Operand) -> (Code, [ir::Expression; 2]) {
    let mut code = left.code;
    code.append(right.code);
    (code, [left.value, right.value])
}

fn difference(a: f64, b: f64) -> f64 {
    decimal::sum(a, -b)
}

impl Routine<'_> {
    /// Gives operands one type, and one form in the VM.
    pub(super) fn alike(&mut self, operands: Vec<Operand>) -> Result<(Vec<Operand>, Type), Fault> {
        operands.iter().try_for_each(|operand| operand.ty.must_be(&operands[0].ty))?;
        let openness = |index: &usize| operands[*index].ty.terms().map(Terms::openness);
        let deciding = (0..operands.len()).min_by_key(openness).unwrap_or_default();
        let ty = operands[deciding].ty.clone();
        let conformed = operands.into_iter().enumerate().map(|(index, operand)| {
            if index == deciding { Ok(operand) } else { self.conform(operand, &ty) }
        });
        let operands = conformed.collect::<Result<Vec<_>, _>>()?;
        let widest = [F64, U64].into_iter().find(|&ty| operands.iter().any(|it| it.value.ty == ty));
        let widened = operands.into_iter().map(|operand| match widest {
            Some(F64) => operand.into_real(),
            Some(_) => self.within(operand, U64, U64.range()),
            None => operand,
        });
        Ok((widened.collect(), ty))
    }

    /// An integer as a `ty`, or unknown if it lies outside the range.
    pub(super) fn within(
        &mut self,
        operand: Operand,
        ty: ir::Type,
        (least, most): (i128, i128),
    ) -> Operand {
        let Operand { mut code, value, ty: own, .. } = operand;
        if let Some(whole) = value.as_integer().filter(|whole| (least..=most).contains(whole)) {
            return Operand::new(code, ir::Expression::integer(ty, whole), own);
        }
        let value = self.hold(&mut code, value);
        let (lowest, highest) = value.ty.range();
        let bounds = [
            (Comparison::Less, least, least > lowest),
            (Comparison::Greater, most, most < highest),
        ];
        for (outside, bound, _) in bounds.into_iter().filter(|&(.., can_pass)| can_pass) {
            let bound = ir::Expression::integer(value.ty, bound.clamp(lowest, highest));
            self.unknown_if(&mut code, value.clone().compare(outside, bound));
        }
        Operand::new(code, value.convert(ty), own)
    }

    /// Adds, subtracts or multiplies integers. A result that wraps is far from that of the same
    /// work in reals, and is unknown.
    fn exactly(&mut self, left: Operand, operation: Binary, right: Operand, ty: Type) -> Operand {
        let (mut code, operands) = joined(left, right);
        let [a, b] = operands.map(|value| self.hold(&mut code, value));
        let form = if b.ty == U64 { U64 } else { a.ty };
        let worked_as = |ty| a.clone().convert(ty).binary(operation, b.clone().convert(ty));
        let result = self.hold(&mut code, worked_as(form));
        let gap = result.clone().convert(F64).binary(Binary::Subtract, worked_as(F64));
        self.unknown_if(
            &mut code,
            gap.unary(Unary::Absolute).compare(Comparison::Greater, real(1e18)),
        );
        Operand::new(code, result, ty)
    }

    /// `a + b` or `a - b`.
    pub(super) fn sum(
        &mut self,
        left: Operand,
        operation: Binary,
        right: Operand,
    ) -> Result<Operand, Fault> {
        let powers = left.ty.powers()?;
        right.ty.must_be(&left.ty)?;
        let (sign, function): (f64, fn(f64, f64) -> f64) =
            if operation == Binary::Add { (1.0, decimal::sum) } else { (-1.0, difference) };
        let terms = left.ty.terms().zip(right.ty.terms());
        if terms
            .is_some_and(|(a, b)| sign > 0.0 && a.is_kelvins_alone() && b.degrees_alone().is_some())
        {
            return Err(Fault::new(
                "degrees that are added to a value in `K` may be a difference or a temperature",
                "for so many degrees more write them in `K`; a temperature goes first: `20 °C + rise`",
            ));
        }
        let terms = terms.map(|(a, b)| a.clone().plus(b, sign));
        let ty = Type::Number(powers, terms.unwrap_or_default());
        if left.is_integer() && right.is_integer() {
            return Ok(self.exactly(left, operation, right, ty));
        }
        let (code, operands) = joined(left.into_real(), right.into_real());
        Ok(self.finite(code, apply_two(function, operands), ty))
    }

    pub(super) fn negated(&mut self, operand: Operand) -> Result<Operand, Fault> {
        let zero = Operand { ty: operand.ty.difference(), ..Operand::integer(0) };
        self.sum(zero, Binary::Subtract, operand)
    }

    /// `a MOD b`, or for two integers `TRUNC(a / b)`.
    pub(super) fn whole_division(
        &mut self,
        left: Operand,
        operation: Binary,
        right: Operand,
    ) -> Result<Operand, Fault> {
        left.ty.powers()?;
        let [left, right] = [left, right].map(|operand| {
            let operand = self.settled(operand);
            Operand { ty: operand.ty.difference(), ..operand }
        });
        let (mut operands, ty) = self.alike(vec![left, right])?;
        let (mut code, [a, b]) = joined(operands.remove(0), operands.remove(0));
        if a.ty == F64 {
            return Ok(self.finite(code, apply_two(decimal::remainder, [a, b]), ty));
        }
        let b = self.hold(&mut code, b);
        self.unknown_if(
            &mut code,
            b.clone().compare(Comparison::Equal, ir::Expression::integer(b.ty, 0)),
        );
        let value = self.hold(&mut code, a.binary(operation, b));
        Ok(Operand::new(code, value, ty))
    }

    /// `a * b` or `a / b`. A quotient is a real, also of integers.
    pub(super) fn product(
        &mut self,
        left: Operand,
        operation: Binary,
        right: Operand,
    ) -> Result<Operand, Fault> {
        let exponent = if operation == Binary::Multiply { 1 } else { -1 };
        let ty = left.ty.times(&right.ty, exponent)?;
        let are_integers = left.is_integer() && right.is_integer();
        if are_integers && exponent == 1 {
            return Ok(self.exactly(left, operation, right, ty));
        }
        let quotient_of = are_integers.then(|| Box::new([left.clone(), right.clone()]));
        let is_plain = |operand: &Operand| matches!(operand.ty, Type::Number(NONE, _));
        let (left, right, terms) = if left.ty.terms().is_some() && is_plain(&right) {
            let (left, terms) =
                self.multiple(left, right.literal().map(|it| it.powi(exponent.into())))?;
            (left, right, Some(terms))
        } else if right.ty.terms().is_some() && is_plain(&left) && exponent == 1 {
            let (right, terms) = self.multiple(right, left.literal())?;
            (left, right, Some(terms))
        } else {
            let is_rate = exponent == -1 && right.ty.must_be(&Type::time()).is_ok();
            let is_share = exponent == -1 && left.ty.terms().is_some_and(Terms::is_difference);
            let is_per_degree =
                exponent == -1 && left.ty.terms().is_none() && is_one_degree(&right);
            (self.factor(left, is_rate), self.factor(right, is_share || is_per_degree), None)
        };
        let ty = terms.map_or(ty, |terms| Type::Number(Dimension::Temperature.powers(), terms));
        let (code, [a, b]) = joined(left.into_real(), right.into_real());
        Ok(Operand { quotient_of, ..self.finite(code, a.binary(operation, b), ty) })
    }

    /// An operand in kelvins, and the terms of its product with a plain number.
    fn multiple(
        &mut self,
        operand: Operand,
        factor: Option<f64>,
    ) -> Result<(Operand, Terms), Fault> {
        let terms = operand.ty.terms().cloned().unwrap_or_default();
        if let Some(factor) = factor {
            return Ok((operand, Terms::default().plus(&terms, factor)));
        } else if terms.degrees_alone().is_some() {
            let help =
                "write degrees that are counted in `K`: `sp + n * 5 K`, or `0 °C + raw * 0.1 K`";
            return Err(Fault::new("a multiple of a temperature in °C or °F has no meaning", help));
        }
        let operand = self.settled(operand);
        let terms = operand.ty.terms().map(Terms::scaled).unwrap_or_default();
        Ok((operand, terms))
    }

    /// For a product with another physical value, where degrees alone may be a difference.
    fn factor(&mut self, operand: Operand, is_difference: bool) -> Operand {
        if operand.ty.terms().and_then(Terms::degrees_alone).is_none() {
            return self.settled(operand);
        } else if is_difference {
            return self.agreed(operand, Terms::default()).unwrap_or_else(|operand| *operand);
        }
        let kelvins = operand.literal().map(|it| format!(" of {} K", round_to_digits(it, 6)));
        self.warnings.push(Fault::new(
            format!("degrees in a product count as a temperature{}", kelvins.unwrap_or_default()),
            "write them in `K`. The number of °C in `t` is `(t - 0 °C) / 1 K`",
        ));
        operand
    }

    /// For where no other side tells: a sum of temperatures is read as one, if it can be.
    pub(super) fn settled(&mut self, operand: Operand) -> Operand {
        match operand.ty.terms() {
            Some(terms) if terms.is_several() => {
                self.agreed(operand, Terms::temperature()).unwrap_or_else(|operand| *operand)
            }
            _ => operand,
        }
    }
}

fn is_one_degree(operand: &Operand) -> bool {
    let zero = operand.ty.terms().and_then(Terms::degrees_alone);
    let size = operand.literal().zip(zero).map(|(kelvins, zero)| kelvins - zero);
    size.is_some_and(|size| [1.0, 5.0 / 9.0].iter().any(|one| (size - one).abs() < 1e-9))
}
