//! A chart as the engine drives it.

use std::io::Write;
use std::sync::Arc;

use takt_core::runtime::{Context, Event, Logic, Memory, SnapshotError};
use takt_core::{Activity, Mode, Quality, Sample, Setup};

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
    /// The last known value of each retained variable, and the one that the journal has.
    retained: Vec<f64>,
    journalled: Vec<f64>,
}

impl Running {
    pub(crate) fn new(chart: Arc<Chart>, setup: Arc<Setup>, memory: &Memory) -> Self {
        let mut slots = chart.initial.clone();
        chart.fix(setup.draft(), &mut slots);
        for (field, &slot) in setup.blueprint().retained.iter().zip(&chart.layout.retained) {
            let stored = memory.retained.iter().find(|it| it.0 == field.name && field.admits(it.1));
            slots[slot] = stored.map_or(slots[slot], |it| it.1);
        }
        let retained: Vec<_> = chart.layout.retained.iter().map(|&slot| slots[slot]).collect();
        let mut context = Context::new(setup, memory);
        context.plan_masters(chart.masters.plan(&slots));
        Self {
            context,
            sequence: Sequence::new(&chart),
            blocks: chart.blocks.iter().map(|block| block.initial).collect(),
            freshness: Freshness::new(&chart),
            unknowns: Unknowns::new(&chart, &slots),
            journalled: retained.clone(),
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
            if !self.slots[slot].is_nan() {
                self.retained[index] = self.slots[slot];
            }
            let value = self.retained[index];
            if value != self.journalled[index] && !self.context.outbox.is_backed_up() {
                self.journalled[index] = value;
                self.context.outbox.push(Event::Retained { index, value });
            }
        }
    }
}

impl Logic for Running {
    fn context(&self) -> &Context {
        &self.context
    }

    fn context_mut(&mut self) -> &mut Context {
        &mut self.context
    }

    fn retained(&self) -> &[f64] {
        &self.retained
    }

    fn apply(&mut self, setup: Arc<Setup>) {
        self.chart.fix(setup.draft(), &mut self.slots);
        self.context.setup = setup;
        self.context.plan_masters(self.chart.masters.plan(&self.slots));
    }

    fn sequence(&mut self, inputs: &[Sample], outputs: &mut [f64]) -> Activity {
        for (slot, input) in self.slots[..self.chart.layout.outputs.start].iter_mut().zip(inputs) {
            *slot = if input.quality == Quality::Good { input.value } else { UNKNOWN };
        }
        self.freshness.update(&self.chart, inputs, &self.context);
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

    fn supervise(&mut self, outputs: &mut [f64]) {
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

    fn save(&self, out: &mut dyn Write) -> Result<(), SnapshotError> {
        let slots = &self.slots[self.chart.layout.outputs.start..];
        ciborium::into_writer(&(slots, &self.sequence, &self.blocks, &self.retained), out)
            .map_err(|_| SnapshotError::TooLarge)
    }

    fn restore(&mut self, saved: &[u8]) -> Result<(), SnapshotError> {
        let (slots, sequence, blocks, retained): (Vec<f64>, Sequence, Vec<Instance>, Vec<f64>) =
            ciborium::from_reader(saved)
                .map_err(|cause| SnapshotError::Changed(cause.to_string()))?;
        let own = &mut self.slots[self.chart.layout.outputs.start..];
        let kind = std::mem::discriminant::<Instance>;
        let fits = slots.len() == own.len()
            && retained.len() == self.retained.len()
            && blocks.iter().map(kind).eq(self.blocks.iter().map(kind));
        if !fits || !self.sequence.restore(sequence, &self.chart) {
            return Err(SnapshotError::Changed("it is of another chart".into()));
        }
        own.copy_from_slice(&slots);
        (self.blocks, self.retained) = (blocks, retained);
        Ok(())
    }
}
