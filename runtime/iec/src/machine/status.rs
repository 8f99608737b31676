//! `takt`, the global through which a program sees the machine's state.

use std::time::Duration;

use takt_core::runtime::Context;
use takt_core::{State, Value};

use super::declared::Declared;
use super::library::STATUS;
use super::location::Location;

type Shows = fn(&Context) -> Value<'static>;

const SHOWN: [(&str, Shows); 9] = [
    ("state", |context| Value::Integer(context.state.number().into())),
    ("mode", |context| Value::Integer(context.mode.number().into())),
    ("resetting", |context| Value::Bool(context.state == State::Resetting)),
    ("starting", |context| Value::Bool(context.state == State::Starting)),
    ("execute", |context| Value::Bool(context.state == State::Execute)),
    ("pausing", |context| Value::Bool(matches!(context.state, State::Holding | State::Suspending))),
    ("stopping", |context| Value::Bool(context.state == State::Stopping)),
    ("draining", |context| Value::Bool(context.is_completing() || context.pending_setup.is_some())),
    ("alarmed", |context| Value::Bool(!context.alarms.latched().is_empty())),
];

/// Where its members lie.
pub(super) struct Status {
    shown: Vec<(Location, Shows)>,
    period: Location,
    busy: Location,
}

impl Status {
    /// `None` if the program does not use it.
    pub fn find(declared: &Declared<'_>) -> Option<Self> {
        let member = |name: &str| {
            let leaf = declared.leaf_at(&format!("{STATUS}.{name}"))?;
            declared.variable(leaf.variable).is_generated.then_some(leaf.location)
        };
        Some(Self {
            shown: SHOWN
                .iter()
                .map(|&(name, shows)| Some((member(name)?, shows)))
                .collect::<Option<_>>()?,
            period: member("period")?,
            busy: member("busy")?,
        })
    }

    /// Before a scan.
    pub fn show(&self, context: &Context, period: Duration, data: &mut [u8]) {
        self.shown.iter().for_each(|(location, shows)| _ = location.set(data, shows(context)));
        let _ = self.period.set(data, Value::Time(period.as_nanos() as i64));
        self.busy.switch(data, false);
    }

    /// After a scan.
    pub fn is_busy(&self, data: &[u8]) -> bool {
        self.busy.is_on(data)
    }
}
