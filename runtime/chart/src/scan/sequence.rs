//! The evolution of a chart's steps under PackML.
//!
//! A scan clears at most one transition for each active step, all on the values that the scan
//! began with. Then come the exit actions, the entry actions, and those of the steps now active.

use std::time::Duration;

use serde::{Deserialize, Serialize};
use takt_core::units::decimal;
use takt_core::{Activity, Reaction, State};

use super::outputs::Lasting;
use super::pace;
use super::scope::Scope;
use crate::chart::{Action, Chart, Phase, Step};

#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub(super) struct Active {
    step: usize,
    time: Duration,
    /// It followed itself in this scan.
    repeated: bool,
    /// A transition that has come true, and waits for a reading that is being carried.
    #[serde(default)]
    due: Option<usize>,
}

#[derive(Debug)]
pub(super) struct Sequence {
    pub(super) active: Vec<Active>,
    /// The state that the scan before saw.
    pub(super) state: Option<State>,
    cleared: Vec<usize>,
}

impl Sequence {
    pub(super) fn new(chart: &Chart) -> Self {
        Self {
            active: Vec::with_capacity(chart.steps.len()),
            state: None,
            cleared: Vec::with_capacity(chart.steps.len()),
        }
    }

    /// Takes on a saved state in its own room, and tells whether that fits the chart.
    pub(super) fn restore(
        &mut self,
        active: &[Active],
        state: Option<State>,
        chart: &Chart,
    ) -> bool {
        let fits = active
            .iter()
            .all(|it| it.step < chart.steps.len() && it.due < Some(chart.transitions.len()));
        if fits {
            active.clone_into(&mut self.active);
            self.state = state;
        }
        fits
    }

    /// Ends every step where it stands, with no exit action, and drops the stored outputs.
    pub(super) fn abandon(&mut self, scope: &mut Scope<'_>) {
        self.active
            .drain(..)
            .for_each(|it| scope.values.switch(scope.chart.layout.step(it.step), false));
        scope.outputs.stored.clear_all();
    }

    pub(super) fn scan(&mut self, scope: &mut Scope<'_>) -> Activity {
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
        scope.outputs.begin_from_stored();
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
            scope.values.set_number(chart.layout.own_time, active.time.as_secs_f64());
            if state.when_done().is_some() {
                scope.context.pace =
                    scope.context.pace.max(pace::of(active.step, active.time, scope));
            }
            scope.perform(&step.during, Lasting::OneScan);
            // A step's budget starts again after a scan in which it is not marked as running.
            if !std::mem::take(&mut active.repeated) && is_moving(state) {
                scope.context.steps.run(step.number, scope.context.now());
            }
        }
        let (always, lamps) = chart.always.split_at(chart.first_lamp);
        scope.perform(always, Lasting::OneScan);
        // Stop must stop what `always` drives, and a clear must not start it again.
        if matches!(state, State::Stopped | State::Clearing) {
            always
                .iter()
                .flat_map(Action::outputs)
                .for_each(|&output| scope.outputs.current.clear(output));
        }
        scope.perform(lamps, Lasting::OneScan);
        let resuming = matches!(state, State::Starting | State::Unholding | State::Unsuspending);
        if settled || resuming { Activity::Done } else { Activity::Busy }
    }

    fn begin(&mut self, phase: Phase, scope: &mut Scope<'_>) {
        if phase != Phase::Execute {
            self.abandon(scope);
        }
        let steps = scope.chart.steps.iter().enumerate();
        steps
            .filter(|(_, step)| step.initial == Some(phase))
            .for_each(|(step, _)| self.activate(step, false, scope));
    }

    fn evolve(&mut self, scope: &mut Scope<'_>) {
        let (chart, layout) = (scope.chart, &scope.chart.layout);
        for active in &mut self.active {
            active.time += scope.context.elapsed();
            scope.values.set_number(layout.step(active.step) + 1, active.time.as_secs_f64());
        }
        self.cleared.clear();
        for index in 0..self.active.len() {
            let (due, Active { step, time, .. }) =
                (self.active[index].due.take(), self.active[index]);
            if is_paused(scope, step) || self.is_leaving(step, chart) {
                continue;
            }
            scope.values.set_number(layout.own_time, time.as_secs_f64());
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
        let is_between_cycles =
            chart.first_step.is_none_or(|step| scope.values.is_on(layout.step(step)));
        if is_changing_over(scope) && is_between_cycles {
            scope.context.steps.end_cycle();
        }
        let cleared = std::mem::take(&mut self.cleared);
        let transitions = cleared.iter().map(|&it| &chart.transitions[it]);
        for &step in transitions.clone().flat_map(|it| &it.from) {
            scope.values.set_number(layout.own_time, scope.values.number(layout.step(step) + 1));
            scope.perform(&chart.steps[step].exit, Lasting::Stored);
            scope.values.switch(layout.step(step), false);
        }
        self.active.retain(|it| scope.values.is_on(layout.step(it.step)));
        for transition in transitions {
            for &step in &transition.to {
                self.activate(step, transition.from.contains(&step), scope);
                if Some(step) == chart.first_step {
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
                match scope.values.truth(&chart.transitions[index].when) {
                    Some(true) => return Some(index),
                    Some(false) => {}
                    None => break,
                }
            }
        }
        // While inputs are stale the lost device is the fault, not the step.
        let timeout = step.timeout.as_ref().filter(|_| !scope.context.inputs_stale)?;
        let (taken, allowed) =
            (scope.values.number(chart.layout.own_time), timeout.seconds(scope.values));
        if decimal::compare(taken, allowed).is_some_and(|order| order.is_le()) {
            return None;
        }
        timeout.alarm.into_iter().for_each(|alarm| scope.context.alarms.raise_number(alarm));
        timeout.transition
    }

    fn activate(&mut self, step: usize, repeated: bool, scope: &mut Scope<'_>) {
        let (chart, slot) = (scope.chart, scope.chart.layout.step(step));
        if scope.values.is_on(slot) {
            return;
        }
        scope.values.switch(slot, true);
        scope.values.set_number(slot + 1, 0.0);
        scope.values.set_number(chart.layout.own_time, 0.0);
        self.active.push(Active { step, time: Duration::ZERO, repeated, due: None });
        scope.perform(&chart.steps[step].entry, Lasting::Stored);
    }
}

/// The other steps that a transition joins.
fn partners(chart: &Chart, transition: usize) -> impl Iterator<Item = usize> {
    chart.transitions[transition].from[1..].iter().copied()
}

fn is_going(scope: &Scope<'_>, step: usize) -> bool {
    scope.values.is_on(scope.chart.layout.step(step)) && !is_paused(scope, step)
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
        State::Execute => Some(step) == scope.chart.first_step && is_changing_over(scope),
        // It is about to be suspended, and must not begin a cycle first.
        State::Starting | State::Unholding | State::Unsuspending => {
            let worst = scope.context.alarms.worst_active();
            rests && worst.is_some_and(|(_, reaction)| reaction >= Reaction::Suspend)
        }
        state => rests && is_pausing(state),
    }
}
