//! What people may do to a machine at the worst moment. A refusal is an answer too.

use std::time::Duration;

use rand::RngExt;
use rand::seq::{IndexedRandom, IteratorRandom};
use rand_pcg::Pcg64Mcg;
use takt_config::MachineFile;
use takt_core::runtime::{Refusal, Request, Signal};
use takt_core::{Command, Draft, Kind, Mode, State};

use crate::simulated_machine::SimulatedMachine;

/// A time up to `longest`. Short ones are as well covered as long ones.
pub(super) fn up_to(longest: Duration, chance: &mut Pcg64Mcg) -> Duration {
    longest.mul_f64(chance.random::<f64>().powi(2))
}

/// Any command, a new batch, or some jogging.
pub(super) fn operate(sim: &mut SimulatedMachine, chance: &mut Pcg64Mcg) {
    match chance.random_range(0..8) {
        0 => _ = new_batch(sim),
        1 => jog(sim, chance),
        _ => command(sim, Command::ALL[chance.random_range(0..Command::ALL.len())]),
    }
}

pub(super) fn new_batch(sim: &mut SimulatedMachine) -> Result<(), Refusal> {
    let mut draft = latest_draft(sim).clone();
    draft.batch = sim.now().as_millis().to_string();
    set_up(sim, draft)
}

pub(super) fn change_recipe(
    sim: &mut SimulatedMachine,
    machine: &MachineFile,
    chance: &mut Pcg64Mcg,
) -> bool {
    let others = machine.recipes().filter(|draft| draft.recipe != latest_draft(sim).recipe);
    let Some(draft) = others.choose(chance) else { return false };
    sim.note(|| format!("operator: recipe {}", draft.recipe));
    set_up(sim, draft.clone()).is_ok()
}

/// A daemon ends a machine for a reload only once that is stopped, and its events are on disk.
pub(super) fn reload(sim: &mut SimulatedMachine) -> bool {
    let is_due = halt(sim) && sim.journal_running;
    if is_due {
        sim.note(|| "operator: reloads the files".into());
        sim.reload();
    }
    is_due
}

/// In Maintenance mode: perhaps runs the machine a little, then forces a few signals, one upon another.
pub(super) fn force(sim: &mut SimulatedMachine, switches: &[usize], chance: &mut Pcg64Mcg) -> bool {
    if !halt(sim) || sim.request(Request::Mode(Mode::Maintenance)).is_err() {
        return false;
    }
    if chance.random() {
        for (next, state) in [(Command::Reset, State::Idle), (Command::Start, State::Execute)] {
            command(sim, next);
            sim.run_until(Duration::from_secs(10), |sim| sim.controller.context().state == state);
        }
        wait(sim, up_to(Duration::from_secs(20), chance));
    }
    let blueprint = sim.controller.context().setup.blueprint().clone();
    let outputs =
        (0..blueprint.outputs.len()).filter(|&index| blueprint.outputs[index].kind == Kind::Bool);
    let outputs: Vec<_> = outputs.map(Signal::Output).collect();
    let inputs: Vec<_> = switches.iter().copied().map(Signal::Input).collect();
    let mut is_forced = false;
    for _ in 0..chance.random_range(1..5) {
        let (signals, on) = if chance.random_bool(0.7) { (&outputs, 0.8) } else { (&inputs, 0.5) };
        let Some(&signal) = signals.choose(chance) else { continue };
        let value = Some(chance.random_bool(on).into());
        is_forced |=
            sim.request(Request::Force { signal, value, lasts: Duration::from_secs(10) }).is_ok();
        wait(sim, up_to(Duration::from_secs(3), chance));
    }
    if chance.random() {
        command(sim, Command::Abort);
    }
    is_forced
}

fn jog(sim: &mut SimulatedMachine, chance: &mut Pcg64Mcg) {
    let blueprint = sim.controller.context().setup.blueprint().clone();
    let outputs: Vec<_> =
        (0..blueprint.outputs.len()).filter(|&index| blueprint.outputs[index].jog).collect();
    halt(sim);
    let _ = sim.request(Request::Mode(Mode::Manual));
    for _ in 0..3 {
        let Some(&output) = outputs.choose(chance) else { break };
        for _ in 0..chance.random_range(1..12) {
            let _ = sim.request(Request::Jog { output, on: true });
            wait(sim, Duration::from_millis(400));
        }
    }
    let _ = sim.request(Request::Mode(Mode::Production));
}

/// Tells whether the machine has come to a state that allows a change of mode.
fn halt(sim: &mut SimulatedMachine) -> bool {
    command(sim, Command::Stop);
    sim.run_until(Duration::from_secs(5), |sim| sim.controller.context().state.allows_mode_change())
}

fn latest_draft(sim: &SimulatedMachine) -> &Draft {
    let context = sim.controller.context();
    context.pending_setup.as_ref().unwrap_or(&context.setup).draft()
}

fn set_up(sim: &mut SimulatedMachine, draft: Draft) -> Result<(), Refusal> {
    sim.request(Request::Setup(draft.accept().map_err(|_| Refusal::NotOffered)?))
}

fn command(sim: &mut SimulatedMachine, command: Command) {
    let _ = sim.request(Request::Command(command));
}

fn wait(sim: &mut SimulatedMachine, time: Duration) {
    sim.run_until(time, |_| false);
}
