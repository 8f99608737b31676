//! Worked values and ranges of validity of the fluid-power formulas.

#[path = "../../validity/tests/support/mod.rs"]
mod support;

use support::*;
use takt_calc_fluid::{OutOfRange, booster, cylinder};
use uom::si::f64::Area;

fn annulus([bore, rod]: [f64; 2]) -> Result<Area, OutOfRange> {
    cylinder::annulus_area(cylinder::Piston { bore: mm(bore), rod: mm(rod) })
}

#[test]
fn boosted_plant_air_lifts_40_kgf_on_a_one_inch_bore() {
    let oil = booster::oil_pressure(kgf_per_cm2(4.0), 2.0);
    assert_figure(oil, "8.000", kgf_per_cm2);
    let area = cylinder::piston_area(mm(25.4)).unwrap();
    assert_figure(cylinder::force(oil.unwrap(), area), "40.54", kgf);
}

#[test]
fn one_booster_shot_gives_millimetres_of_stroke_not_centimetres() {
    let area = cylinder::piston_area(mm(25.4)).unwrap();
    assert_figure(booster::stroke(cm3(25.0), area), "49.3", mm);
}

#[test]
fn an_annulus_is_a_difference_of_squares_and_sizes_the_slave_bore() {
    let area = annulus([25.4, 9.525]);
    assert_figure(area, "435.5", mm2);
    assert_figure(cylinder::bore_for_area(area.unwrap()), "23.55", mm);
}

#[test]
fn a_lift_carries_the_weight_and_the_spring() {
    assert_figure(cylinder::lift_load(kg(4.5), kgf(10.0)), "14.500", kgf);
}

#[test]
fn a_rod_that_fills_the_bore_is_refused() {
    assert_refuses(annulus([25.4, 25.4]), "rod diameter");
}

#[test]
fn a_booster_that_lowers_the_pressure_is_refused() {
    assert_refuses(booster::oil_pressure(mpa(0.4), 0.5), "booster ratio");
}

#[test]
fn cylinders_and_boosters_refuse_nonsense_by_name() {
    let [bore, area] = [("bore", 25.4), ("piston area", 500.0)];
    assert_guarded([bore], &[], |[d]| cylinder::piston_area(mm(d)));
    assert_guarded([bore, ("rod diameter", 10.0)], &[], annulus);
    assert_guarded([area], &[], |[a]| cylinder::bore_for_area(mm2(a)));
    assert_guarded([("pressure", 0.8), area], &[], |[p, a]| cylinder::force(mpa(p), mm2(a)));
    assert_guarded([("mass", 4.5), ("spring force", 10.0)], &["spring force"], |[m, f]| {
        cylinder::lift_load(kg(m), kgf(f))
    });
    assert_guarded([("air pressure", 0.4), ("booster ratio", 2.0)], &[], |[p, ratio]| {
        booster::oil_pressure(mpa(p), ratio)
    });
    assert_guarded([("booster volume", 25.0), area], &[], |[v, a]| booster::stroke(cm3(v), mm2(a)));
}
