//! A machine's program at work: its watch table, its drawings, and the recordings to step through.

use std::fs::File;
use std::io;
use std::path::PathBuf;
use std::sync::Arc;

use axum::extract::{Path, State};
use axum::http::{StatusCode, header};
use axum::response::IntoResponse;
use axum::routing::get;
use axum::{Json, Router};
use serde::Deserialize;
use serde_json::{Value, json};
use takt_core::runtime::DrawnBody;
use takt_engine::recorder::Recording;

use super::api::{Named, QueryParameters};
use super::{Failure, Web};
use crate::panel::{Denial, Panel};
use crate::recording_files::{files_in, folder_of};
use crate::watch::{Selection, Source};

pub(super) fn routes() -> Router<Arc<Web>> {
    Router::new()
        .route("/machines/{machine}/variables", get(variables))
        .route("/machines/{machine}/bodies", get(bodies))
        .route("/machines/{machine}/bodies/{body}", get(drawing))
        .route("/machines/{machine}/bodies/{body}/values", get(body_values))
        .route("/machines/{machine}/recordings", get(recordings))
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct VariablesQuery {
    /// With spaces between them, since a comma can be part of an index.
    #[serde(default)]
    names: String,
    #[serde(default)]
    contains: String,
    #[serde(default)]
    skip: usize,
    limit: Option<usize>,
    recording: Option<String>,
    scan: Option<u64>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct ValuesQuery {
    instance: Option<String>,
    recording: Option<String>,
    scan: Option<u64>,
}

async fn variables(
    State(web): State<Arc<Web>>,
    Named(panel): Named,
    QueryParameters(query): QueryParameters<VariablesQuery>,
) -> Result<Json<Value>, Failure> {
    let VariablesQuery { names, contains, skip, limit, recording, scan } = query;
    let selection = Selection {
        names: names.split_whitespace().map(String::from).collect(),
        contains,
        skip,
        limit,
    };
    read(&web, panel, recording, scan, move |panel, source| panel.variables(&selection, source))
        .await
}

async fn bodies(Named(panel): Named) -> Json<Value> {
    let bodies = panel.blueprint.bodies.iter().enumerate();
    Json(bodies.map(|(index, body)| json!({ "body": index, "pou": body.pou, "part": body.part, "instances": body.instances })).collect())
}

fn body<'a>(panel: &'a Panel, number: &str) -> Result<&'a DrawnBody, Failure> {
    let body = number.parse().ok().and_then(|index: usize| panel.blueprint.bodies.get(index));
    body.ok_or_else(|| Failure(StatusCode::NOT_FOUND, "the program has no such body".into()))
}

async fn drawing(
    Named(panel): Named,
    Path((_, number)): Path<(String, String)>,
) -> Result<impl IntoResponse, Failure> {
    Ok(([(header::CONTENT_TYPE, "application/json")], body(&panel, &number)?.drawing.clone()))
}

async fn body_values(
    State(web): State<Arc<Web>>,
    Named(panel): Named,
    Path((_, number)): Path<(String, String)>,
    QueryParameters(ValuesQuery { instance, recording, scan }): QueryParameters<ValuesQuery>,
) -> Result<Json<Value>, Failure> {
    let body = body(&panel, &number)?.clone();
    read(&web, panel, recording, scan, move |panel, source| {
        panel.body_values(&body, instance.as_deref(), source)
    })
    .await
}

async fn recordings(
    State(web): State<Arc<Web>>,
    Named(panel): Named,
) -> Result<Json<Value>, Failure> {
    let files = recording_files(&web, &panel).map_err(Failure::internal)?;
    Ok(Json(files.iter().rev().filter_map(|file| file.file_name()?.to_str()).collect()))
}

fn recording_files(web: &Web, panel: &Panel) -> io::Result<Vec<PathBuf>> {
    match files_in(&folder_of(&web.state, panel.machine.name())) {
        Err(cause) if cause.kind() == io::ErrorKind::NotFound => Ok(Vec::new()),
        files => files,
    }
}

/// A replay takes its turn with the other slow work. A live reading only waits for a scan.
async fn read(
    web: &Web,
    panel: Arc<Panel>,
    recording: Option<String>,
    scan: Option<u64>,
    reader: impl FnOnce(&Panel, &Source) -> Result<Value, Denial> + Send + 'static,
) -> Result<Json<Value>, Failure> {
    let Some(name) = recording else {
        if scan.is_some() {
            return Err(Failure::bad_request("`scan` needs a `recording`"));
        }
        let live = tokio::task::spawn_blocking(move || reader(&panel, &Source::Live));
        return Ok(Json(live.await.map_err(Failure::internal)??));
    };
    let files = recording_files(web, &panel).map_err(Failure::internal)?;
    let file = files.into_iter().find(|file| file.file_name().is_some_and(|own| *own == *name));
    let file = file.ok_or_else(|| {
        Failure(StatusCode::NOT_FOUND, "the machine has no such recording".into())
    })?;
    let replayed = web.compute(move || {
        let recording =
            Recording::read(File::open(file).map_err(Denial::invalid)?).map_err(Denial::invalid)?;
        reader(&panel, &Source::Recorded(recording.into(), scan))
    });
    Ok(Json(replayed.await??))
}
