//! `takt twin`.

use takt_config::Site;
use takt_daemon::start_twin;
use takt_engine::Clock;
use takt_io::Twin;

use crate::Outcome;
use crate::arguments::PlantOptions;
use crate::runtime;
use crate::termination::Termination;

pub(crate) fn run(mut site: Site, options: &PlantOptions) -> Outcome {
    runtime()?.block_on(async {
        let mut termination = Termination::listen()?;
        let mut twins = Vec::new();
        for machine in &mut site.machines {
            machine.keep_recipe(options.recipe.as_deref())?;
            let setup = machine.accept()?;
            twins.push(start_twin(machine, &setup, options.seed, Clock::real(), false).await?);
            for device in &machine.wiring.devices {
                tracing::info!(
                    machine = machine.name,
                    device = device.name,
                    at = device.whereabouts(),
                    "serving"
                );
            }
        }
        termination.arrives().await;
        for (machine, tally) in site.machines.iter().zip(twins.iter().map(Twin::tally)) {
            tracing::info!(
                machine = machine.name,
                tally.ok_rack,
                tally.nok_rack,
                tally.escapes,
                tally.damage,
                tally.last_damage,
                "twin stopped"
            );
        }
        Ok(())
    })
}
