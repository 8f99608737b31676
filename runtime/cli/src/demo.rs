//! `takt demo`: a bundled machine against its twin, with a state folder that is thrown away.

use takt_config::{Diagnostic, Files, ProgramSource, Site, suggest};
use takt_core::units::round_to_digits;
use takt_daemon::Daemon;
use takt_hmi::tokens::{Role, Tokens};
use takt_journal::Record;

use crate::arguments::Demo;
use crate::executor::runtime;
use crate::outcome::Outcome;
use crate::output::{print, stream};
use crate::termination::Termination;

/// A demo's files, each path with its text.
pub(crate) type Bundle = &'static [(&'static str, &'static str)];

pub(crate) fn run(
    options: &Demo,
    demos: &[(&str, Bundle)],
    programs: &dyn ProgramSource,
) -> Outcome {
    let chosen =
        demos.iter().find(|(name, _)| options.name.as_ref().is_none_or(|wanted| wanted == name));
    let Some(&(name, files @ [(machine_file, _), ..])) = chosen else {
        let wanted = options.name.as_deref().unwrap_or_default();
        return Err(Diagnostic::new(format!("unknown demo `{wanted}`"))
            .help(suggest(wanted, demos.iter().map(|(name, _)| name)))
            .into());
    };
    let mut site = Site::load(Files::Bundled(files), &[machine_file.into()], programs)?;
    site.modbus.listen.set_port(0);
    site.http.listen = Some(site.modbus.listen);
    // A demo runs on desktops, where it must neither hog a core nor abort when it is preempted.
    for machine in &mut site.machines {
        (machine.scan.priority, machine.scan.budget) = (0, machine.scan.watchdog);
        machine.scan.watchdog = std::time::Duration::from_secs(60);
    }
    let state = tempfile::Builder::new().prefix("takt-demo-").tempdir()?;
    let token = Tokens::of(state.path()).add("demo", Role::Engineer)?;
    runtime()?.block_on(async {
        let mut termination = Termination::listen()?;
        let (tell, mut records) = tokio::sync::mpsc::unbounded_channel();
        let on_part = move |record: &Record| drop(tell.send(record.clone()));
        let mut daemon = Daemon::start(site, state.path(), Some(options.speed), on_part).await?;
        daemon.start_production();
        let (page, modbus) = (daemon.page.clone(), daemon.modbus);
        let shown = async {
            print(format!(
                "{name} against its twin over Modbus TCP, at {} times real speed. Ctrl-C ends it.",
                options.speed
            ))?;
            print(format!("  page:   {page}#token={token}"))?;
            print(format!("  HMI:    Modbus TCP {modbus}, unit 1"))?;
            print(format!("  status: takt ctl --state-dir {} status\n", state.path().display()))?;
            while let Some(record) = records.recv().await {
                stream(line(&record))?;
                if options.parts.is_some_and(|parts| record.seq >= parts) {
                    break;
                }
            }
            Ok::<_, std::io::Error>(())
        };
        let built_in = || Err(Diagnostic::new("a demo's files are built in").into());
        let mut shown = std::pin::pin!(shown);
        let shown = loop {
            tokio::select! {
                shown = &mut shown => break shown,
                () = termination.arrives() => break Ok(()),
                request = daemon.next_request() => daemon.serve(request, &built_in).await?,
            }
        };
        daemon.shut_down().await?;
        Ok(shown?)
    })
}

fn line(record: &Record) -> String {
    let readings = record.measurements.iter().filter_map(|(name, it)| {
        let exact = it.text.clone().or(it.integer.map(|whole| whole.to_string()));
        let value = exact.or(it.value.map(|real| round_to_digits(real, 4).to_string()))?;
        Some(format!("  {name} {:>5} {}", value.replace(char::is_control, " "), it.unit))
    });
    let reason = record.reason.as_deref().unwrap_or_default();
    format!(
        "part {:>4}  {:3} {reason:9}{}",
        record.serial,
        record.verdict,
        readings.collect::<String>()
    )
}
