//! What the journal holds about a machine: parts, events, the report and the downloads.

use std::io::{self, BufWriter, Write};
use std::sync::Arc;
use std::time::{Duration, Instant};

use axum::body::Body;
use axum::extract::State;
use axum::http::{StatusCode, header};
use axum::response::IntoResponse;
use axum::routing::get;
use axum::{Json, Router};
use serde::Deserialize;
use takt_core::Verdict;
use takt_journal::report::Plan;
use takt_journal::sheet::Spreadsheet;
use takt_journal::{Error, Filter, Format, Moment, Period, Reader, Timestamp};
use tokio::sync::mpsc;

use super::api::{Named, QueryParameters};
use super::{Failure, Web};
use crate::action::find;
use crate::panel::Panel;

const MOST_ROWS: usize = 1000;
/// A client that dawdles must not keep others from their turn for ever.
const LONGEST_DOWNLOAD: Duration = Duration::from_secs(600);
const DOWNLOADS: &[Download] = &[
    Download { name: "parts.csv", stream: Stream::Parts, format: Format::Csv },
    Download { name: "parts.jsonl", stream: Stream::Parts, format: Format::JsonLines },
    Download { name: "events.csv", stream: Stream::Events, format: Format::Csv },
    Download { name: "events.jsonl", stream: Stream::Events, format: Format::JsonLines },
];

struct Download {
    name: &'static str,
    stream: Stream,
    format: Format,
}

enum Stream {
    Parts,
    Events,
}

pub(super) fn routes() -> Router<Arc<Web>> {
    let routes = Router::new()
        .route("/machines/{machine}/parts", get(parts))
        .route("/machines/{machine}/events", get(events))
        .route("/machines/{machine}/report", get(report));
    DOWNLOADS.iter().fold(routes, |routes, file| {
        let handler = move |State(web), Named(panel), QueryParameters(search)| async move {
            download(web, panel, search, file).await
        };
        routes.route(&format!("/machines/{{machine}}/{}", file.name), get(handler))
    })
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Search {
    from: Option<String>,
    to: Option<String>,
    shift: Option<String>,
    after: Option<u64>,
    last: Option<u64>,
    batch: Option<String>,
    recipe: Option<String>,
    serial: Option<u64>,
    part_id: Option<u64>,
    verdict: Option<String>,
    #[serde(default)]
    in_doubt: bool,
    /// Unless given: true for a list, and false for a file.
    fate: Option<bool>,
    #[serde(default)]
    kind: String,
    origin: Option<String>,
    text: Option<String>,
    limit: Option<usize>,
    spreadsheet: Option<Spreadsheet>,
}

impl Search {
    async fn filter(&self, web: &Arc<Web>, panel: &Panel) -> Result<Filter, Failure> {
        let time = |text: &Option<String>| {
            let parsed = text.as_deref().map(str::parse::<Moment>).transpose();
            parsed.map_err(|cause| Failure::bad_request(cause.to_string()))
        };
        let verdicts = [Verdict::Ok, Verdict::Nok(0)].map(Verdict::name).into_iter();
        let verdict = self.verdict.as_ref().map(|it| find("verdict", it, verdicts)).transpose()?;
        let mut filter = Filter::default();
        filter.machine = Some(panel.machine.name().into());
        (filter.after, filter.last, filter.serial) = (self.after, self.last, self.serial);
        (filter.batch, filter.recipe) = (self.batch.clone(), self.recipe.clone());
        (filter.origin, filter.text) = (self.origin.clone(), self.text.clone());
        (filter.id, filter.ok) = (self.part_id, verdict.map(|index| index == 0));
        (filter.in_doubt, filter.with_fate) = (self.in_doubt, self.fate.unwrap_or(self.in_doubt));
        let period =
            Period { from: time(&self.from)?, to: time(&self.to)?, shift: self.shift.clone() };
        if period.from.or(period.to).is_none() && period.shift.is_none() {
            return Ok(filter);
        }
        let narrowed = read(web.clone(), move |reader| {
            period.narrow(&mut filter, &reader.timetable()?, Timestamp::now()).map(|()| filter)
        });
        Ok(narrowed.await?.0)
    }

    fn limit(&self) -> Result<usize, Failure> {
        let limit = Some(self.limit.unwrap_or(100)).filter(|&limit| limit <= MOST_ROWS);
        limit.ok_or_else(|| Failure::bad_request(format!("limit may be at most {MOST_ROWS}")))
    }
}

async fn read<T: Send + 'static>(
    web: Arc<Web>,
    query: impl FnOnce(Reader) -> Result<T, Error> + Send + 'static,
) -> Result<Json<T>, Failure> {
    let folder = web.state.clone();
    let found = web.compute(move || query(Reader::open(&folder)?)).await?;
    found.map(Json).map_err(|error| match error {
        Error::Selection(cause) => Failure::bad_request(cause),
        other => Failure::internal(other),
    })
}

