//! The machine file: program, I/O map, scan, takt, machine data and recipes.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use takt_core::runtime::{Schedule, Supervision, Table};
use takt_core::units::{self, Dimension};
use takt_core::{Blueprint, CheckStatus, Draft, Field, OwnedValue, Report, Scalar, Setup};

use crate::diagnostic::{Diagnostic, Diagnostics, Place, suggest};
use crate::files::{self, Files};
use crate::io_map::Wiring;
use crate::programs::ProgramSource;
use crate::reader::{CHART, Document, Item, Section};

const MAX_RECIPES: usize = 1000;
const SHORTEST_PERIOD: Duration = Duration::from_micros(250);
const LONGEST_PERIOD: Duration = Duration::from_secs(1);
const SHORTEST_CYCLE: Duration = Duration::from_millis(1);

crate::keys! {
    pub(crate) MACHINE {
        /// The journal is kept under it
        name [required]: Scalar,
        /// A built-in program's name, or a chart's path
        program [required]: Text,
        /// The I/O map's path
        io_map [required]: Text,
        /// How it is scanned
        scan [required]: Keys(&SCAN),
        /// The cycle budget must fit it
        takt: Time(SHORTEST_CYCLE, Duration::MAX),
        /// The best time for one part, for OEE. A recipe may give its own
        ideal_cycle: Time(SHORTEST_CYCLE, Duration::MAX),
        /// What was built, as the program declares it
        machine: Named(&Scalar),
        /// Setpoints, by recipe; the first is the default
        recipes [required]: Named(&Open(&RECIPE, &Scalar)),
        /// The twin's conditions
        plant: Named(&Scalar),
    }
    RECIPE {
        /// The best time for one part of this recipe, for OEE
        ideal_cycle: Time(SHORTEST_CYCLE, Duration::MAX),
    }
    SCAN {
        /// 250 µs to 1 s
        period [required]: Time(SHORTEST_PERIOD, LONGEST_PERIOD),
        /// The time to compute one scan
        budget: Time(Duration::from_micros(1), LONGEST_PERIOD),
        /// So many slow scans in a row abort
        overruns_to_fault: Whole<u32>(1, 10_000),
        /// How late a scan may be before the outputs are made safe
        watchdog: Time(Duration::ZERO, Duration::from_secs(60)),
        /// SCHED_FIFO; 0 for ordinary scheduling
        priority: Whole<u8>(0, 98),
        /// How early to wake, and then to busy-wait
        spin: Time(Duration::ZERO, LONGEST_PERIOD),
        /// How long a state such as Holding may keep outputs on
        acting_timeout: Time(Duration::ZERO, Duration::from_secs(7 * 24 * 3600)),
        /// Pins the scan
        cpu: Whole<u16>(0, 1023),
        /// Refuses to run without all that was asked for
        require_realtime: Flag,
    }
}

/// The `scan` section.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct ScanSettings {
    /// The time from one scan to the next.
    pub period: Duration,
    /// The time that computing one scan may take.
    pub budget: Duration,
    /// So many scans in a row over budget abort the machine.
    pub overruns_to_fault: u32,
    /// How late a scan may be before the outputs are made safe.
    pub watchdog: Duration,
    /// The SCHED_FIFO priority; 0 for ordinary scheduling.
    pub priority: u8,
    /// The CPU to pin the scan to.
    pub cpu: Option<usize>,
    /// Refuse to run without the priority, locked memory and the CPU.
    pub require_realtime: bool,
    /// How early to wake, and then to busy-wait for the deadline.
    pub spin: Duration,
    /// How long an acting state, such as Holding, may keep outputs on.
    pub acting_timeout: Option<Duration>,
}

impl ScanSettings {
    /// The periods that a scan can have.
    pub const PERIODS: std::ops::RangeInclusive<Duration> = SHORTEST_PERIOD..=LONGEST_PERIOD;

    /// What it asks of the scan's thread.
    pub fn schedule(&self) -> Schedule {
        let Self { period, watchdog, priority, cpu, require_realtime, spin, .. } = *self;
        Schedule { period, watchdog, priority, cpu, require_realtime, spin }
    }

