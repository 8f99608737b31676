//! A chart with the inputs `a`, `b` and `level` and the outputs `x`, `y` and `flow`.

use std::time::Duration;

use takt_chart::Library;
use takt_config::{Files, MachineFile, Site};
use takt_core::runtime::{Event, Memory, Origin, Request};
use takt_core::{Command, Label, State, Verdict};
use takt_engine::{Controller, Tick};

const SIGNALS: &str = "version: 1\nname: test
inputs: { a: { number: 1 }, b: { number: 2, slow: true }, level: { number: 3, unit: m } }
outputs: { x: { number: 1, jog: true }, y: { number: 2, optional: true }, flow: { number: 3, type: real } }\n";
pub const MAP: &str = "version: 1
devices: { d: { driver: modbus-tcp, address: '127.0.0.1:1502' } }
inputs: { a: { device: d, discrete: 0 }, b: { device: d, discrete: 1 }, level: { device: d, holding: 1, unit: m } }
outputs: { x: { device: d, coil: 0, safe: false }, y: { device: d, coil: 1, safe: false }, flow: { device: d, holding: 0, safe: 0 } }";
const MACHINE: &str = "{ version: 1, name: m, program: chart.yaml, io_map: map.yaml, scan: { period: 10 ms }, takt: 10 s, recipes: { r: {} } }";

pub fn load(chart: &str) -> Result<MachineFile, String> {
    load_on(chart, MAP)
}

pub fn load_on(chart: &str, map: &str) -> Result<MachineFile, String> {
    let folder = tempfile::tempdir().expect("a folder");
    for (name, text) in [
        ("chart.yaml", format!("{SIGNALS}{chart}").as_str()),
        ("map.yaml", map),
        ("machine.yaml", MACHINE),
    ] {
        std::fs::write(folder.path().join(name), text).expect("a file");
    }
    let site = Site::load(Files::Disk, &[folder.path().join("machine.yaml")], &Library::default());
    site.map(|mut it| it.machines.remove(0)).map_err(|faults| faults.to_string())
}

pub struct Rig {
    pub controller: Controller,
    /// NaN is an input that is not good.
    pub inputs: [f64; 3],
    pub verdicts: Vec<Verdict>,
    pub retained: Vec<f64>,
    /// Those that have reached the disk.
    pub events: Vec<Event>,
    pub is_disk_stalled: bool,
    outputs: Vec<f64>,
    tick: Tick,
}

impl Rig {
    pub fn stopped(chart: &str, memory: &Memory) -> Self {
        let machine = load(chart).unwrap_or_else(|faults| panic!("{faults}"));
        let controller =
            Controller::new(&machine.accept().expect("accepted"), memory, machine.supervision());
        let mut rig = Self {
            controller,
            inputs: [0.0; 3],
            verdicts: Vec::new(),
            retained: Vec::new(),
            events: Vec::new(),
            is_disk_stalled: false,
            outputs: Vec::new(),
            tick: Tick::default(),
        };
        rig.scans(1);
        rig
    }

    pub fn running(chart: &str) -> Self {
        let mut rig = Self::stopped(chart, &Memory::default());
        rig.command(Command::Reset).scans(5).command(Command::Start);
        assert_eq!(rig.state(), State::Execute);
        rig
    }

    fn scan(&mut self, request: Option<Request>) {
        self.tick.now += Duration::from_millis(10);
        for (index, value) in self.inputs.into_iter().enumerate() {
            self.controller.inputs_mut().take(index, value.into(), self.tick.now);
        }
        let outcome = self.controller.scan(self.tick, request.map(|it| (it, Origin::new("test"))));
        outcome.transpose().expect("not refused");
        self.outputs = self.controller.outputs().numbers();
        while !self.is_disk_stalled
            && let Some(event) = self.controller.next_event()
        {
            self.events.push(event.clone());
            match event {
                Event::Part(record) => {
                    self.tick.stored.add(record.verdict);
                    self.verdicts.push(record.verdict);
                }
                Event::Retained { value, .. } => self.retained.push(value.number()),
                _ => {}
            }
        }
    }

    pub fn request(&mut self, request: Request) -> &mut Self {
        self.scan(Some(request));
        self
    }

    pub fn command(&mut self, command: Command) -> &mut Self {
        self.request(Request::Command(command))
    }

    pub fn scans(&mut self, count: usize) -> &mut Self {
        (0..count).for_each(|_| self.scan(None));
        self
    }

    /// Scans once a second.
    pub fn seconds(&mut self, count: u64) -> &mut Self {
        for _ in 0..count {
            self.tick.now += Duration::from_millis(990);
            self.scan(None);
        }
        self
    }

    /// Sets the inputs, and scans once.
    pub fn with(&mut self, inputs: [f64; 3]) -> &mut Self {
        self.inputs = inputs;
        self.scans(1)
    }

    pub fn state(&self) -> State {
        self.controller.context().state
    }

    pub fn outputs(&self) -> &[f64] {
        &self.outputs
    }

    pub fn steps(&self) -> String {
        let context = self.controller.context();
        let labels = context
            .steps
            .active()
            .filter_map(|it| Label::numbered(&context.setup.blueprint().steps, it));
        labels.map(|it| it.name.as_str()).collect::<Vec<_>>().join(" ")
    }
}
