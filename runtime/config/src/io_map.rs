//! The I/O map: devices, and the points on them that carry a program's signals.
//!
//! Points that the program does not know are allowed, so that one map can describe a whole
//! cabinet. Such an input is not read; such an output is held at its safe value.

mod encoding;
mod point;

use std::collections::HashMap;
use std::time::Duration;

use takt_core::{Blueprint, Field};

pub use encoding::{Encoding, Format, Order};
pub use point::{Point, Table};

use crate::diagnostic::{Diagnostic, Diagnostics, suggest};
use crate::reader::{Document, Item, Section};

/// A Modbus TCP device with its points.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Device {
    /// Its name in the map.
    pub name: String,
    /// Host and port.
    pub address: String,
    /// Its unit id.
    pub unit: u8,
    /// The longest wait for a connection or a reply.
    pub timeout: Duration,
    /// The silence after which the machine aborts.
    pub lost_after: Duration,
    /// The program's inputs on it.
    pub inputs: Vec<Point>,
    /// All outputs on it.
    pub outputs: Vec<Point>,
    order: Order,
}

impl Device {
    fn read(item: Item<'_>, period: Duration) -> Option<Self> {
        let section = item.section();
        if section.required("driver").and_then(|it| it.one_of([("modbus-tcp", ())])).is_none() {
            section.abandon();
            return None;
        }
        let address = section.required("address").and_then(|it| it.parse(host_and_port));
        let time = |key, least| {
            section.get(key).and_then(|it| it.duration(least..=Duration::from_secs(60)))
        };
        let timeout =
            time("timeout", Duration::from_millis(1)).unwrap_or(Duration::from_millis(100));
        let usual = Duration::from_millis(500).max(3 * period).max(2 * timeout);
        Some(Self {
            name: item.key.into(),
            unit: section.get("unit").and_then(|it| it.integer(0..=255)).unwrap_or(1),
            timeout,
            lost_after: time("lost_after", 2 * period).unwrap_or(usual),
            order: section.get("order").and_then(Order::read).unwrap_or(Order::Abcd),
            inputs: Vec::new(),
            outputs: Vec::new(),
            address: address?,
        })
    }
}

fn host_and_port(text: &str) -> Result<String, &'static str> {
    match text.rsplit_once(':') {
        Some((host, port)) if !host.is_empty() && port.parse::<u16>().is_ok() => Ok(text.into()),
        _ => Err("expected a host and port, such as 127.0.0.1:502"),
    }
}

/// An I/O map bound to a program.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Wiring {
    /// The devices that carry points.
    pub devices: Vec<Device>,
    /// For each of the program's inputs, its device's `lost_after`; `None` if it is not mapped.
    pub lost_after: Vec<Option<Duration>>,
    /// For each of the program's outputs, its safe value in SI units.
    pub safe: Vec<f64>,
}

impl Wiring {
    pub(crate) fn read(
        document: Document,
        blueprint: &Blueprint,
        period: Duration,
    ) -> Result<Self, Diagnostics> {
        let top = document.top();
        let entries = top.required("devices").map(Item::entries).unwrap_or_default();
        let mut devices: Vec<_> =
            entries.iter().map(|&it| (it.key, Device::read(it, period))).collect();
        add_points(&top, "inputs", &blueprint.inputs, &mut devices);
        add_points(&top, "outputs", &blueprint.outputs, &mut devices);
        drop(top);

        let mut wiring = Self {
            devices: devices.into_iter().filter_map(|(_, device)| device).collect(),
            lost_after: vec![None; blueprint.inputs.len()],
            safe: vec![0.0; blueprint.outputs.len()],
        };
        wiring.devices.retain(|device| !(device.inputs.is_empty() && device.outputs.is_empty()));
        for device in &wiring.devices {
            for signal in device.inputs.iter().filter_map(|point| point.signal) {
                wiring.lost_after[signal] = Some(device.lost_after);
            }
            for (signal, safe) in device.outputs.iter().filter_map(|it| Some((it.signal?, it.safe)))
            {
                wiring.safe[signal] = safe;
            }
        }
        overlaps(wiring.devices.iter()).into_iter().for_each(|fault| document.report(fault));
        document.finish(Some(wiring))
    }
}

fn add_points(
    top: &Section<'_>,
    key: &str,
    fields: &[Field],
    devices: &mut [(&str, Option<Device>)],
) {
    let (list, is_output) = (top.get(key), key == "outputs");
    let entries = list.map(Item::entries).unwrap_or_default();
    for &entry in &entries {
        let section = entry.section();
        let names = devices.iter().enumerate().map(|(index, (name, _))| (*name, index));
        let index = section.required("device").and_then(|it| it.one_of(names));
        let device = index.and_then(|index| devices[index].1.as_mut());
        let signal = fields.iter().enumerate().find(|(_, field)| field.name == entry.key);
        let order = device.as_ref().map_or(Order::Abcd, |device| device.order);
        match (Point::read(&section, order, signal, is_output), device) {
            (Some(point), Some(device)) if is_output => device.outputs.push(point),
            (Some(point), Some(device)) if signal.is_some() => device.inputs.push(point),
            _ => {}
        }
    }
    let mapped = |field: &&Field| entries.iter().any(|entry| entry.key == field.name);
    let spare: Vec<_> = entries
        .iter()
        .map(|it| it.key)
        .filter(|&it| fields.iter().all(|field| field.name != it))
        .collect();
    for field in fields.iter().filter(|field| !field.optional && !mapped(field)) {
        let cause = format!("the program's signal `{}` is not mapped under {key}", field.name);
        let help = match suggest(&field.name, &spare).strip_prefix("did you mean ") {
            Some(nearest) => format!("is it misspelt as {nearest}"),
            None => field.doc.clone(),
        };
        top.item
            .document
            .report(Diagnostic::new(cause).at(list.unwrap_or(top.item).place()).help(help));
    }
}

/// Outputs that share a coil, a register or a bit. Bits may share a word only on one device entry.
pub(crate) fn overlaps<'a>(devices: impl Iterator<Item = &'a Device>) -> Vec<Diagnostic> {
    let mut owners: HashMap<_, Vec<(usize, &Point)>> = HashMap::new();
    let mut faults = Vec::new();
    for (entry, device) in devices.enumerate() {
        for point in &device.outputs {
            let mut other = None;
            for address in point.addresses() {
                let owners =
                    owners.entry((&device.address, device.unit, point.table, address)).or_default();
                let clashes = |it: &&(usize, &Point)| {
                    it.0 != entry || it.1.encoding.mask() & point.encoding.mask() != 0
                };
                other = other.or(owners.iter().find(clashes).map(|it| it.1));
                owners.push((entry, point));
            }
            faults.extend(other.map(|other| {
                Diagnostic {
                    detail: Some(other.place.to_string()),
                    ..Diagnostic::new(format!(
                        "output `{}` overlaps output `{}`",
                        point.name, other.name
                    ))
                    .at(point.place.clone())
                }
            }));
        }
    }
    faults
}
