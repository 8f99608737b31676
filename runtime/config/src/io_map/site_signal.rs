//! Signals between the machines of one daemon: the `site` driver's points.

use takt_core::units::{Dimension, Unit};
use takt_core::{Field, IntegerType, Kind};

use super::{Encoding, Format};
use crate::reader::Section;

crate::keys! {
    pub(super) SITE_POINT {
        /// Site: the name by which the machines know the signal, if it is not the point's
        signal: Text,
    }
}

/// A value that one machine writes and others read. Both ends must be equal.
#[derive(Debug, Clone, PartialEq)]
pub struct SiteSignal {
    /// What the site calls it.
    pub name: String,
    format: Format,
    dimension: Dimension,
}

impl SiteSignal {
    /// It goes in SI units and at its full width, so nothing is scaled or rounded.
    pub(super) fn read(section: &Section<'_>, field: &Field) -> Option<(Self, Encoding)> {
        let format = match field.kind {
            Kind::Bool => Format::Bool,
            Kind::Quantity(_) => Format::F64,
            Kind::Text(length) => Format::Text(length),
            Kind::Integer(IntegerType::Ulint | IntegerType::Lword) => Format::U64,
            _ => Format::I64,
        };
        let dimension = field.kind.dimension();
        let encoding = Encoding {
            storage: field.storage(),
            unit: Unit::parse_as(dimension.si_symbol(), dimension).unwrap_or_default(),
            ..Encoding::plain(format, 1.0)
        };
        let name = section.read_or(SITE_POINT.signal, section.item.key)?.into();
        Some((Self { name, format, dimension }, encoding))
    }

    /// What it holds, in words.
    pub(crate) fn content(&self) -> String {
        match (self.format, self.dimension) {
            (Format::Bool, _) => "a bool".into(),
            (Format::Text(length), _) => format!("text of {length} bytes"),
            (Format::F64, Dimension::Ratio) => "a real with no unit".into(),
            (Format::F64, dimension) => format!("a real in {}", dimension.si_symbol()),
            (Format::U64, _) => "an unsigned integer of 64 bits".into(),
            _ => "an integer".into(),
        }
    }
}
