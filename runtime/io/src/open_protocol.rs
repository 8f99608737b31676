//! A tightening controller on Open Protocol, as the signals of a register image.
//!
//! Each connection begins by stopping and disabling the tool. A run is select, enable, start, and
//! begins only on a rising edge of `run` seen on this connection. Results made while the link was
//! down are fetched and logged, and are never OK for the program.

mod backfill;
mod connecting;
pub mod frame;
mod overdue;
mod recovery;
mod results;
mod session;
mod starting;
#[cfg(test)]
mod tests;
pub mod tightening;

use std::sync::Arc;

use takt_config::io_map::{Device, Location, OpenProtocol, Point, ToolItem};
use tokio::time::Instant;

use crate::connector::Connector;
use crate::statistics::Statistics;
use crate::words::{Demand, Words};
use backfill::Backfill;
use frame::{Frame, mid};
use overdue::RunWatch;
use results::Results;
use session::{News, Session, SessionError};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Run {
    /// `run` has not been seen off on this connection.
    Blocked,
    Off,
    On,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    /// Runs the tool for a program.
    Driver,
    /// Leaves the tool as it finds it.
    Commissioning,
}

/// Shared, since one failure is that of every point.
pub(crate) type ToolError = Arc<SessionError>;

fn item(point: &Point) -> Option<ToolItem> {
    if let Location::Tool(item) = point.location { Some(item) } else { None }
}

fn position(points: &[Point], wanted: ToolItem) -> Option<usize> {
    points.iter().position(|point| item(point) == Some(wanted))
}

pub(crate) struct Client {
    device: Device,
    settings: OpenProtocol,
    connector: Arc<dyn Connector>,
    session: Option<Session>,
    /// When the controller, having turned each session away since, is to be left in peace.
    back_off_from: Option<Instant>,
    run: Run,
    busy: bool,
    /// Of the latest run, if `busy` is mapped.
    watch: Option<RunWatch>,
    /// The run before the latest never got its result, so the next one that comes may be that.
    is_result_behind: bool,
    /// The program of the latest run.
    selected: Option<u16>,
    results: Results,
    backfill: Backfill,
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
            back_off_from: None,
            run: Run::Blocked,
            busy: false,
            watch: None,
            is_result_behind: false,
            selected: None,
            results: Results::default(),
            backfill: Backfill::default(),
        }
    }

    /// Once connected, it waits only for news that is overdue.
    pub(crate) async fn poll(&mut self) -> Result<Vec<(usize, Words)>, ToolError> {
        self.converse(Role::Driver, async |this, session| {
            session.receive().await?;
            this.take_news(session);
            this.recover_overdue_news(session).await?;
            // A controller may attend to nothing else while it looks a result up.
            if this.run != Run::On
                && session.is_idle()
                && let Some(id) = this.backfill.next_id(&this.device.name)
            {
                session.request_old_result(id).await?;
            }
            session.keep_alive(this.settings.keep_alive).await
        })
        .await?;
        self.session.as_ref().map_or(Ok(()), Session::vouch).map_err(Arc::new)?;
        Ok(self.device.inputs.iter().map(|point| self.words(point)).enumerate().collect())
    }

    pub(crate) async fn write(&mut self, demand: &mut Demand<'_>) -> Result<(), ToolError> {
        let run = position(&self.device.outputs, ToolItem::Run);
        let program = position(&self.device.outputs, ToolItem::Program);
        let program = program.map(|index| demand.words[index][0]);
        let mut wanted = || run.is_some_and(|index| demand.now()[index][0] != 0);
        self.converse(Role::Driver, async |this, session| {
            match (this.run, wanted()) {
                (Run::Off, true) => {
                    this.run = Run::On;
                    this.start(session, program, &mut wanted).await?;
                }
                (Run::On, false) => {
                    this.stop(session).await?;
                    this.run = Run::Off;
                    this.watch.iter_mut().for_each(RunWatch::stopped);
                }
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
        let heard = self
            .converse(Role::Commissioning, async |_, session| {
                session.ask(Frame::new(mid::KEEP_ALIVE, ""), |_| true).await
            })
            .await;
        statistics.count(started, heard.is_ok());
        self.results.show_in_full();
        let points = self.device.inputs.iter().chain(&self.device.outputs);
        points.map(|point| heard.clone().map(|()| self.words(point))).collect()
    }

    pub(crate) async fn write_one(
        &mut self,
        output: usize,
        words: &[u16],
    ) -> Result<(), ToolError> {
        let is_run = item(&self.device.outputs[output]) == Some(ToolItem::Run);
        self.converse(Role::Commissioning, async |this, session| match (is_run, words[0]) {
            (true, 0) => this.stop(session).await,
            (true, _) => this.start(session, None, &mut || true).await,
            (false, program) => session.command(mid::SELECT_PROGRAM, Some(program)).await,
        })
        .await
    }

    /// Connects if need be. Any failure ends the connection.
    async fn converse(
        &mut self,
        role: Role,
        conversation: impl AsyncFnOnce(&mut Self, &mut Session) -> Result<(), SessionError>,
    ) -> Result<(), ToolError> {
        let mut session = match self.session.take() {
            Some(session) => session,
            None => self.connect(role).await.map_err(Arc::new)?,
        };
        let outcome = conversation(self, &mut session).await;
        self.take_news(&mut session);
        self.session = outcome.is_ok().then_some(session);
        outcome.map_err(Arc::new)
    }

    fn take_news(&mut self, session: &mut Session) {
        let device = &self.device.name;
        for news in session.news.drain(..) {
            match news {
                News::Result(Some(result)) => {
                    let skips_one = self.results.next_id().is_some_and(|next| result.id > next);
                    if !self.results.take(result) {
                        continue;
                    }
                    if std::mem::take(&mut self.is_result_behind) && !skips_one {
                        tracing::warn!(device, result.id, "a result may be that of the run before");
                        self.results.lose_one();
                        self.watch.iter_mut().for_each(RunWatch::doubtful_result_came);
                    } else {
                        self.watch.iter_mut().for_each(RunWatch::result_came);
                    }
                }
                News::Result(None) => {
                    tracing::warn!(device, "a result cannot be read: check `revision`");
                    self.results.lose_one();
                }
                News::OldResult(found) => {
                    let is_in_gap = self.backfill.take(found);
                    if let Some(result) = found
                        && is_in_gap
                        && self.results.remember(result)
                    {
                        backfill::log_missed(device, &result);
                    }
                }
                News::NoAnswerOnOldResult => self.backfill.give_up(device),
                News::Relay { function, on } if function == self.settings.busy_function => {
                    self.busy = on;
                    self.watch.iter_mut().for_each(|watch| watch.relay_is(on));
                }
                News::Relay { .. } | News::Limits(_) => {}
            }
        }
    }

    fn shows_busy(&self) -> bool {
        position(&self.device.inputs, ToolItem::Busy).is_some()
    }

    /// An output cannot be read back, and has no words.
    fn words(&self, point: &Point) -> Words {
        match item(point) {
            Some(ToolItem::Busy) => vec![self.busy.into()],
            Some(ToolItem::Run | ToolItem::Program) | None => Vec::new(),
            Some(item) => {
                self.results.words(item, self.selected.map(|it| self.settings.reported(it)))
            }
        }
    }
}
