//! The MQTT feed: follows the store from a cursor that moves only when the broker accepts.
//!
//! Each connection starts afresh from the cursor, so records may repeat, but never skip. The cursor
//! is stored with the journal's own commits, so delivery writes nothing to the disk.

mod connection;
mod options;
mod window;

use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use takt_config::{MqttSettings, MqttVersion};
use tokio::time::{sleep, timeout};

use crate::progress::Progress;
use crate::{Error, store};
use connection::{Answer, Connection, LinkError, PATIENCE, ReasonCode};
use options::Options;
use window::{Content, Window};

const POLL: Duration = Duration::from_millis(20);
const FIRST_RETRY: Duration = Duration::from_millis(250);
const LONGEST_RETRY: Duration = Duration::from_secs(8);
/// How long a stopping daemon goes on delivering.
const FAREWELL: Duration = Duration::from_secs(2);

/// Reads the password, the certificates and the key, as a start would.
pub fn check_mqtt_files(settings: &MqttSettings) -> Result<(), Error> {
    Options::read(settings, "").map(drop)
}

pub(crate) struct Publisher {
    closing: Arc<AtomicBool>,
    thread: JoinHandle<()>,
}

struct Link {
    options: Options,
    store: rusqlite::Connection,
    streams: Vec<Arc<Progress>>,
    closing: Arc<AtomicBool>,
}

impl Publisher {
    pub(crate) fn start(
        settings: &MqttSettings,
        state: &Path,
        streams: Vec<Arc<Progress>>,
    ) -> Result<Self, Error> {
        let closing = Arc::new(AtomicBool::new(false));
        let link = Link {
            options: Options::read(settings, streams.first().map_or("", |it| &it.machine))?,
            store: store::open_to_read(state)?,
            streams,
            closing: closing.clone(),
        };
        link.report("the broker has not answered yet");
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
        let thread = std::thread::Builder::new().name("takt-mqtt".into()).spawn(move || {
            runtime.block_on(async {
                tokio::select! { () = link.stay_connected() => {}, () = link.time_is_up() => {} }
            });
            // A name lookup that hangs must not keep the daemon from stopping.
            runtime.shutdown_background();
        })?;
        Ok(Self { closing, thread })
    }

    pub(crate) fn close(self) {
        self.closing.store(true, SeqCst);
        let _ = self.thread.join();
    }
}

impl Link {
    async fn closes(&self) {
        while !self.closing.load(SeqCst) {
            sleep(POLL).await;
        }
    }

    async fn time_is_up(&self) {
        self.closes().await;
        sleep(FAREWELL).await;
    }

    fn report(&self, cause: &str) {
        let cause = format!("{}: {cause}", self.options.address());
        self.streams.iter().for_each(|stream| stream.broker_fault.set(Some(cause.clone())));
    }

    async fn stay_connected(&self) {
        let broker = self.options.address();
        let (mut pause, mut last_cause, mut last_version) = (FIRST_RETRY, None, None);
        let mut window = Window::new(&self.streams);
        loop {
            let began = Instant::now();
            let ended = match self.connect(last_version).await {
                Err(cause) => Err(cause.to_string()),
                Ok(connection) => {
                    let version = connection.version;
                    if last_version.replace(version) != Some(version) {
                        tracing::info!(broker, %version, "connected to the MQTT broker");
                    }
                    self.deliver(connection, &mut window).await.map_err(|cause| {
                        let refusal = window.note_break(Instant::now());
                        // The broker is there, and the streams that it takes must not wait for it.
                        if refusal.is_some() {
                            pause = FIRST_RETRY;
                        }
                        refusal.unwrap_or_else(|| cause.to_string())
                    })
                }
            };
            let Err(cause) = ended else { return };
            self.report(&cause);
            if began.elapsed() > PATIENCE {
                (pause, last_cause) = (FIRST_RETRY, None);
            }
            if last_cause.as_ref() != Some(&cause) {
                tracing::warn!(broker, "no link to the MQTT broker; records wait: {cause}");
            }
            tokio::select! { () = sleep(pause) => {}, () = self.closes() => return }
            (pause, last_cause) = ((pause * 2).min(LONGEST_RETRY), Some(cause));
        }
    }

