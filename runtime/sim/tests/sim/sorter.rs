//! A two-station sorter that can be built with a flaw, to show that the fault soak finds it.

use std::sync::Arc;
use std::time::Duration;

use serde::{Deserialize, Serialize};
use takt_config::faults::FaultModel;
use takt_config::{Files, Site};
use takt_core::blocks::Edge;
use takt_core::equipment::{Chutes, Partner};
use takt_core::{
    Activity, Blueprint, Checks, CycleBudget, Plant, Program, Route, Scan, State, World,
};
use takt_sim::{Outcome, soak_with_faults};

takt_core::choice! { pub enum Flaw { None = 1, TrustsLastResult = 2, LosesRegister = 3, IgnoresChute = 4, } }
takt_core::inputs! { pub struct Inputs { result_id: u32, good: bool, ok_chute: bool, nok_chute: bool, } }
takt_core::outputs! { pub struct Outputs { index: bool, divert_ok: bool, } }
takt_core::values! { pub struct Built { flaw: Flaw, } }
takt_core::values! { pub struct Retained { suspect: bool = "false", } }
takt_core::values! { pub struct Conditions { no_result: bool = "false", bounces: bool = "false", } }
takt_core::alarms! { pub enum Alarm { Suspect = 1 => Stop, } }
takt_core::choice! { pub enum Station { Gauge = 1, Gate = 2, } }
takt_core::choice! { pub enum Reason { Bad = 1, } }
takt_core::choice! { pub enum Button { Quarantined = 1, } }

#[derive(Default, Serialize, Deserialize)]
struct Sorter {
    ticks: u32,
    id_before: Option<u32>,
    /// A shift register of its own, for the flawed build: a restart clears it.
    rejects: [bool; 2],
    to_ok: bool,
}

impl Program for Sorter {
    const NAME: &str = "sorter";
    type Inputs = Inputs;
    type Outputs = Outputs;
    type Machine = Built;
    type Recipe = ();
    type Retained = Retained;
    type Measurements = ();
    type Alarm = Alarm;
    type Step = ();
    type Station = Station;
    type Reason = Reason;
    type Button = Button;

    fn check(_: &Built, _: &(), _: &mut Checks) {}

    fn budget(_: &Built, _: &(), _: &mut CycleBudget<()>) {}

    /// Set the diverter, index, let the gauge work while the part falls, judge.
    fn sequence(&mut self, scan: &mut Scan<Self>) -> Activity {
        let flaw = scan.machine().flaw;
        if scan.state().is_aborted() || (self.ticks == 0 && scan.state() != State::Execute) {
            self.ticks = 0;
            return Activity::Done;
        }
        if self.ticks == 0 {
            let route = scan.route(Station::Gate);
            if route == Route::Wait {
                return Activity::Done;
            }
            self.to_ok =
                if flaw == Flaw::LosesRegister { !self.rejects[1] } else { route == Route::Ok };
        }
        self.ticks = (self.ticks + 1) % 100;
        (scan.outputs.divert_ok, scan.outputs.index) = (self.to_ok, (10..15).contains(&self.ticks));
        if self.ticks == 10 {
            scan.shift();
            scan.enter(Station::Gauge, None);
            (self.id_before, self.rejects) = (scan.inputs.result_id.get(), [true, self.rejects[0]]);
        } else if self.ticks == 90 {
            let is_fresh =
                scan.inputs.result_id.get() != self.id_before || flaw == Flaw::TrustsLastResult;
            self.rejects[0] = !(is_fresh && scan.inputs.good.is_on());
            if self.rejects[0] {
                scan.reject(Station::Gauge, Reason::Bad)
            } else {
                scan.accept(Station::Gauge)
            }
        }
        if self.ticks == 0 { Activity::Done } else { Activity::Busy }
    }

    fn supervise(&mut self, scan: &mut Scan<Self>) {
        let blind = scan.state().is_aborted()
            || scan.elapsed() > Duration::from_millis(10)
            || scan.inputs.good.get().is_none();
        if blind {
            scan.reject_all(Reason::Bad);
        }
        let missorted = match scan.machine().flaw {
            Flaw::IgnoresChute | Flaw::LosesRegister => false,
            _ => blind || (scan.inputs.ok_chute.is_on() && !self.to_ok),
        };
        scan.retained.suspect =
            missorted || (scan.retained.suspect && !scan.pressed(Button::Quarantined));
        scan.raise_if(Alarm::Suspect, scan.retained.suspect);
    }
}

