//! Whether a hand may be at the load fixture: the welder's, or the operator's with a master.
//!
//! The welder finishes a placing that it has begun, even if the request is taken back, and its
//! answer may then pass unseen. It takes each new request for a new part.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::Scan;

#[derive(Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
enum Request {
    #[default]
    Off,
    /// The welder may be placing.
    Open,
    /// Its answer and its part have both shown.
    Served,
}

#[derive(Default, Serialize, Deserialize)]
pub struct Handover {
    request: Request,
    /// How long a placing that the welder may have begun can still take.
    placing_left: Duration,
    /// The same for whatever the latest request or the master lamp has called to the fixture.
    call_left: Duration,
}

impl Handover {
    /// The run before may have ended with the request on.
    pub fn after_crash(scan: &Scan) -> Self {
        let placing_time = scan.machine().placing_time;
        Self { request: Request::Off, placing_left: placing_time, call_left: placing_time }
    }

    /// Whether the welder has no placing under way, whatever its answer shows.
    pub fn is_welder_idle(&self) -> bool {
        self.placing_left.is_zero()
    }

    /// A request may stay on. It comes on only for a fixture that is empty, and will stay so.
    pub fn may_ask(&self, scan: &Scan) -> bool {
        let is_empty = scan.inputs.part_at_load.is_off() && scan.inputs.part_placed.is_off();
        self.request != Request::Off || (is_empty && self.call_left.is_zero())
    }

    /// Comes after the interlocks, which have the last word on the request.
    pub fn follow(&mut self, scan: &Scan) {
        let (inputs, outputs) = (&scan.inputs, &scan.outputs);
        let has_placed = inputs.part_placed.is_on() && inputs.part_at_load.is_on();
        self.request = match self.request {
            _ if !outputs.ready_for_part => Request::Off,
            Request::Off => Request::Open,
            Request::Open if !has_placed => Request::Open,
            Request::Open | Request::Served => Request::Served,
        };
        let placing_time = scan.machine().placing_time;
        self.placing_left = match self.request {
            Request::Served => Duration::ZERO,
            request => run_on(self.placing_left, request == Request::Open, placing_time, scan),
        };
        let is_calling = outputs.ready_for_part || outputs.master_wanted;
        self.call_left = run_on(self.call_left, is_calling, placing_time, scan);
    }
}

/// What is `left` of the `time` for which something goes on after its output. While a device is
/// late, it may not have been told that the output is off.
pub fn run_on(left: Duration, is_on: bool, time: Duration, scan: &Scan) -> Duration {
    if is_on || (scan.inputs_are_late() && !left.is_zero()) {
        time
    } else {
        left.saturating_sub(scan.elapsed())
    }
}
