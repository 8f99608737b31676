//! Places the elements of an SFC whose file gives no positions.
//!
//! CODESYS lists a chart from the top, and one branch after the other. So each element goes below
//! those that it follows, and a further branch to the right of all since the branches parted.

use super::{Diagram, Element, Kind, text_width};
use crate::drawing::Point;

const GAP: i32 = 24;
const ACTION_ROW: i32 = 26;

pub(super) fn lay_out(diagram: &mut Diagram) {
    let steps = diagram.elements.iter().filter(|element| matches!(element.kind, Kind::Step(_)));
    let step_width = steps.map(|step| text_width(&step.text)).max().unwrap_or(0).max(60) + 20;
    let count = diagram.elements.len();
    // For each element: the x of its line, its lowest point with its actions, and where more actions go.
    let (mut axis, mut floor, mut next_row) = (vec![0; count], vec![0; count], vec![0; count]);
    let mut is_followed = vec![false; count];
    // Elements that reach further right than any after them: the first from an index on is the widest.
    let mut widest: Vec<(usize, i32)> = Vec::new();
    for index in 0..count {
        let element = &diagram.elements[index];
        if matches!(element.kind, Kind::Junction) {
            continue;
        }
        let before: Vec<_> =
            element.links().map(|link| link.from.element).filter(|&from| from < index).collect();
        let clear_of = |first: usize| {
            let found = widest.get(widest.partition_point(|&(index, _)| index < first));
            found.map_or(0, |&(_, reach)| reach) + GAP + step_width / 2
        };
        let size = measure(element, step_width);
        let corner = match (&element.kind, before.first()) {
            (Kind::Actions(_), Some(&step)) => {
                let corner = Point::new(diagram.elements[step].right() + GAP, next_row[step]);
                next_row[step] += size.y;
                floor[step] = floor[step].max(corner.y + size.y);
                corner
            }
            (_, first) => {
                axis[index] = match first {
                    Some(&first) if !std::mem::replace(&mut is_followed[first], true) => {
                        axis[first]
                    }
                    Some(&first) => clear_of(first),
                    None => clear_of(0),
                };
                let top = before.iter().map(|&from| floor[from]).max().unwrap_or(0) + GAP;
                Point::new(axis[index] - size.x / 2, top)
            }
        };
        let element = &mut diagram.elements[index];
        (element.corner, element.size) = (corner, size);
        (floor[index], next_row[index]) = (element.bottom(), corner.y);
        let reach = match element.kind {
            Kind::Transition(_) | Kind::StepJump => {
                element.right() + 10 + text_width(&element.text)
            }
            _ => element.right(),
        };
        widest.truncate(widest.partition_point(|&(_, other)| other > reach));
        widest.push((index, reach));
    }
    route(diagram, &axis);
}

/// Draws the wires straight down, and stretches each branch's line to reach them.
fn route(diagram: &mut Diagram, axis: &[i32]) {
    for index in 0..diagram.elements.len() {
        let mut inputs = std::mem::take(&mut diagram.elements[index].inputs);
        for link in inputs.iter_mut().flat_map(|input| &mut input.links) {
            let from = link.from.element;
            let (source, target) = (&diagram.elements[from], &diagram.elements[index]);
            if matches!(target.kind, Kind::Actions(_)) {
                let start = Point::new(source.right(), source.corner.y + ACTION_ROW / 2);
                let (x, y) = (start.x + GAP / 2, target.corner.y + ACTION_ROW / 2);
                link.route = vec![
                    start,
                    Point::new(x, start.y),
                    Point::new(x, y),
                    Point::new(target.corner.x, y),
                ];
                continue;
            }
            // CODESYS wires a jump to what follows it, though nothing flows there.
            if matches!(source.kind, Kind::StepJump) {
                link.route = vec![target.corner];
                continue;
            }
            let is_meeting = matches!(target.kind, Kind::Branch { .. }) && axis[from] > axis[index];
            let (x, line) = if is_meeting { (axis[from], index) } else { (axis[index], from) };
            link.route = vec![Point::new(x, source.bottom()), Point::new(x, target.corner.y)];
            let line = &mut diagram.elements[line];
            if let Kind::Branch { is_parallel } = line.kind {
                line.size.x = line.size.x.max(x - line.corner.x + if is_parallel { 10 } else { 0 });
            }
        }
        diagram.elements[index].inputs = inputs;
    }
}

fn measure(element: &Element, step_width: i32) -> Point {
    match &element.kind {
        Kind::Step(_) => Point::new(step_width, 32),
        Kind::Transition(_) => Point::new(20, 2),
        Kind::Branch { is_parallel: true } => Point::new(20, 3),
        Kind::Branch { is_parallel: false } => Point::new(0, 1),
        Kind::StepJump => Point::new(12, 13),
        Kind::Actions(rows) => {
            let widths = rows.iter().map(|row| text_width(&row.text) + text_width(&row.label()));
            Point::new(widths.max().unwrap_or(0) + 50, ACTION_ROW * rows.len().min(500) as i32)
        }
        _ => Point::new(text_width(&element.text) + 16, 24),
    }
}
