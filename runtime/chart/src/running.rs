//! A chart as the engine drives it.

use std::io::Write;
use std::sync::Arc;

use takt_core::runtime::{Context, InputTable, Logic, Memory, Retained, SnapshotError, Table};
use takt_core::{Activity, Mode, OwnedValue, Quality, RuntimeAlarm, Setup};

use crate::action::Scope;
use crate::block::Instance;
use crate::chart::Chart;
use crate::expression::{UNKNOWN, flag};
use crate::freshness::Freshness;
use crate::sequence::Sequence;
use crate::unknowns::Unknowns;

pub(crate) struct Running {
    chart: Arc<Chart>,
    context: Context,
    slots: Vec<f64>,
    sequence: Sequence,
    blocks: Vec<Instance>,
    freshness: Freshness,
    unknowns: Unknowns,
    /// The last known value of each retained variable.
    retained: Retained,
    /// The outputs, while a scan works on them.
    outputs: Vec<f64>,
}

impl Running {
    pub(crate) fn new(chart: Arc<Chart>, setup: Arc<Setup>, memory: &Memory) -> Self {
        let mut slots = chart.initial.clone();
        chart.fix(setup.draft(), &mut slots);
        let mut fields = setup.blueprint().retained.clone();
        for (field, &slot) in fields.iter_mut().zip(&chart.layout.retained) {
            field.default = Some(slots[slot]);
        }
        let retained = Retained::new(&fields, memory);
        for (value, &slot) in retained.values.iter().zip(&chart.layout.retained) {
            slots[slot] = value.number();
        }
        let mut context = Context::new(setup, memory);
        context.plan_masters(chart.masters.plan(&slots));
        Self {
            context,
            sequence: Sequence::new(&chart),
            blocks: chart.blocks.iter().map(|block| block.initial).collect(),
            freshness: Freshness::new(&chart),
            unknowns: Unknowns::new(&chart, &slots),
            outputs: vec![0.0; chart.layout.outputs.len()],
            retained,
            slots,
            chart,
        }
    }

    fn show_runtime(&mut self) {
        let (chart, context, slots) = (&self.chart, &self.context, &mut self.slots);
        let latched = context.alarms.latched();
        slots[chart.layout.runtime..][..4].copy_from_slice(&[
            context.state.number().into(),
            context.mode.number().into(),
            flag(context.is_completing() || context.pending_setup.is_some()),
            flag(!latched.is_empty()),
        ]);
        for (slot, &button) in slots[chart.layout.buttons..].iter_mut().zip(&chart.buttons) {
            *slot = flag(context.pressed == Some(button));
        }
        for (slot, (alarm, _)) in slots[chart.layout.alarms..].iter_mut().zip(&chart.alarms) {
            *slot = flag(latched.contains(*alarm));
        }
    }

    /// An output that drops may be another's condition, so this goes round until none does. While a
    /// force drives an output, the conditions must also hold as they read in Manual mode.
    fn enforce_interlocks(&mut self, outputs: &mut [f64]) {
        let mode_slot = self.chart.layout.runtime + 1;
        let mut dropped = true;
        while std::mem::take(&mut dropped) {
            if self.context.driven_by_force {
                let mode =
                    std::mem::replace(&mut self.slots[mode_slot], Mode::Manual.number().into());
                dropped = self.drop_unpermitted(outputs);
                self.slots[mode_slot] = mode;
            }
            dropped |= self.drop_unpermitted(outputs);
        }
    }

    /// Tells whether it dropped any.
    fn drop_unpermitted(&mut self, outputs: &mut [f64]) -> bool {
        let (first, mut dropped) = (self.chart.layout.outputs.start, false);
        for interlock in &self.chart.interlocks {
            if outputs[interlock.output] == 0.0 {
                continue;
            }
            for (_, words) in interlock.conditions.iter().filter(|it| !it.0.holds(&self.slots)) {
                self.context.miss(words);
                (outputs[interlock.output], dropped) = (0.0, true);
            }
            self.slots[first + interlock.output] = outputs[interlock.output];
        }
        dropped
    }

    fn journal_retained(&mut self) {
        for (index, &slot) in self.chart.layout.retained.iter().enumerate() {
            let value = self.slots[slot];
            if !value.is_nan() && self.retained.values.set_number(index, value).is_err() {
                self.context.alarms.raise(RuntimeAlarm::ValueDoesNotFit);
            }
        }
        self.retained.journal(&mut self.context);
    }

