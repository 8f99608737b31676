//! The page's charts, as SVG.

use super::markup::escape;
use super::tables::figure;
use super::{Capability, Cause, Times};

const WIDTH: f64 = 480.0;
const LINE: f64 = 14.0;

fn chart(title: &str, height: f64, shapes: &str) -> String {
    let title = escape(title);
    format!(
        r#"<figure><figcaption>{title}</figcaption><svg viewBox="0 0 {WIDTH} {height}" role="img" aria-label="{title}">{shapes}</svg></figure>"#
    ) + "\n"
}

fn label(x: f64, y: f64, anchor: &str, text: &str) -> String {
    format!(r#"<text x="{x:.1}" y="{y:.1}" text-anchor="{anchor}">{}</text>"#, escape(text))
}

fn bar(x: f64, y: f64, width: f64, height: f64) -> String {
    format!(r#"<rect x="{x:.1}" y="{y:.1}" width="{width:.1}" height="{height:.1}"/>"#)
}

pub(super) fn pareto(causes: &[Cause]) -> Option<String> {
    let (most, mut so_far, mut shapes) = (causes.first()?.share, 0.0, String::new());
    for (row, cause) in causes.iter().enumerate() {
        let (y, width) = (6.0 + 24.0 * row as f64, 220.0 * cause.share / most);
        so_far += 100.0 * cause.share;
        shapes += &label(144.0, y + 13.0, "end", &cause.reason);
        shapes += &bar(150.0, y, width, 18.0);
        shapes +=
            &label(156.0 + width, y + 13.0, "start", &format!("{} ({so_far:.0} %)", cause.count));
    }
    Some(chart(
        "NOK reasons, with their cumulative share",
        8.0 + 24.0 * causes.len() as f64,
        &shapes,
    ))
}

pub(super) fn histogram(times: &Times) -> String {
    let (bins, floor) = (&times.histogram, 90.0);
    let most = bins.iter().map(|bin| bin.count).max().unwrap_or(1) as f64;
    let pitch = (WIDTH / bins.len() as f64).min(60.0);
    let mut shapes = String::new();
    for (index, bin) in bins.iter().enumerate().filter(|(_, bin)| bin.count > 0) {
        let height = (80.0 * bin.count as f64 / most).max(1.0);
        shapes += &bar(pitch * index as f64, floor - height, pitch - 2.0, height);
    }
    shapes += &label(0.0, floor + LINE, "start", &format!("{} s", times.min_s));
    if bins.len() > 1 {
        shapes +=
            &label(pitch * bins.len() as f64, floor + LINE, "end", &format!("{} s", times.max_s));
    }
    chart(
        &format!("Time of {}; the tallest bar is {most}", times.name),
        floor + LINE + 4.0,
        &shapes,
    )
}

pub(super) fn control(series: &Capability) -> String {
    let (top, height, right) = (10.0, 170.0, WIDTH - 110.0);
    let lines = [
        ("USL", "limit", series.max),
        ("UCL", "control", series.ucl),
        ("mean", "mean", Some(series.mean)),
        ("LCL", "control", series.lcl),
        ("LSL", "limit", series.min),
    ];
    let mut lines: Vec<_> = lines
        .into_iter()
        .filter_map(|(label, style, value)| Some((label, style, value?)))
        .collect();
    lines.sort_by(|a, b| b.2.total_cmp(&a.2));
    let values =
        series.points.iter().map(|it| it.value).chain(lines.iter().map(|(_, _, value)| *value));
    let (low, high) =
        values.fold((f64::MAX, f64::MIN), |(low, high), it| (low.min(it), high.max(it)));
    let y =
        |value: f64| top + height * if high > low { (high - value) / (high - low) } else { 0.5 };

    let (mut shapes, mut labelled) = (String::new(), f64::MIN);
    for (name, class, value) in lines {
        let y = y(value);
        shapes +=
            &format!(r#"<line class="{class}" x1="0" x2="{right}" y1="{y:.1}" y2="{y:.1}"/>"#);
        labelled = (y + 4.0).max(labelled + LINE);
        shapes +=
            &label(right + 6.0, labelled, "start", &format!("{name} {}", figure(Some(value))));
    }
    let (pitch, mut path) = (right / series.points.len() as f64, String::new());
    for (index, point) in series.points.iter().enumerate() {
        let (x, y, value) = (pitch * (index as f64 + 0.5), y(point.value), Some(point.value));
        let is_out = [series.lcl, series.min].iter().any(|low| low.is_some() && value < *low)
            || [series.ucl, series.max].iter().any(|high| high.is_some() && value > *high);
        let (class, radius) = if is_out { ("out", 3) } else { ("in", 2) };
        path += &format!("{x:.1},{y:.1} ");
        shapes += &format!(
            r#"<circle class="{class}" cx="{x:.1}" cy="{y:.1}" r="{radius}"><title>seq {}: {}</title></circle>"#,
            point.seq, point.value
        );
    }
    let Capability { name, unit, recipe, points, .. } = series;
    let title = format!("{name} {unit}, {recipe}: the latest {} readings", points.len());
    chart(
        &title,
        labelled.max(top + height) + 10.0,
        &format!(r#"<polyline points="{path}"/>{shapes}"#),
    )
}
