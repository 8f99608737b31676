//! Decides what each variable is to the machine: by its pragmas, its address, its section, or its
//! name in the I/O map.

use std::collections::{HashMap, HashSet};

use takt_config::{IecRequest, MappedPoint};
use takt_core::runtime::{DataType, MAX_FIELD_NUMBER, MAX_LABEL_NUMBER};
use takt_core::units::Unit;

use super::declared::{Declared, Leaf, Role, area, takes_unit};
use super::marks::Marks;
use crate::diagnostic::Diagnostic;
use crate::source::Position;
use crate::syntax::{Area, PouKind, Section};

/// A leaf that is an input or an output, with what the I/O map calls it.
pub(super) struct Signal {
    pub leaf: Leaf,
    pub mapped_as: Option<String>,
}

/// The inputs and the outputs.
pub(super) struct Signals {
    pub inputs: Vec<Signal>,
    pub outputs: Vec<Signal>,
}

impl Declared<'_> {
    /// Gives every variable its role. `places` are those of the request's pragmas.
    pub fn assign_roles(&mut self, request: &IecRequest, places: &[Position]) -> Signals {
        for (pragma, &at) in request.pragmas.iter().zip(places) {
            match self.lookup(&pragma.variable)[..] {
                [(variable, "")] => self.marks[variable].add(&pragma.words, at),
                _ => {
                    let cause = format!(
                        "`{}` is no whole variable of the program, or not only one",
                        pragma.variable
                    );
                    self.report(Diagnostic::error(at, cause).help(self.suggest(&pragma.variable)));
                }
            }
        }
        let mapped: HashSet<_> = request
            .outputs
            .iter()
            .flat_map(|point| self.lookup(&point.name))
            .map(|(it, _)| it)
            .collect();
        for index in 0..self.roles.len() {
            let by_declaration = || self.role_by_declaration(index, mapped.contains(&index));
            self.roles[index] = Role::of(&self.marks[index]).unwrap_or_else(by_declaration);
        }
        self.keep_panel_values_in_limits();
        let outputs = self.signals(Role::Output, &request.outputs, &request.inputs);
        let inputs = self.signals(Role::Input, &request.inputs, &[]);
        self.check_marks();
        Signals { inputs, outputs }
    }

    fn role_by_declaration(&self, index: usize, is_mapped_output: bool) -> Role {
        let variable = self.variable(index);
        let is_for_panel = || !is_mapped_output && !self.is_written(index) && !variable.is_constant;
        let is_off = || self.compiled.program.initial_data()[variable.offset] == 0;
        match (area(variable), variable.section) {
            (Some(Area::Input), _) => Role::Input,
            // What the program only reads at an address is there for a panel to write.
            (Some(_), _) if is_for_panel() && variable.data_type == DataType::Bool && is_off() => {
                Role::Button
            }
            (Some(_), _) if is_for_panel() && takes_unit(&variable.data_type) => Role::Setpoint,
            (Some(Area::Output), _) => Role::Output,
            (None, Section::Input) if self.is_open_parameter(index) => Role::Input,
            (None, Section::Output) if self.is_open_parameter(index) => Role::Output,
            _ => Role::Plain,
        }
    }

    /// Those that no pragma asks for are left to the program where there are too many, or where
    /// another variable has the address.
    fn keep_panel_values_in_limits(&mut self) {
        for (role, most) in
            [(Role::Button, MAX_LABEL_NUMBER / 2), (Role::Setpoint, MAX_FIELD_NUMBER / 4)]
        {
            let mut offsets = HashSet::new();
            let unasked: Vec<_> =
                self.with_role(role).filter(|&it| Role::of(&self.marks[it]).is_none()).collect();
            for index in unasked {
                if !offsets.insert(self.variable(index).offset) || offsets.len() > most.into() {
                    self.roles[index] = Role::Plain;
                }
            }
        }
    }

    /// Whether it is an input or an output of a program that nothing but the I/O can be connected to.
    fn is_open_parameter(&self, index: usize) -> bool {
        let variable = self.variable(index);
        let Some(instance) = variable.instance.map(|it| &self.compiled.instances[it]) else {
            return false;
        };
        let is_connected = |node| self.dependence.is_connected(node);
        let is_called = self
            .dependence
            .program(&instance.path)
            .is_some_and(|pou| self.dependence.users(pou).next().is_some());
        instance.is_program
            && !variable.is_generated
            && !is_called
            && !self.node(index).is_some_and(is_connected)
    }

    /// Those that the program declares, and then those that only the I/O map names. A name that is
    /// also among the `others` goes to them if the program never writes it.
    fn signals(
        &mut self,
        role: Role,
        points: &[MappedPoint],
        others: &[MappedPoint],
    ) -> Vec<Signal> {
        let mut offsets = HashMap::new();
        let mut signals = Vec::new();
        for leaf in self.with_role(role).flat_map(|variable| self.leaves(variable)) {
            offsets.entry(leaf.location.offset).or_insert_with(|| {
                signals.push(Signal { leaf, mapped_as: None });
                signals.len() - 1
            });
        }
        let mut by_name_alone = Vec::new();
        for point in points {
            let Some(leaf) = self.mapped_leaf(point, role) else { continue };
            let is_others =
                || !self.is_written(leaf.variable) && others.iter().any(|it| it.name == point.name);
            if self.roles[leaf.variable] != role && is_others() {
                continue;
            }
            if leaf.path.len() == self.variable(leaf.variable).path.len() {
                by_name_alone.push(leaf.variable);
            }
            let index = *offsets.entry(leaf.location.offset).or_insert_with(|| {
                signals.push(Signal { leaf, mapped_as: None });
                signals.len() - 1
            });
            signals[index].mapped_as.get_or_insert_with(|| point.name.clone());
            // A number with no unit of its own is in the map's.
            let location = &mut signals[index].leaf.location;
            if location.unit.is_none() && takes_unit(&location.data_type) {
                let unit = point.unit.as_deref().and_then(|symbol| Unit::parse(symbol).ok());
                location.unit = unit.filter(|unit| unit.dimension().is_some());
            }
        }
        by_name_alone.into_iter().for_each(|variable| self.roles[variable] = role);
        signals
    }

    /// The variable that a point of the I/O map names. A point that names none is a spare.
    fn mapped_leaf(&self, point: &MappedPoint, role: Role) -> Option<Leaf> {
        let mut found = self.lookup(&point.name);
        found.retain(|&(index, _)| {
            let variable = self.variable(index);
            self.roles[index] == role
                || (self.roles[index] == Role::Plain
                    && !variable.is_constant
                    && !variable.is_generated)
        });
        if found.iter().any(|&(index, _)| self.roles[index] == role) {
            found.retain(|&(index, _)| self.roles[index] == role);
        }
        let &(variable, rest) = found.first()?;
        if let Some(&(other, _)) =
            found.iter().find(|(it, _)| self.variable(*it).offset != self.variable(variable).offset)
        {
            let cause = format!(
                "and `{}` can both be the I/O map's `{}`: write the whole path there",
                self.variable(other).path,
                point.name
            );
            return self.refuse(variable, &cause);
        }
        let mut leaves = self.leaves_of(variable, rest);
        let is_elementary = self
            .variable(variable)
            .data_type
            .find(rest)
            .is_some_and(|(_, part)| part.storage().is_some());
        leaves.next().filter(|_| is_elementary)
    }

    fn check_marks(&self) {
        for (index, marks) in self.marks.iter().enumerate() {
            let (variable, role) = (self.variable(index), self.roles[index]);
            role.faults(marks).into_iter().for_each(|fault| self.report(fault));
            if let Some(mark) = marks.get("unit").filter(|mark| !mark.value.is_empty()) {
                match Unit::parse(&mark.value) {
                    Err(cause) => self.report(mark.error(cause)),
                    Ok(unit) if unit.dimension().is_none() => {
                        self.report(mark.error("Takt has no quantity of that dimension"))
                    }
                    Ok(_) if self.leaves(index).any(|leaf| leaf.location.unit.is_some()) => {}
                    Ok(_) => {
                        self.report(mark.error(format!("a {} has no unit", variable.data_type)))
                    }
                }
            }
            let is_set_by_runtime = matches!(
                role,
                Role::Input | Role::Setpoint | Role::MachineDatum | Role::Button | Role::Quality
            );
            if is_set_by_runtime && variable.is_constant {
                self.refuse::<()>(index, "is set from outside, so it cannot be CONSTANT");
            }
        }
        let used = self.scanned.iter().map(|&pou| &self.project.pous[pou]);
        for (pou, variable) in used.flat_map(|pou| pou.variables.iter().map(move |it| (pou, it))) {
            let is_fleeting = pou.kind == PouKind::Function
                || matches!(
                    variable.section,
                    Section::Temporary | Section::InOut | Section::External
                );
            if let Some(mark) = Marks::of(&variable.notes, variable.name.at)
                .first()
                .filter(|it| is_fleeting && it.word != "unit")
            {
                self.report(
                    mark.error(format!(
                        "`{}` has no value of its own between scans",
                        variable.name
                    )),
                );
            }
        }
    }
}
