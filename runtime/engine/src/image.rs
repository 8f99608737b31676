//! The process image: wait-free hand-over between a scan and each of its devices' drivers.

mod announcements;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering};

use takt_core::OwnedValue;
use takt_core::runtime::{Announcement, InputTable, OwnedSample, Storage, Table};
use triple_buffer::{Input, Output, triple_buffer};

pub use announcements::{Announcements, SampleTimes};

/// Wakes a driver whose outputs may differ. The scan calls it, so it must not block or allocate.
pub type Bell = Arc<dyn Fn() + Send + Sync>;

/// Puts all of a machine's outputs safe, from any thread, whatever its scan is doing.
#[derive(Clone, Default)]
pub struct SafeSwitch {
    engaged: Arc<AtomicBool>,
    aborts: Arc<AtomicU32>,
    bells: Vec<Bell>,
}

impl SafeSwitch {
    /// Has every driver write its outputs afresh.
    pub fn tell_abort(&self) {
        self.aborts.fetch_add(1, Ordering::SeqCst);
        self.bells.iter().for_each(|ring| ring());
    }

    /// While it is engaged, the drivers write the safe values.
    pub fn set(&self, engaged: bool) {
        self.engaged.store(engaged, Ordering::SeqCst);
        self.bells.iter().for_each(|ring| ring());
    }
}

/// An output as the scan has left it.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Commanded {
    /// A real is in SI units.
    pub value: OwnedValue,
    /// How often it has changed, wrapping. By this a driver knows of a pulse that it missed.
    pub changes: u32,
}

/// A driver's end of the image, for one device.
pub struct DevicePort {
    inputs: InputPort,
    outputs: OutputPort,
}

/// A device's outputs, and how often each has changed.
#[derive(Clone)]
struct Commands {
    values: Table,
    changes: Vec<u32>,
}

/// A device's inputs, and when each was known.
#[derive(Clone)]
struct Readings {
    table: InputTable,
    dates: Vec<SampleTimes>,
}

/// Where a driver leaves its device's inputs.
pub struct InputPort(Input<Readings>);

/// Where a driver finds what the scan wants of it.
pub struct OutputPort {
    outputs: Output<Commands>,
    safe: Table,
    forced_safe: Arc<AtomicBool>,
    aborts: Arc<AtomicU32>,
    /// The count of aborts at the latest `take_abort`.
    aborts_taken: u32,
    poll_wanted: Arc<AtomicBool>,
}

impl DevicePort {
    /// Hands the scan this device's inputs, in the order given to [`Image::connect`].
    pub fn publish(&mut self, inputs: &InputTable) {
        let dated = |sample: OwnedSample| {
            (sample, SampleTimes { held_since: sample.at, received: sample.at })
        };
        self.inputs.publish((0..inputs.stamps.len()).map(|index| dated(inputs.owned(index))));
    }

    /// What the device's outputs should be now: the scan's latest, or the safe values.
    pub fn outputs(&mut self) -> &Table {
        self.outputs.latest().0
    }

    /// Its two directions, for a driver that uses both at once.
    pub fn split(self) -> (InputPort, OutputPort) {
        (self.inputs, self.outputs)
    }
}

impl InputPort {
    /// As [`DevicePort::publish`], with the dates by which announcements are judged.
    pub fn publish(&mut self, samples: impl Iterator<Item = (OwnedSample, SampleTimes)>) {
        let Readings { table, dates } = self.0.input_buffer_mut();
        for (index, (slot, (sample, dates))) in dates.iter_mut().zip(samples).enumerate() {
            table.put(index, sample.value.get(), sample.stamp());
            *slot = dates;
        }
        self.0.publish();
    }

    /// Whether the scan has taken what was published last.
    pub fn was_read(&self) -> bool {
        self.0.consumed()
    }
}

impl OutputPort {
    fn latest(&mut self) -> (&Table, &[u32]) {
        let forced_safe = self.forced_safe.load(Ordering::SeqCst);
        let Commands { values, changes } = self.outputs.read();
        (if forced_safe { &self.safe } else { values }, changes)
    }

    /// As [`DevicePort::outputs`], with the count of each one's changes.
    pub fn commanded(&mut self) -> impl Iterator<Item = Commanded> {
        let (values, changes) = self.latest();
        changes
            .iter()
            .enumerate()
            .map(|(index, &changes)| Commanded { value: values.owned(index), changes })
    }

    /// Whether nothing but safe values may be written now: the machine has aborted since
    /// [`take_abort`](Self::take_abort), or every output should be safe anyway.
    pub fn is_safe(&mut self) -> bool {
        self.forced_safe.load(Ordering::SeqCst)
            || self.aborts.load(Ordering::SeqCst) != self.aborts_taken
            || self.outputs.read().values.iter().eq(self.safe.iter())
    }

    /// Whether the machine has aborted since the last call.
    pub fn take_abort(&mut self) -> bool {
        let count = self.aborts.load(Ordering::SeqCst);
        std::mem::replace(&mut self.aborts_taken, count) != count
    }

