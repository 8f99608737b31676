//! A tightening controller on Open Protocol, as the signals of a register image.
//!
//! Each connection begins by stopping and disabling the tool. A run is select, enable, start, and
//! begins only on a rising edge of `run` seen on this connection. Results are told apart by their
//! tightening id; those made while the link was down are fetched and logged.

pub mod frame;
mod session;
#[cfg(test)]
mod tests;
pub mod tightening;

use std::collections::VecDeque;
use std::sync::Arc;

use takt_config::io_map::{Device, Location, OpenProtocol, Point, ToolItem};
use tokio::time::Instant;

use crate::connector::Connector;
use crate::statistics::Statistics;
use crate::words::{Demand, Words, words_of};
use frame::{Frame, mid};
use session::{News, Session, SessionError};
use tightening::Tightening;

/// The most ids asked for after a reconnect, and the most remembered to know a repeat.
const HISTORY: usize = 100;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Run {
    /// `run` has not been seen off on this connection.
    Blocked,
    Off,
    On,
}

/// Shared, since one failure is that of every point.
pub(crate) type ToolError = Arc<SessionError>;

fn item(point: &Point) -> Option<ToolItem> {
    if let Location::Tool(item) = point.location { Some(item) } else { None }
}

pub(crate) struct Client {
    device: Device,
    settings: OpenProtocol,
    connector: Arc<dyn Connector>,
    session: Option<Session>,
    run: Run,
    busy: bool,
    /// The program of the latest run.
    selected: Option<u16>,
    latest: Option<Tightening>,
    seen: VecDeque<u32>,
}

impl Client {
    pub(crate) fn new(
        device: &Device,
        settings: &OpenProtocol,
        connector: Arc<dyn Connector>,
    ) -> Self {
        Self {
            device: device.clone(),
            settings: settings.clone(),
            connector,
            session: None,
            run: Run::Blocked,
            busy: false,
            selected: None,
            latest: None,
            seen: VecDeque::new(),
        }
    }

    pub(crate) async fn poll(&mut self) -> Result<Vec<(usize, Words)>, ToolError> {
        let keep_alive = self.settings.keep_alive;
        self.talk(true, async |_, session| session.listen(keep_alive).await).await?;
        Ok(self.device.inputs.iter().map(|point| self.words(point)).enumerate().collect())
    }

    pub(crate) async fn write(&mut self, demand: &mut Demand<'_>) -> Result<(), ToolError> {
        let outputs = self.device.outputs.iter().map(item).collect::<Vec<_>>();
        let index = |wanted| outputs.iter().position(|it| *it == Some(wanted));
        let (run, program) = (index(ToolItem::Run), index(ToolItem::Program));
        let program = program.map(|index| demand.words[index][0]);
        let mut wanted = || run.is_some_and(|index| demand.now()[index][0] != 0);
        self.talk(true, async |this, session| {
            match (this.run, wanted()) {
                (Run::Off, true) => {
                    this.run = Run::On;
                    this.start(session, program, &mut wanted).await?;
                }
                (Run::On, false) => this.stop(session).await.map(|()| this.run = Run::Off)?,
                (Run::Blocked, false) => this.run = Run::Off,
                _ => {}
            }
            Ok(())
        })
        .await
    }

    pub(crate) async fn inspect(
        &mut self,
        statistics: &mut Statistics,
    ) -> Vec<Result<Words, ToolError>> {
        let started = Instant::now();
        let heard =
            self.talk(false, async |_, session| session.listen(Default::default()).await).await;
        statistics.count(started, heard.is_ok());
        let points = self.device.inputs.iter().chain(&self.device.outputs);
        points.map(|point| heard.clone().map(|()| self.words(point))).collect()
    }

    pub(crate) async fn write_one(
        &mut self,
        output: usize,
        words: &[u16],
    ) -> Result<(), ToolError> {
        let is_run = item(&self.device.outputs[output]) == Some(ToolItem::Run);
        self.talk(false, async |this, session| match (is_run, words[0]) {
            (true, 0) => this.stop(session).await,
            (true, _) => this.start(session, None, &mut || true).await,
            (false, program) => session.command(mid::SELECT_PROGRAM, Some(program)).await,
        })
        .await
    }

    /// Connects if need be; `in_charge` then stops the tool first. Any failure ends the connection.
    async fn talk(
        &mut self,
        in_charge: bool,
        conversation: impl AsyncFnOnce(&mut Self, &mut Session) -> Result<(), SessionError>,
    ) -> Result<(), ToolError> {
        let mut session = match self.session.take() {
            Some(session) => session,
            None => self.connect(in_charge).await.map_err(Arc::new)?,
        };
        let outcome = conversation(self, &mut session).await;
        self.take_news(&mut session);
        self.session = outcome.is_ok().then_some(session);
        outcome.map_err(Arc::new)
    }

