//! `takt replay`.

use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde_json::json;
use takt_config::{Diagnostic, Files, ProgramSource, Site};
use takt_core::runtime::{Event, TimedEvent};
use takt_core::units::{Unit, round_to_digits};
use takt_core::{Blueprint, Mode, State, Value};
use takt_engine::recorder::{Change, Recording, RecordingError, Trace};
use takt_journal::sheet::{Cell, Sheet, Spreadsheet};

use crate::outcome::{Failure, Outcome, passed};
use crate::output::print;
use crate::spreadsheet::CsvOptions;

#[derive(clap::Args)]
pub(crate) struct Replay {
    /// A recording, from the state folder's `recordings`
    recording: PathBuf,
    /// The machine file whose program to run [default: a built-in program, or the file that the recording names]
    #[arg(long, value_name = "FILE")]
    machine: Option<PathBuf>,
    /// Also list the changes of numbers, not only those of bools
    #[arg(long)]
    all: bool,
    /// Write every change as a Value Change Dump, for GTKWave or PulseView
    #[arg(long, value_name = "FILE")]
    vcd: Option<PathBuf>,
    /// Write a table with a row for each scan in which something changed
    #[arg(long, value_name = "FILE")]
    csv: Option<PathBuf>,
    #[command(flatten)]
    csv_options: CsvOptions,
    /// Print one JSON document
    #[arg(long)]
    json: bool,
}

pub(crate) fn open_recording(path: &Path) -> Result<Recording, RecordingError> {
    // Opening a pipe would wait for a writer.
    if !path.metadata()?.is_file() {
        return Err(RecordingError::NotARecording);
    }
    Recording::read(std::fs::File::open(path)?)
}

pub(crate) fn run(options: &Replay, programs: &dyn ProgramSource) -> Outcome {
    let spreadsheet = options.csv_options.spreadsheet(options.csv.is_some())?;
    let failed = |cause| Diagnostic::new(format!("{}: {cause}", options.recording.display()));
    let recording = open_recording(&options.recording).map_err(failed)?;
    let shown = DisplayedTrace::new(recording.trace().map_err(failed)?);
    export(options.vcd.as_deref(), |out| shown.vcd(out))?;
    export(options.csv.as_deref(), |out| shown.csv(out, spreadsheet))?;
    let Trace { scans, start, end, .. } = shown.trace;
    if !options.json {
        let Recording { machine, program, time, cause, .. } = &recording;
        print(
            format!("{machine} ({program}), written at {time} for {cause}")
                .replace(char::is_control, " "),
        )?;
        shown.timeline(options.all).iter().try_for_each(print)?;
    }
    let (blueprint, mut faults) = (program(&recording, options, programs)?, Vec::new());
    let note_fault = |timed: TimedEvent| {
        if let Event::ProgramFault(fault) = timed.event {
            faults.push((timed.at.as_secs_f64(), blueprint.describe(&fault)));
        }
    };
    let difference = recording.replay_with(&blueprint, note_fault).map_err(failed)?;
    for (seconds, text) in faults.iter().filter(|_| !options.json) {
        print(format!("run again, the program faults at {seconds:.3} s: {text}"))?;
    }
    match &difference {
        _ if options.json => print(json!({
            "machine": recording.machine, "program": recording.program, "time": recording.time, "cause": recording.cause,
            "scans": scans, "seconds": (end - start).as_secs_f64(), "identical": difference.is_none(),
            "program_faults": faults.iter().map(|(seconds, text)| json!({ "time_s": seconds, "text": text })).collect::<Vec<_>>(),
            "difference": difference.as_ref().map(|it| json!({ "scan": it.scan, "time_s": it.time.as_secs_f64(), "what": it.what })),
        }))?,
        Some(difference) => print(difference)?,
        None => print(format!(
            "identical outputs in all {scans} scans of {:.1} s",
            (end - start).as_secs_f64()
        ))?,
    }
    passed(difference.is_none())
}

fn program(
    recording: &Recording,
    options: &Replay,
    programs: &dyn ProgramSource,
) -> Result<Arc<Blueprint>, Failure> {
    if let Some(built_in) = programs
        .compiled()
        .iter()
        .find(|it| it.name == recording.program && options.machine.is_none())
    {
        return Ok(built_in.clone());
    }
    let file = options.machine.clone().unwrap_or_else(|| recording.machine_file.clone().into());
    let mut machines = Site::load(Files::Disk, std::slice::from_ref(&file), programs)?.machines;
    machines.retain(|it| it.blueprint.name == recording.program);
    let missing = || {
        Diagnostic::new(format!(
            "{} does not run the program {}",
            file.display(),
            recording.program
        ))
        .help("name the machine file with --machine")
    };
    Ok(machines.pop().ok_or_else(missing)?.blueprint)
}

fn export(
    path: Option<&Path>,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<(), Diagnostic> {
    let Some(path) = path else { return Ok(()) };
    let written = std::fs::File::create(path)
        .map(BufWriter::new)
        .and_then(|mut out| write(&mut out).and_then(|()| out.flush()));
    written.map_err(|cause| Diagnostic::new(format!("cannot write {}: {cause}", path.display())))
}

/// GTKWave's string holds no space, and takes any byte in octal.
fn vcd_string(value: Option<Value<'_>>) -> String {
    let escape = |byte: u8| match byte.is_ascii_graphic() && byte != b'\\' {
        true => char::from(byte).to_string(),
        false => format!("\\{byte:03o}"),
    };
    value.map_or("x".into(), |value| format!("\"{value}\"").bytes().map(escape).collect())
}

/// A trace in the units that its signals are declared in.
struct DisplayedTrace<'a> {
    trace: Trace<'a>,
    units: Vec<Unit>,
}

