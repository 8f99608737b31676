//! Finding a place, and reading and writing it.

use super::Compiler;
use super::analysis::{constant_offset, fits, has_effects, unwidened};
use super::assembler::Operand;
use crate::bytecode::{Dimension, Op, Scalar};
use crate::ir::{Binary, Expression, ExpressionKind, Place, Root, Step, Type};

const ADD_ADDRESSES: Op = Op::Binary(Binary::Add, Scalar::I32);

/// How a place is reached, once the instructions that find it have run.
#[derive(Debug, Clone, Copy)]
pub enum Location {
    Fixed(u32),
    /// So far past the address that lies at `base`.
    Computed {
        base: u32,
        offset: u32,
    },
    /// A scalar in an array at a fixed address. The access itself reads and checks the index.
    Element {
        array: u32,
        index: u32,
        dimension: u32,
    },
    /// A string behind a pointer, by the addresses of the pointer and of an offset. The access
    /// itself follows the pointer, to learn how much room there is.
    Pointed {
        pointer: u32,
        offset: u32,
    },
}

impl Default for Location {
    fn default() -> Self {
        Self::Fixed(0)
    }
}

fn bit_of(place: &Place) -> Option<u32> {
    match place.path.last() {
        Some(&Step::Bit(bit)) => Some((bit % 8).into()),
        _ => None,
    }
}

fn is_wide(ty: Type) -> bool {
    matches!(ty, Type::WString(_))
}

/// The sum of the steps that are constant.
fn fixed_part(place: &Place) -> u32 {
    place.path.iter().filter_map(constant_offset).fold(0, u32::saturating_add)
}

/// The other steps.
fn indices(place: &Place) -> impl Iterator<Item = (&Expression, Dimension)> {
    place.path.iter().filter(|step| constant_offset(step).is_none()).filter_map(
        |step| match *step {
            Step::Index { ref index, low, high, stride } => {
                Some((index, Dimension { low, high, stride, bias: 0, last: 0 }))
            }
            _ => None,
        },
    )
}

