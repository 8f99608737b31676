//! The drivers: one task for each device, whatever its kind.
//!
//! It polls once a period, just before the scan, and writes a changed output at once. A request
//! that fails is tried again for ever. Meanwhile its inputs are carried, and then stale.

mod inputs;
mod log;
mod outputs;
mod pacing;
mod report;
mod task;

use std::io;
use std::time::Duration;

use takt_config::io_map::{Device, Wiring};
use takt_engine::{Clock, Image, Supervision};
use tokio::sync::watch;
use tokio::task::JoinSet;

use crate::device_client::DeviceClient;
use crate::modbus::link::Links;
use crate::waiting::Waiting;
use outputs::Outputs;
use pacing::{Pacer, PollTimer};
pub use pacing::{ScanSchedule, VirtualScan};
use report::Report;
use task::Driver;

/// The drivers of one machine, before they have touched a device.
pub struct Drivers(Vec<Driver>);

/// The drivers of one machine, at work.
pub struct RunningDrivers {
    /// Dropped first: `stop` would wake them in a random order, and a wire soak must repeat exactly.
    tasks: JoinSet<bool>,
    stop: watch::Sender<bool>,
}

fn client(device: &Device, links: &mut Links) -> io::Result<DeviceClient> {
    DeviceClient::new(device, links)
        .map_err(|cause| io::Error::other(format!("device `{}`: {cause}", device.name)))
}

/// Has the device's link watched in place of its inputs, and gives the link's index in the image.
/// Only the driver knows how much of an input's age is its device's silence.
fn watch_link(device: &Device, supervision: &mut Supervision) -> usize {
    for (input, point) in device.inputs.iter().filter_map(|point| Some((point.signal?, point))) {
        supervision.lost_after[input] = Some(Duration::MAX);
        supervision.dispensable.extend((point.dispensable && !device.dispensable).then_some(input));
    }
    let link = supervision.lost_after.len();
    supervision.lost_after.push(Some(device.lost_after));
    supervision.dispensable.extend(device.dispensable.then_some(link));
    link
}

impl Drivers {
    /// Fails as [`new`](Self::new) would if this host cannot have one of the devices, and touches none.
    pub fn check(wiring: &Wiring) -> io::Result<()> {
        wiring.devices.iter().try_for_each(|device| client(device, &mut Links::default()).map(drop))
    }

    /// Connects each device to `image`, and has `supervision` watch its link, so that a device
    /// with only outputs is missed too. Needs a tokio runtime.
    pub fn new(
        wiring: &Wiring,
        links: &mut Links,
        image: &mut Image,
        supervision: &mut Supervision,
        clock: &Clock,
        period: Duration,
    ) -> io::Result<Self> {
        Self::paced(wiring, links, image, supervision, period, || Pacer::real(clock))
    }

    /// As [`new`](Self::new), for a scan that runs in tokio's time.
    pub fn in_virtual_time(
        wiring: &Wiring,
        links: &mut Links,
        image: &mut Image,
        supervision: &mut Supervision,
        scan: &VirtualScan,
        period: Duration,
    ) -> io::Result<Self> {
        Self::paced(wiring, links, image, supervision, period, || Ok(Pacer::following(scan)))
    }

    fn paced(
        wiring: &Wiring,
        links: &mut Links,
        image: &mut Image,
        supervision: &mut Supervision,
        period: Duration,
        new_pacer: impl Fn() -> io::Result<Pacer>,
    ) -> io::Result<Self> {
        image.announce(&wiring.announcements);
        let drivers = wiring.devices.iter().map(|device| {
            let (client, pacer) = (client(device, links)?, new_pacer()?);
            let inputs = device
                .inputs
                .iter()
                .filter_map(|point| Some((point.signal?, point.encoding.storage())));
            let inputs = inputs.chain([(watch_link(device, supervision), Supervision::LINK)]);
            let outputs = device.outputs.iter().filter_map(|point| point.signal).collect();
            let (input_port, output_port) =
                image.connect(inputs.collect(), outputs, pacer.bell()).split();
            let poll = period.max(device.poll);
            let (waiting, carry) = match pacer.is_sped_up() {
                true => (Waiting::default(), Duration::ZERO),
                false => (client.waiting(), device.carry),
            };
            let repeats = device.outputs.iter().flat_map(|point| [point.heartbeat, point.refresh]);
            let upkeep = repeats.flatten().min().map(|interval| interval.max(period));
            let is_announced =
                |input| wiring.announcements.iter().any(|pair| pair.reading == input);
            Ok(Driver {
                report: Report::new(device, input_port, waiting, poll, carry),
                outputs: Outputs::new(&device.outputs, output_port),
                timer: PollTimer::new(pacer.real_time(poll)),
                is_announced: device
                    .inputs
                    .iter()
                    .map(|point| point.signal.is_some_and(is_announced))
                    .collect(),
                upkeep: upkeep.filter(|&upkeep| upkeep < poll),
                device: device.clone(),
                client,
                pacer,
            })
        });
        drivers.collect::<io::Result<_>>().map(Self)
    }

    /// Starts talking to the devices.
    pub fn start(self, machine: &impl ScanSchedule) -> RunningDrivers {
        let (stop, stopping) = watch::channel(false);
        let tasks = self
            .0
            .into_iter()
            .map(|driver| driver.run(machine.clone(), stopping.clone()))
            .collect();
        RunningDrivers { stop, tasks }
    }
}

impl RunningDrivers {
    /// Writes the safe values once the machine has shut down. Tells whether every device took them.
    pub async fn shut_down(mut self) -> bool {
        self.stop.send_replace(true);
        let mut all_safe = true;
        while let Some(safe) = self.tasks.join_next().await {
            all_safe &= safe.unwrap_or(false);
        }
        all_safe
    }
}
