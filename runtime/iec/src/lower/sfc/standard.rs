//! One scan of a chart in the `standard` dialect: the standard's action control, in CODESYS's order.
//!
//! The steps that the last scan's transitions chose become active; their actions run; then the
//! transitions are tested. So every step is active for at least one scan.

use super::{Association, Chart, Qualifier, Step, accumulate};
use crate::lower::build::{self, all, and, any, assign, boolean, either, no_time, not, set, when};
use crate::lower::scope::Scope;
use crate::syntax::{Expression, Initial, Literal, Name, Section, Statement, TypeSpec, Variable};

/// Whether the last transitions entered a step, and whether they left it.
struct Change {
    entered: Expression,
    left: Expression,
}

pub(super) fn scan(scope: &mut Scope, chart: &Chart, elapsed: &Expression) -> Vec<Statement> {
    let at = elapsed.at;
    let changes: Vec<_> = chart.steps.iter().map(|step| Change::declare(scope, step)).collect();
    let steps = || chart.steps.iter().zip(&changes);
    let mut restart = Vec::new();
    let mut advance = Vec::new();
    for (step, change) in steps() {
        restart.extend([
            set(&step.active(), false),
            set(&change.entered, step.is_initial),
            set(&change.left, false),
        ]);
        advance.push(when(
            &change.left,
            [calls(step, Qualifier::Exit), vec![set(&step.active(), false)]].concat(),
        ));
    }
    for (step, change) in steps() {
        let start = vec![set(&step.active(), true), assign(&step.time(), no_time(at))];
        let go_on = when(&step.active(), vec![accumulate(&step.time(), elapsed)]);
        advance.push(either(
            &change.entered,
            [start, calls(step, Qualifier::Entry)].concat(),
            vec![go_on],
        ));
    }
    let flags = scope.draft.flags;
    let current = flags.current_step.then(|| implicit(scope, "SFCCurrentStep", "STRING"));
    for step in &chart.steps {
        let name = Expression::literal(Literal::String(step.name.text.clone()), at);
        let mut body: Vec<_> =
            current.iter().map(|current| assign(current, name.clone())).collect();
        body.extend(calls(step, Qualifier::Active));
        advance.extend((!body.is_empty()).then(|| when(&step.active(), body)));
    }
    advance.extend(actions(scope, chart, &changes, elapsed, &mut restart));
    advance.extend(
        changes.iter().flat_map(|change| [set(&change.entered, false), set(&change.left, false)]),
    );
    advance.extend(transitions(chart, &changes));

    let [init, reset, pause] =
        [(flags.init, "SFCInit"), (flags.reset, "SFCReset"), (flags.pause, "SFCPause")]
            .map(|(is_used, name)| is_used.then(|| implicit(scope, name, "BOOL")));
    let restarts: Vec<_> = init.iter().cloned().chain(reset).collect();
    let holds: Vec<_> = init.into_iter().chain(pause).collect();
    if !holds.is_empty() {
        advance = vec![when(&not(&any(&holds, at)), advance)];
    }
    if !restarts.is_empty() {
        advance.insert(0, when(&any(&restarts, at), restart));
    }
    advance
}

impl Change {
    fn declare(scope: &mut Scope, step: &Step) -> Self {
        let at = step.name.at;
        let entered = Variable::generated(
            scope.fresh_name(&format!("entered_{}", step.name), at),
            TypeSpec::named("BOOL", at),
        );
        let entered = scope.declare(Variable {
            initial: Some(Initial::Value(boolean(step.is_initial, at))),
            ..entered
        });
        Self { entered, left: scope.flag(&format!("left_{}", step.name), at) }
    }
}

/// One of CODESYS's variables, declared unless the POU or the project has it.
fn implicit(scope: &mut Scope, name: &str, ty: &str) -> Expression {
    let at = scope.pou.name.at;
    if !scope.is_root(name) {
        let ty = crate::parser::type_spec(ty, at, &mut Vec::new())
            .unwrap_or_else(|| TypeSpec::named(ty, at));
        scope.declare(Variable::new(Name::new(name, at), Section::Input, ty));
    }
    Expression::name(name, at)
}

fn calls(step: &Step, qualifier: Qualifier) -> Vec<Statement> {
    let chosen = step.associations.iter().filter(|association| association.qualifier == qualifier);
    chosen
        .filter_map(|association| Some(build::call(association.action.body.as_ref()?, Vec::new())))
        .collect()
}

