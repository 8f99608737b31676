//! Pulses that a thread makes on a plain output.
//!
//! `rppal`'s own thread must be waited for, up to a period, before its pin can take another level.
//! Here 0 and 100 % take effect within the call. Dropping it ends any pulses at once, switched off.

use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::time::{Duration, Instant};

use super::{LineError, Output, lock};

const TOP_PRIORITY: u8 = 99;

struct State {
    /// `None` once the pulses have ended.
    line: Option<Box<dyn Output>>,
    duty: u16,
}

pub(super) struct SoftwarePwm(Arc<(Mutex<State>, Condvar)>);

impl SoftwarePwm {
    /// `line` is at the level with which `duty` begins.
    pub(super) fn start(line: Box<dyn Output>, hertz: f64, duty: u16) -> Result<Self, LineError> {
        let pwm = Self(Arc::new((Mutex::new(State { line: Some(line), duty }), Condvar::new())));
        let (shared, period) = (pwm.0.clone(), Duration::from_secs_f64(1.0 / hertz));
        let spawned = std::thread::Builder::new().name("takt-pwm".into()).spawn(move || {
            // If it is refused, the pulses are only less even.
            takt_engine::raise_priority(TOP_PRIORITY);
            make_pulses(&shared.0, &shared.1, period);
        });
        spawned.map(|_| pwm).map_err(|cause| LineError::System(cause.into()))
    }
}

fn make_pulses(state: &Mutex<State>, changed: &Condvar, period: Duration) {
    let (began, mut state) = (Instant::now(), lock(state));
    while let State { line: Some(line), duty } = &mut *state {
        let phase = Duration::from_nanos((began.elapsed().as_nanos() % period.as_nanos()) as u64);
        let pulse = period * u32::from(*duty) / u32::from(u16::MAX);
        // A register takes any level.
        let _ = line.set((phase < pulse).into());
        let next_edge = match *duty {
            0 | u16::MAX => Duration::MAX,
            _ if phase < pulse => pulse - phase,
            _ => period - phase,
        };
        state = changed.wait_timeout(state, next_edge).unwrap_or_else(PoisonError::into_inner).0;
    }
}

impl Output for SoftwarePwm {
    fn set(&mut self, duty: u16) -> Result<(), LineError> {
        let (state, changed) = &*self.0;
        let mut state = lock(state);
        // Running pulses take a new duty cycle at their next edge.
        if let 0 | u16::MAX = std::mem::replace(&mut state.duty, duty) {
            changed.notify_one();
        }
        match (&mut state.line, duty) {
            (Some(line), 0 | u16::MAX) => line.set((duty != 0).into()),
            _ => Ok(()),
        }
    }
}

impl Drop for SoftwarePwm {
    fn drop(&mut self) {
        let (state, changed) = &*self.0;
        let mut state = lock(state);
        let is_steady_on = state.duty == u16::MAX;
        let _ = state.line.take().map(|mut line| line.set(is_steady_on.into()));
        changed.notify_one();
    }
}
