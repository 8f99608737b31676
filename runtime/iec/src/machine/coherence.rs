//! Which signals announce which readings, so that the drivers can keep the two in order.
//!
//! A signal that waits for a reading reaches the program later. So one that also acts on an output
//! or an alarm by itself is only pointed out, and waits if the I/O map says so.

use std::collections::HashMap;

use takt_core::{Blueprint, Field, Kind};

use super::declared::{Declared, Role};
use super::dependence::Direction::{ToCauses, ToEffects};
use super::dependence::{Link, Node, NodeKind, Nodes};
use super::roles::Signals;

/// A reading that no verdict rests on is paired with so many signals at most, the nearest first.
const MOST_SIGNALS: usize = 8;

/// Fills in the announcers of the blueprint's inputs.
pub(super) fn find_announcers(
    declared: &Declared<'_>,
    signals: &Signals,
    blueprint: &mut Blueprint,
) {
    let graph = &declared.dependence;
    let nodes = |role| declared.with_role(role).filter_map(|variable| declared.node(variable));
    let outputs =
        signals.outputs.iter().zip(&blueprint.outputs).filter(|(_, field)| !field.is_lamp());
    let actors: Nodes = outputs
        .filter_map(|(it, _)| declared.node(it.leaf.variable))
        .chain(nodes(Role::Alarm))
        .collect();
    let acts_directly = graph.reach_by(Link::Data, actors.iter(), ToCauses);

    let judged =
        graph.reach_by(Link::Data, nodes(Role::Measurement).chain([graph.verdicts()]), ToCauses);
    let judging = graph.reach_by(Link::Control, judged.iter(), ToCauses);
    let for_verdicts = graph.reach_by(Link::Data, judging.iter(), ToCauses);
    let lead_to_verdicts = graph.reach(for_verdicts.iter(), ToCauses);

    let inputs: Vec<_> =
        signals.inputs.iter().map(|signal| declared.node(signal.leaf.variable)).collect();
    let mut flags = HashMap::<Node, Vec<String>>::new();
    for (node, field) in
        inputs.iter().zip(&blueprint.inputs).filter(|(_, it)| it.kind == Kind::Bool)
    {
        node.iter().for_each(|&node| flags.entry(node).or_default().push(field.name.clone()));
    }
    let is_reading = |field: &Field| field.kind != Kind::Bool && !field.slow;
    for (node, field) in inputs.iter().zip(&mut blueprint.inputs).filter(|(_, it)| is_reading(it)) {
        let mut add = |signals: &Nodes, may_wait: &dyn Fn(Node) -> bool| {
            for (&signal, names) in signals.iter().filter_map(|signal| flags.get_key_value(&signal))
            {
                let list = if may_wait(signal) {
                    &mut field.announcers
                } else {
                    &mut field.possible_announcers
                };
                list.extend_from_slice(names);
            }
        };
        if node.is_some_and(|node| for_verdicts.contains(node)) {
            add(&lead_to_verdicts, &|signal| !acts_directly.contains(signal));
        } else {
            let carries = graph.reach_by(Link::Data, *node, ToEffects);
            let takes = carries.iter().filter(|&node| graph.kind(node) == NodeKind::Statement);
            let conditions = graph.reach_by(Link::Control, takes, ToCauses);
            let conditions =
                conditions.iter().filter(|&node| graph.kind(node) == NodeKind::Condition);
            let sources = graph.reach_by(Link::Data, conditions, ToCauses);
            let mut nearest = sources
                .iter()
                .filter(|source| flags.contains_key(source))
                .take(MOST_SIGNALS)
                .peekable();
            if nearest.peek().is_some() {
                let others = actors.iter().filter(|&actor| !carries.contains(actor));
                let act_by_themselves =
                    graph.reach_where(others, ToCauses, |next, _| !carries.contains(next));
                add(&nearest.collect(), &|signal| !act_by_themselves.contains(signal));
            }
        }
        field.announcers.sort();
        field.possible_announcers.sort();
    }
}
