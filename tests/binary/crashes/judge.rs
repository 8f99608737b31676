//! Holds the twin's truth against the journal, part by part. The welder's number ties the two.

use serde_json::Value;

/// `truth` holds the lines of `takt twin --truth`, and `records` those of `takt parts --fate`.
/// No part bounces here, so not even a doubt excuses anything. Gives what is wrong.
pub fn charges(truth: &[Value], records: &[Value]) -> Vec<String> {
    let (damage, parts): (Vec<_>, Vec<_>) =
        truth.iter().partition(|line| line["damage"].is_string());
    let mut charges: Vec<_> = damage.iter().map(|line| format!("damage: {line}")).collect();

    for &part in &parts {
        let own: Vec<_> =
            records.iter().filter(|record| record["part_id"] == part["part_id"]).collect();
        let offence = match own[..] {
            [] if part["side"] == "ok" => Some("it has no record"),
            [] => None,
            [record] => offence(part, record),
            _ => Some("it has several records"),
        };
        charges.extend(offence.map(|offence| format!("{offence}: {part}, on record as {own:?}")));
    }
    let has_landed = |record: &Value| parts.iter().any(|part| part["part_id"] == record["part_id"]);
    let phantoms =
        records.iter().filter(|record| record["fate"]["side"] == "ok" && !has_landed(record));
    charges
        .extend(phantoms.map(|record| format!("no such part has reached the OK side: {record}")));
    charges
}

fn offence(part: &Value, record: &Value) -> Option<&'static str> {
    let is_own = |reading: &Value| {
        let recorded = &record["measurements"][reading["measurement"].as_str().expect("a name")];
        let to_si = if recorded["unit"] == "°" { 1.0_f64.to_radians() } else { 1.0 };
        let [truth, tolerance] =
            ["value", "tolerance"].map(|key| reading[key].as_f64().expect("a number"));
        recorded["value"].as_f64().is_some_and(|value| (value * to_si - truth).abs() <= tolerance)
    };
    let (fate, readings) =
        (&record["fate"]["side"], part["readings"].as_array().expect("readings"));
    if (fate == "ok" || fate == "nok") && *fate != part["side"] {
        Some("it is on record on another side")
    } else if part["side"] != "ok" {
        None
    } else if part["tested"] != true || !(part["grade"] == "good" || part["grade"] == "marginal") {
        Some("it has escaped")
    } else if record["verdict"] != "OK" {
        Some("it was judged NOK")
    } else {
        (readings.is_empty() || !readings.iter().all(is_own))
            .then_some("its readings are not its own")
    }
}

#[test]
fn each_kind_of_wrong_record_is_found() {
    use serde_json::json;
    let readings = json!([{ "measurement": "angle", "value": 0.07, "tolerance": 0.005 }]);
    let part = json!({ "part_id": 7, "grade": "good", "tested": true, "side": "ok", "readings": readings });
    let angle = json!({ "angle": { "value": 4.0, "unit": "°" } });
    let record =
        json!({ "part_id": 7, "verdict": "OK", "measurements": angle, "fate": { "side": "ok" } });
    let with = |pointer: &str, value: Value| {
        let mut both = json!({ "part": part, "record": record });
        *both.pointer_mut(pointer).expect("a key") = value;
        charges(&[both["part"].clone()], &[both["record"].clone()]).concat()
    };
    assert_eq!(with("/record/fate/side", json!("unknown")), "");
    assert!(with("/part/grade", json!("bad")).contains("escaped"));
    assert!(with("/part/side", json!("nok")).contains("another side"));
    assert!(with("/record/verdict", json!("NOK")).contains("judged NOK"));
    assert!(with("/record/part_id", json!(6)).contains("no record"));
    assert!(with("/record/measurements/angle/value", json!(5.0)).contains("not its own"));
}
