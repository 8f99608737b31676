//! The six motions, and what each needs. An input that is not good permits nothing.

use takt_core::Verdict;

use crate::Scan;
use crate::load::{self, ROUNDING};
use crate::names::Station;
use crate::pusher::{Position, slack};
use crate::signals::Outputs;

#[derive(Clone, Copy)]
pub enum Motion {
    RaiseSpike,
    LowerSpike,
    PusherForward,
    PusherBack,
    TiltBed,
    LevelBed,
}

impl Motion {
    pub const ALL: [Self; 6] = [
        Self::RaiseSpike,
        Self::LowerSpike,
        Self::PusherForward,
        Self::PusherBack,
        Self::TiltBed,
        Self::LevelBed,
    ];

    pub fn valve(self, outputs: &mut Outputs) -> &mut bool {
        match self {
            Self::RaiseSpike => &mut outputs.raise_spike,
            Self::LowerSpike => &mut outputs.lower_spike,
            Self::PusherForward => &mut outputs.pusher_forward,
            Self::PusherBack => &mut outputs.pusher_back,
            Self::TiltBed => &mut outputs.tilt_bed,
            Self::LevelBed => &mut outputs.level_bed,
        }
    }

    /// Every drive is stronger or longer than its linkage, so a motion must end on its switch.
    pub fn is_at_end(self, scan: &Scan) -> bool {
        let inputs = &scan.inputs;
        match self {
            Self::RaiseSpike => inputs.spike().is_extended(),
            Self::LowerSpike => inputs.spike().is_retracted(),
            Self::PusherForward => inputs.pusher().is_extended(),
            Self::PusherBack => inputs.pusher().is_retracted(),
            Self::TiltBed => inputs.bed().is_extended(),
            Self::LevelBed => inputs.bed().is_retracted(),
        }
    }

    /// Tells whether it may run, and the driver what it waits for if not.
    pub fn permit(self, pusher: Position, scan: &mut Scan) -> bool {
        let inputs = scan.inputs;
        let ends = [
            inputs.spike_up,
            inputs.spike_down,
            inputs.pusher_end,
            inputs.pusher_home,
            inputs.bed_tilted,
            inputs.bed_level,
        ];
        let slow = inputs.ground_speed.is(|speed| speed.abs() <= scan.machine().working_speed);
        let unjammed = !scan.retained.jammed || matches!(self, Self::PusherBack);
        let for_all = [
            inputs.safety_circuit().condition(),
            (slow, "the tractor down to working speed"),
            (ends.iter().all(|switch| switch.get().is_some()), "a reading of every end switch"),
            (unjammed, "the jammed pusher sent home"),
        ];
        scan.permit(true, &for_all) && self.permit_own(pusher, scan)
    }

    fn permit_own(self, pusher: Position, scan: &mut Scan) -> bool {
        let inputs = scan.inputs;
        let near_home = pusher.is_none_or(|position| position <= slack(scan));
        let home = (inputs.pusher().is_retracted() && near_home, "the pusher home");
        let level = (inputs.bed().is_retracted(), "the bed level");
        let unlocked = (inputs.spike_locked.is_off(), "the transport lock out");
        let flat = (on_flat_ground(scan), "flatter ground");
        let clear = (inputs.tines_are_clear(), "the tines empty");
        let sensed = (
            inputs.pusher_count.get().is_some() && inputs.pusher_pressure.get().is_some(),
            "a reading of the pusher's encoder and pressure",
        );
        match self {
            Self::RaiseSpike => {
                let liftable = clear.0 || may_lift_bale(scan);
                let load = (liftable, "the tines empty, or a passed bale with room for it");
                scan.permit(true, &[home, level, unlocked, flat, load])
            }
            Self::LowerSpike => scan.permit(true, &[home, level, unlocked]),
            Self::PusherForward => {
                let safe = is_unloading(scan) || row_stays_aboard(pusher, scan);
                let row = (safe, "room for the row, or the bed tilted to unload");
                scan.permit(true, &[clear, sensed, row])
            }
            Self::PusherBack => scan.permit(true, &[clear, sensed]),
            Self::TiltBed => scan.permit(
                true,
                &[
                    (inputs.unload_selected.is_on(), "the selector at unload"),
                    (inputs.spike().is_extended(), "the spike up"),
                    (at_standstill(scan), "the tractor at a standstill"),
                    flat,
                ],
            ),
            Self::LevelBed => true,
        }
    }
}

pub fn at_standstill(scan: &Scan) -> bool {
    scan.inputs.ground_speed.is(|speed| speed.abs() <= scan.machine().standstill_speed)
}

fn on_flat_ground(scan: &Scan) -> bool {
    [scan.inputs.pitch, scan.inputs.roll]
        .iter()
        .all(|slope| slope.is(|slope| slope.abs() <= scan.machine().max_slope))
}

/// Only the sequence weighs, so a jog or a force never lifts a bale.
fn may_lift_bale(scan: &Scan) -> bool {
    let verdict = scan.part(Station::Tines).map(|bale| bale.verdict());
    !scan.is_driven_by_hand()
        && matches!(verdict, Some(None | Some(Verdict::Ok)))
        && load::has_room(scan)
        && load::place_is_free(scan)
}

fn is_unloading(scan: &Scan) -> bool {
    scan.inputs.unload_selected.is_on() && scan.inputs.bed().is_extended()
}

/// Whether the row is still on the rails after the next pulse.
fn row_stays_aboard(pusher: Position, scan: &Scan) -> bool {
    let (machine, load) = (scan.machine(), &scan.retained);
    let row_end = pusher.map(|pusher| pusher + machine.pulse_length() + load.row_length);
    scan.inputs.bed().is_retracted()
        && !load.count_lost
        && row_end.is_some_and(|end| end <= machine.rail_length * ROUNDING)
}
