//! Declarations of types and variables, and their initial values.

use super::address::Address;
use super::expression::Expression;
use super::name::{Name, Notes};
use crate::diagnostic::Diagnostic;
use crate::source::Position;

/// One entry between `TYPE` and `END_TYPE`.
#[derive(Debug, Clone, PartialEq)]
pub struct TypeDeclaration {
    /// Its name.
    pub name: Name,
    /// What it is. [`TypeKind::Inferred`] if that could not be read.
    pub ty: TypeSpec,
    /// Its initial value.
    pub initial: Option<Initial>,
    /// Its pragmas and comment.
    pub notes: Notes,
    /// What is wrong with it. An error refuses whatever uses it.
    pub diagnostics: Vec<Diagnostic>,
}

/// A type as it was written.
#[derive(Debug, Clone, PartialEq)]
pub struct TypeSpec {
    /// What it is.
    pub kind: TypeKind,
    /// Its first character.
    pub at: Position,
}

/// The ways to write a type.
#[derive(Debug, Clone, PartialEq)]
pub enum TypeKind {
    /// An elementary type other than a string, a generic one (`ANY_NUM`), a declared one or a block.
    Named(Name),
    /// `STRING`, `STRING[20]`, `WSTRING(n)`.
    String {
        /// Whether it is a `WSTRING`.
        wide: bool,
        /// Its most characters.
        length: Option<Box<Expression>>,
    },
    /// `ARRAY[1..2, 0..n] OF element`.
    Array {
        /// Each dimension; `None` for `*`.
        dimensions: Vec<Option<Bounds>>,
        /// The elements' type.
        element: Box<TypeSpec>,
    },
    /// `INT(0..100)`.
    Subrange(Name, Box<Bounds>),
    /// `(Idle, Run := 5) DINT`, or `DINT (Idle, Run := 5)`.
    Enum {
        /// The integer type that holds it.
        base: Option<Name>,
        /// Its values.
        values: Vec<EnumValue>,
    },
    /// `STRUCT`.
    Struct {
        /// The structure whose members come first.
        extends: Option<Name>,
        /// Its members, each in [`Section::Local`].
        members: Vec<Variable>,
    },
    /// `UNION`, or `STRUCT OVERLAP`.
    Union(Vec<Variable>),
    /// `POINTER TO` and `REF_TO`, which are followed with `^`.
    Pointer(Box<TypeSpec>),
    /// `REFERENCE TO`, which is aimed with `REF=` and followed by itself.
    Reference(Box<TypeSpec>),
    /// For a temporary of a drawing or of IL: the type of the first value that the body gives it,
    /// by `:=` or `=>`, in the order of the statements.
    Inferred,
}

impl TypeSpec {
    /// A type by its name.
    pub fn named(name: impl Into<String>, at: Position) -> Self {
        Self { kind: TypeKind::Named(Name::new(name, at)), at }
    }

    /// See [`TypeKind::Inferred`].
    pub fn inferred(at: Position) -> Self {
        Self { kind: TypeKind::Inferred, at }
    }
}

/// `low..high`, both constant.
#[derive(Debug, Clone, PartialEq)]
pub struct Bounds {
    /// The first.
    pub low: Expression,
    /// The last.
    pub high: Expression,
}

/// One value of an enum.
#[derive(Debug, Clone, PartialEq)]
pub struct EnumValue {
    /// Its name.
    pub name: Name,
    /// Its number; otherwise one more than the last.
    pub value: Option<Expression>,
    /// Its pragmas and comment.
    pub notes: Notes,
}

/// What follows `:=` in a declaration.
#[derive(Debug, Clone, PartialEq)]
pub enum Initial {
    /// One value.
    Value(Expression),
    /// `[1, 2, 3(0)]`, or CODESYS 2's `1, 2, 3(0)`.
    Array(Vec<ArrayItem>, Position),
    /// `(PT := T#1s, limit := 3)`, for a structure or a block's instance.
    Struct(Vec<(Name, Initial)>, Position),
}

impl Initial {
    /// Its first character.
    pub fn at(&self) -> Position {
        match self {
            Self::Value(value) => value.at,
            Self::Array(_, at) | Self::Struct(_, at) => *at,
        }
    }
}

/// `value`, `3(value)` or `3()`.
#[derive(Debug, Clone, PartialEq)]
pub struct ArrayItem {
    /// How many elements it fills, if not one.
    pub repeat: Option<Expression>,
    /// `None` leaves them at their type's initial value.
    pub value: Option<Initial>,
}

/// The block that a variable is declared in.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Section {
    /// `VAR`.
    Local,
    /// `VAR_INPUT`.
    Input,
    /// `VAR_OUTPUT`.
    Output,
    /// `VAR_IN_OUT`.
    InOut,
    /// `VAR_TEMP`, which starts afresh in each call.
    Temporary,
    /// `VAR_STAT`: one for all calls and instances.
    Static,
    /// `VAR_EXTERNAL`.
    External,
    /// `VAR_GLOBAL`.
    Global,
}

/// `R_EDGE` or `F_EDGE` after an input's type.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Edge {
    /// `R_EDGE`.
    Rising,
    /// `F_EDGE`.
    Falling,
}

/// One variable, or one member of a structure. `a, b : INT;` gives two.
#[derive(Debug, Clone, PartialEq)]
pub struct Variable {
    /// Its name. One declared as `AT %IX0.0 : BOOL` is named by its address.
    pub name: Name,
    /// Its block.
    pub section: Section,
    /// Its type.
    pub ty: TypeSpec,
    /// Its initial value.
    pub initial: Option<Initial>,
    /// `AT`.
    pub address: Option<Address>,
    /// `CONSTANT`.
    pub is_constant: bool,
    /// `RETAIN` or `PERSISTENT`.
    pub is_retained: bool,
    /// The edge that an input detects.
    pub edge: Option<Edge>,
    /// Whether lowering made it. A watch table leaves it out.
    pub is_generated: bool,
    /// Its pragmas and comment.
    pub notes: Notes,
}

impl Variable {
    /// A variable with no qualifier, address or initial value.
    pub fn new(name: Name, section: Section, ty: TypeSpec) -> Self {
        Self {
            name,
            section,
            ty,
            initial: None,
            address: None,
            is_constant: false,
            is_retained: false,
            edge: None,
            is_generated: false,
            notes: Notes::default(),
        }
    }

    /// A variable that lowering needs. It keeps its value from scan to scan, except in a function.
    pub fn generated(name: Name, ty: TypeSpec) -> Self {
        Self { is_generated: true, ..Self::new(name, Section::Local, ty) }
    }
}

/// The `VAR_GLOBAL` blocks of one file.
#[derive(Debug, Clone, PartialEq)]
pub struct GlobalList {
    /// The list's name, or its file's. `GVL.speed` and `speed` both reach a variable in it.
    pub name: Name,
    /// Its variables.
    pub variables: Vec<Variable>,
    /// The pragmas before it, such as `qualified_only`.
    pub notes: Notes,
    /// What is wrong with it. A variable that could not be read is left out of `variables`.
    pub diagnostics: Vec<Diagnostic>,
}
