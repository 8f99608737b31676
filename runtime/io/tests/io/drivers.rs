use std::time::Duration;

use takt_config::io_map::{Driver, Location, Register, Table, Wiring};
use takt_core::runtime::{Memory, Origin, Request};
use takt_core::{Command, Quality, RuntimeAlarm, State};
use takt_engine::{Clock, Controller, Image, Machine, Schedule};
use takt_io::{Drivers, RunningDrivers};
use takt_sim::Twin;
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::watch;
use tokio_modbus::prelude::*;

use crate::pump::{self, MAP, serve, wait_until};
use crate::twin::{address, client};

/// A pump at work on a sped-up clock, which waits for the drivers however loaded the host is.
struct PumpRig {
    machine: Machine,
    drivers: RunningDrivers,
    twin: Twin,
    wiring: Wiring,
    /// Whether the cable to the map's last device is in.
    plugged: watch::Sender<bool>,
}

async fn cable(to: String, plugged: watch::Receiver<bool>) -> String {
    let listener = TcpListener::bind("127.0.0.1:0").await.expect("a port");
    let address = listener.local_addr().expect("an address").to_string();
    tokio::spawn(async move {
        while let Ok((mut near, _)) = listener.accept().await {
            let mut plugged = plugged.clone();
            let mut far = TcpStream::connect(&to).await.expect("the twin");
            tokio::select! {
                biased;
                _ = plugged.wait_for(|&plugged| !plugged) => {}
                _ = tokio::io::copy_bidirectional(&mut near, &mut far) => {}
            }
        }
    });
    address
}

impl PumpRig {
    /// `miswire` changes what the drivers believe, and not the twin.
    async fn stopped(map: &str, miswire: impl FnOnce(&mut Wiring)) -> Self {
        let (clock, period) = (Clock::sped_up(100.0), Duration::from_millis(200));
        let (twin, wiring) = serve(map, clock.clone(), true).await.expect("a twin");
        let (plugged, mut cabled) = (watch::Sender::new(true), wiring.clone());
        let last = cabled.devices.last_mut().expect("a device");
        let Driver::Modbus(last) = &mut last.driver else { panic!("not Modbus") };
        last.address = cable(last.address.clone(), plugged.subscribe()).await;
        miswire(&mut cabled);

        let mut image = Image::new(wiring.safe.clone());
        let mut supervision = wiring.supervision();
        let drivers = Drivers::new(
            &cabled,
            &mut takt_io::Links::default(),
            &mut image,
            &mut supervision,
            &clock,
            period,
        )
        .expect("ports");
        let controller = Controller::new(&pump::setup(), &Memory::default(), supervision);
        let watchdog = Duration::from_secs(60);
        let schedule = Schedule::new(period, watchdog);
        let (machine, _) =
            Machine::start("pump", controller, image, clock, schedule, None).expect("a scan");
        Self { drivers: drivers.start(&machine), machine, twin, wiring, plugged }
    }

    async fn running(map: &str) -> Self {
        let cell = Self::stopped(map, |_| {}).await;
        cell.start().await;
        cell
    }

    async fn start(&self) {
        wait_until(async || {
            self.next_command();
            let status = self.machine.status();
            status.state == State::Execute && status.inputs.sample(0).value == 1.0
        })
        .await;
    }

    fn next_command(&self) {
        let command = match self.machine.status().state {
            State::Aborted => Command::Clear,
            State::Stopped => Command::Reset,
            State::Idle => Command::Start,
            _ => return,
        };
        // A full queue is no matter: the caller asks again.
        let _ = self.machine.request(Request::Command(command), Origin::new("test"));
    }

    async fn pull_the_cable(&self) {
        self.plugged.send_replace(false);
        wait_until(async || self.machine.status().state == State::Aborted).await;
        assert_eq!(self.machine.status().first_out, Some(RuntimeAlarm::IoLost as u16));
    }

    /// Tells whether the safe values were confirmed. The twin lives on.
    async fn shut_down(self) -> (bool, Twin) {
        assert!(self.machine.shut_down(Duration::from_secs(60)));
        (self.drivers.shut_down().await, self.twin)
    }
}

/// The coil and the registers, as the first device has them.
async fn outputs(wiring: &Wiring) -> (bool, Vec<u16>) {
    let mut client = client(address(wiring)).await;
    let coils = client.read_coils(0, 1).await.expect("an answer").expect("coils");
    (coils[0], client.read_holding_registers(0, 2).await.expect("an answer").expect("registers"))
}

#[tokio::test]
async fn a_program_drives_its_plant_and_leaves_it_safe() {
    let cell = PumpRig::running(MAP).await;
    wait_until(async || (cell.machine.status().inputs.sample(1).value - 2e5).abs() < 1e-6).await;
    assert_eq!(outputs(&cell.wiring).await, (true, vec![600, 8]));
    assert_eq!(cell.twin.tally().damage, 0);
    let wiring = cell.wiring.clone();
    let (confirmed, _twin) = cell.shut_down().await;
    assert!(confirmed);
    assert_eq!(outputs(&wiring).await, (false, vec![60, 8]));
}

