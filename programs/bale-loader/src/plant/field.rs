//! The bales that lie in the field.

use rand::RngExt;
use rand_pcg::Pcg64Mcg;
use takt_core::{Grade, Identity, Scalar, Truth};

use super::World;

takt_core::choice! {
    /// What the baler has left.
    pub enum Crop {
        /// Good, or bad at the defect rate.
        Random = 1,
        /// Within every limit.
        Good = 2,
        /// Good, and within 1 % of the heaviest.
        Dense = 3,
        /// Too heavy.
        Wet = 4,
        /// Frozen to the ground.
        Frozen = 5,
        /// Too thin.
        Thin = 6,
        /// Too thick.
        Thick = 7,
        /// Too long.
        Long = 8,
        /// It lies askew, so only one tine gets under it.
        Askew = 9,
        /// Within 2 % of the heaviest, on either side.
        NearLimit = 10,
    }
}

/// The pump's ripple as a weight, in kg: no reading of a sound scale is further off.
const SCALE_ERROR: f64 = 7.0;

const DEFECTS: [Crop; 6] =
    [Crop::Wet, Crop::Frozen, Crop::Thin, Crop::Thick, Crop::Long, Crop::Askew];

/// A bale as it really is, in SI units.
#[derive(Clone, Copy)]
pub struct Bale {
    pub identity: Identity,
    pub mass: f64,
    pub diameter: f64,
    pub length: f64,
    pub frozen: bool,
    pub askew: bool,
    /// By the recipe under which it last lay on the ground.
    pub grade: Grade,
}

impl Bale {
    pub fn next(chance: &mut Pcg64Mcg, world: &mut World) -> Self {
        let conditions = &mut world.conditions;
        let crop =
            match (std::mem::replace(&mut conditions.next_bale, Crop::Random), conditions.crop) {
                (Crop::Random, Crop::Random) if chance.random::<f64>() < conditions.defect_rate => {
                    DEFECTS[chance.random_range(..DEFECTS.len())]
                }
                (Crop::Random, crop) | (crop, _) => crop,
            };
        let mass = match crop {
            Crop::Wet => 1.02..1.25,
            Crop::Dense => 0.99..0.995,
            Crop::NearLimit => 0.98..1.02,
            _ => 0.8..0.98,
        };
        let (thinnest, thickest) =
            (world.machine.min_diameter.to_si(), world.recipe.bale_diameter.to_si());
        let diameter = match crop {
            Crop::Thin => thinnest * chance.random_range(0.8..0.98),
            Crop::Thick => thickest * chance.random_range(1.02..1.1),
            _ => thinnest + (thickest - thinnest) * chance.random_range(0.05..0.95),
        };
        let length = if crop == Crop::Long { 1.03..1.15 } else { 0.95..0.995 };
        Self {
            identity: world.truth.new_part(None),
            mass: world.recipe.bale_mass.to_si() * chance.random_range(mass),
            diameter,
            length: world.recipe.bale_length.to_si() * chance.random_range(length),
            frozen: crop == Crop::Frozen,
            askew: crop == Crop::Askew,
            grade: Grade::from(!DEFECTS.contains(&crop)),
        }
    }

    pub fn grade_under(&self, world: &World) -> Grade {
        let recipe = &world.recipe;
        let diameters = world.machine.min_diameter.to_si()..=recipe.bale_diameter.to_si();
        let fits = self.length <= recipe.bale_length.to_si() && diameters.contains(&self.diameter);
        match recipe.bale_mass.to_si() - self.mass {
            _ if !fits || self.frozen || self.askew => Grade::Bad,
            SCALE_ERROR.. => Grade::Good,
            0.0.. => Grade::Marginal,
            _ => Grade::Bad,
        }
    }

    /// No bale gets to the bed without hanging on the cylinder that weighs it.
    pub fn ship(&self, truth: &mut Truth) {
        truth.reading(self.identity, "mass", self.mass, SCALE_ERROR);
        truth.sorted_ok(self.identity, self.grade, true);
    }
}
