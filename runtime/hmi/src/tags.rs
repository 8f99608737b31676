//! The HMI's register map.
//!
//! An address follows from a fixed base and the number declared with the signal, so neither a new
//! signal nor a new release moves one.

pub(crate) mod openplc;

use serde::Serialize;
use takt_config::io_map::Table;
use takt_core::runtime::MAX_FIELD_NUMBER;
use takt_core::{Blueprint, Command, Field, Kind};

const STAGED: u16 = 1000;
const ACTIVE: u16 = 5000;
const INPUTS: u16 = 10_000;
const QUALITIES: u16 = 14_000;
const OUTPUTS: u16 = 16_000;
const RETAINED: u16 = 20_000;
const OUTPUT_BITS: u16 = 2000;
const ALARM_BITS: u16 = 4000;
const BUTTONS: u16 = 100;
const JOGS: u16 = 1000;

/// The first address past all that a table can ever hold. Unused ones below it read as 0.
pub(crate) fn end_of(table: Table) -> u16 {
    match table {
        Table::Coil => JOGS + MAX_FIELD_NUMBER,
        Table::Discrete => ALARM_BITS + 256,
        Table::Holding | Table::InputRegister => RETAINED + 2 * MAX_FIELD_NUMBER,
    }
}

/// What a tag shows or does. An index is into the program's declaration.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Source {
    State,
    Command,
    Mode,
    Step,
    Heartbeat,
    LastVerdict,
    LastReason,
    FirstOut,
    CountOk,
    CountNok,
    CycleTime,
    Acknowledge,
    Recipe,
    Apply,
    Result,
    ResultCount,
    Changeover,
    RecipeCount,
    Doubts,
    FirstInDoubt,
    LastInDoubt,
    MasterDue,
    Alarms,
    RecipeName,
    Batch,
    ResultText,
    Staged(usize),
    Active(usize),
    /// A write to it is checked and applied at once.
    Setpoint(usize),
    /// A located variable, by its offset among the program's.
    Located(usize),
    Input(usize),
    Quality(usize),
    Output(usize),
    Retained(usize),
    Alarm(u16),
    CommandButton(Command),
    Button(u16),
    Jog(usize),
}

/// One entry of the register map.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Tag {
    /// Unique within a machine.
    pub name: String,
    /// `holding`, `input_register`, `coil` or `discrete`.
    #[serde(rename = "table")]
    pub table_name: &'static str,
    /// Zero-based.
    pub address: u16,
    /// `bool`, `u16`, `i16`, `u32`, `i32`, `u64`, `i64`, `f32`, `f64`, `bits` or `text`. The high word comes first.
    #[serde(rename = "type")]
    pub format: &'static str,
    /// How many addresses it takes.
    pub length: u16,
    /// Empty for a plain number.
    pub unit: String,
    /// `r` or `rw`.
    pub access: &'static str,
    /// What it means.
    pub description: String,
    #[serde(skip)]
    pub(crate) table: Table,
    #[serde(skip)]
    pub(crate) source: Source,
}

impl Tag {
    fn new(
        name: String,
        table: Table,
        address: u16,
        format: &'static str,
        source: Source,
        description: &str,
    ) -> Self {
        use Source::*;
        let writable = table == Table::Coil
            || matches!(source, Command | Mode | Acknowledge | Recipe | Apply | Batch | Staged(_));
        let length = match (format, source) {
            (_, ResultText) => 120,
            ("text" | "bits", _) => 16,
            ("u32" | "i32" | "f32", _) => 2,
            ("u64" | "i64", _) => 4,
            _ => 1,
        };
        let unit = if source == CycleTime { "s" } else { "" }.into();
        let (table_name, access) = (table.name(), if writable { "rw" } else { "r" });
        Self {
            name,
            table_name,
            address,
            format,
            length,
            unit,
            access,
            description: description.into(),
            table,
            source,
        }
    }

    /// Each number has two registers, whether or not its value needs both. A longer value takes
    /// those of the numbers after it too.
    fn value(prefix: &str, field: &Field, base: u16, source: Source) -> Self {
        let (format, options) = match &field.kind {
            Kind::Quantity(_) => ("f32", String::new()),
            Kind::Count => ("u32", String::new()),
            Kind::Choice(options) => {
                ("u16", options.iter().map(|it| format!(" {} = {}.", it.number, it.name)).collect())
            }
            Kind::Integer(integer) => {
                let formats =
                    if integer.is_signed() { ["i16", "i32", "i64"] } else { ["u16", "u32", "u64"] };
                (formats[integer.size() / 4], String::new())
            }
            Kind::Text(_) => ("text", String::new()),
            _ => ("u16", String::new()),
        };
        let (name, address) = (format!("{prefix}{}", field.name), base + 2 * (field.number - 1));
        let tag = Self::new(
            name,
            Table::Holding,
            address,
            format,
            source,
            &(field.doc.clone() + &options),
        );
        let length = match field.kind {
            Kind::Text(capacity) => u16::from(capacity).div_ceil(2),
            _ => tag.length,
        };
        Self { unit: field.unit.to_string(), length, ..tag }
    }

    fn bit(name: String, table: Table, address: u16, source: Source, description: &str) -> Self {
        Self::new(name.replace('-', "_"), table, address, "bool", source, description)
    }
}

