//! The shared function blocks, by name. Each is updated once a scan, before the transitions.

use std::time::Duration;

use serde::{Deserialize, Serialize};
use takt_core::blocks::{
    Counter, Cylinder, Debounce, Edge, Gains, Handshake, OffDelay, OnDelay, Pid, Pulse, Ramp,
    SortingGate,
};
use takt_core::runtime::Context;
use takt_core::{Input, Sample, Scalar};

use crate::expression::{Expression, UNKNOWN, flag, truth};
use crate::gate;
use crate::load::device::{Device, MOST_PINS, Model, Shape::*, optional, pin, pin_values};

/// A block's kind, with what it remembers.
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
}

pub(crate) fn models() -> Vec<Model<Instance>> {
    let timer = |name, initial| {
        Model::new(name, initial, &[pin("in", Bool), pin("pt", Time)], &[("q", Bool)])
    };
    let edge = |name, initial| Model::new(name, initial, &[pin("clk", Bool)], &[("q", Bool)]);
    let (extended, retracted, enable) =
        (pin("extended", Bool), pin("retracted", Bool), pin("enable", Bool));
    let counter = [pin("cu", Bool), optional("cd", Bool, "FALSE"), optional("r", Bool, "FALSE")];
    let pid = [
        optional("enable", Bool, "TRUE"),
        pin("setpoint", Measured),
        pin("measured", Measured),
        pin("band", Measured),
        optional("ti", Time, "0 s"),
        optional("td", Time, "0 s"),
        pin("min", Own),
        pin("max", Own),
    ];
    let gate = [
        enable,
        pin("station", Station),
        extended,
        retracted,
        pin("ok_chute", Bool),
        pin("nok_chute", Bool),
        optional("flap_open", Bool, "FALSE"),
        optional("flap_closed", Bool, "FALSE"),
        optional("has_flap", Bool, "TRUE"),
    ];
    let sorting = [("to_ok", Bool), ("release", Bool), ("sorted", Bool), ("wrong_chute", Bool)];
    let ends = [("extended", Bool), ("retracted", Bool), ("fault", Bool)];
    let phases = [("request", Bool), ("answered", Bool), ("done", Bool)];
    vec![
        timer("ton", Instance::OnDelay(OnDelay::default())),
        timer("tof", Instance::OffDelay(OffDelay::default())),
        timer("tp", Instance::Pulse(Pulse::default())),
        timer("debounce", Instance::Debounce(Debounce::default())),
        edge("r_trig", Instance::Rising(Edge::default())),
        edge("f_trig", Instance::Falling(Edge::default())),
        Model::new("ctud", Instance::Counter(Counter::default()), &counter, &[("cv", Plain)]),
        Model::new(
            "ramp",
            Instance::Ramp(Ramp::default()),
            &[pin("target", Own), pin("rate", OwnRate)],
            &[("out", Own)],
        ),
        Model::new("pid", Instance::Pid(Pid::default()), &pid, &[("out", Own)]),
        Model::new("cylinder", Instance::Cylinder, &[extended, retracted], &ends),
        Model::new(
            "handshake",
            Instance::Handshake(Handshake::default()),
            &[enable, pin("answer", Bool)],
            &phases,
        ),
        Model::new("sorting-gate", Instance::Gate(None), &gate, &sorting)
            .with_option(&["flap_open", "flap_closed"], ("open_flap", Bool)),
    ]
}

#[derive(Debug)]
pub(crate) struct Block {
    pub(crate) initial: Instance,
    pub(crate) pins: Vec<Expression>,
    /// Of its first result.
    pub(crate) slot: usize,
    has_option: bool,
}

impl From<Device<Instance>> for Block {
    fn from(device: Device<Instance>) -> Self {
        let Device { initial, pins, slot, has_option } = device;
        Self { initial, pins, slot, has_option }
    }
}

fn input(value: f64) -> Input<bool> {
    Input::new(Sample::read(value, Duration::ZERO), Duration::ZERO)
}

