//! Arithmetic on times and dates, all of which count nanoseconds.

use takt_core::runtime::DataType::{self, Date, DateAndTime, Time, TimeOfDay};

use super::{Class, Typed};
use crate::ir::{Binary, Expression, Type};
use crate::native::DAY;

pub fn is_time(data_type: &DataType) -> bool {
    matches!(data_type, Time | Date | TimeOfDay | DateAndTime)
}

/// `operation` of `value` and a constant, in 64 bits.
pub fn with(value: Expression, operation: Binary, constant: i64) -> Expression {
    value.convert(Type::I64).binary(operation, Expression::integer(Type::I64, constant.into()))
}

/// What is left of a count of `period`s, never negative.
pub fn phase(count: Expression, period: i64) -> Expression {
    with(with(with(count, Binary::Modulo, period), Binary::Add, period), Binary::Modulo, period)
}

/// Whole days since 1970, rounded down.
pub fn days(nanoseconds: Expression) -> Expression {
    // Read as unsigned after this shift, which is of whole days, no date is negative.
    const SHIFT: i64 = i64::MAX / DAY;
    let shifted = with(nanoseconds, Binary::Add, SHIFT * DAY).convert(Type::U64);
    with(
        shifted.binary(Binary::Divide, Expression::integer(Type::U64, DAY.into())),
        Binary::Subtract,
        SHIFT,
    )
}

/// A DATE drops the time of day, and a TIME_OF_DAY the days.
pub fn part_of(nanoseconds: Expression, data_type: DataType) -> Typed {
    let part = match data_type {
        Date => with(days(nanoseconds), Binary::Multiply, DAY),
        TimeOfDay => phase(nanoseconds, DAY),
        _ => nanoseconds,
    };
    Typed::new(data_type, part)
}

/// `+`, `-`, `*` or `/` with a time or a date on one side, such as `TOD + TIME`, `DT - DT` and
/// `TIME * REAL`. `None` if the types have no such operation. A time of day wraps at midnight.
pub fn time_arithmetic(operation: Binary, left: Typed, right: Typed) -> Option<Typed> {
    use Binary::{Add, Divide, Multiply, Subtract};
    let (result, ty) = match (operation, &left.data_type, &right.data_type) {
        (Multiply | Divide, Time, number) | (Multiply, number, Time)
            if Class::Number.contains(number) =>
        {
            (Time, if Class::Real.contains(number) { Type::F64 } else { Type::I64 })
        }
        (Add | Subtract, point, Time) | (Add, Time, point) if is_time(point) => {
            (point.clone(), Type::I64)
        }
        (Add, Date, TimeOfDay) => (DateAndTime, Type::I64),
        (Subtract, one, other) if one == other && is_time(one) => (Time, Type::I64),
        _ => return None,
    };
    Some(part_of(
        left.expression.convert(ty).binary(operation, right.expression.convert(ty)),
        result,
    ))
}
