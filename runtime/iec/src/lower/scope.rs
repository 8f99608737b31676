//! The POU that is being lowered, and the variables that lowering gives it.

use std::collections::{HashMap, HashSet};

use super::{Draft, MAX_OPERATIONS, listing};
use crate::diagnostic::Diagnostic;
use crate::diagram::{Body, Text};
use crate::drawing::{Drawing, Language};
use crate::limits::MAX_ERRORS;
use crate::parser;
use crate::source::Position;
use crate::syntax::{
    Dialect, Expression, Name, Pou, PouKind, Project, Section, TypeSpec, Variable,
};

/// What a call needs to know of a POU.
pub(super) struct Signature {
    pub kind: PouKind,
    pub result: Option<TypeSpec>,
    pins: HashMap<String, (Section, TypeSpec)>,
}

impl Signature {
    pub fn pin(&self, name: &str) -> Option<&(Section, TypeSpec)> {
        self.pins.get(&name.to_ascii_uppercase())
    }
}

/// What the project declares, by its name in upper case.
pub(super) struct Declared {
    pous: HashMap<String, Signature>,
    /// Globals, their lists, and programs: what a path can start with outside its POU.
    roots: HashSet<String>,
    /// Each global by its name, and by `LIST.NAME`.
    globals: HashMap<String, Variable>,
    /// The actions of all POUs.
    actions: HashSet<String>,
}

impl Declared {
    pub fn of(project: &Project, drafts: &[Draft]) -> Self {
        let signature = |pou: &Pou| {
            let is_pin = |variable: &&Variable| {
                matches!(variable.section, Section::Input | Section::Output | Section::InOut)
            };
            let pins = pou.variables.iter().filter(is_pin);
            let pins = pins.map(|pin| (pin.name.key(), (pin.section, pin.ty.clone()))).collect();
            (pou.name.key(), Signature { kind: pou.kind, result: pou.result.clone(), pins })
        };
        let resources =
            project.configurations.iter().flat_map(|configuration| &configuration.resources);
        let globals = (project.globals.iter().flat_map(|list| &list.variables))
            .chain(project.configurations.iter().flat_map(|configuration| &configuration.globals))
            .chain(resources.flat_map(|resource| &resource.globals));
        let parsed = project.pous.iter().flat_map(|pou| &pou.actions).map(|action| &action.name);
        let drafted = drafts.iter().flat_map(|draft| &draft.actions).map(|(name, _)| name);
        let programs = project.pous.iter().filter(|pou| pou.kind == PouKind::Program);
        let roots = (globals.clone().map(|variable| &variable.name))
            .chain(project.globals.iter().map(|list| &list.name))
            .chain(programs.map(|program| &program.name));
        let qualified = project.globals.iter().flat_map(|list| {
            let path = |global: &Variable| format!("{}.{}", list.name.key(), global.name.key());
            list.variables.iter().map(move |global| (path(global), global.clone()))
        });
        let globals = globals.map(|global| (global.name.key(), global.clone()));
        Self {
            globals: globals.chain(qualified).collect(),
            pous: project.pous.iter().map(signature).collect(),
            roots: roots.map(Name::key).collect(),
            actions: parsed.chain(drafted).map(Name::key).collect(),
        }
    }

    /// Whether a path such as `valve.Open` ends in the name of an action.
    pub fn is_member_action(&self, path: &str) -> bool {
        path.rsplit_once('.')
            .is_some_and(|(_, last)| self.actions.contains(&last.to_ascii_uppercase()))
    }

    pub fn pou(&self, name: &str) -> Option<&Signature> {
        self.pous.get(&name.to_ascii_uppercase())
    }
}

pub(super) struct Scope<'a> {
    pub pou: &'a mut Pou,
    pub draft: &'a Draft,
    pub declared: &'a Declared,
    /// Unless neither the user nor the files name one.
    pub dialect: Option<Dialect>,
    pub drawings: Vec<Drawing>,
    /// How many the project's diagrams have become.
    operations: &'a mut usize,
    is_too_large: bool,
    /// The index of each variable, by its name in upper case.
    variables: HashMap<String, usize>,
    /// How many variables each stem has named.
    stems: HashMap<String, u32>,
    /// The names of the variables that [`Self::shared`] has made.
    shared: HashMap<String, String>,
    actions: HashSet<String>,
    transitions: HashMap<String, &'a (Name, Body)>,
}

impl<'a> Scope<'a> {
    pub fn new(
        pou: &'a mut Pou,
        draft: &'a Draft,
        declared: &'a Declared,
        dialect: Option<Dialect>,
        operations: &'a mut usize,
    ) -> Self {
        let variables = pou.variables.iter().map(|variable| variable.name.key()).zip(0..).collect();
        Self {
            pou,
            draft,
            declared,
            dialect,
            drawings: Vec::new(),
            operations,
            is_too_large: false,
            variables,
            stems: HashMap::new(),
            shared: HashMap::new(),
            actions: draft.actions.iter().map(|(name, _)| name.key()).collect(),
            transitions: draft.transitions.iter().map(|named| (named.0.key(), named)).collect(),
        }
    }