impl Block {
    /// The slot of a `ton`'s `q`, and its delay, while it is timing.
    pub(crate) fn running_timer(&self, slots: &[f64]) -> Option<(usize, Duration)> {
        let is_waiting = matches!(self.initial, Instance::OnDelay(_)) && slots[self.slot] == 0.0;
        (is_waiting && self.pins[0].holds(slots))
            .then(|| (self.slot, Duration::from_si(self.pins[1].value(slots))))
    }

    fn gate_pins(&self, pins: [f64; MOST_PINS]) -> gate::Pins {
        let [enable, station, extended, retracted, ok_chute, nok_chute, open, closed, has_flap] =
            pins;
        gate::Pins {
            enable: enable == 1.0,
            station: station as u16,
            diverter: Cylinder::new(input(extended), input(retracted)),
            flap: (self.has_option && has_flap != 0.0)
                .then(|| Cylinder::new(input(open), input(closed))),
            ok_chute: input(ok_chute),
            nok_chute: input(nok_chute),
        }
    }

    pub(crate) fn update(&self, instance: &mut Instance, slots: &mut [f64], context: &mut Context) {
        let pins = pin_values(&self.pins, slots);
        let (now, elapsed, results) = (context.now(), context.elapsed(), &mut slots[self.slot..]);
        let [first, second, third, ..] = pins;
        let timed = truth(first).zip((!second.is_nan()).then(|| Duration::from_si(second)));
        let shown = |q: Option<bool>| q.map_or(UNKNOWN, flag);
        results[0] = match instance {
            Instance::OnDelay(timer) => {
                let (on, delay) = timed.unwrap_or_default();
                shown(Some(timer.update(on, delay, now)).filter(|_| timed.is_some()))
            }
            Instance::OffDelay(timer) => {
                shown(timed.map(|(on, delay)| timer.update(on, delay, now)))
            }
            Instance::Pulse(timer) => {
                shown(timed.map(|(on, length)| timer.update(on, length, now)))
            }
            Instance::Debounce(timer) => {
                shown(timed.map(|(on, settle)| timer.update(on, settle, now)))
            }
            Instance::Rising(edge) => shown(truth(first).map(|on| edge.rose(on))),
            Instance::Falling(edge) => shown(truth(first).map(|on| edge.fell(on))),
            Instance::Counter(counter) => {
                let up = truth(first).map(|on| counter.up(on));
                let count = truth(second).map(|on| counter.down(on)).filter(|_| up.is_some());
                if third == 1.0 {
                    counter.load(0);
                }
                count.map_or(UNKNOWN, |count| if third == 1.0 { 0.0 } else { count.into() })
            }
            Instance::Ramp(ramp) => ramp.update(first, second, elapsed),
            Instance::Pid(pid) => control(pid, pins, elapsed),
            Instance::Cylinder => {
                let cylinder = Cylinder::new(input(first), input(second));
                let ends =
                    [cylinder.is_extended(), cylinder.is_retracted(), cylinder.has_switch_fault()];
                let known = !(first + second).is_nan();
                return results[..3].copy_from_slice(&ends.map(|it| shown(known.then_some(it))));
            }
            Instance::Handshake(handshake) => {
                *handshake = if first == 1.0 {
                    handshake.update(input(second))
                } else {
                    Handshake::default()
                };
                let phases = [Handshake::Requesting, Handshake::Answered, Handshake::Done];
                return results[..3].copy_from_slice(&phases.map(|it| flag(it == *handshake)));
            }
            Instance::Gate(gate) => {
                let shown = gate::sort(gate, &self.gate_pins(pins), context).map(flag);
                let count = 4 + usize::from(self.has_option);
                return results[..count].copy_from_slice(&shown[..count]);
            }
        };
    }
}

/// In standard form: an error of `band` spans the output's range.
fn control(pid: &mut Pid, pins: [f64; MOST_PINS], elapsed: Duration) -> f64 {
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
