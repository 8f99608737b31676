//! A loaded program: compiled, bound to the machine, and ready to be checked and started.

use std::time::Duration;

use takt_config::{IecDialect, IecRequest, ScanSettings};
use takt_core::runtime::WatchedVariable;
use takt_core::units::Unit;
use takt_core::{Blueprint, Draft};
use takt_vm::{Trap, ir};

use super::alarms::{AlarmFlag, ButtonFlag};
use super::bodies::drawn_bodies;
use super::checks::Settings;
use super::coherence::find_announcers;
use super::declared::Declared;
use super::dependence::Dependence;
use super::handover::Handover;
use super::host::CheckHost;
use super::io::Io;
use super::library::{Function, HANDLINGS, TaktLibrary, VERDICTS};
use super::marks::Marks;
use super::parts::Parts;
use super::restart::Restarts;
use super::retained::RetainedLocations;
use super::roles::Signals;
use super::status::Status;
use super::steps::Steps;
use crate::compiled::{Compiled, Positions};
use crate::diagnostic::{Diagnostic, has_errors};
use crate::source::{Position, Sources};
use crate::syntax::{Dialect, Name, PouKind, Project};
use crate::{Options, compile};

/// All that stays the same while a program runs.
pub(super) struct Program {
    pub code: takt_vm::Program,
    /// Runs the tasks that are due.
    pub tasks: ir::RoutineId,
    /// The programs marked `always`.
    pub always: Vec<ir::RoutineId>,
    /// The programs marked `checks`.
    checks: Vec<ir::RoutineId>,
    pub period: Duration,
    pub library: TaktLibrary,
    pub io: Io,
    pub settings: Settings,
    pub retained: RetainedLocations,
    pub alarms: Vec<AlarmFlag>,
    pub buttons: Vec<ButtonFlag>,
    pub steps: Steps,
    pub parts: Parts,
    /// Whether the tasks, and not only the programs marked `always`, track and judge parts.
    pub tasks_handle_parts: bool,
    pub status: Option<Status>,
    pub restarts: Restarts,
    pub handover: Handover,
    /// A checksum of where its variables lie, so that no other program's snapshot is taken.
    pub layout: u32,
    pub positions: Positions,
    pub sources: Sources,
}

/// The programs that are marked `always`, and those marked `checks`, as indices into the POUs.
fn marked_programs(project: &Project, faults: &mut Vec<Diagnostic>) -> [Vec<usize>; 2] {
    let (mut always, mut checks) = (Vec::new(), Vec::new());
    for (index, pou) in project.pous.iter().enumerate() {
        let marks = Marks::of(&pou.notes, pou.name.at);
        match pou.kind {
            PouKind::Program if marks.has("checks") => {
                faults.extend(marks.faults("a program marked `checks`", &["checks"]));
                checks.push(index);
            }
            PouKind::Program => {
                faults.extend(marks.faults("a program", &["always", "checks"]));
                always.extend(marks.has("always").then_some(index));
            }
            _ => faults.extend(marks.faults("a function or a block", &[])),
        }
    }
    for declared in &project.types {
        faults.extend(
            Marks::of(&declared.notes, declared.name.at).faults("a type", &["stations", "reasons"]),
        );
    }
    [always, checks]
}

fn idle_timer(name: &Name) -> Diagnostic {
    Diagnostic::warning(
        name.at,
        format!("the timer `{name}` is read but never called, so it never runs"),
    )
    .help(format!("call it in each scan: `{name}(IN := ..., PT := ...);`"))
}

impl Program {
    /// Declares it in `blueprint`, and gives it with its warnings. `places` are those of the
    /// request's pragmas.
    pub fn new(
        project: &Project,
        library: TaktLibrary,
        request: &IecRequest,
        places: &[Position],
        blueprint: &mut Blueprint,
    ) -> Result<(Self, Vec<Diagnostic>), Vec<Diagnostic>> {
        let mut faults = Vec::new();
        let [always, checks] = marked_programs(project, &mut faults);
        let options = Options {
            dialect: dialect(request),
            period: request.period,
            host: library.host_names(),
            apart: always
                .iter()
                .chain(&checks)
                .map(|&pou| project.pous[pou].name.text.clone())
                .collect(),
        };
        let compiled =
            compile(project, &options).map_err(|errors| [&faults[..], &errors].concat())?;
        let period =
            compiled.period.clamp(*ScanSettings::PERIODS.start(), *ScanSettings::PERIODS.end());
        faults.extend(compiled.warnings.iter().cloned().chain(slowed_tasks(&compiled, period)));

        let dependence =
            Dependence::of(project, &compiled, &HANDLINGS.map(|(name, _)| name), &VERDICTS);
        let mut declared = Declared::new(project, &compiled, dependence, &always);
        let signals = declared.assign_roles(request, places);
        faults.extend(formulas_in_scan(&declared, &library));
        faults.extend(declared.dependence.idle_timers().map(idle_timer));
        let io = Io::new(&declared, &signals, blueprint);
        find_announcers(&declared, &signals, blueprint);
        let steps = Steps::new(&declared, blueprint);
        blueprint.variables = watched(&declared, &signals);
        let is_used = |pou| declared.scanned.contains(&pou);
        blueprint.bodies = drawn_bodies(project, &compiled.instances, is_used).into();
        blueprint.rests_at_safe_values = true;
        let (always, checks) = compiled.apart.split_at(always.len());
        let program = Self {
            code: compiled.program.clone(),
            tasks: compiled.scan,
            always: always.into(),
            checks: checks.into(),
            settings: Settings::new(&declared, blueprint),
            retained: RetainedLocations::new(&declared, blueprint),
            alarms: AlarmFlag::all(&declared, blueprint),
            buttons: ButtonFlag::all(&declared, period, blueprint),
            parts: Parts::new(&declared, &signals, blueprint),
            tasks_handle_parts: HANDLINGS
                .iter()
                .filter_map(|(name, _)| declared.dependence.pou(name))
                .any(|it| declared.scheduled.contains(&it)),
            status: Status::find(&declared),
            restarts: Restarts::new(&declared, &signals, &steps.variables()),
            handover: Handover::new(&declared),
            layout: layout(&blueprint.variables),
            positions: compiled.positions.clone(),
            sources: project.sources.clone(),
            period,
            library,
            io,
            steps,
        };
        faults.extend(declared.into_faults());
        faults.sort();
        faults.dedup();
        if has_errors(&faults) { Err(faults) } else { Ok((program, faults)) }
    }

