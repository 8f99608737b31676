//! Ways in which a controller can break a promise, each with what must happen instead.

use takt_core::Command::*;
use takt_core::runtime::Refusal;
use takt_core::{Command, Mode, RuntimeAlarm, State};

use super::{Ask, Observed, Search, Stimulus, Trouble};
use crate::controller::probe::Alarm;

const QUIET: Stimulus =
    Stimulus { ask: None, trouble: Trouble::None, busy: false, an_hour_later: false };
const MAINTENANCE: Stimulus = QUIET.asking(Ask::Mode(Mode::Maintenance));
const FORCE: Stimulus = QUIET.asking(Ask::ForceValve);
const JOG: Stimulus = QUIET.asking(Ask::Jog(true));
const RUN: [Stimulus; 2] = [give(Reset), give(Start)];

const fn give(command: Command) -> Stimulus {
    QUIET.asking(Ask::Command(command))
}

impl Stimulus {
    const fn asking(self, ask: Ask) -> Self {
        Self { ask: Some(ask), ..self }
    }

    fn under(self, trouble: Trouble) -> Self {
        Self { trouble, ..self }
    }

    fn busy(self) -> Self {
        Self { busy: true, ..self }
    }
}

/// The last scan of a machine with a part in it.
fn after(first: &[Stimulus], then: &[Stimulus]) -> Observed {
    let mut search = Search::new(true, false);
    first.iter().chain(then).map(|&scan| search.scan(scan)).last().expect("a scan")
}

#[test]
fn an_alarm_of_one_scan_is_obeyed_in_whatever_state_it_comes() {
    let ways_in: [&[Stimulus]; 4] = [
        &[give(Reset), give(Start).busy()],
        &[give(Reset), give(Start), give(Hold), give(Unhold).busy()],
        &[give(Reset), give(Start), give(Suspend), give(Unsuspend).busy()],
        &[give(Reset), give(Start), give(Complete).busy()],
    ];
    for way_in in ways_in {
        let held = after(way_in, &[QUIET.under(Trouble::HoldAlarm).busy(), QUIET, QUIET, QUIET]);
        assert_eq!(held.after, State::Held);
        let alarm = QUIET.under(Trouble::SuspendAlarm).busy();
        assert!(matches!(
            after(way_in, &[alarm, QUIET]).after,
            State::Suspending | State::Suspended
        ));
    }
    let suspending = [give(Suspend).busy(), QUIET.under(Trouble::HoldAlarm).busy(), QUIET, QUIET];
    assert_eq!(after(&RUN, &suspending).after, State::Held);
}

#[test]
fn a_hold_alarm_while_homing_holds_the_start_unless_it_is_acknowledged() {
    let homed = [give(Reset).busy(), QUIET.under(Trouble::HoldAlarm), QUIET];
    assert_eq!(after(&homed, &[give(Start), QUIET]).after, State::Held);
    let acknowledged = [QUIET.asking(Ask::Acknowledge), give(Start), QUIET];
    assert_eq!(after(&homed, &acknowledged).after, State::Execute);
}

#[test]
fn reset_is_refused_under_a_hold_alarm() {
    let reset = after(&[], &[QUIET, give(Reset)].map(|scan| scan.under(Trouble::HoldAlarm)));
    assert_eq!(reset.outcome, Some(Err(Refusal::Alarm(Alarm::LowAir as u16))));
}

#[test]
fn complete_waits_for_an_alarm_to_end_and_is_not_forgotten() {
    for (trouble, waits, resume) in [
        (Trouble::HoldAlarm, State::Held, give(Unhold)),
        (Trouble::SuspendAlarm, State::Suspended, QUIET),
    ] {
        let asked = [QUIET, QUIET, give(Complete)].map(|scan| scan.under(trouble));
        let waiting = after(&RUN, &asked);
        assert_eq!((waiting.outcome, waiting.after), (Some(Ok(())), waits));
        let resumed = after(&RUN, &[&asked[..], &[QUIET, resume, QUIET]].concat());
        assert_eq!(resumed.after, State::Complete);
    }
}

#[test]
fn a_program_cannot_leave_held_or_take_back_its_abort() {
    let completes = after(&RUN, &[give(Hold), QUIET.under(Trouble::ProgramCompletes)]);
    assert_eq!(completes.after, State::Held);
    let suspended = after(&RUN, &[give(Suspend), QUIET.under(Trouble::ProgramCompletes)]);
    assert_eq!(suspended.after, State::Suspended);
    let aborts = after(&RUN, &[QUIET.under(Trouble::ProgramAbortsThenHolds)]);
    assert_eq!(aborts.after, State::Aborting);
}

#[test]
fn hold_stops_a_machine_that_homes() {
    let held = after(&[give(Reset).busy()], &[give(Hold)]);
    assert_eq!((held.outcome, held.after), (Some(Ok(())), State::Stopped));
}

#[test]
fn an_acting_state_that_never_ends_is_aborted_and_the_lamp_stays_on() {
    let later = Stimulus { an_hour_later: true, ..QUIET.busy() };
    for command in [Hold, Suspend, Stop, Complete] {
        let aborted = after(&RUN, &[give(command).busy(), later, QUIET]);
        assert_eq!((aborted.after, aborted.outputs), (State::Aborted, [false, false, true]));
    }
}

#[test]
fn a_force_obeys_the_rules_of_a_jog() {
    let unjoggable = after(&[MAINTENANCE], &[QUIET.asking(Ask::ForceDrive)]);
    assert_eq!(unjoggable.outcome, Some(Err(Refusal::NotOffered)));
    let held = after(&[MAINTENANCE, give(Reset), give(Start), give(Hold)], &[FORCE]);
    assert_eq!(held.outcome, Some(Err(Refusal::State(State::Held))));

    let forced_in_idle = [MAINTENANCE, give(Reset), FORCE];
    let start = after(&forced_in_idle, &[give(Start)]);
    assert_eq!(start.outcome, Some(Err(Refusal::Alarm(RuntimeAlarm::Forced as u16))));
    let released = after(&forced_in_idle, &[QUIET.asking(Ask::ReleaseValve), QUIET]);
    assert_eq!(released.after, State::Stopped);
}

#[test]
fn what_ends_a_force_in_stopped_ends_it_for_good() {
    assert!(after(&[MAINTENANCE, FORCE], &[QUIET]).outputs[1]);
    let troubles = [Trouble::HoldAlarm, Trouble::StopAlarm, Trouble::InterlockOpen];
    for ending in troubles.map(|it| QUIET.under(it)).into_iter().chain([give(Stop), give(Hold)]) {
        assert!(!after(&[MAINTENANCE, FORCE], &[ending, QUIET]).outputs[1], "{ending}");
    }
}

#[test]
fn a_jog_that_a_halt_has_cut_off_needs_a_new_press() {
    let cut_off = [QUIET.asking(Ask::Mode(Mode::Manual)), JOG, give(Stop)];
    assert_eq!(after(&cut_off, &[JOG]).outcome, Some(Err(Refusal::JogCutOff)));
    assert!(after(&cut_off, &[QUIET.asking(Ask::Jog(false)), JOG]).outputs[1]);
}
