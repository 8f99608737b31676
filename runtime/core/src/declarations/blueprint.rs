//! All that a program declares, as data.

use std::any::Any;
use std::collections::HashSet;
use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;

use super::alarm::{Alarm, RuntimeAlarm};
use super::declare::{Choice, DeclarationError};
use super::drawn_body::DrawnBody;
use super::machine_option::MachineOption;
use super::reason::RuntimeReason;
use super::suspect_mark::{RuntimeButton, SuspectMark};
use super::watched_variable::WatchedVariable;
use super::wired_button::WiredButton;
use crate::values::{Field, Kind, LONGEST_TEXT, Label, MAX_MEASUREMENTS};

/// The highest number of an input, output, setpoint or retained value.
pub const MAX_FIELD_NUMBER: u16 = 2000;
/// The highest number of a program's alarm, NOK reason or button.
pub const MAX_LABEL_NUMBER: u16 = 199;

/// What deserves a look in a program's source, though the program runs.
#[derive(Debug, Clone, PartialEq)]
pub struct LoadWarning {
    /// The cause.
    pub message: String,
    /// The file and line, with that line's text.
    pub place: String,
    /// What would mend it.
    pub help: Option<String>,
}

/// A program's declarations, with the means to check and run it.
#[derive(Clone)]
#[non_exhaustive]
pub struct Blueprint {
    /// What a machine file gives as `program`.
    pub name: String,
    /// The inputs, in image order.
    pub inputs: Vec<Field>,
    /// The outputs, in image order.
    pub outputs: Vec<Field>,
    /// The machine data.
    pub machine: Vec<Field>,
    /// A recipe's setpoints.
    pub setpoints: Vec<Field>,
    /// The values that survive a restart.
    pub retained: Vec<Field>,
    /// What a part record holds.
    pub measurements: Vec<Field>,
    /// The plant's settings and faults.
    pub conditions: Vec<Field>,
    /// So many of the last inputs have no plant, and in simulation follow as many last conditions.
    pub hand_set_inputs: usize,
    /// The program's alarms, then the runtime's.
    pub alarms: Vec<Alarm>,
    /// The program's NOK reasons, then the runtime's.
    pub reasons: Vec<Label>,
    /// The numbers of the reasons that make a part's readings no measurement of the process.
    pub unmeasured: Vec<u16>,
    /// The steps of the sequence.
    pub steps: Vec<Label>,
    /// Which step can follow which, by their numbers. Only a chart tells.
    pub transitions: Vec<(u16, u16)>,
    /// The stations, in the order that parts pass them.
    pub stations: Vec<Label>,
    /// The program's own buttons.
    pub buttons: Vec<Label>,
    /// The push buttons that its machine file has wired to commands.
    pub wired_buttons: Vec<WiredButton>,
    /// What a doubt about the OK side does, if the program declares it.
    pub suspect: Option<SuspectMark>,
    /// What may be fitted or not.
    pub options: Vec<MachineOption>,
    /// All its variables, for a watch table.
    pub variables: Vec<WatchedVariable>,
    /// Its bodies, for a page to show.
    pub bodies: Arc<[DrawnBody]>,
    /// What loading has found in it.
    pub warnings: Vec<LoadWarning>,
    /// The further files that its own file names.
    pub sources: Vec<PathBuf>,
    /// Outside Execute, an output that it leaves off takes its safe value.
    pub rests_at_safe_values: bool,
    /// The `Behaviour` that starts its plant, if its own does not.
    pub(crate) plant: Option<Arc<dyn Any + Send + Sync>>,
    /// Its [`Behaviour`](crate::runtime::Behaviour), untyped because that is built on these declarations.
    pub(crate) behaviour: Option<Arc<dyn Any + Send + Sync>>,
}

impl Blueprint {
    /// Of a program that is made at run time. Fill in what it declares, then [`complete`](Self::complete) it.
    pub fn named(name: &str) -> Self {
        Self {
            name: name.into(),
            inputs: Vec::new(),
            outputs: Vec::new(),
            machine: Vec::new(),
            setpoints: Vec::new(),
            retained: Vec::new(),
            measurements: Vec::new(),
            conditions: Vec::new(),
            alarms: Vec::new(),
            reasons: Vec::new(),
            unmeasured: Vec::new(),
            steps: Vec::new(),
            transitions: Vec::new(),
            stations: Vec::new(),
            buttons: Vec::new(),
            wired_buttons: Vec::new(),
            suspect: None,
            options: Vec::new(),
            variables: Vec::new(),
            bodies: Arc::default(),
            warnings: Vec::new(),
            sources: Vec::new(),
            rests_at_safe_values: false,
            plant: None,
            hand_set_inputs: 0,
            behaviour: None,
        }
    }

    /// Checks the program's numbers, and adds the runtime's alarms, reasons and buttons.
    pub(crate) fn with_runtime_labels(mut self) -> Result<Self, DeclarationError> {
        self.validate()?;
        let own_alarms: Vec<_> = self.alarms.iter().map(|alarm| alarm.label.clone()).collect();
        self.alarms.extend(
            Alarm::declared::<RuntimeAlarm>()
                .map(|alarm| Alarm::new(beside(&own_alarms, alarm.label), alarm.reaction)),
        );
        for reason in RuntimeReason::labels() {
            self.reasons.push(beside(&self.reasons, reason));
        }
        let lifting = self.suspect.as_ref().map(|mark| mark.button);
        for button in RuntimeButton::labels().into_iter().filter(|it| Some(it.number) == lifting) {
            self.buttons.push(beside(&self.buttons, button));
        }
        Ok(self)
    }

