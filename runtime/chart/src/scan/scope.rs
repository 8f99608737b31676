//! Carries out actions.

use takt_core::runtime::{Context, Readings};
use takt_core::{
    Command, DoubtCause, Master, Measurement, RuntimeAlarm, RuntimeReason, Value, Verdict,
};

use super::freshness::Freshness;
use super::outputs::{Lasting, Outputs};
use crate::chart::{Action, Chart, Effect, Target};
use crate::values::{Expression, UNKNOWN, Values};

/// All that an action can change.
pub(super) struct Scope<'a> {
    pub(super) chart: &'a Chart,
    pub(super) values: &'a mut Values,
    pub(super) outputs: &'a mut Outputs,
    pub(super) context: &'a mut Context,
    pub(super) freshness: &'a Freshness,
}

/// A value and its limits as they are now. An unknown is recorded as NaN.
fn measurement<'v>(
    values: &'v mut Values,
    value: &Expression,
    limits: [&Option<Expression>; 2],
) -> Measurement<Value<'v>> {
    limits.into_iter().flatten().chain([value]).for_each(|expression| _ = values.run(expression));
    let result =
        |expression: &Expression| values.result(expression).unwrap_or(Value::Real(UNKNOWN));
    let [min, max] = limits.map(|limit| limit.as_ref().map(result));
    Measurement::of(result(value), min, max)
}

