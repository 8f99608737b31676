//! From a type as it was written to its layout and initial value.

use std::rc::Rc;
use std::sync::Arc;

use takt_core::IntegerType;
use takt_core::runtime::{DataType, Enumeration};
use takt_vm::ir;

use super::image::Image;
use super::state::{Checked, Compiler, Job, Lazy, Mode, Scope, Stop, Target, all};
use super::types::{POINTER, Prototype, Shape, TargetId, Type};
use crate::diagnostic::has_errors;
use crate::limits::{
    MAX_DATA_BYTES, MAX_DIMENSIONS, MAX_NESTING, MAX_STRING_LENGTH, MAX_VARIABLES,
};
use crate::source::Position;
use crate::syntax::{Bounds, Dialect, EnumValue, Expression, Name, PouKind, TypeKind, TypeSpec};

impl<'p> Compiler<'p> {
    /// `name` is what a structure or an enum is called in messages.
    pub fn prototype(&mut self, spec: &'p TypeSpec, name: &str) -> Checked<Prototype> {
        let prototype = match &spec.kind {
            TypeKind::Named(name) => return self.named_type(name),
            TypeKind::String { wide, length } => self.string_type(*wide, length.as_deref())?.into(),
            TypeKind::Array { dimensions, element } => {
                self.array_type(dimensions, element, name, spec.at)?
            }
            TypeKind::Subrange(base, bounds) => self.subrange_type(base, bounds)?,
            TypeKind::Enum { base, values } => self.enum_type(base.as_ref(), values, name)?,
            TypeKind::Struct { extends, members } => {
                self.struct_type(extends.as_ref(), members, name, spec.at)?
            }
            TypeKind::Union(members) => self.union_type(members, name, spec.at)?,
            TypeKind::Pointer(target) => {
                Type { data: POINTER, shape: Shape::Pointer(self.late(target)) }.into()
            }
            TypeKind::Reference(target) => {
                Type { data: POINTER, shape: Shape::Reference(self.late(target)) }.into()
            }
            TypeKind::Inferred => return Err(self.error(spec.at, "the type is missing")),
        };
        self.check_limits(&prototype.ty, spec.at)?;
        Ok(prototype)
    }

    /// As [`prototype`](Self::prototype), where `ARRAY[*]` cannot stand.
    pub fn sized_prototype(&mut self, spec: &'p TypeSpec, name: &str) -> Checked<Prototype> {
        let prototype = self.prototype(spec, name)?;
        match prototype.ty.shape {
            Shape::OpenArray(..) => {
                Err(self.error(spec.at, "only an input or an in-out can be an `ARRAY[*]`"))
            }
            _ => Ok(prototype),
        }
    }

    pub fn check_limits(&mut self, ty: &Type, at: Position) -> Checked<()> {
        if ty.data.size() > MAX_DATA_BYTES {
            Err(self.too_large(at))
        } else if ty.depth() > MAX_NESTING {
            Err(self.past_limit(at, format!("more than {MAX_NESTING} types lie within each other")))
        } else if ty.parts() > MAX_VARIABLES {
            Err(self.past_limit(at, format!("it has more than {MAX_VARIABLES} variables")))
        } else {
            Ok(())
        }
    }

    pub fn too_large(&mut self, at: Position) -> Stop {
        self.past_limit(at, format!("the variables take more than {} MiB", MAX_DATA_BYTES >> 20))
    }

    /// Whether `name` is that of a type or a block.
    pub fn is_type(&self, name: &Name) -> bool {
        let key = name.key();
        let pou = self.names.pous.get(&key).map(|pou| self.pous[pou.0].syntax.kind);
        self.names.types.contains_key(&key)
            || pou == Some(PouKind::FunctionBlock)
            || Type::named(&key).is_some()
            || ir::Block::named(&key).is_some()
    }

