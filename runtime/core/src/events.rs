//! What goes into a scan beside its inputs, and what comes out of it beside its outputs.

mod event;
mod fault;
mod ledger;
mod outbox;
mod request;

pub use event::{AlarmChange, Event, TimedEvent};
pub use fault::{FaultCause, ProgramFault};
pub use ledger::Ledger;
pub use outbox::Outbox;
pub use request::{Origin, Refusal, Request, Signal};
