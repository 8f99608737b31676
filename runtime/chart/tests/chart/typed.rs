//! Integers, text, arrays, structures and temperatures, from an input to a record.

use takt_core::runtime::{Event, Memory};
use takt_core::units::Dimension;
use takt_core::{Kind, Value, Verdict};

use crate::watched::{Watched, blueprint};

#[test]
fn a_long_id_and_a_text_reach_the_record_whole() {
    let chart = "inputs: { go: { number: 1 }, id: { number: 2, type: LINT }, code: { number: 4, type: text(12) } }
outputs: { echo: { number: 1, type: LINT }, lot: { number: 3, type: STRING(4) } }
stations: nest
reasons: { foreign: { number: 1 } }
measurements: { label: { type: text(12), value: code }, next: { type: LINT, value: id + 1 } }
always: [echo := id, 'lot := LEFT(code, 4)']
steps:
  wait: { number: 1, initial: true, next: { when: go, to: read } }
  read:
    number: 2
    entry:
      - enter(nest, id)
      - measure(nest, label)
      - measure(nest, next)
      - IF lot <> '' AND LEFT(code, 2) <> 'AB' THEN reject(nest, foreign)
      - judge(nest)
      - route(nest)
    exit: leave(nest)
    next: { when: NOT go, to: wait }";
    let mut machine = Watched::new(chart);
    for (id, code) in [("9007199254740993", "AB17-Größe"), ("4006381333931", "XY"), ("-5", "AB")]
    {
        machine.set("id", id).set("code", code).scan().set("go", "1").scan().set("go", "0").scan();
        assert_eq!(
            (machine.get("echo"), machine.get("lot")),
            (id.into(), code.chars().take(4).collect())
        );
    }
    let records = machine
        .events
        .iter()
        .filter_map(|it| if let Event::Part(record) = it { Some(record) } else { None });
    let records: Vec<_> = records.collect();
    let ids = Vec::from_iter(records.iter().map(|it| (it.part_id, it.verdict == Verdict::Ok)));
    assert_eq!(
        ids,
        [(Some(9_007_199_254_740_993), true), (Some(4_006_381_333_931), false), (None, false)]
    );
    let taken = [0, 1].map(|index| records[0].measurements.get(index).expect("a reading").value);
    assert_eq!(
        taken,
        [Value::Text("AB17-Größe".as_bytes()), Value::Integer(9_007_199_254_740_994)]
    );
}

#[test]
fn an_id_that_is_lost_for_its_length_makes_the_part_nok() {
    let chart = "inputs: { go: { number: 1 }, id: { number: 2, type: count } }
variables: { short: { type: UDINT } }
stations: nest
steps:
  wait: { number: 1, initial: true, next: { when: go, to: read } }
  read: { number: 2, entry: [short := id, 'enter(nest, short)', judge(nest)], next: { when: NOT go, to: wait } }";
    for (id, expected) in [("7", "7 0"), ("?", "? 0"), ("4006381333931", "? 1")] {
        assert_eq!(
            Watched::new(chart).set("id", id).set("go", "1").scan().all("nest.id nest.nok"),
            expected
        );
    }
}

#[test]
fn a_later_station_reads_what_an_earlier_one_recorded() {
    let chart = "inputs: { turn: { number: 1 }, id: { number: 2, type: count }, height: { number: 3, unit: mm } }
stations: [gauge, press]
measurements: { height: { unit: mm, value: height } }
blocks: { turned: { type: r_trig, clk: turn } }
variables: { stroke: { unit: mm } }
always:
  - IF turned.q THEN shift()
  - IF turned.q THEN enter(gauge, id)
  - IF turned.q THEN measure(gauge, height)
  - IF press.occupied THEN judge(press)
  - stroke := 30 mm - press.height";
    let mut machine = Watched::new(chart);
    let mut turn = |id, height| {
        machine.set("turn", "0").scan().set("id", id).set("height", height).set("turn", "1").scan();
        machine.all("gauge.id press.id stroke")
    };
    assert_eq!(
        [turn("71", "21 mm"), turn("72", "?"), turn("73", "5 mm")],
        ["71 ? ?", "72 71 9 mm", "73 72 ?"]
    );
}

