//! What is in the chucks, and the lamps that speak of it.
//!
//! No chuck switch is believed alone: one that fails must neither tear a weld, nor light the OK lamp
//! over the next pair of bars.

use std::time::Duration;

use serde::{Deserialize, Serialize};
use takt_core::blocks::{OffDelay, OnDelay};
use takt_core::{Fate, Route, Verdict};

use crate::Scan;
use crate::names::Station;

/// A chuck's switch may show the operator's work so long after the guard is shut.
const SWITCH_LAG: Duration = Duration::from_secs(1);
/// Longer than a switch chatters.
const CHATTER: Duration = Duration::from_millis(200);
/// With no scan or no poll for so long, the lamps may have been dark.
const BLACKOUT: Duration = Duration::from_millis(300);

#[derive(Default, Serialize, Deserialize)]
pub struct Chucks {
    has_looked: bool,
    reached_in: OffDelay,
    clamped_anew: OnDelay,
    /// The part in the chucks has been OK, so the OK lamp may have been lit for it.
    #[serde(default)]
    has_passed: bool,
}

impl Chucks {
    pub fn scan(&mut self, scan: &mut Scan) {
        self.follow_part(scan);
        light_lamps(scan);
    }

    fn follow_part(&mut self, scan: &mut Scan) {
        let (inputs, now) = (scan.inputs, scan.now());
        let (judged, fate) = (is_judged(scan), self.fate(scan));
        let held = &mut scan.retained;
        // The start of the last weld may not have reached the disk.
        if !std::mem::replace(&mut self.has_looked, true) && inputs.is_clamped() {
            (held.part_in_chucks, held.unclamped) = (true, false);
        }
        // Jaws are opened by hand, behind the guard; and a weld would keep the carriage from home.
        let reached_in = self.reached_in.update(inputs.guard_closed.is_off(), SWITCH_LAG, now);
        held.unclamped |=
            held.part_in_chucks && inputs.a_chuck_is_open() && (reached_in || inputs.is_home());

        let anew = inputs.is_clamped() && (held.unclamped || (judged && inputs.is_home()));
        if self.clamped_anew.update(anew, CHATTER, now) {
            held.unclamped = false;
            // Nobody saw it taken out.
            scan.leave_to(Station::Chucks, Fate::Unknown);
        } else if held.unclamped && inputs.both_chucks_are_open() {
            (held.part_in_chucks, held.unclamped) = (false, false);
            scan.leave_to(Station::Chucks, fate);
        }
    }

    /// The operator sorts by the lamps, so the side is known only if they have been steady.
    fn fate(&mut self, scan: &Scan) -> Fate {
        let verdict = scan.part(Station::Chucks).and_then(|part| part.verdict());
        self.has_passed = verdict.is_some_and(|verdict| self.has_passed || verdict == Verdict::Ok);
        let blackout = scan.elapsed().max(scan.inputs.guard_closed.age()) > BLACKOUT;
        match verdict {
            Some(Verdict::Ok) if scan.records_are_stored() && !blackout => Fate::OkSide,
            Some(Verdict::Nok(_)) if !self.has_passed => Fate::NokSide,
            _ => Fate::Unknown,
        }
    }
}

/// Whether a weld may tie the carriage to the spindle.
pub fn may_be_tied(scan: &Scan) -> bool {
    scan.retained.part_in_chucks && !(scan.retained.unclamped && scan.inputs.a_chuck_is_open())
}

fn is_judged(scan: &Scan) -> bool {
    scan.part(Station::Chucks).is_some_and(|part| part.verdict().is_some())
}

fn light_lamps(scan: &mut Scan) {
    let route = is_judged(scan).then(|| scan.route(Station::Chucks));
    // Used bars that are no longer tracked, as after a restart, have not passed.
    let unknown = scan.retained.part_in_chucks && route.is_none();
    let unlocked = scan.outputs.guard_unlock;
    scan.outputs.ok_lamp = route == Some(Route::Ok);
    scan.outputs.nok_lamp = route == Some(Route::Nok) || (unknown && unlocked);
    scan.outputs.unclamp_lamp = may_be_tied(scan) && unlocked;
}
