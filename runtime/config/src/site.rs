//! All that one daemon runs: machine files, site files that list them, and the daemon's settings.

mod signals;

use std::path::{Path, PathBuf};

use crate::calendar::{CALENDAR, Calendar};
use crate::diagnostic::{Diagnostic, Diagnostics, Place, suggest};
use crate::files::Files;
use crate::http::{HTTP, HttpSettings};
use crate::journal::{JOURNAL, JournalSettings};
use crate::keys::{Form, Key, Keys};
use crate::machine::{MACHINE, MachineFile, PROGRAM};
use crate::modbus_server::{MODBUS_SERVER, ModbusSettings};
use crate::programs::ProgramSource;
use crate::reader::{Document, Item, MACHINE_FILE};
use crate::recorder::{RECORDER, RecorderSettings};

/// Each needs a Modbus unit id.
const MAX_MACHINES: usize = 247;

/// The keys of a machine file.
pub const MACHINE_KEYS: &dyn Form = &ONE_MACHINE;
/// The keys of a site file.
pub const SITE_KEYS: &dyn Form = &SITE;

crate::keys! {
    ONE_MACHINE: MACHINE + DAEMON {}
    SITE: DAEMON {
        /// Machine files, in the order of their unit ids
        machines [required]: List(&Text),
    }
    DAEMON {
        /// The site's time zone and shifts, for reports
        calendar: Keys(&CALENDAR),
        /// The HMI's Modbus server
        modbus: Keys(&MODBUS_SERVER),
        /// The web page and its API
        http: Keys(&HTTP),
        /// The store and its feeds
        journal: Keys(&JOURNAL),
        /// The flight recorder
        recorder: Keys(&RECORDER),
    }
}

/// One daemon's machines and settings.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Site {
    /// In the order of their Modbus unit ids.
    pub machines: Vec<MachineFile>,
    /// The HMI's listener.
    pub modbus: ModbusSettings,
    /// The web page's listener.
    pub http: HttpSettings,
    /// The store and its feeds.
    pub journal: JournalSettings,
    /// When the site means to produce.
    pub calendar: Calendar,
    /// What the flight recorder keeps.
    pub recorder: RecorderSettings,
    /// The site files that it was read from.
    pub site_files: Vec<PathBuf>,
    sections_given: Vec<&'static str>,
}

impl Site {
    /// Reads machine files and site files, in any mix.
    pub fn load(
        files: Files,
        paths: &[PathBuf],
        programs: &dyn ProgramSource,
    ) -> Result<Self, Diagnostics> {
        let (mut site, mut faults) = (Self::default(), Diagnostics::default());
        for path in paths {
            for (listed, place) in
                faults.collect(site.add(files, path, None, programs)).unwrap_or_default()
            {
                faults.collect(site.add(files, &listed, Some(place), programs));
            }
        }
        faults.collect(site.refuse_too_few_rtu_units());
        faults.or(site)
    }

    fn refuse_too_few_rtu_units(&self) -> Result<(), Diagnostics> {
        let (first, count) =
            (self.modbus.rtu.as_ref().map_or(1, |rtu| rtu.unit), self.machines.len());
        if usize::from(first) + count <= 256 {
            return Ok(());
        }
        let cause = format!("modbus.rtu.unit: {count} machines from unit {first} run past 255");
        Err(Diagnostic::new(cause).help("each machine takes the next unit id").into())
    }