#[test]
fn what_does_not_fit_its_variable_is_not_bent_in_silence() {
    let chart = "inputs: { n: { number: 1, type: DINT }, code: { number: 2, type: text } }
variables: { small: { type: SINT }, left: { type: count }, short: { type: text(2) }, row: { type: INT, array: 0..1 } }
always: [small := n / 2, left := n, short := code, 'row[n MOD 3] := 1']";
    for (n, code, expected, warns) in [
        ("3", "ab", "2 3 ab 1 0", false),
        ("255", "", "? 255  1 0", true),
        ("-3", "", "-2 0  1 0", true),
        ("1", "abc", "1 1 ? 1 1", true),
        ("2", "", "1 2  1 0", true),
        ("?", "?", "? ? ? ? ?", false),
    ] {
        let mut machine = Watched::new(chart);
        assert_eq!(
            machine.set("n", n).set("code", code).scan().all("small left short row[0] row[1]"),
            expected
        );
        assert_eq!(machine.alarms() == ["variable-range"], warns, "{n} {code}");
    }
}

#[test]
fn an_output_that_does_not_fit_aborts_unless_its_interlock_holds_it_off() {
    let chart = "inputs: { n: { number: 1, type: DINT }, on: { number: 2 } }
outputs: { word: { number: 1, type: WORD } }
interlocks: { word: { enabled: on } }
always: word := n";
    let mut machine = Watched::new(chart);
    assert!(machine.set("n", "65536").scan().set("n", "?").scan().alarms().is_empty());
    assert_eq!(machine.set("on", "1").set("n", "65535").scan().get("word"), "16#FFFF");
    assert_eq!(machine.set("n", "65536").scan().alarms(), ["bad-output"]);
}

#[test]
fn arrays_and_structures_are_indexed_copied_and_retained() {
    let chart = "inputs: { n: { number: 1, type: INT }, mass: { number: 2, unit: kg } }
outputs: { zone: { number: 1, array: 2, members: { valve: {}, lamp: {} } } }
setpoints: { most: { number: 1, unit: kg, array: 2, default: [5 kg, 7 kg], max: 9 kg } }
variables:
  job: { members: { id: { type: count, default: 40 }, mass: { unit: kg } } }
  log: { array: 2, retain: true, number: 1, members: { id: { type: count }, mass: { unit: kg } } }
interlocks: { 'zone[2].valve': { light: mass < 8 kg } }
always:
  - job.mass := mass
  - IF n <> 0 THEN log[n] := job
  - IF n <> 0 THEN zone[n].valve := log[n].mass > most[n]
  - zone[1].lamp := TRUE";
    let mut machine = Watched::new(chart);
    let shown = "zone[1].valve zone[2].valve zone[1].lamp log[1].id log[2].id log[2].mass";
    assert_eq!(machine.set("mass", "6 kg").set("n", "1").scan().all(shown), "1 0 1 40 0 0 kg");
    assert_eq!(machine.set("n", "2").scan().all(shown), "0 0 1 40 40 6 kg");
    assert_eq!(machine.set("mass", "7.5 kg").scan().get("zone[2].valve"), "1");
    assert_eq!(machine.set("mass", "8 kg").scan().get("zone[2].valve"), "0");
    assert_eq!(machine.set("mass", "?").scan().all(shown), "0 0 1 40 ? ?");
    assert_eq!(machine.controller.retained().number(3), 8.0);

    let mut memory = Memory::default();
    memory.retained.push(("log[2].mass".into(), 8.0.into()));
    assert_eq!(Watched::start(blueprint(chart, "").unwrap(), &memory).get("log[2].mass"), "8 kg");
}

#[test]
fn a_setpoint_in_kelvins_is_what_its_uses_show() {
    let chart = |cause: &str| {
        let setpoints =
            "sp: { number: 1, unit: °C, default: 180 °C }, k: { number: 2, unit: K, default: 5 K }";
        format!(
            "inputs: {{ temp: {{ number: 1, unit: °C }} }}\nsetpoints: {{ {setpoints} }}\nalarms: {{ hot: {{ number: 1, reaction: warn, when: {cause} }} }}"
        )
    };
    let read = |cause| {
        blueprint(&chart(cause), "").unwrap().setpoints[1]
            .parse("5 °C")
            .map_err(|it| it.to_string())
    };
    assert_eq!([read("temp > sp + k"), read("ABS(temp - sp) > k")], [Ok(5.0), Ok(5.0)]);
    assert_eq!(read("temp > k"), Ok(278.15));
    for cause in ["temp > sp", "temp > k OR temp > sp + k"] {
        assert!(read(cause).unwrap_err().ends_with("write 5 K or 278.15 K"), "{cause}");
    }

    let in_degrees = chart("temp < sp - k").replace("default: 5 K", "default: 9 °F, max: 4 °C");
    let declared = blueprint(&in_degrees, "").unwrap();
    assert_eq!(declared.setpoints[1].kind, Kind::Quantity(Dimension::TemperatureDifference));
    let refusal = takt_core::Draft::of_defaults(declared.into(), "r").check().to_string();
    assert!(refusal.contains("it is 5 K, allowed 4 K"), "{refusal}");

    let faults = blueprint(&chart("temp > sp + k").replace("unit: K", "unit: °C"), "").unwrap_err();
    assert!(faults.contains("a sum of temperatures") && faults.contains("`unit: K`"), "{faults}");
}

