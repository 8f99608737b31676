//! LD and FBD to statements: the calls of functions and function blocks.

use super::build::{self, assign, boolean, when};
use super::network::Networks;
use super::{order, review, typing};
use crate::diagram::{Element, Input, Kind, Port};
use crate::drawing::Language;
use crate::parser;
use crate::syntax::{Argument, Expression, Name, PouKind, Section, TypeSpec};

/// The standard functions that take any number of inputs, so that an open pin is left out.
const EXTENSIBLE: [&str; 13] =
    ["ADD", "MUL", "AND", "OR", "XOR", "MAX", "MIN", "CONCAT", "GT", "GE", "EQ", "LE", "LT"];

/// Where the value of a block's output is.
enum Output<'a> {
    Enabled,
    /// The variable that is wired to the input of the same name.
    InOut(&'a Input),
    /// In a block's instance, or in a program.
    Member,
    /// A function's `VAR_OUTPUT`.
    Parameter,
    Result,
}

impl<'a> Networks<'a, '_> {
    /// Calls a block, unless it has been.
    pub fn call(&mut self, index: usize) {
        if std::mem::replace(&mut self.is_called[index], true) {
            return;
        }
        let element = &self.diagram.elements[index];
        let is_function = self.is_function(element);
        let operands = || element.inputs.iter().filter(|input| !input.pin.is("EN"));
        if is_function && operands().count() > 0 && operands().all(|input| input.links.is_empty()) {
            return match self.consumers[index].is_empty() {
                true => self.scope.warn(element.at, "no input is wired, so it is not called"),
                false => self.scope.refuse(element.at, "no input is wired"),
            };
        }
        review::block(self.scope, element);
        let mut arguments =
            self.read(order::is_numbered(element), |networks| networks.arguments(element));
        let enabled = (element.enable().is_some()
            || element.outputs.iter().any(|pin| pin.is("ENO")))
        .then(|| self.enabled(index));
        if let Kind::Execute(text) = &element.kind {
            self.scope.list(Some(&format!("EXECUTE {}", element.id)), Language::St, text);
            let body = parser::body(&text.text, element.at, &mut self.scope.pou.diagnostics);
            let enable = match arguments.pop() {
                Some(Argument::Input(_, enable)) => enable,
                _ => boolean(true, element.at),
            };
            let enabled = enabled.unwrap_or_else(|| self.enabled(index));
            self.statements.extend([assign(&enabled, enable), when(&enabled, body)]);
            return;
        }
        let output = |name: &str, target| Argument::Output {
            name: Name::new(name, element.at),
            target,
            negated: false,
        };
        let mut result = None;
        for (number, pin) in element.outputs.iter().enumerate() {
            let port = Port { element: index, output: number };
            let value = match self.role(port) {
                Output::InOut(_) => continue,
                Output::Result => result
                    .get_or_insert_with(|| {
                        self.result(port, typing::needs_help(element, &arguments))
                    })
                    .clone(),
                Output::Parameter => {
                    let target = self.result(port, false);
                    arguments.push(output(&pin.name, target.clone()));
                    target
                }
                Output::Enabled | Output::Member => self.block_output(port),
            };
            self.results.entry(port).or_insert_with(|| value.clone());
            self.show(port, &value);
        }
        arguments.extend(enabled.map(|enabled| output("ENO", enabled)));
        let callee = if is_function {
            Some(Expression::name(&element.text, element.at))
        } else {
            self.operand(index)
        };
        self.statements.extend(callee.map(|callee| match result {
            Some(result) => assign(&result, Expression::call(callee, arguments)),
            None => build::call(&callee, arguments),
        }));
    }

    fn arguments(&mut self, element: &Element) -> Vec<Argument> {
        // Editors name the pins of standard functions as they please.
        let is_positional =
            self.is_function(element) && self.scope.declared.pou(&element.text).is_none();
        let is_extensible = EXTENSIBLE.iter().any(|name| name.eq_ignore_ascii_case(&element.text));
        let owner = element.label();
        let mut arguments = Vec::new();
        for input in &element.inputs {
            let (name, is_named) = (&input.pin.name, !is_positional || input.pin.is("EN"));
            if input.pin.marks.storage.is_some() {
                self.scope.refuse(
                    element.at,
                    format!("set and reset are not supported on an input (`{name}`)"),
                );
            }
            if input.links.is_empty() {
                let cause = format!("nothing is wired to its input `{name}`");
                if !is_named && !is_extensible {
                    self.scope.refuse(element.at, cause);
                } else if self.is_function(element) && !input.pin.is("EN") {
                    self.scope.warn(element.at, format!("{cause}, so it is left out of the call"));
                }
                continue;
            }
            let value = self.input(input, element.at);
            let value = self.marked(input.pin.marks, value, &format!("{owner}_{name}"), element.at);
            arguments.push(if is_named {
                build::named(name, value, element.at)
            } else {
                Argument::Positional(value)
            });
        }
        arguments
    }

    pub fn is_function(&self, element: &Element) -> bool {
        let is_program = self
            .scope
            .declared
            .pou(&element.text)
            .is_some_and(|callee| callee.kind == PouKind::Program);
        matches!(element.kind, Kind::Block { instance: None }) && !is_program
    }

    fn role(&self, port: Port) -> Output<'a> {
        let element = &self.diagram.elements[port.element];
        let pin = &element.outputs[port.output];
        let declared =
            self.scope.declared.pou(&element.text).and_then(|callee| callee.pin(&pin.name));
        match element.input(&pin.name).filter(|_| !pin.name.is_empty()) {
            _ if pin.is("ENO") || matches!(element.kind, Kind::Execute(_)) => Output::Enabled,
            Some(input) => Output::InOut(input),
            None if !self.is_function(element) => Output::Member,
            None if declared.is_some_and(|(section, _)| *section == Section::Output) => {
                Output::Parameter
            }
            None => Output::Result,
        }
    }

    /// What an output holds, whether or not its block has been called yet.
    pub fn block_output(&mut self, port: Port) -> Expression {
        let element = &self.diagram.elements[port.element];
        match self.role(port) {
            Output::Enabled => self.enabled(port.element),
            Output::InOut(input) if input.links.is_empty() => {
                self.scope.refuse(
                    element.at,
                    format!("nothing is wired to its in-out `{}`", input.pin.name),
                );
                boolean(false, element.at)
            }
            Output::InOut(input) => self.input(input, element.at),
            Output::Member => match self.operand(port.element) {
                Some(instance) => instance.member(&element.outputs[port.output].name),
                None => boolean(false, element.at),
            },
            Output::Parameter | Output::Result => self.result(port, true),
        }
    }

    /// The variable of a block's `ENO`.
    fn enabled(&mut self, index: usize) -> Expression {
        let element = &self.diagram.elements[index];
        let port = Port { element: index, output: usize::MAX };
        let enabled = self.results.entry(port).or_insert_with(|| {
            let enabled = self.scope.flag(&format!("b{}_ENO", element.id), element.at);
            self.live.states.extend(build::path_of(&enabled).map(|path| (index, path)));
            self.wires.push(enabled.clone());
            enabled
        });
        enabled.clone()
    }

    /// The variable of a function's output. Its type is that of the call, unless `needs_type`.
    fn result(&mut self, port: Port, needs_type: bool) -> Expression {
        if let Some(known) = self.results.get(&port) {
            return known.clone();
        }
        let element = &self.diagram.elements[port.element];
        let stem = format!("b{}_{}", element.id, element.outputs[port.output].name);
        let result = match needs_type.then(|| self.type_of(port)).flatten() {
            Some(typing::Type::Declared(ty)) => self.scope.temporary(&stem, ty),
            like => {
                let result = self.scope.temporary(&stem, TypeSpec::inferred(element.at));
                if let Some(typing::Type::Like(like)) = like {
                    self.emit(build::for_types_only(vec![assign(&result, like)], element.at));
                }
                result
            }
        };
        self.results.insert(port, result.clone());
        result
    }

    /// A variable that is wired straight to a block with `EN` keeps its value while `ENO` is false.
    /// In OpenPLC that holds for a variable on `ENO` too.
    pub fn guard(&mut self, input: &Input) -> Option<Expression> {
        let [link] = input.links.as_slice() else { return None };
        let source = &self.diagram.elements[link.from.element];
        let is_on_eno = source.outputs.get(link.from.output).is_some_and(|pin| pin.is("ENO"));
        let is_guarded = matches!(source.kind, Kind::Block { .. }) && source.enable().is_some();
        (is_guarded && (self.diagram.is_placed || !is_on_eno))
            .then(|| self.enabled(link.from.element))
    }
}
