//! A sorting gate: a diverter with both positions sensed, and a sensor in each chute. A flap on the
//! OK side, if it has one, opens only for an OK part, so that no other can bounce in.

use serde::{Deserialize, Serialize};

use super::Cylinder;
use crate::parts::Fate;
use crate::values::Input;

/// How far the sorting of one part is.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Sorting {
    /// Waiting for the diverter and any flap to be in position, and both chutes clear.
    #[default]
    Diverting,
    /// The part may be let go, and has not been seen yet.
    Releasing,
    /// The part is at the right chute's sensor.
    Passing,
    /// It has passed that sensor.
    Sorted,
    /// The other chute's sensor has seen something.
    WrongChute,
}

/// Sorts one part. Make a new one for each.
#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
pub struct SortingGate {
    to_ok: bool,
    phase: Sorting,
    #[serde(default)]
    opens_flap: bool,
}

impl SortingGate {
    /// A gate for a part that goes to OK, or else to NOK.
    pub fn new(to_ok: bool) -> Self {
        Self { to_ok, ..Self::default() }
    }

    /// What the diverter's output must be. It rests at NOK, and extends to OK.
    pub fn to_ok(self) -> bool {
        self.to_ok
    }

    /// How far it is.
    pub fn phase(self) -> Sorting {
        self.phase
    }

    /// What the flap's output must be: on for an OK part, from when the diverter is confirmed at OK
    /// and both chutes are clear, until the part has passed.
    pub fn opens_flap(self) -> bool {
        self.opens_flap && !matches!(self.phase, Sorting::Sorted | Sorting::WrongChute)
    }

    /// Where the part has gone, by the sensors so far.
    pub fn fate(self) -> Fate {
        match (self.phase, self.to_ok) {
            (Sorting::Sorted, true) => Fate::OkSide,
            (Sorting::Sorted, false) => Fate::NokSide,
            // If only the wrong chute's sensor came on, that sensor may be faulty, so the fate is
            // unknown.
            _ => Fate::Unknown,
        }
    }

    /// Moves on by the sensors, and gives the new phase. For a gate with no flap.
    pub fn update(
        &mut self,
        diverter: Cylinder,
        ok_chute: Input<bool>,
        nok_chute: Input<bool>,
    ) -> Sorting {
        self.update_with_flap(diverter, None, ok_chute, nok_chute)
    }

    /// As [`update`](Self::update). A `flap` is extended when open: no OK part is let go before it
    /// is, and no other before it is closed.
    pub fn update_with_flap(
        &mut self,
        diverter: Cylinder,
        flap: Option<Cylinder>,
        ok_chute: Input<bool>,
        nok_chute: Input<bool>,
    ) -> Sorting {
        let (is_set, right, wrong): (fn(Cylinder) -> bool, _, _) = match self.to_ok {
            true => (Cylinder::is_extended, ok_chute, nok_chute),
            false => (Cylinder::is_retracted, nok_chute, ok_chute),
        };
        let is_diverted = is_set(diverter) && right.is_off() && wrong.is_off();
        self.opens_flap |= self.to_ok && is_diverted;
        self.phase = match self.phase {
            Sorting::Diverting if is_diverted && flap.is_none_or(is_set) => Sorting::Releasing,
            Sorting::Releasing | Sorting::Passing if wrong.is_on() => Sorting::WrongChute,
            Sorting::Releasing if right.is_on() => Sorting::Passing,
            Sorting::Passing if right.is_off() => Sorting::Sorted,
            phase => phase,
        };
        self.phase
    }
}
