//! Any chart in Execute, with its inputs set and its values read by name, as a watch table has them.

use std::sync::Arc;
use std::time::Duration;

use takt_chart::Library;
use takt_config::reader::Document;
use takt_config::{Files, ProgramSource};
use takt_core::runtime::{
    Event, Memory, Origin, Request, Simulation, Supervision, Table, WatchedVariable,
};
use takt_core::{Blueprint, Command, Draft, OwnedValue, Setup, State};
use takt_engine::{Controller, Tick};

/// With `st` as the file `valves.st`. The chart's `version` and `name` may be left out.
pub fn blueprint(chart: &str, st: &str) -> Result<Blueprint, String> {
    let folder = tempfile::tempdir().expect("a folder");
    let head = if chart.starts_with("version") { "" } else { "version: 1\nname: test\n" };
    let path = folder.path().join("chart.yaml");
    std::fs::write(&path, format!("{head}{chart}")).expect("a file");
    std::fs::write(folder.path().join("valves.st"), st).expect("a file");
    let document = Document::open(Files::Disk, &path, None);
    document.and_then(|it| Library::default().chart(it)).map_err(|faults| faults.to_string())
}

pub struct Watched {
    pub controller: Controller,
    pub setup: Arc<Setup>,
    pub events: Vec<Event>,
    /// `None` is an input that is not good.
    inputs: Vec<Option<OwnedValue>>,
    plant: Option<Box<dyn Simulation>>,
    tick: Tick,
}

impl Watched {
    pub fn new(chart: &str) -> Self {
        Self::with_library(chart, "")
    }

    pub fn with_library(chart: &str, st: &str) -> Self {
        Self::start(blueprint(chart, st).unwrap_or_else(|it| panic!("{it}")), &Memory::default())
    }

    /// It is brought to Execute in no time, with every input at zero.
    pub fn start(blueprint: Blueprint, memory: &Memory) -> Self {
        let setup =
            Draft::of_defaults(blueprint.into(), "r").accept().unwrap_or_else(|it| panic!("{it}"));
        let blueprint = setup.blueprint();
        let supervision =
            Supervision::new(vec![None; blueprint.inputs.len()], Table::of(&blueprint.outputs));
        let zeros = Table::of(&blueprint.inputs);
        let mut watched = Self {
            controller: Controller::new(&setup, memory, supervision),
            inputs: (0..zeros.len()).map(|row| Some(zeros.owned(row))).collect(),
            plant: setup.start_simulation(&Table::of_defaults(&blueprint.conditions), 1),
            events: Vec::new(),
            tick: Tick::default(),
            setup,
        };
        watched.restart();
        watched
    }

    pub fn restart(&mut self) -> &mut Self {
        self.command(Command::Reset).command(Command::Start);
        assert_eq!(self.state(), State::Execute);
        self
    }

    pub fn command(&mut self, command: Command) -> &mut Self {
        [None, Some(Request::Command(command)), None, None]
            .into_iter()
            .for_each(|it| self.run(Duration::ZERO, it));
        self
    }

    fn run(&mut self, elapsed: Duration, request: Option<Request>) {
        self.tick.now += elapsed;
        let (now, outputs) = (self.tick.now, self.controller.outputs().clone());
        let image = self.controller.inputs_mut();
        for (row, value) in self.inputs.iter().enumerate() {
            image.take(row, value.unwrap_or(f64::NAN.into()).get(), now);
        }
        self.plant.iter_mut().for_each(|plant| plant.step(now, elapsed, &outputs, image));
        let outcome = self.controller.scan(self.tick, request.map(|it| (it, Origin::new("test"))));
        outcome.transpose().expect("not refused");
        while let Some(event) = self.controller.next_event() {
            if let Event::Part(record) = &event {
                self.tick.stored.add(record.verdict);
            }
            self.events.push(event);
        }
    }

    /// One scan, a second after the last.
    pub fn scan(&mut self) -> &mut Self {
        self.run(Duration::from_secs(1), None);
        self
    }

    /// Whether a test, and no plant, gives it its value.
    pub fn is_input(&self, name: &str) -> bool {
        self.plant.is_none() && self.setup.blueprint().inputs.iter().any(|input| input.name == name)
    }

    /// `?` is not good.
    pub fn set(&mut self, name: &str, text: &str) -> &mut Self {
        let inputs = &self.setup.blueprint().inputs;
        let row = inputs.iter().position(|input| input.name == name).expect(name);
        // A device can give a count that is longer than a file can.
        let long = |_| text.parse().map(OwnedValue::Integer);
        self.inputs[row] =
            (text != "?").then(|| inputs[row].parse_value(text).or_else(long).expect(text));
        self
    }

    /// A bool is 0 or 1, a real has four digits, and an unknown is `?`.
    pub fn get(&self, name: &str) -> String {
        let variable = WatchedVariable::find(&self.setup.blueprint().variables, name).expect(name);
        let shown = variable.show(self.controller.variables()).unwrap_or("?".into());
        let (number, unit) = shown.split_once(' ').unwrap_or((&shown, ""));
        match (number, number.parse::<f64>()) {
            ("TRUE" | "FALSE", _) => u8::from(number == "TRUE").to_string(),
            (_, Ok(real)) if number.contains('.') => {
                format!("{} {unit}", takt_core::units::round_to_digits(real, 4)).trim_end().into()
            }
            _ => shown,
        }
    }

    /// Several, with a space between them.
    pub fn all(&self, names: &str) -> String {
        names.split(' ').map(|name| self.get(name)).collect::<Vec<_>>().join(" ")
    }

    pub fn state(&self) -> State {
        self.controller.context().state
    }

    pub fn alarms(&self) -> Vec<&str> {
        let (latched, alarms) =
            (self.controller.context().alarms.latched(), &self.setup.blueprint().alarms);
        alarms
            .iter()
            .filter(|it| latched.contains(it.label.number))
            .map(|it| it.label.name.as_str())
            .collect()
    }
}
