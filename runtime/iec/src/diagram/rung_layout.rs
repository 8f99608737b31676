//! Places the elements of an LD or FBD body whose file gives no positions.
//!
//! Signals run from left to right. An element stands in line with the source of its first wire, and
//! every further source gets rows of its own below, so no wire crosses an element.

use std::collections::HashSet;

use super::{Diagram, Element, Input, Kind, Link, MAX_CHAIN, Port, text_width};
use crate::drawing::Point;

const RAIL_X: i32 = 20;
const GAP: i32 = 30;
/// From the top of a row to its wire, which leaves room for names above.
const HEADROOM: i32 = 45;
const ROW: i32 = 40;
const BOX_HEIGHT: i32 = 24;
const LINE: i32 = 16;

struct Layout<'a> {
    diagram: &'a mut Diagram,
    consumers: Vec<Vec<(usize, usize)>>,
    is_placed: Vec<bool>,
    /// Whether each is a variable that hangs on a block's second or later output.
    is_tag: Vec<bool>,
    /// The right end of each, with its name and its tags.
    reach: Vec<i32>,
}

pub(super) fn lay_out(diagram: &mut Diagram) {
    let count = diagram.elements.len();
    let mut taken = HashSet::new();
    let is_tag = diagram.elements.iter().map(|element| {
        let sources: Vec<_> = element.links().map(|link| link.from).collect();
        let is_variable = matches!(element.kind, Kind::Variable) && element.outputs.is_empty();
        is_variable && matches!(sources[..], [only] if only.output > 0 && taken.insert(only))
    });
    let mut layout = Layout {
        is_tag: is_tag.collect(),
        reach: vec![0; count],
        consumers: diagram.consumers(),
        is_placed: vec![false; count],
        diagram,
    };
    let (mut top, mut network) = (10, 0);
    for index in 0..count {
        let element = &layout.diagram.elements[index];
        let is_end =
            layout.consumers[index].iter().all(|&(consumer, _)| layout.is_passive(consumer));
        if element.is_rail()
            || layout.is_placed[index]
            || layout.is_tag[index]
            || is_box(element)
            || !is_end
        {
            continue;
        }
        if std::mem::replace(&mut network, element.network) != element.network {
            top += LINE;
        }
        top = match element.kind {
            Kind::Comment | Kind::Label => layout.place_note(index, top),
            _ => layout.place(index, top + HEADROOM, 0),
        };
    }
    layout.place_rails(top);
    layout.route();
}

