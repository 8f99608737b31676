//! What is wrong with each top-level declaration, and which of them use which.
//!
//! A fault counts only for what uses its declaration, directly or through others.

use std::collections::{BTreeMap, VecDeque};

use crate::diagnostic::{Diagnostic, has_errors};
use crate::limits::{MAX_ERRORS, MAX_REPORTED};
use crate::source::Position;

/// A POU, a type, a global, a list of globals, or the configuration.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct UnitId(usize);

struct Unit {
    name: String,
    diagnostics: Vec<Diagnostic>,
    /// With the first place where each is used.
    uses: BTreeMap<UnitId, Position>,
}

#[derive(Default)]
pub struct Report {
    units: Vec<Unit>,
}

/// For each unit that is refused, the unit whose error is the cause.
pub struct Refusals(Vec<Option<UnitId>>);

impl Refusals {
    pub fn contains(&self, unit: UnitId) -> bool {
        self.0[unit.0].is_some()
    }
}

impl Report {
    pub fn add_unit(&mut self, name: &str, diagnostics: &[Diagnostic]) -> UnitId {
        self.units.push(Unit {
            name: name.into(),
            diagnostics: diagnostics.into(),
            uses: BTreeMap::new(),
        });
        UnitId(self.units.len() - 1)
    }

    pub fn add(&mut self, unit: UnitId, diagnostic: Diagnostic) {
        let diagnostics = &mut self.units[unit.0].diagnostics;
        let alike =
            diagnostics.iter().filter(|other| other.severity == diagnostic.severity).count();
        if alike < MAX_ERRORS && !diagnostics.contains(&diagnostic) {
            diagnostics.push(diagnostic);
        }
    }

    pub fn add_use(&mut self, user: UnitId, used: UnitId, at: Position) {
        if user != used {
            self.units[user.0].uses.entry(used).or_insert(at);
        }
    }

    pub fn units(&self) -> impl Iterator<Item = UnitId> + use<> {
        (0..self.units.len()).map(UnitId)
    }

    pub fn own(&self, unit: UnitId) -> &[Diagnostic] {
        &self.units[unit.0].diagnostics
    }

    /// `root`, and all that it uses.
    pub fn used_by(&self, root: UnitId) -> Vec<UnitId> {
        let mut is_found = vec![false; self.units.len()];
        is_found[root.0] = true;
        let mut waiting = vec![root];
        while let Some(unit) = waiting.pop() {
            let uses = self.units[unit.0].uses.keys();
            waiting.extend(uses.filter(|used| !std::mem::replace(&mut is_found[used.0], true)));
        }
        self.units().filter(|unit| is_found[unit.0]).collect()
    }

    /// The diagnostics of these units, in the order of the text.
    pub fn gather(&self, units: impl IntoIterator<Item = UnitId>) -> Vec<Diagnostic> {
        in_order(units.into_iter().flat_map(|unit| self.own(unit)).cloned().collect())
    }

    pub fn refusals(&self) -> Refusals {
        let mut users = vec![Vec::new(); self.units.len()];
        for user in self.units() {
            self.units[user.0].uses.keys().for_each(|used| users[used.0].push(user));
        }
        let mut causes: Vec<_> =
            self.units().map(|unit| has_errors(self.own(unit)).then_some(unit)).collect();
        let mut waiting: VecDeque<_> = causes.iter().flatten().copied().collect();
        while let Some(used) = waiting.pop_front() {
            for &user in &users[used.0] {
                if causes[user.0].is_none() {
                    causes[user.0] = causes[used.0];
                    waiting.push_back(user);
                }
            }
        }
        Refusals(causes)
    }

    /// The first error of the unit that `unit` is refused for.
    pub fn cause(&self, unit: UnitId, refusals: &Refusals) -> Option<&Diagnostic> {
        self.own(refusals.0[unit.0]?).iter().find(|diagnostic| diagnostic.is_error())
    }

    /// A unit's own diagnostics, and an error for each refused unit that it uses.
    pub fn verdict(&self, unit: UnitId, refusals: &Refusals) -> Vec<Diagnostic> {
        let uses =
            self.units[unit.0].uses.iter().filter(|(used, _)| refusals.0[used.0] != Some(unit));
        let refused = uses.filter_map(|(&used, &at)| {
            let (name, cause) = (&self.units[used.0].name, &self.cause(used, refusals)?.message);
            Some(Diagnostic::error(at, format!("it uses `{name}`, which is refused: {cause}")))
        });
        in_order(self.own(unit).iter().cloned().chain(refused).collect())
    }
}

/// In the order of the text, each once.
pub fn in_order(mut diagnostics: Vec<Diagnostic>) -> Vec<Diagnostic> {
    diagnostics.sort();
    diagnostics.dedup();
    let (mut errors, mut warnings) = (0, 0);
    diagnostics.retain(|diagnostic| {
        let count = if diagnostic.is_error() { &mut errors } else { &mut warnings };
        *count += 1;
        *count <= MAX_REPORTED
    });
    diagnostics
}
