//! A chart in the standard's textual form, as OpenPLC and Beremiz generate it.

use std::collections::{HashMap, HashSet};

use super::{Actor, Association, Chart, Condition, Step, Transition, declare_step};
use crate::diagram::{Body, Text};
use crate::lexer::TokenKind;
use crate::lower::scope::Scope;
use crate::parser::{Parsed, Parser};
use crate::source::Position;
use crate::syntax::{Expression, ForeignLanguage, Literal, Name, Statement};

const OPENERS: [&str; 4] = ["INITIAL_STEP", "STEP", "TRANSITION", "ACTION"];

/// The chart as it is written, before its names are resolved.
#[derive(Default)]
struct Written {
    steps: Vec<(Step, Vec<WrittenAssociation>)>,
    transitions: Vec<WrittenTransition>,
    actions: Vec<(Name, Text)>,
}

struct WrittenAssociation {
    action: Name,
    qualifier: Name,
    duration: Option<Expression>,
}

struct WrittenTransition {
    at: Position,
    priority: Option<u32>,
    from: Vec<Name>,
    to: Vec<Name>,
    condition: Text,
    is_il: bool,
}

pub(in crate::lower) fn from_text(scope: &mut Scope, text: &Text) -> Vec<Statement> {
    let (mut parser, mut written) = (Parser::new(&text.text, text.at), Written::default());
    while !parser.peek().is_end() {
        if written.read_part(&mut parser).is_err() {
            parser.advance();
            parser.skip_until(|parser| parser.peek().is_any(&OPENERS));
        }
    }
    scope.pou.diagnostics.extend(parser.take_diagnostics());

    let mut chart = Chart {
        action_order: written.actions.iter().map(|(name, _)| name.key()).collect(),
        ..Chart::default()
    };
    let bodies: HashSet<_> = chart.action_order.iter().cloned().collect();
    for (mut step, associations) in written.steps {
        declare_step(scope, &step.name, step.is_initial);
        for WrittenAssociation { action, qualifier, duration } in associations {
            let actor = match bodies.contains(&action.key()) {
                true => Some(Actor::of_body(scope, &action)),
                false => scope
                    .parse(&action.text, action.at)
                    .map(|variable| Actor::of_variable(scope, variable, &action.text)),
            };
            step.associations.extend(
                actor.and_then(|actor| Association::new(scope, &qualifier, duration, actor)),
            );
        }
        chart.steps.push(step);
    }
    let places: HashMap<_, _> = chart.steps.iter().map(|step| step.name.key()).zip(0..).collect();
    for (transition, rank) in written.transitions.into_iter().zip(0..) {
        let mut resolve = |names: &[Name]| -> Vec<usize> {
            let find = |name: &Name| {
                let place = places.get(&name.key()).copied();
                if place.is_none() {
                    scope.refuse(name.at, format!("the chart has no step `{name}`"));
                }
                place
            };
            names.iter().filter_map(find).collect()
        };
        let (from, to) = (resolve(&transition.from), resolve(&transition.to));
        let condition = match transition.is_il {
            true => Condition::of_il(scope, &transition.condition),
            false => Condition::of_st(scope, &transition.condition, None),
        };
        let fired = scope.flag(&format!("t{rank}"), transition.at);
        chart.transitions.push(Transition {
            from,
            to,
            priority: transition.priority,
            rank,
            condition,
            fired,
        });
    }
    for (name, text) in written.actions {
        let language = Parser::new(&text.text, text.at)
            .foreign_language()
            .filter(|&language| language == ForeignLanguage::Il);
        crate::lower::action(scope, name, &Body::of_text(language, text), false);
    }
    chart.lower(scope, text.at)
}

impl Written {
    fn read_part(&mut self, parser: &mut Parser) -> Parsed<()> {
        if !parser.peek().is_any(&OPENERS) {
            return Err(parser.expected("`STEP`, `TRANSITION` or `ACTION`"));
        }
        let first = parser.next;
        let opener = parser.take_as_name();
        if opener.is("TRANSITION") {
            self.transitions.push(transition(parser, opener.at)?);
            return Ok(());
        }
        let name = parser.name()?;
        parser.expect(":")?;
        if opener.is("ACTION") {
            self.actions.push((name, text_until(parser, "END_ACTION")?));
            return Ok(());
        }
        let step =
            Step { notes: parser.notes(first), ..Step::new(name, opener.is("INITIAL_STEP")) };
        let mut associations = Vec::new();
        while !parser.eat("END_STEP") {
            associations.push(association(parser)?);
        }
        self.steps.push((step, associations));
        Ok(())
    }
}

/// `Fill(D, T#2s);`. An indicator variable after the time is only a note for the reader.
fn association(parser: &mut Parser) -> Parsed<WrittenAssociation> {
    let action = parser.dotted_name()?;
    parser.expect("(")?;
    let qualifier =
        if parser.peek().is_word() { parser.take_as_name() } else { Name::new("N", action.at) };
    parser.eat(",");
    let duration = parser.list(")", Parser::expression)?.into_iter().next();
    parser.semicolon()?;
    Ok(WrittenAssociation { action, qualifier, duration })
}

/// What follows `TRANSITION`.
fn transition(parser: &mut Parser, at: Position) -> Parsed<WrittenTransition> {
    if parser.peek().is_word() && !parser.at("FROM") {
        parser.advance();
    }
    let mut priority = None;
    if parser.eat("(") {
        parser.expect("PRIORITY")?;
        parser.expect(":=")?;
        if let TokenKind::Literal(Literal::Integer(number)) = parser.peek().kind {
            priority = u32::try_from(number).ok();
        }
        if priority.is_none() {
            return Err(parser.expected("a priority"));
        }
        parser.advance();
        parser.expect(")")?;
    }
    let mut steps = |word| {
        parser.expect(word)?;
        match parser.eat("(") {
            true if parser.at(")") => Err(parser.expected("a step")),
            true => parser.list(")", Parser::name),
            false => Ok(vec![parser.name()?]),
        }
    };
    let (from, to) = (steps("FROM")?, steps("TO")?);
    let is_il = parser.eat(":");
    Ok(WrittenTransition {
        at,
        priority,
        from,
        to,
        is_il,
        condition: text_until(parser, "END_TRANSITION")?,
    })
}

/// The text before `end`, which is taken too.
fn text_until(parser: &mut Parser, end: &str) -> Parsed<Text> {
    let ((rest, at), start) =
        (parser.rest(), parser.previous().offset + parser.previous().text.len());
    while !parser.at(end) && !parser.peek().is_end() {
        parser.advance();
    }
    let text = rest[..parser.peek().offset - start].into();
    parser.expect(end)?;
    Ok(Text { text, at })
}
