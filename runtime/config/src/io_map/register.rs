//! The addresses on a Modbus device.

use std::fmt;

use crate::keys::{Key, Whole};
use crate::reader::{Item, Section};

crate::keys! {
    pub(super) REGISTER {
        /// The zero-based wire address of a coil
        coil: Whole<u16>(0, u16::MAX),
        /// The zero-based wire address of a discrete input
        discrete [alias "discrete_input"]: Whole<u16>(0, u16::MAX),
        /// The zero-based wire address of an input register
        input_register: Whole<u16>(0, u16::MAX),
        /// The zero-based wire address of a holding register
        holding [alias "holding_register"]: Whole<u16>(0, u16::MAX),
        /// A manual's notation, such as 40001
        r#ref: Scalar,
    }
}

/// What a manual's reference starts with, in the order of [`Table::ALL`].
const REFERENCE_DIGITS: [&str; 4] = ["0", "1", "3", "4"];

/// One of Modbus's four tables.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Table {
    /// Registers that can be written.
    Holding,
    /// Registers that can only be read.
    InputRegister,
    /// Bits that can be written.
    Coil,
    /// Bits that can only be read.
    Discrete,
}

impl Table {
    const ALL: [Self; 4] = [Self::Coil, Self::Discrete, Self::InputRegister, Self::Holding];

    fn key(self) -> Key<Whole<u16>> {
        match self {
            Self::Coil => REGISTER.coil,
            Self::Discrete => REGISTER.discrete,
            Self::InputRegister => REGISTER.input_register,
            Self::Holding => REGISTER.holding,
        }
    }

    /// Its key in an I/O map.
    pub fn name(self) -> &'static str {
        self.key().name
    }

    /// Whether it holds bits.
    pub fn is_bits(self) -> bool {
        matches!(self, Self::Coil | Self::Discrete)
    }
}

/// Where a value is on a Modbus device.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Register {
    /// Its table.
    pub table: Table,
    /// Its first zero-based address.
    pub address: u16,
}

impl Register {
    pub(super) fn read(section: &Section<'_>) -> Option<Self> {
        let given: Vec<_> = Table::ALL
            .iter()
            .filter_map(|&table| Some((table, section.get(table.key())?)))
            .collect();
        match (given.as_slice(), section.get(REGISTER.r#ref)) {
            (&[(table, address)], None) => {
                refuse_iec_address(address)?;
                Some(Self { table, address: section.read(table.key())? })
            }
            ([], Some(reference)) => {
                refuse_iec_address(reference)?;
                reference.parse(|text| {
                    Self::from_reference(text).ok_or("expected a reference such as 40001 or 400001")
                })
            }
            _ => section
                .item
                .fail("give exactly one of coil, discrete, input_register, holding and ref"),
        }
    }

    fn from_reference(text: &str) -> Option<Self> {
        let (table, number) = text.split_at_checked(1).filter(|_| (5..=6).contains(&text.len()))?;
        let table = Table::ALL[REFERENCE_DIGITS.iter().position(|&digit| digit == table)?];
        Some(Self { table, address: number.parse::<u32>().ok()?.checked_sub(1)?.try_into().ok()? })
    }
}

/// In both notations: `holding 0 (ref 40001)`.
impl fmt::Display for Register {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let digit = Table::ALL
            .iter()
            .zip(REFERENCE_DIGITS)
            .find(|(table, _)| **table == self.table)
            .map_or("", |(_, digit)| digit);
        let number = u32::from(self.address) + 1;
        let width = if number > 9999 { 5 } else { 4 };
        write!(f, "{} {} (ref {digit}{number:0width$})", self.table.name(), self.address)
    }
}

/// Refuses an address such as `%QX0.0`, since each maker gives these other Modbus addresses.
fn refuse_iec_address(item: Item<'_>) -> Option<()> {
    match item.as_text() {
        Some(text) if text.starts_with('%') => item.fail(format!(
            "`{text}` is an address in a PLC's own image, and each maker maps those to Modbus \
            differently: give the Modbus address from the device's manual"
        )),
        _ => Some(()),
    }
}
