//! A chart's controller and drivers, with one device at each of `A`, `B` and `LINE`.

use std::sync::Arc;
use std::time::Duration;

use takt_chart::Library;
use takt_config::{Files, MachineFile, Site};
use takt_core::runtime::{Event, Memory, Origin, PartRecord, Request};
use takt_core::{Command, RuntimeAlarm, Sample, State};
use takt_engine::{Controller, Image, Tick};
use takt_io::{
    Connecting, Connector, Drivers, Endpoint, Links, RunningDrivers, Stream, VirtualScan,
};

use crate::device::Device;

pub const A: &str = "driver: modbus-tcp, address: '127.0.0.1:1'";
pub const B: &str = "driver: modbus-tcp, address: '127.0.0.1:2'";
/// The same device as at `A`.
pub const LINE: &str = "driver: modbus-rtu, port: line, baud: 115200";
pub const IDLE: &str =
    "steps: { run: { number: 1, initial: true, next: { when: FALSE, to: run } } }\n";
const PERIOD: Duration = Duration::from_millis(10);
const MACHINE: &str = "{ version: 1, name: m, program: chart.yaml, io_map: map.yaml, scan: { period: 10 ms }, recipes: { r: {} } }";

pub fn load(chart: &str, map: &str) -> Result<MachineFile, String> {
    let folder = tempfile::tempdir().expect("a folder");
    let (chart, map) = (format!("version: 1\nname: test\n{chart}"), format!("version: 1\n{map}"));
    for (name, text) in
        [("chart.yaml", chart.as_str()), ("map.yaml", &map), ("machine.yaml", MACHINE)]
    {
        std::fs::write(folder.path().join(name), text).expect("a file");
    }
    let site = Site::load(Files::Disk, &[folder.path().join("machine.yaml")], &Library::default());
    site.map(|mut site| site.machines.remove(0)).map_err(|faults| faults.to_string())
}

struct Cabinet([Device; 2]);

impl Connector for Cabinet {
    fn connect<'a>(&'a self, endpoint: Endpoint<'a>) -> Connecting<'a> {
        let (near, far) = tokio::io::duplex(4096);
        let device = self.0[usize::from(endpoint == Endpoint::Tcp("127.0.0.1:2"))].clone();
        tokio::spawn(device.serve(far, matches!(endpoint, Endpoint::Serial(..))));
        Box::pin(async { Ok(Box::new(near) as Box<dyn Stream>) })
    }
}

pub struct Rig {
    pub a: Device,
    pub b: Device,
    pub parts: Vec<PartRecord>,
    pub controller: Controller,
    image: Image,
    scan: VirtualScan,
    tick: Tick,
    _drivers: RunningDrivers,
}

impl Rig {
    /// No request has been made yet.
    pub fn new(chart: &str, map: &str) -> Self {
        let machine = load(chart, map).unwrap_or_else(|faults| panic!("{faults}"));
        let (a, b, scan) = (Device::default(), Device::default(), VirtualScan::new("m"));
        let mut links = Links::through(Arc::new(Cabinet([a.clone(), b.clone()])));
        let (mut image, mut supervision) =
            (Image::new(machine.wiring.safe.clone()), machine.supervision());
        let drivers = Drivers::in_virtual_time(
            &machine.wiring,
            &mut links,
            &mut image,
            &mut supervision,
            &scan,
            PERIOD,
        );
        let _drivers = drivers.expect("drivers").start(&scan);
        let setup = machine.accept().expect("accepted");
        let controller = Controller::new(&setup, &Memory::default(), supervision);
        Self { a, b, parts: Vec::new(), controller, image, scan, tick: Tick::default(), _drivers }
    }

    pub async fn start(&mut self) {
        self.run(1500).await;
        for command in [Command::Reset, Command::Start] {
            self.command(command).await;
        }
        assert_eq!((self.state(), self.alarms()), (State::Execute, Vec::new()));
    }

    pub async fn command(&mut self, command: Command) {
        self.scan_with(Some(Request::Command(command))).await;
        self.run(50).await;
    }

    pub async fn run(&mut self, milliseconds: u32) {
        for _ in 0..milliseconds / 10 {
            self.scan_with(None).await;
        }
    }

    /// Lets the drivers run on, and then scans once.
    pub async fn skip(&mut self, time: Duration) {
        for _ in 0..time.as_secs() / 60 {
            self.tick.now += Duration::from_secs(60);
            self.scan.wait_for_scan(self.tick.now).await;
        }
        self.scan_with(None).await;
    }

    /// Lets the drivers run on with no scan.
    pub async fn stall(&mut self, milliseconds: u64) {
        self.tick.now += Duration::from_millis(milliseconds);
        self.scan.wait_for_scan(self.tick.now).await;
    }

    pub async fn scan_with(&mut self, request: Option<Request>) {
        self.tick.now += PERIOD;
        self.scan.wait_for_scan(self.tick.now).await;
        self.image.read_inputs(self.controller.inputs_mut());
        let was_aborted = self.state().is_aborted();
        self.controller.scan(self.tick, request.map(|request| (request, Origin::new("test"))));
        self.image.publish_outputs(self.controller.outputs());
        if !was_aborted && self.state().is_aborted() {
            self.image.safe_switch.tell_abort();
        }
        while let Some(event) = self.controller.next_event() {
            if let Event::Part(record) = event {
                self.tick.stored.add(record.verdict);
                self.parts.push(record);
            }
        }
    }

    pub fn state(&self) -> State {
        self.controller.context().state
    }

    /// The latched ones.
    pub fn alarms(&self) -> Vec<u16> {
        self.controller.context().alarms.latched().numbers().collect()
    }

    pub fn assert_shows(&self, state: State, alarms: &[RuntimeAlarm]) {
        assert_eq!(
            (self.state(), self.alarms()),
            (state, alarms.iter().map(|&alarm| alarm as u16).collect())
        );
    }

    pub fn input(&self, index: usize) -> Sample {
        self.controller.inputs().sample(index)
    }

    /// Each part's first measurement.
    pub fn readings(&self) -> Vec<f64> {
        self.parts
            .iter()
            .map(|part| part.measurements.get(0).map_or(f64::NAN, |taken| taken.value.number()))
            .collect()
    }
}
