use std::time::Duration;

use takt_config::io_map::Table;

use crate::pump::{MAP, bind};

#[test]
fn binding_gives_supervision_in_the_order_of_the_program() {
    let wiring = bind(MAP).unwrap();
    let lost_after = Some(Duration::from_secs(30));
    assert_eq!(wiring.lost_after, [lost_after, lost_after, None]);
    assert_eq!(wiring.safe.number(0), 0.0);
    assert!((wiring.safe.number(1) - std::f64::consts::TAU).abs() < 1e-12);
}

#[test]
fn a_reference_counts_from_one_and_names_its_table() {
    let cases = [
        ("00001", Table::Coil, 0),
        ("10017", Table::Discrete, 16),
        ("39999", Table::InputRegister, 9998),
        ("465536", Table::Holding, 65535),
    ];
    for (reference, table, address) in cases {
        let wiring =
            bind(&MAP.replace("discrete: 0", &format!("ref: {reference}, type: bool"))).unwrap();
        let point = &wiring.devices[0].inputs[0];
        assert_eq!(point.registers(), Some((table, address..=address)));
    }
}

#[test]
fn each_mistake_is_refused_with_its_line_and_cause() {
    let cases = [
        ("  running:", "  other:", 4, "`running` is not mapped"),
        ("unit: bar", "unit: mm", 6, "not of pressure"),
        (", unit: bar", "", 6, "unit is missing"),
        ("discrete: 0", "holding: 9, type: u16", 5, "needs a bool"),
        ("discrete: 0", "discrete: 0, coil: 1", 5, "exactly one"),
        ("discrete: 0", "ref: 40000", 5, "40001"),
        ("discrete: 0", "discrete: 65536", 5, "65535"),
        ("rack, discrete", "rock, discrete", 5, "unknown device `rock`"),
        ("input_register: 0", "input_register: 65535, type: f32", 6, "past"),
        ("scale: 0.001", "scale: 0", 6, "must not be 0"),
        ("scale: 0.001", "scale: .nan", 6, "number"),
        ("scale: 0.001", "scael: 0.001", 6, "did you mean `scale`"),
        ("holding: 1, bit", "holding: 0, bit", 10, "overlaps output `speed`"),
        ("bit: 3", "bit: 16", 10, "15"),
        ("coil: 0", "discrete: 5", 8, "needs a coil or a holding register"),
        (", safe: false", "", 8, "no `safe` value"),
        ("safe: 60", "safe: 40000", 9, "does not fit"),
        ("30 s", "30", 3, "unit is missing"),
        ("modbus-tcp", "profibus", 3, "modbus-tcp"),
        (":1502", ":70000", 3, "host and port"),
        ("coil: 0", "coil: 0, heartbeat: 1 s", 8, "a spare output"),
        ("unit: bar", "unit: bar, debounce: 1 ms", 6, "only to a bool"),
        ("discrete: 0", "point: input1", 5, "`rack` has no profile"),
        ("lost_after: 30 s", "profile: none.yaml", 3, "cannot read"),
        ("discrete: 0", "discrete: 0, pull: up", 5, "unknown key `pull`"),
    ];
    for (good, bad, line, cause) in cases {
        let error = bind(&MAP.replace(good, bad)).expect_err(bad);
        assert!(
            error.contains(&format!("map.yaml:{line}")) && error.contains(cause),
            "{bad}: {error}"
        );
    }
}

#[test]
fn several_mistakes_are_reported_at_once() {
    let map = MAP
        .replace("unit: bar", "unit: mm")
        .replace(", safe: false", "")
        .replace("running:", "other:");
    let error = bind(&map).unwrap_err();
    for cause in ["not of pressure", "no `safe` value", "`running` is not mapped"] {
        assert!(error.contains(cause), "{error}");
    }
}
