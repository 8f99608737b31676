//! What holds in every mode: alarms, the table's permit, and the interlocks.

use std::time::Duration;

use serde::{Deserialize, Serialize};
use takt_core::blocks::{OffDelay, OnDelay};
use takt_core::{Mode, Quality, Scalar, State};

use crate::Scan;
use crate::flipper::Flipper;
use crate::names::{Alarm, Nest};

/// Switches and encoders are not read in the same instant.
const MISMATCH_DELAY: Duration = Duration::from_millis(200);
/// An inverter is ready again so soon after the safety circuit.
const READY_DELAY: Duration = Duration::from_millis(500);
const BRAKE_SET_TIME: Duration = Duration::from_millis(100);

type Condition = (bool, &'static str);

#[derive(Default, Serialize, Deserialize)]
pub struct Interlocks {
    mismatch: OnDelay,
    not_ready: OnDelay,
    swapping: OnDelay,
    unbraked: OffDelay,
}

impl Interlocks {
    pub fn scan(&mut self, scan: &mut Scan) {
        let flipper = Flipper::read(scan);
        scan.inputs.safety_circuit().raise_alarms(
            scan,
            Alarm::EmergencyStop,
            Some(Alarm::GuardOpen),
        );
        self.watch_drives(scan);
        self.watch_leaves(flipper, scan);
        self.permit_swap(scan);
        scan.outputs.side = scan.retained.side;
        scan.outputs.batch_size = scan.recipe().batch;
        scan.outputs.drop_radius = scan.recipe().load_radius;
        self.inhibit(flipper, scan);
    }

    fn watch_drives(&mut self, scan: &mut Scan) {
        let inputs = scan.inputs;
        let tripped = inputs.drive_fault_a.is_on() || inputs.drive_fault_b.is_on();
        let unready = inputs.drive_ready_a.is_off() || inputs.drive_ready_b.is_off();
        let unexplained = unready && inputs.safety_circuit().is_closed() && !tripped;
        let not_ready = self.not_ready.update(unexplained, READY_DELAY, scan.now());
        let warm = inputs.ambient_temp.is(|ambient| {
            let limit = ambient.to_si() + scan.machine().oil_rise.to_si();
            [inputs.oil_temp_a, inputs.oil_temp_b].iter().any(|oil| oil.is(|it| it.to_si() > limit))
        });
        scan.raise_if(Alarm::DriveFault, tripped);
        scan.raise_if(Alarm::DriveNotReady, not_ready);
        scan.raise_if(Alarm::OilWarm, warm);
    }

    fn watch_leaves(&mut self, flipper: Option<Flipper>, scan: &mut Scan) {
        let inputs = scan.inputs;
        // Homing and jogging only ever head for a place inside the stroke, so they may recover.
        let recovering = scan.mode() == Mode::Manual || !is_homed(scan);
        let beyond = inputs.overtravel_a.is_on() || inputs.overtravel_b.is_on();
        scan.raise_if(Alarm::Overtravel, beyond && !recovering);

        let link_is_up = [inputs.crank_angle_a, inputs.crank_angle_b]
            .iter()
            .all(|encoder| encoder.quality() != Quality::Stale);
        let doubtful = flipper.map_or(link_is_up, |flipper| flipper.contradicts_switches(scan));
        let mismatch = self.mismatch.update(doubtful, MISMATCH_DELAY, scan.now());
        scan.raise_if(Alarm::EncoderMismatch, mismatch);

        let Some(flipper) = flipper else { return };
        let closing = scan.outputs.speed_a.to_si() > 0.0 || scan.outputs.speed_b.to_si() < 0.0;
        let crossed = flipper.gap() < -scan.machine().skew_limit.to_si();
        scan.raise_if(Alarm::LeafOrder, crossed && closing);
        scan.retained.side = flipper.flat_side().unwrap_or(scan.retained.side);
    }

    fn permit_swap(&mut self, scan: &mut Scan) {
        let inputs = scan.inputs;
        let automatic = is_homed(scan) && scan.mode() != Mode::Manual;
        scan.outputs.swap_permit = scan.permit(
            automatic && inputs.swap_request.is_on(),
            &[
                guarded(scan),
                (
                    inputs.table_clear.is_on() && scan.outputs.nest == Nest::Bin,
                    "the pick robot clear of the table",
                ),
            ],
        );
        let swapping = scan.outputs.swap_permit || (automatic && inputs.table_locked.is_off());
        let limit = scan.machine().timeout(scan.machine().swap_time);
        let late = self.swapping.update(swapping, limit, scan.now());
        scan.raise_if(Alarm::TableTimeout, late);
    }

    /// Each motion needs its conditions to be known true; an input that is not good permits nothing.
    fn inhibit(&mut self, flipper: Option<Flipper>, scan: &mut Scan) {
        let (inputs, asked) = (scan.inputs, scan.outputs);
        let moving = permit_leaves(asked.enable_a || asked.enable_b, scan);
        let outputs = &mut scan.outputs;
        (outputs.enable_a, outputs.enable_b) = (asked.enable_a && moving, asked.enable_b && moving);
        // The worm does not lock once it turns, so only a motor under power may lose its brake.
        (outputs.brake_release_a, outputs.brake_release_b) = (outputs.enable_a, outputs.enable_b);

        let braked = !self.unbraked.update(moving, BRAKE_SET_TIME, scan.now());
        let open = flipper.is_some_and(|flipper| flipper.is_open(scan));
        let room = (open && braked, "one leaf flat and one upright, both at rest");
        let for_magnet = [guarded(scan), room, picker_clear(scan)];
        scan.outputs.drop_request = scan.permit(asked.drop_request, &for_magnet);
        scan.outputs.remove_request = scan.permit(asked.remove_request, &for_magnet);
        scan.outputs.pick_request =
            scan.permit(asked.pick_request, &[guarded(scan), room, magnet_clear(scan)]);
        let locked = (asked.nest == Nest::Bin || inputs.table_locked.is_on(), "the table locked");
        scan.outputs.place_request = scan.permit(asked.place_request, &[guarded(scan), locked]);
    }
}

/// Gives `wanted` only if the leaves may move.
pub fn permit_leaves(wanted: bool, scan: &mut Scan) -> bool {
    let ready = scan.inputs.drive_ready_a.is_on() && scan.inputs.drive_ready_b.is_on();
    scan.permit(
        wanted,
        &[guarded(scan), magnet_clear(scan), picker_clear(scan), (ready, "both inverters ready")],
    )
}

fn guarded(scan: &Scan) -> Condition {
    scan.inputs.safety_circuit().condition()
}

fn magnet_clear(scan: &Scan) -> Condition {
    (scan.inputs.magnet_clear.is_on(), "the magnet robot clear of the flipper")
}

fn picker_clear(scan: &Scan) -> Condition {
    (scan.inputs.picker_clear.is_on(), "the pick robot clear of the flipper")
}

fn is_homed(scan: &Scan) -> bool {
    !scan.state().is_aborted()
        && !matches!(
            scan.state(),
            State::Clearing | State::Stopping | State::Stopped | State::Resetting
        )
}