    /// Prefers version 5, the only one in which a broker can say that it refuses a record.
    async fn connect(&self, last_version: Option<MqttVersion>) -> Result<Connection, LinkError> {
        if let Some(version) = self.options.settings.version {
            return Connection::open(&self.options, version).await;
        }
        let is_older = |cause: &LinkError| {
            matches!(cause, LinkError::NoVersion5)
                || (cause.is_hang_up() && last_version != Some(MqttVersion::V5))
        };
        match Connection::open(&self.options, MqttVersion::V5).await {
            Err(cause) if is_older(&cause) => {
                Connection::open(&self.options, MqttVersion::V311).await
            }
            opened => opened,
        }
    }

    /// Ends well only when the daemon stops.
    async fn deliver(
        &self,
        mut connection: Connection,
        window: &mut Window,
    ) -> Result<(), LinkError> {
        window.open(self.options.settings.resend, connection.receive_maximum, Instant::now());
        let (mut pinged, mut awaits_pong, mut said_offline) = (Instant::now(), false, false);
        if !window.omits_status() {
            self.tell_status(&mut connection, window, connection::ONLINE).await?;
        }
        // Each round begins with another stream, so that none's backlog holds up the rest.
        for first in (0..self.streams.len()).cycle() {
            let closing = self.closing.load(SeqCst);
            for stream in (first..self.streams.len()).chain(0..first) {
                self.publish_some(&mut connection, window, stream).await?;
            }
            match window.wait(Instant::now()) {
                Some(wait) if wait > PATIENCE => return Err(LinkError::Silent),
                None if said_offline => break,
                None if closing => {
                    self.tell_status(&mut connection, window, connection::OFFLINE).await?;
                    said_offline = true;
                }
                _ => {}
            }
            if awaits_pong && pinged.elapsed() > connection.keep_alive.min(PATIENCE) {
                return Err(LinkError::Silent);
            } else if pinged.elapsed() > connection.keep_alive {
                connection.send(connection::PING).await?;
                (pinged, awaits_pong) = (Instant::now(), true);
            }
            let Ok(answer) = timeout(POLL, connection.answer()).await else { continue };
            awaits_pong = false;
            if let Answer::Acknowledgement { packet_id, refusal } = answer? {
                window.answer(
                    packet_id,
                    refusal.map(ReasonCode).map_or(Ok(()), Err),
                    Instant::now(),
                );
            }
        }
        connection.send(connection::DISCONNECT).await
    }

    async fn publish_some(
        &self,
        connection: &mut Connection,
        window: &mut Window,
        stream: usize,
    ) -> Result<(), LinkError> {
        let Some((cursor, most)) = window.room(stream, Instant::now()) else { return Ok(()) };
        let progress = &self.streams[stream];
        let (machine, stored) = (&progress.machine, progress.stored.load(SeqCst));
        let lines = store::lines_after(&self.store, machine, progress.stream, cursor, most)?;
        if lines.is_empty() {
            window.skip_to(stream, stored);
        }
        let topic = self.options.topic(machine, progress.stream);
        for (seq, line) in lines {
            let packet_id = window.add(Content::Record { stream, seq }, Instant::now());
            connection.publish(packet_id, &topic, line, false).await?;
        }
        Ok(())
    }

    async fn tell_status(
        &self,
        connection: &mut Connection,
        window: &mut Window,
        status: &str,
    ) -> Result<(), LinkError> {
        let packet_id = window.add(Content::Status, Instant::now());
        connection.publish(packet_id, &self.options.status_topic, status.into(), true).await
    }
}

#[cfg(test)]
mod tests;