impl Compiler<'_> {
    /// Where a place is if every index that is not constant is its array's first.
    fn start(&self, place: &Place) -> Option<Location> {
        let offset = fixed_part(place);
        Some(match (&place.root, self.body.instance) {
            (Root::Data, _) => Location::Fixed(offset),
            (Root::Frame, _) => Location::Fixed(self.body.frame.wrapping_add(offset)),
            (Root::FrameOf(routine), _) => {
                Location::Fixed(self.frames[routine.0 as usize].wrapping_add(offset))
            }
            (Root::Instance, Location::Fixed(instance)) => {
                Location::Fixed(instance.wrapping_add(offset))
            }
            (Root::Instance, Location::Computed { base, .. }) => {
                Location::Computed { base, offset }
            }
            _ => return None,
        })
    }

    /// The address of a place that takes no instruction to find, and is not a bit.
    pub(super) fn fixed_address(&self, place: &Place) -> Option<u32> {
        match self.start(place)? {
            Location::Fixed(address)
                if bit_of(place).is_none() && indices(place).next().is_none() =>
            {
                Some(address)
            }
            _ => None,
        }
    }

    /// Evaluates an index that an `I32` can hold, and gives its address and its dimension's number.
    fn quick_index(&mut self, index: &Expression, mut dimension: Dimension) -> Option<[u32; 2]> {
        let (low, high) = (i32::try_from(dimension.low).ok()?, i32::try_from(dimension.high).ok()?);
        let (index, addend) = fits(index, Type::I32).then(|| without_addend(unwidened(index)))?;
        dimension.bias = addend.wrapping_sub(low as u32);
        dimension.last = high.abs_diff(low);
        let index = self.low_bits(index, Type::I32, None);
        Some([self.out.address(index), self.out.dimension(dimension)])
    }

    /// Moves the offset at `base` on by each index, and says where it lies then.
    fn apply_indices(&mut self, place: &Place, mut base: u32) -> u32 {
        for (index, dimension) in indices(place) {
            let (op, [index, dimension]) = match self.quick_index(index, dimension) {
                Some(fields) => (Op::IndexI32, fields),
                None => (
                    Op::Index(index.ty.into()),
                    [self.address_of_value(index), self.out.dimension(dimension)],
                ),
            };
            let moved = self.out.scratch(4);
            self.out.emit(op, [moved, base, index, dimension]);
            base = moved;
        }
        base
    }

    /// The addresses of the pointer that a place starts from, and of its offset from there.
    fn pointer_and_offset(
        &mut self,
        place: &Place,
        pointer: &Expression,
        is_held: bool,
    ) -> (u32, u32) {
        let mut value = self.value(pointer, None);
        if is_held || indices(place).any(|(index, _)| has_effects(index)) {
            value = self.hold(value, pointer.ty);
        }
        let offset = self.out.constant(fixed_part(place).into());
        (self.out.address(value), self.apply_indices(place, offset))
    }

    /// A location that stays good while other code runs.
    pub(super) fn locate(&mut self, place: &Place) -> Location {
        if let Root::Pointer(pointer) = &place.root {
            let (pointer, offset) = self.pointer_and_offset(place, pointer, place.ty.is_text());
            if place.ty.is_text() {
                return Location::Pointed { pointer, offset };
            }
            let base = self.out.scratch(4);
            self.out.emit(Op::Follow, [base, pointer, offset, place.ty.size()]);
            return Location::Computed { base, offset: 0 };
        }
        match self.start(place).unwrap_or_default() {
            Location::Computed { base, offset } => {
                Location::Computed { base: self.apply_indices(place, base), offset }
            }
            Location::Fixed(address) if indices(place).next().is_some() => {
                let base = self.out.constant(address.into());
                Location::Computed { base: self.apply_indices(place, base), offset: 0 }
            }
            fixed => fixed,
        }
    }

    /// A location for an access that follows at once.
    fn locate_for_access(&mut self, place: &Place) -> Location {
        let mut all = indices(place);
        if let (Some((index, dimension)), None) = (all.next(), all.next())
            && let Some(Location::Fixed(array)) = self.start(place)
            && place.ty.is_scalar()
            && let Some([index, dimension]) = self.quick_index(index, dimension)
        {
            return Location::Element { array, index, dimension };
        }
        self.locate(place)
    }

    /// The address where a `ty` from `location` then lies: `into`, or any other.
    pub(super) fn fetch(&mut self, location: Location, ty: Type, into: Option<u32>) -> u32 {
        let size = ty.size();
        let (op, [b, c, d]) = match location {
            Location::Fixed(address) => return address,
            Location::Computed { base, offset } => (Op::Load, [base, offset, size]),
            Location::Element { array, index, dimension } => {
                (Op::GetElement(size as u8), [array, index, dimension])
            }
            Location::Pointed { pointer, offset } => {
                (Op::LoadText(is_wide(ty)), [pointer, offset, size])
            }
        };
        let result = self.result(into, ty);
        self.out.emit(op, [result, b, c, d]);
        result
    }

    /// Stores a value of type `from` where a `ty` lies.
    pub(super) fn put(&mut self, location: Location, ty: Type, value: Operand, from: Type) {
        let (mut source, size) = (self.out.address(value), ty.size());
        match location {
            Location::Fixed(address) if ty.is_text() => {
                self.out.emit(Op::CopyText(is_wide(ty)), [address, source, from.size(), size]);
            }
            Location::Fixed(address) => self.out.copy(address, source, size),
            Location::Computed { base, offset } => {
                if ty.is_text() {
                    source = self.out.scratch(size);
                    self.put(Location::Fixed(source), ty, value, from);
                }
                self.out.emit(Op::Store, [source, base, offset, size]);
            }
            Location::Element { array, index, dimension } => {
                self.out.emit(Op::SetElement(size as u8), [source, array, index, dimension]);
            }
            Location::Pointed { pointer, offset } => {
                self.out.emit(
                    Op::StoreText(is_wide(ty)),
                    [source, pointer, offset, size.min(from.size())],
                );
            }
        }
    }

    pub(super) fn load(&mut self, place: &Place, into: Option<u32>) -> Operand {
        let location = self.locate_for_access(place);
        let Some(bit) = bit_of(place) else {
            return Operand::At(self.fetch(location, place.ty, into));
        };
        let (byte, result) = (self.fetch(location, Type::U8, None), self.result(into, Type::Bool));
        self.out.emit(Op::GetBit, [result, byte, 0, bit]);
        Operand::At(result)
    }

    pub(super) fn assign(&mut self, place: &Place, expression: &Expression) {
        let fixed = self.fixed_address(place);
        if let (Some(address), ExpressionKind::Literal(bytes)) = (fixed, &expression.kind)
            && bytes.is_empty()
        {
            return self.out.clear(address, place.ty.size());
        }
        let mut value = self.value(expression, fixed.filter(|_| place.ty.is_scalar()));
        if place.operands().any(has_effects) {
            value = self.hold(value, expression.ty);
        }
        let location = self.locate_for_access(place);
        if let Some(bit) = bit_of(place) {
            let (byte, truth) = (self.fetch(location, Type::U8, None), self.out.address(value));
            self.out.emit(Op::SetBit, [byte, byte, truth, bit]);
            value = Operand::At(byte);
        }
        self.put(location, place.ty, value, expression.ty);
    }

    /// Puts the address of a location that is fixed or computed at `into`.
    pub(super) fn store_address(&mut self, location: Location, into: u32) {
        let (base, offset) = match location {
            Location::Computed { base, offset } => (base, offset),
            Location::Fixed(address) => (self.out.constant(0), address),
            _ => return,
        };
        let offset = self.out.constant(offset.into());
        self.out.emit(ADD_ADDRESSES, [into, base, offset, 0]);
    }

    pub(super) fn pointer_to(&mut self, place: &Place) -> Operand {
        if let Some(address) = self.fixed_address(place) {
            return Operand::Constant(
                self.out.code.variables.pointer_to(address, place.ty.size()).into(),
            );
        }
        let result = self.out.scratch(4);
        if let Root::Pointer(pointer) = &place.root {
            let (pointer, offset) = self.pointer_and_offset(place, pointer, false);
            self.out.emit(ADD_ADDRESSES, [result, pointer, offset, 0]);
        } else {
            let location = self.locate(place);
            self.store_address(location, result);
            self.out.emit(Op::Point, [result, result, 0, place.ty.size()]);
        }
        Operand::At(result)
    }
}

/// `i + 1` as `i` and 1, if the sum wraps at 32 bits as the access's own does.
fn without_addend(index: &Expression) -> (&Expression, u32) {
    if let ExpressionKind::Binary(operation @ (Binary::Add | Binary::Subtract), left, right) =
        &index.kind
        && let (Type::I32, Some(constant)) = (index.ty, unwidened(right).as_integer())
    {
        return (left, if *operation == Binary::Add { constant } else { -constant } as u32);
    }
    (index, 0)
}
