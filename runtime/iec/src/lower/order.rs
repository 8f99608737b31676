//! The order in which a diagram's elements are evaluated.
//!
//! A file does not say which release of OpenPLC or Beremiz wrote it, and they differ.

use std::collections::{HashMap, HashSet};

use super::MAX_OPERATIONS;
use super::scope::Scope;
use crate::diagnostic::Diagnostic;
use crate::diagram::{Diagram, Element, Kind};
use crate::source::Position;

/// Elements whose tops differ by less stand in one row.
const ROW_TOLERANCE: i32 = 10;

/// How elements with places take turns, after those with an `executionOrderId`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Order {
    /// By rows from the top, and from the left in a row: Editor v4.
    Rows,
    /// Coils and variables by rows, and then the other blocks: the editors on Python 2.
    Coils,
    /// As that, but in the order of the file: the editors on Python 3.
    File,
}

impl Order {
    const WORDS: [(&str, Self); 3] =
        [("rows", Self::Rows), ("coils", Self::Coils), ("file", Self::File)];

    /// What a POU's documentation says: `{order := file}`.
    pub fn stated_in(documentation: &str, at: Position) -> Result<Option<Self>, Diagnostic> {
        let squeezed: String = documentation.split_whitespace().collect::<String>().to_lowercase();
        let Some((_, rest)) = squeezed.split_once("{order:=") else { return Ok(None) };
        let word = rest.split('}').next().unwrap_or("");
        let found = Self::WORDS.iter().find(|(known, _)| *known == word);
        found.map(|&(_, order)| Some(order)).ok_or(Diagnostic::error(
            at,
            format!("the order is `rows`, `coils` or `file`, not `{word:.20}`"),
        ))
    }
}

/// The elements that act, in order. Each evaluates what it needs when its turn comes.
pub(super) fn of(scope: &mut Scope, diagram: &Diagram) -> Vec<usize> {
    let turns = turns(diagram, scope.draft.order.unwrap_or(Order::Rows));
    let has_jumps =
        diagram.elements.iter().any(|element| matches!(element.kind, Kind::Jump | Kind::Return));
    if scope.draft.order.is_none()
        && diagram.is_placed
        && !has_jumps
        && turns.first().is_some_and(|&first| scope.affords(0, diagram.elements[first].at))
    {
        scope.pou.diagnostics.extend(doubt(diagram, &turns));
    }
    turns
}

fn turns(diagram: &Diagram, order: Order) -> Vec<usize> {
    let element = |&index: &usize| &diagram.elements[index];
    let acting = (0..diagram.elements.len()).filter(|index| acts(element(index)));
    let (mut turns, mut rest): (Vec<_>, Vec<_>) =
        acting.partition(|index| is_numbered(element(index)));
    turns.sort_by_key(|index| element(index).order);
    if diagram.is_placed && order != Order::File {
        rest.sort_by_key(|index| element(index).corner.y);
        let mut below = rest.as_mut_slice();
        while let Some(top) = below.first().map(|index| element(index).corner.y) {
            let length =
                below.partition_point(|index| element(index).corner.y - top < ROW_TOLERANCE);
            let (row, lower) = below.split_at_mut(length);
            row.sort_by_key(|index| (element(index).corner.x, *index));
            below = lower;
        }
    }
    if diagram.is_placed && order != Order::Rows {
        rest.sort_by_key(|index| {
            (matches!(element(index).kind, Kind::Connector), is_block(element(index)))
        });
    }
    turns.extend(rest);
    turns
}

pub(super) fn is_numbered(element: &Element) -> bool {
    element.order > 0 && matches!(element.kind, Kind::Block { .. } | Kind::Variable)
}

fn acts(element: &Element) -> bool {
    match element.kind {
        Kind::Variable => !element.inputs.is_empty() && !element.text.is_empty(),
        Kind::Coil(_) | Kind::Block { .. } | Kind::Execute(_) | Kind::Connector => true,
        Kind::Jump | Kind::Label | Kind::Return => true,
        _ => false,
    }
}

fn is_block(element: &Element) -> bool {
    matches!(element.kind, Kind::Block { .. } | Kind::Execute(_))
}

