//! The control socket in the state folder, for `takt ctl`.
//!
//! One connection carries one line of JSON each way. The file's mode, 0660, decides who may use it.

use std::fs::{self, File, Permissions};
use std::io::{self, Read, Write};
use std::os::fd::AsRawFd;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use takt_config::suggest;
use takt_core::runtime::{Origin, Request};
use takt_core::{Command, Label, Mode};
use tokio::io::{AsyncBufReadExt, AsyncReadExt, AsyncWriteExt, BufReader};
use tokio::net::{UnixListener, UnixStream};

use crate::panel::{Change, Denial, Panel};

const PATIENCE: Duration = Duration::from_secs(20);
const LONGEST_LINE: u64 = 1 << 16;

/// What a client asks.
#[derive(Debug, Serialize, Deserialize)]
pub struct Order {
    /// Which machine; needed when the daemon has several, except for `status`.
    pub machine: Option<String>,
    /// `status`, a PackML command, `acknowledge`, `mode`, `jog`, `press`, `recipe`, `batch` or `set`.
    pub verb: String,
    /// What the verb takes.
    pub arguments: Vec<String>,
}

/// A socket's path may have only 107 bytes, so it is reached through the open folder.
fn at_socket<T>(folder: &Path, reach: impl FnOnce(&Path) -> io::Result<T>) -> io::Result<T> {
    let folder = File::open(folder)?;
    reach(Path::new(&format!("/proc/self/fd/{}/control.sock", folder.as_raw_fd())))
}

/// Sends one order to the daemon that has `folder`. Gives the machines' status, or the refusal.
pub fn send(folder: &Path, order: &Order) -> io::Result<Result<Value, String>> {
    let mut stream = at_socket(folder, |path| std::os::unix::net::UnixStream::connect(path))?;
    stream.set_read_timeout(Some(PATIENCE))?;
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

/// Serves `panels` until the future is dropped.
pub async fn serve(listener: UnixListener, panels: Vec<Arc<Panel>>) {
    loop {
        match listener.accept().await {
            Ok((stream, _)) => {
                drop(tokio::spawn(tokio::time::timeout(PATIENCE, converse(stream, panels.clone()))))
            }
            Err(_) => tokio::time::sleep(Duration::from_millis(100)).await,
        }
    }
}

async fn converse(mut stream: UnixStream, panels: Vec<Arc<Panel>>) -> io::Result<()> {
    let origin = Origin::new(&format!("ctl uid {}", stream.peer_cred()?.uid()));
    let mut line = String::new();
    BufReader::new((&mut stream).take(LONGEST_LINE)).read_line(&mut line).await?;
    let reply =
        answer(&serde_json::from_str(&line)?, &panels, origin).await.map_err(|denial| denial.text);
    stream.write_all(&serde_json::to_vec(&reply)?).await
}

async fn answer(order: &Order, panels: &[Arc<Panel>], origin: Origin) -> Result<Value, Denial> {
    let chosen = match &order.machine {
        Some(name) => {
            &panels[find("machine", name, panels.iter().map(|panel| panel.machine.name()))?..][..1]
        }
        None => panels,
    };
    match (order.verb.as_str(), chosen) {
        ("status", _) => {}
        (_, [panel]) => {
            obey(order, panel, origin).await?;
            // So that a script can follow Reset with Start. The reply shows how far it got.
            let _ = tokio::time::timeout(PATIENCE / 2, panel.acting_state_ended()).await;
        }
        _ => {
            return Err(Denial::invalid(
                "the daemon has several machines: name one with --machine",
            ));
        }
    }
    Ok(json!({ "machines": chosen.iter().map(|panel| panel.status()).collect::<Vec<_>>() }))
}

fn find<'a>(
    what: &str,
    name: &str,
    known: impl Iterator<Item = &'a str> + Clone,
) -> Result<usize, Denial> {
    let position = known
        .clone()
        .position(|each| each == name)
        .or_else(|| known.clone().position(|each| each.eq_ignore_ascii_case(name)));
    position.ok_or_else(|| {
        Denial::invalid(format!("unknown {what} `{name}`; {}", suggest(name, known)))
    })
}

async fn obey(order: &Order, panel: &Panel, origin: Origin) -> Result<(), Denial> {
    let blueprint = &panel.blueprint;
    let request = match (order.verb.as_str(), order.arguments.as_slice()) {
        ("acknowledge", []) => Request::Acknowledge,
        ("mode", [name]) => {
            Request::Mode(Mode::ALL[find("mode", name, Mode::ALL.iter().map(|it| it.name()))?])
        }
        ("jog", [name]) => Request::Jog {
            output: find("output", name, blueprint.outputs.iter().map(|it| it.name.as_str()))?,
            on: true,
        },
        ("press", [name]) => {
            let buttons: &[Label] = &blueprint.buttons;
            Request::Press(
                buttons[find("button", name, buttons.iter().map(|it| it.name.as_str()))?].number,
            )
        }
        ("recipe", [name]) => {
            return panel
                .change(
                    Change::Recipe(find(
                        "recipe",
                        name,
                        panel.recipe_names.iter().map(String::as_str),
                    )?),
                    origin,
                )
                .await;
        }
        ("batch", [text]) => return panel.change(Change::Batch(text.clone()), origin).await,
        ("set", assignments) => {
            let values = assignments.iter().map(|assignment| {
                let (name, text) = assignment.split_once('=').unwrap_or((assignment, ""));
                let index = find(
                    "setpoint",
                    name.trim(),
                    blueprint.setpoints.iter().map(|it| it.name.as_str()),
                )?;
                Ok((
                    index,
                    blueprint.setpoints[index]
                        .parse(text)
                        .map_err(|cause| Denial::invalid(format!("{name}: {cause}")))?,
                ))
            });
            return panel
                .change(Change::Setpoints(values.collect::<Result<_, Denial>>()?), origin)
                .await;
        }
        (verb, _) => Request::Command(
            Command::ALL[find("command", verb, Command::ALL.iter().map(|it| it.name()))?],
        ),
    };
    panel.request(request, origin).await
}
