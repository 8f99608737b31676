//! What lies between a simulated machine's controller and its plant.

use std::time::Duration;

use takt_core::runtime::{InputTable, Simulation, Table};
use takt_engine::Controller;

use crate::sensor::FaultySensor;

/// Carries outputs to a plant, and its readings back.
pub(crate) trait Link: Send {
    /// Moves the plant through one scan period, under the outputs of the latest scan.
    fn pass(&mut self, period: Period<'_>);

    /// Gives the controller what has arrived.
    fn read_inputs(&mut self, inputs: &mut InputTable);

    /// The controller has been killed, and another takes its place.
    fn restart(&mut self);

    /// Takes the oldest fault that the link has injected of its own accord.
    fn next_fault(&mut self) -> Option<InjectedFault> {
        None
    }
}

pub(crate) struct InjectedFault {
    pub(crate) kind: &'static str,
    /// Where it struck, in words that follow its kind.
    pub(crate) place: String,
}

/// The time between two scans, with both ends of the link.
pub(crate) struct Period<'a> {
    pub(crate) controller: &'a Controller,
    pub(crate) plant: &'a mut dyn Simulation,
    pub(crate) faulty_sensors: &'a mut [FaultySensor],
    /// When the controller started, in simulated time. Its own time counts from there.
    pub(crate) started: Duration,
    /// When the period ends, in simulated time.
    pub(crate) end: Duration,
    pub(crate) length: Duration,
    /// While false, nothing gets through.
    pub(crate) link_up: bool,
    /// A lost link trips the devices' watchdogs only after their `carry` time, and not at once.
    pub(crate) devices_hold_outputs: bool,
    /// The watchdog holds the outputs safe.
    pub(crate) watchdog_fired: bool,
}

impl Period<'_> {
    /// Moves the plant on by `elapsed` to simulated time `until`, and reads its sensors, honest or not.
    pub(crate) fn step_plant(
        &mut self,
        until: Duration,
        elapsed: Duration,
        outputs: &Table,
        readings: &mut InputTable,
    ) {
        self.plant.step(until - self.started, elapsed, outputs, readings);
        for sensor in &mut *self.faulty_sensors {
            sensor.distort(readings, until);
        }
    }
}
