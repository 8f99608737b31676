//! Which tasks are due in a scan, and in which order their programs run.
//!
//! Tasks do not interrupt each other. One that is overdue runs once, and does not catch up.

use std::time::Duration;

use takt_core::runtime::DataType;
use takt_vm::ir::{self, Binary, Comparison, Unary};

use super::arguments::Arguments;
use super::image::Image;
use super::programs::{Plan, PlannedTask, RunningProgram};
use super::state::{Checked, Compiler, Stop};
use super::types::Type;
use super::value::Location;
use crate::source::Position;
use crate::syntax::Dialect;

/// The time between scans if no task has an interval.
const DEFAULT_PERIOD: Duration = Duration::from_millis(10);

/// The longest time that divides the interval of each task that has programs.
pub fn common_period(plan: &Plan) -> Duration {
    fn divisor(one: u128, other: u128) -> u128 {
        if other == 0 { one } else { divisor(other, one % other) }
    }
    let intervals =
        plan.programs.iter().filter_map(|program| plan.tasks[program.task?].task.interval);
    let common = intervals.map(|interval| interval.as_nanos()).reduce(divisor);
    common.map_or(DEFAULT_PERIOD, |nanoseconds| Duration::from_nanos(nanoseconds as u64))
}

pub struct Schedule {
    /// Works out which tasks are due.
    pub clock: ir::RoutineId,
    /// Where it puts each task's answer; `None` for one that always is.
    pub is_due: Vec<Option<ir::Place>>,
    /// Calls each program's instance.
    pub programs: Vec<ir::RoutineId>,
}

impl<'p> Compiler<'p> {
    pub fn schedule(&mut self, plan: &Plan<'p>, period: Duration) -> Schedule {
        let mut is_due = Vec::new();
        let clock = self.new_routine("tasks", |this| {
            let mut statements = Vec::new();
            for planned in &plan.tasks {
                let answer = this.is_due(planned, period, &mut statements);
                is_due.push(this.or_left_out(answer, planned.task.at));
            }
            statements
        });
        Schedule {
            clock,
            is_due,
            programs: plan.programs.iter().map(|program| self.program_routine(program)).collect(),
        }
    }

    /// A routine that calls a program's instance, with what the configuration connects to it.
    fn program_routine(&mut self, program: &RunningProgram<'p>) -> ir::RoutineId {
        self.new_routine(&program.name.text, |this| {
            let instance = Location::new(
                ir::Place::data(program.offset, program.ty.machine()),
                program.ty.clone(),
            );
            let arguments = Arguments {
                enable: None,
                enable_out: None,
                others: program.arguments.iter().collect(),
            };
            let record = program.ty.record().ok_or(Stop::Reported);
            let call = record.and_then(|record| {
                this.instance_call(instance, record, None, arguments, program.name.at)
            });
            this.or_left_out(call, program.name.at)
        })
    }

    pub fn hidden(&mut self, data: DataType, at: Position) -> Checked<ir::Place> {
        let ty = Type::from(data);
        Ok(ir::Place::data(self.allocate(&ty, &Image::default(), at)?, ty.machine()))
    }

    fn is_due(
        &mut self,
        planned: &PlannedTask<'p>,
        period: Duration,
        statements: &mut Vec<ir::Statement>,
    ) -> Checked<Option<ir::Place>> {
        let (at, load) = (planned.task.at, |place: &ir::Place| ir::Expression::load(place.clone()));
        let interval = planned.task.interval.filter(|&interval| interval > period);
        if interval.is_none() && planned.trigger.is_none() {
            return Ok(None);
        }
        let due = self.hidden(DataType::Bool, at)?;
        match interval {
            Some(interval) => self.by_interval(&due, interval, period, at, statements)?,
            None => statements.push(self.assignment_at(
                at,
                due.clone(),
                ir::Expression::bool(planned.task.interval.is_some()),
            )),
        }
        // While SINGLE is true the interval does not count.
        if let Some(trigger) = planned.trigger {
            let (level, last) =
                (self.frame.temporary(ir::Type::Bool), self.hidden(DataType::Bool, at)?);
            let value = self.passed(trigger, &Type::BOOL)?;
            statements.push(self.assignment_at(at, level.clone(), value));
            statements.push(self.assignment_at(
                at,
                due.clone(),
                load(&level).select(load(&last).unary(Unary::Not), load(&due)),
            ));
            statements.push(self.assignment_at(at, last, load(&level)));
        }
        Ok(Some(due))
    }

    /// A task is due in the scan that is nearest to its time, so that jitter does not skip it.
    fn by_interval(
        &mut self,
        due: &ir::Place,
        interval: Duration,
        period: Duration,
        at: Position,
        statements: &mut Vec<ir::Statement>,
    ) -> Checked<()> {
        let time = |duration: Duration| {
            ir::Expression::integer(ir::Type::I64, duration.as_nanos() as i128)
        };
        let (next, started) = (self.hidden(DataType::Time, at)?, self.hidden(DataType::Bool, at)?);
        let wait =
            || ir::Expression::load(next.clone()).binary(Binary::Subtract, ir::Expression::now());
        let is_lost = (ir::Expression::load(started.clone()).unary(Unary::Not))
            .binary(
                Binary::Or,
                wait()
                    .unary(Unary::Absolute)
                    .compare(Comparison::Greater, time(interval + period / 2)),
            )
            .binary(
                Binary::Or,
                wait()
                    .binary(Binary::Add, time(interval))
                    .compare(Comparison::LessOrEqual, time(period / 2)),
            );
        let restart = vec![
            self.assignment_at(at, next.clone(), ir::Expression::now()),
            self.assignment_at(at, started, ir::Expression::bool(true)),
        ];
        statements.push(self.branch_at(at, is_lost, restart, Vec::new()));
        statements.push(self.assignment_at(
            at,
            due.clone(),
            wait().compare(Comparison::LessOrEqual, time(period / 2)),
        ));
        let advance = self.assignment_at(
            at,
            next.clone(),
            ir::Expression::load(next.clone()).binary(Binary::Add, time(interval)),
        );
        statements.push(self.branch_at(
            at,
            ir::Expression::load(due.clone()),
            vec![advance],
            Vec::new(),
        ));
        Ok(())
    }

    /// The index of each program that has a task, with that task's, in the order in which they run.
    pub fn running_order(&mut self, plan: &Plan<'p>) -> Vec<(usize, usize)> {
        let programs = plan.programs.iter().enumerate();
        let declared: Vec<_> =
            programs.filter_map(|(index, program)| Some((index, program.task?))).collect();
        let mut by_priority = declared.clone();
        by_priority.sort_by_key(|&(_, task)| plan.tasks[task].task.priority);
        if let Some((&(first, _), _)) =
            by_priority.iter().zip(&declared).find(|(one, other)| one != other)
        {
            let name = plan.programs[first].name;
            let message = format!(
                "`{name}` runs earlier for its priority; matiec keeps the order of the declarations"
            );
            self.differs_by_dialect(name.at, message);
        }
        if self.dialect == Dialect::Matiec { declared } else { by_priority }
    }
}
