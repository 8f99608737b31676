//! Members, bits and what pointers point to.

use takt_vm::ir;

use super::state::{Checked, Compiler, Mode, Stop};
use super::types::{Home, Member, RecordKind, Shape, Type};
use super::value::{Location, Operand, ReadOnly, Value};
use super::variables::{bit_string, type_at};
use crate::source::Position;
use crate::syntax::{Address, AddressSize, Expression, Name, PouKind, Section};

impl<'p> Compiler<'p> {
    /// Where `expression` lies. A value that lies nowhere is put in the frame.
    pub fn location(&mut self, expression: &'p Expression) -> Checked<Location> {
        match self.operand(expression, None)? {
            Operand::Location(location) => Ok(location),
            Operand::Value(value) => self.spilled(value, expression.at),
        }
    }

    pub fn spilled(&mut self, value: Value, at: Position) -> Checked<Location> {
        let typed = value.settled(None);
        let ty = typed.ty.clone();
        let place = match self.scope.mode {
            Mode::Body => {
                self.spend_variables(&ty, at)?;
                let room = ir::Place::frame(self.frame.add(&ty), ty.machine());
                let store = self.assignment_at(at, room.clone(), typed.narrowed());
                ir::Place::pointee(
                    ir::Expression::address_of(room).after(vec![store]),
                    ty.machine(),
                )
            }
            _ => ir::Place::data(0, ty.machine()),
        };
        Ok(Location { read_only: Some(ReadOnly::Result), ..Location::new(place, ty) })
    }

    /// What `expression` names, to be written.
    pub fn writable(&mut self, expression: &'p Expression) -> Checked<Location> {
        let location = self.location(expression)?;
        self.check_writable(location, expression.at)
    }

    pub fn check_writable(&mut self, location: Location, at: Position) -> Checked<Location> {
        Err(match location.read_only {
            None if matches!(location.ty.shape, Shape::OpenArray(..)) => {
                self.error(at, "an `ARRAY[*]` is written element by element")
            }
            None => return Ok(location),
            Some(ReadOnly::Constant) => {
                self.error(at, "this is a constant, so it cannot be written")
            }
            Some(ReadOnly::Foreign) => {
                self.error(at, "only the inputs of an instance can be written from outside it")
            }
            Some(ReadOnly::Result) => {
                self.error(at, "this is no variable, so it cannot be written")
            }
        })
    }

    /// Evaluates the indices and the pointer of `place` into temporaries, so that it can be used again.
    pub fn pin(
        &mut self,
        place: &mut ir::Place,
        at: Position,
        statements: &mut Vec<ir::Statement>,
    ) {
        if let ir::Root::Pointer(pointer) = &mut place.root {
            self.keep(pointer, at, statements);
        }
        for step in &mut place.path {
            if let ir::Step::Index { index, .. } = step {
                self.keep(index, at, statements);
            }
        }
    }

    /// Evaluates `code` into a temporary, and makes it read that.
    pub fn keep(
        &mut self,
        code: &mut ir::Expression,
        at: Position,
        statements: &mut Vec<ir::Statement>,
    ) {
        if !matches!(code.kind, ir::ExpressionKind::Constant(_) | ir::ExpressionKind::Literal(_)) {
            let room = self.frame.temporary(code.ty);
            let value = std::mem::replace(code, ir::Expression::load(room.clone()));
            statements.push(self.assignment_at(at, room, value));
        }
    }

    pub fn address(&mut self, address: &Address, at: Position) -> Checked<Location> {
        if address.path.is_empty() {
            return Err(self.error(at, format!("{address} is no complete address")));
        }
        let ty = type_at(address);
        let offset = if self.scope.mode == Mode::Body { self.locate(address, &ty, at)? } else { 0 };
        Ok(Location::new(ir::Place::data(offset, ty.machine()), ty))
    }

