use std::time::Duration;

use takt_core::runtime::{Request, Signal};
use takt_core::{Command, Mode};

use crate::rig::{Rig, SEAL_IN, assert_refused, loaded, names};

fn map(inputs: &str, outputs: &str) -> String {
    format!(
        "io_map:
  devices: {{ a: {{ driver: modbus-tcp, address: '127.0.0.1:1502' }}, b: {{ driver: modbus-tcp, address: '127.0.0.1:1503' }} }}
  inputs: {{ {inputs} }}
  outputs: {{ {outputs} }}\n"
    )
}

#[test]
fn the_map_binds_by_address_by_name_in_any_case_or_by_path() {
    for [start, stop, motor] in
        [["'%IX0.0'", "'%i0.1'", "'%QX0.0'"], ["START", "main.stop", "Motor"]]
    {
        let keys = map(
            &format!("{start}: {{ device: a, discrete: 0 }}, {stop}: {{ device: a, discrete: 1 }}"),
            &format!("{motor}: {{ device: a, coil: 0, safe: false }}"),
        );
        let mut rig = Rig::running(SEAL_IN, &keys);
        assert!(rig.machine.wiring.lost_after.iter().all(Option::is_some));
        assert_eq!(rig.pulse("start").outputs(), [1.0]);
        assert_eq!(rig.pulse("stop").outputs(), [0.0]);
    }
    let motor = "motor: { device: a, coil: 0, safe: false }";
    assert_refused(
        SEAL_IN,
        &map("start: { device: a, discrete: 0 }", motor),
        "`stop` at %IX0.1 is not mapped",
    );
    let twice = "start: { device: a, discrete: 0 }, '%IX0.0': { device: a, discrete: 1 }";
    assert_refused(SEAL_IN, &map(twice, motor), "the name is taken");
}

#[test]
fn a_plain_variable_or_a_member_becomes_a_signal_in_the_map_s_unit() {
    let program = "TYPE Panel : STRUCT eyes : ARRAY[1..2] OF BOOL; lit : BOOL; END_STRUCT END_TYPE
        PROGRAM main VAR air : REAL; io : Panel; speed : INT; {takt unit := rpm} END_VAR
        io.lit := air > 2.5 AND io.eyes[2]; speed := 60; END_PROGRAM";
    let keys = map(
        "air: { device: a, input_register: 0, scale: 0.01, unit: bar }, 'io.eyes[2]': { device: a, discrete: 0 }, spare: { device: a, discrete: 1 }",
        "io.lit: { device: a, coil: 0, safe: false }, speed: { device: a, holding: 0, unit: rpm, safe: 0 }",
    );
    let mut rig = Rig::running(program, &keys);
    assert_eq!(names(&rig.machine.blueprint.inputs), ["air", "io.eyes[2]"]);
    assert_eq!(rig.set("io.eyes[2]", 1.0).set("air", 3e5).outputs(), [1.0, std::f64::consts::TAU]);
    assert_eq!(rig.watch("air"), "3 bar");
}