    async fn connect(&mut self, in_charge: bool) -> Result<Session, SessionError> {
        (self.run, self.busy) = (Run::Blocked, false);
        let mut session = Session::start(&*self.connector, &self.settings).await?;
        if in_charge && self.device.outputs.iter().any(|it| item(it) == Some(ToolItem::Run)) {
            self.stop(&mut session).await?;
        }
        let subscribe =
            Frame { revision: self.settings.revision, ..Frame::new(mid::SUBSCRIBE_RESULTS, "") };
        session.ask(subscribe, mid::ACCEPTED).await?;
        if self.device.inputs.iter().any(|it| item(it) == Some(ToolItem::Busy)) {
            session.command(mid::SUBSCRIBE_RELAY, Some(self.settings.busy_function)).await?;
        }
        self.backfill(&mut session).await?;
        Ok(session)
    }

    async fn start(
        &mut self,
        session: &mut Session,
        program: Option<u16>,
        still_wanted: &mut impl FnMut() -> bool,
    ) -> Result<(), SessionError> {
        // Each time: someone may have chosen another at the controller since.
        if program.is_some() {
            session.command(mid::SELECT_PROGRAM, program).await?;
        }
        self.selected = program;
        if still_wanted() {
            session.command(mid::ENABLE, None).await?;
        }
        if self.settings.start_function.is_some() && still_wanted() {
            session.command(mid::SET_INPUT, self.settings.start_function).await?;
        }
        Ok(())
    }

    /// Disables the tool even if the controller refuses to reset the start.
    async fn stop(&self, session: &mut Session) -> Result<(), SessionError> {
        let reset = match self.settings.start_function {
            Some(function) => session.command(mid::RESET_INPUT, Some(function)).await,
            None => Ok(()),
        };
        session.command(mid::DISABLE, None).await.and(reset)
    }

    /// Ids may have gaps, so one that the controller does not find is passed over.
    async fn backfill(&mut self, session: &mut Session) -> Result<(), SessionError> {
        let Some(newest) = session.old_result(0).await? else { return Ok(()) };
        let Some(known) = self.latest.map(|it| it.id) else {
            self.remember(newest);
            return Ok(());
        };
        let (mut missed, mut id) = (vec![newest], newest.id);
        for _ in 0..HISTORY {
            id = id.saturating_sub(1);
            if id <= known {
                break;
            }
            if let Some(older) = session.old_result(id).await?.filter(|it| it.id <= id) {
                id = older.id;
                missed.push(older);
            }
        }
        if id > known {
            tracing::warn!(
                device = self.device.name,
                "tightenings after {known} and before {id} were not fetched"
            );
        }
        for result in missed.into_iter().rev() {
            if self.remember(result) {
                let (torque, ok) = (f64::from(result.torque) / 100.0, result.statuses[0] == 1);
                tracing::warn!(
                    device = self.device.name,
                    result.id,
                    result.program,
                    torque,
                    result.angle,
                    ok,
                    "a tightening was made while the link was down"
                );
            }
        }
        Ok(())
    }

    fn take_news(&mut self, session: &mut Session) {
        for news in session.news.drain(..) {
            match news {
                // It was fetched as an old result a moment ago, without its limits.
                News::Result(result)
                    if self.latest.is_some_and(|it| it.id == result.id && it.limits.is_none()) =>
                {
                    self.latest = Some(result)
                }
                News::Result(result) => _ = self.remember(result),
                News::Relay { function, on } if function == self.settings.busy_function => {
                    self.busy = on
                }
                News::Relay { .. } => {}
            }
        }
    }

    /// Tells whether it was new.
    fn remember(&mut self, result: Tightening) -> bool {
        let is_new = !self.seen.contains(&result.id);
        if is_new {
            self.seen.truncate(HISTORY);
            self.seen.push_front(result.id);
            self.latest = Some(result);
        }
        is_new
    }

    /// An output cannot be read back, and has no words.
    fn words(&self, point: &Point) -> Words {
        let result = self.latest.unwrap_or_default();
        let limit = |index: usize| words_of(result.limits.map_or(u32::MAX, |it| it[index]));
        let other_program = self.latest.zip(self.selected).is_some_and(|(result, selected)| {
            result.program != u32::from(self.settings.reported(selected))
        });
        match item(point) {
            Some(ToolItem::Busy) => vec![self.busy.into()],
            Some(ToolItem::Ok) => vec![(result.statuses[0] == 1 && !other_program).into()],
            Some(ToolItem::Error) => vec![(result.has_other_fault() || other_program).into()],
            Some(ToolItem::ResultId) => words_of(result.id),
            Some(ToolItem::Torque) => words_of(result.torque),
            Some(ToolItem::Angle) => words_of(result.angle),
            Some(ToolItem::TorqueMin) => limit(0),
            Some(ToolItem::TorqueMax) => limit(1),
            Some(ToolItem::AngleMax) => limit(2),
            _ => Vec::new(),
        }
    }
}
