//! Links what each statement reads to what it writes.

use super::Walk;
use crate::machine::dependence::graph::{Link, Node, NodeKind};
use crate::syntax::{
    Assignment, Branch, Expression, ExpressionKind, Initial, Name, PouKind, Statement,
    StatementKind,
};

/// How a statement changes a variable.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Change {
    Assigns,
    /// It calls the instance.
    Calls,
    /// It hands it to what may change it.
    Lends,
}

impl Walk<'_> {
    /// Of statements that run under the condition `guard`, in the loop whose condition is `repeats`.
    pub(super) fn statements(&mut self, body: &[Statement], guard: Node, repeats: Option<Node>) {
        for statement in body {
            match &statement.kind {
                StatementKind::Assign { target, how, value } => {
                    let node = self.under(guard, NodeKind::Statement);
                    self.read(value, node);
                    self.write(target, node, Change::Assigns);
                    if *how == Assignment::Reference {
                        self.point_at(value, node);
                    }
                }
                StatementKind::Call(call) => {
                    let node = self.under(guard, NodeKind::Statement);
                    self.call(call, node);
                }
                StatementKind::If { branches, otherwise } => {
                    let mut guard = guard;
                    for Branch { condition, body } in branches {
                        guard = self.condition([condition], guard);
                        self.statements(body, guard, repeats);
                    }
                    self.statements(otherwise, guard, repeats);
                }
                StatementKind::Case { selector, arms, otherwise } => {
                    let guard = self.condition([selector], guard);
                    let bodies = arms.iter().map(|arm| &arm.body).chain([otherwise]);
                    bodies.for_each(|body| self.statements(body, guard, repeats));
                }
                StatementKind::For(each) => {
                    let limits = [&each.counter, &each.from, &each.to].into_iter().chain(&each.by);
                    let guard = self.condition(limits, guard);
                    self.write(&each.counter, guard, Change::Assigns);
                    self.statements(&each.body, guard, Some(guard));
                }
                StatementKind::While(each) | StatementKind::Repeat(each) => {
                    let guard = self.condition([&each.condition], guard);
                    self.statements(&each.body, guard, Some(guard));
                }
                StatementKind::Exit | StatementKind::Continue => self.skips(guard, repeats),
                StatementKind::Return | StatementKind::Jump(_) => self.skips(guard, None),
                StatementKind::Evaluate(_) | StatementKind::Label(_) => {}
            }
        }
    }

    /// An initial value can aim a pointer or a reference.
    pub(super) fn initial(&mut self, initial: &Initial, is_reference: bool, node: Node) {
        match initial {
            Initial::Value(value) if is_reference => self.point_at(value, node),
            Initial::Value(value) => self.read(value, node),
            Initial::Array(items, _) => items
                .iter()
                .flat_map(|item| &item.value)
                .for_each(|value| self.initial(value, false, node)),
            Initial::Struct(members, _) => {
                for (name, value) in members {
                    self.initial(value, self.in_outs.contains(&name.key()), node);
                }
            }
        }
    }

    /// `guard` decides whether the rest of a loop runs, or else the rest of the POU.
    pub(super) fn skips(&mut self, guard: Node, repeats: Option<Node>) {
        if let Some(skipped) = repeats.or(self.scope.map(|pou| self.ports[pou].entry)) {
            self.found.graph.link(guard, skipped, Link::Control);
        }
    }

    pub(super) fn under(&mut self, guard: Node, kind: NodeKind) -> Node {
        let node = self.found.graph.add(kind);
        self.found.graph.link(guard, node, Link::Control);
        node
    }

    fn condition<'e>(
        &mut self,
        values: impl IntoIterator<Item = &'e Expression>,
        guard: Node,
    ) -> Node {
        let node = self.under(guard, NodeKind::Condition);
        values.into_iter().for_each(|value| self.read(value, node));
        node
    }

    /// The function or block in hand. Its statements count as one, at each of its uses.
    fn block(&self) -> Option<usize> {
        self.scope.filter(|&pou| self.project.pous[pou].kind != PouKind::Program)
    }

    pub(super) fn flows_in(&mut self, source: Node, into: Node) {
        let into = self.block().map_or(into, |block| self.ports[block].reads);
        self.found.graph.link(source, into, Link::Data);
    }

    pub(super) fn flows_out(&mut self, from: Node, sink: Node) {
        let from = self.block().map_or(from, |block| self.ports[block].writes);
        self.found.graph.link(from, sink, Link::Data);
    }

    pub(super) fn read(&mut self, value: &Expression, into: Node) {
        match &value.kind {
            ExpressionKind::Unary(_, operand) => self.read(operand, into),
            ExpressionKind::Binary(_, left, right) => {
                self.read(left, into);
                self.read(right, into);
            }
            ExpressionKind::Call(call) => self.call(call, into),
            ExpressionKind::Assign(target, value) => {
                self.read(value, into);
                self.write(target, into, Change::Assigns);
            }
            _ => {
                if let Some(variable) = self.root(value, into) {
                    self.flows_in(variable, into);
                }
            }
        }
    }

    pub(super) fn write(&mut self, target: &Expression, from: Node, change: Change) {
        if let Some(variable) = self.root(target, from) {
            self.change(variable, from, change);
        }
    }

    pub(super) fn change(&mut self, variable: Node, from: Node, change: Change) {
        self.flows_out(from, variable);
        let writes = self.found.writes.entry(variable).or_default();
        writes.by.extend(self.scope);
        writes.is_assigned |= change == Change::Assigns;
        writes.may_be_called |= change != Change::Assigns;
    }

    /// The node of the variable that a place lies in. Its indices are read `into` a node.
    fn root(&mut self, place: &Expression, into: Node) -> Option<Node> {
        match &place.kind {
            ExpressionKind::Name(name) => self.variable(name),
            ExpressionKind::Address(address) => Some(self.named((None, address.to_string()))),
            ExpressionKind::Member(base, member) => match &base.kind {
                ExpressionKind::Name(owner) if !self.is_variable(owner) => {
                    let program = self.program(owner);
                    self.of_other(program, member)
                }
                _ => self.root(base, into),
            },
            ExpressionKind::Index(base, indices) => {
                indices.iter().for_each(|index| self.read(index, into));
                self.root(base, into)
            }
            ExpressionKind::Part(base, ..) => self.root(base, into),
            ExpressionKind::Dereference(pointer) => {
                self.read(pointer, into);
                Some(self.pointed_at)
            }
            ExpressionKind::Call(call) => {
                self.call(call, into);
                None
            }
            _ => None,
        }
    }

    /// A variable of another program, or else a global.
    pub(super) fn of_other(&mut self, program: Option<usize>, name: &Name) -> Option<Node> {
        let node = self.found.names.get(&(program, name.key())).copied();
        node.filter(|_| program != self.scope)
            .into_iter()
            .for_each(|node| self.found.connected.insert(node));
        node
    }

    pub(super) fn is_action(&self, name: &Name) -> bool {
        let mut actions = self.scope.iter().flat_map(|&pou| &self.project.pous[pou].actions);
        actions.any(|action| action.name.is(&name.text))
    }

    fn is_inner(&self, name: &Name) -> bool {
        self.block().is_some_and(|block| self.inner.contains(&(block, name.key())))
    }

    fn variable(&self, name: &Name) -> Option<Node> {
        let find = |scope| self.found.names.get(&(scope, name.key())).copied();
        find(self.scope).or_else(|| find(None).filter(|_| !self.is_inner(name)))
    }

    pub(super) fn is_variable(&self, name: &Name) -> bool {
        self.is_inner(name) || self.variable(name).is_some()
    }

    /// The program that has this name, or an instance of this name.
    pub(super) fn program(&mut self, name: &Name) -> Option<usize> {
        let by_type = self
            .found
            .pou(&name.text)
            .filter(|&pou| self.project.pous[pou].kind == PouKind::Program);
        let program = self.programs.get(&name.key()).copied().or(by_type)?;
        // To look at a program's variable is not to call it.
        let user = self.scope.take();
        self.reach(program);
        self.scope = user;
        Some(program)
    }

    pub(super) fn point_at(&mut self, place: &Expression, node: Node) {
        self.write(place, node, Change::Lends);
        if let Some(variable) = self.root(place, node) {
            self.link_both_ways(variable, self.pointed_at);
            self.found.writes.entry(variable).or_default().is_pointed_at = true;
        }
        self.flows_in(self.pointed_at, node);
        self.flows_out(node, self.pointed_at);
    }
}
