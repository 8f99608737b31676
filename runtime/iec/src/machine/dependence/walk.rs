//! Makes the nodes of a project's declarations. [`statements`] links them.

mod calls;
mod statements;

use std::collections::{BTreeSet, HashMap, HashSet};

use super::graph::{Graph, Link, Node, NodeKind, Nodes};
use crate::syntax::{
    Argument, Expression, Name, PouKind, Project, Section, TypeKind, TypeSpec, Variable,
};

const TIMERS: [&str; 3] = ["TON", "TOF", "TP"];

/// How a variable is changed.
#[derive(Default)]
pub(super) struct Writes {
    /// The POUs that do it.
    pub by: BTreeSet<usize>,
    pub is_assigned: bool,
    /// Its address is taken, so any POU may change it.
    pub is_pointed_at: bool,
    /// It is called as an instance, or handed to what may call it.
    pub may_be_called: bool,
}

/// What a walk has found. POUs are indices into the project's.
pub(super) struct Walked {
    pub graph: Graph,
    pous: HashMap<String, usize>,
    /// By the POU that declares it, if it is no global, and its name or address in upper case.
    pub names: HashMap<(Option<usize>, String), Node>,
    pub writes: HashMap<Node, Writes>,
    /// For each POU, those that it calls or has instances of.
    pub uses: Vec<BTreeSet<usize>>,
    /// The variables of programs that are named from outside them.
    pub connected: Nodes,
    /// The timers that are nodes by themselves.
    pub timers: Vec<(Node, Name)>,
    pub parts: Node,
    pub verdicts: Node,
}

impl Walked {
    /// The POU of that name, with or without a namespace.
    pub fn pou(&self, name: &str) -> Option<usize> {
        self.pous.get(&name.rsplit('.').next()?.to_ascii_uppercase()).copied()
    }
}

/// Where a POU meets the rest.
#[derive(Clone, Copy)]
struct Ports {
    /// Of a function or a block: the globals that it reads, and those that it writes.
    reads: Node,
    writes: Node,
    /// Of a program: what decides whether its statements run.
    entry: Node,
}

pub(super) struct Walk<'p> {
    project: &'p Project,
    pub found: Walked,
    types: HashMap<String, &'p TypeSpec>,
    ports: Vec<Ports>,
    /// The variables of functions and blocks that are no nodes, since their instance is.
    inner: HashSet<(usize, String)>,
    /// The names of the parameters, of any POU, that a callee can write through.
    in_outs: HashSet<String>,
    /// The instances of programs, by name.
    programs: HashMap<String, usize>,
    /// All that a pointer may lead to.
    pointed_at: Node,
    /// The POUs that have been reached, and those of them that are not yet walked.
    reached: HashSet<usize>,
    open: Vec<usize>,
    /// The POU that is being walked; `None` in a configuration.
    scope: Option<usize>,
}

impl<'p> Walk<'p> {
    pub fn new(project: &'p Project) -> Self {
        let mut graph = Graph::default();
        let [pointed_at, parts, verdicts] = [NodeKind::Value; 3].map(|kind| graph.add(kind));
        let ports = |_| Ports {
            reads: graph.add(NodeKind::Value),
            writes: graph.add(NodeKind::Value),
            entry: graph.add(NodeKind::Condition),
        };
        let ports = project.pous.iter().map(ports).collect();
        let parameters = project.pous.iter().flat_map(|pou| &pou.variables).filter(|variable| {
            variable.section == Section::InOut || matches!(variable.ty.kind, TypeKind::Reference(_))
        });
        let (names, writes, connected, timers) = Default::default();
        let uses = vec![BTreeSet::new(); project.pous.len()];
        let pous =
            project.pous.iter().enumerate().rev().map(|(at, pou)| (pou.name.key(), at)).collect();
        Self {
            found: Walked { graph, pous, names, writes, uses, connected, timers, parts, verdicts },
            types: project
                .types
                .iter()
                .map(|declared| (declared.name.key(), &declared.ty))
                .collect(),
            in_outs: parameters.map(|variable| variable.name.key()).collect(),
            project,
            ports,
            inner: HashSet::new(),
            programs: HashMap::new(),
            pointed_at,
            reached: HashSet::new(),
            open: Vec::new(),
            scope: None,
        }
    }

    /// The library's functions have no bodies that would tell what they do.
    pub fn link_library(&mut self, tracking: &[&str], verdicts: &[&str]) {
        for name in tracking {
            let Some(pou) = self.found.pou(name) else { continue };
            let (ports, found) = (self.ports[pou], &mut self.found);
            found.graph.link(ports.writes, found.parts, Link::Data);
            if verdicts.contains(name) {
                found.graph.link(ports.writes, found.verdicts, Link::Data);
            } else {
                found.graph.link(found.parts, ports.reads, Link::Data);
            }
        }
    }

