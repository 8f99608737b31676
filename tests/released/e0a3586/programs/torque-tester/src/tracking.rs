//! Verdicts travel with their parts, whoever moves the chain.
//!
//! The position switch alone is not believed: an arrival counts only after about one index's time
//! of driving. Anything else, and nobody knows which part is where.

use std::time::Duration;

use serde::{Deserialize, Serialize};
use takt_core::{Mode, Scalar, State};

use crate::Scan;
use crate::data::Master;
use crate::names::Station;
use crate::verdict::Reason;

/// The time driven, as a share of the time that one pitch takes at full speed with its ramp.
const ONE_INDEX: std::ops::Range<f64> = 0.7..1.5;

#[derive(Default, Serialize, Deserialize)]
pub struct Chain {
    between_stations: bool,
    /// Since the last arrival.
    driven: Duration,
    was_driven: bool,
    carries_part_from_test: bool,
    /// Since the drive went off short of a believed arrival.
    coasting: Option<Duration>,
}

impl Chain {
    /// A chain that was stopped short may still show its position while it brakes.
    pub fn is_at_rest(&self, scan: &Scan) -> bool {
        self.coasting.is_none_or(|it| it > 2 * scan.recipe().index_ramp)
    }

    pub fn scan(&mut self, scan: &mut Scan) {
        let in_position = scan.inputs.in_position;
        let index_time = (scan.machine().fixture_pitch / scan.recipe().index_speed).to_si()
            + scan.recipe().index_ramp.to_si();
        if std::mem::replace(&mut self.was_driven, scan.outputs.index) {
            (self.driven, self.coasting) = (self.driven + scan.elapsed(), Some(Duration::ZERO));
        } else {
            self.coasting = self.coasting.map(|it| it + scan.elapsed());
        }
        if in_position.is_on() && !self.between_stations {
            self.carries_part_from_test = scan.inputs.part_at_test.is_on();
        }
        if scan.inputs.ok_chute.is_on() || scan.inputs.nok_chute.is_on() {
            scan.retained.part_at_discharge = false;
        }
        self.between_stations |= in_position.is_off();
        let mut lost = in_position.age().to_si() > index_time / 2.0;
        if in_position.is_on() && std::mem::take(&mut self.between_stations) {
            lost |= !ONE_INDEX.contains(&(std::mem::take(&mut self.driven).to_si() / index_time));
            scan.retained.part_at_discharge = std::mem::take(&mut self.carries_part_from_test);
            self.coasting = self.coasting.filter(|_| lost);
            shift(scan);
        }
        if lost {
            scan.reject_all(Reason::LostTrack);
        }
        // These parts are on record as NOK, and hands may have been at them: expect them nowhere.
        if lost || scan.state() == State::Aborted || scan.mode() == Mode::Manual {
            for station in [Station::Load, Station::Test, Station::Discharge] {
                scan.leave(station);
            }
            if scan.retained.master != Master::Passed {
                scan.retained.master = Master::Due;
            }
        }
    }
}

fn shift(scan: &mut Scan) {
    scan.shift();
    scan.retained.indexes_since_oil = scan.retained.indexes_since_oil.saturating_add(1);
    scan.retained.master = match scan.retained.master {
        Master::AtLoad => Master::AtTest,
        Master::AtTest => Master::Due,
        other => other,
    };
}
