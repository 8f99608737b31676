//! A wiring's outputs as one map that needs no other file: raw values, and no program.

use std::time::Duration;

use serde_json::{Map, Value, json};
use takt_core::OwnedValue;

use super::{Driver, Format, Function, Location, Parity, Point, Transport, Wiring, Writes};

impl Wiring {
    /// An I/O map, in YAML's JSON form, with which `takt io safe` writes what these outputs' safe values are.
    pub fn safe_map(&self) -> String {
        let (mut devices, mut outputs) = (Map::new(), Map::new());
        for device in
            self.devices.iter().filter(|it| it.driver.is_physical() && !it.outputs.is_empty())
        {
            devices.insert(device.name.clone(), settings(&device.driver));
            for point in &device.outputs {
                let mut keys = keys(point);
                keys["device"] = json!(device.name);
                outputs.insert(point.name.clone(), keys);
            }
        }
        format!("{:#}\n", json!({ "version": 1, "devices": devices, "outputs": outputs }))
    }
}

fn time(time: Duration) -> String {
    format!("{} us", time.as_micros())
}

fn settings(driver: &Driver) -> Value {
    let modbus = match driver {
        Driver::Modbus(modbus) => modbus,
        Driver::Site => return json!({ "driver": "site" }),
        Driver::PiGpio => return json!({ "driver": "rpi-gpio" }),
        Driver::Gpio(chip) => return json!({ "driver": "gpio", "chip": chip }),
        Driver::OpenProtocol(tool) => {
            let mut keys = json!({ "driver": "open-protocol", "address": tool.address, "timeout": time(tool.timeout), "revision": tool.revision });
            tool.start_function.into_iter().for_each(|it| keys["start_function"] = json!(it));
            return keys;
        }
    };
    let (mut keys, frame_gap) = match modbus.transport {
        Transport::Tcp => {
            (json!({ "driver": "modbus-tcp", "address": modbus.address }), Duration::ZERO)
        }
        Transport::Udp => {
            (json!({ "driver": "modbus-udp", "address": modbus.address }), Duration::ZERO)
        }
        Transport::RtuOverTcp => (
            json!({ "driver": "modbus-rtu-tcp", "address": modbus.address, "echo": modbus.echo }),
            Duration::ZERO,
        ),
        Transport::Serial(line) => {
            let parity = match line.parity {
                Parity::None => "none",
                Parity::Even => "even",
                Parity::Odd => "odd",
            };
            (
                json!({ "driver": "modbus-rtu", "port": modbus.address, "echo": modbus.echo, "baud": line.baud, "parity": parity, "stop_bits": line.stop_bits }),
                line.frame_gap(),
            )
        }
    };
    match modbus.transport {
        Transport::Tcp | Transport::Udp => keys["repeat_early"] = json!(modbus.repeats_early),
        _ if !modbus.is_ascii => {}
        Transport::RtuOverTcp => keys["driver"] = json!("modbus-ascii-tcp"),
        Transport::Serial(line) => {
            (keys["driver"], keys["data_bits"]) = (json!("modbus-ascii"), json!(line.data_bits))
        }
    }
    keys["write"] = json!(match modbus.writes {
        Writes::Multiple => "multiple",
        Writes::Single => "single",
        Writes::Halves => "halves",
    });
    (keys["unit"], keys["mask_write"], keys["max_block"]) =
        (json!(modbus.unit), json!(modbus.mask_write), json!(modbus.max_block));
    for (key, value) in [
        ("timeout", modbus.timeout),
        ("settle", modbus.settle),
        ("gap", modbus.gap.saturating_sub(frame_gap)),
    ] {
        keys[key] = json!(time(value));
    }
    keys
}

fn keys(point: &Point) -> Value {
    let encoding = &point.encoding;
    let raw = encoding.raw(point.safe.get());
    let is_number = !encoding.is_bool() && !encoding.is_text();
    let safe = if is_number { json!(OwnedValue::new(raw)) } else { json!(point.safe) };
    match &point.location {
        Location::Site(signal) => json!({ "signal": signal.name, "safe": safe }),
        Location::Tool(item) => json!({ "item": item.name(), "safe": safe }),
        Location::Pin(pin) => {
            let mut keys = json!({ "pin": pin.line, "active_low": pin.active_low, "safe": safe });
            if let Function::Pwm { hertz, channel } = pin.function {
                (keys["pwm"], keys["safe"]) =
                    (json!(format!("{hertz} Hz")), json!(raw.number() / f64::from(u16::MAX)));
                channel.into_iter().for_each(|it| keys["pwm_channel"] = json!(it));
            }
            keys
        }
        Location::Register(register) => {
            let mut keys = json!({ register.table.name(): register.address, "order": format!("{:?}", encoding.order).to_uppercase(), "safe": safe });
            if encoding.inverted {
                keys["active_low"] = json!(true);
            }
            match encoding.format {
                Format::Bit(bit) => keys["bit"] = json!(bit),
                format => keys["type"] = json!(format.name()),
            }
            if let Format::Text(length) = encoding.format {
                keys["length"] = json!(length);
            }
            if let Some(field) = encoding.field {
                keys["bits"] = json!(format!("{}..{}", field.lowest, field.highest));
            }
            keys
        }
    }
}
