//! Part of an expression as code, and the routine that it goes into.

use takt_core::IntegerType;
use takt_core::runtime::DataType;
use takt_core::units::decimal;
use takt_vm::ir::{self, Binary, Comparison, Label, Place, RealFunction, StatementKind, Type::*};

use super::compiler::Compiler;
use super::fault::Fault;
use super::temperature::Terms;
use super::types::Type;
use crate::values::Expression;

/// A chart's own code never traps, so it needs no place in a source.
const NOWHERE: ir::Position = ir::Position(u32::MAX);

/// Statements that leave by one of their `exits` when they meet an unknown.
#[derive(Debug, Clone, Default)]
pub(crate) struct Code {
    pub(super) statements: Vec<ir::Statement>,
    /// Labels that are jumped to, and are still to be placed.
    pub(super) exits: Vec<Label>,
}

impl Code {
    pub(super) fn push(&mut self, kind: StatementKind) {
        self.statements.push(kind.at(NOWHERE));
    }

    pub(super) fn assign(&mut self, place: &Place, value: ir::Expression) {
        self.push(StatementKind::Assign(place.clone(), value));
    }

    pub(super) fn jump_if(&mut self, test: ir::Expression, label: Label) {
        let condition = ir::Condition { position: NOWHERE, test };
        let branch = ir::Branch { condition, body: vec![StatementKind::Jump(label).at(NOWHERE)] };
        self.push(StatementKind::If { branches: vec![branch], otherwise: Vec::new() });
    }

    pub(super) fn append(&mut self, other: Self) {
        self.statements.extend(other.statements);
        self.exits.extend(other.exits);
    }

    /// The code goes on here from these labels.
    pub(super) fn land(&mut self, labels: impl IntoIterator<Item = Label>) {
        labels.into_iter().for_each(|label| self.push(StatementKind::Label(label)));
    }

    /// The code goes on here from its exits so far.
    pub(super) fn land_exits(&mut self) {
        let exits = std::mem::take(&mut self.exits);
        self.land(exits);
    }
}

/// A value that is there once `code` has run to its end. An integer is an `I64` or a `U64`, and any
/// other number an `F64`.
#[derive(Debug, Clone)]
pub(crate) struct Operand {
    pub(super) code: Code,
    pub(super) value: ir::Expression,
    pub(crate) ty: Type,
    /// The slot, if it is an elementary value's name alone.
    pub(super) slot: Option<usize>,
    /// The two integers, if it is their quotient, so that `TRUNC` can lose no digit.
    pub(super) quotient_of: Option<Box<[Operand; 2]>>,
}

pub(super) fn real(value: f64) -> ir::Expression {
    ir::Expression::real(F64, value)
}

pub(super) fn not(test: ir::Expression) -> ir::Expression {
    test.unary(ir::Unary::Not)
}

pub(super) fn apply(function: fn(f64) -> f64, argument: ir::Expression) -> ir::Expression {
    ir::Expression::apply(RealFunction::One(function), vec![argument])
}

pub(super) fn apply_two(
    function: fn(f64, f64) -> f64,
    arguments: [ir::Expression; 2],
) -> ir::Expression {
    ir::Expression::apply(RealFunction::Two(function), arguments.into())
}

impl Operand {
    pub(super) fn new(code: Code, value: ir::Expression, ty: Type) -> Self {
        Self { code, value, ty, slot: None, quotient_of: None }
    }

    pub(super) fn constant(value: ir::Expression, ty: Type) -> Self {
        Self::new(Code::default(), value, ty)
    }

    /// What lies in memory as a `data_type`, in the form that operations take.
    pub(super) fn widened(
        code: Code,
        value: ir::Expression,
        data_type: &DataType,
        ty: Type,
    ) -> Self {
        let value = match data_type {
            DataType::Time => value.convert(F64).binary(Binary::Quotient, real(1e9)),
            DataType::Real(_) => value.convert(F64),
            _ if value.ty.is_integer() && value.ty != U64 => value.convert(I64),
            _ => value,
        };
        Self::new(code, value, ty)
    }

