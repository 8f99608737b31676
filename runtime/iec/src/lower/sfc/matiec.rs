//! One scan of a chart in the `matiec` dialect, with the results of OpenPLC v3 and Beremiz.
//!
//! The transitions are tested first, and then the actions of the new steps run. Unlike in the
//! standard, every true transition fires unless it has a priority; an action has no final scan; and
//! each step writes its actions' states in turn, so that the last in the chart wins.

use std::collections::HashMap;

use super::{Actor, Association, Chart, Qualifier, Step, accumulate};
use crate::lower::build::{self, all, and, assign, binary, either, no_time, not, set, when};
use crate::lower::scope::Scope;
use crate::syntax::{Action, BinaryOperator, Expression, Statement};

pub(super) fn scan(scope: &mut Scope, mut chart: Chart, elapsed: &Expression) -> Vec<Statement> {
    let mut statements = Vec::from_iter(gather_calls(scope, &mut chart));
    let was_active: Vec<_> = chart
        .steps
        .iter()
        .map(|step| scope.flag(&format!("was_{}", step.name), step.name.at))
        .collect();
    for (step, was_active) in chart.steps.iter().zip(&was_active) {
        statements.push(assign(was_active, step.active()));
        statements.push(when(was_active, vec![accumulate(&step.time(), elapsed)]));
    }
    let uses = chart.uses();
    let stores: HashMap<_, _> =
        uses.iter().map(|users| (&users[0].1.action.key, Store::declare(scope, users))).collect();
    let actions: Vec<_> = uses.iter().map(|users| &users[0].1.action).collect();
    for action in &actions {
        statements.extend(action.body.as_ref().map(|_| set(&action.state, false)));
        statements.extend(stores[&action.key].iter().flat_map(|store| store.count_down(elapsed)));
    }
    statements.extend(transitions(&chart));
    for (step, was_active) in chart.steps.iter().zip(&was_active) {
        for association in &step.associations {
            statements.extend(associate(
                step,
                was_active,
                association,
                stores[&association.action.key].as_ref(),
            ));
        }
    }
    for action in &actions {
        statements.extend(stores[&action.key].iter().flat_map(|store| store.apply(action)));
    }
    let places: HashMap<_, _> = chart.action_order.iter().zip(0..).collect();
    let mut bodies: Vec<_> =
        actions.iter().filter_map(|action| Some((action, action.body.as_ref()?))).collect();
    bodies.sort_by_key(|(action, _)| places.get(&action.key).copied().unwrap_or(usize::MAX));
    statements.extend(
        bodies
            .into_iter()
            .map(|(action, body)| when(&action.state, vec![build::call(body, Vec::new())])),
    );
    statements
}

/// The blocks in drawn conditions are called by an action that the initial step sets, so a
/// transition sees their outputs a scan late. Gives what types their temporaries before that.
fn gather_calls(scope: &mut Scope, chart: &mut Chart) -> Option<Statement> {
    let calls = chart
        .transitions
        .iter_mut()
        .flat_map(|transition| std::mem::take(&mut transition.condition.calls));
    let body: Vec<_> = calls.collect();
    let step = chart.steps.iter_mut().find(|step| step.is_initial).filter(|_| !body.is_empty())?;
    let name = scope.fresh_name("conditions", step.name.at);
    let is_own =
        |key: &&String| step.associations.iter().any(|association| association.action.key == **key);
    chart.action_order.insert(chart.action_order.iter().take_while(is_own).count(), name.key());
    let action = Actor::of_body(scope, &name);
    step.associations.push(Association { qualifier: Qualifier::Set, duration: None, action });
    let types = build::for_types_only(body.clone(), name.at);
    scope.pou.actions.push(Action { name, body });
    Some(types)
}

fn transitions(chart: &Chart) -> Vec<Statement> {
    let mut tested: Vec<_> = chart.transitions.iter().collect();
    tested.sort_by_key(|transition| transition.priority.unwrap_or(0));
    let (mut tests, mut leaving, mut entering) = (Vec::new(), Vec::new(), Vec::new());
    for transition in tested {
        let fired = &transition.fired;
        let from = || transition.from.iter().map(|&step| &chart.steps[step]);
        let least_times =
            from().filter_map(|step| Some(step.has_lasted(step.minimum_time.as_ref()?)));
        let enabling: Vec<_> = from().map(Step::active).chain(least_times).collect();
        let mut test = transition.condition.test.clone();
        test.push(assign(fired, transition.condition.value.clone()));
        let leave = when(fired, from().map(|step| set(&step.active(), false)).collect());
        if transition.priority.is_some() { &mut test } else { &mut leaving }.push(leave);
        tests.push(either(&all(&enabling, fired.at), test, vec![set(fired, false)]));
        let to = transition.to.iter().map(|&step| &chart.steps[step]);
        let enter = to
            .flat_map(|step| [set(&step.active(), true), assign(&step.time(), no_time(fired.at))]);
        entering.push(when(fired, enter.collect()));
    }
    [tests, leaving, entering].concat()
}

