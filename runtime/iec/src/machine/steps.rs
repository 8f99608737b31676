//! Takt's steps: those of an SFC, the values of an enum marked `steps`, and BOOLs marked `step`.

use std::time::Duration;

use takt_core::runtime::{Context, DataType, StepGraph};
use takt_core::{Blueprint, BudgetedStep, Checks, Label, OwnedValue, Scalar};

use super::checks::refuse;
use super::declared::{Declared, Leaf, Role};
use super::io::Driving;
use super::location::{Bound, Location};
use super::marks::Marks;
use crate::compiled::Instance;
use crate::diagnostic::Diagnostic;
use crate::syntax::{
    CaseLabel, EnumValue, Expression, ExpressionKind, Name, Pou, SfcExit, SfcStep, Statement,
    StatementKind, TypeKind,
};

/// The most steps of one machine.
const MOST_STEPS: usize = 5000;

struct Step {
    /// It is active while this variable has this value.
    leaf: Leaf,
    value: i128,
    needs_tasks: bool,
    budget: Option<Bound>,
    /// Its name, after the path of what it is a step of.
    path: String,
    doc: String,
}

/// A program's steps, in the order of the blueprint's. Their numbers count from 1.
#[derive(Default)]
pub(super) struct Steps {
    steps: Vec<Step>,
    graph: StepGraph,
}

impl Steps {
    /// Declares them in `blueprint`.
    pub fn new(declared: &Declared<'_>, blueprint: &mut Blueprint) -> Self {
        let mut all = Self::default();
        for instance in &declared.compiled.instances {
            let pou = declared.dependence.pou(&instance.pou).map(|pou| &declared.project.pous[pou]);
            pou.into_iter().for_each(|pou| all.add_chart(declared, instance, pou));
        }
        declared.with_role(Role::Steps).for_each(|variable| _ = all.add_enum(declared, variable));
        for flag in declared.with_role(Role::Step).filter_map(|variable| declared.flag(variable)) {
            let step =
                Step::new(declared, &flag, 1, flag.path.clone(), &declared.marks[flag.variable]);
            all.add(step, true, Vec::new());
        }
        if let Some(extra) = all.steps.get(MOST_STEPS) {
            declared.refuse::<()>(
                extra.leaf.variable,
                &format!("passes the limit of {MOST_STEPS} steps"),
            );
            return Self::default();
        }
        let names = declared.names(all.steps.iter().map(|step| &step.path));
        let label =
            |((number, name), step): ((u16, &str), &Step)| Label::new(number, name, &step.doc);
        blueprint.steps = (1..).zip(names).zip(&all.steps).map(label).collect();
        let transitions = (1..).zip(&all.graph.successors);
        blueprint.transitions = transitions
            .flat_map(|(from, to)| to.iter().map(move |&to| (from, to as u16 + 1)))
            .collect();
        all
    }

    fn add(&mut self, step: Step, is_initial: bool, successors: Vec<usize>) {
        self.graph.initial.extend(is_initial.then_some(self.steps.len()));
        self.graph.successors.push(successors);
        self.steps.push(step);
    }

    fn add_chart(&mut self, declared: &Declared<'_>, instance: &Instance, pou: &Pou) {
        let first = self.steps.len();
        let active = |step: &SfcStep| {
            declared.leaf_at(&format!("{}.{}", instance.path, path_of(&step.active)?))
        };
        let Some(flags) = pou.steps.iter().map(active).collect::<Option<Vec<_>>>() else {
            return declared.report(Diagnostic::error(
                instance.at,
                format!("the steps of `{}` cannot be found", instance.path),
            ));
        };
        for (drawn, flag) in pou.steps.iter().zip(flags) {
            let marks = Marks::of(&drawn.notes, drawn.name.at);
            marks
                .faults("a step", &["budget"])
                .into_iter()
                .for_each(|fault| declared.report(fault));
            let mut step =
                Step::new(declared, &flag, 1, format!("{}.{}", instance.path, drawn.name), &marks);
            let seconds =
                drawn.budget.map(|nanoseconds| OwnedValue::from(nanoseconds as f64 / 1e9));
            step.budget = step.budget.or(seconds.map(|seconds| Bound::Constant(Box::new(seconds))));
            let conditions: Vec<_> =
                drawn.exits.iter().map(|exit| awaited(exit, &drawn.name)).collect();
            if !conditions.is_empty() {
                step.doc = format!(
                    "{} waits for {}. {}",
                    drawn.name,
                    conditions.join(", or for "),
                    marks.doc
                );
            }
            let index = |name: &Name| pou.steps.iter().position(|step| step.name.is(&name.text));
            let successors = drawn.exits.iter().flat_map(|exit| &exit.to).filter_map(index);
            self.add(step, drawn.is_initial, successors.map(|index| first + index).collect());
        }
    }

