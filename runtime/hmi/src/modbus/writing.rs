//! What a write to each tag asks, and how the writes of one request are carried out.

use takt_core::runtime::{Origin, Refusal, Request};
use takt_core::{Command, Kind, Mode, OwnedValue};
use takt_io::server::Exception;

use super::{long_value, words};
use crate::audit::Audit;
use crate::panel::{Change, Denial, Panel, latest_setup};
use crate::tags::{Source, Tag};

pub(super) enum Write {
    Request(Request),
    Change(Change),
    Stage { index: usize, value: OwnedValue, garbled: Option<Denial> },
    Apply,
    Discard,
}

impl Write {
    /// Gives its setpoints to the write before it, if both are such, so that they are checked as a set.
    fn joins(&mut self, before: &mut Self) -> bool {
        match (self, before) {
            (
                Self::Change(Change::Setpoints { values, .. }),
                Self::Change(Change::Setpoints { values: all, .. }),
            ) => {
                all.append(values);
                true
            }
            _ => false,
        }
    }

    pub(super) fn halt(&self) -> Option<Command> {
        match self {
            Self::Request(Request::Command(command)) if command.is_halt() => Some(*command),
            _ => None,
        }
    }
}

impl Panel {
    /// `None` for a write that asks nothing, such as the release of a button.
    pub(super) fn interpret(&self, tag: &Tag, words: &[u16]) -> Result<Option<Write>, Exception> {
        let word = words::bits(words) as u16;
        Ok(Some(match (tag.source, word) {
            (Source::Jog(output), _) => Write::Request(Request::Jog { output, on: word != 0 }),
            (Source::Batch, _) => Write::Change(Change::Batch(words::text(words))),
            (Source::Staged(index), _) => self.stage(index, tag, words)?,
            (Source::Setpoint(index), _) => self.set_at_once(index, tag, words)?,
            (_, 0) => return Ok(None),
            (Source::Command, _) => Write::Request(Request::Command(
                Command::from_number(word).ok_or(Exception::Value)?,
            )),
            (Source::Mode, _) => {
                Write::Request(Request::Mode(Mode::from_number(word).ok_or(Exception::Value)?))
            }
            (Source::CommandButton(command), _) => Write::Request(Request::Command(command)),
            (Source::Button(button), _) => Write::Request(Request::Press(button)),
            (Source::Acknowledge, 1) => Write::Request(Request::Acknowledge),
            (Source::Recipe, _) if usize::from(word) <= self.recipe_names.len() => {
                Write::Change(Change::Recipe(usize::from(word) - 1))
            }
            (Source::Apply, 1) => Write::Apply,
            (Source::Apply, 2) => Write::Discard,
            _ => return Err(Exception::Value),
        }))
    }

    fn stage(&self, index: usize, tag: &Tag, words: &[u16]) -> Result<Write, Exception> {
        let field = &self.blueprint.setpoints[index];
        if !matches!(field.kind, Kind::Count | Kind::Quantity(_)) {
            let value = words::exact_value(tag, words).ok_or(Exception::Value)?;
            return Ok(Write::Stage { index, value, garbled: None });
        }
        let (bits, is_real) = (words::bits(words) as u32, tag.format == "f32");
        let written = long_value::number(bits, is_real);
        let in_effect = self.machine.with_status(|it| latest_setup(it).setpoints().number(index));
        let meant = long_value::meant_if_swapped(bits, is_real, field.unit.express(in_effect));
        let garbled = meant.map(|meant| {
            Denial::invalid(format!(
                "{} was written as {written:.1e}, which is {meant} with its two words swapped: \
                 change the word order on the panel, or `order` under `modbus`",
                field.name
            ))
        });
        Ok(Write::Stage { index, value: field.unit.to_si(written).into(), garbled })
    }