/// Every third part is bad.
#[derive(Default)]
struct Line {
    index: Edge,
    made: u32,
    results: u32,
    parts: [Option<bool>; 2],
    gauge: Partner,
    chutes: Chutes<bool>,
}

impl Plant for Line {
    type Program = Sorter;
    type Conditions = Conditions;

    fn new(_: u64) -> Self {
        Self::default()
    }

    fn step(&mut self, elapsed: Duration, world: &mut World<Self>) {
        let (seconds, inputs) = (elapsed.as_secs_f64(), &mut world.inputs);
        self.chutes.diverter.travel(world.outputs.divert_ok, seconds / 0.05);
        if self.index.rose(world.outputs.index) {
            self.parts[1].and_then(|part| {
                self.chutes.release(part, std::mem::take(&mut world.conditions.bounces))
            });
            self.made += 1;
            self.parts = [Some(!self.made.is_multiple_of(3)), self.parts[0]];
            self.gauge.begin(0.2);
        }
        let mut good = inputs.good.is_on();
        if self.gauge.step(false, seconds) && !std::mem::take(&mut world.conditions.no_result) {
            (self.results, good) = (self.results + 1, self.parts[0] == Some(true));
        }
        inputs.good.set(good);
        inputs.result_id.set(self.results);
        match self.chutes.step(seconds, &mut inputs.ok_chute, &mut inputs.nok_chute) {
            Some((good, true)) => world.tally.sorted_ok(good, true),
            Some((good, false)) => world.tally.sorted_nok(good),
            None => {}
        }
    }
}

const MAP: &str = "version: 1
devices: { d: { driver: modbus-tcp, address: \"127.0.0.1:1502\" } }
inputs:
  result_id: { device: d, holding: 0 }
  good: { device: d, discrete: 0 }
  ok_chute: { device: d, discrete: 1 }
  nok_chute: { device: d, discrete: 2 }
outputs:
  index: { device: d, coil: 0, safe: false }
  divert_ok: { device: d, coil: 1, safe: false }
";

fn soak(flaw: &str, faults: &str) -> Outcome {
    let folder = tempfile::tempdir().expect("a folder");
    let machine = format!(
        "version: 1\nname: s\nprogram: sorter\nio_map: map.yaml\nscan: {{ period: 10 ms }}\nmachine: {{ flaw: {flaw} }}\nrecipes: {{ r: {{}} }}\n"
    );
    let faults = format!(
        "version: 1\nevery: 5 s\nfaults: {{ {faults} }}\ntrusted: [good, ok_chute, nok_chute]\nsuspect: suspect\noperator: [{{ alarm: suspect, press: quarantined }}]\n"
    );
    for (name, text) in
        [("machine.yaml", machine.as_str()), ("faults.yaml", &faults), ("map.yaml", MAP)]
    {
        std::fs::write(folder.path().join(name), text).expect("a file");
    }
    let program = Arc::new(Blueprint::with_plant::<Line>().expect("declarations"));
    let machine = Site::load(Files::Disk, &[folder.path().join("machine.yaml")], &[program])
        .expect("a site")
        .machines
        .remove(0);
    soak_with_faults(&machine, &FaultModel::load(&machine).expect("faults"), 1000, 7)
        .expect("a plant")
}

#[test]
fn each_flaw_escapes_in_silence_under_the_faults_that_a_sound_program_stands() {
    let cases = [
        ("trusts-last-result", "no-result: { inject: { no_result: true } }", "FAULT no-result"),
        ("loses-register", "", "FAULT the controller is killed"),
        ("ignores-chute", "bounce: { inject: { bounces: true } }", "FAULT bounce"),
    ];
    for (flaw, faults, cause) in cases {
        let (sound, flawed) = (soak("none", faults), soak(flaw, faults));
        assert!(
            sound.failures.is_empty() && sound.tally.escapes == 0,
            "{}",
            sound.failures.concat()
        );
        assert!(flaw != "ignores-chute" || !sound.score.caught.is_empty());
        let failure = flawed.failures.concat();
        assert!(
            flawed.tally.escapes > 0 && failure.starts_with("a silent escape, with --seed 7"),
            "{flaw}: {failure}"
        );
        assert!(failure.contains(cause) && failure.contains("ESCAPE"), "{flaw}: {failure}");
    }
}
