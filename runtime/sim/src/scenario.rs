//! Runs a scenario in virtual time.

use std::time::Duration;

use takt_config::scenario::{Action, Expectation, Scenario, Step, Subject};
use takt_config::{Diagnostic, MachineFile};
use takt_core::runtime::{Refusal, Request};
use takt_core::{Draft, Quality, Report, Value, Verdict};

use crate::simulated_machine::SimulatedMachine;

/// Runs `scenario` in virtual time, and says at which step it fails.
pub fn run_scenario(scenario: &Scenario, machine: &MachineFile) -> Result<(), Diagnostic> {
    let setup = scenario.draft.clone().accept().map_err(Diagnostic::new)?;
    let mut sim = SimulatedMachine::of(machine, &setup, &scenario.conditions, scenario.seed)?;
    if machine.starts_at_boot {
        sim.start_at_boot();
    }
    let mut run = Run { sim, jogged: Vec::new(), scans: 0 };
    run.scan();
    scenario.steps.iter().try_for_each(|step| {
        run.step(step).map_err(|cause| {
            let mut fault = Diagnostic::new(cause).at(step.place.clone());
            fault.detail = Some(run.sim.describe());
            fault
        })
    })
}

#[derive(Debug, thiserror::Error)]
enum StepFailure {
    #[error("it was not refused")]
    NotRefused,
    #[error("it was refused: {0}")]
    Refused(ActionRefused),
    #[error("expected {what} at once, as the step has no `within`{found}")]
    NotAtOnce { what: String, found: String },
    #[error("expected {what} within {within:?}{found}")]
    NotInTime { what: String, within: Duration, found: String },
    #[error("`{what}` held for only {held:?}")]
    DidNotHold { what: String, held: Duration },
}

#[derive(Debug, thiserror::Error)]
enum ActionRefused {
    #[error(transparent)]
    ByController(#[from] Refusal),
    #[error("{0}")]
    Checks(Box<Report>),
}

struct Run {
    sim: SimulatedMachine,
    jogged: Vec<usize>,
    scans: usize,
}

impl Run {
    fn scan(&mut self) {
        self.scans += 1;
        match self.scans.checked_rem(self.jogged.len()) {
            Some(turn) => {
                _ = self.sim.request(Request::Jog { output: self.jogged[turn], on: true })
            }
            None => self.sim.scan(),
        }
    }

    fn step(&mut self, step: &Step) -> Result<(), StepFailure> {
        let start = self.sim.now().max(step.at) + step.after;
        while self.sim.now() < start {
            self.scan();
        }
        for &(condition, value) in &step.inject {
            self.sim.plant.inject(condition, value.get());
        }
        for action in &step.actions {
            match (self.act(action), step.refused) {
                (Ok(()), true) => return Err(StepFailure::NotRefused),
                (Err(cause), false) => return Err(StepFailure::Refused(cause)),
                _ => {}
            }
        }
        self.scan();
        let deadline = self.sim.now() + step.within;
        let mut never_met: Vec<_> = step.expect.iter().collect();
        while let Some(unmet) = self.unmet(step) {
            never_met.retain(|it| !self.meets(it));
            if self.sim.now() >= deadline {
                let what = match never_met.first() {
                    Some(never) => format!("`{}`", never.wording),
                    None => format!("`{}` together with the rest", unmet.wording),
                };
                let found = self.found(never_met.first().unwrap_or(&unmet));
                return Err(match step.within {
                    Duration::ZERO => StepFailure::NotAtOnce { what, found },
                    within => StepFailure::NotInTime { what, within, found },
                });
            }
            self.scan();
        }
        let since = self.sim.now();
        while self.sim.now() < since + step.hold_for {
            self.scan();
            if let Some(unmet) = self.unmet(step) {
                return Err(StepFailure::DidNotHold {
                    what: unmet.wording.clone(),
                    held: self.sim.now() - since,
                });
            }
        }
        Ok(())
    }

