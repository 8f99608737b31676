//! What a program declares: its signals, alarms, steps' budgets and masters.

mod alarm;
mod blueprint;
mod budget;
pub mod declare;
mod drawn_body;
mod machine_option;
mod master;
mod reaction;
mod reason;
mod step;
mod step_graph;
mod suspect_mark;
mod watched_variable;
mod wired_button;

pub use alarm::{Alarm, RuntimeAlarm};
pub use blueprint::{Blueprint, LoadWarning, MAX_FIELD_NUMBER, MAX_LABEL_NUMBER};
pub use budget::{BudgetedStep, CycleBudget};
pub(crate) use declare::{AlarmSet, Choice, DeclarationError, InputSet, MeasurementSet, ValueSet};
pub use drawn_body::DrawnBody;
pub use machine_option::MachineOption;
pub use master::{Master, MasterPlan};
pub use reaction::Reaction;
pub use reason::RuntimeReason;
pub use step::Step;
pub use step_graph::StepGraph;
pub use suspect_mark::SuspectMark;
pub use watched_variable::WatchedVariable;
pub use wired_button::{ButtonFunction, MAX_WIRED_BUTTONS, WiredButton};
