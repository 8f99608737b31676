//! A transition's condition, in any language.

use crate::diagram::{Body, Diagram, Element, Input, Kind, Text, TransitionDetails};
use crate::lower::build::boolean;
use crate::lower::network::Networks;
use crate::lower::scope::Scope;
use crate::lower::{il, review, wording};
use crate::parser::{self, Parser};
use crate::source::Position;
use crate::syntax::{Dialect, Expression, Name, Statement, TypeSpec, Variable};

pub(super) struct Condition {
    /// The calls of blocks, which need every scan.
    pub calls: Vec<Statement>,
    /// What works out `value`, when the transition is enabled.
    pub test: Vec<Statement>,
    pub value: Expression,
    pub text: String,
}

impl Condition {
    pub fn new(value: Option<Expression>, text: &str, at: Position) -> Self {
        let words: Vec<_> = text.split_whitespace().collect();
        Self {
            calls: Vec::new(),
            test: Vec::new(),
            value: value.unwrap_or_else(|| boolean(false, at)),
            text: words.join(" "),
        }
    }

    /// `expression`, `:= expression;` or `name := expression;`; or statements that assign `name`.
    pub fn of_st(scope: &mut Scope, text: &Text, name: Option<&Name>) -> Self {
        let mut parser = Parser::new(&text.text, text.at);
        let is_assigned =
            name.is_some_and(|name| parser.at(&name.text)) && parser.ahead(1).is(":=");
        if is_assigned {
            parser.advance();
        }
        parser.eat(":=");
        let start = parser.peek().offset;
        let value = parser.expression().ok();
        let end = parser.previous().offset + parser.previous().text.len();
        parser.eat(";");
        match name {
            Some(name) if value.is_none() || !parser.peek().is_end() => {
                let calls = parser::body(&text.text, text.at, &mut scope.pou.diagnostics);
                return Self { calls, ..Self::of_result(scope, name) };
            }
            None if value.is_some() && !parser.peek().is_end() => {
                _ = parser.expected("the end of the condition")
            }
            _ => {}
        }
        scope.pou.diagnostics.extend(parser.take_diagnostics());
        Self::new(value, text.text.get(start..end).unwrap_or(""), text.at)
    }

    pub fn of_il(scope: &mut Scope, text: &Text) -> Self {
        let (test, value) = il::condition(scope, text);
        if value.is_none() {
            scope.refuse(text.at, "the condition leaves no result");
        }
        Self { test, ..Self::new(value, &text.text, text.at) }
    }

    /// The variable that a named transition's body assigns.
    pub fn of_result(scope: &mut Scope, name: &Name) -> Self {
        if scope.variable(&name.text).is_none() {
            scope.declare(Variable::generated(name.clone(), TypeSpec::named("BOOL", name.at)));
        }
        Self::new(Some(Expression::name(&name.text, name.at)), &name.text, name.at)
    }
}

pub(super) fn of_transition(
    networks: &mut Networks,
    element: &Element,
    details: &TransitionDetails,
    wires: &mut Vec<Expression>,
) -> Condition {
    if let Some(input) = element.inputs.get(1).filter(|input| !input.links.is_empty()) {
        return of_input(networks, input, element);
    }
    let scope = &mut *networks.scope;
    let named = scope.transition(&element.text).filter(|_| details.body.is_none());
    let Some(body) = details.body.as_ref().or(named.map(|(_, body)| body)) else {
        if element.text.is_empty() {
            scope.refuse(element.at, "it has no condition");
            return Condition::new(None, "", element.at);
        }
        return Condition::of_st(scope, &Text { text: element.text.clone(), at: element.at }, None);
    };
    let name = named.map(|(name, _)| name);
    // Several transitions may name one body.
    if !scope.affords(body.operations(), element.at) {
        return Condition::new(None, "", element.at);
    }
    match body {
        Body::St(text) | Body::SfcText(text) => Condition::of_st(scope, text, name),
        Body::Il(text) => Condition::of_il(scope, text),
        Body::Drawn(diagram) => {
            of_diagram(scope, diagram, name.unwrap_or(&Name::new(&element.text, element.at)), wires)
        }
    }
}

/// A condition that is wired to the transition, or to the result of its body.
fn of_input(networks: &mut Networks, input: &Input, end: &Element) -> Condition {
    let (value, test) = networks.read_later(false, |networks| networks.input(input, end.at));
    let text = wording::of(networks.diagram, input);
    let calls = std::mem::take(&mut networks.statements);
    Condition { calls, test, ..Condition::new(Some(value), &text, end.at) }
}

/// A transition in LD or FBD, whose result goes to a coil or a variable of its own name.
fn of_diagram(
    scope: &mut Scope,
    diagram: &Diagram,
    name: &Name,
    wires: &mut Vec<Expression>,
) -> Condition {
    let is_result = |element: &&Element| {
        matches!(element.kind, Kind::Coil(_) | Kind::Variable)
            && name.is(&element.text)
            && element.links().next().is_some()
    };
    let Some(result) = diagram.elements.iter().rfind(is_result) else {
        scope.refuse(
            name.at,
            format!("the transition needs a coil or a variable `{name}` for its result"),
        );
        return Condition::new(None, "", name.at);
    };
    if scope.dialect != Some(Dialect::Matiec) {
        let condition = Condition::of_result(scope, name);
        let calls = crate::lower::body::statements(scope, diagram, Some(&name.text));
        let text = wording::of(diagram, &result.inputs[0]);
        let is_negated = result.inputs[0].pin.marks.negated
            || matches!(result.kind, Kind::Coil(marks) if marks.negated);
        return Condition {
            calls,
            text: if is_negated { format!("NOT ({text})") } else { text },
            ..condition
        };
    }
    // OpenPLC evaluates only what leads to the result.
    review::dead_ends(scope, diagram);
    let mut networks = Networks::new(scope, diagram);
    let condition = of_input(&mut networks, &result.inputs[0], result);
    let Networks { live, wires: mut own, .. } = networks;
    wires.append(&mut own);
    scope.drawings.push(diagram.draw(&scope.pou.name.text, Some(&name.text), &live));
    if matches!(result.kind, Kind::Coil(marks) if marks != Default::default()) {
        scope.warn(
            result.at,
            "as in OpenPLC, the kind of this coil makes no difference to the transition",
        );
    }
    condition
}
