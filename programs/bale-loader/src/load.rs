//! The account of what is aboard. It is kept in every mode, and survives a restart.

use std::time::Duration;

use serde::{Deserialize, Serialize};
use takt_core::blocks::{Edge, OnDelay};
use takt_core::{Doubt, DoubtCause, Fate, Scalar, Verdict};
use uom::ConstZero;
use uom::si::f64::{Length, Mass};

use crate::Scan;
use crate::names::{Alarm, Station};
use crate::pusher::{Position, slack};

/// Keeps rounding from refusing a load that fills the bed exactly.
pub const ROUNDING: f64 = 1.0 + 1e-5;
/// Longer than a bale takes to land, and shorter than the spike takes to come down.
const MISSING: Duration = Duration::from_secs(3);

takt_core::values! {
    /// What survives a restart.
    pub struct Retained {
        /// The bales on the bed.
        bales_aboard @1: u32 = "0",
        /// Their weighed mass.
        load_mass @2: Mass in "kg" = "0 kg",
        /// The length of rail that they may take.
        row_length @3: Length in "m" = "0 m",
        /// The rail that the pusher has cleared ahead of them.
        cleared_length @4: Length in "m" = "0 m",
        /// The mass of the OK bale that is on its way to the bed, if any.
        mass_in_hand @5: Mass in "kg" = "0 kg",
        /// The count is not to be trusted, so the bed counts as full until it is unloaded.
        count_lost @6: bool = "false",
        /// The pusher has jammed, and may only go back.
        jammed @7: bool = "false",
    }
}

impl Retained {
    pub fn is_empty(&self) -> bool {
        self.bales_aboard == 0 && !self.count_lost
    }

    pub fn has_bale_in_hand(&self) -> bool {
        self.mass_in_hand > Mass::ZERO
    }

    fn add_bale(&mut self, length: Length) {
        self.bales_aboard = self.bales_aboard.saturating_add(1);
        self.load_mass += std::mem::take(&mut self.mass_in_hand);
        self.row_length += length;
        self.cleared_length = Length::ZERO;
    }

    /// Takes off an average bale.
    fn keep(&mut self, bales: u32) {
        let share = bales.to_si() / self.bales_aboard.max(1).to_si();
        self.bales_aboard = bales;
        self.load_mass *= share;
        self.row_length *= share;
    }
}

/// Whether one more bale stays within the load that the recipe was checked for. Mass and length
/// count too, as the bales aboard may be of an earlier recipe.
pub fn has_room(scan: &Scan) -> bool {
    let (load, recipe) = (&scan.retained, scan.recipe());
    let others = (recipe.bales.to_si() - 1.0) * ROUNDING;
    !load.count_lost
        && load.bales_aboard < recipe.bales
        && load.load_mass <= others * recipe.bale_mass
        && load.row_length <= others * recipe.bale_length
}

/// Whether a whole bale length is free. The sensor alone would pass a push that was cut short.
pub fn place_is_free(scan: &Scan) -> bool {
    scan.inputs.bale_in_place.is_off()
        && (scan.retained.is_empty() || scan.retained.cleared_length >= scan.recipe().bale_length)
}

pub fn lose_count(scan: &mut Scan) {
    let was_trusted = !std::mem::replace(&mut scan.retained.count_lost, true);
    scan.raise_if(Alarm::CountMismatch, was_trusted);
}

/// Says where the bale on the tines has gone, if it is still tracked.
pub fn leave_tines(fate: Fate, scan: &mut Scan) {
    if scan.part(Station::Tines).is_some() {
        scan.leave_to(Station::Tines, fate);
    }
}

/// A rejected bale is tracked until it is off the tines: a valve that sticks can still load it.
fn follow_bale(scan: &mut Scan) {
    let Some(bale) = scan.part(Station::Tines).filter(|_| scan.inputs.tines_are_clear()) else {
        return;
    };
    let spike = scan.inputs.spike();
    match bale.verdict() {
        Some(Verdict::Nok(_)) if spike.is_extended() => leave_tines(Fate::OkSide, scan),
        Some(Verdict::Nok(_)) if spike.is_retracted() => leave_tines(Fate::NokSide, scan),
        Some(Verdict::Nok(_)) => leave_tines(Fate::Unknown, scan),
        Some(Verdict::Ok) if spike.is_extended() && !scan.records_are_stored() => {
            scan.doubt(Doubt::about(Some(bale.serial()), DoubtCause::Program));
        }
        _ => {}
    }
}

/// Counts bales on and off.
#[derive(Default, Serialize, Deserialize)]
pub struct Count {
    tail: Edge,
    missing: OnDelay,
}

impl Count {
    pub fn scan(&mut self, pusher: Position, scan: &mut Scan) {
        follow_bale(scan);
        count_on(scan);
        self.miss_bale_in_hand(scan);
        self.count_off(pusher, scan);
    }

    /// A restart can lose a landing that had not reached the disk, but never the bale's OK.
    fn miss_bale_in_hand(&mut self, scan: &mut Scan) {
        let gone = scan.retained.has_bale_in_hand() && scan.inputs.tines_are_clear();
        if self.missing.update(gone, MISSING, scan.now()) {
            scan.retained.mass_in_hand = Mass::ZERO;
            lose_count(scan);
        }
    }

    /// A count that is too low ends with bales pushed off in the field, so a switch takes a bale
    /// off it only where the encoder agrees.
    fn count_off(&mut self, pusher: Position, scan: &mut Scan) {
        let (inputs, rail) = (scan.inputs, scan.machine().rail_length);
        // On the falling edge, so that a restart with the sensor covered does not count twice.
        if inputs.bale_at_tail.get().is_some_and(|covered| self.tail.fell(covered)) {
            let overhangs = pusher.is_some_and(|it| it + scan.retained.row_length > rail);
            match scan.retained.bales_aboard.checked_sub(1).filter(|_| overhangs) {
                Some(left) => scan.retained.keep(left),
                None => lose_count(scan),
            }
        }
        // The pusher has swept the whole bed, whatever was counted.
        let at_tail = pusher.is_some_and(|position| position >= rail - slack(scan));
        if at_tail && inputs.pusher().is_extended() && inputs.bed().is_extended() {
            if scan.retained.bales_aboard > 0 {
                lose_count(scan);
            }
            scan.retained.keep(0);
            scan.retained.count_lost = false;
        }
    }
}

fn count_on(scan: &mut Scan) {
    let (inputs, load) = (scan.inputs, scan.retained);
    if inputs.bale_in_place.is_on() {
        if load.has_bale_in_hand() && inputs.tines_are_clear() {
            let length = scan.recipe().bale_length;
            scan.retained.add_bale(length);
        } else if load.bales_aboard == 0 || load.cleared_length > Length::ZERO {
            if !load.count_lost {
                scan.doubt_all_aboard(DoubtCause::Stray);
            }
            lose_count(scan);
        }
    }
    if inputs.spike().is_retracted() {
        scan.retained.mass_in_hand = Mass::ZERO;
    }
}
