//! Works out constant expressions and initial values.

use takt_vm::ir;

use super::image::Image;
use super::state::{Checked, Compiler, Computed, Mode, Stop, all};
use super::types::{Home, Prototype, Shape, Type};
use super::value::Value;
use crate::limits::MAX_DATA_BYTES;
use crate::source::Position;
use crate::syntax::{ArrayItem, Expression, Initial, Name, Section};

/// Each type and variable keeps its initial value while a project is compiled.
const MAX_IMAGE_BYTES: usize = 10 * MAX_DATA_BYTES;

/// An initial value that is being filled in.
pub struct Filling<'p> {
    pub bytes: Vec<u8>,
    /// The parts that take code, where they may.
    pub computed: Option<Vec<Computed<'p>>>,
}

impl<'p> Compiler<'p> {
    /// `code` as a constant.
    pub fn fold(&mut self, code: &ir::Expression, at: Position) -> Checked<ir::Expression> {
        takt_vm::fold(code)
            .ok_or(Stop::NotConstant)?
            .map_err(|cause| self.error(at, cause.to_string()))
    }

    /// Reports what had to be constant and is not.
    pub fn needs_constant<T>(
        &mut self,
        result: Checked<T>,
        at: Position,
        what: &str,
    ) -> Checked<T> {
        result.map_err(|stop| match stop {
            Stop::NotConstant => self.error_with_help(
                at,
                format!("{what} must be constant"),
                "use literals and `CONSTANT` variables",
            ),
            Stop::Reported => stop,
        })
    }

    /// The constant value of `expression` as a `ty`, in the mode at hand.
    pub fn constant(&mut self, expression: &'p Expression, ty: &Type) -> Checked<ir::Expression> {
        let code = self.passed(expression, ty)?;
        self.fold(&code, expression.at)
    }

    pub fn integer_within(
        &mut self,
        expression: &'p Expression,
        least: i128,
        most: i128,
        what: &str,
    ) -> Checked<i128> {
        let at = expression.at;
        let number = self.in_mode(Mode::Constant, |this| match this.value(expression, None)? {
            Value::Integer(number) => Ok(number),
            Value::Typed(typed) if typed.ty.integer().is_some() => {
                this.fold(&typed.code, at)?.as_integer().ok_or(Stop::NotConstant)
            }
            other => Err(this.error(at, format!("{what} is an integer, not {other}"))),
        });
        match self.needs_constant(number, at, what)? {
            number if (least..=most).contains(&number) => Ok(number),
            number => Err(self
                .error(at, format!("{what} lies within {least}..{most}, and {number} does not"))),
        }
    }

    pub fn spend_image(&mut self, size: u32, at: Position) -> Checked<()> {
        self.spent.image_bytes = self.spent.image_bytes.saturating_add(size as usize);
        if size > 0 && self.spent.image_bytes > MAX_IMAGE_BYTES {
            Err(self.too_large(at))
        } else {
            Ok(())
        }
    }

    /// The initial value of a type or a member, none of which can take code.
    pub fn fixed_image(
        &mut self,
        prototype: &Prototype,
        initial: Option<&'p Initial>,
    ) -> Checked<Image> {
        Ok(self.in_mode(Mode::Initial, |this| this.image(prototype, initial, false))?.0)
    }

    pub fn image(
        &mut self,
        Prototype { ty, image }: &Prototype,
        initial: Option<&'p Initial>,
        may_compute: bool,
    ) -> Checked<(Image, Vec<Computed<'p>>)> {
        let Some(initial) = initial else { return Ok((image.clone(), Vec::new())) };
        self.spend_image(ty.size(), initial.at())?;
        let mut filling =
            Filling { bytes: image.bytes(0, ty.size()), computed: may_compute.then(Vec::new) };
        self.fill(&mut filling, 0, ty, initial)?;
        Ok((Image::new(filling.bytes), filling.computed.unwrap_or_default()))
    }

