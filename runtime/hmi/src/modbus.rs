//! The tags over Modbus: one unit id for each machine.
//!
//! A read is served from one scan's snapshot. A write is answered once the scan has served it, so
//! its result can be read at once. A write that cuts a value in two gets exception 02, and a number
//! that means nothing in its register gets 03; then nothing of that write is done.

mod long_value;
mod reading;
mod words;
mod writing;

use std::sync::Arc;

use takt_config::io_map::{Order, Table};
use takt_config::{Layout, ModbusSettings};
use takt_core::runtime::Origin;
use takt_io::server::{self, Exception, Refused, Registers, Span};
use tokio::net::TcpListener;
use tokio::sync::watch;

use crate::panel::Panel;
use crate::panels::Panels;
use crate::tags::{self, Source, Tag};
use writing::Write;

/// Serves `panels` over TCP until the future is dropped.
pub async fn serve_modbus(listener: TcpListener, panels: Panels, settings: ModbusSettings) {
    let units = ModbusUnits {
        panels,
        numbering: Numbering::Tcp,
        order: settings.order,
        layout: settings.layout,
    };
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
    let units = ModbusUnits {
        panels,
        numbering: Numbering::Rtu { first },
        order: settings.order,
        layout: settings.layout,
    };
    server::serve_port(settings, Arc::new(units), outage).await;
}

/// The machines, as the units of one listener or serial port.
struct ModbusUnits {
    panels: Panels,
    numbering: Numbering,
    order: Order,
    layout: Layout,
}

#[derive(Clone, Copy)]
enum Numbering {
    /// From 1. Clients send 0 or 255 for "the device at this address", which fits a lone machine.
    Tcp,
    Rtu {
        first: u8,
    },
}

impl ModbusUnits {
    /// The machine that has this unit id, and the register map that it has there.
    fn panel(&self, unit: u8) -> Result<(Arc<Panel>, Layout), Exception> {
        let own_map = unit
            .checked_sub(self.layout.own_map_offset() + 1)
            .filter(|_| matches!(self.numbering, Numbering::Tcp));
        let index = match (self.numbering, unit) {
            (Numbering::Tcp, 0 | 255) => self.panels.get(1).is_none().then_some(0),
            (Numbering::Tcp, _) => Some(unit - 1),
            (Numbering::Rtu { first }, _) => unit.checked_sub(first),
        };
        let find = |index: Option<u8>, layout| Some((self.panels.get(index?.into())?, layout));
        find(index, self.layout).or_else(|| find(own_map, Layout::Takt)).ok_or(Exception::NoUnit)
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

impl Registers for ModbusUnits {
    fn has_unit(&self, unit: u8) -> bool {
        self.panel(unit).is_ok()
    }

    fn read(&self, span: Span) -> Result<Vec<u16>, Exception> {
        let (unit, layout) = self.panel(span.unit)?;
        let (tags, modbus_state) = (unit.touched_by(span, layout)?, unit.modbus_state());
        let mut words = vec![0; span.count.into()];
        unit.machine.with_status(|status| {
            for tag in tags {
                unit.show(tag, status, &modbus_state, |offset, word| {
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
        let (unit, layout) = self.panel(span.unit)?;
        let tags = unit.touched_by(span, layout)?;
        let (audit, writes) = (&self.panels.audit, self.interpret(&unit, tags, span, words));
        if let Err(exception) = writes {
            let is_setup = |tag: &&Tag| {
                matches!(
                    tag.source,
                    Source::Staged(_)
                        | Source::Setpoint(_)
                        | Source::Recipe
                        | Source::Batch
                        | Source::Apply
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
        let is_done = unit.carry_out(writes?, client, audit).await;
        // OpenPLC's map has no register for the result.
        if is_done || layout == Layout::Takt { Ok(()) } else { Err(Exception::Value) }
    }

    fn is_halt(&self, span: Span, words: &[u16]) -> bool {
        let writes = self.panel(span.unit).and_then(|(unit, layout)| {
            self.interpret(&unit, unit.touched_by(span, layout)?, span, words)
        });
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
    /// In Takt's own map the input registers mirror the holding registers.
    fn touched_by(&self, span: Span, layout: Layout) -> Result<&[Tag], Exception> {
        let (tags, table, end) = match (layout, span.table) {
            (Layout::OpenPlc, table) => (&self.openplc_tags, table, tags::openplc::end_of(table)),
            (Layout::Takt, Table::InputRegister) => {
                (&self.tags, Table::Holding, tags::end_of(Table::Holding))
            }
            (Layout::Takt, table) => (&self.tags, table, tags::end_of(table)),
        };
        let last = *span.addresses().end();
        if last >= end {
            return Err(Exception::Address);
        }
        let from = tags
            .partition_point(|tag| (tag.table, tag.address + tag.length) <= (table, span.start));
        let to = tags.partition_point(|tag| (tag.table, tag.address) <= (table, last));
        Ok(&tags[from..to])
    }
}
