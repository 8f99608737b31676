//! `faults.yaml`, beside a machine file: what a fault soak injects, what its operator knows, and
//! what it may cost.

mod distortion;
mod limits;
mod wire;

use std::time::Duration;

use takt_core::{Blueprint, Label, OwnedValue};

use crate::diagnostic::Diagnostics;
use crate::files::{self, Files};
use crate::keys::Form;
use crate::machine::MachineFile;
use crate::reader::{Document, Item};
use distortion::DISTORTION;
pub use distortion::Distortion;
use limits::LIMITS;
pub use limits::Limits;
use wire::WIRE;
pub use wire::{DeviceFault, FrameFault, WireFaults};

const SHORTEST: Duration = Duration::from_millis(10);
const LONGEST: Duration = Duration::from_hours(10_000);

/// The keys of `faults.yaml`.
pub const FAULTS_KEYS: &dyn Form = &FAULTS;

crate::keys! {
    FAULTS {
        /// The mean time between faults
        every: Time(SHORTEST, LONGEST),
        /// The parts of one run, which has its own seed
        run: Whole<u64>(1, 1_000_000),
        /// Times in which only faults with a rate of their own begin
        calm: Keys(&CALM),
        /// Conditions for the whole run
        plant: Named(&Scalar),
        /// The plant's faults
        faults: Named(&FAULT),
        /// Common faults to leave out
        skip: List(&Words(|| CommonFault::all().map(CommonFault::name).collect())),
        /// The switches that never lie
        trusted: List(&Text),
        /// The alarms that mark the whole OK side suspect
        suspect: List(&Text),
        /// What the operator does about alarms
        operator: List(&REMEDY),
        /// What the soak may cost
        limits: Keys(&LIMITS),
        /// What `soak --wire` does to frames and devices
        wire: Keys(&WIRE),
    }
    CALM {
        /// The mean time between two
        every [required]: Time(SHORTEST, LONGEST),
        /// Each
        lasts [required]: Time(SHORTEST, LONGEST),
    }
    FAULT {
        /// Conditions of the plant
        inject: Named(&Scalar),
        /// Inputs that read wrongly
        sensors: Named(&DISTORTION),
        /// At the longest
        lasts: Time(SHORTEST, LONGEST),
        /// The alarms at which the operator has it mended
        until: List(&Text),
        /// The mean time between two, if it has a rate of its own
        every: Time(SHORTEST, LONGEST),
    }
    REMEDY {
        /// An alarm
        alarm [required]: Text,
        /// What is done at the machine: conditions of the plant
        inject: Named(&Scalar),
        /// The button that answers it
        press: Text,
    }
}

takt_core::choice! {
    /// The faults that a soak has for every machine.
    pub enum CommonFault {
        /// A switch sticks on or off.
        StuckSensor = 1,
        /// A switch chatters after each change.
        BouncingSensor = 2,
        /// A switch shows each change late.
        LateSensor = 3,
        /// No input arrives, and the devices fall to their safe values.
        LostLink = 4,
        /// No scan runs.
        ScanStall = 5,
        /// Nothing reaches the journal.
        SlowDisk = 6,
        /// The journal says that it cannot write.
        FullDisk = 7,
        /// The controller is killed.
        Restart = 8,
        /// Any command, a new batch, or jogging.
        Operator = 9,
        /// Signals are forced in Maintenance mode.
        Force = 10,
        /// The machine is stopped, and starts anew on its files.
        Reload = 11,
        /// Another of the file's recipes is selected.
        RecipeChange = 12,
    }
}

/// A machine's fault model. Conditions and inputs are given by index, alarms and buttons by number.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct FaultModel {
    /// The mean time between faults that do not come together.
    pub every: Duration,
    /// The parts of one run, which has its own seed.
    pub run: u64,
    /// Times in which only faults with a rate of their own begin.
    pub calm: Option<Calm>,
    /// Conditions of the plant for the whole run.
    pub throughout: Vec<(usize, OwnedValue)>,
    /// The faults of this machine's own.
    pub plant: Vec<PlantFault>,
    /// The common faults that are left out.
    pub skip: Vec<CommonFault>,
    /// The switches that never lie.
    pub trusted: Vec<usize>,
    /// The alarms that mark the whole OK side suspect.
    pub suspect: Vec<u16>,
    /// What the operator does about alarms.
    pub remedies: Vec<Remedy>,
    /// What the soak may cost.
    pub limits: Limits,
    /// What a soak through the simulated wire does there.
    pub wire: WireFaults,
}

/// Undisturbed production, long enough for what a program does by the clock.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Calm {
    /// The mean time between two.
    pub every: Duration,
    /// The length of each.
    pub lasts: Duration,
}

/// Conditions that the plant has for a while, and sensors that read wrongly meanwhile.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct PlantFault {
    /// Its name in reports.
    pub name: String,
    /// The conditions, with their SI values.
    pub inject: Vec<(usize, OwnedValue)>,
    /// The inputs that it distorts.
    pub sensors: Vec<(usize, Distortion)>,
    /// The longest that it lasts; `None` if it does not end by itself.
    pub lasts: Option<Duration>,
    /// The alarms at which the operator has it mended.
    pub until: Vec<u16>,
    /// The mean time between two, if it has a rate of its own.
    pub every: Option<Duration>,
}

