//! Jogged outputs, each on a lease that its operator must renew.

use std::time::Duration;

/// How long a jog lasts unless it is renewed, in real time.
pub const JOG_LEASE: Duration = Duration::from_millis(500);

/// Both lists have a machine time for each output; zero for none.
pub(crate) struct Jogs {
    pub(crate) lease: Duration,
    pub(crate) on_until: Vec<Duration>,
    /// The jog has been cut off, and its key still seems to be held.
    pub(crate) barred_until: Vec<Duration>,
}

impl Jogs {
    pub(crate) fn new(outputs: usize) -> Self {
        let none = vec![Duration::ZERO; outputs];
        Self { lease: JOG_LEASE, on_until: none.clone(), barred_until: none }
    }

    /// Forgets the leases that have run out.
    pub(crate) fn expire(&mut self, now: Duration) {
        let times = self.on_until.iter_mut().chain(&mut self.barred_until);
        times.filter(|until| **until <= now).for_each(|until| *until = Duration::ZERO);
    }

    pub(crate) fn is_on(&self, output: usize) -> bool {
        self.on_until.get(output).is_some_and(|until| !until.is_zero())
    }

    pub(crate) fn is_barred(&self, output: usize) -> bool {
        self.barred_until.get(output).is_some_and(|until| !until.is_zero())
    }

    /// Takes or renews the lease. While the jog is barred, renews the bar instead.
    pub(crate) fn hold(&mut self, output: usize, now: Duration) {
        let times =
            if self.is_barred(output) { &mut self.barred_until } else { &mut self.on_until };
        times[output] = now + self.lease;
    }

    pub(crate) fn release(&mut self, output: usize) {
        (self.on_until[output], self.barred_until[output]) = Default::default();
    }

    /// Ends every jog until its key has been let go. Tells whether any was on.
    pub(crate) fn cut_off(&mut self, now: Duration) -> bool {
        let mut was_on = false;
        for (on_until, barred_until) in self.on_until.iter_mut().zip(&mut self.barred_until) {
            if !std::mem::take(on_until).is_zero() {
                (*barred_until, was_on) = (now + self.lease, true);
            }
        }
        was_on
    }
}
