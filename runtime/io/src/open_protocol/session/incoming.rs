//! Sorts the frames that arrive into answers and news.

use std::io;
use std::task::Poll;

use tokio::io::AsyncReadExt;
use tokio::time::{Instant, timeout_at};

use super::{LOOK_UP_TIME, Session, SessionError, at_once};
use crate::open_protocol::frame::{Frame, Malformed, mid, number, tagged};
use crate::open_protocol::tightening::{Tightening, program_limits};

/// A controller that pushes more than this between two polls has gone wrong.
const MOST_NEWS: usize = 1000;

/// What a controller has told, beside its answers to commands.
pub(crate) enum News {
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
pub(super) enum Answer {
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

impl Session {
    /// Takes what has arrived, and fails if the controller has been silent for too long.
    pub(crate) async fn receive(&mut self) -> Result<(), SessionError> {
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

    pub(super) async fn next_answer(
        &mut self,
        deadline: Instant,
    ) -> Result<Option<Answer>, SessionError> {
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

fn expect_bytes(read: usize) -> io::Result<()> {
    if read == 0 { Err(io::ErrorKind::UnexpectedEof.into()) } else { Ok(()) }
}
