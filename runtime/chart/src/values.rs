//! A chart's values in the VM's memory, each with a flag beside it that says whether it is known,
//! and the running of its compiled expressions on them.
//!
//! A value that turns unknown keeps its bytes, so they are its last known value.

mod snapshot;

use std::ops::Range;
use std::sync::Arc;

use arrayvec::ArrayVec;
use takt_core::runtime::{Storage, Table};
use takt_core::{Formula, OwnedValue, Value};
use takt_vm::{Arguments, Cause, Host, Memory, Program, Trap, ir};

pub(crate) use snapshot::SavedValues;

/// What [`Values::number`] and its like give for an unknown value.
pub(crate) const UNKNOWN: f64 = f64::NAN;
const MOST_FORMULA_INPUTS: usize = 64;

/// Where an elementary value and its flag lie.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Location {
    pub(crate) offset: u32,
    pub(crate) known: u32,
    pub(crate) storage: Storage,
}

/// Compiled code with its result. The default is unknown.
#[derive(Debug, Clone, Default)]
pub(crate) struct Expression {
    /// A name or a constant alone needs none.
    pub(crate) routine: Option<ir::RoutineId>,
    pub(crate) result: Option<Location>,
    /// The slots that it reads.
    pub(crate) reads: Vec<usize>,
}

impl Expression {
    pub(crate) fn slots(&self) -> impl Iterator<Item = usize> {
        self.reads.iter().copied()
    }
}

/// All of a chart that the VM runs.
#[derive(Debug)]
pub(crate) struct Code {
    pub(crate) program: Program,
    /// The elementary values that have names. An instance of an ST block has one, for its flag.
    pub(crate) slots: Vec<Location>,
    /// The bytes that a snapshot holds.
    pub(crate) state: Vec<Range<usize>>,
    /// A recording of version 1 holds a real for each of these slots, and NaN for an unknown.
    pub(crate) slots_of_version_1: Vec<usize>,
    /// The host's functions, by number.
    pub(crate) formulas: Vec<Formula>,
    /// A flag that an assignment sets when its value or its index does not fit.
    pub(crate) misfit: u32,
    /// Where a trap in Structured Text was.
    pub(crate) origins: Option<(takt_iec::compiled::Positions, takt_iec::source::Sources)>,
}

impl Code {
    /// `valves.st:12`.
    pub(crate) fn place_of(&self, position: ir::Position) -> Option<String> {
        let (positions, sources) = self.origins.as_ref()?;
        Some(sources.describe_briefly(positions.get(position)?))
    }
}

/// Answers the VM's calls of formulas.
struct Formulas<'a> {
    formulas: &'a [Formula],
    refusal: &'a mut Option<String>,
}

impl Host for Formulas<'_> {
    fn call(&mut self, function: u32, arguments: &mut Arguments<'_>) -> Result<(), Cause> {
        let formula = self.formulas.get(function as usize).ok_or(Cause::Host { function })?;
        let mut inputs = ArrayVec::<f64, MOST_FORMULA_INPUTS>::new();
        for index in 0..arguments.count() {
            inputs.try_push(arguments.real(index)).map_err(|_| Cause::Host { function })?;
        }
        arguments.set_real((formula.calculate)(&inputs).unwrap_or_else(|refusal| {
            self.refusal.get_or_insert(refusal);
            UNKNOWN
        }));
        Ok(())
    }
}

pub(crate) struct Values {
    code: Arc<Code>,
    memory: Memory,
    /// The machine time that Structured Text sees, in nanoseconds.
    pub(crate) now: i64,
    /// The first since it was last taken.
    pub(crate) trap: Option<Trap>,
    refusal: Option<String>,
}

impl Values {
    pub(crate) fn new(code: Arc<Code>) -> Self {
        let memory = code.program.memory();
        Self { code, memory, now: 0, trap: None, refusal: None }
    }

