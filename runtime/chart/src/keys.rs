//! The keys of a chart.

use takt_config::keys::{Form, Kind, Kinds, Named, Stricter};
use takt_core::runtime::{MAX_FIELD_NUMBER, MAX_LABEL_NUMBER};
use takt_core::{IntegerType, Reaction};
use takt_iec::syntax::Dialect;

use crate::{block, equipment};

/// The keys of a chart. Only with a `library` can a block be of a type that Takt does not know.
pub const CHART_KEYS: &dyn Form = &Stricter {
    keys: &CHART,
    key: CHART.blocks.name,
    form: &Named(&Kinds(block_kinds, false)),
    unless: CHART.library.name,
};
/// The keys of a file that holds only a plant.
pub const PLANT_KEYS: &dyn Form = &PLANT_FILE;

/// Beside the integers of IEC 61131-3.
pub(crate) const TYPE_NAMES: [&str; 7] =
    ["bool", "count", "real", "LREAL", "time", "text", "STRING"];

const REACTIONS: [(&str, Reaction); 5] = [
    ("warn", Reaction::Warn),
    ("suspend", Reaction::Suspend),
    ("hold", Reaction::Hold),
    ("stop", Reaction::Stop),
    ("abort", Reaction::Abort),
];

fn block_kinds() -> Vec<Kind> {
    let kinds = block::models().into_iter().map(|model| {
        let retention =
            model.retainable.iter().flat_map(|_| [("retain", false), ("number", false)]);
        Kind {
            name: model.name,
            keys: model.keys().chain([("array", false)]).chain(retention).collect(),
        }
    });
    kinds.collect()
}

fn part_kinds() -> Vec<Kind> {
    let kinds = equipment::models().into_iter().map(|model| {
        let feeder = model.initial.takes_parts().then_some(("from", true));
        Kind { name: model.name, keys: model.keys().chain(feeder).collect() }
    });
    kinds.collect()
}

fn words(words: &[&str]) -> Vec<String> {
    words.iter().map(|word| (*word).into()).collect()
}

