//! A program's variables as a watch table sees them.

use crate::values::units::Unit;
use crate::values::{DataType, OwnedValue, Value, ValueError};

/// One variable among the bytes of [`Logic::variables`](crate::runtime::Logic::variables).
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct WatchedVariable {
    /// As its program spells it: `level`, `main.delay.ET`.
    pub path: String,
    /// What it means.
    pub doc: String,
    /// Its type. An array or a structure has [leaves](DataType::leaves).
    pub data_type: DataType,
    /// Where it starts.
    pub offset: usize,
    /// The unit that it is shown in.
    pub unit: Unit,
    /// Its bytes are in SI units, as a chart's are. Otherwise they are in `unit` already.
    pub is_in_si: bool,
    /// The offset of a byte that is 0 while its value is unknown, if it can be.
    pub known_flag: Option<usize>,
    /// Its IEC 61131-3 address: `%MW3`.
    pub address: Option<String>,
    /// It is the machinery of a block or a drawing. It can be asked for, but no list shows it.
    pub is_internal: bool,
}

impl WatchedVariable {
    /// A variable that is always known, and has no unit or address.
    pub fn new(path: &str, data_type: DataType, offset: usize) -> Self {
        Self {
            path: path.into(),
            doc: String::new(),
            data_type,
            offset,
            unit: Unit::default(),
            is_in_si: false,
            known_flag: None,
            address: None,
            is_internal: false,
        }
    }

    /// The variable at `path` among `variables`, in any case, or the part of one: `tanks[2].level`.
    /// An address will do, and so will a path's end, as `level` for `main.level`, if only one has it.
    pub fn find(variables: &[Self], path: &str) -> Option<Self> {
        let at_address = |variable: &&Self| {
            variable.address.as_ref().is_some_and(|address| address.eq_ignore_ascii_case(path))
        };
        let whole = variables.iter().find_map(|variable| variable.part(&variable.path, path));
        whole.or_else(|| variables.iter().find(at_address).cloned()).or_else(|| {
            let mut by_end = variables
                .iter()
                .filter_map(|variable| variable.part(variable.path.split_once('.')?.1, path));
            by_end.next().filter(|_| by_end.next().is_none())
        })
    }

    /// Its part at `path`, if it is called `name`.
    fn part(&self, name: &str, path: &str) -> Option<Self> {
        let (start, rest) = path.split_at_checked(name.len())?;
        if !start.eq_ignore_ascii_case(name) || !(rest.is_empty() || rest.starts_with(['.', '['])) {
            return None;
        }
        let (offset, data_type) = self.data_type.find(rest)?;
        Some(self.part_at(format!("{}{rest}", self.path), data_type, offset))
    }

    /// Its part that starts `offset` bytes into it.
    pub fn part_at(&self, path: String, data_type: &DataType, offset: usize) -> Self {
        let address = self.address.clone().filter(|_| offset == 0);
        Self {
            path,
            data_type: data_type.clone(),
            offset: self.offset + offset,
            address,
            ..self.clone()
        }
    }

    /// Its own bytes among all of its program's; `None` while it is unknown.
    pub fn bytes<'a>(&self, all: &'a [u8]) -> Option<&'a [u8]> {
        let is_known = self.known_flag.is_none_or(|flag| all.get(flag).is_some_and(|&it| it != 0));
        all.get(self.offset..self.offset + self.data_type.size()).filter(|_| is_known)
    }

    /// Its value as its bytes have it; `None` while it is unknown, and for an array or a structure.
    pub fn value<'a>(&self, all: &'a [u8]) -> Option<Value<'a>> {
        self.data_type.read(self.bytes(all)?)
    }

    /// The [`value`](Self::value) that `text` stands for. A real may be in any unit of its dimension.
    pub fn parse(&self, text: &str) -> Result<OwnedValue, ValueError> {
        let mut bytes = vec![0; self.data_type.size()];
        let is_real = matches!(self.data_type, DataType::Real(_) | DataType::LongReal(_));
        let is_written = match self.unit.dimension().filter(|_| is_real) {
            Some(dimension) => {
                let si = self.unit.read(text, dimension)?;
                let real = if self.is_in_si { si } else { self.unit.express(si) };
                self.data_type.write(&mut bytes, real.into()).is_ok()
            }
            None => self.data_type.parse_into(&mut bytes, text).is_ok(),
        };
        let value = self.data_type.read(&bytes).and_then(OwnedValue::new).filter(|_| is_written);
        value.ok_or_else(|| ValueError::Expected {
            expected: self.data_type.expected(),
            actual: text.into(),
        })
    }

    /// Its value with its unit, for a person; `None` while it is unknown.
    pub fn show(&self, all: &[u8]) -> Option<String> {
        let bytes = self.bytes(all)?;
        Some(match self.data_type.read(bytes) {
            Some(Value::Real(si)) if self.is_in_si => self.unit.show(si, 10),
            _ => format!("{} {}", self.data_type.show(bytes), self.unit).trim_end().into(),
        })
    }
}
