//! `takt run`.

use takt_config::{Diagnostics, Site};
use takt_core::runtime::Origin;
use takt_daemon::Daemon;
use tokio::signal::unix::{SignalKind, signal};

use crate::arguments::Run;
use crate::executor::runtime;
use crate::outcome::Outcome;
use crate::termination::Termination;

/// `load` reads the files, at the start and at each reload.
pub(crate) fn run(load: &dyn Fn() -> Result<Site, Diagnostics>, options: &Run) -> Outcome {
    let load = || {
        let mut site = load()?;
        site.modbus.listen = options.modbus.unwrap_or(site.modbus.listen);
        site.http.listen = options.http.or(site.http.listen);
        for machine in &mut site.machines {
            machine.scan.require_realtime |= options.require_realtime;
            options.scan.into_iter().for_each(|period| machine.set_period(period));
        }
        Ok(site)
    };
    let site = load()?;
    runtime()?.block_on(async {
        let (mut termination, mut hang_up) = (Termination::but_for_hang_up()?, signal(SignalKind::hangup())?);
        let simulation = options.sim.then(|| options.speed.unwrap_or(1.0));
        let mut daemon = Daemon::start(site, &options.state.state_dir, simulation, |_| {}).await?;
        if options.start {
            daemon.start_production();
        }
        daemon.attend_service_manager();
        let served = loop {
            tokio::select! {
                () = termination.arrives() => break Ok(()),
                _ = hang_up.recv() => drop(daemon.reload(&load, Origin::new("SIGHUP")).await),
                request = daemon.next_request() => if let Err(failure) = daemon.serve(request, &load).await {
                    break Err(failure);
                },
            }
        };
        Ok(daemon.shut_down().await.and(served)?)
    })
}
