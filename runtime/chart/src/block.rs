//! The function blocks, by name. Each is updated once a scan, before the transitions.

mod gate;
mod models;

use std::ops::Range;
use std::time::Duration;

use arrayvec::ArrayVec;
use serde::{Deserialize, Serialize};
use takt_core::blocks::{
    Counter, Cylinder, Debounce, Edge, Filter, Gains, Handshake, HourMeter, Hysteresis, Latch,
    OffDelay, OnDelay, Pid, Pulse, Ramp, SortingGate, scale,
};
use takt_core::runtime::Context;
use takt_core::{Input, Sample, Scalar};

use crate::device::{Device, MOST_RESULTS, Pins};
use crate::values::{UNKNOWN, Values, flag, truth};
pub(crate) use models::models;

/// A running hour meter is stored once in so many seconds, so that the disk is not worn.
const STORING_INTERVAL: f64 = 60.0;

/// A standard block's kind, with what it remembers.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub(crate) enum Instance {
    OnDelay(OnDelay),
    OffDelay(OffDelay),
    Pulse(Pulse),
    Debounce(Debounce),
    Rising(Edge),
    Falling(Edge),
    Counter(Counter),
    Ramp(Ramp<f64>),
    Pid(Pid),
    Cylinder,
    Handshake(Handshake),
    Gate(Option<SortingGate>),
    SetWins(Latch),
    ResetWins(Latch),
    Hysteresis(Hysteresis),
    Scale,
    Filter(Filter),
    /// With the seconds that a restart would find.
    HourMeter(HourMeter, f64),
    /// A user's block, whose state is in the VM's memory.
    StructuredText {
        has_trapped: bool,
    },
}

#[derive(Debug)]
pub(crate) struct Block {
    /// That of a user's block has one pin, the call, and one result, the instance's flag.
    pub(crate) device: Device<Instance>,
    /// Of a user's block: the bytes of its instance, and the slots of its in-outs.
    pub(crate) instance: Range<usize>,
    pub(crate) in_outs: Vec<usize>,
    /// The bytes of its instance that outlast a Reset, in order.
    pub(crate) kept: Vec<Range<usize>>,
}

impl From<Device<Instance>> for Block {
    fn from(device: Device<Instance>) -> Self {
        Self { device, instance: 0..0, in_outs: Vec::new(), kept: Vec::new() }
    }
}

fn input(value: f64) -> Input<bool> {
    Input::new(Sample::read(value, Duration::ZERO), Duration::ZERO)
}

impl Block {
    /// What it remembers at the start, once retained results have their values.
    pub(crate) fn start(&self, values: &mut Values) -> Instance {
        let first = self.device.results.start;
        match self.device.initial {
            Instance::SetWins(_) => Instance::SetWins(Latch::at(values.is_on(first))),
            Instance::ResetWins(_) => Instance::ResetWins(Latch::at(values.is_on(first))),
            Instance::Counter(mut counter) => {
                counter.load(u32::from_si(values.number(first)));
                Instance::Counter(counter)
            }
            Instance::HourMeter(..) => {
                let stored = values.number(first + 1);
                values.set_number(first, stored);
                Instance::HourMeter(HourMeter::at(Duration::from_si(stored)), stored)
            }
            other => other,
        }
    }

    /// The slot of a `ton`'s `q`, and its delay, while it is timing.
    pub(crate) fn running_timer(&self, values: &mut Values) -> Option<(usize, Duration)> {
        let Device { initial, pins, results } = &self.device;
        let is_waiting =
            matches!(initial, Instance::OnDelay(_)) && values.number(results.start) == 0.0;
        (is_waiting && values.holds(&pins[0]))
            .then(|| (results.start, Duration::from_si(values.calculate(&pins[1]))))
    }

    /// Starts a user's block afresh, so that no seal-in within it brings an output back.
    pub(crate) fn reset(&self, values: &mut Values) {
        let mut from = self.instance.start;
        for kept in &self.kept {
            values.start_afresh(from..kept.start);
            from = kept.end;
        }
        values.start_afresh(from..self.instance.end);
    }

    pub(crate) fn update(
        &self,
        instance: &mut Instance,
        values: &mut Values,
        context: &mut Context,
    ) {
        let Instance::StructuredText { has_trapped } = instance else {
            let pins = self.device.read_pins(values);
            let results = instance.update(pins, self.device.results.len(), context);
            return self.device.show(&results, values);
        };
        // A trap leaves the instance half done. It stays so for the watch table, until the clear.
        if *has_trapped && context.state.is_aborted() {
            return;
        } else if std::mem::take(has_trapped) {
            values.start_afresh(self.instance.clone());
        }
        *has_trapped = !values.run(&self.device.pins[0]);
    }
}

type Results = ArrayVec<f64, MOST_RESULTS>;

fn results<const N: usize>(numbers: [f64; N]) -> Results {
    numbers.into_iter().collect()
}

fn shown(q: Option<bool>) -> f64 {
    q.map_or(UNKNOWN, flag)
}

fn timing(outputs: Option<(bool, Duration)>) -> Results {
    results(outputs.map_or([UNKNOWN; 2], |(q, elapsed)| [flag(q), elapsed.as_secs_f64()]))
}

