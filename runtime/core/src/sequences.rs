//! What the sequences of every program need: active steps, parallel branches, and when to halt.

use std::time::Duration;

use statig::blocking::{IntoStateMachine, StateMachine, Superstate};

use crate::declarations::Choice;
use crate::packml::{Command, Mode, State};
use crate::program::{Activity, Program, Scan};

/// A step that is active in this scan.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct ActiveStep {
    /// Its number.
    pub number: u16,
    /// How long it has been active without a break: zero in its first scan.
    pub time: Duration,
    /// What it may take.
    pub budget: Option<Duration>,
    /// It has taken more than twice its budget. Never while inputs are late: the device is the
    /// fault then, not the step.
    pub is_overdue: bool,
}

impl<P: Program> Scan<P> {
    /// Makes `step` active for this scan: it is shown, timed and held to its budget.
    pub fn activate(&mut self, step: P::Step) -> ActiveStep {
        let (number, is_overdue) = (step.number(), self.overdue(step));
        let budget = self.context.setup.step_budget(number);
        ActiveStep { number, time: self.step(step), budget, is_overdue }
    }

    /// Whether a sequence may begin new work: in Execute, and in Completing to run the machine empty.
    pub fn is_producing(&self) -> bool {
        matches!(self.state(), State::Execute | State::Completing)
    }

    /// Whether a sequence must break off: from a Stop or an Abort until the next Reset.
    pub fn is_halting(&self) -> bool {
        use State::*;
        matches!(self.state(), Stopping | Stopped | Aborting | Aborted | Clearing)
    }

    /// Holds the machine if it is in Maintenance mode, so that it makes one cycle for each command.
    pub fn hold_in_maintenance(&mut self) {
        if self.mode() == Mode::Maintenance {
            self.command(Command::Hold);
        }
    }
}

/// How far a sequence is with its work.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Progress {
    /// It is in a state marked `idle`: nothing is under way, and the machine may rest there.
    Idle,
    /// It is in an unmarked state.
    Busy,
    /// It is in a state marked `done`.
    Done,
}

impl Progress {
    /// Of branches that run at the same time: busy while any is, and done once all are.
    pub fn join(branches: &[Self]) -> Self {
        if branches.contains(&Self::Busy) {
            Self::Busy
        } else if branches.contains(&Self::Idle) {
            Self::Idle
        } else {
            Self::Done
        }
    }

    /// What [`Program::sequence`] gives for it.
    pub fn activity(self) -> Activity {
        if self == Self::Busy { Activity::Busy } else { Activity::Done }
    }
}

/// The state of a [`sequence`](crate::sequence), which implements this.
pub trait SequenceState {
    /// By its mark.
    fn progress(&self) -> Progress;
}

/// Runs a [`sequence`](crate::sequence), alone or as a branch of another.
pub trait Branch<M: IntoStateMachine> {
    /// Runs its state for one scan, and tells how far it then is. `event` is what its states take
    /// beside `scan`, or `&()`.
    fn advance(&mut self, event: &M::Event<'_>, scan: &mut M::Context<'_>) -> Progress;
    /// How far it is.
    fn progress(&self) -> Progress;
}

impl<M> Branch<M> for StateMachine<M>
where
    M: IntoStateMachine,
    M::State: statig::blocking::State<M> + SequenceState,
    for<'a> M::Superstate<'a>: Superstate<M>,
{
    fn advance(&mut self, event: &M::Event<'_>, scan: &mut M::Context<'_>) -> Progress {
        self.handle_with_context(event, scan);
        self.progress()
    }

    fn progress(&self) -> Progress {
        self.state().progress()
    }
}
