//! The promises, as an operator would put them. They go only by what can be seen from outside, and
//! use none of the controller's rules, nor PackML's table.

use takt_core::State::*;
use takt_core::{Command, Mode, State};

use super::{Ask, Observed, Trouble};
use crate::controller::probe::{BEACON, DRIVE, VALVE};

/// From the mildest.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Demand {
    Nothing,
    Suspend,
    Hold,
    Stop,
    Abort,
}

/// Who has a right to the valve.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
enum Hand {
    Nobody,
    Jog,
    /// A halt or a change of state came while the key was down, and it has not been let go.
    JogCutOff,
    Force,
    ForceThatHasMoved,
}

/// What the promises remember from scan to scan.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Watch {
    /// The trouble of the scan before.
    pub(super) stood: Trouble,
    was_connected: bool,
    /// Since the start, an operator has asked for something that may move.
    commanded: bool,
    hold_owed: bool,
    suspend_owed: bool,
    complete_owed: bool,
    suspended_by_operator: bool,
    hand: Hand,
    moved_since_homing: bool,
}

type Promise = Result<(), &'static str>;

fn promise(holds: bool, words: &'static str) -> Promise {
    if holds { Ok(()) } else { Err(words) }
}

fn is_going(state: State) -> bool {
    matches!(state, Resetting | Starting | Execute | Unholding | Unsuspending | Completing)
}

fn is_at_rest(state: State) -> bool {
    matches!(state, Stopped | Idle | Held | Complete | Aborted)
}

fn is_stopped_or_stopping(state: State) -> bool {
    matches!(state, Stopping | Stopped | Clearing | Aborting | Aborted)
}

/// What an alarm's cause demands. A program that does not run yet raises none.
fn cause(trouble: Trouble, connected: bool) -> Demand {
    match trouble {
        Trouble::Watchdog => Demand::Abort,
        Trouble::JournalFails => Demand::Hold,
        _ if !connected => Demand::Nothing,
        Trouble::SuspendAlarm => Demand::Suspend,
        Trouble::HoldAlarm => Demand::Hold,
        Trouble::StopAlarm => Demand::Stop,
        Trouble::AbortAlarm | Trouble::LinkDown => Demand::Abort,
        _ => Demand::Nothing,
    }
}

impl Observed {
    fn confirmed(&self) -> Option<Ask> {
        self.stimulus.ask.filter(|_| self.outcome == Some(Ok(())))
    }

    fn confirms(&self, command: Command) -> bool {
        self.confirmed() == Some(Ask::Command(command))
    }

    fn cause(&self) -> Demand {
        cause(self.stimulus.trouble, self.connected)
    }

    /// Whether it was confirmed or not.
    fn operator_demands(&self) -> Demand {
        match self.stimulus.ask {
            Some(Ask::Command(Command::Hold)) => Demand::Hold,
            Some(Ask::Command(Command::Stop)) => Demand::Stop,
            Some(Ask::Command(Command::Abort)) => Demand::Abort,
            _ => Demand::Nothing,
        }
    }

    fn demand(&self) -> Demand {
        let by_program = match self.stimulus.trouble {
            Trouble::ProgramHolds if self.seen.is_some_and(|seen| seen != Resetting) => {
                Demand::Hold
            }
            Trouble::ProgramAbortsThenHolds if self.seen.is_some() => Demand::Abort,
            _ => Demand::Nothing,
        };
        self.cause().max(self.operator_demands()).max(by_program)
    }

    fn enters(&self, states: &[State]) -> bool {
        self.entered.iter().any(|state| states.contains(state))
    }

    fn produces(&self) -> bool {
        matches!(self.seen, Some(Execute | Completing))
    }

    fn drives(&self) -> bool {
        self.outputs[DRIVE] || self.outputs[VALVE]
    }
}

impl Watch {
    pub(super) fn new() -> Self {
        Self {
            stood: Trouble::None,
            was_connected: false,
            commanded: false,
            hold_owed: false,
            suspend_owed: false,
            complete_owed: false,
            suspended_by_operator: false,
            hand: Hand::Nobody,
            moved_since_homing: false,
        }
    }

