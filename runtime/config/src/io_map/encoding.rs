//! How a point's words stand for a value: one codec for both directions.

use takt_core::units::Unit;

/// The type of a raw value.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
#[expect(missing_docs, reason = "the names are Rust's own")]
pub enum Format {
    Bool,
    Bit(u8),
    U16,
    I16,
    U32,
    I32,
    U64,
    I64,
    F32,
    F64,
}

impl Format {
    pub(super) const NAMES: [(&str, Self); 9] = [
        ("bool", Self::Bool),
        ("u16", Self::U16),
        ("i16", Self::I16),
        ("u32", Self::U32),
        ("i32", Self::I32),
        ("u64", Self::U64),
        ("i64", Self::I64),
        ("f32", Self::F32),
        ("f64", Self::F64),
    ];

    /// How many addresses it takes.
    pub fn words(self) -> u16 {
        match self {
            Self::U32 | Self::I32 | Self::F32 => 2,
            Self::U64 | Self::I64 | Self::F64 => 4,
            _ => 1,
        }
    }
}

/// The order of a value's bytes on the wire; A is the most significant.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Order {
    /// Big-endian.
    Abcd,
    /// The low word first.
    Cdab,
    /// The bytes of each word swapped.
    Badc,
    /// Little-endian.
    Dcba,
}

impl Order {
    pub(super) const NAMES: [(&str, Self); 4] =
        [("ABCD", Self::Abcd), ("CDAB", Self::Cdab), ("BADC", Self::Badc), ("DCBA", Self::Dcba)];

    /// To or from big-endian: each order is its own inverse.
    fn arrange(self, mut words: Vec<u16>) -> Vec<u16> {
        if matches!(self, Self::Cdab | Self::Dcba) {
            words.reverse();
        }
        if matches!(self, Self::Badc | Self::Dcba) {
            words.iter_mut().for_each(|word| *word = word.swap_bytes());
        }
        words
    }
}

/// Value = raw × scale + offset, in `unit`.
#[derive(Debug, Clone)]
pub struct Encoding {
    pub(super) format: Format,
    /// Raw values that mean "no reading".
    pub(super) invalid: Vec<u64>,
    /// A bool that is on when its bit is 0.
    pub(super) inverted: bool,
    pub(super) order: Order,
    pub(super) scale: f64,
    pub(super) offset: f64,
    pub(super) unit: Unit,
}

impl Encoding {
    pub(super) fn plain(format: Format, scale: f64) -> Self {
        Self {
            format,
            invalid: Vec::new(),
            inverted: false,
            order: Order::Abcd,
            scale,
            offset: 0.0,
            unit: Unit::default(),
        }
    }

    /// The bits that it takes in each of its words.
    pub fn mask(&self) -> u16 {
        if let Format::Bit(bit) = self.format { 1 << bit } else { u16::MAX }
    }

    /// Whether it is a coil, a bit or another bool.
    pub fn is_bool(&self) -> bool {
        matches!(self.format, Format::Bool | Format::Bit(_))
    }

    /// The map's unit for it.
    pub fn unit(&self) -> &Unit {
        &self.unit
    }

    /// The SI value of a point's words; not a number if they are an invalid marker.
    pub fn decode(&self, words: &[u16]) -> f64 {
        let bits = self
            .order
            .arrange(words.to_vec())
            .iter()
            .fold(0, |bits, &word| bits << 16 | u64::from(word));
        let raw = match self.format {
            _ if self.invalid.contains(&bits) => f64::NAN,
            Format::Bool | Format::Bit(_) => {
                return f64::from(u8::from(
                    words.iter().any(|word| word & self.mask() != 0) != self.inverted,
                ));
            }
            Format::U16 | Format::U32 | Format::U64 => bits as f64,
            Format::I16 => (bits as i16).into(),
            Format::I32 => (bits as i32).into(),
            Format::I64 => bits as i64 as f64,
            Format::F32 => f32::from_bits(bits as u32).into(),
            Format::F64 => f64::from_bits(bits),
        };
        self.unit.to_si(raw * self.scale + self.offset)
    }

    /// The words for an SI value, or `None` if it does not fit them.
    pub fn encode(&self, value: f64) -> Option<Vec<u16>> {
        let raw = Some((self.unit.express(value) - self.offset) / self.scale)
            .filter(|raw| raw.is_finite())?;
        let whole = raw.round() as i128;
        let bits = match self.format {
            Format::Bool => return Some(vec![u16::from((value != 0.0) != self.inverted)]),
            Format::Bit(bit) => {
                return Some(vec![u16::from((value != 0.0) != self.inverted) << bit]);
            }
            Format::U16 => u16::try_from(whole).ok()?.into(),
            Format::U32 => u32::try_from(whole).ok()?.into(),
            Format::U64 => u64::try_from(whole).ok()?,
            Format::I16 => i16::try_from(whole).ok()? as u64,
            Format::I32 => i32::try_from(whole).ok()? as u64,
            Format::I64 => i64::try_from(whole).ok()? as u64,
            Format::F32 => Some(raw as f32).filter(|raw| raw.is_finite())?.to_bits().into(),
            Format::F64 => raw.to_bits(),
        };
        Some(self.words_of(bits))
    }

