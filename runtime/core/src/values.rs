//! Values, their kinds and their units.

mod data_type;
mod field;
mod formula;
mod input_table;
mod kind;
mod literal;
mod measurement;
mod path;
mod quality;
mod readings;
mod scalar;
mod signal;
mod storage;
mod table;
mod text;
pub mod units;
mod value;
mod variable;

pub use data_type::{Array, DataType, Enumeration, LARGEST_TYPE, LayoutError, Member, Structure};
pub(crate) use field::stand_in;
pub use field::{Field, ValueError};
pub use formula::Formula;
pub use input_table::InputTable;
pub use kind::{Kind, Label};
pub use literal::LiteralError;
pub use measurement::{MAX_MEASUREMENTS, Measurement};
pub use path::Leaf;
pub use quality::{OwnedSample, Quality, Sample, Stamp};
pub use readings::Readings;
pub use scalar::{Scalar, SecondMomentOfArea};
pub use signal::Input;
pub use storage::{DoesNotFit, IntegerType, Storage};
pub use table::Table;
pub use text::{LONGEST_TEXT, Text};
pub use value::{OwnedValue, Value};
pub use variable::{DeclarationError, Elementary, PartId, Variable};
