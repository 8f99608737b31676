//! A plain evaluator that walks the IR. It shares no code with the machine.

use std::ops::Range;

use takt_vm::ir::*;
use takt_vm::{Cause, Trap};

use super::values::Value;

/// A pointer is a window of this many bytes for each address that was taken, and starts in its middle.
const WINDOW: i128 = 1 << 12;

pub struct Reference<'a> {
    module: &'a Module,
    /// The data, and then each routine's frame.
    memory: Vec<u8>,
    frames: Vec<usize>,
    variables: Vec<Range<usize>>,
    /// The address and the variable of each pointer's window.
    windows: Vec<(usize, Range<usize>)>,
    frame: usize,
    instance: usize,
    position: Position,
    now: i64,
    /// What the host has been handed.
    pub noted: Vec<i128>,
}

/// Why statements end early.
enum Break {
    Exit,
    Continue,
    Return,
    Jump(Label),
    Trap(Trap),
}

impl<'a> Reference<'a> {
    pub fn new(module: &'a Module) -> Self {
        let bytes = |base: usize, extent: &Extent| {
            base + extent.offset as usize..base + (extent.offset + extent.size) as usize
        };
        let mut variables: Vec<_> =
            module.variables.iter().map(|extent| bytes(0, extent)).collect();
        let (mut memory, mut frames) = (module.data.clone(), Vec::new());
        for routine in &module.routines {
            frames.push(memory.len());
            variables.extend(routine.variables.iter().map(|extent| bytes(memory.len(), extent)));
            memory.resize(memory.len() + routine.frame_size as usize, 0);
        }
        let (windows, position, noted) = Default::default();
        Self {
            module,
            memory,
            frames,
            variables,
            windows,
            frame: 0,
            instance: 0,
            position,
            now: 0,
            noted,
        }
    }

    pub fn data(&self) -> &[u8] {
        &self.memory[..self.module.data.len()]
    }

    pub fn run(&mut self, entry: RoutineId, now: i64) -> Result<(), Trap> {
        self.now = now;
        match self.call(&Call { routine: entry, instance: None, inputs: Vec::new() }) {
            Err(Break::Trap(trap)) => Err(trap),
            _ => Ok(()),
        }
    }

    fn trap(&self, cause: Cause) -> Break {
        Break::Trap(Trap { cause, position: self.position })
    }

    fn call(&mut self, call: &Call) -> Result<(), Break> {
        let (routine, frame) =
            (&self.module.routines[call.routine.0 as usize], self.frames[call.routine.0 as usize]);
        let values: Vec<_> =
            call.inputs.iter().map(|input| self.value(&input.value)).collect::<Result<_, _>>()?;
        let instance = call.instance.as_ref().map_or(Ok(0..0), |place| self.find(place))?.start;
        self.memory[frame..][..routine.frame_size as usize].fill(0);
        let caller = (self.frame, self.instance);
        (self.frame, self.instance) = (frame, instance);
        for (input, value) in call.inputs.iter().zip(values) {
            self.store(&Place::frame(input.offset, input.ty), value)?;
        }
        if let Err(trap @ Break::Trap(_)) = self.statements(&routine.body) {
            return Err(trap);
        }
        (self.frame, self.instance) = caller;
        Ok(())
    }

    fn statements(&mut self, statements: &[Statement]) -> Result<(), Break> {
        let mut next = 0;
        while let Some(statement) = statements.get(next) {
            let outer = std::mem::replace(&mut self.position, statement.position);
            let outcome = self.statement(&statement.kind);
            self.position = outer;
            next = match outcome {
                Err(Break::Jump(label)) => {
                    let is_it = |other: &Statement| matches!(other.kind, StatementKind::Label(own) if own == label);
                    statements.iter().position(is_it).ok_or(Break::Jump(label))?
                }
                other => other.map(|()| next + 1)?,
            };
        }
        Ok(())
    }

    fn holds(&mut self, condition: &Condition) -> Result<bool, Break> {
        let outer = std::mem::replace(&mut self.position, condition.position);
        let holds = self.value(&condition.test)?.whole() != 0;
        self.position = outer;
        Ok(holds)
    }