    /// Puts a draft's values into their variables, and runs the programs marked `checks`.
    pub fn take_on(
        &self,
        draft: &Draft,
        memory: &mut takt_vm::Memory,
    ) -> Result<(), (Trap, Option<String>)> {
        self.settings.write(draft, memory.data_mut());
        let mut host = CheckHost { library: &self.library, refusal: None };
        let ran =
            self.checks.iter().try_for_each(|&entry| self.code.run(entry, memory, 0, &mut host));
        ran.map_err(|trap| (trap, host.refusal))
    }
}

pub(super) fn dialect(request: &IecRequest) -> Option<Dialect> {
    request.dialect.map(|dialect| match dialect {
        IecDialect::Standard => Dialect::Standard,
        IecDialect::Matiec => Dialect::Matiec,
    })
}

fn slowed_tasks(compiled: &Compiled, period: Duration) -> impl Iterator<Item = Diagnostic> {
    compiled.tasks.iter().filter_map(move |task| {
        let interval =
            task.interval.filter(|&interval| !interval.is_zero() && interval < period)?;
        let cause = format!(
            "the task `{}` asks for {interval:?}, but the machine scans every {period:?}",
            task.name
        );
        Some(Diagnostic::warning(task.at, cause))
    })
}

/// A formula allocates its reason for a refusal, and a recipe must not pass that it would refuse.
fn formulas_in_scan(declared: &Declared<'_>, library: &TaktLibrary) -> Vec<Diagnostic> {
    let formulas =
        library.functions.iter().filter(|(_, function)| matches!(function, Function::Formula(_)));
    let calls = formulas.flat_map(|(name, _)| {
        let callers = declared
            .dependence
            .pou(name)
            .into_iter()
            .flat_map(|formula| declared.dependence.users(formula));
        callers
            .filter(|caller| declared.scanned.contains(caller))
            .map(move |caller| (name, &declared.project.pous[caller].name))
    });
    let fault = |(formula, caller): (&String, &Name)| {
        let fault = Diagnostic::error(
            caller.at,
            format!("`{caller}` runs in the scan, so it cannot call `{formula}`"),
        );
        fault
            .help("call it in a program marked `{takt checks}`, and hand on the result in a global")
    };
    calls.map(fault).collect()
}

fn watched(declared: &Declared<'_>, signals: &Signals) -> Vec<WatchedVariable> {
    let variables =
        declared.compiled.variables.iter().zip(&declared.marks).map(|(variable, marks)| {
            let mut watched =
                WatchedVariable::new(&variable.path, variable.data_type.clone(), variable.offset);
            watched.doc.clone_from(&marks.doc);
            watched.unit = marks
                .get("unit")
                .and_then(|mark| Unit::parse(&mark.value).ok())
                .unwrap_or_default();
            watched.address =
                variable.address.as_ref().filter(|it| !it.path.is_empty()).map(ToString::to_string);
            watched.is_internal = variable.is_generated;
            watched
        });
    let mut variables: Vec<_> = variables.collect();
    for leaf in signals.inputs.iter().chain(&signals.outputs).map(|signal| &signal.leaf) {
        if let Some(unit) =
            leaf.location.unit.clone().filter(|_| leaf.path == variables[leaf.variable].path)
        {
            variables[leaf.variable].unit = unit;
        }
    }
    variables
}

fn layout(variables: &[WatchedVariable]) -> u32 {
    let algorithm = crc::Crc::<u32>::new(&crc::CRC_32_ISO_HDLC);
    let mut digest = algorithm.digest();
    for WatchedVariable { path, data_type, offset, .. } in variables {
        digest.update(format!("{path} {data_type} {offset};").to_ascii_uppercase().as_bytes());
    }
    digest.finalize()
}
