//! The running machines: reading them, following them and acting on them.

use std::collections::BTreeMap;
use std::convert::Infallible;
use std::net::IpAddr;
use std::sync::Arc;
use std::time::Duration;

use axum::body::Body;
use axum::extract::{FromRequestParts, Path, Query, State};
use axum::http::request::Parts;
use axum::http::{HeaderMap, Method, StatusCode, header};
use axum::response::IntoResponse;
use axum::routing::{get, post};
use axum::{Extension, Json, Router};
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};
use takt_core::Check;
use tokio::time::{MissedTickBehavior, interval, timeout};

use super::access::{Visitor, request_line};
use super::connections::PATIENCE;
use super::{Failure, Web};
use crate::action::Action;
use crate::panel::Panel;
use crate::status::shown;
use crate::tokens::Role;

const LONGEST_BODY: usize = 64 << 10;
const FRAME_PERIOD: Duration = Duration::from_millis(200);

type Reply = Result<Json<Value>, Failure>;

pub(super) fn routes() -> Router<Arc<Web>> {
    Router::new()
        .route("/session", get(session))
        .route("/stream", get(stream))
        .route("/machines", get(async |State(web): State<Arc<Web>>| Json(overview(&web, None))))
        .route("/machines/{machine}", get(detail))
        .route("/machines/{machine}/declarations", get(async |Named(it)| Json(it.declarations())))
        .route("/machines/{machine}/check", post(check))
        .route("/machines/{machine}/{action}", post(act))
}

/// The machine that the path names.
pub(super) struct Named(pub(super) Arc<Panel>);

impl FromRequestParts<Arc<Web>> for Named {
    type Rejection = Failure;

    async fn from_request_parts(parts: &mut Parts, web: &Arc<Web>) -> Result<Self, Failure> {
        let path = Path::<BTreeMap<String, String>>::from_request_parts(parts, web).await;
        let Path(path) = path.map_err(Failure::bad_request)?;
        let found = web.panels.named(path.get("machine").map_or("", String::as_str));
        Ok(Self(found.map_err(|denial| Failure(StatusCode::NOT_FOUND, denial.text))?.1))
    }
}

/// The query string, refused in JSON like everything else.
pub(super) struct QueryParameters<T>(pub(super) T);

impl<T: DeserializeOwned> FromRequestParts<Arc<Web>> for QueryParameters<T> {
    type Rejection = Failure;

    async fn from_request_parts(parts: &mut Parts, _: &Arc<Web>) -> Result<Self, Failure> {
        Ok(Self(Query::try_from_uri(&parts.uri).map_err(Failure::bad_request)?.0))
    }
}

/// No body is an empty object.
async fn read_json<T: DeserializeOwned>(body: Body) -> Result<T, Failure> {
    let bytes = timeout(PATIENCE, axum::body::to_bytes(body, LONGEST_BODY)).await;
    let bytes = bytes
        .map_err(|_| Failure(StatusCode::REQUEST_TIMEOUT, "the body did not arrive".into()))?
        .map_err(|_| {
            let cause = format!("a body may have at most {LONGEST_BODY} bytes");
            Failure(StatusCode::PAYLOAD_TOO_LARGE, cause)
        })?;
    serde_json::from_slice(if bytes.is_empty() { b"{}" } else { &bytes })
        .map_err(Failure::bad_request)
}

async fn session(Extension(visitor): Extension<Visitor>) -> Json<Value> {
    let (name, role) = visitor.holder.map_or((None, Role::Viewer), |it| (Some(it.name), it.role));
    Json(json!({ "name": name, "role": role, "version": env!("CARGO_PKG_VERSION") }))
}

async fn detail(State(web): State<Arc<Web>>, Named(panel): Named) -> Json<Value> {
    Json(web.panels.detail(&panel))
}

