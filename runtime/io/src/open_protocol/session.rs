//! One connection to a tightening controller.
//!
//! A controller answers in order. So a request that stays unanswered is followed by a keep-alive,
//! and is sent again only if that comes back first: a controller that is merely slow hears it once.
//! A damaged frame is passed over; the controller repeats a result that is not acknowledged.

use std::collections::VecDeque;
use std::io;
use std::pin::pin;
use std::task::{Context, Poll, Waker};
use std::time::Duration;

use takt_config::io_map::OpenProtocol;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::time::{Instant, timeout, timeout_at};

use super::frame::{Frame, Malformed, code, mid, number, tagged};
use super::tightening::{Tightening, program_limits};
use crate::connector::{Connector, Endpoint, Stream};

/// A controller that pushes more than this between two polls has gone wrong.
const MOST_NEWS: usize = 1000;
const MOST_REPEATS: u32 = 3;
const TIMEOUTS_TO_GIVE_UP: u32 = 3;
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

/// What a controller has told, beside its answers to commands.
pub(super) enum News {
    /// `None` if it cannot be read.
    Result(Option<Tightening>),
    /// `None` if the controller does not have it, or it cannot be read.
    OldResult(Option<Tightening>),
    NoAnswerOnOldResult,
    /// Of the program that was asked for.
    Limits([Option<i32>; 3]),
    Relay {
        function: u16,
        on: bool,
    },
}

/// What a frame says of a request.
enum Answer {
    Accepted {
        mid: u16,
    },
    Refused {
        mid: u16,
        code: u16,
    },
    /// The keep-alive that was sent at this time has come back.
    Alive {
        sent: Instant,
    },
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

    /// Takes what has arrived, and fails if the controller has been silent for too long.
    pub(super) async fn receive(&mut self) -> Result<(), SessionError> {
        self.received.reserve(4096);
        if let Poll::Ready(read) = at_once(self.stream.read_buf(&mut self.received)) {
            expect_bytes(read?)?;
        }
        while self.take_answer().await?.is_some() {}
        let is_overdue = |asked: &mut Instant| asked.elapsed() > LOOK_UP_TIME + self.timeout;
        if self.old_result_asked.take_if(is_overdue).is_some() {
            self.news.push(News::NoAnswerOnOldResult);
        }
        match self.silent_since {
            Some(since) if Instant::now() >= self.deadline(since) => {
                Err(SessionError::Timeout(mid::KEEP_ALIVE, self.timeout))
            }
            _ => Ok(()),
        }
    }

    /// Fails while a keep-alive is overdue: what the controller last told may be out of date.
    pub(super) fn vouch(&self) -> Result<(), SessionError> {
        match self.silent_since {
            Some(since) if since.max(self.occupied_until).elapsed() >= self.timeout => {
                Err(SessionError::Timeout(mid::KEEP_ALIVE, self.timeout))
            }
            _ => Ok(()),
        }
    }

