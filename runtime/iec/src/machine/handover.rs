//! Variables on their way from one version of a program to the next, by name and type.

use std::collections::HashMap;

use serde::{Deserialize, Serialize};
use takt_core::runtime::{DataType, WatchedVariable};

use super::declared::{Declared, Role};

/// The times that a program's timers go by, in nanoseconds.
#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
pub(super) struct Clocks {
    /// It stands still while the tasks do.
    pub tasks: i64,
    /// Of the programs marked `always`.
    pub always: i64,
}

#[derive(Serialize, Deserialize)]
struct Parcel {
    clocks: Clocks,
    /// By path in upper case: the type in full, and the bytes.
    variables: HashMap<String, (String, Vec<u8>)>,
}

/// The variables that are handed over, as indices into the blueprint's.
///
/// What no statement writes takes its new initial value, and a pointer would lead astray.
pub(super) struct Handover(Vec<usize>);

fn has_pointer(data_type: &DataType) -> bool {
    match data_type {
        DataType::Pointer(_) => true,
        DataType::Array(array) => has_pointer(&array.element),
        DataType::Struct(structure) => {
            structure.members.iter().any(|it| has_pointer(&it.data_type))
        }
        _ => false,
    }
}

fn signature(variable: &WatchedVariable) -> String {
    format!("{:?} {}", variable.data_type, variable.unit).to_ascii_uppercase()
}

impl Handover {
    pub fn new(declared: &Declared<'_>) -> Self {
        let is_handed_over = |&index: &usize| {
            let variable = declared.variable(index);
            declared.is_written(index)
                && !variable.is_constant
                && !matches!(declared.roles[index], Role::Setpoint | Role::MachineDatum)
                && !has_pointer(&variable.data_type)
        };
        Self((0..declared.roles.len()).filter(is_handed_over).collect())
    }

    pub fn pack(&self, variables: &[WatchedVariable], data: &[u8], clocks: Clocks) -> Vec<u8> {
        let packed = |&index: &usize| {
            let variable = &variables[index];
            Some((
                variable.path.to_ascii_uppercase(),
                (signature(variable), variable.bytes(data)?.to_vec()),
            ))
        };
        let (parcel, mut bytes) =
            (Parcel { clocks, variables: self.0.iter().filter_map(packed).collect() }, Vec::new());
        ciborium::into_writer(&parcel, &mut bytes).map_or(Vec::new(), |()| bytes)
    }

    /// Takes what `packed` has of the same name and type, and gives its clocks.
    pub fn unpack(&self, packed: &[u8], variables: &[WatchedVariable], data: &mut [u8]) -> Clocks {
        let Ok(parcel) = ciborium::from_reader::<Parcel, _>(packed) else {
            return Clocks::default();
        };
        for variable in self.0.iter().map(|&index| &variables[index]) {
            let given = parcel.variables.get(&variable.path.to_ascii_uppercase());
            if let Some((_, bytes)) = given.filter(|(ty, _)| *ty == signature(variable)) {
                data[variable.offset..][..bytes.len()].copy_from_slice(bytes);
            }
        }
        parcel.clocks
    }
}
