//! Takt's benchmarks. `tests/bench/run` builds what they need, and runs them from the repository's root.

mod clients;
mod footprint;
mod hmi;
mod reaction;
mod rig;
mod scan;
mod structured_text;
mod wake;

use std::time::Duration;

use clap::{Parser, ValueEnum};

type Result<T> = std::result::Result<T, Box<dyn std::error::Error + Send + Sync>>;
/// One round's figures, each with its name and unit.
type Figures = Vec<(String, f64)>;

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Measure {
    /// Wake latency at 1 ms, idle and loaded, sleeping and spinning
    Wake,
    /// The same with the HMI, the web page and the journal saturated
    Saturated,
    /// One scan in a hot loop, and virtual time
    Scan,
    /// Structured Text on the VM, beside the same work in plain Rust
    St,
    /// From an input's change at a device to an output's
    Reaction,
    /// The Modbus server's rate
    Hmi,
    /// The processor time of many machines
    Machines,
    /// From the start to the first scan, with a million records
    Start,
    /// Resident memory over half an hour. It runs only when it is named, and once
    Memory,
}

#[derive(Parser)]
struct Arguments {
    /// [default: all but memory]
    measures: Vec<Measure>,
    /// Each round takes every measure once, with its baseline straight after
    #[arg(long, default_value_t = 5)]
    rounds: usize,
    /// The length of one timed run
    #[arg(long, default_value_t = 5)]
    seconds: u64,
}

fn main() -> Result<()> {
    let Arguments { mut measures, rounds, seconds } = Arguments::parse();
    if measures.is_empty() {
        measures =
            Measure::value_variants().iter().copied().filter(|&it| it != Measure::Memory).collect();
    }
    let (length, mut table) = (Duration::from_secs(seconds), Vec::<(String, Vec<f64>)>::new());
    for round in 0..rounds {
        for measure in &measures {
            let figures = match measure {
                Measure::Wake => wake::idle_and_loaded(length)?,
                Measure::Saturated => wake::saturated(length)?,
                Measure::Scan => scan::hot_loops(length)?,
                Measure::St => structured_text::against_rust()?,
                Measure::Reaction => reaction::input_to_output(length)?,
                Measure::Hmi => hmi::rates(length / 2)?,
                Measure::Machines => footprint::processor(length)?,
                Measure::Start => footprint::start()?,
                Measure::Memory if round == 0 => footprint::memory()?,
                Measure::Memory => continue,
            };
            for (name, value) in figures {
                match table.iter_mut().find(|row| row.0 == name) {
                    Some(row) => row.1.push(value),
                    None => table.push((name, vec![value])),
                }
            }
        }
        eprintln!("round {} of {rounds} done", round + 1);
    }
    println!("{:64} {:>10}  range", "", "median");
    for (name, mut values) in table {
        let [least, median, most] = [0.0, 0.5, 1.0]
            .map(|it| takt_core::units::round_to_digits(quantile(&mut values, it), 3));
        println!("{name:64} {median:>10}  {least} to {most}");
    }
    Ok(())
}

fn quantile(values: &mut [f64], share: f64) -> f64 {
    values.sort_by(f64::total_cmp);
    values
        .get((share * values.len().saturating_sub(1) as f64).round() as usize)
        .copied()
        .unwrap_or(f64::NAN)
}

/// A figure, its baseline's, and their ratio.
fn beside(name: &str, unit: &str, own: f64, baseline: &str, theirs: f64) -> Figures {
    vec![
        (format!("{name} ({unit})"), own),
        (format!("{name}, {baseline} ({unit})"), theirs),
        (format!("{name}, ratio"), own / theirs),
    ]
}
