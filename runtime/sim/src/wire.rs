//! The real drivers between a simulated machine's controller and its plant, over a simulated wire.
//!
//! The drivers run on a tokio runtime whose clock is paused, and which runs only between two scans.
//! It has one thread and no I/O, so a seed decides all that happens. Its timers count whole
//! milliseconds.

mod channel;
mod connection;
mod network;
mod outages;
mod station;

use std::io;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use takt_config::faults::WireFaults;
use takt_config::io_map::{Device, Wiring};
use takt_config::{Diagnostic, MachineFile};
use takt_core::Setup;
use takt_core::runtime::{InputTable, Table};
use takt_engine::{Image, Supervision};
use takt_io::{Drivers, Links, RunningDrivers, VirtualScan};
use tokio::runtime::{Builder, Runtime};

use crate::simulated_machine::link::{InjectedFault, Link, Period};
use crate::simulated_machine::{SimulatedMachine, start_plant};
use crate::twin::signals::Signals;
use channel::{Channel, Medium};
use connection::WireConnector;
use network::Network;
use station::Station;

impl SimulatedMachine {
    /// As [`of`](Self::of), with the map's real drivers and a wire that has `faults`.
    pub fn on_wire(
        machine: &MachineFile,
        setup: &Arc<Setup>,
        conditions: &Table,
        faults: &WireFaults,
        seed: u64,
    ) -> Result<Self, Diagnostic> {
        let plant = start_plant(setup, conditions, seed)?;
        let (link, supervision) = WireLink::new(machine, faults, seed).map_err(Diagnostic::new)?;
        Ok(Self::with_link(setup, plant, supervision, machine.scan.period, Box::new(link)))
    }
}

/// What one life of the controller has of the field side.
struct DriverSet {
    image: Image,
    scan: VirtualScan,
    _running: RunningDrivers,
    was_aborted: bool,
    is_held_safe: bool,
}

impl DriverSet {
    /// Gives the supervision that watches its links too.
    fn start(
        machine: &MachineFile,
        connector: &Arc<WireConnector>,
    ) -> io::Result<(Self, Supervision)> {
        let (mut image, mut supervision) =
            (Image::new(machine.wiring.safe.clone()), machine.supervision());
        let scan = VirtualScan::new(&machine.name);
        let drivers = Drivers::in_virtual_time(
            &machine.wiring,
            &mut Links::through(connector.clone()),
            &mut image,
            &mut supervision,
            &scan,
            machine.scan.period,
        )?;
        let _running = drivers.start(&scan);
        Ok((Self { image, scan, _running, was_aborted: false, is_held_safe: false }, supervision))
    }

    /// Does what the scan thread does after a scan, and the watchdog when none comes.
    fn take_outputs(&mut self, period: &Period<'_>) {
        self.image.publish_outputs(period.controller.outputs());
        let is_aborted = period.controller.context().state.is_aborted();
        if !std::mem::replace(&mut self.was_aborted, is_aborted) && is_aborted {
            self.image.safe_switch.tell_abort();
        }
        if std::mem::replace(&mut self.is_held_safe, period.watchdog_fired) != self.is_held_safe {
            self.image.safe_switch.set(self.is_held_safe);
        }
    }
}

struct WireLink {
    /// With its GPIO devices moved to Modbus.
    machine: MachineFile,
    connector: Arc<WireConnector>,
    drivers: DriverSet,
    network: Network,
    runtime: Runtime,
}

impl WireLink {
    fn new(
        machine: &MachineFile,
        faults: &WireFaults,
        seed: u64,
    ) -> io::Result<(Self, Supervision)> {
        let runtime = Builder::new_current_thread().enable_time().start_paused(true).build()?;
        let _in_runtime = runtime.enter();
        let mut machine = machine.clone();
        let signals = Arc::new(Mutex::new(Signals::of(&machine.wiring)));
        let stations: Vec<_> = by_address(&mut machine.wiring)
            .into_iter()
            .map(|(channel, devices)| Station::new(channel, &devices, &signals))
            .collect();
        let (connector, actions) =
            WireConnector::new(stations.iter().map(|it| it.channel.address.clone()).collect());
        let connector = Arc::new(connector);
        let (drivers, supervision) = DriverSet::start(&machine, &connector)?;
        let network = Network::new(stations, signals, actions, faults, seed);
        drop(_in_runtime);
        Ok((Self { machine, connector, drivers, network, runtime }, supervision))
    }
}

/// A GPIO chip gets a stand-in: a Modbus device that answers at once and never fails, with all its
/// inputs in one block.
fn by_address(wiring: &mut Wiring) -> Vec<(Channel, Vec<Device>)> {
    let mut stations: Vec<(Channel, Vec<Device>)> = Vec::new();
    for device in &mut wiring.devices {
        let channel = Channel::to(device).or_else(|| {
            device.move_to_modbus(format!("the pins of {}", device.name));
            let mut channel = Channel::to(device)?;
            channel.medium = Medium::Pins;
            Some(channel)
        });
        let Some(channel) = channel else { continue };
        match stations.iter_mut().find(|(known, _)| known.address == channel.address) {
            Some((known, devices)) => {
                known.timeout = known.timeout.min(channel.timeout);
                devices.push(device.clone());
            }
            None => stations.push((channel, vec![device.clone()])),
        }
    }
    stations
}

impl Link for WireLink {
    fn pass(&mut self, mut period: Period<'_>) {
        let (drivers, network) = (&mut self.drivers, &mut self.network);
        let next_scan: Duration = period.end - period.started;
        self.runtime.block_on(async {
            drivers.take_outputs(&period);
            network.run(&mut period, drivers.scan.wait_for_scan(next_scan)).await
        });
    }

    fn read_inputs(&mut self, inputs: &mut InputTable) {
        self.drivers.image.read_inputs(inputs);
    }

    fn restart(&mut self) {
        let _in_runtime = self.runtime.enter();
        let restarted = DriverSet::start(&self.machine, &self.connector);
        (self.drivers, _) = restarted.expect("these drivers have started before");
    }

    fn next_fault(&mut self) -> Option<InjectedFault> {
        self.network.injected.pop_front()
    }
}
