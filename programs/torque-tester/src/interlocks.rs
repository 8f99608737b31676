//! What holds in every mode: alarms, part tracking, lamps, oiler, and the interlocks.

use std::time::Duration;

use serde::{Deserialize, Serialize};
use takt_core::blocks::{Cylinder, OnDelay, Pulse};
use takt_core::{DoubtCause, Mode, Quality, Route, State, Verdict};

use crate::Scan;
use crate::chutes::{Chutes, expects_part};
use crate::handover::{Handover, run_on};
use crate::names::{Alarm, Station};
use crate::signals::{flap, gate_is_at_nok};
use crate::tracking::{Chain, forget};

/// Air is low under this share of its setpoint.
pub const LOW_AIR: f64 = 0.8;
const LOW_AIR_DELAY: Duration = Duration::from_millis(500);

/// What the chain's switch and the chute sensors have shown, up to the scan before.
pub struct Tracking {
    pub is_at_stations: bool,
    /// The fixture at load may hold a part that its switch does not show.
    pub is_load_in_doubt: bool,
    pub is_welder_idle: bool,
    pub is_ejector_back: bool,
    /// A part may be on its way down a chute.
    pub is_falling: bool,
    /// That watch has just ended.
    pub has_landed: bool,
}

#[derive(Default, Serialize, Deserialize)]
pub struct Interlocks {
    low_air: OnDelay,
    chain: Chain,
    chutes: Chutes,
    #[serde(default)]
    handover: Handover,
    /// The time that the ejector, which has no switch, still needs to get back.
    ejector_return: Duration,
    has_scanned: bool,
    oiler: Pulse,
}

impl Interlocks {
    pub fn tracking(&self) -> Tracking {
        Tracking {
            is_at_stations: self.chain.is_at_stations(),
            is_load_in_doubt: self.chain.is_load_in_doubt(),
            is_welder_idle: self.handover.is_welder_idle(),
            is_ejector_back: self.ejector_return.is_zero(),
            is_falling: self.chutes.is_watching(),
            has_landed: self.chutes.has_landed(),
        }
    }

    pub fn scan(&mut self, scan: &mut Scan) {
        if !std::mem::replace(&mut self.has_scanned, true) {
            self.take_over(scan);
        }
        self.raise_alarms(scan);
        self.drive_auxiliaries(scan);
        self.chain.locate(scan);
        self.inhibit(scan);
        let ejector_time = scan.machine().ejector_time;
        self.ejector_return = run_on(self.ejector_return, scan.outputs.eject, ejector_time, scan);
        self.handover.follow(scan);
        self.chain.follow_drive(scan);
        self.chutes.watch(self.chain.has_overrun(), scan);
        self.forget_handled_parts(scan);
        scan.retained.ok_rack_suspect = !scan.doubts().is_empty();
    }

    /// From the run before.
    fn take_over(&mut self, scan: &mut Scan) {
        if scan.state().is_aborted() || scan.state() == State::Clearing {
            self.handover = Handover::after_crash(scan);
        }
        // A store may hold the mark as these retained values alone.
        let was_marked = scan.retained.ok_rack_suspect || scan.retained.nok_part_falling;
        if was_marked && scan.doubts().is_empty() {
            scan.doubt_all_aboard(DoubtCause::Restart);
        }
    }

    /// These parts are NOK, and hands may be at them. One that is falling is still watched.
    fn forget_handled_parts(&self, scan: &mut Scan) {
        if scan.state() == State::Aborted || scan.mode() == Mode::Manual {
            forget(&[Station::Load, Station::Test], scan);
            if !self.chutes.is_watching() {
                scan.leave(Station::Discharge);
            }
        }
    }

    fn raise_alarms(&mut self, scan: &mut Scan) {
        let inputs = scan.inputs;
        let enough_air = inputs.air.is(|air| air >= scan.recipe().air_pressure * LOW_AIR);
        let low_air = self.low_air.update(
            !enough_air && inputs.air.quality() != Quality::Stale,
            LOW_AIR_DELAY,
            scan.now(),
        );
        let cylinders = [inputs.lift(), inputs.diverter()].into_iter().chain(flap(scan));
        let switch_fault = cylinders.into_iter().any(Cylinder::has_switch_fault);
        inputs.safety_circuit().raise_alarms(scan, Alarm::EmergencyStop, Some(Alarm::GuardOpen));
        scan.raise_if(Alarm::SwitchFault, switch_fault);
        scan.raise_if(Alarm::LowAir, low_air && inputs.estop_ok.is_on());
        scan.raise_if(Alarm::OkRackFull, inputs.ok_rack_full.is_on());
        scan.raise_if(Alarm::NokRackFull, inputs.nok_rack_full.is_on());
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

    /// Each motion needs its conditions to be known true; an input that is not good permits nothing.
    fn inhibit(&self, scan: &mut Scan) {
        let (inputs, asked) = (scan.inputs, scan.outputs);
        let closed = inputs.safety_circuit().condition();
        let at_stations =
            (inputs.in_position.is_on() && self.chain.is_at_stations(), "the fixtures in position");
        let is_welder_clear = self.handover.is_welder_idle() && !asked.ready_for_part;
        let is_falling = self.chutes.is_watching();
        let to_nok = gate_is_at_nok(scan) && !asked.divert_ok && !asked.open_flap;

        scan.outputs.index = scan.permit(
            asked.index && !self.chain.is_command_spent(),
            &[
                closed,
                (inputs.in_position.get().is_some(), "a reading of the position switch"),
                (inputs.lift().is_retracted() && !asked.lift, "the lift down"),
                (to_nok, "the diverter at NOK"),
                (is_welder_clear && inputs.part_placed.is_off(), "the welder clear"),
                (!asked.eject && self.ejector_return.is_zero(), "the ejector off"),
                (!(is_falling || at_stations.0 && expects_part(scan)), "the last part ejected"),
            ],
        );
        scan.outputs.lift = scan.permit(asked.lift, &[closed, at_stations]);
        let lifted = (inputs.lift_up.is_on() && scan.outputs.lift, "the lift up");
        scan.outputs.tool_run = scan.permit(asked.tool_run, &[closed, lifted]);
        let free = (self.handover.may_ask(scan), "the fixture at load free");
        scan.outputs.ready_for_part =
            scan.permit(asked.ready_for_part, &[closed, at_stations, free]);
        // A forced lamp must not call a hand to the fixture that the welder has been given.
        let welder_barred = (is_welder_clear, "the welder not asked for a part");
        scan.outputs.master_wanted = scan.permit(asked.master_wanted, &[welder_barred]);

        let is_ok = asked.divert_ok && scan.route(Station::Discharge) == Route::Ok;
        let no_reject = (!self.chutes.is_watching_reject(), "no reject on its way");
        scan.outputs.divert_ok = scan.permit(asked.divert_ok, &[closed, at_stations, no_reject]);
        let only_ok = (is_ok || !(expects_part(scan) || is_falling), "an OK part, or none");
        scan.outputs.open_flap = scan.permit(asked.open_flap, &[closed, at_stations, only_ok]);

        let is_open = flap(scan).is_none_or(Cylinder::is_extended);
        let to_ok = is_ok && inputs.diverter().is_extended() && is_open;
        let diverted = (to_nok || to_ok, "the diverter in position");
        let is_ready = scan.permit(asked.eject, &[closed, at_stations, diverted]);
        let is_known = is_ready && (!expects_part(scan) || scan.let_go(Station::Discharge));
        scan.outputs.eject = scan.permit(is_ready, &[(is_known, "the part on record")]);
    }
}
