//! A program as the engine drives it.

use std::io::Write;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use takt_core::runtime::{
    Context, Freshness, InputTable, Logic, Memory, ProgramFault, SnapshotError, Table,
};
use takt_core::{Activity, Mode, RuntimeReason, Setup, State};
use takt_vm::{Trap, ir};

use super::handover::Clocks;
use super::host::ScanHost;
use super::io::Driving;
use super::parts::Readings;
use super::program::Program;
use super::retained::RetainedValues;

/// What the runtime keeps from scan to scan, beside the program's variables.
#[derive(Debug, Clone, Serialize, Deserialize)]
struct Progress {
    layout: u32,
    clocks: Clocks,
    tasks_ran: bool,
    was_resetting: bool,
    /// A program marked `always` has trapped. None runs until the machine is cleared.
    has_trapped: bool,
    /// The first initial step has ended since the cycle did.
    is_in_cycle: bool,
    /// For each button, the scans for which its variable stays true.
    presses: Vec<u32>,
    /// For each input, if any is measured.
    freshness: Vec<Freshness>,
}

pub(super) struct RunningProgram {
    program: Arc<Program>,
    context: Context,
    memory: takt_vm::Memory,
    progress: Progress,
    retained: RetainedValues,
    /// For each interlock, whether its condition holds in this scan.
    permits: Vec<bool>,
}

impl RunningProgram {
    pub fn new(program: Arc<Program>, setup: Arc<Setup>, remembered: &Memory) -> Self {
        let (mut memory, blueprint) = (program.code.memory(), setup.blueprint().clone());
        let retained =
            RetainedValues::restore(&program.retained, &blueprint, remembered, memory.data_mut());
        let measured_inputs = program.parts.readings().max().map_or(0, |last| last + 1);
        let progress = Progress {
            layout: program.layout,
            clocks: program.handover.unpack(
                &remembered.handed_over,
                &blueprint.variables,
                memory.data_mut(),
            ),
            tasks_ran: false,
            was_resetting: false,
            has_trapped: false,
            is_in_cycle: false,
            presses: vec![0; program.buttons.len()],
            freshness: vec![Freshness::default(); measured_inputs],
        };
        let (context, permits) =
            (Context::new(setup.clone(), remembered), vec![false; program.io.interlocks()]);
        let mut running = Self { program, context, memory, progress, retained, permits };
        running.apply(setup);
        running
    }

    /// The tasks run in Execute, and in Completing until the last part has left.
    fn are_tasks_due(&self) -> bool {
        let has_parts = || self.context.parts().iter().any(Option::is_some);
        self.context.mode != Mode::Manual
            && (self.context.state == State::Execute
                || (self.context.state == State::Completing && has_parts()))
    }

    fn restart_if_due(&mut self, are_tasks_due: bool) {
        let (progress, restarts, state) =
            (&mut self.progress, &self.program.restarts, self.context.state);
        let was_resetting =
            std::mem::replace(&mut progress.was_resetting, state == State::Resetting);
        let tasks_ran = std::mem::replace(&mut progress.tasks_ran, are_tasks_due);
        let restart = match state {
            State::Resetting if !was_resetting => &restarts.all,
            State::Clearing if std::mem::take(&mut progress.has_trapped) => &restarts.all,
            _ if are_tasks_due && !tasks_ran => &restarts.tasks,
            _ => return,
        };
        restart.apply(self.program.code.initial_data(), self.memory.data_mut());
        if state == State::Resetting || self.program.tasks_handle_parts {
            self.context.reject_unjudged(RuntimeReason::ProgramRestarted);
            progress.is_in_cycle = false;
        }
    }

    /// Brings up to date all that the program reads.
    fn show_machine(&mut self, inputs: &InputTable) {
        let (program, context, data) = (&*self.program, &self.context, self.memory.data_mut());
        program.io.read_inputs(inputs, data);
        program.settings.rewrite_exposed(context.setup.draft(), data);
        program.status.iter().for_each(|status| status.show(context, program.period, data));
        for (button, scans_left) in program.buttons.iter().zip(&mut self.progress.presses) {
            let is_pressed = context.pressed == Some(button.number);
            *scans_left = if is_pressed { button.scans } else { scans_left.saturating_sub(1) };
            button.location.switch(data, *scans_left > 0);
        }
        for (freshness, stamp) in self.progress.freshness.iter_mut().zip(&inputs.stamps) {
            freshness.update(*stamp, context);
        }
    }

    /// Tells whether it came to its end.
    fn run(&mut self, entry: ir::RoutineId, now: i64, inputs: &InputTable) -> bool {
        let program = &*self.program;
        let readings = Readings { inputs, freshness: &self.progress.freshness };
        let mut host = ScanHost {
            library: &program.library,
            parts: &program.parts,
            readings,
            context: &mut self.context,
        };
        let ran = program.code.run(entry, &mut self.memory, now, &mut host);
        ran.map_err(|trap| self.raise(trap)).is_ok()
    }