/// Works out every action's state; runs the final scan of those that have just ended; then runs
/// the rest. Each group goes in the order of the names.
fn actions(
    scope: &mut Scope,
    chart: &Chart,
    changes: &[Change],
    elapsed: &Expression,
    restart: &mut Vec<Statement>,
) -> Vec<Statement> {
    let mut uses = chart.uses();
    for users in &mut uses {
        users.retain(|(_, association)| {
            !matches!(association.qualifier, Qualifier::Entry | Qualifier::Active | Qualifier::Exit)
        });
    }
    uses.retain(|users| !users.is_empty());
    uses.sort_by_key(|users| &users[0].1.action.key);
    let (mut control, mut final_scans, mut runs) = (Vec::new(), Vec::new(), Vec::new());
    for users in uses {
        let action = &users[0].1.action;
        let mut terms = Terms::default();
        for &(index, association) in &users {
            terms.add(scope, &chart.steps[index], &changes[index], association, elapsed);
        }
        let (at, reset) = (action.state.at, any(&terms.resets, action.state.at));
        let forget: Vec<_> = terms.latches.iter().map(|latch| set(latch, false)).collect();
        restart.extend(forget.iter().cloned().chain([set(&action.state, false)]));
        control.append(&mut terms.statements);
        control.extend((!terms.resets.is_empty()).then(|| when(&reset, forget)));
        let acts = and(&not(&reset), &any(&terms.acting, at));
        let Some(body) = &action.body else {
            control.push(assign(&action.state, any(&[vec![acts], terms.once].concat(), at)));
            continue;
        };
        let has_ended = action.memory(scope, "ended", "BOOL");
        control.extend([
            assign(&has_ended, and(&action.state, &not(&acts))),
            assign(&action.state, acts),
        ]);
        let run = || vec![build::call(body, Vec::new())];
        let is_due = any(&[vec![action.state.clone()], terms.once].concat(), at);
        final_scans.push(when(&and(&has_ended, &not(&is_due)), run()));
        runs.push(when(&is_due, run()));
    }
    [control, final_scans, runs].concat()
}

/// The inputs of one action's control.
#[derive(Default)]
struct Terms {
    /// What sets latches and runs timers.
    statements: Vec<Statement>,
    /// It acts while any of these holds, and no reset does.
    acting: Vec<Expression>,
    resets: Vec<Expression>,
    /// What a reset clears.
    latches: Vec<Expression>,
    /// `P1` and `P0`, which run it once with no final scan.
    once: Vec<Expression>,
}

impl Terms {
    fn add(
        &mut self,
        scope: &mut Scope,
        step: &Step,
        change: &Change,
        association: &Association,
        elapsed: &Expression,
    ) {
        let (action, active) = (&association.action, step.active());
        let is_over = step.has_lasted(&association.duration());
        let mut latch = |purpose| {
            let latch = action.memory(scope, purpose, "BOOL");
            self.latches.push(latch.clone());
            latch
        };
        match association.qualifier {
            Qualifier::NonStored => self.acting.push(active),
            Qualifier::Limited => self.acting.push(and(&active, &not(&is_over))),
            Qualifier::Delayed => self.acting.push(and(&active, &is_over)),
            Qualifier::Pulse => self.acting.push(change.entered.clone()),
            Qualifier::OnRise => self.once.push(change.entered.clone()),
            Qualifier::OnFall => self.once.push(change.left.clone()),
            Qualifier::Reset => {
                latch("stored");
                self.resets.push(active);
            }
            Qualifier::Set | Qualifier::DelayedStored => {
                let stored = latch("stored");
                let sets = if association.qualifier == Qualifier::Set {
                    active
                } else {
                    and(&active, &is_over)
                };
                self.statements.push(when(&sets, vec![set(&stored, true)]));
                self.acting.push(stored);
            }
            Qualifier::StoredDelayed | Qualifier::StoredLimited => {
                let is_delay = association.qualifier == Qualifier::StoredDelayed;
                let purpose = format!("{}_{}", if is_delay { "delay" } else { "limit" }, step.name);
                let running = latch(&purpose);
                let time = action.memory(scope, &format!("time_of_{purpose}"), "TIME");
                let start =
                    when(&active, vec![set(&running, true), assign(&time, no_time(time.at))]);
                self.statements.push(either(
                    &running,
                    vec![accumulate(&time, elapsed)],
                    vec![start],
                ));
                let is_over = build::binary(
                    &time,
                    crate::syntax::BinaryOperator::GreaterOrEqual,
                    &association.duration(),
                );
                self.acting.push(and(&running, &if is_delay { is_over } else { not(&is_over) }));
            }
            Qualifier::Entry | Qualifier::Active | Qualifier::Exit => {}
        }
    }
}

/// Of the transitions that leave a step only one fires: by priority, and then from the left.
fn transitions(chart: &Chart, changes: &[Change]) -> Vec<Statement> {
    let mut ordered: Vec<_> = chart.transitions.iter().collect();
    ordered.sort_by_key(|transition| (transition.priority.unwrap_or(u32::MAX), transition.rank));
    let mut statements = Vec::new();
    for transition in ordered {
        let (fired, condition) = (&transition.fired, &transition.condition);
        let mut enabling = Vec::new();
        for &index in &transition.from {
            let step = &chart.steps[index];
            enabling.extend([step.active(), not(&changes[index].left)]);
            enabling.extend(step.minimum_time.as_ref().map(|least| step.has_lasted(least)));
        }
        let leave = transition.from.iter().map(|&step| set(&changes[step].left, true));
        let enter = transition.to.iter().map(|&step| set(&changes[step].entered, true));
        let test =
            vec![assign(fired, condition.value.clone()), when(fired, leave.chain(enter).collect())];
        statements.extend(condition.calls.iter().cloned());
        statements.push(either(
            &all(&enabling, fired.at),
            [condition.test.clone(), test].concat(),
            vec![set(fired, false)],
        ));
    }
    statements
}
