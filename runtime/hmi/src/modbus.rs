//! The tags over Modbus: one unit id for each machine.
//!
//! A read is served from one scan's snapshot. A write is answered once the scan has served it, so
//! its result can be read at once. A write that cuts a value in two gets exception 02, and a number
//! that means nothing in its register gets 03; then nothing of that write is done.

mod long_value;
mod words;

use std::sync::Arc;

use takt_config::ModbusSettings;
use takt_config::io_map::{Order, Table};
use takt_core::runtime::{Origin, Refusal, Request};
use takt_core::{Command, Kind, Master, Mode, OwnedValue, Quality, Verdict};
use takt_engine::Status;
use takt_io::server::{self, Exception, Refused, Registers, Span};
use tokio::net::TcpListener;
use tokio::sync::watch;

use crate::audit::Audit;
use crate::panel::{Change, Denial, Desk, Panel, latest_setup};
use crate::panels::Panels;
use crate::tags::{self, Source, Tag};

/// Serves `panels` over TCP until the future is dropped.
pub async fn serve_modbus(listener: TcpListener, panels: Panels, settings: ModbusSettings) {
    let units = Units { panels, numbering: Numbering::Tcp, order: settings.order };
    server::serve(listener, Arc::new(units), settings).await;
}

/// Serves `panels` on the serial port, if `settings` have one, until the future is dropped. While
/// the port cannot be used, `outage` holds the cause.
pub async fn serve_modbus_rtu(
    panels: Panels,
    settings: ModbusSettings,
    outage: watch::Sender<Option<String>>,
) {
    let first = settings.rtu.as_ref().map_or(1, |rtu| rtu.unit);
    let units = Units { panels, numbering: Numbering::Rtu { first }, order: settings.order };
    server::serve_port(settings, Arc::new(units), outage).await;
}

/// The machines, as the units of one listener or serial port.
struct Units {
    panels: Panels,
    numbering: Numbering,
    order: Order,
}

#[derive(Clone, Copy)]
enum Numbering {
    /// From 1. Clients send 0 or 255 for "the device at this address", which fits a lone machine.
    Tcp,
    Rtu {
        first: u8,
    },
}

enum Write {
    Request(Request),
    Change(Change),
    Stage { index: usize, value: Box<OwnedValue>, garbled: Option<Denial> },
    Apply,
    Discard,
}

impl Write {
    fn halt(&self) -> Option<Command> {
        match self {
            Self::Request(Request::Command(command)) if command.is_halt() => Some(*command),
            _ => None,
        }
    }
}

impl Units {
    fn panel(&self, unit: u8) -> Result<Arc<Panel>, Exception> {
        let index = match (self.numbering, unit) {
            (Numbering::Tcp, 0 | 255) => self.panels.get(1).is_none().then_some(0),
            (Numbering::Tcp, _) => Some(unit - 1),
            (Numbering::Rtu { first }, _) => unit.checked_sub(first),
        };
        index.and_then(|index| self.panels.get(index.into())).ok_or(Exception::NoUnit)
    }

    /// The offset on the wire of a tag's word, and the reverse.
    fn arrange(&self, tag: &Tag, offset: u16) -> u16 {
        let is_swapped = self.order == Order::Cdab && !matches!(tag.format, "text" | "bits");
        if is_swapped { tag.length - 1 - offset } else { offset }
    }

    /// What a write to `tags` asks, if all of it can be understood.
    fn interpret(
        &self,
        unit: &Panel,
        tags: &[Tag],
        span: Span,
        words: &[u16],
    ) -> Result<Vec<Write>, Exception> {
        let mut own_words = Vec::new();
        for tag in tags {
            let rest = tag
                .address
                .checked_sub(span.start)
                .map(|at| &words[at.into()..])
                .ok_or(Exception::Address)?;
            let own = rest.get(..tag.length.into()).or((tag.format == "text").then_some(rest));
            let own = own.filter(|_| tag.access == "rw").ok_or(Exception::Address)?;
            let in_order = (0..own.len() as u16).map(|at| own[usize::from(self.arrange(tag, at))]);
            own_words.push(in_order.collect::<Vec<_>>());
        }
        if tags.is_empty() {
            return Err(Exception::Address);
        }
        let writes = tags.iter().zip(own_words).map(|(tag, words)| unit.interpret(tag, &words));
        writes.filter_map(Result::transpose).collect()
    }
}

impl Registers for Units {
    fn has_unit(&self, unit: u8) -> bool {
        self.panel(unit).is_ok()
    }

