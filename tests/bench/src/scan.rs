//! One scan's time with the recorder on, and the speed of virtual time.

use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant};

use takt_chart::{Library, write_synthetic_machine};
use takt_config::{Files, MachineFile, Site};
use takt_core::runtime::{Event, Memory, Origin, Request};
use takt_core::{Blueprint, Command, State};
use takt_engine::recorder::Recorder;
use takt_engine::{Controller, Tick};
use takt_sim::SimulatedMachine;
use takt_torque_tester::TorqueTesterPlant;

use crate::rig::{Process, Rig, TORQUE_TESTER, free_port};
use crate::{Figures, Result, quantile};

fn load(file: &Path) -> Result<MachineFile> {
    let library =
        Library::new(vec![Arc::new(Blueprint::with_plant::<TorqueTesterPlant>()?)], Vec::new());
    Ok(Site::load(Files::Disk, &[file.into()], &library)?.machines.remove(0))
}

/// The median in microseconds, in Execute. The plant runs between the scans, and is not timed.
fn hot_loop(machine: &MachineFile, length: Duration) -> Result<f64> {
    let setup = machine.accept()?;
    let mut plant = setup.start_simulation(&machine.conditions, 1).ok_or("no plant")?;
    let mut controller = Controller::new(&setup, &Memory::default(), machine.supervision());
    let (mut recorder, mut tap) = Recorder::new("bench", &controller, Duration::from_secs(60));
    let (mut tick, mut outputs, mut times, end) =
        (Tick::default(), machine.wiring.safe.clone(), Vec::new(), Instant::now() + length);
    while Instant::now() < end {
        tick.now += machine.scan.period;
        plant.step(tick.now, machine.scan.period, &outputs, controller.inputs_mut());
        let state = controller.context().state;
        let request = [(State::Stopped, Command::Reset), (State::Idle, Command::Start)]
            .iter()
            .find(|(from, _)| *from == state)
            .map(|(_, command)| Request::Command(*command));
        let start = Instant::now();
        tap.before_scan(&controller, &tick, request.as_ref());
        controller.scan(tick, request.map(|it| (it, Origin::new("bench"))));
        tap.after_scan(&controller);
        times.extend((state == State::Execute).then(|| start.elapsed().as_secs_f64() * 1e6));
        outputs.copy_from(controller.outputs());
        recorder.collect();
        while let Some(event) = controller.next_event() {
            if let Event::Part(record) = event {
                tick.stored.add(record.verdict);
            }
        }
    }
    Ok(quantile(&mut times, 0.5))
}

fn chart_at_1_ms(length: Duration) -> Result<f64> {
    let rig = Rig::new()?;
    write_synthetic_machine(rig.folder(), 200, 1000)?;
    let map = rig.folder().join("io-map.yaml");
    std::fs::write(
        &map,
        std::fs::read_to_string(&map)?.replace(":1502", &format!(":{}", free_port()?)),
    )?;
    let _running =
        (Process::spawn(&mut rig.takt(&["twin", "machine.yaml"])?)?, rig.daemon("machine.yaml")?);
    std::thread::sleep(length);
    rig.scan("exec_us", "p50")
}

pub fn hot_loops(length: Duration) -> Result<Figures> {
    let (tester, folder) = (load(TORQUE_TESTER.as_ref())?, tempfile::tempdir()?);
    let chart = |signals| {
        hot_loop(&load(&write_synthetic_machine(folder.path(), 200, signals)?)?, length / 5)
    };
    let (small, large) = (chart(1000)?, chart(10_000)?);
    let mut bench = SimulatedMachine::of(&tester, &tester.accept()?, &tester.conditions, 1)
        .map_err(|it| it.to_string())?;
    let start = Instant::now();
    bench.soak(1000.into(), |_| {})?;
    let speed = bench.now().div_duration_f64(start.elapsed());
    Ok(vec![
        ("torque tester's scan, hot, p50 (µs)".into(), hot_loop(&tester, length / 5)?),
        ("1,000-signal chart's scan, hot, p50 (µs)".into(), small),
        ("1,000-signal chart's scan at 1 ms, p50 (µs)".into(), chart_at_1_ms(length / 2)?),
        ("10,000 signals against 1,000, ratio".into(), large / small),
        ("virtual time, torque tester (× real time)".into(), speed),
    ])
}
