//! What `#[sequence]` declares, and how its steps run.

use std::sync::Arc;
use std::time::Duration;

use serde::{Deserialize, Serialize};
use statig::prelude::*;
use takt_core::runtime::{InputTable, Memory, Table};
use takt_core::{ActiveStep, Activity, Blueprint, Branch, Checks, Draft, Program, Progress, Setup};

type Scan = takt_core::Scan<Press>;
type Step = takt_core::Step<(), Recipe>;

takt_core::inputs! { struct Inputs { closed @1: bool, } }
takt_core::outputs! { struct Outputs { ram @1: bool, } }
takt_core::values! { pub struct Recipe { stroke_time @1: Duration in "s", } }
takt_core::alarms! { enum Alarm { Late = 1 => Stop, } }

#[derive(Default, Serialize, Deserialize)]
struct Stroke;

#[takt_core::sequence(initial = "State::close_ram()")]
impl Stroke {
    /// Waiting for the ram
    /// to close.
    ///
    /// Not for the operator.
    #[step(20, budget = recipe.stroke_time)]
    fn close_ram(step: ActiveStep, scan: &mut Scan) -> Outcome<State> {
        scan.outputs.ram = true;
        if step.is_overdue { Transition(State::hold()) } else { Handled }
    }

    #[step(Self::CLOSE_RAM)]
    fn hold(scan: &mut Scan) -> Outcome<State> {
        Transition(State::go_back())
    }

    /// Waiting for nothing.
    #[step(3, name = "return", done)]
    fn go_back(step: Step, scan: &mut Scan) -> Outcome<State> {
        if scan.inputs.closed.is_on() {
            scan.activate(step);
        }
        Handled
    }
}

#[derive(Default, Serialize, Deserialize)]
struct Press(StateMachine<Stroke>);

impl Program for Press {
    const NAME: &str = "press";
    type Inputs = Inputs;
    type Outputs = Outputs;
    type Machine = ();
    type Recipe = Recipe;
    type Retained = ();
    type Measurements = ();
    type Alarm = Alarm;
    type Step = Step;
    type Station = ();
    type Reason = ();
    type Button = ();

    const STEPS: &[&[Step]] = &[Stroke::STEPS];

    fn check(_: &(), _: &Recipe, _: &mut Checks) {}

    fn sequence(&mut self, scan: &mut Scan) -> Activity {
        self.0.advance(&(), scan).activity()
    }

    fn supervise(&mut self, _: &mut Scan) {}
}

fn setup() -> Arc<Setup> {
    let blueprint = Arc::new(Blueprint::of::<Press>().expect("declarations"));
    Draft::new(blueprint, vec![], "quick", vec![1.0]).accept().expect("accepted")
}

#[test]
fn a_step_has_its_number_name_text_and_budget() {
    let setup = setup();
    let steps = setup.blueprint().steps.iter();
    let declared: Vec<_> = steps
        .map(|step| (step.number, &*step.name, &*step.doc, setup.step_budget(step.number)))
        .collect();
    let second = Some(Duration::from_secs(1));
    assert_eq!(
        declared,
        [
            (3, "return", "Waiting for nothing.", None),
            (20, "close-ram", "Waiting for the ram to close.", second)
        ]
    );
}

#[test]
fn a_step_is_active_with_its_states_unless_they_choose_the_scans() {
    let setup = setup();
    let (blueprint, mut logic) = (setup.blueprint(), setup.start_program(&Memory::default()));
    let (inputs, mut outputs) =
        (InputTable::new(Table::of(&blueprint.inputs)), Table::of(&blueprint.outputs));
    let scan = |second| {
        logic.context_mut().begin_scan(Duration::from_secs(second));
        let activity = logic.sequence(&inputs, &mut outputs);
        logic.context_mut().end_scan();
        (logic.context().steps.active().next(), activity)
    };
    let scans: Vec<_> = (0..6).map(scan).collect();
    // Overdue at 3 s. `hold` has the next scan, and `go_back` does not activate its step.
    assert_eq!(scans[..4], [(Some(20), Activity::Busy); 4]);
    assert_eq!(scans[4..], [(Some(20), Activity::Done), (None, Activity::Done)]);
}

#[test]
fn branches_are_busy_while_any_is_and_done_once_all_are() {
    use Progress::*;
    for (branches, joined) in
        [([Done, Busy, Idle], Busy), ([Done, Idle, Done], Idle), ([Done; 3], Done)]
    {
        assert_eq!(Progress::join(&branches), joined);
    }
}
