//! What people may do to a machine at the worst moment. A refusal is an answer too.

use std::time::Duration;

use rand::RngExt;
use rand::seq::{IndexedRandom, IteratorRandom};
use rand_pcg::Pcg64Mcg;
use takt_config::MachineFile;
use takt_core::runtime::{Refusal, Request, Signal};
use takt_core::{Command, Draft, Kind, Mode, State};

use crate::bench::Bench;

/// A time up to `longest`. Short ones are as well covered as long ones.
pub(super) fn up_to(longest: Duration, chance: &mut Pcg64Mcg) -> Duration {
    longest.mul_f64(chance.random::<f64>().powi(2))
}

/// Any command, a new batch, or some jogging.
pub(super) fn operate(bench: &mut Bench, chance: &mut Pcg64Mcg) {
    match chance.random_range(0..8) {
        0 => _ = new_batch(bench),
        1 => jog(bench, chance),
        _ => command(bench, Command::ALL[chance.random_range(0..Command::ALL.len())]),
    }
}

pub(super) fn new_batch(bench: &mut Bench) -> Result<(), Refusal> {
    let mut draft = latest_draft(bench).clone();
    draft.batch = bench.now().as_millis().to_string();
    set_up(bench, draft)
}

pub(super) fn change_recipe(
    bench: &mut Bench,
    machine: &MachineFile,
    chance: &mut Pcg64Mcg,
) -> bool {
    let others = machine.recipes().filter(|draft| draft.recipe != latest_draft(bench).recipe);
    let Some(draft) = others.choose(chance) else { return false };
    bench.note(|| format!("operator: recipe {}", draft.recipe));
    set_up(bench, draft.clone()).is_ok()
}

/// A daemon ends a machine for a reload only once that is stopped, and its events are on disk.
pub(super) fn reload(bench: &mut Bench) -> bool {
    let is_due = halt(bench) && bench.journal_running;
    if is_due {
        bench.note(|| "operator: reloads the files".into());
        bench.reload();
    }
    is_due
}

/// In Maintenance mode: perhaps runs the machine a little, then forces a few signals, one upon another.
pub(super) fn force(bench: &mut Bench, switches: &[usize], chance: &mut Pcg64Mcg) -> bool {
    if !halt(bench) || bench.request(Request::Mode(Mode::Maintenance)).is_err() {
        return false;
    }
    if chance.random() {
        for (next, state) in [(Command::Reset, State::Idle), (Command::Start, State::Execute)] {
            command(bench, next);
            bench.run_until(Duration::from_secs(10), |bench| {
                bench.controller.context().state == state
            });
        }
        wait(bench, up_to(Duration::from_secs(20), chance));
    }
    let blueprint = bench.controller.context().setup.blueprint().clone();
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
            bench.request(Request::Force { signal, value, lasts: Duration::from_secs(10) }).is_ok();
        wait(bench, up_to(Duration::from_secs(3), chance));
    }
    if chance.random() {
        command(bench, Command::Abort);
    }
    is_forced
}

fn jog(bench: &mut Bench, chance: &mut Pcg64Mcg) {
    let blueprint = bench.controller.context().setup.blueprint().clone();
    let outputs: Vec<_> =
        (0..blueprint.outputs.len()).filter(|&index| blueprint.outputs[index].jog).collect();
    halt(bench);
    let _ = bench.request(Request::Mode(Mode::Manual));
    for _ in 0..3 {
        let Some(&output) = outputs.choose(chance) else { break };
        for _ in 0..chance.random_range(1..12) {
            let _ = bench.request(Request::Jog { output, on: true });
            wait(bench, Duration::from_millis(400));
        }
    }
    let _ = bench.request(Request::Mode(Mode::Production));
}

/// Tells whether the machine has come to a state that allows a change of mode.
fn halt(bench: &mut Bench) -> bool {
    command(bench, Command::Stop);
    bench.run_until(Duration::from_secs(5), |bench| {
        bench.controller.context().state.allows_mode_change()
    })
}

fn latest_draft(bench: &Bench) -> &Draft {
    let context = bench.controller.context();
    context.pending_setup.as_ref().unwrap_or(&context.setup).draft()
}

fn set_up(bench: &mut Bench, draft: Draft) -> Result<(), Refusal> {
    bench.request(Request::Setup(draft.accept().map_err(|_| Refusal::NotOffered)?))
}

fn command(bench: &mut Bench, command: Command) {
    let _ = bench.request(Request::Command(command));
}

fn wait(bench: &mut Bench, time: Duration) {
    bench.run_until(time, |_| false);
}
