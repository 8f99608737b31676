//! The process image: wait-free hand-over between a scan and each of its devices' drivers.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering};

use takt_core::Sample;
use triple_buffer::{Input, Output, triple_buffer};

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

/// A driver's end of the image, for one device. Values are in SI units.
pub struct DevicePort {
    inputs: Input<Vec<Sample>>,
    outputs: Output<Vec<f64>>,
    safe: Vec<f64>,
    forced_safe: Arc<AtomicBool>,
    /// The machine's count of aborts, and how many this port has given.
    aborts: (Arc<AtomicU32>, u32),
}

impl DevicePort {
    /// Hands the scan this device's inputs, in the order given to [`Image::connect`].
    pub fn publish(&mut self, samples: &[Sample]) {
        for (slot, sample) in self.inputs.input_buffer_mut().iter_mut().zip(samples) {
            *slot = *sample;
        }
        self.inputs.publish();
    }

    /// What the device's outputs should be now: the scan's latest, or the safe values.
    pub fn outputs(&mut self) -> &[f64] {
        if self.forced_safe.load(Ordering::SeqCst) { &self.safe } else { self.outputs.read() }
    }

    /// Whether every output should have its safe value now.
    pub fn is_safe(&mut self) -> bool {
        self.forced_safe.load(Ordering::SeqCst) || *self.outputs.read() == self.safe
    }

    /// Whether the machine has aborted since the last call.
    pub fn take_abort(&mut self) -> bool {
        let count = self.aborts.0.load(Ordering::SeqCst);
        std::mem::replace(&mut self.aborts.1, count) != count
    }
}

struct ScanPort {
    input_indices: Vec<usize>,
    output_indices: Vec<usize>,
    inputs: Output<Vec<Sample>>,
    outputs: Input<Vec<f64>>,
    published: Vec<f64>,
    bell: Bell,
}

/// The scan's end of the image.
pub struct Image {
    safe: Vec<f64>,
    ports: Vec<ScanPort>,
    /// Puts its outputs safe.
    pub safe_switch: SafeSwitch,
}

impl Image {
    /// An image for a program whose outputs have these safe values.
    pub fn new(safe: Vec<f64>) -> Self {
        Self { safe, ports: Vec::new(), safe_switch: SafeSwitch::default() }
    }

    /// Adds a device that carries the program's inputs and outputs with these indices.
    pub fn connect(&mut self, inputs: Vec<usize>, outputs: Vec<usize>, bell: Bell) -> DevicePort {
        let safe: Vec<f64> = outputs.iter().map(|&index| self.safe[index]).collect();
        let (input_writer, input_reader) = triple_buffer(&vec![Sample::default(); inputs.len()]);
        let (output_writer, output_reader) = triple_buffer(&safe);
        self.safe_switch.bells.push(bell.clone());
        self.ports.push(ScanPort {
            input_indices: inputs,
            output_indices: outputs,
            inputs: input_reader,
            outputs: output_writer,
            published: safe.clone(),
            bell,
        });
        let forced_safe = self.safe_switch.engaged.clone();
        DevicePort {
            inputs: input_writer,
            outputs: output_reader,
            safe,
            forced_safe,
            aborts: (self.safe_switch.aborts.clone(), 0),
        }
    }

    /// Fills `image` with what the drivers have published.
    pub fn read_inputs(&mut self, image: &mut [Sample]) {
        for port in &mut self.ports {
            for (&index, sample) in port.input_indices.iter().zip(port.inputs.read()) {
                image[index] = *sample;
            }
        }
    }

    /// Hands a scan's outputs to the drivers, and wakes those that have a change to write.
    pub fn publish_outputs(&mut self, image: &[f64]) {
        for port in &mut self.ports {
            let mut changed = false;
            for (&index, published) in port.output_indices.iter().zip(&mut port.published) {
                changed |= std::mem::replace(published, image[index]) != image[index];
            }
            if changed {
                port.outputs.input_buffer_mut().copy_from_slice(&port.published);
                port.outputs.publish();
                (port.bell)();
            }
        }
    }
}
