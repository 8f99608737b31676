//! Text, long integers, arrays and structs, from a register to a record and a recording.

mod daemon;
mod labeller;

use std::sync::Arc;
use std::time::Duration;

use takt_config::faults::WireFaults;
use takt_config::scenario::Scenario;
use takt_config::{Files, MachineFile, Site};
use takt_core::runtime::{Memory, Request, Signal};
use takt_core::{Blueprint, Command, Mode, OwnedValue, Quality, RuntimeAlarm, Value};
use takt_engine::recorder::Recording;
use takt_engine::{Controller, Tick};
use takt_sim::SimulatedMachine;

const FIRST_ID: i128 = 18_446_744_073_709_551_001;
const CODE: Value<'static> = Value::Text(b"A\x1dB");

fn site() -> Site {
    let blueprint = Arc::new(Blueprint::with_plant::<labeller::Conveyor>().expect("declarations"));
    let file = crate::repository().join("tests/machines/labeller/machine.yaml");
    Site::load(Files::Disk, &[file], &[blueprint]).unwrap_or_else(|faults| panic!("{faults}"))
}

fn machine() -> MachineFile {
    site().machines.remove(0)
}

fn text(text: &str) -> OwnedValue {
    OwnedValue::new(Value::Text(text.as_bytes())).expect("short")
}

fn is_active(controller: &Controller, alarm: RuntimeAlarm) -> bool {
    controller.context().alarms.active().contains(alarm as u16)
}

#[test]
fn the_drivers_carry_every_encoding_exactly() {
    let machine = machine();
    let setup = machine.accept().unwrap();
    let mut bench =
        SimulatedMachine::on_wire(&machine, &setup, &machine.conditions, &WireFaults::default(), 1)
            .unwrap();
    assert!(bench.run_until(Duration::from_secs(5), |bench| bench.controller.is_connected()));
    assert!(bench.start_production());
    assert!(bench.run_until(Duration::from_secs(5), |bench| bench.memory().counts.ok == 1));
    let numbers =
        [FIRST_ID + i128::from(bench.now().as_secs()), 20_261_220, 31, -32, 7].map(Value::Integer);
    let inputs: Vec<_> = bench.controller.inputs().values.iter().skip(1).take(6).collect();
    assert_eq!((inputs[0], &inputs[1..]), (CODE, &numbers[..]));
    assert_eq!(bench.controller.outputs().iter().collect::<Vec<_>>(), [CODE, numbers[0]]);
}

#[test]
fn its_scenario_passes_and_fails_by_the_last_digit() {
    let machine = machine();
    let path = &Scenario::paths(&machine).unwrap()[0];
    let mut scenario = Scenario::load(path, &machine).unwrap_or_else(|faults| panic!("{faults}"));
    takt_sim::run_scenario(&scenario, &machine).unwrap_or_else(|fault| panic!("{fault}"));
    let echo =
        scenario.steps[1].expect.iter_mut().find(|expected| expected.wording.starts_with("echo"));
    echo.unwrap().value = OwnedValue::Integer(FIRST_ID - 1);
    assert!(takt_sim::run_scenario(&scenario, &machine).is_err());
}

#[test]
fn its_scan_never_allocates() {
    crate::allocation::none_in_a_scan(machine(), None);
}

#[test]
fn a_count_that_its_program_cannot_hold_is_invalid_with_an_alarm() {
    let machine = machine();
    let mut controller =
        Controller::new(&machine.accept().unwrap(), &Memory::default(), machine.supervision());
    let pieces = machine.blueprint.inputs.iter().position(|field| field.name == "pieces").unwrap();
    for (count, fits) in [(4_294_967_295, true), (4_294_967_296, false), (0, true), (-1, false)] {
        controller.inputs_mut().take(pieces, Value::Integer(count), Duration::ZERO);
        controller.scan(Tick::default(), None);
        let quality = controller.inputs().stamps[pieces].quality;
        assert_eq!(quality, if fits { Quality::Good } else { Quality::Invalid }, "{count}");
        assert_eq!(is_active(&controller, RuntimeAlarm::ValueDoesNotFit), !fits, "{count}");
    }
}

