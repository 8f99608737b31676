//! The I/O map: devices, and the points on them that carry a program's signals.
//!
//! Points that the program does not know are allowed, so that one map can describe a whole
//! cabinet. Such an input is not read; such an output is held at its safe value.

mod announcement;
mod device;
mod driver;
mod encoding;
mod format;
mod gpio;
mod link;
mod modbus;
mod open_protocol;
mod overlap;
mod point;
mod register;
mod safe_map;
mod simulated;
mod site_signal;
#[cfg(test)]
mod tests;

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::time::Duration;

use takt_core::Field;
use takt_core::runtime::{self, Announcement, Supervision};

use device::DEVICE;
pub use device::Device;
pub use driver::Driver;
pub use encoding::Encoding;
pub use format::{Format, Order};
pub use gpio::{Edges, Function, Pin, Pull};
pub(crate) use modbus::SERIAL_LINE;
pub use modbus::{Modbus, Parity, SerialLine, Transport, Writes};
pub use open_protocol::{OpenProtocol, ToolItem};
pub(crate) use overlap::overlaps;
use point::POINT;
pub use point::{Location, Point};
pub use register::{Register, Table};
pub(crate) use simulated::simulated_map;
pub use site_signal::SiteSignal;

use crate::diagnostic::{Diagnostic, Diagnostics, MOST_SHOWN, nearest};
use crate::files::Files;
use crate::keys::Form;
use crate::programs::MappedPoint;
use crate::reader::{Document, IO_MAP, Item, Section};

const MOST_DEVICES: usize = 1000;
const MOST_IMPORTS: usize = 20;
/// The longest `poll` of a device with an input that is not `slow`.
pub const SLOWEST_POLL: Duration = Duration::from_millis(250);

/// The keys of an I/O map.
pub const MAP_KEYS: &dyn Form = &MAP;
/// The keys of a device's profile.
pub const PROFILE_KEYS: &dyn Form = &PROFILE;

crate::keys! {
    pub(crate) MAP {
        /// By name
        devices [required]: Named(&MAPPED_DEVICE),
        /// CSV files of points
        import: List(&Text),
        /// By the program's names
        inputs: Named(&MAPPED_POINT),
        /// By the program's names
        outputs: Named(&MAPPED_POINT),
    }
    MAPPED_DEVICE: DEVICE {
        /// A file that describes the device
        profile: Text,
    }
    MAPPED_POINT: POINT {
        /// Its device
        device [required]: Scalar,
        /// Its name in that device's profile
        point: Scalar,
    }
    PROFILE {
        /// Defaults for the device
        device: Keys(&DEVICE),
        /// By name
        points [required]: Named(&POINT),
    }
}

/// An I/O map bound to a program.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Wiring {
    /// The devices that carry points.
    pub devices: Vec<Device>,
    /// For each of the program's inputs, the silence after which it is lost; `None` if it is not mapped.
    pub lost_after: Vec<Option<Duration>>,
    /// A row for each of the program's inputs.
    pub input_rows: runtime::Table,
    /// For each of the program's outputs, its safe value.
    pub safe: runtime::Table,
    /// The signals that must wait for readings beyond their own poll.
    pub announcements: Vec<Announcement>,
    /// The files that it was read from: the map, its profiles and its tables.
    pub sources: Vec<PathBuf>,
}

/// A device as the map has it.
struct Entry<'a> {
    item: Item<'a>,
    /// `None` after a fault.
    device: Option<Device>,
    /// Its profile's points.
    named: Vec<Item<'a>>,
}

impl Wiring {
    /// A map with no program, for commissioning: all its points are kept.
    pub fn load(path: &Path) -> Result<Self, Diagnostics> {
        Self::read(Files::Disk, Document::open(Files::Disk, path, None)?, None, Duration::ZERO)
    }