/// A warning, if another release's order would give some element another value.
fn doubt(diagram: &Diagram, chosen: &[usize]) -> Option<Diagnostic> {
    let seen = DataFlow::of(diagram, chosen)?;
    let differing = [Order::File, Order::Coils].into_iter().find_map(|order| {
        let other = DataFlow::of(diagram, &turns(diagram, order))?;
        seen.iter()
            .filter(|&(read, writer)| other.get(read) != Some(writer))
            .map(|(read, _)| read.source)
            .min()
    })?;
    let cause = "OpenPLC's releases evaluate this body in different orders, which changes a value here; Takt goes by rows";
    let help = "write `{order := rows}` into the POU's documentation; or `file` for an editor on Python 3, or `coils` for an older one";
    Some(Diagnostic::warning(diagram.elements[differing].at, cause).help(help))
}

/// An element takes a value from a contact, a variable or a block.
#[derive(PartialEq, Eq, Hash)]
struct Read {
    reader: usize,
    source: usize,
}

/// Follows one scan, to see who has written what each element reads.
struct DataFlow<'a> {
    diagram: &'a Diagram,
    /// The last element to write each variable or instance.
    writers: HashMap<String, usize>,
    seen: HashMap<Read, Option<usize>>,
}

impl<'a> DataFlow<'a> {
    /// Nothing, if the diagram is too large to follow.
    fn of(diagram: &'a Diagram, turns: &[usize]) -> Option<HashMap<Read, Option<usize>>> {
        let mut flow = Self { diagram, writers: HashMap::new(), seen: HashMap::new() };
        let (mut is_started, mut work) = (vec![false; diagram.elements.len()], 0);
        // With what it reads, once the blocks that it needs are ahead of it.
        let mut open: Vec<(usize, Option<Vec<usize>>)> =
            turns.iter().rev().map(|&index| (index, None)).collect();
        while let Some((index, sources)) = open.pop() {
            if let Some(sources) = sources {
                flow.evaluate(index, &sources);
            } else if !std::mem::replace(&mut is_started[index], true) {
                let sources = flow.sources(index, &mut work);
                let element = &diagram.elements[index];
                let calls = sources.iter().filter(|&&source| {
                    is_block(&diagram.elements[source])
                        && !(is_block(element) && is_numbered(element))
                });
                let calls: Vec<_> = calls.rev().map(|&block| (block, None)).collect();
                open.push((index, Some(sources)));
                open.extend(calls);
            }
            if work > MAX_OPERATIONS {
                return None;
            }
        }
        // The order of two writes of one variable matters too.
        let last_writes = flow
            .writers
            .values()
            .map(|&writer| (Read { reader: usize::MAX, source: writer }, None));
        flow.seen.extend(last_writes);
        Some(flow.seen)
    }

    fn sources(&self, index: usize, work: &mut usize) -> Vec<usize> {
        let before = |index: usize| {
            self.diagram.elements[index]
                .links()
                .map(|link| link.from.element)
                .collect::<Vec<_>>()
                .into_iter()
                .rev()
        };
        let (mut open, mut visited, mut sources) =
            (Vec::from_iter(before(index)), HashSet::new(), Vec::new());
        while let Some(source) = open.pop() {
            *work += 1;
            let element = &self.diagram.elements[source];
            let is_end = is_block(element) || matches!(element.kind, Kind::Variable);
            if visited.insert(source) {
                sources
                    .extend((is_end || matches!(element.kind, Kind::Contact(_))).then_some(source));
                open.extend((!is_end).then(|| before(source)).into_iter().flatten());
            }
        }
        sources
    }

    fn evaluate(&mut self, reader: usize, sources: &[usize]) {
        if matches!(self.diagram.elements[reader].kind, Kind::Connector) {
            return;
        }
        for &source in sources {
            let name = self.name(source);
            let instance = name.split('.').next().unwrap_or("");
            let writer = self.writers.get(&name).or(self.writers.get(instance));
            self.seen.insert(Read { reader, source }, writer.copied());
        }
        self.writers.insert(self.name(reader), reader);
    }

    /// What an element reads or writes. A function's result has no name but its index.
    fn name(&self, index: usize) -> String {
        let element = &self.diagram.elements[index];
        match &element.kind {
            Kind::Block { instance: Some(instance) } => instance.to_ascii_uppercase(),
            _ if is_block(element) => format!("#{index}"),
            _ => element.text.to_ascii_uppercase(),
        }
    }
}
