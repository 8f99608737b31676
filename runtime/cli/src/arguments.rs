//! The commands' options.

use std::net::SocketAddr;
use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, Subcommand, ValueEnum};
use takt_config::ScanSettings;
use takt_core::units::{Dimension, UnitError, parse_quantity};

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
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..), required_unless_present = "time")]
    pub(crate) parts: Option<u64>,
    /// How much machine time, such as 24h, in place of a number of parts
    #[arg(long, value_name = "TIME", value_parser = duration, conflicts_with = "parts")]
    pub(crate) time: Option<Duration>,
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
    /// Show the program's variables: live on a terminal, and once anywhere else
    Watch {
        /// Variables, their parts or addresses, or instances [default: all]
        #[arg(value_name = "NAME")]
        names: Vec<String>,
    },
    /// Write the flight recording, and print its path
    Record,
    /// Under --sim: set a condition of the plant, or an input that no plant drives
    Inject {
        #[arg(value_name = "NAME=VALUE", value_parser = assignment)]
        value: (String, String),
    },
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

#[derive(Debug, thiserror::Error)]
pub(crate) enum BadTime {
    #[error(transparent)]
    Unreadable(#[from] UnitError),
    #[error("expected a time above zero")]
    NotPositive,
    #[error("expected a time in {:?}", ScanSettings::PERIODS)]
    NoScanPeriod,
}

pub(crate) fn duration(text: &str) -> Result<Duration, BadTime> {
    let (seconds, _) = parse_quantity(text, Dimension::Time)?;
    let time = Duration::try_from_secs_f64(seconds).ok();
    time.filter(|time| !time.is_zero()).ok_or(BadTime::NotPositive)
}

fn period(text: &str) -> Result<Duration, BadTime> {
    match duration(text) {
        Ok(period) if ScanSettings::PERIODS.contains(&period) => Ok(period),
        Err(unreadable @ BadTime::Unreadable(_)) => Err(unreadable),
        _ => Err(BadTime::NoScanPeriod),
    }
}

fn assignment(text: &str) -> Result<(String, String), &'static str> {
    text.split_once('=')
        .map(|(name, value)| (name.trim().into(), value.into()))
        .ok_or("expected NAME=VALUE")
}
