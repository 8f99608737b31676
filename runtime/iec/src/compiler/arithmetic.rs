//! The types in which the operators work.
//!
//! Integers of 8 and 16 bits are worked in 32, so `(a + b) / 2` does not wrap half-way. The result
//! has the type of the wider operand, and wraps when it is stored or passed.

use super::types::{DINT, LREAL, REAL, Type};
use super::value::Typed;
use takt_core::IntegerType;
use takt_core::runtime::DataType;
use takt_vm::ir::{self, Binary, Comparison};
use takt_vm::library;

/// Whether `integer` has the bits for `number`, with or without a sign.
pub fn fits_bits(number: i128, integer: IntegerType) -> bool {
    let bits = 8 * integer.size();
    (-1 << (bits - 1)..1 << bits).contains(&number)
}

/// The type of a result of these two.
pub fn wider(one: IntegerType, other: IntegerType) -> IntegerType {
    if (other.size(), other.is_signed()) > (one.size(), one.is_signed()) { other } else { one }
}

/// The type of a result of two numbers, and the machine's type that has the values of both.
fn common(left: &Typed, right: &Typed) -> Option<(Type, ir::Type)> {
    let is_any = |ty: ir::Type| left.code.ty == ty || right.code.ty == ty;
    let (Some(one), Some(other)) = (left.ty.integer(), right.ty.integer()) else {
        let ty = if left.ty.data == LREAL || right.ty.data == LREAL { LREAL } else { REAL };
        let machine = if is_any(ir::Type::F64) { ir::Type::F64 } else { ir::Type::F32 };
        return (left.ty.is_number() && right.ty.is_number()).then(|| (ty.into(), machine));
    };
    let result = wider(one, other);
    let has_unsigned_32 =
        [one, other].iter().any(|integer| integer.size() == 4 && !integer.is_signed());
    let machine = match result.size() {
        8 => result.into(),
        _ if is_any(ir::Type::I64) || (has_unsigned_32 && one.is_signed() != other.is_signed()) => {
            ir::Type::I64
        }
        _ if has_unsigned_32 => ir::Type::U32,
        _ => ir::Type::I32,
    };
    Some((result.into(), machine))
}

pub fn arithmetic(operation: Binary, left: Typed, right: Typed) -> Option<Typed> {
    if left.ty.is_time() || right.ty.is_time() {
        let side = |typed: Typed| match typed.ty.integer() {
            Some(_) => library::Typed::new(DataType::Integer(IntegerType::Lint), typed.code),
            None => library::Typed::new(typed.ty.data, typed.code),
        };
        let result = library::time_arithmetic(operation, side(left), side(right))?;
        return Some(Typed::new(result.data_type, result.expression));
    }
    if left.ty.is_pointer() || right.ty.is_pointer() {
        let ty = match (operation, left.ty.integer(), right.ty.integer()) {
            (Binary::Add | Binary::Subtract, _, Some(_)) => left.ty,
            (Binary::Add, Some(_), _) => right.ty,
            (Binary::Subtract, ..) if left.ty.is_pointer() && right.ty.is_pointer() => DINT.into(),
            _ => return None,
        };
        let code = left
            .code
            .convert(ir::Type::POINTER)
            .binary(operation, right.code.convert(ir::Type::POINTER));
        return Some(Typed { code: code.convert(ty.machine()), ty });
    }
    let (ty, mut machine) = common(&left, &right)?;
    if operation == Binary::Modulo && ty.is_real() {
        return None;
    }
    let is_word = |side: &Typed| {
        side.ty.machine() == ir::Type::U16
            && side.code.as_integer().is_none_or(|known| known > 0x7FFF)
    };
    if operation == Binary::Multiply && is_word(&left) && is_word(&right) {
        machine = ir::Type::I64;
    }
    Some(Typed {
        ty,
        code: left.code.convert(machine).binary(operation, right.code.convert(machine)),
    })
}

pub fn logic(operation: Binary, left: Typed, right: Typed) -> Option<Typed> {
    let bits =
        |side: &Typed| side.ty.integer().or(side.ty.is_pointer().then_some(IntegerType::Dword));
    let ty = match (bits(&left), bits(&right)) {
        (Some(one), Some(other)) if one.size() >= other.size() => one.into(),
        (Some(_), Some(other)) => other.into(),
        _ if left.ty.is_bool() && right.ty.is_bool() => Type::BOOL,
        _ => return None,
    };
    Some(Typed {
        code: left.code.convert(ty.machine()).binary(operation, right.code.convert(ty.machine())),
        ty,
    })
}

pub fn compare(comparison: Comparison, left: Typed, right: Typed) -> Option<Typed> {
    let (one, other) = (&left.ty, &right.ty);
    let is_address = |ty: &Type| ty.is_pointer() || ty.integer().is_some();
    let machine = if one.is_enum() && other.is_enum() && !one.is_same(other) {
        return None;
    } else if left.code.ty.is_text() {
        let is_alike = left.code.ty.accepts(right.code.ty);
        return is_alike.then(|| Typed::bool(left.code.compare(comparison, right.code)));
    } else if one.is_number() && other.is_number() {
        let is_plain = left.code.ty == right.code.ty && one.machine() == other.machine();
        if is_plain { left.code.ty } else { common(&left, &right)?.1 }
    } else if is_address(one) && is_address(other) {
        ir::Type::POINTER
    } else if one.is_same(other) && left.code.ty.is_scalar() {
        left.code.ty
    } else {
        return None;
    };
    Some(Typed::bool(left.code.convert(machine).compare(comparison, right.code.convert(machine))))
}
