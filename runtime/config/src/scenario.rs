//! Scenarios: at this time do or inject that, and expect this within so long.

mod keys;

use std::cmp::Ordering::{self, Equal, Greater, Less};
use std::path::{Path, PathBuf};
use std::time::Duration;

use takt_core::runtime::{DataType, Request, Table, WatchedVariable};
use takt_core::{Blueprint, Command, Draft, Field, Kind, Label, Mode, OwnedValue, State, Value};

use crate::diagnostic::{Diagnostic, Diagnostics, Place};
use crate::files::Files;
use crate::keys::{Form, Key, List, Named};
use crate::machine::{MachineFile, assign};
use crate::reader::{Document, Item};
use keys::{ACKNOWLEDGE, EXPECT, REQUEST, RESTART, SCENARIO, STEP, TALLY};

/// The keys of a scenario.
pub const SCENARIO_KEYS: &dyn Form = &SCENARIO;

/// A scenario, with every name resolved.
#[derive(Debug)]
#[non_exhaustive]
pub struct Scenario {
    /// What it shows.
    pub name: String,
    /// The plant's seed.
    pub seed: u64,
    /// The setup that it starts on.
    pub draft: Draft,
    /// The plant's conditions at the start.
    pub conditions: Table,
    /// Its steps.
    pub steps: Vec<Step>,
}

/// One step. Its parts take effect in the order of these fields.
#[derive(Debug)]
#[non_exhaustive]
pub struct Step {
    /// Where it is written.
    pub place: Place,
    /// The time since the start to wait for.
    pub at: Duration,
    /// A further time to wait.
    pub after: Duration,
    /// Conditions of the plant to set, by index.
    pub inject: Vec<(usize, OwnedValue)>,
    /// What is done.
    pub actions: Vec<Action>,
    /// The actions must be refused.
    pub refused: bool,
    /// What must then be true together.
    pub expect: Vec<Expectation>,
    /// How soon.
    pub within: Duration,
    /// For how long.
    pub hold_for: Duration,
}

/// What a step can do.
#[derive(Debug)]
pub enum Action {
    /// Asks the machine. A jog is renewed until it is released.
    Request(Request),
    /// Picks a recipe.
    Recipe(Draft),
    /// Sets the batch.
    Batch(String),
    /// Changes setpoints, by index.
    Set(Vec<(usize, OwnedValue)>),
    /// Brings the I/O link up or down.
    Link(bool),
    /// Lets the journal run or stall.
    Journal(bool),
    /// Kills the controller and starts it again.
    Restart,
}

/// What can be looked at. An index is into the program's declaration.
#[derive(Debug)]
#[expect(missing_docs, reason = "each is the key of the same name in a scenario")]
pub enum Subject {
    State,
    Mode,
    Recipe(String),
    Step(u16),
    Alarm(u16),
    AlarmCount,
    FirstOut,
    LastReason,
    CountOk,
    CountNok,
    Input(usize),
    Output(usize),
    Retained(usize),
    Setpoint(usize),
    Variable(Box<WatchedVariable>),
    Plant(fn(&takt_core::Tally) -> u64),
}

/// A subject and the values that it may have. One that names a thing is 1 while that is there.
#[derive(Debug)]
#[non_exhaustive]
pub struct Expectation {
    /// As it was written.
    pub wording: String,
    /// What is looked at.
    pub subject: Subject,
    /// What it is compared with.
    pub value: OwnedValue,
    /// How it may compare with that.
    pub allowed: &'static [Ordering],
}

impl Expectation {
    /// Two reals count as equal to nine digits. All else is compared exactly.
    pub fn is_met_by(&self, actual: Value<'_>) -> bool {
        match (self.allowed, self.value.get()) {
            ([Equal], Value::Real(wanted)) => {
                (actual.number() - wanted).abs() <= wanted.abs() * 1e-9
            }
            ([Equal], wanted) => actual.equals(wanted),
            (allowed, wanted) => {
                actual.compare(wanted).is_some_and(|order| allowed.contains(&order))
            }
        }
    }
}

impl Scenario {
    /// The files in the `scenarios` folder beside a machine file, by name.
    pub fn paths(machine: &MachineFile) -> Result<Vec<PathBuf>, Diagnostic> {
        let folder = crate::files::beside(&machine.path, "scenarios");
        let unreadable =
            |cause| Diagnostic::new(format!("cannot read {}: {cause}", folder.display()));
        let entries = folder.read_dir().and_then(|it| it.map(|entry| Ok(entry?.path())).collect());
        let mut paths: Vec<PathBuf> = entries.map_err(unreadable)?;
        paths.retain(|path| crate::files::is_yaml(path));
        paths.sort();
        Ok(paths)
    }

