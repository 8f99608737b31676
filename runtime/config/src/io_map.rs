//! The I/O map: devices, and the points on them that carry a program's signals.
//!
//! Points that the program does not know are allowed, so that one map can describe a whole
//! cabinet. Such an input is not read; such an output is held at its safe value.

mod device;
mod encoding;
mod point;

use std::collections::HashMap;
use std::time::Duration;

use takt_core::Field;

pub use device::{Device, Parity, SerialLine, Transport};
pub use encoding::{Encoding, Format, Order};
pub use point::{Point, Table};

use crate::diagnostic::{Diagnostic, Diagnostics, suggest};
use crate::files::Files;
use crate::reader::{Document, Item, Section};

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
    /// A map with no program, for commissioning: all its points are kept.
    pub fn load(path: &std::path::Path) -> Result<Self, Diagnostics> {
        Self::read(Document::open(Files::Disk, path, None)?, None, Duration::ZERO)
    }

    pub(crate) fn read(
        document: Document,
        signals: Option<(&[Field], &[Field])>,
        period: Duration,
    ) -> Result<Self, Diagnostics> {
        let (top, (inputs, outputs)) = (document.top(), signals.unwrap_or_default());
        let entries = top.required("devices").map(Item::entries).unwrap_or_default();
        let mut devices: Vec<_> =
            entries.iter().map(|&it| (it.key, Device::read(it, period))).collect();
        add_points(&top, "inputs", inputs, &mut devices);
        add_points(&top, "outputs", outputs, &mut devices);
        for (index, (_, device)) in devices.iter().enumerate() {
            let mut earlier = devices[..index].iter().filter_map(|(_, other)| other.as_ref());
            if let Some(other) =
                earlier.find(|it| device.as_ref().is_some_and(|device| device.quarrels_with(it)))
            {
                entries[index].fail::<()>(format!(
                    "it shares its link with `{}`, whose driver or line settings differ",
                    other.name
                ));
            }
        }
        drop(top);

        let mut wiring = Self {
            devices: devices.into_iter().filter_map(|(_, device)| device).collect(),
            lost_after: vec![None; inputs.len()],
            safe: vec![0.0; outputs.len()],
        };
        for device in wiring.devices.iter_mut().filter(|_| signals.is_some()) {
            device.inputs.retain(|point| point.signal.is_some());
        }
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
            (Some(point), Some(device))
                if is_output && device.single_writes && point.addresses().len() > 1 =>
            {
                entry.fail::<()>(
                    "a value of several registers cannot be written with `write: single`",
                );
            }
            (Some(point), Some(device)) if is_output => device.outputs.push(point),
            (Some(point), Some(device)) => device.inputs.push(point),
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
