//! The standard blocks as a chart writes them.

use takt_core::blocks::*;

use super::Instance;
use crate::device::{Model, Shape::*, optional, pin};

pub(crate) fn models() -> Vec<Model<Instance>> {
    let q = [("q", Bool)];
    let (delay, timing) = ([pin("in", Bool), pin("pt", Time)], [("q", Bool), ("et", Time)]);
    let edge = |name, initial| Model::new(name, initial, &[pin("clk", Bool)], &q);
    let latch = |name, initial| {
        Model::new(name, initial, &[pin("set", Bool), pin("reset", Bool)], &q).retaining(0)
    };
    let (extended, retracted, enable) =
        (pin("extended", Bool), pin("retracted", Bool), pin("enable", Bool));
    let counter = [pin("cu", Bool), optional("cd", Bool, false), optional("r", Bool, false)];
    let pid = [
        optional("enable", Bool, true),
        pin("setpoint", Measured),
        pin("measured", Measured),
        pin("band", MeasuredSpan),
        optional("ti", Time, 0),
        optional("td", Time, 0),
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
        optional("flap_open", Bool, false),
        optional("flap_closed", Bool, false),
        optional("has_flap", Bool, true),
    ];
    let scaling = [
        pin("in", Measured),
        pin("in_min", Measured),
        pin("in_max", Measured),
        pin("out_min", Own),
        pin("out_max", Own),
        optional("clamp", Bool, false),
    ];
    let switching = [pin("in", Measured), pin("on", Measured), pin("off", Measured)];
    let metering = [pin("in", Bool), optional("reset", Bool, false)];
    let sorting = [("to_ok", Bool), ("release", Bool), ("sorted", Bool), ("wrong_chute", Bool)];
    let ends = [("extended", Bool), ("retracted", Bool), ("fault", Bool)];
    let phases = [("request", Bool), ("answered", Bool), ("done", Bool)];
    let (out, hours) = ([("out", Own)], [("total", Time), ("stored", Time)]);
    vec![
        Model::new("ton", Instance::OnDelay(OnDelay::default()), &delay, &timing),
        Model::new("tof", Instance::OffDelay(OffDelay::default()), &delay, &timing),
        Model::new("tp", Instance::Pulse(Pulse::default()), &delay, &timing),
        Model::new("debounce", Instance::Debounce(Debounce::default()), &delay, &q),
        edge("r_trig", Instance::Rising(Edge::default())),
        edge("f_trig", Instance::Falling(Edge::default())),
        latch("sr", Instance::SetWins(Latch::default())),
        latch("rs", Instance::ResetWins(Latch::default())),
        Model::new("ctud", Instance::Counter(Counter::default()), &counter, &[("cv", Count)])
            .retaining(0),
        Model::new("hour-meter", Instance::HourMeter(HourMeter::default(), 0.0), &metering, &hours)
            .retaining(1),
        Model::new("hysteresis", Instance::Hysteresis(Hysteresis::default()), &switching, &q),
        Model::new("scale", Instance::Scale, &scaling, &out),
        Model::new(
            "filter",
            Instance::Filter(Filter::default()),
            &[pin("in", Own), pin("time", Time)],
            &out,
        ),
        Model::new(
            "ramp",
            Instance::Ramp(Ramp::default()),
            &[pin("target", Own), pin("rate", OwnRate)],
            &out,
        ),
        Model::new("pid", Instance::Pid(Pid::default()), &pid, &out),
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
