//! Nodes, and the effects that they have on each other.

use std::collections::HashSet;

/// An index into a [`Graph`].
pub(crate) type Node = usize;
pub(crate) type Nodes = HashSet<Node>;

/// What a node stands for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum NodeKind {
    /// A variable of a numeric type.
    Number,
    /// Any other variable, or what a POU reads or writes beyond its own.
    Other,
    Statement,
    /// The condition of a branch or a loop, or all that decides whether a POU's statements run.
    Condition,
}

/// How one node affects another.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Link {
    /// Its value goes into it.
    Data,
    /// It decides whether it runs.
    Control,
}

#[derive(Debug, Clone, Copy)]
pub(crate) enum Direction {
    ToEffects,
    ToCauses,
}

#[derive(Default)]
pub(crate) struct Graph {
    kinds: Vec<NodeKind>,
    /// For each node, its neighbours in each direction.
    links: Vec<[Vec<(Node, Link)>; 2]>,
}

impl Graph {
    pub(super) fn add(&mut self, kind: NodeKind) -> Node {
        self.kinds.push(kind);
        self.links.push(Default::default());
        self.kinds.len() - 1
    }

    pub(super) fn link(&mut self, cause: Node, effect: Node, link: Link) {
        self.links[cause][Direction::ToEffects as usize].push((effect, link));
        self.links[effect][Direction::ToCauses as usize].push((cause, link));
    }

    pub fn kind(&self, node: Node) -> NodeKind {
        self.kinds[node]
    }

    /// `from`, and every node on the ways from there whose every step `passes`.
    pub fn reach_where(
        &self,
        from: impl IntoIterator<Item = Node>,
        direction: Direction,
        passes: impl Fn(Node, Link) -> bool,
    ) -> Nodes {
        let mut reached = Nodes::from_iter(from);
        let mut open = Vec::from_iter(reached.iter().copied());
        while let Some(node) = open.pop() {
            let neighbours = self.links[node][direction as usize].iter();
            let passed =
                neighbours.filter(|&&(next, link)| passes(next, link) && reached.insert(next));
            open.extend(passed.map(|&(next, _)| next));
        }
        reached
    }

    /// By any link.
    pub fn reach(&self, from: impl IntoIterator<Item = Node>, direction: Direction) -> Nodes {
        self.reach_where(from, direction, |_, _| true)
    }

    /// By one kind of link.
    pub fn reach_by(
        &self,
        by: Link,
        from: impl IntoIterator<Item = Node>,
        direction: Direction,
    ) -> Nodes {
        self.reach_where(from, direction, |_, link| link == by)
    }
}
