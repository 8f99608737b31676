//! Where each part goes, by the two chute sensors, whoever works the ejector.
//!
//! Each push of the ejector is watched for the whole `chute_time`. A part has reached a side only
//! if that side's sensor came on and went off again, and the other stayed off.

use std::time::Duration;

use serde::{Deserialize, Serialize};
use takt_core::{Doubt, DoubtCause, Fate};

use crate::Scan;
use crate::names::{Alarm, Station};

/// One push of the ejector.
#[derive(Clone, Copy, Serialize, Deserialize)]
struct Fall {
    began: Duration,
    to_ok: bool,
    expects_part: bool,
    /// The ejector went back early, so the part may still be on its fixture.
    cut_short: bool,
    seen_ok: bool,
    seen_nok: bool,
}

#[derive(Default, Serialize, Deserialize)]
pub struct Chutes {
    fall: Option<Fall>,
    has_landed: bool,
    /// When the chain may have tipped parts off its end.
    overran: Option<Duration>,
}

/// Whether the fixture at discharge holds a part, tracked or not.
pub fn expects_part(scan: &Scan) -> bool {
    scan.part(Station::Discharge).is_some() || scan.retained.part_at_discharge
}

impl Chutes {
    /// Whether a part may be on its way down.
    pub fn is_watching(&self) -> bool {
        self.fall.is_some()
    }

    /// Whether that part is meant for the NOK rack.
    pub fn is_watching_reject(&self) -> bool {
        self.fall.is_some_and(|fall| !fall.to_ok)
    }

    /// Whether a watch has ended in the latest scan.
    pub fn has_landed(&self) -> bool {
        self.has_landed
    }

    /// Comes after the interlocks, which have the last word on the ejector.
    pub fn watch(&mut self, chain_has_overrun: bool, scan: &mut Scan) {
        let is_pushing = scan.outputs.eject && !scan.state().is_aborted();
        if is_pushing && self.fall.is_none() {
            self.fall = Some(Fall {
                began: scan.now(),
                to_ok: scan.outputs.divert_ok,
                expects_part: expects_part(scan),
                cut_short: false,
                seen_ok: false,
                seen_nok: false,
            });
        }
        self.has_landed = self.fall.as_mut().is_some_and(|fall| fall.follow(is_pushing, scan));
        if let Some(fall) = self.fall.take_if(|_| self.has_landed) {
            fall.conclude(scan);
        } else if self.fall.is_none() && scan.inputs.ok_chute.is_on() {
            scan.raise(Alarm::WrongChute);
            scan.doubt_all_aboard(DoubtCause::Stray);
        }
        scan.retained.nok_part_falling = self.fall.is_some_and(|it| it.expects_part && !it.to_ok);

        // The doubt stands until those parts must have landed, so that none lands after a quarantine.
        self.overran = chain_has_overrun.then(|| scan.now()).or(self.overran);
        self.overran = self.overran.filter(|&at| scan.now() - at <= scan.machine().chute_time);
        if self.overran.is_some() {
            scan.doubt_all_aboard(DoubtCause::NotSeen);
        }
    }
}

impl Fall {
    /// Tells whether the watch is over.
    fn follow(&mut self, is_pushing: bool, scan: &mut Scan) -> bool {
        let (ok_chute, nok_chute) = (scan.inputs.ok_chute, scan.inputs.nok_chute);
        self.cut_short |= !is_pushing;
        self.seen_ok |= ok_chute.is_on();
        self.seen_nok |= nok_chute.is_on();
        let is_astray = if self.to_ok { self.seen_nok && !self.cut_short } else { self.seen_ok };
        scan.raise_if(Alarm::WrongChute, is_astray);

        let time = scan.now() - self.began;
        let is_accounted_for = self.seen_ok || self.seen_nok || !self.expects_part;
        (time > scan.machine().chute_time && is_accounted_for && are_clear(scan))
            || time > 2 * scan.machine().eject_time()
    }

    fn conclude(self, scan: &mut Scan) {
        let fate = match (self.seen_ok, self.seen_nok, are_clear(scan)) {
            (true, false, true) => Fate::OkSide,
            (false, true, true) => Fate::NokSide,
            _ => Fate::Unknown,
        };
        let is_missing = self.expects_part && fate == Fate::Unknown && !self.cut_short;
        if is_missing {
            scan.raise_if(Alarm::NoChute, !(self.seen_ok && self.seen_nok));
            // Even a good one: it may hang in the chute, and later pass for another part.
            let serial = scan.part(Station::Discharge).map(|part| part.serial());
            scan.doubt(Doubt::about(serial, DoubtCause::NotSeen));
        }
        scan.leave_to(Station::Discharge, fate);
        if self.seen_ok && !self.to_ok && fate != Fate::OkSide {
            scan.doubt_all_aboard(DoubtCause::Stray);
        }
        scan.retained.part_at_discharge &= self.cut_short && !self.seen_ok && !self.seen_nok;
    }
}

fn are_clear(scan: &Scan) -> bool {
    scan.inputs.ok_chute.is_off() && scan.inputs.nok_chute.is_off()
}
