//! Sequential function charts: what the drawn and the textual form have in common.
//!
//! A step is a variable with the members `X` and `T`, and an action is an action of the POU. How
//! a chart evolves depends on the dialect.

mod association;
mod condition;
mod drawn;
mod flow;
mod matiec;
mod standard;
mod text;

pub(super) use drawn::from_diagram;
pub(super) use text::from_text;

use std::collections::HashMap;

use super::build::{assign, binary, boolean, either, set};
use super::scope::Scope;
use crate::diagnostic::Diagnostic;
use crate::diagram::CHARACTERS_PER_OPERATION;
use crate::source::Position;
use crate::syntax::{
    BinaryOperator, Dialect, Expression, ExpressionKind, Initial, Literal, Name, Notes, PouKind,
    Section, SfcExit, SfcStep, Statement, TypeKind, TypeSpec, Variable,
};
use association::{Actor, Association, Qualifier};
use condition::Condition;

/// The implicit variables of CODESYS that a POU's charts use.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct ChartFlags {
    /// `SFCInit`: back to the initial step, and wait there.
    pub init: bool,
    /// `SFCReset`: back to the initial step, and go on.
    pub reset: bool,
    /// `SFCPause`.
    pub pause: bool,
    /// `SFCCurrentStep`.
    pub current_step: bool,
}

#[derive(Default)]
struct Chart {
    /// In the order in which matiec would find them.
    steps: Vec<Step>,
    /// Likewise.
    transitions: Vec<Transition>,
    /// The bodies' names, in the order in which matiec runs them.
    action_order: Vec<String>,
    /// What holds the power of drawn conditions.
    wires: Vec<Expression>,
}

struct Step {
    name: Name,
    is_initial: bool,
    associations: Vec<Association>,
    minimum_time: Option<Expression>,
    maximum_time: Option<Expression>,
    notes: Notes,
}

struct Transition {
    from: Vec<usize>,
    to: Vec<usize>,
    priority: Option<u32>,
    /// Of two that leave a step without a priority, the lower goes first.
    rank: i32,
    condition: Condition,
    fired: Expression,
}

impl Step {
    fn new(name: Name, is_initial: bool) -> Self {
        Self {
            name,
            is_initial,
            associations: Vec::new(),
            minimum_time: None,
            maximum_time: None,
            notes: Notes::default(),
        }
    }

    fn active(&self) -> Expression {
        Expression::name(&self.name.text, self.name.at).member("X")
    }

    fn time(&self) -> Expression {
        Expression::name(&self.name.text, self.name.at).member("T")
    }

    fn has_lasted(&self, duration: &Expression) -> Expression {
        binary(&self.time(), BinaryOperator::GreaterOrEqual, duration)
    }
}

impl Chart {
    /// Declares the steps, and gives one scan of the chart.
    fn lower(self, scope: &mut Scope, at: Position) -> Vec<Statement> {
        if scope.pou.kind == PouKind::Function {
            scope.refuse(at, "a function has no memory, so it cannot be an SFC");
        }
        if !self.steps.iter().any(|step| step.is_initial) {
            scope.refuse(
                self.steps.first().map_or(at, |step| step.name.at),
                "the chart has no initial step",
            );
        }
        if scope.dialect.is_none() {
            let help =
                "this runs as `standard`; name the dialect, `standard` or `matiec`, to choose";
            let cause = "under matiec a chart's steps and actions take their turns differently";
            scope.pou.diagnostics.push(Diagnostic::warning(at, cause).help(help));
        }
        let mut exits = vec![Vec::new(); self.steps.len()];
        for transition in &self.transitions {
            let [from, to] = [&transition.from, &transition.to]
                .map(|steps| steps.iter().map(|&step| self.steps[step].name.clone()).collect());
            let condition = transition.condition.text.clone();
            let exit = SfcExit { operands: scope.operands(&condition), condition, from, to };
            let size =
                exit.from.len() + exit.to.len() + exit.condition.len() / CHARACTERS_PER_OPERATION;
            if !scope.affords(transition.from.len() * size, transition.fired.at) {
                return Vec::new();
            }
            transition.from.iter().for_each(|&step| exits[step].push(exit.clone()));
        }
        for (step, exits) in self.steps.iter().zip(exits) {
            let budget = budget(scope, step);
            let (name, notes) = (step.name.clone(), step.notes.clone());
            scope.pou.steps.push(SfcStep {
                name,
                is_initial: step.is_initial,
                active: step.active(),
                budget,
                exits,
                notes,
            });
        }
        let mut statements: Vec<_> = self.wires.iter().map(|wire| set(wire, false)).collect();
        let elapsed = clock(scope, &self, &mut statements, at);
        let numbers: Vec<_> =
            self.uses().iter().filter_map(|users| users[0].1.action.write_number()).collect();
        statements.extend(match scope.dialect.unwrap_or_default() {
            Dialect::Matiec => matiec::scan(scope, self, &elapsed),
            Dialect::Standard => standard::scan(scope, &self, &elapsed),
        });
        statements.extend(numbers);
        statements
    }

