//! `VAR_CONFIG`, and what deserves a word about a project's direct addresses as a whole.

use std::collections::HashMap;

use takt_vm::ir;

use super::initial::Filling;
use super::listing::Listing;
use super::programs::Plan;
use super::report::UnitId;
use super::state::{Checked, Compiler, Located, Mode};
use super::types::Type;
use crate::diagnostic::Diagnostic;
use crate::syntax::{Address, AddressSize, Area, InstanceSetting, Name};

impl<'p> Compiler<'p> {
    pub fn apply_setting(
        &mut self,
        setting: &'p InstanceSetting,
        plan: &mut Plan<'p>,
        listing: &mut Listing,
    ) -> Checked<()> {
        let at = setting.path.first().map_or(setting.ty.at, |first| first.at);
        let joined = |names: &[Name]| names.iter().map(Name::key).collect::<Vec<_>>().join(".");
        // The path may begin with a resource.
        let paths = [joined(&setting.path), joined(setting.path.get(1..).unwrap_or_default())];
        let variable = paths.iter().find_map(|path| listing.by_path.get(path).copied());
        let instance = listing
            .instances
            .iter()
            .find(|instance| paths.contains(&instance.path.to_ascii_uppercase()));
        let ty =
            self.in_mode(Mode::Constant, |this| this.sized_prototype(&setting.ty, "STRUCT"))?.ty;
        let (path, offset, own_type) =
            match (variable.map(|index| &listing.variables[index]), instance) {
                (Some(variable), _) => {
                    (variable.path.clone(), variable.offset, variable.data_type.to_string())
                }
                (None, Some(instance)) if setting.address.is_none() => {
                    (instance.path.clone(), instance.offset, instance.pou.clone())
                }
                _ => {
                    let name = Name::new(paths[0].clone(), at);
                    let known = |_: &Self| {
                        listing
                            .variables
                            .iter()
                            .take(10_000)
                            .map(|variable| variable.path.clone())
                            .collect()
                    };
                    return Err(self.unknown(
                        &name,
                        format!("no program has the variable `{name}`"),
                        known,
                    ));
                }
            };
        let is_same = match variable {
            Some(index) => listing.variables[index].data_type == ty.data,
            None => ty.instance().is_some() && ty.to_string() == own_type,
        };
        if !is_same {
            return Err(self.error(setting.ty.at, format!("`{path}` is {own_type}, not {ty}")));
        }
        if let Some(initial) = &setting.initial {
            let bytes = offset..offset + ty.data.size();
            let mut filling =
                Filling { bytes: self.module.data[bytes.clone()].to_vec(), computed: None };
            self.in_mode(Mode::Initial, |this| this.fill(&mut filling, 0, &ty, initial))?;
            self.module.data[bytes].copy_from_slice(&filling.bytes);
        }
        let (Some(address), Some(index)) =
            (setting.address.as_ref().filter(|address| !address.path.is_empty()), variable)
        else {
            return Ok(());
        };
        let variable = &mut listing.variables[index];
        if let Some(own) =
            variable.address.as_ref().filter(|own| !own.path.is_empty() || own.area != address.area)
        {
            return Err(self.error(
                at,
                format!("`{path}` is declared at {own}, so it cannot be at {address}"),
            ));
        }
        variable.address = None;
        let program = plan
            .programs
            .iter_mut()
            .find(|program| program.name.is(path.split('.').next().unwrap_or_default()));
        match (self.located.contains_key(address), program) {
            // Code has been compiled for both places, so the value is copied round the program's call.
            (true, Some(program)) => {
                let shared = ir::Place::data(self.locate(address, &ty, at)?, ty.machine());
                let own = ir::Place::data(offset as u32, ty.machine());
                program.before.push(self.assignment_at(
                    at,
                    own.clone(),
                    ir::Expression::load(shared.clone()),
                ));
                program.after.push(self.assignment_at(at, shared, ir::Expression::load(own)));
            }
            (true, None) => return Err(self.error(at, format!("another variable is at {address}"))),
            (false, _) => {
                self.check_address(address, &ty, at)?;
                self.located.insert(
                    address.clone(),
                    Located { offset: offset as u32, ty, unit: self.scope.unit, at },
                );
                variable.address = Some(address.clone());
                listing.by_path.insert(address.to_string(), index);
            }
        }
        Ok(())
    }

