//! When the master part is due: after a start of the controller, at each batch, and by the clock.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::Scan;
use crate::data::Master;

#[derive(Default, Serialize, Deserialize)]
pub struct Schedule {
    batch: Option<u64>,
    last_wanted: Duration,
}

impl Schedule {
    pub fn scan(&mut self, scan: &mut Scan) {
        let new_batch = self.batch.replace(scan.batch_key()) != Some(scan.batch_key());
        if scan.retained.master != Master::Passed {
            self.last_wanted = scan.now();
        }
        if !scan.machine().master_check {
            scan.retained.master = Master::Passed;
        } else if new_batch || scan.now() - self.last_wanted > scan.machine().master_interval {
            scan.retained.master = Master::Due;
        }
    }
}