    /// A located variable is in its own type and unit.
    fn set_at_once(&self, index: usize, tag: &Tag, words: &[u16]) -> Result<Write, Exception> {
        let field = &self.blueprint.setpoints[index];
        let value = match (
            tag.format,
            &field.kind,
            words::exact_value(tag, words).ok_or(Exception::Value)?,
        ) {
            ("f32", ..) => match self.stage(index, tag, words)? {
                Write::Stage { value, garbled: None, .. } => value,
                _ => return Err(Exception::Value),
            },
            (_, Kind::Quantity(_), written) => field.unit.to_si(written.number()).into(),
            (.., written) => written,
        };
        Ok(Write::Change(Change::Setpoints { recipe: None, values: [(index, value)].into() }))
    }

    /// A garbled setpoint refuses the whole set, as one that fails the checks does.
    async fn apply_staged(&self, origin: Origin) -> Result<(), Denial> {
        let staged = {
            let modbus_state = self.modbus_state();
            if let Some(denial) =
                modbus_state.staged.keys().find_map(|index| modbus_state.garbled.get(index))
            {
                return Err(denial.clone());
            }
            modbus_state.staged.clone()
        };
        self.change(Change::Setpoints { recipe: None, values: staged.clone() }, origin).await?;
        self.modbus_state().staged.retain(|index, value| staged.get(index) != Some(value));
        Ok(())
    }

    /// Does each in turn. The result is the first refusal, if there is one. The gravest halt among
    /// them goes first, and stands for all commands of that write; a later halt cancels the rest.
    /// Tells whether none was refused.
    pub(super) async fn carry_out(
        &self,
        mut writes: Vec<Write>,
        origin: Origin,
        audit: &Audit,
    ) -> bool {
        let mut result = None;
        writes.dedup_by(Write::joins);
        let is_written = |&halt: &Command| writes.iter().any(|write| write.halt() == Some(halt));
        let gravest = Command::HALTS.into_iter().find(is_written);
        if let Some(halt) = gravest {
            result = Some(self.request(Request::Command(halt), origin).await);
            writes.retain(|write| write.halt().is_none());
        }
        let intent = self.machine.intend();
        for write in writes {
            let asked = match &write {
                Write::Change(change) => Some(change.asked(self)),
                Write::Apply => {
                    let values = self.modbus_state().staged.clone();
                    Some(Change::Setpoints { recipe: None, values }.asked(self))
                }
                _ => None,
            };
            let is_cancelled = self.machine.admit(&intent) == Err(Refusal::Overtaken);
            let outcome = match write {
                Write::Request(Request::Command(_)) if gravest.is_some() => {
                    Err(self.deny(Refusal::Overtaken))
                }
                Write::Request(_) | Write::Change(_) | Write::Apply if is_cancelled => {
                    Err(self.deny(Refusal::Overtaken))
                }
                Write::Stage { .. } | Write::Apply if let Err(denial) = self.must_be_current() => {
                    Err(denial)
                }
                Write::Request(request) => self.request(request, origin).await,
                Write::Change(change) => self.change(change, origin).await,
                Write::Stage { index, value, garbled } => {
                    let mut modbus_state = self.modbus_state();
                    modbus_state.staged.insert(index, value);
                    modbus_state.garbled.remove(&index);
                    modbus_state.garbled.extend(garbled.map(|denial| (index, denial)));
                    continue;
                }
                Write::Apply => self.apply_staged(origin).await,
                Write::Discard => {
                    self.modbus_state().staged.clear();
                    Ok(())
                }
            };
            if let (Some(asked), Err(denial)) = (asked, &outcome) {
                audit.setup_refused(self, origin, &asked, &denial.text);
            }
            result = Some(result.unwrap_or(Ok(())).and(outcome));
        }
        let is_done = result.as_ref().is_none_or(Result::is_ok);
        if let Some(result) = result {
            let mut modbus_state = self.modbus_state();
            (modbus_state.last_denial, modbus_state.results) =
                (result.err(), modbus_state.results.wrapping_add(1));
        }
        is_done
    }
}