    pub fn fill(
        &mut self,
        filling: &mut Filling<'p>,
        offset: u32,
        ty: &Type,
        initial: &'p Initial,
    ) -> Checked<()> {
        match (initial, &ty.shape) {
            (Initial::Value(value), _) => self.fill_value(filling, offset, ty, value),
            (Initial::Array(items, _), Shape::Array(element)) => {
                let lengths: Vec<_> =
                    ty.bounds().iter().map(|(low, high)| (high - low + 1) as u32).collect();
                self.fill_elements(filling, offset, (element, &lengths), items)
            }
            (Initial::Struct(values, _), Shape::Record(_)) => all(values
                .iter()
                .map(|(name, value)| self.fill_member(filling, offset, ty, name, value)))
            .map(drop),
            (Initial::Array(_, at), _) => {
                Err(self.error(*at, format!("{ty} is no array, so it takes no list of values")))
            }
            (Initial::Struct(_, at), _) => {
                Err(self.error(*at, format!("{ty} has no members to give values to")))
            }
        }
    }

    fn fill_value(
        &mut self,
        filling: &mut Filling<'p>,
        offset: u32,
        ty: &Type,
        value: &'p Expression,
    ) -> Checked<()> {
        let constant = match (self.constant(value, ty), &mut filling.computed) {
            (Err(Stop::NotConstant), Some(computed)) => {
                computed.push(Computed { offset, ty: ty.clone(), value });
                return Ok(());
            }
            (constant, _) => self.needs_constant(constant, value.at, "this initial value")?,
        };
        let (given, final_zero) = match (constant.kind, ty.machine()) {
            (ir::ExpressionKind::Constant(bits), _) => (bits.to_le_bytes().to_vec(), 0),
            (ir::ExpressionKind::Literal(bytes), ir::Type::String(_)) => (bytes, 1),
            (ir::ExpressionKind::Literal(bytes), ir::Type::WString(_)) => (bytes, 2),
            (ir::ExpressionKind::Literal(bytes), _) => (bytes, 0),
            _ => return Err(self.error(value.at, "this initial value must be constant")),
        };
        let bytes = &mut filling.bytes[offset as usize..][..ty.data.size()];
        let length = given.len().min(bytes.len() - final_zero);
        bytes.fill(0);
        bytes[..length].copy_from_slice(&given[..length]);
        Ok(())
    }

    /// An array of several dimensions takes one flat list, or a list of its rows.
    fn fill_elements(
        &mut self,
        filling: &mut Filling<'p>,
        offset: u32,
        (element, lengths): (&Type, &[u32]),
        items: &'p [ArrayItem],
    ) -> Checked<()> {
        let row_length: u32 = lengths[1..].iter().product();
        let (length, mut filled, mut outcome) = (lengths[0] * row_length, 0, Ok(()));
        for ArrayItem { repeat, value } in items {
            let count = match repeat {
                Some(count) => {
                    self.integer_within(count, 0, i32::MAX.into(), "a repeat count")? as u32
                }
                None => 1,
            };
            let row = match (value, &element.shape) {
                (_, Shape::Array(_)) => None,
                (Some(Initial::Array(row, _)), _) if lengths.len() > 1 => Some(row),
                _ => None,
            };
            let width = if row.is_some() { row_length } else { 1 };
            if count.saturating_mul(width) > length - filled {
                let at = value
                    .as_ref()
                    .map(Initial::at)
                    .or(repeat.as_ref().map(|count| count.at))
                    .unwrap_or_default();
                return Err(self.error(
                    at,
                    format!("the array has {length} elements, and this value is one too many"),
                ));
            }
            let (start, stride) = (offset + filled * element.size(), width * element.size());
            filled += count * width;
            let Some(value) = value.as_ref().filter(|_| count > 0) else { continue };
            // What is repeated is copied as bytes, so it cannot take code.
            let computed = filling.computed.take_if(|_| count > 1);
            outcome = outcome.and(match row {
                Some(row) => self.fill_elements(filling, start, (element, &lengths[1..]), row),
                None => self.fill(filling, start, element, value),
            });
            filling.computed = filling.computed.take().or(computed);
            for copy in 1..count {
                filling.bytes.copy_within(
                    start as usize..(start + stride) as usize,
                    (start + copy * stride) as usize,
                );
            }
        }
        outcome
    }

    fn fill_member(
        &mut self,
        filling: &mut Filling<'p>,
        offset: u32,
        ty: &Type,
        name: &Name,
        value: &'p Initial,
    ) -> Checked<()> {
        let member = self.member_named(ty, name)?;
        match member.home {
            Home::Within(own) if member.section != Section::InOut => {
                self.fill(filling, offset + own, &member.ty, value)
            }
            _ => Err(self.error(
                name.at,
                format!("`{name}` does not lie in the instance, so it takes no value here"),
            )),
        }
    }
}
