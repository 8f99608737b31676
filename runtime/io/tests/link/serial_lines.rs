use std::ops::RangeInclusive;

use takt_config::MachineFile;
use takt_io::{check_serial_lines, describe_serial_lines};

use crate::rig::{IDLE, load};

/// Each unit has 32 registers to read.
fn machine(units: RangeInclusive<u8>, settings: &str) -> MachineFile {
    let (mut inputs, mut devices, mut points) = (String::new(), String::new(), String::new());
    for unit in units {
        devices += &format!("  u{unit}: {{ port: line, unit: {unit}, {settings} }}\n");
        for address in (0..32).step_by(2) {
            inputs += &format!("  x{unit}_{address}: {{ number: none, type: real }}\n");
            points += &format!(
                "  x{unit}_{address}: {{ device: u{unit}, holding: {address}, type: f32 }}\n"
            );
        }
    }
    load(&format!("inputs:\n{inputs}{IDLE}"), &format!("devices:\n{devices}inputs:\n{points}"))
        .expect("a machine")
}

fn faults(machines: &[MachineFile]) -> Vec<(bool, String)> {
    check_serial_lines(machines)
        .into_iter()
        .map(|fault| (fault.is_warning, fault.message))
        .collect()
}

#[test]
fn a_round_is_worked_out_from_the_baud_rate_over_all_machines_on_the_line() {
    let settings = "driver: modbus-rtu, baud: 9600";
    assert_eq!(faults(&[machine(1..=2, settings)]), []);
    // 8 + 69 + 3.5 characters of 11 bits, four times.
    let [(true, message)] = &faults(&[machine(1..=2, settings), machine(3..=4, settings)])[..]
    else {
        panic!()
    };
    assert!(message.contains("takes at least 369 ms"), "{message}");
    assert_eq!(faults(&[machine(1..=2, "driver: modbus-ascii, baud: 9600")]).len(), 1);
}

#[test]
fn what_cannot_run_is_refused_and_what_leaves_no_room_is_warned_of() {
    let cases = [
        ("baud: 1200, lost_after: 500 ms", false, "one request to `u1` takes 738 ms"),
        ("poll: 40 ms", true, "ask for 115 % of the line's time"),
        ("timeout: 300 ms, lost_after: 500 ms", true, "one lost reply would lose `u1`"),
    ];
    for (settings, is_warning, words) in cases {
        let faults = faults(&[machine(1..=1, &format!("driver: modbus-rtu, {settings}"))]);
        assert!(faults[0].0 == is_warning && faults[0].1.contains(words), "{faults:?}");
    }
}

#[test]
fn a_line_is_described_with_the_pulse_that_outlasts_a_lost_frame() {
    // Two rounds of 92 ms, two time-outs, and twice 16 + 3.5 characters.
    let notes = describe_serial_lines(&[machine(1..=1, "driver: modbus-rtu, baud: 9600")]);
    assert!(notes[0].contains("at least 92 ms; a pulse must last 429 ms"), "{notes:?}");
}
