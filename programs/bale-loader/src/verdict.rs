//! What the weighing says about a bale.

use serde::{Deserialize, Serialize};
use takt_core::{Input, Measurement, Quality};
use uom::si::f64::{Length, Mass, Pressure};

use crate::names::Station;
use crate::{Scan, sizing};

/// Above this share of the supply the spike has stalled, and its pressure is no weight.
const STALLED: f64 = 0.95;
/// A reading further than this share from the mean is no ripple: the sensor has jumped.
const MOST_RIPPLE: f64 = 0.1;

takt_core::choice! {
    /// Why a bale stays in the field.
    pub enum Reason {
        /// It is heavier than the recipe's heaviest bale, less the weighing margin.
        TooHeavy = 1,
        /// It did not leave the ground.
        NotLifted = 2,
        /// It is too thin for the rails, or too thick for the road.
        WrongDiameter = 3,
        /// It is longer than the loading place.
        TooLong = 4,
        /// It does not lie on both tines.
        NotSeated = 5,
        /// A gauge gave no reading or is frozen, or the weight is unsteady or too small for a bale.
        NoReading = 6,
        /// The machine stopped, or lost a permit, before the bale was aboard.
        Interrupted = 7,
    }
}

takt_core::measurements! {
    /// What a bale's record holds.
    pub struct Measurements {
        /// From the pressure under the spike's piston.
        mass: Mass in "kg",
        /// If a gauge is fitted.
        diameter: Length in "m",
        /// If a gauge is fitted.
        length: Length in "m",
    }
}

/// The pressure under a lifted bale.
#[derive(Default, Serialize, Deserialize)]
pub struct Weighing {
    sum: Pressure,
    samples: f64,
    lowest: Option<Pressure>,
    has_stalled: bool,
    #[serde(default)]
    highest: Pressure,
    /// What the size gauges showed before this bale came.
    #[serde(default)]
    sizes_before: [Option<Length>; 2],
}

impl Weighing {
    /// To be called while the tines are empty.
    pub fn begin(scan: &Scan) -> Self {
        Self { sizes_before: sizes(scan), ..Self::default() }
    }

    pub fn add(&mut self, pressure: Pressure, scan: &Scan) {
        self.sum += pressure;
        self.samples += 1.0;
        self.lowest = Some(self.lowest.map_or(pressure, |lowest| lowest.min(pressure)));
        self.highest = self.highest.max(pressure);
        self.has_stalled |= !scan.inputs.supply.is(|supply| pressure < supply * STALLED);
    }

    /// Puts the measurements in the bale's record, and gives its mass if it may be loaded.
    pub fn judge(&self, scan: &mut Scan) -> Result<Mass, Reason> {
        let mean = self.sum / self.samples;
        let bale = measure(sizing::mass_on_spike(scan.machine(), mean).ok(), scan);
        scan.measure(Station::Tines, &bale);
        let mass = judge(&bale, scan)?;
        let lowest = self.lowest.unwrap_or_default();
        let steady = (mean - lowest).max(self.highest - mean) <= mean * MOST_RIPPLE;
        let mut sizes = sizes(scan).into_iter().zip(self.sizes_before);
        // A running pump always leaves some ripple.
        let frozen =
            lowest == self.highest || sizes.any(|(now, before)| now.is_some() && now == before);
        if steady && !frozen && !self.has_stalled { Ok(mass) } else { Err(Reason::NoReading) }
    }
}

fn sizes(scan: &Scan) -> [Option<Length>; 2] {
    [scan.inputs.measured_diameter.get(), scan.inputs.measured_length.get()]
}

fn heaviest(scan: &Scan) -> Mass {
    scan.recipe().bale_mass - scan.machine().weighing_margin
}

/// Measures the bale that has just been lifted. One that is still on the ground has no weight.
fn measure(mass: Option<Mass>, scan: &Scan) -> Measurements {
    let (machine, recipe, inputs) = (scan.machine(), scan.recipe(), &scan.inputs);
    let mass = mass.filter(|_| inputs.spike_down.is_off()).map(Measurement::new);
    let diameter = inputs.measured_diameter.get().map(Measurement::new);
    let length = inputs.measured_length.get().map(Measurement::new);
    Measurements {
        mass: mass.map(|it| it.at_least(machine.lightest_bale).at_most(heaviest(scan))),
        diameter: diameter
            .map(|it| it.at_least(machine.min_diameter).at_most(recipe.bale_diameter)),
        length: length.map(|it| it.at_most(recipe.bale_length)),
    }
}

fn judge(bale: &Measurements, scan: &Scan) -> Result<Mass, Reason> {
    let inputs = &scan.inputs;
    let outside = |size: Option<Measurement<Length>>| size.is_some_and(|it| !it.is_within_limits());
    match bale.mass.map(|it| it.value) {
        _ if !inputs.spike_down.is_off() => Err(Reason::NotLifted),
        Some(mass) if mass > heaviest(scan) => Err(Reason::TooHeavy),
        _ if outside(bale.diameter) => Err(Reason::WrongDiameter),
        _ if outside(bale.length) => Err(Reason::TooLong),
        _ if is_blind(inputs.measured_diameter) || is_blind(inputs.measured_length) => {
            Err(Reason::NoReading)
        }
        mass => mass.filter(|&it| it >= scan.machine().lightest_bale).ok_or(Reason::NoReading),
    }
}

/// A gauge that is not fitted stays unknown; one that is fitted must give a reading.
fn is_blind(gauge: Input<Length>) -> bool {
    !matches!(gauge.quality(), Quality::Good | Quality::Unknown)
}
