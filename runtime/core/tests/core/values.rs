use std::marker::PhantomData;

use serde::{Deserialize, Serialize};
use takt_core::declare::ValueSet;
use takt_core::runtime::{
    DataType, DoesNotFit, Enumeration, LayoutError, Readings, Storage, Table,
};
use takt_core::units::Dimension;
use takt_core::{
    Activity, Blueprint, Checks, CycleBudget, IntegerType, Measurement, Program, Scan, Text, Value,
};

fn written(storage: Storage, value: Value<'_>) -> Result<String, DoesNotFit> {
    let mut table = Table::new([storage]);
    table.set(0, value).map(|()| table.get(0).to_string())
}

#[test]
fn every_integer_holds_its_ends_and_nothing_beyond() {
    for integer in IntegerType::ALL {
        let (storage, (least, most)) = (Storage::Integer(integer), integer.range().into_inner());
        assert_eq!(most - least + 1, 1 << (8 * integer.size()));
        for (end, beyond) in [(least, least - 1), (most, most + 1)] {
            assert_eq!(written(storage, Value::Integer(end)), Ok(end.to_string()), "{integer:?}");
            assert_eq!(written(storage, Value::Integer(beyond)), Err(DoesNotFit), "{integer:?}");
        }
    }
}

#[test]
fn nothing_is_rounded_cut_or_saturated_on_its_way_into_a_row() {
    let int = Storage::Integer(IntegerType::Int);
    for (storage, value) in [
        (int, Value::Real(1.5)),
        (int, Value::Real(f64::NAN)),
        (int, Value::Text(b"1")),
        (Storage::Bool, Value::Integer(2)),
        (Storage::Real, Value::Real(1e39)),
        (Storage::Time, Value::Real(1e10)),
        (Storage::Text(3), Value::Text(b"four")),
        (Storage::Text(3), Value::Text(b"a\0b")),
        (Storage::Text(3), Value::Integer(1)),
        (Storage::WideText(1), Value::Text("😀".as_bytes())),
    ] {
        assert_eq!(written(storage, value), Err(DoesNotFit), "{storage:?} {value:?}");
    }
    assert_eq!(written(Storage::WideText(3), Value::Text("ä😀".as_bytes())).unwrap(), "ä😀");
    assert_eq!(written(Storage::Text(2), Value::WideText(&[0xe4, 0])).unwrap(), "ä");
    assert_eq!(written(Storage::Text(1), Value::Text(&[0xe4])).unwrap(), "ä", "Latin-1");
    assert_eq!(written(Storage::Time, Value::Real(0.7)).unwrap(), "0.7");
}

#[test]
fn a_table_names_exactly_the_rows_that_differ() {
    let kinds = [Storage::Bool, Storage::LongReal, Storage::Text(40), Storage::Bool, Storage::Real];
    let blank = Table::new(kinds.into_iter().cycle().take(12));
    for pattern in 0..1 << 12 {
        let (mut table, rows) = (blank.clone(), (0..12).filter(|row| pattern >> row & 1 == 1));
        for row in rows.clone() {
            table
                .set(row, Value::Bool(true))
                .or_else(|_| table.set(row, Value::Text(b"xy")))
                .unwrap();
        }
        assert!(table.changes(&blank).eq(rows), "{pattern:012b}");
    }
}

fn nest() -> DataType {
    let members = [
        ("on", DataType::Bool),
        ("force", DataType::LongReal(Dimension::Force)),
        ("code", DataType::Text(2)),
    ];
    let station =
        DataType::structure("Station", members.map(|(name, of)| (name.into(), of))).expect("small");
    let members = [
        ("count".into(), DataType::Integer(IntegerType::Int)),
        ("next".into(), DataType::Pointer(4)),
        ("grid".into(), DataType::array(station, vec![-1..=0, 1..=3]).expect("small")),
    ];
    DataType::structure("Nest", members).expect("small")
}

#[test]
fn members_lie_as_in_c_and_every_leaf_is_found_by_its_path() {
    let nest = nest();
    assert_eq!((nest.size(), nest.alignment()), (8 + 6 * 24, 8));
    let leaves: Vec<_> = nest.leaves("").collect();
    assert_eq!(
        (leaves.len(), &*leaves[14].path, leaves[14].offset),
        (19, "grid[0,2].force", 8 + 4 * 24 + 8)
    );
    for leaf in &leaves {
        assert_eq!(nest.find(&leaf.path.to_uppercase()), Some((leaf.offset, leaf.data_type)));
    }
    for wrong in [
        "grid[1,1]",
        "grid[0]",
        "grid[0,1,1]",
        "grid[0,1].none",
        "count.x",
        "grid[",
        "grid[0,9223372036854775807]",
    ] {
        assert_eq!(nest.find(wrong), None, "{wrong}");
    }
    assert_eq!(
        DataType::array(DataType::Bool, vec![i64::MIN..=i64::MAX]),
        Err(LayoutError::TooLarge)
    );
    assert_eq!(DataType::array(nest, vec![0..=1 << 24]), Err(LayoutError::TooLarge));
}

