//! Links what each statement reads to what it writes.

use super::Walk;
use crate::machine::dependence::graph::{Link, Node, NodeKind};
use crate::syntax::{
    Argument, Assignment, BinaryOperator, Branch, Call, Expression, ExpressionKind, Literal, Name,
    PouKind, Section, Statement, StatementKind,
};

/// How a statement changes a variable.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Change {
    /// `n := n + 1`.
    CountsUp,
    /// `n := 0`.
    Clears,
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
                    self.write(target, node, change(target, *how, value));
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

    /// `guard` decides whether the rest of a loop runs, or else the rest of the POU.
    fn skips(&mut self, guard: Node, repeats: Option<Node>) {
        if let Some(skipped) = repeats.or(self.scope.map(|pou| self.ports[pou].entry)) {
            self.found.graph.link(guard, skipped, Link::Control);
        }
    }

    fn under(&mut self, guard: Node, kind: NodeKind) -> Node {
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

    fn flows_in(&mut self, source: Node, into: Node) {
        let into = self.block().map_or(into, |block| self.ports[block].reads);
        self.found.graph.link(source, into, Link::Data);
    }

    fn flows_out(&mut self, from: Node, sink: Node) {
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

    fn write(&mut self, target: &Expression, from: Node, change: Change) {
        if let Some(variable) = self.root(target, from) {
            self.change(variable, from, change);
        }
    }

    fn change(&mut self, variable: Node, from: Node, change: Change) {
        self.flows_out(from, variable);
        let writes = self.found.writes.entry(variable).or_default();
        writes.by.extend(self.scope);
        writes.is_assigned |= !matches!(change, Change::Calls | Change::Lends);
        writes.counts |= change == Change::CountsUp;
        writes.does_more |= matches!(change, Change::Assigns | Change::Lends);
    }

    /// The node of the variable that a place lies in. Its indices are read `into` a node.
    fn root(&mut self, place: &Expression, into: Node) -> Option<Node> {
        match &place.kind {
            ExpressionKind::Name(name) => self.variable(name),
            ExpressionKind::Address(address) => {
                Some(self.named((None, address.to_string()), NodeKind::Other))
            }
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
    fn of_other(&mut self, program: Option<usize>, name: &Name) -> Option<Node> {
        let node = self.found.names.get(&(program, name.key())).copied();
        self.found.connected.extend(node.filter(|_| program != self.scope));
        node
    }

    fn is_action(&self, name: &Name) -> bool {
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

    fn is_variable(&self, name: &Name) -> bool {
        self.is_inner(name) || self.variable(name).is_some()
    }

    /// The program that has this name, or an instance of this name.
    fn program(&mut self, name: &Name) -> Option<usize> {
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

    fn point_at(&mut self, place: &Expression, node: Node) {
        self.write(place, node, Change::Lends);
        if let Some(variable) = self.root(place, node) {
            self.link_both_ways(variable, self.pointed_at);
        }
        self.flows_in(self.pointed_at, node);
        self.flows_out(node, self.pointed_at);
    }

    fn call(&mut self, call: &Call, node: Node) {
        // The POU's name: `f(...)`, `Namespace.f(...)` or `Program.action()`.
        let name = match &call.callee.kind {
            ExpressionKind::Name(name) if !self.is_variable(name) => Some(name),
            ExpressionKind::Member(base, member) => match &base.kind {
                ExpressionKind::Name(owner) if self.is_variable(owner) => None,
                ExpressionKind::Name(owner) if self.program(owner).is_some() => Some(owner),
                ExpressionKind::Name(_) if !self.is_variable(member) => Some(member),
                _ => None,
            },
            _ => None,
        };
        let callee = name.and_then(|name| self.program(name).or(self.found.pou(&name.text)));
        callee.into_iter().for_each(|callee| self.reach(callee));
        match callee.map(|callee| (self.ports[callee], self.project.pous[callee].kind, callee)) {
            Some((ports, PouKind::Program, program)) => {
                self.flows_out(node, ports.entry);
                return self.pass_to_program(program, &call.arguments, node);
            }
            Some((ports, ..)) => {
                self.flows_in(ports.reads, node);
                self.flows_out(node, ports.writes);
            }
            // One of the POU's own actions, which is walked as a part of its body.
            None if name.is_some_and(|name| self.is_action(name)) => self.skips(node, None),
            None if name.is_some() => {}
            None => {
                self.read(&call.callee, node);
                self.write(&call.callee, node, Change::Calls);
            }
        }
        let takes_address =
            name.is_some_and(|name| ["ADR", "REF", "BITADR"].iter().any(|it| name.is(it)));
        let lends_by_position = match callee {
            Some(callee) => self.project.pous[callee].variables.iter().any(|parameter| {
                parameter.section == Section::Output || self.in_outs.contains(&parameter.name.key())
            }),
            None => name.is_none(),
        };
        for argument in &call.arguments {
            match argument {
                Argument::Output { target, .. } => self.write(target, node, Change::Assigns),
                Argument::Positional(value) | Argument::Input(_, value) => {
                    self.read(value, node);
                    match argument {
                        _ if takes_address => self.point_at(value, node),
                        Argument::Input(name, _) if !self.in_outs.contains(&name.key()) => {}
                        Argument::Positional(_) if !lends_by_position => {}
                        _ if is_place(value) => self.write(value, node, Change::Lends),
                        _ => {}
                    }
                }
            }
        }
    }

    pub(super) fn pass_to_program(&mut self, program: usize, arguments: &[Argument], node: Node) {
        for argument in arguments {
            match argument {
                Argument::Positional(value) => self.read(value, node),
                Argument::Input(name, value) => {
                    let (parameter, passing) =
                        (self.of_other(Some(program), name), self.under(node, NodeKind::Statement));
                    self.read(value, passing);
                    parameter.into_iter().for_each(|it| self.change(it, passing, Change::Assigns));
                    if let Some(parameter) =
                        parameter.filter(|_| self.in_outs.contains(&name.key()) && is_place(value))
                    {
                        self.flows_in(parameter, passing);
                        self.write(value, passing, Change::Lends);
                    }
                }
                Argument::Output { name, target, .. } => {
                    let (parameter, passing) =
                        (self.of_other(Some(program), name), self.under(node, NodeKind::Statement));
                    parameter.into_iter().for_each(|it| self.flows_in(it, passing));
                    // A configuration's connection is made when its program runs.
                    let user = self.scope;
                    self.scope = user.or(Some(program));
                    self.write(target, passing, Change::Assigns);
                    self.scope = user;
                }
            }
        }
    }
}

fn is_place(value: &Expression) -> bool {
    use ExpressionKind::{Address, Dereference, Index, Member, Name, Part};
    match &value.kind {
        Name(_) | Address(_) | Dereference(_) => true,
        Member(base, _) | Index(base, _) | Part(base, ..) => is_place(base),
        _ => false,
    }
}

fn change(target: &Expression, how: Assignment, value: &Expression) -> Change {
    let integer = |value: &Expression| match value.kind {
        ExpressionKind::Literal(Literal::Integer(whole))
        | ExpressionKind::TypedLiteral(_, Literal::Integer(whole)) => Some(whole),
        _ => None,
    };
    let is_target = |value: &Expression| match (&value.kind, &target.kind) {
        (ExpressionKind::Name(one), ExpressionKind::Name(other)) => one.is(&other.text),
        (ExpressionKind::Member(_, one), ExpressionKind::Member(_, other)) => one.is(&other.text),
        _ => false,
    };
    match &value.kind {
        _ if how != Assignment::Value => Change::Assigns,
        ExpressionKind::Binary(BinaryOperator::Add, left, right)
            if is_target(left) && integer(right).is_some() =>
        {
            Change::CountsUp
        }
        _ if integer(value) == Some(0) => Change::Clears,
        _ => Change::Assigns,
    }
}
