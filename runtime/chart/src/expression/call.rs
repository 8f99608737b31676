//! Calls of the standard functions, of formulas and of Structured Text.

use takt_config::suggest;
use takt_core::Formula;
use takt_core::units::{Dimension, Unit, decimal};
use takt_iec::compiled::LibraryFunction;
use takt_vm::ir::{self, Binary, Dialect, Type::*, Unary};
use takt_vm::library::{Function, Typed};

use super::compiler::Compiler;
use super::fault::Fault;
use super::operand::{Code, Operand, Routine, apply};
use super::structured_text;
use super::temperature::Terms;
use super::types::Type;

#[derive(Clone, Copy)]
pub(super) enum Standard {
    Absolute,
    /// Of any number of values.
    Extreme(Binary),
    Limit,
    Root,
    /// Leaves an integer as it is.
    Rounding(fn(f64) -> f64),
    /// From this dimension to a plain number.
    Real(Dimension, fn(f64) -> f64),
    Select,
    Good,
    /// One of the VM's library: so many texts, and then counts.
    Text(usize),
}

/// What is left of a zero where π is not exact.
fn flushed(result: f64, angle: f64) -> f64 {
    if result.abs() <= 4.0 * f64::EPSILON * angle.abs() { 0.0 } else { result }
}

/// Each with its number of values; 0 for two or more.
const STANDARD: [(&str, usize, Standard); 19] = [
    ("ABS", 1, Standard::Absolute),
    ("MIN", 0, Standard::Extreme(Binary::Minimum)),
    ("MAX", 0, Standard::Extreme(Binary::Maximum)),
    ("LIMIT", 3, Standard::Limit),
    ("SQRT", 1, Standard::Root),
    ("TRUNC", 1, Standard::Rounding(decimal::trunc)),
    ("ROUND", 1, Standard::Rounding(decimal::round)),
    ("EXP", 1, Standard::Real(Dimension::Ratio, f64::exp)),
    ("LN", 1, Standard::Real(Dimension::Ratio, f64::ln)),
    ("SIN", 1, Standard::Real(Dimension::Angle, |angle| flushed(angle.sin(), angle))),
    ("COS", 1, Standard::Real(Dimension::Angle, |angle| flushed(angle.cos(), angle))),
    ("SEL", 3, Standard::Select),
    ("GOOD", 1, Standard::Good),
    ("LEN", 1, Standard::Text(1)),
    ("LEFT", 2, Standard::Text(1)),
    ("RIGHT", 2, Standard::Text(1)),
    ("MID", 3, Standard::Text(1)),
    ("FIND", 2, Standard::Text(2)),
    ("CONCAT", 0, Standard::Text(usize::MAX)),
];

