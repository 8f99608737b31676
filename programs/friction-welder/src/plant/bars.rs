//! A pair of bars: friction, heat, flow and bond.
//!
//! The faces are one lumped heat store. Hot metal flows out as flash at a rate that follows the
//! pressure. The constants of each metal are fitted to six trial welds; they are not material data.

use std::f64::consts::FRAC_PI_4;

use rand::{Rng, RngExt};
use takt_core::{Grade, Identity, Scalar, Truth};

use super::{Stock, World};
use crate::recipe::{Material, Recipe};

/// Metal begins to flow at this share of the welding heat.
const SOFTENING: f64 = 0.7;
/// The rim speed at which `burn_off` holds, in m/s.
const RIM_SPEED: f64 = 1.4;
/// Under this, in rad/s, the faces seize and the torque rises to its second peak.
const SEIZING: f64 = 40.0;
/// What a bar that slips loses, in m/s.
const SLIP: f64 = 0.001;
/// The drawing allows the length this much, in metres.
const LENGTH_TOLERANCE: f64 = 0.0011;
/// From this error on, in metres, a guard band may reject the part.
const NEAR_TOLERANCE: f64 = 0.0009;
/// How far the position's steps can take a recorded upset from the true one, in metres.
const UPSET_RESOLUTION: f64 = 0.0001;

#[derive(Clone, Copy)]
struct Metal {
    /// What brings the faces to welding heat with no loss, in J/mm².
    heat: f64,
    /// The time constant of their cooling, in seconds.
    cooling: f64,
    /// The flow while rubbing, in mm/s per MPa.
    burn_off: f64,
    /// How that flow follows the rim speed.
    speed_exponent: f64,
    /// At rest, hot metal flows only over this, in MPa.
    flow_stress: f64,
    /// The flow at rest, in mm/s per MPa over the flow stress.
    forging: f64,
    /// Hot faces bond only over this, in MPa.
    bonding: f64,
}

#[rustfmt::skip]
fn metal(material: Material) -> Metal {
    let (heat, cooling, burn_off, speed_exponent, flow_stress, forging, bonding) = match material {
        Material::Aisi1018 =>      (15.0,  8.0, 0.0030, -0.5, 60.0, 0.040, 60.0),
        Material::Copper =>        (65.0, 10.0, 0.0018,  0.0, 90.0, 0.010, 60.0),
        Material::Duralumin =>     (20.0,  6.0, 0.0063,  0.9, 80.0, 0.010, 45.0),
        Material::SoftAluminium => (20.0,  6.0, 0.0400,  0.0, 15.0, 0.040, f64::INFINITY),
    };
    Metal { heat, cooling, burn_off, speed_exponent, flow_stress, forging, bonding }
}

pub struct Bars {
    pub identity: Identity,
    /// What they were cut for.
    pub recipe: Recipe,
    pub in_carriage_chuck: bool,
    stock: Stock,
    metal: Metal,
    softness: f64,
    gap: f64,
    /// From 0, cold, to 1, welding heat. The flash carries any more away.
    heat: f64,
    rubbed_for: f64,
    shortening: f64,
    slipped: f64,
    /// The highest pressure on the hot faces at rest.
    forged_at: f64,
}

impl Bars {
    pub fn new(chance: &mut impl Rng, world: &mut World) -> Self {
        let stock = match world.conditions.bars {
            Stock::Random if chance.random::<f64>() >= world.conditions.defect_rate => Stock::Good,
            Stock::Random if chance.random() => Stock::Oily,
            Stock::Random => Stock::Soft,
            chosen => chosen,
        };
        let recipe = world.recipe;
        let smears = stock == Stock::SoftAluminium;
        let grade = match stock {
            Stock::Soft => 1.7,
            Stock::NearLimit if chance.random() => chance.random_range(0.72..0.86),
            Stock::NearLimit => chance.random_range(1.14..1.28),
            _ => 1.0,
        };
        let missing = if stock == Stock::Missing { recipe.stick_out.to_si() } else { 0.0 };
        Self {
            identity: world.truth.new_part(None),
            recipe,
            in_carriage_chuck: true,
            stock,
            metal: metal(if smears { Material::SoftAluminium } else { recipe.material }),
            softness: grade * chance.random_range(0.97..1.03),
            gap: recipe.gap.to_si() + missing + chance.random_range(-0.0005..0.0005),
            heat: 0.0,
            rubbed_for: 0.0,
            shortening: 0.0,
            slipped: 0.0,
            forged_at: 0.0,
        }
    }

