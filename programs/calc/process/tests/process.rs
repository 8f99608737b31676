//! Worked values and ranges of validity of the process formulas.

#[path = "../../validity/tests/support/mod.rs"]
mod support;

use support::*;
use takt_calc_process::throughput;
use takt_calc_process::weld_nut::{NutSize::*, Standard, proof_torque};

#[test]
fn each_customer_table_gives_its_own_proof_torques() {
    let table = |standard| [M4, M5, M6, M8, M10, M12].map(|nut| proof_torque(standard, nut));
    assert_eq!(table(Standard::Tsb1503g), [2.0, 2.3, 3.0, 4.0, 6.0, 8.0].map(kgf_m));
    assert_eq!(table(Standard::Gmw16215), [2.2, 2.5, 3.0, 4.0, 6.0, 10.0].map(kgf_m));
}

#[test]
fn at_250_parts_an_hour_each_has_14_4_seconds() {
    assert_figure(throughput::period(per_hour(250.0)), "14.400", seconds);
}

#[test]
fn a_nonsensical_rate_is_refused_by_name() {
    assert_guarded([("production rate", 250.0)], &[], |[rate]| throughput::period(per_hour(rate)));
}