takt_config::keys! {
    pub(crate) CHART {
        /// The program's name
        name [required]: Text,
        /// The Structured Text files or folders whose functions, blocks and types it uses
        library: List(&Text),
        /// Whose results the library gives, where implementations differ
        dialect: Choice<Dialect>(&[("standard", Dialect::Standard), ("matiec", Dialect::Matiec)]),
        /// By name; or a list of the names of bools that need no HMI address
        inputs: Either(&Named(&INPUT), &List(&Text)),
        /// By name; or a list of the names of bools that need no HMI address
        outputs: Either(&Named(&OUTPUT), &List(&Text)),
        /// What was built
        machine: Named(&DATUM),
        /// What a recipe gives
        setpoints: Named(&SETPOINT),
        /// Worked out from machine data and setpoints
        constants: Named(&Scalar),
        /// What every recipe must pass
        checks: Named(&CHECK),
        /// By name
        variables: Named(&VARIABLE),
        /// Where parts can be, in the order that they pass
        stations: List(&Text),
        /// What a part record holds
        measurements: Named(&MEASUREMENT),
        /// Why a part can be NOK
        reasons: Named(&LABEL),
        /// The reasons whose readings say nothing of the process
        unmeasured: List(&Text),
        /// A doubt about the OK side stops the machine
        suspect: Keys(&SUSPECT),
        /// What proves the measuring chain, and when
        masters: Keys(&MASTERS),
        /// What an operator can press
        buttons: Named(&LABEL),
        /// By name
        alarms: Named(&ALARM),
        /// Function blocks
        blocks: Named(&Kinds(block_kinds, true)),
        /// For each output, its conditions under their words
        interlocks: Named(&Named(&Scalar)),
        /// Actions in every scan, except in Manual mode
        always: List(&Text),
        /// As `always`, but their outputs may be on while the machine is stopped
        lamps: List(&Text),
        /// By name
        steps: Named(&STEP),
        /// The machine's physics
        plant: Keys(&PLANT),
    }
    pub(crate) PLANT_FILE {
        /// The machine's physics
        plant [required]: Keys(&PLANT),
    }
    pub(crate) DOCUMENTED {
        /// What it means, for an operator
        doc: Text,
    }
    pub(crate) VALUE: DOCUMENTED {
        /// Makes it a physical value, shown in this unit
        unit: Text,
        /// For a value with no unit. A text may have its length: text(20)
        r#type: Either(&Words(|| [words(&TYPE_NAMES), words(&IntegerType::ALL.map(IntegerType::name))].concat()), &Text),
        /// Makes it a choice of these names, each with its number
        options: Named(&Whole::<u16>(1, u16::MAX)),
    }
    pub(crate) COMPOUND: VALUE {
        /// Makes it an array with these indices: 1..4
        array: Scalar,
        /// Makes it a structure of these
        members: Named(&MEMBER),
    }
    pub(crate) MEMBER: VALUE {
        /// Makes it an array with these indices: 1..4
        array: Scalar,
        /// Its value at the start, or where a file gives none
        default [alias "initial"]: List(&Scalar),
    }
    pub(crate) LIMITS {
        /// The least that will do
        min: Scalar,
        /// The most that will do
        max: Scalar,
    }
    pub(crate) SIGNAL: COMPOUND {
        /// HMIs and records go by it, so give one that no other in this list has had, or `none`
        number [required]: Either(&Whole::<u16>(1, MAX_FIELD_NUMBER), &Choice(&[("none", ())])),
        /// An I/O map may leave it out
        optional: Flag,
    }
    pub(crate) INPUT: SIGNAL {
        /// No verdict or motion waits on this input, so an I/O map may read it seldom
        slow: Flag,
    }
    pub(crate) OUTPUT: SIGNAL {
        /// Manual mode may drive this output
        jog: Flag,
    }
    pub(crate) SETTING: COMPOUND + LIMITS {
        /// Where a file gives none
        default: List(&Scalar),
    }
    pub(crate) DATUM: SETTING {
        /// Of a bool for an option: the optional signals that the I/O map must have while it is true
        needs: List(&Text),
    }
    pub(crate) SETPOINT: SETTING {
        /// HMIs and records go by it, so give one that no other in this list has had
        number [required]: Whole<u16>(1, MAX_FIELD_NUMBER),
    }
    pub(crate) VARIABLE: COMPOUND {
        /// Its value at the start
        initial: List(&Scalar),
        /// It survives a restart, and needs a number
        retain: Flag,
        /// Retained, it says where a part is, so `--sim` starts without it
        locates_part: Flag,
        /// Of a retained variable. HMIs go by it, so give one that no other in this list has had
        number: Whole<u16>(1, MAX_FIELD_NUMBER),
    }
    pub(crate) MEASUREMENT: VALUE + LIMITS {
        /// An expression
        value [required]: Scalar,
        /// The NOK reason for a value outside its limits
        reason: Text,
        /// A part can be OK without it
        optional: Flag,
        /// It differs from part to part, so a reading that repeats is suspect
        varies: Flag,
    }
    pub(crate) CHECK: LIMITS {
        /// An expression
        value [required]: Scalar,
        /// Of the value and its limit
        unit: Text,
        /// The setpoint or machine datum to change
        blames [required]: Text,
        /// What follows that name in a refusal
        failure: Text,
        /// What the value is called there
        what: Text,
        /// Only warns
        warn: Flag,
    }
    pub(crate) LABEL: DOCUMENTED {
        /// HMIs and records go by it, so give one that no other in this list has had
        number [required]: Whole<u16>(1, MAX_LABEL_NUMBER),
    }
    pub(crate) ALARM: LABEL {
        /// What it does to the machine
        reaction [required]: Choice<Reaction>(&REACTIONS),
        /// Its cause
        when: Scalar,
    }
    pub(crate) STEP: DOCUMENTED {
        /// HMIs and records go by it, so give one that no other in this list has had
        number [required]: Whole<u16>(1, u16::MAX),
        /// Active at Start, or at Reset or Stop
        initial: Words(|| words(&["true", "false", "resetting", "stopping"])),
        /// A hold or a suspend may pause here
        rest: Flag,
        /// Actions on entering; an output is stored
        entry: List(&Text),
        /// Actions in every scan; an output is not stored
        r#do: List(&Text),
        /// Actions on leaving; an output is stored
        exit: List(&Text),
        /// What it may take
        budget: Text,
        /// What happens when it takes too long
        timeout: Keys(&TIMEOUT),
        /// Its transitions; the first that is true is taken
        next: List(&Either(&Text, &TRANSITION)),
    }
    pub(crate) TIMEOUT {
        /// Twice the budget unless given
        after: Text,
        /// The alarm to raise
        alarm: Text,
        /// The step to go to
        to: List(&Text),
    }
    pub(crate) TRANSITION {
        /// Its condition; TRUE unless given
        when: Scalar,
        /// The next step, several in parallel, or `end`
        to [required]: List(&Text),
        /// The other steps that it joins
        with: List(&Text),
    }
    pub(crate) SUSPECT {
        /// Active while a doubt stands; `ok-side-in-doubt` unless given
        alarm: Text,
        /// Lifts the doubts; `ok-side-quarantined` unless given
        button: Text,
        /// The signals whose force or jog raises a doubt; all unless given
        rests_on: List(&Text),
    }
    pub(crate) MASTERS {
        /// The master that is just outside the limit
        limit: Keys(&MASTER),
        /// The good master
        good: Keys(&MASTER),
        /// The most time between two checks
        every: Scalar,
        /// The most parts between two checks
        every_parts: Scalar,
        /// Due at each new batch or recipe, unless false
        each_batch: Flag,
        /// For a failed check; `master-out-of-window` unless given
        alarm: Text,
    }
    pub(crate) MASTER {
        /// Whether this machine has it; TRUE unless given
        when: Scalar,
        /// Each measurement's window
        readings [required]: Named(&WINDOW),
    }
    pub(crate) WINDOW: LIMITS {
        /// The measurement's own unless given
        value: Scalar,
    }
    pub(crate) PLANT {
        /// Its settings and faults
        conditions: Named(&CONDITION),
        /// Its cylinders, conveyors and other equipment
        parts: Named(&Kinds(part_kinds, false)),
        /// What each input reads
        sensors: Named(&Scalar),
        /// Which of its parts each station is
        stations: Named(&Text),
        /// The true values of measurements
        readings: Named(&READING),
        /// Abuses, each under its words
        damage: Named(&Either(&Scalar, &DAMAGE)),
    }
    pub(crate) CONDITION: COMPOUND {
        /// Unless a file gives another
        default [required]: List(&Scalar),
    }
    pub(crate) READING {
        /// The part of the plant that a workpiece leaves when it is taken
        at [required]: Text,
        /// An expression
        value [required]: Scalar,
        /// How far a record may be from it
        tolerance [required]: Scalar,
    }
    pub(crate) DAMAGE {
        /// Its condition
        when [required]: Scalar,
        /// Each output that does it, with the inputs that it trusts
        guards: Named(&List(&Text)),
        /// Holds while a fault of the plant does it
        by_fault: Scalar,
    }
}
