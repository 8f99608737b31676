//! Probes a quiet connection, and says when it is to be given up.

use std::time::Duration;

use tokio::time::Instant;

use super::{Session, SessionError};
use crate::open_protocol::frame::{Frame, mid};

const TIMEOUTS_TO_GIVE_UP: u32 = 3;

impl Session {
    /// Fails while a keep-alive is overdue: what the controller last told may be out of date.
    pub(crate) fn vouch(&self) -> Result<(), SessionError> {
        match self.silent_since {
            Some(since) if since.max(self.occupied_until).elapsed() >= self.timeout => {
                Err(SessionError::Timeout(mid::KEEP_ALIVE, self.timeout))
            }
            _ => Ok(()),
        }
    }

    /// Sends a keep-alive after `interval` without an answer, and more while that stays unanswered.
    pub(crate) async fn keep_alive(&mut self, interval: Duration) -> Result<(), SessionError> {
        let is_due = match (self.silent_since, self.keep_alives.back()) {
            (Some(_), Some(sent)) => sent.elapsed() >= 2 * self.patience(),
            _ => self.last_answer.elapsed() >= interval,
        };
        if !is_due {
            return Ok(());
        }
        if self.silent_since.is_none() {
            // Any that are left were lost.
            self.keep_alives.clear();
        }
        self.probe().await
    }

    /// How long an answer may take before the link is probed.
    pub(crate) fn patience(&self) -> Duration {
        self.timeout / 8
    }

    /// When the connection is given up. A session is worth keeping through one late answer.
    pub(super) fn deadline(&self, asked: Instant) -> Instant {
        asked.max(self.occupied_until)
            + self.timeout * if self.is_started { TIMEOUTS_TO_GIVE_UP } else { 1 }
    }

    pub(super) async fn probe(&mut self) -> Result<(), SessionError> {
        let is_occupied = self.silent_since.is_some() && Instant::now() < self.occupied_until;
        if self.is_started && !is_occupied {
            self.send(&Frame::new(mid::KEEP_ALIVE, "")).await?;
        }
        Ok(())
    }
}
