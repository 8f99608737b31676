//! The cycle of a program whose transitions are known: the longest way from an initial step back
//! to one, with each loop taken once.

use std::time::Duration;

use super::budget::BudgetedStep;
use crate::values::Label;

/// Which step can follow which, by their indices.
#[derive(Debug, Clone, Default)]
pub struct StepGraph {
    /// The steps that a cycle begins with.
    pub initial: Vec<usize>,
    /// For each step, those that can follow it.
    pub successors: Vec<Vec<usize>>,
}

impl StepGraph {
    /// The steps of the cycle, each before those that follow it, except round a loop.
    pub fn order(&self) -> Vec<usize> {
        let mut seen = vec![false; self.successors.len()];
        self.initial.iter().for_each(|&step| seen[step] = true);
        let mut path: Vec<_> = self.initial.iter().map(|&step| (step, 0)).collect();
        let mut order = Vec::new();
        while let Some((step, tried)) = path.pop() {
            match self.successors[step].get(tried) {
                Some(&next) if !std::mem::replace(&mut seen[next], true) => {
                    path.extend([(step, tried + 1), (next, 0)])
                }
                Some(_) => path.push((step, tried + 1)),
                None if self.initial.contains(&step) => {}
                None => order.push(step),
            }
        }
        self.initial.iter().copied().chain(order.into_iter().rev()).collect()
    }

    /// The steps that have a budget, laid out in stages and branches, and the whole cycle's budget.
    pub fn schedule(
        &self,
        labels: &[Label],
        budgets: &[Option<Duration>],
    ) -> (Vec<BudgetedStep>, Duration) {
        let (mut starts, mut spans) = (vec![Duration::ZERO; budgets.len()], Vec::new());
        for step in self.order() {
            let end = starts[step].saturating_add(budgets[step].unwrap_or_default());
            spans.extend(
                budgets[step].map(|budget| (starts[step], end, labels[step].number, budget)),
            );
            self.successors[step].iter().for_each(|&next| starts[next] = starts[next].max(end));
        }
        spans.sort_by_key(|&(start, ..)| start);
        let (mut steps, mut stage, mut total) = (Vec::new(), 0, Duration::ZERO);
        let mut branch_ends: Vec<Duration> = Vec::new();
        for (start, end, number, budget) in spans {
            if start >= total && !branch_ends.is_empty() {
                stage += 1;
                branch_ends.clear();
            }
            let free = branch_ends.iter().position(|&branch_end| branch_end <= start);
            let branch = free.unwrap_or(branch_ends.len());
            branch_ends.resize(branch_ends.len().max(branch + 1), end);
            (branch_ends[branch], total) = (end, total.max(end));
            steps.push(BudgetedStep::new(number, budget, stage, branch));
        }
        (steps, total)
    }
}
