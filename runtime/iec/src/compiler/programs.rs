//! Which programs run: their instances and their tasks, from the configuration or without one.

use std::collections::HashSet;
use std::time::Duration;

use takt_core::runtime::DataType;
use takt_vm::ir;

use super::state::{Checked, Compiler, Mode, Stop};
use super::types::{PouId, Prototype, Type};
use super::walk::each_statement;
use crate::compiled::Task;
use crate::diagnostic::Diagnostic;
use crate::limits::MAX_PROGRAMS;
use crate::source::Position;
use crate::syntax::{self, Argument, ExpressionKind, Name, Notes, PouKind, StatementKind};

pub struct RunningProgram<'p> {
    pub name: &'p Name,
    pub pou: PouId,
    pub ty: Type,
    pub offset: u32,
    pub is_retained: bool,
    pub notes: &'p Notes,
    pub arguments: &'p [Argument],
    /// An index into the plan's tasks; `None` if the host runs it apart.
    pub task: Option<usize>,
    /// Copies to and from the addresses that `VAR_CONFIG` makes it share.
    pub before: Vec<ir::Statement>,
    pub after: Vec<ir::Statement>,
}

pub struct PlannedTask<'p> {
    pub task: Task,
    pub trigger: Option<&'p syntax::Expression>,
}

#[derive(Default)]
pub struct Plan<'p> {
    pub tasks: Vec<PlannedTask<'p>>,
    pub programs: Vec<RunningProgram<'p>>,
}

impl<'p> Plan<'p> {
    /// The task of the programs that name none.
    fn free_running(&mut self, at: Position) -> usize {
        self.tasks.iter().position(|planned| planned.task.name.is_empty()).unwrap_or_else(|| {
            let task = Task {
                name: String::new(),
                interval: None,
                is_triggered: false,
                priority: u32::MAX,
                programs: Vec::new(),
                at,
            };
            self.tasks.push(PlannedTask { task, trigger: None });
            self.tasks.len() - 1
        })
    }
}

