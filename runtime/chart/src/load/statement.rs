//! Actions, written as Structured Text statements.

use std::collections::HashMap;

use takt_config::reader::Item;
use takt_config::suggest;
use takt_core::{Command, Kind, Label};

use super::Loader;
use crate::chart::{Action, Effect, Target};
use crate::expression::{Fault, Operand, Parser, Reference, Role, Stage, Token, Type, key, stray};

const PROCEDURES: [&str; 15] = [
    "set",
    "reset",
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

impl Loader<'_, '_> {
    pub(super) fn actions(&self, list: Option<Item<'_>>) -> Vec<Action> {
        self.statements(list).into_iter().map(|(_, action)| action).collect()
    }

    /// Those under `always` or `lamps`, where an output looks as if it kept its value, as in ST.
    pub(super) fn actions_of_every_scan(&self, list: Option<Item<'_>>) -> Vec<Action> {
        let statements = self.statements(list);
        let mut assignments = HashMap::<usize, (usize, bool)>::new();
        for (_, action) in &statements {
            for &output in action.outputs() {
                let (count, has_default) = assignments.entry(output).or_default();
                (*count, *has_default) = (*count + 1, *has_default || action.condition.is_none());
            }
        }
        for (item, action) in &statements {
            let (Effect::Drive(_, value), Some(_), &[output]) =
                (&action.effect, &action.condition, action.outputs())
            else {
                continue;
            };
            let (field, (count, has_default)) =
                (&self.blueprint.outputs[output], assignments[&output]);
            let (name, is_bool) = (&field.name, field.kind == Kind::Bool);
            let written = item.as_text().and_then(|text| text.split_once(":="));
            let turns_on = written.is_some_and(|(_, value)| value.to_uppercase().contains("TRUE"));
            let help = match is_bool {
                _ if has_default => continue,
                true if turns_on && value.reads.is_empty() => format!(
                    "to latch it write `IF ... THEN set({name})` and `IF ... THEN reset({name})`; to have it follow the condition, `{name} := ...`"
                ),
                false if count == 1 => format!(
                    "to keep its value, assign a variable here, and add `{name} := ` that variable; to say that it drops, use `SEL`"
                ),
                _ => continue,
            };
            let cause = format!(
                "`{name}` does not latch: unlike in Structured Text, it drops in each scan in which the condition is false"
            );
            self.scope.warn(*item, Fault::new(cause, help));
        }
        statements.into_iter().map(|(_, action)| action).collect()
    }

    fn statements<'i>(&self, list: Option<Item<'i>>) -> Vec<(Item<'i>, Action)> {
        let items = list.map(Item::list).unwrap_or_default();
        let is_cut = |item: &&Item<'_>| {
            item.as_text().is_some_and(|it| it.matches('(').count() > it.matches(')').count())
        };
        if let Some(cut) = items.split_last().and_then(|(_, others)| others.iter().find(is_cut)) {
            let cause = "a bracket is not closed. Within `[ ]` YAML splits at each comma, so quote the action";
            return cut.fail(cause).unwrap_or_default();
        }
        let items = items.into_iter().take_while(|it| !it.document.has_too_many_faults());
        let read = |item| self.scope.parse(item, Stage::Scan, |parser| self.action(parser));
        items.filter_map(|item| Some((item, read(item)?))).collect()
    }

    fn action(&self, parser: &mut Parser<'_, '_>) -> Result<Action, Fault> {
        let mut condition = None;
        if parser.take("IF") {
            let test = parser.expression(Some(&Type::Bool))?;
            condition = Some(parser.routine.giving(test)?);
            parser.expect("THEN")?;
        }
        if parser.take("NOT") {
            return Err(format!("write `{} := FALSE` to turn it off", parser.name()?).into());
        }
        let name = parser.name()?;
        let effect = if parser.take("(") {
            self.procedure(name, parser)?
        } else {
            let target = parser.target(name)?;
            self.assignment(target, parser)?
        };
        parser.take(";");
        if condition.is_some() && parser.take("END_IF") {
            parser.take(";");
        }
        if parser.take("ELSE") {
            return Err(stray("ELSE"));
        }
        parser.end()?;
        Ok(Action { condition, effect })
    }

    fn procedure(&self, name: &str, parser: &mut Parser<'_, '_>) -> Result<Effect, Fault> {
        let blueprint = &self.blueprint;
        let station = |parser: &mut Parser<'_, '_>| label(parser, "station", &blueprint.stations);
        let first_of_two = |parser: &mut Parser<'_, '_>| {
            station(parser).and_then(|it| parser.expect(",").map(|()| it))
        };
        let effect = match name.to_lowercase().as_str() {
            "set" => self.latch(parser, true)?,
            "reset" => self.latch(parser, false)?,
            "enter" => {
                let station = station(parser)?;
                let identity = parser.take(",").then(|| {
                    let identity = parser.expression(None)?;
                    identity.ty.must_be(&Type::plain()).map_err(|fault| {
                        Fault::new(
                            fault.cause,
                            "an id is a whole number; record text as a measurement",
                        )
                    })?;
                    parser.routine.giving(identity)
                });
                Effect::Enter(station, identity.transpose()?)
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

    /// A bool's bare name sets it.
    fn assignment<'a>(
        &self,
        target: Reference<'a>,
        parser: &mut Parser<'_, 'a>,
    ) -> Result<Effect, Fault> {
        let ty = target.ty(parser.routine);
        let is_bare = parser.peek(0) == Token::End
            || [";", "END_IF", "ELSE"].iter().any(|it| parser.peek(0).is(it));
        let value = |parser: &mut Parser<'_, 'a>| match ty {
            Type::Bool if is_bare => Ok(Operand::bool(true)),
            _ => parser.expect(":=").and_then(|()| parser.expression(Some(&ty))),
        };
        if target.symbol.role != Role::Output {
            return store(target, parser, value);
        }
        let target = self.output(target, parser)?;
        let value = value(parser)?;
        Ok(Effect::Drive(target, parser.routine.giving(value)?))
    }

    /// `set` and `reset`.
    fn latch(&self, parser: &mut Parser<'_, '_>, on: bool) -> Result<Effect, Fault> {
        let target = parser.name().and_then(|name| parser.target(name))?;
        target.ty(parser.routine).must_be(&Type::Bool)?;
        match target.symbol.role {
            Role::Output => Ok(Effect::Latch(self.output(target, parser)?, on)),
            _ => store(target, parser, |_| Ok(Operand::bool(on))),
        }
    }

    fn output<'a>(
        &self,
        target: Reference<'a>,
        parser: &mut Parser<'_, 'a>,
    ) -> Result<Target, Fault> {
        if target.data_type.storage().is_none() {
            return Err("outputs are assigned one by one, not as a whole array or structure".into());
        }
        let slots = target.slots(parser.routine).into_iter();
        let outputs = slots.map(|slot| slot - self.chart.layout.outputs.start).collect();
        Ok(Target { outputs, choice: parser.routine.choosing(target)? })
    }
}