    pub(crate) fn read(
        files: Files,
        document: Document,
        signals: Option<(&[Field], &[Field])>,
        period: Duration,
    ) -> Result<Self, Diagnostics> {
        let document = document.must_be(IO_MAP)?;
        let (top, (inputs, outputs)) = (document.top(MAP_KEYS), signals.unwrap_or_default());
        let items = top
            .get(MAP.devices)
            .and_then(|it| it.at_most(it.entries(), MOST_DEVICES))
            .unwrap_or_default();
        let imports = top
            .get(MAP.import)
            .and_then(|it| it.at_most(it.list(), MOST_IMPORTS))
            .unwrap_or_default();
        let open = |item: Item<'_>, open: fn(_, &Path, _) -> Result<Document, Diagnostics>| {
            let opened = open(files, &item.path()?, Some(item.place()));
            opened.map_err(|faults| document.report_all(faults)).ok()
        };
        let sheets: Vec<_> =
            imports.into_iter().filter_map(|it| open(it, Document::open_sheet)).collect();
        let mut profiles = HashMap::new();
        for named in items.iter().filter_map(|it| it.child(MAPPED_DEVICE.profile)) {
            profiles.entry(named.text()).or_insert_with(|| open(named, Document::open));
        }

        let mut entries: Vec<_> =
            items.iter().map(|&item| Entry::read(item, &profiles, period)).collect();
        for (key, fields) in [(MAP.inputs, inputs), (MAP.outputs, outputs)] {
            let lists = top
                .get(key)
                .into_iter()
                .chain(sheets.iter().filter_map(|it| it.root(MAP_KEYS).child(key)));
            let points: Vec<_> = lists.flat_map(Item::entries).collect();
            add_points(&points, key.name == MAP.outputs.name, fields, &mut entries);
            report_unmapped(top.get(key).unwrap_or(top.item), key.name, &points, fields);
        }
        name_announcers(&mut entries, inputs);
        report_quarrels(&entries);
        let devices = entries.into_iter().filter_map(|it| it.device).collect();
        let mut wiring = Self::bind(devices, signals);
        overlaps(wiring.devices.iter()).into_iter().for_each(|fault| document.report(fault));
        let mut faults = wiring.slow_polls(inputs, period);
        // Any other `poll` of a point is no longer than its device's.
        let inputs = wiring.devices.iter_mut().flat_map(|device| &mut device.inputs);
        for point in inputs.filter(|point| point.signal.is_some() && !point.is_slow) {
            point.poll = Duration::ZERO;
        }
        wiring.announcements = announcement::announcements(&wiring.devices, &mut faults);
        faults.into_iter().for_each(|fault| document.report(fault));
        for other in profiles.into_values().flatten().chain(sheets) {
            wiring.sources.push(other.path.clone());
            other.finish(Some(())).unwrap_or_else(|faults| document.report_all(faults));
        }
        wiring.sources.push(document.path.clone());
        wiring.sources.sort();
        drop(top);
        document.finish(Some(wiring))
    }

    /// What it asks of the scan.
    pub fn supervision(&self) -> Supervision {
        let spare = self.devices.iter().filter(|device| device.dispensable);
        Supervision {
            dispensable: spare
                .flat_map(|device| &device.inputs)
                .filter_map(|point| point.signal)
                .collect(),
            ..Supervision::new(self.lost_after.clone(), self.safe.clone())
        }
    }

    /// Each mapped input's index, its point, and the time between its reads if not the scan's.
    pub fn inputs(&self) -> impl Iterator<Item = (usize, &Point, Duration)> {
        self.devices.iter().flat_map(|device| {
            device.inputs.iter().filter_map(|it| Some((it.signal?, it, it.poll.max(device.poll))))
        })
    }

    /// A reading that is older than the handshake beside it, or than the part, is another part's.
    fn slow_polls(&self, fields: &[Field], period: Duration) -> Vec<Diagnostic> {
        let mut faults = Vec::new();
        for device in &self.devices {
            let is_prompt = |point: &&Point| point.signal.is_some_and(|it| !fields[it].slow);
            for point in device.inputs.iter().filter(is_prompt) {
                let how = if device.poll > SLOWEST_POLL.max(period) {
                    format!("every {:?}, and may wait for at most {SLOWEST_POLL:?}", device.poll)
                } else if point.poll > device.poll.max(period) {
                    "less often than the rest of its device".into()
                } else {
                    continue;
                };
                let help = "an old reading can be another part's. If no verdict or motion \
                    waits on this input, mark it `slow` in the program";
                let fault = Diagnostic::new(format!("`{}` is read {how}", point.name));
                faults.push(fault.at(point.place.clone()).help(help));
            }
        }
        faults
    }

    pub(crate) fn warnings(&self, outputs: &[Field]) -> impl Iterator<Item = Diagnostic> {
        const HELP: &str = "name the signal for what is unsafe, such as releasing a brake, \
            and give it `active_low: true` and `safe: false`";
        let driven = self
            .devices
            .iter()
            .flat_map(|it| &it.outputs)
            .filter(|it| it.signal.is_some_and(|it| !outputs[it].is_lamp()));
        driven.filter(|it| it.encoding.is_bool() && it.safe.get().is_on()).map(|point| {
            let name = &point.name;
            let cause = format!(
                "`{name}` is safe when on, but from a reset on it is off unless a step drives it"
            );
            let warning = Diagnostic::new(cause).at(point.place.clone()).help(HELP);
            Diagnostic { is_warning: true, ..warning }
        })
    }

    pub(crate) fn moving_lamps(&self, outputs: &[Field]) -> impl Iterator<Item = Diagnostic> {
        const HELP: &str = "it stays safe in Aborted, but may be on in Stopped: \
            drive it from a step or `always`, or take `jog` away if it moves nothing";
        let points = self.devices.iter().flat_map(|device| &device.outputs);
        let is_both = |index: usize| outputs[index].lamp && outputs[index].jog;
        points.filter(move |point| point.signal.is_some_and(is_both)).map(|point| {
            let cause = format!("`{}` is both a lamp and marked `jog`", point.name);
            let warning = Diagnostic::new(cause).at(point.place.clone()).help(HELP);
            Diagnostic { is_warning: true, ..warning }
        })
    }

    fn bind(mut devices: Vec<Device>, signals: Option<(&[Field], &[Field])>) -> Self {
        let (inputs, outputs) = signals.unwrap_or_default();
        let (mut lost_after, mut safe) = (vec![None; inputs.len()], runtime::Table::of(outputs));
        for device in &mut devices {
            device.inputs.retain(|point| point.signal.is_some() || signals.is_none());
            for (signal, point) in device.inputs.iter().filter_map(|it| Some((it.signal?, it))) {
                lost_after[signal] = Some(device.lost_after + point.poll);
            }
            for (signal, point) in device.outputs.iter().filter_map(|it| Some((it.signal?, it))) {
                // The point was refused otherwise.
                let _ = safe.set(signal, point.safe.get());
            }
        }
        devices.retain(|device| !(device.inputs.is_empty() && device.outputs.is_empty()));
        let input_rows = runtime::Table::of(inputs);
        Self {
            devices,
            lost_after,
            input_rows,
            safe,
            announcements: Vec::new(),
            sources: Vec::new(),
        }
    }
}

