//! Asks a controller for news that is overdue.

use super::Client;
use super::frame::{code, mid};
use super::overdue::Overdue;
use super::session::{News, Session, SessionError};

impl Client {
    pub(super) async fn recover_overdue_news(
        &mut self,
        session: &mut Session,
    ) -> Result<(), SessionError> {
        let watch = self.watch.as_mut();
        match watch.and_then(|watch| watch.overdue(self.busy, session.patience())) {
            Some(Overdue::Relay) => self.refresh_relay(session).await?,
            Some(Overdue::Result) if session.looks_up_promptly() => {
                self.fetch_result(session).await?
            }
            _ => {}
        }
        self.take_news(session);
        Ok(())
    }

    /// A new subscription begins with the relay's state.
    async fn refresh_relay(&self, session: &mut Session) -> Result<(), SessionError> {
        let function = Some(self.settings.busy_function);
        match session.command(mid::UNSUBSCRIBE_RELAY, function).await {
            Ok(()) | Err(SessionError::Refused { code: code::NO_RELAY_SUBSCRIPTION, .. }) => {
                session.command(mid::SUBSCRIBE_RELAY, function).await
            }
            refused => allow_refusal(refused),
        }
    }

    /// The latest result is this run's only if its id is the very next. It comes without limits, so
    /// those are read from its program.
    async fn fetch_result(&mut self, session: &mut Session) -> Result<(), SessionError> {
        let Some(id) = self.results.next_id() else { return Ok(()) };
        session.request_old_result(0).await?;
        session.wait_for_old_result().await?;
        let found = session.news.iter().find_map(|news| match *news {
            News::OldResult(found) => found.filter(|result| result.id == id),
            _ => None,
        });
        let Some(mut result) = found else { return Ok(()) };
        if self.needs_limits() {
            allow_refusal(
                session.command(mid::ASK_PROGRAM, self.selected.or(result.program)).await,
            )?;
            let limits = session.news.iter().find_map(|news| match *news {
                News::Limits(limits) => Some(limits),
                _ => None,
            });
            let Some(limits) = limits else { return Ok(()) };
            result.limits = limits;
        }
        // After all else: if it has been pushed meanwhile, this is a repeat.
        session.news.push(News::Result(Some(result)));
        Ok(())
    }
}

fn allow_refusal(outcome: Result<(), SessionError>) -> Result<(), SessionError> {
    outcome
        .or_else(|cause| if let SessionError::Refused { .. } = cause { Ok(()) } else { Err(cause) })
}