#[test]
fn literals_read_back_as_they_are_shown() {
    let values = vec![("Off".into(), -1), ("On".into(), 5)];
    let switch = DataType::Enum(
        Enumeration { name: "Switch".into(), base: IntegerType::Int, values }.into(),
    );
    let percent = DataType::Subrange(IntegerType::Int, 0, 100);
    for (data_type, given, shown) in [
        (&DataType::Bool, "on", Some("TRUE")),
        (
            &DataType::Integer(IntegerType::Ulint),
            "18446744073709551615",
            Some("18446744073709551615"),
        ),
        (&DataType::Integer(IntegerType::Word), "WORD#2#1010", Some("16#000A")),
        (&DataType::Integer(IntegerType::Sint), "128", None),
        (&percent, "101", None),
        (&DataType::Real(Dimension::Ratio), "0.1", Some("0.1")),
        (&DataType::LongReal(Dimension::Length), "250 mm", Some("0.25 m")),
        (&DataType::Time, "t#90m0.5s", Some("T#1h30m500ms")),
        (&DataType::Time, "-1.5 s", Some("T#-1s500ms")),
        (&DataType::Date, "2024-02-29", Some("D#2024-02-29")),
        (&DataType::Date, "2023-02-29", None),
        (&DataType::TimeOfDay, "TOD#12:30:01.25", Some("TOD#12:30:01.25")),
        (&DataType::DateAndTime, "DT#1969-12-31-23:59:59", Some("DT#1969-12-31-23:59:59")),
        (&switch, "Switch#off", Some("Off")),
        (&switch, "4", None),
        (&DataType::WideText(4), "T#ä ", Some("T#ä ")),
    ] {
        let show = |text: &str| {
            let mut bytes = vec![0; data_type.size()];
            data_type.parse_into(&mut bytes, text).ok().map(|()| data_type.show(&bytes))
        };
        assert_eq!(show(given).as_deref(), shown, "{given}");
        assert_eq!(shown.and_then(show).as_deref(), shown);
    }
}

#[test]
fn a_record_keeps_texts_apart_and_holds_long_integers_to_their_limits() {
    let text = |text| Measurement::of(Value::Text(text), None, None);
    let mut readings = Readings::default();
    for (index, taken) in [(3, &b"third"[..]), (0, b"a long first"), (0, b"1st"), (5, b"")] {
        readings.set(index, text(taken)).unwrap();
    }
    assert_eq!(
        [0, 3, 5].map(|index| readings.get(index)),
        [b"1st", &b"third"[..], b""].map(text).map(Some)
    );
    let id = |id: u64| Measurement::new(id).at_most(u64::MAX - 1);
    for (taken, is_good) in [(id(u64::MAX), false), (id(u64::MAX - 1), true)] {
        readings.set(1, taken.exact()).unwrap();
        assert_eq!(readings.are_within_limits(), is_good);
    }
    assert_eq!(readings.set(2, text(&[b'x'; 248])), Err(DoesNotFit));
    assert!(!readings.are_within_limits(), "what finds no room is no reading");
}

#[test]
fn a_long_value_takes_the_numbers_after_its_own() {
    takt_core::values! { struct Apart { code @2: Text<9>, id: u64, last @1999: i64, } }
    takt_core::values! { struct Overlapping { code @2: Text<9>, id @4: u64, } }
    takt_core::values! { struct TooHigh { id @2000: u64, } }

    #[derive(Serialize, Deserialize)]
    #[serde(bound = "")]
    struct WithRecipe<R>(PhantomData<R>);

    impl<R> Default for WithRecipe<R> {
        fn default() -> Self {
            Self(PhantomData)
        }
    }

    takt_core::inputs! { struct Inputs { on: bool, } }
    takt_core::alarms! { enum Alarm { Any = 1 => Warn, } }

    impl<R: ValueSet> Program for WithRecipe<R> {
        const NAME: &str = "test";
        type Inputs = Inputs;
        type Outputs = ();
        type Machine = ();
        type Recipe = R;
        type Retained = ();
        type Measurements = ();
        type Alarm = Alarm;
        type Step = ();
        type Station = ();
        type Reason = ();
        type Button = ();

        fn check(_: &(), _: &R, _: &mut Checks) {}
        fn budget(_: &(), _: &R, _: &mut CycleBudget<()>) {}
        fn sequence(&mut self, _: &mut Scan<Self>) -> Activity {
            Activity::Done
        }
        fn supervise(&mut self, _: &mut Scan<Self>) {}
    }

    let apart = Blueprint::of::<WithRecipe<Apart>>().unwrap();
    assert!(apart.setpoints.iter().map(|field| field.number).eq([2, 5, 1999]));
    let overlap = Blueprint::of::<WithRecipe<Overlapping>>().unwrap_err().to_string();
    assert!(overlap.ends_with("needs the numbers 2 to 4, but `id` has 4"), "{overlap}");
    let too_high = Blueprint::of::<WithRecipe<TooHigh>>().unwrap_err().to_string();
    assert!(too_high.ends_with("the highest is 2000"), "{too_high}");
}
