//! The power pack, the single-acting cylinder and the carriage on its springs.

use takt_core::Scalar;
use takt_core::equipment::Lag;

use super::World;

/// The oil pressure's time constant, in seconds.
const OIL_LAG: f64 = 0.2;
/// The seals and bushes, in newtons.
const DRAG: f64 = 50.0;
/// The springs' return through the valves, over the pump's speed.
const RETURN_SPEED: f64 = 1.6;
/// The cylinder's end, past the usable stroke, in metres.
const OVERTRAVEL: f64 = 0.0026;
/// Valves switch one after another, so a shorter pull, in seconds, is no return.
const SWITCHING: f64 = 0.3;

#[derive(Default)]
pub struct Carriage {
    oil: Lag,
    position: f64,
    force: f64,
    bleeding_for: f64,
}

impl Carriage {
    pub fn oil(&self) -> f64 {
        self.oil.value()
    }

    pub fn position(&self) -> f64 {
        self.position
    }

    /// What it presses on the bars with.
    pub fn force(&self) -> f64 {
        self.force
    }

    pub fn is_home(&self) -> bool {
        self.position <= 0.0
    }

    /// Whether it is being sent home, as opposed to having its oil dumped.
    pub fn is_returning(&self) -> bool {
        self.bleeding_for > SWITCHING
    }

    /// The bars meet at `contact`; once `tied` they also hold the carriage there.
    pub fn step(&mut self, seconds: f64, contact: f64, tied: bool, world: &World) {
        let (machine, outputs, faults) = (&world.machine, &world.outputs, &world.conditions);
        let (area, stroke) = (machine.piston_area.to_si(), machine.stroke.to_si());
        let rate = (machine.spring_end_force - machine.spring_preload).to_si() / stroke;
        let springs = machine.spring_preload.to_si() + rate * self.position;
        let (balance, moving) = (springs / area, (springs + DRAG) / area);
        let bleeding = outputs.dump_closed && outputs.pump && outputs.valve.to_si() < balance;
        self.bleeding_for = if bleeding { self.bleeding_for + seconds } else { 0.0 };

        let trapped = outputs.dump_closed && !outputs.pump;
        let supplied = (outputs.valve.to_si() * faults.valve_gain).min(faults.oil_supply.to_si());
        let setting = if outputs.dump_closed { supplied } else { 0.0 };
        let (end, travel) = (contact.min(stroke + OVERTRAVEL), machine.ram_speed.to_si() * seconds);
        if !trapped && !faults.carriage_stuck {
            if setting > moving && self.oil() > balance {
                self.position = (self.position + travel).min(end.max(self.position));
            } else if setting < balance && self.oil() < balance && !tied {
                self.position = (self.position - RETURN_SPEED * travel).max(0.0);
            }
        }
        // While the carriage runs free the pump's whole flow moves it, and no pressure builds.
        let resting = self.position >= end;
        if !trapped {
            let target =
                if resting || faults.carriage_stuck { setting } else { setting.min(moving) };
            self.oil.follow(
                target,
                if faults.air_in_oil { 10.0 * OIL_LAG } else { OIL_LAG },
                seconds,
            );
        }
        self.force = if resting { (self.oil() * area - springs - DRAG).max(0.0) } else { 0.0 };
    }
}
