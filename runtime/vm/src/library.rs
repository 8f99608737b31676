//! The standard functions and blocks of IEC 61131-3: their signatures, and their [`ir`](crate::ir).
//!
//! A front end finds a [`Function`] by name, gives its arguments the types that the
//! [`Signature`] asks for, and has it [applied](Function::apply). The operators, also where they
//! are written as functions, are the front end's own, but for [`time_arithmetic`].

mod block;
mod conversion;
mod function;
mod signature;
mod time;

use takt_core::IntegerType;
use takt_core::runtime::DataType;

pub use crate::ir::{Block, Counter, Dialect};
use crate::ir::{Expression, Type};
pub use block::{BlockMember, Direction};
pub use conversion::convert;
pub use function::Function;
pub use signature::{Class, Misfit, Parameter, Signature, Takes};
pub use time::time_arithmetic;

const INT: DataType = DataType::Integer(IntegerType::Int);
const DINT: DataType = DataType::Integer(IntegerType::Dint);

/// An expression, with the type that the program's author sees.
#[derive(Debug, Clone)]
pub struct Typed {
    /// As declared.
    pub data_type: DataType,
    /// Of the machine's type for it.
    pub expression: Expression,
}

impl Typed {
    /// Converts a scalar `expression` to the machine's type for `data_type`.
    pub fn new(data_type: DataType, expression: Expression) -> Self {
        let ty = Type::from(&data_type);
        let expression = if ty.is_scalar() { expression.convert(ty) } else { expression };
        Self { data_type, expression }
    }
}

/// A string type of the same width as `like`, as large as there is if `capacity` is larger.
fn text_like(like: &DataType, capacity: usize) -> DataType {
    let capacity = capacity.try_into().unwrap_or(u16::MAX);
    match like {
        DataType::WideText(_) => DataType::WideText(capacity),
        _ => DataType::Text(capacity),
    }
}

fn native(function: crate::ir::Native, arguments: Vec<Expression>, data_type: DataType) -> Typed {
    let kind = crate::ir::ExpressionKind::Native(function, arguments);
    Typed { expression: Expression { ty: Type::from(&data_type), kind }, data_type }
}