    fn read(&self, span: Span) -> Result<Vec<u16>, Exception> {
        let unit = self.panel(span.unit)?;
        let (tags, desk) = (unit.touched_by(span)?, unit.desk());
        let mut words = vec![0; span.count.into()];
        unit.machine.with_status(|status| {
            for tag in tags {
                unit.show(tag, status, &desk, |offset, word| {
                    let at = (tag.address + self.arrange(tag, offset)).checked_sub(span.start);
                    if let Some(slot) = at.and_then(|at| words.get_mut(usize::from(at))) {
                        *slot = word;
                    }
                });
            }
        });
        Ok(words)
    }

    async fn write(&self, span: Span, words: &[u16], client: Origin) -> Result<(), Exception> {
        let unit = self.panel(span.unit)?;
        let tags = unit.touched_by(span)?;
        let (audit, writes) = (&self.panels.audit, self.interpret(&unit, tags, span, words));
        if let Err(exception) = writes {
            let is_setup = |tag: &&Tag| {
                matches!(
                    tag.source,
                    Source::Staged(_) | Source::Recipe | Source::Batch | Source::Apply
                )
            };
            let written = format!("the words {words:?} from address {}", span.start);
            let asked: Vec<_> = tags
                .iter()
                .filter(is_setup)
                .map(|tag| (tag.name.clone(), written.clone()))
                .collect();
            if !asked.is_empty() {
                let reason = match exception {
                    Exception::Value => "exception 03: the number means nothing in its register",
                    _ => {
                        "exception 02: the write cuts a value in two, or meets one that is read-only"
                    }
                };
                audit.setup_refused(&unit, client, &asked, reason);
            }
        }
        unit.carry_out(writes?, client, audit).await;
        Ok(())
    }

    fn is_halt(&self, span: Span, words: &[u16]) -> bool {
        let writes = self
            .panel(span.unit)
            .and_then(|unit| self.interpret(&unit, unit.touched_by(span)?, span, words));
        writes.is_ok_and(|writes| writes.iter().any(|write| write.halt().is_some()))
    }

    fn refused(&self, client: Origin, why: Refused) {
        let reason = match why {
            Refused::ReadOnly => "it may only read, and tried to write",
            _ => "it is on no allow-list",
        };
        self.panels.audit.client_refused(client, reason);
    }
}

impl Panel {
    /// Input registers mirror the holding registers.
    fn touched_by(&self, span: Span) -> Result<&[Tag], Exception> {
        let table = if span.table == Table::InputRegister { Table::Holding } else { span.table };
        let last = *span.addresses().end();
        if last >= tags::end_of(table) {
            return Err(Exception::Address);
        }
        let from = self
            .tags
            .partition_point(|tag| (tag.table, tag.address + tag.length) <= (table, span.start));
        let to = self.tags.partition_point(|tag| (tag.table, tag.address) <= (table, last));
        Ok(&self.tags[from..to])
    }

