//! A link with no drivers and no wire, which is fast to compute.
//!
//! As on a real wire, the inputs of one device belong together, and those of two devices need not:
//! before each scan, chance decides which devices are read a part of the period earlier than the rest.

use std::time::Duration;

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;
use takt_config::MachineFile;
use takt_core::{Quality, Sample};
use takt_engine::Supervision;

use super::link::{Link, Period};
use super::polling::SlowInput;

/// The mapped inputs of one device.
struct InputGroup {
    inputs: Vec<usize>,
    is_read_early: bool,
}

/// While it is down, no input reaches the controller and the devices fall to their safe values.
pub(super) struct DirectLink {
    devices: Vec<InputGroup>,
    safe: Vec<f64>,
    slow_inputs: Vec<SlowInput>,
    early_readings: Vec<Sample>,
    readings: Vec<Sample>,
    chance: Pcg64Mcg,
    /// In the controller's time.
    now: Duration,
    is_up: bool,
}

impl DirectLink {
    /// With all inputs on one device.
    pub(super) fn new(supervision: &Supervision) -> Self {
        let count = supervision.lost_after.len();
        let inputs = (0..count).filter(|&input| supervision.lost_after[input].is_some()).collect();
        Self {
            devices: vec![InputGroup { inputs, is_read_early: false }],
            safe: supervision.safe.clone(),
            slow_inputs: Vec::new(),
            early_readings: vec![Sample::default(); count],
            readings: vec![Sample::default(); count],
            chance: Pcg64Mcg::seed_from_u64(0),
            now: Duration::ZERO,
            is_up: true,
        }
    }

    /// As the machine's I/O map has its inputs.
    pub(super) fn of(machine: &MachineFile, seed: u64) -> Self {
        let devices = machine.wiring.devices.iter().map(|device| InputGroup {
            inputs: device.inputs.iter().filter_map(|point| point.signal).collect(),
            is_read_early: false,
        });
        Self {
            devices: devices.filter(|device| !device.inputs.is_empty()).collect(),
            slow_inputs: SlowInput::all_of(&machine.wiring),
            // Not the plant's sequence.
            chance: Pcg64Mcg::seed_from_u64(seed.rotate_left(32)),
            ..Self::new(&Supervision::of(machine))
        }
    }

    /// Gives how much earlier some devices are read, unless all are read together.
    fn draw_lead(&mut self, period: Duration) -> Option<Duration> {
        self.devices.iter_mut().for_each(|device| device.is_read_early = self.chance.random());
        if self.devices.iter().all(|device| device.is_read_early) {
            self.devices.iter_mut().for_each(|device| device.is_read_early = false);
        }
        let is_uneven = self.devices.iter().any(|device| device.is_read_early);
        is_uneven.then(|| period * self.chance.random_range(1..10) / 10)
    }
}

impl Link for DirectLink {
    fn pass(&mut self, mut period: Period<'_>) {
        (self.now, self.is_up) = (period.end - period.started, period.link_up);
        let lead = self.draw_lead(period.length);
        let is_driven = period.link_up && !period.watchdog_fired;
        let outputs = if is_driven { period.controller.outputs() } else { &self.safe };
        if let Some(lead) = lead {
            let (until, elapsed) = (period.end - lead, period.length - lead);
            period.step_plant(until, elapsed, outputs, &mut self.early_readings);
        }
        period.step_plant(period.end, lead.unwrap_or(period.length), outputs, &mut self.readings);
    }

    fn read_inputs(&mut self, inputs: &mut [Sample]) {
        if !self.is_up {
            let known = inputs.iter_mut().filter(|input| input.quality != Quality::Unknown);
            known.for_each(|input| input.quality = Quality::Stale);
            return self.slow_inputs.iter_mut().for_each(SlowInput::forget);
        }
        for device in &self.devices {
            let readings = if device.is_read_early { &self.early_readings } else { &self.readings };
            device.inputs.iter().for_each(|&input| inputs[input] = readings[input]);
        }
        for slow in &mut self.slow_inputs {
            slow.delay(&mut inputs[slow.input], self.now);
        }
    }

    fn restart(&mut self) {
        self.slow_inputs.iter_mut().for_each(SlowInput::forget);
    }
}
