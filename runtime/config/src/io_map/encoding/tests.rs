use takt_core::IntegerType;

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
            encoding(format, order).encode(Value::Real(value)).unwrap(),
            words,
            "{format:?} {order:?}"
        );
        assert_eq!(
            encoding(format, order).decode(words).unwrap().number(),
            value,
            "{format:?} {order:?}"
        );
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
        assert_eq!(
            encoding(format, Order::Abcd).encode(Value::Real(value)),
            None,
            "{format:?} {value}"
        );
    }
}

#[test]
fn a_reading_stops_at_the_end_of_its_range_and_a_failed_one_is_marked() {
    let show = |format, value| encoding(format, Order::Abcd).encode_reading(Value::Real(value));
    assert_eq!(show(Format::U16, -3.0), Some(vec![0]));
    assert_eq!(show(Format::I16, 1e6), Some(vec![0x7fff]));
    assert_eq!((show(Format::I16, f64::NAN), show(Format::Bool, f64::NAN)), (None, None));
    let float = encoding(Format::F32, Order::Cdab);
    let marked = Encoding {
        invalid: vec![OwnedValue::Integer(0x8000)],
        ..encoding(Format::I16, Order::Badc)
    };
    for point in [float, marked] {
        assert!(
            point
                .decode(&point.encode_reading(Value::Real(f64::NAN)).unwrap())
                .unwrap()
                .number()
                .is_nan()
        );
    }
}

#[test]
fn an_active_low_bit_is_inverted_both_ways() {
    let bit = Encoding { inverted: true, ..encoding(Format::Bit(2), Order::Abcd) };
    assert_eq!(
        (
            bit.decode(&[0xfffb]).unwrap().number(),
            bit.decode(&[4]).unwrap().number(),
            bit.encode(Value::Real(0.0))
        ),
        (1.0, 0.0, Some(vec![4]))
    );
}

#[test]
fn scale_and_offset_apply_in_the_points_unit() {
    let unit = Unit::parse("bar").unwrap();
    let transmitter =
        Encoding { scale: 0.001, offset: -1.0, unit, ..encoding(Format::U16, Order::Abcd) };
    assert_eq!(
        (transmitter.decode(&[5000]).unwrap().number(), transmitter.encode(Value::Real(4e5))),
        (4e5, Some(vec![5000]))
    );
}

fn exact(format: Format, order: Order, integer: IntegerType) -> Encoding {
    Encoding { storage: Storage::Integer(integer), ..encoding(format, order) }
}

#[test]
fn long_integers_bcd_and_bit_fields_are_exact_in_both_directions() {
    let long = |format| exact(format, Order::Abcd, IntegerType::Lint);
    let bits = |format, lowest, highest| Encoding {
        field: Some(BitField { lowest, highest }),
        order: Order::Dcba,
        ..long(format)
    };
    let cases: [(Encoding, i128, &[u16]); 8] = [
        (
            exact(Format::U64, Order::Cdab, IntegerType::Ulint),
            (1 << 64) - 2,
            &[0xfffe, 0xffff, 0xffff, 0xffff],
        ),
        (long(Format::I64), -(1 << 63) + 1, &[0x8000, 0, 0, 1]),
        (long(Format::Bcd16), 907, &[0x0907]),
        (exact(Format::Bcd32, Order::Cdab, IntegerType::Dint), 12_345_678, &[0x5678, 0x1234]),
        (long(Format::Bcd64), 9_999_999_999_999_999, &[0x9999; 4]),
        (bits(Format::U16, 4, 6), 5, &[0x0050]),
        (bits(Format::I16, 12, 15), -8, &[0x8000]),
        (bits(Format::Bcd16, 8, 13), 39, &[0x3900]),
    ];
    for (encoding, whole, words) in cases {
        assert_eq!(encoding.encode(Value::Integer(whole)).unwrap(), words);
        let with_others: Vec<_> = words.iter().map(|word| word | !encoding.mask()).collect();
        assert_eq!(encoding.decode(&with_others), Ok(OwnedValue::Integer(whole)));
    }
    for (encoding, whole) in [
        (long(Format::Bcd16), 10_000),
        (long(Format::Bcd16), -1),
        (bits(Format::U16, 4, 6), 8),
        (bits(Format::I16, 0, 3), 8),
        (bits(Format::Bcd16, 8, 13), 40),
    ] {
        assert_eq!(encoding.encode_reading(Value::Integer(whole)), None, "{whole}");
    }
}

#[test]
fn words_that_the_signal_cannot_hold_are_refused() {
    let scaled = Encoding { scale: 2.0, ..exact(Format::U64, Order::Abcd, IntegerType::Ulint) };
    let cases: [(Encoding, &[u16]); 5] = [
        (encoding(Format::Bcd16, Order::Abcd), &[0x12a4]),
        (exact(Format::I16, Order::Abcd, IntegerType::Uint), &[0xffff]),
        (exact(Format::U64, Order::Abcd, IntegerType::Lint), &[0x8000, 0, 0, 0]),
        (scaled, &[0x0100, 0, 0, 1]),
        (
            Encoding { storage: Storage::Text(3), ..encoding(Format::Text(4), Order::Abcd) },
            &[0x4142, 0x4344],
        ),
    ];
    for (encoding, words) in cases {
        assert_eq!(encoding.decode(words), Err(DoesNotFit), "{encoding:?}");
    }
}

#[test]
fn text_runs_from_the_first_word_and_ends_at_a_zero_or_its_padding() {
    let read = |order, words: &[u16]| {
        encoding(Format::Text(5), order).decode(words).unwrap().get().to_string()
    };
    assert_eq!(read(Order::Cdab, &[0x4142, 0x4344, 0x4546]), "ABCDE");
    assert_eq!(read(Order::Dcba, &[0x4241, 0x0043, 0x4545]), "ABC");
    assert_eq!(read(Order::Abcd, &[0x2041, 0x1d20, 0x2020]), " A\u{1d}");
    let write = |text| encoding(Format::Text(5), Order::Badc).encode(Value::Text(text));
    assert_eq!((write(b"ABC"), write(b"ABCDEF")), (Some(vec![0x4241, 0x0043, 0]), None));
}
