//! The nutrunner: one run for each `tool_run`, up a torque ramp, a dwell, and a result.

use rand::RngExt;
use rand_pcg::Pcg64Mcg;
use takt_core::Scalar;

use super::{Part, ToolFault, World};

const RAMP_TIME: f64 = 1.2;
/// What the socket takes to spin with no load, in N·m.
const IDLE_TORQUE: f64 = 0.4;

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
    /// Where the torque really ends up, in N·m.
    goal: f64,
    dwell: f64,
    limits: [f64; 3],
    fault: ToolFault,
}

impl Run {
    /// The tool's program is taken to be set up for the part. A torque that it is sent overrules that.
    fn new(scatter: f64, fault: ToolFault, world: &World) -> Self {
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
        Self { time: 0.0, goal: target * scatter, dwell: dwell.to_si(), limits, fault }
    }
}

#[derive(Default)]
pub struct Nutrunner {
    was_commanded: bool,
    was_lifted: bool,
    in_the_air: bool,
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
        let commanded = world.outputs.tool_run;
        let starts = commanded && !std::mem::replace(&mut self.was_commanded, commanded);
        self.was_commanded = commanded;
        // A lift that began to sink in this very step still has the nut in the socket.
        let is_lifted = world.inputs.lift_up.is_on();
        let was_lifted = std::mem::replace(&mut self.was_lifted, is_lifted);
        self.in_the_air = starts && !is_lifted && !was_lifted;
        if starts {
            let fault = std::mem::replace(&mut world.conditions.tool_fault, ToolFault::None);
            let scatter =
                if fault == ToolFault::Overshoot { 1.2 } else { chance.random_range(0.99..1.01) };
            self.run = Some(Run::new(scatter, fault, world));
            let repeated = (fault == ToolFault::RepeatedResult).then_some(self.result);
            if let Some(late) = self.withheld.take().or(repeated) {
                self.publish(late);
            }
        }
        if let Some(mut run) = self.run.take().filter(|_| commanded) {
            run.time += seconds;
            match turn(&run, part, chance, world) {
                None => self.run = Some(run),
                Some(reading) => self.end(&run, reading),
            }
        }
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

    pub fn started_in_the_air(&self) -> bool {
        self.in_the_air
    }

    fn end(&mut self, run: &Run, reading: Reading) {
        match run.fault {
            ToolFault::NoResult => {}
            ToolFault::LateResult => self.withheld = Some(reading),
            ToolFault::Error => self.publish(Reading { error: true, ..reading }),
            ToolFault::NoAngle => self.publish(Reading { degrees: -3276.8, ..reading }),
            ToolFault::AlwaysGood => {
                self.publish(Reading { peak: run.goal, degrees: 3.0, ..reading })
            }
            _ => self.publish(reading),
        }
    }

    fn publish(&mut self, reading: Reading) {
        (self.result, self.result_id) = (reading, self.result_id.wrapping_add(1));
    }
}

/// Loads the nut, and gives the reading once the run has ended.
fn turn(
    run: &Run,
    part: Option<&mut Part>,
    chance: &mut Pcg64Mcg,
    world: &mut World,
) -> Option<Reading> {
    let torque = run.goal * (run.time / RAMP_TIME).min(1.0);
    let spun = |peak: f64| Reading {
        peak: peak.max(IDLE_TORQUE),
        degrees: 90.0,
        error: false,
        limits: run.limits,
    };
    let Some(part) = part.filter(|part| part.strength > 0.0 && !part.broken) else {
        return (run.time >= RAMP_TIME).then(|| spun(0.0));
    };
    if torque > part.strength {
        part.broken = true;
        if part.is_good() {
            world.tally.damaged("the tool broke a good weld");
        }
        return Some(spun(part.strength));
    }
    (run.time >= RAMP_TIME + run.dwell).then(|| {
        part.proven |= torque >= part.minimum;
        let degrees = if part.creeps {
            chance.random_range(20.0..60.0)
        } else {
            chance.random_range(1.5..5.0)
        };
        Reading { peak: torque, degrees, error: false, limits: run.limits }
    })
}
