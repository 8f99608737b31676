//! The table of standard functions.

use takt_core::runtime::DataType::{self, Date, DateAndTime, Time, TimeOfDay};

use super::conversion::Conversion;
use super::signature::{Class, Misfit, Signature, Takes};
use super::time::{days, phase, time_arithmetic, with};
use super::{DINT, INT, Typed, native, text_like};
use crate::ir::{Binary, Comparison, Dialect, Expression, Native, RealFunction, Type, Unary};
use crate::native::{MILLISECOND, SECOND};
use crate::text;

/// A standard function.
#[derive(Debug, Clone)]
pub struct Function(Kind);

#[derive(Debug, Clone)]
enum Kind {
    Move,
    Absolute,
    Real(fn(f64) -> f64),
    Power,
    Angle,
    IsValid,
    IsBcd,
    ReverseBytes,
    Shift(Binary),
    Select,
    Choose,
    Extreme(Binary),
    Limit,
    Text(Native),
    Memory(Native),
    Now,
    /// With the types of its operands; `None` is any number.
    Time(Binary, DataType, Option<DataType>),
    /// From its parts: a date's, a time of day's, or both.
    Assemble(DataType),
    DayOfWeek,
    Convert(Conversion),
}

static FUNCTIONS: &[(&str, Kind)] = &[
    ("MOVE", Kind::Move),
    ("ABS", Kind::Absolute),
    ("SQRT", Kind::Real(f64::sqrt)),
    ("LN", Kind::Real(f64::ln)),
    ("LOG", Kind::Real(f64::log10)),
    ("EXP", Kind::Real(f64::exp)),
    ("SIN", Kind::Real(f64::sin)),
    ("COS", Kind::Real(f64::cos)),
    ("TAN", Kind::Real(f64::tan)),
    ("ASIN", Kind::Real(f64::asin)),
    ("ACOS", Kind::Real(f64::acos)),
    ("ATAN", Kind::Real(f64::atan)),
    ("ATAN2", Kind::Angle),
    ("EXPT", Kind::Power),
    ("IS_VALID", Kind::IsValid),
    ("IS_VALID_BCD", Kind::IsBcd),
    ("TO_BIG_ENDIAN", Kind::ReverseBytes),
    ("FROM_BIG_ENDIAN", Kind::ReverseBytes),
    ("TO_LITTLE_ENDIAN", Kind::Move),
    ("FROM_LITTLE_ENDIAN", Kind::Move),
    ("SHL", Kind::Shift(Binary::ShiftLeft)),
    ("SHR", Kind::Shift(Binary::ShiftRight)),
    ("ROL", Kind::Shift(Binary::RotateLeft)),
    ("ROR", Kind::Shift(Binary::RotateRight)),
    ("SEL", Kind::Select),
    ("MUX", Kind::Choose),
    ("MIN", Kind::Extreme(Binary::Minimum)),
    ("MAX", Kind::Extreme(Binary::Maximum)),
    ("LIMIT", Kind::Limit),
    ("LEN", Kind::Text(Native::Length)),
    ("LEFT", Kind::Text(Native::Left)),
    ("RIGHT", Kind::Text(Native::Right)),
    ("MID", Kind::Text(Native::Mid)),
    ("CONCAT", Kind::Text(Native::Concat)),
    ("INSERT", Kind::Text(Native::Insert)),
    ("DELETE", Kind::Text(Native::Delete)),
    ("REPLACE", Kind::Text(Native::Replace)),
    ("FIND", Kind::Text(Native::Find)),
    ("MEMCPY", Kind::Memory(Native::CopyMemory)),
    ("MEMMOVE", Kind::Memory(Native::CopyMemory)),
    ("MEMSET", Kind::Memory(Native::FillMemory)),
    ("MEMCMP", Kind::Memory(Native::CompareMemory)),
    ("TIME", Kind::Now),
    ("ADD_TIME", Kind::Time(Binary::Add, Time, Some(Time))),
    ("ADD_TOD_TIME", Kind::Time(Binary::Add, TimeOfDay, Some(Time))),
    ("ADD_DT_TIME", Kind::Time(Binary::Add, DateAndTime, Some(Time))),
    ("SUB_TIME", Kind::Time(Binary::Subtract, Time, Some(Time))),
    ("SUB_DATE_DATE", Kind::Time(Binary::Subtract, Date, Some(Date))),
    ("SUB_TOD_TIME", Kind::Time(Binary::Subtract, TimeOfDay, Some(Time))),
    ("SUB_TOD_TOD", Kind::Time(Binary::Subtract, TimeOfDay, Some(TimeOfDay))),
    ("SUB_DT_TIME", Kind::Time(Binary::Subtract, DateAndTime, Some(Time))),
    ("SUB_DT_DT", Kind::Time(Binary::Subtract, DateAndTime, Some(DateAndTime))),
    ("MUL_TIME", Kind::Time(Binary::Multiply, Time, None)),
    ("MULTIME", Kind::Time(Binary::Multiply, Time, None)),
    ("DIV_TIME", Kind::Time(Binary::Divide, Time, None)),
    ("DIVTIME", Kind::Time(Binary::Divide, Time, None)),
    ("CONCAT_DATE_TOD", Kind::Time(Binary::Add, Date, Some(TimeOfDay))),
    ("CONCAT_DATE", Kind::Assemble(Date)),
    ("CONCAT_TOD", Kind::Assemble(TimeOfDay)),
    ("CONCAT_DT", Kind::Assemble(DateAndTime)),
    ("DAY_OF_WEEK", Kind::DayOfWeek),
];

