//! Actions, written as Structured Text statements.

use takt_config::reader::Item;
use takt_config::suggest;
use takt_core::{Command, Label};

use super::{Loader, reported, same_name};
use crate::action::{Action, Effect};
use crate::expression::{Expression, Fault, Parser, Role, Token, Type, stray};

const PROCEDURES: [&str; 13] = [
    "enter",
    "measure",
    "judge",
    "reject",
    "route",
    "leave",
    "transfer",
    "shift",
    "raise",
    "command",
    "check_master",
    "demand_masters",
    "doubt",
];
const COMMANDS: [Command; 4] = [Command::Stop, Command::Hold, Command::Abort, Command::Complete];

impl Loader<'_> {
    pub(super) fn actions(&self, list: Option<Item<'_>>) -> Vec<Action> {
        let items = list.map(Item::list).unwrap_or_default();
        let is_cut = |item: &&Item<'_>| {
            item.as_text().is_some_and(|it| it.matches('(').count() > it.matches(')').count())
        };
        if let Some(cut) = items.split_last().and_then(|(_, others)| others.iter().find(is_cut)) {
            let cause = "a bracket is not closed. Within `[ ]` YAML splits at each comma, so quote the action";
            return cut.fail(cause).unwrap_or_default();
        }
        let items = items.into_iter().take_while(|it| !it.document.has_too_many_faults());
        items.filter_map(|item| reported(item, self.action(item.text()?))).collect()
    }

    fn action(&self, text: &str) -> Result<Action, Fault> {
        let mut parser = Parser::new(text, &self.symbols, false)?;
        let mut condition = None;
        if parser.take("IF") {
            condition = Some(parser.expression(Some(&Type::Bool))?.0);
            parser.expect("THEN")?;
        }
        if parser.take("NOT") {
            return Err(format!("write `{} := FALSE` to turn it off", parser.name()?).into());
        }
        let name = parser.name()?;
        let effect = if parser.take("(") {
            self.procedure(name, &mut parser)?
        } else {
            assignment(name, &mut parser)?
        };
        parser.take(";");
        if condition.is_some() && parser.take("END_IF") {
            parser.take(";");
        }
        if parser.take("ELSE") {
            return Err(stray("ELSE").into());
        }
        parser.end()?;
        Ok(Action { condition, effect })
    }

    fn procedure(&self, name: &str, parser: &mut Parser<'_>) -> Result<Effect, Fault> {
        let blueprint = &self.blueprint;
        let station = |parser: &mut Parser<'_>| label(parser, "station", &blueprint.stations);
        let first_of_two = |parser: &mut Parser<'_>| {
            station(parser).and_then(|it| parser.expect(",").map(|()| it))
        };
        let effect = match name.to_lowercase().as_str() {
            "enter" => {
                let station = station(parser)?;
                let identity = parser.take(",").then(|| parser.expression(Some(&Type::PLAIN)));
                Effect::Enter(station, identity.transpose()?.map(|it| it.0))
            }
            "measure" => {
                let names = blueprint.measurements.iter().map(|it| it.name.as_str());
                Effect::Measure(
                    first_of_two(parser)?,
                    one_of(parser, "measurement", names.zip(0..))?,
                )
            }
            "judge" => Effect::Judge(station(parser)?),
            "reject" => {
                Effect::Reject(first_of_two(parser)?, label(parser, "reason", &blueprint.reasons)?)
            }
            "route" => Effect::Route(station(parser)?),
            "leave" => Effect::Leave(station(parser)?),
            "transfer" => Effect::Transfer(first_of_two(parser)?, station(parser)?),
            "shift" => Effect::Shift,
            "check_master" => {
                let masters =
                    self.chart.masters.declared.iter().map(|it| (it.master.name(), it.master));
                Effect::CheckMaster(one_of(parser, "master", masters)?)
            }
            "demand_masters" => Effect::DemandMasters,
            "doubt" => Effect::Doubt,
            "raise" => {
                Effect::Raise(label(parser, "alarm", blueprint.alarms.iter().map(|it| &it.label))?)
            }
            "command" => {
                Effect::Command(one_of(parser, "command", COMMANDS.map(|it| (it.name(), it)))?)
            }
            _ => {
                return Err(Fault {
                    cause: format!("unknown action `{name}`"),
                    help: Some(suggest(name, PROCEDURES)),
                });
            }
        };
        parser.expect(")").map(|()| effect)
    }
}

/// A bool's bare name sets it.
fn assignment(name: &str, parser: &mut Parser<'_>) -> Result<Effect, Fault> {
    let target = parser.symbol(name)?;
    let is_bool = target.kind == Type::Bool;
    let value = if is_bool
        && (parser.peek(0) == Token::End
            || [";", "END_IF", "ELSE"].iter().any(|it| parser.peek(0).is(it)))
    {
        Expression::constant(1.0)
    } else {
        parser.expect(":=")?;
        parser.expression(Some(&target.kind))?.0
    };
    match target.role {
        Role::Output(output) => Ok(Effect::Drive { output, is_bool, value }),
        Role::Variable { whole } => Ok(Effect::Assign { slot: target.slot, whole, value }),
        Role::Fixed | Role::Observed => {
            Err(format!("`{name}` is neither an output nor a variable").into())
        }
    }
}

fn label<'a>(
    parser: &mut Parser<'_>,
    what: &str,
    labels: impl IntoIterator<Item = &'a Label>,
) -> Result<u16, Fault> {
    one_of(parser, what, labels.into_iter().map(|it| (it.name.as_str(), it.number)))
}

/// No sum can stand here, so a name may keep its hyphens.
fn one_of<'a, T: Copy>(
    parser: &mut Parser<'_>,
    what: &str,
    options: impl IntoIterator<Item = (&'a str, T)>,
) -> Result<T, Fault> {
    let mut name = parser.name()?.to_owned();
    while parser.take("-") {
        name = format!("{name}-{}", parser.name()?);
    }
    let options: Vec<_> = options.into_iter().collect();
    options.iter().find(|it| same_name(it.0, &name)).map(|it| it.1).ok_or_else(|| Fault {
        cause: format!("unknown {what} `{name}`"),
        help: Some(suggest(&name, options.iter().map(|it| it.0))),
    })
}
