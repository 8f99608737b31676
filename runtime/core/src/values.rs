//! Values, their kinds and their units.

mod data_type;
mod field;
mod formula;
mod input_table;
mod literal;
mod measurement;
mod path;
mod scalar;
mod signal;
mod storage;
mod table;
mod text;
pub mod units;
mod value;

pub use data_type::{Array, DataType, Enumeration, LARGEST_TYPE, LayoutError, Member, Structure};
pub use field::{Field, Kind, Label, ValueError};
pub use formula::Formula;
pub use input_table::{InputTable, Stamp};
pub use literal::LiteralError;
pub use measurement::{MAX_MEASUREMENTS, Measurement};
pub use path::Leaf;
pub use scalar::{Scalar, SecondMomentOfArea};
pub use signal::{Input, Quality, Sample};
pub use storage::{DoesNotFit, IntegerType, Storage};
pub use table::Table;
pub use text::{LONGEST_TEXT, Text};
pub use value::{OwnedValue, Value};
