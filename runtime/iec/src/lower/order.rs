//! The order in which a diagram's elements are evaluated.

use crate::diagram::{Diagram, Element, Kind};

/// Elements whose tops differ by less stand in one row.
const ROW_TOLERANCE: i32 = 10;

/// The elements that act, in order. Each evaluates what it needs when its turn comes.
///
/// Blocks and variables with an `executionOrderId` come first. The rest follow by rows from the
/// top and from the left in a row, or in the file's order where it gives no places.
pub(super) fn of(diagram: &Diagram) -> Vec<usize> {
    let element = |&index: &usize| &diagram.elements[index];
    let acting = (0..diagram.elements.len()).filter(|index| acts(element(index)));
    let (mut order, mut rest): (Vec<_>, Vec<_>) =
        acting.partition(|index| is_numbered(element(index)));
    order.sort_by_key(|index| element(index).order);
    if diagram.is_placed {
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
    order.extend(rest);
    order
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
