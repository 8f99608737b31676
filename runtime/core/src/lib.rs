//! What the author of a Takt program sees.
//!
//! A program declares its signals, setpoints and alarms with the macros of [`declare`], its steps
//! in a [`sequence`], and implements [`Program`]: its checks, its cycle budget, its sequence and its interlocks. The
//! runtime owns PackML, alarm latching, part records and the journal. A [`Plant`] gives the
//! program a twin to run against. Nothing here does I/O or reads a clock.
//!
//! [`runtime`] holds what the engine needs to drive a program; an author can ignore it.
//!
#![doc = include_str!("example.md")]

// The declaration macros name this crate as its users do.
extern crate self as takt_core;

pub mod blocks;
mod checks;
mod context;
mod declarations;
mod events;
mod execution;
mod packml;
mod parts;
mod plants;
mod program;
mod sequences;
mod supervision;
mod values;

pub use checks::{Check, CheckStatus, Checks, Draft, Figure, Report, Rule, Setup};
pub use declarations::{
    Alarm, Blueprint, BudgetedStep, CycleBudget, Master, MasterPlan, Reaction, RuntimeAlarm,
    RuntimeReason, Step, SuspectMark, declare,
};
pub use packml::{Command, Mode, State};
pub use parts::{Counts, Doubt, DoubtCause, Fate, Part, Route, Serials, Verdict};
pub use plants::{Grade, Hazard, Identity, Plant, Tally, Truth, World, equipment};
pub use program::{Activity, Program, Scan};
pub use sequences::{ActiveStep, Branch, Progress, SequenceState};
pub use serde;
#[doc = include_str!("sequence.md")]
pub use takt_macros::sequence;
pub use uom;
pub use values::{
    Field, Formula, Input, IntegerType, Kind, Label, Measurement, OwnedValue, PartId, Quality,
    Sample, Scalar, SecondMomentOfArea, Text, Value, ValueError, units,
};

/// The former name of [`equipment`].
#[deprecated = "use `takt_core::equipment`"]
pub mod stock {
    pub use crate::plants::equipment::*;
}

/// What the engine, the journal and the HMI need to drive a program.
pub mod runtime {
    pub use crate::context::{
        AlarmBits, Alarms, Context, Freshness, Memory, Pace, SavedContext, Steps,
    };
    pub use crate::declarations::{
        ButtonFunction, DrawnBody, LoadWarning, MAX_FIELD_NUMBER, MAX_LABEL_NUMBER,
        MAX_WIRED_BUTTONS, MachineOption, StepGraph, WatchedVariable, WiredButton,
    };
    pub use crate::events::{
        AlarmChange, Event, FaultCause, Ledger, Origin, Outbox, ProgramFault, Refusal, Request,
        Signal, TimedEvent,
    };
    pub use crate::execution::{Behaviour, Logic, Retained, SnapshotError};
    pub use crate::packml::ProgramCommands;
    pub use crate::parts::{Doubts, MasterCheck, PartRecord};
    pub use crate::plants::{Destination, Finding, Simulation, TruePart, TrueReading};
    pub use crate::supervision::{Announcement, Schedule, Supervision};
    pub use crate::values::{
        Array, DataType, DoesNotFit, Enumeration, InputTable, LARGEST_TYPE, LONGEST_TEXT,
        LayoutError, Leaf, LiteralError, MAX_MEASUREMENTS, Member, OwnedSample, Readings, Stamp,
        Storage, Structure, Table, interned,
    };
}