    /// Walks these instances of programs, and all that they use.
    pub fn all(mut self, programs: &HashMap<String, usize>) -> Walked {
        let project = self.project;
        self.programs.clone_from(programs);
        let resources = || project.configurations.iter().flat_map(|each| &each.resources);
        let globals = (project.globals.iter().map(|list| &list.variables))
            .chain(project.configurations.iter().map(|each| &each.globals))
            .chain(resources().map(|resource| &resource.globals));
        let of_programs = project.pous.iter().flat_map(|pou| &pou.variables);
        // The status is the runtime's. Were it a node, it would link all that use it.
        for global in
            globals.clone().flatten().chain(of_programs.filter(|it| it.section == Section::Global))
        {
            if !(global.is_generated && global.name.is("takt")) {
                self.declare(None, global);
            }
        }
        programs.values().for_each(|&program| self.reach(program));
        self.initial_values(globals.flatten());
        for resource in resources() {
            for instance in &resource.programs {
                let Some(program) = self.found.pou(&instance.program.text) else { continue };
                let task = resource
                    .tasks
                    .iter()
                    .find(|task| instance.task.as_ref().is_some_and(|it| it.is(&task.name.text)));
                self.connect(
                    program,
                    task.and_then(|task| task.single.as_ref()),
                    &instance.arguments,
                );
            }
        }
        while let Some(index) = self.open.pop() {
            let pou = &project.pous[index];
            self.scope = Some(index);
            self.initial_values(&pou.variables);
            let bodies = pou.actions.iter().map(|action| &action.body).chain([&pou.body]);
            bodies.for_each(|body| self.statements(body, self.ports[index].entry, None));
        }
        self.found
    }

    fn connect(&mut self, program: usize, trigger: Option<&Expression>, arguments: &[Argument]) {
        self.reach(program);
        let entry = self.ports[program].entry;
        trigger.into_iter().for_each(|trigger| self.read(trigger, entry));
        self.pass_to_program(program, arguments, entry);
    }

    fn initial_values<'v>(&mut self, variables: impl IntoIterator<Item = &'v Variable>) {
        let node = self.found.graph.add(NodeKind::Statement);
        for variable in variables {
            let is_reference = matches!(variable.ty.kind, TypeKind::Reference(_));
            variable.initial.iter().for_each(|initial| self.initial(initial, is_reference, node));
        }
    }

    /// Declares a POU's variables, the first time that it is used.
    fn reach(&mut self, index: usize) {
        if let Some(user) = self.scope {
            self.found.uses[user].insert(index);
        }
        if !self.reached.insert(index) {
            return;
        }
        self.open.push(index);
        let (pou, outer) = (&self.project.pous[index], self.scope.replace(index));
        for variable in &pou.variables {
            let is_located = variable.address.as_ref().is_some_and(|it| !it.path.is_empty());
            match variable.section {
                Section::External | Section::Global => {}
                Section::Static => self.declare(Some(index), variable),
                _ if is_located || pou.kind == PouKind::Program => {
                    self.declare(Some(index), variable)
                }
                _ => {
                    self.inner.insert((index, variable.name.key()));
                    self.link_type(&variable.ty, None, &mut HashSet::new());
                }
            }
        }
        self.inner.insert((index, pou.name.key()));
        self.scope = outer;
    }

    fn declare(&mut self, scope: Option<usize>, variable: &Variable) {
        let key = (scope, variable.name.key());
        let node = match variable.address.as_ref().filter(|address| !address.path.is_empty()) {
            Some(address) => self.named((None, address.to_string())),
            None => self.named(key.clone()),
        };
        if let Some(other) = self.found.names.insert(key, node).filter(|&other| other != node) {
            self.link_both_ways(node, other);
        }
        if matches!(&variable.ty.kind, TypeKind::Named(name) if TIMERS.iter().any(|it| name.is(it)))
        {
            self.found.timers.push((node, variable.name.clone()));
        }
        self.link_type(&variable.ty, Some(node), &mut HashSet::new());
    }

    fn named(&mut self, key: (Option<usize>, String)) -> Node {
        *self.found.names.entry(key).or_insert_with(|| self.found.graph.add(NodeKind::Value))
    }

    fn link_both_ways(&mut self, one: Node, other: Node) {
        self.found.graph.link(one, other, Link::Data);
        self.found.graph.link(other, one, Link::Data);
    }

    /// Links a variable to what the blocks and pointers in its type can reach. With no `holder`
    /// it lies in the block that is being declared.
    fn link_type(&mut self, ty: &TypeSpec, holder: Option<Node>, seen: &mut HashSet<String>) {
        match &ty.kind {
            TypeKind::Named(name) => self.link_named_type(&name.text, holder, seen),
            TypeKind::Array { element, .. } => self.link_type(element, holder, seen),
            TypeKind::Struct { extends, members } => {
                extends.iter().for_each(|base| self.link_named_type(&base.text, holder, seen));
                members.iter().for_each(|member| self.link_type(&member.ty, holder, seen));
            }
            TypeKind::Union(members) => {
                members.iter().for_each(|member| self.link_type(&member.ty, holder, seen));
            }
            TypeKind::Pointer(target) | TypeKind::Reference(target) => {
                self.exchange(self.pointed_at, self.pointed_at, holder);
                self.link_type(target, holder, seen);
            }
            _ => {}
        }
    }

    fn link_named_type(&mut self, name: &str, holder: Option<Node>, seen: &mut HashSet<String>) {
        let key = name.rsplit('.').next().unwrap_or(name).to_ascii_uppercase();
        if let Some(&ty) = self.types.get(&key) {
            if seen.insert(key) {
                self.link_type(ty, holder, seen);
            }
        } else if let Some(block) = self.found.pou(&key) {
            self.reach(block);
            self.exchange(self.ports[block].reads, self.ports[block].writes, holder);
        }
    }

    /// `holder`, or else the function or block in hand, takes from `source` and gives to `sink`.
    fn exchange(&mut self, source: Node, sink: Node, holder: Option<Node>) {
        let own = self.scope.map(|pou| (self.ports[pou].reads, self.ports[pou].writes));
        if let Some((taker, giver)) = holder.map(|node| (node, node)).or(own) {
            self.found.graph.link(source, taker, Link::Data);
            self.found.graph.link(giver, sink, Link::Data);
        }
    }
}