    fn add_enum(&mut self, declared: &Declared<'_>, variable: usize) -> Option<()> {
        let DataType::Enum(named) = &declared.variable(variable).data_type else {
            return declared
                .refuse(variable, "must be of an enum type, whose values are the steps");
        };
        let (leaf, first) = (declared.leaves(variable).next()?, self.steps.len());
        let (owner, own_name) = leaf.path.rsplit_once('.').unwrap_or(("", &leaf.path));
        let (mut moves, values) = (Vec::new(), values_as_written(declared, variable, &named.name));
        for pou in
            declared.node(variable).into_iter().flat_map(|node| declared.dependence.writers(node))
        {
            for pou in declared
                .dependence
                .used_by([pou])
                .into_iter()
                .map(|pou| &declared.project.pous[pou])
            {
                find_moves(&pou.body, own_name, &[], &mut moves);
            }
        }
        let index = |name: &Name| named.values.iter().position(|(value, _)| name.is(value));
        let initial = leaf.location.get(declared.compiled.program.initial_data()).integer();
        for (name, number) in &named.values {
            let written = values.iter().find(|value| value.name.is(name));
            let marks =
                written.map(|value| Marks::of(&value.notes, value.name.at)).unwrap_or_default();
            marks
                .faults("a step", &["budget"])
                .into_iter()
                .for_each(|fault| declared.report(fault));
            let path = format!("{owner}.{name}").trim_start_matches('.').into();
            let next = moves
                .iter()
                .filter(|(from, _)| from.is(name))
                .filter_map(|(_, to)| Some(first + index(to)?));
            let mut successors: Vec<_> = next.collect();
            successors.sort_unstable();
            successors.dedup();
            self.add(
                Step::new(declared, &leaf, (*number).into(), path, &marks),
                initial == Some((*number).into()),
                successors,
            );
        }
        Some(())
    }

    /// The variables that tell which steps are active.
    pub fn variables(&self) -> Vec<usize> {
        self.steps.iter().map(|step| step.leaf.variable).collect()
    }

    /// The budgets, on the variables as the programs marked `checks` have left them.
    pub fn schedule(
        &self,
        data: &[u8],
        labels: &[Label],
        checks: &mut Checks,
    ) -> (Vec<BudgetedStep>, Duration) {
        let budget = |(step, label): (&Step, &Label)| {
            let seconds = step.budget.as_ref()?.get(data).number();
            if seconds < 0.0 {
                refuse(checks, &format!("{}-budget", label.name), "it is negative".into());
            }
            Some(Duration::from_si(seconds))
        };
        let budgets: Vec<_> = self.steps.iter().zip(labels).map(budget).collect();
        // A step that no known transition leads to has its budget all the same.
        let (mut graph, mut reached) = (self.graph.clone(), vec![false; budgets.len()]);
        graph.order().into_iter().for_each(|step| reached[step] = true);
        graph.initial.extend((0..reached.len()).filter(|&step| !reached[step]));
        graph.schedule(labels, &budgets)
    }

    /// Marks the active steps. Tells whether the first initial step is among them, if there is one.
    pub fn mark(&self, data: &[u8], driving: Driving, context: &mut Context) -> Option<bool> {
        for (number, step) in (1..).zip(&self.steps) {
            if step.is_active(data) && (driving.tasks || (driving.is_busy && !step.needs_tasks)) {
                context.steps.run(number, context.now());
            }
        }
        let first =
            self.graph.initial.first().filter(|&&step| !self.graph.successors[step].is_empty());
        first.map(|&step| self.steps[step].is_active(data))
    }
}

