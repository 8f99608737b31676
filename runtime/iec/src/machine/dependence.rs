//! What can have an effect on what, found from a program's text.
//!
//! It may see an effect that never happens, but misses none. A node is a whole variable of a
//! program or a global: an array, a structure or a block's instance counts as one. All that
//! pointers can reach is linked through one further node.

mod graph;
mod walk;

use std::collections::{BTreeSet, HashMap};

pub(super) use graph::{Direction, Graph, Link, Node, NodeKind, Nodes};

use crate::compiled::{Compiled, Variable};
use crate::syntax::{Name, Project};
use walk::{Walk, Walked};

/// The effects within one program.
pub(super) struct Dependence {
    walked: Walked,
    /// Each program's POU, by the path of its instance in upper case.
    programs: HashMap<String, usize>,
}

impl std::ops::Deref for Dependence {
    type Target = Graph;

    fn deref(&self) -> &Graph {
        &self.walked.graph
    }
}

impl Dependence {
    /// `verdicts` are the functions that judge or measure a part, and `tracking` all that handle one.
    pub fn of(
        project: &Project,
        compiled: &Compiled,
        tracking: &[&str],
        verdicts: &[&str],
    ) -> Self {
        let mut walk = Walk::new(project);
        let instances = compiled.instances.iter().filter(|instance| instance.is_program);
        let programs: HashMap<_, _> = instances
            .filter_map(|instance| {
                Some((instance.path.to_ascii_uppercase(), walk.found.pou(&instance.pou)?))
            })
            .collect();
        walk.link_library(tracking, verdicts);
        Self { walked: walk.all(&programs), programs }
    }

    /// All that the functions for parts do and tell.
    pub fn parts(&self) -> Node {
        self.walked.parts
    }

    /// What the functions that judge and measure are given.
    pub fn verdicts(&self) -> Node {
        self.walked.verdicts
    }

    /// The node that a variable lies in, and whether it is all of that node.
    pub fn locate(&self, variable: &Variable) -> Option<(Node, bool)> {
        let names = &self.walked.names;
        let address = variable.address.as_ref().and_then(|it| names.get(&(None, it.to_string())));
        if let Some(&node) = address {
            return Some((node, true));
        }
        let path = variable.path.to_ascii_uppercase();
        let root = |scope: Option<usize>, rest: &str| {
            let name = rest.split(['.', '[']).next()?;
            Some((*names.get(&(scope, name.to_owned()))?, name == rest))
        };
        let mut splits = path.match_indices('.').map(|(dot, _)| (&path[..dot], &path[dot + 1..]));
        match splits
            .clone()
            .find_map(|(instance, rest)| Some((*self.programs.get(instance)?, rest)))
        {
            Some((program, rest)) => root(Some(program), rest),
            None => root(None, &path).or_else(|| splits.find_map(|(_, rest)| root(None, rest))),
        }
    }

    /// The POU of the program with this instance, as an index into the project's.
    pub fn program(&self, instance: &str) -> Option<usize> {
        self.programs.get(&instance.to_ascii_uppercase()).copied()
    }

    /// The POU with this name, as an index into the project's.
    pub fn pou(&self, name: &str) -> Option<usize> {
        self.walked.pou(name)
    }

    /// These POUs, and all that they use.
    pub fn used_by(&self, pous: impl IntoIterator<Item = usize>) -> BTreeSet<usize> {
        let (mut used, mut open) = (BTreeSet::new(), Vec::from_iter(pous));
        while let Some(pou) = open.pop() {
            if used.insert(pou) {
                open.extend(&self.walked.uses[pou]);
            }
        }
        used
    }

    /// The POUs that call this one, or have an instance of it.
    pub fn users(&self, pou: usize) -> impl Iterator<Item = usize> {
        (0..self.walked.uses.len()).filter(move |&user| self.walked.uses[user].contains(&pou))
    }

    /// Whether a program's variable is connected in a configuration, or used by another POU.
    pub fn is_connected(&self, node: Node) -> bool {
        self.walked.connected.contains(node)
    }

    /// The POUs that can change a variable's node.
    pub fn writers(&self, node: Node) -> impl Iterator<Item = usize> {
        self.walked.writes.get(&node).into_iter().flat_map(|writes| writes.by.iter().copied())
    }

    /// Whether its address is taken.
    pub fn is_pointed_at(&self, node: Node) -> bool {
        self.walked.writes.get(&node).is_some_and(|writes| writes.is_pointed_at)
    }

    /// Whether a statement assigns to it by its name.
    pub fn is_assigned(&self, node: Node) -> bool {
        self.walked.writes.get(&node).is_some_and(|writes| writes.is_assigned)
    }

    /// The timers that are read and never called.
    pub fn idle_timers(&self) -> impl Iterator<Item = &Name> {
        let may_be_called = |node| self.walked.writes.get(node).is_some_and(|it| it.may_be_called);
        let timers = self.walked.timers.iter();
        timers
            .filter(move |(node, _)| self.has_effects(*node) && !may_be_called(node))
            .map(|(_, name)| name)
    }
}
