//! A machine that reads each part's code and id, and prints them back.

use std::time::Duration;

use takt_core::serde::{Deserialize, Serialize};
use takt_core::uom::si::f64::Length;
use takt_core::{
    Activity, Checks, CycleBudget, Measurement, Plant, Program, Route, Scan, State, Text, World,
};

takt_core::inputs! {
    pub struct Inputs {
        present: bool,
        code: Text<20>,
        id: u64,
        lot: i32,
        trim: [i8; 2],
        pieces: u32,
    }
}
takt_core::outputs! { pub struct Outputs { print: Text<20>, echo: u64, } }
takt_core::values! { pub struct Zone { limit: Length in "mm" = "1 mm", offset: i16 = "-2", } }
takt_core::values! { pub struct Recipe { article: Text<7> = "none", least_id: u64, zones: [Zone; 2], } }
takt_core::values! { pub struct Retained { last_code: Text<20>, last_id: u64, } }
takt_core::measurements! { pub struct Measurements { code: Text<20>, article: Text<7>, id: u64, lot: i32, trim: i8, } }
takt_core::alarms! { pub enum Alarm { NoRead = 1 => Warn, } }
takt_core::choice! { pub enum Station { Reader = 1, } }

#[derive(Default, Serialize, Deserialize)]
#[serde(crate = "::takt_core::serde")]
pub struct Labeller {
    has_read: bool,
}

impl Program for Labeller {
    const NAME: &str = "labeller";
    type Inputs = Inputs;
    type Outputs = Outputs;
    type Machine = ();
    type Recipe = Recipe;
    type Retained = Retained;
    type Measurements = Measurements;
    type Alarm = Alarm;
    type Step = ();
    type Station = Station;
    type Reason = ();
    type Button = ();

    fn check(_: &(), _: &Recipe, _: &mut Checks) {}

    fn budget(_: &(), _: &Recipe, _: &mut CycleBudget<()>) {}

    fn sequence(&mut self, scan: &mut Scan<Self>) -> Activity {
        let Inputs { present, code, id, lot, trim, .. } = scan.inputs;
        if scan.state() == State::Execute && present.is_on() && !self.has_read {
            self.has_read = true;
            scan.enter_with_id(Station::Reader, id.get());
            let measurements = Measurements {
                code: code.get().map(Measurement::new),
                article: Some(Measurement::new(scan.recipe().article)),
                id: id.get().map(|id| Measurement::new(id).at_least(scan.recipe().least_id)),
                lot: lot.get().map(Measurement::new),
                trim: trim.get().map(|[_, second]| Measurement::new(second)),
            };
            scan.measure(Station::Reader, &measurements);
            if let Some((last_code, last_id)) = code.get().zip(id.get()) {
                scan.retained = Retained { last_code, last_id };
                scan.accept(Station::Reader);
            }
        }
        if scan.part(Station::Reader).is_some() && scan.route(Station::Reader) != Route::Wait {
            scan.leave(Station::Reader);
            scan.end_cycle();
        }
        self.has_read &= !present.is_off();
        scan.outputs = Outputs { print: scan.retained.last_code, echo: scan.retained.last_id };
        Activity::Done
    }

    fn supervise(&mut self, scan: &mut Scan<Self>) {
        scan.raise_if(Alarm::NoRead, scan.inputs.code.get().is_none());
    }
}

takt_core::values! {
    pub struct Conditions {
        code: Text<20> = "A\u{1d}B",
        first_id: u64 = "18446744073709551001",
    }
}

/// A part comes in the second half of each second.
pub struct Conveyor(Duration);

impl Plant for Conveyor {
    type Program = Labeller;
    type Conditions = Conditions;

    fn new(_: u64) -> Self {
        Self(Duration::ZERO)
    }

    fn step(&mut self, elapsed: Duration, world: &mut World<Self>) {
        self.0 += elapsed;
        let (inputs, conditions) = (&mut world.inputs, world.conditions);
        inputs.present.set(self.0.subsec_millis() >= 500);
        inputs.code.set(conditions.code);
        inputs.id.set(conditions.first_id + self.0.as_secs() % 600);
        inputs.lot.set(20_261_220);
        inputs.trim.set([31, -32]);
        inputs.pieces.set(7);
    }
}
