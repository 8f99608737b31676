//! Injects faults at random moments, alone and together, and takes them back.

use std::time::Duration;

use rand::RngExt;
use rand_pcg::Pcg64Mcg;
use takt_config::faults::FaultModel;
use takt_core::runtime::Request;
use takt_core::{Command, Kind, Mode};

use super::sensor::{FaultySensor, Lie};
use crate::bench::Bench;

/// The share of faults that another follows within a few seconds.
const TOGETHER: f64 = 0.25;

#[derive(Debug, Clone, Copy, PartialEq)]
enum Lasting {
    Plant(usize),
    Sensor(usize),
    Link,
    Disk,
}

pub(super) struct Saboteur<'a> {
    model: &'a FaultModel,
    /// The plant's conditions with no fault.
    conditions: &'a [f64],
    watchdog: Duration,
    switches: Vec<usize>,
    next: Duration,
    lasting: Vec<(Duration, Lasting)>,
}

fn up_to(longest: Duration, chance: &mut Pcg64Mcg) -> Duration {
    // Squared, so that short faults are as well covered as long ones.
    longest.mul_f64(chance.random::<f64>().powi(2))
}

impl<'a> Saboteur<'a> {
    pub(super) fn new(
        model: &'a FaultModel,
        conditions: &'a [f64],
        watchdog: Duration,
        bench: &Bench,
    ) -> Self {
        let inputs = bench.controller.context().setup.blueprint().inputs.iter().enumerate();
        let switches =
            inputs.filter(|(index, it)| it.kind == Kind::Bool && !model.trusted.contains(index));
        Self {
            model,
            conditions,
            watchdog,
            switches: switches.map(|it| it.0).collect(),
            next: model.every,
            lasting: Vec::new(),
        }
    }

    /// When it next has something to do.
    pub(super) fn due(&self) -> Duration {
        self.lasting.iter().map(|it| it.0).fold(self.next, Duration::min)
    }

    /// Gives the kind of a fault that it has injected.
    pub(super) fn act(&mut self, bench: &mut Bench, chance: &mut Pcg64Mcg) -> Option<&'a str> {
        while let Some(index) = self.lasting.iter().position(|it| it.0 <= bench.now()) {
            let ended = self.lasting.swap_remove(index).1;
            self.end(ended, bench);
        }
        if bench.now() < self.next {
            return None;
        }
        let pause = if chance.random_bool(TOGETHER) {
            up_to(Duration::from_secs(10), chance)
        } else {
            self.model.every.mul_f64(chance.random_range(0.0..2.0))
        };
        self.next = bench.now() + pause;
        match chance.random_range(0..10) {
            0..3 if !self.model.plant.is_empty() => self.in_plant(bench, chance),
            3..6 if !self.switches.is_empty() => self.in_sensor(bench, chance),
            6..8 => Some(meddle(bench, chance)),
            _ => self.in_controller(bench, chance),
        }
    }

    /// Tells whether it was not under way already.
    fn begin(&mut self, fault: Lasting, words: &str, lasts: Duration, bench: &mut Bench) -> bool {
        let is_new = self.lasting.iter().all(|it| it.1 != fault);
        if is_new {
            self.lasting.push((bench.now() + lasts, fault));
            bench.note(|| format!("FAULT {words}, for {lasts:.2?}"));
        }
        is_new
    }

    fn end(&self, fault: Lasting, bench: &mut Bench) {
        match fault {
            Lasting::Plant(index) => self.model.plant[index]
                .inject
                .iter()
                .for_each(|it| bench.plant.inject(it.0, self.conditions[it.0])),
            Lasting::Sensor(input) => bench.faulty_sensors.retain(|it| it.input != input),
            Lasting::Link => bench.link_up = true,
            Lasting::Disk => (bench.journal_running, bench.journal_failing) = (true, false),
        }
    }

    fn in_plant(&mut self, bench: &mut Bench, chance: &mut Pcg64Mcg) -> Option<&'a str> {
        let index = chance.random_range(0..self.model.plant.len());
        let fault = &self.model.plant[index];
        self.begin(Lasting::Plant(index), &fault.name, up_to(fault.lasts, chance), bench).then(
            || {
                fault
                    .inject
                    .iter()
                    .for_each(|&(condition, value)| bench.plant.inject(condition, value));
                fault.name.as_str()
            },
        )
    }

    fn in_sensor(&mut self, bench: &mut Bench, chance: &mut Pcg64Mcg) -> Option<&'a str> {
        let input = self.switches[chance.random_range(0..self.switches.len())];
        let (kind, lie) = match chance.random_range(0..3) {
            0 => ("stuck-sensor", Lie::Stuck(chance.random())),
            1 => ("bouncing-sensor", Lie::Bouncing),
            _ => ("late-sensor", Lie::Late(Duration::from_millis(chance.random_range(20..500)))),
        };
        let words = format!(
            "{} is {lie:?}",
            bench.controller.context().setup.blueprint().inputs[input].name
        );
        self.begin(Lasting::Sensor(input), &words, up_to(Duration::from_secs(60), chance), bench)
            .then(|| {
                bench.faulty_sensors.push(FaultySensor::new(input, lie));
                kind
            })
    }

    fn in_controller(&mut self, bench: &mut Bench, chance: &mut Pcg64Mcg) -> Option<&'a str> {
        let lasts = up_to(Duration::from_secs(20), chance);
        match chance.random_range(0..5) {
            0 => self.begin(Lasting::Link, "lost link", lasts / 4, bench).then(|| {
                bench.link_up = false;
                "lost-link"
            }),
            disk @ (1 | 2) => {
                let kind = if disk == 1 { "slow-disk" } else { "full-disk" };
                self.begin(Lasting::Disk, kind, lasts, bench).then(|| {
                    (bench.journal_running, bench.journal_failing) = (false, disk == 2);
                    kind
                })
            }
            3 => {
                let stall = up_to(2 * self.watchdog, chance);
                bench.note(|| format!("FAULT the scan stalls for {stall:.2?}"));
                bench.stall(stall, self.watchdog);
                Some("scan-stall")
            }
            _ => {
                bench.note(|| "FAULT the controller is killed".into());
                // Its outputs stand until the service manager has made them safe.
                bench.stall(Duration::from_secs(2), up_to(Duration::from_millis(200), chance));
                bench.restart();
                Some("restart")
            }
        }
    }
}

/// What an operator may ask for at the worst moment. A refusal is an answer too.
fn meddle(bench: &mut Bench, chance: &mut Pcg64Mcg) -> &'static str {
    let setup = bench.controller.context().setup.clone();
    let request = match chance.random_range(0..8) {
        0 => {
            let mut draft = setup.draft().clone();
            draft.batch = bench.now().as_secs().to_string();
            draft.accept().map_or(Request::Acknowledge, Request::Setup)
        }
        1 if !setup.blueprint().outputs.is_empty() => {
            let _ = bench.request(Request::Command(Command::Stop));
            bench.run_until(Duration::from_secs(5), |it| {
                it.controller.context().state.allows_mode_change()
            });
            let _ = bench.request(Request::Mode(Mode::Manual));
            for _ in 0..4 {
                let output = chance.random_range(0..setup.blueprint().outputs.len());
                for _ in 0..chance.random_range(1..12) {
                    let _ = bench.request(Request::Jog { output, on: true });
                    bench.run_until(Duration::from_millis(400), |_| false);
                }
            }
            Request::Mode(Mode::Production)
        }
        _ => Request::Command(Command::ALL[chance.random_range(0..Command::ALL.len())]),
    };
    let _ = bench.request(request);
    "operator"
}
