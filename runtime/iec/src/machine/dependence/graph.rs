//! Nodes, and the effects that they have on each other.

/// An index into a [`Graph`].
pub(crate) type Node = usize;

/// A set of nodes. A search makes one for each input, so it does without hashing.
#[derive(Debug, Clone, Default)]
pub(crate) struct Nodes {
    members: Vec<Node>,
    is_member: Vec<bool>,
}

impl Nodes {
    pub fn contains(&self, node: Node) -> bool {
        self.is_member.get(node) == Some(&true)
    }

    /// In the order in which they were added.
    pub fn iter(&self) -> impl Iterator<Item = Node> {
        self.members.iter().copied()
    }

    pub fn insert(&mut self, node: Node) {
        if !self.contains(node) {
            self.is_member.resize(self.is_member.len().max(node + 1), false);
            self.is_member[node] = true;
            self.members.push(node);
        }
    }
}

impl FromIterator<Node> for Nodes {
    fn from_iter<I: IntoIterator<Item = Node>>(nodes: I) -> Self {
        let mut set = Self::default();
        nodes.into_iter().for_each(|node| set.insert(node));
        set
    }
}

/// What a node stands for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum NodeKind {
    /// A variable, or what a POU reads or writes beyond its own.
    Value,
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

    pub fn has_effects(&self, node: Node) -> bool {
        !self.links[node][Direction::ToEffects as usize].is_empty()
    }

    /// `from`, and every node on the ways from there whose every step `passes`.
    pub fn reach_where(
        &self,
        from: impl IntoIterator<Item = Node>,
        direction: Direction,
        passes: impl Fn(Node, Link) -> bool,
    ) -> Nodes {
        let (mut reached, mut done) = (Nodes::from_iter(from), 0);
        while let Some(&node) = reached.members.get(done) {
            for &(next, link) in &self.links[node][direction as usize] {
                if passes(next, link) {
                    reached.insert(next);
                }
            }
            done += 1;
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
