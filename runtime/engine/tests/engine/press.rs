//! A press whose `order` input makes it hang, panic, raise alarms or judge parts.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use serde::{Deserialize, Serialize};
use takt_core::runtime::{Memory, Table};
use takt_core::{
    Activity, Blueprint, Checks, CycleBudget, Draft, Measurement, Program, Route, Scan, State,
};
use takt_engine::{Controller, Supervision};

takt_core::choice! {
    pub enum Order { Work = 1, Hang = 2, Panic = 3, Jam = 4, JamAndHeat = 5, GoodPart = 6, LongPart = 7, Route = 8, HangForGood = 9, }
}
takt_core::inputs! { pub struct Inputs { order: Order, } }
takt_core::outputs! { pub struct Outputs { ram: bool [jog], to_ok: bool, } }
takt_core::measurements! { pub struct Measurements { length: f64, } }
takt_core::alarms! { pub enum Alarm { Heat = 1 => Hold, Jam = 2 => Stop, } }
takt_core::choice! { pub enum Station { Die = 1, } }

pub const SAFE: [f64; 2] = [0.0, 0.0];

/// Ends [`Order::Hang`].
pub static HANG_ENDS: AtomicBool = AtomicBool::new(false);

#[derive(Default, Serialize, Deserialize)]
pub struct Press<const SLUGGISH: bool = false>;

impl<const SLUGGISH: bool> Program for Press<SLUGGISH> {
    const NAME: &str = "press";
    type Inputs = Inputs;
    type Outputs = Outputs;
    type Machine = ();
    type Recipe = ();
    type Retained = ();
    type Measurements = Measurements;
    type Alarm = Alarm;
    type Step = ();
    type Station = Station;
    type Reason = ();
    type Button = ();

    fn check(_: &(), _: &(), _: &mut Checks) {}

    fn budget(_: &(), _: &(), _: &mut CycleBudget<()>) {}

    fn sequence(&mut self, scan: &mut Scan<Self>) -> Activity {
        scan.outputs.ram =
            scan.state() == State::Execute && !(SLUGGISH && scan.now() < Duration::from_millis(70));
        match scan.inputs.order.get() {
            Some(order @ (Order::Hang | Order::HangForGood)) if scan.outputs.ram => {
                while order == Order::HangForGood || !HANG_ENDS.load(Ordering::SeqCst) {
                    std::thread::sleep(Duration::from_millis(10));
                }
            }
            Some(Order::Panic) => panic!("as ordered"),
            Some(order @ (Order::GoodPart | Order::LongPart)) => {
                let length = Measurement::new(if order == Order::GoodPart { 1.0 } else { 3.0 });
                scan.enter(Station::Die, None);
                scan.measure(Station::Die, &Measurements { length: Some(length.at_most(2.0)) });
                scan.accept(Station::Die);
            }
            Some(Order::Route) => scan.outputs.to_ok = scan.route(Station::Die) == Route::Ok,
            _ => {}
        }
        Activity::Done
    }

    fn supervise(&mut self, scan: &mut Scan<Self>) {
        let order = scan.inputs.order;
        scan.raise_if(Alarm::Jam, order.is(|it| it == Order::Jam || it == Order::JamAndHeat));
        scan.raise_if(Alarm::Heat, order.is(|it| it == Order::JamAndHeat));
    }
}

pub fn outputs(values: [f64; 2]) -> Table {
    let mut table = Table::of(&Blueprint::of::<Press>().expect("declarations").outputs);
    (0..2).for_each(|index| table.set_number(index, values[index]).expect("a value"));
    table
}

pub fn controller(memory: &Memory, scan_budget: Duration) -> Controller {
    controller_with(SAFE, memory, scan_budget)
}

pub fn controller_with(safe: [f64; 2], memory: &Memory, scan_budget: Duration) -> Controller {
    let blueprint = Arc::new(Blueprint::of::<Press>().expect("declarations"));
    let setup = Draft::new(blueprint, vec![], "only", vec![]).accept().expect("accepted");
    let lost_after = vec![Some(Duration::from_secs(3600))];
    let mut supervision = Supervision::new(lost_after, outputs(safe));
    (supervision.scan_budget, supervision.overruns_to_fault) = (scan_budget, 3);
    Controller::new(&setup, memory, supervision)
}
