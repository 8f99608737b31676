//! What holds in every mode: alarms, part tracking, lamps, oiler, and the interlocks.

use std::time::Duration;

use serde::{Deserialize, Serialize};
use takt_core::blocks::{OffDelay, OnDelay, Pulse};
use takt_core::{Mode, Quality, State, Verdict};

use crate::Scan;
use crate::names::{Alarm, Button};
use crate::tracking::Chain;

/// Air is low under this share of its setpoint.
pub const LOW_AIR: f64 = 0.8;
/// A falling part may pass its chute sensor in a gap longer than this.
const LONGEST_BLINK: Duration = Duration::from_millis(150);
const LOW_AIR_DELAY: Duration = Duration::from_millis(500);

#[derive(Default, Serialize, Deserialize)]
pub struct Interlocks {
    low_air: OnDelay,
    chain: Chain,
    has_scanned: bool,
    nok_part_falling: OffDelay,
    ok_part_expected: OffDelay,
    oiler: Pulse,
}

impl Interlocks {
    pub fn scan(&mut self, scan: &mut Scan) {
        self.raise_alarms(scan);
        self.guard_ok_rack(scan);
        self.drive_auxiliaries(scan);
        inhibit(self.chain.is_at_rest(scan), scan);
        self.chain.scan(scan);
        self.watch_fall(scan);
    }

    fn raise_alarms(&mut self, scan: &mut Scan) {
        let inputs = scan.inputs;
        let enough_air = inputs.air.is(|air| air >= scan.recipe().air_pressure * LOW_AIR);
        let low_air = self.low_air.update(
            !enough_air && inputs.air.quality() != Quality::Stale,
            LOW_AIR_DELAY,
            scan.now(),
        );
        let switch_fault = inputs.lift().has_switch_fault() || inputs.diverter().has_switch_fault();
        scan.raise_if(Alarm::EmergencyStop, inputs.estop_ok.is_off());
        scan.raise_if(Alarm::GuardOpen, inputs.guard_closed.is_off());
        scan.raise_if(Alarm::SwitchFault, switch_fault);
        scan.raise_if(Alarm::LowAir, low_air && inputs.estop_ok.is_on());
        scan.raise_if(Alarm::OkRackFull, inputs.ok_rack_full.is_on());
        scan.raise_if(Alarm::NokRackFull, inputs.nok_rack_full.is_on());
    }

    fn guard_ok_rack(&mut self, scan: &mut Scan) {
        let sending = scan.outputs.divert_ok && scan.mode() != Mode::Manual;
        let expected = self.ok_part_expected.update(sending, scan.machine().chute_time, scan.now());
        if scan.pressed(Button::RackQuarantined) {
            scan.retained.ok_rack_suspect = false;
        }
        if scan.inputs.ok_chute.is_on() && !expected {
            scan.raise(Alarm::WrongChute);
            scan.retained.ok_rack_suspect = true;
        }
        scan.raise_if(Alarm::OkRackSuspect, scan.retained.ok_rack_suspect);
    }

    /// A NOK part that falls while nobody looks, as during a restart, may have gone anywhere.
    fn watch_fall(&mut self, scan: &mut Scan) {
        let has_scanned = std::mem::replace(&mut self.has_scanned, true);
        let blind = !has_scanned || scan.elapsed().max(scan.inputs.ok_chute.age()) > LONGEST_BLINK;
        scan.retained.ok_rack_suspect |= blind && scan.retained.nok_part_falling;

        let pushed =
            scan.outputs.eject && !scan.outputs.divert_ok && scan.retained.part_at_discharge;
        // An abort takes the ejector back, but not a part that it has let go.
        let after =
            if scan.state() == State::Execute { Duration::ZERO } else { scan.machine().chute_time };
        scan.retained.nok_part_falling = self.nok_part_falling.update(pushed, after, scan.now());
    }

    fn drive_auxiliaries(&mut self, scan: &mut Scan) {
        let recipe = *scan.recipe();
        scan.outputs.index_speed = recipe.index_speed;
        scan.outputs.index_ramp = recipe.index_ramp;
        scan.outputs.tool_torque = recipe.target_torque();
        scan.outputs.tool_program = recipe.tool_program;
        scan.outputs.tool_dwell = recipe.dwell;
        scan.outputs.ok_lamp = scan.last_verdict() == Some(Verdict::Ok);
        scan.outputs.nok_lamp = matches!(scan.last_verdict(), Some(Verdict::Nok(_)));

        let due = scan.retained.indexes_since_oil >= scan.machine().oil_every && scan.outputs.index;
        if due {
            scan.retained.indexes_since_oil = 0;
        }
        scan.outputs.oiler |= self.oiler.update(due, scan.machine().oil_pulse, scan.now());
    }
}

/// Each motion needs its conditions to be known true; an input that is not good permits nothing.
fn inhibit(chain_at_rest: bool, scan: &mut Scan) {
    let (inputs, asked, manual) = (scan.inputs, scan.outputs, scan.mode() == Mode::Manual);
    let closed = (
        inputs.estop_ok.is_on() && inputs.guard_closed.is_on(),
        "the guard closed and no emergency stop",
    );
    let at_stations = (inputs.in_position.is_on() && chain_at_rest, "the fixtures in position");
    let to_nok = inputs.diverter().is_retracted() && !asked.divert_ok;
    let diverted =
        (to_nok || (!manual && inputs.diverter().is_extended()), "the diverter in position");

    scan.outputs.index = scan.permit(
        asked.index,
        &[
            closed,
            (inputs.in_position.get().is_some(), "a reading of the position switch"),
            (inputs.lift().is_retracted() && !asked.lift, "the lift down"),
            (to_nok, "the diverter at NOK"),
            (inputs.part_placed.is_off(), "the welder clear"),
            (!asked.eject, "the ejector off"),
        ],
    );
    scan.outputs.lift = scan.permit(asked.lift, &[closed, at_stations]);
    let lifted = (inputs.lift_up.is_on() && scan.outputs.lift, "the lift up");
    scan.outputs.tool_run = scan.permit(asked.tool_run, &[closed, lifted]);
    scan.outputs.eject = scan.permit(asked.eject, &[closed, at_stations, diverted]);
    scan.outputs.divert_ok = scan.permit(asked.divert_ok, &[closed, at_stations]);
    scan.outputs.ready_for_part = scan.permit(asked.ready_for_part, &[closed, at_stations]);
}
