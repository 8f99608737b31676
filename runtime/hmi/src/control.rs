//! The control socket in the state folder, for `takt ctl`.
//!
//! One connection carries one line of JSON each way. The file's mode, 0660, decides who may use it.

use std::fs::{self, File, Permissions};
use std::io::{self, Read, Write};
use std::os::fd::AsRawFd;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::time::Duration;

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use takt_core::runtime::Origin;
use tokio::io::{AsyncBufReadExt, AsyncReadExt, AsyncWriteExt, BufReader};
use tokio::net::{UnixListener, UnixStream};
use tokio::sync::{mpsc, oneshot};
use tokio::task::spawn_blocking;
use tokio::time::timeout;

use crate::action::Action;
use crate::panel::{Denial, Panel};
use crate::panels::Panels;
use crate::watch::{Selection, Source};

const PATIENCE: Duration = Duration::from_secs(10);
/// A reload may have to wait for the gap between parts.
const LONGEST_DAEMON_REQUEST: Duration = Duration::from_secs(300);
const LONGEST_LINE: u64 = 1 << 16;

/// What a client asks.
#[derive(Debug, Serialize, Deserialize)]
pub struct Order {
    /// Which machine; needed when the daemon has several, except for `status` and `reload`.
    pub machine: Option<String>,
    /// One of the verbs of `takt ctl`.
    pub verb: String,
    /// What the verb takes.
    pub arguments: Vec<String>,
}

/// An order that the daemon must carry out itself.
#[derive(Debug)]
pub enum DaemonRequest {
    /// Read the files again.
    Reload {
        /// Who asks.
        origin: Origin,
        /// Takes what changed, as a line for each machine.
        reply: oneshot::Sender<Result<Vec<String>, ReloadFailure>>,
    },
    /// Write a flight recording.
    Record {
        /// The machine's index in [`Panels`].
        machine: usize,
        /// Takes the file's path, or why there is none.
        reply: oneshot::Sender<io::Result<PathBuf>>,
    },
}

/// Why a reload has not done all that the files ask.
#[derive(Debug, thiserror::Error)]
pub enum ReloadFailure {
    /// Nothing has changed, for these reasons.
    #[error("{0}")]
    Refused(String),
    /// The files were accepted, but some machine has not taken its recipes. A line for each machine.
    #[error("{}", .0.join("\n"))]
    NotInEffect(Vec<String>),
}

/// A refusal as it crosses the socket: the daemon's words.
#[derive(Debug, Clone, Serialize, Deserialize, thiserror::Error)]
#[error("{0}")]
#[serde(transparent)]
pub struct OrderRefused(String);

/// A socket's path may have only 107 bytes, so it is reached through the open folder.
fn at_socket<T>(folder: &Path, reach: impl FnOnce(&Path) -> io::Result<T>) -> io::Result<T> {
    let folder = File::open(folder)?;
    reach(Path::new(&format!("/proc/self/fd/{}/control.sock", folder.as_raw_fd())))
}

/// Sends one order to the daemon that has `folder`. Gives its reply, or the refusal.
pub fn send(folder: &Path, order: &Order) -> io::Result<Result<Value, OrderRefused>> {
    let mut stream = at_socket(folder, |path| std::os::unix::net::UnixStream::connect(path))?;
    let longest = if order.verb == "reload" { LONGEST_DAEMON_REQUEST } else { PATIENCE };
    stream.set_read_timeout(Some(longest + PATIENCE))?;
    stream.write_all((serde_json::to_string(order)? + "\n").as_bytes())?;
    let mut reply = String::new();
    stream.read_to_string(&mut reply)?;
    Ok(serde_json::from_str(&reply)?)
}

/// Makes the socket in `folder`, which the caller must hold locked.
pub fn listen(folder: &Path) -> io::Result<UnixListener> {
    at_socket(folder, |path| {
        // A socket left by a crash is in the way; if it cannot be removed, binding says why.
        let _ = fs::remove_file(path);
        let listener = UnixListener::bind(path)?;
        fs::set_permissions(path, Permissions::from_mode(0o660)).map(|()| listener)
    })
}

/// Serves `panels` until the future is dropped. What only the daemon can do goes to `daemon`.
pub async fn serve(listener: UnixListener, panels: Panels, daemon: mpsc::Sender<DaemonRequest>) {
    let server = Server { panels, daemon };
    loop {
        match listener.accept().await {
            Ok((stream, _)) => drop(tokio::spawn(server.clone().converse(stream))),
            Err(_) => tokio::time::sleep(Duration::from_millis(100)).await,
        }
    }
}

#[derive(Clone)]
struct Server {
    panels: Panels,
    daemon: mpsc::Sender<DaemonRequest>,
}

