//! Finds at load what would strand a sequence, or make two branches fight over an output.
//!
//! It goes by the chart's structure alone: any condition is taken to be able to come true.

mod verdict;

use std::collections::{BTreeMap, BTreeSet};

use takt_core::{Blueprint, Field, Label};

use crate::chart::{Action, Chart, Phase};

/// A step, or none for the actions of every scan, and what is wrong with it.
pub(crate) type Finding = (Option<usize>, String);

const MOST_FINDINGS: usize = 100;

/// Which steps can be reached, and which can be active together, by Kovalyov's fixed point.
struct Concurrency {
    reached: Vec<bool>,
    /// A row of bits for each step.
    together: Vec<Vec<u64>>,
    fires: Vec<bool>,
}

impl Concurrency {
    fn of(chart: &Chart) -> Self {
        let count = chart.steps.len();
        let mut this = Self {
            reached: vec![false; count],
            together: vec![vec![0; count.div_ceil(64)]; count],
            fires: vec![false; chart.transitions.len()],
        };
        for phase in [Phase::Execute, Phase::Resetting, Phase::Stopping] {
            this.start(
                &(0..count)
                    .filter(|&it| chart.steps[it].initial == Some(phase))
                    .collect::<Vec<_>>(),
            );
        }
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for (index, transition) in chart.transitions.iter().enumerate() {
                let from = &transition.from;
                if !this.fires[index] {
                    let enabled = |&a: &usize| {
                        this.reached[a] && from.iter().all(|&b| a == b || this.are_together(a, b))
                    };
                    if !from.iter().all(enabled) {
                        continue;
                    }
                    (this.fires[index], changed) = (true, true);
                    this.start(&transition.to);
                }
                // What can be active beside all of its steps stays so beside those that follow.
                for word in 0..count.div_ceil(64) {
                    let beside =
                        from.iter().fold(u64::MAX, |bits, &it| bits & this.together[it][word]);
                    for &to in &transition.to {
                        let mut new = beside & !this.together[to][word];
                        while new != 0 {
                            this.pair(to, 64 * word + new.trailing_zeros() as usize);
                            (new, changed) = (new & (new - 1), true);
                        }
                    }
                }
            }
        }
        this
    }

    fn start(&mut self, steps: &[usize]) {
        for (index, &step) in steps.iter().enumerate() {
            self.reached[step] = true;
            steps[..index].iter().for_each(|&other| self.pair(step, other));
        }
    }

    fn pair(&mut self, a: usize, b: usize) {
        self.together[a][b / 64] |= 1 << (b % 64);
        self.together[b][a / 64] |= 1 << (a % 64);
    }

    fn are_together(&self, a: usize, b: usize) -> bool {
        self.together[a][b / 64] >> (b % 64) & 1 == 1
    }
}

pub(crate) fn findings(chart: &Chart, blueprint: &Blueprint) -> Vec<Finding> {
    let concurrency = Concurrency::of(chart);
    // Once one step can be active twice, so can all that follow it, and any two of them together.
    let mut arrivals = vec![0; chart.steps.len()];
    for &to in chart.transitions.iter().flat_map(|it| &it.to) {
        arrivals[to] += 1;
    }
    let twice = (0..chart.steps.len()).filter(|&it| concurrency.are_together(it, it));
    if let Some(step) = twice.max_by_key(|&it| (arrivals[it], std::cmp::Reverse(it))) {
        let cause =
            "it can be activated while it is still active: join parallel branches by `with`";
        return vec![(Some(step), cause.into())];
    }
    let mut findings = stranded(chart, &concurrency);
    findings.extend(contested(chart, &concurrency, &blueprint.steps, &blueprint.outputs));
    findings.extend(verdict::findings(chart, &blueprint.measurements));
    findings.truncate(MOST_FINDINGS);
    findings
}

