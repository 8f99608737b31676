//! A named value, or an element, a member or a bit of one.

use takt_config::suggest;
use takt_core::runtime::DataType;
use takt_vm::ir::{self, Binary, Label, Place, Step, Type::*};

use super::fault::Fault;
use super::operand::{Code, Operand, Routine, not};
use super::symbols::{Role, Symbol};
use super::types::Type;

pub(crate) struct Reference<'a> {
    pub(crate) symbol: &'a Symbol,
    pub(crate) data_type: DataType,
    /// Works out its indices, and leaves if one is unknown.
    pub(super) code: Code,
    /// Jumped to if an index is outside its array.
    pub(super) outside: Vec<Label>,
    pub(super) place: Place,
    /// Of its first flag.
    pub(super) known: Place,
    /// Where it may lie in the symbol: more than one place if an index is no constant.
    offsets: Vec<usize>,
    /// Which of those it is.
    pub(super) choice: Option<ir::Expression>,
    /// It is part of an ST block's instance, which has one flag and one slot.
    is_in_instance: bool,
}

impl<'a> Reference<'a> {
    pub(super) fn to(symbol: &'a Symbol) -> Self {
        Self {
            symbol,
            data_type: symbol.data_type.clone(),
            code: Code::default(),
            outside: Vec::new(),
            place: Place::data(symbol.offset, (&symbol.data_type).into()),
            known: Place::data(symbol.offset + symbol.size(), Bool),
            offsets: vec![0],
            choice: None,
            is_in_instance: false,
        }
    }

    fn step(&mut self, step: Step) {
        if !self.is_in_instance {
            self.known.path.push(step.clone());
        }
        self.place.path.push(step);
    }

    fn advance(&mut self, bytes: usize) {
        self.step(Step::Member(bytes as u32));
        if !self.is_in_instance {
            self.offsets.iter_mut().for_each(|offset| *offset += bytes);
        }
    }

    fn arrive(&mut self, data_type: DataType) {
        (self.place.ty, self.data_type) = ((&data_type).into(), data_type);
    }

    pub(super) fn member(&mut self, name: &str) -> Result<(), Fault> {
        let DataType::Struct(structure) = self.data_type.clone() else {
            return Err(format!("{} has no member `{name}`", self.data_type).into());
        };
        let member = structure.member(name).ok_or_else(|| {
            let members = structure.members.iter().map(|member| &member.name);
            Fault::new(
                format!("`{}` has no member `{name}`", self.symbol.name),
                suggest(name, members),
            )
        })?;
        self.is_in_instance |= self.symbol.role == Role::Instance;
        self.advance(member.offset);
        self.arrive(member.data_type.clone());
        Ok(())
    }

    /// Whether it is the same place in every scan.
    pub(crate) fn is_fixed(&self) -> bool {
        self.choice.is_none()
    }

    /// The slots that it may be, or be made of, in order.
    pub(crate) fn slots(&self, routine: &Routine<'_>) -> Vec<usize> {
        let (symbol, locations) = (self.symbol, &routine.compiler.symbols.locations);
        let size = if self.is_in_instance { 1 } else { self.data_type.size() };
        // Flags lie as the values do, and an instance has one too.
        let first_from = |offset: usize| {
            let flag = symbol.offset + symbol.size() + offset as u32;
            symbol.slots.start
                + locations[symbol.slots.clone()].partition_point(|location| location.known < flag)
        };
        self.offsets
            .iter()
            .flat_map(|&offset| first_from(offset)..first_from(offset + size))
            .collect()
    }

    pub(crate) fn ty(&self, routine: &Routine<'_>) -> Type {
        match self.slots(routine).first() {
            Some(&slot) if self.data_type.storage().is_some() && !self.is_in_instance => {
                routine.compiler.symbols.types[slot].clone()
            }
            _ => Type::of(&self.data_type),
        }
    }
}