    fn statement(&mut self, statement: &StatementKind) -> Result<(), Break> {
        match statement {
            StatementKind::Assign(place, value) => {
                self.value(value).and_then(|value| self.store(place, value))
            }
            StatementKind::Evaluate(value) => self.value(value).map(drop),
            StatementKind::If { branches, otherwise } => {
                for branch in branches {
                    if self.holds(&branch.condition)? {
                        return self.statements(&branch.body);
                    }
                }
                self.statements(otherwise)
            }
            StatementKind::Case { selector, arms, otherwise } => {
                let value = self.value(selector)?.whole();
                let arm = arms.iter().find(|arm| {
                    arm.ranges.iter().any(|&(low, high)| low <= value && value <= high)
                });
                self.statements(arm.map_or(otherwise, |arm| &arm.body))
            }
            StatementKind::Loop(parts) => loop {
                if !parts.proceed.as_ref().map_or(Ok(true), |condition| self.holds(condition))? {
                    return Ok(());
                }
                match self.statements(&parts.body) {
                    Ok(()) | Err(Break::Continue) => {}
                    Err(Break::Exit) => return Ok(()),
                    other => return other,
                }
                if parts.until.as_ref().map_or(Ok(false), |condition| self.holds(condition))? {
                    return Ok(());
                }
                self.statements(&parts.step)?;
            },
            StatementKind::Exit => Err(Break::Exit),
            StatementKind::Continue => Err(Break::Continue),
            StatementKind::Return => Err(Break::Return),
            StatementKind::Label(_) => Ok(()),
            StatementKind::Jump(label) => Err(Break::Jump(*label)),
            StatementKind::Call(call) => self.call(call),
            StatementKind::Block(..) => panic!("the standard blocks have tests of their own"),
        }
    }

    /// The start that a place's root stands for, and how far its path leads from there.
    fn walk(&mut self, place: &Place) -> Result<(i128, i128), Break> {
        let start = match &place.root {
            Root::Data => 0,
            Root::Instance => self.instance as i128,
            Root::Frame => self.frame as i128,
            Root::FrameOf(routine) => self.frames[routine.0 as usize] as i128,
            Root::Pointer(pointer) => self.value(pointer)?.whole(),
        };
        let mut offset = 0;
        for step in &place.path {
            offset += match *step {
                Step::Member(offset) => offset.into(),
                Step::Bit(bit) => (bit / 8).into(),
                Step::Index { ref index, low, high, stride } => match self.value(index)?.whole() {
                    index if index < low.into() || index > high.into() => {
                        return Err(self.trap(Cause::Index { index, low, high }));
                    }
                    index => (index - i128::from(low)) * i128::from(stride),
                },
            };
        }
        Ok((start, offset))
    }

    /// The bytes of a place. A string behind a pointer may have fewer than its type.
    fn find(&mut self, place: &Place) -> Result<Range<usize>, Break> {
        let ((start, offset), size) = (self.walk(place)?, place.ty.size() as usize);
        if !matches!(place.root, Root::Pointer(_)) {
            return Ok((start + offset) as usize..(start + offset) as usize + size);
        }
        let window =
            (start / WINDOW).checked_sub(1).and_then(|index| self.windows.get(index as usize));
        let (address, variable) = window.ok_or_else(|| self.trap(Cause::NullPointer))?;
        let start = *address as i128 + start % WINDOW - WINDOW / 2 + offset;
        let least = match place.ty {
            Type::String(_) => 1,
            Type::WString(_) => 2,
            _ => size as i128,
        };
        if start < variable.start as i128 || start + least > variable.end as i128 {
            return Err(self.trap(Cause::StrayPointer));
        }
        Ok(start as usize..variable.end.min(start as usize + size))
    }

    fn store(&mut self, place: &Place, value: Value) -> Result<(), Break> {
        let room = self.find(place)?;
        let room = &mut self.memory[room];
        if let Some(Step::Bit(bit)) = place.path.last() {
            room[0] = if value.whole() == 0 {
                room[0] & !(1 << (bit % 8))
            } else {
                room[0] | 1 << (bit % 8)
            };
            return Ok(());
        }
        if !matches!(place.root, Root::Pointer(_)) {
            room.fill(0);
        }
        let bytes = value.bytes(place.ty, room.len());
        room[..bytes.len()].copy_from_slice(&bytes);
        Ok(())
    }

