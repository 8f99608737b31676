//! The machine file: program, I/O map, scan, takt, machine data and recipes.

mod buttons;
mod options;
mod program;
mod scan;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use takt_core::runtime::{Supervision, Table};
use takt_core::units::{self, Dimension};
use takt_core::{Blueprint, CheckStatus, Draft, Field, OwnedValue, Report, Scalar, Setup};

use crate::diagnostic::{Diagnostic, Diagnostics, Place, suggest};
use crate::files::Files;
use crate::io_map::{MAP, Wiring, mapped_points, simulated_map};
use crate::keys::same_word;
use crate::programs::ProgramSource;
use crate::reader::{Document, Item, Section};
use buttons::BUTTONS;
pub(crate) use program::PROGRAM;
use program::{Program, Surroundings};
pub use scan::ScanSettings;
use scan::{LONGEST_PERIOD, SCAN};

const MAX_RECIPES: usize = 1000;
const USUAL_PERIOD: Duration = Duration::from_millis(10);
/// The recipe of a file that has none.
const DEFAULT_RECIPE: &str = "default";
const SHORTEST_CYCLE: Duration = Duration::from_millis(1);

crate::keys! {
    pub(crate) MACHINE: PROGRAM {
        /// The journal is kept under it
        name [required]: Scalar,
        /// The I/O map, or its path. Without one the machine runs only in simulation
        io_map: Either(&Text, &Keys(&MAP)),
        /// How it is scanned
        scan: Keys(&SCAN),
        /// Push buttons that start, stop and reset it
        buttons: Keys(&BUTTONS),
        /// Starts production at boot, unless the machine was left halted
        start_at_boot: Flag,
        /// The cycle budget must fit it
        takt: Time(SHORTEST_CYCLE, Duration::MAX),
        /// The best time for one part, for OEE. A recipe may give its own
        ideal_cycle: Time(SHORTEST_CYCLE, Duration::MAX),
        /// What was built, as the program declares it
        machine: Named(&Scalar),
        /// Setpoints, by recipe; the first is the default
        recipes: Named(&Open(&RECIPE, &Scalar)),
        /// The twin's conditions
        plant: Named(&Scalar),
    }
    RECIPE {
        /// The best time for one part of this recipe, for OEE
        ideal_cycle: Time(SHORTEST_CYCLE, Duration::MAX),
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
    /// It starts by itself when the daemon does, unless it was left halted.
    pub starts_at_boot: bool,
    /// The plant's conditions.
    pub conditions: Table,
    /// Its devices are made up, since it has no I/O map.
    is_unwired: bool,
    /// The values in the file itself that a running scan cannot take on.
    pub build: BTreeMap<String, String>,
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
        let (scan_section, map) = (top.read(MACHINE.scan), top.get(MACHINE.io_map));
        let period = scan_section.as_ref().and_then(ScanSettings::given_period);
        let (takt, ideal_cycle) = (top.read(MACHINE.takt), top.read(MACHINE.ideal_cycle));
        let mapped = || {
            let map = map.filter(|map| map.is_map() || map.as_text().is_some());
            let opened = map.and_then(|map| map.open_or_inline(files).ok());
            opened.map(|map| mapped_points(files, &map)).unwrap_or_default()
        };
        let program =
            Program::read(&top, &Surroundings { files, programs, period, mapped: &mapped });
        let period =
            period.or(program.as_ref().map_or(Some(LONGEST_PERIOD), |program| program.period));
        let scan = ScanSettings::read(scan_section.as_ref(), period.unwrap_or(USUAL_PERIOD));
        let Some(Program { blueprint, mut sources, .. }) = program else {
            top.abandon();
            return None;
        };
        let blueprint = buttons::wire(blueprint, top.read(MACHINE.buttons));
        let starts_at_boot = top.read(MACHINE.start_at_boot).unwrap_or(false);
        sources.insert(0, document.path.clone());
        let opened = match map {
            Some(map) => map.open_or_inline(files),
            None => Document::generated(
                &document.path,
                &simulated_map(&blueprint.inputs, &blueprint.outputs),
            ),
        };
        let signals = Some((&blueprint.inputs[..], &blueprint.outputs[..]));
        let wiring = opened.and_then(|map| Wiring::read(files, map, signals, scan.period));
        let mut wiring = wiring.map_err(|faults| document.report_all(faults)).ok();
        if let Some(wiring) = &mut wiring {
            wiring.sources.retain(|source| *source != document.path);
            sources.extend_from_slice(&wiring.sources);
        }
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

        let entries = match top.get(MACHINE.recipes).map(|recipes| (recipes, recipes.entries())) {
            None => vec![None],
            Some((_, entries)) if (1..=MAX_RECIPES).contains(&entries.len()) => {
                entries.into_iter().map(Some).collect()
            }
            Some((recipes, _)) => {
                recipes.fail(format!("expected from 1 to {MAX_RECIPES} recipes"))?
            }
        };
        let recipes = entries.into_iter().map(|entry| {
            let (section, item) = (entry.map(Item::section), entry.unwrap_or(top.item));
            // A program's own setpoint of that name keeps its meaning.
            let is_setpoint =
                blueprint.setpoints.iter().any(|field| field.name == RECIPE.ideal_cycle.name);
            let own_cycle = section
                .as_ref()
                .and_then(|section| section.read_if(!is_setpoint, RECIPE.ideal_cycle));
            let (setpoints, places) = complete(section, item, &blueprint.setpoints);
            let mut draft = Draft::of_defaults(
                blueprint.clone(),
                entry.map_or(DEFAULT_RECIPE, |entry| entry.key),
            );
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
        let taken_on = [MACHINE.recipes.name, MACHINE.takt.name, MACHINE.ideal_cycle.name];
        let fixed = top
            .item
            .entries()
            .into_iter()
            .filter(|entry| !taken_on.iter().any(|key| same_word(key, entry.key)));
        Some(Self {
            build: fixed.flat_map(Item::flattened).collect(),
            is_unwired: map.is_none(),
            name: name?,
            path,
            sources,
            blueprint,
            scan,
            wiring: wiring?,
            starts_at_boot,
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
        (self.wiring, self.is_unwired) = (wiring, false);
        Ok(())
    }

    /// Refuses a machine that has signals and no I/O map.
    pub fn must_be_wired(&self) -> Result<(), Diagnostic> {
        if !self.is_unwired || self.wiring.devices.is_empty() {
            return Ok(());
        }
        let cause =
            format!("{} has no `io_map`, so it runs only in simulation", self.path.display());
        Err(Diagnostic::new(cause)
            .help("give `takt run` the option --sim, or give the file an I/O map"))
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
        faults.extend(self.unwired_options());
        let warning = |fault| Diagnostic { is_warning: true, ..fault };
        faults.extend(self.must_be_wired().err().map(warning));
        faults.extend(self.blueprint.warnings.iter().map(|found| {
            let fault = Diagnostic::new(&found.message).at(Place::new(found.place.clone(), ""));
            warning(Diagnostic { help: found.help.clone(), ..fault })
        }));
        if !self.blueprint.rests_at_safe_values {
            faults.extend(self.wiring.warnings(&self.blueprint.outputs));
        }
        faults.extend(self.wiring.moving_lamps(&self.blueprint.outputs));
        faults.extend(self.wiring.old_readings(&self.blueprint.inputs));
        (reports, Diagnostics(faults))
    }

    /// The default recipe as a setup, if every recipe passes its checks and every option is wired.
    pub fn accept(&self) -> Result<Arc<Setup>, Diagnostics> {
        let mut setups = self.recipes().map(|draft| draft.clone().accept().ok());
        let default = setups.next().flatten();
        let is_sound = setups.all(|setup| setup.is_some()) && self.unwired_options().is_empty();
        default.filter(|_| is_sound).ok_or_else(|| self.check().1)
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
        let value = given
            .iter()
            .find(|(own, ..)| *own == index)
            .map(|(_, value, _)| *value)
            .or(field.default_value());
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
