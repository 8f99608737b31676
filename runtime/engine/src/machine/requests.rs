//! How other threads ask things of a running machine.

use takt_core::runtime::{Origin, Refusal, Request};

use super::{Machine, lock};
use crate::queue::{Intent, Ticket};

impl Machine {
    /// Queues a request. Each scan serves one, in order. Stop, Hold and Abort go first, cancel all
    /// that waits, and are never refused here.
    pub fn request(&self, request: Request, origin: Origin) -> Result<Ticket, Refusal> {
        self.enqueue(None, request, origin)
    }

    /// Announces requests that take time to prepare, for [`request_as`](Self::request_as).
    pub fn intend(&self) -> Intent {
        lock(&self.0.queue).intend()
    }

    /// Whether anyone has asked it for a halt since it started.
    pub fn has_been_halted(&self) -> bool {
        lock(&self.0.queue).has_been_halted()
    }

    /// Why a request under `intent` would be refused before it reached the scan.
    pub fn admit(&self, intent: &Intent) -> Result<(), Refusal> {
        lock(&self.0.queue).admit(intent)
    }

    /// As [`request`](Self::request), unless a halt has come since `intent` was announced.
    pub fn request_as(
        &self,
        intent: &Intent,
        request: Request,
        origin: Origin,
    ) -> Result<Ticket, Refusal> {
        self.enqueue(Some(intent), request, origin)
    }

    fn enqueue(
        &self,
        intent: Option<&Intent>,
        request: Request,
        origin: Origin,
    ) -> Result<Ticket, Refusal> {
        let mut queue = lock(&self.0.queue);
        if request.is_halt() {
            return match self.0.successor.get() {
                Some(successor) => successor.request(request, origin),
                None => queue.push(request, origin),
            };
        }
        if self.is_stuck() {
            return Err(Refusal::Busy);
        }
        intent.map_or(Ok(()), |intent| queue.admit(intent))?;
        queue.push(request, origin)
    }

    /// While it is closed, it refuses all requests but halts. Closing cancels those that wait.
    pub fn set_closed(&self, closed: bool) {
        lock(&self.0.queue).set_closed(closed);
    }

    /// Whether every request has its outcome.
    pub fn is_settled(&self) -> bool {
        lock(&self.0.queue).is_settled()
    }

    /// Gives `successor` the halts that this machine's ended scan did not serve, and all later ones.
    pub fn hand_over_to(&self, successor: &Self) {
        let mut queue = lock(&self.0.queue);
        if self.0.successor.set(successor.clone()).is_ok() {
            queue.pass_halts_to(&mut lock(&successor.0.queue));
        }
    }
}
