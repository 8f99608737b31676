//! Verdicts travel with their parts, whoever moves the chain.
//!
//! The position switch alone is not believed. The servo runs to the next position and stops there,
//! so it is driven for a whole index's time, whatever the switch says. A switch that comes on far
//! too soon stops the machine; the next reset drives a whole index again.

use std::time::Duration;

use serde::{Deserialize, Serialize};
use takt_core::blocks::OnDelay;
use takt_core::{Scalar, State};

use crate::Scan;
use crate::data::MasterCheck;
use crate::names::{Alarm, Station};
use crate::verdict::Reason;

/// The time driven, as a share of the time that one pitch takes at full speed with its ramp.
const ONE_INDEX: std::ops::Range<f64> = 0.7..1.5;
/// The switch must stay on for so long, and the drive stays on so long past its time.
const SETTLING: Duration = Duration::from_millis(100);
/// A chain at rest that shows no position for so long has been moved.
const ASTRAY: Duration = Duration::from_millis(600);

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
enum Position {
    /// The switch has not been read yet.
    #[default]
    Unread,
    AtStations,
    /// The switch has gone off with no drive.
    Displaced,
    /// An index has begun. It may be cut short and taken up again.
    Indexing {
        driven: Duration,
        has_left: bool,
    },
    /// Nobody knows how far the next position is. `driven` is the time since the drive came on.
    Homing {
        driven: Duration,
    },
}

/// Which fixtures held a part when the chain last stood at its stations.
#[derive(Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
struct Fixtures {
    load: bool,
    test: bool,
    discharge: bool,
}

impl Fixtures {
    fn seen(scan: &Scan) -> Self {
        Self {
            load: scan.inputs.part_at_load.is_on(),
            test: scan.inputs.part_at_test.is_on(),
            discharge: scan.retained.part_at_discharge,
        }
    }
}

#[derive(Default, Serialize, Deserialize)]
pub struct Chain {
    position: Position,
    fixtures: Fixtures,
    was_driven: bool,
    switch_on: OnDelay,
    switch_off: OnDelay,
    has_overrun: bool,
    /// The command that has brought the chain to its stations is still on.
    is_command_spent: bool,
    #[serde(default)]
    is_load_in_doubt: bool,
}

impl Chain {
    /// Whether the fixtures are known to stand at their stations.
    pub fn is_at_stations(&self) -> bool {
        matches!(self.position, Position::AtStations)
    }

    /// Whether `index` must go off before it can move the chain again.
    pub fn is_command_spent(&self) -> bool {
        self.is_command_spent
    }

    /// Whether the part that the latest index took from load has not shown at test. The chain may
    /// then stand short of its position under a switch that lies, with that part still at load.
    pub fn is_load_in_doubt(&self) -> bool {
        self.is_load_in_doubt
    }

    /// Whether it has just come to rest after a move that may have tipped parts off its end.
    pub fn has_overrun(&self) -> bool {
        self.has_overrun
    }

    /// Follows the switch. Comes before the interlocks, which ask where the chain is.
    pub fn locate(&mut self, scan: &mut Scan) {
        let (switch, now) = (scan.inputs.in_position, scan.now());
        let is_steady = self.switch_on.update(switch.is_on(), SETTLING, now);
        let is_astray = self.switch_off.update(switch.is_off(), ASTRAY, now);
        let driven_now = if self.was_driven { scan.elapsed() } else { Duration::ZERO };
        self.has_overrun = false;
        let was_under_way =
            matches!(self.position, Position::Indexing { .. } | Position::Homing { .. });
        self.position = match self.position {
            Position::Unread | Position::AtStations if switch.is_on() => {
                self.fixtures = Fixtures::seen(scan);
                Position::AtStations
            }
            Position::Unread if switch.is_off() => Position::Homing { driven: Duration::ZERO },
            Position::AtStations if switch.is_off() => Position::Displaced,
            Position::Displaced if is_steady => {
                if Fixtures::seen(scan) != self.fixtures {
                    lose_track(scan);
                    self.has_overrun = true;
                }
                Position::AtStations
            }
            Position::Displaced => {
                scan.raise_if(Alarm::PositionLost, is_astray && scan.state() == State::Execute);
                Position::Displaced
            }
            Position::Indexing { driven, has_left } if has_left && is_steady => {
                self.judge_arrival(driven + driven_now, scan)
            }
            Position::Indexing { driven, has_left } => Position::Indexing {
                driven: driven + driven_now,
                has_left: has_left || switch.is_off(),
            },
            Position::Homing { driven } if is_steady && driven >= index_time(scan) + SETTLING => {
                self.arrive_astray(scan)
            }
            Position::Homing { driven } if self.was_driven => {
                Position::Homing { driven: driven + driven_now }
            }
            Position::Homing { .. } => Position::Homing { driven: Duration::ZERO },
            unchanged => unchanged,
        };
        if self.is_at_stations() {
            let is_expected =
                if was_under_way { self.fixtures.load } else { self.is_load_in_doubt };
            self.is_load_in_doubt = is_expected && !scan.inputs.part_at_test.is_on();
        }
        self.is_command_spent |= self.was_driven && self.is_at_stations();
        self.is_command_spent &= scan.outputs.index;
    }

