//! The columns of a trace: which values a name stands for, and how they are written.

use takt_core::Value;
use takt_core::runtime::{DataType, LiteralError};

use super::TraceError;
use crate::compiled::{Compiled, Variable};

pub const MAX_COLUMNS: usize = 16_384;

/// One elementary value.
pub struct Column<'c> {
    /// In upper case.
    pub name: String,
    offset: usize,
    data_type: &'c DataType,
}

impl Column<'_> {
    pub fn cell(&self, data: &[u8]) -> String {
        let bytes = &data[self.offset..];
        match (self.data_type, self.data_type.read(bytes)) {
            (_, Some(Value::Bool(on))) => u8::from(on).to_string(),
            (DataType::Real(_), Some(Value::Real(real))) => nine_digits(real),
            (DataType::LongReal(_), Some(Value::Real(real))) => {
                without_zeros(&format!("{real:?}")).to_lowercase()
            }
            (DataType::Integer(_), Some(Value::Integer(integer))) => integer.to_string(),
            _ => self.data_type.show(bytes),
        }
    }

    pub fn is_text(&self) -> bool {
        matches!(self.data_type, DataType::Text(_) | DataType::WideText(_))
    }

    /// An empty cell leaves any value but a string as it is.
    pub fn set(&self, data: &mut [u8], cell: &str) -> Result<(), LiteralError> {
        if cell.is_empty() && !self.is_text() {
            return Ok(());
        }
        self.data_type.parse_into(&mut data[self.offset..], cell)
    }
}

/// The names in `a,b[1,2]`.
pub fn split(list: &str) -> impl Iterator<Item = &str> {
    let mut depth = 0_i32;
    let is_between = move |letter| {
        depth += i32::from(letter == '[') - i32::from(letter == ']');
        letter == ',' && depth == 0
    };
    list.split(is_between).map(str::trim).filter(|name| !name.is_empty())
}

pub fn watched<'c>(compiled: &'c Compiled, names: &[&str]) -> Result<Vec<Column<'c>>, TraceError> {
    let mut columns = Vec::new();
    let is_own = |variable: &&Variable| {
        variable.instance.is_none_or(|instance| compiled.instances[instance].is_program)
    };
    let is_default = |variable: &&Variable| {
        names.is_empty() && !variable.is_generated && variable.data_type.storage().is_some()
    };
    for variable in compiled.variables.iter().filter(is_own).filter(is_default) {
        add_leaves(&mut columns, &variable.path, variable.offset, &variable.data_type)?;
    }
    for name in names {
        let path = full_path(compiled, name)?;
        match compiled.find(&path) {
            Some((offset, data_type)) => add_leaves(&mut columns, &path, offset, data_type)?,
            None => within(compiled, &path).try_for_each(|part| {
                add_leaves(&mut columns, &part.path, part.offset, &part.data_type)
            })?,
        }
    }
    Ok(columns)
}

pub fn settable<'c>(compiled: &'c Compiled, name: &str) -> Result<Column<'c>, TraceError> {
    let path = full_path(compiled, name)?;
    let is_constant = compiled.variable(&path).is_some_and(|variable| variable.is_constant);
    match compiled
        .find(&path)
        .filter(|(_, data_type)| data_type.storage().is_some() && !is_constant)
    {
        Some((offset, data_type)) => {
            Ok(Column { name: path.to_ascii_uppercase(), offset, data_type })
        }
        None => Err(TraceError::NotSettable(path)),
    }
}

fn add_leaves<'c>(
    columns: &mut Vec<Column<'c>>,
    path: &str,
    offset: usize,
    data_type: &'c DataType,
) -> Result<(), TraceError> {
    for leaf in data_type.leaves(path) {
        if columns.len() == MAX_COLUMNS {
            return Err(TraceError::TooManyColumns);
        }
        columns.push(Column {
            name: leaf.path.to_ascii_uppercase(),
            offset: offset + leaf.offset,
            data_type: leaf.data_type,
        });
    }
    Ok(())
}

/// The variables of the instance, or of the array of instances, at `path`.
fn within<'c>(compiled: &'c Compiled, path: &str) -> impl Iterator<Item = &'c Variable> {
    compiled.variables.iter().filter(move |variable| {
        let split = variable.path.split_at_checked(path.len());
        !variable.is_generated
            && split.is_some_and(|(start, rest)| {
                start.eq_ignore_ascii_case(path) && rest.starts_with(['.', '['])
            })
    })
}

/// A program's instance may be left out, if only one has such a variable.
fn full_path(compiled: &Compiled, name: &str) -> Result<String, TraceError> {
    let exists =
        |path: &str| compiled.find(path).is_some() || within(compiled, path).next().is_some();
    if exists(name) {
        return Ok(name.into());
    }
    let programs = compiled.instances.iter().filter(|instance| instance.is_program);
    let mut paths =
        programs.map(|program| format!("{}.{name}", program.path)).filter(|path| exists(path));
    match (paths.next(), paths.next()) {
        (Some(path), None) => Ok(path),
        (Some(one), Some(other)) => Err(TraceError::Ambiguous { name: name.into(), one, other }),
        (None, _) => {
            let shown = compiled
                .variables
                .iter()
                .filter(|variable| !variable.is_generated)
                .take(MAX_COLUMNS);
            let known = shown.map(|variable| match variable.path.split_once('.') {
                Some((_, own)) if !name.contains('.') => own,
                _ => &variable.path,
            });
            let help = Some(takt_config::suggest(name, known)).filter(|help| help.len() < 400);
            Err(TraceError::Unknown { name: name.into(), help: help.unwrap_or_default() })
        }
    }
}

/// As C's `%.9g`, which tells every REAL from every other.
fn nine_digits(real: f64) -> String {
    let scientific = format!("{real:.8e}");
    match scientific
        .split_once('e')
        .and_then(|(digits, exponent)| Some((digits, exponent.parse::<i32>().ok()?)))
    {
        Some((_, exponent @ -4..9)) => {
            without_zeros(&format!("{real:.*}", (8 - exponent) as usize)).into()
        }
        Some((digits, exponent)) => format!("{}e{exponent:+03}", without_zeros(digits)),
        None => scientific.to_lowercase(),
    }
}

fn without_zeros(number: &str) -> &str {
    if number.contains('.') && !number.contains('e') {
        number.trim_end_matches('0').trim_end_matches('.')
    } else {
        number
    }
}
