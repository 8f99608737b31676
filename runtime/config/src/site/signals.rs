//! Holds the signals that machines read from the site against those that they write to it.

use std::collections::BTreeMap;

use crate::diagnostic::{Diagnostic, Diagnostics, suggest};
use crate::io_map::{Device, Location, Point, SiteSignal};
use crate::machine::MachineFile;

fn on_site(
    machines: &[MachineFile],
    points: fn(&Device) -> &[Point],
) -> impl Iterator<Item = (&SiteSignal, &Point)> {
    let devices = machines.iter().flat_map(|machine| &machine.wiring.devices);
    devices.flat_map(points).filter_map(|point| match &point.location {
        Location::Site(signal) => Some((signal, point)),
        _ => None,
    })
}

/// Each signal that is read needs one writer, of the same kind.
pub(super) fn check(machines: &[MachineFile]) -> Diagnostics {
    let (mut writers, mut faults) = (BTreeMap::new(), Vec::new());
    let quarrel = |cause: String, point: &Point, other: &Point| Diagnostic {
        detail: Some(other.place.to_string()),
        ..Diagnostic::new(cause).at(point.place.clone())
    };
    for (signal, point) in on_site(machines, |device| &device.outputs) {
        if let Some((_, other)) = writers.insert(&signal.name, (signal, point)) {
            faults.push(quarrel(
                format!("two outputs write the site's signal `{}`", signal.name),
                point,
                other,
            ));
        }
    }
    for (signal, point) in on_site(machines, |device| &device.inputs) {
        let name = &signal.name;
        match writers.get(name) {
            Some((written, _)) if *written == signal => {}
            Some((written, writer)) => {
                let (read, written) = (signal.content(), written.content());
                let cause = format!(
                    "the site's signal `{name}` is read as {read}, but written as {written}"
                );
                faults.push(quarrel(cause, point, writer));
            }
            None => {
                let help = match writers.is_empty() {
                    true => "give the site file that lists both machines".into(),
                    false => suggest(name, writers.keys()),
                };
                let cause = format!("no machine writes the site's signal `{name}`");
                faults.push(Diagnostic::new(cause).at(point.place.clone()).help(help));
            }
        }
    }
    Diagnostics(faults)
}
