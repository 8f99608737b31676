//! Checks the rules of the IR, so that the compiler can rely on them, and surveys each routine.

use std::collections::HashSet;

use super::error::{CompileError, Refusal};
use super::typing::{ill_typed, is_well_typed};
use crate::ir::{
    Argument, Call, Condition, Expression, ExpressionKind, Extent, Label, Module, Place, Position,
    Root, Routine, RoutineId, Statement, StatementKind, Step, Type,
};
use crate::limits::{MAX_MEMORY, MAX_NESTING};
use crate::native::block;

/// What the compiler wants to know of a routine beforehand.
#[derive(Debug, Clone, Default)]
pub struct Survey {
    pub is_reached: bool,
    /// Statements and expressions.
    pub nodes: usize,
    pub nesting: usize,
    pub takes_addresses: bool,
    /// Whether a pointer into its frame can be made.
    pub is_exposed: bool,
    /// Itself, or in what it calls.
    pub follows_pointers: bool,
    callees: Vec<RoutineId>,
}

/// A survey for each routine. Only those that an entry reaches are looked at.
pub fn verify(module: &Module) -> Result<Vec<Survey>, CompileError> {
    let whole = |refusal| CompileError { refusal, routine: String::new(), position: None };
    are_inside(&module.variables, module.data.len()).map_err(whole)?;
    let mut surveys = vec![Survey::default(); module.routines.len()];
    let mut is_running = vec![false; module.routines.len()];
    for &entry in &module.entries {
        let is_free = routine(module, entry).map_err(whole)?.instance_size == 0;
        require(is_free, "an entry has an instance").map_err(whole)?;
        // Depth first, with each routine's count of callees that have been visited.
        let mut path = vec![(entry.0 as usize, 0)];
        while let Some((index, visited)) = path.pop() {
            let routine = &module.routines[index];
            let error = |refusal, position| CompileError {
                refusal,
                routine: routine.name.clone(),
                position,
            };
            if !surveys[index].is_reached {
                let mut verifier = Verifier::new(module, routine);
                verifier.routine().map_err(|refusal| error(refusal, verifier.position))?;
                surveys[index] = verifier.survey;
            } else if visited == 0 && is_running[index] {
                return Err(error(Refusal::Recursion, None));
            } else if visited == 0 {
                continue;
            }
            is_running[index] = visited < surveys[index].callees.len();
            if is_running[index] {
                path.extend([
                    (index, visited + 1),
                    (surveys[index].callees[visited].0 as usize, 0),
                ]);
            } else if surveys[index]
                .callees
                .iter()
                .any(|callee| surveys[callee.0 as usize].follows_pointers)
            {
                surveys[index].follows_pointers = true;
            }
        }
    }
    Ok(surveys)
}

type Verdict = Result<(), Refusal>;

fn require(holds: bool, otherwise: &str) -> Verdict {
    if holds { Ok(()) } else { Err(Refusal::Malformed(otherwise.into())) }
}

fn routine(module: &Module, id: RoutineId) -> Result<&Routine, Refusal> {
    module.routines.get(id.0 as usize).ok_or_else(|| Refusal::Malformed("no such routine".into()))
}

fn are_inside(variables: &[Extent], size: usize) -> Verdict {
    let is_inside =
        |extent: &Extent| u64::from(extent.offset) + u64::from(extent.size) <= size as u64;
    require(variables.iter().all(is_inside), "a variable lies outside its region")
}

fn assignable(place: Type, value: Type) -> Verdict {
    if place.accepts(value) {
        Ok(())
    } else {
        Err(Refusal::Malformed(format!("{value:?} given for {place:?}")))
    }
}

struct Verifier<'a> {
    module: &'a Module,
    routine: &'a Routine,
    survey: Survey,
    position: Option<Position>,
    depth: usize,
    loops: usize,
    labels: HashSet<Label>,
    /// Those of the lists of statements that enclose this one.
    labels_in_reach: HashSet<Label>,
}

impl<'a> Verifier<'a> {
    fn new(module: &'a Module, routine: &'a Routine) -> Self {
        let survey = Survey { is_reached: true, ..Survey::default() };
        let (labels, labels_in_reach) = Default::default();
        Self {
            module,
            routine,
            survey,
            position: None,
            depth: 0,
            loops: 0,
            labels,
            labels_in_reach,
        }
    }

    fn routine(&mut self) -> Verdict {
        are_inside(&self.routine.variables, self.routine.frame_size as usize)?;
        self.statements(&self.routine.body)
    }

    fn enter(&mut self) -> Verdict {
        self.depth += 1;
        self.survey.nodes += 1;
        self.survey.nesting = self.survey.nesting.max(self.depth);
        if self.depth > MAX_NESTING { Err(Refusal::Nesting) } else { Ok(()) }
    }

    fn statements(&mut self, statements: &[Statement]) -> Verdict {
        let labels = statements.iter().filter_map(|statement| match statement.kind {
            StatementKind::Label(label) => Some(label),
            _ => None,
        });
        require(labels.clone().all(|label| self.labels.insert(label)), "a label stands twice")?;
        self.labels_in_reach.extend(labels.clone());
        for statement in statements {
            let outer = self.position.replace(statement.position);
            self.enter()?;
            self.statement(&statement.kind)?;
            self.depth -= 1;
            self.position = outer;
        }
        labels.for_each(|label| _ = self.labels_in_reach.remove(&label));
        Ok(())
    }

    fn condition(&mut self, condition: &Condition) -> Verdict {
        self.value(Type::Bool, &condition.test)
    }

    fn value(&mut self, ty: Type, value: &Expression) -> Verdict {
        assignable(ty, value.ty)?;
        self.expression(value)
    }

