//! The nutrunner: one run for each `tool_run`, up a torque ramp, a dwell, and a result.
//!
//! It stops at the torque that its transducer shows. One that reads high therefore loads a nut too
//! little, and reports the right figure.

use rand::RngExt;
use rand_pcg::Pcg64Mcg;
use takt_core::{Grade, Hazard, Scalar};

use super::World;
use super::conditions::ToolFault;
use super::part::{Part, Role};

const RAMP_TIME: f64 = 1.2;
/// What the socket takes to spin with no load, in N·m.
const IDLE_TORQUE: f64 = 0.4;
/// How far from its target the tool stops, and how far its transducer's noise goes, as shares.
const SCATTER: f64 = 0.01;
const TORQUE_NOISE: f64 = 0.003;
/// The noise of the angle, and the step in which it is given, in degrees.
const ANGLE_NOISE: f64 = 0.2;
const ANGLE_STEP: f64 = 0.1;
/// Open Protocol carries whole degrees.
const ANGLE_ROUNDING: f64 = 0.5;
/// How far a recorded torque may be from the true one: what masters can still tell from no error.
const TORQUE_ACCURACY: f64 = 0.04;
/// Once parts have gone through a bypassed tool, it takes so many passed masters to find out why.
const MASTERS_TO_FIND_BYPASS: u8 = 3;

const BROKEN: Hazard = Hazard::new("the tool broke a good weld", &[]);

#[derive(Clone, Copy, Default)]
struct Reading {
    peak: f64,
    degrees: f64,
    error: bool,
    /// The least and most torque, and the most angle, in SI units.
    limits: [f64; 3],
}

struct Run {
    time: f64,
    /// Where the transducer's reading ends up, in N·m.
    goal: f64,
    /// That reading, over the true torque.
    gain: f64,
    dwell: f64,
    limits: [f64; 3],
    fault: ToolFault,
    /// The transducer is out by more than its noise.
    is_miscalibrated: bool,
}

impl Run {
    /// The tool's program is taken to be set up for the part. A torque that it is sent overrules that.
    fn new(fault: ToolFault, gain: f64, chance: &mut Pcg64Mcg, world: &World) -> Self {
        let (recipe, outputs) = (&world.recipe, &world.outputs);
        let is_wrong =
            fault == ToolFault::WrongLimits || outputs.tool_program != recipe.tool_program;
        let (least, most) =
            (recipe.proof_torque.to_si(), recipe.proof_torque.to_si() * recipe.damage_factor);
        let limits = [if is_wrong { 0.8 * least } else { least }, most, recipe.angle_limit.to_si()];
        let (target, dwell) = match outputs.tool_torque.to_si() {
            0.0 => (least.midpoint(most), recipe.dwell),
            sent => (sent, outputs.tool_dwell),
        };
        let scatter = if fault == ToolFault::Overshoot { 0.2 } else { noise(SCATTER, chance) };
        Self {
            time: 0.0,
            goal: target * (1.0 + scatter),
            gain: gain * (1.0 + noise(TORQUE_NOISE, chance)),
            dwell: dwell.to_si(),
            limits,
            fault,
            is_miscalibrated: gain != 1.0,
        }
    }

    /// Loads the nut. Gives the true peak torque and angle once the run has ended.
    fn turn(&self, part: Option<&mut Part>, world: &mut World) -> Option<(f64, f64)> {
        let torque = self.goal / self.gain * (self.time / RAMP_TIME).min(1.0);
        let Some(part) = part.filter(|part| part.strength > 0.0 && !part.broken) else {
            return (self.time >= RAMP_TIME).then_some((IDLE_TORQUE, 90.0));
        };
        if torque > part.strength {
            part.broken = true;
            if part.grade() == Grade::Good {
                world.truth.damaged(match self.fault {
                    ToolFault::Overshoot => BROKEN.by_fault("the tool's overshoot"),
                    _ if self.is_miscalibrated => BROKEN.by_fault("its transducer"),
                    _ => BROKEN,
                });
            }
            return Some((part.strength, 90.0));
        }
        (self.time >= RAMP_TIME + self.dwell).then(|| {
            part.proven |= torque >= part.minimum;
            let angle_accuracy = (ANGLE_NOISE + ANGLE_STEP + ANGLE_ROUNDING).to_radians();
            world.truth.reading(part.identity, "peak_torque", torque, torque * TORQUE_ACCURACY);
            world.truth.reading(part.identity, "angle", part.turn.to_radians(), angle_accuracy);
            (torque, part.turn)
        })
    }
}

