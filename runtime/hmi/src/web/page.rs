//! The page's files, built into the binary.

use axum::http::{StatusCode, Uri, header};
use axum::response::IntoResponse;

use super::Failure;

macro_rules! files {
    ($($path:literal)*) => { &[$(($path, include_str!(concat!("../../page/", $path)))),*] };
}

const FILES: &[(&str, &str)] = files!(
    "index.html" "icon.svg" "frame.css" "controls.css" "readouts.css" "screens.css" "program.css"
    "main.js" "frame.js" "store.js" "daemon.js" "dom.js" "widgets.js" "chart.js"
    "screens/overview.js" "screens/machine.js" "screens/sequence.js" "screens/alarms.js"
    "screens/recipes.js" "screens/io.js" "screens/quality.js" "screens/timing.js"
    "screens/faults.js" "screens/program.js" "program/diagram.js" "program/shapes.js"
    "program/listing.js" "program/table.js"
);

pub(super) async fn file(uri: Uri) -> Result<impl IntoResponse, Failure> {
    let wanted = if uri.path() == "/" { "/index.html" } else { uri.path() };
    let found = FILES.iter().find(|(path, _)| wanted.strip_prefix('/') == Some(path));
    let &(path, text) =
        found.ok_or_else(|| Failure(StatusCode::NOT_FOUND, "no such path".into()))?;
    let kind = match path.rsplit('.').next() {
        Some("html") => "text/html; charset=utf-8",
        Some("css") => "text/css; charset=utf-8",
        Some("svg") => "image/svg+xml",
        _ => "text/javascript; charset=utf-8",
    };
    Ok(([(header::CONTENT_TYPE, kind)], text))
}