fn associate(
    step: &Step,
    was_active: &Expression,
    association: &Association,
    store: Option<&Store>,
) -> Vec<Statement> {
    let (active, state, duration) =
        (step.active(), &association.action.state, association.duration());
    let (entered, left) = (and(&active, &not(was_active)), and(was_active, &not(&active)));
    let is_over = step.has_lasted(&duration);
    let ends = when(&left, vec![set(state, false)]);
    match (association.qualifier, store) {
        (Qualifier::NonStored | Qualifier::Active, _) => {
            vec![when(&active, vec![set(state, true)]), ends]
        }
        (Qualifier::Delayed, _) => {
            vec![when(&and(&active, &is_over), vec![set(state, true)]), ends]
        }
        (Qualifier::Limited, _) => vec![when(&active, vec![assign(state, not(&is_over))]), ends],
        (Qualifier::Pulse | Qualifier::OnRise | Qualifier::Entry, _) => {
            vec![assign(state, entered)]
        }
        (Qualifier::OnFall | Qualifier::Exit, _) => vec![assign(state, left)],
        (Qualifier::Set, Some(store)) => vec![when(&active, vec![set(&store.sets, true)])],
        (Qualifier::Reset, Some(store)) => vec![when(&active, vec![set(&store.resets, true)])],
        (Qualifier::StoredLimited, Some(store)) => {
            vec![when(&entered, vec![set(&store.sets, true), assign(&store.until_reset, duration)])]
        }
        (Qualifier::StoredDelayed, Some(store)) => {
            vec![when(&entered, vec![assign(&store.until_set, duration)])]
        }
        (Qualifier::DelayedStored, Some(store)) => vec![
            when(&entered, vec![assign(&store.until_set, duration)]),
            when(&left, vec![assign(&store.until_set, no_time(left.at))]),
        ],
        (_, None) => Vec::new(),
    }
}

/// The memory of an action that is set or reset.
struct Store {
    /// In this scan.
    sets: Expression,
    resets: Expression,
    is_stored: Expression,
    until_set: Expression,
    until_reset: Expression,
}

impl Store {
    fn declare(scope: &mut Scope, users: &[(usize, &Association)]) -> Option<Self> {
        use Qualifier::*;
        let stores = |qualifier| {
            matches!(qualifier, Set | Reset | StoredLimited | StoredDelayed | DelayedStored)
        };
        let action = &users.iter().find(|(_, association)| stores(association.qualifier))?.1.action;
        let [sets, resets, is_stored] =
            ["sets", "resets", "stored"].map(|purpose| action.memory(scope, purpose, "BOOL"));
        let [until_set, until_reset] =
            ["until_set", "until_reset"].map(|purpose| action.memory(scope, purpose, "TIME"));
        Some(Self { sets, resets, is_stored, until_set, until_reset })
    }

    fn count_down(&self, elapsed: &Expression) -> Vec<Statement> {
        let zero = no_time(elapsed.at);
        let count = |(left, due): (&Expression, &Expression)| {
            let run_out = when(
                &binary(left, BinaryOperator::LessOrEqual, &zero),
                vec![assign(left, zero.clone()), set(due, true)],
            );
            let step = assign(left, binary(left, BinaryOperator::Subtract, elapsed));
            [
                set(due, false),
                when(&binary(left, BinaryOperator::Greater, &zero), vec![step, run_out]),
            ]
        };
        [(&self.until_set, &self.sets), (&self.until_reset, &self.resets)]
            .into_iter()
            .flat_map(count)
            .collect()
    }

    /// A variable is written only in the scans that set or reset it.
    fn apply(&self, action: &Actor) -> Vec<Statement> {
        let memory = if action.body.is_some() { &self.is_stored } else { &action.state };
        let mut statements = vec![
            when(&self.sets, vec![assign(&self.until_set, no_time(memory.at)), set(memory, true)]),
            when(
                &self.resets,
                vec![assign(&self.until_reset, no_time(memory.at)), set(memory, false)],
            ),
        ];
        statements
            .extend(action.body.as_ref().map(|_| when(memory, vec![set(&action.state, true)])));
        statements
    }
}
