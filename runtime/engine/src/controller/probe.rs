//! A program for the exploration: it does whatever its inputs say, and drives in every state in
//! which a careless program might.

use std::cell::Cell;
use std::sync::Arc;
use std::time::Duration;

use serde::{Deserialize, Serialize};
use takt_core::runtime::{Memory, Table};
use takt_core::{Activity, Blueprint, Checks, Command, CycleBudget, Draft, Program, Scan, State};

use crate::{Controller, Supervision};

takt_core::choice! {
    /// An alarm to raise, a command to give, or an interlock to drop.
    pub enum Order {
        Work = 1, Suspends = 2, Holds = 3, Stops = 4, Aborts = 5,
        GivesHold = 6, GivesComplete = 7, GivesAbortThenHold = 8, Interlock = 9,
    }
}
takt_core::inputs! { pub struct Inputs { order: Order, busy: bool, has_part: bool, spare: bool, } }
takt_core::outputs! { pub struct Outputs { drive: bool, valve: bool [jog], beacon: bool [lamp], } }
takt_core::alarms! {
    pub enum Alarm { Starved = 1 => Suspend, LowAir = 2 => Hold, Jam = 3 => Stop, Guard = 4 => Abort, }
}
takt_core::choice! { pub enum Station { Nest = 1, } }

pub(crate) const SPARE: usize = 3;
pub(crate) const DRIVE: usize = 0;
pub(crate) const VALVE: usize = 1;
pub(crate) const BEACON: usize = 2;
pub(crate) const LOST_AFTER: Duration = Duration::from_millis(500);

thread_local! {
    /// The state in which the sequence last ran.
    pub(crate) static SEEN: Cell<Option<State>> = const { Cell::new(None) };
}

#[derive(Default, Serialize, Deserialize)]
struct Probe;

impl Program for Probe {
    const NAME: &str = "probe";
    type Inputs = Inputs;
    type Outputs = Outputs;
    type Machine = ();
    type Recipe = ();
    type Retained = ();
    type Measurements = ();
    type Alarm = Alarm;
    type Step = ();
    type Station = Station;
    type Reason = ();
    type Button = ();

    fn check(_: &(), _: &(), _: &mut Checks) {}

    fn budget(_: &(), _: &(), _: &mut CycleBudget<()>) {}

    fn sequence(&mut self, scan: &mut Scan<Self>) -> Activity {
        use State::*;
        SEEN.set(Some(scan.state()));
        scan.outputs.drive =
            !matches!(scan.state(), Clearing | Stopped | Idle | Held | Suspended | Complete);
        match scan.inputs.order.get() {
            Some(Order::GivesHold) => scan.command(Command::Hold),
            Some(Order::GivesComplete) => scan.command(Command::Complete),
            Some(Order::GivesAbortThenHold) => {
                scan.command(Command::Abort);
                scan.command(Command::Hold);
            }
            _ => {}
        }
        if scan.inputs.has_part.is_on() && scan.part(Station::Nest).is_none() {
            scan.enter(Station::Nest, None);
            // Its verdict is final at once, so that verdicts do not multiply the states.
            scan.route(Station::Nest);
        }
        if scan.inputs.busy.is_off() { Activity::Done } else { Activity::Busy }
    }

    fn supervise(&mut self, scan: &mut Scan<Self>) {
        match scan.inputs.order.get() {
            Some(Order::Suspends) => scan.raise(Alarm::Starved),
            Some(Order::Holds) => scan.raise(Alarm::LowAir),
            Some(Order::Stops) => scan.raise(Alarm::Jam),
            Some(Order::Aborts) => scan.raise(Alarm::Guard),
            Some(Order::Interlock) => scan.outputs.valve = false,
            _ => {}
        }
        scan.outputs.beacon = true;
    }
}

/// Every output is safe when off.
pub(crate) fn controller(memory: &Memory) -> Controller {
    static BLUEPRINT: std::sync::LazyLock<Arc<Blueprint>> =
        std::sync::LazyLock::new(|| Arc::new(Blueprint::of::<Probe>().expect("declarations")));
    let setup = Draft::new(BLUEPRINT.clone(), vec![], "only", vec![]).accept().expect("accepted");
    Controller::new(
        &setup,
        memory,
        Supervision::new(vec![Some(LOST_AFTER); 4], Table::of(&setup.blueprint().outputs)),
    )
}
