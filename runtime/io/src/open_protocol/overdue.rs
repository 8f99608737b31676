//! What a run is still owed by the controller.
//!
//! A controller repeats news that was lost only after seconds, which is longer than a program waits.
//! So the driver asks for what should have come by now, a few times in each run.

use std::time::Duration;

use tokio::time::Instant;

const MOST_QUESTIONS: u8 = 4;

pub(super) enum Overdue {
    /// A change of the busy relay.
    Relay,
    Result,
}

/// One run, from its start to the next one's.
pub(super) struct RunWatch {
    /// The driver started the tool, so it should be busy by now.
    was_started: bool,
    busy_since: Option<Instant>,
    /// It ended by itself, so the controller has judged it.
    is_complete: bool,
    has_result: bool,
    /// When a result came that may be the run's before.
    doubtful_result_at: Option<Instant>,
    is_stopped: bool,
    /// Of the latest news, command or question.
    since: Instant,
    questions: u8,
}

impl RunWatch {
    pub(super) fn new(was_started: bool) -> Self {
        Self {
            was_started,
            busy_since: None,
            is_complete: false,
            has_result: false,
            doubtful_result_at: None,
            is_stopped: false,
            since: Instant::now(),
            questions: 0,
        }
    }

    pub(super) fn relay_is(&mut self, on: bool) {
        self.since = Instant::now();
        match self.busy_since {
            None if on => self.busy_since = Some(self.since),
            Some(began) if !on => {
                self.is_complete |= !self.is_stopped;
                // Some controllers send a run's result just before its end, but none early in it.
                let midway = began + (self.since - began) / 2;
                self.has_result |= self.doubtful_result_at.is_some_and(|at| at > midway);
            }
            _ => {}
        }
    }

    pub(super) fn is_owed_a_result(&self) -> bool {
        self.is_complete && !self.has_result
    }

    pub(super) fn doubtful_result_came(&mut self) {
        self.doubtful_result_at = Some(Instant::now());
        self.has_result |= self.is_complete;
    }

    pub(super) fn result_came(&mut self) {
        (self.has_result, self.since) = (true, Instant::now());
    }

    pub(super) fn stopped(&mut self) {
        (self.is_stopped, self.since) = (true, Instant::now());
    }

    /// What to ask for now, if it has been missing for `patience`.
    pub(super) fn overdue(&mut self, is_busy: bool, patience: Duration) -> Option<Overdue> {
        let is_over = self.has_result || self.is_stopped;
        let missing = match (is_busy, is_over) {
            (true, true) => Overdue::Relay,
            (false, false) if self.busy_since.is_some() => Overdue::Result,
            (false, false) if self.was_started => Overdue::Relay,
            _ => return None,
        };
        let is_due = self.since.elapsed() >= patience && self.questions < MOST_QUESTIONS;
        is_due.then(|| {
            (self.questions, self.since) = (self.questions + 1, Instant::now());
            missing
        })
    }
}
