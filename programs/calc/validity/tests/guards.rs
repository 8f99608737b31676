//! What the guards pass, and what their errors say.

mod support;

use std::ops::Bound::{Excluded, Included, Unbounded};

use support::*;
use takt_calc_validity::{above, non_negative, positive, positive_up_to, within};

#[test]
fn an_error_carries_the_name_the_value_and_the_range_in_one_unit() {
    let error = positive("pull", newtons(-2.0)).unwrap_err();
    assert_eq!((error.input, error.value, error.unit), ("pull", -2.0, "N"));
    assert_eq!((error.low, error.high), (Excluded(0.0), Unbounded));
}

#[test]
fn a_message_gives_both_ends_of_the_range() {
    assert_eq!(
        positive_up_to("diameter", mm(300.0), Included(mm(250.0))).unwrap_err().to_string(),
        "diameter is 300 mm; the method needs a finite value above 0 mm and up to 250 mm"
    );
    assert_eq!(
        within("teeth", 5, 9..151).unwrap_err().to_string(),
        "teeth is 5; the method needs a finite value of at least 9 and below 151"
    );
}

#[test]
fn a_message_stays_short_for_any_number() {
    for (value, shown) in [(-1e300, "-1e300"), (-1e-300, "-1e-300"), (f64::NAN, "NaN")] {
        let message = positive("factor", value).unwrap_err().to_string();
        assert_eq!(message, format!("factor is {shown}; the method needs a finite value above 0"));
    }
}

#[test]
fn even_an_unbounded_range_refuses_nan_and_infinity() {
    for value in [f64::NAN, f64::INFINITY, f64::NEG_INFINITY] {
        assert_refuses(within("speed", rpm(value), ..), "speed");
    }
}

#[test]
fn only_an_included_end_passes() {
    assert_eq!(non_negative("load", 0.0), Ok(0.0));
    assert_refuses(positive("load", 0.0), "load");
    assert_eq!(positive_up_to("rod", mm(40.0), Included(mm(40.0))), Ok(mm(40.0)));
    assert_refuses(positive_up_to("rod", mm(40.0), Excluded(mm(40.0))), "rod");
    assert_refuses(above("centres", mm(85.0), mm(85.0)), "centres");
}
