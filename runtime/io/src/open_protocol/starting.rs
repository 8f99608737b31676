//! Starts and stops the tool.

use std::sync::Mutex;
use std::time::Duration;

use tokio::time::sleep;

use super::Client;
use super::frame::{Frame, mid};
use super::overdue::RunWatch;
use super::session::{Session, SessionError};

impl Client {
    pub(super) async fn start(
        &mut self,
        session: &mut Session,
        program: Option<u16>,
        still_wanted: &mut (impl FnMut() -> bool + Send),
    ) -> Result<(), SessionError> {
        // Each time: someone may have chosen another at the controller since.
        if program.is_some() {
            session.command(mid::SELECT_PROGRAM, program).await?;
        }
        self.selected = program;
        let (still_wanted, patience) = (Mutex::new(still_wanted), session.patience());
        let still_wanted = || still_wanted.lock().is_ok_and(|mut is_wanted| is_wanted());
        if still_wanted() {
            let enabled = session.ask(Frame::command(mid::ENABLE, None), |_| still_wanted());
            unless_called_off(enabled, patience, still_wanted).await?;
        }
        self.take_news(session);
        self.is_result_behind |= self.watch.as_ref().is_some_and(RunWatch::is_owed_a_result);
        let (starts, is_watched) = (self.settings.start_function.is_some(), self.shows_busy());
        if starts && still_wanted() {
            let start = Frame::command(mid::SET_INPUT, self.settings.start_function);
            // Only a tool that is seen to stand may be started a second time.
            let started =
                session.ask(start, |news| is_watched && news.is_empty() && still_wanted());
            unless_called_off(started, patience, still_wanted).await?;
        }
        self.watch = is_watched.then(|| RunWatch::new(starts));
        Ok(())
    }

    /// Disables the tool even if the controller refuses to reset the start.
    pub(super) async fn stop(&self, session: &mut Session) -> Result<(), SessionError> {
        let reset = match self.settings.start_function {
            Some(function) => session.command(mid::RESET_INPUT, Some(function)).await,
            None => Ok(()),
        };
        session.command(mid::DISABLE, None).await.and(reset)
    }
}

/// Fails once `request` is overdue and its run is no longer wanted. That resets the connection, so
/// that a start which TCP has still to send again never arrives.
async fn unless_called_off(
    request: impl Future<Output = Result<(), SessionError>>,
    patience: Duration,
    still_wanted: impl Fn() -> bool,
) -> Result<(), SessionError> {
    let called_off = async move {
        sleep(patience).await;
        while still_wanted() {
            sleep(Duration::from_millis(1)).await;
        }
    };
    tokio::select! {
        biased;
        outcome = request => outcome,
        () = called_off => Err(SessionError::CalledOff),
    }
}
