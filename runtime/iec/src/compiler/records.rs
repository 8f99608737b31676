//! Lays out structures, unions and the instances of standard blocks.

use std::collections::HashMap;
use std::rc::Rc;

use takt_core::runtime::{self, DataType};
use takt_vm::ir;
use takt_vm::library::Direction;

use super::image::Image;
use super::state::{Checked, Compiler, all};
use super::types::{Home, Member, Prototype, Record, RecordKind, Shape, Type};
use crate::limits::MAX_DATA_BYTES;
use crate::source::Position;
use crate::syntax::{self, Name, Section};

/// A record that is being laid out.
pub struct RecordBuilder {
    kind: RecordKind,
    members: Vec<Member>,
    by_name: HashMap<String, Option<usize>>,
    pub enable_out: Option<u32>,
    size: usize,
    alignment: usize,
    /// No member is aligned to more than this.
    packing: usize,
    has_addresses: bool,
}

impl RecordBuilder {
    pub fn new(kind: RecordKind) -> Self {
        let (members, by_name) = Default::default();
        Self {
            kind,
            members,
            by_name,
            enable_out: None,
            size: 0,
            alignment: 1,
            packing: 8,
            has_addresses: false,
        }
    }

    pub fn reserve(&mut self, data: &DataType) -> u32 {
        let alignment = data.alignment().min(self.packing);
        let offset =
            if self.kind == RecordKind::Union { 0 } else { self.size.next_multiple_of(alignment) };
        self.size = self.size.max(offset + data.size()).min(2 * MAX_DATA_BYTES);
        self.alignment = self.alignment.max(alignment);
        offset as u32
    }

    pub fn add(&mut self, member: Member) {
        self.by_name.insert(member.name.to_ascii_uppercase(), Some(self.members.len()));
        self.members.push(member);
    }

    pub fn add_failed(&mut self, name: &Name) {
        self.by_name.insert(name.key(), None);
    }

    fn size(&self) -> usize {
        self.size.max(1).next_multiple_of(self.alignment)
    }

    pub fn into_record(self) -> Rc<Record> {
        let Self { kind, members, by_name, enable_out, .. } = self;
        let depth = members.iter().map(|member| member.ty.depth()).max().unwrap_or(0) + 1;
        let is_whole = match kind {
            RecordKind::Struct => {
                !self.has_addresses && members.iter().all(|member| member.ty.parts() == 0)
            }
            RecordKind::Union => true,
            RecordKind::Pou(_) | RecordKind::Standard(_) => false,
        };
        let parts = members
            .iter()
            .fold(1_usize, |sum, member| sum.saturating_add(member.ty.parts().max(1)));
        Rc::new(Record {
            kind,
            members,
            by_name,
            enable_out,
            depth,
            parts: if is_whole { 0 } else { parts },
        })
    }

    fn into_type(self, name: &str) -> Option<Type> {
        let members = self.members.iter().filter_map(|member| match member.home {
            Home::Within(offset) => Some(runtime::Member {
                name: member.name.clone(),
                data_type: member.stored(),
                offset: offset as usize,
            }),
            Home::Frame(_) | Home::Data(_) => None,
        });
        let data = DataType::structure_of(name, members.collect(), self.size()).ok()?;
        Some(Type { data, shape: Shape::Record(self.into_record()) })
    }
}

impl<'p> Compiler<'p> {
    pub fn finish_record(
        &mut self,
        builder: RecordBuilder,
        name: &str,
        at: Position,
    ) -> Checked<Prototype> {
        let ty = builder.into_type(name).ok_or_else(|| self.too_large(at))?;
        self.check_limits(&ty, at)?;
        let members = ty.record().map_or(&[][..], |record| &record.members);
        let mut bytes = Vec::new();
        for member in members.iter().filter(|member| !member.image.is_zero()) {
            if let Home::Within(offset) = member.home {
                bytes.resize(ty.data.size(), 0);
                member.image.copy_to(&mut bytes[offset as usize..]);
            }
        }
        self.spend_image(bytes.len() as u32, at)?;
        Ok(Prototype { image: Image::new(bytes), ty })
    }