    /// Whether, since the last call, a signal has begun to wait for one of this device's readings.
    pub fn take_poll_wanted(&mut self) -> bool {
        self.poll_wanted.swap(false, Ordering::SeqCst)
    }
}

struct ScanPort {
    input_indices: Vec<usize>,
    inputs: Output<Readings>,
    outputs: Input<Commands>,
    published: Commands,
    /// In this scan, `published` has got ahead of the driver.
    has_changed: bool,
    has_published: bool,
    poll_wanted: Arc<AtomicBool>,
    bell: Bell,
}

/// The scan's end of the image.
pub struct Image {
    safe: Table,
    /// The outputs as the drivers have them.
    published: Table,
    /// For each output, the ports that carry it, each with its place there.
    carriers: Vec<Vec<(usize, usize)>>,
    ports: Vec<ScanPort>,
    announcements: Announcements,
    /// For each input.
    dates: Vec<SampleTimes>,
    /// Puts its outputs safe.
    pub safe_switch: SafeSwitch,
}

impl Image {
    /// An image for a program whose outputs have these safe values.
    pub fn new(safe: Table) -> Self {
        Self {
            published: safe.clone(),
            carriers: vec![Vec::new(); safe.len()],
            safe,
            ports: Vec::new(),
            announcements: Announcements::default(),
            dates: Vec::new(),
            safe_switch: SafeSwitch::default(),
        }
    }

    /// Has these signals wait for the readings that they announce. All must get connected.
    pub fn announce(&mut self, list: &[Announcement]) {
        self.announcements = Announcements::new(list);
    }

    /// Adds a device that carries the program's inputs and outputs with these indices.
    pub fn connect(
        &mut self,
        inputs: Vec<(usize, Storage)>,
        outputs: Vec<usize>,
        bell: Bell,
    ) -> DevicePort {
        let (inputs, rows): (Vec<_>, Vec<_>) = inputs.into_iter().unzip();
        let blank = Readings {
            table: InputTable::new(Table::new(rows)),
            dates: vec![SampleTimes::default(); inputs.len()],
        };
        let safe = self.safe.select(&outputs);
        for (place, &index) in outputs.iter().enumerate() {
            self.carriers[index].push((self.ports.len(), place));
        }
        let published = Commands { values: safe.clone(), changes: vec![0; safe.len()] };
        let (input_writer, input_reader) = triple_buffer(&blank);
        let (output_writer, output_reader) = triple_buffer(&published);
        let input_count = inputs.iter().map(|index| index + 1).fold(self.dates.len(), usize::max);
        self.dates.resize(input_count, SampleTimes::default());
        let poll_wanted = Arc::<AtomicBool>::default();
        self.safe_switch.bells.push(bell.clone());
        self.ports.push(ScanPort {
            input_indices: inputs,
            inputs: input_reader,
            outputs: output_writer,
            published,
            has_changed: false,
            has_published: false,
            poll_wanted: poll_wanted.clone(),
            bell,
        });
        let outputs = OutputPort {
            outputs: output_reader,
            safe,
            forced_safe: self.safe_switch.engaged.clone(),
            aborts: self.safe_switch.aborts.clone(),
            aborts_taken: 0,
            poll_wanted,
        };
        DevicePort { inputs: InputPort(input_writer), outputs }
    }

    /// Fills `image` with what the drivers have published.
    pub fn read_inputs(&mut self, image: &mut InputTable) {
        for port in &mut self.ports {
            port.has_published |= port.inputs.updated();
            let Readings { table, dates } = port.inputs.read();
            for (place, (&index, &dates)) in port.input_indices.iter().zip(dates).enumerate() {
                image.copy_row(index, table, place);
                self.dates[index] = dates;
            }
        }
        self.announcements.hold_back(image, &self.dates, |reading| {
            for port in self.ports.iter().filter(|port| port.input_indices.contains(&reading)) {
                port.poll_wanted.store(true, Ordering::SeqCst);
                (port.bell)();
            }
        });
    }

    /// Whether every driver has been heard from, if only with a failure.
    pub(crate) fn has_heard_all(&self) -> bool {
        self.ports.iter().all(|port| port.has_published)
    }

    /// Hands a scan's outputs to the drivers, and wakes those that have a change to write.
    pub fn publish_outputs(&mut self, image: &Table) {
        // The bits of 0 and -0 differ too.
        let changed = image
            .changes(&self.published)
            .filter(|&index| image.get(index) != self.published.get(index));
        for index in changed {
            for &(port, place) in &self.carriers[index] {
                let ScanPort { published, has_changed, .. } = &mut self.ports[port];
                published.values.copy_row(place, image, index);
                published.changes[place] = published.changes[place].wrapping_add(1);
                *has_changed = true;
            }
        }
        self.published.copy_from(image);
        for port in &mut self.ports {
            if std::mem::take(&mut port.has_changed) {
                let buffer = port.outputs.input_buffer_mut();
                buffer.values.copy_from(&port.published.values);
                buffer.changes.copy_from_slice(&port.published.changes);
                port.outputs.publish();
                (port.bell)();
            }
        }
    }
}