    /// Gives the machine files that a site file lists.
    fn add(
        &mut self,
        files: Files,
        path: &Path,
        listed_at: Option<Place>,
        programs: &dyn ProgramSource,
    ) -> Result<Vec<(PathBuf, Place)>, Diagnostics> {
        let document = Document::open(files, path, listed_at.clone())?.must_be(MACHINE_FILE)?;
        let is_site = listed_at.is_none()
            && document.has_key(SITE.machines.name)
            && !document.has_key(PROGRAM.program.name);
        let top = document.top(if is_site { SITE_KEYS } else { MACHINE_KEYS });
        let mut once = |key: Key<Keys>| {
            let item = top.get(key)?;
            if self.sections_given.contains(&key.name) {
                return item.fail("another file of this daemon has this section too");
            }
            self.sections_given.push(key.name);
            Some(item.section())
        };
        if let Some(section) = once(DAEMON.calendar) {
            self.calendar = Calendar::read(&section);
        }
        if let Some(section) = once(DAEMON.recorder) {
            self.recorder = RecorderSettings::read(&section);
        }
        if let Some(section) = once(DAEMON.http) {
            self.http = HttpSettings::read(&section);
        }
        if let Some(section) = once(DAEMON.modbus) {
            self.modbus = ModbusSettings::read(&section);
        }
        if let Some(section) = once(DAEMON.journal) {
            self.journal = JournalSettings::read(&section);
        }

        if is_site {
            let listed = top.get(SITE.machines).and_then(|machines| match machines.list() {
                items if (1..=MAX_MACHINES).contains(&items.len()) => Some(items),
                _ => machines.fail(format!("expected from 1 to {MAX_MACHINES} machine files")),
            });
            let resolve = |item: Item<'_>| Some((item.path()?, item.place()));
            let listed = listed.map(|items| items.into_iter().filter_map(resolve).collect());
            drop(top);
            self.site_files.push(path.into());
            return document.finish(listed);
        }
        let place = top.get(MACHINE.name).map(Item::place);
        let machine = MachineFile::read(top, files, programs);
        let machine = document.finish(machine)?;
        if self.machines.iter().any(|other| other.name == machine.name) {
            let cause = Diagnostic::new(format!("two machines are named `{}`", machine.name));
            return Err(Diagnostic { place, ..cause }.into());
        }
        self.machines.push(machine);
        Ok(Vec::new())
    }

    /// Whether the other has the same machines by name, and the same settings of the daemon's own.
    pub fn has_settings_of(&self, other: &Self) -> bool {
        let Self { machines, modbus, http, journal, calendar, recorder, .. } = self;
        machines.iter().map(|own| &own.name).eq(other.machines.iter().map(|its| &its.name))
            && (modbus, http, journal) == (&other.modbus, &other.http, &other.journal)
            && (calendar, recorder) == (&other.calendar, &other.recorder)
    }

    /// The machine with this name, or else the only one.
    pub fn into_machine(mut self, name: Option<&str>) -> Result<MachineFile, Diagnostic> {
        let names: Vec<_> = self.machines.iter().map(|it| it.name.as_str()).collect();
        let index = match name {
            Some(name) => names.iter().position(|it| *it == name).ok_or_else(|| {
                Diagnostic::new(format!("unknown machine `{name}`")).help(suggest(name, &names))
            }),
            None if names.len() == 1 => Ok(0),
            None => Err(Diagnostic::new("the site has several machines: name one with --machine")
                .help(suggest("", &names))),
        };
        Ok(self.machines.swap_remove(index?))
    }

    /// Refuses a signal between machines that has no writer, two, or one of another kind.
    pub fn refuse_unmatched_signals(&self) -> Result<(), Diagnostics> {
        signals::check(&self.machines).or(())
    }

    /// Refuses two machines that drive the same output of a real device, or disagree about a link.
    pub fn refuse_shared_outputs(&self) -> Result<(), Diagnostics> {
        let devices = self.machines.iter().flat_map(|machine| &machine.wiring.devices);
        let mut faults = crate::io_map::overlaps(devices.clone());
        if let Some(odd) =
            devices.clone().find(|it| devices.clone().any(|other| it.quarrels_with(other)))
        {
            faults.push(Diagnostic::new(format!(
                "two maps cannot share {}: drivers or line settings differ, or it takes one client",
                odd.whereabouts()
            )));
        }
        Diagnostics(faults).or(())
    }
}
