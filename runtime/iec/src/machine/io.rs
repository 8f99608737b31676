//! Inputs and outputs: their fields, and their exchange in a scan.
//!
//! A program keeps an input's last good value. While that input is not good, every output that
//! depends on it is off, unless the program asks for its quality and so answers for it.

use takt_core::runtime::{Context, DataType, InputTable, Table, interned};
use takt_core::{Blueprint, Field, Mode, Quality, RuntimeAlarm, State, Value};

use super::declared::{Declared, Leaf, Role};
use super::dependence::Direction;
use super::location::Location;
use super::roles::{Signal, Signals};

struct Input {
    location: Location,
    /// With no point in the I/O map it keeps its initial value.
    is_optional: bool,
    /// The BOOLs that tell the program whether it is good.
    told_by: Vec<Location>,
    /// The outputs that are off while it is not good.
    guards: Vec<usize>,
    /// What an operator is told then.
    missed: &'static str,
}

/// When an output follows its variable.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Driven {
    /// While the tasks run.
    ByTasks,
    /// In Execute, and in an acting state while the program is busy.
    AtWork,
    /// From a Reset to a Stop.
    AlsoAtRest,
    /// Always.
    AsLamp,
}

struct Output {
    location: Location,
    driven: Driven,
}

/// A BOOL without which an output is off, whatever asks for it.
struct Interlock {
    output: usize,
    permits: Location,
    /// The input that it is, if it is one.
    input: Option<usize>,
    /// Only the tasks keep it up to date.
    needs_tasks: bool,
    words: &'static str,
}

/// Which parts of a program have had their say in a scan.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Driving {
    pub tasks: bool,
    pub always: bool,
    pub is_busy: bool,
    /// One of its alarms halts the machine.
    pub halts: bool,
}

/// A program's inputs and outputs, in the order of the blueprint's.
pub(super) struct Io {
    inputs: Vec<Input>,
    outputs: Vec<Output>,
    interlocks: Vec<Interlock>,
}

fn fields(declared: &Declared<'_>, signals: &[Signal]) -> (Vec<Leaf>, Vec<Field>) {
    let leaves: Vec<_> = signals.iter().map(|signal| signal.leaf.clone()).collect();
    let mut fields = declared.fields(&leaves);
    declared.number_fields(&leaves, &mut fields);
    for (field, signal) in fields.iter_mut().zip(signals) {
        let marks = &declared.marks[signal.leaf.variable];
        field.aliases.extend(signal.mapped_as.clone());
        (field.optional, field.slow) = (marks.has("optional"), marks.has("slow"));
        (field.jog, field.lamp) = (marks.has("jog"), marks.has("lamp"));
    }
    (leaves, fields)
}

impl Io {
    /// Declares them in `blueprint`.
    pub fn new(declared: &Declared<'_>, signals: &Signals, blueprint: &mut Blueprint) -> Self {
        let (inputs, outputs);
        (inputs, blueprint.inputs) = fields(declared, &signals.inputs);
        (outputs, blueprint.outputs) = fields(declared, &signals.outputs);
        let input = |(leaf, field): (&Leaf, &Field)| Input {
            location: leaf.location.clone(),
            is_optional: field.optional,
            told_by: Vec::new(),
            guards: Vec::new(),
            missed: interned(&format!("a good reading of {}", field.name)),
        };
        let mut io = Self {
            inputs: inputs.iter().zip(&blueprint.inputs).map(input).collect(),
            outputs: outputs.iter().map(|leaf| Output::new(declared, leaf)).collect(),
            interlocks: Vec::new(),
        };
        declared
            .with_role(Role::Quality)
            .for_each(|variable| _ = io.add_quality(declared, variable));
        for (output, leaf) in outputs.iter().enumerate() {
            io.interlocks.extend(io.interlock(declared, output, leaf));
        }
        io.find_guards(declared, &inputs, &outputs, blueprint);
        io
    }

    fn input_at(&self, leaf: &Leaf) -> Option<usize> {
        self.inputs.iter().position(|input| input.location.offset == leaf.location.offset)
    }

    fn add_quality(&mut self, declared: &Declared<'_>, variable: usize) -> Option<()> {
        let (flag, mark) = (declared.flag(variable)?, declared.marks[variable].get("good")?);
        let input = self.input_at(&declared.leaf_named(mark, variable)?);
        let input =
            input.or_else(|| declared.fail(mark.error(format!("`{}` is no input", mark.value))))?;
        self.inputs[input].told_by.push(flag.location);
        Some(())
    }

    fn interlock(&self, declared: &Declared<'_>, output: usize, leaf: &Leaf) -> Option<Interlock> {
        let mark = declared.marks[leaf.variable].get("interlock")?;
        let permits = declared.leaf_named(mark, leaf.variable)?;
        if permits.location.data_type != DataType::Bool {
            return declared.fail(mark.error(format!("`{}` is no BOOL", mark.value)));
        }
        let input = self.input_at(&permits);
        Some(Interlock {
            needs_tasks: input.is_none()
                && declared.is_written(permits.variable)
                && !declared.is_written_apart(permits.variable),
            words: interned(declared.short(&permits.path)),
            permits: permits.location,
            output,
            input,
        })
    }

