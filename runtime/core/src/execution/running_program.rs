//! A compiled [`Program`] with its state.

use std::io::Write;
use std::sync::Arc;

use super::logic::{Logic, SnapshotError};
use super::retained::Retained;
use crate::checks::Setup;
use crate::context::{Context, Memory};
use crate::declarations::{InputSet, RuntimeAlarm, ValueSet};
use crate::packml::Mode;
use crate::program::{Activity, Program, Scan};
use crate::values::{InputTable, OwnedValue, Quality, Table};

struct RunningProgram<P: Program> {
    program: P,
    scan: Scan<P>,
    retained: Retained,
}

pub(super) fn start_program<P: Program>(setup: Arc<Setup>, memory: &Memory) -> Box<dyn Logic> {
    let fields = &setup.blueprint().retained;
    let mut retained = Retained::new(fields, memory);
    let mut holds = Vec::new();
    P::Retained::check_table(&retained.values, &mut |is_held| holds.push(is_held));
    (0..holds.len())
        .filter(|&index| !holds[index])
        .for_each(|index| retained.discard(fields, index));
    let mut scan = Scan::<P> {
        inputs: InputSet::load(&[], Default::default()),
        outputs: ValueSet::load(&[]),
        retained: ValueSet::from_table(&retained.values),
        machine: ValueSet::from_table(setup.machine()),
        recipe: ValueSet::from_table(setup.setpoints()),
        context: Context::new(setup, memory),
    };
    scan.context.plan_masters(P::masters(&scan.machine, &scan.recipe));
    Box::new(RunningProgram { program: P::default(), scan, retained })
}

impl<P: Program> Logic for RunningProgram<P> {
    fn context(&self) -> &Context {
        &self.scan.context
    }

    fn context_mut(&mut self) -> &mut Context {
        &mut self.scan.context
    }

    fn retained(&self) -> &Table {
        &self.retained.values
    }

    fn apply(&mut self, setup: Arc<Setup>) {
        self.scan.machine = ValueSet::from_table(setup.machine());
        self.scan.recipe = ValueSet::from_table(setup.setpoints());
        self.scan.context.setup = setup;
        self.scan.context.plan_masters(P::masters(&self.scan.machine, &self.scan.recipe));
    }

    fn save(&self, out: &mut dyn Write) -> Result<(), SnapshotError> {
        ciborium::into_writer(&(&self.program, &self.retained.values), out)
            .map_err(|_| SnapshotError::TooLarge)
    }

    fn restore(&mut self, saved: &[u8]) -> Result<(), SnapshotError> {
        let (program, retained): (P, Vec<OwnedValue>) = ciborium::from_reader(saved)
            .map_err(|cause| SnapshotError::Changed(cause.to_string()))?;
        self.retained.restore(&retained);
        (self.program, self.scan.retained) = (program, ValueSet::from_table(&self.retained.values));
        Ok(())
    }

    fn mark_unfit(&self, inputs: &mut InputTable) -> bool {
        let (mut stamps, mut is_any_unfit) = (inputs.stamps.iter_mut(), false);
        P::Inputs::check_table(&inputs.values, &mut |is_held| {
            if let Some(stamp) =
                stamps.next().filter(|stamp| !is_held && stamp.quality == Quality::Good)
            {
                (stamp.quality, is_any_unfit) = (Quality::Invalid, true);
            }
        });
        is_any_unfit
    }

    fn sequence(&mut self, inputs: &InputTable, outputs: &mut Table) -> Activity {
        let scan = &mut self.scan;
        scan.inputs = InputSet::from_table(inputs, scan.now());
        scan.outputs = ValueSet::from_table(outputs);
        let activity = match scan.mode() {
            Mode::Manual => Activity::Done,
            _ => self.program.sequence(scan),
        };
        scan.outputs.to_table(outputs);
        activity
    }

    fn supervise(&mut self, outputs: &mut Table) {
        let scan = &mut self.scan;
        if scan.context.forced {
            scan.outputs = ValueSet::from_table(outputs);
        }
        self.program.supervise(scan);
        if !scan.outputs.to_table(outputs) {
            scan.context.alarms.raise(RuntimeAlarm::BadOutput);
        }
        if !scan.retained.to_table(&mut self.retained.values) {
            scan.context.alarms.raise(RuntimeAlarm::ValueDoesNotFit);
        }
        self.retained.journal(&mut scan.context);
    }
}
