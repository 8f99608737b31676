//! Faults of whole devices, at random moments. Their neighbours stay healthy.

use std::time::Duration;

use rand::RngExt;
use rand::seq::IndexedRandom;
use rand_pcg::Pcg64Mcg;
use takt_config::faults::{DeviceFault, WireFaults};

use super::channel::{Medium, Protocol};
use super::station::Station;
use crate::simulated_machine::link::InjectedFault;

pub(super) struct Outages {
    kinds: Vec<DeviceFault>,
    every: Duration,
    next: Duration,
}

impl Outages {
    pub(super) fn new(faults: &WireFaults) -> Self {
        let kinds = if faults.only_bad_frames { Vec::new() } else { faults.devices.clone() };
        Self { kinds, every: faults.every, next: faults.every / 2 }
    }

    /// Ends the faults that are over, and gives one that begins now.
    pub(super) fn act(
        &mut self,
        stations: &mut [Station],
        now: Duration,
        chance: &mut Pcg64Mcg,
    ) -> Option<InjectedFault> {
        for station in &mut *stations {
            for device in 0..station.devices.len() {
                if station.devices[device].fault.take_if(|(_, until)| *until <= now).is_some() {
                    station.refuse(device, None);
                }
            }
        }
        if now < self.next {
            return None;
        }
        self.next = now + self.every.mul_f64(chance.random_range(0.0..2.0));
        let &fault = self.kinds.choose(chance)?;
        let stations_for_it = stations.iter().enumerate().filter(|(_, it)| can_have(it, fault));
        let victims = stations_for_it.flat_map(|(index, station)| {
            let sound = station.devices.iter().enumerate().filter(|(_, it)| it.fault.is_none());
            sound.map(move |(device, _)| (index, device))
        });
        let &(station, device) = victims.collect::<Vec<_>>().choose(chance)?;
        Some(begin(fault, &mut stations[station], device, now, chance))
    }
}

fn can_have(station: &Station, fault: DeviceFault) -> bool {
    match fault {
        _ if station.channel.medium == Medium::Pins => false,
        DeviceFault::Closed => station.channel.medium == Medium::Tcp,
        DeviceFault::Busy | DeviceFault::RefusedAddress => {
            station.channel.protocol != Protocol::OpenProtocol
        }
        DeviceFault::Reboot | DeviceFault::Dead | DeviceFault::Noise => true,
    }
}

fn begin(
    fault: DeviceFault,
    station: &mut Station,
    device: usize,
    now: Duration,
    chance: &mut Pcg64Mcg,
) -> InjectedFault {
    let (shortest, longest) = match fault {
        DeviceFault::Closed => (0.0, 0.0),
        DeviceFault::Reboot => (0.3, 3.0),
        DeviceFault::Dead => (3.0, 30.0),
        DeviceFault::Busy | DeviceFault::RefusedAddress | DeviceFault::Noise => (0.01, 5.0),
    };
    // Squared, so that faults which can be ridden through are as well covered as those which cannot.
    let share = chance.random::<f64>().powi(2);
    let lasts = Duration::from_secs_f64(shortest + (longest - shortest) * share);
    station.devices[device].fault = Some((fault, now + lasts));
    let mut place = station.devices[device].name.clone();
    match fault {
        DeviceFault::Closed => station.close_all(),
        DeviceFault::Reboot | DeviceFault::Dead => station.power_off(device),
        DeviceFault::RefusedAddress => {
            let refused = station.devices[device].addresses.choose(chance).copied();
            place.extend(refused.map(|(table, address)| format!(", {} {address}", table.name())));
            station.refuse(device, refused);
        }
        DeviceFault::Busy | DeviceFault::Noise => {}
    }
    InjectedFault { kind: fault.name(), place: format!("of {place}, for {lasts:.2?}") }
}
