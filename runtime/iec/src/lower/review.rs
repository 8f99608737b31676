//! What a diagram's author is unlikely to have meant: loose pins, dead ends and double coils.

use std::collections::HashMap;

use super::scope::Scope;
use crate::diagram::{Diagram, Element, Kind, Link};
use crate::syntax::{Address, Area, TypeKind};

/// The standard blocks, with the inputs that they are of no use without.
const ESSENTIAL_PINS: [(&str, &[&str]); 10] = [
    ("TON", &["IN", "PT"]),
    ("TOF", &["IN", "PT"]),
    ("TP", &["IN", "PT"]),
    ("CTU", &["CU", "PV"]),
    ("CTD", &["CD", "PV"]),
    ("CTUD", &["PV"]),
    ("R_TRIG", &["CLK"]),
    ("F_TRIG", &["CLK"]),
    ("SR", &[]),
    ("RS", &[]),
];

/// Checks a block that is called: its `EN`, its essential pins and its instance's type.
pub(super) fn block(scope: &mut Scope, element: &Element) {
    if element.input("EN").is_some() && element.enable().is_none() {
        scope.warn(element.at, "nothing is wired to its `EN`, so it is always enabled");
    }
    let Kind::Block { instance: Some(instance) } = &element.kind else { return };
    let drawn = &element.text;
    for pin in standard_block(scope, drawn).map_or(&[][..], |(_, pins)| pins) {
        if element.input(pin).is_none_or(|input| input.links.is_empty()) {
            let cause = format!("nothing is wired to its input `{pin}`, which keeps its value");
            scope.warn(element.at, cause);
        }
    }
    let Some(TypeKind::Named(declared)) = scope.declaration(instance).map(|found| &found.ty.kind)
    else {
        return;
    };
    // Any other name may be an alias, or have a library's prefix.
    let identity = |name: &str| match scope.declared.pou(name) {
        Some(_) => Some(name.to_ascii_uppercase()),
        None => standard_block(scope, name).map(|(family, _)| family.into()),
    };
    if identity(drawn).zip(identity(&declared.text)).is_some_and(|(one, other)| one != other) {
        let cause = format!("it is drawn as {drawn}, but `{instance}` is declared as {declared}");
        scope.refuse(element.at, cause);
    }
}

/// The row of a standard block, or of a typed form of it such as `CTU_DINT`.
fn standard_block(scope: &Scope, name: &str) -> Option<(&'static str, &'static [&'static str])> {
    const TYPES: [&str; 7] = ["INT", "DINT", "LINT", "UDINT", "ULINT", "TIME", "LTIME"];
    let name = name.to_ascii_uppercase();
    let typed = name.rsplit_once('_').filter(|(_, suffix)| TYPES.contains(suffix));
    let family = typed.map_or(name.as_str(), |(family, _)| family);
    let row = ESSENTIAL_PINS.into_iter().find(|(known, _)| *known == family);
    row.filter(|_| scope.declared.pou(&name).is_none())
}

/// Warns of each contact or variable at which a signal ends unused.
pub(super) fn dead_ends(scope: &mut Scope, diagram: &Diagram) {
    let elements = &diagram.elements;
    let only_reads = |element: &Element| match element.kind {
        Kind::Contact(_) => true,
        Kind::Variable => element.inputs.is_empty() && !element.text.is_empty(),
        _ => false,
    };
    let only_passes = |element: &Element| {
        matches!(
            element.kind,
            Kind::Junction | Kind::RightRail | Kind::Connector | Kind::Continuation
        )
    };
    let mut is_read = vec![false; elements.len()];
    let mut open: Vec<_> = elements.iter().filter(|element| !only_passes(element)).collect();
    while let Some(reader) = open.pop() {
        for source in reader.links().map(|link| link.from.element) {
            if !std::mem::replace(&mut is_read[source], true) && only_passes(&elements[source]) {
                open.push(&elements[source]);
            }
        }
    }
    for (element, is_read) in elements.iter().zip(is_read) {
        if !is_read && only_reads(element) {
            scope.warn(element.at, "it feeds nothing, so it has no effect");
        }
    }
}

/// Warns of what writes an input, and of a plain coil that undoes another. `turns` are the
/// elements in their order of evaluation.
pub(super) fn writes(scope: &mut Scope, diagram: &Diagram, turns: &[usize]) {
    let is_from_rail = |link: &Link| diagram.elements[link.from.element].is_rail();
    let mut coils = HashMap::new();
    // The turn of the last unconditional jump to each label still to come. A return has no label.
    let mut skips = HashMap::new();
    for (turn, element) in turns.iter().map(|&index| &diagram.elements[index]).enumerate() {
        let name = element.text.to_ascii_uppercase();
        match element.kind {
            Kind::Label => {
                skips.remove(&name);
                continue;
            }
            _ if element.links().next().is_none() => continue,
            Kind::Coil(_) | Kind::Variable => {}
            Kind::Jump | Kind::Return if element.links().any(is_from_rail) => {
                skips.insert(name, turn);
                continue;
            }
            _ => continue,
        }
        let address = Address::parse(&element.text)
            .or_else(|| scope.declaration(&element.text)?.address.clone());
        if let Some(input) = address.filter(|address| address.area == Area::Input) {
            let cause = format!("it writes the input {input}, so what follows misses the real one");
            scope.warn(element.at, cause);
        }
        if matches!(element.kind, Kind::Coil(marks) if marks.storage.is_none())
            && let Some((since, earlier)) = coils.insert(name, (turn, element))
            && skips.values().all(|&skip| skip < since)
        {
            let (coil, network) = (earlier.describe(), earlier.network);
            scope.warn(element.at, format!("it overwrites {coil} of network {network}"));
        }
    }
}