impl<'p> Compiler<'p> {
    /// `apart` names the programs that get an instance and no task.
    pub fn plan(&mut self, apart: &[String]) -> Plan<'p> {
        let mut plan = Plan::default();
        let is_apart = |name: &Name| apart.iter().any(|own| name.is(own));
        match &self.project.configurations[..] {
            [] => {
                let programs = self.main_programs(&is_apart);
                if let Some(pou) = programs.get(MAX_PROGRAMS) {
                    self.error(
                        self.pous[pou.0].syntax.name.at,
                        format!("there are more than {MAX_PROGRAMS} programs"),
                    );
                }
                for pou in programs.into_iter().take(MAX_PROGRAMS) {
                    let task = plan.free_running(self.pous[pou.0].syntax.name.at);
                    self.add_unconfigured(&mut plan, pou, Some(task));
                }
            }
            [configuration, others @ ..] => {
                configuration
                    .diagnostics
                    .iter()
                    .for_each(|diagnostic| self.report.add(self.scope.unit, diagnostic.clone()));
                for other in others {
                    self.error(
                        other.name.at,
                        format!(
                            "a program has one configuration, and `{}` is the first",
                            configuration.name
                        ),
                    );
                }
                configuration
                    .resources
                    .iter()
                    .for_each(|resource| self.add_resource(&mut plan, resource, &is_apart));
            }
        }
        for name in apart {
            match self.names.pous.get(&name.to_ascii_uppercase()).copied() {
                Some(pou) if plan.programs.iter().all(|program| program.pou != pou) => {
                    self.add_unconfigured(&mut plan, pou, None)
                }
                _ => {}
            }
        }
        plan
    }

    /// `MAIN` or `PLC_PRG`, or else each program that no POU calls.
    fn main_programs(&mut self, is_apart: &dyn Fn(&Name) -> bool) -> Vec<PouId> {
        let mut called = HashSet::new();
        for pou in &self.project.pous {
            each_statement(pou, &mut |statement| {
                let StatementKind::Call(call) = &statement.kind else { return };
                let callee = if let ExpressionKind::Member(base, _) = &call.callee.kind {
                    base
                } else {
                    &call.callee
                };
                if let ExpressionKind::Name(name) = &callee.kind
                    && !name.is(&pou.name.text)
                    && !pou.variables.iter().any(|variable| variable.name.is(&name.text))
                {
                    called.insert(name.key());
                }
            });
        }
        let programs = (0..)
            .map(PouId)
            .zip(&self.project.pous)
            .filter(|(_, pou)| pou.kind == PouKind::Program && !is_apart(&pou.name));
        let main = programs.clone().find(|(_, pou)| pou.name.is("MAIN") || pou.name.is("PLC_PRG"));
        let uncalled = programs.filter(|(_, pou)| !called.contains(&pou.name.key()));
        let Some((main, main_syntax)) = main else { return uncalled.map(|(id, _)| id).collect() };
        for (_, pou) in uncalled.filter(|&(id, _)| id != main) {
            let help = format!(
                "with no CONFIGURATION only `{}` runs; call this one from there",
                main_syntax.name
            );
            self.report(
                Diagnostic::warning(pou.name.at, format!("the program `{}` never runs", pou.name))
                    .help(help),
            );
        }
        vec![main]
    }

    fn add_unconfigured(&mut self, plan: &mut Plan<'p>, pou: PouId, task: Option<usize>) {
        let name = &self.pous[pou.0].syntax.name;
        plan.programs
            .extend(self.instantiate(pou, name).map(|program| RunningProgram { task, ..program }));
    }

    /// The first instance of a program is the one that its name stands for.
    fn instantiate(&mut self, pou: PouId, name: &'p Name) -> Checked<RunningProgram<'p>> {
        let Prototype { ty, image } =
            self.layout(pou, name.at)?.instance.clone().ok_or(Stop::Reported)?;
        let offset = self.allocate(&ty, &image, name.at)?;
        self.pous[pou.0].instance.get_or_insert(offset);
        let (notes, before, after) = (&self.pous[pou.0].syntax.notes, Vec::new(), Vec::new());
        Ok(RunningProgram {
            name,
            pou,
            ty,
            offset,
            is_retained: false,
            notes,
            arguments: &[],
            task: None,
            before,
            after,
        })
    }

    fn add_resource(
        &mut self,
        plan: &mut Plan<'p>,
        resource: &'p syntax::Resource,
        is_apart: &dyn Fn(&Name) -> bool,
    ) {
        let first_task = plan.tasks.len();
        if (first_task + resource.tasks.len()).max(plan.programs.len() + resource.programs.len())
            > MAX_PROGRAMS
        {
            self.error(
                resource.name.at,
                format!("there are more than {MAX_PROGRAMS} tasks or programs"),
            );
            return;
        }
        for (index, task) in resource.tasks.iter().enumerate() {
            if let Some(first) =
                resource.tasks[..index].iter().find(|first| first.name.is(&task.name.text))
            {
                self.declared_twice(&task.name, &first.name, [self.scope.unit; 2]);
            }
            plan.tasks.push(PlannedTask { task: self.task(task), trigger: task.single.as_ref() });
        }
        for instance in &resource.programs {
            if let Some(first) =
                plan.programs.iter().find(|first| first.name.is(&instance.name.text))
            {
                self.declared_twice(&instance.name, first.name, [self.scope.unit; 2]);
            }
            let task = match &instance.task {
                _ if is_apart(&instance.program) => Ok(None),
                None => Ok(Some(plan.free_running(instance.name.at))),
                Some(name) => match resource.tasks.iter().position(|task| task.name.is(&name.text))
                {
                    Some(index) => Ok(Some(first_task + index)),
                    None => {
                        let known = |_: &Self| {
                            resource.tasks.iter().map(|task| task.name.text.clone()).collect()
                        };
                        Err(self.unknown(name, format!("there is no task `{name}`"), known))
                    }
                },
            };
            let program = self
                .program_named(&instance.program)
                .and_then(|pou| self.instantiate(pou, &instance.name));
            if let (Ok(task), Ok(program)) = (task, program) {
                let (is_retained, notes, arguments) =
                    (instance.is_retained, &instance.notes, &instance.arguments[..]);
                plan.programs.push(RunningProgram {
                    task,
                    is_retained,
                    notes,
                    arguments,
                    ..program
                });
            }
        }
    }

    fn program_named(&mut self, name: &Name) -> Checked<PouId> {
        let pou = self.names.pous.get(&name.key()).copied();
        pou.filter(|pou| self.pous[pou.0].syntax.kind == PouKind::Program).ok_or_else(|| {
            let programs = self.project.pous.iter().filter(|pou| pou.kind == PouKind::Program);
            self.unknown(name, format!("there is no program `{name}`"), |_| {
                programs.map(|pou| pou.name.text.clone()).collect()
            })
        })
    }

    fn task(&mut self, task: &'p syntax::Task) -> Task {
        let interval = task.interval.as_ref().and_then(|interval| {
            let constant =
                self.in_mode(Mode::Initial, |this| this.constant(interval, &DataType::Time.into()));
            let nanoseconds = self
                .needs_constant(constant, interval.at, "a task's interval")
                .ok()?
                .as_integer()?;
            let nanoseconds = u64::try_from(nanoseconds)
                .map_err(|_| self.error(interval.at, "a task's interval cannot be negative"));
            nanoseconds.ok().filter(|&nanoseconds| nanoseconds > 0).map(Duration::from_nanos)
        });
        let priority = task.priority.as_ref().and_then(|priority| {
            self.integer_within(priority, 0, u16::MAX.into(), "a priority").ok()
        });
        let (name, at) = (task.name.text.clone(), task.name.at);
        Task {
            name,
            interval,
            is_triggered: task.single.is_some(),
            priority: priority.unwrap_or(0) as u32,
            programs: Vec::new(),
            at,
        }
    }
}