impl Routine<'_> {
    pub(super) fn element(
        &mut self,
        reference: &mut Reference<'_>,
        indices: Vec<Operand>,
    ) -> Result<(), Fault> {
        let DataType::Array(array) = reference.data_type.clone() else {
            return Err(format!("{} is no array", reference.data_type).into());
        };
        if indices.len() != array.bounds.len() {
            return Err(
                format!("{} takes {} indices", reference.data_type, array.bounds.len()).into()
            );
        }
        let mut stride = reference.data_type.size();
        for (mut index, bounds) in indices.into_iter().zip(&array.bounds) {
            let (low, high) = (*bounds.start(), *bounds.end());
            let length = (high - low + 1) as usize;
            stride /= length;
            index.ty.must_be(&Type::plain())?;
            if let Some(number) = index.literal() {
                if number.fract() != 0.0 || !bounds.contains(&(number as i64)) {
                    return Err(format!("the index {number} is not one of {low}..{high}").into());
                }
                reference.advance((number as i64 - low) as usize * stride);
                continue;
            }
            reference.code.append(std::mem::take(&mut index.code));
            let mut index = self.whole(index, I64, (low.into(), high.into()));
            reference.outside.append(&mut index.code.exits);
            reference.code.append(index.code);
            let index = self.hold(&mut reference.code, index.value);
            reference.step(Step::Index { index: index.clone(), low, high, stride: stride as u32 });
            if !reference.is_in_instance {
                let each = |&offset: &usize| (0..length).map(move |it| offset + it * stride);
                reference.offsets = reference.offsets.iter().flat_map(each).collect();
                let integer = |value: i128| ir::Expression::integer(I64, value);
                let before = reference.choice.take().unwrap_or(integer(0));
                let before = before.binary(Binary::Multiply, integer(length as i128));
                let own = index.binary(Binary::Subtract, integer(low.into()));
                reference.choice = Some(before.binary(Binary::Add, own));
            }
        }
        reference.arrive(array.element.clone());
        Ok(())
    }

    /// Code that leaves unless all of a value is known, and where that value lies.
    pub(super) fn locate(&mut self, reference: Reference<'_>) -> (Code, Place) {
        let slots = reference.slots(self);
        let locations = &self.compiler.symbols.locations;
        let own = &slots[..slots.len() / reference.offsets.len()];
        let mut code = reference.code;
        code.exits.extend(reference.outside);
        for &slot in own {
            let flag = reference
                .known
                .clone()
                .member(locations[slot].known - locations[own[0]].known, Bool);
            self.unknown_if(&mut code, not(ir::Expression::load(flag)));
        }
        self.reads.extend(slots);
        (code, reference.place)
    }

    pub(super) fn load(&mut self, reference: Reference<'_>) -> Operand {
        let (ty, data_type) = (reference.ty(self), reference.data_type.clone());
        if reference.symbol.role == Role::Instance {
            let (code, place) = self.locate(reference);
            return self.result_of_st(code, place, &data_type);
        }
        let is_one_slot = reference.choice.is_none() && data_type.storage().is_some();
        let slot = reference.slots(self).pop().filter(|_| is_one_slot);
        let (code, place) = self.locate(reference);
        Operand { slot, ..Operand::widened(code, ir::Expression::load(place), &data_type, ty) }
    }

    /// Structured Text may leave a real that is not finite.
    pub(super) fn result_of_st(
        &mut self,
        code: Code,
        place: Place,
        data_type: &DataType,
    ) -> Operand {
        let is_real = place.ty.is_real();
        let it =
            Operand::widened(code, ir::Expression::load(place), data_type, Type::of(data_type));
        if is_real { self.finite(it.code, it.value, it.ty) } else { it }
    }

    /// `word.3`.
    pub(super) fn bit(&mut self, mut reference: Reference<'_>, bit: u8) -> Result<Operand, Fault> {
        let DataType::Integer(integer) = reference.data_type else {
            return Err(format!("{} has no bits", reference.data_type).into());
        };
        if usize::from(bit) >= 8 * integer.size() {
            return Err(
                format!("{} has the bits 0 to {}", integer.name(), 8 * integer.size() - 1).into()
            );
        }
        reference.place = reference.place.bit(bit);
        let (code, place) = self.locate(reference);
        Ok(Operand::new(code, ir::Expression::load(place), Type::Bool))
    }
}
