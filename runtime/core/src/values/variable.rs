//! The Rust types that can be declared as a signal, a setpoint or a retained value, and their way
//! to and from the rows of a table.

use super::field::Field;
use super::kind::Kind;
use super::scalar::Scalar;
use super::storage::IntegerType;
use super::text::Text;
use super::units::Unit;
use super::value::Value;

/// A type that takes one row: any [`Scalar`], an integer, [`Text`] or [`PartId`].
pub trait Elementary: Copy + Send + 'static {
    /// What files and HMIs may give for it.
    fn row_kind() -> Kind;
    /// Whether it can hold `value`.
    fn holds(value: Value<'_>) -> bool;
    /// From a value that it holds. From any other it is some value that must not be used.
    fn from_value(value: Value<'_>) -> Self;
    /// To a row.
    fn as_value(&self) -> Value<'_>;
}

impl<T: Scalar> Elementary for T {
    fn row_kind() -> Kind {
        T::kind()
    }
    #[inline]
    fn holds(value: Value<'_>) -> bool {
        T::fits(value.number())
    }
    #[inline]
    fn from_value(value: Value<'_>) -> Self {
        T::from_si(value.number())
    }
    #[inline]
    fn as_value(&self) -> Value<'_> {
        self.to_row()
    }
}

#[inline]
fn whole<T: TryFrom<i128>>(value: Value<'_>) -> Option<T> {
    value.integer()?.try_into().ok()
}

macro_rules! integers {
    ($($type:ty: $name:ident),*) => {$(
        impl Elementary for $type {
            fn row_kind() -> Kind {
                Kind::Integer(IntegerType::$name)
            }
            #[inline]
            fn holds(value: Value<'_>) -> bool {
                whole::<Self>(value).is_some()
            }
            #[inline]
            fn from_value(value: Value<'_>) -> Self {
                whole(value).unwrap_or_default()
            }
            #[inline]
            fn as_value(&self) -> Value<'_> {
                Value::Integer((*self).into())
            }
        }
    )*};
}

integers!(i8: Sint, i16: Int, i32: Dint, i64: Lint, u8: Usint, u16: Uint, u64: Ulint);

/// A part's number of up to 18 digits, for an input that was a `u32`: it keeps that input's tag.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub struct PartId(pub u64);

impl Elementary for PartId {
    fn row_kind() -> Kind {
        Kind::Count
    }
    fn holds(value: Value<'_>) -> bool {
        u64::holds(value)
    }
    fn from_value(value: Value<'_>) -> Self {
        Self(u64::from_value(value))
    }
    fn as_value(&self) -> Value<'_> {
        self.0.as_value()
    }
}

fn text<const N: usize>(value: Value<'_>) -> Option<Text<N>> {
    if let Value::Text(bytes) = value { Text::new(bytes) } else { None }
}

impl<const N: usize> Elementary for Text<N> {
    fn row_kind() -> Kind {
        Kind::Text(N as u8)
    }
    fn holds(value: Value<'_>) -> bool {
        text::<N>(value).is_some()
    }
    fn from_value(value: Value<'_>) -> Self {
        text(value).unwrap_or_default()
    }
    fn as_value(&self) -> Value<'_> {
        Value::Text(self.as_bytes())
    }
}

/// A mistake in a program's own declarations, found when the program is loaded.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[error("the program declares `{name}` wrongly: {cause}")]
pub struct DeclarationError {
    pub(crate) name: String,
    pub(crate) cause: String,
}

/// An [`Elementary`] type, a struct made by [`values!`](crate::values), or an array of either.
/// Each of its leaves takes a row.
pub trait Variable: Copy + Send + 'static {
    /// The number of its rows.
    const ROWS: usize;
    /// A field for each row, named by what follows the variable's own name: `[2].force`.
    fn leaves() -> Result<Vec<Field>, DeclarationError>;
    /// From the next rows. Missing ones are zero.
    fn read_rows<'a>(rows: &mut impl Iterator<Item = Value<'a>>) -> Self;
    /// Hands `put` each of its rows.
    fn write_rows(&self, put: &mut impl FnMut(Value<'_>));
    /// Tells `holds` for each of the next rows whether its leaf can hold it.
    fn check_rows<'a>(rows: &mut impl Iterator<Item = Value<'a>>, holds: &mut impl FnMut(bool));
}

impl<T: Elementary> Variable for T {
    const ROWS: usize = 1;

    fn leaves() -> Result<Vec<Field>, DeclarationError> {
        let kind = T::row_kind();
        let unit = Unit::parse_as(kind.dimension().si_symbol(), kind.dimension());
        Ok(vec![Field::in_unit("", "", kind, unit.unwrap_or_default())])
    }
    #[inline]
    fn read_rows<'a>(rows: &mut impl Iterator<Item = Value<'a>>) -> Self {
        T::from_value(rows.next().unwrap_or(Value::Real(0.0)))
    }
    #[inline]
    fn write_rows(&self, put: &mut impl FnMut(Value<'_>)) {
        put(self.as_value());
    }
    #[inline]
    fn check_rows<'a>(rows: &mut impl Iterator<Item = Value<'a>>, holds: &mut impl FnMut(bool)) {
        holds(rows.next().is_none_or(T::holds));
    }
}

impl<T: Variable, const N: usize> Variable for [T; N] {
    const ROWS: usize = N * T::ROWS;

    fn leaves() -> Result<Vec<Field>, DeclarationError> {
        let element = T::leaves()?;
        let at = |index| element.iter().map(move |leaf| leaf.inside(&format!("[{index}]")));
        Ok((0..N).flat_map(at).collect())
    }
    fn read_rows<'a>(rows: &mut impl Iterator<Item = Value<'a>>) -> Self {
        std::array::from_fn(|_| T::read_rows(rows))
    }
    fn write_rows(&self, put: &mut impl FnMut(Value<'_>)) {
        self.iter().for_each(|element| element.write_rows(put));
    }
    fn check_rows<'a>(rows: &mut impl Iterator<Item = Value<'a>>, holds: &mut impl FnMut(bool)) {
        (0..N).for_each(|_| T::check_rows(rows, holds));
    }
}
