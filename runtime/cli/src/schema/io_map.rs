//! I/O maps and device profiles.

use serde_json::{Value, json};

use super::{Key, either, flag, list, named, one_of, scalar, section, text, time, whole};

fn order() -> Key {
    ("order", "Of the bytes of a value", one_of("ABCD CDAB BADC DCBA"))
}

pub(super) fn serial_line() -> Vec<Key> {
    vec![
        ("port", "The serial port's path", text()),
        ("baud", "19200 unless given", json!({ "type": "integer" })),
        ("parity", "Even unless given", one_of("none even odd")),
        ("stop_bits", "1 unless given", whole(1, 2)),
    ]
}

fn device() -> Value {
    let drivers = one_of(
        "modbus-tcp modbus-udp modbus-rtu modbus-rtu-tcp modbus-ascii modbus-ascii-tcp rpi-gpio gpio open-protocol",
    );
    section(serial_line().into_iter().chain([
        ("driver", "How it is reached", drivers),
        ("profile", "A file that describes the device", text()),
        ("poll", "A longer time between polls", time()),
        ("carry", "How long an input stays good after its read was due", time()),
        ("lost_after", "The silence after which it is lost", time()),
        ("on_loss", "What its loss does", one_of("abort warn")),
        ("address", "Host and port", text()),
        ("unit", "Modbus: the unit id", whole(0, 255)),
        ("timeout", "For a connection or a reply", time()),
        ("data_bits", "Modbus ASCII: 7 unless given", whole(7, 8)),
        ("repeat_early", "Modbus TCP and UDP: repeats a request whose reply is late", flag()),
        ("settle", "Modbus: the wait after each connect", time()),
        ("gap", "Modbus: silence before each request", time()),
        ("echo", "RTU and ASCII: the adapter hands back what it sends", flag()),
        ("write", "Modbus: which functions write", one_of("multiple single halves")),
        ("mask_write", "Modbus: writes bits with function 22", flag()),
        ("refresh", "Modbus: writes unchanged outputs again", time()),
        ("rewrite", "Modbus: restores outputs that it may have lost", flag()),
        ("max_block", "Modbus: the most addresses in a request", whole(1, 2000)),
        ("max_gap", "Modbus: the most unmapped addresses that a read crosses", whole(0, 2000)),
        order(),
        ("chip", "GPIO: the chip's label, name or path", scalar()),
        ("keep_alive", "Open Protocol: the silence before MID 9999", time()),
        ("backoff", "Open Protocol: the silence after sessions were turned away", time()),
        ("revision", "Open Protocol: of the results", json!({ "enum": [1, 2, 999] })),
        ("start_function", "Open Protocol: the input that runs the tool", whole(0, 999)),
        ("busy_function", "Open Protocol: the relay that shows it running", whole(0, 999)),
        (
            "reported_as",
            "Open Protocol: the number that a program's results carry",
            named(scalar()),
        ),
    ]))
}

fn point() -> Value {
    let address = |table| (table, "The zero-based wire address", either(whole(0, 65_535), text()));
    let items =
        one_of("program run busy result_id torque angle torque_min torque_max angle_max ok error");
    section(["coil", "discrete", "input_register", "holding"].map(address).into_iter().chain([
        ("device", "Its device", scalar()),
        ("point", "Its name in that device's profile", scalar()),
        ("scale", "Value = raw × scale + offset", scalar()),
        ("offset", "Value = raw × scale + offset", scalar()),
        ("unit", "Of the value", text()),
        ("debounce", "How long a change must last", time()),
        ("safe", "An output's safe value", scalar()),
        ("idle", "What an output gets in place of 0", scalar()),
        ("on_loss", "What its failure does, while its device answers", one_of("abort warn")),
        ("announced_by", "The inputs whose change announces its reading", list(text())),
        ("immediate", "Its change never waits for other readings", flag()),
        ("heartbeat", "On a spare output: the interval of its change", time()),
        ("ref", "A manual's notation, such as 40001", scalar()),
        ("type", "On the wire", one_of("bool u16 i16 u32 i32 u64 i64 f32 f64")),
        ("bit", "One bit of a register", whole(0, 15)),
        order(),
        ("invalid", "Raw values that mean no reading", list(scalar())),
        ("poll", "A longer time between reads", time()),
        ("refresh", "Writes it again though unchanged", time()),
        ("rewrite", "Restores it if its device may have lost it", flag()),
        ("pin", "GPIO: the BCM number, or the line", scalar()),
        ("active_low", "On is the low level, or a bit that is 0", flag()),
        ("pull", "GPIO: the pull resistor", one_of("up down none")),
        ("count", "GPIO: counts these edges", one_of("rising falling both")),
        ("pwm", "GPIO: a frequency", text()),
        ("pwm_channel", "GPIO: the hardware's channel", whole(0, 3)),
        ("item", "Open Protocol: what it carries", items),
    ]))
}

pub(super) fn map() -> Vec<Key> {
    vec![
        ("devices!", "By name", named(device())),
        ("import", "CSV files of points", list(text())),
        ("inputs", "By the program's names", named(point())),
        ("outputs", "By the program's names", named(point())),
    ]
}

pub(super) fn profile() -> Vec<Key> {
    vec![("device", "Defaults for the device", device()), ("points!", "By name", named(point()))]
}
