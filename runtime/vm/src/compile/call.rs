//! Calls of routines, standard blocks, built-in functions and the host.

use super::analysis::has_effects;
use super::assembler::{Operand, Target, push};
use super::place::Location;
use super::{Body, Compiler};
use crate::bytecode::{Callee, ExternalCall, Op};
use crate::host::Slot;
use crate::ir::{Argument, Block, Call, Expression, Place, RoutineId, Type};

/// The most nodes of a routine that is put in line.
const SHORT: usize = 200;
/// The deepest nesting of the bodies that stand in line within each other, all told.
const NESTING_IN_LINE: usize = 100;

/// One compiled copy of a routine.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Version {
    routine: RoutineId,
    /// The address of the one instance that it serves; `None` for any.
    instance: Option<u32>,
}

/// How a [`Version`] is called.
#[derive(Debug, Clone, Copy)]
pub struct Subroutine {
    start: Target,
    /// Where the return address lies.
    link: u32,
    /// Where the instance's address lies, if it serves any.
    instance: u32,
}

impl Compiler<'_> {
    pub(super) fn clear_frame(&mut self, routine: RoutineId) {
        let index = routine.0 as usize;
        self.out.clear(self.frames[index], self.module.routines[index].frame_size);
    }

    /// Compiles a routine's body here.
    pub(super) fn expand(&mut self, routine: RoutineId, instance: Location) {
        let index = routine.0 as usize;
        let (nesting, end) = (self.body.nesting + self.surveys[index].nesting, self.out.target());
        let body = Body { frame: self.frames[index], instance, nesting, end, ..Body::default() };
        let outer = std::mem::replace(&mut self.body, body);
        self.statements(&self.module.routines[index].body);
        self.out.place(end);
        self.body = outer;
    }

    pub(super) fn subroutine(&mut self, version: Version) {
        let Subroutine { start, link, instance } = self.subroutines[&version];
        self.out.scratch_owner = Some(version.routine);
        self.out.place(start);
        let any = Location::Computed { base: instance, offset: 0 };
        self.expand(version.routine, version.instance.map_or(any, Location::Fixed));
        self.out.emit(Op::Return, [link, 0, 0, 0]);
    }

    /// The values of `expressions`, each as it was when its turn came.
    fn values(&mut self, expressions: &[&Expression], effects_follow: bool) -> Vec<Operand> {
        let last_effect = expressions.iter().rposition(|expression| has_effects(expression));
        let value = |(index, expression): (usize, &&Expression)| {
            let value = self.value(expression, None);
            if effects_follow || Some(index) < last_effect {
                self.hold(value, expression.ty)
            } else {
                value
            }
        };
        expressions.iter().enumerate().map(value).collect()
    }

    pub(super) fn call(&mut self, call: &Call) {
        let index = call.routine.0 as usize;
        let frame = self.frames[index]
            ..self.frames[index].saturating_add(self.module.routines[index].frame_size);
        let expressions: Vec<_> = call.inputs.iter().map(|input| &input.value).collect();
        let mut values = self
            .values(&expressions, call.instance.iter().flat_map(Place::operands).any(has_effects));
        // The result of an earlier call of the same function would be cleared with the frame.
        for (value, expression) in values.iter_mut().zip(expressions) {
            if matches!(value, Operand::At(address) if frame.contains(address)) {
                *value = self.hold(*value, expression.ty);
            }
        }
        let instance = call.instance.as_ref().map(|place| self.locate(place));
        self.clear_frame(call.routine);
        for (input, value) in call.inputs.iter().zip(values) {
            self.put(
                Location::Fixed(frame.start.wrapping_add(input.offset)),
                input.ty,
                value,
                input.value.ty,
            );
        }
        self.enter(call.routine, instance);
    }

    fn enter(&mut self, routine: RoutineId, instance: Option<Location>) {
        let (nodes, nesting) =
            (self.surveys[routine.0 as usize].nodes, self.surveys[routine.0 as usize].nesting);
        let mut version = Version { routine, instance: None };
        if let (location @ Location::Fixed(address), Some(spare)) =
            (instance.unwrap_or_default(), self.spare_nodes.checked_sub(nodes))
        {
            if nodes <= SHORT && self.body.nesting + nesting <= NESTING_IN_LINE {
                self.spare_nodes = spare;
                return self.expand(routine, location);
            }
            version.instance = instance.map(|_| address);
            if version.instance.is_some() && !self.subroutines.contains_key(&version) {
                self.spare_nodes = spare;
            }
        }
        let subroutine = *self.subroutines.entry(version).or_insert_with(|| {
            self.pending.push(version);
            let link = self.out.reserve(8);
            Subroutine { start: self.out.target(), link, instance: link + 4 }
        });
        if let (None, Some(location)) = (version.instance, instance) {
            self.store_address(location, subroutine.instance);
        }
        self.out.jump(Op::Call, [subroutine.link, 0, 0], subroutine.start);
    }

    pub(super) fn call_block(&mut self, block: Block, instance: &Place) {
        match self.locate(instance) {
            Location::Fixed(address) => self.out.emit(Op::Block(block), [address, 0, 0, 0]),
            Location::Computed { base, offset } => {
                self.out.emit(Op::BlockAt(block), [0, base, offset, 0])
            }
            // These are for scalars and strings.
            Location::Element { .. } | Location::Pointed { .. } => {}
        }
    }

    fn external(&mut self, callee: Callee, arguments: Box<[Slot]>, ty: Type) -> Operand {
        let result = Slot { ty, address: self.out.scratch(ty.size()), is_writable: true };
        let call = push(&mut self.out.code.calls, ExternalCall { callee, arguments, result });
        self.out.emit(Op::External, [0, 0, 0, call]);
        Operand::At(result.address)
    }

    pub(super) fn call_with<'e>(
        &mut self,
        callee: Callee,
        arguments: impl IntoIterator<Item = &'e Expression>,
        ty: Type,
    ) -> Operand {
        let arguments: Vec<_> = arguments.into_iter().collect();
        let values = self.values(
            &arguments,
            matches!(callee, Callee::Native(function) if function.reaches_memory()),
        );
        let slot = |(argument, value): (&Expression, Operand)| Slot {
            ty: argument.ty,
            address: self.out.address(value),
            is_writable: false,
        };
        let slots = arguments.into_iter().zip(values).map(slot).collect();
        self.external(callee, slots, ty)
    }

    /// A place that has no fixed address is copied for the host, and copied back.
    pub(super) fn call_host(&mut self, function: u32, arguments: &[Argument], ty: Type) -> Operand {
        let may_write = |argument: &Argument| !matches!(argument, Argument::Value(value) if !has_effects(value));
        let writes = arguments.iter().any(may_write);
        let (mut slots, mut places) = (Vec::new(), Vec::new());
        for argument in arguments {
            slots.push(match argument {
                Argument::Value(expression) => {
                    let value = self.value(expression, None);
                    let value = if writes { self.hold(value, expression.ty) } else { value };
                    Slot { ty: expression.ty, address: self.out.address(value), is_writable: false }
                }
                Argument::Place(place) => {
                    places.push((slots.len(), self.locate(place)));
                    Slot { ty: place.ty, address: 0, is_writable: true }
                }
            });
        }
        for &(index, location) in &places {
            slots[index].address = self.fetch(location, slots[index].ty, None);
        }
        let result = self.external(Callee::Host(function), slots.clone().into(), ty);
        for (index, location) in
            places.into_iter().filter(|(_, location)| !matches!(location, Location::Fixed(_)))
        {
            let Slot { ty, address, .. } = slots[index];
            self.put(location, ty, Operand::At(address), ty);
        }
        result
    }
}