async fn parts(
    State(web): State<Arc<Web>>,
    Named(panel): Named,
    QueryParameters(search): QueryParameters<Search>,
) -> Result<impl IntoResponse, Failure> {
    let (mut filter, limit) = (search.filter(&web, &panel).await?, search.limit()?);
    filter.with_fate = search.fate.unwrap_or(true);
    let list = if filter.after.is_some() { Reader::first_parts } else { Reader::parts };
    read(web, move |reader| list(&reader, &filter, limit)).await
}

async fn events(
    State(web): State<Arc<Web>>,
    Named(panel): Named,
    QueryParameters(search): QueryParameters<Search>,
) -> Result<impl IntoResponse, Failure> {
    let (filter, limit) = (search.filter(&web, &panel).await?, search.limit()?);
    let list = if filter.after.is_some() { Reader::first_events } else { Reader::events };
    read(web, move |reader| list(&reader, &filter, &search.kind, limit)).await
}

async fn report(
    State(web): State<Arc<Web>>,
    Named(panel): Named,
    QueryParameters(search): QueryParameters<Search>,
) -> Result<impl IntoResponse, Failure> {
    let filter = search.filter(&web, &panel).await?;
    read(web, move |reader| Ok(reader.report(&filter, Plan::default())?.machines.pop())).await
}

/// Sent as it is read, so its size does not matter. One that fails is cut off, not ended.
async fn download(
    web: Arc<Web>,
    panel: Arc<Panel>,
    search: Search,
    file: &'static Download,
) -> Result<impl IntoResponse, Failure> {
    let (format, content_type) = match (file.format, search.spreadsheet) {
        (Format::JsonLines, None) => (file.format, "application/x-ndjson"),
        (Format::JsonLines, _) => return Err(Failure::bad_request("spreadsheet is only for CSV")),
        (csv, region) => (region.map_or(csv, Format::Spreadsheet), "text/csv; charset=utf-8"),
    };
    let (filter, folder) = (search.filter(&web, &panel).await?, web.state.clone());
    let turn = web.downloading.clone().try_acquire_owned().map_err(|_| {
        Failure(StatusCode::SERVICE_UNAVAILABLE, "other downloads are running; try again".into())
    })?;
    let (chunks, mut taken) = mpsc::channel(2);
    let export = tokio::task::spawn_blocking(move || {
        let (_turn, deadline) = (turn, Instant::now() + LONGEST_DOWNLOAD);
        let mut out = BufWriter::new(Chunks { chunks, deadline });
        let reader = Reader::open(&folder)?;
        match file.stream {
            Stream::Parts => reader.export(&filter, format, &mut out)?,
            Stream::Events => reader.export_events(&filter, &search.kind, format, &mut out)?,
        }
        Ok::<_, Error>(out.flush()?)
    });
    let body =
        futures_util::stream::poll_fn(move |context| taken.poll_recv(context).map(|it| it.map(Ok)));
    let end = futures_util::stream::once(async {
        export.await?.map(|()| Vec::new()).map_err(io::Error::other)
    });
    let headers = [
        (header::CONTENT_TYPE, content_type.into()),
        (header::CONTENT_DISPOSITION, format!("attachment; filename=\"{}\"", file.name)),
    ];
    Ok((headers, Body::from_stream(futures_util::StreamExt::chain(body, end))))
}

struct Chunks {
    chunks: mpsc::Sender<Vec<u8>>,
    deadline: Instant,
}

impl Write for Chunks {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if Instant::now() > self.deadline {
            return Err(io::ErrorKind::TimedOut.into());
        }
        self.chunks.blocking_send(bytes.into()).map_err(io::Error::other)?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