impl Step {
    fn new(declared: &Declared<'_>, leaf: &Leaf, value: i128, path: String, marks: &Marks) -> Self {
        let time = Leaf {
            location: Location { data_type: DataType::Time, ..leaf.location.clone() },
            ..leaf.clone()
        };
        let budget = marks.get("budget").zip(time.location.field("", ""));
        Self {
            leaf: leaf.clone(),
            needs_tasks: !declared.is_written_apart(leaf.variable),
            budget: budget.and_then(|(mark, field)| declared.fixed_bound(mark, &time, &field)),
            doc: if marks.doc.is_empty() {
                format!("The step {} is active.", declared.short(&path))
            } else {
                marks.doc.clone()
            },
            value,
            path,
        }
    }

    fn is_active(&self, data: &[u8]) -> bool {
        self.leaf.location.get(data).integer() == Some(self.value)
    }
}

/// What `step` needs to leave by `exit`: its condition, and at a join the other steps.
fn awaited(exit: &SfcExit, step: &Name) -> String {
    let others = exit.from.iter().filter(|other| !other.is(&step.text));
    let others: Vec<_> = others.map(|other| other.text.as_str()).collect();
    match others.is_empty() {
        true => exit.condition.clone(),
        false => format!("{} to be active, and for {}", others.join(" and "), exit.condition),
    }
}

/// `a.b.c`.
fn path_of(place: &Expression) -> Option<String> {
    match &place.kind {
        ExpressionKind::Name(name) => Some(name.text.clone()),
        ExpressionKind::Member(base, member) => Some(format!("{}.{member}", path_of(base)?)),
        _ => None,
    }
}

/// The values of a variable's enum type, which may be declared with the variable.
fn values_as_written<'p>(
    declared: &Declared<'p>,
    variable: usize,
    type_name: &str,
) -> &'p [EnumValue] {
    let own = declared.as_written(variable).map(|written| &written.ty).into_iter();
    let named = declared.project.types.iter().filter(|it| it.name.is(type_name)).map(|it| &it.ty);
    let mut values = own.chain(named).filter_map(|ty| match &ty.kind {
        TypeKind::Enum { values, .. } => Some(&values[..]),
        _ => None,
    });
    values.next().unwrap_or_default()
}

/// The last name in `a`, `b.a` or `b#a`.
fn last_name(value: &Expression) -> Option<&Name> {
    match &value.kind {
        ExpressionKind::Name(name)
        | ExpressionKind::Member(_, name)
        | ExpressionKind::EnumValue(_, name) => Some(name),
        _ => None,
    }
}

/// Each `variable := to` under `CASE variable OF from:`.
fn find_moves<'p>(
    body: &'p [Statement],
    variable: &str,
    from: &[&'p Name],
    moves: &mut Vec<(&'p Name, &'p Name)>,
) {
    let is_variable = |value| last_name(value).is_some_and(|name| name.is(variable));
    for statement in body {
        match &statement.kind {
            StatementKind::Assign { target, value, .. } if is_variable(target) => {
                moves.extend(from.iter().filter_map(|&from| Some((from, last_name(value)?))));
            }
            StatementKind::If { branches, otherwise } => {
                let bodies = branches.iter().map(|branch| &branch.body).chain([otherwise]);
                bodies.for_each(|body| find_moves(body, variable, from, moves));
            }
            StatementKind::Case { selector, arms, .. } => {
                for arm in arms {
                    let labels = arm.labels.iter().filter_map(|label| match label {
                        CaseLabel::Value(value) => last_name(value),
                        CaseLabel::Range(..) => None,
                    });
                    let labels: Vec<_> = labels.collect();
                    find_moves(
                        &arm.body,
                        variable,
                        if is_variable(selector) { &labels } else { from },
                        moves,
                    );
                }
            }
            _ => {}
        }
    }
}
