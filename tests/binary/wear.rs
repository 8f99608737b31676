//! What the daemon writes to its card, as the kernel counts it.

use std::fs;

use crate::rig::{MACHINE, Process, Rig};

fn written(daemon: &Process) -> u64 {
    let counters = fs::read_to_string(format!("/proc/{}/io", daemon.0.id())).expect("counters");
    let bytes = counters.lines().find_map(|line| line.strip_prefix("write_bytes: "));
    bytes.and_then(|bytes| bytes.parse().ok()).expect("a number")
}

#[test]
#[ignore = "a measurement, which needs TMPDIR on a disk"]
fn long_a_part_costs_at_most_30_kb_of_writes() {
    let rig = Rig::new();
    rig.edit(MACHINE, "budget: 2 ms", "budget: 10 ms, overruns_to_fault: 1000, watchdog: 30 s");
    let daemon = rig.daemon(&["--sim", "--speed", "20", "--start"]);
    let wait_for_parts = |least| {
        let parts = |status: &serde_json::Value| {
            ["ok", "nok"].iter().filter_map(|key| status["counts"][key].as_u64()).sum::<u64>()
        };
        parts(&rig.wait_for(|status| parts(status) >= least))
    };
    let (first, before) = (wait_for_parts(3), written(&daemon));
    // Enough for the log to be folded into the store.
    let last = (1..=10).fold(first, |_, tens| wait_for_parts(20 * tens));
    let each = (written(&daemon) - before) / (last - first);
    println!("{each} bytes a part, over {} parts", last - first);
    assert!((4096..=30_000).contains(&each));
}