#[tokio::test]
async fn a_lost_device_aborts_the_machine_and_has_every_output_rewritten_when_it_is_back() {
    let cell = PumpRig::running(MAP).await;
    cell.pull_the_cable().await;
    assert_eq!(cell.machine.status().inputs.sample(0).quality, Quality::Stale);
    let mut meddler = client(address(&cell.wiring)).await;
    meddler.write_single_register(1, 0).await.unwrap().unwrap();
    assert_eq!(outputs(&cell.wiring).await, (true, vec![600, 0]));
    cell.plugged.send_replace(true);
    wait_until(async || outputs(&cell.wiring).await == (false, vec![60, 8])).await;
    cell.start().await;
}

#[tokio::test]
async fn a_device_with_outputs_only_is_missed_too() {
    let lamps =
        "  lamps: { driver: modbus-tcp, address: \"127.0.0.1:1503\", lost_after: 30 s }\ninputs:";
    let map = MAP.replace("inputs:", lamps) + "  lamp: { device: lamps, coil: 0, safe: true }\n";
    let cell = PumpRig::running(&map).await;
    cell.pull_the_cable().await;
    wait_until(async || outputs(&cell.wiring).await == (false, vec![60, 8])).await;
    cell.plugged.send_replace(true);
    cell.start().await;
}

#[tokio::test]
async fn an_output_that_does_not_fit_holds_its_device_safe_and_aborts_the_machine() {
    let cell = PumpRig::stopped(&MAP.replace("type: i16", "type: i16, scale: 0.01"), |_| {}).await;
    let mut started = false;
    wait_until(async || {
        let state = cell.machine.status().state;
        started |= state == State::Execute;
        if !started {
            cell.next_command();
        }
        started && state == State::Aborted
    })
    .await;
    assert_eq!(cell.machine.status().first_out, Some(RuntimeAlarm::IoLost as u16));
    assert_eq!(cell.twin.tally().damage, 0, "the pump never ran without its setpoint");
}

#[tokio::test]
async fn a_refused_register_does_not_keep_a_coil_from_its_safe_value() {
    let cell = PumpRig::stopped(MAP, |wiring| {
        wiring.devices[0].outputs[1].location =
            Location::Register(Register { table: Table::Holding, address: 7 })
    })
    .await;
    let mut meddler = client(address(&cell.wiring)).await;
    meddler.write_single_coil(0, true).await.unwrap().unwrap();
    wait_until(async || !outputs(&cell.wiring).await.0).await;
    assert!(!cell.shut_down().await.0);
}

#[tokio::test]
async fn shutting_down_admits_that_a_device_was_not_made_safe() {
    let cell = PumpRig::running(MAP).await;
    cell.plugged.send_replace(false);
    assert!(!cell.shut_down().await.0);
}

#[tokio::test]
async fn a_dispensable_device_is_only_warned_of() {
    let lamps = "  lamps: { driver: modbus-tcp, address: \"127.0.0.1:1503\", lost_after: 30 s, on_loss: warn }\ninputs:\n  dry: { device: lamps, discrete: 0 }";
    let cell = PumpRig::running(&MAP.replace("inputs:", lamps)).await;
    cell.plugged.send_replace(false);
    wait_until(async || {
        cell.machine.status().latched_alarms.contains(RuntimeAlarm::IoMissing as u16)
    })
    .await;
    let status = cell.machine.status();
    assert_eq!((status.state, status.inputs.sample(2).quality), (State::Execute, Quality::Stale));
}

#[tokio::test]
async fn a_change_counts_only_once_it_has_lasted_its_debounce() {
    let cell = PumpRig::running(&MAP.replace("discrete: 0", "discrete: 0, debounce: 60 s")).await;
    assert!(cell.machine.status().now >= Duration::from_secs(60));
}

#[tokio::test]
async fn a_heartbeat_counts_while_the_scan_runs_and_ends_safe() {
    let map = format!("{MAP}  alive: {{ device: rack, holding: 5, heartbeat: 10 ms, safe: 0 }}\n");
    let cell = PumpRig::stopped(&map, |_| {}).await;
    let mut device = client(address(&cell.wiring)).await;
    let mut count = async || device.read_holding_registers(5, 1).await.unwrap().unwrap()[0];
    wait_until(async || count().await >= 3).await;
    assert!(cell.machine.shut_down(Duration::from_secs(60)));
    let last = count().await;
    tokio::time::sleep(Duration::from_millis(100)).await;
    assert!(count().await <= last + 2);
    assert!(cell.drivers.shut_down().await);
    assert_eq!(count().await, 0);
}

#[tokio::test]
async fn an_abort_and_a_stop_write_the_safe_values_that_someone_else_has_changed() {
    let cell = PumpRig::stopped(MAP, |_| {}).await;
    wait_until(async || cell.machine.status().connected).await;
    let (mut meddler, wiring) = (client(address(&cell.wiring)).await, cell.wiring.clone());
    meddler.write_single_coil(0, true).await.unwrap().unwrap();
    cell.machine.request(Request::Command(Command::Abort), Origin::new("test")).unwrap();
    wait_until(async || !outputs(&wiring).await.0).await;
    meddler.write_single_coil(0, true).await.unwrap().unwrap();
    let (confirmed, _twin) = cell.shut_down().await;
    assert!(confirmed && !outputs(&wiring).await.0);
}