    fn act(&mut self, action: &Action) -> Result<(), ActionRefused> {
        let context = self.sim.controller.context();
        let mut draft = context.pending_setup.as_ref().unwrap_or(&context.setup).draft().clone();
        match action {
            Action::Request(request) => {
                self.sim.request(request.clone())?;
                if let Request::Jog { output, on } = *request {
                    self.jogged.retain(|&jogged| jogged != output);
                    self.jogged.extend(on.then_some(output));
                }
            }
            Action::Recipe(recipe) => {
                draft.recipe.clone_from(&recipe.recipe);
                draft.take_setpoints_of(recipe);
                self.change(draft)?;
            }
            Action::Batch(batch) => {
                draft.batch.clone_from(batch);
                self.change(draft)?;
            }
            Action::Set(values) => {
                values.iter().for_each(|&(index, value)| draft.set_setpoint(index, value.get()));
                self.change(draft)?;
            }
            Action::Link(up) => self.sim.link_up = *up,
            Action::Journal(running) => self.sim.journal_running = *running,
            Action::Restart => self.sim.restart(),
        }
        Ok(())
    }

    fn change(&mut self, draft: Draft) -> Result<(), ActionRefused> {
        let setup = draft.accept().map_err(|report| ActionRefused::Checks(report.into()))?;
        Ok(self.sim.request(Request::Setup(setup))?)
    }

    fn unmet<'a>(&self, step: &'a Step) -> Option<&'a Expectation> {
        step.expect.iter().find(|it| !self.meets(it))
    }

    fn meets(&self, expectation: &Expectation) -> bool {
        expectation.is_met_by(self.look_at(&expectation.subject))
    }

    /// The end of a message, for what the machine's description does not show.
    fn found(&self, expectation: &Expectation) -> String {
        let (controller, subject) = (&self.sim.controller, &expectation.subject);
        let blueprint = controller.context().setup.blueprint();
        let field = match *subject {
            Subject::Input(index) => &blueprint.inputs[index],
            Subject::Output(index) => &blueprint.outputs[index],
            Subject::Retained(index) => &blueprint.retained[index],
            Subject::Setpoint(index) => &blueprint.setpoints[index],
            Subject::Variable(ref variable) => {
                let shown = variable.show(controller.variables());
                return format!("; it is {}", shown.as_deref().unwrap_or("unknown"));
            }
            _ => return String::new(),
        };
        match self.look_at(subject) {
            Value::Real(real) if real.is_nan() => "; it is invalid".into(),
            value => format!("; it is {}", field.show_value(value)),
        }
    }

    fn look_at(&self, subject: &Subject) -> Value<'_> {
        let (sim, controller) = (&self.sim, &self.sim.controller);
        let context = controller.context();
        let flag = |present: bool| f64::from(u8::from(present));
        Value::Real(match *subject {
            Subject::State => context.state.number().into(),
            Subject::Mode => context.mode.number().into(),
            Subject::Recipe(ref name) => flag(context.setup.draft().recipe == *name),
            Subject::Step(number) => flag(context.steps.active().any(|step| step == number)),
            Subject::Alarm(number) => flag(context.alarms.latched().contains(number)),
            Subject::AlarmCount => context.alarms.latched().numbers().count() as f64,
            Subject::FirstOut => context.alarms.first_out().unwrap_or(0).into(),
            Subject::LastReason => sim.last_verdict().and_then(Verdict::reason).unwrap_or(0).into(),
            Subject::CountOk => sim.memory().counts.ok as f64,
            Subject::CountNok => sim.memory().counts.nok as f64,
            Subject::Variable(ref variable) => {
                return variable.value(controller.variables()).unwrap_or(f64::NAN.into());
            }
            Subject::Input(index)
                if controller.inputs().stamps[index].quality == Quality::Invalid =>
            {
                f64::NAN
            }
            Subject::Input(index) => return controller.inputs().values.get(index),
            Subject::Output(index) => return controller.outputs().get(index),
            Subject::Retained(index) => return controller.retained().get(index),
            Subject::Setpoint(index) => return context.setup.setpoints().get(index),
            Subject::Plant(count) => count(&sim.plant.tally()) as f64,
        })
    }
}
