use crate::rig::{assert_refused, loaded, warnings};

fn program(variables: &str, body: &str) -> String {
    format!("PROGRAM main VAR go AT %IX0.0 : BOOL;\n{variables}\nEND_VAR {body} END_PROGRAM")
}

#[test]
fn a_pragma_after_the_last_declaration_s_line_is_refused() {
    for pragma in
        ["{takt alarm := stop}", "{attribute 'takt' := 'alarm := stop'}", "// {takt alarm := stop}"]
    {
        let program = program(&format!("a : BOOL;\n{pragma}"), "a := go;");
        assert_refused(&program, "", "belongs to no variable");
    }
}

#[test]
fn what_would_silently_do_nothing_is_pointed_out() {
    for (variables, body, cause) in [
        ("a : BOOL; {tackt alarm := stop}", "a := go;", "does not start with `takt`"),
        ("a : BOOL; {alarm := stop}", "a := go;", "does not start with `takt`"),
        ("a : BOOL; // {tact alarm := stop}", "a := go;", "does not start with `takt`"),
        ("a : BOOL; (* takt alarm := stop *)", "a := go;", "without its braces"),
        ("a : BOOL; {takt alarm := stop}", ";", "nothing sets the alarm `main.a`"),
        ("a : BOOL; t : TON;", "t.IN := go; a := t.Q;", "`t` is read but never called"),
    ] {
        let found = warnings(&program(variables, body));
        assert!(matches!(&found[..], [only] if only.contains(cause)), "{variables}: {found:?}");
    }
}

#[test]
fn prose_other_tools_pragmas_and_spare_timers_are_not() {
    let variables = "a : BOOL; {takt alarm := stop} // The takt time is over
        t, spare : TON; b : BOOL; {attribute 'hide'} // takt check warns of nothing here";
    assert_eq!(warnings(&program(variables, "t.IN := go; t(); a := t.Q;")), [""; 0]);
}

#[test]
fn the_pump_station_has_no_warning() {
    let station = concat!(
        include_str!("../../../../programs/pump-station/pump.st"),
        include_str!("../../../../programs/pump-station/station.st")
    );
    let data = "machine: { well_area: 4 m², pump_flow: 60 m³/h, lowest_level: 0.4 m, high_float_level: 2.4 m, most_starts: 10 }";
    let found = loaded(station, data).blueprint.warnings.clone();
    assert!(found.is_empty(), "{found:?}");
}