impl<'a> DisplayedTrace<'a> {
    fn new(trace: Trace<'a>) -> Self {
        Self {
            units: trace
                .signals
                .iter()
                .map(|it| Unit::parse(&it.unit).unwrap_or_default())
                .collect(),
            trace,
        }
    }

    /// Integers and text stay as they are.
    fn value(&self, change: &Change<'a>) -> Option<Value<'a>> {
        change.value.map(|value| match value {
            Value::Text(_) => value,
            _ if self.trace.signals[change.signal].is_integer => {
                value.integer().map_or(value, Value::Integer)
            }
            _ => {
                Value::Real(round_to_digits(self.units[change.signal].express(value.number()), 10))
            }
        })
    }

    fn by_scan(&self) -> impl Iterator<Item = &[Change<'a>]> {
        self.trace.changes.chunk_by(|a, b| a.time == b.time)
    }

    fn timeline(&self, with_numbers: bool) -> Vec<String> {
        let mut lines = self
            .trace
            .requests
            .iter()
            .map(|(time, text)| (*time, format!("request: {text}")))
            .collect::<Vec<_>>();
        for change in &self.trace.changes {
            let signal = &self.trace.signals[change.signal];
            let value = match (signal.name.as_str(), self.value(change)) {
                (_, Some(value)) if !value.is_on() && change.time == self.trace.start => continue,
                ("state", Some(number)) => State::ALL
                    .iter()
                    .filter(|it| f64::from(it.number()) == number.number())
                    .map(|it| it.name())
                    .collect(),
                ("mode", Some(number)) => Mode::ALL
                    .iter()
                    .filter(|it| f64::from(it.number()) == number.number())
                    .map(|it| it.name())
                    .collect(),
                (_, None) => "not good".into(),
                (_, Some(value)) if signal.is_bool => {
                    if value.is_on() { "on" } else { "off" }.into()
                }
                (_, Some(text @ Value::Text(_))) => format!("{:?}", text.to_string()),
                (_, Some(Value::Real(real))) if with_numbers => {
                    format!("{} {}", round_to_digits(real, 6), signal.unit)
                }
                (_, Some(whole)) if with_numbers => whole.to_string(),
                _ => continue,
            };
            lines.push((change.time, format!("{} {value}", signal.name)));
        }
        lines.sort_by_key(|(time, _)| *time);
        lines
            .iter()
            .map(|(time, text)| {
                format!(
                    "{:10.3}  {}",
                    time.as_secs_f64(),
                    text.replace(char::is_control, " ").trim_end()
                )
            })
            .collect()
    }

    fn vcd(&self, out: &mut dyn Write) -> io::Result<()> {
        // A real would round a long integer, so that is a string too.
        let mut is_string: Vec<_> =
            self.trace.signals.iter().map(|signal| signal.is_text).collect();
        for change in &self.trace.changes {
            is_string[change.signal] |= change.value.is_some_and(|value| !value.is_real());
        }
        writeln!(out, "$timescale 1 us $end\n$scope module machine $end")?;
        for (index, signal) in self.trace.signals.iter().enumerate() {
            let name = signal.name.replace(|c: char| !c.is_ascii_alphanumeric(), "_");
            writeln!(
                out,
                "$var {} s{index} {name} $end",
                match (signal.is_bool, is_string[index]) {
                    (true, _) => "wire 1",
                    (_, true) => "string 1",
                    _ => "real 64",
                }
            )?;
        }
        writeln!(out, "$upscope $end\n$enddefinitions $end")?;
        for changes in self.by_scan() {
            writeln!(out, "#{}", changes[0].time.as_micros())?;
            for change @ Change { signal, .. } in changes {
                match (self.trace.signals[*signal].is_bool, self.value(change)) {
                    (true, Some(value)) => writeln!(out, "{}s{signal}", u8::from(value.is_on()))?,
                    (true, None) => writeln!(out, "xs{signal}")?,
                    (false, value) if is_string[*signal] => {
                        writeln!(out, "s{} s{signal}", vcd_string(value))?
                    }
                    (false, value) => {
                        writeln!(out, "r{} s{signal}", value.map_or(f64::NAN, Value::number))?
                    }
                }
            }
        }
        Ok(())
    }

    fn csv(&self, out: &mut dyn Write, spreadsheet: Option<Spreadsheet>) -> io::Result<()> {
        let titles = self.trace.signals.iter().map(|it| {
            if it.unit.is_empty() { it.name.clone() } else { format!("{} ({})", it.name, it.unit) }
        });
        let mut sheet =
            Sheet::new(out, spreadsheet, std::iter::once("time (s)".into()).chain(titles))?;
        let mut row = vec![Cell::Text(String::new()); 1 + self.trace.signals.len()];
        for changes in self.by_scan() {
            row[0] = Cell::Number(format!("{:.6}", changes[0].time.as_secs_f64()));
            for change in changes {
                row[1 + change.signal] = match self.value(change) {
                    Some(text @ Value::Text(_)) => Cell::Text(text.to_string()),
                    number => {
                        Cell::Number(number.map(|number| number.to_string()).unwrap_or_default())
                    }
                };
            }
            sheet.row(row.iter().cloned())?;
        }
        sheet.finish()
    }
}