    fn pointer_to(&mut self, place: &Place) -> Result<i128, Break> {
        let (start, offset) = self.walk(place)?;
        if matches!(place.root, Root::Pointer(_)) {
            return Ok(start + offset);
        }
        let address = (start + offset) as usize;
        let holds = |variable: &&Range<usize>| {
            variable.start <= address && address + place.ty.size() as usize <= variable.end
        };
        let innermost = self.variables.iter().filter(holds).min_by_key(|variable| variable.len());
        self.windows.push((address, innermost.unwrap().clone()));
        Ok(self.windows.len() as i128 * WINDOW + WINDOW / 2)
    }

    fn values(&mut self, expressions: &[Expression]) -> Result<Vec<Value>, Break> {
        expressions.iter().map(|expression| self.value(expression)).collect()
    }

    fn value(&mut self, &Expression { ty, ref kind }: &Expression) -> Result<Value, Break> {
        Ok(match kind {
            ExpressionKind::Constant(bits) => Value::read(ty, &bits.to_le_bytes()),
            ExpressionKind::Literal(bytes) => {
                Value::read(ty, &[bytes.clone(), vec![0; ty.size() as usize]].concat())
            }
            ExpressionKind::Load(place) => match (self.find(place)?, place.path.last()) {
                (bytes, Some(Step::Bit(bit))) => {
                    Value::Whole((self.memory[bytes.start] >> (bit % 8) & 1).into())
                }
                (bytes, _) => Value::read(ty, &self.memory[bytes]),
            },
            ExpressionKind::AddressOf(place) => Value::Whole(self.pointer_to(place)?),
            ExpressionKind::Now => Value::Whole(self.now.into()),
            ExpressionKind::Unary(operation, value) => self.value(value)?.unary(*operation, ty),
            ExpressionKind::Binary(operation, left, right) => self
                .value(left)?
                .binary(*operation, self.value(right)?, ty)
                .map_err(|cause| self.trap(cause))?,
            ExpressionKind::Compare(comparison, left, right) => {
                Value::Whole(self.value(left)?.compare(*comparison, &self.value(right)?).into())
            }
            ExpressionKind::Convert(value) => self.value(value)?.convert(ty),
            &ExpressionKind::InRange { ref value, low, high } => match self.value(value)?.whole() {
                value if value < low || value > high => {
                    return Err(self.trap(Cause::Subrange { value, low, high }));
                }
                value => Value::Whole(value),
            },
            ExpressionKind::Select { condition, when_true, when_false } => {
                let chosen =
                    if self.value(condition)?.whole() != 0 { when_true } else { when_false };
                self.value(chosen)?
            }
            ExpressionKind::Apply(function, arguments) => {
                let reals: Vec<_> = self.values(arguments)?.iter().map(Value::real).collect();
                Value::Real(match function {
                    RealFunction::One(function) => function(reals[0]),
                    RealFunction::Two(function) => function(reals[0], reals[1]),
                    RealFunction::Three(function) => function(reals[0], reals[1], reals[2]),
                })
            }
            ExpressionKind::Native(function, arguments) => {
                let result = native(*function, &self.values(arguments)?);
                Value::read(ty, &result.bytes(ty, usize::MAX))
            }
            ExpressionKind::Host(_, arguments) => {
                let [Argument::Value(value), Argument::Place(place)] = &arguments[..] else {
                    panic!("{arguments:?}")
                };
                let (value, first) = (self.value(value)?.whole(), self.find(place)?.start);
                self.noted.push(value);
                self.memory[first] = self.memory[first].wrapping_add(value as u8);
                Value::Whole(value).convert(ty)
            }
            ExpressionKind::Sequence(statements, value) => {
                self.statements(statements).and_then(|()| self.value(value))?
            }
        })
    }
}

fn native(function: Native, arguments: &[Value]) -> Value {
    let text = arguments[0].text();
    let count = |index: usize| arguments[index].whole().clamp(0, text.len() as i128) as usize;
    match function {
        Native::Length => Value::Whole(text.len() as i128),
        Native::Concat => Value::Text([text, arguments[1].text()].concat()),
        Native::Left => Value::Text(text[..count(1)].into()),
        Native::Right => Value::Text(text[text.len() - count(1)..].into()),
        Native::Insert => {
            Value::Text([&text[..count(2)], arguments[1].text(), &text[count(2)..]].concat())
        }
        _ => panic!("{function:?} has a test of its own"),
    }
}
