//! The I/O map of a machine whose file has none, so that it can run in simulation.

use serde_json::{Map, Value, json};
use takt_core::{Field, Kind};

/// So many of the longest values fit one device's registers.
const POINTS_PER_DEVICE: usize = 500;
/// The most that one request carries.
const LONGEST_TEXT: u8 = 240;

/// A map, in YAML's JSON form, with every signal on a Modbus device that no one is to connect to.
pub(crate) fn simulated_map(inputs: &[Field], outputs: &[Field]) -> String {
    let count = inputs.len().max(outputs.len()).div_ceil(POINTS_PER_DEVICE);
    let device = |index: usize| {
        let keys =
            json!({ "driver": "modbus-tcp", "address": "127.0.0.1:1502", "unit": index + 1 });
        (device_name(index), keys)
    };
    let devices: Map<_, _> = (0..count).map(device).collect();
    let map = json!({ "version": 1, "devices": devices, "inputs": points(inputs, false), "outputs": points(outputs, true) });
    format!("{map:#}\n")
}

fn device_name(index: usize) -> String {
    format!("simulated-{}", index + 1)
}

fn points(fields: &[Field], are_outputs: bool) -> Map<String, Value> {
    let [bits, registers] =
        if are_outputs { ["coil", "holding"] } else { ["discrete", "input_register"] };
    let mut next = [0, 0];
    let point = |(index, field): (usize, &Field)| {
        if index % POINTS_PER_DEVICE == 0 {
            next = [0, 0];
        }
        let (table, width) = match field.kind {
            Kind::Bool => (0, 1),
            Kind::Text(length) => (1, usize::from(length.min(LONGEST_TEXT)).div_ceil(2)),
            _ => (1, 4),
        };
        let address = next[table];
        next[table] += width;
        let mut keys = match &field.kind {
            Kind::Bool => json!({ bits: address }),
            Kind::Quantity(dimension) => {
                json!({ registers: address, "type": "f64", "unit": dimension.si_symbol() })
            }
            Kind::Text(length) => {
                json!({ registers: address, "type": "text", "length": LONGEST_TEXT.min(*length) })
            }
            Kind::Integer(integer) if !integer.is_signed() => {
                json!({ registers: address, "type": "u64" })
            }
            _ => json!({ registers: address, "type": "i64" }),
        };
        keys["device"] = json!(device_name(index / POINTS_PER_DEVICE));
        if are_outputs {
            keys["safe"] = match field.kind {
                Kind::Bool => json!(false),
                Kind::Text(_) => json!(""),
                _ => json!(0),
            };
        }
        (field.name.clone(), keys)
    };
    fields.iter().enumerate().map(point).collect()
}
