//! The `blocks` section: standard blocks, a user's ST blocks, and arrays of either.

use std::ops::{Range, RangeInclusive};

use takt_config::reader::{Item, Section};
use takt_core::blocks::Ramp;
use takt_core::units::Unit;
use takt_core::{Field, Kind};
use takt_iec::compiled::LibraryBlock;
use takt_iec::machine::is_marked_keep;
use takt_iec::syntax::Section as VariableBlock;

use super::Loader;
use super::declaration::{array_of, indices};
use super::device::{Declared, Element};
use super::names::{MOST_VALUES, entries, value_name};
use crate::block::{Block, Instance, models};
use crate::device::{Device, Shape};
use crate::expression::{Fault, InstanceCall, Role, Routine, Type, key};

/// An entry whose results have names, and whose pins are still to be read.
pub(super) enum Entry<'f> {
    Standard(Declared<'f, Instance>),
    /// With its position in the library, and its first slot.
    StructuredText {
        section: Section<'f>,
        block: usize,
        indices: Option<RangeInclusive<i64>>,
        slot: usize,
    },
}

impl<'f> Loader<'_, 'f> {
    pub(super) fn declare_blocks(&mut self, list: Option<Item<'f>>) -> Vec<Entry<'f>> {
        let (models, mut count) = (models(), 0);
        let declared = entries(list, MOST_VALUES).into_iter().filter_map(|item| {
            let section = item.section();
            // A user's own block comes first, so that a later standard block of its name breaks nothing.
            let own = self.scope.compiler.library.blocks.iter().enumerate();
            let own = own.map(|(position, block)| (block.instance.name.clone(), Err(position)));
            let written = section.declared("type").or_else(|| section.missing("type"));
            let mut kinds: Vec<_> =
                own.chain(models.iter().map(|it| (it.name.into(), Ok(it)))).collect();
            let name = written.and_then(Item::as_text).map(key);
            let found = kinds.iter().position(|(kind, _)| Some(key(kind)) == name);
            let kind = found.map(|it| kinds.swap_remove(it).1).or_else(|| written?.one_of(kinds));
            let indices = section.declared("array").map_or(Some(None), |it| indices(it).map(Some));
            count += indices.iter().flatten().map(|it| it.clone().count()).next().unwrap_or(1);
            if count > MOST_VALUES {
                item.fail::<()>(format!("there are more than the limit of {MOST_VALUES} blocks"));
            }
            match kind.zip(indices).filter(|_| count <= MOST_VALUES) {
                Some((Ok(model), indices)) => {
                    let mut declared = Declared::new(section, model, indices, &mut self.scope);
                    if let Instance::Ramp(ramp) = &mut declared.model.initial {
                        *ramp = Ramp::at(declared.zero);
                    }
                    self.retain_result(&declared);
                    Some(Entry::Standard(declared))
                }
                Some((Err(block), indices)) => self.declare_instances(section, block, indices),
                None => {
                    section.abandon();
                    None
                }
            }
        });
        declared.collect()
    }

    fn retain_result(&mut self, declared: &Declared<'_, Instance>) -> Option<()> {
        let (section, result) = (&declared.section, declared.model.retainable?);
        section.declared("retain").and_then(Item::flag).filter(|&is_retained| is_retained)?;
        let (kind, unit) = match declared.model.results[result] {
            (_, Shape::Bool) => (Kind::Bool, Unit::default()),
            (_, Shape::Time) => Unit::parse("h")
                .ok()
                .and_then(|hours| Some((Kind::Quantity(hours.dimension()?), hours)))?,
            _ => (Kind::Count, Unit::default()),
        };
        let mut fields = Vec::new();
        for element in Element::all(declared.indices.clone()) {
            let index = declared
                .indices
                .as_ref()
                .map(|all| format!("[{}]", all.start() + element.position as i64));
            let name = format!("{}{}", section.item.key, index.unwrap_or_default());
            if self.blueprint.retained.iter().any(|field| field.name == name) {
                return section.item.fail("a retained variable has that name");
            }
            fields.push(Field::in_unit(&name, "", kind.clone(), unit.clone()));
            let results = declared.results(element);
            self.chart.layout.retained.push(results.start + result);
            results.for_each(|slot| self.scope.show(slot, &unit, ""));
        }
        self.retained_numbers
            .assign(section.declared("number").or_else(|| section.missing("number")), &mut fields);
        self.blueprint.retained.extend(fields);
        Some(())
    }

    fn declare_instances(
        &mut self,
        section: Section<'f>,
        block: usize,
        indices: Option<RangeInclusive<i64>>,
    ) -> Option<Entry<'f>> {
        let (item, LibraryBlock { instance, members, extents, .. }) =
            (section.item, self.scope.compiler.library.blocks[block].clone());
        let data_type = match indices.clone() {
            _ if instance.data_type.size() == 0 => item.fail("the block has no variables"),
            Some(indices) => array_of(instance.data_type.clone(), indices, item),
            None => Some(instance.data_type.clone()),
        };
        let name = value_name(item, item.key);
        let Some(slots) =
            data_type.and_then(|it| self.scope.add(item, name, Role::Instance, it, &[]))
        else {
            section.abandon();
            return None;
        };
        self.scope.compiler.initialise_latest(
            &instance.initial,
            instance.data_type.size(),
            &extents,
        );
        if let Some(member) = members.iter().find(|member| member.is_retained) {
            let cause = format!(
                "`{}` is RETAIN, so it outlasts a Reset, but a chart does not store it over a restart",
                member.name
            );
            self.scope.warn(
                item,
                Fault::new(
                    cause,
                    "hand the block a retained variable of the chart, as a VAR_IN_OUT",
                ),
            );
        }
        Some(Entry::StructuredText { section, block, indices, slot: slots.start })
    }

    pub(super) fn connect_blocks(&mut self, entries: Vec<Entry<'_>>) {
        for entry in &entries {
            let (Entry::Standard(Declared { section, indices, .. })
            | Entry::StructuredText { section, indices, .. }) = entry;
            for element in Element::all(indices.clone()) {
                // One fault would otherwise come again for each element.
                if element.position > 0 && section.item.document.has_faults() {
                    break;
                }
                let block = match entry {
                    Entry::Standard(declared) => {
                        declared.connect(element, &self.scope, &self.blueprint.stations).into()
                    }
                    &Entry::StructuredText { block, slot, .. } => {
                        self.connect_instance(section, block, slot, element)
                    }
                };
                self.chart.blocks.push(block);
            }
        }
    }

    fn connect_instance(
        &self,
        section: &Section<'_>,
        block: usize,
        first: usize,
        element: Element,
    ) -> Block {
        let compiler = &self.scope.compiler;
        let (block, symbol) = (&compiler.library.blocks[block], compiler.symbols.of_slot(first));
        let (mut call, mut routine) =
            (InstanceCall::new(block, symbol, element.position), Routine::new(compiler));
        for pin in block
            .members
            .iter()
            .filter(|it| matches!(it.section, VariableBlock::Input | VariableBlock::InOut))
        {
            let is_in_out = pin.section == VariableBlock::InOut;
            let given = section
                .declared(&pin.name)
                .or_else(|| is_in_out.then(|| section.missing(&pin.name)).flatten());
            let Some(item) = given.and_then(|item| element.own(item)) else { continue };
            self.scope.parse_into(&mut routine, item, element.stage, |parser| {
                if is_in_out {
                    let variable = parser.name().and_then(|name| parser.target(name))?;
                    call.connect_in_out(parser.routine, pin, variable)?;
                } else {
                    let operand = parser.hinted(Some(&Type::of(&pin.data_type)))?;
                    call.connect(parser.routine, pin, operand)?;
                }
                parser.end()
            });
        }
        let (slot, size) = (first + element.position, block.instance.data_type.size());
        let start = symbol.offset as usize + element.position * size;
        let in_outs = std::mem::take(&mut call.writes);
        let (initial, pins) =
            (Instance::StructuredText { has_trapped: false }, vec![call.finish(&mut routine)]);
        Block {
            device: Device { initial, pins, results: slot..slot + 1 },
            instance: start..start + size,
            in_outs,
            kept: kept_bytes(block, start),
        }
    }
}

/// Where the `RETAIN` and `keep` variables of the instance at `start` lie, in order.
fn kept_bytes(block: &LibraryBlock, start: usize) -> Vec<Range<usize>> {
    use VariableBlock::{Input, Local, Output};
    let mut kept: Vec<_> = (block.members.iter())
        .filter(|member| matches!(member.section, Input | Local | Output))
        .filter(|member| member.is_retained || is_marked_keep(&member.notes))
        .map(|member| (start + member.offset as usize, member.data_type.size()))
        .map(|(first, size)| first..first + size)
        .collect();
    kept.sort_by_key(|bytes| bytes.start);
    kept
}
