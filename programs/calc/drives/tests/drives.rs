//! Worked values and ranges of validity of the drive formulas.

#[path = "../../validity/tests/support/mod.rs"]
mod support;

use support::*;
use takt_calc_drives::bearing::{self, Bearing, Kind, LoadFactors};
use takt_calc_drives::{OutOfRange, chain, conveyor, motion, sprocket};
use uom::si::f64::{Force, Time};

fn pull([mass, friction, service_factor, acceleration]: [f64; 4]) -> Result<Force, OutOfRange> {
    let load = conveyor::Load { mass: kg(mass), friction, service_factor };
    conveyor::pull(load, m_per_s2(acceleration))
}

fn index_time([distance, speed, acceleration]: [f64; 3]) -> Result<Time, OutOfRange> {
    motion::index_time(mm(distance), m_per_s(speed), m_per_s2(acceleration))
}

fn tension([pull, mass, speed]: [f64; 3]) -> Result<Force, OutOfRange> {
    chain::tension(newtons(pull), kg_per_m(mass), m_per_s(speed))
}

fn drive(pitch: f64, driver_teeth: u32, driven_teeth: u32) -> chain::Drive {
    chain::Drive { pitch: mm(pitch), driver_teeth, driven_teeth }
}

fn ball(dynamic_rating: f64, static_rating: f64) -> Bearing {
    let [dynamic_rating, static_rating] = [dynamic_rating, static_rating].map(newtons);
    Bearing { kind: Kind::Ball, dynamic_rating, static_rating }
}

fn load(radial: f64, axial: f64) -> bearing::Load {
    bearing::Load { radial: newtons(radial), axial: newtons(axial) }
}

#[test]
fn four_sliding_fixtures_pull_34_4_newtons() {
    let steady = pull([4.0 * 4.5, 0.15, 1.3, 0.0]);
    assert_figure(steady, "34.42", newtons);
    let with_gravity_rounded = steady.map(|pull| pull * 9.8 / 9.806_65);
    assert_figure(with_gravity_rounded, "34.40", newtons);
}

#[test]
fn acceleration_adds_to_the_pull_without_the_service_factor() {
    assert_figure(pull([18.0, 0.15, 1.3, 2.0]), "70.42", newtons);
}

#[test]
fn the_conveyor_takes_watts_not_tens_of_watts() {
    assert_figure(conveyor::power(newtons(35.0), m_per_s(0.1)), "0.0035", kw);
}

#[test]
fn a_long_index_takes_one_ramp_more_than_at_full_speed() {
    assert_figure(motion::ramp_acceleration(m_per_s(0.1), seconds(0.2)), "0.500", m_per_s2);
    assert_figure(index_time([381.0, 0.1, 0.5]), "4.010", seconds);
}

#[test]
fn a_short_index_gains_nothing_from_a_speed_it_never_reaches() {
    for speed in [0.499_9, 0.5, 0.500_1, 0.7, 5.0] {
        assert_figure(index_time([500.0, speed, 0.5]), "2.0000", seconds);
    }
    assert_figure(index_time([500.0, 0.4, 0.5]), "2.0500", seconds);
}

#[test]
fn pitch_diameter_follows_the_chain_polygon() {
    // Tables print 85.22 mm: they round 1 / sin(180° / 21) = 6.7095 to 6.71 first.
    assert_figure(sprocket::pitch_diameter(mm(12.7), 21), "85.21", mm);
}

#[test]
fn sprocket_speed_is_in_revolutions_on_the_pitch_circle() {
    assert_figure(sprocket::speed(m_per_s(0.1), mm(85.22)), "22.41", rpm);
}

#[test]
fn sprocket_torque_is_the_pull_on_the_pitch_radius() {
    assert_figure(sprocket::torque(newtons(35.0), mm(85.22)), "1.49", n_m);
}

#[test]
fn rounding_to_whole_links_moves_the_centres() {
    assert_figure(chain::links(drive(12.7, 21, 21), mm(591.0)), "114.07", f64::from);
    assert_figure(chain::centre_distance(drive(12.7, 21, 21), 114), "590.55", mm);
}

#[test]
fn unequal_sprockets_need_more_chain_and_the_centres_invert_it() {
    let reduction = drive(12.7, 17, 57);
    assert_figure(chain::links(reduction, mm(508.0)), "118.013", f64::from);
    for links in 66..200 {
        let centres = chain::centre_distance(reduction, links).unwrap();
        assert_figure(chain::links(reduction, centres), &format!("{links}.000000"), f64::from);
    }
}

#[test]
fn sprockets_that_would_overlap_are_refused() {
    assert_refuses(chain::links(drive(12.7, 21, 21), mm(85.0)), "centre distance");
    assert_refuses(chain::centre_distance(drive(12.7, 21, 21), 34), "link count");
    assert_figure(chain::centre_distance(drive(12.7, 21, 21), 35), "88.9", mm);
}

#[test]
fn centrifugal_tension_matters_only_at_speed() {
    assert_figure(tension([35.0, 0.7, 0.1]), "35.007", newtons);
    assert_figure(tension([35.0, 0.7, 10.0]), "105.000", newtons);
    assert_figure(chain::allowed_tension(newtons(17_800.0), 5.0), "3560.0", newtons);
}

#[test]
fn half_inch_chain_is_limited_to_2543_rpm_and_11_metres_a_second() {
    assert_figure(chain::sprocket_speed_limit(mm(12.7)), "2543.29", rpm);
    assert_figure(chain::speed_limit(mm(12.7), 21), "11.18", m_per_s);
}

