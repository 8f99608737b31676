//! Calls of the standard functions: which type an overloaded one works in.

use takt_core::IntegerType;
use takt_core::runtime::DataType;
use takt_vm::ir;
use takt_vm::library::{self, Class, Function, Takes};

use super::arithmetic::wider;
use super::state::{Checked, Compiler, Mode, all};
use super::types::{LREAL, REAL, Shape, Type};
use super::value::{Typed, Value};
use crate::source::Position;
use crate::syntax::{Argument, Dialect, Expression, ExpressionKind, Name};

impl<'p> Compiler<'p> {
    pub fn standard_call(
        &mut self,
        name: &Name,
        function: Function,
        arguments: &[&'p Argument],
        hint: Option<&Type>,
    ) -> Checked<Value> {
        // TRUNC and INT_TO_BCD give any integer, as their context asks.
        let wanted = hint
            .and_then(Type::integer)
            .filter(|_| name.is("TRUNC") || name.key().ends_with("_TO_BCD"));
        let function = wanted
            .and_then(|to| Function::named(&format!("{name}_{}", to.name())))
            .unwrap_or(function);
        let signature = function.signature();
        let mut common_hint = hint.cloned();
        let inputs = self.in_order(name, &signature, arguments)?;
        if name.is("DWORD_TO_TIME")
            && is_oscats_clock(inputs[0])
            && self.dialect == Dialect::Standard
        {
            return Ok(unwrapped(self.passed(inputs[0], &IntegerType::Dword.into())?).into());
        }
        let values = all(inputs.into_iter().enumerate().map(|(index, argument)| {
            let value = match signature.parameter(index).map(|parameter| parameter.takes) {
                Some(Takes::Exactly(data)) => self.value(argument, Some(&data.into()))?,
                Some(Takes::Common(_)) => {
                    let value = self.value(argument, common_hint.as_ref())?;
                    common_hint = common_hint.take().or(value.ty().cloned());
                    value
                }
                _ => self.value(argument, None)?,
            };
            Ok((value, argument.at))
        }))?;
        if let ([(Value::Typed(typed), _)], true) = (&values[..], name.is("TO_STRING"))
            && let Some(text) = self.enum_text(typed, name.at)
        {
            return Ok(text.into());
        }
        self.apply(name, &function, values, hint)
    }

    pub fn standard_by_name(
        &mut self,
        name: &str,
        values: Vec<(Value, Position)>,
        hint: Option<&Type>,
        at: Position,
    ) -> Checked<Value> {
        let function =
            Function::named(name).expect("the library has the functions that operators stand for");
        self.apply(&Name::new(name, at), &function, values, hint)
    }

    fn apply(
        &mut self,
        name: &Name,
        function: &Function,
        values: Vec<(Value, Position)>,
        hint: Option<&Type>,
    ) -> Checked<Value> {
        let signature = function.signature();
        let takes: Vec<_> =
            (0..values.len()).filter_map(|index| Some(signature.parameter(index)?.takes)).collect();
        let sharing = values.iter().zip(&takes).filter_map(|((value, _), takes)| match takes {
            Takes::Common(class) => Some((value, *class)),
            _ => None,
        });
        let (sharing, classes): (Vec<_>, Vec<_>) = sharing.unzip();
        let common = classes.first().map(|&class| common_type(&sharing, class, hint));
        let working = common.as_ref().map(|common| covering(common, &sharing));

        let arguments = all(values.into_iter().zip(takes).map(|((value, at), takes)| {
            match (&takes, &working) {
                (Takes::Exactly(data), _) => self.argument(value, &data.clone().into(), at),
                (Takes::Common(_), Some(working))
                    if working.is_number() && value.ty().is_none_or(Type::is_number) =>
                {
                    Ok(library::Typed::new(
                        working.data.clone(),
                        value.settled(Some(working)).narrowed(),
                    ))
                }
                (Takes::Common(_), Some(working)) => self.argument(value, working, at),
                _ => {
                    let Typed { ty, code } = value.settled(None);
                    let is_real = ty.integer().is_some() && takes == Takes::Own(Class::Real);
                    let ty = if is_real { LREAL.into() } else { ty };
                    Ok(library::Typed::new(ty.integer().map_or(ty.data, DataType::Integer), code))
                }
            }
        }))?;
        if let ([low, value, high], Some(common)) = (&arguments[..], &common)
            && name.is("LIMIT")
            && self.dialect == Dialect::Matiec
            && self.scope.mode == Mode::Body
            && common.is_number()
        {
            let code = self
                .matiecs_limit([low, value, high].map(|input| input.expression.clone()), name.at);
            return Ok(Typed { ty: common.clone(), code }.into());
        }
        if arguments.first().is_some_and(|first| function.depends_on_dialect(&first.data_type)) {
            let how = if name.key().ends_with("STRING") {
                "writes its text in another form"
            } else {
                "counts in seconds, not milliseconds"
            };
            self.differs_by_dialect(name.at, format!("under matiec `{name}` {how}"));
        }
        let result = function
            .apply(arguments, self.dialect)
            .map_err(|misfit| self.error(name.at, format!("`{name}`: {misfit}")))?;
        let ty = match (common, working) {
            (Some(common), Some(working)) if working.data == result.data_type => common,
            _ => result.data_type.into(),
        };
        Ok(Typed { ty, code: result.expression }.into())
    }

    /// Where the limits are the wrong way round, it gives the lower one for a value below that.
    fn matiecs_limit(
        &mut self,
        [mut low, mut value, high]: [ir::Expression; 3],
        at: Position,
    ) -> ir::Expression {
        let mut statements = Vec::new();
        self.keep(&mut low, at, &mut statements);
        self.keep(&mut value, at, &mut statements);
        let is_above = value.clone().compare(ir::Comparison::Greater, low.clone());
        is_above.select(value.binary(ir::Binary::Minimum, high), low).after(statements)
    }

    /// A string keeps its own length.
    fn argument(&mut self, value: Value, ty: &Type, at: Position) -> Checked<library::Typed> {
        let own =
            value.ty().filter(|own| own.machine().is_text() && ty.machine().accepts(own.machine()));
        let ty = own.unwrap_or(ty).clone();
        let expression = self.converted(value, &ty, at)?;
        Ok(library::Typed { data_type: ty.data, expression })
    }

    /// The name of an enum's value, if its type has CODESYS's attribute `to_string`.
    fn enum_text(&mut self, value: &Typed, at: Position) -> Option<Typed> {
        let DataType::Enum(enumeration) = &value.ty.data else { return None };
        let declared =
            &self.types[*self.names.types.get(&enumeration.name.to_ascii_uppercase())?];
        declared.syntax.notes.attribute("to_string")?;
        let ty = Type::from(DataType::Text(crate::limits::MAX_NAME_LENGTH as u16));
        let (room, mut selector, mut statements) =
            (self.frame.temporary(ty.machine()), value.code.clone(), Vec::new());
        self.keep(&mut selector, at, &mut statements);
        let number = library::Typed::new(DataType::Integer(IntegerType::Lint), selector.clone());
        let digits = library::convert(number, &ty.data, self.dialect).ok()?.expression;
        let otherwise = vec![self.assignment_at(at, room.clone(), digits)];
        let arms = enumeration.values.iter().map(|(name, number)| ir::Arm {
            ranges: vec![((*number).into(), (*number).into())],
            body: vec![self.assignment_at(
                at,
                room.clone(),
                ir::Expression::string(name.as_bytes()),
            )],
        });
        let case = ir::StatementKind::Case { selector, arms: arms.collect(), otherwise };
        statements.push(self.statement_at(at, case));
        Some(Typed { ty, code: ir::Expression::load(room).after(statements) })
    }
}

/// `T_PLC_MS()`, which gives the clock's milliseconds in 32 bits.
fn is_oscats_clock(input: &Expression) -> bool {
    let ExpressionKind::Call(call) = &input.kind else { return false };
    matches!(&call.callee.kind, ExpressionKind::Name(name) if name.is("T_PLC_MS"))
}

/// The time nearest to the clock that has these low 32 bits of milliseconds. OSCAT's timers count
/// on CODESYS's TIME wrapping with its clock, and would stand still after 49.7 days.
fn unwrapped(milliseconds: ir::Expression) -> Typed {
    use ir::Binary::{Add, Divide, Multiply, Subtract};
    let unit = || ir::Expression::integer(ir::Type::I64, 1_000_000);
    let clock = || ir::Expression::now().binary(Divide, unit());
    let lead = milliseconds.binary(Subtract, clock().convert(ir::Type::U32)).convert(ir::Type::I32);
    Typed::new(
        DataType::Time,
        clock().binary(Add, lead.convert(ir::Type::I64)).binary(Multiply, unit()),
    )
}

/// The type that the inputs of one class share, and the result has.
fn common_type(values: &[&Value], class: Class, hint: Option<&Type>) -> Type {
    let types: Vec<_> = values.iter().filter_map(|value| value.ty()).collect();
    let is_numeric = matches!(class, Class::Number | Class::Integer | Class::Real);
    let is_one_enum =
        |first: &Type| !is_numeric && first.is_enum() && types.iter().all(|ty| ty.is_enum());
    match types.first() {
        Some(&first) if !first.is_number() && !matches!(first.shape, Shape::Pointer(_)) => {
            return first.clone();
        }
        Some(&first) if first.is_pointer() && is_numeric => return IntegerType::Dword.into(),
        Some(&first) if first.is_pointer() || is_one_enum(first) => return first.clone(),
        None if !is_numeric && hint.is_some_and(|hint| hint.is_bool() || hint.is_pointer()) => {
            return hint.cloned().unwrap_or(Type::BOOL);
        }
        _ => {}
    }
    if let Some(real) =
        [LREAL, REAL].into_iter().find(|real| types.iter().any(|ty| ty.data == *real))
    {
        return real.into();
    }
    if class == Class::Real || values.iter().any(|value| matches!(value, Value::Real(_))) {
        return hint.filter(|hint| hint.is_real()).cloned().unwrap_or(LREAL.into());
    }
    let typed = types.iter().filter_map(|ty| ty.integer()).reduce(wider);
    let beside = typed.or(hint.and_then(Type::integer)).map(Type::from);
    let settled = values
        .iter()
        .filter(|value| value.ty().is_none())
        .filter_map(|&value| value.clone().settled(beside.as_ref()).ty.integer());
    typed.into_iter().chain(settled).reduce(wider).unwrap_or(IntegerType::Dint).into()
}

/// `common`, or where signs are mixed an integer that has the values of all.
fn covering(common: &Type, values: &[&Value]) -> Type {
    let (DataType::Integer(_), Some((least, most))) = (&common.data, common.range()) else {
        return common.clone();
    };
    let range = |value: &Value| {
        value.known_integer().map(|known| (known, known)).or_else(|| value.ty()?.range())
    };
    match values
        .iter()
        .filter_map(|value| range(value))
        .all(|(low, high)| least <= low && high <= most)
    {
        true => common.clone(),
        false if common.size() < 4 => IntegerType::Dint.into(),
        false => IntegerType::Lint.into(),
    }
}