    /// Follows the drive. Comes after the interlocks, which have the last word on it.
    pub fn follow_drive(&mut self, scan: &mut Scan) {
        self.was_driven = scan.outputs.index && !scan.state().is_aborted();
        if self.was_driven && matches!(self.position, Position::AtStations | Position::Displaced) {
            self.position = Position::Indexing { driven: Duration::ZERO, has_left: false };
            self.fixtures.discharge = scan.retained.part_at_discharge;
            // Set on leaving, so that it outlasts a restart on the way.
            scan.retained.part_at_discharge =
                self.fixtures.test || scan.part(Station::Test).is_some();
        }
    }

    fn judge_arrival(&mut self, driven: Duration, scan: &mut Scan) -> Position {
        let whole = index_time(scan);
        let share = driven.to_si() / whole.to_si();
        // With the drive off, the chain can have coasted for its ramp and no further.
        let is_short = !self.was_driven && driven + scan.recipe().index_ramp + SETTLING < whole;
        if share < ONE_INDEX.start || is_short {
            scan.raise(Alarm::PositionLost);
            lose_track(scan);
            Position::Homing { driven: Duration::ZERO }
        } else if self.was_driven && driven < whole + SETTLING {
            Position::Indexing { driven, has_left: true }
        } else if share >= ONE_INDEX.end || self.fixtures.discharge {
            self.arrive_astray(scan)
        } else {
            shift(scan);
            // What left load is not at test, so it may be what stands at discharge.
            if self.fixtures.load && scan.inputs.part_at_test.is_off() {
                scan.reject(Station::Discharge, Reason::LostTrack);
            }
            Position::AtStations
        }
    }

    /// Only a part that has come from load to test shows that the chain has moved by one pitch.
    fn arrive_astray(&mut self, scan: &mut Scan) -> Position {
        let Fixtures { load, test, discharge } = self.fixtures;
        let moved_one_pitch = load && scan.inputs.part_at_test.is_on();
        self.has_overrun = discharge || (!moved_one_pitch && (load || test));
        scan.retained.part_at_discharge |= load && !moved_one_pitch;
        lose_track(scan);
        Position::AtStations
    }
}

fn index_time(scan: &Scan) -> Duration {
    let travel = (scan.machine().fixture_pitch / scan.recipe().index_speed).to_si();
    Duration::from_si(travel) + scan.recipe().index_ramp
}

/// Whether the chain carries a part, tracked or not, that has still to reach discharge.
pub fn chain_is_loaded(scan: &Scan) -> bool {
    scan.inputs.part_at_load.is_on()
        || scan.inputs.part_at_test.is_on()
        || scan.part(Station::Load).is_some()
        || scan.part(Station::Test).is_some()
}

/// Nobody knows which part is where: all are NOK, and go there untracked.
pub fn lose_track(scan: &mut Scan) {
    scan.reject_all(Reason::LostTrack);
    forget(&[Station::Load, Station::Test, Station::Discharge], scan);
}

/// Expects nowhere the parts of these stations, nor a master.
pub fn forget(stations: &[Station], scan: &mut Scan) {
    stations.iter().for_each(|&station| scan.leave(station));
    if scan.retained.master != MasterCheck::Passed {
        scan.retained.master = MasterCheck::Due;
    }
}

fn shift(scan: &mut Scan) {
    scan.shift();
    scan.retained.indexes_since_oil = scan.retained.indexes_since_oil.saturating_add(1);
    scan.retained.master = match scan.retained.master {
        MasterCheck::AtLoad => MasterCheck::AtTest,
        MasterCheck::AtTest => MasterCheck::Due,
        other => other,
    };
}