    pub fn named_type(&mut self, name: &Name) -> Checked<Prototype> {
        let key = name.key();
        // A library's namespace is left out: all files make one.
        let key = key.rsplit('.').next().unwrap_or_default();
        if let Some(&index) = self.names.types.get(key) {
            return self.declared_type(index, name.at);
        }
        if let Some(&pou) =
            self.names.pous.get(key).filter(|pou| self.pous[pou.0].syntax.kind != PouKind::Function)
        {
            return self.layout(pou, name.at)?.instance.clone().ok_or(Stop::Reported);
        }
        // The counters of CODESYS and TwinCAT go on past PV. OpenPLC's stop there.
        let counts_on =
            self.dialect == Dialect::Standard && self.project.written_in == Some(Dialect::Standard);
        let block =
            ir::Block::named(key).map(|block| if counts_on { block.counting_on() } else { block });
        if let Some(ty) = Type::named(key).or_else(|| Some(self.standard_block(block?))) {
            return Ok(ty.into());
        }
        Err(match key {
            "STRING" | "WSTRING" => return Ok(self.string_type(key == "WSTRING", None)?.into()),
            _ if key == "ANY" || key.starts_with("ANY_") => self.error(
                name.at,
                format!(
                    "the generic type `{name}` is not supported outside the standard functions"
                ),
            ),
            _ if self.names.pous.contains_key(key) => {
                self.error(name.at, format!("`{name}` is a function, not a type"))
            }
            _ => self.unknown(
                name,
                format!("there is no type or function block `{name}`"),
                Self::type_names,
            ),
        })
    }

    fn type_names(&self) -> Vec<String> {
        let elementary =
            ["BOOL", "REAL", "LREAL", "TIME", "DATE", "TOD", "DT", "STRING", "WSTRING"];
        let blocks = self.project.pous.iter().filter(|pou| pou.kind == PouKind::FunctionBlock);
        (elementary
            .into_iter()
            .chain(IntegerType::ALL.map(IntegerType::name))
            .chain(ir::Block::names()))
        .map(String::from)
        .chain(self.project.types.iter().map(|declared| declared.name.text.clone()))
        .chain(blocks.map(|pou| pou.name.text.clone()))
        .collect()
    }

    pub fn declared_type(&mut self, index: usize, used_at: Position) -> Checked<Prototype> {
        let (syntax, unit) = (self.types[index].syntax, self.types[index].unit);
        let scope = Scope { unit, pou: None, mode: Mode::Constant };
        self.once(
            |this| &mut this.types[index].resolved,
            (&syntax.name.text, used_at),
            scope,
            |this| {
                if has_errors(&syntax.diagnostics) {
                    return Err(Stop::Reported);
                }
                let prototype = this.sized_prototype(&syntax.ty, &syntax.name.text)?;
                let image = this.fixed_image(&prototype, syntax.initial.as_ref())?;
                Ok(Prototype { image, ..prototype })
            },
        )
    }

    fn late(&mut self, spec: &'p TypeSpec) -> TargetId {
        let id = TargetId(self.targets.len());
        self.targets.push(Target { written: Some((spec, self.scope)), resolved: Lazy::Waiting });
        self.jobs.push_back(Job::Target(id));
        id
    }

    pub fn pointer_to(&mut self, ty: Type) -> Type {
        self.targets.push(Target { written: None, resolved: Lazy::Done(ty) });
        Type { data: POINTER, shape: Shape::Pointer(TargetId(self.targets.len() - 1)) }
    }

    /// What a pointer or a reference leads to.
    pub fn target(&mut self, id: TargetId) -> Checked<Type> {
        match &self.targets[id.0] {
            Target { resolved: Lazy::Done(ty), .. } => Ok(ty.clone()),
            &Target { written: Some((spec, scope)), .. } => self.once(
                |this| &mut this.targets[id.0].resolved,
                ("the pointer", spec.at),
                scope,
                |this| Ok(this.sized_prototype(spec, "STRUCT")?.ty),
            ),
            Target { written: None, .. } => Err(Stop::Reported),
        }
    }

    pub fn default_string_length(&self) -> u16 {
        match self.dialect {
            Dialect::Standard => 80,
            Dialect::Matiec => 126,
        }
    }

    fn string_type(&mut self, is_wide: bool, length: Option<&'p Expression>) -> Checked<Type> {
        let length = match length {
            Some(length) => {
                self.integer_within(length, 1, MAX_STRING_LENGTH as i128, "a string's length")?
                    as u16
            }
            None => self.default_string_length(),
        };
        Ok(if is_wide { DataType::WideText(length) } else { DataType::Text(length) }.into())
    }

