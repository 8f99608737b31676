//! The evolution of a chart's steps under PackML.
//!
//! A scan clears at most one transition for each active step, all on the values that the scan
//! began with. Then come the exit actions, the entry actions, and those of the steps now active.

use std::time::Duration;

use serde::{Deserialize, Serialize};
use takt_core::{Activity, Reaction, State};

use crate::action::{Action, Scope};
use crate::chart::{Chart, Phase, Step};
use crate::pace;

#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
struct Active {
    step: usize,
    time: Duration,
    /// It followed itself in this scan.
    repeated: bool,
    /// A transition that has come true, and waits for a reading that is being carried.
    #[serde(default)]
    due: Option<usize>,
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Sequence {
    active: Vec<Active>,
    /// The outputs as entry and exit actions have left them.
    stored: Vec<f64>,
    /// The state that the scan before saw.
    state: Option<State>,
    #[serde(skip)]
    cleared: Vec<usize>,
}

impl Sequence {
    pub(crate) fn new(chart: &Chart) -> Self {
        Self {
            active: Vec::with_capacity(chart.steps.len()),
            stored: vec![0.0; chart.layout.outputs.len()],
            state: None,
            cleared: Vec::with_capacity(chart.steps.len()),
        }
    }

    /// Takes on a saved state in its own room, and tells whether that fits the chart.
    pub(crate) fn restore(&mut self, saved: Self, chart: &Chart) -> bool {
        let fits = saved.stored.len() == self.stored.len()
            && saved.active.iter().all(|it| it.step < chart.steps.len());
        if fits {
            self.active.clone_from(&saved.active);
            (self.stored, self.state) = (saved.stored, saved.state);
        }
        fits
    }

    /// Ends every step where it stands, with no exit action, and drops the stored outputs.
    pub(crate) fn abandon(&mut self, scope: &mut Scope<'_>) {
        self.active.drain(..).for_each(|it| scope.slots[scope.chart.layout.step(it.step)] = 0.0);
        self.stored.fill(0.0);
    }

    pub(crate) fn scan(&mut self, scope: &mut Scope<'_>, outputs: &mut [f64]) -> Activity {
        let (chart, state) = (scope.chart, scope.context.state);
        let is_new = self.state.replace(state) != Some(state);
        match state {
            State::Aborting | State::Aborted if is_new => self.abandon(scope),
            State::Resetting if is_new => self.begin(Phase::Resetting, scope),
            State::Stopping if is_new => self.begin(Phase::Stopping, scope),
            State::Starting if is_new => self.begin(Phase::Execute, scope),
            State::Held | State::Suspended | State::Complete => {}
            _ => self.evolve(scope),
        }
        outputs.copy_from_slice(&self.stored);
        let mut settled = true;
        for active in &mut self.active {
            let step = &chart.steps[active.step];
            let waits = is_paused(scope, active.step);
            let can_go_on =
                step.next.iter().any(|&it| partners(chart, it).all(|it| is_going(scope, it)));
            settled &= waits || (!can_go_on && is_pausing(state));
            if waits {
                active.time = Duration::ZERO;
                continue;
            }
            scope.slots[chart.layout.own_time] = active.time.as_secs_f64();
            if state.when_done().is_some() {
                scope.context.pace =
                    scope.context.pace.max(pace::of(active.step, active.time, scope));
            }
            scope.perform(&step.during, outputs);
            // A scan unmarked starts its budget afresh.
            if !std::mem::take(&mut active.repeated) && is_moving(state) {
                scope.context.steps.run(step.number, scope.context.now());
            }
        }
        let (always, lamps) = chart.always.split_at(chart.first_lamp);
        scope.perform(always, outputs);
        // Stop must stop what `always` drives, and a clear must not start it again.
        if matches!(state, State::Stopped | State::Clearing) {
            always.iter().filter_map(Action::output).for_each(|output| outputs[output] = 0.0);
        }
        scope.perform(lamps, outputs);
        let resuming = matches!(state, State::Starting | State::Unholding | State::Unsuspending);
        if settled || resuming { Activity::Done } else { Activity::Busy }
    }

    fn begin(&mut self, phase: Phase, scope: &mut Scope<'_>) {
        if phase != Phase::Execute {
            self.abandon(scope);
        }
        let steps = scope.chart.steps.iter().enumerate();
        steps
            .filter(|it| it.1.initial == Some(phase))
            .for_each(|(step, _)| self.activate(step, false, scope));
    }

