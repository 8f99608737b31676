//! One connection to a tightening controller.
//!
//! A controller answers in order. So a request that stays unanswered is followed by a keep-alive,
//! and is sent again only if that comes back first: a controller that is merely slow hears it once.
//! A damaged frame is passed over; the controller repeats a result that is not acknowledged.

mod incoming;
mod keep_alive;

use std::collections::VecDeque;
use std::io;
use std::pin::pin;
use std::task::{Context, Poll, Waker};
use std::time::Duration;

use takt_config::io_map::OpenProtocol;
use tokio::io::AsyncWriteExt;
use tokio::time::{Instant, timeout};

use super::frame::{Frame, Malformed, code, mid};
use crate::connector::{Connector, Endpoint, Stream};
use incoming::Answer;
pub(super) use incoming::News;

const MOST_REPEATS: u32 = 3;
/// What a controller may take to look up an old result, beyond the usual time-out.
const LOOK_UP_TIME: Duration = Duration::from_secs(10);

#[derive(Debug, thiserror::Error)]
pub(crate) enum SessionError {
    #[error("the controller refuses MID {mid:04} with error {code:02}{}", code::meaning(*code))]
    Refused { mid: u16, code: u16 },
    #[error("no answer to MID {0:04} within {1:?}: check power and cable")]
    Timeout(u16, Duration),
    #[error("the run was called off while its start was unanswered")]
    CalledOff,
    #[error("{0}")]
    Malformed(#[from] Malformed),
    #[error("the connection failed: {0}")]
    Io(#[from] io::Error),
}

pub(super) struct Session {
    stream: Box<dyn Stream>,
    received: Vec<u8>,
    timeout: Duration,
    is_started: bool,
    last_answer: Instant,
    /// When each keep-alive was sent that has not come back.
    keep_alives: VecDeque<Instant>,
    /// When the first keep-alive since the last answer was sent.
    silent_since: Option<Instant>,
    old_result_asked: Option<Instant>,
    was_look_up_prompt: bool,
    /// Until then the controller may be looking up an old result, and attend to nothing else.
    occupied_until: Instant,
    /// The latest result, if it could not be read and was not acknowledged.
    unreadable: Option<Frame>,
    pub(super) news: Vec<News>,
}

impl Session {
    pub(super) async fn open(
        connector: &dyn Connector,
        settings: &OpenProtocol,
    ) -> Result<Self, SessionError> {
        let connecting = connector.connect(Endpoint::Tcp(&settings.address));
        let stream = timeout(settings.timeout, connecting).await.map_err(io::Error::from)??;
        Ok(Self {
            stream,
            received: Vec::new(),
            timeout: settings.timeout,
            is_started: false,
            last_answer: Instant::now(),
            keep_alives: VecDeque::new(),
            silent_since: None,
            old_result_asked: None,
            was_look_up_prompt: false,
            occupied_until: Instant::now(),
            unreadable: None,
            news: Vec::new(),
        })
    }

    /// For a command that does no harm if it is obeyed twice.
    pub(super) async fn command(
        &mut self,
        mid: u16,
        argument: Option<u16>,
    ) -> Result<(), SessionError> {
        self.ask(Frame::command(mid, argument), |_| true).await
    }

    /// Waits until `request` is accepted. If it or its answer was lost, or the controller was busy,
    /// `may_repeat` decides from the news so far whether it is sent again. If not, a lost one is
    /// left at that: the tool's signals show what came of it.
    pub(super) async fn ask(
        &mut self,
        request: Frame,
        mut may_repeat: impl FnMut(&[News]) -> bool,
    ) -> Result<(), SessionError> {
        let (began, mut repeats) = (Instant::now(), 0);
        let mut sent = self.send(&request).await?;
        loop {
            let deadline = self.deadline(began);
            let Some(answer) =
                self.next_answer(deadline.min(Instant::now() + self.patience())).await?
            else {
                if Instant::now() >= self.deadline(began) {
                    return Err(SessionError::Timeout(request.mid, self.timeout));
                }
                self.probe().await?;
                continue;
            };
            let can_repeat = repeats < MOST_REPEATS && self.is_started;
            match answer {
                Answer::Alive { .. } if request.mid == mid::KEEP_ALIVE => return Ok(()),
                Answer::Alive { sent: probed } if probed > sent && can_repeat => {
                    if !may_repeat(&self.news) {
                        return Ok(());
                    }
                }
                Answer::Accepted { mid } if mid == request.mid => break,
                Answer::Refused { mid, code } if mid == request.mid => match code {
                    code::HAS_RESULT_SUBSCRIPTION | code::HAS_RELAY_SUBSCRIPTION => break,
                    code::BUSY | code::INTERNAL_TIMEOUT if can_repeat && may_repeat(&self.news) => {
                        tokio::time::sleep(self.patience()).await
                    }
                    _ => return Err(SessionError::Refused { mid, code }),
                },
                _ => continue,
            }
            (sent, repeats) = (self.send(&request).await?, repeats + 1);
        }
        self.keep_alives.retain(|&probed| probed > sent);
        Ok(())
    }

    /// Asks for the result with this id, or with 0 the latest. The answer comes as news.
    pub(super) async fn request_old_result(&mut self, id: u32) -> Result<(), SessionError> {
        let sent = self.send(&Frame::new(mid::ASK_OLD_RESULT, format!("{id:010}"))).await?;
        (self.old_result_asked, self.occupied_until) = (Some(sent), sent + LOOK_UP_TIME);
        Ok(())
    }

    /// For no longer than any other answer may take. It may still come afterwards.
    pub(super) async fn wait_for_old_result(&mut self) -> Result<(), SessionError> {
        let deadline = Instant::now() + self.timeout;
        while self.old_result_asked.is_some() && self.next_answer(deadline).await?.is_some() {}
        self.was_look_up_prompt = self.old_result_asked.is_none();
        Ok(())
    }

    /// Whether an old result can be asked for in the middle of a run.
    pub(super) fn looks_up_promptly(&self) -> bool {
        self.was_look_up_prompt && self.old_result_asked.is_none()
    }

    /// Whether nothing waits for an answer.
    pub(super) fn is_idle(&self) -> bool {
        self.old_result_asked.is_none() && self.silent_since.is_none()
    }

    /// Gives the time at which it was sent.
    async fn send(&mut self, frame: &Frame) -> Result<Instant, SessionError> {
        let written = timeout(self.timeout, self.stream.write_all(&frame.bytes())).await;
        written.map_err(io::Error::from)??;
        let now = Instant::now();
        if frame.mid == mid::KEEP_ALIVE {
            self.keep_alives.push_back(now);
            self.silent_since.get_or_insert(now);
        }
        Ok(now)
    }
}

impl Drop for Session {
    /// A controller has few connections, and may keep one for a client that does not say goodbye.
    fn drop(&mut self) {
        let _ = at_once(self.stream.write(&Frame::new(mid::STOP, "").bytes()));
    }
}

/// Does what can be done without waiting.
fn at_once<T>(action: impl Future<Output = T>) -> Poll<T> {
    pin!(action).poll(&mut Context::from_waker(Waker::noop()))
}