    pub fn struct_type(
        &mut self,
        extends: Option<&Name>,
        members: &'p [syntax::Variable],
        name: &str,
        at: Position,
    ) -> Checked<Prototype> {
        let mut builder = RecordBuilder::new(RecordKind::Struct);
        let declared =
            self.names.types.get(&name.to_ascii_uppercase()).map(|&index| self.types[index].syntax);
        let packing = declared
            .and_then(|declared| declared.notes.attribute("pack_mode")?.parse::<usize>().ok());
        builder.packing = packing.unwrap_or(8).clamp(1, 8).next_power_of_two();
        if let Some(base_name) = extends {
            let base = self.named_type(base_name)?;
            let Some(record) = base.ty.record().filter(|record| record.kind == RecordKind::Struct)
            else {
                return Err(self.error(
                    base_name.at,
                    format!("a structure extends a structure, not {}", base.ty),
                ));
            };
            builder.reserve(&base.ty.data);
            builder.has_addresses = record.parts > 0;
            for member in &record.members {
                let Home::Within(offset) = member.home else { continue };
                builder.add(Member {
                    image: Image::new(base.image.bytes(offset, member.ty.size())),
                    ..member.clone()
                });
            }
        }
        all(members.iter().map(|member| self.add_member(&mut builder, member)))?;
        self.finish_record(builder, name, at)
    }

    pub fn union_type(
        &mut self,
        members: &'p [syntax::Variable],
        name: &str,
        at: Position,
    ) -> Checked<Prototype> {
        let mut builder = RecordBuilder::new(RecordKind::Union);
        all(members.iter().map(|member| self.add_member(&mut builder, member)))?;
        self.finish_record(builder, name, at)
    }

    fn add_member(
        &mut self,
        builder: &mut RecordBuilder,
        syntax: &'p syntax::Variable,
    ) -> Checked<()> {
        let name = &syntax.name;
        if builder.by_name.contains_key(&name.key()) {
            return Err(self.error(name.at, format!("`{name}` is declared twice")));
        }
        let prototype = self.sized_prototype(&syntax.ty, &name.text)?;
        let image = self.fixed_image(&prototype, syntax.initial.as_ref())?;
        if syntax.address.as_ref().is_some_and(|address| !address.path.is_empty()) {
            let help = "write `AT %I*` or `AT %Q*`, and bind the member by its name";
            return Err(self.error_with_help(
                name.at,
                "a structure's member cannot have a fixed address",
                help,
            ));
        }
        builder.has_addresses |= syntax.address.is_some();
        let variable = Some(self.add_variable(syntax, self.scope.unit, None));
        let (ty, home) = (prototype.ty.clone(), Home::Within(builder.reserve(&prototype.ty.data)));
        builder.add(Member {
            name: name.text.clone(),
            section: Section::Local,
            ty,
            home,
            image,
            variable,
        });
        Ok(())
    }

    pub fn standard_block(&mut self, block: ir::Block) -> Type {
        let has_enable_out = self.mentions_enable_out;
        let lay_out = || {
            let mut builder = RecordBuilder::new(RecordKind::Standard(block));
            for member in block.members() {
                let section = match member.direction {
                    Direction::Input => Section::Input,
                    Direction::Output => Section::Output,
                    Direction::Internal => Section::Local,
                };
                builder
                    .by_name
                    .extend(member.alias.map(|alias| (alias.into(), Some(builder.members.len()))));
                let home = Home::Within(builder.reserve(&member.data_type));
                let (name, ty) = (member.name.into(), member.data_type.into());
                builder.add(Member {
                    name,
                    section,
                    ty,
                    home,
                    image: Image::default(),
                    variable: None,
                });
            }
            builder.size = builder.size();
            builder.enable_out = has_enable_out.then(|| builder.reserve(&DataType::Bool));
            builder.into_type(&block.name()).expect("a standard block is small")
        };
        self.standard_blocks.entry(block.name()).or_insert_with(lay_out).clone()
    }
}
