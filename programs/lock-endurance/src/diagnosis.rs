//! Whether the machine is fit to test a lock.

use crate::Scan;
use crate::names::Alarm;
use crate::signals::Inputs;

pub fn air_is_good(scan: &Scan) -> bool {
    let (machine, setpoint) = (scan.machine(), scan.recipe().air_pressure);
    scan.inputs.air.is(|air| {
        (air - setpoint).abs() <= machine.air_tolerance
            && (machine.min_pressure..=machine.max_pressure).contains(&air)
    })
}

/// Whether the machine has its full force, and switches that can be believed.
pub fn is_sound(scan: &Scan) -> bool {
    let inputs = &scan.inputs;
    air_is_good(scan)
        && inputs.safety_circuit().is_closed()
        && inputs.switches_are_known()
        && !inputs.has_switch_fault()
}

/// What keeps the machine from being home, if anything does.
pub fn not_home(inputs: &Inputs) -> Option<Alarm> {
    let conditions = [
        (inputs.button().is_retracted(), Alarm::ButtonDrive),
        (inputs.knob().is_retracted(), Alarm::KnobDrive),
        (inputs.door_is_shut(), Alarm::DoorDrive),
        (inputs.latch_out.is_on(), Alarm::LatchNotHome),
    ];
    conditions.into_iter().find(|(met, _)| !met).map(|(_, alarm)| alarm)
}
