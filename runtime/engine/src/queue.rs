//! The way of a request to the scan.
//!
//! Requests wait in order, and each scan serves one. Stop, Hold and Abort have a place each that is
//! served first, and they cancel all that waits. Whoever claims a ticket first decides its outcome,
//! the scan or a canceller, so a request that was answered as refused cannot run.

use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, OnceLock};

use rtrb::{Consumer, Producer, RingBuffer};
use takt_core::runtime::{Origin, Refusal, Request};
use takt_core::{Command, Setup};

const QUEUED_REQUESTS: usize = 32;

#[derive(Debug)]
struct Entry {
    request: Request,
    origin: Origin,
    /// This request is a halt, and has cancelled a request that was waiting.
    overtook: AtomicBool,
    claimed: AtomicBool,
    outcome: OnceLock<Result<(), Refusal>>,
}

/// Stands for a request on its way.
#[derive(Debug, Clone)]
pub struct Ticket(Arc<Entry>);

impl Ticket {
    /// `None` until a scan has served the request, or it was cancelled. The machine's status shows
    /// its effect by then.
    pub fn outcome(&self) -> Option<Result<(), Refusal>> {
        self.0.outcome.get().copied()
    }

    /// Takes the request back and refuses it, unless a scan has taken it. Tells whether it did.
    pub fn withdraw(&self, refusal: Refusal) -> bool {
        let claimed = self.claim();
        if claimed {
            self.answer(Err(refusal));
        }
        claimed
    }

    pub(crate) fn asked(&self) -> (Request, Origin) {
        (self.0.request.clone(), self.0.origin)
    }

    /// Sets the outcome. Only the thread that has claimed the ticket calls this, so it never
    /// blocks.
    pub(crate) fn answer(&self, outcome: Result<(), Refusal>) {
        let _ = self.0.outcome.set(outcome);
    }

    fn claim(&self) -> bool {
        !self.0.claimed.swap(true, SeqCst)
    }

    fn is_waiting(&self) -> bool {
        !self.0.claimed.load(SeqCst)
    }
}

/// Announces requests that are still to come, such as a change that is being checked. A halt
/// cancels them as if they were in the queue.
#[derive(Debug, Clone, Default)]
pub struct Intent(Arc<()>);

/// The requesters' end.
pub(crate) struct Queue {
    requests: Producer<Ticket>,
    /// In the order of [`Command::HALTS`], each with the latest ticket that it was given.
    halts: [(Producer<Ticket>, Option<Ticket>); 3],
    /// Replaced by each halt.
    intent: Intent,
    has_been_halted: bool,
    /// While true, only halts are taken.
    closed: bool,
    /// These two are held here so that the scan never drops a last reference, which would free memory.
    issued: Vec<Ticket>,
    setups: Vec<Arc<Setup>>,
}

/// The scan's end. It never allocates, frees or waits.
pub(crate) struct Inbox {
    requests: Consumer<Ticket>,
    halts: [Consumer<Ticket>; 3],
}

/// What one scan serves.
#[derive(Default)]
pub(crate) struct ServedRequests {
    /// One request; or up to three halts, of which the first fulfils the others.
    pub(crate) tickets: arrayvec::ArrayVec<Ticket, 3>,
}

impl ServedRequests {
    pub(crate) fn overtook(&self) -> bool {
        self.tickets.iter().any(|ticket| ticket.0.overtook.load(SeqCst))
    }
}

impl Queue {
    /// For a machine that starts on `setup`.
    pub(crate) fn new(setup: Arc<Setup>) -> (Self, Inbox) {
        let (requests, waiting) = RingBuffer::new(QUEUED_REQUESTS);
        let [abort, stop, hold] = Command::HALTS.map(|_| RingBuffer::new(1));
        let queue = Self {
            requests,
            halts: [(abort.0, None), (stop.0, None), (hold.0, None)],
            intent: Intent::default(),
            has_been_halted: false,
            closed: false,
            issued: Vec::new(),
            setups: vec![setup],
        };
        (queue, Inbox { requests: waiting, halts: [abort.1, stop.1, hold.1] })
    }

    pub(crate) fn intend(&self) -> Intent {
        self.intent.clone()
    }

    pub(crate) fn has_been_halted(&self) -> bool {
        self.has_been_halted
    }