impl Scope<'_> {
    pub(super) fn perform(&mut self, actions: &[Action], lasting: Lasting) {
        for action in actions {
            // In doubt a part is rejected, the machine halts, an output is off and a variable unknown.
            let condition =
                action.condition.as_ref().map_or(Some(true), |it| self.values.truth(it));
            match (&action.effect, condition) {
                (effect, Some(true))
                | (
                    effect @ (Effect::Reject(..)
                    | Effect::Raise(_)
                    | Effect::Doubt
                    | Effect::Latch(_, false)
                    | Effect::Command(Command::Hold | Command::Stop | Command::Abort)),
                    None,
                ) => self.take(effect, lasting),
                (Effect::Drive(target, _), None) => {
                    let (Ok(outputs) | Err(outputs)) = self.aim(target);
                    outputs.iter().for_each(|&output| self.outputs.image(lasting).clear(output));
                }
                (Effect::Assign { slots, .. }, None) => self.forget(slots),
                _ => {}
            }
        }
    }

    /// The output that is meant; or all that may be, if its index is unknown or outside its array.
    fn aim<'t>(&mut self, target: &'t Target) -> Result<&'t [usize], &'t [usize]> {
        let Some(choice) = &target.choice else { return Ok(&target.outputs) };
        let chosen = self.values.evaluate(choice).and_then(Value::integer).map(|it| it as usize);
        chosen.and_then(|chosen| target.outputs.get(chosen..=chosen)).ok_or(&target.outputs)
    }

    fn forget(&mut self, slots: &[usize]) {
        slots.iter().for_each(|&slot| self.values.mark(slot, false));
    }

    fn take(&mut self, effect: &Effect, lasting: Lasting) {
        match effect {
            Effect::Drive(target, value) => match self.aim(target) {
                Ok(&[output]) => {
                    self.outputs.image(lasting).set(output, self.values.evaluate(value))
                }
                Ok(all) | Err(all) => {
                    all.iter().for_each(|&it| self.outputs.image(lasting).clear(it))
                }
            },
            Effect::Latch(target, on) => {
                for &output in self.aim(target).unwrap_or_else(|all| if *on { &[] } else { all }) {
                    self.outputs.stored.set(output, Some(Value::Bool(*on)));
                    self.outputs.current.set(output, Some(Value::Bool(*on)));
                }
            }
            Effect::Assign { slots, store } => {
                if self.values.truth(store).is_none() {
                    self.forget(slots);
                }
            }
            _ => {
                self.tell_runtime(effect);
                self.show_stations();
            }
        }
    }

    fn tell_runtime(&mut self, effect: &Effect) {
        let context = &mut *self.context;
        match *effect {
            Effect::Drive(..) | Effect::Latch(..) | Effect::Assign { .. } => {}
            Effect::Raise(alarm) => context.alarms.raise_number(alarm),
            Effect::Command(command) => context.commands.give(command),
            Effect::Enter(station, ref identity) => self.enter(station, identity.as_ref()),
            Effect::Measure(station, index) => {
                let measured = &self.chart.measurements[index];
                let mut taken =
                    measurement(self.values, &measured.value, [&measured.min, &measured.max]);
                if self.freshness.is_any_carried(&self.chart.dataflow.measured[index]) {
                    taken.value = Value::Real(UNKNOWN);
                }
                context.measure(station, index, taken);
            }
            Effect::Judge(station) => self.judge(station),
            Effect::Reject(station, reason) => context.reject(station, reason),
            Effect::Route(station) => _ = context.route(station),
            Effect::Leave(station) => context.leave(station),
            Effect::Transfer(from, to) => context.transfer(from, to),
            Effect::Shift => context.shift(),
            Effect::CheckMaster(master) => self.check_master(master),
            Effect::DemandMasters => context.demand_masters(),
            Effect::Doubt => context.doubt_all_aboard(DoubtCause::Program),
        }
    }

    /// A part whose id a record cannot hold is NOK. So is one whose id may be unknown for that cause.
    fn enter(&mut self, station: u16, identity: Option<&Expression>) {
        let context = &mut *self.context;
        let Some(identity) = identity else { return context.enter(station, None) };
        let misfits = [RuntimeAlarm::ValueDoesNotFit, RuntimeAlarm::VariableRange];
        let may_not_fit =
            self.values.has_misfit() || misfits.into_iter().any(|it| context.alarms.stands(it));
        let id = match self.values.evaluate(identity) {
            None if may_not_fit => None,
            None => return context.enter(station, None),
            // Past 2^53 a real has lost the last digits.
            Some(Value::Real(real)) => Some(real.round() as i128).filter(|whole| *whole < 1 << 53),
            Some(other) => other.integer(),
        };
        let id = id.and_then(|whole| u64::try_from(whole).ok());
        context.enter(station, id);
        if id.is_none() {
            if !may_not_fit {
                context.alarms.raise(RuntimeAlarm::ValueDoesNotFit);
            }
            context.reject(station, RuntimeReason::NoVerdict as u16);
        }
    }

    fn judge(&mut self, station: u16) {
        let Some(record) = self.context.record_mut(station) else { return };
        let mut measurements = self.chart.measurements.iter().zip(record.measurements.iter());
        let failure = measurements.find_map(|(measured, taken)| match taken {
            Some(taken) if taken.keeps_limits() => None,
            Some(taken) if matches!(taken.value, Value::Real(real) if !real.is_finite()) => {
                Some(RuntimeReason::NoVerdict as u16)
            }
            Some(_) => measured.reason.or(Some(RuntimeReason::OutOfLimits as u16)),
            None => measured.required.then_some(RuntimeReason::NoVerdict as u16),
        });
        drop(measurements);
        match failure {
            Some(reason) => self.context.reject(station, reason),
            None => self.context.accept(station),
        }
    }

    /// Takes a master's readings now.
    fn check_master(&mut self, master: Master) {
        let mut readings = Readings::default();
        for window in self.chart.masters.windows(master) {
            let value =
                window.value.as_ref().unwrap_or(&self.chart.measurements[window.measurement].value);
            let taken = measurement(self.values, value, [&window.min, &window.max]);
            if readings.set(window.measurement, taken).is_err() {
                self.context.alarms.raise(RuntimeAlarm::ValueDoesNotFit);
            }
        }
        self.context.check_master(master, readings);
    }

    /// Shows the stations' parts, the suspect mark and the masters.
    pub(super) fn show_stations(&mut self) {
        let (layout, context) = (&self.chart.layout, &*self.context);
        let mut show = |first: usize, flags: &[bool]| {
            (first..).zip(flags).for_each(|(slot, &on)| self.values.switch(slot, on));
        };
        if let Some(slot) = layout.suspect {
            show(slot, &[!context.doubts().is_empty()]);
        }
        if let Some(slot) = layout.masters {
            let [limit, good] = [Master::Limit, Master::Good].map(|it| context.is_due(it));
            show(slot, &[limit || good, limit, good]);
        }
        for (first, part) in (layout.stations..).step_by(3).zip(context.parts()) {
            let ok = part.as_ref().is_some_and(|it| it.is_released(context.stored));
            let nok = part.as_ref().is_none_or(|it| matches!(it.verdict(), Some(Verdict::Nok(_))));
            show(first, &[part.is_some(), ok, nok]);
        }
        let members = 1 + self.chart.measurements.len();
        for (first, part) in (layout.records..).step_by(members).zip(context.parts()) {
            let readings = part.iter().flat_map(|part| part.measurements().iter());
            let id = part.as_ref().and_then(|part| part.id()).map(|id| Value::Integer(id.into()));
            let mut recorded = [id].into_iter().chain(readings.map(|taken| Some(taken?.value)));
            for slot in first..first + members {
                match recorded.next().flatten() {
                    Some(value) => self.values.set(slot, value),
                    None => self.values.mark(slot, false),
                }
            }
        }
    }
}
