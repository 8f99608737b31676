//! What starts afresh after a halt.
//!
//! A program that knows nothing of Takt has not seen the halt, nor a Stop button that was pressed
//! during it. If it went on where it was, a sealed-in motor would come back by itself. So every
//! variable that can have an effect on an output, an alarm, a step or a part goes back to its
//! initial value, and those behave as after a power-up. All others keep their values, and
//! so does what only a lamp shows.

use std::collections::{BTreeSet, HashSet};
use std::ops::Range;

use super::declared::{Declared, Role};
use super::dependence::Direction::ToCauses;
use super::dependence::Nodes;
use super::marks::is_marked_keep;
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
        let is_lamp = |it: usize| declared.marks[it].has("lamp") && !declared.marks[it].has("jog");
        let outputs = signals.outputs.iter().map(|signal| signal.leaf.variable);
        let outputs = || outputs.clone().filter(|&output| !is_lamp(output)).filter_map(node);
        let others =
            [Role::Alarm, Role::Measurement].into_iter().flat_map(|role| declared.with_role(role));
        let roots: Nodes = others
            .chain(steps.iter().copied())
            .filter_map(node)
            .chain(outputs())
            .chain([graph.parts()])
            .collect();

        let effective = graph.reach(roots.iter(), ToCauses);
        let marked_keep = marked_keep(declared);
        warn_of_retained_commands(declared, &graph.reach(outputs(), ToCauses), &marked_keep);

        let is_kept = |index: usize| {
            let is_given = matches!(
                declared.roles[index],
                Role::Input | Role::Setpoint | Role::MachineDatum | Role::Quality
            );
            is_given
                || declared.variable(index).is_retained
                || marked_keep[index]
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

/// For each variable, whether it is marked `keep`, or lies in an instance that is.
fn marked_keep(declared: &Declared<'_>) -> Vec<bool> {
    let instances = declared.compiled.instances.iter();
    let kept: HashSet<_> =
        instances.filter(|it| is_marked_keep(&it.notes)).map(|it| &*it.path).collect();
    let in_kept = |path: &str| path.match_indices('.').any(|(dot, _)| kept.contains(&path[..dot]));
    let variables = declared.compiled.variables.iter().zip(&declared.marks);
    variables.map(|(variable, marks)| marks.has("keep") || in_kept(&variable.path)).collect()
}

fn warn_of_retained_commands(declared: &Declared<'_>, drive_outputs: &Nodes, marked_keep: &[bool]) {
    // One warning for a declaration, however many members or instances it has.
    let mut warned = BTreeSet::new();
    for (index, variable) in declared.compiled.variables.iter().enumerate() {
        if variable.is_retained
            && !variable.is_generated
            && !marked_keep[index]
            && matches!(
                declared.roles[index],
                Role::Plain
                    | Role::Output
                    | Role::Step
                    | Role::Steps
                    | Role::Alarm
                    | Role::Measurement
            )
            && declared.is_written(index)
            && declared.node(index).is_some_and(|it| drive_outputs.contains(it))
            && warned.insert(variable.at)
        {
            let cause = format!(
                "`{}` is retained and can act on an output, which can come back on at the first scan after a halt or a power cut",
                variable.path
            );
            let help = "do not retain it; or, if that is meant, give it the pragma `{takt keep}`";
            declared.report(Diagnostic::warning(variable.at, cause).help(help));
        }
    }
}
