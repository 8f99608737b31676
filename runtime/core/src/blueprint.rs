//! All that a program declares, as data.

use std::collections::HashSet;
use std::fmt;
use std::marker::PhantomData;
use std::sync::Arc;
use std::time::Duration;

use crate::alarm::{Alarm, RuntimeAlarm};
use crate::check::Checks;
use crate::context::Memory;
use crate::declare::{Choice, DeclarationError, InputSet, MeasurementSet, ValueSet};
use crate::field::{Field, Label};
use crate::logic::{self, Logic};
use crate::part::{MAX_MEASUREMENTS, RuntimeReason};
use crate::plant::{self, Plant, Simulation};
use crate::program::Program;
use crate::setup::{Draft, Setup};
use crate::step::{BudgetedStep, CycleBudget};
use crate::suspect::{RuntimeButton, SuspectMark};

/// The highest number of an input, output, setpoint or retained value.
pub const MAX_FIELD_NUMBER: u16 = 2000;
/// The highest number of a program's alarm, NOK reason or button.
pub const MAX_LABEL_NUMBER: u16 = 199;

type StartPlant = fn(&Setup, &[f64], u64) -> Box<dyn Simulation>;

/// How a program is checked and started, whether it is compiled in or loaded.
pub trait Behaviour: Send + Sync {
    /// Runs its checks. Gives its steps' budgets, and what the whole cycle may take.
    fn evaluate(&self, draft: &Draft, checks: &mut Checks) -> (Vec<BudgetedStep>, Duration);
    /// Starts it.
    fn start(self: Arc<Self>, setup: Arc<Setup>, memory: &Memory) -> Box<dyn Logic>;
    /// Starts its plant, if it has one.
    fn start_plant(
        self: Arc<Self>,
        setup: &Setup,
        conditions: &[f64],
        seed: u64,
    ) -> Option<Box<dyn Simulation>>;
}

/// A program's declarations, with the means to check and run it.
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
    /// What a doubt about the OK side does, if the program declares it.
    pub suspect: Option<SuspectMark>,
    pub(crate) behaviour: Option<Arc<dyn Behaviour>>,
}

impl Blueprint {
    /// Of a program that has no plant, and so runs only on real devices.
    pub fn of<P: Program>() -> Result<Self, DeclarationError> {
        Self::compiled::<P>(None)
    }

    /// Of a plant's program, with that plant.
    pub fn with_plant<T: Plant>() -> Result<Self, DeclarationError> {
        let conditions = T::Conditions::fields()?;
        Ok(Self { conditions, ..Self::compiled::<T::Program>(Some(plant::start::<T>))? })
    }

    fn compiled<P: Program>(start_plant: Option<StartPlant>) -> Result<Self, DeclarationError> {
        let behaviour = Compiled::<P> { start_plant, program: PhantomData };
        Self {
            inputs: P::Inputs::fields()?,
            outputs: P::Outputs::fields()?,
            machine: P::Machine::fields()?,
            setpoints: P::Recipe::fields()?,
            retained: P::Retained::fields()?,
            measurements: P::Measurements::fields()?,
            alarms: Alarm::declared::<P::Alarm>().collect(),
            reasons: P::Reason::labels(),
            unmeasured: P::UNMEASURED.iter().map(|reason| reason.number()).collect(),
            steps: P::Step::labels(),
            stations: P::Station::labels(),
            buttons: P::Button::labels(),
            suspect: P::suspect_mark(),
            ..Self::named(P::NAME)
        }
        .complete(Arc::new(behaviour))
    }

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
            suspect: None,
            behaviour: None,
        }
    }

    /// Checks the program's numbers, and adds its behaviour and the runtime's alarms and reasons.
    pub fn complete(mut self, behaviour: Arc<dyn Behaviour>) -> Result<Self, DeclarationError> {
        self.validate()?;
        self.behaviour = Some(behaviour);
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
        for signals in [&self.inputs, &self.outputs] {
            let tagged = signals.iter().filter(|field| field.has_tag());
            numbered_once(tagged.map(|field| (&field.name, field.number)), MAX_FIELD_NUMBER)?;
        }
        for fields in [&self.setpoints, &self.retained] {
            numbered_once(
                fields.iter().map(|field| (&field.name, field.number)),
                MAX_FIELD_NUMBER,
            )?;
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
            // A program may be older than any later name, so those give way to its own.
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

impl Setup {
    /// Starts the program on this setup, with what it remembers.
    pub fn start_program(self: &Arc<Self>, memory: &Memory) -> Box<dyn Logic> {
        self.behaviour.clone().start(self.clone(), memory)
    }

    /// Starts the program's plant, if it has one, under `conditions` (SI values, in order).
    pub fn start_plant(&self, conditions: &[f64], seed: u64) -> Option<Box<dyn Simulation>> {
        self.behaviour.clone().start_plant(self, conditions, seed)
    }
}

impl fmt::Debug for dyn Behaviour {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Behaviour")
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

struct Compiled<P> {
    start_plant: Option<StartPlant>,
    program: PhantomData<fn() -> P>,
}

impl<P: Program> Behaviour for Compiled<P> {
    fn evaluate(&self, draft: &Draft, checks: &mut Checks) -> (Vec<BudgetedStep>, Duration) {
        let (machine, recipe) = (ValueSet::load(&draft.machine), ValueSet::load(&draft.setpoints));
        P::check(&machine, &recipe, checks);
        let mut cycle = CycleBudget::new();
        P::budget(&machine, &recipe, &mut cycle);
        let total = cycle.total();
        (cycle.into_steps(), total)
    }

    fn start(self: Arc<Self>, setup: Arc<Setup>, memory: &Memory) -> Box<dyn Logic> {
        logic::start::<P>(setup, memory)
    }

    fn start_plant(
        self: Arc<Self>,
        setup: &Setup,
        conditions: &[f64],
        seed: u64,
    ) -> Option<Box<dyn Simulation>> {
        self.start_plant.map(|start| start(setup, conditions, seed))
    }
}
