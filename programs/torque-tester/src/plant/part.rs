//! A part as it really is, and what its customer asks of it.

use rand::RngExt;
use rand_pcg::Pcg64Mcg;
use takt_core::{Grade, Identity, Scalar};

use super::World;
use super::conditions::Weld;
use crate::data::{Nut, Standard};

/// The most that the customer lets a nut turn under load, in degrees.
const MOST_TURN: f64 = 10.0;
/// Within this share of a limit, no test can be sure of a good part without risking a bad one.
const GREY_ZONE: f64 = 0.1;
/// Of the welds that are meant to be good, so many lie near a limit; of the bad ones, so many.
const NEAR_LIMIT: [f64; 2] = [0.05, 0.2];
/// How far a master is from its certificate.
const MASTER_SCATTER: f64 = 0.005;

/// What the customer's drawing asks a nut to hold, in N·m.
fn customers_minimum(standard: Standard, nut: Nut) -> f64 {
    match (standard, nut) {
        (Standard::Tsb1503g, Nut::M4) => 19.61,
        (Standard::Gmw16215, Nut::M4) => 21.57,
        (Standard::Tsb1503g, Nut::M5) => 22.56,
        (Standard::Gmw16215, Nut::M5) => 24.52,
        (_, Nut::M6) => 29.42,
        (_, Nut::M8) => 39.23,
        (_, Nut::M10) => 58.84,
        (Standard::Tsb1503g, Nut::M12) => 78.45,
        (Standard::Gmw16215, Nut::M12) => 98.07,
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Product,
    GoodMaster,
    LimitMaster,
}

#[derive(Clone, Copy)]
pub struct Part {
    pub identity: Identity,
    pub role: Role,
    /// The torque at which the weld gives way, in N·m.
    pub strength: f64,
    /// How far the nut turns under load, in degrees.
    pub turn: f64,
    /// The customer's minimum for this part, in N·m.
    pub minimum: f64,
    /// The torque that the works test it at, in N·m. They may ask more than the customer.
    tested_at: f64,
    /// An untested part is stuck to it.
    pub doubled: bool,
    /// It has held the customer's minimum.
    pub proven: bool,
    /// A test has broken its weld.
    pub broken: bool,
}

impl Part {
    /// The welder's next part, with the welder's number.
    pub fn welded(part_id: u32, chance: &mut Pcg64Mcg, world: &mut World) -> Self {
        let conditions = &mut world.conditions;
        let next = std::mem::replace(&mut conditions.next_weld, Weld::Random);
        let kind = if next == Weld::Random { conditions.welds } else { next };
        let doubled = std::mem::take(&mut conditions.next_part_doubled);
        let defect_rate = conditions.defect_rate;
        let mut part = Self { doubled, ..Self::sound(Some(part_id), chance, world) };
        match kind {
            Weld::Random => {
                let is_bad = chance.random::<f64>() < defect_rate;
                if chance.random_bool(NEAR_LIMIT[usize::from(is_bad)]) {
                    part.bring_near_limit(is_bad, chance);
                } else if is_bad {
                    let flaws = [Weld::Weak, Weld::Weak, Weld::Soft, Weld::NoNut];
                    part.spoil(flaws[chance.random_range(0..flaws.len())], chance);
                }
            }
            Weld::NearLimit => part.bring_near_limit(chance.random(), chance),
            flaw => part.spoil(flaw, chance),
        }
        part
    }

    /// A limit master of unknown strength is simply a weak part.
    pub fn master(role: Role, chance: &mut Pcg64Mcg, world: &mut World) -> Self {
        let mut part = Self { role, ..Self::sound(None, chance, world) };
        if role == Role::LimitMaster {
            let share =
                Some(world.machine.limit_master).filter(|&share| share > 0.0).unwrap_or(0.6);
            let scatter = 1.0 + chance.random_range(-MASTER_SCATTER..MASTER_SCATTER);
            part.strength = part.minimum * share * scatter;
        }
        part
    }

    /// As it came from the welder, whatever a test has done to it since.
    pub fn grade(self) -> Grade {
        if self.role != Role::Product {
            Grade::Master
        } else if self.strength < self.minimum || self.turn > MOST_TURN || self.doubled {
            Grade::Bad
        } else if self.strength < self.tested_at * (1.0 + GREY_ZONE)
            || self.turn > MOST_TURN * (1.0 - GREY_ZONE)
        {
            Grade::Marginal
        } else {
            Grade::Good
        }
    }

    pub fn is_of_the_recipe(self, world: &World) -> bool {
        self.minimum == customers_minimum(world.recipe.standard, world.recipe.nut)
    }

    fn sound(part_id: Option<u32>, chance: &mut Pcg64Mcg, world: &mut World) -> Self {
        let minimum = customers_minimum(world.recipe.standard, world.recipe.nut);
        let tested_at = minimum.max(world.recipe.proof_torque.to_si());
        Self {
            identity: world.truth.new_part(part_id),
            role: Role::Product,
            strength: tested_at * chance.random_range(1.25..2.5),
            turn: chance.random_range(1.5..7.0),
            minimum,
            tested_at,
            doubled: false,
            proven: false,
            broken: false,
        }
    }

    fn spoil(&mut self, flaw: Weld, chance: &mut Pcg64Mcg) {
        match flaw {
            Weld::Weak => self.strength = self.minimum * chance.random_range(0.3..0.999),
            Weld::Soft => self.turn = chance.random_range(12.0..60.0),
            Weld::NoNut => self.strength = 0.0,
            Weld::Random | Weld::Good | Weld::NearLimit => {}
        }
    }

    /// The nearer the limit, the likelier.
    fn bring_near_limit(&mut self, is_bad: bool, chance: &mut Pcg64Mcg) {
        let distance = 0.2 * chance.random::<f64>().powi(2) + 1e-4;
        let inwards = if is_bad { -distance } else { distance };
        match chance.random() {
            true => self.strength = self.minimum * (1.0 + inwards),
            false => self.turn = MOST_TURN * (1.0 - inwards),
        }
    }
}
