//! The spike, its cylinder and the bale on it.

use rand::RngExt;
use rand_pcg::Pcg64Mcg;
use takt_core::Scalar;
use takt_core::equipment::Lag;

use super::field::Bale;
use super::{GRAVITY, HOSE_LAG, OVERTRAVEL, Ram, World, circle, oil, supply};

/// From the top of the swing to the rails, in seconds.
const DROP_TIME: f64 = 0.4;
/// The pump's ripple on the pressure signal, in Pa either way.
const RIPPLE: f64 = 0.5e5;

#[derive(Default)]
pub struct Spike {
    pub bale: Option<Bale>,
    pub locked: bool,
    ram: Ram,
    pressure: Lag,
    dropping: Option<(Bale, f64)>,
}

impl Spike {
    pub fn raised() -> Self {
        let mut spike = Self::default();
        spike.ram.stroke.travel(true, 1.0);
        spike
    }

    pub fn is_up(&self) -> bool {
        self.ram.stroke.is_extended()
    }

    pub fn is_down(&self) -> bool {
        self.ram.stroke.is_retracted()
    }

    pub fn is_strained(&self) -> bool {
        self.ram.overtravel > OVERTRAVEL
    }

    /// Gives the bale that reaches the rails.
    pub fn step(&mut self, seconds: f64, chance: &mut Pcg64Mcg, world: &mut World) -> Option<Bale> {
        if let (true, Some(bale)) = (self.is_down(), &mut self.bale) {
            bale.grade = bale.grade_under(world);
        }
        let pressure = self.swing(seconds, world) + chance.random_range(-RIPPLE..RIPPLE);
        let shown = if world.conditions.weighing_sensor_dead { 0.0 } else { pressure.max(0.0) };
        world.inputs.spike_pressure.set(Scalar::from_si(shown));

        if self.ram.stroke.position() > 0.5
            && let Some(bale) = self.bale.take_if(|bale| bale.askew || world.conditions.bale_slips)
        {
            world.conditions.bale_slips = false;
            world.truth.removed(bale.identity, bale.grade);
        }
        if self.is_up()
            && let Some(bale) = self.bale.take()
        {
            world.truth.released(bale.identity);
            self.dropping = Some((bale, DROP_TIME));
        }
        let (_, left) = self.dropping.as_mut()?;
        *left -= seconds;
        self.dropping.take_if(|(_, left)| *left <= 0.0).map(|(bale, _)| bale)
    }

    /// Gives the pressure under the piston. The linkage's ratio is that at lift-off throughout.
    fn swing(&mut self, seconds: f64, world: &World) -> f64 {
        let (machine, valves) = (&world.machine, &world.outputs);
        let piston = circle(machine.spike_bore);
        let ratio = (machine.bale_arm / machine.cylinder_arm).to_si();
        let load = self.bale.map_or(0.0, |bale| bale.mass * GRAVITY * ratio / piston);
        let held = self.locked || world.conditions.spike_stuck;
        let stalls = held || load > supply(world) || self.bale.is_some_and(|bale| bale.frozen);
        let swept = oil(world.recipe.spike_flow, seconds, world)
            / (piston * world.recipe.spike_travel.to_si());
        let moves = (valves.raise_spike && !stalls, valves.lower_spike && !held);
        self.ram.drive(moves, swept, (machine.spike_rod / machine.spike_bore).to_si(), seconds);
        let target = match (valves.raise_spike && stalls, self.is_down()) {
            (true, _) => supply(world),
            (false, true) => 0.0,
            (false, false) => load,
        };
        self.pressure.follow(target, HOSE_LAG, seconds)
    }

    pub fn sense(&self, world: &mut World) {
        let (inputs, conditions) = (&mut world.inputs, &world.conditions);
        inputs.spike_up.set(self.is_up());
        inputs.spike_down.set(self.is_down() || conditions.down_switch_stuck);
        inputs.spike_locked.set(self.locked);
        inputs.left_tine.set(self.bale.is_some());
        inputs.right_tine.set(self.bale.is_some_and(|bale| !bale.askew));
        let (diameter, length) = match self.bale {
            _ if conditions.gauges_blind => (f64::NAN, f64::NAN),
            Some(bale) => (bale.diameter, bale.length),
            None => (0.0, 0.0),
        };
        inputs.measured_diameter.set(Scalar::from_si(diameter));
        inputs.measured_length.set(Scalar::from_si(length));
    }
}