    pub fn member_named(&mut self, ty: &Type, name: &Name) -> Checked<Member> {
        let Some(record) = ty.record() else {
            let help = if ty.is_pointer() {
                format!("follow the pointer first: `^.{name}`")
            } else {
                String::new()
            };
            return Err(self.error_with_help(
                name.at,
                format!("{ty} has no member `{name}`"),
                help,
            ));
        };
        match record.by_name.get(&name.key()) {
            Some(index) => Ok(record.members[index.ok_or(Stop::Reported)?].clone()),
            None => {
                let is_shown = |member: &&Member| {
                    member.variable.is_some() || member.section != Section::Local
                };
                let known = |_: &Self| {
                    record
                        .members
                        .iter()
                        .filter(is_shown)
                        .map(|member| member.name.clone())
                        .collect()
                };
                Err(self.unknown(name, format!("{ty} has no member `{name}`"), known))
            }
        }
    }

    pub fn member(&mut self, outer: Location, name: &Name) -> Checked<Location> {
        let record = outer.ty.record().cloned();
        let implicit =
            record.as_ref().filter(|record| name.is("ENO") && !record.by_name.contains_key("ENO"));
        if let Some(offset) = implicit.and_then(|record| record.enable_out) {
            return Ok(Location {
                read_only: Some(ReadOnly::Foreign),
                ..outer.part(offset, Type::BOOL)
            });
        }
        // CODESYS takes a constant's name as a bit's number.
        if outer.ty.integer().is_some() && self.is_variable(name) {
            let number = self.in_mode(Mode::Constant, |this| {
                let operand = this.name(name, None)?;
                this.value_of(operand, name.at)
            });
            if let Some(bit) =
                number.ok().and_then(|number| u32::try_from(number.known_integer()?).ok())
            {
                return self.part(outer, AddressSize::Bit, bit, name.at);
            }
        }
        let member = self.member_named(&outer.ty, name)?;
        if matches!(member.section, Section::Temporary) {
            return Err(self.error(
                name.at,
                format!("`{name}` is a VAR_TEMP, which exists only during a call"),
            ));
        }
        let is_open = match record.map(|record| record.kind) {
            Some(RecordKind::Pou(pou)) if self.scope.pou == Some(pou) => true,
            Some(RecordKind::Pou(pou)) if self.pous[pou.0].syntax.kind == PouKind::Program => true,
            Some(RecordKind::Pou(_) | RecordKind::Standard(_)) => {
                matches!(member.section, Section::Input | Section::InOut)
            }
            _ => true,
        };
        let is_constant = member.section == Section::Local
            && member.variable.is_some_and(|id| self.variables[id.0].syntax.is_constant);
        let own = if is_constant {
            Some(ReadOnly::Constant)
        } else {
            (!is_open).then_some(ReadOnly::Foreign)
        };
        let read_only = outer.read_only.or(own);
        let location = match member.home {
            Home::Within(offset) if member.section != Section::InOut => {
                outer.part(offset, member.ty)
            }
            home => self.at_home(home, outer.place, &member.ty, member.section),
        };
        Ok(Location { read_only, ..location })
    }

    /// `x.3`, `x.%B1`.
    pub fn part(
        &mut self,
        whole: Location,
        size: AddressSize,
        index: u32,
        at: Position,
    ) -> Checked<Location> {
        let Some(integer) = whole.ty.integer() else {
            return Err(self.error(
                at,
                format!("only an integer or a bit string has bits, and this is {}", whole.ty),
            ));
        };
        let count = 8 * integer.size() as u32 / size.bits();
        if index >= count {
            let part = if size == AddressSize::Bit {
                "bit".into()
            } else {
                bit_string(size).name().to_string()
            };
            return Err(self.error(
                at,
                format!("{} has no {part} number {index}: it has {count}, from 0", whole.ty),
            ));
        }
        Ok(match size {
            AddressSize::Bit => Location {
                place: whole.place.bit(index as u8),
                ty: Type::BOOL,
                known: None,
                ..whole
            },
            _ => whole.part(index * size.bits() / 8, bit_string(size).into()),
        })
    }

    pub fn dereference(&mut self, pointer: Value, at: Position) -> Checked<Location> {
        let Some(&Shape::Pointer(target)) = pointer.ty().map(|ty| &ty.shape) else {
            return Err(self.error(at, format!("`^` follows a pointer, and this is {pointer}")));
        };
        let ty = self.target(target)?;
        let place = ir::Place::pointee(pointer.settled(None).narrowed(), ty.machine());
        Ok(Location { is_pointee: true, ..Location::new(place, ty) })
    }
}
