//! The command line.

use std::net::SocketAddr;
use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, Parser, Subcommand, ValueEnum};
use takt_config::ScanSettings;
use takt_core::Scalar;
use takt_core::units::{Dimension, parse_quantity};

/// A PLC-style soft real-time control runtime. It is not a safety controller.
#[derive(Parser)]
#[command(name = "takt", version)]
pub(crate) struct Arguments {
    #[command(subcommand)]
    pub(crate) command: Command,
    /// How diagnostics are written; TAKT_LOG sets their level
    #[arg(long, global = true, value_enum, default_value = "text")]
    pub(crate) log: LogFormat,
}

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Run a bundled machine against its twin, sped up
    Demo(Demo),
    /// Run machines: the daemon
    Run(Run),
    /// Make every load-time check, with no hardware
    Check(Check),
    /// Check or run an IEC 61131-3 program by itself, with no machine file
    #[command(subcommand)]
    Iec(crate::iec::Iec),
    /// Write a project that works at once: a chart, or a Rust crate
    New(crate::new::New),
    /// Print the JSON Schemas of the files that users write
    Schema(crate::schema::Schema),
    /// Serve a machine's plant as the devices of its I/O map
    Twin {
        /// A machine file or a site file
        file: PathBuf,
        #[command(flatten)]
        plant: PlantOptions,
        /// Append what each part really was, and where it ended, to this file as JSON Lines
        #[arg(long, value_name = "FILE")]
        truth: Option<PathBuf>,
    },
    /// Run the scenarios beside a machine file, in virtual time
    Test {
        /// A machine file or a site file
        file: PathBuf,
        /// Print one JSON document
        #[arg(long)]
        json: bool,
    },
    /// Produce parts in virtual time, and count escapes and damage
    Soak(Soak),
    /// Run a flight recording through its program again, and show or export it
    Replay(crate::replay::Replay),
    /// Check this host, and say how to mend what it finds
    Doctor(crate::doctor::Doctor),
    /// Print the completions for a shell
    Completions { shell: clap_complete::Shell },
    /// Write the manual pages into a folder
    Manual { folder: PathBuf },
    /// Print the HMI's register map
    Tags {
        /// A machine file or a site file
        file: PathBuf,
        /// How to print it
        #[arg(long, value_enum, default_value = "table")]
        format: TagsFormat,
        /// The same as --format json
        #[arg(long, conflicts_with = "format")]
        json: bool,
        #[command(flatten)]
        csv: crate::spreadsheet::CsvOptions,
    },
    /// Read and write the points of an I/O map, with no program
    #[command(subcommand)]
    Io(Io),
    /// Talk to a running daemon
    Ctl(Ctl),
    /// Manage the tokens of the web page and its API
    Token(crate::token::Options),
    /// Print part records, whether or not the daemon runs
    Parts(crate::parts::Parts),
    /// Search and export the audit trail, whether or not the daemon runs
    Events(crate::events::Events),
    /// Report yield, NOK reasons, OEE, cycle times and capability
    Report(crate::report::Report),
    /// Copy the journal and the machine's files to one file, while the daemon runs
    Backup(crate::backup::Backup),
    /// Put a backup on a new controller
    Restore(crate::backup::Restore),
    /// Rewrite the journal to give back unused space and to spare the card, with the daemon stopped
    Compact(State),
}