/// Known wherever an unknown pin would give the same either way.
fn latched(
    latch: &mut Latch,
    [set, reset, ..]: Pins,
    update: fn(&mut Latch, bool, bool) -> bool,
) -> f64 {
    let [mut least, mut most] = [*latch; 2];
    let q = update(&mut least, set == 1.0, reset != 0.0);
    let is_known = update(&mut most, set != 0.0, reset == 1.0) == q;
    // In doubt it drops, so that it does not come on again by itself.
    *latch = least;
    shown(is_known.then_some(q))
}

impl Instance {
    fn update(&mut self, pins: Pins, count: usize, context: &mut Context) -> Results {
        let (now, elapsed) = (context.now(), context.elapsed());
        let [first, second, third, ..] = pins;
        let time = (!second.is_nan()).then(|| Duration::from_si(second));
        let timed = truth(first).zip(time);
        results([match self {
            Self::OnDelay(timer) => {
                let (on, delay) = timed.unwrap_or_default();
                let q = timer.update(on, delay, now);
                return timing(timed.map(|_| (q, timer.elapsed(now).min(delay))));
            }
            Self::OffDelay(timer) => {
                return timing(timed.map(|(on, delay)| {
                    let q = timer.update(on, delay, now);
                    (q, if q { timer.elapsed(now) } else { Duration::ZERO })
                }));
            }
            Self::Pulse(timer) => {
                return timing(
                    timed.map(|(on, length)| (timer.update(on, length, now), timer.elapsed(now))),
                );
            }
            Self::Debounce(timer) => shown(timed.map(|(on, settle)| timer.update(on, settle, now))),
            Self::Rising(edge) => shown(truth(first).map(|on| edge.rose(on))),
            Self::Falling(edge) => shown(truth(first).map(|on| edge.fell(on))),
            Self::SetWins(latch) => latched(latch, pins, Latch::set_wins),
            Self::ResetWins(latch) => latched(latch, pins, Latch::reset_wins),
            Self::Counter(counter) => {
                let up = truth(first).map(|on| counter.up(on));
                let count = truth(second).map(|on| counter.down(on)).filter(|_| up.is_some());
                if third == 1.0 {
                    counter.load(0);
                }
                count.map_or(UNKNOWN, |count| if third == 1.0 { 0.0 } else { count.into() })
            }
            Self::HourMeter(meter, stored) => {
                if second == 1.0 {
                    *meter = HourMeter::default();
                }
                let is_counting = first == 1.0 && second != 1.0;
                let total = meter.update(is_counting, elapsed).as_secs_f64();
                if !is_counting || total - *stored >= STORING_INTERVAL {
                    *stored = total;
                }
                return results([total, *stored]);
            }
            Self::Hysteresis(switch) => {
                let q = switch.update(first, second, third);
                shown((!(first + second + third).is_nan()).then_some(q))
            }
            Self::Scale => scaled(pins),
            Self::Filter(filter) => time
                .filter(|_| !first.is_nan())
                .map_or(UNKNOWN, |time| filter.update(first, time, elapsed)),
            Self::Ramp(ramp) => ramp.update(first, second, elapsed),
            Self::Pid(pid) => control(pid, pins, elapsed),
            Self::Cylinder => {
                let cylinder = Cylinder::new(input(first), input(second));
                let ends =
                    [cylinder.is_extended(), cylinder.is_retracted(), cylinder.has_switch_fault()];
                return results(ends.map(|end| shown((!(first + second).is_nan()).then_some(end))));
            }
            Self::Handshake(handshake) => {
                *handshake = if first == 1.0 {
                    handshake.update(input(second))
                } else {
                    Handshake::default()
                };
                let phases = [Handshake::Requesting, Handshake::Answered, Handshake::Done];
                return results(phases.map(|phase| flag(phase == *handshake)));
            }
            Self::Gate(gate) => {
                let pins = gate_pins(pins, count == MOST_RESULTS);
                return results(gate::sort(gate, &pins, context).map(flag));
            }
            Self::StructuredText { .. } => return Results::new(),
        }])
    }
}

fn gate_pins(pins: Pins, knows_flap: bool) -> gate::Pins {
    let [enable, station, extended, retracted, ok_chute, nok_chute, open, closed, has_flap] = pins;
    gate::Pins {
        enable: enable == 1.0,
        station: station as u16,
        diverter: Cylinder::new(input(extended), input(retracted)),
        flap: (knows_flap && has_flap != 0.0).then(|| Cylinder::new(input(open), input(closed))),
        ok_chute: input(ok_chute),
        nok_chute: input(nok_chute),
    }
}

fn scaled([value, in_min, in_max, out_min, out_max, clamp, ..]: Pins) -> f64 {
    match (scale(value, in_min..=in_max, out_min..=out_max), truth(clamp)) {
        (Some(out), Some(true)) => out.max(out_min.min(out_max)).min(out_min.max(out_max)),
        (Some(out), Some(false)) => out,
        _ => UNKNOWN,
    }
}

/// In standard form: an error of `band` spans the output's range.
fn control(pid: &mut Pid, pins: Pins, elapsed: Duration) -> f64 {
    let [enable, setpoint, measured, band, ti, td, min, max, ..] = pins;
    let proportional = (max - min) / band;
    if enable != 1.0 {
        *pid = Pid::default();
        return 0.0;
    } else if !(proportional + ti + td).is_finite() {
        return UNKNOWN;
    }
    let integral = if ti > 0.0 { proportional / ti } else { 0.0 };
    let gains = Gains { proportional, integral, derivative: proportional * td };
    pid.update(gains, setpoint, measured, min..=max, elapsed)
}