#[test]
fn degrees_in_pins_limits_and_constants_are_differences_where_they_must_be() {
    let chart = "inputs: { temp: { number: 1, unit: °C } }
setpoints: { sp: { number: 1, unit: °C, default: 180 °C }, band: { number: 2, unit: Δ°C, default: 10 °C } }
constants: { margin: 5 °C, top: sp + margin }
variables: { low: { unit: °C }, error: { unit: delta °F } }
blocks: { loop: { TYPE: PID, SETPOINT: sp, MEASURED: temp, BAND: band, MIN: 0, MAX: 100 } }
always: [low := sp - margin, error := top - temp]";
    assert_eq!(
        Watched::new(chart).set("temp", "175 °C").scan().all("low error loop.out"),
        "175 °C 18 delta °F 50"
    );
    let faults = blueprint(&chart.replace("BAND: band", "BAND: sp"), "").unwrap_err();
    assert!(
        faults.contains("expected a difference of temperatures, found a temperature"),
        "{faults}"
    );

    let rise = "setpoints: { sp: { number: 1, unit: °C, default: 30 °C } }
checks: { rise: { value: sp - 20 °C, max: 5 °C, unit: Δ°C, blames: sp } }";
    assert!(
        takt_core::Draft::of_defaults(blueprint(rise, "").unwrap().into(), "r").accept().is_err()
    );
    let either = "variables: { rise: { unit: K }, hot: {} }\nalways: hot := rise > 5 °C";
    assert!(blueprint(either, "").unwrap().warnings[0].message.contains("278.15 K"));
    assert_eq!(blueprint(&either.replace("K }", "Δ°C }"), "").unwrap().warnings, []);
    let product = "inputs: { t: { number: 1, unit: °C } }\nvariables: { v: { type: real } }\nalways: v := t / 1 °C";
    assert!(blueprint(product, "").unwrap().warnings[0].message.contains("274.15 K"));
}

#[test]
fn a_name_that_is_also_a_later_unit_stays_a_name() {
    assert_eq!(Watched::new("constants: { lx: 2, half: 6 m/lx }").get("half"), "3 m");
}

#[test]
fn wrong_types_are_refused_with_their_cause() {
    for (chart, cause) in [
        ("variables: { v: { type: text(300) } }", "a length from 1 to 255"),
        ("variables: { v: { type: 'ARRAY[1..4] OF INT' } }", "`array: 1..4`"),
        ("variables: { v: { array: 4..1 } }", "indices such as 1..4"),
        ("variables: { v: { array: 3, initial: [1, 0] } }", "a list of 3"),
        ("variables: { v: { type: INT } }\nalways: v := 40000", "from -32768 to 32767"),
        ("variables: { v: { type: text(2) } }\nalways: v := 'abc'", "at most 2 bytes"),
        ("variables: { v: { type: INT } }\nalways: v.3 := TRUE", "a bit can only be read"),
        ("inputs: { p: { number: 1, type: LINT }, q: { number: 2 } }", "`p` has 2 too"),
        ("outputs: { q: { number: 1, array: 2 } }\nalways: q := q", "one by one"),
        ("stations: n\nalways: IF TRUE THEN enter(n, 'A')", "record text as a measurement"),
        ("blocks: { t: { type: ton, array: 3, in: TRUE, pt: [1 s, 2 s] } }", "a list of 3"),
        ("blocks: { f: { type: filter, in: 1 bar, time: 1 s } }", "give the entry a `unit`"),
    ] {
        let faults = blueprint(chart, "").expect_err(cause);
        assert!(
            faults.contains(cause) && faults.matches("error:").count() == 1,
            "{cause}: {faults}"
        );
    }
}

#[test]
fn an_input_in_kelvins_is_a_difference_only_if_its_uses_show_that() {
    let kind = |cause: &str| {
        let inputs = "inputs: { temp: { number: 1, unit: °C }, k: { number: 2, unit: K } }";
        let chart =
            format!("{inputs}\nalarms: {{ hot: {{ number: 1, reaction: warn, when: {cause} }} }}");
        blueprint(&chart, "").unwrap().inputs[1].kind.dimension()
    };
    assert_eq!(kind("temp + k > 200 °C"), Dimension::TemperatureDifference);
    assert_eq!([kind("temp > k"), kind("k > 5 K")], [Dimension::Temperature; 2]);
}