    /// The alarm with this number.
    pub fn alarm(&self, number: u16) -> Option<&Alarm> {
        self.alarms.iter().find(|alarm| alarm.label.number == number)
    }

    fn validate(&self) -> Result<(), DeclarationError> {
        for fields in [&self.inputs, &self.outputs, &self.retained] {
            fields_numbered_once(fields.iter().filter(|field| field.has_tag()))?;
        }
        fields_numbered_once(self.setpoints.iter())?;
        let mut text_bytes = 0;
        for field in &self.measurements {
            text_bytes += if let Kind::Text(capacity) = field.kind { capacity.into() } else { 0 };
            if text_bytes > LONGEST_TEXT {
                let cause = format!("a record holds at most {LONGEST_TEXT} bytes of text in all");
                return Err(DeclarationError { name: field.name.clone(), cause });
            }
        }
        let alarms = self.alarms.iter().map(|alarm| alarm.label.clone()).collect();
        for labels in [&alarms, &self.reasons, &self.buttons, &self.stations] {
            numbered_once(
                labels.iter().map(|label| (&label.name, label.number)),
                MAX_LABEL_NUMBER,
            )?;
        }
        for (own, mut reserved, last) in [
            (&alarms, RuntimeAlarm::labels(), RuntimeAlarm::Backlog.number()),
            (&self.reasons, RuntimeReason::labels(), RuntimeReason::Forced.number()),
        ] {
            // Only the first release's names are reserved. A program may already use one that was
            // added later.
            reserved.retain(|label| label.number <= last);
            if let Some(label) = own.iter().find(|it| Label::named(&reserved, &it.name).is_some()) {
                let cause = "the runtime has an alarm or a reason of that name".into();
                return Err(DeclarationError { name: label.name.clone(), cause });
            }
        }
        let is_signal =
            |name: &String| self.inputs.iter().chain(&self.outputs).any(|it| it.name == *name);
        let mut sorting_rests_on = self.suspect.iter().flat_map(|mark| &mark.signals).flatten();
        if let Some(name) = sorting_rests_on.find(|name| !is_signal(name)) {
            let cause = "the suspect mark rests on it, but it is no input or output".into();
            return Err(DeclarationError { name: name.clone(), cause });
        }
        for MachineOption { flag, signals } in &self.options {
            if !self.machine.iter().any(|datum| datum.name == *flag && datum.kind == Kind::Bool) {
                let cause = "it stands for an option, but is no bool of the machine data".into();
                return Err(DeclarationError { name: flag.clone(), cause });
            }
            if let Some(name) = signals.iter().find(|name| !is_signal(name)) {
                let cause = format!("`{flag}` needs it, but it is no input or output");
                return Err(DeclarationError { name: name.clone(), cause });
            }
        }
        numbered_once(self.steps.iter().map(|step| (&step.name, step.number)), u16::MAX)?;
        match self.measurements.get(MAX_MEASUREMENTS) {
            Some(extra) => Err(DeclarationError {
                name: extra.name.clone(),
                cause: format!("a record holds at most {MAX_MEASUREMENTS} measurements"),
            }),
            None => Ok(()),
        }
    }
}

impl fmt::Debug for Blueprint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Blueprint").field(&self.name).finish()
    }
}

/// One of the runtime's labels, as `takt-NAME` if the program has one of that name.
fn beside(own: &[Label], mut label: Label) -> Label {
    if Label::named(own, &label.name).is_some() {
        label.name.insert_str(0, "takt-");
    }
    label
}

/// A long value also takes the numbers after its own.
fn fields_numbered_once<'a>(
    fields: impl Iterator<Item = &'a Field> + Clone,
) -> Result<(), DeclarationError> {
    numbered_once(fields.clone().map(|field| (&field.name, field.number)), MAX_FIELD_NUMBER)?;
    let mut by_number: Vec<_> = fields.collect();
    by_number.sort_by_key(|field| field.number);
    for (place, field) in by_number.iter().enumerate() {
        let (next, last) = (by_number.get(place + 1), field.number + field.numbers() - 1);
        let obstacle = match next {
            Some(next) if next.number <= last => format!("`{}` has {}", next.name, next.number),
            _ if last > MAX_FIELD_NUMBER => format!("the highest is {MAX_FIELD_NUMBER}"),
            _ => continue,
        };
        let cause =
            format!("its value needs the numbers {} to {last}, but {obstacle}", field.number);
        return Err(DeclarationError { name: field.name.clone(), cause });
    }
    Ok(())
}

fn numbered_once<'a>(
    items: impl Iterator<Item = (&'a String, u16)>,
    max: u16,
) -> Result<(), DeclarationError> {
    let mut taken = HashSet::new();
    for (name, number) in items {
        if !(1..=max).contains(&number) || !taken.insert(number) {
            let cause = format!("its number {number} must be from 1 to {max}, and its own");
            return Err(DeclarationError { name: name.clone(), cause });
        }
    }
    Ok(())
}