    fn evolve(&mut self, scope: &mut Scope<'_>) {
        let (chart, layout) = (scope.chart, &scope.chart.layout);
        for active in &mut self.active {
            active.time += scope.context.elapsed();
            scope.slots[layout.step(active.step) + 1] = active.time.as_secs_f64();
        }
        self.cleared.clear();
        for index in 0..self.active.len() {
            let (due, Active { step, time, .. }) =
                (self.active[index].due.take(), self.active[index]);
            if is_paused(scope, step) || self.is_leaving(step, chart) {
                continue;
            }
            scope.slots[layout.own_time] = time.as_secs_f64();
            let due = due.filter(|&transition| self.is_open(transition, scope));
            match due.or_else(|| self.way_out(&chart.steps[step], scope)) {
                Some(transition)
                    if scope.freshness.holds_up(&chart.dataflow.sampled[transition]) =>
                {
                    self.active[index].due = Some(transition)
                }
                transition => self.cleared.extend(transition),
            }
        }
        if is_changing_over(scope) && scope.slots[layout.step(chart.first_step)] == 1.0 {
            scope.context.steps.end_cycle();
        }
        let cleared = std::mem::take(&mut self.cleared);
        let transitions = cleared.iter().map(|&it| &chart.transitions[it]);
        for &step in transitions.clone().flat_map(|it| &it.from) {
            scope.slots[layout.own_time] = scope.slots[layout.step(step) + 1];
            scope.perform(&chart.steps[step].exit, &mut self.stored);
            scope.slots[layout.step(step)] = 0.0;
        }
        self.active.retain(|it| scope.slots[layout.step(it.step)] == 1.0);
        for transition in transitions {
            for &step in &transition.to {
                self.activate(step, transition.from.contains(&step), scope);
                if step == chart.first_step {
                    scope.context.steps.end_cycle();
                }
            }
        }
        self.cleared = cleared;
    }

    /// Whether a join of this scan has already taken the step.
    fn is_leaving(&self, step: usize, chart: &Chart) -> bool {
        self.cleared.iter().any(|&it| chart.transitions[it].from.contains(&step))
    }

    /// Whether all the steps that a transition joins are there to take it.
    fn is_open(&self, transition: usize, scope: &Scope<'_>) -> bool {
        let is_there = |step| is_going(scope, step) && !self.is_leaving(step, scope.chart);
        partners(scope.chart, transition).all(is_there)
    }

    /// An unknown condition bars those after it, or a failed test could fall through to the good branch.
    fn way_out(&self, step: &Step, scope: &mut Scope<'_>) -> Option<usize> {
        let chart = scope.chart;
        for &index in &step.next {
            if self.is_open(index, scope) {
                match chart.transitions[index].when.truth(scope.slots) {
                    Some(true) => return Some(index),
                    Some(false) => {}
                    None => break,
                }
            }
        }
        // While inputs are stale the lost device is the fault, not the step.
        let timeout = step.timeout.as_ref().filter(|_| !scope.context.inputs_stale)?;
        if scope.slots[chart.layout.own_time] <= timeout.after.value(scope.slots) {
            return None;
        }
        timeout.alarm.into_iter().for_each(|alarm| scope.context.alarms.raise_number(alarm));
        timeout.transition
    }

    fn activate(&mut self, step: usize, repeated: bool, scope: &mut Scope<'_>) {
        let (chart, slot) = (scope.chart, scope.chart.layout.step(step));
        if std::mem::replace(&mut scope.slots[slot], 1.0) == 1.0 {
            return;
        }
        (scope.slots[slot + 1], scope.slots[chart.layout.own_time]) = (0.0, 0.0);
        self.active.push(Active { step, time: Duration::ZERO, repeated, due: None });
        scope.perform(&chart.steps[step].entry, &mut self.stored);
    }
}

/// The other steps that a transition joins.
fn partners(chart: &Chart, transition: usize) -> impl Iterator<Item = usize> {
    chart.transitions[transition].from[1..].iter().copied()
}

fn is_going(scope: &Scope<'_>, step: usize) -> bool {
    scope.slots[scope.chart.layout.step(step)] == 1.0 && !is_paused(scope, step)
}

fn is_moving(state: State) -> bool {
    !matches!(state, State::Held | State::Suspended | State::Complete)
}

fn is_pausing(state: State) -> bool {
    !is_moving(state) || matches!(state, State::Holding | State::Suspending | State::Completing)
}

fn is_changing_over(scope: &Scope<'_>) -> bool {
    scope.context.pending_setup.is_some() && !scope.context.has_unjudged_parts()
}

/// Whether the step is one to rest at, and the machine is to rest.
fn is_paused(scope: &Scope<'_>, step: usize) -> bool {
    let rests = scope.chart.steps[step].rest;
    match scope.context.state {
        State::Completing => rests && scope.context.parts().iter().all(Option::is_none),
        State::Execute => step == scope.chart.first_step && is_changing_over(scope),
        // It is about to be suspended, and must not begin a cycle first.
        State::Starting | State::Unholding | State::Unsuspending => {
            let worst = scope.context.alarms.worst_active();
            rests && worst.is_some_and(|(_, reaction)| reaction >= Reaction::Suspend)
        }
        state => rests && is_pausing(state),
    }
}