    /// What a device would show for an SI reading. One out of range stops at the end of the range.
    /// One that is not a number is the invalid marker or NaN, and `None` if the point has neither.
    pub fn encode_reading(&self, value: f64) -> Option<Vec<u16>> {
        let raw = ((self.unit.express(value) - self.offset) / self.scale).round();
        let marker = self.invalid.first().copied().filter(|_| raw.is_nan());
        // A cast from a float stops at the ends of its type, and keeps NaN.
        let out_of_range = || {
            let bits = match self.format {
                Format::F32 => (raw as f32).to_bits().into(),
                Format::F64 => raw.to_bits(),
                Format::Bool | Format::Bit(_) => return None,
                _ if raw.is_nan() => return None,
                Format::U16 => (raw as u16).into(),
                Format::U32 => (raw as u32).into(),
                Format::U64 => raw as u64,
                Format::I16 => raw as i16 as u64,
                Format::I32 => raw as i32 as u64,
                Format::I64 => raw as i64 as u64,
            };
            Some(bits)
        };
        self.encode(value).or_else(|| marker.or_else(out_of_range).map(|bits| self.words_of(bits)))
    }

    fn words_of(&self, bits: u64) -> Vec<u16> {
        let words = (0..self.format.words()).rev().map(|word| (bits >> (16 * word)) as u16);
        self.order.arrange(words.collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn encoding(format: Format, order: Order) -> Encoding {
        Encoding { order, ..Encoding::plain(format, 1.0) }
    }

    #[test]
    fn each_type_and_order_has_its_words_in_both_directions() {
        let cases: [(Format, Order, f64, &[u16]); 11] = [
            (Format::U32, Order::Abcd, 287_454_020.0, &[0x1122, 0x3344]),
            (Format::U32, Order::Cdab, 287_454_020.0, &[0x3344, 0x1122]),
            (Format::U32, Order::Badc, 287_454_020.0, &[0x2211, 0x4433]),
            (Format::U32, Order::Dcba, 287_454_020.0, &[0x4433, 0x2211]),
            (Format::I16, Order::Abcd, -2.0, &[0xfffe]),
            (Format::I32, Order::Cdab, -2.0, &[0xfffe, 0xffff]),
            (Format::I64, Order::Abcd, -2.0, &[0xffff, 0xffff, 0xffff, 0xfffe]),
            (Format::U64, Order::Cdab, 4_294_967_298.0, &[2, 0, 1, 0]),
            (Format::F32, Order::Abcd, -1.5, &[0xbfc0, 0]),
            (Format::F64, Order::Dcba, 1.0, &[0, 0, 0, 0xf03f]),
            (Format::Bit(15), Order::Dcba, 1.0, &[0x8000]),
        ];
        for (format, order, value, words) in cases {
            assert_eq!(
                encoding(format, order).encode(value).unwrap(),
                words,
                "{format:?} {order:?}"
            );
            assert_eq!(encoding(format, order).decode(words), value, "{format:?} {order:?}");
        }
    }

    #[test]
    fn a_value_that_does_not_fit_is_never_wrapped() {
        for (format, value) in [
            (Format::U16, 65_535.6),
            (Format::U16, -1.0),
            (Format::I16, 32_768.0),
            (Format::U64, 2e19),
            (Format::F32, 1e39),
            (Format::I32, f64::NAN),
        ] {
            assert_eq!(encoding(format, Order::Abcd).encode(value), None, "{format:?} {value}");
        }
    }

    #[test]
    fn a_reading_stops_at_the_end_of_its_range_and_a_failed_one_is_marked() {
        let show = |format, value| encoding(format, Order::Abcd).encode_reading(value);
        assert_eq!(show(Format::U16, -3.0), Some(vec![0]));
        assert_eq!(show(Format::I16, 1e6), Some(vec![0x7fff]));
        assert_eq!((show(Format::I16, f64::NAN), show(Format::Bool, f64::NAN)), (None, None));
        let float = encoding(Format::F32, Order::Cdab);
        let marked = Encoding { invalid: vec![0x8000], ..encoding(Format::I16, Order::Badc) };
        for point in [float, marked] {
            assert!(point.decode(&point.encode_reading(f64::NAN).unwrap()).is_nan());
        }
    }

    #[test]
    fn an_active_low_bit_is_inverted_both_ways() {
        let bit = Encoding { inverted: true, ..encoding(Format::Bit(2), Order::Abcd) };
        assert_eq!(
            (bit.decode(&[0xfffb]), bit.decode(&[4]), bit.encode(0.0)),
            (1.0, 0.0, Some(vec![4]))
        );
    }

    #[test]
    fn scale_and_offset_apply_in_the_points_unit() {
        let unit = Unit::parse("bar").unwrap();
        let transmitter =
            Encoding { scale: 0.001, offset: -1.0, unit, ..encoding(Format::U16, Order::Abcd) };
        assert_eq!((transmitter.decode(&[5000]), transmitter.encode(4e5)), (4e5, Some(vec![5000])));
    }
}