    /// Lets `work` change the outputs as numbers.
    fn on_outputs<T>(
        &mut self,
        table: &mut Table,
        work: impl FnOnce(&mut Self, &mut [f64]) -> T,
    ) -> T {
        let mut outputs = std::mem::take(&mut self.outputs);
        outputs.iter_mut().zip(table.iter()).for_each(|(own, value)| *own = value.number());
        let outcome = work(self, &mut outputs);
        for (index, &value) in outputs.iter().enumerate() {
            if table.set_number(index, value).is_err() {
                self.context.alarms.raise(RuntimeAlarm::BadOutput);
            }
        }
        self.outputs = outputs;
        outcome
    }

    fn advance(&mut self, inputs: &InputTable, outputs: &mut [f64]) -> Activity {
        let given = inputs.values.iter().zip(&inputs.stamps);
        for (slot, (value, stamp)) in
            self.slots[..self.chart.layout.outputs.start].iter_mut().zip(given)
        {
            *slot = if stamp.quality == Quality::Good { value.number() } else { UNKNOWN };
        }
        self.freshness.update(&self.chart, &inputs.stamps, &self.context);
        self.show_runtime();
        let mut scope = Scope {
            chart: &self.chart,
            slots: &mut self.slots,
            context: &mut self.context,
            freshness: &self.freshness,
        };
        for (block, instance) in self.chart.blocks.iter().zip(&mut self.blocks) {
            block.update(instance, scope.slots, scope.context);
        }
        scope.show_stations();
        if scope.context.mode == Mode::Manual {
            self.sequence.abandon(&mut scope);
            if scope.context.state.is_aborted() {
                scope.perform(&self.chart.always[self.chart.first_lamp..], outputs);
            }
            return Activity::Done;
        }
        let count = self.chart.layout.outputs.len();
        self.sequence.scan(&mut scope, &mut outputs[..count])
    }

    fn finish(&mut self, outputs: &mut [f64]) {
        let range = self.chart.layout.outputs.clone();
        self.slots[range.clone()].copy_from_slice(&outputs[..range.len()]);
        self.enforce_interlocks(outputs);
        for (alarm, cause) in &self.chart.alarms {
            if cause.as_ref().is_some_and(|it| it.holds(&self.slots)) {
                self.context.alarms.raise_number(*alarm);
            }
        }
        self.unknowns.review(&self.chart, &mut self.slots, &mut self.context);
        self.journal_retained();
    }
}

impl Logic for Running {
    fn context(&self) -> &Context {
        &self.context
    }

    fn context_mut(&mut self) -> &mut Context {
        &mut self.context
    }

    fn retained(&self) -> &Table {
        &self.retained.values
    }

    fn apply(&mut self, setup: Arc<Setup>) {
        self.chart.fix(setup.draft(), &mut self.slots);
        self.context.setup = setup;
        self.context.plan_masters(self.chart.masters.plan(&self.slots));
    }

    fn sequence(&mut self, inputs: &InputTable, outputs: &mut Table) -> Activity {
        self.on_outputs(outputs, |running, outputs| running.advance(inputs, outputs))
    }

    fn supervise(&mut self, outputs: &mut Table) {
        self.on_outputs(outputs, Self::finish);
    }

    fn save(&self, out: &mut dyn Write) -> Result<(), SnapshotError> {
        let slots = &self.slots[self.chart.layout.outputs.start..];
        ciborium::into_writer(&(slots, &self.sequence, &self.blocks, &self.retained.values), out)
            .map_err(|_| SnapshotError::TooLarge)
    }

    fn restore(&mut self, saved: &[u8]) -> Result<(), SnapshotError> {
        let (slots, sequence, blocks, retained): (
            Vec<f64>,
            Sequence,
            Vec<Instance>,
            Vec<OwnedValue>,
        ) = ciborium::from_reader(saved)
            .map_err(|cause| SnapshotError::Changed(cause.to_string()))?;
        let own = &mut self.slots[self.chart.layout.outputs.start..];
        let kind = std::mem::discriminant::<Instance>;
        let fits = slots.len() == own.len()
            && retained.len() == self.retained.values.len()
            && blocks.iter().map(kind).eq(self.blocks.iter().map(kind));
        if !fits || !self.sequence.restore(sequence, &self.chart) {
            return Err(SnapshotError::Changed("it is of another chart".into()));
        }
        own.copy_from_slice(&slots);
        self.blocks = blocks;
        self.retained.restore(&retained);
        Ok(())
    }
}