const PARTS: [&str; 7] = ["YEAR", "MONTH", "DAY", "HOUR", "MINUTE", "SECOND", "MILLISECOND"];

impl Function {
    /// The names of all but the conversions.
    pub fn names() -> impl Iterator<Item = &'static str> {
        FUNCTIONS.iter().map(|&(name, _)| name)
    }

    /// The function with this name, whatever its case.
    pub fn named(name: &str) -> Option<Self> {
        let name = name.to_ascii_uppercase();
        let listed = FUNCTIONS.iter().find(|(own, _)| *own == name).map(|(_, kind)| kind.clone());
        listed.or_else(|| Conversion::named(&name).map(Kind::Convert)).map(Self)
    }

    /// What it takes.
    pub fn signature(&self) -> Signature {
        use Class::{Any, Elementary, Integer, Number, Pointer, Real, Text};
        use Takes::{Common, Exactly, Own};
        let (any, elementary, text, count) =
            (&Common(Any), &Common(Elementary), &Common(Text), &Own(Integer));
        let fixed = |parameters: &[(&str, &Takes)]| Signature::new(parameters, false);
        let extensible = |parameters: &[(&str, &Takes)]| Signature::new(parameters, true);
        match &self.0 {
            Kind::Move => fixed(&[("IN", any)]),
            Kind::Absolute | Kind::ReverseBytes => fixed(&[("IN", &Common(Number))]),
            Kind::Real(_) => fixed(&[("IN", &Common(Real))]),
            Kind::Power => fixed(&[("IN1", &Common(Real)), ("IN2", &Own(Number))]),
            Kind::Angle => fixed(&[("Y", &Common(Real)), ("X", &Common(Real))]),
            Kind::IsValid => fixed(&[("IN", &Own(Real))]),
            Kind::IsBcd => fixed(&[("IN", count)]),
            Kind::Shift(_) => fixed(&[("IN", &Common(Integer)), ("N", count)]),
            Kind::Select => fixed(&[("G", &Exactly(DataType::Bool)), ("IN0", any), ("IN1", any)]),
            Kind::Choose => extensible(&[("K", count), ("IN0", any), ("IN1", any)]),
            Kind::Extreme(_) => extensible(&[("IN1", elementary), ("IN2", elementary)]),
            Kind::Limit => fixed(&[("MN", elementary), ("IN", elementary), ("MX", elementary)]),
            Kind::Text(Native::Length) => fixed(&[("IN", text)]),
            Kind::Text(Native::Left | Native::Right) => fixed(&[("IN", text), ("L", count)]),
            Kind::Text(Native::Mid | Native::Delete) => {
                fixed(&[("IN", text), ("L", count), ("P", count)])
            }
            Kind::Text(Native::Insert) => fixed(&[("IN1", text), ("IN2", text), ("P", count)]),
            Kind::Text(Native::Replace) => {
                fixed(&[("IN1", text), ("IN2", text), ("L", count), ("P", count)])
            }
            Kind::Text(Native::Find) => fixed(&[("IN1", text), ("IN2", text)]),
            Kind::Text(_) => extensible(&[("IN1", text), ("IN2", text)]),
            Kind::Memory(function) => {
                let pointer = &Own(Pointer);
                let (first, second) = match function {
                    Native::FillMemory => ("destAddr", ("fillByte", count)),
                    Native::CompareMemory => ("pBuf1", ("pBuf2", pointer)),
                    _ => ("destAddr", ("srcAddr", pointer)),
                };
                fixed(&[(first, pointer), second, ("n", count)])
            }
            Kind::Now => fixed(&[]),
            Kind::Time(_, left, right) => fixed(&[
                ("IN1", &Exactly(left.clone())),
                ("IN2", &right.clone().map_or(Own(Number), Exactly)),
            ]),
            Kind::Assemble(Date) => fixed(&PARTS.map(|part| (part, count))[..3]),
            Kind::Assemble(TimeOfDay) => fixed(&PARTS.map(|part| (part, count))[3..]),
            Kind::Assemble(_) => fixed(&PARTS.map(|part| (part, count))),
            Kind::DayOfWeek => fixed(&[("IN", &Exactly(Date))]),
            Kind::Convert(conversion) => fixed(&[("IN", &conversion.takes)]),
        }
    }

    /// Whether the dialects give different results when its first input is of this type.
    pub fn depends_on_dialect(&self, first: &DataType) -> bool {
        matches!(&self.0, Kind::Convert(conversion) if conversion.depends_on_dialect(first))
    }

    /// Its result for `arguments`, which are in the signature's order and of its types.
    pub fn apply(&self, arguments: Vec<Typed>, dialect: Dialect) -> Result<Typed, Misfit> {
        let signature = self.signature();
        let types: Vec<_> = arguments.iter().map(|argument| &argument.data_type).collect();
        signature.check(&types)?;
        let is_common = |index| {
            signature.parameter(index).is_some_and(|own| matches!(own.takes, Takes::Common(_)))
        };
        let commons =
            || (0..types.len()).filter(|&index| is_common(index)).map(|index| types[index]);
        let common = match commons().max_by_key(|data_type| data_type.size()) {
            Some(&DataType::Subrange(base, ..)) => DataType::Integer(base),
            other => other.cloned().unwrap_or(DINT),
        };
        let capacities = commons().map(|data_type| text::shape(data_type.into()).1).sum();
        let count = arguments.len();

        let mut arguments = arguments.into_iter();
        let mut typed = || arguments.next().expect("the signature has been checked");
        let mut next = || typed().expression;
        let result = |expression| Typed::new(common.clone(), expression);
        let mut take = |count| (0..count).map(|_| next()).collect::<Vec<_>>();
        let real = |function, operands: Vec<Expression>| {
            let operands = operands.into_iter().map(|operand| operand.convert(Type::F64));
            result(Expression::apply(function, operands.collect()))
        };
        let extreme = |operation, left: Expression, right| match operation {
            _ if left.ty.is_scalar() => left.binary(operation, right),
            Binary::Minimum => native(Native::Least, vec![left, right], common.clone()).expression,
            _ => native(Native::Greatest, vec![left, right], common.clone()).expression,
        };
        Ok(match self.0 {
            Kind::Move => typed(),
            Kind::Absolute => result(next().unary(Unary::Absolute)),
            Kind::Real(function) => real(RealFunction::One(function), take(1)),
            Kind::Power => real(RealFunction::Two(f64::powf), take(2)),
            Kind::Angle => real(RealFunction::Two(f64::atan2), take(2)),
            Kind::IsValid => {
                let magnitude = next().convert(Type::F64).unary(Unary::Absolute);
                let infinity = Expression::real(Type::F64, f64::INFINITY);
                Typed::new(DataType::Bool, magnitude.compare(Comparison::Less, infinity))
            }
            Kind::IsBcd => native(Native::IsBcd, take(1), DataType::Bool),
            Kind::ReverseBytes => native(Native::ReverseBytes, take(1), common),
            Kind::Shift(operation) => result(next().binary(operation, next())),
            Kind::Select => {
                let (condition, when_false) = (next(), next());
                result(condition.select(next(), when_false))
            }
            Kind::Choose => native(Native::Choose, take(count), common),
            Kind::Extreme(operation) => {
                let first = next();
                result((1..count).fold(first, |left, _| extreme(operation, left, next())))
            }
            Kind::Limit => {
                result(extreme(Binary::Minimum, extreme(Binary::Maximum, next(), next()), next()))
            }
            Kind::Text(function @ (Native::Length | Native::Find)) => {
                native(function, take(count), INT)
            }
            Kind::Text(function) => native(function, take(count), text_like(&common, capacities)),
            Kind::Memory(Native::CompareMemory) => native(Native::CompareMemory, take(3), DINT),
            Kind::Memory(function) => native(function, take(3), DataType::Pointer(4)),
            Kind::Now => Typed::new(Time, Expression::now()),
            Kind::Time(operation, ..) => {
                time_arithmetic(operation, typed(), typed()).expect("the table has only such types")
            }
            Kind::Assemble(ref whole) => assemble(whole, take(count)),
            // 1970 began on a Thursday, and Sunday is 0.
            Kind::DayOfWeek => Typed::new(INT, phase(with(days(next()), Binary::Add, 4), 7)),
            Kind::Convert(ref conversion) => conversion.apply(typed(), dialect)?,
        })
    }
}

/// A part that is out of its range traps.
fn assemble(whole: &DataType, mut parts: Vec<Expression>) -> Typed {
    let mut sum = match whole {
        TimeOfDay => Expression::integer(Type::I64, 0),
        _ => native(Native::Date, parts.drain(..3).collect(), Date).expression,
    };
    let units = [(3600 * SECOND, 23), (60 * SECOND, 59), (SECOND, 59), (MILLISECOND, 999)];
    for (part, (unit, last)) in parts.into_iter().zip(units) {
        sum = sum.binary(Binary::Add, with(part.in_range(0, last), Binary::Multiply, unit));
    }
    Typed::new(whole.clone(), sum)
}
