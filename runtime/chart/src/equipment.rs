//! The equipment of a chart's plant. What holds workpieces pulls them from the one before.

use std::collections::VecDeque;
use std::time::Duration;

use rand::RngExt;
use rand_pcg::Pcg64Mcg;
use takt_core::equipment::{Chutes, Lag, Stroke};
use takt_core::{Grade, Identity, Input, Sample, Truth};

use crate::device::{Model, Pins, Shape::*, optional, pin};
use crate::values::{UNKNOWN, flag};

/// The most workpieces on one conveyor.
const LONGEST_QUEUE: f64 = 1000.0;

/// The truth about a workpiece.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Workpiece {
    pub(crate) identity: Identity,
    /// Its place among those of its source, from 1.
    id: u32,
    grade: Grade,
    /// Its own number from 0 to 1, for scatter.
    spread: f64,
    pub(crate) tested: bool,
}

#[derive(Debug, Clone)]
pub(crate) enum Equipment {
    Cylinder(Stroke),
    Lag(Lag),
    /// Its contents, once it has had a step.
    Tank(Option<f64>),
    Noise,
    Source(Source),
    /// Each with its share of the way, the foremost first.
    Conveyor(VecDeque<(Workpiece, f64)>),
    Nest(Option<Workpiece>),
    /// With a workpiece that hangs above them, and the seconds until it falls.
    Chutes(Chutes<Workpiece>, Option<(Workpiece, f64)>),
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Source {
    /// The seconds since it last made one.
    waited: f64,
    made: u32,
    next: Option<Workpiece>,
}

impl Source {
    fn step(&mut self, pins: Pins, seconds: f64, chance: &mut Pcg64Mcg, truth: &mut Truth) {
        let [every, defect_rate, run, marginal_rate, numbered, ..] = pins;
        self.waited += seconds;
        if self.next.is_some() || self.waited < every || run != 1.0 {
            return;
        }
        let grade = match chance.random::<f64>() {
            lot if lot < defect_rate => Grade::Bad,
            lot if lot < defect_rate + marginal_rate => Grade::Marginal,
            _ => Grade::Good,
        };
        (self.waited, self.made) = (0.0, self.made.wrapping_add(1));
        let (id, identity) = (self.made, truth.new_part((numbered == 1.0).then_some(self.made)));
        self.next = Some(Workpiece { identity, id, grade, spread: chance.random(), tested: false });
    }
}

pub(crate) fn models() -> Vec<Model<Equipment>> {
    let cylinder = [pin("extend", Bool), pin("time", Time), optional("stuck", Bool, false)];
    let ends = [("extended", Bool), ("retracted", Bool), ("position", Plain)];
    let tank = [
        pin("rate", OwnRate),
        optional("initial", Own, 0),
        optional("min", Own, UNKNOWN),
        optional("max", Own, UNKNOWN),
    ];
    let source = [
        pin("every", Time),
        optional("defect_rate", Plain, 0),
        optional("run", Bool, true),
        optional("marginal_rate", Plain, 0),
        optional("numbered", Bool, false),
    ];
    let conveyor = [pin("run", Bool), pin("time", Time), optional("capacity", Plain, 1)];
    let nest = [optional("load", Bool, true), pin("release", Bool), optional("tests", Bool, false)];
    let held =
        [("present", Bool), ("bad", Bool), ("spread", Plain), ("marginal", Bool), ("id", Count)];
    let chutes = [
        pin("to_ok", Bool),
        optional("bounces", Bool, false),
        optional("flap_open", Bool, true),
        optional("hangs", Time, 0),
    ];
    vec![
        Model::new("cylinder", Equipment::Cylinder(Stroke::default()), &cylinder, &ends),
        Model::new(
            "lag",
            Equipment::Lag(Lag::default()),
            &[pin("target", Own), pin("time", Time)],
            &[("value", Own)],
        ),
        Model::new("tank", Equipment::Tank(None), &tank, &[("value", Own)]),
        Model::new("noise", Equipment::Noise, &[pin("most", OwnSpan)], &[("value", OwnSpan)]),
        Model::new("source", Equipment::Source(Source::default()), &source, &held),
        Model::new("conveyor", Equipment::Conveyor(VecDeque::new()), &conveyor, &held),
        Model::new("nest", Equipment::Nest(None), &nest, &held),
        Model::new(
            "chutes",
            Equipment::Chutes(Chutes::default(), None),
            &chutes,
            &[("ok", Bool), ("nok", Bool)],
        ),
    ]
}

/// The share of the way that each workpiece takes up.
fn pitch(capacity: f64) -> f64 {
    1.0 / capacity.clamp(1.0, LONGEST_QUEUE).floor()
}

fn land(landed: Option<(Workpiece, bool)>, truth: &mut Truth) {
    match landed {
        Some((part, true)) => truth.sorted_ok(part.identity, part.grade, part.tested),
        Some((part, false)) => truth.sorted_nok(part.identity, part.grade),
        None => {}
    }
}

impl Equipment {
    pub(crate) fn takes_parts(&self) -> bool {
        matches!(self, Self::Conveyor(_) | Self::Nest(_) | Self::Chutes(..))
    }