    /// An open input or output is bound by its name, but nothing binds `%M*`. TwinCAT places it itself.
    pub fn refuse_open_memory(&mut self, listing: &Listing) {
        for variable in &listing.variables {
            let is_open = variable
                .address
                .as_ref()
                .is_some_and(|address| address.area == Area::Memory && address.path.is_empty());
            let extension =
                self.project.sources.path(variable.at.file).extension().unwrap_or_default();
            if is_open && !extension.to_ascii_lowercase().as_encoded_bytes().starts_with(b"tc") {
                let help = "give it one in VAR_CONFIG, or leave out `AT %M*`";
                self.error_with_help(
                    variable.at,
                    format!("`{}` is at %M*, and nothing completes the address", variable.path),
                    help,
                );
            }
        }
    }

    /// Two names for one output are usually a slip. One name in several POUs is how they share it.
    pub fn warn_of_shared_outputs(&mut self, is_used: &dyn Fn(UnitId) -> bool) {
        let mut names = HashMap::new();
        for variable in self.variables.iter().filter(|variable| is_used(variable.unit)) {
            let (name, Some(address)) = (&variable.syntax.name, &variable.syntax.address) else {
                continue;
            };
            if address.area != Area::Output || address.path.is_empty() || name.text.starts_with('%')
            {
                continue;
            }
            let first = *names.entry(address).or_insert(name);
            if !first.is(&name.text) {
                let message =
                    format!("`{name}` and `{first}` are both at {address}, so the last write wins");
                self.report.add(variable.unit, Diagnostic::warning(name.at, message));
            }
        }
    }

    /// Each address is a variable of its own, as in OpenPLC. In CODESYS they lie over each other.
    pub fn warn_of_overlaps(&mut self) {
        let mut spans: Vec<_> = self
            .located
            .iter()
            .filter_map(|(address, located)| {
                Some((address.area, bits_of(address, &located.ty)?, address, located))
            })
            .collect();
        spans.sort_by_key(|(area, (start, end), ..)| (*area, *start, u64::MAX - end));
        // OpenPLC's programs have `%IX0.0` beside `%IW0`, and `%MW0` beside `%MD0`, but none of these.
        let is_telling = |address: &Address, ty: &Type| {
            address.size == AddressSize::Byte
                || (address.size, address.area) == (AddressSize::Bit, Area::Memory)
                || !ty.machine().is_scalar()
        };
        let Some(mut widest) = spans.first() else { return };
        for span @ (area, (start, end), address, located) in &spans[1..] {
            let (outer_area, (_, outer_end), outer, outer_located) = widest;
            if area == outer_area
                && start < outer_end
                && (is_telling(address, &located.ty) || is_telling(outer, &outer_located.ty))
            {
                let message = format!(
                    "{address} and {outer} are separate variables here, though in CODESYS they share their bytes"
                );
                self.report.add(
                    located.unit,
                    Diagnostic::warning(located.at, message).help("use `x.3`, `x.%B1` or a UNION"),
                );
            }
            if area != outer_area || end > outer_end {
                widest = span;
            }
        }
    }
}

/// The first bit that a variable has in CODESYS, and the first that it has not.
fn bits_of(address: &Address, ty: &Type) -> Option<(u64, u64)> {
    let (start, length) = match (address.size, &address.path[..]) {
        (AddressSize::Bit, &[byte, bit]) => (8 * u64::from(byte) + u64::from(bit), 1),
        (AddressSize::Bit, _) => return None,
        (size, &[number]) => (u64::from(number) * u64::from(size.bits()), 8 * u64::from(ty.size())),
        _ => return None,
    };
    Some((start, start + length))
}