    #[inline]
    fn read(&self, location: Location) -> Option<Value<'_>> {
        let data = self.memory.data();
        (data[location.known as usize] != 0)
            .then(|| location.storage.read(&data[location.offset as usize..]))
    }

    #[inline]
    pub(crate) fn get(&self, slot: usize) -> Option<Value<'_>> {
        self.read(self.code.slots[slot])
    }

    #[inline]
    pub(crate) fn number(&self, slot: usize) -> f64 {
        self.get(slot).map_or(UNKNOWN, Value::number)
    }

    /// Of a bool: known to be true.
    #[inline]
    pub(crate) fn is_on(&self, slot: usize) -> bool {
        let (location, data) = (self.code.slots[slot], self.memory.data());
        data[location.known as usize] != 0 && data[location.offset as usize] != 0
    }

    #[inline]
    pub(crate) fn is_known(&self, slot: usize) -> bool {
        self.memory.data()[self.code.slots[slot].known as usize] != 0
    }

    pub(crate) fn last_known(&self, slot: usize) -> Value<'_> {
        let location = self.code.slots[slot];
        location.storage.read(&self.memory.data()[location.offset as usize..])
    }

    /// A value that is marked known again is the last known one.
    #[inline]
    pub(crate) fn mark(&mut self, slot: usize, is_known: bool) {
        self.memory.data_mut()[self.code.slots[slot].known as usize] = is_known.into();
    }

    /// What does not fit, or is not finite, makes the slot unknown.
    #[inline]
    pub(crate) fn set(&mut self, slot: usize, value: Value<'_>) {
        let location = self.code.slots[slot];
        let bytes = &mut self.memory.data_mut()[location.offset as usize..];
        let is_known = !matches!(value, Value::Real(real) if !real.is_finite())
            && location.storage.write(bytes, value).is_ok();
        self.mark(slot, is_known);
    }

    #[inline]
    pub(crate) fn set_number(&mut self, slot: usize, number: f64) {
        self.set(slot, Value::Real(number));
    }

    /// Of a bool.
    #[inline]
    pub(crate) fn switch(&mut self, slot: usize, on: bool) {
        let (location, data) = (self.code.slots[slot], self.memory.data_mut());
        (data[location.offset as usize], data[location.known as usize]) = (on.into(), 1);
    }

    /// Takes a table's row, which has the slot's storage.
    #[inline]
    pub(crate) fn take_row(&mut self, slot: usize, table: &Table, row: usize) {
        match table.row(row) {
            // Most rows are bools, and this is the cheap way for them.
            [byte] => {
                let (location, data) = (self.code.slots[slot], self.memory.data_mut());
                (data[location.offset as usize], data[location.known as usize]) = (*byte, 1);
            }
            _ => self.set(slot, table.get(row)),
        }
    }

    /// Takes a table's first rows.
    pub(crate) fn take_rows(&mut self, slots: Range<usize>, table: &Table) {
        slots.zip(0..table.len()).for_each(|(slot, row)| self.take_row(slot, table, row));
    }

    /// Whether an assignment did not fit since that was last taken.
    pub(crate) fn has_misfit(&self) -> bool {
        self.memory.data()[self.code.misfit as usize] != 0
    }

    pub(crate) fn take_misfit(&mut self) -> bool {
        std::mem::take(&mut self.memory.data_mut()[self.code.misfit as usize]) != 0
    }

    /// Works out an expression, whose [`result`](Self::result) then stands until it is run again.
    /// Tells whether it ran without a trap.
    #[inline]
    pub(crate) fn run(&mut self, expression: &Expression) -> bool {
        let Some(routine) = expression.routine else { return true };
        let mut host = Formulas { formulas: &self.code.formulas, refusal: &mut self.refusal };
        let Err(trap) = self.code.program.run(routine, &mut self.memory, self.now, &mut host)
        else {
            return true;
        };
        self.trap.get_or_insert(trap);
        if let Some(result) = expression.result {
            self.memory.data_mut()[result.known as usize] = 0;
        }
        false
    }

    /// Gives a slot an expression's value.
    pub(crate) fn assign(&mut self, slot: usize, expression: &Expression) {
        match self.evaluate(expression).and_then(OwnedValue::new) {
            Some(value) => self.set(slot, value.get()),
            None => self.mark(slot, false),
        }
    }

    /// Puts these bytes back as they were at the start.
    pub(crate) fn start_afresh(&mut self, bytes: Range<usize>) {
        self.memory.data_mut()[bytes.clone()]
            .copy_from_slice(&self.code.program.initial_data()[bytes]);
    }

    /// All of them, for the watch table.
    pub(crate) fn bytes(&self) -> &[u8] {
        self.memory.data()
    }

    #[inline]
    pub(crate) fn result(&self, expression: &Expression) -> Option<Value<'_>> {
        self.read(expression.result?)
    }

    #[inline]
    pub(crate) fn evaluate(&mut self, expression: &Expression) -> Option<Value<'_>> {
        self.run(expression);
        self.result(expression)
    }

    #[inline]
    pub(crate) fn calculate(&mut self, expression: &Expression) -> f64 {
        self.evaluate(expression).map_or(UNKNOWN, Value::number)
    }

    /// Of a bool; `None` if it is unknown.
    #[inline]
    pub(crate) fn truth(&mut self, expression: &Expression) -> Option<bool> {
        self.run(expression);
        let (location, data) = (expression.result?, self.memory.data());
        (data[location.known as usize] != 0).then(|| data[location.offset as usize] != 0)
    }

    /// Known to be true.
    #[inline]
    pub(crate) fn holds(&mut self, expression: &Expression) -> bool {
        self.truth(expression) == Some(true)
    }

    /// For checks, outside the scan: the number, or why there is none.
    pub(crate) fn figure(&mut self, expression: &Expression) -> Result<f64, String> {
        (self.trap, self.refusal) = (None, None);
        self.evaluate(expression).map(Value::number).ok_or_else(|| {
            let trapped = self.trap.take().map(|trap| {
                format!("{}: {trap}", self.code.place_of(trap.position).unwrap_or_default())
            });
            trapped.or(self.refusal.take()).unwrap_or_else(|| "the result is not finite".into())
        })
    }
}

pub(crate) fn flag(on: bool) -> f64 {
    u8::from(on).into()
}

pub(crate) fn truth(value: f64) -> Option<bool> {
    (!value.is_nan()).then_some(value != 0.0)
}
