//! What the author of a Takt program sees.
//!
//! A program declares its signals, setpoints, alarms and steps with the macros of [`declare`],
//! and implements [`Program`]: its checks, its cycle budget, its sequence and its interlocks. The
//! runtime owns PackML, alarm latching, part records and the journal. A [`Plant`] gives the
//! program a twin to run against. Nothing here does I/O or reads a clock.
//!
//! [`runtime`] holds what the engine needs to drive a program; an author can ignore it.
//!
#![doc = include_str!("example.md")]

// The declaration macros name this crate as its users do.
extern crate self as takt_core;

mod alarm;
pub mod blocks;
mod blueprint;
mod bound;
mod check;
mod context;
pub mod declare;
mod doubt;
mod event;
mod exit;
mod field;
mod formula;
mod ledger;
mod logic;
mod master;
mod outbox;
mod pace;
mod packml;
mod part;
mod plant;
mod program;
mod proving;
mod repeats;
mod scalar;
mod setup;
mod signal;
mod step;
pub mod stock;
mod suspect;
mod tracking;
mod truth;
pub mod units;

pub use alarm::{Alarm, Reaction, RuntimeAlarm};
pub use blueprint::Blueprint;
pub use check::{Check, CheckStatus, Checks, Figure, Rule};
pub use doubt::{Doubt, DoubtCause, Serials};
pub use field::{Field, Kind, Label, ValueError};
pub use formula::Formula;
pub use master::{Master, MasterPlan};
pub use packml::{Command, Mode, State};
pub use part::{Counts, Fate, Measurement, RuntimeReason, Verdict};
pub use plant::{Plant, Tally, World};
pub use program::{Activity, Program, Scan};
pub use scalar::{Scalar, SecondMomentOfArea};
pub use serde;
pub use setup::{Draft, Report, Setup};
pub use signal::{Input, Quality, Sample};
pub use step::{BudgetedStep, CycleBudget};
pub use suspect::SuspectMark;
pub use tracking::{Part, Route};
pub use truth::{Grade, Hazard, Identity, Truth};
pub use uom;

/// What the engine, the journal and the HMI need to drive a program.
pub mod runtime {
    pub use crate::alarm::{AlarmBits, Alarms};
    pub use crate::blueprint::{Behaviour, MAX_FIELD_NUMBER, MAX_LABEL_NUMBER};
    pub use crate::context::{Context, Memory, SavedContext};
    pub use crate::doubt::Doubts;
    pub use crate::event::{AlarmChange, Event, Origin, Refusal, Request, Signal, TimedEvent};
    pub use crate::ledger::Ledger;
    pub use crate::logic::{Logic, SnapshotError};
    pub use crate::master::MasterCheck;
    pub use crate::outbox::Outbox;
    pub use crate::pace::Pace;
    pub use crate::packml::ProgramCommands;
    pub use crate::part::{MAX_MEASUREMENTS, PartRecord};
    pub use crate::plant::Simulation;
    pub use crate::step::Steps;
    pub use crate::truth::{Destination, Finding, TruePart, TrueReading};
}