    pub(crate) fn bool(on: bool) -> Self {
        Self::constant(ir::Expression::bool(on), Type::Bool)
    }

    pub(super) fn integer(value: i128) -> Self {
        let ty = if value > i64::MAX.into() { U64 } else { I64 };
        Self::constant(ir::Expression::integer(ty, value), Type::plain())
    }

    /// Its value, if it is a number or a bool as written.
    pub(crate) fn literal(&self) -> Option<f64> {
        let number = self.value.as_real().or(self.value.as_integer().map(|whole| whole as f64));
        number.filter(|_| self.code.statements.is_empty())
    }

    pub(super) fn is_integer(&self) -> bool {
        self.value.ty.is_integer()
    }

    pub(super) fn map(self, change: impl FnOnce(ir::Expression) -> ir::Expression) -> Self {
        Self::new(self.code, change(self.value), self.ty)
    }

    pub(super) fn into_real(self) -> Self {
        match self.literal() {
            Some(number) => self.map(|_| real(number)),
            None => self.map(|value| value.convert(F64)),
        }
    }

    /// How it would be kept with nothing lost.
    pub(crate) fn data_type(&self) -> DataType {
        match (&self.ty, self.value.ty) {
            (Type::Number(..), I64) => DataType::Integer(IntegerType::Lint),
            (Type::Number(..), U64) => DataType::Integer(IntegerType::Ulint),
            (_, String(capacity)) => DataType::Text(capacity),
            (ty, _) => ty.data_type(),
        }
    }
}

/// The routine that is being written.
pub(crate) struct Routine<'a> {
    pub(crate) compiler: &'a Compiler<'a>,
    /// The slots that its code reads.
    pub(super) reads: Vec<usize>,
    /// What it takes as written, though something else may be meant.
    pub(crate) warnings: Vec<Fault>,
    /// The temporaries that a pointer may point into.
    pub(super) pointees: Vec<ir::Extent>,
    pub(super) frame_size: u32,
    labels: u32,
}

impl<'a> Routine<'a> {
    pub(crate) fn new(compiler: &'a Compiler<'a>) -> Self {
        let (reads, warnings, pointees) = Default::default();
        Self { compiler, reads, warnings, pointees, frame_size: 0, labels: 0 }
    }

    pub(super) fn label(&mut self) -> Label {
        self.labels += 1;
        Label(self.labels)
    }

    pub(super) fn temporary(&mut self, ty: ir::Type) -> Place {
        let offset = self.frame_size.next_multiple_of(8);
        self.frame_size = offset + ty.size();
        Place::frame(offset, ty)
    }

    /// Works the value out now, so that it can be used several times.
    pub(super) fn hold(&mut self, code: &mut Code, value: ir::Expression) -> ir::Expression {
        if let ir::ExpressionKind::Constant(_) | ir::ExpressionKind::Load(_) = value.kind {
            return value;
        }
        let place = self.temporary(value.ty);
        code.assign(&place, value);
        ir::Expression::load(place)
    }

    pub(super) fn unknown_if(&mut self, code: &mut Code, test: ir::Expression) {
        let exit = self.label();
        code.jump_if(test, exit);
        code.exits.push(exit);
    }

    /// `UNKNOWN`, where a `ty` is expected.
    pub(super) fn unknown(&mut self, ty: Type) -> Operand {
        let (mut code, exit) = (Code::default(), self.label());
        code.push(StatementKind::Jump(exit));
        code.exits.push(exit);
        let value = match &ty {
            Type::Bool => ir::Expression::bool(false),
            Type::Number(..) | Type::Choice(_) => ir::Expression::load(self.temporary(I64)),
            Type::Text => ir::Expression::string(&[]),
            Type::Whole(whole) => ir::Expression::load(self.temporary(whole.into())),
        };
        Operand::new(code, value, ty.powers().map_or(ty, Type::of_powers))
    }

