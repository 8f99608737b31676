//! A tightening controller's settings, and the signals that it has.

use std::time::Duration;

use super::link::{LINK, host_and_port};
use super::{Encoding, Format};
use crate::reader::{Item, Section};

crate::keys! {
    pub(super) OPEN_PROTOCOL {
        /// Open Protocol: the silence before MID 9999
        keep_alive: Time(Duration::ZERO, Duration::from_secs(10)),
        /// Open Protocol: the silence after sessions were turned away
        backoff: Time(Duration::ZERO, Duration::from_secs(600)),
        /// Open Protocol: of the results
        revision: Choice<u16>(&[("1", 1), ("2", 2), ("999", OpenProtocol::LIGHT_REVISION)]),
        /// Open Protocol: the input that runs the tool
        start_function: Whole<u16>(1, 999),
        /// Open Protocol: the relay that shows it running
        busy_function: Whole<u16>(1, 999),
        /// Open Protocol: the number that a program's results carry
        reported_as: Named(&Scalar),
    }
    pub(super) TOOL_ITEM {
        /// Open Protocol: what it carries
        item: Words(|| ToolItem::all().map(|(name, _)| name.into()).collect()),
    }
}

/// How a tightening controller is reached and run.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct OpenProtocol {
    /// Host and port.
    pub address: String,
    /// The longest wait for a connection or an answer.
    pub timeout: Duration,
    /// The silence after which a keep-alive is sent.
    pub keep_alive: Duration,
    /// The silence that it is left once it has turned sessions away for a while.
    pub backoff: Duration,
    /// The revision of the results to subscribe to.
    pub revision: u16,
    /// The digital input function that runs the tool while it is set. With none, `run` only enables it.
    pub start_function: Option<u16>,
    /// The relay function that shows the tool running.
    pub busy_function: u16,
    /// Programs whose results carry another number than selects them: selected, reported.
    pub reported_as: Vec<(u16, u16)>,
}

impl OpenProtocol {
    /// The short layout of a result, which has no limits.
    pub const LIGHT_REVISION: u16 = 999;

    pub(super) fn read(section: &Section<'_>) -> Option<Self> {
        let keys = OPEN_PROTOCOL;
        let pair = |item: Item<'_>| {
            let selected =
                item.key.parse().ok().or_else(|| item.fail("expected a program's number"));
            selected.zip(item.integer(0..=999))
        };
        Some(Self {
            address: host_and_port(section)?,
            timeout: section.read(LINK.timeout).unwrap_or(Duration::from_millis(500)),
            keep_alive: section.read(keys.keep_alive).unwrap_or(Duration::from_secs(1)),
            backoff: section.read(keys.backoff).unwrap_or(Duration::from_secs(16)),
            revision: section.read(keys.revision).unwrap_or(1),
            start_function: section.read(keys.start_function),
            busy_function: section.read(keys.busy_function).unwrap_or(26),
            reported_as: section.each(keys.reported_as).into_iter().filter_map(pair).collect(),
        })
    }

    /// The number that the results of `program` carry.
    pub fn reported(&self, program: u16) -> u16 {
        let pair = self.reported_as.iter().find(|(selected, _)| *selected == program);
        pair.map_or(program, |(_, reported)| *reported)
    }
}

/// A signal of a tightening controller. Torques are in hundredths, angles in degrees.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum ToolItem {
    /// Output: the tool is enabled and started.
    Run,
    /// Output: the program to select before a run.
    Program,
    /// The tool is running.
    Busy,
    /// The latest result's tightening id.
    ResultId,
    /// The controller judged it OK.
    Ok,
    /// It is from another program, or NOK for another cause than its torque and angle.
    Error,
    /// Its torque.
    Torque,
    /// Its angle.
    Angle,
    /// Its lower torque limit.
    TorqueMin,
    /// Its upper torque limit.
    TorqueMax,
    /// Its upper angle limit.
    AngleMax,
}

impl ToolItem {
    /// The raw value of a torque, angle or limit that a result does not give.
    pub const NO_VALUE: i32 = i32::MIN;

    const OUTPUTS: &[(&str, Self)] = &[("run", Self::Run), ("program", Self::Program)];
    const INPUTS: &[(&str, Self)] = &[
        ("busy", Self::Busy),
        ("result_id", Self::ResultId),
        ("ok", Self::Ok),
        ("error", Self::Error),
        ("torque", Self::Torque),
        ("angle", Self::Angle),
        ("torque_min", Self::TorqueMin),
        ("torque_max", Self::TorqueMax),
        ("angle_max", Self::AngleMax),
    ];

    pub(super) fn read(
        section: &Section<'_>,
        tool: &OpenProtocol,
        is_output: bool,
    ) -> Option<Self> {
        let given = section.required(TOOL_ITEM.item)?;
        let item =
            given.one_of(if is_output { Self::OUTPUTS } else { Self::INPUTS }.iter().copied())?;
        if item.is_limit() && tool.revision == OpenProtocol::LIGHT_REVISION {
            return given.fail("results of `revision` 999 have no limits; those of 1 and 2 have");
        }
        Some(item)
    }

    /// Whether it is one of the limits that a result was judged by.
    pub fn is_limit(self) -> bool {
        matches!(self, Self::TorqueMin | Self::TorqueMax | Self::AngleMax)
    }

    /// Its name in an I/O map.
    pub fn name(self) -> &'static str {
        Self::all().find(|(_, item)| *item == self).map_or("", |(name, _)| name)
    }

    fn all() -> impl Iterator<Item = (&'static str, Self)> {
        Self::OUTPUTS.iter().chain(Self::INPUTS).copied()
    }

    pub(super) fn encoding(self) -> Encoding {
        let value = |count| Encoding {
            invalid: vec![takt_core::OwnedValue::Integer((Self::NO_VALUE as u32).into())],
            ..Encoding::plain(Format::I32, count)
        };
        match self {
            Self::Run | Self::Busy | Self::Ok | Self::Error => Encoding::plain(Format::Bool, 1.0),
            Self::Program => Encoding::plain(Format::U16, 1.0),
            Self::ResultId => Encoding::plain(Format::U32, 1.0),
            Self::Angle | Self::AngleMax => value(1.0),
            Self::Torque | Self::TorqueMin | Self::TorqueMax => value(0.01),
        }
    }
}
