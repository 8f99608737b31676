//! Connections: TLS, their number, and how long a client may dawdle.

use std::collections::HashMap;
use std::fmt::Display;
use std::net::IpAddr;
use std::sync::Arc;
use std::time::Duration;

use axum::Router;
use hyper::service::{Service, service_fn};
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::service::TowerToHyperService;
use takt_config::{Diagnostic, TlsFiles};
use takt_journal::pem;
use tokio::io::{AsyncRead, AsyncWrite};
use tokio::net::TcpListener;
use tokio::task::JoinHandle;
use tokio_rustls::TlsAcceptor;
use tokio_rustls::rustls::ServerConfig;

/// For a handshake, for a request's head, for its body, and for a reply to be taken.
pub(super) const PATIENCE: Duration = Duration::from_secs(10);
const LONGEST_HEAD: usize = 16 << 10;

pub(super) fn tls(files: &TlsFiles) -> Result<TlsAcceptor, Diagnostic> {
    let failed = |cause: &dyn Display| Diagnostic::new(format!("TLS of the web page: {cause}"));
    let identity = pem::identity(&files.certificate, &files.key).map_err(|cause| failed(&cause))?;
    let config = ServerConfig::builder_with_provider(pem::provider())
        .with_safe_default_protocol_versions()
        .map_err(|cause| failed(&cause))?
        .with_no_client_auth()
        .with_cert_resolver(identity);
    Ok(Arc::new(config).into())
}

pub(super) async fn accept(
    socket: TcpListener,
    tls: Option<TlsAcceptor>,
    routes: Router,
    most: usize,
) {
    let mut open: Vec<(IpAddr, JoinHandle<()>)> = Vec::new();
    loop {
        let Ok((stream, address)) = socket.accept().await else {
            // Out of descriptors, most likely: some will come free.
            tokio::time::sleep(Duration::from_millis(100)).await;
            continue;
        };
        open.retain(|(_, task)| !task.is_finished());
        if open.len() >= most
            && let Some(index) = oldest_of_the_greediest(open.iter().map(|(client, _)| *client))
        {
            open.remove(index).1.abort();
        }
        // These options may fail: replies are then slower, and a client that does not read stays
        // longer.
        let _ = stream.set_nodelay(true);
        let _ = socket2::SockRef::from(&stream).set_tcp_user_timeout(Some(PATIENCE));
        let (client, tls, routes) = (address.ip().to_canonical(), tls.clone(), routes.clone());
        let task = tokio::spawn(async move {
            let Some(tls) = tls else { return converse(stream, client, routes).await };
            if let Ok(Ok(stream)) = tokio::time::timeout(PATIENCE, tls.accept(stream)).await {
                converse(stream, client, routes).await;
            }
        });
        open.push((client, task));
    }
}

/// The oldest connection of the client that has the most. Closing it costs no other client
/// anything.
fn oldest_of_the_greediest(mut clients: impl Iterator<Item = IpAddr> + Clone) -> Option<usize> {
    let mut counts = HashMap::new();
    clients.clone().for_each(|client| *counts.entry(client).or_insert(0_usize) += 1);
    let most = counts.values().max()?;
    clients.position(|client| counts.get(&client) == Some(most))
}

async fn converse(stream: impl AsyncRead + AsyncWrite + Unpin, client: IpAddr, routes: Router) {
    let routes = TowerToHyperService::new(routes);
    let service = service_fn(|mut request: hyper::Request<_>| {
        request.extensions_mut().insert(client);
        routes.call(request)
    });
    let mut http = hyper::server::conn::http1::Builder::new();
    http.timer(TokioTimer::new()).header_read_timeout(PATIENCE).max_buf_size(LONGEST_HEAD);
    if let Err(cause) = http.serve_connection(TokioIo::new(stream), service).await {
        tracing::debug!(%client, "closed an HTTP connection: {cause}");
    }
}
