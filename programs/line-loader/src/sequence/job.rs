//! One request to a robot or the camera, with its time-out.

use std::time::Duration;

use serde::{Deserialize, Serialize};
use takt_core::blocks::Handshake;
use takt_core::{ActiveStep, Input};

use crate::Scan;
use crate::names::{Alarm, Nest};

/// An answer within this share of the job's time is chatter, or left over from the job before.
const TOO_SOON: f64 = 0.2;

/// The answer falls during the next step; the partner's next job waits for that.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct Job {
    handshake: Handshake,
    asked_at: Duration,
    timed_out: bool,
}

impl Job {
    /// Runs the handshake of a job that should take `time` for one scan, and gives its request line.
    pub fn ask(
        &mut self,
        step: ActiveStep,
        answer: Input<bool>,
        time: Duration,
        late: Alarm,
        scan: &mut Scan,
    ) -> bool {
        if self.handshake == Handshake::Clearing {
            self.asked_at = scan.now();
        }
        let too_soon = scan.now() - self.asked_at < time.mul_f64(TOO_SOON);
        if self.handshake.update(answer) == Handshake::Answered && too_soon {
            self.handshake = Handshake::Clearing;
        }
        self.timed_out = step.time > scan.machine().timeout(time);
        scan.raise_if(late, self.timed_out);
        self.handshake.request()
    }

    /// Has the pick robot open its gripper over `nest`. Tells whether it has answered, and the
    /// gripper's switch, too, says that the part has gone.
    pub fn place(&mut self, step: ActiveStep, nest: Nest, scan: &mut Scan) -> bool {
        let (answer, time) = (scan.inputs.place_done, scan.recipe().place_time());
        scan.outputs.nest = nest;
        scan.outputs.place_request = self.ask(step, answer, time, Alarm::PickerTimeout, scan);
        let placed = self.is_answered() && scan.inputs.grip_ok.is_off();
        scan.retained.gripper_in_doubt &= !placed;
        placed
    }

    pub fn is_answered(self) -> bool {
        !matches!(self.handshake, Handshake::Clearing | Handshake::Requesting)
    }

    pub fn has_timed_out(self) -> bool {
        self.timed_out
    }
}

/// Tells whether both robots are clear of the flipper, and raises the alarm if that takes too long.
pub fn robots_have_left(step: ActiveStep, scan: &mut Scan) -> bool {
    let longest_job = scan.recipe().pick_time.max(scan.recipe().drop_time);
    scan.raise_if(Alarm::RobotNotClear, step.time > scan.machine().timeout(longest_job));
    scan.inputs.robots_are_clear()
}