/// Every machine's status, and the detail of the one that is named.
fn overview(web: &Web, detailed: Option<&str>) -> Value {
    let machines = web.panels.all().into_iter().map(|panel| match detailed {
        Some(name) if name == panel.machine.name() => web.panels.detail(&panel),
        _ => web.panels.status(&panel),
    });
    json!({ "machines": machines.collect::<Value>() })
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct OverviewQuery {
    detail: Option<String>,
}

/// A frame is made only when the client has taken the one before, so none queue up here.
async fn stream(
    State(web): State<Arc<Web>>,
    Extension(client): Extension<IpAddr>,
    QueryParameters(focus): QueryParameters<OverviewQuery>,
    headers: HeaderMap,
) -> impl IntoResponse {
    let mut ticks = interval(FRAME_PERIOD);
    ticks.set_missed_tick_behavior(MissedTickBehavior::Delay);
    let frames = futures_util::stream::poll_fn(move |context| {
        ticks.poll_tick(context).map(|_| {
            // A token that is removed ends its streams.
            Visitor::admit(&web, client, &headers).ok()?;
            let frame = overview(&web, focus.detail.as_deref());
            Some(Ok::<_, Infallible>(format!("data: {frame}\n\n")))
        })
    });
    ([(header::CONTENT_TYPE, "text/event-stream")], Body::from_stream(frames))
}

async fn act(
    State(web): State<Arc<Web>>,
    Extension(visitor): Extension<Visitor>,
    Named(panel): Named,
    Path((_, name)): Path<(String, String)>,
    body: Body,
) -> Reply {
    let (audit, origin) = (&web.panels.audit, visitor.origin());
    let credential_refused = |Failure(_, reason): &Failure| {
        let path = format!("/api/v1/machines/{}/{name}", panel.machine.name());
        audit.credential_refused(origin, &request_line(&Method::POST, &path), reason);
    };
    // The credential is checked before the request's body is read.
    visitor.must_be(Role::Viewer).inspect_err(credential_refused)?;
    let action = read_json::<Value>(body).await.and_then(|body| {
        serde_json::from_value::<Action>(json!({ name.as_str(): body }))
            .map_err(Failure::bad_request)
    });
    let action = action.or_else(|malformed| {
        visitor.must_be(Role::Operator).inspect_err(credential_refused)?;
        if ["setpoints", "recipe", "batch"].contains(&name.as_str()) {
            audit.setup_refused(&panel, origin, &Vec::new(), &malformed.1);
        }
        Err(malformed)
    })?;
    visitor.may(&action).inspect_err(|failure| match action.asked() {
        Some(asked) => audit.setup_refused(&panel, origin, &asked, &failure.1),
        None => credential_refused(failure),
    })?;
    // In a task of its own, so that a client that hangs up cannot leave a change half made.
    let panels = web.panels.clone();
    let done = tokio::spawn(async move {
        panels.perform(&panel, action, origin).await.map(|()| panels.status(&panel))
    });
    Ok(Json(done.await.map_err(Failure::internal)??))
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct CheckBody {
    recipe: Option<String>,
    #[serde(default)]
    values: BTreeMap<String, String>,
}

/// Changes nothing, so a viewer may ask.
async fn check(State(web): State<Arc<Web>>, Named(panel): Named, body: Body) -> Reply {
    let trial: CheckBody = read_json(body).await?;
    let recipe = trial.recipe.map(|name| panel.recipe(&name)).transpose()?;
    let mut draft = panel.draft(recipe).await?;
    let stored = shown(&panel.blueprint.setpoints, &draft.setpoint_table());
    for (index, value) in panel.setpoints(&trial.values)? {
        draft.set_setpoint(index, value.get());
    }
    let recipe = draft.recipe.clone();
    let report = web.compute(move || draft.check()).await?;
    let checks: Value = report.checks.iter().map(describe).collect();
    Ok(Json(
        json!({ "recipe": recipe, "stored": stored, "accepted": report.accepted(), "checks": checks }),
    ))
}

fn describe(check: &Check) -> Value {
    json!({
        "id": check.id,
        "status": check.status.name(),
        "demand": check.demand,
        "limit": check.limit,
        "unit": check.unit,
        "utilisation": check.utilisation(),
        "blames": check.blames,
        "failure": check.failure,
        "detail": check.detail,
        "help": check.help,
    })
}
