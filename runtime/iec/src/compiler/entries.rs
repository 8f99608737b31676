//! The routines that a host starts: one scan, and each program that it runs apart.

use takt_core::runtime::DataType;
use takt_vm::ir;

use super::programs::Plan;
use super::report::UnitId;
use super::schedule::Schedule;
use super::state::Compiler;
use crate::compiled::Task;
use crate::source::Position;

pub struct Entries {
    pub scan: ir::RoutineId,
    pub apart: Vec<ir::RoutineId>,
    /// Those that have programs, in the order in which they run.
    pub tasks: Vec<Task>,
}

impl<'p> Compiler<'p> {
    pub fn entries(
        &mut self,
        plan: &Plan<'p>,
        schedule: &Schedule,
        apart: &[String],
        is_used: &dyn Fn(UnitId) -> bool,
    ) -> Entries {
        let start: Vec<_> = self.start_globals(is_used).into_iter().collect();
        let mut body = start.clone();
        body.push(self.plain_call(schedule.clock, Position::default()));
        let (mut tasks, mut order) =
            (plan.tasks.iter().map(|planned| planned.task.clone()).collect::<Vec<_>>(), Vec::new());
        for (index, task) in self.running_order(plan) {
            let (name, statements) =
                (plan.programs[index].name, self.run_program(plan, schedule, index));
            match schedule.is_due[task].clone() {
                Some(is_due) => body.push(self.branch_at(
                    name.at,
                    ir::Expression::load(is_due),
                    statements,
                    Vec::new(),
                )),
                None => body.extend(statements),
            }
            if tasks[task].programs.is_empty() {
                order.push(task);
            }
            tasks[task].programs.push(name.text.clone());
        }
        let scan = self.module.add_entry(ir::Routine {
            name: "scan".into(),
            body,
            ..ir::Routine::default()
        });

        let apart = apart.iter().map(|name| {
            let mut body = start.clone();
            for (index, program) in plan.programs.iter().enumerate() {
                if self.pous[program.pou.0].syntax.name.is(name) {
                    body.extend(self.run_program(plan, schedule, index));
                }
            }
            self.module.add_entry(ir::Routine {
                name: name.clone(),
                body,
                ..ir::Routine::default()
            })
        });
        Entries {
            scan,
            apart: apart.collect(),
            tasks: order.into_iter().map(|task| tasks[task].clone()).collect(),
        }
    }

    /// Computes the globals' initial values that take code, in the first run.
    fn start_globals(&mut self, is_used: &dyn Fn(UnitId) -> bool) -> Option<ir::Statement> {
        let mut startup = self.startup.clone();
        startup.retain(|(variable, _)| is_used(self.variables[variable.0].unit));
        let at = self.variables[startup.first()?.0.0].syntax.name.at;
        let is_done = self.hidden(DataType::Bool, at).ok()?;
        let calls = startup.into_iter().map(|(_, routine)| self.plain_call(routine, at)).collect();
        Some(self.only_once(is_done, calls, at))
    }

    fn run_program(
        &mut self,
        plan: &Plan<'p>,
        schedule: &Schedule,
        index: usize,
    ) -> Vec<ir::Statement> {
        let program = &plan.programs[index];
        let call = self.plain_call(schedule.programs[index], program.name.at);
        [&program.before[..], &[call], &program.after].concat()
    }

    fn plain_call(&mut self, routine: ir::RoutineId, at: Position) -> ir::Statement {
        self.statement_at(
            at,
            ir::StatementKind::Call(ir::Call { routine, instance: None, inputs: Vec::new() }),
        )
    }
}