impl Server {
    async fn converse(self, mut stream: UnixStream) -> io::Result<()> {
        let origin = Origin::new(&format!("ctl uid {}", stream.peer_cred()?.uid()));
        let mut line = String::new();
        let mut reader = BufReader::new((&mut stream).take(LONGEST_LINE));
        timeout(PATIENCE, reader.read_line(&mut line)).await??;
        let reply = self.answer(&serde_json::from_str(&line)?, origin).await;
        let reply = serde_json::to_vec(&reply.map_err(|denial| OrderRefused(denial.text)))?;
        timeout(PATIENCE, stream.write_all(&reply)).await?
    }

    async fn answer(&self, order: &Order, origin: Origin) -> Result<Value, Denial> {
        let chosen = match &order.machine {
            Some(name) => vec![self.panels.named(name)?],
            None => self.panels.all().into_iter().enumerate().collect(),
        };
        match (order.verb.as_str(), chosen.as_slice()) {
            ("status", _) => {}
            ("reload", _) if order.machine.is_some() => {
                return Err(Denial::invalid("it reads every machine's files: leave out --machine"));
            }
            ("reload", _) => {
                let lines =
                    self.ask_daemon(|reply| DaemonRequest::Reload { origin, reply }).await?;
                return Ok(json!({ "lines": lines.map_err(Denial::invalid)? }));
            }
            ("record", &[(machine, _)]) => {
                let path =
                    self.ask_daemon(|reply| DaemonRequest::Record { machine, reply }).await?;
                return Ok(json!({ "path": path.map_err(Denial::invalid)?.to_string_lossy() }));
            }
            ("watch", [(_, panel)]) => {
                let (panel, names) = (panel.clone(), order.arguments.clone());
                let selection = Selection { names, ..Selection::default() };
                let table = spawn_blocking(move || panel.variables(&selection, &Source::Live));
                return table.await.map_err(Denial::invalid)?;
            }
            (_, [(_, panel)]) => {
                self.panels.perform(panel, action(order), origin).await?;
                if let ("jog", [output]) = (order.verb.as_str(), order.arguments.as_slice()) {
                    refuse_if_held_off(panel, output)?;
                }
                // So that a script can follow Reset with Start. The reply shows how far it got.
                let _ = timeout(PATIENCE, panel.acting_state_ended()).await;
            }
            _ => {
                let cause = "the daemon has several machines: name one with --machine";
                return Err(Denial::invalid(cause));
            }
        }
        // A reload may have replaced them meanwhile.
        let current = chosen.iter().filter_map(|&(index, _)| self.panels.get(index));
        let machines: Vec<_> = current.map(|panel| self.panels.status(&panel)).collect();
        Ok(json!({ "machines": machines }))
    }

    async fn ask_daemon<T>(
        &self,
        request: impl FnOnce(oneshot::Sender<T>) -> DaemonRequest,
    ) -> Result<T, Denial> {
        let (reply, replied) = oneshot::channel();
        let done = async {
            self.daemon.send(request(reply)).await.ok()?;
            replied.await.ok()
        };
        let outcome = timeout(LONGEST_DAEMON_REQUEST, done).await;
        let outcome = outcome.map_err(|_| Denial::invalid("the daemon has not finished it yet"))?;
        outcome.ok_or_else(|| Denial::invalid("the daemon is not taking this order"))
    }
}

/// A panel shows the interlock while its button is held; a command line has only its exit code.
fn refuse_if_held_off(panel: &Panel, output: &str) -> Result<(), Denial> {
    let (status, outputs) = (panel.machine.status(), &panel.blueprint.outputs);
    if status.held_off.iter().any(|&it| outputs[it].name.eq_ignore_ascii_case(output.trim())) {
        return Err(Denial::invalid(format!("an interlock needs: {}", status.missing.join("; "))));
    }
    Ok(())
}

fn action(order: &Order) -> Action {
    match (order.verb.as_str(), order.arguments.as_slice()) {
        ("acknowledge", []) => Action::Acknowledge {},
        ("mode", [name]) => Action::Mode { mode: name.clone() },
        ("jog", [name]) => Action::Jog { output: name.clone(), on: true },
        ("press", [name]) => Action::Press { button: name.clone() },
        ("recipe", [name]) => Action::Recipe { recipe: name.clone() },
        ("batch", [text]) => Action::Batch { batch: text.clone() },
        ("inject", [name, value]) => {
            Action::Inject { condition: name.clone(), value: value.clone() }
        }
        ("set", assignments) => {
            let pairs = assignments.iter().map(|it| it.split_once('=').unwrap_or((it, "")));
            let values = pairs.map(|(name, text)| (name.into(), text.into())).collect();
            Action::Setpoints { recipe: None, values }
        }
        (verb, _) => Action::Command { command: verb.into() },
    }
}
