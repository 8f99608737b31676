//! Calls of a user's Structured Text functions and function blocks. Neither runs on an unknown input.

use takt_iec::compiled::{LibraryBlock, LibraryFunction, Parameter};
use takt_iec::syntax::Section;
use takt_vm::ir::{self, Place, Root, StatementKind, Type::Bool};

use super::fault::Fault;
use super::operand::{Code, Operand, Routine};
use super::reference::Reference;
use super::symbols::{Role, Symbol};
use super::types::Type;
use crate::values::Expression;

/// Those of a function's parameters that a call gives, in order.
pub(super) fn inputs(function: &LibraryFunction) -> impl Iterator<Item = &Parameter> {
    function.parameters.iter().filter(|it| matches!(it.section, Section::Input | Section::InOut))
}

impl Routine<'_> {
    /// An operand in the form that a parameter has, worked out by `code`.
    fn argument(
        &mut self,
        code: &mut Code,
        operand: Operand,
        parameter: &Parameter,
    ) -> Result<ir::Expression, Fault> {
        let has_unit = operand.ty.powers().is_ok() && operand.ty.must_be(&Type::plain()).is_err();
        let operand = self.conform(operand, &Type::of(&parameter.data_type)).map_err(|fault| {
            let help =
                has_unit.then(|| "divide it by the unit that the ST expects: `air / 1 bar`".into());
            Fault { help: fault.help.or(help), ..fault }
        })?;
        let operand = self.fitted(operand, &parameter.data_type)?;
        code.append(operand.code);
        Ok(operand.value)
    }

    /// `arguments` are by [`inputs`]. An in-out gets a copy, since an expression changes nothing.
    pub(super) fn call_function(
        &mut self,
        function: &LibraryFunction,
        arguments: Vec<Option<Operand>>,
    ) -> Result<Operand, Fault> {
        let result = function.result.as_ref().ok_or("it gives no result")?;
        let (mut code, mut given) = (Code::default(), Vec::new());
        for (parameter, operand) in inputs(function).zip(arguments) {
            let mut ty = ir::Type::from(&parameter.data_type);
            let mut value = match operand {
                Some(operand) => self
                    .argument(&mut code, operand, parameter)
                    .map_err(|it| it.within(&parameter.name))?,
                None if parameter.section == Section::Input => parameter.initial.clone(),
                None => return Err(format!("`{}` is missing", parameter.name).into()),
            };
            if parameter.section == Section::InOut {
                let copy = self.temporary(ty);
                self.pointees
                    .push(ir::Extent { offset: self.frame_size - ty.size(), size: ty.size() });
                code.assign(&copy, value);
                (ty, value) = (ir::Type::POINTER, ir::Expression::address_of(copy));
            }
            given.push(ir::Input { offset: parameter.offset, ty, value });
        }
        code.push(StatementKind::Call(ir::Call {
            routine: function.routine,
            instance: None,
            inputs: given,
        }));
        let kept = self.temporary((&result.data_type).into());
        let returned = Place::new(Root::FrameOf(function.routine), result.offset, kept.ty);
        code.assign(&kept, ir::Expression::load(returned));
        Ok(self.result_of_st(code, kept, &result.data_type))
    }
}

/// The call of one instance of a function block, as its pins are connected.
pub(crate) struct InstanceCall<'a> {
    block: &'a LibraryBlock,
    instance: Place,
    known: Place,
    code: Code,
    /// Assigned once all are known.
    inputs: Vec<(Place, ir::Expression)>,
    /// The slots of its in-outs.
    pub(crate) writes: Vec<usize>,
}

impl<'a> InstanceCall<'a> {
    /// Of the instance at `position` in `symbol`.
    pub(crate) fn new(block: &'a LibraryBlock, symbol: &Symbol, position: usize) -> Self {
        let ty = ir::Type::from(&block.instance.data_type);
        let offset = symbol.offset + position as u32 * ty.size();
        let (instance, known) =
            (Place::data(offset, ty), Place::data(offset + symbol.size(), Bool));
        Self {
            block,
            instance,
            known,
            code: Code::default(),
            inputs: Vec::new(),
            writes: Vec::new(),
        }
    }

    fn give(
        &mut self,
        routine: &mut Routine<'_>,
        pin: &Parameter,
        ty: ir::Type,
        value: ir::Expression,
    ) {
        let held = routine.temporary(value.ty);
        self.code.assign(&held, value);
        self.inputs
            .push((self.instance.clone().member(pin.offset, ty), ir::Expression::load(held)));
    }

    pub(crate) fn connect(
        &mut self,
        routine: &mut Routine<'_>,
        pin: &Parameter,
        operand: Operand,
    ) -> Result<(), Fault> {
        let value = routine.argument(&mut self.code, operand, pin)?;
        self.give(routine, pin, (&pin.data_type).into(), value);
        Ok(())
    }

    pub(crate) fn connect_in_out(
        &mut self,
        routine: &mut Routine<'_>,
        pin: &Parameter,
        variable: Reference<'_>,
    ) -> Result<(), Fault> {
        let symbol = variable.symbol;
        if symbol.role != Role::Variable || variable.data_type != pin.data_type {
            return Err(format!("an in-out takes a variable of the type {}", pin.data_type).into());
        }
        let extent = ir::Extent { offset: symbol.offset, size: symbol.size() };
        let pointees = &mut routine.compiler.module.borrow_mut().variables;
        if !pointees.contains(&extent) {
            pointees.push(extent);
        }
        self.writes.extend(variable.slots(routine));
        let (code, place) = routine.locate(variable);
        self.code.append(code);
        self.give(routine, pin, ir::Type::POINTER, ir::Expression::address_of(place));
        Ok(())
    }

    pub(crate) fn finish(self, routine: &mut Routine<'_>) -> Expression {
        let Self { block, instance, known, mut code, inputs, .. } = self;
        inputs.into_iter().for_each(|(place, value)| code.assign(&place, value));
        let call =
            ir::Call { routine: block.routine, instance: Some(instance), inputs: Vec::new() };
        code.push(StatementKind::Call(call));
        routine.finish_by_marking(code, &known)
    }
}
