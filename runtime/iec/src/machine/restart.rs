//! What starts afresh after a halt.
//!
//! A program that knows nothing of Takt has not seen the halt, nor a Stop button that was pressed
//! during it. If it went on where it was, a sealed-in motor would come back by itself. So every
//! variable that can have an effect on an output, an alarm, a step or a part goes back to its
//! initial value, and those behave as after a power-up. All others keep their values.

use std::ops::Range;

use takt_core::runtime::DataType;

use super::declared::{Declared, Role};
use super::dependence::Direction::{ToCauses, ToEffects};
use super::dependence::{Node, NodeKind, Nodes};
use super::roles::Signals;
use crate::diagnostic::Diagnostic;

/// The parts of the data region that go back to their initial bytes.
#[derive(Debug, Default)]
pub(super) struct Restart(Vec<Range<usize>>);

impl Restart {
    /// All of `size` bytes but the `kept`.
    fn without(mut kept: Vec<Range<usize>>, size: usize) -> Self {
        kept.sort_by_key(|range| range.start);
        let (mut ranges, mut from) = (Vec::new(), 0);
        for range in kept.into_iter().chain(std::iter::once(size..size)) {
            ranges.extend((from < range.start).then_some(from..range.start));
            from = from.max(range.end);
        }
        Self(ranges)
    }

    pub fn apply(&self, initial: &[u8], data: &mut [u8]) {
        self.0
            .iter()
            .for_each(|range| data[range.clone()].copy_from_slice(&initial[range.clone()]));
    }
}

/// The two kinds of restart.
#[derive(Debug, Default)]
pub(super) struct Restarts {
    /// At a Reset.
    pub all: Restart,
    /// When the tasks begin to run. It spares what the programs marked `always` hold.
    pub tasks: Restart,
}

impl Restarts {
    /// `steps` are the variables that tell which steps are active.
    pub fn new(declared: &Declared<'_>, signals: &Signals, steps: &[usize]) -> Self {
        let graph = &declared.dependence;
        let node = |variable| declared.node(variable);
        let outputs = || signals.outputs.iter().filter_map(|signal| node(signal.leaf.variable));
        let others =
            [Role::Alarm, Role::Measurement].into_iter().flat_map(|role| declared.with_role(role));
        let roots: Nodes = others
            .chain(steps.iter().copied())
            .filter_map(node)
            .chain(outputs())
            .chain([graph.parts()])
            .collect();

        let effective = graph.reach(roots.iter(), ToCauses);
        let is_only_shown = |&counter: &Node| {
            let effects =
                graph.reach_where([counter], ToEffects, |next, _| effective.contains(next));
            effects
                .iter()
                .skip(1)
                .all(|effect| matches!(graph.kind(effect), NodeKind::Number | NodeKind::Copy))
        };
        // A count that decides nothing is no command, even where an output displays it.
        let counters: Nodes = graph.counters().filter(is_only_shown).collect();
        let is_no_counter = |node| !counters.contains(node);
        let effective = graph.reach_where(
            roots.iter().filter(|&root| is_no_counter(root)),
            ToCauses,
            |next, _| is_no_counter(next),
        );
        warn_of_retained_latches(declared, &graph.reach(outputs(), ToCauses));

        let is_kept = |index: usize| {
            let is_given = matches!(
                declared.roles[index],
                Role::Input | Role::Setpoint | Role::MachineDatum | Role::Quality
            );
            is_given
                || declared.variable(index).is_retained
                || declared.marks[index].has("keep")
                || declared
                    .node(index)
                    .is_some_and(|node| !effective.contains(node) || !declared.is_written(index))
        };
        let restart = |is_kept: &dyn Fn(usize) -> bool| {
            let variables =
                (0..declared.roles.len()).filter(|&it| is_kept(it)).map(|it| declared.variable(it));
            let kept = variables
                .map(|variable| variable.offset..variable.offset + variable.data_type.size());
            let inputs = signals.inputs.iter().map(|signal| signal.leaf.location.range());
            Restart::without(
                kept.chain(inputs).collect(),
                declared.compiled.program.initial_data().len(),
            )
        };
        Self {
            all: restart(&is_kept),
            tasks: restart(&|index| is_kept(index) || declared.is_written_apart(index)),
        }
    }
}

fn warn_of_retained_latches(declared: &Declared<'_>, drive_outputs: &Nodes) {
    for (index, variable) in declared.compiled.variables.iter().enumerate() {
        let is_latch = variable.is_retained
            && matches!(variable.data_type, DataType::Bool | DataType::Enum(_))
            && !variable.is_generated;
        let is_own = matches!(declared.roles[index], Role::Plain | Role::Output)
            && !declared.marks[index].has("keep");
        if is_latch
            && is_own
            && declared.is_written(index)
            && declared.node(index).is_some_and(|it| drive_outputs.contains(it))
        {
            let cause = format!(
                "`{}` is retained and acts on an output, which can come back on at the first scan after a halt or a power cut",
                variable.path
            );
            let help = "do not retain it; or, if that is meant, give it the pragma `{takt keep}`";
            declared.report(Diagnostic::warning(variable.at, cause).help(help));
        }
    }
}