    /// Reads one scenario of `machine`.
    pub fn load(path: &Path, machine: &MachineFile) -> Result<Self, Diagnostics> {
        let document = Document::open(Files::Disk, path, None)?;
        let top = document.top(SCENARIO_KEYS);
        let name = top.read(SCENARIO.name).unwrap_or_default().into();
        let seed = top.read(SCENARIO.seed).unwrap_or(1).into();
        let mut draft = top
            .get(SCENARIO.recipe)
            .map_or_else(|| machine.recipes().next().cloned(), |it| recipe(it, machine));
        for item in top.each(SCENARIO.set) {
            if let Some(Err(fault)) =
                draft.as_mut().zip(item.text()).map(|(draft, text)| assign(draft, item.key, text))
            {
                document.report(fault.at(item.place()));
            }
        }
        let mut conditions = machine.conditions.clone();
        for (index, value) in indexed(top.get(SCENARIO.plant), &machine.blueprint.conditions) {
            // What does not fit has been reported.
            let _ = conditions.set(index, value.get());
        }
        let steps: Vec<_> =
            top.each(SCENARIO.steps).into_iter().map(|it| step(it, machine)).collect();
        if steps.iter().all(|step| step.expect.is_empty() && !step.refused) {
            top.item.fail::<()>("the scenario expects nothing");
        }
        drop(top);
        document.finish(draft.map(|draft| Self { name, seed, draft, conditions, steps }))
    }
}

fn recipe(item: Item<'_>, machine: &MachineFile) -> Option<Draft> {
    item.one_of(machine.recipes().map(|draft| (&draft.recipe, draft))).cloned()
}

fn indexed(item: Option<Item<'_>>, fields: &[Field]) -> Vec<(usize, OwnedValue)> {
    item.into_iter()
        .flat_map(|it| it.values(fields))
        .map(|(index, value, _)| (index, value))
        .collect()
}

fn numbered<'a>(item: Item<'_>, labels: impl IntoIterator<Item = &'a Label>) -> Option<u16> {
    item.one_of(labels.into_iter().map(|label| (&label.name, label.number)))
}

