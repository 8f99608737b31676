//! Hands a request to the scan, and waits for its answer.
//!
//! A request that runs out of patience is taken back first, so a refusal means that it never runs.

use std::time::{Duration, Instant};

use takt_core::runtime::{Origin, Refusal, Request};
use takt_core::{Command, RuntimeAlarm, State};
use takt_engine::{Intent, JOG_LEASE, Status};

use crate::panel::{Denial, PATIENCE, Panel};

const POLL: Duration = Duration::from_millis(1);
const JOURNAL_PATIENCE: Duration = Duration::from_secs(1);

async fn pause() {
    tokio::time::sleep(POLL).await;
}

impl Panel {
    /// Waits for the devices, then clears, resets and starts the machine, once. Any halt since the
    /// machine came up cancels it.
    pub async fn start_production(&self) -> Result<(), Denial> {
        let intent = self.machine.intend();
        let refused = |refusal| self.deny(refusal);
        if self.machine.has_been_halted() {
            return Err(refused(Refusal::Overtaken));
        }
        let must_wait = |status: &Status| {
            // It is active in the first scan alone, and would refuse a Clear in the second.
            let tells_of_crash = status.active_alarms.contains(RuntimeAlarm::Crash as u16);
            !status.connected || status.state.when_done().is_some() || tells_of_crash
        };
        for command in [Command::Clear, Command::Reset, Command::Start] {
            while self.machine.with_status(must_wait) {
                self.machine.admit(&intent).map_err(refused)?;
                pause().await;
            }
            if command != Command::Clear || self.machine.status().state == State::Aborted {
                let (request, origin) = (Request::Command(command), Origin::new("--start"));
                self.request_as(&intent, request, origin).await?;
            }
        }
        Ok(())
    }

    pub(crate) async fn acting_state_ended(&self) {
        while self.machine.with_status(|status| status.state.when_done().is_some()) {
            pause().await;
        }
    }

    /// Tells whether the accepted setups reached the disk in the time that it may take.
    pub(crate) async fn setups_are_stored(&self) -> bool {
        let start = Instant::now();
        while !self.machine.awaited_are_stored() && start.elapsed() < JOURNAL_PATIENCE {
            pause().await;
        }
        self.machine.awaited_are_stored()
    }

    pub(crate) async fn request(&self, request: Request, origin: Origin) -> Result<(), Denial> {
        match request.is_halt() {
            true => self.halt(request, origin).await.map_err(|refusal| self.deny(refusal)),
            false => self.request_as(&self.machine.intend(), request, origin).await,
        }
    }

    /// A halt is never taken back. A scan that hangs, or is being replaced, has safe outputs, and
    /// obeys when it runs again.
    async fn halt(&self, request: Request, origin: Origin) -> Result<(), Refusal> {
        let (ticket, deadline) =
            (self.machine.request(request, origin)?, Instant::now() + PATIENCE);
        while ticket.outcome().is_none() && !self.machine.has_failed() && Instant::now() < deadline
        {
            pause().await;
        }
        ticket.outcome().unwrap_or(Ok(()))
    }

    /// For a request that is not a halt, and that `intent` has announced.
    pub(crate) async fn request_as(
        &self,
        intent: &Intent,
        request: Request,
        origin: Origin,
    ) -> Result<(), Denial> {
        let (machine, start) = (&self.machine, Instant::now());
        let is_jog = matches!(request, Request::Jog { .. });
        // Each request is journalled, so a client in a loop could fill the queue of events while
        // the disk stalls, and so hold the machine.
        while !is_jog && machine.journal_lags() && start.elapsed() < JOURNAL_PATIENCE {
            machine.admit(intent).map_err(|refusal| self.deny(refusal))?;
            pause().await;
        }
        let ticket = machine.request_as(intent, request, origin).map_err(|it| self.deny(it))?;
        // A jog that came late would move the machine after its key was let go.
        let patience = if is_jog { 2 * JOG_LEASE.max(self.scan.period) } else { PATIENCE };
        loop {
            let is_stuck = machine.is_stuck();
            if is_stuck || start.elapsed() > patience {
                ticket.withdraw(Refusal::Busy);
            }
            match ticket.outcome() {
                Some(outcome) => return outcome.map_err(|refusal| self.deny(refusal)),
                None if is_stuck => {
                    let text = "the program failed in the scan that took it: the machine is \
                        aborted, and it is not known whether the request has had an effect";
                    return Err(Denial { number: Denial::BUSY, text: text.into() });
                }
                None => pause().await,
            }
        }
    }

    pub(crate) fn deny(&self, refusal: Refusal) -> Denial {
        let number = match refusal {
            Refusal::State(_) | Refusal::JogCutOff | Refusal::HaltButton => 1,
            Refusal::Mode(_) => 2,
            Refusal::Alarm(_) => 3,
            Refusal::Busy | Refusal::Overtaken => Denial::BUSY,
            _ => 4,
        };
        Denial { number, text: refusal.explain(&self.blueprint) }
    }
}
