use std::time::Duration;

use takt_config::MachineFile;
use takt_core::Command;
use takt_core::runtime::Request;
use takt_engine::recorder::Recording;

/// Short recordings, taken again and again, begin in every part of the cycle.
pub fn is_identical(mut machine: MachineFile, recipe: Option<&str>) {
    let mut sim = crate::production::sim(&mut machine, recipe, 1);
    let mut recorder = sim.record(Duration::from_secs(1));
    assert!(sim.start_production());
    for round in 0..20 {
        let mut draft = sim.controller.context().setup.draft().clone();
        draft.batch = round.to_string();
        match round {
            12 => sim.request(Request::Setup(draft.accept().expect("accepted"))).expect("taken"),
            16 => _ = sim.request(Request::Command(Command::Stop)),
            18 => sim.link_up = false,
            _ => {}
        }
        sim.run_until(Duration::from_secs(15), |_| {
            recorder.collect();
            false
        });
        let recording =
            Recording::from_bytes(&recorder.recording().to_bytes()).expect("a recording");
        assert_eq!(recording.replay(&machine.blueprint).expect("a replay"), None, "round {round}");
        let trace = recording.trace().expect("a trace");
        assert!(trace.scans > 100 && trace.end - trace.start < Duration::from_secs(31));
    }
}
