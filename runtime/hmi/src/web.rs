//! The web page, its JSON API, the live stream and the metrics.
//!
//! They have a thread of their own, so that no client can take time from the drivers. Nothing here
//! takes a lock that the scan takes.

mod access;
mod api;
mod connections;
mod history;
mod metrics;
mod page;
mod program;
mod token_watch;

use std::io;
use std::net::{SocketAddr, TcpListener};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use axum::routing::get;
use axum::{Json, Router, middleware};
use serde_json::json;
use takt_config::{Diagnostic, HttpSettings};
use takt_core::RuntimeAlarm;
use tokio::sync::{Semaphore, oneshot};
use tokio_rustls::TlsAcceptor;

use crate::listening::listen;
use crate::panel::Denial;
use crate::panels::Panels;
use token_watch::TokenWatch;

const AUDIT_ROUND: Duration = Duration::from_millis(200);

/// Reads the TLS files, as a start would.
pub fn check_tls_files(settings: &HttpSettings) -> Result<(), Diagnostic> {
    settings.tls.as_ref().map(connections::tls).transpose().map(drop)
}

/// A web server that has its port but does not answer yet.
pub struct Listener {
    socket: TcpListener,
    address: SocketAddr,
    tls: Option<TlsAcceptor>,
    settings: HttpSettings,
}

/// A running web server. Dropping it closes its connections.
pub struct Server {
    _running: oneshot::Sender<()>,
}

impl Listener {
    /// Reads the TLS files, and takes the port.
    pub fn bind(settings: &HttpSettings) -> Result<Self, Diagnostic> {
        let tls = settings.tls.as_ref().map(connections::tls).transpose()?;
        let wanted = settings.listen.unwrap_or(HttpSettings::USUAL_ADDRESS);
        let bound = listen(wanted).or_else(|cause| match settings.listen {
            None => listen((wanted.ip(), 0).into()),
            Some(_) => Err(cause),
        });
        let (address, socket) =
            bound.and_then(|it| Ok((it.local_addr()?, it))).map_err(|cause| {
                Diagnostic::new(format!("cannot listen for HTTP on {wanted}: {cause}"))
                    .help("choose another address with --http")
            })?;
        if tls.is_none() && !address.ip().is_loopback() {
            tracing::warn!(%address, "no `tls` under `http`, so tokens cross the network in the clear");
        }
        Ok(Self { socket, address, tls, settings: settings.clone() })
    }

    /// Where it listens.
    pub fn address(&self) -> SocketAddr {
        self.address
    }

    /// The page's address.
    pub fn url(&self) -> String {
        format!("{}://{}/", if self.tls.is_some() { "https" } else { "http" }, self.address)
    }

    /// Serves `panels`, with the tokens and the journal of the folder `state`.
    pub fn serve(self, panels: Panels, state: &Path) -> io::Result<Server> {
        let most = self.settings.max_connections;
        let web = Arc::new(Web {
            tokens: TokenWatch::new(state, &panels.audit),
            panels,
            state: state.into(),
            settings: self.settings,
            computing: Arc::new(Semaphore::new(1)),
            downloading: Arc::new(Semaphore::new(2)),
        });
        let routes = Router::new()
            .nest("/api/v1", api::routes().merge(history::routes()).merge(program::routes()))
            .route("/metrics", get(metrics::metrics))
            .route_layer(middleware::from_fn_with_state(web.clone(), access::identify))
            .route("/healthz", get(metrics::health))
            .fallback(get(page::file))
            .layer(middleware::from_fn_with_state(web.clone(), access::guard))
            .with_state(web.clone());
        web.tend_audit();
        let mut runtime = tokio::runtime::Builder::new_current_thread();
        let runtime = runtime.enable_all().build()?;
        let socket = {
            let _inside = runtime.enter();
            tokio::net::TcpListener::from_std(self.socket)?
        };
        let (running, dropped) = oneshot::channel();
        let thread = std::thread::Builder::new().name("takt-web".into());
        thread.spawn(move || {
            runtime.spawn(connections::accept(socket, self.tls, routes, most));
            runtime.spawn(async move {
                loop {
                    tokio::time::sleep(AUDIT_ROUND).await;
                    web.tend_audit();
                }
            });
            let _ = runtime.block_on(dropped);
        })?;
        Ok(Server { _running: running })
    }
}

/// What every handler shares.
struct Web {
    panels: Panels,
    tokens: TokenWatch,
    state: PathBuf,
    settings: HttpSettings,
    computing: Arc<Semaphore>,
    downloading: Arc<Semaphore>,
}

impl Web {
    fn tend_audit(&self) {
        self.tokens.tend(&self.panels.audit);
        for panel in self.panels.all() {
            panel
                .machine
                .set_alarm(RuntimeAlarm::TokensUnreadable, self.tokens.is_reported_broken());
        }
        self.panels.audit.tend();
    }

    /// Does slow work for a reader: one job at a time, while commands and streams go on.
    async fn compute<T: Send + 'static>(
        &self,
        work: impl FnOnce() -> T + Send + 'static,
    ) -> Result<T, Failure> {
        let turn = self.computing.clone().acquire_owned().await.map_err(Failure::internal)?;
        let done = tokio::task::spawn_blocking(move || (work(), drop(turn)).0);
        done.await.map_err(Failure::internal)
    }
}

/// Why a request was not served.
struct Failure(StatusCode, String);

impl Failure {
    fn bad_request(cause: impl ToString) -> Self {
        Self(StatusCode::BAD_REQUEST, cause.to_string())
    }

    fn internal(cause: impl ToString) -> Self {
        Self(StatusCode::INTERNAL_SERVER_ERROR, cause.to_string())
    }
}

impl From<Denial> for Failure {
    fn from(denial: Denial) -> Self {
        let status = match denial.number {
            Denial::BUSY => StatusCode::SERVICE_UNAVAILABLE,
            Denial::CHECKS | Denial::INVALID => StatusCode::UNPROCESSABLE_ENTITY,
            _ => StatusCode::CONFLICT,
        };
        Self(status, denial.text)
    }
}

impl IntoResponse for Failure {
    fn into_response(self) -> Response {
        let challenge =
            (self.0 == StatusCode::UNAUTHORIZED).then_some([("www-authenticate", "Bearer")]);
        (self.0, challenge, Json(json!({ "error": self.1 }))).into_response()
    }
}
