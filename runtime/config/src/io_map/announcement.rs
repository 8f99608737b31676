//! Inputs that announce the readings of others, where one poll cannot see to that.

use std::collections::{BTreeSet, HashMap};

use super::{Device, Point};
use crate::diagnostic::{Diagnostic, suggest};

/// A change of `signal` waits until `reading` has been read after it. Both are inputs' indices.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Announcement {
    /// The flag, counter or id.
    pub signal: usize,
    /// What it announces.
    pub reading: usize,
}

/// Those that cross devices, or whose reading is slow or debounced.
pub(super) fn announcements(devices: &[Device], faults: &mut Vec<Diagnostic>) -> Vec<Announcement> {
    let inputs = devices.iter().enumerate().flat_map(|(device, Device { inputs, .. })| {
        inputs.iter().filter_map(move |point| Some((device, point.signal?, point)))
    });
    let by_name: HashMap<_, _> =
        inputs.clone().map(|input| (input.2.name.as_str(), input)).collect();
    let mut found = BTreeSet::new();
    for (device, reading, point) in inputs.clone() {
        let lags = !(point.poll + point.debounce).is_zero();
        let names = point.announcers.iter().map(|name| (name, false));
        for (name, is_from_map) in names.chain(point.announced_by.iter().map(|name| (name, true))) {
            match by_name.get(name.as_str()) {
                Some(&(other, signal, Point { is_immediate: false, is_discrete: true, .. })) => {
                    if signal != reading && (other != device || lags) {
                        found.insert(Announcement { signal, reading });
                    }
                }
                _ if !is_from_map => {}
                Some(_) => faults.push(
                    Diagnostic::new(format!("`{name}` cannot announce `{}`", point.name))
                        .at(point.place.clone())
                        .help("it must be a bool or a whole number, and not `immediate`"),
                ),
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
