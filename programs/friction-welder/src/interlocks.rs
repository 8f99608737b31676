//! What holds in every mode: alarms, the jogs and the interlocks.

use serde::{Deserialize, Serialize};
use takt_core::blocks::{Edge, OnDelay};
use takt_core::{Mode, Quality};
use uom::si::f64::{Force, Pressure};

use crate::names::Alarm;
use crate::{Scan, ram};

/// The oil pressure and the force may pass their ratings by this factor.
const OVERLOAD: f64 = 1.02;
/// This many times the heating force is forging.
const FORGING: f64 = 1.5;
/// Up to this many times the touch force, the guard may open.
const UNLOADED: f64 = 1.5;
const AT_REST: &str = "the spindle at rest";

#[derive(Default, Serialize, Deserialize)]
pub struct Interlocks {
    motor_off: OnDelay,
    motor_started: Edge,
    /// The speed sensor has not shown the motor's last run.
    ran_unseen: bool,
}

impl Interlocks {
    pub fn scan(&mut self, scan: &mut Scan) {
        raise_alarms(scan);
        if scan.is_driven_by_hand() {
            jog(scan);
        }
        inhibit(scan);
        self.lock_guard(scan);
    }

    /// A dead speed sensor reads standstill, so the spindle also gets its time to stop.
    fn lock_guard(&mut self, scan: &mut Scan) {
        let (inputs, outputs) = (scan.inputs, scan.outputs);
        self.ran_unseen |= self.motor_started.rose(outputs.motor);
        self.ran_unseen &= !inputs.spindle_turns();
        let run_down =
            if self.ran_unseen { scan.machine().coast_time } else { scan.recipe().stop_timeout() };
        let has_run_down = self.motor_off.update(!outputs.motor, run_down, scan.now());
        let by_hand = scan.mode() == Mode::Manual && !outputs.motor && !outputs.pump;
        scan.outputs.guard_unlock = scan.permit(
            outputs.guard_unlock || by_hand,
            &[
                (has_run_down && inputs.spindle_stands(), AT_REST),
                (is_loaded(scan) == Some(false) && !outputs.pump, "the pressure off the bars"),
            ],
        );
    }
}

/// Whether the bars carry much more than the touch force, if that is known.
pub fn is_loaded(scan: &Scan) -> Option<bool> {
    force(scan).map(|force| force > scan.machine().touch_force * UNLOADED)
}

fn force(scan: &Scan) -> Option<Force> {
    Some(scan.machine().force_of(scan.inputs.oil.get()?, scan.inputs.position.get()?))
}

fn raise_alarms(scan: &mut Scan) {
    let (inputs, machine, force) = (scan.inputs, scan.machine(), force(scan));
    let overpressure = inputs.oil.is(|oil| oil > machine.max_oil_pressure * OVERLOAD)
        || force.is_some_and(|force| force > machine.frame_rating * OVERLOAD);
    let overtravel = inputs.position.is(|position| position > machine.stroke);
    let forging = force.is_some_and(|force| force > scan.recipe().heating_force() * FORGING);
    let qualities = [
        inputs.oil.quality(),
        inputs.position.quality(),
        inputs.speed.quality(),
        inputs.power.quality(),
    ];
    // The steps that need the guard shut raise its alarm.
    inputs.safety_circuit().raise_alarms(scan, Alarm::EmergencyStop, None);
    scan.raise_if(Alarm::StopButton, inputs.stop_ok.is_off());
    scan.raise_if(Alarm::MotorOverload, inputs.overload_ok.is_off());
    scan.raise_if(Alarm::Overpressure, overpressure);
    scan.raise_if(Alarm::Overtravel, overtravel);
    scan.raise_if(Alarm::ForgeWhileTurning, forging && inputs.spindle_turns());
    scan.raise_if(Alarm::SensorFault, qualities.contains(&Quality::Invalid));
}

/// By hand the spindle and the carriage move only in turn, so that nothing welds unrecorded.
fn jog(scan: &mut Scan) {
    let (inputs, asked, used) = (scan.inputs, scan.outputs, scan.retained.part_in_chucks);
    scan.outputs.pump =
        scan.permit(asked.pump, &[(inputs.spindle_stands() && !asked.motor, AT_REST)]);
    scan.outputs.motor = scan.permit(
        asked.motor,
        &[(inputs.is_home(), "the carriage home"), (!used, "the used bars taken out")],
    );
    if let Some(position) = inputs.position.get().filter(|_| scan.outputs.pump) {
        ram::advance(scan, position);
    }
}

/// Each motion needs its conditions to be known true; an input that is not good permits nothing.
fn inhibit(scan: &mut Scan) {
    let (inputs, asked) = (scan.inputs, scan.outputs);
    let healthy = (inputs.is_healthy(), "no stop pressed or tripped");
    let closed = (inputs.guard_closed.is_on(), "the guard closed");
    let sensed = (inputs.readings().is_some(), "a reading from every sensor");
    let clamped = (inputs.is_clamped(), "both chucks closed");

    let motor = scan.permit(asked.motor, &[healthy, closed, sensed, clamped]);
    scan.outputs.motor = motor;
    scan.outputs.motor_lamp = motor;
    scan.outputs.brake_release = scan.permit(asked.brake_release || motor, &[healthy]);
    scan.outputs.dump_closed = scan.permit(asked.dump_closed, &[healthy]);
    scan.outputs.pump = scan.permit(asked.pump, &[healthy, closed, sensed]);
    if !scan.outputs.pump {
        scan.outputs.valve = Pressure::default();
    }
}
