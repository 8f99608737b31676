//! Calls of functions, blocks, programs and actions, with `EN` and `ENO`.

use takt_vm::ir;

use super::arguments::{Arguments, counted};
use super::callees::Callee;
use super::names::home_place;
use super::state::{CallSite, Checked, Compiler, Mode, Stop, all};
use super::types::{Home, Member, PouId, Record, RecordKind, Type};
use super::value::{Called, Location, ReadOnly, Typed, Value};
use crate::source::Position;
use crate::syntax::{Argument, Call, Dialect};

impl<'p> Compiler<'p> {
    pub fn call_for_value(&mut self, call: &'p Call, hint: Option<&Type>) -> Checked<Value> {
        let at = call.callee.at;
        let callee = self.callee(&call.callee)?;
        if let Callee::Instance(instance, ..) = callee {
            let help = "call it in a statement of its own, and then read its output";
            return Err(self.error_with_help(
                at,
                format!("a call of {} gives no value", instance.ty),
                help,
            ));
        }
        match self.call(call, callee, hint)? {
            Called { statements, result: Some(value), .. } if statements.is_empty() => Ok(value),
            Called { statements, result: Some(value), .. } => {
                let Typed { ty, code } = value.settled(hint);
                Ok(Typed { ty, code: code.after(statements) }.into())
            }
            Called { result: None, .. } => Err(self.error(at, "this function gives no value")),
        }
    }

    pub fn call_statement(&mut self, call: &'p Call) -> Checked<Vec<ir::Statement>> {
        let callee = self.callee(&call.callee)?;
        let is_standard = matches!(callee, Callee::Standard(..) | Callee::Intrinsic(..));
        let Called { mut statements, result, .. } = self.call(call, callee, None)?;
        if let Some(Value::Typed(typed)) = result.filter(|_| is_standard) {
            statements
                .push(self.statement_at(call.callee.at, ir::StatementKind::Evaluate(typed.code)));
        }
        Ok(statements)
    }

    fn call(&mut self, call: &'p Call, callee: Callee<'p>, hint: Option<&Type>) -> Checked<Called> {
        let at = call.callee.at;
        let (arguments, called) = match callee {
            Callee::Instance(instance, record, action) => {
                let statements = self.instance_call(
                    instance,
                    &record,
                    action,
                    Arguments::of(call, Some(&record)),
                    at,
                )?;
                return Ok(Called { statements, result: None, succeeded: None });
            }
            Callee::Function(pou) if self.scope.mode == Mode::TypeOnly => {
                let result = self.result(pou, at)?.map(|result| Typed::zero(result.ty).into());
                return Ok(Called { statements: Vec::new(), result, succeeded: None });
            }
            Callee::Function(_) if self.scope.mode != Mode::Body => return Err(Stop::NotConstant),
            Callee::Function(pou) => {
                let arguments = Arguments::of(call, Some(&self.layout(pou, at)?.record));
                let called = self.function_call(pou, &arguments.others, at);
                (arguments, called)
            }
            Callee::Standard(name, function) => {
                let arguments = Arguments::of(call, None);
                let called =
                    self.standard_call(name, function, &arguments.others, hint).map(Called::from);
                (arguments, called)
            }
            Callee::Intrinsic(name, intrinsic) => {
                let arguments = Arguments::of(call, None);
                let called = self.intrinsic_call(
                    (name, intrinsic),
                    &arguments.others,
                    arguments.enable_out.is_some(),
                    hint,
                );
                (arguments, called)
            }
        };
        match (arguments.enable, arguments.enable_out) {
            (None, None) => called,
            _ => self.guarded(called, &arguments, hint, at),
        }
    }

