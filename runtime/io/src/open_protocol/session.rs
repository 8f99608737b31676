//! One connection to a tightening controller, with one request unanswered at a time.
//!
//! No request is sent twice, since a start must not be repeated: after a silence the connection
//! is given up.

use std::io;
use std::pin::pin;
use std::task::{Context, Poll, Waker};
use std::time::Duration;

use takt_config::io_map::OpenProtocol;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::time::{Instant, timeout};

use super::frame::{Frame, Malformed, mid, number, tagged};
use super::tightening::Tightening;
use crate::connector::{Connector, Endpoint, Stream};

/// A controller that pushes more than this between two polls has gone wrong.
const MOST_NEWS: usize = 1000;

#[derive(Debug, thiserror::Error)]
pub(crate) enum SessionError {
    #[error("the controller refuses MID {mid:04} with error {code:02}{}", meaning(*code))]
    Refused { mid: u16, code: u16 },
    #[error("no answer to MID {0:04} within {1:?}: check power and cable")]
    Timeout(u16, Duration),
    #[error("{0}")]
    Malformed(#[from] Malformed),
    #[error("the connection failed: {0}")]
    Io(#[from] io::Error),
}

fn meaning(code: u16) -> &'static str {
    match code {
        1 => ", invalid data: check `start_function` and `busy_function`",
        2 => ": it has no such program",
        3 => ": the program cannot be selected; is another source in charge of that?",
        16 | 96 => ": it is busy with another client",
        79 => ", command failed: some say so of a `revision` that they lack",
        97 => ": it lacks this `revision`",
        99 => ": it does not know this MID",
        _ => "",
    }
}

/// What a controller tells unasked.
pub(super) enum News {
    Result(Tightening),
    Relay { function: u16, on: bool },
}

pub(super) struct Session {
    stream: Box<dyn Stream>,
    received: Vec<u8>,
    timeout: Duration,
    last_answer: Instant,
    /// Each has been acknowledged.
    pub(super) news: Vec<News>,
}

impl Session {
    pub(super) async fn start(
        connector: &dyn Connector,
        settings: &OpenProtocol,
    ) -> Result<Self, SessionError> {
        let connected =
            timeout(settings.timeout, connector.connect(Endpoint::Tcp(&settings.address))).await;
        let stream = connected.map_err(io::Error::from)??;
        let mut session = Self {
            stream,
            received: Vec::new(),
            timeout: settings.timeout,
            last_answer: Instant::now(),
            news: Vec::new(),
        };
        session.ask(Frame::new(mid::START, ""), mid::STARTED).await?;
        Ok(session)
    }

    pub(super) async fn command(
        &mut self,
        mid: u16,
        argument: Option<u16>,
    ) -> Result<(), SessionError> {
        let data = argument.map(|it| format!("{it:03}")).unwrap_or_default();
        self.ask(Frame::new(mid, data), mid::ACCEPTED).await.map(drop)
    }

    /// The result with this id, or with 0 the latest; `None` if the controller does not give it.
    pub(super) async fn old_result(&mut self, id: u32) -> Result<Option<Tightening>, SessionError> {
        match self.ask(Frame::new(mid::ASK_OLD_RESULT, format!("{id:010}")), mid::OLD_RESULT).await
        {
            Ok(frame) => Ok(Some(Tightening::parse(&frame)?)),
            Err(SessionError::Refused { .. }) => Ok(None),
            Err(other) => Err(other),
        }
    }

    /// Takes what has arrived, and sends a keep-alive if one is due.
    pub(super) async fn listen(&mut self, keep_alive: Duration) -> Result<(), SessionError> {
        if self.last_answer.elapsed() >= keep_alive {
            self.ask(Frame::new(mid::KEEP_ALIVE, ""), mid::KEEP_ALIVE).await?;
        }
        self.received.reserve(1024);
        match at_once(self.stream.read_buf(&mut self.received)) {
            Poll::Ready(Ok(0)) => return Err(io::Error::from(io::ErrorKind::UnexpectedEof).into()),
            Poll::Ready(Err(cause)) => return Err(cause.into()),
            _ => {}
        }
        let (limit, mid) = (self.timeout, mid::RESULT_TAKEN);
        let arrived = async {
            while let Some(frame) = Frame::take(&mut self.received)? {
                self.note(&frame).await?;
            }
            Ok(())
        };
        timeout(limit, arrived).await.unwrap_or(Err(SessionError::Timeout(mid, limit)))
    }

    pub(super) async fn ask(&mut self, request: Frame, answer: u16) -> Result<Frame, SessionError> {
        let limit = self.timeout;
        let answered = timeout(limit, self.exchange(&request, answer)).await;
        self.last_answer = Instant::now();
        answered.unwrap_or(Err(SessionError::Timeout(request.mid, limit)))
    }

    async fn exchange(&mut self, request: &Frame, answer: u16) -> Result<Frame, SessionError> {
        self.stream.write_all(&request.bytes()).await?;
        loop {
            let Some(frame) = Frame::take(&mut self.received)? else {
                if self.stream.read_buf(&mut self.received).await? == 0 {
                    return Err(io::Error::from(io::ErrorKind::UnexpectedEof).into());
                }
                continue;
            };
            let is_ours = frame.data.get(..4).and_then(number) == Some(request.mid);
            match frame.mid {
                mid::REFUSED if is_ours => {
                    let code = number(&frame.data[4..]).ok_or(Malformed)?;
                    return Err(SessionError::Refused { mid: request.mid, code });
                }
                mid::ACCEPTED if !is_ours => {}
                mid if mid == answer => return Ok(frame),
                _ => self.note(&frame).await?,
            }
        }
    }

    async fn note(&mut self, frame: &Frame) -> Result<(), SessionError> {
        let (news, taken) = match frame.mid {
            _ if self.news.len() >= MOST_NEWS => return Err(Malformed.into()),
            mid::RESULT => (News::Result(Tightening::parse(frame)?), mid::RESULT_TAKEN),
            mid::RELAY => {
                let values = tagged(&frame.data, &[3, 1])?;
                let function = number(values[0]).ok_or(Malformed)?;
                (News::Relay { function, on: values[1] != b"0" }, mid::RELAY_TAKEN)
            }
            _ => return Ok(()),
        };
        self.news.push(news);
        Ok(self.stream.write_all(&Frame::new(taken, "").bytes()).await?)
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