#[test]
fn sizes_that_are_not_made_are_refused() {
    for teeth in [0, 8, 151, u32::MAX] {
        assert_refuses(sprocket::pitch_diameter(mm(12.7), teeth), "tooth count");
        assert_refuses(chain::speed_limit(mm(12.7), teeth), "tooth count");
        assert_refuses(chain::centre_distance(drive(12.7, 21, teeth), 400), "tooth count");
    }
    for pitch in [5.0, 120.0] {
        assert_refuses(chain::sprocket_speed_limit(mm(pitch)), "chain pitch");
    }
}

#[test]
fn with_little_or_no_thrust_the_equivalent_load_is_the_radial_load() {
    for axial in [0.0, 1.3] {
        let equivalent = bearing::equivalent_load(load(7.04, axial), LoadFactors::DEEP_GROOVE_BALL);
        assert_figure(equivalent, "7.040", newtons);
    }
}

#[test]
fn thrust_beyond_the_limiting_ratio_raises_the_equivalent_load() {
    let equivalent = bearing::equivalent_load(load(1000.0, 500.0), LoadFactors::DEEP_GROOVE_BALL);
    assert_figure(equivalent, "1710.0", newtons);
}

#[test]
fn rollers_outlive_balls_of_the_same_rating() {
    let balls = ball(8000.0, 4000.0);
    let rollers = Bearing { kind: Kind::Roller, ..balls };
    assert_figure(bearing::life_in_revolutions(balls, newtons(1000.0)), "512000000", f64::from);
    assert_figure(bearing::life_in_revolutions(rollers, newtons(1000.0)), "1024000000", f64::from);
    assert_figure(bearing::life(balls, newtons(1000.0), rpm(1000.0)), "8533.3", hours);
}

#[test]
fn a_load_above_the_dynamic_rating_has_no_rating_life() {
    let overloaded = bearing::life_in_revolutions(ball(8000.0, 4000.0), newtons(8001.0));
    assert_refuses(overloaded, "equivalent load");
}

#[test]
fn static_safety_rests_on_the_static_rating() {
    assert_figure(
        bearing::static_safety(ball(12_700.0, 6550.0), newtons(35.0)),
        "187.1",
        f64::from,
    );
}

#[test]
fn conveyors_and_moves_refuse_nonsense_by_name() {
    let inputs = [
        ("mass", 18.0),
        ("friction coefficient", 0.15),
        ("service factor", 1.3),
        ("acceleration", 0.5),
    ];
    assert_guarded(inputs, &["acceleration"], pull);
    assert_guarded([("pull", 35.0), ("speed", 0.1)], &[], |[f, v]| {
        conveyor::power(newtons(f), m_per_s(v))
    });
    assert_guarded([("speed", 0.1), ("ramp time", 0.2)], &[], |[v, t]| {
        motion::ramp_acceleration(m_per_s(v), seconds(t))
    });
    assert_guarded([("distance", 381.0), ("speed", 0.1), ("acceleration", 0.5)], &[], index_time);
}

#[test]
fn sprockets_and_chains_refuse_nonsense_by_name() {
    let [pitch, pull] = [("chain pitch", 12.7), ("pull", 35.0)];
    let [speed, diameter] = [("chain speed", 0.1), ("pitch diameter", 85.0)];
    assert_guarded([pitch], &[], |[p]| sprocket::pitch_diameter(mm(p), 21));
    assert_guarded([speed, diameter], &[], |[v, d]| sprocket::speed(m_per_s(v), mm(d)));
    assert_guarded([pull, diameter], &[], |[f, d]| sprocket::torque(newtons(f), mm(d)));
    assert_guarded([pitch, ("centre distance", 591.0)], &[], |[p, c]| {
        chain::links(drive(p, 17, 57), mm(c))
    });
    assert_guarded([pitch], &[], |[p]| chain::centre_distance(drive(p, 17, 57), 114));
    assert_guarded([pull, ("chain mass per length", 0.7), speed], &[], tension);
    assert_guarded([("breaking load", 17_800.0), ("safety factor", 5.0)], &[], |[f, n]| {
        chain::allowed_tension(newtons(f), n)
    });
    assert_guarded([pitch], &[], |[p]| chain::sprocket_speed_limit(mm(p)));
    assert_guarded([pitch], &[], |[p]| chain::speed_limit(mm(p), 21));
}

#[test]
fn bearings_refuse_nonsense_by_name() {
    let inputs = [
        ("radial load", 100.0),
        ("axial load", 50.0),
        ("limiting load ratio", 0.19),
        ("radial factor", 0.56),
        ("axial factor", 2.3),
    ];
    assert_guarded(inputs, &["radial load", "axial load"], |[radial, axial, e, x, y]| {
        bearing::equivalent_load(load(radial, axial), LoadFactors { e, x, y })
    });
    let inputs = [("dynamic load rating", 8e3), ("equivalent load", 35.0), ("bearing speed", 22.0)];
    assert_guarded(inputs, &[], |[c, p, n]| bearing::life(ball(c, 4e3), newtons(p), rpm(n)));
    assert_guarded([("static load rating", 4e3), ("static load", 35.0)], &[], |[c0, p0]| {
        bearing::static_safety(ball(8e3, c0), newtons(p0))
    });
}