    /// Hands `put` each word of the tag, with its offset.
    fn show(&self, tag: &Tag, status: &Status, desk: &Desk, mut put: impl FnMut(u16, u16)) {
        let (blueprint, draft) = (&self.blueprint, status.setup.draft());
        let flag = |on: bool| f64::from(u8::from(on));
        let number = match tag.source {
            Source::State => status.state.number().into(),
            Source::Mode => status.mode.number().into(),
            Source::Step => status.steps.first().copied().unwrap_or(0).into(),
            Source::Heartbeat => (status.scans as u16).into(),
            Source::LastVerdict => {
                status.last_verdict.map_or(0.0, |it| if it == Verdict::Ok { 1.0 } else { 2.0 })
            }
            Source::LastReason => status.last_verdict.and_then(Verdict::reason).unwrap_or(0).into(),
            Source::FirstOut => status.first_out.unwrap_or(0).into(),
            Source::CountOk => (status.counts.ok as u32).into(),
            Source::CountNok => (status.counts.nok as u32).into(),
            Source::CycleTime => status.cycle_time.as_secs_f64(),
            Source::Recipe => self
                .recipe_names
                .iter()
                .position(|it| *it == draft.recipe)
                .map_or(0.0, |it| it as f64 + 1.0),
            Source::Result => desk.last_denial.as_ref().map_or(0, |denial| denial.number).into(),
            Source::ResultCount => desk.results.into(),
            Source::Changeover => flag(status.pending_setup.is_some()),
            Source::RecipeCount => self.recipe_names.len() as f64,
            Source::Doubts => status.doubts.as_slice().len() as f64,
            Source::FirstInDoubt => status.doubts.span().map_or(0, |all| all.first as u32).into(),
            Source::LastInDoubt => status.doubts.span().map_or(0, |all| all.last as u32).into(),
            Source::MasterDue => match status.master_due {
                None => 0.0,
                Some(Master::Limit) => 1.0,
                Some(Master::Good) => 2.0,
            },
            Source::Staged(index) => {
                let staged = desk.staged.get(&index).map(OwnedValue::get);
                let value = staged.unwrap_or(latest_setup(status).setpoints().get(index));
                return words::put_value(&blueprint.setpoints[index], value, tag, put);
            }
            Source::Active(index) => {
                let value = status.setup.setpoints().get(index);
                return words::put_value(&blueprint.setpoints[index], value, tag, put);
            }
            Source::Input(index) => {
                return words::put_value(
                    &blueprint.inputs[index],
                    status.inputs.values.get(index),
                    tag,
                    put,
                );
            }
            Source::Quality(index) => {
                let fits =
                    words::fits_its_tag(&blueprint.inputs[index], status.inputs.values.get(index));
                (if fits { status.inputs.stamps[index].quality } else { Quality::Invalid } as u16)
                    .into()
            }
            Source::Output(index) => {
                return words::put_value(
                    &blueprint.outputs[index],
                    status.outputs.get(index),
                    tag,
                    put,
                );
            }
            Source::Retained(index) => {
                return words::put_value(
                    &blueprint.retained[index],
                    status.retained.get(index),
                    tag,
                    put,
                );
            }
            Source::Alarm(number) => flag(status.latched_alarms.contains(number)),
            Source::Alarms => {
                let word = |word: u16| {
                    (0..16)
                        .map(|bit| {
                            u16::from(status.latched_alarms.contains(16 * word + bit)) << bit
                        })
                        .sum()
                };
                return (0..tag.length).for_each(|offset| put(offset, word(offset)));
            }
            Source::RecipeName => return words::put_text(&draft.recipe, tag, put),
            Source::Batch => return words::put_text(&draft.batch, tag, put),
            Source::ResultText => {
                return words::put_text(
                    desk.last_denial.as_ref().map_or("", |it| &it.text),
                    tag,
                    put,
                );
            }
            Source::Command
            | Source::Acknowledge
            | Source::Apply
            | Source::CommandButton(_)
            | Source::Button(_)
            | Source::Jog(_) => 0.0,
        };
        words::put_number(number, tag, put);
    }

    /// `None` for a write that asks nothing, such as the release of a button.
    fn interpret(&self, tag: &Tag, words: &[u16]) -> Result<Option<Write>, Exception> {
        let word = words::bits(words) as u16;
        Ok(Some(match (tag.source, word) {
            (Source::Jog(output), _) => Write::Request(Request::Jog { output, on: word != 0 }),
            (Source::Batch, _) => Write::Change(Change::Batch(words::text(words))),
            (Source::Staged(index), _) => self.stage(index, tag, words)?,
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
            return Ok(Write::Stage { index, value: value.into(), garbled: None });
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
        Ok(Write::Stage { index, value: Box::new(field.unit.to_si(written).into()), garbled })
    }

    /// A garbled setpoint refuses the whole set, as one that fails the checks does.
    async fn apply_staged(&self, origin: Origin) -> Result<(), Denial> {
        let staged = {
            let desk = self.desk();
            if let Some(denial) = desk.staged.keys().find_map(|index| desk.garbled.get(index)) {
                return Err(denial.clone());
            }
            desk.staged.clone()
        };
        self.change(Change::Setpoints { recipe: None, values: staged.clone() }, origin).await?;
        self.desk().staged.retain(|index, value| staged.get(index) != Some(value));
        Ok(())
    }

    /// Does each in turn. The result is the first refusal, if there is one. The gravest halt among
    /// them goes first, and stands for all commands of that write; a later halt cancels the rest.
    async fn carry_out(&self, mut writes: Vec<Write>, origin: Origin, audit: &Audit) {
        let mut result = None;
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
                    let values = self.desk().staged.clone();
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
                    let mut desk = self.desk();
                    desk.staged.insert(index, *value);
                    desk.garbled.remove(&index);
                    desk.garbled.extend(garbled.map(|denial| (index, denial)));
                    continue;
                }
                Write::Apply => self.apply_staged(origin).await,
                Write::Discard => {
                    self.desk().staged.clear();
                    Ok(())
                }
            };
            if let (Some(asked), Err(denial)) = (asked, &outcome) {
                audit.setup_refused(self, origin, &asked, &denial.text);
            }
            result = Some(result.unwrap_or(Ok(())).and(outcome));
        }
        if let Some(result) = result {
            let mut desk = self.desk();
            (desk.last_denial, desk.results) = (result.err(), desk.results.wrapping_add(1));
        }
    }
}