/// A map's inputs and outputs, as far as they can be made out. Its faults are not reported.
pub(crate) fn mapped_points(files: Files, map: &Document) -> [Vec<MappedPoint>; 2] {
    let imports = map.root(MAP_KEYS).child(MAP.import).map(Item::list).unwrap_or_default();
    let open = |item: Item<'_>| Document::open_sheet(files, &item.path()?, None).ok();
    let sheets: Vec<_> = imports.into_iter().take(MOST_IMPORTS).filter_map(open).collect();
    let point = |item: Item<'_>| MappedPoint {
        name: item.key.into(),
        unit: item.child(POINT.unit).and_then(Item::as_text).map(String::from),
    };
    [MAP.inputs, MAP.outputs].map(|key| {
        let lists =
            [map].into_iter().chain(&sheets).filter_map(|file| file.root(MAP_KEYS).child(key));
        lists.flat_map(Item::entries).map(point).collect()
    })
}

impl<'a> Entry<'a> {
    fn read(
        item: Item<'a>,
        profiles: &'a HashMap<Option<&str>, Option<Document>>,
        period: Duration,
    ) -> Self {
        let mut section = item.section();
        let mut named = Vec::new();
        match section.get(MAPPED_DEVICE.profile).map(|it| {
            profiles
                .iter()
                .find(|(name, _)| **name == it.text())
                .and_then(|(_, profile)| profile.as_ref())
        }) {
            Some(Some(profile)) => {
                let profile = profile.top(PROFILE_KEYS);
                section.fall_back_on(profile.get(PROFILE.device));
                named = profile.each(PROFILE.points);
            }
            Some(None) => {
                section.abandon();
                return Self { item, device: None, named };
            }
            None => {}
        }
        Self { item, device: Device::read(section, period), named }
    }

