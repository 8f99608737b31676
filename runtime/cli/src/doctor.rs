//! `takt doctor`: what this host can hold, and how to mend what it cannot.

mod host;

use std::path::PathBuf;
use std::time::Duration;

use serde_json::json;
use takt_config::{Files, MachineFile, ProgramSource, Site};
use takt_engine::{Percentiles, Realtime, measure_wake};
use takt_io::Links;
use takt_io::commissioning::{Claim, Probe};

use crate::arguments::State;
use crate::outcome::{Outcome, passed};
use crate::output::print;

const PERIODS_US: [u64; 9] = [250, 500, 1000, 2000, 5000, 10_000, 20_000, 50_000, 100_000];

#[derive(clap::Args)]
pub(crate) struct Doctor {
    /// A machine file or a site file, whose devices and scan periods are checked too
    file: Option<PathBuf>,
    #[command(flatten)]
    state: State,
    /// How long to measure the wake latency. Load the host meanwhile, as production will
    #[arg(long, default_value_t = 5, value_parser = clap::value_parser!(u64).range(1..=86_400))]
    seconds: u64,
    /// Print one JSON document
    #[arg(long)]
    json: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Grade {
    Ok,
    Warn,
    Fail,
}

struct Finding {
    id: String,
    grade: Grade,
    found: String,
    fix: Option<String>,
}

impl Finding {
    /// It is graded `otherwise`, with its `fix`, unless it `is_good`.
    fn new(id: &str, is_good: bool, otherwise: Grade, found: impl Into<String>, fix: &str) -> Self {
        Self {
            id: id.into(),
            grade: if is_good { Grade::Ok } else { otherwise },
            found: found.into(),
            fix: (!is_good).then(|| fix.into()),
        }
    }

    fn status(&self) -> &'static str {
        match self.grade {
            Grade::Ok => "ok",
            Grade::Warn => "warn",
            Grade::Fail => "fail",
        }
    }
}

pub(crate) fn run(options: &Doctor, programs: &dyn ProgramSource) -> Outcome {
    let machines = Site::load(Files::Disk, options.file.as_slice(), programs)?.machines;
    let (realtime, wake) =
        measure_wake(Duration::from_millis(1), Duration::from_secs(options.seconds), 50)?;
    let shortest = shortest_period(&wake);
    let mut findings = host::findings(&options.state.state_dir);
    findings.extend(timing(&realtime, &wake, shortest, &machines));
    findings.extend(crate::executor::runtime()?.block_on(devices(&machines)));
    if options.json {
        let findings: Vec<_> = findings.iter().map(|it| json!({ "id": it.id, "status": it.status(), "found": it.found, "fix": it.fix })).collect();
        let micros = |time: Duration| time.as_secs_f64() * 1e6;
        let wake_us =
            json!({ "p50": micros(wake.p50), "p99": micros(wake.p99), "max": micros(wake.max) });
        print(
            json!({ "findings": findings, "wake_us": wake_us, "shortest_period_us": shortest.map(micros) }),
        )?;
    } else {
        for finding in &findings {
            print(
                format!("{:4}  {:16} {}", finding.status(), finding.id, finding.found)
                    .replace(char::is_control, " "),
            )?;
            finding.fix.iter().try_for_each(|fix| print(format!("{:22} fix: {fix}", "")))?;
        }
    }
    passed(findings.iter().all(|it| it.grade != Grade::Fail))
}

/// The worst wake may take half a period, which leaves the other half to the scan.
fn shortest_period(wake: &Percentiles) -> Option<Duration> {
    PERIODS_US.into_iter().map(Duration::from_micros).find(|&period| period >= 2 * wake.max)
}

fn timing(
    realtime: &Realtime,
    wake: &Percentiles,
    shortest: Option<Duration>,
    machines: &[MachineFile],
) -> Vec<Finding> {
    let granted = |id, what: &str, fix| {
        let refusal = realtime.refused.iter().find(|it| it.starts_with(what));
        Finding::new(
            id,
            refusal.is_none(),
            Grade::Warn,
            refusal.cloned().unwrap_or(format!("{what} is granted")),
            fix,
        )
    };
    let holds = shortest
        .map_or("no scan period up to 100 ms".into(), |it| format!("scan periods from {it:?}"));
    let measured = format!(
        "wakes {:.0?} late (median), {:.0?} (p99), {:.0?} (worst): holds {holds}",
        wake.p50, wake.p99, wake.max
    );
    let tune = "mend the findings above, or lengthen the scan period";
    let mut findings = vec![
        granted(
            "real-time",
            "SCHED_FIFO",
            "the service has LimitRTPRIO=99; for a shell, add `USER - rtprio 99` under /etc/security/limits.d",
        ),
        granted(
            "locked-memory",
            "locked memory",
            "the service has LimitMEMLOCK=infinity; for a shell, add `USER - memlock unlimited` under /etc/security/limits.d",
        ),
        Finding::new(
            "latency",
            shortest.is_some_and(|it| it <= Duration::from_millis(10)),
            Grade::Warn,
            measured,
            tune,
        ),
    ];
    findings.extend(machines.iter().map(|machine| {
        let period = machine.scan.period;
        Finding::new(
            "scan-period",
            period >= 2 * wake.max,
            Grade::Warn,
            format!("{} scans every {period:?}", machine.name),
            tune,
        )
    }));
    findings
}

/// Only reads. A device that a daemon drives is left alone: it may take one client only.
async fn devices(machines: &[MachineFile]) -> Vec<Finding> {
    let (mut findings, mut links) = (Vec::new(), Links::default());
    for device in machines.iter().flat_map(|it| &it.wiring.devices) {
        if let Err(cause) = Claim::on([device]) {
            findings.push(Finding::new(
                "device",
                false,
                Grade::Warn,
                format!("{} was not tried: {cause}", device.name),
                "see `takt ctl status`, or stop the daemon",
            ));
            continue;
        }
        let mut probe = Probe::new(device, &mut links);
        let failure = probe.read().await.into_iter().find_map(|(_, words)| words.err());
        let answers = format!(
            "{} ({}) answers within {:.1?}",
            device.name,
            device.whereabouts(),
            probe.statistics.slowest
        );
        let fix =
            "check its power, cable, address and permissions; `takt io read` shows each point";
        findings.push(Finding::new(
            "device",
            failure.is_none(),
            Grade::Fail,
            failure.map_or(answers, |cause| cause.to_string()),
            fix,
        ));
    }
    findings
}
