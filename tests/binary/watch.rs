//! `takt ctl watch`, on a program of each kind.

use serde_json::{Value, json};

use crate::rig::{MACHINE, Rig};

const PROGRAM: &str = "PROGRAM main
VAR
    eye AT %IX0.0 : BOOL;
    rising, falling : DINT;
    lengths : ARRAY[1..1500] OF INT := [7, 8];
    delay : TON;
END_VAR
rising := rising + 1;
falling := -rising;
delay(IN := eye, PT := T#1500ms);
END_PROGRAM
";
const CHART: &str = "version: 1
name: gauge
inputs: { height: { number: 1, unit: mm }, spare: { number: 2, optional: true } }
variables: { twice: { unit: m } }
always: ['twice := 2 * height']
";

fn machine(program: &str, text: &str) -> Rig {
    let rig = Rig::new();
    rig.write(program, text);
    let scan = "{ period: 10 ms, overruns_to_fault: 1000, watchdog: 30 s, priority: 0 }";
    rig.write(MACHINE, format!("version: 1\nname: watched\nprogram: {program}\nscan: {scan}\n"));
    rig
}

fn watch(rig: &Rig, names: &[&str]) -> Value {
    rig.takt(&[&["ctl", "watch", "--json"], names].concat()).json()
}

fn column(table: &Value, key: &str) -> Value {
    table["variables"].as_array().expect("rows").iter().map(|row| row[key].clone()).collect()
}

#[test]
fn structured_text_is_watched_by_name_part_instance_and_address_in_one_scan() {
    let rig = machine("main.st", PROGRAM);
    let _daemon = rig.daemon(&["--sim", "--start"]);
    rig.takt(&["ctl", "inject", "eye=true"]);
    rig.until(|| column(&watch(&rig, &["delay.Q"]), "value") == json!([true]));
    let table = watch(&rig, &["%ix0.0", "LENGTHS[2]", "main.delay"]);
    assert_eq!(
        column(&table, "text"),
        json!(["TRUE", "8", "TRUE", "T#1s500ms", "TRUE", "T#1s500ms"])
    );
    let counters = column(&watch(&rig, &["rising", "falling"]), "value");
    assert!(
        counters[0].as_i64() >= Some(150)
            && counters[0].as_i64().map(|it| -it) == counters[1].as_i64()
    );

    let all = rig.takt(&["ctl", "watch"]).out;
    assert!(
        all.contains("main.lengths[997]") && all.ends_with("name those that you want.\n"),
        "{all}"
    );
    let misspelt = rig.takt(&["ctl", "watch", "risng"]);
    assert!(
        misspelt.code == Some(1) && misspelt.err.contains("did you mean `rising`"),
        "{}",
        misspelt.err
    );
}

#[test]
fn a_chart_is_watched_in_its_units() {
    let rig = machine("chart.yaml", CHART);
    let _daemon = rig.daemon(&["--sim", "--start"]);
    rig.takt(&["ctl", "inject", "height=0.25 m"]);
    rig.until(|| column(&watch(&rig, &["height", "twice"]), "text") == json!(["250 mm", "0.5 m"]));
    assert_eq!(column(&watch(&rig, &["height"]), "value"), json!([250.0]));
}

#[test]
fn a_program_in_rust_shows_its_signals() {
    let rig = Rig::live().0;
    let _daemon = rig.daemon(&["--sim"]);
    let table = watch(&rig, &["lift_down", "output.lift", "flap_open"]);
    assert_eq!(column(&table, "value"), json!([true, false, null]));
}
