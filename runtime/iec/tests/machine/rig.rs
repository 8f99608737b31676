//! A program under a controller, with inputs that a test sets by name.

use std::time::Duration;

use takt_config::{Files, MachineFile, Site};
use takt_core::runtime::{Event, Memory, Origin, Refusal, Request, WatchedVariable};
use takt_core::{Command, Field, Formula, Label, State, Verdict};
use takt_engine::recorder::{Recorder, Tap};
use takt_engine::{Controller, Tick};
use takt_iec::machine::WithIec;

pub const SEAL_IN: &str = "PROGRAM main
VAR start AT %IX0.0 : BOOL; stop AT %IX0.1 : BOOL; motor AT %QX0.0 : BOOL; END_VAR
motor := (start OR motor) AND NOT stop;
END_PROGRAM";

/// `keys` are further lines of the machine file.
pub fn load(program: &str, keys: &str) -> Result<MachineFile, String> {
    let folder = tempfile::tempdir().expect("a folder");
    let machine = format!("version: 1\nname: m\nprogram: main.st\n{keys}");
    for (name, text) in [("main.st", program), ("machine.yaml", &machine)] {
        std::fs::write(folder.path().join(name), text).expect("a file");
    }
    let force = |given: &[f64]| {
        if given[1] > 0.0 { Ok(given[0] * given[1]) } else { Err("no area".into()) }
    };
    let formulas = vec![Formula::new(
        "piston.force",
        "",
        vec![("pressure", "Pa"), ("area", "m²")],
        "N",
        force,
    )];
    let site = Site::load(
        Files::Disk,
        &[folder.path().join("machine.yaml")],
        &WithIec { others: [], formulas },
    );
    site.map(|mut site| site.machines.remove(0)).map_err(|faults| faults.to_string())
}

#[track_caller]
pub fn loaded(program: &str, keys: &str) -> MachineFile {
    load(program, keys).unwrap_or_else(|faults| panic!("{faults}"))
}

#[track_caller]
pub fn assert_refused(program: &str, keys: &str, cause: &str) {
    let found = load(program, keys).err().unwrap_or_default();
    assert!(found.contains(cause), "{program}\n{found}");
}

#[track_caller]
pub fn warnings(program: &str) -> Vec<String> {
    loaded(program, "").blueprint.warnings.iter().map(|it| it.message.clone()).collect()
}

pub fn names(fields: &[Field]) -> Vec<&str> {
    fields.iter().map(|field| field.name.as_str()).collect()
}

pub struct Rig {
    pub machine: MachineFile,
    pub controller: Controller,
    pub recorder: Recorder,
    pub events: Vec<Event>,
    tap: Tap,
    /// NaN is an invalid reading, and `None` one that does not come.
    inputs: Vec<Option<f64>>,
    tick: Tick,
}

impl Rig {
    pub fn stopped(machine: MachineFile, memory: &Memory) -> Self {
        let setup = machine.accept().unwrap_or_else(|faults| panic!("{faults}"));
        let controller = Controller::new(&setup, memory, machine.supervision());
        let (recorder, tap) = Recorder::new("m", &controller, Duration::from_secs(60));
        let inputs = vec![Some(0.0); machine.blueprint.inputs.len()];
        let mut rig = Self {
            machine,
            controller,
            recorder,
            tap,
            inputs,
            events: Vec::new(),
            tick: Tick::default(),
        };
        rig.scans(1);
        rig
    }

    #[track_caller]
    pub fn running(program: &str, keys: &str) -> Self {
        let mut rig = Self::stopped(loaded(program, keys), &Memory::default());
        rig.start();
        rig
    }

    /// From Stopped, Held or Aborted to the first scan of Execute.
    #[track_caller]
    pub fn start(&mut self) -> &mut Self {
        for command in
            [Command::Clear, Command::Reset, Command::Start, Command::Unhold, Command::Unsuspend]
        {
            if self.state().on(command).is_some() {
                self.command(command);
            }
        }
        assert_eq!(self.state(), State::Execute);
        self.scans(1)
    }

    pub fn request(&mut self, request: Request) -> Result<(), Refusal> {
        self.scan(Some(request)).expect("an outcome")
    }

    #[track_caller]
    pub fn command(&mut self, command: Command) -> &mut Self {
        assert_eq!(self.request(Request::Command(command)), Ok(()), "{command}");
        self
    }

    fn scan(&mut self, request: Option<Request>) -> Option<Result<(), Refusal>> {
        self.tick.now += self.machine.scan.period;
        for (index, value) in self.inputs.iter().enumerate() {
            value.iter().for_each(|&value| {
                self.controller.inputs_mut().take(index, value.into(), self.tick.now)
            });
        }
        self.tap.before_scan(&self.controller, &self.tick, request.as_ref());
        let outcome =
            self.controller.scan(self.tick, request.map(|request| (request, Origin::new("test"))));
        self.tap.after_scan(&self.controller);
        self.recorder.collect();
        while let Some(event) = self.controller.next_event() {
            if let Event::Part(record) = &event {
                self.tick.stored.add(record.verdict);
            }
            self.events.push(event);
        }
        outcome
    }

    pub fn scans(&mut self, count: usize) -> &mut Self {
        (0..count).for_each(|_| _ = self.scan(None));
        self
    }

    /// Sets an input, in SI units, and scans once.
    pub fn set(&mut self, input: &str, value: impl Into<Option<f64>>) -> &mut Self {
        let index = names(&self.machine.blueprint.inputs).iter().position(|&name| name == input);
        self.inputs[index.expect("an input")] = value.into();
        self.scans(1)
    }

    pub fn pulse(&mut self, input: &str) -> &mut Self {
        self.set(input, 1.0).set(input, 0.0)
    }

    pub fn state(&self) -> State {
        self.controller.context().state
    }

    pub fn outputs(&self) -> Vec<f64> {
        self.controller.outputs().numbers()
    }

    pub fn watch(&self, path: &str) -> String {
        let variable =
            WatchedVariable::find(&self.machine.blueprint.variables, path).expect("a variable");
        variable.show(self.controller.variables()).expect("a value")
    }

    pub fn alarms(&self) -> Vec<&str> {
        let latched = self.controller.context().alarms.latched().numbers();
        latched
            .filter_map(|number| self.machine.blueprint.alarm(number))
            .map(|alarm| alarm.label.name.as_str())
            .collect()
    }

    pub fn steps(&self) -> Vec<&str> {
        let active = self.controller.context().steps.active();
        active
            .filter_map(|step| Label::numbered(&self.machine.blueprint.steps, step))
            .map(|it| it.name.as_str())
            .collect()
    }

    /// `OK`, or the reason.
    pub fn verdicts(&self) -> Vec<&str> {
        let reason =
            |verdict: Verdict| Label::numbered(&self.machine.blueprint.reasons, verdict.reason()?);
        let records = self.events.iter().filter_map(|event| match event {
            Event::Part(record) => Some(reason(record.verdict).map_or("OK", |label| &label.name)),
            _ => None,
        });
        records.collect()
    }
}