/// Bell-shaped, and never beyond `most`.
fn noise(most: f64, chance: &mut Pcg64Mcg) -> f64 {
    most * (chance.random::<f64>() - chance.random::<f64>())
}

#[derive(Default)]
pub struct Nutrunner {
    was_commanded: bool,
    was_lifted: bool,
    in_the_air: bool,
    /// How far the transducer's gain has drifted.
    drift: f64,
    /// While it calls everything good: the limit masters that it passes before that is mended.
    bypass: Option<u8>,
    run: Option<Run>,
    withheld: Option<Reading>,
    result: Reading,
    result_id: u32,
}

impl Nutrunner {
    pub fn step(
        &mut self,
        seconds: f64,
        part: Option<&mut Part>,
        chance: &mut Pcg64Mcg,
        world: &mut World,
    ) {
        self.drift = match world.conditions.transducer_drift {
            0.0 => 0.0,
            hourly => self.drift + hourly * seconds / 3600.0,
        };
        let commanded = world.outputs.tool_run;
        let starts = !std::mem::replace(&mut self.was_commanded, commanded) && commanded;
        // A lift that began to sink in this very step still has the nut in the socket.
        let is_lifted = world.inputs.lift_up.is_on();
        let was_lifted = std::mem::replace(&mut self.was_lifted, is_lifted);
        self.in_the_air = starts && !is_lifted && !was_lifted;
        if starts {
            self.start(chance, world);
        }
        if let Some(mut run) = self.run.take().filter(|_| commanded) {
            run.time += seconds;
            let role = part.as_ref().map(|part| part.role);
            match run.turn(part, world) {
                None => self.run = Some(run),
                Some((torque, degrees)) => {
                    let steps = ((degrees + noise(ANGLE_NOISE, chance)) / ANGLE_STEP).round();
                    let (peak, limits) = (torque * run.gain, run.limits);
                    self.end(
                        &run,
                        Reading { peak, degrees: steps * ANGLE_STEP, error: false, limits },
                        role,
                    );
                }
            }
        }
        self.show(world);
    }

    pub fn started_in_the_air(&self) -> bool {
        self.in_the_air
    }

    fn start(&mut self, chance: &mut Pcg64Mcg, world: &mut World) {
        let fault = std::mem::replace(&mut world.conditions.tool_fault, ToolFault::None);
        self.bypass = self.bypass.or((fault == ToolFault::AlwaysGood).then_some(1));
        let gain = (world.conditions.transducer_gain + self.drift).max(0.01);
        self.run = Some(Run::new(fault, gain, chance, world));
        let repeated = (fault == ToolFault::RepeatedResult).then_some(self.result);
        if let Some(late) = self.withheld.take().or(repeated) {
            self.publish(late);
        }
    }

    fn end(&mut self, run: &Run, mut reading: Reading, role: Option<Role>) {
        if let Some(masters) = self.bypass {
            (reading.peak, reading.degrees) = (run.goal, 3.0);
            self.bypass = match role {
                Some(Role::LimitMaster) => Some(masters - 1).filter(|&left| left > 0),
                Some(Role::Product) => Some(MASTERS_TO_FIND_BYPASS),
                _ => self.bypass,
            };
        }
        match run.fault {
            ToolFault::NoResult => {}
            ToolFault::LateResult => self.withheld = Some(reading),
            ToolFault::Error => self.publish(Reading { error: true, ..reading }),
            ToolFault::NoAngle => self.publish(Reading { degrees: -3276.8, ..reading }),
            _ => self.publish(reading),
        }
    }

    fn publish(&mut self, reading: Reading) {
        (self.result, self.result_id) = (reading, self.result_id.wrapping_add(1));
    }

    fn show(&self, world: &mut World) {
        let inputs = &mut world.inputs;
        let runs_on = world.conditions.tool_runs_on && inputs.tool_busy.is_on();
        inputs.tool_busy.set(self.run.is_some() || runs_on);
        inputs.tool_error.set(self.result.error);
        inputs.tool_ok.set(!self.result.error);
        inputs.result_id.set(self.result_id);
        inputs.peak_torque.set(Scalar::from_si(self.result.peak));
        inputs.angle.set(Scalar::from_si(self.result.degrees.to_radians()));
        inputs.torque_min.set(Scalar::from_si(self.result.limits[0]));
        inputs.torque_max.set(Scalar::from_si(self.result.limits[1]));
        inputs.angle_max.set(Scalar::from_si(self.result.limits[2]));
    }
}