    /// Sends a keep-alive after `interval` without an answer, and more while that stays unanswered.
    pub(super) async fn keep_alive(&mut self, interval: Duration) -> Result<(), SessionError> {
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
    pub(super) fn patience(&self) -> Duration {
        self.timeout / 8
    }

    /// When the connection is given up. A session is worth keeping through one late answer.
    fn deadline(&self, asked: Instant) -> Instant {
        asked.max(self.occupied_until)
            + self.timeout * if self.is_started { TIMEOUTS_TO_GIVE_UP } else { 1 }
    }

    async fn probe(&mut self) -> Result<(), SessionError> {
        let is_occupied = self.silent_since.is_some() && Instant::now() < self.occupied_until;
        if self.is_started && !is_occupied {
            self.send(&Frame::new(mid::KEEP_ALIVE, "")).await?;
        }
        Ok(())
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

    async fn next_answer(&mut self, deadline: Instant) -> Result<Option<Answer>, SessionError> {
        loop {
            if let Some(answer) = self.take_answer().await? {
                return Ok(Some(answer));
            }
            // A peer that never pauses must not keep the deadline from being met.
            let is_late = Instant::now() > deadline + self.timeout;
            match timeout_at(deadline, self.stream.read_buf(&mut self.received)).await {
                Ok(read) if !is_late => expect_bytes(read?)?,
                _ => return Ok(None),
            }
        }
    }

    /// The next answer that has arrived. The news before it is noted.
    async fn take_answer(&mut self) -> Result<Option<Answer>, SessionError> {
        loop {
            let frame = match Frame::take(&mut self.received) {
                Ok(Some(frame)) if self.news.len() < MOST_NEWS => frame,
                Ok(None) => return Ok(None),
                Err(Malformed) if self.is_started => continue,
                _ => return Err(Malformed.into()),
            };
            let about = frame.data.get(..4).and_then(number);
            let answer = match (frame.mid, about) {
                (mid::STARTED, _) => {
                    self.is_started = true;
                    Some(Answer::Accepted { mid: mid::START })
                }
                (mid::KEEP_ALIVE, _) | (mid::ACCEPTED | mid::REFUSED, Some(mid::KEEP_ALIVE)) => {
                    self.keep_alives.pop_front().map(|sent| Answer::Alive { sent })
                }
                (mid::OLD_RESULT, _) | (mid::REFUSED, Some(mid::ASK_OLD_RESULT)) => {
                    let found = News::OldResult(Tightening::parse(&frame).ok());
                    self.news.extend(self.old_result_asked.take().map(|_| found));
                    Some(Answer::Accepted { mid: mid::ASK_OLD_RESULT })
                }
                (mid::PROGRAM, _) => {
                    self.news.extend(program_limits(&frame).ok().map(News::Limits));
                    Some(Answer::Accepted { mid: mid::ASK_PROGRAM })
                }
                (mid::ACCEPTED, Some(mid)) => Some(Answer::Accepted { mid }),
                (mid::REFUSED, Some(mid)) => {
                    number(&frame.data[4..]).map(|code| Answer::Refused { mid, code })
                }
                _ => self.note(frame).await.map(|()| None)?,
            };
            if answer.is_some() {
                (self.last_answer, self.silent_since) = (Instant::now(), None);
                let predates_look_up = matches!((&answer, self.old_result_asked),
                    (Some(Answer::Alive { sent }), Some(asked)) if *sent <= asked);
                if !predates_look_up {
                    self.occupied_until = self.occupied_until.min(self.last_answer);
                }
                return Ok(answer);
            }
        }
    }

    /// Takes and acknowledges what a controller tells unasked.
    async fn note(&mut self, frame: Frame) -> Result<(), SessionError> {
        let taken = match frame.mid {
            mid::RESULT => {
                let (result, before) = (Tightening::parse(&frame).ok(), self.unreadable.take());
                self.news.push(News::Result(result));
                // Left unacknowledged it is sent again, perhaps whole. If not, the next must get through.
                if result.is_none() && before.as_ref() != Some(&frame) {
                    self.unreadable = Some(frame);
                    return Ok(());
                }
                mid::RESULT_TAKEN
            }
            mid::RELAY => {
                let values = tagged(&frame.data, &[3, 1]).unwrap_or_default();
                let &[function, state] = values.as_slice() else { return Ok(()) };
                let relay = |function| News::Relay { function, on: state != b"0" };
                self.news.extend(number(function).map(relay));
                mid::RELAY_TAKEN
            }
            _ => return Ok(()),
        };
        self.send(&Frame::new(taken, "")).await.map(drop)
    }
}

impl Drop for Session {
    /// A controller has few connections, and may keep one for a client that does not say goodbye.
    fn drop(&mut self) {
        let _ = at_once(self.stream.write(&Frame::new(mid::STOP, "").bytes()));
    }
}

fn expect_bytes(read: usize) -> io::Result<()> {
    if read == 0 { Err(io::ErrorKind::UnexpectedEof.into()) } else { Ok(()) }
}

/// Does what can be done without waiting.
fn at_once<T>(action: impl Future<Output = T>) -> Poll<T> {
    pin!(action).poll(&mut Context::from_waker(Waker::noop()))
}
