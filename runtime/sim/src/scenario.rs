//! Runs a scenario on the bench.

use std::time::Duration;

use takt_config::scenario::{Action, Expectation, Scenario, Step, Subject};
use takt_config::{Diagnostic, MachineFile};
use takt_core::runtime::Request;
use takt_core::{Draft, Quality, Value, Verdict};

use crate::bench::Bench;

/// Runs `scenario` in virtual time, and says at which step it fails.
pub fn run_scenario(scenario: &Scenario, machine: &MachineFile) -> Result<(), Diagnostic> {
    let setup = scenario.draft.clone().accept().map_err(Diagnostic::new)?;
    let bench = Bench::of(machine, &setup, &scenario.conditions, scenario.seed)?;
    let mut run = Run { bench, jogged: Vec::new(), scans: 0 };
    run.scan();
    scenario.steps.iter().try_for_each(|step| {
        run.step(step).map_err(|cause| {
            let mut fault = Diagnostic::new(cause).at(step.place.clone());
            fault.detail = Some(run.bench.describe());
            fault
        })
    })
}

struct Run {
    bench: Bench,
    jogged: Vec<usize>,
    scans: usize,
}

impl Run {
    fn scan(&mut self) {
        self.scans += 1;
        match self.scans.checked_rem(self.jogged.len()) {
            Some(turn) => {
                _ = self.bench.request(Request::Jog { output: self.jogged[turn], on: true })
            }
            None => self.bench.scan(),
        }
    }

    fn step(&mut self, step: &Step) -> Result<(), String> {
        let start = self.bench.now().max(step.at) + step.after;
        while self.bench.now() < start {
            self.scan();
        }
        for &(condition, value) in &step.inject {
            self.bench.plant.inject(condition, value.get());
        }
        for action in &step.actions {
            match (self.act(action), step.refused) {
                (Ok(()), true) => return Err("it was not refused".into()),
                (Err(cause), false) => return Err(format!("it was refused: {cause}")),
                _ => {}
            }
        }
        self.scan();
        let deadline = self.bench.now() + step.within;
        let mut never_met: Vec<_> = step.expect.iter().collect();
        while let Some(unmet) = self.unmet(step) {
            never_met.retain(|it| !self.meets(it));
            if self.bench.now() >= deadline {
                let what = match never_met.first() {
                    Some(never) => format!("`{}`", never.wording),
                    None => format!("`{}` together with the rest", unmet.wording),
                };
                return Err(match step.within {
                    Duration::ZERO => {
                        format!("expected {what} at once, as the step has no `within`")
                    }
                    within => format!("expected {what} within {within:?}"),
                });
            }
            self.scan();
        }
        let since = self.bench.now();
        while self.bench.now() < since + step.hold_for {
            self.scan();
            if let Some(unmet) = self.unmet(step) {
                let held: Duration = self.bench.now() - since;
                return Err(format!("`{}` held for only {held:?}", unmet.wording));
            }
        }
        Ok(())
    }

    fn act(&mut self, action: &Action) -> Result<(), String> {
        let context = self.bench.controller.context();
        let mut draft = context.pending_setup.as_ref().unwrap_or(&context.setup).draft().clone();
        match action {
            Action::Request(request) => {
                self.bench.request(request.clone()).map_err(|refusal| refusal.to_string())?;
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
            Action::Link(up) => self.bench.link_up = *up,
            Action::Journal(running) => self.bench.journal_running = *running,
            Action::Restart => self.bench.restart(),
        }
        Ok(())
    }

    fn change(&mut self, draft: Draft) -> Result<(), String> {
        let setup = draft.accept().map_err(|report| report.to_string())?;
        self.bench.request(Request::Setup(setup)).map_err(|refusal| refusal.to_string())
    }

    fn unmet<'a>(&self, step: &'a Step) -> Option<&'a Expectation> {
        step.expect.iter().find(|it| !self.meets(it))
    }

    fn meets(&self, expectation: &Expectation) -> bool {
        expectation.is_met_by(self.look_at(&expectation.subject))
    }

    fn look_at(&self, subject: &Subject) -> Value<'_> {
        let (bench, controller) = (&self.bench, &self.bench.controller);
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
            Subject::LastReason => {
                bench.last_verdict().and_then(Verdict::reason).unwrap_or(0).into()
            }
            Subject::CountOk => bench.memory().counts.ok as f64,
            Subject::CountNok => bench.memory().counts.nok as f64,
            Subject::Input(index)
                if controller.inputs().stamps[index].quality == Quality::Invalid =>
            {
                f64::NAN
            }
            Subject::Input(index) => return controller.inputs().values.get(index),
            Subject::Output(index) => return controller.outputs().get(index),
            Subject::Retained(index) => return controller.retained().get(index),
            Subject::Setpoint(index) => return context.setup.setpoints().get(index),
            Subject::Plant(count) => count(&bench.plant.tally()) as f64,
        })
    }
}
