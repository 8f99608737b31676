//! The limits within which a controller keeps its program.

use std::time::Duration;

/// What the I/O map and the machine file say about supervision.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Supervision {
    /// For each input, the silence after which it is lost; `None` if it is not mapped.
    /// Entries past the program's inputs watch a link, and the program does not see them.
    pub lost_after: Vec<Option<Duration>>,
    /// The inputs whose loss is only a warning.
    pub dispensable: Vec<usize>,
    /// For each output, its safe value in SI units.
    pub safe: Vec<f64>,
    /// The time that computing one scan may take.
    pub scan_budget: Duration,
    /// So many scans in a row over budget abort the machine.
    pub overruns_to_fault: u32,
    /// How long an acting state may keep outputs on; `None` leaves it to the runtime.
    pub acting_timeout: Option<Duration>,
}

impl Supervision {
    /// With no limit on a scan's time, and no input that can be done without.
    pub fn new(lost_after: Vec<Option<Duration>>, safe: Vec<f64>) -> Self {
        Self {
            lost_after,
            dispensable: Vec::new(),
            safe,
            scan_budget: Duration::MAX,
            overruns_to_fault: u32::MAX,
            acting_timeout: None,
        }
    }

    /// As an I/O map asks.
    pub fn of_wiring(wiring: &takt_config::io_map::Wiring) -> Self {
        let spare = wiring.devices.iter().filter(|it| it.dispensable).flat_map(|it| &it.inputs);
        Self {
            dispensable: spare.filter_map(|it| it.signal).collect(),
            ..Self::new(wiring.lost_after.clone(), wiring.safe.clone())
        }
    }

    /// As a machine file and its I/O map ask.
    pub fn of(machine: &takt_config::MachineFile) -> Self {
        Self {
            scan_budget: machine.scan.budget,
            overruns_to_fault: machine.scan.overruns_to_fault,
            acting_timeout: machine.scan.acting_timeout,
            ..Self::of_wiring(&machine.wiring)
        }
    }
}
