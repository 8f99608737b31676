//! The BOOLs that are alarms and buttons.

use std::time::Duration;

use takt_config::suggest;
use takt_core::runtime::Context;
use takt_core::{Alarm, Blueprint, Label, Reaction};

use super::declared::{Declared, Leaf, Role};
use super::io::Driving;
use super::location::Location;
use crate::diagnostic::Diagnostic;

const REACTIONS: [(&str, Reaction); 5] = [
    ("warn", Reaction::Warn),
    ("suspend", Reaction::Suspend),
    ("hold", Reaction::Hold),
    ("stop", Reaction::Stop),
    ("abort", Reaction::Abort),
];

/// An alarm, which is active while its variable is true and up to date.
pub(super) struct AlarmFlag {
    location: Location,
    number: u16,
    reaction: Reaction,
    needs_tasks: bool,
}

/// A button, whose variable is true for one run of its task.
pub(super) struct ButtonFlag {
    pub location: Location,
    pub number: u16,
    /// For how many scans it stays true.
    pub scans: u32,
}

fn flags(declared: &Declared<'_>, role: Role) -> Vec<Leaf> {
    declared.with_role(role).filter_map(|variable| declared.flag(variable)).collect()
}

fn warn_if_never_set(declared: &Declared<'_>, alarm: &Leaf) {
    let is_assigned = |node| declared.dependence.is_assigned(node);
    if !declared.is_written(alarm.variable)
        && !declared.node(alarm.variable).is_some_and(is_assigned)
    {
        let cause = format!("nothing sets the alarm `{}`", alarm.path);
        let help = format!("assign its cause to it: `{} := ...;`", declared.short(&alarm.path));
        declared
            .report(Diagnostic::warning(declared.variable(alarm.variable).at, cause).help(help));
    }
}

impl AlarmFlag {
    /// Declares them in `blueprint`.
    pub fn all(declared: &Declared<'_>, blueprint: &mut Blueprint) -> Vec<Self> {
        let leaves = flags(declared, Role::Alarm);
        let labels = declared.labels(&leaves);
        let alarm = |(leaf, label): (Leaf, Label)| {
            let mark =
                declared.marks[leaf.variable].get("alarm").filter(|mark| !mark.value.is_empty())?;
            warn_if_never_set(declared, &leaf);
            let needs_tasks = !declared.is_written_apart(leaf.variable);
            let reaction = match REACTIONS
                .iter()
                .find(|(word, _)| word.eq_ignore_ascii_case(&mark.value))
            {
                Some((_, Reaction::Suspend)) if needs_tasks => {
                    let fault = mark.error("the tasks stand still in Suspended, so they could not tell when its cause has gone");
                    declared.fail(fault.help("set it in a program marked `always`"))
                }
                Some(&(_, reaction)) => Some(reaction),
                None => {
                    let known = suggest(&mark.value, REACTIONS.map(|(word, _)| word));
                    declared
                        .fail(mark.error(format!("unknown reaction `{}`", mark.value)).help(known))
                }
            }?;
            let number = label.number;
            blueprint.alarms.push(Alarm::new(label, reaction));
            Some(Self { location: leaf.location, number, reaction, needs_tasks })
        };
        leaves.into_iter().zip(labels).filter_map(alarm).collect()
    }

    /// Raises it if its cause stands. Tells whether that halts or pauses the machine.
    pub fn raise(&self, data: &[u8], driving: Driving, context: &mut Context) -> bool {
        let is_active = self.location.is_on(data)
            && if self.needs_tasks { driving.tasks } else { driving.always };
        if is_active {
            context.alarms.raise_number(self.number);
        }
        is_active && self.reaction > Reaction::Warn
    }
}

impl ButtonFlag {
    /// Declares them in `blueprint`.
    pub fn all(declared: &Declared<'_>, period: Duration, blueprint: &mut Blueprint) -> Vec<Self> {
        let leaves = flags(declared, Role::Button);
        blueprint.buttons = declared.labels(&leaves);
        let button = |(leaf, label): (Leaf, &Label)| {
            let program = leaf.path.split('.').next().unwrap_or("");
            let tasks = declared.compiled.tasks.iter();
            let own = tasks
                .clone()
                .find(|task| task.programs.iter().any(|it| it.eq_ignore_ascii_case(program)));
            let interval = own
                .map_or_else(|| tasks.filter_map(|task| task.interval).max(), |task| task.interval);
            let scans =
                interval.unwrap_or_default().div_duration_f64(period).ceil().max(1.0) as u32;
            Self { location: leaf.location, number: label.number, scans }
        };
        leaves.into_iter().zip(&blueprint.buttons).map(button).collect()
    }
}