    pub fn finish(self) -> Vec<Drawing> {
        let faults = &mut self.pou.diagnostics;
        faults.dedup();
        if faults.len() > MAX_ERRORS + 1 {
            faults.sort_by_key(|fault| fault.severity);
            faults.truncate(MAX_ERRORS);
        }
        self.drawings
    }

    pub fn refuse(&mut self, at: Position, cause: impl Into<String>) {
        self.pou.diagnostics.push(Diagnostic::error(at, cause));
    }

    /// Counts operations, and tells whether there is room for them. If not, the POU is refused.
    pub fn affords(&mut self, operations: usize, at: Position) -> bool {
        *self.operations = self.operations.saturating_add(operations);
        if *self.operations > MAX_OPERATIONS && !std::mem::replace(&mut self.is_too_large, true) {
            self.refuse(
                at,
                format!("the project's diagrams need more than {MAX_OPERATIONS} operations"),
            );
        }
        !self.is_too_large
    }

    pub fn warn(&mut self, at: Position, cause: impl Into<String>) {
        self.pou.diagnostics.push(Diagnostic::warning(at, cause));
    }

    pub fn parse(&mut self, text: &str, at: Position) -> Option<Expression> {
        parser::expression(text, at, &mut self.pou.diagnostics)
    }

    pub fn variable(&self, name: &str) -> Option<&Variable> {
        self.variables.get(&name.to_ascii_uppercase()).map(|&index| &self.pou.variables[index])
    }

    /// The POU's own variable, or else the global.
    pub fn declaration(&self, name: &str) -> Option<&Variable> {
        let own = self.variable(name).filter(|own| own.section != Section::External);
        own.or_else(|| self.declared.globals.get(&name.to_ascii_uppercase()))
    }

    pub fn declare(&mut self, variable: Variable) -> Expression {
        let reference = Expression::name(&variable.name.text, variable.name.at);
        self.variables.insert(variable.name.key(), self.pou.variables.len());
        self.pou.variables.push(variable);
        reference
    }

    /// A name that nothing else has. A reload keeps variables by name, so state is named after
    /// what it belongs to, and not by its place in the file.
    pub fn fresh_name(&mut self, stem: &str, at: Position) -> Name {
        let plain = |c: char| if c.is_ascii_alphanumeric() { c } else { '_' };
        let stem: String = stem.chars().take(80).map(plain).collect();
        loop {
            let count = self.stems.entry(stem.to_ascii_uppercase()).or_default();
            *count += 1;
            let name = if *count == 1 { format!("__{stem}") } else { format!("__{stem}__{count}") };
            if self.variable(&name).is_none() {
                return Name::new(name, at);
            }
        }
    }

    pub fn temporary(&mut self, stem: &str, ty: TypeSpec) -> Expression {
        let name = self.fresh_name(stem, ty.at);
        self.declare(Variable::generated(name, ty))
    }

    pub fn flag(&mut self, stem: &str, at: Position) -> Expression {
        self.temporary(stem, TypeSpec::named("BOOL", at))
    }

    /// The one variable for `purpose`, made when it is first asked for.
    pub fn shared(&mut self, purpose: &str, ty: TypeSpec) -> Expression {
        let key = purpose.to_ascii_uppercase();
        if let Some(name) = self.shared.get(&key) {
            return Expression::name(name, ty.at);
        }
        let name = self.fresh_name(purpose, ty.at);
        self.shared.insert(key, name.text.clone());
        self.declare(Variable::generated(name, ty))
    }

    pub fn has_action(&self, name: &str) -> bool {
        self.actions.contains(&name.to_ascii_uppercase())
    }

    pub fn transition(&self, name: &str) -> Option<&'a (Name, Body)> {
        self.transitions.get(&name.to_ascii_uppercase()).copied()
    }

    /// The variables that a text names.
    pub fn operands(&self, text: &str) -> Vec<String> {
        listing::operands(text, &|root| self.is_root(root))
    }

    /// Adds the drawing of a text.
    pub fn list(&mut self, part: Option<&str>, language: Language, text: &Text) {
        let lines = listing::lines(&text.text, text.at, &|root| self.is_root(root));
        self.drawings
            .push(Drawing { lines, ..Drawing::empty(&self.pou.name.text, part, language) });
    }

    /// Whether a path can start with `name`.
    pub fn is_root(&self, name: &str) -> bool {
        self.variable(name).is_some() || self.declared.roots.contains(&name.to_ascii_uppercase())
    }
}
