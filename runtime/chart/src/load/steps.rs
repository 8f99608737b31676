//! The `steps` section.

use std::collections::BTreeSet;

use takt_config::reader::{Item, Section};
use takt_core::Value;
use takt_core::runtime::DataType;

use super::Loader;
use super::names::{Numbers, entries};
use super::scope::numbered;
use crate::chart::{Phase, Step, Timeout, Transition};
use crate::expression::Type;
use crate::keys::{CHART, STEP, TIMEOUT, TRANSITION};
use crate::values::Expression;

const MOST_STEPS: usize = 1000;
/// Of the transitions under one step, and of the steps on either side of one.
const MOST_BRANCHES: usize = 64;
const END: &str = "end";
const PHASES: [(&str, Option<Phase>); 4] = [
    ("true", Some(Phase::Execute)),
    ("false", None),
    ("resetting", Some(Phase::Resetting)),
    ("stopping", Some(Phase::Stopping)),
];

impl Loader<'_, '_> {
    pub(super) fn declare_steps<'f>(&mut self, top: &Section<'f>) -> Vec<Section<'f>> {
        let (list, mut numbers) = (top.get(CHART.steps), Numbers::up_to(u16::MAX));
        self.chart.layout.steps = self.scope.next_slot();
        let sections: Vec<_> = entries(list, MOST_STEPS).into_iter().map(Item::section).collect();
        for section in &sections {
            let (item, label) = (section.item, numbers.label(section, section.get(STEP.number)));
            if label.name.eq_ignore_ascii_case(END) {
                item.fail::<()>("`end` is where a sequence ends, and cannot be a step");
            }
            self.scope.observe(item, &format!("{}.x", label.name), DataType::Bool);
            self.scope.observe(item, &format!("{}.t", label.name), Type::time().data_type());
            let initial = section.get(STEP.initial).and_then(|it| it.one_of(PHASES)).flatten();
            let rest = section.read(STEP.rest).unwrap_or(false) || initial == Some(Phase::Execute);
            self.chart.steps.push(Step { number: label.number, initial, rest, ..Step::default() });
            self.blueprint.steps.push(label);
        }
        let first = self.chart.steps.iter().position(|it| it.initial == Some(Phase::Execute));
        self.chart.first_step = first
            .or_else(|| list.filter(|_| !sections.is_empty())?.fail("no step has `initial: true`"));
        sections
    }

    pub(super) fn read_steps(&mut self, sections: &[Section<'_>]) {
        for (index, section) in sections.iter().enumerate() {
            let [entry, during, exit] =
                [STEP.entry, STEP.r#do, STEP.exit].map(|key| self.actions(section.get(key)));
            let budget = section.get(STEP.budget).map(|it| self.scope.fixed(it, &Type::time()));
            let timeout =
                section.get(STEP.timeout).map(|it| self.timeout(index, it, budget.as_ref()));
            let items = section
                .get(STEP.next)
                .and_then(|it| it.at_most(it.list(), MOST_BRANCHES))
                .unwrap_or_default();
            let next = items.iter().map(|&it| self.transition(index, it)).collect();
            let step = &mut self.chart.steps[index];
            *step = Step { entry, during, exit, budget, timeout, next, ..std::mem::take(step) };

            let conditions: Vec<_> =
                items.iter().filter_map(|it| it.child(TRANSITION.when)?.as_text()).collect();
            let doc = &mut self.blueprint.steps[index].doc;
            if doc.is_empty() && !conditions.is_empty() {
                *doc = format!("Waits for {}.", conditions.join(", or for "));
            } else if doc.is_empty() && items.iter().all(|it| it.child(TRANSITION.with).is_some()) {
                *doc = "Waits for the other branches.".into();
            }
        }
        let mut edges = BTreeSet::new();
        for transition in &self.chart.transitions {
            let numbers = |steps: &[usize]| {
                steps.iter().map(|&it| self.chart.steps[it].number).collect::<Vec<_>>()
            };
            let to = numbers(&transition.to);
            edges.extend(
                numbers(&transition.from)
                    .into_iter()
                    .flat_map(|from| to.iter().map(move |&to| (from, to))),
            );
        }
        self.blueprint.transitions = edges.into_iter().collect();
    }

    /// `next: name` goes on at once.
    fn transition(&mut self, step: usize, item: Item<'_>) -> usize {
        let when = self.scope.compiler.constant(&Type::Bool, Value::Bool(true));
        let mut transition = Transition { from: vec![step], to: Vec::new(), when };
        if item.is_map() {
            let section = item.section();
            transition.to = self.steps_named(section.get(TRANSITION.to));
            transition.from.extend(
                self.steps_named(section.get(TRANSITION.with)).into_iter().filter(|&it| it != step),
            );
            transition.when = section
                .get(TRANSITION.when)
                .map_or(transition.when, |it| self.scope.live(it, &Type::Bool));
        } else {
            transition.to = self.steps_named(Some(item));
        }
        self.chart.transitions.push(transition);
        self.chart.transitions.len() - 1
    }

    fn timeout(&mut self, step: usize, item: Item<'_>, budget: Option<&Expression>) -> Timeout {
        let section = item.section();
        let after = section.get(TIMEOUT.after).map(|it| self.scope.fixed(it, &Type::time()));
        let factor = if after.is_some() { 1.0 } else { 2.0 };
        let (alarm, to) = (section.get(TIMEOUT.alarm), section.get(TIMEOUT.to));
        if alarm.or(to).is_none() {
            item.fail::<()>("give it an `alarm`, a step to go `to`, or both");
        }
        Timeout {
            factor,
            after: after
                .or(budget.cloned())
                .or_else(|| item.fail("`after` is missing, and the step has no budget"))
                .unwrap_or_default(),
            alarm: alarm
                .and_then(|it| numbered(it, self.blueprint.alarms.iter().map(|it| &it.label))),
            transition: to.map(|_| {
                let to = self.steps_named(to);
                self.chart.transitions.push(Transition {
                    from: vec![step],
                    to,
                    when: Expression::default(),
                });
                self.chart.transitions.len() - 1
            }),
        }
    }

    fn steps_named(&self, list: Option<Item<'_>>) -> Vec<usize> {
        let items = list.and_then(|list| match list.list() {
            items if items.is_empty() => list.fail("expected a step, or `end`"),
            items => list.at_most(items, MOST_BRANCHES),
        });
        let step = |item: Item<'_>| {
            let name =
                item.text().filter(|name| *name != END && !item.document.has_too_many_faults())?;
            let symbol = self.scope.compiler.symbols.get(&format!("{name}.x"));
            symbol
                .map(|it| (it.slots.start - self.chart.layout.steps) / 2)
                .or_else(|| item.one_of(self.blueprint.steps.iter().map(|it| &it.name).zip(0..)))
        };
        let steps: BTreeSet<_> = items.into_iter().flatten().filter_map(step).collect();
        steps.into_iter().collect()
    }
}