    /// A function's call under its `EN`. Where it does not run, it gives zero.
    fn guarded(
        &mut self,
        called: Checked<Called>,
        arguments: &Arguments<'p>,
        hint: Option<&Type>,
        at: Position,
    ) -> Checked<Called> {
        let enable = self.enable(arguments);
        let (Called { mut statements, result, succeeded }, enable) = (called?, enable?);
        let result = result.map(|result| {
            let Typed { ty, code } = result.settled(hint);
            let room = self.frame.temporary(code.ty);
            statements.push(self.assignment_at(at, room.clone(), code));
            (ty, room)
        });
        let mut otherwise = Vec::new();
        if let Some((ty, room)) = &result {
            let zero = Typed::zero(ty.clone()).code;
            otherwise.push(self.assignment_at(
                at,
                room.clone(),
                if zero.ty.is_scalar() { zero.convert(room.ty) } else { zero },
            ));
        }
        if let Some(destination) = arguments.enable_out {
            statements.push(self.copy_out(
                Typed::bool(succeeded.unwrap_or(ir::Expression::bool(true))).into(),
                destination,
            )?);
            otherwise.push(self.copy_out(Typed::zero(Type::BOOL).into(), destination)?);
        }
        let statements = match enable {
            Some(test) => vec![self.branch_at(at, test, statements, otherwise)],
            None => statements,
        };
        let result = result.map(|(ty, room)| Typed { ty, code: ir::Expression::load(room) }.into());
        Ok(Called { statements, result, succeeded: None })
    }

    fn enable(&mut self, arguments: &Arguments<'p>) -> Checked<Option<ir::Expression>> {
        arguments.enable.map(|enable| self.passed(enable, &Type::BOOL)).transpose()
    }

    fn routine_call(&mut self, call: ir::Call, at: Position) -> ir::Statement {
        if let Some(caller) = self.frame.routine {
            self.calls.push(CallSite { caller, callee: call.routine, unit: self.scope.unit, at });
        }
        self.statement_at(at, ir::StatementKind::Call(call))
    }