    /// Each action with the steps and associations that act on it, in the order of first use.
    fn uses(&self) -> Vec<Vec<(usize, &Association)>> {
        let (mut uses, mut places) = (Vec::new(), HashMap::new());
        for (index, step) in self.steps.iter().enumerate() {
            for association in &step.associations {
                let place = *places.entry(&association.action.key).or_insert(uses.len());
                uses.resize_with(uses.len().max(place + 1), Vec::new);
                uses[place].push((index, association));
            }
        }
        uses
    }
}

/// Declares a step's variable. Conditions name steps, so this comes before they are read.
fn declare_step(scope: &mut Scope, name: &Name, is_initial: bool) {
    if scope.variable(&name.text).is_some() {
        return scope
            .refuse(name.at, format!("`{name}` is already the name of a variable or a step"));
    }
    let member = |member, ty| {
        Variable::new(Name::new(member, name.at), Section::Local, TypeSpec::named(ty, name.at))
    };
    let active = Variable {
        initial: Some(Initial::Value(boolean(is_initial, name.at))),
        ..member("X", "BOOL")
    };
    let kind = TypeKind::Struct { extends: None, members: vec![active, member("T", "TIME")] };
    scope.declare(Variable::new(name.clone(), Section::Local, TypeSpec { kind, at: name.at }));
}

/// CODESYS's maximum active time, or the constant `NAME_BUDGET`.
fn budget(scope: &mut Scope, step: &Step) -> Option<i64> {
    let named = format!("{}_BUDGET", step.name);
    let given = step
        .maximum_time
        .clone()
        .or_else(|| Some(Expression::name(&named, scope.variable(&named)?.name.at)))?;
    let value = match &given.kind {
        ExpressionKind::Name(name) => {
            match scope.variable(&name.text).and_then(|variable| variable.initial.as_ref()) {
                Some(Initial::Value(value)) => value,
                _ => &given,
            }
        }
        _ => &given,
    };
    if let ExpressionKind::Literal(Literal::Time(nanoseconds)) = value.kind {
        return Some(nanoseconds).filter(|&budget| budget > 0);
    }
    scope.refuse(
        given.at,
        format!("the budget of step `{}` must be a fixed time, such as T#5s", step.name),
    );
    None
}

/// Adds what works out the time since the chart's last scan, and gives its variable.
fn clock(
    scope: &mut Scope,
    chart: &Chart,
    statements: &mut Vec<Statement>,
    at: Position,
) -> Expression {
    let first = chart.steps.first().map_or("", |step| &step.name.text);
    let [last, elapsed] = ["clock", "elapsed"]
        .map(|stem| scope.temporary(&format!("{stem}_{first}"), TypeSpec::named("TIME", at)));
    let has_run = scope.flag(&format!("has_run_{first}"), at);
    let now = Expression::call(Expression::name("TIME", at), Vec::new());
    let since_last = assign(&elapsed, binary(&now, BinaryOperator::Subtract, &last));
    statements.extend([
        either(&has_run, vec![since_last], vec![set(&has_run, true)]),
        assign(&last, now),
    ]);
    elapsed
}

/// `total := total + elapsed`.
fn accumulate(total: &Expression, elapsed: &Expression) -> Statement {
    assign(total, binary(total, BinaryOperator::Add, elapsed))
}