const COMMON: [(&str, u16, &str, Source, &str); 26] = [
    ("state", 0, "u16", Source::State, "The PackML state."),
    ("command", 1, "u16", Source::Command, "Write a PackML command. Reads 0."),
    ("mode", 2, "u16", Source::Mode, "1 = Production. 2 = Maintenance. 3 = Manual."),
    ("step", 3, "u16", Source::Step, "The longest active step, or 0."),
    ("heartbeat", 4, "u16", Source::Heartbeat, "Counts scans, and wraps."),
    ("last_verdict", 5, "u16", Source::LastVerdict, "0 = none. 1 = OK. 2 = NOK."),
    ("last_reason", 6, "u16", Source::LastReason, "The last part's NOK reason, or 0."),
    ("first_out", 7, "u16", Source::FirstOut, "The alarm that halted the machine, or 0."),
    ("count_ok", 8, "u32", Source::CountOk, "OK parts on record."),
    ("count_nok", 10, "u32", Source::CountNok, "NOK parts on record."),
    ("cycle_time", 12, "f32", Source::CycleTime, "The latest whole cycle."),
    ("acknowledge", 14, "u16", Source::Acknowledge, "Write 1 to acknowledge all alarms. Reads 0."),
    ("recipe", 15, "u16", Source::Recipe, "The recipe in effect, from 1 in the file's order."),
    (
        "apply",
        16,
        "u16",
        Source::Apply,
        "Write 1 to check and apply the staged setpoints, 2 to discard them.",
    ),
    ("result", 17, "u16", Source::Result, "0 if the last command was done, or else why not."),
    ("result_count", 18, "u16", Source::ResultCount, "Rises with each result, and wraps."),
    (
        "changeover_pending",
        19,
        "u16",
        Source::Changeover,
        "1 while a change waits for the gap between parts.",
    ),
    ("recipe_count", 20, "u16", Source::RecipeCount, "How many recipes there are."),
    ("doubts", 24, "u16", Source::Doubts, "How many doubts about the OK side stand."),
    (
        "master_due",
        25,
        "u16",
        Source::MasterDue,
        "0 = none. 1 = the limit master. 2 = the good one.",
    ),
    ("first_in_doubt", 26, "u32", Source::FirstInDoubt, "The lowest serial in doubt, or 0."),
    ("last_in_doubt", 28, "u32", Source::LastInDoubt, "The highest serial in doubt, or 0."),
    ("alarms", 32, "bits", Source::Alarms, "Latched alarm n is bit n % 16 of word n / 16."),
    ("recipe_name", 64, "text", Source::RecipeName, "The recipe in effect."),
    ("batch", 80, "text", Source::Batch, "The batch in effect."),
    ("result_text", 100, "text", Source::ResultText, "Why the last command was refused."),
];

/// The tags of a machine that runs this program, by table and address.
pub fn tags(blueprint: &Blueprint) -> Vec<Tag> {
    let common = COMMON.map(|(name, address, format, source, doc)| {
        Tag::new(name.into(), Table::Holding, address, format, source, doc)
    });
    let mut tags = Vec::from(common);
    for (index, field) in blueprint.setpoints.iter().enumerate() {
        tags.push(Tag::value("setpoint.", field, STAGED, Source::Staged(index)));
        tags.push(Tag::value("active.", field, ACTIVE, Source::Active(index)));
    }
    let signal = |prefix: &str, field: &Field, bits: u16, words: u16, source| match field.kind {
        Kind::Bool => Tag::bit(
            format!("{prefix}{}", field.name),
            Table::Discrete,
            bits + field.number - 1,
            source,
            &field.doc,
        ),
        _ => Tag::value(prefix, field, words, source),
    };
    for (index, field) in blueprint.inputs.iter().enumerate().filter(|(_, field)| field.has_tag()) {
        tags.push(signal("input.", field, 0, INPUTS, Source::Input(index)));
        let (name, doc) =
            (format!("quality.{}", field.name), "0 = unknown. 1 = good. 2 = stale. 3 = invalid.");
        tags.push(Tag::new(
            name,
            Table::Holding,
            QUALITIES + field.number - 1,
            "u16",
            Source::Quality(index),
            doc,
        ));
    }
    for (index, field) in blueprint.outputs.iter().enumerate().filter(|(_, field)| field.has_tag())
    {
        tags.push(signal("output.", field, OUTPUT_BITS, OUTPUTS, Source::Output(index)));
        let jog = Tag::bit(
            format!("jog.{}", field.name),
            Table::Coil,
            JOGS + field.number - 1,
            Source::Jog(index),
            &field.doc,
        );
        tags.extend(field.jog.then_some(jog));
    }
    let retained = blueprint.retained.iter().enumerate().filter(|(_, field)| field.has_tag());
    tags.extend(
        retained.map(|(index, field)| {
            Tag::value("retained.", field, RETAINED, Source::Retained(index))
        }),
    );
    for label in blueprint.alarms.iter().map(|alarm| &alarm.label) {
        tags.push(Tag::bit(
            format!("alarm.{}", label.name),
            Table::Discrete,
            ALARM_BITS + label.number,
            Source::Alarm(label.number),
            &label.doc,
        ));
    }
    for label in &blueprint.buttons {
        tags.push(Tag::bit(
            format!("button.{}", label.name),
            Table::Coil,
            BUTTONS + label.number,
            Source::Button(label.number),
            &label.doc,
        ));
    }
    let press = |name: &str, address, source| {
        Tag::bit(
            format!("command.{name}"),
            Table::Coil,
            address,
            source,
            "Write 1 to give it. Reads 0.",
        )
    };
    tags.extend(
        Command::ALL.iter().map(|&it| press(it.name(), it.number(), Source::CommandButton(it))),
    );
    tags.extend([press("acknowledge", 0, Source::Acknowledge), press("apply", 20, Source::Apply)]);
    tags.sort_by_key(|tag| (tag.table, tag.address));
    tags
}