fn step(item: Item<'_>, machine: &MachineFile) -> Step {
    let section = item.section();
    let time = |key| section.read(key).unwrap_or_default();
    let actions = section.each(STEP.r#do).into_iter();
    let blueprint = &machine.blueprint;
    let hand_set = hand_set_inputs(section.get(STEP.inputs), blueprint);
    Step {
        place: item.place(),
        at: time(STEP.at),
        after: time(STEP.after),
        inject: [indexed(section.get(STEP.inject), &blueprint.conditions), hand_set].concat(),
        actions: actions.flat_map(|it| actions_of(it, machine)).collect(),
        refused: section.read(STEP.refused).unwrap_or(false),
        expect: section.get(STEP.expect).map(|it| expectations(it, machine)).unwrap_or_default(),
        within: time(STEP.within),
        hold_for: time(STEP.r#for),
    }
}

/// Each value with the index of the condition that its input follows.
fn hand_set_inputs(item: Option<Item<'_>>, blueprint: &Blueprint) -> Vec<(usize, OwnedValue)> {
    let given = item.into_iter().flat_map(|item| item.values(&blueprint.inputs));
    let as_condition = |(input, value, item): (usize, OwnedValue, Item<'_>)| match blueprint
        .inputs
        .len()
        - input
    {
        from_end if from_end <= blueprint.hand_set_inputs => {
            Some((blueprint.conditions.len() - from_end, value))
        }
        _ => item.fail("the plant drives this input; set one of its conditions with `inject`"),
    };
    given.filter_map(as_condition).collect()
}

fn actions_of(item: Item<'_>, machine: &MachineFile) -> Vec<Action> {
    let blueprint = &machine.blueprint;
    if !item.is_map() {
        let commands =
            Command::ALL.iter().map(|&it| (it.name(), Action::Request(Request::Command(it))));
        let others =
            [(ACKNOWLEDGE, Action::Request(Request::Acknowledge)), (RESTART, Action::Restart)];
        return item.one_of(commands.chain(others)).into_iter().collect();
    }
    let section = item.section();
    let jog = |key, on| {
        let outputs = blueprint.outputs.iter().enumerate().map(|(index, it)| (&it.name, index));
        Some(Request::Jog { output: section.get(key)?.one_of(outputs)?, on })
    };
    let requests = [
        section
            .get(REQUEST.mode)
            .and_then(|it| it.one_of(Mode::ALL.iter().map(|&it| (it.name(), it))))
            .map(Request::Mode),
        section
            .get(REQUEST.press)
            .and_then(|it| numbered(it, &blueprint.buttons))
            .map(Request::Press),
        jog(REQUEST.jog, true),
        jog(REQUEST.release, false),
    ];
    let others = [
        section.get(REQUEST.recipe).and_then(|it| recipe(it, machine)).map(Action::Recipe),
        section.read(REQUEST.batch).map(|batch| Action::Batch(batch.into())),
        section.get(REQUEST.set).map(|it| Action::Set(indexed(Some(it), &blueprint.setpoints))),
        section.read(REQUEST.link).map(Action::Link),
        section.read(REQUEST.journal).map(Action::Journal),
    ];
    requests.into_iter().map(|it| it.map(Action::Request)).chain(others).flatten().collect()
}

fn expectations(item: Item<'_>, machine: &MachineFile) -> Vec<Expectation> {
    let (section, blueprint) = (item.section(), &machine.blueprint);
    let alarms = || blueprint.alarms.iter().map(|alarm| &alarm.label);
    let mut all = Vec::new();
    let mut named = |key: Key<List>, read: &dyn Fn(Item<'_>) -> Option<(Subject, u16)>| {
        for item in section.each(key) {
            all.extend(read(item).and_then(|(subject, value)| {
                expectation(item, subject, OwnedValue::Integer(value.into()), &[Equal])
            }));
        }
    };
    named(EXPECT.state, &|it| {
        Some((Subject::State, it.one_of(State::ALL.iter().map(|it| (it.name(), it.number())))?))
    });
    named(EXPECT.mode, &|it| {
        Some((Subject::Mode, it.one_of(Mode::ALL.iter().map(|it| (it.name(), it.number())))?))
    });
    named(EXPECT.recipe, &|it| Some((Subject::Recipe(recipe(it, machine)?.recipe), 1)));
    named(EXPECT.step, &|it| Some((Subject::Step(numbered(it, &blueprint.steps)?), 1)));
    named(EXPECT.first_out, &|it| Some((Subject::FirstOut, numbered(it, alarms())?)));
    named(EXPECT.last_reason, &|it| Some((Subject::LastReason, numbered(it, &blueprint.reasons)?)));
    named(EXPECT.alarm, &|it| match it.text()? {
        "none" => Some((Subject::AlarmCount, 0)),
        _ => Some((Subject::Alarm(numbered(it, alarms())?), 1)),
    });

    let mut count = |item: Option<Item<'_>>, subject| {
        all.extend(item.and_then(|it| {
            compared(it, subject, |text| {
                text.parse::<u32>().map(|count| OwnedValue::Integer(count.into()))
            })
        }));
    };
    count(section.get(EXPECT.count_ok), Subject::CountOk);
    count(section.get(EXPECT.count_nok), Subject::CountNok);
    if let Some(plant) = section.read(EXPECT.plant) {
        count(plant.get(TALLY.ok_rack), Subject::Plant(|tally| tally.ok_rack));
        count(plant.get(TALLY.nok_rack), Subject::Plant(|tally| tally.nok_rack));
        count(plant.get(TALLY.bad_parts), Subject::Plant(|tally| tally.bad_parts));
        count(plant.get(TALLY.escapes), Subject::Plant(|tally| tally.escapes));
        count(plant.get(TALLY.false_rejects), Subject::Plant(|tally| tally.false_rejects));
        count(plant.get(TALLY.damage), Subject::Plant(|tally| tally.damage));
    }

    let mut values = |key: Key<Named>, fields: &[Field], subject: fn(usize) -> Subject| {
        let Some(given) = section.get(key).map(Item::section) else { return };
        for (index, field) in fields.iter().enumerate() {
            all.extend(given.declared(&field.name).and_then(|item| match field.kind {
                Kind::Text(_) => expectation(item, subject(index), item.value(field)?, &[Equal]),
                _ => compared(item, subject(index), |text| field.parse_value(text)),
            }));
        }
    };
    values(EXPECT.inputs, &blueprint.inputs, Subject::Input);
    values(EXPECT.outputs, &blueprint.outputs, Subject::Output);
    values(EXPECT.retained, &blueprint.retained, Subject::Retained);
    values(EXPECT.setpoints, &blueprint.setpoints, Subject::Setpoint);
    let variables = section.each(EXPECT.variables).into_iter();
    all.extend(variables.filter_map(|item| of_variable(item, &blueprint.variables)));
    all
}

fn of_variable(item: Item<'_>, variables: &[WatchedVariable]) -> Option<Expectation> {
    let Some(variable) = WatchedVariable::find(variables, item.key) else {
        let paths = variables.iter().filter(|it| !it.is_internal).map(|it| &it.path);
        let cause = Diagnostic::new(format!("unknown variable `{}`", item.key)).at(item.place());
        item.document.report(cause.help(item.document.suggest(item.key, paths)));
        return None;
    };
    let subject = Subject::Variable(Box::new(variable.clone()));
    match variable.data_type {
        DataType::Text(_) => {
            expectation(item, subject, item.parse(|text| variable.parse(text))?, &[Equal])
        }
        _ => compared(item, subject, |text| variable.parse(text)),
    }
}

fn compared<E: std::fmt::Display>(
    item: Item<'_>,
    subject: Subject,
    parse: impl Fn(&str) -> Result<OwnedValue, E>,
) -> Option<Expectation> {
    let (value, allowed) = item.parse(|text| {
        let number = text.trim_start_matches(['<', '>', '=']);
        let allowed: &[_] = match &text[..text.len() - number.len()] {
            ">=" => &[Greater, Equal],
            ">" => &[Greater],
            "<=" => &[Less, Equal],
            "<" => &[Less],
            _ => &[Equal],
        };
        parse(number.trim()).map(|value| (value, allowed))
    })?;
    expectation(item, subject, value, allowed)
}

fn expectation(
    item: Item<'_>,
    subject: Subject,
    value: OwnedValue,
    allowed: &'static [Ordering],
) -> Option<Expectation> {
    Some(Expectation {
        wording: format!("{}: {}", item.key, item.text()?),
        subject,
        value,
        allowed,
    })
}
