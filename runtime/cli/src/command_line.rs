//! The commands.

use std::path::PathBuf;

use clap::{Parser, Subcommand};

use crate::arguments::{
    Check, Ctl, Demo, Io, LogFormat, PlantOptions, Run, Soak, State, TagsFormat,
};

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
