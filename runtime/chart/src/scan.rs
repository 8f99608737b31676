//! A chart as the engine drives it.

mod freshness;
mod outputs;
mod pace;
mod scope;
mod sequence;
mod unknowns;

use std::io::Write;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use takt_core::runtime::{
    Context, InputTable, Logic, Memory, ProgramFault, Retained, SnapshotError, Table,
};
use takt_core::{Activity, Mode, OwnedValue, Quality, RuntimeAlarm, Setup, State};

use crate::block::Instance;
use crate::chart::Chart;
use crate::values::{SavedValues, Values};
use freshness::Freshness;
use outputs::{Lasting, Outputs};
use scope::Scope;
use sequence::{Active, Sequence};

pub(crate) struct RunningChart {
    chart: Arc<Chart>,
    context: Context,
    values: Values,
    outputs: Outputs,
    sequence: Sequence,
    blocks: Vec<Instance>,
    freshness: Freshness,
    /// The last known value of each retained variable.
    retained: Retained,
}

/// The steps and the stored outputs in a snapshot.
#[derive(Serialize, Deserialize)]
struct SavedSequence<Steps, Stored> {
    active: Steps,
    stored: Stored,
    state: Option<State>,
}

impl RunningChart {
    pub(crate) fn new(
        chart: Arc<Chart>,
        mut values: Values,
        setup: Arc<Setup>,
        memory: &Memory,
    ) -> Self {
        chart.fix(setup.draft(), &mut values);
        let retained = Retained::new(&setup.blueprint().retained, memory);
        for (row, &slot) in chart.layout.retained.iter().enumerate() {
            values.take_row(slot, &retained.values, row);
        }
        let outputs = Outputs::new(&setup.blueprint().outputs);
        let mut context = Context::new(setup, memory);
        context.plan_masters(chart.masters.plan(&mut values));
        Self {
            context,
            sequence: Sequence::new(&chart),
            blocks: chart.blocks.iter().map(|block| block.start(&mut values)).collect(),
            freshness: Freshness::new(&chart),
            outputs,
            retained,
            values,
            chart,
        }
    }

    fn show_inputs(&mut self, inputs: &InputTable) {
        for (slot, stamp) in inputs.stamps.iter().enumerate().take(self.chart.layout.outputs.start)
        {
            match stamp.quality {
                Quality::Good => self.values.take_row(slot, &inputs.values, slot),
                _ => self.values.mark(slot, false),
            }
        }
        self.freshness.update(&self.chart, &inputs.stamps, &self.context);
    }

    fn show_runtime(&mut self) {
        let (chart, context, values) = (&self.chart, &self.context, &mut self.values);
        let (layout, latched) = (&chart.layout, context.alarms.latched());
        values.now = context.now().as_nanos() as i64;
        values.set_number(layout.scan_time, context.elapsed().as_secs_f64());
        values.set_number(layout.runtime, context.state.number().into());
        values.set_number(layout.runtime + 1, context.mode.number().into());
        values
            .switch(layout.runtime + 2, context.is_completing() || context.pending_setup.is_some());
        values.switch(layout.runtime + 3, !latched.is_empty());
        for (slot, &button) in (layout.buttons..).zip(&chart.buttons) {
            values.switch(slot, context.pressed == Some(button));
        }
        for (slot, (alarm, _)) in (layout.alarms..).zip(&chart.alarms) {
            values.switch(slot, latched.contains(*alarm));
        }
    }

    /// An output that drops may be another's condition, so this goes round until none does. While a
    /// force drives an output, the conditions must also hold as they read in Manual mode.
    fn enforce_interlocks(&mut self, outputs: &mut Table) {
        let mode_slot = self.chart.layout.runtime + 1;
        let mut dropped = true;
        while std::mem::take(&mut dropped) {
            if self.context.driven_by_force {
                let mode = self.values.number(mode_slot);
                self.values.set_number(mode_slot, Mode::Manual.number().into());
                dropped = self.drop_unpermitted(outputs);
                self.values.set_number(mode_slot, mode);
            }
            dropped |= self.drop_unpermitted(outputs);
        }
    }

    /// Tells whether it dropped any.
    fn drop_unpermitted(&mut self, outputs: &mut Table) -> bool {
        let (first, mut dropped) = (self.chart.layout.outputs.start, false);
        for interlock in &self.chart.interlocks {
            let (output, mut is_permitted) = (interlock.output, true);
            if !outputs.is_on(output) && self.values.is_known(first + output) {
                continue;
            }
            for (condition, words) in &interlock.conditions {
                if !self.values.holds(condition) {
                    self.context.miss(words);
                    is_permitted = false;
                }
            }
            if !is_permitted {
                outputs.clear(output);
                self.values.take_row(first + output, outputs, output);
                if interlock.resets {
                    self.outputs.stored.clear(output);
                }
                dropped = true;
            }
        }
        dropped
    }

