//! A plant served as the devices of its I/O map.
//!
//! The plant catches up with the clock at each request. Like a real module with no watchdog, a
//! device keeps its outputs when the controller goes away.

use std::collections::{BTreeMap, HashMap};
use std::io;
use std::net::SocketAddr;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use takt_config::ModbusSettings;
use takt_config::io_map::{Device, Point, Table, Transport, Wiring};
use takt_core::runtime::{Origin, Simulation};
use takt_core::{Sample, Setup, Tally};
use takt_engine::Clock;
use tokio::net::TcpListener;
use tokio::task::JoinSet;

use crate::server::{self, Exception, Registers, Span};

const LONGEST_STEP: Duration = Duration::from_millis(10);
/// A twin on free ports shares its host with the drivers: a late reply means load, not a fault.
const LEAST_TIMEOUT: Duration = Duration::from_secs(5);

struct Model {
    plant: Box<dyn Simulation>,
    clock: Clock,
    time: Duration,
    inputs: Vec<Sample>,
    outputs: Vec<f64>,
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
        self.plant.step(self.time, elapsed, &self.outputs, &mut self.inputs);
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The words of all units behind one address.
#[derive(Default)]
struct Memory(HashMap<(u8, Table, u16), u16>);

impl Memory {
    /// A value that does not fit leaves the words as they were.
    fn put(&mut self, unit: u8, point: &Point, value: f64) {
        let words = point.encoding.encode(value).unwrap_or_default();
        for (index, address) in point.addresses().enumerate() {
            let word = self.0.entry((unit, point.table, address)).or_default();
            *word = words.get(index).map_or(*word, |own| *word & !point.encoding.mask() | own);
        }
    }

    fn get(
        &self,
        unit: u8,
        table: Table,
        addresses: std::ops::RangeInclusive<u16>,
    ) -> Result<Vec<u16>, Exception> {
        addresses
            .map(|address| self.0.get(&(unit, table, address)).copied().ok_or(Exception::Address))
            .collect()
    }
}

struct Endpoint {
    model: Arc<Mutex<Model>>,
    devices: Vec<Device>,
    memory: Mutex<Memory>,
}

impl Endpoint {
    fn caught_up(
        &self,
        unit: u8,
    ) -> Result<(MutexGuard<'_, Model>, MutexGuard<'_, Memory>), Exception> {
        self.has_unit(unit).then_some(()).ok_or(Exception::NoUnit)?;
        let (mut model, mut memory) = (lock(&self.model), lock(&self.memory));
        model.catch_up();
        for device in &self.devices {
            for (point, signal) in device.inputs.iter().filter_map(|it| Some((it, it.signal?))) {
                memory.put(device.unit, point, model.inputs[signal].value);
            }
        }
        Ok((model, memory))
    }
}

impl Registers for Endpoint {
    fn has_unit(&self, unit: u8) -> bool {
        self.devices.iter().any(|device| device.unit == unit)
    }

    fn read(&self, span: Span) -> Result<Vec<u16>, Exception> {
        self.caught_up(span.unit)?.1.get(span.unit, span.table, span.addresses())
    }

    async fn write(&self, span: Span, words: &[u16], _: Origin) -> Result<(), Exception> {
        let (mut model, mut memory) = self.caught_up(span.unit)?;
        memory.get(span.unit, span.table, span.addresses())?;
        memory.0.extend(
            span.addresses()
                .zip(words)
                .map(|(address, &word)| ((span.unit, span.table, address), word)),
        );
        for device in &self.devices {
            for (point, signal) in device.outputs.iter().filter_map(|it| Some((it, it.signal?))) {
                model.outputs[signal] = point.encoding.decode(&memory.get(
                    device.unit,
                    point.table,
                    point.addresses(),
                )?);
            }
        }
        Ok(())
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
        let inputs = vec![Sample::default(); wiring.lost_after.len()];
        let mut model =
            Model { plant, time: clock.now(), clock, inputs, outputs: wiring.safe.clone() };
        model.step(Duration::ZERO);
        let model = Arc::new(Mutex::new(model));
        let mut by_address: BTreeMap<String, Vec<&mut Device>> = BTreeMap::new();
        for device in &mut wiring.devices {
            by_address.entry(device.address.clone()).or_default().push(device);
        }
        let mut servers = JoinSet::new();
        for (address, mut devices) in by_address {
            let listener = listen(if free_ports { "127.0.0.1:0" } else { &address }).await;
            let listener = listener
                .map_err(|cause| io::Error::other(format!("cannot serve {address}: {cause}")))?;
            let mut memory = Memory::default();
            for device in &mut devices {
                device.address = listener.local_addr()?.to_string();
                if free_ports {
                    if let Transport::Serial(_) = device.transport {
                        (device.transport, device.echo, device.gap) =
                            (Transport::RtuOverTcp, false, Duration::ZERO);
                    }
                    device.timeout = device.timeout.max(LEAST_TIMEOUT);
                }
                let gaps = crate::blocks::reads(device, &device.inputs)
                    .into_iter()
                    .flat_map(|it| (0..it.count).map(move |at| (it.table, it.start + at)));
                gaps.for_each(|(table, address)| {
                    _ = memory.0.entry((device.unit, table, address)).or_default()
                });
                device
                    .inputs
                    .iter()
                    .chain(&device.outputs)
                    .for_each(|it| memory.put(device.unit, it, it.safe));
            }
            let is_rtu = devices.iter().any(|device| device.transport != Transport::Tcp);
            let devices = devices.into_iter().map(|device| device.clone()).collect();
            let endpoint = Endpoint { model: model.clone(), devices, memory: Mutex::new(memory) };
            if is_rtu {
                servers.spawn(serve_rtu(listener, Arc::new(endpoint)));
            } else {
                servers.spawn(server::serve(
                    listener,
                    Arc::new(endpoint),
                    ModbusSettings::default(),
                ));
            }
        }
        Ok(Self { model, _servers: servers })
    }

    /// Changes the parts that arrive to those of `setup`.
    pub fn change_over(&self, setup: &Setup) {
        let mut model = lock(&self.model);
        model.catch_up();
        model.plant.change_over(setup);
    }

    /// What really happened so far.
    pub fn tally(&self) -> Tally {
        lock(&self.model).plant.tally()
    }
}

async fn serve_rtu(listener: TcpListener, endpoint: Arc<Endpoint>) {
    let mut clients = JoinSet::new();
    while let Ok((stream, _)) = listener.accept().await {
        while clients.try_join_next().is_some() {}
        clients.spawn(server::converse_rtu(
            stream,
            endpoint.clone(),
            Origin::new("twin"),
            Duration::ZERO,
        ));
    }
}

async fn listen(address: &str) -> io::Result<TcpListener> {
    match address.replace("localhost:", "127.0.0.1:").parse::<SocketAddr>() {
        Ok(address) if address.ip().is_loopback() => TcpListener::bind(address).await,
        _ => Err(io::Error::other("a twin listens only on loopback addresses")),
    }
}
