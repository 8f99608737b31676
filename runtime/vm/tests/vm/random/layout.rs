//! The variables of a random program. The globals, each instance and each frame are one record.

use takt_vm::ir::Extent;
use takt_vm::ir::Type::{self, *};

pub const INTEGERS: [Type; 8] = [I8, I16, I32, I64, U8, U16, U32, U64];
pub const SCALARS: [Type; 11] = [I8, I16, I32, I64, U8, U16, U32, U64, Bool, F32, F64];
pub const TEXTS: [Type; 4] = [String(3), String(7), WString(2), WString(3)];
/// A record has an array of this many elements for each type.
pub const ELEMENTS: u32 = 6;
const ARRAY: u32 = 8 * ELEMENTS;
pub const RECORD: u32 = 15 * ARRAY;
/// The data are the globals, and then an array of this many instances.
pub const INSTANCES: u32 = 3;
/// After its record, a frame has a pointer and the counters of its loops.
pub const POINTER: u32 = RECORD;
pub const COUNTERS: u32 = RECORD + 4;
pub const FRAME: u32 = COUNTERS + 32;

pub fn array_of(ty: Type) -> Extent {
    let index = SCALARS.iter().chain(&TEXTS).position(|&own| own == ty).unwrap();
    Extent { offset: ARRAY * index as u32, size: ELEMENTS * ty.size() }
}

/// Each record, and each array in it.
pub fn variables(records: u32) -> Vec<Extent> {
    let arrays = SCALARS.into_iter().chain(TEXTS).map(array_of);
    let record = arrays.chain([Extent { offset: 0, size: RECORD }]);
    let moved =
        |by: u32| record.clone().map(move |extent| Extent { offset: extent.offset + by, ..extent });
    (0..records).flat_map(|index| moved(index * RECORD)).collect()
}

/// IEEE 754 leaves the sign and the payload of a NaN open.
pub fn with_one_nan(data: &[u8]) -> Vec<u8> {
    let mut data = data.to_vec();
    for record in data.chunks_mut(RECORD as usize) {
        for ty in [F32, F64] {
            let array = &mut record[array_of(ty).offset as usize..][..array_of(ty).size as usize];
            for real in array.chunks_mut(ty.size() as usize) {
                if matches!(super::values::Value::read(ty, real), super::values::Value::Real(real) if real.is_nan())
                {
                    real.fill(0xFF);
                }
            }
        }
    }
    data
}
