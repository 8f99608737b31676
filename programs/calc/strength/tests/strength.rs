//! Worked values and ranges of validity of the strength formulas.

#[path = "../../validity/tests/support/mod.rs"]
mod support;

use support::*;
use takt_calc_strength::fatigue::{self, Endurance, Reliability};
use takt_calc_strength::{OutOfRange, beam, key, pin, shaft};
use uom::si::f64::{Length, Pressure};

fn holder_stress([torque, ratio, inertia, fibre]: [f64; 4]) -> Result<Pressure, OutOfRange> {
    let section = beam::Section { second_moment: cm2(inertia) * cm2(1.0), outer_fibre: mm(fibre) };
    beam::bending_stress(beam::reaction_moment(kgf_m(torque), ratio)?, section)
}

fn machined(diameter: f64) -> Endurance {
    Endurance {
        strength: mpa(220.0),
        material_factor: 1.0,
        stress_type_factor: 1.0,
        reliability: Reliability::Percent99,
        diameter: mm(diameter),
    }
}

fn drive_shaft(moment: f64, torque: f64, stress_concentration: f64) -> shaft::Section {
    shaft::Section {
        bending_moment: n_m(moment),
        torque: n_m(torque),
        stress_concentration,
        endurance_strength: mpa(173.78),
        yield_strength: mpa(352.0),
    }
}

fn key_of([diameter, width, height, strength]: [f64; 4]) -> key::Key {
    key::Key {
        shaft_diameter: mm(diameter),
        width: mm(width),
        height: mm(height),
        yield_strength: mpa(strength),
    }
}

fn stop_pin(torque: f64, distance: f64) -> Result<Length, OutOfRange> {
    pin::diameter_in_shear(pin::stop_force(kgf_m(torque), mm(distance))?, mpa(414.0), 2.0)
}

#[test]
fn holder_stress_grows_in_step_with_the_torque() {
    assert_figure(holder_stress([10.0, 8.355, 16.74, 20.0]), "998.2", kgf_per_cm2);
    assert_figure(holder_stress([5.0, 8.355, 16.74, 20.0]), "499.1", kgf_per_cm2);
}

#[test]
fn stop_pin_force_is_torque_over_distance() {
    assert_figure(pin::stop_force(kgf_m(6.0), mm(25.0)), "240.0", kgf);
    assert_figure(pin::stop_force(kgf_m(6.0), mm(25.0)), "2353.6", newtons);
    assert_figure(pin::stop_force(kgf_m(10.0), mm(51.48)), "194.25", kgf);
}

#[test]
fn a_pin_shears_at_half_the_tensile_yield() {
    assert_figure(pin::diameter_in_shear(kgf(240.0), mpa(414.0), 2.0), "5.38", mm);
}

#[test]
fn a_6_mm_pin_rules_out_only_the_highest_torques_in_the_nearest_holes() {
    let too_thin: Vec<_> = [4.0, 6.0, 8.0, 10.0]
        .into_iter()
        .flat_map(|torque| [18.03, 25.0, 51.48, 69.64, 79.06].map(|distance| (torque, distance)))
        .filter(|&(torque, distance)| stop_pin(torque, distance).unwrap() > mm(6.0))
        .collect();
    assert_eq!(too_thin, [(6.0, 18.03), (8.0, 18.03), (8.0, 25.0), (10.0, 18.03), (10.0, 25.0)]);
}

#[test]
fn reliability_and_size_lower_the_endurance_strength() {
    assert_figure(fatigue::endurance_strength(machined(9.57)), "173.79", mpa);
    for (reliability, figure) in [
        (Reliability::Percent50, "220.0"),
        (Reliability::Percent90, "198.0"),
        (Reliability::Percent99_9, "165.0"),
    ] {
        let part = Endurance { reliability, ..machined(5.0) };
        assert_figure(fatigue::endurance_strength(part), figure, mpa);
    }
}

#[test]
fn casting_and_axial_load_lower_the_endurance_strength() {
    let part = Endurance { material_factor: 0.7, stress_type_factor: 0.8, ..machined(5.0) };
    assert_figure(fatigue::endurance_strength(part), "99.79", mpa);
}

#[test]
fn the_size_factor_has_three_ranges_and_ends_at_250_mm() {
    for (diameter, figure) in [(3.0, "1.000"), (50.0, "0.813"), (250.0, "0.650")] {
        assert_figure(fatigue::size_factor(mm(diameter)), figure, f64::from);
    }
    assert_refuses(fatigue::size_factor(mm(251.0)), "diameter");
}

#[test]
fn a_sharper_notch_needs_a_thicker_shaft() {
    assert_figure(shaft::fatigue_diameter(drive_shaft(0.70443, 0.30016, 2.5), 2.0), "5.915", mm);
    assert_figure(shaft::fatigue_diameter(drive_shaft(0.70443, 0.30016, 1.8), 2.0), "5.306", mm);
}