impl Layout<'_> {
    /// Whether it does not place its sources.
    fn is_passive(&self, index: usize) -> bool {
        matches!(self.diagram.elements[index].kind, Kind::RightRail | Kind::Continuation)
            || self.is_tag[index]
    }

    fn place_note(&mut self, index: usize, top: i32) -> i32 {
        let element = &mut self.diagram.elements[index];
        let lines = element.text.lines().count().min(50) as i32;
        element.corner = Point::new(RAIL_X + GAP / 2, top);
        element.size = Point::new(text_width(&element.text) + 20, lines * LINE + 8);
        element.bottom()
    }

    /// Places an element with its first pins at height `line`, and all that feeds it. Gives the
    /// lowest point of them.
    fn place(&mut self, index: usize, line: i32, depth: usize) -> i32 {
        self.is_placed[index] = true;
        let (size, above) = measure(&self.diagram.elements[index]);
        let (mut left, mut bottom) = (RAIL_X, line - above + size.y);
        // The lowest point of the sources so far.
        let mut floor = None;
        let mut boxes = Vec::new();
        let is_continued = matches!(self.diagram.elements[index].kind, Kind::Continuation);
        for input in 0..self.diagram.elements[index].inputs.len() {
            let links = self.diagram.elements[index].inputs[input].links.iter();
            let sources: Vec<_> =
                links.filter(|_| !is_continued).map(|link| Some(link.from.element)).collect();
            for (number, source) in
                (if sources.is_empty() { vec![None] } else { sources }).into_iter().enumerate()
            {
                let source = source.filter(|&source| !self.diagram.elements[source].is_rail());
                let unplaced =
                    source.filter(|&source| !self.is_placed[source] && depth < MAX_CHAIN);
                let is_small = unplaced.is_none_or(|source| is_box(&self.diagram.elements[source]));
                let source_line = floor.map_or(line, |floor| {
                    floor + if is_small { ROW - BOX_HEIGHT / 2 } else { HEADROOM }
                });
                if number == 0 {
                    self.diagram.elements[index].inputs[input].pin.offset =
                        Point::new(0, source_line - line + above);
                }
                let lowest = unplaced
                    .map_or(source_line, |source| self.place(source, source_line, depth + 1));
                floor = Some(lowest.max(source_line + BOX_HEIGHT / 2));
                bottom = bottom.max(lowest);
                boxes.extend(unplaced.filter(|_| is_small));
                left = left.max(source.map_or(0, |source| self.reach[source]));
            }
        }
        let element = &mut self.diagram.elements[index];
        let name_width = match element.kind {
            Kind::Contact(_) | Kind::Coil(_) => text_width(&element.text),
            _ => 0,
        };
        element.corner = Point::new(left + GAP + (name_width - size.x).max(0) / 2, line - above);
        let lowest_pin =
            element.inputs.last().map_or(0, |input| input.pin.offset.y + size.y.min(ROW) / 2);
        element.size = Point::new(size.x, size.y.max(lowest_pin));
        for (row, output) in (0..).zip(&mut element.outputs) {
            output.offset = Point::new(size.x, above + row * ROW);
        }
        bottom = bottom.max(element.bottom());
        let name_end = element.corner.x + i32::midpoint(size.x, name_width);
        for source in boxes {
            let variable = &mut self.diagram.elements[source];
            (variable.corner.x, self.reach[source]) = (left - variable.size.x, left);
        }
        self.reach[index] = self.place_tags(index).max(name_end);
        bottom
    }

    /// Gives the right end of an element and its tags.
    fn place_tags(&mut self, block: usize) -> i32 {
        let mut right = self.diagram.elements[block].right();
        for &(tag, _) in
            self.consumers[block].iter().filter(|&&(consumer, _)| self.is_tag[consumer])
        {
            let pin = self.diagram.place_of(self.diagram.elements[tag].inputs[0].links[0].from);
            let element = &mut self.diagram.elements[tag];
            let (size, above) = measure(element);
            (element.corner, element.size) = (pin + Point::new(GAP, -above), size);
            element.inputs[0].pin.offset = Point::new(0, above);
            right = right.max(element.right());
        }
        right
    }

    /// The rails span all rungs, and coils that end a rung stand at the right one.
    fn place_rails(&mut self, bottom: i32) {
        let right = self.reach.iter().max().unwrap_or(&0) + GAP;
        let mut right_rail = None;
        for (index, element) in self.diagram.elements.iter_mut().enumerate() {
            let x = match element.kind {
                Kind::LeftRail => RAIL_X - 3,
                Kind::RightRail => right,
                _ => continue,
            };
            (element.corner, element.size) = (Point::new(x, 10), Point::new(3, bottom + LINE));
            right_rail = right_rail.or(Some(index).filter(|_| x == right));
        }
        let Some(rail) = right_rail else { return };
        let mut ends = Vec::new();
        for (index, element) in self.diagram.elements.iter_mut().enumerate() {
            if matches!(element.kind, Kind::Coil(_)) && self.consumers[index].is_empty() {
                element.corner.x = right
                    - GAP
                    - (text_width(&element.text).max(element.size.x) + element.size.x) / 2;
                ends.push(Link { from: Port { element: index, output: 0 }, route: Vec::new() });
            }
        }
        self.diagram.elements[rail].inputs.push(Input { links: ends, ..Default::default() });
    }

    fn route(&mut self) {
        for index in 0..self.diagram.elements.len() {
            let mut inputs = std::mem::take(&mut self.diagram.elements[index].inputs);
            let target = &self.diagram.elements[index];
            for input in &mut inputs {
                let end = target.corner + input.pin.offset;
                let sources = input.links.iter().map(|link| self.reach[link.from.element]);
                let meeting = sources.max().unwrap_or(0) + GAP / 2;
                for link in &mut input.links {
                    let start = self.diagram.place_of(link.from);
                    let turn = if start.y < end.y {
                        self.reach[link.from.element] + GAP / 2
                    } else {
                        meeting
                    };
                    link.route =
                        match (&self.diagram.elements[link.from.element].kind, &target.kind) {
                            (Kind::LeftRail, _) => vec![Point::new(RAIL_X, end.y), end],
                            (_, Kind::RightRail) => vec![start, Point::new(end.x, start.y)],
                            _ if start.y == end.y => vec![start, end],
                            _ => {
                                vec![start, Point::new(turn, start.y), Point::new(turn, end.y), end]
                            }
                        };
                }
            }
            self.diagram.elements[index].inputs = inputs;
        }
    }
}

/// Whether it is a variable that is only read.
fn is_box(element: &Element) -> bool {
    matches!(element.kind, Kind::Variable) && element.inputs.is_empty()
}

/// An element's least size, and the height of its first pins below its top.
fn measure(element: &Element) -> (Point, i32) {
    match element.kind {
        Kind::Contact(_) | Kind::Coil(_) => (Point::new(22, 16), 8),
        Kind::Block { .. } | Kind::Execute(_) => {
            let inputs = element.inputs.iter().map(|input| text_width(&input.pin.name)).max();
            let outputs = element.outputs.iter().map(|pin| text_width(&pin.name)).max();
            let width = text_width(&element.text).max(inputs.unwrap_or(0) + outputs.unwrap_or(0));
            let rows = element.inputs.len().max(element.outputs.len()).max(1) as i32;
            (Point::new((width + 24).max(60), rows * ROW + 10), 30)
        }
        _ => (Point::new(text_width(&element.text).max(42) + 16, BOX_HEIGHT), BOX_HEIGHT / 2),
    }
}
