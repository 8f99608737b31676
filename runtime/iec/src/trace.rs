//! Traces: a project's variables scan by scan, as CSV.
//!
//! The column `ms` is the clock. A column `in:PATH` is written before the scan, and a
//! column `PATH` is read after it.

mod columns;
mod table;

use std::io;
use std::path::{Path, PathBuf};
use std::time::Duration;

use crate::compiled::Compiled;
use crate::diagnostic::Diagnostic;
use crate::runner::Runner;
use columns::Column;
use table::Table;

/// How long a run is.
#[derive(Debug, Clone)]
pub enum Scans {
    /// So many, one period apart. Only the last is printed.
    Count(u64),
    /// One for each row of this trace.
    Trace(PathBuf),
}

/// Why a run has ended early.
#[derive(Debug, thiserror::Error)]
#[allow(missing_docs, reason = "the messages say it")]
pub enum TraceError {
    #[error("there is no variable `{name}`")]
    Unknown { name: String, help: String },
    #[error("`{name}` may be `{one}` or `{other}`")]
    Ambiguous { name: String, one: String, other: String },
    #[error("`{0}` cannot be set: it is a constant, or more than one value")]
    NotSettable(String),
    #[error("more than {} values are watched; name fewer", columns::MAX_COLUMNS)]
    TooManyColumns,
    #[error("{}: {source}", file.display())]
    Unreadable { file: PathBuf, source: io::Error },
    #[error("{}:{line}: {fault}", file.display())]
    Row { file: PathBuf, line: u64, fault: RowFault },
    #[error("scan {scan}, at {} ms: {}", milliseconds(*now), trap.message)]
    Trap { scan: u64, now: Duration, trap: Diagnostic },
    #[error(transparent)]
    Output(#[from] io::Error),
}

/// What is wrong with a row of a trace.
#[derive(Debug, thiserror::Error)]
#[allow(missing_docs, reason = "the messages say it")]
pub enum RowFault {
    #[error("the first row must name the columns, one of them `ms`")]
    NoClock,
    #[error("the row has more cells than there are columns")]
    TooLong,
    #[error("`{0}` is no number of milliseconds")]
    Clock(String),
    #[error("the clock goes back")]
    Backwards,
    #[error("{column}: {source}")]
    Value { column: String, source: takt_core::runtime::LiteralError },
}

/// Runs a project from a cold start, and writes the variables that `watch` names. With none it
/// writes those that the trace reads, or else the globals and the programs' own values.
pub fn run(
    runner: Runner<'_>,
    scans: &Scans,
    watch: &[String],
    out: impl io::Write,
) -> Result<(), TraceError> {
    let compiled = runner.compiled();
    let mut run = Run { runner, scans: 0, columns: Vec::new(), out: csv::Writer::from_writer(out) };
    let watch: Vec<_> = watch.iter().flat_map(|list| columns::split(list)).collect();
    let outcome = match scans {
        Scans::Count(count) => run.counted(compiled, *count, &watch),
        Scans::Trace(file) => run.traced(compiled, file, &watch),
    };
    run.out.flush()?;
    outcome
}

struct Run<'c, W: io::Write> {
    runner: Runner<'c>,
    scans: u64,
    columns: Vec<Column<'c>>,
    out: csv::Writer<W>,
}

impl<'c, W: io::Write> Run<'c, W> {
    fn counted(
        &mut self,
        compiled: &'c Compiled,
        count: u64,
        watch: &[&str],
    ) -> Result<(), TraceError> {
        self.begin(compiled, watch)?;
        let mut now = Duration::ZERO;
        for _ in 0..count {
            now = now.saturating_add(compiled.period);
            self.scan(now)?;
        }
        self.write_row(now)
    }

    fn traced(
        &mut self,
        compiled: &'c Compiled,
        file: &Path,
        watch: &[&str],
    ) -> Result<(), TraceError> {
        let table = Table::read(file)
            .map_err(|source| TraceError::Unreadable { file: file.into(), source })?;
        let at = |line, fault| TraceError::Row { file: file.into(), line, fault };
        let mut rows = table.rows();
        let (line, header) = rows.next().unwrap_or((1, csv::StringRecord::new()));
        let names =
            || header.iter().map(str::trim).enumerate().filter(|(_, name)| !name.is_empty());
        let clock_column = names().find(|(_, name)| name.eq_ignore_ascii_case("ms"));
        let (clock_column, _) = clock_column.ok_or_else(|| at(line, RowFault::NoClock))?;
        let (mut inputs, mut others) = (Vec::new(), Vec::new());
        for (index, name) in names().filter(|&(index, _)| index != clock_column) {
            match name.split_at_checked(3) {
                Some((prefix, path)) if prefix.eq_ignore_ascii_case("in:") => {
                    inputs.push((index, columns::settable(compiled, path.trim())?))
                }
                _ => others.push(name),
            }
        }
        self.begin(compiled, if watch.is_empty() { &others } else { watch })?;
        let number = |cell: &str| {
            if table.has_decimal_commas() {
                cell.trim().replace(',', ".")
            } else {
                cell.trim().into()
            }
        };
        let mut last = Duration::ZERO;
        for (line, row) in rows {
            if row.iter().skip(header.len()).any(|cell| !cell.trim().is_empty()) {
                return Err(at(line, RowFault::TooLong));
            }
            let cell = |index| row.get(index).unwrap_or_default();
            let now = clock(&number(cell(clock_column)));
            let now = now.ok_or_else(|| at(line, RowFault::Clock(cell(clock_column).into())))?;
            if now < std::mem::replace(&mut last, now) {
                return Err(at(line, RowFault::Backwards));
            }
            for &(index, ref column) in &inputs {
                let text = if column.is_text() { cell(index).into() } else { number(cell(index)) };
                let written = column.set(self.runner.data_mut(), &text);
                written.map_err(|source| {
                    at(line, RowFault::Value { column: column.name.clone(), source })
                })?;
            }
            self.scan(now)?;
            self.write_row(now)?;
        }
        Ok(())
    }

    fn begin(&mut self, compiled: &'c Compiled, watch: &[&str]) -> Result<(), TraceError> {
        self.columns = columns::watched(compiled, watch)?;
        let names = self.columns.iter().map(|column| column.name.as_str());
        self.out.write_record(["ms"].into_iter().chain(names)).map_err(output_error)
    }

    fn scan(&mut self, now: Duration) -> Result<(), TraceError> {
        self.scans += 1;
        self.runner.scan(now).map_err(|trap| TraceError::Trap { scan: self.scans, now, trap })
    }

    fn write_row(&mut self, now: Duration) -> Result<(), TraceError> {
        let cells = self.columns.iter().map(|column| column.cell(self.runner.data()));
        self.out
            .write_record([milliseconds(now).to_string()].into_iter().chain(cells))
            .map_err(output_error)
    }
}

/// Keeps the kind, so that a closed pipe is known as one.
fn output_error(error: csv::Error) -> TraceError {
    let kind = if let csv::ErrorKind::Io(error) = error.kind() {
        error.kind()
    } else {
        io::ErrorKind::Other
    };
    io::Error::new(kind, error).into()
}

fn clock(cell: &str) -> Option<Duration> {
    let nanoseconds = (cell.parse::<f64>().ok()? * 1e6).round();
    (0.0..i64::MAX as f64).contains(&nanoseconds).then(|| Duration::from_nanos(nanoseconds as u64))
}

fn milliseconds(time: Duration) -> f64 {
    time.as_nanos() as f64 / 1e6
}
