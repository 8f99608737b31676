//! Types as the compiler knows them: core's layout, and what lies behind it.

use std::collections::HashMap;
use std::fmt;
use std::rc::Rc;

use takt_core::IntegerType;
use takt_core::runtime::DataType;
use takt_core::units::Dimension;
use takt_vm::ir;

use super::image::Image;
use crate::syntax::Section;

pub const DINT: DataType = DataType::Integer(IntegerType::Dint);
pub const REAL: DataType = DataType::Real(Dimension::Ratio);
pub const LREAL: DataType = DataType::LongReal(Dimension::Ratio);
pub const POINTER: DataType = DataType::Pointer(4);

/// An index into the project's POUs.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct PouId(pub usize);

/// A declared variable or member.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct VariableId(pub usize);

/// What a pointer points to. It is resolved late, so that a structure can point to its own kind.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct TargetId(pub usize);

#[derive(Debug, Clone)]
pub struct Type {
    pub data: DataType,
    pub shape: Shape,
}

#[derive(Debug, Clone)]
pub enum Shape {
    Elementary,
    Array(Rc<Type>),
    /// `ARRAY[*]` of so many dimensions: a pointer, then each low and high bound as a DINT.
    OpenArray(Rc<Type>, usize),
    Record(Rc<Record>),
    Pointer(TargetId),
    Reference(TargetId),
}

/// A structure, an instance, or the frame of a function.
#[derive(Debug)]
pub struct Record {
    pub kind: RecordKind,
    pub members: Vec<Member>,
    /// By name in upper case. `None` is a member whose declaration has an error.
    pub by_name: HashMap<String, Option<usize>>,
    /// Where ENO lies, in a project that mentions it.
    pub enable_out: Option<u32>,
    /// Levels of types within it.
    pub depth: usize,
    /// The variables that it is listed as; 0 if it is listed whole.
    pub parts: usize,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum RecordKind {
    Struct,
    Union,
    Pou(PouId),
    Standard(ir::Block),
}

#[derive(Debug, Clone)]
pub struct Member {
    pub name: String,
    pub section: Section,
    /// Of an in-out, the type that it refers to.
    pub ty: Type,
    pub home: Home,
    pub image: Image,
    /// `None` in a standard block.
    pub variable: Option<VariableId>,
}

/// Where a variable lies.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Home {
    /// In its structure or instance.
    Within(u32),
    Frame(u32),
    Data(u32),
}

/// A type with its initial value.
#[derive(Debug, Clone)]
pub struct Prototype {
    pub ty: Type,
    pub image: Image,
}

impl From<DataType> for Type {
    fn from(data: DataType) -> Self {
        Self { data, shape: Shape::Elementary }
    }
}

impl From<IntegerType> for Type {
    fn from(integer: IntegerType) -> Self {
        DataType::Integer(integer).into()
    }
}

impl From<Type> for Prototype {
    fn from(ty: Type) -> Self {
        Self { ty, image: Image::default() }
    }
}

impl Type {
    pub const BOOL: Self = Self { data: DataType::Bool, shape: Shape::Elementary };

    /// The elementary type of this name, which is in upper case.
    pub fn named(name: &str) -> Option<Self> {
        let data = match name {
            "BOOL" | "BIT" => DataType::Bool,
            "REAL" => REAL,
            "LREAL" => LREAL,
            "TIME" | "LTIME" => DataType::Time,
            "DATE" | "LDATE" => DataType::Date,
            "TOD" | "TIME_OF_DAY" | "LTOD" | "LTIME_OF_DAY" => DataType::TimeOfDay,
            "DT" | "DATE_AND_TIME" | "LDT" | "LDATE_AND_TIME" => DataType::DateAndTime,
            "CHAR" => DataType::Text(1),
            "WCHAR" => DataType::WideText(1),
            "T_MAXSTRING" => DataType::Text(255),
            // CODESYS's integers of a pointer's size.
            "XINT" | "__XINT" => DINT,
            "UXINT" | "__UXINT" | "PVOID" => DataType::Integer(IntegerType::Udint),
            "XWORD" | "__XWORD" => DataType::Integer(IntegerType::Dword),
            _ => DataType::Integer(IntegerType::ALL.into_iter().find(|own| own.name() == name)?),
        };
        Some(data.into())
    }

    pub fn machine(&self) -> ir::Type {
        ir::Type::from(&self.data)
    }

    pub fn size(&self) -> u32 {
        self.data.size() as u32
    }

    /// The integer that holds an integer, a subrange or an enum.
    pub fn integer(&self) -> Option<IntegerType> {
        match &self.data {
            DataType::Integer(base) | DataType::Subrange(base, ..) => Some(*base),
            DataType::Enum(enumeration) => Some(enumeration.base),
            _ => None,
        }
    }

    /// The least and the greatest value of such a type.
    pub fn range(&self) -> Option<(i128, i128)> {
        match self.data {
            DataType::Subrange(_, low, high) => Some((low.into(), high.into())),
            _ => self.integer().map(|base| base.range().into_inner()),
        }
    }