    /// The carriage's position when the faces meet.
    pub fn contact(&self) -> f64 {
        self.gap + self.shortening + self.slipped
    }

    pub fn is_joined(&self) -> bool {
        self.forged_at > 0.0
    }

    /// Whether `force` is well beyond heating.
    pub fn is_forged_by(&self, force: f64) -> bool {
        force / self.section() > 1.75 * self.recipe.heating_pressure.to_si()
    }

    /// A good part is bonded under its forge pressure, and of the drawing's length.
    pub fn grade(&self) -> Grade {
        let least = (0.8 * self.recipe.forge_pressure.to_si()).max(self.metal.bonding * 1e6);
        match (self.shortening - self.recipe.upset.to_si()).abs() {
            _ if self.forged_at < least => Grade::Bad,
            ..NEAR_TOLERANCE => Grade::Good,
            ..LENGTH_TOLERANCE => Grade::Marginal,
            _ => Grade::Bad,
        }
    }

    /// A gauge on the carriage cannot tell what a bar slipped from what flowed.
    pub fn ship(&self, truth: &mut Truth) {
        truth.reading(self.identity, "upset", self.shortening + self.slipped, UPSET_RESOLUTION);
        truth.sorted_ok(self.identity, self.grade(), self.is_joined());
    }

    /// Lets `seconds` pass under `force` at `speed`, and gives the torque between the faces.
    pub fn step(&mut self, seconds: f64, force: f64, speed: f64, world: &World) -> f64 {
        let (metal, radius) = (self.metal, self.recipe.diameter.to_si() / 2.0);
        let torque = 2.0 / 3.0 * self.friction(speed, world) * force * radius;
        let heating = torque * speed / self.section() / (metal.heat * 1e6);
        self.heat = (self.heat + (heating - self.heat / metal.cooling) * seconds).min(1.0);
        if force <= 0.0 {
            return 0.0;
        }
        let (pressure, soft) =
            (force / self.section(), (self.heat - SOFTENING) / (1.0 - SOFTENING));
        let flow = if speed > 0.0 {
            self.rubbed_for += seconds;
            let rim = (speed * radius / RIM_SPEED).max(0.3);
            metal.burn_off * pressure / 1e6 * rim.powf(metal.speed_exponent)
        } else {
            if soft > 0.0 {
                self.forged_at = self.forged_at.max(pressure);
            }
            metal.forging * (pressure / 1e6 - metal.flow_stress).max(0.0)
        };
        self.shortening += flow / 1e3 * self.softness * soft.max(0.0) * seconds;
        if world.conditions.bar_slips && force > 2e3 {
            self.slipped += SLIP * seconds;
        }
        torque
    }

    /// Twice the plateau as the cold faces first bite, and again as they seize.
    fn friction(&self, speed: f64, world: &World) -> f64 {
        let first_peak = (-((self.rubbed_for - 0.9) / 0.4).powi(2)).exp();
        let last_peak = (1.0 - speed / SEIZING).max(0.0);
        let film = if self.stock == Stock::Oily { 0.12 } else { 1.0 };
        world.conditions.friction * film * (1.0 + first_peak.max(last_peak))
    }

    fn section(&self) -> f64 {
        FRAC_PI_4 * self.recipe.diameter.to_si().powi(2)
    }
}