    fn read(scan: &Section<'_>) -> Option<Self> {
        let period = scan.read(SCAN.period);
        let longest = period.unwrap_or(LONGEST_PERIOD);
        let watchdog = scan.read(SCAN.watchdog.at_least(2 * longest));
        let settings = Self {
            period: longest,
            budget: scan.read(SCAN.budget.at_most(longest)).unwrap_or(longest / 2),
            overruns_to_fault: scan.read(SCAN.overruns_to_fault).unwrap_or(5),
            watchdog: watchdog.unwrap_or((5 * longest).max(Duration::from_secs(1))),
            priority: scan.read(SCAN.priority).unwrap_or(50),
            spin: scan.read(SCAN.spin.at_most(longest / 2)).unwrap_or_default(),
            acting_timeout: scan.read(SCAN.acting_timeout.at_least(2 * longest)),
            cpu: scan.read(SCAN.cpu).map(usize::from),
            require_realtime: scan.read(SCAN.require_realtime).unwrap_or(false),
        };
        period.map(|_| settings)
    }
}

#[derive(Debug, Clone)]
struct Recipe {
    draft: Draft,
    place: Place,
    /// Where each value that a check can blame was given. The last for a name counts.
    places: Vec<(String, Place)>,
}

/// A machine file with its I/O map, read but not yet checked.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct MachineFile {
    /// The machine's name.
    pub name: String,
    /// Where the file is.
    pub path: PathBuf,
    /// Every file that it was read from: itself, its chart, its I/O map, and what that names.
    pub sources: Vec<PathBuf>,
    /// Its program.
    pub blueprint: Arc<Blueprint>,
    /// How it is scanned.
    pub scan: ScanSettings,
    /// Its I/O map, bound to the program's signals.
    pub wiring: Wiring,
    /// The plant's conditions.
    pub conditions: Table,
    recipes: Vec<Recipe>,
}

impl MachineFile {
    pub(crate) fn read(
        top: Section<'_>,
        files: Files,
        programs: &dyn ProgramSource,
    ) -> Option<Self> {
        let document = top.item.document;
        let name = top.get(MACHINE.name).and_then(|it| it.parse(machine_name));
        let scan = top.read(MACHINE.scan).and_then(|scan| ScanSettings::read(&scan));
        let (takt, ideal_cycle) = (top.read(MACHINE.takt), top.read(MACHINE.ideal_cycle));
        let mut sources = vec![document.path.clone()];
        let program = top.get(MACHINE.program).and_then(|item| {
            if !files::is_yaml(item.text()?.as_ref()) {
                return item.one_of(programs.compiled().iter().map(|it| (&it.name, it))).cloned();
            }
            let path = item.path()?;
            let chart = Document::open(files, &path, Some(item.place()));
            sources.push(path);
            let blueprint = chart.and_then(|chart| programs.chart(chart.must_be(CHART)?));
            blueprint.map(Arc::new).map_err(|faults| document.report_all(faults)).ok()
        });
        let Some(blueprint) = program else {
            top.abandon();
            return None;
        };
        let wiring = top.get(MACHINE.io_map).and_then(|item| {
            let path = item.path()?;
            let period = scan.as_ref().map_or(Duration::ZERO, |scan| scan.period);
            let map = Document::open(files, &path, Some(item.place()));
            let wiring = map.and_then(|map| {
                Wiring::read(files, map, Some((&blueprint.inputs, &blueprint.outputs)), period)
            });
            wiring.map_err(|faults| document.report_all(faults)).ok()
        });
        sources.extend(wiring.iter().flat_map(|it| &it.sources).cloned());
        let (given, _) =
            complete(top.get(MACHINE.plant).map(Item::section), top.item, &blueprint.conditions);
        let mut conditions = Table::of(&blueprint.conditions);
        // What does not fit has been reported.
        for (index, value) in given.iter().enumerate() {
            let _ = conditions.set(index, value.get());
        }
        let (machine, mut shared) =
            complete(top.get(MACHINE.machine).map(Item::section), top.item, &blueprint.machine);
        shared.extend(top.get(MACHINE.takt).map(|takt| (takt.key.into(), takt.place())));

        let entries = top.get(MACHINE.recipes).and_then(|recipes| match recipes.entries() {
            entries if (1..=MAX_RECIPES).contains(&entries.len()) => Some(entries),
            _ => recipes.fail(format!("expected from 1 to {MAX_RECIPES} recipes")),
        });
        let recipes = entries?.into_iter().map(|item| {
            let section = item.section();
            // A program's own setpoint of that name keeps its meaning.
            let is_setpoint =
                blueprint.setpoints.iter().any(|field| field.name == RECIPE.ideal_cycle.name);
            let own_cycle = if is_setpoint { None } else { section.read(RECIPE.ideal_cycle) };
            let (setpoints, places) = complete(Some(section), item, &blueprint.setpoints);
            let mut draft = Draft::of_defaults(blueprint.clone(), item.key);
            machine
                .iter()
                .enumerate()
                .for_each(|(index, value)| draft.set_machine_datum(index, value.get()));
            setpoints
                .iter()
                .enumerate()
                .for_each(|(index, value)| draft.set_setpoint(index, value.get()));
            (draft.takt, draft.ideal_cycle) = (takt, own_cycle.or(ideal_cycle));
            Recipe { draft, place: item.place(), places: [shared.clone(), places].concat() }
        });
        let (recipes, path) = (recipes.collect(), document.path.clone());
        Some(Self {
            name: name?,
            path,
            sources,
            blueprint,
            scan: scan?,
            wiring: wiring?,
            conditions,
            recipes,
        })
    }