#[derive(Clone, Copy, ValueEnum)]
pub(crate) enum LogFormat {
    Text,
    Json,
    Journald,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub(crate) enum TagsFormat {
    Table,
    Csv,
    Json,
    Fuxa,
}

#[derive(Args)]
pub(crate) struct State {
    /// The folder of the journal, the feeds and the control socket
    #[arg(long, global = true, value_name = "D", env = "TAKT_STATE_DIR", default_value = "state")]
    pub(crate) state_dir: PathBuf,
}

#[derive(Args)]
pub(crate) struct PlantOptions {
    /// The recipe whose parts arrive [default: the first]
    #[arg(long)]
    pub(crate) recipe: Option<String>,
    /// The seed of the plant's chance
    #[arg(long, default_value_t = 1)]
    pub(crate) seed: u64,
}

#[derive(Args)]
pub(crate) struct Demo {
    /// The machine [default: the first bundled]
    pub(crate) name: Option<String>,
    /// How many times faster than real time
    #[arg(long, value_parser = speed, default_value = "10")]
    pub(crate) speed: f64,
    /// End after so many parts [default: run until Ctrl-C]
    #[arg(long)]
    pub(crate) parts: Option<u64>,
}

#[derive(Args)]
pub(crate) struct Run {
    /// Machine files or site files
    #[arg(required = true, value_name = "FILE")]
    pub(crate) files: Vec<PathBuf>,
    /// Run against each machine's twin, on free loopback ports
    #[arg(long)]
    pub(crate) sim: bool,
    /// Clear, reset and start each machine once its devices answer
    #[arg(long)]
    pub(crate) start: bool,
    /// Run the simulation up to so many times faster than real time
    #[arg(long, value_name = "N", value_parser = speed, requires = "sim")]
    pub(crate) speed: Option<f64>,
    /// Use this scan period, such as 1ms, for every machine
    #[arg(long, value_name = "PERIOD", value_parser = period)]
    pub(crate) scan: Option<Duration>,
    /// Refuse to run without real-time priority and locked memory
    #[arg(long)]
    pub(crate) require_realtime: bool,
    #[command(flatten)]
    pub(crate) state: State,
    /// Where the HMI's Modbus server listens [default: 127.0.0.1:5020]
    #[arg(long, value_name = "ADDR")]
    pub(crate) modbus: Option<SocketAddr>,
    /// Where the web page listens [default: 127.0.0.1:8020, or a free port]
    #[arg(long, value_name = "ADDR")]
    pub(crate) http: Option<SocketAddr>,
}

#[derive(Args)]
pub(crate) struct Check {
    /// A machine file or a site file
    #[arg(required_unless_present = "list")]
    pub(crate) file: Option<PathBuf>,
    /// List the formulas that a chart can call, with their inputs and units
    #[arg(long, conflicts_with_all = ["file", "machine", "recipe", "set"])]
    pub(crate) list: bool,
    /// Check only this machine of a site file
    #[arg(long)]
    pub(crate) machine: Option<String>,
    /// Check only this recipe [default: list the first, and refuse if any fails]
    #[arg(long)]
    pub(crate) recipe: Option<String>,
    /// Try another value for a setpoint, a machine datum or takt, on one recipe
    #[arg(long, value_name = "NAME=VALUE", value_parser = assignment)]
    pub(crate) set: Vec<(String, String)>,
    /// Print one JSON document
    #[arg(long)]
    pub(crate) json: bool,
}

#[derive(Args)]
pub(crate) struct Soak {
    /// A machine file or a site file
    pub(crate) file: PathBuf,
    /// The machine, if a site file lists several
    #[arg(long)]
    pub(crate) machine: Option<String>,
    /// How many parts
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    pub(crate) parts: u64,
    /// Inject faults, with those of faults.yaml beside the machine file, on all cores
    #[arg(long)]
    pub(crate) faults: bool,
    /// Go through the real drivers and a simulated wire. Without --faults, only isolated frames go bad
    #[arg(long)]
    pub(crate) wire: bool,
    /// Use this I/O map in place of the machine file's
    #[arg(long, value_name = "FILE")]
    pub(crate) io_map: Option<PathBuf>,
    #[command(flatten)]
    pub(crate) plant: PlantOptions,
    /// Print one JSON document
    #[arg(long)]
    pub(crate) json: bool,
}

#[derive(Args)]
pub(crate) struct Ctl {
    #[command(flatten)]
    pub(crate) state: State,
    /// The machine, if the daemon has several
    #[arg(long, global = true)]
    pub(crate) machine: Option<String>,
    /// Print the status as one JSON document
    #[arg(long, global = true)]
    pub(crate) json: bool,
    #[command(subcommand)]
    pub(crate) verb: Verb,
}

#[derive(Subcommand)]
pub(crate) enum Io {
    /// Read every point once
    Read {
        map: PathBuf,
        /// Print one JSON document
        #[arg(long)]
        json: bool,
    },
    /// Print each point as it changes, until Ctrl-C
    Watch { map: PathBuf },
    /// Write outputs, and leave them so. No interlock applies
    Write {
        map: PathBuf,
        #[arg(required = true, value_name = "NAME=VALUE", value_parser = assignment)]
        values: Vec<(String, String)>,
    },
    /// Write every output's safe value
    Safe {
        /// [default: the wiring of the daemon that last ran on the state folder]
        map: Option<PathBuf>,
        #[command(flatten)]
        state: State,
    },
}

#[derive(Subcommand, Debug)]
pub(crate) enum Verb {
    /// Show state, counts, steps, alarms and timing
    Status,
    /// Home a stopped machine
    Reset,
    /// Start an idle machine
    Start,
    /// Stop at once, under control
    Stop,
    /// Finish the running steps, and wait
    Hold,
    /// Go on after a hold
    Unhold,
    /// Wait for the line
    Suspend,
    /// Go on after a suspend
    Unsuspend,
    /// Put every output at its safe value
    Abort,
    /// Go from Aborted to Stopped
    Clear,
    /// Run the machine empty
    Complete,
    /// Acknowledge all alarms
    Acknowledge,
    /// Change to production, maintenance or manual
    Mode { name: String },
    /// Drive an output for half a second, in Manual mode
    Jog { name: String },
    /// Press one of the program's buttons
    Press { name: String },
    /// Pick a recipe
    Recipe { name: String },
    /// Set the batch
    Batch { name: String },
    /// Read the files again, and apply what changed
    Reload,
    /// Write the flight recording, and print its path
    Record,
    /// Change setpoints, checked as a set
    Set {
        #[arg(required = true, value_name = "NAME=VALUE", value_parser = assignment)]
        values: Vec<(String, String)>,
    },
}

fn speed(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|speed| (1.0..=10_000.0).contains(speed))
        .ok_or("expected a number from 1 to 10000")
}

fn period(text: &str) -> Result<Duration, String> {
    let (seconds, _) = parse_quantity(text, Dimension::Time).map_err(|cause| cause.to_string())?;
    let period =
        Some(Duration::from_si(seconds)).filter(|period| ScanSettings::PERIODS.contains(period));
    period.ok_or_else(|| format!("expected a time in {:?}", ScanSettings::PERIODS))
}

fn assignment(text: &str) -> Result<(String, String), &'static str> {
    text.split_once('=')
        .map(|(name, value)| (name.trim().into(), value.into()))
        .ok_or("expected NAME=VALUE")
}
