//! A plant served as the devices of its I/O map.
//!
//! The plant catches up with the clock at each request. Like a real module with no watchdog, a
//! device keeps its outputs when the controller goes away.

pub(crate) mod framing;
pub(crate) mod registers;
pub(crate) mod signals;
mod sockets;
pub(crate) mod tool;

use std::collections::BTreeMap;
use std::io;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use takt_config::io_map::{Device, Driver, Transport, Wiring};
use takt_core::runtime::{Finding, Simulation, Table};
use takt_core::{Setup, Tally, Value};
use takt_engine::Clock;
use tokio::task::JoinSet;

use signals::{SignalSource, Signals, lock};
use sockets::Port;

const LONGEST_STEP: Duration = Duration::from_millis(10);
/// A twin on free ports shares its host with the drivers: a late reply means load, not a fault.
const LEAST_TIMEOUT: Duration = Duration::from_secs(5);

struct Model {
    plant: Box<dyn Simulation>,
    clock: Clock,
    time: Duration,
    signals: Signals,
}

impl Model {
    fn catch_up(&mut self) {
        let now = self.clock.now();
        while self.time < now {
            self.step((now - self.time).min(LONGEST_STEP));
        }
    }

    fn step(&mut self, elapsed: Duration) {
        self.time += elapsed;
        self.plant.step(self.time, elapsed, &self.signals.outputs, &mut self.signals.inputs);
    }
}

impl SignalSource for Mutex<Model> {
    fn with_signals<T>(&self, access: impl FnOnce(&mut Signals) -> T) -> T {
        let mut model = lock(self);
        model.catch_up();
        access(&mut model.signals)
    }
}

/// A running twin. Dropping it closes its ports.
pub struct Twin {
    model: Arc<Mutex<Model>>,
    _servers: JoinSet<()>,
}

impl Twin {
    /// Serves `plant` at the map's addresses, which must be loopback, or with `free_ports` on any
    /// free loopback ports. Either way `wiring` then says where.
    pub async fn serve(
        plant: Box<dyn Simulation>,
        wiring: &mut Wiring,
        clock: Clock,
        free_ports: bool,
    ) -> io::Result<Self> {
        let mut model = Model { plant, time: clock.now(), clock, signals: Signals::of(wiring) };
        model.step(Duration::ZERO);
        let model = Arc::new(Mutex::new(model));
        let mut by_address: BTreeMap<String, Vec<&mut Device>> = BTreeMap::new();
        for device in wiring.devices.iter_mut().filter(|device| device.driver.is_physical()) {
            by_address.entry(socket_of(device, free_ports)?).or_default().push(device);
        }
        let mut servers = JoinSet::new();
        for (address, mut devices) in by_address {
            let port = Port::open(if free_ports { "127.0.0.1:0" } else { &address }, devices[0]);
            let port = port
                .await
                .map_err(|cause| io::Error::other(format!("cannot serve {address}: {cause}")))?;
            if free_ports {
                let bound = port.address()?.to_string();
                devices.iter_mut().for_each(|device| rewire(device, bound.clone()));
            }
            let devices = devices.into_iter().map(|device| device.clone()).collect();
            servers.spawn(port.serve(model.clone(), devices));
        }
        Ok(Self { model, _servers: servers })
    }

    /// Changes the parts that arrive to those of `setup`.
    pub fn change_over(&self, setup: &Setup) {
        let mut model = lock(&self.model);
        model.catch_up();
        model.plant.change_over(setup);
    }

    /// Sets the plant's condition with this index to a value that its field admits.
    pub fn inject(&self, condition: usize, value: Value<'_>) {
        let mut model = lock(&self.model);
        model.catch_up();
        model.plant.inject(condition, value);
    }

    /// The plant's conditions.
    pub fn conditions(&self) -> Table {
        lock(&self.model).plant.conditions()
    }

    /// What really happened so far.
    pub fn tally(&self) -> Tally {
        lock(&self.model).plant.tally()
    }

    /// Takes the oldest part or damage that the plant has not told yet.
    pub fn next_finding(&self) -> Option<Finding> {
        let mut model = lock(&self.model);
        model.catch_up();
        model.plant.truth()?.next_finding()
    }
}

/// The address that a device is served on. Under `--sim` one with no socket of its own gets one.
fn socket_of(device: &mut Device, free_ports: bool) -> io::Result<String> {
    match &mut device.driver {
        Driver::OpenProtocol(tool) => Ok(tool.address.clone()),
        Driver::Modbus(modbus)
            if free_ports || !matches!(modbus.transport, Transport::Serial(_)) =>
        {
            Ok(modbus.address.clone())
        }
        _ if free_ports => {
            device.move_to_modbus(device.name.clone());
            Ok(device.name.clone())
        }
        _ => Err(io::Error::other(format!(
            "a twin cannot stand in for {} on its own: use `takt run --sim`",
            device.whereabouts()
        ))),
    }
}

/// Points a device at its twin on a free port, and drops the waits that only real devices need.
fn rewire(device: &mut Device, address: String) {
    device.poll = Duration::ZERO;
    device.inputs.iter_mut().for_each(|it| it.poll = Duration::ZERO);
    match &mut device.driver {
        Driver::Modbus(modbus) => {
            if let Transport::Serial(_) = modbus.transport {
                modbus.transport = Transport::RtuOverTcp;
            }
            modbus.repeats_early = false;
            (modbus.echo, modbus.gap, modbus.settle) = (false, Duration::ZERO, Duration::ZERO);
            (modbus.address, modbus.timeout) = (address, modbus.timeout.max(LEAST_TIMEOUT));
        }
        Driver::OpenProtocol(tool) => {
            // A round trip in each poll keeps a sped-up scan from running ahead of the tool's news.
            (tool.address, tool.timeout, tool.keep_alive) =
                (address, tool.timeout.max(LEAST_TIMEOUT), Duration::ZERO);
        }
        _ => {}
    }
}
