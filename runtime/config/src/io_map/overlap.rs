//! Outputs that claim the same thing.

use std::collections::HashMap;

use super::{Device, Location, Point};
use crate::diagnostic::Diagnostic;

/// Outputs that share a coil, a register, a bit or a tool's item, and any two points on one pin.
/// Bits may share a word only on one device entry, unless both entries write with a mask.
pub(crate) fn overlaps<'a>(devices: impl Iterator<Item = &'a Device>) -> Vec<Diagnostic> {
    let mut owners: HashMap<_, Vec<(Option<usize>, &Point)>> = HashMap::new();
    let mut faults = Vec::new();
    for (entry, device) in devices.filter(|device| device.driver.is_physical()).enumerate() {
        let masks = matches!(&device.driver, super::Driver::Modbus(modbus) if modbus.mask_write);
        let (entry, whereabouts) = ((!masks).then_some(entry), device.whereabouts());
        let pins = device.inputs.iter().filter(|it| matches!(it.location, Location::Pin(_)));
        for point in device.outputs.iter().chain(pins) {
            let spots: Vec<_> = match point.registers() {
                Some((table, addresses)) => {
                    addresses.map(|it| format!("{} {it}", table.name())).collect()
                }
                None => vec![point.location.to_string()],
            };
            let mut other = None;
            for spot in spots {
                let owners = owners.entry((whereabouts.clone(), spot)).or_default();
                let clashes = |(owner, taken): &&(_, &Point)| {
                    *owner != entry || taken.encoding.mask() & point.encoding.mask() != 0
                };
                other = other.or(owners.iter().find(clashes).map(|(_, taken)| *taken));
                owners.push((entry, point));
            }
            faults.extend(other.map(|other| {
                let cause = match point.location {
                    Location::Pin(_) => {
                        format!("`{}` is on the same pin as `{}`", point.name, other.name)
                    }
                    _ => format!("output `{}` overlaps output `{}`", point.name, other.name),
                };
                Diagnostic {
                    detail: Some(other.place.to_string()),
                    ..Diagnostic::new(cause).at(point.place.clone())
                }
            }));
        }
    }
    faults
}