    pub fn is_bool(&self) -> bool {
        matches!(self.data, DataType::Bool)
    }

    pub fn is_real(&self) -> bool {
        matches!(self.data, DataType::Real(_) | DataType::LongReal(_))
    }

    pub fn is_number(&self) -> bool {
        self.is_real() || self.integer().is_some()
    }

    pub fn is_enum(&self) -> bool {
        matches!(self.data, DataType::Enum(_))
    }

    pub fn is_time(&self) -> bool {
        use DataType::{Date, DateAndTime, Time, TimeOfDay};
        matches!(self.data, Time | Date | TimeOfDay | DateAndTime)
    }

    pub fn is_pointer(&self) -> bool {
        matches!(self.data, DataType::Pointer(_))
            && matches!(self.shape, Shape::Pointer(_) | Shape::Elementary)
    }

    pub fn record(&self) -> Option<&Rc<Record>> {
        match &self.shape {
            Shape::Record(record) => Some(record),
            _ => None,
        }
    }

    /// The record of a block's or a program's instance.
    pub fn instance(&self) -> Option<&Rc<Record>> {
        self.record().filter(|record| record.is_instance())
    }

    /// The low and high bound of each dimension of an array.
    pub fn bounds(&self) -> Vec<(i64, i64)> {
        match &self.data {
            DataType::Array(array) => {
                array.bounds.iter().map(|range| range.clone().into_inner()).collect()
            }
            _ => Vec::new(),
        }
    }

    /// The elements of an array, in all its dimensions.
    pub fn length(&self) -> usize {
        match &self.data {
            DataType::Array(array) => array.length,
            _ => 0,
        }
    }

    /// Levels of types within it.
    pub fn depth(&self) -> usize {
        match &self.shape {
            Shape::Array(element) | Shape::OpenArray(element, _) => element.depth() + 1,
            Shape::Record(record) => record.depth,
            _ => 0,
        }
    }

    /// The variables that it is listed as; 0 if it is listed whole.
    pub fn parts(&self) -> usize {
        match &self.shape {
            Shape::Array(element) => element.parts().saturating_mul(self.length()),
            Shape::Record(record) => record.parts,
            _ => 0,
        }
    }

    /// Whether the bytes of one are a value of the other.
    pub fn is_same(&self, other: &Self) -> bool {
        match (&self.shape, &other.shape) {
            (Shape::Elementary, Shape::Elementary) => self.data == other.data,
            (Shape::Array(one), Shape::Array(another)) => {
                let lengths = |ty: &Self| ty.bounds().into_iter().map(|(low, high)| high - low);
                one.is_same(another) && lengths(self).eq(lengths(other))
            }
            (Shape::Record(one), Shape::Record(another)) => Rc::ptr_eq(one, another),
            (Shape::Pointer(_), Shape::Pointer(_)) | (Shape::Reference(_), Shape::Reference(_)) => {
                true
            }
            _ => false,
        }
    }

    /// Adds what a pointer may point into, for a variable of this type at `offset`.
    pub fn add_extents(&self, offset: u32, extents: &mut Vec<ir::Extent>) {
        extents.push(ir::Extent { offset, size: self.size() });
        self.add_inner_extents(offset, extents);
    }

    fn add_inner_extents(&self, offset: u32, extents: &mut Vec<ir::Extent>) {
        match &self.shape {
            Shape::Array(element) if element.parts() > 0 => {
                for index in 0..self.length() as u32 {
                    element.add_inner_extents(offset + index * element.size(), extents);
                }
            }
            Shape::Record(record) if record.parts > 0 => {
                for member in
                    record.members.iter().filter(|member| member.section != Section::InOut)
                {
                    match member.home {
                        Home::Within(own) if record.is_instance() => {
                            member.ty.add_extents(offset + own, extents)
                        }
                        Home::Within(own) => member.ty.add_inner_extents(offset + own, extents),
                        Home::Frame(_) | Home::Data(_) => {}
                    }
                }
            }
            _ => {}
        }
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.shape {
            Shape::OpenArray(element, dimensions) => {
                write!(f, "ARRAY[{}] OF {element}", vec!["*"; *dimensions].join(", "))
            }
            Shape::Reference(_) => f.write_str("REFERENCE"),
            _ => self.data.fmt(f),
        }
    }
}

impl Record {
    pub fn is_instance(&self) -> bool {
        matches!(self.kind, RecordKind::Pou(_) | RecordKind::Standard(_))
    }
}

impl Member {
    /// What lies at its home.
    pub fn stored(&self) -> DataType {
        stored(&self.ty, self.section)
    }
}

/// What lies where a variable of this type is declared: for an in-out, a pointer.
pub fn stored(ty: &Type, section: Section) -> DataType {
    match (section, &ty.shape) {
        (_, Shape::OpenArray(..)) => ty.data.clone(),
        (Section::InOut, _) => POINTER,
        _ => ty.data.clone(),
    }
}
