//! The operator, who goes by the lamps and can open the guard only while it is unlocked.

use rand::Rng;

use super::World;
use super::bars::Bars;

/// Nobody notices that a lamp has been out for less than so many seconds.
const GLANCE: f64 = 0.5;

#[derive(Clone, Copy, PartialEq)]
enum Task {
    /// Opens the carriage's chuck.
    Unclamp,
    /// Shuts the guard, and sees whether the lamp goes out.
    Watch,
    /// Takes the part out, and puts it on the side that the lamp shows.
    Unload,
    Load,
    /// Presses the left button, then both.
    Start,
}

impl Task {
    fn seconds(self) -> f64 {
        match self {
            Self::Unclamp | Self::Unload => 2.0,
            Self::Load => 4.0,
            Self::Watch | Self::Start => 1.0,
        }
    }
}

#[derive(Default)]
pub struct Operator {
    task: Option<Task>,
    busy_for: f64,
    /// The seconds for which the OK lamp still counts as lit.
    ok_seen: f64,
}

impl Operator {
    pub fn has_guard_open(&self) -> bool {
        self.task.is_some_and(|task| !matches!(task, Task::Watch | Task::Start))
    }

    pub fn step(
        &mut self,
        seconds: f64,
        bars: &mut Option<Bars>,
        carriage_home: bool,
        chance: &mut impl Rng,
        world: &mut World,
    ) {
        self.busy_for += seconds;
        self.ok_seen = if world.outputs.ok_lamp { GLANCE } else { self.ok_seen - seconds };
        if let Some(done) = self.task.take_if(|task| self.busy_for >= task.seconds()) {
            finish(done, self.ok_seen > 0.0, bars, chance, world);
            self.task = (done == Task::Unclamp).then_some(Task::Watch);
            self.busy_for = 0.0;
        }
        if self.task.is_none() && !world.conditions.operator_away {
            (self.task, self.busy_for) = (next_task(bars.as_ref(), carriage_home, world), 0.0);
        }
        let right_bars = bars.as_ref().is_some_and(|bars| bars.recipe == world.recipe);
        let pressing = |from| self.task == Some(Task::Start) && right_bars && self.busy_for > from;
        world.inputs.start_left.set(pressing(0.4) || world.conditions.button_tied);
        world.inputs.start_right.set(pressing(0.5));
    }
}

fn next_task(bars: Option<&Bars>, carriage_home: bool, world: &World) -> Option<Task> {
    let outputs = &world.outputs;
    let may_reach_in = outputs.guard_unlock && carriage_home;
    match bars {
        None => may_reach_in.then_some(Task::Load),
        Some(bars) if !bars.in_carriage_chuck && may_reach_in => Some(Task::Unload),
        Some(_) if outputs.unclamp_lamp && outputs.guard_unlock => Some(Task::Unclamp),
        Some(bars) if !bars.in_carriage_chuck => None,
        Some(_) if !outputs.ready_lamp => None,
        Some(bars) if bars.recipe != world.recipe => may_reach_in.then_some(Task::Load),
        Some(_) => Some(Task::Start),
    }
}

fn finish(
    task: Task,
    is_ok: bool,
    bars: &mut Option<Bars>,
    chance: &mut impl Rng,
    world: &mut World,
) {
    match task {
        Task::Unclamp => bars.iter_mut().for_each(|bars| bars.in_carriage_chuck = false),
        Task::Unload => match bars.take() {
            Some(part) if is_ok => part.ship(&mut world.truth),
            Some(part) => world.truth.sorted_nok(part.identity, part.grade()),
            None => {}
        },
        Task::Load => {
            if let Some(unused) = bars.replace(Bars::new(chance, world)) {
                world.truth.removed(unused.identity, unused.grade());
            }
        }
        Task::Watch | Task::Start => {}
    }
}
