//! A pump whose program runs it whenever the machine executes, and its plant.

use std::sync::Arc;
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};
use takt_config::io_map::Wiring;
use takt_config::{Files, Site};
use takt_core::runtime::{InputTable, Simulation, Table};
use takt_core::uom::si::f64::{AngularVelocity, Pressure};
use takt_core::{
    Activity, Blueprint, Checks, CycleBudget, Draft, Program, Scalar, Scan, Setup, State, Tally,
    Value,
};
use takt_engine::Clock;
use takt_sim::Twin;

takt_core::inputs! { pub struct Inputs { running: bool, head: Pressure, dry: bool [optional], } }
takt_core::outputs! { pub struct Outputs { run: bool, speed: AngularVelocity, } }
takt_core::alarms! { pub enum Alarm { Dry = 1 => Stop, } }

/// 600 rpm.
const SPEED: f64 = 10.0 * std::f64::consts::TAU;

pub const MAP: &str = "version: 1
devices:
  rack: { driver: modbus-tcp, address: \"127.0.0.1:1502\", lost_after: 30 s }
inputs:
  running: { device: rack, discrete: 0 }
  head: { device: rack, input_register: 0, scale: 0.001, unit: bar }
outputs:
  run: { device: rack, coil: 0, safe: false }
  speed: { device: rack, holding: 0, type: i16, unit: 1/min, safe: 60 }
  spare: { device: rack, holding: 1, bit: 3, safe: true }
";

const MACHINE: &str = "version: 1
name: pump
program: pump
io_map: map.yaml
scan: { period: 10 ms }
recipes: { only: {} }
";

#[derive(Default, Serialize, Deserialize)]
struct Pump;

impl Program for Pump {
    const NAME: &str = "pump";
    type Inputs = Inputs;
    type Outputs = Outputs;
    type Machine = ();
    type Recipe = ();
    type Retained = ();
    type Measurements = ();
    type Alarm = Alarm;
    type Step = ();
    type Station = ();
    type Reason = ();
    type Button = ();

    fn check(_: &(), _: &(), _: &mut Checks) {}

    fn budget(_: &(), _: &(), _: &mut CycleBudget<()>) {}

    fn sequence(&mut self, scan: &mut Scan<Self>) -> Activity {
        scan.outputs.run = scan.state() == State::Execute;
        scan.outputs.speed = Scalar::from_si(if scan.outputs.run { SPEED } else { 0.0 });
        Activity::Done
    }

    fn supervise(&mut self, scan: &mut Scan<Self>) {
        scan.raise_if(Alarm::Dry, scan.inputs.dry.is_on());
    }
}

/// Gives 1 bar for each 300 rpm, and counts it as damage to be run slower than 600 rpm.
#[derive(Default)]
struct Plant(Tally);

impl Simulation for Plant {
    fn step(&mut self, now: Duration, elapsed: Duration, outputs: &Table, inputs: &mut InputTable) {
        assert!(elapsed <= Duration::from_millis(10));
        if outputs.number(0) == 1.0 && outputs.number(1) < 0.99 * SPEED {
            self.0.damaged("run too slowly");
        }
        inputs.take(0, Value::Real(outputs.number(0)), now);
        inputs.take(1, Value::Real(2e5 * outputs.number(1) / SPEED), now);
    }

    fn change_over(&mut self, _: &Setup) {}

    fn inject(&mut self, _: usize, _: Value<'_>) {}

    fn conditions(&self) -> Table {
        Table::default()
    }

    fn tally(&self) -> Tally {
        self.0
    }
}

pub fn setup() -> Arc<Setup> {
    let blueprint = Arc::new(Blueprint::of::<Pump>().expect("declarations"));
    Draft::new(blueprint, vec![], "only", vec![]).accept().expect("accepted")
}

pub fn bind(text: &str) -> Result<Wiring, String> {
    let folder = tempfile::tempdir().expect("a folder");
    let machine = folder.path().join("machine.yaml");
    std::fs::write(&machine, MACHINE).expect("written");
    std::fs::write(folder.path().join("map.yaml"), text).expect("written");
    let site = Site::load(Files::Disk, &[machine], &[setup().blueprint().clone()]);
    site.map(|mut site| site.machines.remove(0).wiring).map_err(|faults| faults.to_string())
}

pub async fn serve(map: &str, clock: Clock, free_ports: bool) -> std::io::Result<(Twin, Wiring)> {
    let mut wiring = bind(map).expect("a map");
    Ok((Twin::serve(Box::<Plant>::default(), &mut wiring, clock, free_ports).await?, wiring))
}

pub async fn wait_until(mut reached: impl AsyncFnMut() -> bool) {
    let deadline = Instant::now() + Duration::from_secs(60);
    while !reached().await {
        assert!(Instant::now() < deadline, "not reached");
        tokio::time::sleep(Duration::from_millis(2)).await;
    }
}