    /// What to remember after `scan`, or the promise that it breaks.
    pub(super) fn follow(mut self, scan: &Observed) -> Result<Self, &'static str> {
        self.safe_values(scan)?;
        self.halts(scan)?;
        self.starts(scan)?;
        self.answers(scan)?;
        self.hand_motions(scan)?;
        (self.stood, self.was_connected) = (scan.stimulus.trouble, scan.connected);
        Ok(self)
    }

    fn standing_cause(&self) -> Demand {
        cause(self.stood, self.was_connected)
    }

    fn safe_values(&mut self, scan: &Observed) -> Promise {
        self.commanded |= scan.confirms(Command::Reset)
            || matches!(scan.confirmed(), Some(Ask::Jog(true) | Ask::ForceValve | Ask::ForceInput));
        let is_aborted = matches!(scan.after, Aborting | Aborted);
        promise(is_aborted || scan.demand() < Demand::Abort, "an abort is obeyed in its scan")?;
        promise(!(is_aborted && scan.drives()), "an aborted machine drives nothing")?;
        promise(self.commanded || !scan.drives(), "nothing is driven before the first command")?;
        promise(scan.connected || scan.outputs == [false; 3], "outputs wait for the devices")?;
        let runs_aborted = scan.after == Aborted && scan.connected;
        promise(!runs_aborted || scan.outputs[BEACON], "a lamp works in Aborted")?;
        let has_lasted = scan.stimulus.an_hour_later && scan.entered.is_empty();
        let is_acting = !is_at_rest(scan.after) && !matches!(scan.after, Execute | Suspended);
        promise(!(has_lasted && is_acting && scan.drives()), "no acting state drives for ever")
    }

    fn halts(&mut self, scan: &Observed) -> Promise {
        let demand = scan.demand();
        let is_stopping = is_stopped_or_stopping(scan.after);
        promise(is_stopping || demand < Demand::Stop, "a stop is obeyed in its scan")?;
        promise(!(self.hold_owed && scan.produces()), "a hold is owed until it is obeyed")?;
        let still_suspends = self.suspend_owed && scan.produces();
        promise(!still_suspends, "a suspension is owed until it is obeyed")?;

        // The state that the demand met: the one after the request, if that led anywhere.
        let met = match scan.confirmed() {
            Some(Ask::Command(_)) => scan.entered.first().copied().unwrap_or(scan.before),
            _ => scan.before,
        };
        let halts_anyway = is_at_rest(met) || is_stopped_or_stopping(met) || met == Holding;
        if scan.before == Idle && scan.confirmed() == Some(Ask::Acknowledge) {
            self.hold_owed = false;
        }
        self.hold_owed |= demand == Demand::Hold && !halts_anyway;
        self.suspend_owed |= demand == Demand::Suspend && is_going(met) && met != Resetting;
        if scan.enters(&[Held, Stopping, Aborting, Complete]) {
            (self.hold_owed, self.suspend_owed) = (false, false);
        }
        self.suspend_owed &= !scan.enters(&[Suspended]);
        Ok(())
    }

    fn starts(&mut self, scan: &Observed) -> Promise {
        let is_commanded = matches!(scan.confirmed(), Some(Ask::Command(_)));
        let sets_off = scan.enters(&[Resetting, Starting, Unholding, Unsuspending, Completing]);
        let waits_for_operator =
            is_at_rest(scan.before) || (scan.before == Suspended && self.suspended_by_operator);
        let by_itself = waits_for_operator && sets_off && !is_commanded;
        promise(!by_itself, "only an operator sets a machine going")?;
        promise(!scan.enters(&[Clearing]) || is_commanded, "only an operator clears")?;
        self.suspended_by_operator |= scan.confirms(Command::Suspend);
        self.suspended_by_operator &= matches!(scan.after, Suspending | Suspended) && !sets_off;

        let standing = self.standing_cause().min(scan.cause());
        let is_moved = match standing {
            Demand::Nothing => false,
            // An empty machine has nothing to run out, and gets one scan to say so.
            Demand::Suspend => scan.seen == Some(Execute) || (scan.produces() && scan.has_part),
            Demand::Abort => sets_off || scan.enters(&[Clearing]),
            _ => sets_off || scan.produces(),
        };
        promise(!is_moved, "no command moves the machine while an alarm's cause stands")
    }

    fn answers(&mut self, scan: &Observed) -> Promise {
        let is_refused = matches!(scan.outcome, Some(Err(_)));
        promise(!is_refused || scan.is_as_if_unasked, "a refused request changes nothing")?;
        let has_nothing_to_halt = match scan.operator_demands() {
            Demand::Hold => {
                is_at_rest(scan.before)
                    || is_stopped_or_stopping(scan.before)
                    || scan.before == Holding
            }
            Demand::Stop => is_stopped_or_stopping(scan.before),
            Demand::Abort => matches!(scan.before, Aborting | Aborted),
            _ => true,
        };
        promise(!is_refused || has_nothing_to_halt, "a halt is never refused")?;
        let goes_on = self.complete_owed && scan.seen == Some(Execute);
        promise(!goes_on, "a confirmed Complete is not forgotten")?;
        self.complete_owed |= scan.confirms(Command::Complete);
        self.complete_owed &= !scan.enters(&[Complete, Stopping, Aborting]);
        Ok(())
    }

    fn hand_motions(&mut self, scan: &Observed) -> Promise {
        promise(scan.confirmed() != Some(Ask::ForceDrive), "only what may be jogged is forced")?;
        if scan.stimulus.an_hour_later {
            self.hand = Hand::Nobody;
        }
        let is_forced = matches!(self.hand, Hand::Force | Hand::ForceThatHasMoved);
        self.hand = match (scan.confirmed(), self.hand) {
            (Some(Ask::Jog(true)), Hand::JogCutOff) => Hand::JogCutOff,
            (Some(Ask::Jog(true)), _) => Hand::Jog,
            (Some(Ask::Jog(false)), Hand::Jog | Hand::JogCutOff) => Hand::Nobody,
            (Some(Ask::ForceValve), _) => Hand::Force,
            (Some(Ask::ReleaseValve), _) if is_forced => Hand::Nobody,
            (_, hand) => hand,
        };
        let is_new_alarm = scan.cause() >= Demand::Hold && scan.stimulus.trouble != self.stood;
        let is_halted = is_new_alarm || scan.operator_demands() > Demand::Nothing;
        let has_right = match self.hand {
            Hand::Nobody | Hand::JogCutOff => false,
            Hand::Jog => scan.mode == Mode::Manual,
            _ => scan.mode == Mode::Maintenance && self.standing_cause() < Demand::Hold,
        };
        let is_allowed = has_right && scan.operator_demands() == Demand::Nothing;
        promise(is_allowed || !scan.outputs[VALVE], "what a halt or a fault ends stays off")?;
        let is_new = matches!(scan.confirmed(), Some(Ask::Jog(true) | Ask::ForceValve));
        let is_fit = matches!(scan.before, Stopped | Idle | Execute) && scan.connected;
        promise(!is_new || is_fit, "a force begins only where a jog may")?;

        promise(
            !(self.moved_since_homing && scan.enters(&[Starting])),
            "a start needs a homed machine",
        )?;
        self.moved_since_homing |= scan.outputs[VALVE] && scan.mode == Mode::Maintenance;
        self.moved_since_homing &= !scan.enters(&[Resetting, Stopping, Aborting]);
        self.hand = match self.hand {
            Hand::Jog if is_halted || !scan.entered.is_empty() => Hand::JogCutOff,
            Hand::JogCutOff => Hand::JogCutOff,
            _ if is_halted || !scan.entered.is_empty() || !has_right => Hand::Nobody,
            Hand::Force if scan.outputs[VALVE] => Hand::ForceThatHasMoved,
            Hand::ForceThatHasMoved if !scan.outputs[VALVE] => Hand::Nobody,
            hand => hand,
        };
        Ok(())
    }
}
