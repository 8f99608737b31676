//! What holds in every mode: the machine's alarms, and the interlocks.

use std::time::Duration;

use serde::{Deserialize, Serialize};
use takt_core::blocks::{OffDelay, OnDelay};
use takt_core::{Mode, Quality, Scalar};

use crate::Scan;
use crate::data::Test;
use crate::diagnosis::air_is_good;
use crate::names::{Alarm, Button};

const AIR_FAULT_DELAY: Duration = Duration::from_secs(1);

#[derive(Default, Serialize, Deserialize)]
pub struct Interlocks {
    bad_air: OnDelay,
    jog_air: OffDelay,
    door_was_driven: bool,
}

impl Interlocks {
    pub fn scan(&mut self, scan: &mut Scan) {
        self.feed_jogs(scan);
        self.raise_alarms(scan);
        self.inhibit(scan);
    }

    /// A jog brings its own air, which stays on until the drive has had time to return.
    fn feed_jogs(&mut self, scan: &mut Scan) {
        let (outputs, manual) = (scan.outputs, scan.mode() == Mode::Manual);
        let jogging = manual && (outputs.turn_knob || outputs.turn_button || outputs.open_door);
        if !manual || scan.state().is_aborted() {
            self.jog_air = OffDelay::default();
        }
        scan.outputs.main_air |= self.jog_air.update(jogging, scan.machine().home_time, scan.now());
    }

    fn raise_alarms(&mut self, scan: &mut Scan) {
        let inputs = scan.inputs;
        // Between two tests the drives are exhausted, and the guard is opened to change the lock.
        let in_use = scan.retained.test == Test::Running || scan.outputs.main_air;
        let bad_air = !air_is_good(scan) && inputs.air.quality() != Quality::Stale;
        let air_fault = self.bad_air.update(bad_air, AIR_FAULT_DELAY, scan.now());
        let guard_open = in_use.then_some(Alarm::GuardOpen);
        inputs.safety_circuit().raise_alarms(scan, Alarm::EmergencyStop, guard_open);
        scan.raise_if(Alarm::SwitchFault, inputs.has_switch_fault());
        scan.raise_if(Alarm::AirFault, air_fault);

        if scan.pressed(Button::CylinderServiced) {
            scan.retained.cylinder_travel = Scalar::from_si(0.0);
        }
        let due = scan.retained.cylinder_travel >= scan.machine().service_travel;
        scan.raise_if(Alarm::ServiceDue, due);
    }

    /// Each motion needs its conditions to be known true; an input that is not good permits nothing.
    fn inhibit(&mut self, scan: &mut Scan) {
        let (inputs, asked, rated) = (scan.inputs, scan.outputs, scan.machine().max_pressure);
        scan.outputs.main_air = scan.permit(
            asked.main_air,
            &[
                inputs.safety_circuit().condition(),
                (inputs.air.is(|air| air <= rated), "the air within its rating"),
            ],
        );
        let air = (scan.outputs.main_air, "the main air");
        scan.outputs.turn_button = scan.permit(
            asked.turn_button,
            &[
                air,
                (inputs.door_is_shut(), "the door shut"),
                (inputs.knob().is_retracted() && !asked.turn_knob, "the knob drive home"),
            ],
        );
        scan.outputs.turn_knob = scan.permit(
            asked.turn_knob,
            &[air, (inputs.button().is_retracted() && !asked.turn_button, "the button drive home")],
        );
        let unlatched =
            scan.outputs.turn_knob && inputs.knob().is_extended() && inputs.latch_out.is_off();
        let clear_of_frame = self.door_was_driven && inputs.door_shut.is_off();
        scan.outputs.open_door = scan.permit(
            asked.open_door,
            &[air, (unlatched || clear_of_frame, "the knob turned and the latch in")],
        );
        self.door_was_driven = scan.outputs.open_door;
    }
}