#[derive(Clone, Copy)]
pub(super) enum Callee<'a> {
    Standard(&'static str, usize, Standard),
    /// With its number for the host.
    Formula(usize, &'a Formula),
    St(&'a LibraryFunction),
}

/// With the name of its input, if it is written `name := value`.
pub(super) type Argument<'a> = (Option<&'a str>, Operand);

impl<'a> Callee<'a> {
    pub(super) fn named(name: &str, compiler: &'a Compiler<'a>) -> Result<Self, Fault> {
        let formulas =
            compiler.formulas.iter().enumerate().map(|(number, it)| Self::Formula(number, it));
        let standard =
            STANDARD.map(|(name, count, function)| Self::Standard(name, count, function));
        let all = compiler.library.functions.iter().map(Self::St).chain(formulas).chain(standard);
        all.clone().find(|callee| callee.name().eq_ignore_ascii_case(name)).ok_or_else(|| {
            let cause =
                format!("unknown function `{name}`; `takt check --list` shows the formulas");
            Fault::new(cause, suggest(name, all.map(Self::name)))
        })
    }

    fn name(self) -> &'a str {
        match self {
            Self::Standard(name, ..) => name,
            Self::Formula(_, formula) => formula.name,
            Self::St(function) => &function.name,
        }
    }

    fn inputs(self) -> Vec<&'a str> {
        match self {
            Self::Standard(..) => Vec::new(),
            Self::Formula(_, formula) => formula.inputs.iter().map(|&(name, _)| name).collect(),
            Self::St(function) => structured_text::inputs(function).map(|it| &*it.name).collect(),
        }
    }

    /// The type whose options may stand in the next argument, after `earlier`.
    pub(super) fn hint(
        self,
        name: Option<&str>,
        earlier: &[Argument<'_>],
        outer: Option<&Type>,
    ) -> Option<Type> {
        match self {
            Self::St(function) => {
                let position = self.position(name, earlier.len()).ok()?;
                structured_text::inputs(function).nth(position).map(|it| Type::of(&it.data_type))
            }
            Self::Standard(.., Standard::Text(_)) | Self::Formula(..) => None,
            Self::Standard(..) if earlier.is_empty() => None,
            Self::Standard(..) => earlier.get(1).map(|(_, operand)| &operand.ty).or(outer).cloned(),
        }
    }

    fn position(self, name: Option<&str>, in_order: usize) -> Result<usize, Fault> {
        let inputs = self.inputs();
        match name {
            Some(name) => (inputs.iter().position(|input| input.eq_ignore_ascii_case(name)))
                .ok_or_else(|| format!("unknown input `{name}`").into()),
            None if in_order < inputs.len() => Ok(in_order),
            None => Err("too many inputs".into()),
        }
    }

    /// The arguments by input.
    fn sorted(self, arguments: Vec<Argument<'_>>) -> Result<Vec<Option<Operand>>, Fault> {
        let inputs = self.inputs();
        let mut sorted = vec![None; inputs.len()];
        for (in_order, (name, operand)) in arguments.into_iter().enumerate() {
            let position = self.position(name, in_order)?;
            if sorted[position].replace(operand).is_some() {
                return Err(format!("`{}` is given twice", inputs[position]).into());
            }
        }
        Ok(sorted)
    }
}