    fn raise(&mut self, trap: Trap) {
        let fault = ProgramFault { cause: trap.cause, site: trap.position.0 };
        self.context.alarms.raise_fault(fault, &mut self.context.outbox);
    }

    /// The tasks first, so that a program marked `always` has the last word.
    fn run_programs(&mut self, are_tasks_due: bool, inputs: &InputTable) -> Driving {
        let (elapsed, clocks) = (self.context.elapsed().as_nanos() as i64, self.progress.clocks);
        let tasks_now = clocks.tasks.saturating_add(if are_tasks_due { elapsed } else { 0 });
        self.progress.clocks =
            Clocks { tasks: tasks_now, always: clocks.always.saturating_add(elapsed) };
        let tasks = are_tasks_due && self.run(self.program.tasks, tasks_now, inputs);
        for index in 0..self.program.always.len() {
            let (entry, now) = (self.program.always[index], self.progress.clocks.always);
            self.progress.has_trapped = self.progress.has_trapped || !self.run(entry, now, inputs);
        }
        let always = !self.progress.has_trapped;
        let is_acting =
            self.context.state.when_done().is_some() && self.context.mode != Mode::Manual;
        let asks_for_time =
            self.program.status.as_ref().is_some_and(|status| status.is_busy(self.memory.data()));
        Driving { tasks, always, is_busy: always && is_acting && asks_for_time, halts: false }
    }

    /// A cycle ends when the first initial step comes back. A new setup takes effect then, or at
    /// once in a program that has no cycle of parts.
    fn follow_steps(&mut self, driving: Driving) {
        let is_at_start = self.program.steps.mark(self.memory.data(), driving, &mut self.context);
        let was_in_cycle =
            std::mem::replace(&mut self.progress.is_in_cycle, is_at_start == Some(false));
        let is_between_parts = is_at_start != Some(false) || !self.program.parts.are_tracked();
        if (was_in_cycle && is_at_start == Some(true))
            || (self.context.pending_setup.is_some() && is_between_parts)
        {
            self.context.steps.end_cycle();
        }
    }
}

impl Logic for RunningProgram {
    fn context(&self) -> &Context {
        &self.context
    }

    fn context_mut(&mut self) -> &mut Context {
        &mut self.context
    }

    fn retained(&self) -> &Table {
        &self.retained.retained.values
    }

    fn variables(&self) -> &[u8] {
        self.memory.data()
    }

    fn apply(&mut self, setup: Arc<Setup>) {
        if let Err((trap, _)) = self.program.take_on(setup.draft(), &mut self.memory) {
            self.raise(trap);
        }
        self.context.setup = setup;
    }

    fn mark_unfit(&self, inputs: &mut InputTable) -> bool {
        self.program.io.mark_unfit(inputs)
    }

    fn sequence(&mut self, inputs: &InputTable, outputs: &mut Table) -> Activity {
        let are_tasks_due = self.are_tasks_due();
        self.restart_if_due(are_tasks_due);
        self.show_machine(inputs);
        let mut driving = self.run_programs(are_tasks_due, inputs);
        self.follow_steps(driving);

        let (program, data, context) = (&*self.program, self.memory.data(), &mut self.context);
        driving.halts =
            program.alarms.iter().filter(|alarm| alarm.raise(data, driving, context)).count() > 0;
        self.permits
            .iter_mut()
            .zip(program.io.permits(inputs, data, driving))
            .for_each(|(slot, holds)| *slot = holds);
        program.io.write_outputs(data, driving, context, outputs);
        program.io.drop_unfounded(inputs, context, outputs);
        let runs_out = context.state == State::Completing && driving.tasks;
        if driving.is_busy || runs_out { Activity::Busy } else { Activity::Done }
    }

    fn supervise(&mut self, outputs: &mut Table) {
        self.program.io.enforce_interlocks(&self.permits, &mut self.context, outputs);
        self.retained.journal(&self.program.retained, self.memory.data(), &mut self.context);
    }

    /// The data region follows the CBOR as it is.
    fn save(&self, out: &mut dyn Write) -> Result<(), SnapshotError> {
        ciborium::into_writer(&self.progress, &mut *out).map_err(|_| SnapshotError::TooLarge)?;
        out.write_all(self.memory.data()).map_err(|_| SnapshotError::TooLarge)
    }

    fn restore(&mut self, mut saved: &[u8]) -> Result<(), SnapshotError> {
        let progress: Progress = ciborium::from_reader(&mut saved)
            .map_err(|cause| SnapshotError::Changed(cause.to_string()))?;
        let sizes = |it: &Progress| (it.layout, it.presses.len(), it.freshness.len());
        if sizes(&progress) != sizes(&self.progress) || saved.len() != self.memory.data().len() {
            return Err(SnapshotError::Changed("its variables are not the same".into()));
        }
        self.progress = progress;
        self.memory.data_mut().copy_from_slice(saved);
        Ok(())
    }

    fn hand_over(&self) -> Vec<u8> {
        self.program.handover.pack(
            &self.context.setup.blueprint().variables,
            self.memory.data(),
            self.progress.clocks,
        )
    }
}