    fn point(
        &self,
        section: &mut Section<'a>,
        signal: Option<(usize, &Field)>,
        is_output: bool,
    ) -> Option<Point> {
        let device = self.device.as_ref()?;
        match section.get(MAPPED_POINT.point) {
            Some(name) if self.named.is_empty() => {
                return name.fail(format!("`{}` has no profile", device.name));
            }
            Some(name) => {
                section.fall_back_on(Some(name.one_of(self.named.iter().map(|it| (it.key, *it)))?))
            }
            None => {}
        }
        Point::read(section, &device.driver, device.output_defaults, signal, is_output)
    }
}

/// Each signal with its index, by its name and by its aliases.
fn by_name(fields: &[Field]) -> HashMap<&str, (usize, &Field)> {
    let signals = fields.iter().enumerate();
    let aliases = signals.clone().flat_map(|signal @ (_, field)| {
        field.aliases.iter().map(move |alias| (alias.as_str(), signal))
    });
    aliases.chain(signals.map(|signal @ (_, field)| (field.name.as_str(), signal))).collect()
}

fn add_points<'a>(
    points: &[Item<'a>],
    is_output: bool,
    fields: &[Field],
    entries: &mut [Entry<'a>],
) {
    let (signals, mut known) = (by_name(fields), HashMap::new());
    for &item in points {
        let signal = signals.get(item.key).copied();
        if let Some(first) = known.insert(signal.map_or(item.key, |(_, field)| &field.name), item) {
            item.fail::<()>(format!("the name is taken, at {}", first.place()));
        }
        let mut section = item.section();
        let names = entries.iter().enumerate().map(|(index, it)| (it.item.key, index));
        let entry = section
            .get(MAPPED_POINT.device)
            .and_then(|it| it.one_of(names))
            .map(|index| &mut entries[index]);
        let point = entry.as_ref().and_then(|it| it.point(&mut section, signal, is_output));
        match (point, entry.and_then(|it| it.device.as_mut())) {
            (Some(point), Some(device)) if is_output => device.outputs.push(point),
            (Some(point), Some(device)) => device.inputs.push(point),
            _ => section.abandon(),
        }
    }
}

fn report_unmapped(list: Item<'_>, key: &str, points: &[Item<'_>], fields: &[Field]) {
    let signals = by_name(fields);
    let mapped: HashSet<_> = points
        .iter()
        .filter_map(|point| signals.get(point.key))
        .map(|(_, field)| &*field.name)
        .collect();
    let spare: Vec<_> =
        points.iter().map(|point| point.key).filter(|name| !signals.contains_key(name)).collect();
    let unmapped = fields.iter().filter(|field| !field.optional && !mapped.contains(&*field.name));
    for (count, field) in unmapped.enumerate() {
        let address =
            field.aliases.first().filter(|alias| alias.starts_with('%') && **alias != field.name);
        let address = address.map(|address| format!(" at {address}")).unwrap_or_default();
        let cause =
            format!("the program's signal `{}`{address} is not mapped under {key}", field.name);
        let slip = (count < MOST_SHOWN).then(|| nearest(&field.name, spare.iter().copied()));
        let help = match slip.flatten() {
            Some(nearest) => format!("is it misspelt as `{nearest}`?"),
            None => field.doc.clone(),
        };
        list.document.report(Diagnostic::new(cause).at(list.place()).help(help));
    }
}

/// `announced_by` may give an alias too.
fn name_announcers(entries: &mut [Entry<'_>], inputs: &[Field]) {
    let signals = by_name(inputs);
    let points = entries
        .iter_mut()
        .flat_map(|entry| &mut entry.device)
        .flat_map(|device| &mut device.inputs);
    for name in points.flat_map(|point| &mut point.announced_by) {
        signals.get(name.as_str()).into_iter().for_each(|(_, field)| name.clone_from(&field.name));
    }
}

fn report_quarrels(entries: &[Entry<'_>]) {
    let read: Vec<_> =
        entries.iter().filter_map(|it| Some((it.item, it.device.as_ref()?))).collect();
    for (index, (item, device)) in read.iter().enumerate() {
        if let Some((other, _)) =
            read[..index].iter().find(|(_, other)| device.quarrels_with(other))
        {
            item.fail::<()>(format!("it cannot share its link with `{}`: driver or line settings differ, or the device takes one client", other.key));
        }
    }
}
