//! The pusher's drive: its position, its oil flow, and the faults that pulses and pressure show.

use std::time::Duration;

use serde::{Deserialize, Serialize};
use takt_core::blocks::OnDelay;
use uom::si::f64::Length;

use crate::names::Alarm;
use crate::{Scan, sizing};

/// A driven pusher that gives no pulse for so long has stalled.
pub const STALL_TIME: Duration = Duration::from_secs(1);
/// A stall above this share of the relief pressure is a jam.
const AT_RELIEF: f64 = 0.9;
/// Above this share the relief valve is not doing its job.
const OVER_RELIEF: f64 = 1.05;
const PRESSURE_PEAK: Duration = Duration::from_millis(100);
const SWITCH_PULSES: f64 = 6.0;

/// How far the pusher is from home. Unknown until it has been there.
pub type Position = Option<Length>;

/// How far the encoder may disagree with an end switch.
pub fn slack(scan: &Scan) -> Length {
    SWITCH_PULSES * scan.machine().pulse_length()
}

#[derive(Default, Serialize, Deserialize)]
pub struct Pusher {
    count_at_home: Option<u32>,
    /// The home switch is on against the encoder, and has not been off since.
    home_in_doubt: bool,
    last_count: Option<u32>,
    stalled: OnDelay,
    over_relief: OnDelay,
}

impl Pusher {
    pub fn position(&self, scan: &Scan) -> Position {
        let pulses = scan.inputs.pusher_count.get()?.wrapping_sub(self.count_at_home?);
        Some(f64::from(pulses.cast_signed()) * scan.machine().pulse_length())
    }

    /// Runs after the interlocks, so that it sees the valves as they really are.
    pub fn supervise(&mut self, scan: &mut Scan) {
        let driven = scan.outputs.pusher_forward || scan.outputs.pusher_back;
        if driven {
            scan.outputs.pusher_flow =
                sizing::pusher_flow(scan.machine(), scan.recipe()).unwrap_or_default();
        }
        self.watch_pressure(driven, scan);
        self.watch_switches(scan);
    }

    fn watch_pressure(&mut self, driven: bool, scan: &mut Scan) {
        let (pressure, relief) = (scan.inputs.pusher_pressure, scan.recipe().relief_pressure);
        let count = scan.inputs.pusher_count.get();
        let no_pulse = std::mem::replace(&mut self.last_count, count) == count;
        if self.stalled.update(driven && no_pulse, STALL_TIME, scan.now()) {
            let jam = pressure.is(|pressure| pressure >= relief * AT_RELIEF);
            scan.retained.jammed |= jam && scan.outputs.pusher_forward;
            scan.raise(if jam { Alarm::PusherJam } else { Alarm::DriveLost });
        }
        let over = pressure.is(|pressure| pressure > relief * OVER_RELIEF);
        let relief_failed = self.over_relief.update(over, PRESSURE_PEAK, scan.now());
        scan.raise_if(Alarm::ReliefFailed, relief_failed);
    }

    /// A home switch in doubt keeps its alarm. Were it believed after a reset, every push would
    /// begin further out, and the spike would swing at the pusher.
    fn watch_switches(&mut self, scan: &mut Scan) {
        let (inputs, rail, slack) = (scan.inputs, scan.machine().rail_length, slack(scan));
        let (forward, back) = (scan.outputs.pusher_forward, scan.outputs.pusher_back);
        let position = self.position(scan);
        let adrift = position.is_some_and(|position| {
            (forward && position > rail + slack)
                || (back && position < -slack)
                || (inputs.pusher_end.is_on() && position < rail - slack)
        });
        self.home_in_doubt |= inputs.pusher_home.is_on() && position.is_some_and(|it| it > slack);
        scan.raise_if(Alarm::ChainBroken, adrift || self.home_in_doubt);
        if adrift || (self.home_in_doubt && inputs.pusher_home.is_off()) {
            (self.count_at_home, self.home_in_doubt) = (None, false);
        } else if inputs.pusher().is_retracted() && !forward && !self.home_in_doubt {
            self.count_at_home = inputs.pusher_count.get().or(self.count_at_home);
        }
    }
}
