//! Making expressions, and looking into them.

use super::{
    Argument, Binary, Comparison, Expression, ExpressionKind, Place, RealFunction, Statement, Type,
    Unary,
};

impl Expression {
    /// A `Bool`.
    pub fn bool(value: bool) -> Self {
        Self::integer(Type::Bool, value.into())
    }

    /// An integer of type `ty`, wrapped to fit.
    pub fn integer(ty: Type, value: i128) -> Self {
        let (least, greatest) = ty.range();
        Self { ty, kind: ExpressionKind::Constant((value & (greatest - least)) as u64) }
    }

    /// An `F32` or an `F64`.
    pub fn real(ty: Type, value: f64) -> Self {
        let bits = if ty == Type::F32 { (value as f32).to_bits().into() } else { value.to_bits() };
        Self { ty, kind: ExpressionKind::Constant(bits) }
    }

    /// A `String` that just holds `text`, or its first 65,535 bytes.
    pub fn string(text: &[u8]) -> Self {
        let text = &text[..text.len().min(u16::MAX.into())];
        Self { ty: Type::String(text.len() as u16), kind: ExpressionKind::Literal(text.into()) }
    }

    /// A `WString` that just holds `text`, or its first 65,535 units.
    pub fn wide_string(text: &[u16]) -> Self {
        let text = &text[..text.len().min(u16::MAX.into())];
        let bytes = text.iter().flat_map(|unit| unit.to_le_bytes()).collect();
        Self { ty: Type::WString(text.len() as u16), kind: ExpressionKind::Literal(bytes) }
    }

    /// What lies at `place`.
    pub fn load(place: Place) -> Self {
        Self { ty: place.ty, kind: ExpressionKind::Load(place) }
    }

    /// See [`ExpressionKind::AddressOf`].
    pub fn address_of(place: Place) -> Self {
        Self { ty: Type::POINTER, kind: ExpressionKind::AddressOf(place) }
    }

    /// See [`ExpressionKind::Now`].
    pub fn now() -> Self {
        Self { ty: Type::I64, kind: ExpressionKind::Now }
    }

    /// `operation` of this.
    pub fn unary(self, operation: Unary) -> Self {
        Self { ty: self.ty, kind: ExpressionKind::Unary(operation, self.into()) }
    }

    /// `operation` of this and `right`.
    pub fn binary(self, operation: Binary, right: Self) -> Self {
        Self { ty: self.ty, kind: ExpressionKind::Binary(operation, self.into(), right.into()) }
    }

    /// Whether this compares so with `right`.
    pub fn compare(self, comparison: Comparison, right: Self) -> Self {
        let kind = ExpressionKind::Compare(comparison, self.into(), right.into());
        Self { ty: Type::Bool, kind }
    }

    /// This scalar as a `ty`.
    pub fn convert(self, ty: Type) -> Self {
        if self.ty == ty { self } else { Self { ty, kind: ExpressionKind::Convert(self.into()) } }
    }

    /// See [`ExpressionKind::InRange`].
    pub fn in_range(self, low: i128, high: i128) -> Self {
        Self { ty: self.ty, kind: ExpressionKind::InRange { value: self.into(), low, high } }
    }

    /// One of two values, by this `Bool`. Of two strings it has the greater capacity.
    pub fn select(self, when_true: Self, when_false: Self) -> Self {
        let ty = std::cmp::max_by_key(when_false.ty, when_true.ty, |ty| ty.size());
        let (when_true, when_false) = (when_true.into(), when_false.into());
        Self { ty, kind: ExpressionKind::Select { condition: self.into(), when_true, when_false } }
    }

    /// See [`ExpressionKind::Apply`].
    pub fn apply(function: RealFunction, arguments: Vec<Self>) -> Self {
        Self { ty: Type::F64, kind: ExpressionKind::Apply(function, arguments) }
    }

    /// A call of the host that gives a `ty`, or [`Type::NOTHING`].
    pub fn host(function: u32, arguments: Vec<Argument>, ty: Type) -> Self {
        Self { ty, kind: ExpressionKind::Host(function, arguments) }
    }

    /// This value, once `statements` have run.
    pub fn after(self, statements: Vec<Statement>) -> Self {
        Self { ty: self.ty, kind: ExpressionKind::Sequence(statements, self.into()) }
    }

    /// Whether `test` holds for this or for an expression in it, outside its statements.
    pub fn contains(&self, test: &impl Fn(&Self) -> bool) -> bool {
        use ExpressionKind::*;
        let within = |part: &Self| part.contains(test);
        test(self)
            || match &self.kind {
                Constant(_) | Literal(_) | Now => false,
                Load(place) | AddressOf(place) => place.operands().any(within),
                Unary(_, value) | Convert(value) | InRange { value, .. } | Sequence(_, value) => {
                    within(value)
                }
                Binary(_, left, right) | Compare(_, left, right) => within(right) || within(left),
                Select { condition, when_true, when_false } => {
                    within(condition) || within(when_true) || within(when_false)
                }
                Apply(_, arguments) | Native(_, arguments) => arguments.iter().any(within),
                Host(_, arguments) => arguments.iter().any(|argument| match argument {
                    Argument::Value(value) => within(value),
                    Argument::Place(place) => place.operands().any(within),
                }),
            }
    }

    /// The value of a constant integer or `Bool`.
    pub fn as_integer(&self) -> Option<i128> {
        match self.kind {
            ExpressionKind::Constant(bits) if !self.ty.is_real() => Some(self.ty.integer(bits)),
            _ => None,
        }
    }

    /// The value of a constant real.
    pub fn as_real(&self) -> Option<f64> {
        match (&self.kind, self.ty) {
            (&ExpressionKind::Constant(bits), Type::F32) => {
                Some(f32::from_bits(bits as u32).into())
            }
            (&ExpressionKind::Constant(bits), Type::F64) => Some(f64::from_bits(bits)),
            _ => None,
        }
    }
}
