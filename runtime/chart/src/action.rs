//! What a step does: assignments, alarms, and the handling of parts.

use takt_core::runtime::Context;
use takt_core::{Command, DoubtCause, Master, Measurement, RuntimeReason, Verdict};

use crate::chart::Chart;
use crate::expression::{Expression, UNKNOWN, flag};
use crate::freshness::Freshness;

/// A station is named by its number.
#[derive(Debug)]
pub(crate) enum Effect {
    Drive { output: usize, is_bool: bool, value: Expression },
    Assign { slot: usize, whole: bool, value: Expression },
    Raise(u16),
    Command(Command),
    Enter(u16, Option<Expression>),
    Measure(u16, usize),
    Judge(u16),
    Reject(u16, u16),
    Route(u16),
    Leave(u16),
    Transfer(u16, u16),
    Shift,
    CheckMaster(Master),
    DemandMasters,
    Doubt,
}

#[derive(Debug)]
pub(crate) struct Action {
    pub(crate) condition: Option<Expression>,
    pub(crate) effect: Effect,
}

/// All that an action can change.
pub(crate) struct Scope<'a> {
    pub(crate) chart: &'a Chart,
    pub(crate) slots: &'a mut [f64],
    pub(crate) context: &'a mut Context,
    pub(crate) freshness: &'a Freshness,
}

impl Action {
    pub(crate) fn output(&self) -> Option<usize> {
        if let Effect::Drive { output, .. } = self.effect { Some(output) } else { None }
    }
}

impl Scope<'_> {
    /// `outputs` is the stored ones for an entry or exit action, and else this scan's.
    pub(crate) fn perform(&mut self, actions: &[Action], outputs: &mut [f64]) {
        for action in actions {
            // In doubt a part is rejected, the machine halts, an output is off and a variable unknown.
            let condition = action.condition.as_ref().map_or(Some(true), |it| it.truth(self.slots));
            match (&action.effect, condition) {
                (effect, Some(true))
                | (
                    effect @ (Effect::Reject(..)
                    | Effect::Raise(_)
                    | Effect::Doubt
                    | Effect::Command(Command::Hold | Command::Stop | Command::Abort)),
                    None,
                ) => self.take(effect, outputs),
                (Effect::Drive { output, .. }, None) => outputs[*output] = 0.0,
                (Effect::Assign { slot, .. }, None) => self.slots[*slot] = UNKNOWN,
                _ => {}
            }
        }
    }

    fn take(&mut self, effect: &Effect, outputs: &mut [f64]) {
        let (slots, context) = (&mut *self.slots, &mut *self.context);
        match *effect {
            Effect::Drive { output, is_bool, ref value } => {
                outputs[output] =
                    if is_bool { flag(value.holds(slots)) } else { value.value(slots) };
                return;
            }
            Effect::Assign { slot, whole, ref value } => {
                let value = value.value(slots);
                slots[slot] = if whole { value.round().clamp(0.0, u32::MAX.into()) } else { value };
                return;
            }
            Effect::Raise(alarm) => context.alarms.raise_number(alarm),
            Effect::Command(command) => context.commands.give(command),
            Effect::Enter(station, ref identity) => {
                let identity = identity.as_ref().map(|it| it.value(slots));
                context
                    .enter(station, identity.filter(|it| !it.is_nan()).map(|it| it.round() as u64));
            }
            Effect::Measure(station, index) => {
                let measured = &self.chart.measurements[index];
                let is_carried =
                    self.freshness.is_any_carried(&self.chart.dataflow.measured[index]);
                let mut taken = Measurement::new(if is_carried {
                    UNKNOWN
                } else {
                    measured.value.value(slots)
                });
                taken.min = measured.min.as_ref().map(|it| it.value(slots));
                taken.max = measured.max.as_ref().map(|it| it.value(slots));
                context.measure(station, index, taken.exact());
            }
            Effect::Judge(station) => self.judge(station),
            Effect::Reject(station, reason) => context.reject(station, reason),
            Effect::Route(station) => _ = context.route(station),
            Effect::Leave(station) => context.leave(station),
            Effect::Transfer(from, to) => context.transfer(from, to),
            Effect::Shift => context.shift(),
            Effect::CheckMaster(master) => {
                let own_value = |index: usize| self.chart.measurements[index].value.value(slots);
                self.chart.masters.check(master, own_value, slots, context);
            }
            Effect::DemandMasters => context.demand_masters(),
            Effect::Doubt => context.doubt_all_aboard(DoubtCause::Program),
        }
        self.show_stations();
    }

    fn judge(&mut self, station: u16) {
        let Some(record) = self.context.record_mut(station) else { return };
        let measurements = self.chart.measurements.iter().zip(record.measurements.iter());
        let failure = { measurements }.find_map(|(measured, taken)| match taken {
            Some(taken) if taken.keeps_limits() => None,
            Some(taken) if taken.value.number().is_finite() => {
                measured.reason.or(Some(RuntimeReason::OutOfLimits as u16))
            }
            Some(_) => Some(RuntimeReason::NoVerdict as u16),
            None => measured.required.then_some(RuntimeReason::NoVerdict as u16),
        });
        match failure {
            Some(reason) => self.context.reject(station, reason),
            None => self.context.accept(station),
        }
    }

    /// Shows the stations' parts, the suspect mark and the masters.
    pub(crate) fn show_stations(&mut self) {
        if let Some(slot) = self.chart.layout.suspect {
            self.slots[slot] = flag(!self.context.doubts().is_empty());
        }
        if let Some(slot) = self.chart.layout.masters {
            let [limit, good] = [Master::Limit, Master::Good].map(|it| self.context.is_due(it));
            self.slots[slot..][..3].copy_from_slice(&[limit || good, limit, good].map(flag));
        }
        let slots = self.slots[self.chart.layout.stations..].chunks_exact_mut(3);
        for (slots, part) in slots.zip(self.context.parts()) {
            let ok = part.as_ref().is_some_and(|it| it.is_released(self.context.stored));
            let nok = part.as_ref().is_none_or(|it| matches!(it.verdict(), Some(Verdict::Nok(_))));
            slots.copy_from_slice(&[part.is_some(), ok, nok].map(flag));
        }
    }
}
