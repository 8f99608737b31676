//! The elements of arrays and strings, and those that a pointer leads to.

use super::state::{Checked, Compiler, all};
use super::types::{Shape, Type};
use super::value::Location;
use crate::limits::MAX_DATA_BYTES;
use crate::source::Position;
use crate::syntax::Expression;
use takt_core::IntegerType;
use takt_vm::ir;

impl<'p> Compiler<'p> {
    pub fn element(
        &mut self,
        mut outer: Location,
        indices: &'p [Expression],
        at: Position,
    ) -> Checked<Location> {
        let values = all(indices.iter().map(|index| {
            let value = self.value(index, None)?.settled(None);
            match value.ty.integer() {
                Some(_) => Ok((value.code, index.at)),
                None => {
                    Err(self.error(index.at, format!("an index is an integer, not {}", value.ty)))
                }
            }
        }))?;
        let (element, mut bounds) = match (&outer.ty.shape, outer.ty.machine()) {
            (Shape::Array(element), _) => (Type::clone(element), outer.ty.bounds()),
            (Shape::OpenArray(element, dimensions), _) if *dimensions == values.len() => {
                let element = Type::clone(element);
                return Ok(self.open_element(outer, element, values));
            }
            (&Shape::Pointer(target), _) if values.len() == 1 => {
                let ty = self.target(target)?;
                let size = ir::Expression::integer(ir::Type::POINTER, ty.size().into());
                let step = values[0]
                    .0
                    .clone()
                    .convert(ir::Type::POINTER)
                    .binary(ir::Binary::Multiply, size);
                let pointer = ir::Expression::load(outer.place).binary(ir::Binary::Add, step);
                return Ok(Location::new(ir::Place::pointee(pointer, ty.machine()), ty));
            }
            (_, ir::Type::String(capacity)) => {
                (IntegerType::Byte.into(), vec![(0, capacity.into())])
            }
            (_, ir::Type::WString(capacity)) => {
                (IntegerType::Word.into(), vec![(0, capacity.into())])
            }
            (Shape::OpenArray(..), _) => (Type::BOOL, Vec::new()),
            _ => {
                return Err(
                    self.error(at, format!("only an array has elements, and this is {}", outer.ty))
                );
            }
        };
        if bounds.len() != values.len() {
            return Err(
                self.error(at, format!("{} does not have {} dimensions", outer.ty, values.len()))
            );
        }
        let mut stride = outer.ty.size();
        let strides: Vec<_> = bounds
            .iter()
            .map(|(low, high)| {
                stride /= (high - low + 1) as u32;
                stride
            })
            .collect();
        if outer.is_pointee {
            bounds[0].1 = bounds[0].0 + (MAX_DATA_BYTES as i64 / i64::from(strides[0]));
        }
        for (((index, at), (low, high)), stride) in values.into_iter().zip(bounds).zip(strides) {
            let index =
                if outer.known.is_some() { self.fold(&index, at).unwrap_or(index) } else { index };
            outer = match index.as_integer() {
                Some(known) if known < low.into() || known > high.into() => {
                    return Err(self.error(at, format!("index {known} is outside {low}..{high}")));
                }
                Some(known) => outer.part((known as i64 - low) as u32 * stride, element.clone()),
                None => {
                    let place = outer
                        .place
                        .then(ir::Step::Index { index, low, high, stride }, element.machine());
                    Location { place, ty: element.clone(), known: None, is_pointee: false, ..outer }
                }
            };
        }
        Ok(outer)
    }

    /// An element of an `ARRAY[*]`. An index outside its bounds traps as the index -1.
    fn open_element(
        &mut self,
        mut array: Location,
        element: Type,
        indices: Vec<(ir::Expression, Position)>,
    ) -> Location {
        use ir::Binary::{Add, And, Multiply, Subtract};
        let number = |number| ir::Expression::integer(ir::Type::I64, number);
        let (mut statements, mut position, mut is_inside) =
            (Vec::new(), number(0), ir::Expression::bool(true));
        self.pin(&mut array.place, indices[0].1, &mut statements);
        let mut pointer =
            ir::Expression::load(ir::Place { ty: ir::Type::POINTER, ..array.place.clone() });
        for (dimension, (index, at)) in indices.into_iter().enumerate() {
            let mut index = index.convert(ir::Type::I64);
            self.keep(&mut index, at, &mut statements);
            let [low, high] = open_bounds(&array.place, dimension)
                .map(|bound| ir::Expression::load(bound).convert(ir::Type::I64));
            is_inside = (is_inside
                .binary(And, low.clone().compare(ir::Comparison::LessOrEqual, index.clone())))
            .binary(And, index.clone().compare(ir::Comparison::LessOrEqual, high.clone()));
            let length = high.binary(Subtract, low.clone()).binary(Add, number(1));
            position = position.binary(Multiply, length).binary(Add, index.binary(Subtract, low));
        }
        pointer = pointer.after(statements);
        let last = MAX_DATA_BYTES as i64 / i64::from(element.size());
        let place = ir::Place::pointee(pointer, element.machine()).element(
            is_inside.select(position, number(-1)),
            0,
            last,
            element.machine(),
        );
        Location { read_only: array.read_only, ..Location::new(place, element) }
    }
}

/// Where an `ARRAY[*]` has the low and the high bound of a dimension, from 0.
pub fn open_bounds(array: &ir::Place, dimension: usize) -> [ir::Place; 2] {
    [4, 8].map(|offset| array.clone().member(offset + 8 * dimension as u32, ir::Type::I32))
}
