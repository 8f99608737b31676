//! Opens a session with a controller, and brings the tool into a known state.

use std::time::Duration;

use takt_config::io_map::{OpenProtocol, ToolItem};
use tokio::time::Instant;

use super::backfill::{self, Backfill};
use super::frame::{Frame, code, mid};
use super::session::{News, Session, SessionError};
use super::{Client, Role, Run, item, position};

/// A controller that is still closing the last session refuses the next for a moment.
const BUSY_PATIENCE: Duration = Duration::from_secs(2);
/// One that is booting takes connections before it answers on them.
const SILENT_PATIENCE: Duration = Duration::from_secs(10);

impl Client {
    /// The least pause before the next attempt to connect. Some controllers keep a dead session until
    /// they have heard nothing for 15 s, and each attempt begins that time anew.
    pub(crate) fn backoff(&self) -> Duration {
        let is_due = self.back_off_from.is_some_and(|from| Instant::now() >= from);
        if is_due { self.settings.backoff } else { Duration::ZERO }
    }

    pub(super) async fn connect(&mut self, role: Role) -> Result<Session, SessionError> {
        (self.run, self.busy, self.watch) = (Run::Blocked, false, None);
        self.is_result_behind = false;
        let mut session = self.start_session().await?;
        if role == Role::Driver && position(&self.device.outputs, ToolItem::Run).is_some() {
            self.stop(&mut session).await?;
        }
        self.subscribe_to_results(&mut session).await?;
        if self.shows_busy() {
            session.command(mid::SUBSCRIBE_RELAY, Some(self.settings.busy_function)).await?;
        }
        self.backfill = Backfill::after(self.results.latest_id());
        session.request_old_result(0).await?;
        session.wait_for_old_result().await?;
        let latest = self.results.reconnect(&session.news);
        for news in &session.news {
            if let News::Result(Some(pushed)) = *news
                && self.results.remember(pushed)
            {
                backfill::log_missed(&self.device.name, &pushed);
            }
        }
        self.take_news(&mut session);
        if let Some(latest) = latest {
            self.results.remember(latest);
        }
        Ok(session)
    }

    async fn start_session(&mut self) -> Result<Session, SessionError> {
        let back_off_from = self.back_off_from.take();
        let mut session = Session::open(&*self.connector, &self.settings).await?;
        if let Err(cause) = session.ask(Frame::new(mid::START, ""), |_| false).await {
            let is_busy =
                matches!(cause, SessionError::Refused { code: code::BUSY | code::HAS_CLIENT, .. });
            let patience = if is_busy { BUSY_PATIENCE } else { SILENT_PATIENCE };
            self.back_off_from = back_off_from.or(Some(Instant::now() + patience));
            return Err(cause);
        }
        Ok(session)
    }

    /// A controller that lacks revision 1 is asked for another that has all the mapped items.
    async fn subscribe_to_results(&self, session: &mut Session) -> Result<(), SessionError> {
        let others: &[u16] = match (self.settings.revision, self.needs_limits()) {
            (1, true) => &[2],
            (1, false) => &[2, OpenProtocol::LIGHT_REVISION],
            _ => &[],
        };
        let mut outcome = Ok(());
        for &revision in std::iter::once(&self.settings.revision).chain(others) {
            let subscribe = Frame { revision, ..Frame::new(mid::SUBSCRIBE_RESULTS, "") };
            outcome = session.ask(subscribe, |_| true).await;
            if !matches!(outcome, Err(SessionError::Refused { code: code::NO_REVISION, .. })) {
                break;
            }
        }
        outcome
    }

    pub(super) fn needs_limits(&self) -> bool {
        self.device.inputs.iter().filter_map(item).any(ToolItem::is_limit)
    }
}
