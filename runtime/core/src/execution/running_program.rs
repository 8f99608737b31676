//! A compiled [`Program`] with its state.

use std::io::Write;
use std::sync::Arc;

use super::logic::{Logic, SnapshotError};
use crate::checks::Setup;
use crate::context::{Context, Memory};
use crate::declarations::{InputSet, ValueSet};
use crate::events::Event;
use crate::packml::Mode;
use crate::program::{Activity, Program, Scan};
use crate::values::Sample;

struct RunningProgram<P: Program> {
    program: P,
    scan: Scan<P>,
    retained: Vec<f64>,
    journalled: Vec<f64>,
}

pub(super) fn start_program<P: Program>(setup: Arc<Setup>, memory: &Memory) -> Box<dyn Logic> {
    let retained: Vec<f64> = (setup.blueprint().retained.iter())
        .map(|field| {
            let stored = memory.retained.iter().find(|(name, _)| *name == field.name);
            stored.map(|&(_, value)| value).or(field.default).unwrap_or_default()
        })
        .collect();
    let mut scan = Scan::<P> {
        inputs: InputSet::load(&[], Default::default()),
        outputs: ValueSet::load(&[]),
        retained: ValueSet::load(&retained),
        machine: ValueSet::load(&setup.draft().machine),
        recipe: ValueSet::load(&setup.draft().setpoints),
        context: Context::new(setup, memory),
    };
    scan.context.plan_masters(P::masters(&scan.machine, &scan.recipe));
    Box::new(RunningProgram { program: P::default(), scan, journalled: retained.clone(), retained })
}

impl<P: Program> Logic for RunningProgram<P> {
    fn context(&self) -> &Context {
        &self.scan.context
    }

    fn context_mut(&mut self) -> &mut Context {
        &mut self.scan.context
    }

    fn retained(&self) -> &[f64] {
        &self.retained
    }

    fn apply(&mut self, setup: Arc<Setup>) {
        self.scan.machine = ValueSet::load(&setup.draft().machine);
        self.scan.recipe = ValueSet::load(&setup.draft().setpoints);
        self.scan.context.setup = setup;
        self.scan.context.plan_masters(P::masters(&self.scan.machine, &self.scan.recipe));
    }

    fn save(&self, out: &mut dyn Write) -> Result<(), SnapshotError> {
        ciborium::into_writer(&(&self.program, &self.retained), out)
            .map_err(|_| SnapshotError::TooLarge)
    }

    fn restore(&mut self, saved: &[u8]) -> Result<(), SnapshotError> {
        let (program, retained): (P, Vec<f64>) = ciborium::from_reader(saved)
            .map_err(|cause| SnapshotError::Changed(cause.to_string()))?;
        self.retained.iter_mut().zip(retained).for_each(|(own, saved)| *own = saved);
        (self.program, self.scan.retained) = (program, ValueSet::load(&self.retained));
        Ok(())
    }

    fn sequence(&mut self, inputs: &[Sample], outputs: &mut [f64]) -> Activity {
        let scan = &mut self.scan;
        scan.inputs = InputSet::load(inputs, scan.now());
        scan.outputs = ValueSet::load(outputs);
        let activity = match scan.mode() {
            Mode::Manual => Activity::Done,
            _ => self.program.sequence(scan),
        };
        scan.outputs.store(outputs);
        activity
    }

    fn supervise(&mut self, outputs: &mut [f64]) {
        let scan = &mut self.scan;
        if scan.context.forced {
            scan.outputs = ValueSet::load(outputs);
        }
        self.program.supervise(scan);
        scan.outputs.store(outputs);

        scan.retained.store(&mut self.retained);
        let outbox = &mut scan.context.outbox;
        for (index, (&value, known)) in self.retained.iter().zip(&mut self.journalled).enumerate() {
            // A change that finds no room stays a change, and is sent when there is some.
            if value.to_bits() != known.to_bits() && !outbox.is_backed_up() {
                *known = value;
                outbox.push(Event::Retained { index, value });
            }
        }
    }
}
