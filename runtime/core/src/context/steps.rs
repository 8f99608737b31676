//! The active steps, and the time that they take.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::alarms::Alarms;
use crate::checks::Setup;
use crate::declarations::RuntimeAlarm;
use crate::events::{Event, Outbox};

#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
struct ActiveStep {
    number: u16,
    since: Duration,
    ran_this_scan: bool,
    overran: bool,
    /// Its place in `times`.
    slot: usize,
}

/// The steps that are active in one machine, and its cycle time.
#[derive(Debug, Serialize, Deserialize)]
pub struct Steps {
    running: Vec<ActiveStep>,
    /// Each step that has run, with its time in this cycle and in the one before.
    times: Vec<(u16, Duration, Duration)>,
    /// For each of `times`, its longest run in the same two cycles.
    #[serde(default)]
    longest: Vec<(Duration, Duration)>,
    this_cycle: Duration,
    last_cycle: Option<Duration>,
    this_cycle_worked: Duration,
    cycle_ended: bool,
}

impl Steps {
    pub(crate) fn new(declared: usize) -> Self {
        Self {
            running: Vec::with_capacity(declared),
            times: Vec::with_capacity(declared),
            longest: vec![Default::default(); declared],
            this_cycle: Duration::ZERO,
            last_cycle: None,
            this_cycle_worked: Duration::ZERO,
            cycle_ended: false,
        }
    }

    /// The numbers of the active steps, from the longest active.
    pub fn active(&self) -> impl Iterator<Item = u16> {
        self.running.iter().map(|step| step.number)
    }

    /// The time that steps were active in the latest whole cycle, or so far in the first.
    pub fn cycle_time(&self) -> Duration {
        self.last_cycle.unwrap_or(self.this_cycle)
    }

    pub(crate) fn has_whole_cycle(&self) -> bool {
        self.last_cycle.is_some()
    }

    /// Each step's share of [`cycle_time`](Self::cycle_time), in the order that they first ran.
    pub fn step_times(&self) -> impl Iterator<Item = (u16, Duration)> {
        let times = self
            .times
            .iter()
            .map(|&(step, this, last)| (step, if self.last_cycle.is_some() { last } else { this }));
        times.filter(|(_, time)| !time.is_zero())
    }

    /// The steps of [`step_times`](Self::step_times), each with its longest run. A step that is
    /// repeated within a cycle has its budget for each run.
    pub fn longest_runs(&self) -> impl Iterator<Item = (u16, Duration)> {
        let runs = self.times.iter().zip(&self.longest);
        runs.filter_map(|(&(step, this_total, last_total), &(this, last))| {
            let (total, longest) =
                if self.has_whole_cycle() { (last_total, last) } else { (this_total, this) };
            (!total.is_zero()).then_some((step, longest))
        })
    }

    /// Whether the program ended a cycle in this scan.
    pub fn cycle_ended(&self) -> bool {
        self.cycle_ended
    }

    /// Marks the step with this number as active at `now`, and gives the time that it has been so.
    pub fn run(&mut self, number: u16, now: Duration) -> Duration {
        if let Some(step) = self.running.iter_mut().find(|step| step.number == number) {
            step.ran_this_scan = true;
            return now.saturating_sub(step.since);
        }
        let slot =
            self.times.iter().position(|(step, ..)| *step == number).unwrap_or(self.times.len());
        if slot == self.times.len() {
            self.times.push((number, Duration::ZERO, Duration::ZERO));
        }
        self.running.push(ActiveStep {
            number,
            since: now,
            ran_this_scan: true,
            overran: false,
            slot,
        });
        Duration::ZERO
    }

    /// Ends the cycle with this scan.
    pub fn end_cycle(&mut self) {
        self.cycle_ended = true;
    }

    pub(crate) fn begin_scan(&mut self) {
        self.cycle_ended = false;
        self.running.iter_mut().for_each(|step| step.ran_this_scan = false);
    }

    /// Holds the steps to their budgets and the cycle to the takt. A step with no budget waits
    /// for something outside the machine, so its time does not count against the takt.
    pub(crate) fn end_scan(
        &mut self,
        (now, elapsed): (Duration, Duration),
        inputs_stale: bool,
        setup: &Setup,
        alarms: &mut Alarms,
        outbox: &mut Outbox,
    ) {
        self.running.retain(|step| step.ran_this_scan);
        let mut working = false;
        for step in &mut self.running {
            if let Some(times) = self.times.get_mut(step.slot) {
                times.1 = times.1.saturating_add(elapsed);
            }
            if let Some((longest, _)) = self.longest.get_mut(step.slot) {
                *longest = now.saturating_sub(step.since).max(*longest);
            }
            let Some(budget) = setup.step_budget(step.number) else { continue };
            working = true;
            if now.saturating_sub(step.since) > budget && !inputs_stale {
                alarms.raise(RuntimeAlarm::StepBudget);
                if !std::mem::replace(&mut step.overran, true) {
                    outbox.push(Event::StepOverrun { step: step.number, budget });
                }
            }
        }
        if !self.running.is_empty() {
            self.this_cycle += elapsed;
        }
        if working {
            self.this_cycle_worked += elapsed;
            if setup.takt().is_some_and(|takt| self.this_cycle_worked > takt) {
                alarms.raise(RuntimeAlarm::CycleBudget);
            }
        }
        if self.cycle_ended {
            self.last_cycle = Some(self.this_cycle);
            self.times.iter_mut().for_each(|times| times.2 = times.1);
            self.longest.iter_mut().for_each(|(this, last)| *last = *this);
            self.restart_cycle();
        }
    }

    /// Forgets a cycle that was broken off.
    pub fn restart_cycle(&mut self) {
        (self.this_cycle, self.this_cycle_worked) = (Duration::ZERO, Duration::ZERO);
        self.times.iter_mut().for_each(|times| times.1 = Duration::ZERO);
        self.longest.iter_mut().for_each(|(this, _)| *this = Duration::ZERO);
    }
}
