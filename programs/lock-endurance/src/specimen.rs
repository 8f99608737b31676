//! The lock on the door: its count, its record, its lamps, and the change to the next one.
//!
//! A tracked part ends NOK at an abort or a restart, which a test of days must outlast. So the
//! running test lives in retained values, and the lock is tracked only from its verdict on.

use serde::{Deserialize, Serialize};
use takt_core::blocks::Edge;
use takt_core::declare::ValueSet;
use takt_core::{ActiveStep, Fate, Measurement, Route, State};

use crate::Scan;
use crate::data::Test;
use crate::names::{Alarm, Reason, Station};

takt_core::measurements! {
    /// What a lock's record holds.
    pub struct Measurements {
        /// The whole cycles that it completed: its life, if it failed.
        cycles: u32,
        /// The number of the step in which it failed.
        failed_step: u32,
        /// The cycles that the machine broke off, which do not count.
        broken_cycles: u32,
        /// How often the recipe, a setpoint or the batch changed during the test.
        setup_changes: u32,
    }
}

pub fn begin_cycle(scan: &mut Scan) {
    let setup = fingerprint(scan);
    let retained = &mut scan.retained;
    if retained.cycles_begun > 0 && retained.setup != setup {
        retained.setup_changes = retained.setup_changes.saturating_add(1);
    }
    retained.setup = setup;
    retained.cycles_begun = retained.cycles_begun.saturating_add(1);
}

/// Counts a cycle in which every step was confirmed, and passes the lock at its target.
pub fn count_cycle(scan: &mut Scan) {
    let out_and_back = 2.0 * scan.machine().cylinder_stroke;
    scan.retained.cylinder_travel += out_and_back;
    scan.retained.cycles = scan.retained.cycles.saturating_add(1);
    if scan.retained.cycles >= scan.recipe().cycles {
        open_record(scan, None);
        scan.accept(Station::Door);
        close_record(scan);
    }
}

pub fn fail(scan: &mut Scan, reason: Reason, step: Option<ActiveStep>) {
    open_record(scan, step);
    scan.reject(Station::Door, reason);
    close_record(scan);
}

fn open_record(scan: &mut Scan, failed_step: Option<ActiveStep>) {
    let test = scan.retained;
    let ended = test.cycles.saturating_add(failed_step.is_some().into());
    let measurements = Measurements {
        cycles: Some(Measurement::new(test.cycles).at_least(scan.recipe().cycles)),
        failed_step: failed_step.map(|step| Measurement::new(u32::from(step.number))),
        broken_cycles: Some(Measurement::new(test.cycles_begun.saturating_sub(ended))),
        setup_changes: Some(Measurement::new(test.setup_changes)),
    };
    scan.enter(Station::Door, None);
    scan.measure(Station::Door, &measurements);
}

/// The verdict is final at once, so no abort can take it back while it is on its way to the disk.
fn close_record(scan: &mut Scan) {
    let failed = scan.route(Station::Door) == Route::Nok;
    scan.retained.test = if failed { Test::Failed } else { Test::Passed };
}

/// A number that changes with the recipe, its setpoints and the batch, and not with a restart.
fn fingerprint(scan: &Scan) -> u32 {
    const FNV_PRIME: u32 = 16_777_619;
    let mut setpoints = [0.0; 32];
    scan.recipe().store(&mut setpoints);
    let mix = |sum: u32, &value: &f64| (sum ^ (value as f32).to_bits()).wrapping_mul(FNV_PRIME);
    setpoints.iter().fold(scan.batch_key() as u32, mix)
}

#[derive(Default, Serialize, Deserialize)]
pub struct Specimen {
    /// Follows the button's release, so that one which is stuck on at a start resets nothing.
    reset_released: Edge,
    /// A test has run since the controller started. Until then a stored verdict may be that of the
    /// lock before, whose change did not reach the disk.
    knows_lock: bool,
    opened_since_verdict: bool,
}

impl Specimen {
    pub fn scan(&mut self, scan: &mut Scan) {
        let (inputs, running) = (scan.inputs, scan.retained.test == Test::Running);
        self.knows_lock |= running;
        self.opened_since_verdict =
            !running && (self.opened_since_verdict || inputs.guard_closed.is_off());
        if self.reset_released.fell(inputs.counter_reset.is_off()) && inputs.counter_reset.is_on() {
            self.reset_counter(scan);
        }
        let (test, certain) = (scan.retained.test, self.knows_lock && scan.records_are_stored());
        scan.outputs.ok_lamp = test == Test::Passed && certain;
        scan.outputs.nok_lamp = test == Test::Failed && certain;
        scan.outputs.check_lamp = test != Test::Running && !self.knows_lock;
        scan.outputs.counter = scan.retained.cycles;
        scan.raise_if(Alarm::ChangeLock, test != Test::Running);
    }

    /// Ends an unfinished test at standstill; once the lock has been changed, opens the next.
    fn reset_counter(&self, scan: &mut Scan) {
        let standstill =
            matches!(scan.state(), State::Stopped | State::Idle | State::Complete | State::Aborted);
        let changed =
            (self.opened_since_verdict || !self.knows_lock) && scan.inputs.guard_closed.is_on();
        match scan.retained.test {
            Test::Running if standstill && scan.retained.cycles_begun > 0 => {
                fail(scan, Reason::Abandoned, None);
            }
            Test::Passed | Test::Failed if changed && scan.records_are_stored() => {
                // After a restart it is not tracked, and the check lamp did not tell its side.
                if scan.part(Station::Door).is_some() {
                    let passed = scan.retained.test == Test::Passed;
                    scan.leave_to(Station::Door, if passed { Fate::OkSide } else { Fate::NokSide });
                }
                let test = &mut scan.retained;
                (test.cycles, test.cycles_begun, test.setup_changes) = (0, 0, 0);
                test.test = Test::Running;
            }
            _ => {}
        }
    }
}
