//! What each tag shows.

use takt_core::{Master, OwnedValue, Quality, Verdict};
use takt_engine::Status;

use super::words::{fits_its_tag, put_bits, put_number, put_text, put_value};
use crate::panel::{ModbusState, Panel, latest_setup};
use crate::tags::{Source, Tag};

impl Panel {
    /// Hands `put` each word of the tag, with its offset.
    pub(super) fn show(
        &self,
        tag: &Tag,
        status: &Status,
        modbus_state: &ModbusState,
        mut put: impl FnMut(u16, u16),
    ) {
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
            Source::Result => {
                modbus_state.last_denial.as_ref().map_or(0, |denial| denial.number).into()
            }
            Source::ResultCount => modbus_state.results.into(),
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
                let staged = modbus_state.staged.get(&index).map(OwnedValue::get);
                let value = staged.unwrap_or(latest_setup(status).setpoints().get(index));
                return put_value(&blueprint.setpoints[index], value, tag, put);
            }
            Source::Setpoint(index) => {
                let value = latest_setup(status).setpoints().get(index);
                return put_value(&blueprint.setpoints[index], value, tag, put);
            }
            Source::Located(offset) => {
                let size = if tag.format == "bool" { 1 } else { 2 * usize::from(tag.length) };
                let bytes = status.located.get(offset, size).unwrap_or_default();
                return put_bits(
                    bytes.iter().rfold(0, |bits, &byte| bits << 8 | u64::from(byte)),
                    tag,
                    put,
                );
            }
            Source::Active(index) => {
                let value = status.setup.setpoints().get(index);
                return put_value(&blueprint.setpoints[index], value, tag, put);
            }
            Source::Input(index) => {
                return put_value(
                    &blueprint.inputs[index],
                    status.inputs.values.get(index),
                    tag,
                    put,
                );
            }
            Source::Quality(index) => {
                let fits = fits_its_tag(&blueprint.inputs[index], status.inputs.values.get(index));
                (if fits { status.inputs.stamps[index].quality } else { Quality::Invalid } as u16)
                    .into()
            }
            Source::Output(index) => {
                return put_value(&blueprint.outputs[index], status.outputs.get(index), tag, put);
            }
            Source::Retained(index) => {
                return put_value(&blueprint.retained[index], status.retained.get(index), tag, put);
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
            Source::RecipeName => return put_text(&draft.recipe, tag, put),
            Source::Batch => return put_text(&draft.batch, tag, put),
            Source::ResultText => {
                return put_text(
                    modbus_state.last_denial.as_ref().map_or("", |it| &it.text),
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
        put_number(number, tag, put);
    }
}