#[test]
fn the_whole_pull_on_one_sprocket_needs_a_shaft_of_10_1_mm() {
    let bending_moment = beam::overhung_moment(newtons(35.0), mm(100.0)).unwrap();
    let section = shaft::Section { bending_moment, ..drive_shaft(0.0, 1.49, 2.5) };
    assert_figure(shaft::fatigue_diameter(section, 2.0), "10.1", mm);
}

#[test]
fn torsion_alone_sizes_a_shaft_by_distortion_energy() {
    // 16·T / (π·d³) = Sy / (√3·N)
    assert_figure(shaft::fatigue_diameter(drive_shaft(0.0, 100.0, 2.5), 2.0), "17.11", mm);
}

#[test]
fn a_square_key_is_as_strong_in_shear_as_in_compression() {
    let square = key_of([22.0, 6.0, 6.0, 220.0]);
    assert_figure(key::length_in_shear(square, n_m(0.30016), 2.0), "0.0827", mm);
    assert_figure(key::length_in_compression(square, n_m(0.30016), 2.0), "0.0827", mm);
}

#[test]
fn a_flat_key_crushes_before_it_shears() {
    let flat = key::Key { yield_strength: kgf_per_cm2(3868.0), ..key_of([50.0, 14.0, 9.0, 0.0]) };
    assert_figure(key::length_in_shear(flat, kgf_m(198.27), 2.0), "58.58", mm);
    assert_figure(key::length_in_compression(flat, kgf_m(198.27), 2.0), "91.13", mm);
}

#[test]
fn a_key_as_wide_as_its_shaft_is_refused() {
    let wide = key_of([22.0, 22.0, 6.0, 220.0]);
    assert_refuses(key::length_in_shear(wide, n_m(1.0), 2.0), "key width");
}

#[test]
fn a_factor_that_would_flatter_the_part_is_refused() {
    assert_refuses(pin::diameter_in_shear(kgf(240.0), mpa(414.0), 0.9), "design factor");
    let smooth = drive_shaft(1.0, 1.0, 0.9);
    assert_refuses(shaft::fatigue_diameter(smooth, 2.0), "stress concentration");
    let part = Endurance { material_factor: 1.1, ..machined(20.0) };
    assert_refuses(fatigue::endurance_strength(part), "material factor");
}

#[test]
fn beams_and_pins_refuse_nonsense_by_name() {
    let holder = [
        ("torque", 10.0),
        ("lever ratio", 8.0),
        ("second moment of area", 16.0),
        ("outer fibre distance", 20.0),
    ];
    assert_guarded(holder, &[], holder_stress);
    assert_guarded([("force", 35.0), ("overhang", 100.0)], &[], |[force, overhang]| {
        beam::overhung_moment(newtons(force), mm(overhang))
    });
    assert_guarded([("torque", 6.0), ("pin distance", 25.0)], &[], |[t, r]| stop_pin(t, r));
    let inputs = [("pin force", 240.0), ("yield strength", 414.0), ("design factor", 2.0)];
    assert_guarded(inputs, &[], |[f, sy, n]| pin::diameter_in_shear(kgf(f), mpa(sy), n));
}

#[test]
fn endurance_strength_refuses_nonsense_by_name() {
    let inputs = [
        ("endurance strength", 220.0),
        ("material factor", 1.0),
        ("stress-type factor", 1.0),
        ("diameter", 20.0),
    ];
    assert_guarded(inputs, &[], |[sn, material_factor, stress_type_factor, d]| {
        let strength = mpa(sn);
        let part = Endurance { strength, material_factor, stress_type_factor, ..machined(d) };
        fatigue::endurance_strength(part)
    });
}

#[test]
fn shafts_refuse_nonsense_by_name() {
    let inputs = [
        ("bending moment", 3.5),
        ("torque", 1.5),
        ("stress concentration", 2.5),
        ("endurance strength", 170.0),
        ("yield strength", 352.0),
        ("design factor", 2.0),
    ];
    assert_guarded(inputs, &["bending moment", "torque"], |[m, t, kt, sn, sy, n]| {
        let (endurance_strength, yield_strength) = (mpa(sn), mpa(sy));
        let section =
            shaft::Section { endurance_strength, yield_strength, ..drive_shaft(m, t, kt) };
        shaft::fatigue_diameter(section, n)
    });
}

#[test]
fn keys_refuse_nonsense_by_name() {
    let inputs = [
        ("shaft diameter", 22.0),
        ("key width", 6.0),
        ("key height", 6.0),
        ("yield strength", 220.0),
        ("torque", 1.5),
        ("design factor", 2.0),
    ];
    for length in [key::length_in_shear, key::length_in_compression] {
        assert_guarded(inputs, &[], |[key @ .., t, n]| length(key_of(key), n_m(t), n));
    }
}
