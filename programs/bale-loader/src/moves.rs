//! A motion over a known distance, and the time that it should take.

use std::time::Duration;

use takt_core::{ActiveStep, Scalar, State as PackMl};

use crate::data::{Machine, Recipe};
use crate::names::Alarm;
use crate::permits::Motion;
use crate::pusher::Position;
use crate::{Scan, Step, sizing};

/// For a signal to cross the bus and come back, and for a valve to shift.
pub const MARGIN: Duration = Duration::from_millis(500);
/// The lift that weighs a bale.
pub const WEIGH_TIME: Duration = Duration::from_secs(1);
/// A step that takes this many times its nominal time has failed.
const TIME_OUT: f64 = 1.5;

/// Stands in for any step whose motion is not permitted.
pub const AWAIT_PERMIT: Step = Step::new(
    2,
    "await-permit",
    "Waiting for an interlock: the speed, the slope, the transport lock or a bale on the tines.",
);

#[derive(Clone, Copy)]
pub enum Move {
    SpikeUp,
    SpikeDown,
    BedUp,
    BedDown,
    /// The pusher, by one bale's length.
    OneBaleOn,
    OneBaleBack,
    /// The pusher, by the whole bed.
    ToTheTail,
    FromTheTail,
}

impl Move {
    /// Zero for a move that the checks refuse.
    pub fn nominal(self, machine: &Machine, recipe: &Recipe) -> Duration {
        let time = match self {
            Self::SpikeUp => sizing::spike_stroke(machine, recipe).map(|stroke| stroke.out),
            Self::SpikeDown => sizing::spike_stroke(machine, recipe).map(|stroke| stroke.back),
            Self::BedUp => sizing::tilt_stroke(machine, recipe).map(|stroke| stroke.out),
            Self::BedDown => sizing::tilt_stroke(machine, recipe).map(|stroke| stroke.back),
            Self::OneBaleOn | Self::OneBaleBack => Ok(recipe.bale_length / recipe.pusher_speed),
            Self::ToTheTail | Self::FromTheTail => Ok(machine.rail_length / recipe.pusher_speed),
        };
        Duration::from_si(time.unwrap_or_default().to_si())
    }

    pub fn budget(self, machine: &Machine, recipe: &Recipe) -> Duration {
        self.nominal(machine, recipe).saturating_add(MARGIN)
    }

    /// As `step`: waits for the permit, opens the valve and watches the time. Tells whether the
    /// motion is at its end switch.
    pub fn run(self, step: Step, pusher: Position, scan: &mut Scan) -> bool {
        let (motion, late) = self.motion_and_alarm();
        if motion.is_at_end(scan) {
            return true;
        }
        if !scan.is_producing() && scan.state() != PackMl::Resetting {
            return false;
        }
        if !motion.permit(pusher, scan) {
            // A missed poll closes the valve, but must not restart the step's clock.
            let missed_poll = scan.inputs.estop_ok.get().is_none();
            scan.activate(if missed_poll { step } else { AWAIT_PERMIT });
            return false;
        }
        *motion.valve(&mut scan.outputs) = true;
        let step = scan.activate(step);
        scan.raise_if(late, is_late(step, self.nominal(scan.machine(), scan.recipe())));
        false
    }

    fn motion_and_alarm(self) -> (Motion, Alarm) {
        match self {
            Self::SpikeUp => (Motion::RaiseSpike, Alarm::SpikeTimeout),
            Self::SpikeDown => (Motion::LowerSpike, Alarm::SpikeTimeout),
            Self::BedUp => (Motion::TiltBed, Alarm::BedTimeout),
            Self::BedDown => (Motion::LevelBed, Alarm::BedTimeout),
            Self::OneBaleOn | Self::ToTheTail => (Motion::PusherForward, Alarm::PusherTimeout),
            Self::OneBaleBack | Self::FromTheTail => (Motion::PusherBack, Alarm::PusherTimeout),
        }
    }
}

/// Whether a step that should take `nominal` has failed.
pub fn is_late(step: ActiveStep, nominal: Duration) -> bool {
    step.time.saturating_sub(MARGIN).div_f64(TIME_OUT) > nominal
}
