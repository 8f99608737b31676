//! The names and members of the standard function blocks.

use takt_core::IntegerType;
use takt_core::runtime::DataType;

use crate::ir::{Block, Ceiling, Counter};

/// Who writes a member of a block.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Direction {
    /// The caller.
    Input,
    /// The block, for the caller.
    Output,
    /// The block, for itself.
    Internal,
}

/// One variable of a [`Block`].
#[derive(Debug, Clone, PartialEq)]
pub struct BlockMember {
    /// The standard's name.
    pub name: &'static str,
    /// CODESYS's name, if that is another.
    pub alias: Option<&'static str>,
    /// Its type.
    pub data_type: DataType,
    /// Who writes it.
    pub direction: Direction,
}

const NAMES: [(&str, Block); 12] = [
    ("TON", Block::OnDelay),
    ("TOF", Block::OffDelay),
    ("TP", Block::Pulse),
    ("R_TRIG", Block::RisingEdge),
    ("F_TRIG", Block::FallingEdge),
    ("SR", Block::SetDominant),
    ("RS", Block::ResetDominant),
    ("SEMA", Block::Semaphore),
    ("RTC", Block::Clock),
    ("CTU", Block::Counter(Counter::Up, IntegerType::Int, Ceiling::Preset)),
    ("CTD", Block::Counter(Counter::Down, IntegerType::Int, Ceiling::Preset)),
    ("CTUD", Block::Counter(Counter::UpDown, IntegerType::Int, Ceiling::Preset)),
];

impl Block {
    /// The plain names of all. A counter's may also end in its type: `CTU_UDINT`.
    pub fn names() -> impl Iterator<Item = &'static str> {
        NAMES.iter().map(|&(name, _)| name)
    }

    /// The block with this name, whatever its case.
    pub fn named(name: &str) -> Option<Self> {
        let plain = |name: &str| NAMES.iter().find(|(own, _)| own.eq_ignore_ascii_case(name));
        plain(name).map(|&(_, block)| block).or_else(|| {
            let (name, suffix) = name.rsplit_once('_')?;
            let is_suffix = |name: &str| name.eq_ignore_ascii_case(suffix);
            match plain(name)?.1 {
                Self::Counter(counter, _, ceiling) => {
                    let integer =
                        IntegerType::ALL.into_iter().find(|integer| is_suffix(integer.name()))?;
                    Some(Self::Counter(counter, integer, ceiling))
                }
                timer @ (Self::OnDelay | Self::OffDelay | Self::Pulse) => {
                    (is_suffix("TIME") || is_suffix("LTIME")).then_some(timer)
                }
                _ => None,
            }
        })
    }

    /// The same block; if it is a counter, one that counts on past its preset.
    pub fn counting_on(self) -> Self {
        match self {
            Self::Counter(counter, integer, _) => {
                Self::Counter(counter, integer, Ceiling::Greatest)
            }
            other => other,
        }
    }

    /// Its name in the standard.
    pub fn name(self) -> String {
        let (plain, suffix) = match self {
            Self::Counter(counter, integer, _) => (
                Self::Counter(counter, IntegerType::Int, Ceiling::Preset),
                (integer != IntegerType::Int).then(|| integer.name()),
            ),
            other => (other, None),
        };
        let name = NAMES.iter().filter(|(_, block)| *block == plain).map(|&(name, _)| name);
        name.chain(suffix).collect::<Vec<_>>().join("_")
    }

    /// Its variables, in the order in which they lie: inputs, outputs, and its own.
    pub fn members(self) -> Vec<BlockMember> {
        let (inputs, outputs, internal) = match self {
            Self::OnDelay | Self::OffDelay | Self::Pulse => {
                ("IN PT", "Q ET", "STATE PREV_IN START_TIME")
            }
            Self::RisingEdge | Self::FallingEdge => ("CLK", "Q", "M"),
            Self::SetDominant => ("S1 R", "Q1", ""),
            Self::ResetDominant => ("S R1", "Q1", ""),
            Self::Semaphore => ("CLAIM RELEASE", "BUSY", ""),
            Self::Clock => ("IN PDT", "Q CDT", "PREV_IN OFFSET"),
            Self::Counter(Counter::Up, ..) => ("CU R PV", "Q CV", "PREV_CU"),
            Self::Counter(Counter::Down, ..) => ("CD LD PV", "Q CV", "PREV_CD"),
            Self::Counter(Counter::UpDown, ..) => ("CU CD R LD PV", "QU QD CV", "PREV_CU PREV_CD"),
        };
        let member = |name, direction| {
            let data_type = match (name, self) {
                ("PT" | "ET" | "START_TIME" | "OFFSET", _) => DataType::Time,
                ("PDT" | "CDT", _) => DataType::DateAndTime,
                ("STATE", _) => DataType::Integer(IntegerType::Sint),
                ("PV" | "CV", Self::Counter(_, integer, _)) => DataType::Integer(integer),
                _ => DataType::Bool,
            };
            let aliases =
                [("S", "SET"), ("S1", "SET1"), ("R", "RESET"), ("R1", "RESET1"), ("LD", "LOAD")];
            let alias = aliases.iter().find(|(own, _)| *own == name).map(|&(_, alias)| alias);
            BlockMember { name, alias, data_type, direction }
        };
        [(inputs, Direction::Input), (outputs, Direction::Output), (internal, Direction::Internal)]
            .into_iter()
            .flat_map(|(names, direction)| {
                names.split_whitespace().map(move |name| member(name, direction))
            })
            .collect()
    }

    /// An instance: a structure of its [members](Self::members), which has their offsets.
    pub fn data_type(self) -> DataType {
        let members =
            self.members().into_iter().map(|member| (member.name.into(), member.data_type));
        DataType::structure(&self.name(), members).expect("a block has a few small members")
    }
}