impl Routine<'_> {
    pub(super) fn call(
        &mut self,
        callee: Callee<'_>,
        arguments: Vec<Argument<'_>>,
    ) -> Result<Operand, Fault> {
        let count = arguments.len();
        let result = match callee {
            Callee::Standard(name, 0, _) if count < 2 => {
                return Err(format!("{name} takes 2 values or more").into());
            }
            Callee::Standard(name, takes @ 1.., _) if count != takes => {
                return Err(format!("{name} takes {takes} values, not {count}").into());
            }
            Callee::Standard(..) if arguments.iter().any(|(name, _)| name.is_some()) => {
                Err("give its values in order, with no names".into())
            }
            Callee::Standard(name, _, function) => {
                self.standard(name, function, arguments.into_iter().map(|(_, it)| it).collect())
            }
            Callee::Formula(number, formula) => {
                callee.sorted(arguments).and_then(|it| self.formula(number, formula, it))
            }
            Callee::St(function) => {
                callee.sorted(arguments).and_then(|it| self.call_function(function, it))
            }
        };
        result.map_err(|fault| {
            let inputs = Some(callee.inputs().join(", ")).filter(|inputs| !inputs.is_empty());
            let help = fault.help.or(inputs.map(|inputs| format!("it takes {inputs}")));
            Fault { help, ..fault }.within(format!("in {}", callee.name()))
        })
    }

    fn standard(
        &mut self,
        name: &str,
        function: Standard,
        mut operands: Vec<Operand>,
    ) -> Result<Operand, Fault> {
        let real = |routine: &mut Self, operand: Operand, function, ty| {
            let operand = operand.into_real();
            Ok(routine.finite(operand.code, apply(function, operand.value), ty))
        };
        match function {
            Standard::Extreme(operation) => self.extreme(operands, |_| operation),
            Standard::Limit => {
                self.extreme(operands, |step| [Binary::Maximum, Binary::Minimum][step])
            }
            Standard::Text(texts) => self.text_function(name, texts, operands),
            Standard::Good => Ok(self.is_known(operands.remove(0).code)),
            Standard::Absolute => self.absolute(operands.remove(0)),
            Standard::Select => {
                let which = self.conform(operands.remove(0), &Type::Bool)?;
                let (mut sides, ty) = self.alike(operands)?;
                Ok(self.select(which, [sides.remove(0), sides.remove(0)], ty))
            }
            Standard::Root => match operands[0].ty.powers()? {
                powers if powers.iter().all(|power| power % 2 == 0) => real(
                    self,
                    operands.remove(0),
                    f64::sqrt,
                    Type::of_powers(powers.map(|it| it / 2)),
                ),
                _ => Err(format!("{} has no square root", operands[0].ty).into()),
            },
            Standard::Rounding(function) => {
                match self.conform(operands.remove(0), &Type::plain())? {
                    whole if whole.is_integer() => Ok(whole),
                    Operand { quotient_of: Some(integers), .. } if name == "TRUNC" => {
                        let [dividend, divisor] = *integers;
                        self.whole_division(dividend, Binary::Divide, divisor)
                    }
                    operand => real(self, operand, function, Type::plain()),
                }
            }
            Standard::Real(dimension, function) => {
                let operand = self.conform(operands.remove(0), &Type::of_dimension(dimension))?;
                real(self, operand, function, Type::plain())
            }
        }
    }

    /// Folds the operands from the left, by the operation for each step.
    fn extreme(
        &mut self,
        operands: Vec<Operand>,
        operation: impl Fn(usize) -> Binary,
    ) -> Result<Operand, Fault> {
        operands[0].ty.powers()?;
        let (mut operands, ty) = self.alike(operands)?;
        let Operand { mut code, mut value, .. } = operands.remove(0);
        for (step, operand) in operands.into_iter().enumerate() {
            code.append(operand.code);
            value = self.hold(&mut code, value.binary(operation(step), operand.value));
        }
        Ok(Operand::new(code, value, ty))
    }

    /// The size of what is in kelvins is that of a difference, if it can be one.
    fn absolute(&mut self, operand: Operand) -> Result<Operand, Fault> {
        operand.ty.powers()?;
        let operand = match operand.ty.terms() {
            Some(terms) if !terms.is_kelvins_alone() => {
                match self.agreed(operand, Terms::default()) {
                    Ok(difference) => Operand { ty: difference.ty.difference(), ..difference },
                    Err(operand) => self.settled(*operand),
                }
            }
            _ => operand,
        };
        let operand = if operand.value.ty == I64 {
            self.within(operand, I64, (-i128::from(i64::MAX), i64::MAX.into()))
        } else {
            operand
        };
        Ok(operand.map(|value| value.unary(Unary::Absolute)))
    }

    fn text_function(
        &mut self,
        name: &str,
        texts: usize,
        operands: Vec<Operand>,
    ) -> Result<Operand, Fault> {
        let (mut code, mut arguments) = (Code::default(), Vec::new());
        for (position, operand) in operands.into_iter().enumerate() {
            let operand = if position < texts {
                self.conform(operand, &Type::Text)?
            } else {
                let count = self.conform(operand, &Type::plain())?;
                self.whole(count, I64, (0, i64::MAX.into()))
            };
            arguments.push(Typed { data_type: operand.data_type(), expression: operand.value });
            code.append(operand.code);
        }
        let function = Function::named(name).ok_or("the library lacks it")?;
        let result = function.apply(arguments, Dialect::Standard).map_err(|it| it.to_string())?;
        let value = self.hold(&mut code, result.expression);
        Ok(Operand::widened(code, value, &result.data_type, Type::of(&result.data_type)))
    }

    fn formula(
        &mut self,
        number: usize,
        formula: &Formula,
        arguments: Vec<Option<Operand>>,
    ) -> Result<Operand, Fault> {
        let measured_in =
            |unit| Unit::parse(unit).map(|it| Type::of_unit(&it)).map_err(|it| it.to_string());
        let (mut code, mut values) = (Code::default(), Vec::new());
        for (&(name, unit), operand) in formula.inputs.iter().zip(arguments) {
            let operand = operand.ok_or_else(|| format!("`{name}` is missing"))?;
            let operand = self
                .conform(operand, &measured_in(unit)?)
                .map_err(|it| it.within(name))?
                .into_real();
            code.append(operand.code);
            values.push(ir::Argument::Value(operand.value));
        }
        let call = ir::Expression::host(number as u32, values, F64);
        Ok(self.finite(code, call, measured_in(formula.unit)?))
    }
}