#[test]
fn a_retained_value_that_no_longer_fits_is_not_dropped_in_silence() {
    let machine = machine();
    for (stored, is_lost) in [("twenty bytes of text", false), ("twenty-one bytes long", true)] {
        let mut memory = Memory::default();
        memory.retained.push(("last_code".into(), text(stored)));
        let mut controller =
            Controller::new(&machine.accept().unwrap(), &memory, machine.supervision());
        controller.inputs_mut().stamps.iter_mut().for_each(|stamp| stamp.quality = Quality::Good);
        controller.scan(Tick::default(), None);
        assert_eq!(is_active(&controller, RuntimeAlarm::RetainedLost), is_lost);
        assert_eq!(controller.retained().get(0).to_string(), if is_lost { "" } else { stored });
    }
}

#[test]
fn setpoints_that_differ_in_the_last_digit_or_letter_have_other_hashes_and_unfit_ones_are_refused()
{
    let usual = machine().accept().unwrap();
    let with = |index, value| {
        let mut draft = usual.draft().clone();
        draft.set_setpoint(index, value);
        draft.accept().ok().map(|setup| setup.hash() == usual.hash())
    };
    assert_eq!(
        [b"007", b"008"].map(|article| with(0, Value::Text(article))),
        [Some(true), Some(false)]
    );
    assert_eq!(
        [FIRST_ID, FIRST_ID + 1].map(|id| with(1, Value::Integer(id))),
        [Some(true), Some(false)]
    );
    for (index, unfit) in [
        (0, Value::Text(b"8 bytes!")),
        (0, Value::Real(0.0)),
        (1, Value::Integer(1 << 64)),
        (1, Value::Integer(-1)),
        (1, Value::Text(b"")),
        (3, Value::Integer(32_768)),
        (3, Value::Real(0.5)),
    ] {
        assert_eq!(with(index, unfit), None, "{unfit:?}");
    }
}

#[test]
fn a_recording_holds_and_replays_text_and_long_integers() {
    let machine = machine();
    let setup = machine.accept().unwrap();
    let mut bench = SimulatedMachine::of(&machine, &setup, &machine.conditions, 1).unwrap();
    let mut recorder = bench.record(Duration::from_secs(1));
    let mut replay_after = |bench: &mut SimulatedMachine, seconds| {
        bench.run_until(Duration::from_secs(seconds), |_| {
            recorder.collect();
            false
        });
        let recording = Recording::from_bytes(&recorder.recording().to_bytes()).unwrap();
        assert_eq!(recording.replay(&machine.blueprint).unwrap(), None);
        recording
    };
    bench.request(Request::Mode(Mode::Maintenance)).unwrap();
    let force =
        |value| Request::Force { signal: Signal::Input(1), value, lasts: Duration::from_secs(2) };
    assert!(bench.request(force(Some(text("twenty-one bytes long")))).is_err());
    bench.request(force(Some(text("forced")))).unwrap();
    assert!(bench.start_production());
    let mut draft = setup.draft().clone();
    draft.set_setpoint(1, Value::Integer(FIRST_ID + 5));
    bench.request(Request::Setup(draft.accept().unwrap())).unwrap();
    let recording = replay_after(&mut bench, 8);
    let values: Vec<_> =
        recording.trace().unwrap().changes.iter().filter_map(|change| change.value).collect();
    for value in [CODE, Value::Text(b"forced"), Value::Integer(FIRST_ID + 3)] {
        assert!(values.contains(&value), "{value:?}");
    }
    // From a later snapshot, whose setpoints and retained values are not those of the start.
    bench.request(Request::Command(Command::Hold)).unwrap();
    assert!(replay_after(&mut bench, 40).trace().unwrap().start > Duration::from_secs(10));
}