/// What the operator does about one alarm.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Remedy {
    /// The alarm.
    pub alarm: u16,
    /// What is done at the machine first: conditions of the plant, with their SI values.
    pub inject: Vec<(usize, OwnedValue)>,
    /// The button that is pressed then.
    pub press: Option<u16>,
}

impl Default for FaultModel {
    fn default() -> Self {
        Self {
            every: Duration::from_secs(120),
            run: 250,
            calm: None,
            throughout: Vec::new(),
            plant: Vec::new(),
            skip: Vec::new(),
            trusted: Vec::new(),
            suspect: Vec::new(),
            remedies: Vec::new(),
            limits: Limits::default(),
            wire: WireFaults::default(),
        }
    }
}

impl FaultModel {
    /// With no such file, the plant has no faults of its own.
    pub fn load(machine: &MachineFile) -> Result<Self, Diagnostics> {
        let (path, blueprint) = (files::beside(&machine.path, "faults.yaml"), &*machine.blueprint);
        let default = Self::default();
        if !path.exists() {
            return Ok(default);
        }
        let document = Document::open(Files::Disk, &path, None)?;
        let top = document.top(FAULTS_KEYS);
        let list = |key| top.each(key).into_iter();
        let faults = top.each(FAULTS.faults).into_iter();
        let common = || CommonFault::all().map(|fault| (fault.name(), fault));
        let model = Self {
            every: top.read(FAULTS.every).unwrap_or(default.every),
            run: top.read(FAULTS.run).unwrap_or(default.run),
            calm: top.get(FAULTS.calm).and_then(Calm::read),
            throughout: conditions(top.get(FAULTS.plant), blueprint),
            plant: faults.map(|item| PlantFault::read(item, blueprint)).collect(),
            skip: list(FAULTS.skip).filter_map(|item| item.one_of(common())).collect(),
            trusted: list(FAULTS.trusted).filter_map(|item| input(item, blueprint)).collect(),
            suspect: list(FAULTS.suspect).filter_map(|item| alarm(item, blueprint)).collect(),
            remedies: list(FAULTS.operator)
                .filter_map(|item| Remedy::read(item, blueprint))
                .collect(),
            limits: top.get(FAULTS.limits).map_or(default.limits, Limits::read),
            wire: top
                .get(FAULTS.wire)
                .map_or(default.wire, |item| WireFaults::read(item, blueprint)),
        };
        drop(top);
        document.finish(Some(model))
    }
}

impl CommonFault {
    /// Each of them.
    pub fn all() -> impl Iterator<Item = Self> {
        let labels = <Self as takt_core::declare::Choice>::labels().into_iter();
        labels.map(|label| takt_core::Scalar::from_si(label.number.into()))
    }

    /// Its name in files and reports.
    pub fn name(self) -> String {
        <Self as takt_core::declare::Choice>::labels().swap_remove(self as usize - 1).name
    }
}

impl Calm {
    fn read(item: Item<'_>) -> Option<Self> {
        let section = item.section();
        let [every, lasts] = [CALM.every, CALM.lasts].map(|key| section.read(key));
        Some(Self { every: every?, lasts: lasts? })
    }
}

impl PlantFault {
    fn read(item: Item<'_>, blueprint: &Blueprint) -> Self {
        let section = item.section();
        let (inject, sensors) = (section.get(FAULT.inject), section.get(FAULT.sensors));
        if inject.or(sensors).is_none() {
            section.lacks::<()>("a fault needs `inject` or `sensors`");
        }
        let until = section.each(FAULT.until).into_iter();
        let until: Vec<_> = until.filter_map(|item| alarm(item, blueprint)).collect();
        Self {
            name: item.key.into(),
            inject: conditions(inject, blueprint),
            sensors: sensors.map_or_else(Vec::new, |item| Distortion::read_all(item, blueprint)),
            lasts: section
                .read(FAULT.lasts)
                .or(until.is_empty().then_some(Duration::from_secs(60))),
            until,
            every: section.read(FAULT.every),
        }
    }
}

impl Remedy {
    fn read(item: Item<'_>, blueprint: &Blueprint) -> Option<Self> {
        let section = item.section();
        let (inject, press) = (section.get(REMEDY.inject), section.get(REMEDY.press));
        if inject.or(press).is_none() {
            section.lacks::<()>("the operator needs `press` or `inject`");
        }
        let inject = conditions(inject, blueprint);
        let press = press.and_then(|item| item.one_of(blueprint.buttons.iter().map(numbered)));
        Some(Self { alarm: alarm(section.get(REMEDY.alarm)?, blueprint)?, inject, press })
    }
}

fn conditions(item: Option<Item<'_>>, blueprint: &Blueprint) -> Vec<(usize, OwnedValue)> {
    let values = item.into_iter().flat_map(|item| item.values(&blueprint.conditions));
    values.map(|(index, value, _)| (index, value)).collect()
}

fn numbered(label: &Label) -> (&str, u16) {
    (&label.name, label.number)
}

fn alarm(item: Item<'_>, blueprint: &Blueprint) -> Option<u16> {
    item.one_of(blueprint.alarms.iter().map(|alarm| numbered(&alarm.label)))
}

fn input(item: Item<'_>, blueprint: &Blueprint) -> Option<usize> {
    item.one_of(blueprint.inputs.iter().map(|input| &input.name).zip(0..))
}
