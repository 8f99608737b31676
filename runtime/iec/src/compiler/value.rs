//! What an expression comes to: a value, or a place that can be read and perhaps written.

use std::fmt;

use takt_core::IntegerType;
use takt_vm::ir;

use super::image::Image;
use super::types::{LREAL, Type};

/// A number that is written without a type takes one from where it is used.
#[derive(Debug, Clone)]
pub enum Value {
    Integer(i128),
    Real(f64),
    Typed(Typed),
}

#[derive(Debug, Clone)]
pub struct Typed {
    pub ty: Type,
    /// A number's may be wider than `ty`, until it is stored or passed.
    pub code: ir::Expression,
}

#[derive(Debug, Clone)]
pub enum Operand {
    Value(Value),
    Location(Location),
}

#[derive(Debug, Clone)]
pub struct Location {
    pub place: ir::Place,
    pub ty: Type,
    /// Its value, if that is known at load: an image, and an offset in it.
    pub known: Option<(Image, u32)>,
    /// Why it cannot be written.
    pub read_only: Option<ReadOnly>,
    /// Whether a `^` leads straight to it. An array there ends with the variable pointed into.
    pub is_pointee: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ReadOnly {
    Constant,
    /// An output or an own variable of an instance, seen from outside.
    Foreign,
    /// The result of a call.
    Result,
}

/// A compiled call.
pub struct Called {
    pub statements: Vec<ir::Statement>,
    /// To be evaluated once the statements have run.
    pub result: Option<Value>,
    /// Its ENO, if that can be false though it runs.
    pub succeeded: Option<ir::Expression>,
}

impl From<Value> for Called {
    fn from(value: Value) -> Self {
        Self { statements: Vec::new(), result: Some(value), succeeded: None }
    }
}

impl From<Typed> for Value {
    fn from(typed: Typed) -> Self {
        Self::Typed(typed)
    }
}

impl Typed {
    pub fn new(ty: impl Into<Type>, code: ir::Expression) -> Self {
        Self { ty: ty.into(), code }
    }

    pub fn bool(code: ir::Expression) -> Self {
        Self { ty: Type::BOOL, code }
    }

    pub fn integer(ty: impl Into<Type>, number: i128) -> Self {
        let ty = ty.into();
        Self { code: ir::Expression::integer(ty.machine(), number), ty }
    }

    pub fn real(ty: Type, number: f64) -> Self {
        Self { code: ir::Expression::real(ty.machine(), number), ty }
    }

    pub fn zero(ty: Type) -> Self {
        Self { code: Image::default().constant(0, ty.machine()), ty }
    }

    /// Its code, no wider than its type.
    pub fn narrowed(self) -> ir::Expression {
        if self.code.ty.is_scalar() { self.code.convert(self.ty.machine()) } else { self.code }
    }
}

impl Value {
    pub fn ty(&self) -> Option<&Type> {
        match self {
            Self::Typed(typed) => Some(&typed.ty),
            Self::Integer(_) | Self::Real(_) => None,
        }
    }

    /// The number of an integer that is written as a literal or a constant's name.
    pub fn known_integer(&self) -> Option<i128> {
        match self {
            Self::Integer(number) => Some(*number),
            Self::Typed(typed) => typed.ty.integer().and(typed.code.as_integer()),
            Self::Real(_) => None,
        }
    }

    /// With a type: that of `beside` if the number is one of its values, or else one that has it.
    pub fn settled(self, beside: Option<&Type>) -> Typed {
        use IntegerType::{Dint, Dword, Int, Lint, Lword, Udint, Uint, Ulint, Word};
        let real = |number: f64| {
            let is_single = |ty: &&Type| ty.is_real() && (number as f32).is_finite();
            Typed::real(beside.filter(is_single).cloned().unwrap_or(LREAL.into()), number)
        };
        match self {
            Self::Typed(typed) => typed,
            Self::Real(number) => real(number),
            Self::Integer(number) if beside.is_some_and(Type::is_real) => real(number as f64),
            Self::Integer(number @ (0 | 1)) if beside.is_some_and(Type::is_bool) => {
                Typed::integer(Type::BOOL, number)
            }
            Self::Integer(number) => {
                let base = beside.and_then(Type::integer);
                let wider: &[IntegerType] = match base {
                    Some(base) if base.is_bit_string() => &[Word, Dword, Lword, Int, Dint, Lint],
                    Some(base) if !base.is_signed() => &[Uint, Udint, Ulint, Int, Dint, Lint],
                    Some(_) => &[Int, Dint, Lint],
                    None => &[Dint, Lint],
                };
                let holder =
                    base.iter().chain(wider).find(|integer| integer.range().contains(&number));
                Typed::integer(holder.copied().unwrap_or(Ulint), number)
            }
        }
    }
}

/// Its type, as a message names it.
impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Integer(number) => write!(f, "the number {number}"),
            Self::Real(number) => write!(f, "the number {number:?}"),
            Self::Typed(Typed { code, .. }) if code.ty.is_text() => {
                f.write_str(if matches!(code.ty, ir::Type::String(_)) {
                    "STRING"
                } else {
                    "WSTRING"
                })
            }
            Self::Typed(typed) => typed.ty.fmt(f),
        }
    }
}

impl Location {
    pub fn new(place: ir::Place, ty: Type) -> Self {
        Self { place, ty, known: None, read_only: None, is_pointee: false }
    }

    /// What lies `offset` bytes into it.
    pub fn part(self, offset: u32, ty: Type) -> Self {
        let known = self.known.map(|(image, start)| (image, start + offset));
        Self {
            place: self.place.member(offset, ty.machine()),
            ty,
            known,
            is_pointee: false,
            ..self
        }
    }

    /// What the pointer that lies here leads to.
    pub fn followed(self, ty: Type) -> Self {
        let pointer = ir::Expression::load(ir::Place { ty: ir::Type::POINTER, ..self.place });
        Self::new(ir::Place::pointee(pointer, ty.machine()), ty)
    }

    pub fn is_bit(&self) -> bool {
        matches!(self.place.path.last(), Some(ir::Step::Bit(_)))
    }

    /// A pointer to it. One that led here is handed on as it is, also if it is not set.
    pub fn address(self) -> ir::Expression {
        let is_at_root = self.place.path.iter().all(|step| matches!(step, ir::Step::Member(0)));
        match self.place.root {
            ir::Root::Pointer(pointer) if is_at_root => *pointer,
            _ => ir::Expression::address_of(self.place),
        }
    }
}
