//! The cycle budget: what each step may take.

use std::marker::PhantomData;
use std::time::Duration;

use super::declare::Choice;

/// A step's budget, and its place in the cycle.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct BudgetedStep {
    /// The step's number.
    pub number: u16,
    /// What it may take.
    pub budget: Duration,
    /// Stages follow each other, from 0.
    pub stage: usize,
    /// The branches of a stage run at the same time, from 0.
    pub branch: usize,
}

impl BudgetedStep {
    /// The step with this number, in a stage and a branch of it.
    pub fn new(number: u16, budget: Duration, stage: usize, branch: usize) -> Self {
        Self { number, budget, stage, branch }
    }
}

/// A program's cycle as stages that follow each other, each of one or more parallel branches.
#[derive(Debug)]
pub struct CycleBudget<Step> {
    steps: Vec<BudgetedStep>,
    next_place: (usize, usize),
    earlier_stages: Duration,
    stage: Duration,
    step: PhantomData<Step>,
}

impl<Step: Choice> CycleBudget<Step> {
    pub(crate) fn new() -> Self {
        let zero = Duration::ZERO;
        Self {
            steps: Vec::new(),
            next_place: (0, 0),
            earlier_stages: zero,
            stage: zero,
            step: PhantomData,
        }
    }

    /// Starts a stage with steps that run one after another.
    pub fn then(&mut self, steps: &[(Step, Duration)]) -> &mut Self {
        self.earlier_stages = self.total();
        self.stage = Duration::ZERO;
        self.next_place = (self.steps.last().map_or(0, |it| it.stage + 1), 0);
        self.alongside(steps)
    }

    /// Adds a branch that runs at the same time as the rest of this stage.
    pub fn alongside(&mut self, steps: &[(Step, Duration)]) -> &mut Self {
        self.add_branch(steps)
    }

    pub(crate) fn add_branch(&mut self, steps: &[(impl Choice, Duration)]) -> &mut Self {
        let branch = steps.iter().fold(Duration::ZERO, |sum, (_, time)| sum.saturating_add(*time));
        self.stage = self.stage.max(branch);
        let (stage, branch) = self.next_place;
        self.steps.extend(
            steps.iter().map(|&(step, time)| BudgetedStep::new(step.number(), time, stage, branch)),
        );
        self.next_place.1 += 1;
        self
    }

    pub(crate) fn total(&self) -> Duration {
        self.earlier_stages.saturating_add(self.stage)
    }

    pub(crate) fn into_steps(self) -> Vec<BudgetedStep> {
        self.steps
    }
}
