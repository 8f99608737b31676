//! Inputs that announce the readings of others, where one poll cannot see to that.

use std::collections::{BTreeSet, HashMap};

use takt_core::Field;
use takt_core::runtime::Announcement;

use super::{Device, Point, Wiring};
use crate::diagnostic::{Diagnostic, MOST_SHOWN, suggest};

fn lags(point: &Point) -> bool {
    !(point.poll + point.debounce).is_zero()
}

/// Those that cross devices, whose reading is slow or debounced, or whose signal is a quantity.
pub(super) fn announcements(devices: &[Device], faults: &mut Vec<Diagnostic>) -> Vec<Announcement> {
    let inputs = mapped_inputs(devices);
    let by_name: HashMap<_, _> =
        inputs.clone().map(|input| (input.2.name.as_str(), input)).collect();
    let mut found = BTreeSet::new();
    for (device, reading, point) in inputs.clone() {
        let names = point.announcers.iter().map(|name| (name, false));
        for (name, is_from_map) in names.chain(point.announced_by.iter().map(|name| (name, true))) {
            match by_name.get(name.as_str()) {
                Some(&(other, signal, Point { is_immediate: false, is_discrete, .. })) => {
                    if signal != reading && (other != device || lags(point) || !is_discrete) {
                        found.insert(Announcement { signal, reading });
                    }
                }
                _ if !is_from_map => {}
                Some(_) => faults.push(
                    Diagnostic::new(format!("`{name}` cannot announce `{}`", point.name))
                        .at(point.place.clone())
                        .help(
                            "it is `immediate`, so it never waits; `immediate: false` changes that",
                        ),
                ),
                None if faults.len() > MOST_SHOWN => {}
                None => faults.push(
                    Diagnostic::new(format!("`announced_by` names no mapped input: `{name}`"))
                        .at(point.place.clone())
                        .help(suggest(name, inputs.clone().map(|(_, _, input)| &input.name))),
                ),
            }
        }
    }
    found.into_iter().collect()
}

/// Whether two inputs of a Modbus device are in different tables, or have unmapped addresses between them.
fn have_gap(device: &Device, a: &Point, b: &Point) -> bool {
    let Some(((table, a), (other_table, b))) = a.registers().zip(b.registers()) else {
        return false;
    };
    let is_mapped = |address: u16| {
        let mut mapped = device.inputs.iter().filter_map(Point::registers);
        mapped.any(|(its_table, range)| its_table == table && range.contains(&address))
    };
    table != other_table || !(*a.end().min(b.end())..*a.start().max(b.start())).all(is_mapped)
}

/// Each of the program's inputs: its device's index, its own, and its point.
fn mapped_inputs(devices: &[Device]) -> impl Iterator<Item = (usize, usize, &Point)> + Clone {
    devices.iter().enumerate().flat_map(|(device, Device { inputs, .. })| {
        inputs.iter().filter_map(move |point| Some((device, point.signal?, point)))
    })
}

impl Wiring {
    /// Warns of each reading that a verdict or an id may take from before its signal.
    pub(crate) fn old_readings(&self, fields: &[Field]) -> Vec<Diagnostic> {
        let inputs = mapped_inputs(&self.devices);
        let mut warnings = Vec::new();
        for (device, reading, point) in inputs.clone() {
            let (field, name) = (&fields[reading], &point.name);
            let mut warn = |cause: String, help: String| {
                let warning = Diagnostic::new(cause).at(point.place.clone()).help(help);
                warnings.push(Diagnostic { is_warning: true, ..warning });
            };
            for copy in &field.late_copies {
                warn(
                    format!(
                        "a verdict or an id takes `{copy}`, which still has `{name}` of the scan before: it may be the previous part's"
                    ),
                    format!(
                        "use `{name}` itself, or set `{copy}` in the same list of actions, just before it is used"
                    ),
                );
            }
            let possible =
                inputs.clone().filter(|input| field.possible_announcers.contains(&input.2.name));
            for (other, signal, announcer) in possible {
                let is_paired = self.announcements.contains(&Announcement { signal, reading });
                let is_apart = other != device
                    || lags(point)
                    || (!announcer.is_discrete
                        && have_gap(&self.devices[device], point, announcer));
                if is_apart && signal != reading && !is_paired && !announcer.is_immediate {
                    let signal = &announcer.name;
                    warn(
                        format!(
                            "`{name}` is taken after a step has waited for `{signal}`, but may have been read before: it may be the previous part's"
                        ),
                        format!(
                            "give `{name}` the key `announced_by: {signal}`, which delays `{signal}` until `{name}` has been read; or give `{signal}` `immediate: true`, if it says nothing about `{name}`"
                        ),
                    );
                }
            }
        }
        warnings
    }
}