    /// Why a request that `intent` announced would be refused.
    pub(crate) fn admit(&self, intent: &Intent) -> Result<(), Refusal> {
        match (self.closed, Arc::ptr_eq(&intent.0, &self.intent.0)) {
            (true, _) => Err(Refusal::Busy),
            (false, false) => Err(Refusal::Overtaken),
            (false, true) => Ok(()),
        }
    }

    /// Never refuses a halt.
    pub(crate) fn push(&mut self, request: Request, origin: Origin) -> Result<Ticket, Refusal> {
        let is_this = |halt: &Command| matches!(request, Request::Command(asked) if asked == *halt);
        let place = Command::HALTS.iter().position(is_this);
        if let Request::Setup(setup) = &request {
            self.setups.retain(|kept| Arc::strong_count(kept) > 1 && !Arc::ptr_eq(kept, setup));
            self.setups.push(setup.clone());
        }
        self.has_been_halted |= place.is_some();
        let overtook = place.is_some() && self.cancel(Refusal::Overtaken);
        let ticket = Ticket(Arc::new(Entry {
            request,
            origin,
            overtook: overtook.into(),
            claimed: false.into(),
            outcome: OnceLock::new(),
        }));
        self.issued.retain(|issued| Arc::strong_count(&issued.0) > 1);
        match place {
            Some(place) => Ok(self.push_halt(place, ticket)),
            None if self.closed || self.requests.push(ticket.clone()).is_err() => {
                Err(Refusal::Busy)
            }
            None => {
                self.issued.push(ticket.clone());
                Ok(ticket)
            }
        }
    }

    /// Takes only halts, until it is opened again. Cancels all else that waits.
    pub(crate) fn set_closed(&mut self, closed: bool) {
        self.closed = closed;
        if closed {
            self.cancel(Refusal::Busy);
        }
    }

    /// Whether every request has its outcome.
    pub(crate) fn is_settled(&self) -> bool {
        self.issued.iter().all(|ticket| ticket.outcome().is_some())
    }

    /// Gives `successor` the halts that this queue's scan, which has ended, did not serve.
    pub(crate) fn pass_halts_to(&mut self, successor: &mut Self) {
        for (place, (_, latest)) in self.halts.iter_mut().enumerate() {
            if let Some(ticket) = latest.take().filter(Ticket::is_waiting) {
                successor.push_halt(place, ticket);
            }
        }
    }

    /// Queues a halt. If the same halt is still waiting, gives that one's ticket instead.
    fn push_halt(&mut self, place: usize, ticket: Ticket) -> Ticket {
        let (ring, latest) = &mut self.halts[place];
        if ring.push(ticket.clone()).is_ok() {
            self.issued.push(ticket.clone());
            *latest = Some(ticket.clone());
        }
        let shared = latest.clone().unwrap_or_else(|| ticket.clone());
        shared.0.overtook.fetch_or(ticket.0.overtook.load(SeqCst), SeqCst);
        shared
    }

    /// Tells whether there was anything to cancel.
    fn cancel(&mut self, refusal: Refusal) -> bool {
        let was_announced = Arc::strong_count(&std::mem::take(&mut self.intent).0) > 1;
        let ordinary = self.issued.iter().filter(|ticket| !ticket.0.request.is_halt());
        ordinary.filter(|ticket| ticket.withdraw(refusal)).count() > 0 || was_announced
    }
}

impl Inbox {
    /// The halts that wait, or else the oldest request.
    pub(crate) fn take(&mut self) -> ServedRequests {
        let halts = self.halts.iter_mut().filter_map(|ring| ring.pop().ok());
        let mut taken = ServedRequests { tickets: halts.filter(Ticket::claim).collect() };
        while let Ok(oldest) = self.requests.peek() {
            if oldest.is_waiting() && !taken.tickets.is_empty() {
                break;
            }
            taken.tickets.extend(self.requests.pop().ok().filter(Ticket::claim));
        }
        taken
    }

    /// Refuses the commands that wait: they were given before the machine halted by itself.
    pub(crate) fn cancel_commands(&mut self) {
        // The chunk is not committed, so all stay in the ring.
        let Ok(waiting) = self.requests.read_chunk(self.requests.slots()) else { return };
        let (older, newer) = waiting.as_slices();
        for ticket in older.iter().chain(newer) {
            if matches!(ticket.0.request, Request::Command(_)) {
                ticket.withdraw(Refusal::Overtaken);
            }
        }
    }
}

#[cfg(test)]
mod tests;