    fn raise_alarms(&mut self) {
        let (values, context) = (&mut self.values, &mut self.context);
        for (alarm, cause) in &self.chart.alarms {
            if cause.as_ref().is_some_and(|cause| values.holds(cause)) {
                context.alarms.raise_number(*alarm);
            }
        }
        let first = self.chart.layout.outputs.start;
        if self.outputs.current.unknown.iter().any(|output| !values.is_known(first + output)) {
            context.alarms.raise(RuntimeAlarm::BadOutput);
        }
        if values.take_misfit() {
            context.alarms.raise(RuntimeAlarm::VariableRange);
        }
        if let Some(trap) = values.trap.take() {
            let fault = ProgramFault { cause: trap.cause, site: trap.position.0 };
            context.alarms.raise_fault(fault, &mut context.outbox);
        }
    }

    fn journal_retained(&mut self) {
        for (row, &slot) in self.chart.layout.retained.iter().enumerate() {
            if self.retained.values.set(row, self.values.last_known(slot)).is_err() {
                self.context.alarms.raise(RuntimeAlarm::VariableRange);
            }
        }
        self.retained.journal(&mut self.context);
    }
}

impl Logic for RunningChart {
    fn context(&self) -> &Context {
        &self.context
    }

    fn context_mut(&mut self) -> &mut Context {
        &mut self.context
    }

    fn retained(&self) -> &Table {
        &self.retained.values
    }

    fn variables(&self) -> &[u8] {
        self.values.bytes()
    }

    fn apply(&mut self, setup: Arc<Setup>) {
        self.chart.fix(setup.draft(), &mut self.values);
        self.context.setup = setup;
        self.context.plan_masters(self.chart.masters.plan(&mut self.values));
    }

    fn sequence(&mut self, inputs: &InputTable, outputs: &mut Table) -> Activity {
        self.show_inputs(inputs);
        self.show_runtime();
        if self.context.state == State::Resetting && self.sequence.state != Some(State::Resetting) {
            self.chart.blocks.iter().for_each(|block| block.reset(&mut self.values));
        }
        let mut scope = Scope {
            chart: &self.chart,
            values: &mut self.values,
            outputs: &mut self.outputs,
            context: &mut self.context,
            freshness: &self.freshness,
        };
        for (block, instance) in self.chart.blocks.iter().zip(&mut self.blocks) {
            block.update(instance, scope.values, scope.context);
        }
        scope.show_stations();
        let mut activity = Activity::Done;
        if scope.context.mode == Mode::Manual {
            self.sequence.abandon(&mut scope);
            scope.outputs.begin_from_stored();
            scope.outputs.current.table.copy_from(outputs);
            if scope.context.state.is_aborted() {
                scope.perform(&self.chart.always[self.chart.first_lamp..], Lasting::OneScan);
            }
        } else {
            activity = self.sequence.scan(&mut scope);
        }
        outputs.copy_from(&self.outputs.current.table);
        activity
    }

    fn supervise(&mut self, outputs: &mut Table) {
        let slots = self.chart.layout.outputs.clone();
        self.values.take_rows(slots.clone(), outputs);
        // One that is not zero has been forced since.
        for &output in self.outputs.current.unknown.iter().filter(|&&it| !outputs.is_on(it)) {
            self.values.mark(slots.start + output, false);
        }
        self.enforce_interlocks(outputs);
        self.raise_alarms();
        unknowns::review(&self.chart, &mut self.values, &mut self.context);
        self.journal_retained();
    }

    fn save(&self, out: &mut dyn Write) -> Result<(), SnapshotError> {
        let Sequence { active, state, .. } = &self.sequence;
        let sequence = SavedSequence { active, stored: &self.outputs.stored, state: *state };
        ciborium::into_writer(&(&self.values, sequence, &self.blocks, &self.retained.values), out)
            .map_err(|_| SnapshotError::TooLarge)
    }

    fn restore(&mut self, saved: &[u8]) -> Result<(), SnapshotError> {
        type Saved = (
            SavedValues,
            SavedSequence<Vec<Active>, Vec<OwnedValue>>,
            Vec<Instance>,
            Vec<OwnedValue>,
        );
        let (values, sequence, blocks, retained): Saved = ciborium::from_reader(saved)
            .map_err(|cause| SnapshotError::Changed(cause.to_string()))?;
        let kind = std::mem::discriminant::<Instance>;
        let fits = retained.len() == self.retained.values.len()
            && blocks.iter().map(kind).eq(self.blocks.iter().map(kind))
            && self.sequence.restore(&sequence.active, sequence.state, &self.chart)
            && self.outputs.stored.restore(&sequence.stored)
            && self.values.restore(&values);
        if !fits {
            return Err(SnapshotError::Changed("it is of another chart".into()));
        }
        self.blocks = blocks;
        self.retained.restore(&retained);
        Ok(())
    }
}
