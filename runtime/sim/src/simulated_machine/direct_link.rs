//! A link with no drivers and no wire, which is fast to compute.
//!
//! As on a real wire, the inputs of one device belong together, and those of two devices need not:
//! before each scan, chance decides which devices are read a part of the period earlier than the rest.

use std::time::Duration;

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;
use takt_config::MachineFile;
use takt_core::runtime::{InputTable, Stamp, Table};
use takt_core::{Blueprint, Quality};
use takt_engine::{Announcements, LinkFaults, SampleTimes, Supervision};

use super::link::{Link, Period};
use super::polling::SlowInput;

/// The mapped inputs of one device.
struct InputGroup {
    inputs: Vec<usize>,
    is_read_early: bool,
    carry: Duration,
}

/// While it is down the devices fall to their safe values, and the inputs are carried, then stale.
pub(super) struct DirectLink {
    devices: Vec<InputGroup>,
    safe: Table,
    /// The outputs that the devices have.
    delivered: Table,
    slow_inputs: Vec<SlowInput>,
    early_readings: InputTable,
    readings: InputTable,
    announcements: Announcements,
    dates: Vec<SampleTimes>,
    chance: Pcg64Mcg,
    /// In the controller's time.
    now: Duration,
    down_since: Option<Duration>,
    /// As a driver does, it stays down until a scan has seen that a device was away.
    is_absence_unseen: bool,
}

impl DirectLink {
    /// With all inputs on one device, which carries none.
    pub(super) fn new(supervision: &Supervision, blueprint: &Blueprint) -> Self {
        let count = supervision.lost_after.len();
        let inputs = (0..count).filter(|&input| supervision.lost_after[input].is_some()).collect();
        Self {
            devices: vec![InputGroup { inputs, is_read_early: false, carry: Duration::ZERO }],
            safe: supervision.safe.clone(),
            delivered: supervision.safe.clone(),
            slow_inputs: Vec::new(),
            early_readings: supervision.input_table(&blueprint.inputs),
            readings: supervision.input_table(&blueprint.inputs),
            announcements: Announcements::default(),
            dates: vec![SampleTimes::default(); count],
            chance: Pcg64Mcg::seed_from_u64(0),
            now: Duration::ZERO,
            down_since: None,
            is_absence_unseen: false,
        }
    }

    /// As the machine's I/O map has its inputs.
    pub(super) fn of(machine: &MachineFile, seed: u64) -> Self {
        let devices = machine.wiring.devices.iter().map(|device| InputGroup {
            inputs: device.inputs.iter().filter_map(|point| point.signal).collect(),
            is_read_early: false,
            carry: device.carry,
        });
        Self {
            devices: devices.filter(|device| !device.inputs.is_empty()).collect(),
            slow_inputs: SlowInput::all_of(&machine.wiring),
            announcements: Announcements::new(&machine.wiring.announcements),
            // Not the plant's sequence.
            chance: Pcg64Mcg::seed_from_u64(seed.rotate_left(32)),
            ..Self::new(&machine.supervision(), &machine.blueprint)
        }
    }

    /// The machine's supervision, with one entry more by which this link tells that it is down.
    pub(super) fn supervision(machine: &MachineFile) -> Supervision {
        let mut supervision = machine.supervision();
        if machine.wiring.devices.iter().any(|device| !device.dispensable) {
            supervision.lost_after.push(Some(Duration::MAX));
        }
        supervision
    }

    fn hold_back_announcements(&mut self, inputs: &mut InputTable) {
        for (dates, input) in self.dates.iter_mut().zip(&inputs.stamps) {
            *dates = SampleTimes { held_since: input.at, received: input.at };
        }
        for slow in &self.slow_inputs {
            self.dates[slow.input].held_since = slow.held_since;
        }
        self.announcements.hold_back(inputs, &self.dates, |reading| {
            let wanted = self.slow_inputs.iter_mut().filter(|slow| slow.input == reading);
            wanted.for_each(SlowInput::poll_at_once);
        });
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

fn go_stale(input: &mut Stamp) {
    if input.quality != Quality::Unknown {
        input.quality = Quality::Stale;
    }
}

impl Link for DirectLink {
    fn pass(&mut self, mut period: Period<'_>) {
        self.now = period.end - period.started;
        let is_up = period.link_up && !self.is_absence_unseen;
        self.down_since = (!is_up).then(|| self.down_since.unwrap_or(self.now));
        self.is_absence_unseen = self.down_since.is_some_and(|since| {
            self.devices.iter().any(|device| self.now.saturating_sub(since) >= device.carry)
        });
        let lead = self.draw_lead(period.length);
        let is_held = |since| {
            let silence = self.now.saturating_sub(since);
            period.devices_hold_outputs && self.devices.iter().any(|device| silence < device.carry)
        };
        if !self.down_since.is_some_and(is_held) {
            let is_driven = is_up && !period.watchdog_fired;
            let outputs = if is_driven { period.controller.outputs() } else { &self.safe };
            self.delivered.copy_from(outputs);
        }
        let outputs = &self.delivered;
        if let Some(lead) = lead {
            let (until, elapsed) = (period.end - lead, period.length - lead);
            period.step_plant(until, elapsed, outputs, &mut self.early_readings);
        }
        period.step_plant(period.end, lead.unwrap_or(period.length), outputs, &mut self.readings);
    }

    fn read_inputs(&mut self, inputs: &mut InputTable) {
        self.is_absence_unseen = false;
        let link = self.readings.stamps.len()..inputs.stamps.len();
        if let Some(since) = self.down_since {
            inputs.stamps[link].iter_mut().for_each(go_stale);
            for device in
                self.devices.iter().filter(|device| self.now.saturating_sub(since) >= device.carry)
            {
                device.inputs.iter().for_each(|&input| go_stale(&mut inputs.stamps[input]));
                self.slow_inputs.iter_mut().for_each(SlowInput::forget);
            }
            return;
        }
        link.for_each(|link| inputs.take(link, LinkFaults::default().to_value().into(), self.now));
        for device in &self.devices {
            let readings = if device.is_read_early { &self.early_readings } else { &self.readings };
            device.inputs.iter().for_each(|&input| inputs.copy_row(input, readings, input));
        }
        for slow in &mut self.slow_inputs {
            slow.delay(inputs, self.now);
        }
        if !self.announcements.is_empty() {
            self.hold_back_announcements(inputs);
        }
    }

    fn restart(&mut self) {
        (self.down_since, self.is_absence_unseen) = (None, false);
        self.delivered.copy_from(&self.safe);
        self.announcements.forget();
        self.slow_inputs.iter_mut().for_each(SlowInput::forget);
    }
}
