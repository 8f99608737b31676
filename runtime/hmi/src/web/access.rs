//! Who is let in.
//!
//! The Host check stops a page elsewhere from reading through a name that it has pointed here. The
//! Origin check stops it from sending. A token travels only in the Authorization header, which a
//! browser never adds by itself.

use std::net::IpAddr;
use std::sync::Arc;

use axum::Extension;
use axum::extract::{Request, State};
use axum::http::uri::Authority;
use axum::http::{HeaderMap, HeaderValue, Method, StatusCode, header};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};
use takt_core::Command;
use takt_core::runtime::Origin;

use super::{Failure, Web};
use crate::action::Action;
use crate::tokens::{Holder, Role};

const POLICY: &str =
    "default-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'";

/// A client that may read.
#[derive(Clone)]
pub(super) struct Visitor {
    client: IpAddr,
    pub(super) holder: Option<Holder>,
    /// Why the token could only be checked against memory.
    tokens_fault: Option<crate::tokens::Unreadable>,
}

impl Visitor {
    pub(super) fn admit(web: &Web, client: IpAddr, headers: &HeaderMap) -> Result<Self, Failure> {
        let refused = |cause: &str| Failure(StatusCode::UNAUTHORIZED, cause.into());
        let Some(credentials) = headers.get(header::AUTHORIZATION) else {
            let anonymous = web.settings.anonymous.iter().any(|network| network.contains(&client));
            let visitor = anonymous.then_some(Self { client, holder: None, tokens_fault: None });
            return visitor.ok_or_else(|| refused("reading from this address needs a token"));
        };
        let token = match credentials.to_str().unwrap_or_default().split_once(' ') {
            Some((scheme, token)) if scheme.eq_ignore_ascii_case("bearer") => token.trim(),
            _ => return Err(refused("expected `Authorization: Bearer TOKEN`")),
        };
        match web.tokens.holder_of(token, &web.panels.audit) {
            (None, None) => Err(refused("the token is not known, or has been removed")),
            (None, Some(_)) => {
                Err(refused("the token is not known, and tokens.json cannot be read"))
            }
            (holder, tokens_fault) => Ok(Self { client, holder, tokens_fault }),
        }
    }

    /// What the journal calls the visitor.
    pub(super) fn origin(&self) -> Origin {
        match &self.holder {
            Some(holder) => Origin::new(&format!("web {} {}", holder.name, self.client)),
            None => Origin::new(&format!("web {}", self.client)),
        }
    }

    pub(super) fn must_be(&self, role: Role) -> Result<(), Failure> {
        match &self.holder {
            None => Err(Failure(StatusCode::UNAUTHORIZED, "a change needs a token".into())),
            Some(holder) if holder.role < role => Err(Failure(
                StatusCode::FORBIDDEN,
                format!("this needs the {role} role; {} has the {} role", holder.name, holder.role),
            )),
            Some(_) => Ok(()),
        }
    }

    pub(super) fn may(&self, action: &Action) -> Result<(), Failure> {
        self.must_be(action.role())?;
        let is_halt = matches!(action, Action::Command { command }
            if Command::ALL.iter().any(|it| it.is_halt() && it.name().eq_ignore_ascii_case(command)));
        match &self.tokens_fault {
            Some(fault) if !is_halt => Err(Failure(
                StatusCode::SERVICE_UNAVAILABLE,
                format!("{fault}. Until it is mended, a token can only stop, hold or abort"),
            )),
            _ => Ok(()),
        }
    }
}

/// A request as the journal names it. The query is left out, and so is a token in the path.
pub(super) fn request_line(method: &Method, path: &str) -> String {
    let hide = |segment| if is_like_token(segment) { "(withheld)" } else { segment };
    format!("{method} {}", path.split('/').map(hide).collect::<Vec<_>>().join("/"))
}

fn is_like_token(text: &str) -> bool {
    text.split("takt_")
        .skip(1)
        .any(|rest| rest.bytes().take_while(u8::is_ascii_hexdigit).count() > 16)
}

pub(super) async fn identify(
    State(web): State<Arc<Web>>,
    Extension(client): Extension<IpAddr>,
    mut request: Request,
    next: Next,
) -> Result<Response, Failure> {
    let visitor =
        Visitor::admit(&web, client, request.headers()).inspect_err(|Failure(_, reason)| {
            let (nobody, line) = (
                Visitor { client, holder: None, tokens_fault: None },
                request_line(request.method(), request.uri().path()),
            );
            web.panels.audit.credential_refused(nobody.origin(), &line, reason);
        })?;
    request.extensions_mut().insert(visitor);
    Ok(next.run(request).await)
}

pub(super) async fn guard(State(web): State<Arc<Web>>, request: Request, next: Next) -> Response {
    let mut response = match check_host_and_origin(&web.settings.hosts, request.headers()) {
        Ok(()) => next.run(request).await,
        Err(cause) => Failure(StatusCode::FORBIDDEN, cause.into()).into_response(),
    };
    for (name, value) in [
        (header::CONTENT_SECURITY_POLICY, POLICY),
        (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
        (header::CACHE_CONTROL, "no-store"),
    ] {
        response.headers_mut().insert(name, HeaderValue::from_static(value));
    }
    response
}

fn check_host_and_origin(hosts: &[String], headers: &HeaderMap) -> Result<(), &'static str> {
    let host = headers.get(header::HOST).and_then(|it| Authority::try_from(it.as_bytes()).ok());
    let host = host.filter(|host| {
        let name = host.host();
        name.trim_matches(['[', ']']).parse::<IpAddr>().is_ok()
            || name.eq_ignore_ascii_case("localhost")
            || hosts.iter().any(|known| known.eq_ignore_ascii_case(name))
    });
    let host = host.ok_or("this host name is not under `hosts` in the `http` section")?;
    let Some(origin) = headers.get(header::ORIGIN) else { return Ok(()) };
    match origin.to_str().unwrap_or_default().split_once("://") {
        Some((_, origin)) if host == origin => Ok(()),
        _ => Err("requests from other sites' pages are refused"),
    }
}
