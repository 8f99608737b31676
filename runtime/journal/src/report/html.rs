//! A report as one page, with no script and nothing to fetch.

use super::markup::escape;
use super::{Production, Report, Table, chart};

const HEAD: &str = r#"<!doctype html>
<html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>Production report</title>
<style>
body { font: 15px/1.4 system-ui, sans-serif; color: #1c2430; max-width: 64rem; margin: 2rem auto; padding: 0 1rem }
h2 { border-bottom: 2px solid; margin-top: 2.5rem }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; display: block; overflow-x: auto }
th, td { padding: .2rem .7rem; text-align: right; border-bottom: 1px solid #d5dae1; white-space: nowrap }
tr > :first-child { text-align: left; padding-left: 0 }
.charts { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(28rem, 100%), 1fr)); gap: 1.5rem }
figure { margin: 0; break-inside: avoid } figcaption { font-weight: 600 }
svg text { font-size: 12px; fill: #1c2430 } rect, circle { fill: #2f6db5 } circle.out { fill: #c62828 }
polyline { fill: none; stroke: #2f6db5 } line { stroke: #6b7685 }
line.control { stroke-dasharray: 4 3 } line.limit { stroke: #c62828 }
</style>
<h1>Production report</h1>
"#;

impl Report {
    /// A self-contained page with charts. `selection` says in words which records were asked for.
    pub fn html(&self, selection: &str) -> String {
        let machines: String = self.machines.iter().map(machine).collect();
        format!("{HEAD}<p>{}</p>\n{machines}</html>", escape(selection))
    }
}

fn machine(production: &Production) -> String {
    let tables: String = production.tables().iter().map(table).collect();
    let charts: String = (chart::pareto(&production.pareto).into_iter())
        .chain(production.measurements.iter().map(chart::control))
        .chain(production.cycle.iter().chain(&production.steps).map(chart::histogram))
        .collect();
    let (name, scope) = (escape(&production.machine), escape(&production.scope()));
    format!(
        "<h2>{name}</h2>\n<p>{scope}</p>\n{tables}<p></p><div class=\"charts\">\n{charts}</div>\n"
    )
}

fn table(table: &Table) -> String {
    let row = |(index, cells): (usize, &Vec<String>)| {
        let tag = if index == 0 { "th" } else { "td" };
        let cells: String =
            cells.iter().map(|it| format!("<{tag}>{}</{tag}>", escape(it))).collect();
        format!("<tr>{cells}</tr>\n")
    };
    let rows: String = table.rows.iter().enumerate().map(row).collect();
    let remarks: String =
        table.remarks.iter().map(|it| format!("<p>{}</p>\n", escape(it))).collect();
    format!("<h3>{}</h3>\n<table>\n{rows}</table>\n{remarks}", table.title)
}
