//! Roller chains on two sprockets of 9 to 150 teeth.

use std::f64::consts::TAU;

use takt_calc_validity::{OutOfRange, above, positive, within};
use uom::si::angular_velocity::revolution_per_minute;
use uom::si::f64::{AngularVelocity, Force, Length, LinearMassDensity, Velocity};
use uom::si::length::{centimeter, millimeter};
use uom::si::velocity::meter_per_second;

use crate::sprocket::{pitch_diameter, tooth_count};

/// A chain and the two sprockets that it runs on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Drive {
    /// Chain pitch, `p`.
    pub pitch: Length,
    /// Teeth on the driving sprocket, `Z₁`.
    pub driver_teeth: u32,
    /// Teeth on the driven sprocket, `Z₂`.
    pub driven_teeth: u32,
}

/// The terms of the chain-length equation `L = 2·C/p + wrap + skew·p/C`.
struct Layout {
    wrap: f64,
    skew: f64,
    /// The centre distance at which the pitch circles touch.
    closest: Length,
}

impl Drive {
    fn layout(self) -> Result<Layout, OutOfRange> {
        let (driver, driven) = (tooth_count(self.driver_teeth)?, tooth_count(self.driven_teeth)?);
        let diameters = pitch_diameter(self.pitch, self.driver_teeth)?
            + pitch_diameter(self.pitch, self.driven_teeth)?;
        Ok(Layout {
            wrap: (driver + driven) / 2.0,
            skew: ((driven - driver) / TAU).powi(2),
            closest: diameters / 2.0,
        })
    }
}

impl Layout {
    fn links(&self, centres: Length, pitch: Length) -> f64 {
        let span = (centres / pitch).value;
        2.0 * span + self.wrap + self.skew / span
    }
}

/// Length in links, unrounded, by the chain-length equation:
/// `L = 2·C/p + (Z₁ + Z₂)/2 + ((Z₂ − Z₁) / 2π)²·p/C`.
///
/// Valid while the pitch circles are apart.
pub fn links(drive: Drive, centres: Length) -> Result<f64, OutOfRange> {
    let layout = drive.layout()?;
    let centres = above("centre distance", centres, layout.closest)?;
    positive("link count", layout.links(centres, drive.pitch))
}

/// Centre distance for a whole number of links: the equation of [`links`] solved for `C`.
///
/// Valid for a chain long enough to keep the pitch circles apart.
pub fn centre_distance(drive: Drive, links: u32) -> Result<Length, OutOfRange> {
    let layout = drive.layout()?;
    let shortest = layout.links(layout.closest, drive.pitch);
    let free = above("link count", f64::from(links), shortest)? - layout.wrap;
    let span = (free + (free * free - 8.0 * layout.skew).sqrt()) / 4.0;
    positive("centre distance", span * drive.pitch)
}

/// Tension in the tight strand, as pull plus centrifugal tension: `F + G·v²`.
pub fn tension(
    pull: Force,
    mass_per_length: LinearMassDensity,
    speed: Velocity,
) -> Result<Force, OutOfRange> {
    let speed = positive("chain speed", speed)?;
    let centrifugal: Force = positive("chain mass per length", mass_per_length)? * speed * speed;
    positive("chain tension", positive("pull", pull)? + centrifugal)
}

/// Tension allowed, by a safety factor on the breaking load: `F_B / N`.
///
/// Valid for a factor of at least 1.
pub fn allowed_tension(breaking_load: Force, safety_factor: f64) -> Result<Force, OutOfRange> {
    let factor = within("safety factor", safety_factor, 1.0..)?;
    positive("allowed tension", positive("breaking load", breaking_load)? / factor)
}

/// Highest speed of the smaller sprocket, by the empirical rule `3640 / p^1.5` rpm, `p` in cm.
///
/// Valid for pitches from 6 to 115 mm.
pub fn sprocket_speed_limit(pitch: Length) -> Result<AngularVelocity, OutOfRange> {
    Ok(AngularVelocity::new::<revolution_per_minute>(3640.0 / pitch_in_cm(pitch)?.powf(1.5)))
}

/// Highest chain speed, by the empirical rule `0.6·Z / √p` m/s, `p` in cm.
///
/// `teeth` is the smaller sprocket's. Valid for pitches from 6 to 115 mm.
pub fn speed_limit(pitch: Length, teeth: u32) -> Result<Velocity, OutOfRange> {
    Ok(Velocity::new::<meter_per_second>(0.6 * tooth_count(teeth)? / pitch_in_cm(pitch)?.sqrt()))
}

/// The empirical rules mean nothing beyond the sizes in which roller chain is made.
fn pitch_in_cm(pitch: Length) -> Result<f64, OutOfRange> {
    let made = Length::new::<millimeter>(6.0)..=Length::new::<millimeter>(115.0);
    Ok(within("chain pitch", pitch, made)?.get::<centimeter>())
}
