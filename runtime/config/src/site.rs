//! All that one daemon runs: machine files, site files that list them, and the daemon's settings.

use std::net::{Ipv4Addr, SocketAddr};
use std::path::{Path, PathBuf};
use std::time::Duration;

use ipnet::IpNet;

use crate::calendar::Calendar;
use crate::diagnostic::{Diagnostic, Diagnostics, Place, suggest};
use crate::files::{self, Files};
use crate::http::{HttpSettings, networks};
use crate::io_map::{Order, SerialLine};
use crate::journal::JournalSettings;
use crate::machine::MachineFile;
use crate::programs::ProgramSource;
use crate::reader::{Document, Item, MACHINE_FILE, Section};

/// Each needs a Modbus unit id.
const MAX_MACHINES: usize = 247;

/// The `modbus` section: the HMI's listener.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct ModbusSettings {
    /// Where it listens.
    pub listen: SocketAddr,
    /// Who may only read.
    pub read_only: Vec<IpNet>,
    /// Who may also write.
    pub read_write: Vec<IpNet>,
    /// One more connection than this closes the longest idle.
    pub max_connections: usize,
    /// A connection with no request for so long is closed.
    pub idle_timeout: Duration,
    /// A serial port on which it also answers, as RTU.
    pub rtu: Option<RtuSettings>,
    /// Which word of a 32-bit value comes first: [`Order::Abcd`] or [`Order::Cdab`].
    pub order: Order,
}

/// The serial port on which the HMI is served.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct RtuSettings {
    /// Its path.
    pub port: String,
    /// Its line settings.
    pub line: SerialLine,
    /// The first machine's unit id on it. The others follow.
    pub unit: u8,
    /// Whether the adapter hands back what it sends; `None` to find that out.
    pub echo: Option<bool>,
}

impl RtuSettings {
    fn read(section: &Section<'_>) -> Option<Self> {
        let unit = section.get("unit").and_then(|it| it.integer(1..=255)).unwrap_or(1);
        let echo = section.get("echo").and_then(Item::flag);
        SerialLine::read(section).map(|(port, line)| Self { port, line, unit, echo })
    }
}

impl Default for ModbusSettings {
    fn default() -> Self {
        Self {
            listen: (Ipv4Addr::LOCALHOST, 5020).into(),
            read_only: Vec::new(),
            read_write: Vec::new(),
            rtu: None,
            order: Order::Abcd,
            max_connections: 32,
            idle_timeout: Duration::from_secs(60),
        }
    }
}

impl ModbusSettings {
    fn read(section: &Section<'_>) -> Self {
        let list = |key| section.get(key).map(networks).unwrap_or_default();
        let address =
            |text: &str| text.parse().map_err(|_| "expected an address such as 127.0.0.1:5020");
        let (default, idle) =
            (Self::default(), Duration::from_millis(100)..=Duration::from_secs(86_400));
        Self {
            listen: section
                .get("listen")
                .and_then(|it| it.parse(address))
                .unwrap_or(default.listen),
            rtu: section.get("rtu").and_then(|it| RtuSettings::read(&it.section())),
            order: section
                .get("order")
                .and_then(|it| it.one_of([("ABCD", Order::Abcd), ("CDAB", Order::Cdab)]))
                .unwrap_or(default.order),
            read_only: list("read_only"),
            read_write: list("read_write"),
            max_connections: section
                .get("max_connections")
                .and_then(|it| it.integer(1..=1000))
                .unwrap_or(default.max_connections),
            idle_timeout: section
                .get("idle_timeout")
                .and_then(|it| it.duration(idle))
                .unwrap_or(default.idle_timeout),
        }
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
    pub recorder: crate::RecorderSettings,
    /// The site files that it was read from.
    pub site_files: Vec<PathBuf>,
    sections_given: Vec<String>,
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
        let top = document.top();
        let mut once = |key: &str| {
            let item = top.get(key)?;
            if self.sections_given.iter().any(|given| given == key) {
                return item.fail("another file of this daemon has this section too");
            }
            self.sections_given.push(key.into());
            Some(item.section())
        };
        self.calendar =
            once("calendar").map_or_else(|| self.calendar.clone(), |it| Calendar::read(&it));
        self.recorder =
            once("recorder").map_or(self.recorder, |it| crate::RecorderSettings::read(&it));
        self.http = once("http").map_or_else(|| self.http.clone(), |it| HttpSettings::read(&it));
        let (modbus, journal) = (once("modbus"), once("journal"));
        self.modbus = modbus.map_or_else(|| self.modbus.clone(), |it| ModbusSettings::read(&it));
        self.journal =
            journal.map_or_else(|| self.journal.clone(), |it| JournalSettings::read(&it));

        if listed_at.is_none() && document.has_key("machines") && !document.has_key("program") {
            let listed = top.get("machines").and_then(|machines| match machines.list() {
                items if (1..=MAX_MACHINES).contains(&items.len()) => Some(items),
                _ => machines.fail(format!("expected from 1 to {MAX_MACHINES} machine files")),
            });
            let resolve = |item: Item<'_>| Some((files::beside(path, item.text()?), item.place()));
            let listed = listed.map(|items| items.into_iter().filter_map(resolve).collect());
            drop(top);
            self.site_files.push(path.into());
            return document.finish(listed);
        }
        let place = top.get("name").map(Item::place);
        let machine = MachineFile::read(top, files, programs);
        let machine = document.finish(machine)?;
        if self.machines.iter().any(|other| other.name == machine.name) {
            let cause = Diagnostic::new(format!("two machines are named `{}`", machine.name));
            return Err(Diagnostic { place, ..cause }.into());
        }
        self.machines.push(machine);
        Ok(Vec::new())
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