    /// What it and its I/O map ask of the scan.
    pub fn supervision(&self) -> Supervision {
        Supervision {
            scan_budget: self.scan.budget,
            overruns_to_fault: self.scan.overruns_to_fault,
            acting_timeout: self.scan.acting_timeout,
            ..self.wiring.supervision()
        }
    }

    /// Scans at another period, and moves the times that cannot be met at that period.
    pub fn set_period(&mut self, period: Duration) {
        self.scan.period = period;
        self.scan.budget = self.scan.budget.min(period);
        self.scan.watchdog = self.scan.watchdog.max(5 * period);
        let wiring = &mut self.wiring;
        let devices = wiring.devices.iter_mut().map(|device| &mut device.lost_after);
        devices
            .chain(wiring.lost_after.iter_mut().flatten())
            .for_each(|it| *it = (*it).max(3 * period));
    }

    /// Takes another I/O map than the file names.
    pub fn use_io_map(&mut self, path: &Path) -> Result<(), Diagnostics> {
        let signals = (self.blueprint.inputs.as_slice(), self.blueprint.outputs.as_slice());
        let map = Document::open(Files::Disk, path, None)?;
        let wiring = Wiring::read(Files::Disk, map, Some(signals), self.scan.period)?;
        self.sources.retain(|source| !self.wiring.sources.contains(source));
        self.sources.extend_from_slice(&wiring.sources);
        self.wiring = wiring;
        Ok(())
    }

    /// The recipes, the default first.
    pub fn recipes(&self) -> impl Iterator<Item = &Draft> {
        self.recipes.iter().map(|recipe| &recipe.draft)
    }

    /// Keeps only the recipe with this name, or else the default.
    pub fn keep_recipe(&mut self, name: Option<&str>) -> Result<(), Diagnostic> {
        let name = name.map_or_else(|| self.recipes[0].draft.recipe.clone(), String::from);
        if !self.recipes().any(|draft| draft.recipe == name) {
            let known = suggest(&name, self.recipes().map(|draft| &draft.recipe));
            return Err(Diagnostic::new(format!("unknown recipe `{name}`")).help(known));
        }
        self.recipes.retain(|recipe| recipe.draft.recipe == name);
        Ok(())
    }

    /// Gives a setpoint, a machine datum or `takt` another value, in every recipe.
    pub fn set(&mut self, name: &str, text: &str) -> Result<(), Diagnostic> {
        let place = Place::new("--set".into(), &format!("{name}={text}"));
        for recipe in &mut self.recipes {
            assign(&mut recipe.draft, name, text).map_err(|fault| fault.at(place.clone()))?;
            recipe.places.push((name.into(), place.clone()));
        }
        Ok(())
    }