    fn function_call(
        &mut self,
        pou: PouId,
        arguments: &[&'p Argument],
        at: Position,
    ) -> Checked<Called> {
        let (layout, name) = (self.layout(pou, at)?, &self.pous[pou.0].syntax.name.text);
        let bound = self.bind(&layout.record, name, arguments, at);
        let offset_of = |member: &Member| match member.home {
            Home::Frame(offset) | Home::Within(offset) | Home::Data(offset) => offset,
        };
        let inputs = all(bound.inputs.iter().map(|&(member, value)| {
            let inputs = self.inputs_for(member, value)?.into_iter();
            Ok(inputs
                .map(move |input| ir::Input { offset: input.offset + offset_of(member), ..input }))
        }));
        let returned = |offset, ty: &Type| {
            let place = ir::Place::new(ir::Root::FrameOf(layout.routine), offset, ty.machine());
            Typed::new(ty.clone(), ir::Expression::load(place))
        };
        let outputs = all(bound.outputs.iter().map(|&(member, to)| {
            self.copy_out(returned(offset_of(member), &member.ty).into(), to)
        }));
        self.check_bound(&bound, name, at)?;
        let has_default = |member: &&Member| {
            member.variable.is_some_and(|id| self.variables[id.0].syntax.initial.is_some())
        };
        let is_formal = !arguments.is_empty()
            && !arguments.iter().any(|argument| matches!(argument, Argument::Positional(_)));
        if !is_formal && !bound.omitted.iter().all(has_default) {
            let (expected, given) =
                (counted(bound.inputs.len() + bound.omitted.len()), bound.inputs.len());
            return Err(self.error(at, format!("`{name}` takes {expected}, not {given}")));
        }
        let defaults =
            bound.omitted.iter().filter(|member| !member.image.is_zero()).map(|member| {
                let ty = member.ty.machine();
                ir::Input { offset: offset_of(member), ty, value: member.image.constant(0, ty) }
            });
        let inputs = inputs?.into_iter().flatten().chain(defaults).collect();
        let mut statements = vec![
            self.routine_call(ir::Call { routine: layout.routine, instance: None, inputs }, at),
        ];
        statements.extend(outputs?);
        // A result whose type has an error is reported there.
        self.result(pou, at)?;
        let result =
            layout.result.as_ref().map(|(result, offset)| returned(*offset, &result.ty).into());
        Ok(Called {
            statements,
            result,
            succeeded: layout.record.enable_out.map(|offset| returned(offset, &Type::BOOL).code),
        })
    }

    pub fn instance_call(
        &mut self,
        mut instance: Location,
        record: &Record,
        action: Option<usize>,
        arguments: Arguments<'p>,
        at: Position,
    ) -> Checked<Vec<ir::Statement>> {
        if matches!(instance.read_only, Some(ReadOnly::Constant | ReadOnly::Result)) {
            return Err(self.error(at, "a constant instance cannot be called"));
        }
        let (name, mut statements) = (instance.ty.to_string(), Vec::new());
        self.pin(&mut instance.place, at, &mut statements);
        let mut bound = self.bind(record, &name, &arguments.others, at);
        let enable = self.enable(&arguments);
        let inputs = all(bound.inputs.iter().map(|&(member, value)| {
            let home = home_place(member.home, instance.place.clone(), ir::Type::NOTHING);
            let inputs = self.inputs_for(member, value)?.into_iter();
            Ok(inputs
                .map(|input| {
                    self.assignment_at(
                        value.at,
                        home.clone().member(input.offset, input.ty),
                        input.value,
                    )
                })
                .collect::<Vec<_>>())
        }));
        let outputs = all(bound.outputs.iter().map(|&(member, destination)| {
            let output =
                self.at_home(member.home, instance.place.clone(), &member.ty, member.section);
            let value = self.load(output, at)?;
            self.copy_out(value, destination)
        }));
        // An action works on the in-outs of the last call.
        bound.omitted.retain(|_| action.is_none());
        self.check_bound(&bound, &name, at)?;
        let (enable, inputs, outputs) = (enable?, inputs?.into_iter().flatten(), outputs?);

        let flag = match (record.enable_out, arguments.enable_out) {
            (Some(offset), _) => Some(instance.place.clone().member(offset, ir::Type::Bool)),
            (None, destination) => destination.map(|_| self.frame.temporary(ir::Type::Bool)),
        };
        let mut set_flag = |on| -> Vec<_> {
            flag.iter()
                .map(|flag| self.assignment_at(at, flag.clone(), ir::Expression::bool(on)))
                .collect()
        };
        let (mut run, skip) = (set_flag(true), set_flag(false));
        run.push(self.run_instance(instance.place, record, action, at)?);
        match enable {
            None => statements.extend(inputs.chain(run).chain(outputs)),
            // matiec passes the inputs and the outputs whatever EN is.
            Some(test) if self.dialect == Dialect::Matiec => {
                statements
                    .extend(inputs.chain([self.branch_at(at, test, run, skip)]).chain(outputs));
            }
            Some(test) => {
                if !outputs.is_empty() {
                    self.differs_by_dialect(at, "while EN is false, `=>` copies nothing; under matiec it copies the last value");
                }
                statements.push(self.branch_at(
                    at,
                    test,
                    inputs.chain(run).chain(outputs).collect(),
                    skip,
                ));
            }
        }
        if let (Some(flag), Some(destination)) = (flag, arguments.enable_out) {
            statements
                .push(self.copy_out(Typed::bool(ir::Expression::load(flag)).into(), destination)?);
        }
        Ok(statements)
    }

    fn run_instance(
        &mut self,
        instance: ir::Place,
        record: &Record,
        action: Option<usize>,
        at: Position,
    ) -> Checked<ir::Statement> {
        match record.kind {
            RecordKind::Standard(block) => {
                let own = ir::Place { ty: ir::Type::from(&block.data_type()), ..instance };
                Ok(self.statement_at(at, ir::StatementKind::Block(block, own)))
            }
            RecordKind::Pou(pou) => {
                let layout = self.layout(pou, at)?;
                let routine = action.map_or(layout.routine, |action| layout.actions[action]);
                Ok(self.routine_call(
                    ir::Call { routine, instance: Some(instance), inputs: Vec::new() },
                    at,
                ))
            }
            RecordKind::Struct | RecordKind::Union => Err(Stop::Reported),
        }
    }
}