    fn bounds(&mut self, bounds: &'p Bounds, within: IntegerType) -> Checked<(i64, i64)> {
        let (least, most) = (*within.range().start(), (*within.range().end()).min(i64::MAX.into()));
        let low = self.integer_within(&bounds.low, least, most, "a bound");
        let (high, low) = (self.integer_within(&bounds.high, least, most, "a bound")?, low?);
        if high < low {
            return Err(self.error(bounds.low.at, format!("the range {low}..{high} is empty")));
        }
        Ok((low as i64, high as i64))
    }

    fn array_type(
        &mut self,
        dimensions: &'p [Option<Bounds>],
        element: &'p TypeSpec,
        name: &str,
        at: Position,
    ) -> Checked<Prototype> {
        let bounds =
            all(dimensions.iter().flatten().map(|bounds| self.bounds(bounds, IntegerType::Dint)));
        let (element, bounds) = (self.sized_prototype(element, name)?, bounds?);
        if dimensions.len() > MAX_DIMENSIONS {
            return Err(self.error(at, format!("an array has at most {MAX_DIMENSIONS} dimensions")));
        }
        if bounds.is_empty() {
            let data = DataType::Pointer(4 + 8 * dimensions.len() as u8);
            return Ok(Type {
                data,
                shape: Shape::OpenArray(Rc::new(element.ty), dimensions.len()),
            }
            .into());
        }
        if bounds.len() < dimensions.len() {
            return Err(self.error(at, "either all of an array's dimensions are `*`, or none"));
        }
        let data = DataType::array(
            element.ty.data.clone(),
            bounds.into_iter().map(|(low, high)| low..=high).collect(),
        );
        let ty = Type {
            data: data.map_err(|_| self.too_large(at))?,
            shape: Shape::Array(Rc::new(element.ty)),
        };
        self.check_limits(&ty, at)?;
        let image = match &element.image.0 {
            Some(bytes) => {
                self.spend_image(ty.size(), at)?;
                Image::new(bytes.repeat(ty.length()))
            }
            None => Image::default(),
        };
        Ok(Prototype { ty, image })
    }

    fn integer_type(&mut self, name: &Name) -> Checked<IntegerType> {
        let ty = self.named_type(name)?.ty;
        ty.integer()
            .ok_or_else(|| self.error(name.at, format!("an integer type is needed here, not {ty}")))
    }

    fn subrange_type(&mut self, base: &Name, bounds: &'p Bounds) -> Checked<Prototype> {
        let base = self.integer_type(base)?;
        let (low, high) = self.bounds(bounds, base)?;
        Ok(starting_at(DataType::Subrange(base, low, high), low))
    }

    fn enum_type(
        &mut self,
        base: Option<&Name>,
        values: &'p [EnumValue],
        name: &str,
    ) -> Checked<Prototype> {
        let given_base = base.map(|base| self.integer_type(base)).transpose()?;
        let base = given_base.unwrap_or(IntegerType::Dint);
        let (least, most) = (*base.range().start(), (*base.range().end()).min(i64::MAX.into()));
        let mut whole = Enumeration { name: name.into(), base, values: Vec::new() };
        let (mut next, mut seen) = (0, std::collections::HashSet::new());
        for value in values {
            if let Some(number) = &value.value {
                self.open_enum = Some(whole);
                let number = self.integer_within(number, least, most, "an enum's value");
                whole = self.open_enum.take().ok_or(Stop::Reported)?;
                next = number?;
            }
            if next > most || !seen.insert(value.name.key()) {
                let fault =
                    if next > most { "is too large for its type" } else { "is declared twice" };
                return Err(self.error(value.name.at, format!("`{}` {fault}", value.name)));
            }
            whole.values.push((value.name.text.clone(), next as i64));
            next += 1;
        }
        let numbers = || whole.values.iter().map(|&(_, number)| number);
        if given_base.is_none() && numbers().all(|number| i16::try_from(number).is_ok()) {
            whole.base = IntegerType::Int;
        }
        let first =
            if numbers().any(|number| number == 0) { 0 } else { numbers().next().unwrap_or(0) };
        Ok(starting_at(DataType::Enum(Arc::new(whole)), first))
    }
}

fn starting_at(data: DataType, first: i64) -> Prototype {
    Prototype { image: Image::new(first.to_le_bytes()[..data.size()].to_vec()), ty: data.into() }
}