    fn find_guards(
        &mut self,
        declared: &Declared<'_>,
        inputs: &[Leaf],
        outputs: &[Leaf],
        blueprint: &mut Blueprint,
    ) {
        let actuators: Vec<_> = (outputs.iter().enumerate())
            .filter(|&(index, _)| !blueprint.outputs[index].is_lamp())
            .filter_map(|(index, leaf)| Some((index, declared.node(leaf.variable)?)))
            .collect();
        let unanswered = self
            .inputs
            .iter_mut()
            .zip(inputs)
            .enumerate()
            .filter(|(_, (it, _))| it.told_by.is_empty());
        for (index, (input, leaf)) in unanswered {
            let effects =
                declared.dependence.reach(declared.node(leaf.variable), Direction::ToEffects);
            let guarded = actuators.iter().filter(|&&(_, node)| effects.contains(node));
            input.guards = guarded.map(|&(output, _)| output).collect();
            input.guards.iter().for_each(|&output| blueprint.outputs[output].follows.push(index));
        }
    }

    /// Makes invalid each input that its variable cannot hold, and tells whether there is one.
    pub fn mark_unfit(&self, inputs: &mut InputTable) -> bool {
        let mut found = false;
        for (index, Input { location, .. }) in self.inputs.iter().enumerate() {
            if location.data_type != DataType::Bool
                && inputs.good(index).is_some_and(|value| !location.admits(value))
            {
                (inputs.stamps[index].quality, found) = (Quality::Invalid, true);
            }
        }
        found
    }

    pub fn read_inputs(&self, inputs: &InputTable, data: &mut [u8]) {
        for (index, input) in self.inputs.iter().enumerate() {
            let is_good = match inputs.good(index) {
                Some(Value::Bool(on)) => {
                    input.location.switch(data, on);
                    true
                }
                value => value.is_some_and(|value| input.location.set(data, value).is_ok()),
            };
            input.told_by.iter().for_each(|flag| flag.switch(data, is_good));
        }
    }

    /// Leaves the others as they are: off, or jogged.
    pub fn write_outputs(
        &self,
        data: &[u8],
        driving: Driving,
        context: &mut Context,
        outputs: &mut Table,
    ) {
        let is_automatic = driving.always && context.mode != Mode::Manual;
        let is_reset = !matches!(context.state, State::Stopped | State::Clearing)
            && !context.state.is_aborted();
        for (index, Output { location, driven }) in self.outputs.iter().enumerate() {
            let is_driven = match driven {
                // Or a cause that still stands at a Start would let it on for one scan.
                Driven::ByTasks => driving.tasks && !driving.halts,
                Driven::AtWork => is_automatic && is_reset && (driving.tasks || driving.is_busy),
                Driven::AlsoAtRest => {
                    is_automatic
                        && is_reset
                        && (context.state != State::Stopping || driving.is_busy)
                }
                Driven::AsLamp => driving.always,
            };
            if is_driven && outputs.set(index, location.get(data)).is_err() {
                context.alarms.raise(RuntimeAlarm::BadOutput);
            }
        }
    }

    /// Turns off each output that depends on an input that is not good. A jog depends on none.
    pub fn drop_unfounded(&self, inputs: &InputTable, context: &mut Context, outputs: &mut Table) {
        if context.mode == Mode::Manual {
            return;
        }
        for (input, stamp) in self.inputs.iter().zip(&inputs.stamps) {
            if stamp.quality == Quality::Good
                || (stamp.quality == Quality::Unknown && input.is_optional)
            {
                continue;
            }
            for &output in &input.guards {
                if outputs.is_on(output) {
                    outputs.clear(output);
                    context.miss(input.missed);
                    if stamp.quality == Quality::Invalid {
                        context.alarms.raise(RuntimeAlarm::InputFailed);
                    }
                }
            }
        }
    }

    /// For each interlock, whether its condition is known to hold.
    pub fn permits(
        &self,
        inputs: &InputTable,
        data: &[u8],
        driving: Driving,
    ) -> impl Iterator<Item = bool> {
        self.interlocks.iter().map(move |interlock| {
            let is_known = match interlock.input {
                Some(input) => inputs.good(input).is_some(),
                None if interlock.needs_tasks => driving.tasks,
                None => driving.always,
            };
            is_known && interlock.permits.is_on(data)
        })
    }

    /// With what [`permits`](Self::permits) gave.
    pub fn enforce_interlocks(&self, permits: &[bool], context: &mut Context, outputs: &mut Table) {
        for (interlock, &is_permitted) in self.interlocks.iter().zip(permits) {
            if !is_permitted && outputs.is_on(interlock.output) {
                outputs.clear(interlock.output);
                context.miss(interlock.words);
            }
        }
    }

    pub fn interlocks(&self) -> usize {
        self.interlocks.len()
    }
}

impl Output {
    fn new(declared: &Declared<'_>, leaf: &Leaf) -> Self {
        let marks = &declared.marks[leaf.variable];
        let driven = match marks.get("held") {
            _ if !declared.is_written_apart(leaf.variable) => Driven::ByTasks,
            _ if marks.has("lamp") && !marks.has("jog") => Driven::AsLamp,
            Some(_) => Driven::AlsoAtRest,
            None => Driven::AtWork,
        };
        if let Some(mark) = marks.get("held").filter(|_| driven == Driven::ByTasks) {
            declared.report(mark.error("only programs marked `always` may write such an output"));
        }
        Self { location: leaf.location.clone(), driven }
    }
}