    pub(crate) fn gives_parts(&self) -> bool {
        matches!(self, Self::Source(..) | Self::Conveyor(_) | Self::Nest(_))
    }

    pub(crate) fn has_room(&self, [first, second, capacity, ..]: Pins) -> bool {
        match self {
            Self::Conveyor(queue) => {
                first == 1.0 && queue.back().is_none_or(|&(_, way)| way > pitch(capacity) + 1e-9)
            }
            Self::Nest(held) => held.is_none() && first == 1.0 && second != 1.0,
            _ => true,
        }
    }

    pub(crate) fn give(&mut self, [_, release, ..]: Pins) -> Option<Workpiece> {
        match self {
            Self::Source(source) => source.next.take(),
            Self::Conveyor(queue) => {
                queue.pop_front_if(|(_, way)| *way >= 1.0).map(|(part, _)| part)
            }
            Self::Nest(held) => held.take_if(|_| release == 1.0),
            _ => None,
        }
    }

    pub(crate) fn take(
        &mut self,
        part: Workpiece,
        [_, bounces, _, hangs, ..]: Pins,
        truth: &mut Truth,
    ) {
        match self {
            Self::Conveyor(queue) => queue.push_back((part, 0.0)),
            Self::Nest(held) => *held = Some(part),
            Self::Chutes(chutes, hanging) => {
                truth.released(part.identity);
                if hangs > 0.0 && hanging.is_none() {
                    *hanging = Some((part, hangs));
                } else {
                    land(chutes.release(part, bounces == 1.0), truth);
                }
            }
            _ => {}
        }
    }

    /// The workpiece that it holds, or has at its end.
    pub(crate) fn foremost(&self) -> Option<Workpiece> {
        match self {
            Self::Source(source) => source.next,
            Self::Conveyor(queue) => {
                queue.front().filter(|(_, way)| *way >= 1.0).map(|(part, _)| *part)
            }
            Self::Nest(held) => *held,
            _ => None,
        }
    }

    pub(crate) fn step(
        &mut self,
        pins: Pins,
        seconds: f64,
        mut show: impl FnMut(&[f64]),
        chance: &mut Pcg64Mcg,
        truth: &mut Truth,
    ) {
        let [first, second, third, ..] = pins;
        let share = if second > 0.0 { seconds / second } else { 1.0 };
        match self {
            Self::Cylinder(stroke) => {
                stroke.travel(first == 1.0, if third == 1.0 { 0.0 } else { share });
                let (extended, retracted) =
                    (flag(stroke.is_extended()), flag(stroke.is_retracted()));
                show(&[extended, retracted, stroke.position()]);
            }
            Self::Lag(_) if first.is_nan() => {}
            Self::Lag(lag) => {
                show(&[lag.follow(first, second.max(f64::MIN_POSITIVE), seconds)]);
            }
            Self::Tank(contents) => {
                let [rate, initial, min, max, ..] = pins;
                let gained = if rate.is_nan() { 0.0 } else { rate * seconds };
                show(&[*contents.insert((contents.unwrap_or(initial) + gained).max(min).min(max))]);
            }
            Self::Noise => show(&[first * (chance.random::<f64>() - chance.random::<f64>())]),
            Self::Chutes(chutes, hanging) => {
                let [mut ok, mut nok] = [Input::new(Sample::default(), Duration::ZERO); 2];
                chutes.diverter.travel(first == 1.0, 1.0);
                chutes.flap.get_or_insert_default().travel(third == 1.0, 1.0);
                hanging.iter_mut().for_each(|(_, left)| *left -= seconds);
                if let Some((part, _)) =
                    hanging.take_if(|(_, left)| *left <= 0.0 && chutes.is_clear())
                {
                    chutes.release(part, second == 1.0);
                }
                land(chutes.step(seconds, &mut ok, &mut nok), truth);
                show(&[ok, nok].map(|sensor| flag(sensor.is_on())));
            }
            Self::Source(source) => source.step(pins, seconds, chance, truth),
            Self::Conveyor(queue) => {
                let mut furthest = 1.0_f64;
                for (_, way) in queue.iter_mut().filter(|_| first == 1.0) {
                    *way = furthest.min(*way + share);
                    furthest = *way - pitch(third);
                }
            }
            Self::Nest(held) => held.iter_mut().for_each(|part| part.tested |= third == 1.0),
        }
        if self.gives_parts() {
            show(&self.foremost().map_or([0.0; 5], |part| {
                let [bad, marginal] =
                    [Grade::Bad, Grade::Marginal].map(|grade| flag(part.grade == grade));
                [1.0, bad, part.spread, marginal, part.id.into()]
            }));
        }
    }
}
