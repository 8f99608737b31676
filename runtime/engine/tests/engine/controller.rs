use std::time::Duration;

use takt_core::runtime::{Memory, Origin, Refusal, Request};
use takt_core::{Command, Mode, RuntimeAlarm, RuntimeReason, Scalar, State, Verdict};
use takt_engine::{Controller, JOG_LEASE, Tick};

use crate::press::{self, Alarm, Order};

struct Rig {
    controller: Controller,
    tick: Tick,
    order: Order,
}

impl Rig {
    fn new(memory: &Memory) -> Self {
        let controller = press::controller(memory, Duration::from_millis(2));
        let mut rig = Self { controller, tick: Tick::default(), order: Order::Work };
        rig.scans(1);
        rig
    }

    fn executing() -> Self {
        let mut rig = Self::new(&Memory::default());
        for command in [Command::Reset, Command::Start] {
            assert_eq!(rig.ask(Request::Command(command)), Ok(()));
        }
        assert_eq!(rig.scans(1), State::Execute);
        rig
    }

    fn scan(&mut self, request: Option<Request>) -> Option<Result<(), Refusal>> {
        self.tick.now += Duration::from_millis(10);
        self.controller.inputs_mut().take(0, self.order.to_si().into(), self.tick.now);
        self.controller.scan(self.tick, request.map(|request| (request, Origin::new("test"))))
    }

    fn ask(&mut self, request: Request) -> Result<(), Refusal> {
        self.scan(Some(request)).expect("an outcome")
    }

    fn scans(&mut self, count: u128) -> State {
        (0..count).for_each(|_| assert_eq!(self.scan(None), None));
        self.controller.context().state
    }

    fn once(&mut self, order: Order) {
        self.order = order;
        self.scans(1);
        self.order = Order::Route;
    }

    fn latched(&self) -> Vec<u16> {
        self.controller.context().alarms.latched().numbers().collect()
    }
}

#[test]
fn after_a_crash_the_machine_waits_aborted() {
    let mut memory = Memory::default();
    memory.crashed = true;
    let mut rig = Rig::new(&memory);
    assert_eq!(rig.scans(100), State::Aborted);
    assert_eq!(rig.latched(), [RuntimeAlarm::Crash as u16]);
    assert_eq!(rig.ask(Request::Command(Command::Start)), Err(Refusal::State(State::Aborted)));
}

#[test]
fn alarms_latch_with_the_first_out_until_acknowledged_and_gone() {
    let mut rig = Rig::executing();
    rig.order = Order::Jam;
    assert_eq!(rig.scans(2), State::Stopped);
    rig.order = Order::JamAndHeat;
    rig.scans(1);
    rig.order = Order::Jam;
    rig.scans(1);
    assert_eq!(rig.latched(), [Alarm::Heat as u16, Alarm::Jam as u16]);
    assert_eq!(rig.controller.context().alarms.first_out(), Some(Alarm::Jam as u16));
    assert_eq!(rig.ask(Request::Command(Command::Reset)), Err(Refusal::Alarm(Alarm::Jam as u16)));
    assert_eq!(rig.ask(Request::Acknowledge), Ok(()));
    assert_eq!(rig.latched(), [Alarm::Jam as u16]);
    rig.order = Order::Work;
    assert_eq!(rig.scans(1), State::Stopped);
    assert_eq!((rig.latched(), rig.controller.context().alarms.first_out()), (vec![], None));
}

#[test]
fn slow_scans_warn_and_abort_only_when_enough_come_in_a_row() {
    let mut rig = Rig::executing();
    for (millis, state) in
        [3, 3, 1, 3, 3].map(|it| (it, State::Execute)).into_iter().chain([(3, State::Aborting)])
    {
        rig.tick.last_execution = Duration::from_millis(millis);
        assert_eq!(rig.scans(1), state);
    }
    assert_eq!(rig.latched(), [RuntimeAlarm::ScanBudget as u16, RuntimeAlarm::SlowScan as u16]);
    assert_eq!(rig.controller.outputs().numbers(), press::SAFE);
}

#[test]
fn a_jog_ends_when_its_lease_is_not_renewed() {
    let mut rig = Rig::new(&Memory::default());
    let jog = |output| Request::Jog { output, on: true };
    assert_eq!(rig.ask(jog(0)), Err(Refusal::Mode(Mode::Production)));
    assert_eq!(rig.ask(Request::Mode(Mode::Manual)), Ok(()));
    assert_eq!([1, 99].map(|output| rig.ask(jog(output))), [Err(Refusal::NotOffered); 2]);
    assert_eq!(rig.ask(jog(0)), Ok(()));
    rig.scans(JOG_LEASE.as_millis() / 10 - 1);
    assert_eq!(rig.controller.outputs().number(0), 1.0);
    rig.scans(1);
    assert_eq!(rig.controller.outputs().number(0), 0.0);
}

#[test]
fn a_part_goes_to_ok_only_once_its_own_record_is_on_disk() {
    let mut rig = Rig::executing();
    for stored in 1..=2 {
        rig.once(Order::GoodPart);
        rig.scans(50);
        assert_eq!(rig.controller.outputs().number(1), 0.0);
        rig.tick.stored.ok = stored;
        rig.scans(1);
        assert_eq!(rig.controller.outputs().number(1), 1.0);
    }
}

#[test]
fn a_part_outside_its_limits_is_nok_even_if_the_program_accepts_it() {
    let mut rig = Rig::executing();
    rig.once(Order::LongPart);
    let verdict = rig.controller.context().last_verdict();
    assert_eq!(verdict, Some(Verdict::Nok(RuntimeReason::OutOfLimits as u16)));
}

#[test]
fn a_failing_journal_holds_the_machine() {
    let mut rig = Rig::executing();
    rig.tick.journal_failing = true;
    assert_eq!(rig.scans(2), State::Held);
    assert_eq!(
        rig.ask(Request::Command(Command::Unhold)),
        Err(Refusal::Alarm(RuntimeAlarm::Journal as u16))
    );
}

#[test]
fn a_clear_leaves_an_output_at_a_safe_value_that_is_not_zero() {
    let mut rig = Rig::new(&Memory::default());
    rig.controller = press::controller_with([0.0, 1.0], &Memory::default(), Duration::MAX);
    rig.scans(1);
    for (command, to_ok) in [(Command::Reset, 0.0), (Command::Abort, 1.0), (Command::Clear, 1.0)] {
        rig.ask(Request::Command(command)).expect("obeyed");
        for _ in 0..3 {
            assert_eq!(rig.controller.outputs().number(1), to_ok, "{command:?}");
            rig.scans(1);
        }
    }
}