#[test]
fn a_configuration_gives_the_period_and_decides_which_parameters_are_signals() {
    let machine = loaded(
        "PROGRAM p VAR_INPUT a, b : BOOL; END_VAR VAR_OUTPUT q : BOOL; END_VAR q := a AND b; END_PROGRAM
         CONFIGURATION c VAR_GLOBAL g AT %IX2.1 : BOOL; bank AT %IW7 : ARRAY[0..1] OF INT; END_VAR
           TASK t(INTERVAL := T#20ms); PROGRAM left WITH t : p(b := g); PROGRAM right WITH t : p(b := g); END_CONFIGURATION",
        "",
    );
    let inputs =
        machine.blueprint.inputs.iter().map(|field| format!("{} {}", field.name, field.number));
    assert_eq!(
        inputs.collect::<Vec<_>>(),
        ["g 18", "bank[0] 1008", "bank[1] 1009", "left.a 1", "right.a 2"]
    );
    assert_eq!(
        (names(&machine.blueprint.outputs), machine.scan.period),
        (vec!["left.q", "right.q"], Duration::from_millis(20))
    );
    assert!(machine.must_be_wired().is_err());
}

#[test]
fn a_wrong_pragma_is_refused_with_its_place_and_cause() {
    for (declaration, cause) in [
        ("x : BOOL; {takt alram := stop}", "did you mean `alarm`?"),
        ("x : BOOL; {takt alarm}", "main.st:2:11"),
        ("x : BOOL; {takt alarm := halt}", "unknown reaction `halt`"),
        ("x : BOOL; {takt alarm := suspend}", "marked `always`"),
        ("x : INT; {takt alarm := stop}", "must be a BOOL"),
        ("x : BOOL; {takt input, lamp}", "`lamp` is no pragma of a variable marked `input`"),
        ("x : REAL; {takt unit := furlong}", "furlong"),
        ("x : TIME; {takt unit := s}", "a TIME has no unit"),
        ("x, y : BOOL; {takt input, number := 4}", "needs one of its own"),
        ("x : BOOL; {takt good := gone}", "`gone` is no variable"),
        ("x : BOOL; {attribute 'takt' := 'output, held'}", "only programs marked `always`"),
        ("END_VAR VAR_TEMP x : BOOL; {takt alarm := stop}", "no value of its own"),
    ] {
        assert_refused(&format!("PROGRAM main VAR\n{declaration}\nEND_VAR END_PROGRAM"), "", cause);
    }
    assert_refused(SEAL_IN, "pragmas: { motr: jog }", "machine.yaml:4");
}

#[test]
fn an_interlock_holds_off_a_jog_too() {
    let mut rig = Rig::running(SEAL_IN, "pragmas: { motor: [jog, interlock := start] }");
    rig.command(Command::Stop).request(Request::Mode(Mode::Manual)).unwrap();
    rig.request(Request::Jog { output: 0, on: true }).unwrap();
    assert_eq!((rig.outputs(), &rig.controller.context().missing[..]), (vec![0.0], &["start"][..]));
    assert_eq!(rig.set("start", 1.0).outputs(), [1.0]);
}

#[test]
fn a_forced_input_reaches_the_program_and_a_forced_output_overrules_it() {
    let mut rig = Rig::running(SEAL_IN, "");
    rig.command(Command::Stop).request(Request::Mode(Mode::Maintenance)).unwrap();
    let force = |signal, on: bool| Request::Force {
        signal,
        value: Some(on.into()),
        lasts: Duration::from_secs(1),
    };
    rig.start().request(force(Signal::Input(0), true)).unwrap();
    assert_eq!((rig.scans(1).outputs(), rig.watch("start")), (vec![1.0], "TRUE".into()));
    rig.request(force(Signal::Output(0), false)).unwrap();
    assert_eq!(rig.scans(1).outputs(), [0.0]);
}

#[test]
fn a_signal_that_only_takes_a_reading_waits_for_it_and_another_is_pointed_out() {
    let program = "PROGRAM main VAR done, limit, reject, drive : BOOL; raw, pot, speed : INT; height, taken : REAL; edge : R_TRIG; END_VAR
        height := INT_TO_REAL(raw) * 0.01; edge(CLK := done);
        IF edge.Q THEN taken := height; END_IF; reject := taken > 5.0;
        IF limit THEN drive := FALSE; ELSE drive := TRUE; speed := pot; END_IF; END_PROGRAM";
    let keys = map(
        "done: { device: a, discrete: 0 }, limit: { device: a, discrete: 1 }, raw: { device: b, input_register: 0 }, pot: { device: b, input_register: 1 }",
        "reject: { device: a, coil: 0, safe: false }, drive: { device: a, coil: 1, safe: false }",
    );
    let machine = loaded(program, &keys);
    let pairs: Vec<_> =
        machine.wiring.announcements.iter().map(|pair| (pair.signal, pair.reading)).collect();
    assert_eq!(pairs, [(0, 2)]);
    assert!(
        matches!(&machine.check().1.messages()[..], [only] if only.contains("announced_by: limit"))
    );
}
