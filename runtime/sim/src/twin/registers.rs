//! A plant's signals, as the Modbus units behind one address.
//!
//! A failed sensor, or an integer or text that does not fit, shows as its point's `invalid` marker, or as NaN in a float. With neither, a read
//! that covers it is refused with exception 04.

use std::ops::RangeInclusive;
use std::sync::{Arc, Mutex};

use takt_config::io_map::{Device, Driver, Point, Table};
use takt_core::OwnedValue;
use takt_core::runtime::Origin;
use takt_io::server::{Exception, Registers, Span};

use super::signals::{SignalSource, Signals, lock};

/// One unit's four tables. An address that the map gives no reason to read does not exist.
#[derive(Default)]
struct Memory([Vec<Option<u16>>; 4]);

impl Memory {
    fn word(&mut self, table: Table, address: u16) -> &mut u16 {
        let (words, address) = (&mut self.0[table as usize], usize::from(address));
        if words.len() <= address {
            words.resize(address + 1, None);
        }
        words[address].get_or_insert(0)
    }

    /// Leaves alone the bits that are not the point's.
    fn put(&mut self, point: &Point, words: &[u16]) {
        let Some((table, addresses)) = point.registers() else { return };
        for (address, own) in addresses.zip(words) {
            let word = self.word(table, address);
            *word = *word & !point.encoding.mask() | own;
        }
    }

    fn get(&self, table: Table, addresses: RangeInclusive<u16>) -> Result<Vec<u16>, Exception> {
        let words = &self.0[table as usize];
        let word = |address| words.get(usize::from(address)).copied().flatten();
        addresses.map(|address| word(address).ok_or(Exception::Address)).collect()
    }

    /// Makes the points' addresses exist, with the holes between them that a read may cross.
    fn lay_out(&mut self, points: &[Point], max_gap: u16) {
        let mut places: Vec<_> = points.iter().filter_map(Point::registers).collect();
        places.sort_by_key(|(table, addresses)| (*table, *addresses.start()));
        let mut previous: Option<(Table, u16)> = None;
        for (table, addresses) in places {
            let (first, last) = addresses.into_inner();
            let bridged = previous.filter(|&(other, end)| {
                other == table && end < first && first - end - 1 <= max_gap
            });
            for address in bridged.map_or(first, |(_, end)| end)..=last {
                self.word(table, address);
            }
            previous = Some((table, last));
        }
    }
}

fn covers(span: Span, point: &Point) -> bool {
    point.registers().is_some_and(|(table, addresses)| {
        table == span.table
            && addresses.start() <= span.addresses().end()
            && span.start <= *addresses.end()
    })
}

/// The devices of the map that have one unit id.
struct Unit {
    id: u8,
    inputs: Vec<Point>,
    /// For each input, the reading that `memory` holds.
    shown: Vec<Option<OwnedValue>>,
    outputs: Vec<Point>,
    memory: Memory,
    /// An address that it refuses for the time being.
    refused: Option<(Table, u16)>,
}

impl Unit {
    fn new(id: u8, devices: &[(&Device, u16)]) -> Self {
        let gather = |points: fn(&Device) -> &[Point]| -> Vec<Point> {
            devices.iter().flat_map(|(device, _)| points(device)).cloned().collect()
        };
        let (inputs, outputs) = (gather(|it| &it.inputs), gather(|it| &it.outputs));
        let max_gap = devices.iter().map(|&(_, max_gap)| max_gap).max().unwrap_or(0);
        let mut memory = Memory::default();
        memory.lay_out(&[inputs.as_slice(), &outputs].concat(), max_gap);
        let shown = vec![None; inputs.len()];
        let mut unit = Self { id, inputs, shown, outputs, memory, refused: None };
        unit.forget_outputs();
        unit
    }

    fn forget_outputs(&mut self) {
        for point in &self.outputs {
            self.memory.put(point, &point.encoding.encode(point.safe.get()).unwrap_or_default());
        }
    }

    fn admit(&self, span: Span) -> Result<(), Exception> {
        match self.refused {
            Some((table, at)) if table == span.table && span.addresses().contains(&at) => {
                Err(Exception::Address)
            }
            _ => Ok(()),
        }
    }

    fn read(&mut self, span: Span, signals: &Signals) -> Result<Vec<u16>, Exception> {
        self.admit(span)?;
        let inputs = self.inputs.iter().zip(&mut self.shown);
        for (point, shown) in inputs.filter(|(point, _)| covers(span, point)) {
            let reading = signals.reading(point);
            if shown.as_ref().map(OwnedValue::get) != Some(reading) {
                let words = point.encoding.encode_reading(reading);
                self.memory.put(point, &words.ok_or(Exception::DeviceFailure)?);
                *shown = OwnedValue::new(reading);
            }
        }
        self.memory.get(span.table, span.addresses())
    }

    fn write(&mut self, span: Span, words: &[u16], signals: &mut Signals) -> Result<(), Exception> {
        self.admit(span)?;
        self.memory.get(span.table, span.addresses())?;
        for (address, &word) in span.addresses().zip(words) {
            *self.memory.word(span.table, address) = word;
        }
        self.shown.fill(None);
        self.drive(signals);
        Ok(())
    }

    fn drive(&self, signals: &mut Signals) {
        for point in &self.outputs {
            if let Some((table, addresses)) = point.registers()
                && let Ok(words) = self.memory.get(table, addresses)
            {
                signals.drive(point, &words);
            }
        }
    }
}

/// The units behind one address.
pub(crate) struct ModbusTwin<S> {
    source: Arc<S>,
    units: Mutex<Vec<Unit>>,
}

impl<S: SignalSource> ModbusTwin<S> {
    pub(crate) fn new(source: Arc<S>, devices: &[Device]) -> Self {
        let mut by_id = std::collections::BTreeMap::<u8, Vec<_>>::new();
        for device in devices {
            if let Driver::Modbus(modbus) = &device.driver {
                by_id.entry(modbus.unit).or_default().push((device, modbus.max_gap));
            }
        }
        let units = by_id.iter().map(|(&id, devices)| Unit::new(id, devices)).collect();
        Self { source, units: Mutex::new(units) }
    }

    /// As at power-on: the unit's outputs take their safe values.
    pub(crate) fn forget_outputs(&self, unit: u8) {
        self.with_unit(unit, |unit, signals| {
            unit.forget_outputs();
            unit.drive(signals);
        });
    }

    /// Has the unit refuse each request that covers `address`, or with `None` no request.
    pub(crate) fn refuse(&self, unit: u8, address: Option<(Table, u16)>) {
        self.with_unit(unit, |unit, _| unit.refused = address);
    }

    fn with_unit<T>(&self, id: u8, access: impl FnOnce(&mut Unit, &mut Signals) -> T) -> Option<T> {
        let mut units = lock(&self.units);
        let unit = units.iter_mut().find(|unit| unit.id == id)?;
        Some(self.source.with_signals(|signals| access(unit, signals)))
    }
}

impl<S: SignalSource> Registers for ModbusTwin<S> {
    fn has_unit(&self, id: u8) -> bool {
        lock(&self.units).iter().any(|unit| unit.id == id)
    }

    fn read(&self, span: Span) -> Result<Vec<u16>, Exception> {
        let read = self.with_unit(span.unit, |unit, signals| unit.read(span, signals));
        read.unwrap_or(Err(Exception::NoUnit))
    }

    async fn write(&self, span: Span, words: &[u16], _: Origin) -> Result<(), Exception> {
        let written = self.with_unit(span.unit, |unit, signals| unit.write(span, words, signals));
        written.unwrap_or(Err(Exception::NoUnit))
    }
}