fn store<'a>(
    target: Reference<'a>,
    parser: &mut Parser<'_, 'a>,
    value: impl FnOnce(&mut Parser<'_, 'a>) -> Result<Operand, Fault>,
) -> Result<Effect, Fault> {
    if target.symbol.role != Role::Variable {
        return Err(format!("`{}` is neither an output nor a variable", target.symbol.name).into());
    }
    let (slots, value) = (target.slots(parser.routine), value(parser)?);
    Ok(Effect::Assign { slots, store: parser.routine.assigning(target, value)? })
}

fn label<'a>(
    parser: &mut Parser<'_, '_>,
    what: &str,
    labels: impl IntoIterator<Item = &'a Label>,
) -> Result<u16, Fault> {
    one_of(parser, what, labels.into_iter().map(|it| (it.name.as_str(), it.number)))
}

/// No sum can stand here, so a name may keep its hyphens.
fn one_of<'a, T: Copy>(
    parser: &mut Parser<'_, '_>,
    what: &str,
    options: impl IntoIterator<Item = (&'a str, T)>,
) -> Result<T, Fault> {
    let mut name = parser.name()?.to_owned();
    while parser.take("-") {
        name = format!("{name}-{}", parser.name()?);
    }
    let options: Vec<_> = options.into_iter().collect();
    options
        .iter()
        .find(|(option, _)| key(option) == key(&name))
        .map(|&(_, value)| value)
        .ok_or_else(|| Fault {
            cause: format!("unknown {what} `{name}`"),
            help: Some(suggest(&name, options.iter().map(|(option, _)| option))),
        })
}