    /// A real that is unknown unless it is finite.
    pub(super) fn finite(&mut self, mut code: Code, value: ir::Expression, ty: Type) -> Operand {
        let value = self.hold(&mut code, value.unary(ir::Unary::Finite));
        self.unknown_if(&mut code, value.clone().compare(Comparison::NotEqual, value.clone()));
        Operand::new(code, value, ty)
    }

    /// Holds an operand to a type, and reads its degrees as that needs.
    pub(super) fn conform(&mut self, operand: Operand, expected: &Type) -> Result<Operand, Fault> {
        operand.ty.must_be(expected)?;
        match operand.ty.terms().zip(expected.terms()) {
            Some((own, expected)) => {
                let (mismatch, expected) = (own.mismatch(expected), expected.clone());
                self.agreed(operand, expected).map_err(|_| mismatch)
            }
            None => Ok(operand),
        }
    }

    /// An operand in kelvins as it agrees with `terms`, or else as it is.
    pub(super) fn agreed(
        &mut self,
        mut operand: Operand,
        terms: Terms,
    ) -> Result<Operand, Box<Operand>> {
        let Some(agreement) = operand.ty.terms().and_then(|own| own.agree(&terms)) else {
            return Err(operand.into());
        };
        if agreement.is_doubtful {
            self.warnings.push(Fault::new(
                "beside a value in `K`, degrees count as a temperature: 5 °C is 278.15 K",
                "write a difference in `K`; or say which the other is, by `unit: °C` or `unit: Δ°C`",
            ));
        }
        for (slot, shown) in agreement.shown {
            let mut kelvins = self.compiler.kelvins.borrow_mut();
            kelvins.entry(slot).or_insert(Some(shown)).take_if(|earlier| *earlier != shown);
        }
        if agreement.correction == 0.0 {
            return Ok(operand);
        }
        if let Type::Number(_, own) = &mut operand.ty {
            *own = terms;
        }
        let corrected = |value| apply_two(decimal::sum, [value, real(agreement.correction)]);
        Ok(operand.into_real().map(corrected))
    }

    /// Ends it with `code`, and sets the flag `known` to whether that ran to its end.
    pub(super) fn finish_by_marking(&mut self, mut code: Code, known: &Place) -> Expression {
        code.assign(known, ir::Expression::bool(true));
        code.push(StatementKind::Return);
        code.land_exits();
        code.assign(known, ir::Expression::bool(false));
        let routine = ir::Routine {
            name: "a chart's expression".into(),
            instance_size: 0,
            frame_size: std::mem::take(&mut self.frame_size),
            variables: std::mem::take(&mut self.pointees),
            body: code.statements,
        };
        let routine = Some(self.compiler.module.borrow_mut().add_entry(routine));
        Expression { routine, result: None, reads: std::mem::take(&mut self.reads) }
    }

    /// Ends it as one that gives `operand`. It can then take the next.
    pub(crate) fn giving(&mut self, operand: Operand) -> Result<Expression, Fault> {
        if let Some(slot) = operand.slot {
            self.reads.clear();
            return Ok(self.compiler.slot(slot));
        }
        let data_type = operand.data_type();
        let location = self.compiler.location(&data_type);
        let location =
            location.ok_or_else(|| format!("expected a single value, found {}", operand.ty))?;
        let Operand { mut code, value, .. } = operand;
        if let (ir::ExpressionKind::Constant(bits), []) = (&value.kind, &code.statements[..]) {
            let bytes = &bits.to_le_bytes()[..location.storage.size()];
            let data = &mut self.compiler.module.borrow_mut().data;
            data[location.offset as usize..][..bytes.len()].copy_from_slice(bytes);
            return Ok(Expression { result: Some(location), ..Expression::default() });
        }
        let place = Place::data(location.offset, (&data_type).into());
        code.assign(&place, value.convert(place.ty));
        let known = Place::data(location.known, Bool);
        Ok(Expression { result: Some(location), ..self.finish_by_marking(code, &known) })
    }
}
