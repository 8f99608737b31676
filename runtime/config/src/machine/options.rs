//! An option that is fitted needs its signals.

use super::MachineFile;
use crate::diagnostic::Diagnostic;

impl MachineFile {
    /// An error for each option that the machine data turn on, and the I/O map does not wire.
    pub(super) fn unwired_options(&self) -> Vec<Diagnostic> {
        // Machine data are the same in every recipe.
        let Some(recipe) = self.recipes.first().filter(|_| !self.is_unwired) else {
            return Vec::new();
        };
        let points =
            self.wiring.devices.iter().flat_map(|device| [&device.inputs, &device.outputs]);
        let mapped: Vec<_> = points.flatten().map(|point| &point.name).collect();
        let data = recipe.draft.machine_table();
        let mut faults = Vec::new();
        for option in &self.blueprint.options {
            let flag = &option.flag;
            let index = self.blueprint.machine.iter().position(|datum| datum.name == *flag);
            let missing = option.signals.iter().filter(|signal| !mapped.contains(signal));
            let missing: Vec<_> = missing.map(|signal| format!("`{signal}`")).collect();
            if index.is_some_and(|index| data.is_on(index)) && !missing.is_empty() {
                let given = recipe.places.iter().rfind(|(name, _)| name == flag);
                let cause =
                    format!("`{flag}` is true, but the I/O map lacks {}", missing.join(", "));
                let fault = Diagnostic::new(cause)
                    .at(given.map_or(&recipe.place, |(_, place)| place).clone());
                faults.push(fault.help(format!("map what is missing, or set `{flag}: false`")));
            }
        }
        faults
    }
}
