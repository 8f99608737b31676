//! What holds in every mode: alarms, the bale count, the lamps, and the interlocks.

use std::time::Duration;

use serde::{Deserialize, Serialize};
use takt_core::blocks::OnDelay;
use takt_core::{Quality, State, Verdict};

use crate::names::Alarm;
use crate::permits::Motion;
use crate::pusher::Position;
use crate::{Scan, load, sizing};

/// Rides out the dip when a valve opens.
const LOW_SUPPLY_DELAY: Duration = Duration::from_secs(1);

#[derive(Default, Serialize, Deserialize)]
pub struct Interlocks {
    low_supply: OnDelay,
    count: load::Count,
}

impl Interlocks {
    pub fn scan(&mut self, pusher: Position, scan: &mut Scan) {
        self.raise_alarms(scan);
        watch_driver(scan);
        self.count.scan(pusher, scan);
        light_lamps(scan);
        release_jam(scan);
        inhibit(pusher, scan);
    }

    fn raise_alarms(&mut self, scan: &mut Scan) {
        let inputs = scan.inputs;
        let needed = sizing::supply_needed(scan.machine(), scan.recipe());
        let enough = inputs.supply.is(|supply| needed.is_ok_and(|needed| supply >= needed));
        let low_supply = self.low_supply.update(
            !enough && inputs.supply.quality() != Quality::Stale,
            LOW_SUPPLY_DELAY,
            scan.now(),
        );
        let switch_fault = inputs.spike().has_switch_fault()
            || inputs.pusher().has_switch_fault()
            || inputs.bed().has_switch_fault()
            || (inputs.load_selected.is_on() && inputs.unload_selected.is_on());
        inputs.safety_circuit().raise_alarms(scan, Alarm::EmergencyStop, Some(Alarm::GuardOpen));
        scan.raise_if(Alarm::SwitchFault, switch_fault);
        scan.raise_if(Alarm::LowSupply, low_supply && inputs.estop_ok.is_on());
    }
}

fn watch_driver(scan: &mut Scan) {
    let (inputs, machine) = (scan.inputs, scan.machine());
    let above = |limit| inputs.ground_speed.is(|speed| speed.abs() > limit);
    let not_stowed = above(machine.working_speed) && !inputs.is_stowed();
    let overspeed = above(scan.recipe().road_speed);
    let working = inputs.load_selected.is_on() || inputs.unload_selected.is_on();
    let steep = [inputs.pitch, inputs.roll]
        .iter()
        .any(|slope| slope.is(|slope| slope.abs() > machine.max_slope));
    scan.raise_if(Alarm::NotStowed, not_stowed);
    scan.raise_if(Alarm::Overspeed, overspeed);
    scan.raise_if(Alarm::TooSteep, steep && working);
}

fn light_lamps(scan: &mut Scan) {
    scan.outputs.bed_full = !load::has_room(scan);
    scan.outputs.bed_empty = scan.retained.is_empty();
    scan.outputs.stowed = scan.inputs.is_stowed();
    scan.outputs.ok_lamp = scan.last_verdict() == Some(Verdict::Ok);
    scan.outputs.nok_lamp = matches!(scan.last_verdict(), Some(Verdict::Nok(_)));
}

/// A jam ends when the operator has sent the pusher home.
fn release_jam(scan: &mut Scan) {
    let sent_home = scan.outputs.pusher_back || scan.state() == State::Resetting;
    if sent_home && scan.inputs.pusher().is_retracted() {
        scan.retained.jammed = false;
    }
}

/// One valve at a time: if two are asked for, neither opens.
fn inhibit(pusher: Position, scan: &mut Scan) {
    let asked = Motion::ALL.iter().filter(|motion| *motion.valve(&mut scan.outputs)).count();
    for motion in Motion::ALL {
        if *motion.valve(&mut scan.outputs) {
            let alone = (asked == 1, "one motion at a time");
            *motion.valve(&mut scan.outputs) =
                scan.permit(!motion.is_at_end(scan), &[alone]) && motion.permit(pusher, scan);
        }
    }
}