    /// Checks every recipe. Gives their reports, and a diagnostic for each check that fails.
    pub fn check(&self) -> (Vec<Report>, Diagnostics) {
        let (mut reports, mut faults) = (Vec::new(), Vec::new());
        for recipe in &self.recipes {
            let report = recipe.draft.check();
            for check in report.checks.iter().filter(|check| check.status != CheckStatus::Pass) {
                let given = recipe.places.iter().rfind(|(name, _)| *name == check.blames);
                let fault = Diagnostic {
                    is_warning: check.status == CheckStatus::Warn,
                    message: check.failure.clone(),
                    place: Some(given.map_or(&recipe.place, |(_, place)| place).clone()),
                    detail: Some(check.detail.clone()),
                    help: check.help.clone(),
                };
                if !faults.contains(&fault) {
                    faults.push(fault);
                }
            }
            reports.push(report);
        }
        faults.extend(self.wiring.warnings(&self.blueprint.outputs));
        faults.extend(self.wiring.moving_lamps(&self.blueprint.outputs));
        faults.extend(self.wiring.old_readings(&self.blueprint.inputs));
        (reports, Diagnostics(faults))
    }

    /// The default recipe as a setup, if every recipe passes its checks.
    pub fn accept(&self) -> Result<Arc<Setup>, Diagnostics> {
        let mut setups = self.recipes().map(|draft| draft.clone().accept().ok());
        let default = setups.next().flatten();
        default.filter(|_| setups.all(|setup| setup.is_some())).ok_or_else(|| self.check().1)
    }
}

/// Gives the setpoint, machine datum or takt called `name` the value written as `text`.
pub(crate) fn assign(draft: &mut Draft, name: &str, text: &str) -> Result<(), Diagnostic> {
    let wrong = |cause: &dyn std::fmt::Display| Diagnostic::new(format!("{name}: {cause}"));
    if name == MACHINE.takt.name {
        let (seconds, _) = units::parse_quantity(text, Dimension::Time).map_err(|it| wrong(&it))?;
        draft.takt = Some(Duration::from_si(seconds));
        return Ok(());
    }
    let fields = || draft.blueprint.setpoints.iter().chain(&draft.blueprint.machine);
    let Some((index, field)) = fields().enumerate().find(|(_, field)| field.name == name) else {
        let known = suggest(name, fields().map(|field| &field.name));
        return Err(Diagnostic::new(format!("unknown setpoint `{name}`")).help(known));
    };
    let value = field.parse_value(text).map_err(|it| wrong(&it))?;
    match index.checked_sub(draft.setpoints.len()) {
        Some(index) => draft.set_machine_datum(index, value.get()),
        None => draft.set_setpoint(index, value.get()),
    }
    Ok(())
}

/// All values of `fields`, with defaults for those left out, and the places of those given.
fn complete<'a>(
    section: Option<Section<'a>>,
    parent: Item<'a>,
    fields: &[Field],
) -> (Vec<OwnedValue>, Vec<(String, Place)>) {
    let parent = section.as_ref().map_or(parent, |section| section.item);
    let given = section.map(|it| it.values(fields)).unwrap_or_default();
    let values = fields.iter().enumerate().map(|(index, field)| {
        let value = given.iter().find(|it| it.0 == index).map(|it| it.1).or(field.default_value());
        let missing = || parent.fail(format!("`{}` is missing. {}", field.name, field.doc));
        value.or_else(missing).unwrap_or(f64::NAN.into())
    });
    (
        values.collect(),
        given.iter().map(|(index, _, item)| (fields[*index].name.clone(), item.place())).collect(),
    )
}

/// The name becomes part of file names.
fn machine_name(text: &str) -> Result<String, &'static str> {
    let fits = (1..=100).contains(&text.len()) && !text.starts_with('.');
    match fits && !text.contains(|c: char| c.is_control() || c == '/' || c == '\\') {
        true => Ok(text.into()),
        false => Err("expected up to 100 bytes, with no slash and no leading dot"),
    }
}