    fn statement(&mut self, statement: &StatementKind) -> Verdict {
        match statement {
            StatementKind::Assign(place, value) => {
                self.value(place.ty, value).and_then(|()| self.place(place))
            }
            StatementKind::Evaluate(value) => self.expression(value),
            StatementKind::If { branches, otherwise } => {
                for branch in branches {
                    self.condition(&branch.condition)?;
                    self.statements(&branch.body)?;
                }
                self.statements(otherwise)
            }
            StatementKind::Case { selector, arms, otherwise } => {
                require(selector.ty.is_integer(), "a selector is no integer")?;
                self.expression(selector)?;
                self.survey.nodes += arms.iter().map(|arm| arm.ranges.len()).sum::<usize>();
                arms.iter().try_for_each(|arm| self.statements(&arm.body))?;
                self.statements(otherwise)
            }
            StatementKind::Loop(parts) => {
                self.loops += 1;
                parts
                    .proceed
                    .iter()
                    .chain(&parts.until)
                    .try_for_each(|condition| self.condition(condition))?;
                self.statements(&parts.body)?;
                self.statements(&parts.step)?;
                self.loops -= 1;
                Ok(())
            }
            StatementKind::Exit | StatementKind::Continue => {
                require(self.loops > 0, "there is no loop to leave")
            }
            StatementKind::Return | StatementKind::Label(_) => Ok(()),
            StatementKind::Jump(label) => {
                require(self.labels_in_reach.contains(label), "a label is out of reach")
            }
            StatementKind::Call(call) => self.call(call),
            StatementKind::Block(kind, instance) => self.instance(instance, block::size(*kind)),
        }
    }

    fn instance(&mut self, instance: &Place, size: u32) -> Verdict {
        require(
            matches!(instance.ty, Type::Bytes(own) if own >= size),
            "an instance is too small",
        )?;
        self.place(instance)
    }

    fn call(&mut self, call: &Call) -> Verdict {
        let callee = routine(self.module, call.routine)?;
        self.survey.callees.push(call.routine);
        for input in &call.inputs {
            are_inside(
                &[Extent { offset: input.offset, size: input.ty.size() }],
                callee.frame_size as usize,
            )?;
            self.value(input.ty, &input.value)?;
        }
        match &call.instance {
            Some(instance) => {
                // The routine may take the address of its instance's variables.
                self.survey.is_exposed |= matches!(instance.root, Root::Frame);
                self.instance(instance, callee.instance_size)
            }
            None => require(callee.instance_size == 0, "a call has no instance"),
        }
    }

    fn place(&mut self, place: &Place) -> Verdict {
        let room: i128 = match &place.root {
            Root::Data => self.module.data.len() as i128,
            Root::Instance => self.routine.instance_size.into(),
            Root::Frame => self.routine.frame_size.into(),
            Root::FrameOf(id) => {
                self.survey.callees.push(*id);
                routine(self.module, *id)?.frame_size.into()
            }
            Root::Pointer(pointer) => {
                self.survey.follows_pointers = true;
                self.value(Type::POINTER, pointer)?;
                i128::MAX
            }
        };
        let mut end = i128::from(place.ty.size());
        for (number, step) in place.path.iter().enumerate() {
            end = end.saturating_add(match *step {
                Step::Member(offset) => offset.into(),
                Step::Index { ref index, low, high, stride } => {
                    require(
                        index.ty.is_integer() && low <= high,
                        "an index is no integer, or has no range",
                    )?;
                    self.expression(index)?;
                    (i128::from(high) - i128::from(low)) * i128::from(stride)
                }
                Step::Bit(bit) => {
                    require(
                        number + 1 == place.path.len() && place.ty == Type::Bool,
                        "a bit has parts",
                    )?;
                    (bit / 8).into()
                }
            });
        }
        require(end <= room, "a place lies outside its region")
    }

    fn whole_place(&mut self, place: &Place) -> Verdict {
        require(!matches!(place.path.last(), Some(Step::Bit(_))), "a bit has no address")?;
        self.place(place)
    }

    fn expression(&mut self, expression: &Expression) -> Verdict {
        self.enter()?;
        if !is_well_typed(expression) {
            return Err(ill_typed(expression));
        }
        if expression.ty.size() as usize > MAX_MEMORY
            && !matches!(expression.kind, ExpressionKind::Load(_))
        {
            return Err(Refusal::Memory);
        }
        self.parts(&expression.kind)?;
        self.depth -= 1;
        Ok(())
    }

    fn parts(&mut self, kind: &ExpressionKind) -> Verdict {
        use ExpressionKind::*;
        match kind {
            Constant(_) | Literal(_) | Now => Ok(()),
            Load(place) => self.place(place),
            AddressOf(place) => {
                require(!matches!(place.root, Root::FrameOf(_)), "a result has no address")?;
                self.survey.takes_addresses = true;
                self.survey.is_exposed |= matches!(place.root, Root::Frame);
                self.whole_place(place)
            }
            Unary(_, value) | Convert(value) | InRange { value, .. } => self.expression(value),
            Binary(_, left, right) | Compare(_, left, right) => {
                self.expression(left)?;
                self.expression(right)
            }
            Select { condition, when_true, when_false } => [condition, when_true, when_false]
                .into_iter()
                .try_for_each(|part| self.expression(part)),
            Apply(_, arguments) | Native(_, arguments) => {
                self.survey.follows_pointers |=
                    matches!(kind, Native(function, _) if function.reaches_memory());
                arguments.iter().try_for_each(|argument| self.expression(argument))
            }
            Host(_, arguments) => arguments.iter().try_for_each(|argument| match argument {
                Argument::Value(value) => self.expression(value),
                Argument::Place(place) => self.whole_place(place),
            }),
            Sequence(statements, value) => {
                self.statements(statements)?;
                self.expression(value)
            }
        }
    }
}