fn stranded(chart: &Chart, concurrency: &Concurrency) -> Vec<Finding> {
    let (mut findings, count) = (Vec::new(), chart.steps.len());
    let graph = chart.graph();
    let successors = &graph.successors;
    let (mut in_cycle, mut has_exit, mut ends) =
        (vec![false; count], vec![false; count], vec![false; count]);
    graph.order().into_iter().for_each(|it| in_cycle[it] = true);
    for (transition, &fires) in chart.transitions.iter().zip(&concurrency.fires) {
        let from = &transition.from;
        if !fires && from.iter().all(|&it| concurrency.reached[it]) {
            findings.push((
                Some(from[0]),
                "it is never active together with the steps that it joins".into(),
            ));
        }
        let closes = transition.to.is_empty()
            || transition.to.iter().any(|&it| chart.steps[it].initial == Some(Phase::Execute));
        from.iter().for_each(|&it| (has_exit[it], ends[it]) = (true, ends[it] || closes));
    }
    while let Some(step) =
        (0..count).rev().find(|&it| !ends[it] && successors[it].iter().any(|&next| ends[next]))
    {
        ends[step] = true;
    }
    let has_dead_end = (0..count).any(|it| concurrency.reached[it] && !has_exit[it]);
    let mut side: Vec<_> = (0..count)
        .filter(|&it| chart.steps[it].initial.is_some_and(|it| it != Phase::Execute))
        .collect();
    let mut outside_cycle = vec![false; count];
    while let Some(step) = side.pop() {
        if !std::mem::replace(&mut outside_cycle[step], true) && !in_cycle[step] {
            side.extend(&successors[step]);
        }
    }
    for (index, step) in chart.steps.iter().enumerate() {
        let cause = if !concurrency.reached[index] {
            "it is unreachable: no way leads here from an initial step"
        } else if !has_exit[index] {
            "it is a dead end: give it a `next`, if only `end`"
        } else if !ends[index] && !has_dead_end {
            "it is in a dead end: no way leads from here to the cycle's initial step, or to `end`"
        } else if in_cycle[index] && outside_cycle[index] {
            "the cycle shares it with the sequence for resetting or stopping, which must go to `end`"
        } else if !in_cycle[index] && step.budget.is_some() {
            "only a step of the cycle has a budget: give this one a `timeout`"
        } else {
            continue;
        };
        findings.push((Some(index), cause.into()));
    }
    findings
}

fn contested(
    chart: &Chart,
    concurrency: &Concurrency,
    names: &[Label],
    outputs: &[Field],
) -> Vec<Finding> {
    let mut drivers = BTreeMap::<usize, Vec<usize>>::new();
    for (index, step) in chart.steps.iter().enumerate() {
        let actions = step.entry.iter().chain(&step.during).chain(&step.exit);
        for &output in actions.filter(|action| !action.is_latch()).flat_map(Action::outputs) {
            drivers.entry(output).or_default().push(index);
        }
    }
    let mut in_every_scan = BTreeMap::new();
    for (index, action) in chart.always.iter().enumerate().filter(|(_, action)| !action.is_latch())
    {
        let list = if index < chart.first_lamp { "always" } else { "lamps" };
        action.outputs().iter().for_each(|&output| _ = in_every_scan.entry(output).or_insert(list));
    }
    let latched: BTreeSet<_> =
        chart.actions().filter(|it| it.is_latch()).flat_map(Action::outputs).collect();
    let overwritten = latched.into_iter().filter_map(|output| {
        let (list, name) = (in_every_scan.get(output)?, &outputs[*output].name);
        Some((None, format!("`{name}` is set or reset, but an assignment under `{list}` would undo that in each scan")))
    });
    let finding = |(&output, steps): (&usize, &Vec<usize>)| {
        let name = &outputs[output].name;
        if let Some(list) = in_every_scan.get(&output) {
            return Some((
                Some(steps[0]),
                format!("`{name}` is driven both here and under `{list}`"),
            ));
        }
        let mut pairs = steps
            .iter()
            .enumerate()
            .flat_map(|(index, &a)| steps[..index].iter().map(move |&b| (a, b)));
        let (a, b) = pairs.find(|&(a, b)| concurrency.are_together(a, b))?;
        Some((
            Some(a),
            format!(
                "`{name}` is driven from two branches at once: here and in `{}`",
                names[b].name
            ),
        ))
    };
    drivers.iter().filter_map(finding).chain(overwritten).collect()
}
