use std::time::{Duration, Instant};

use takt_core::runtime::{InputTable, Memory, Origin, Refusal, Request, Table};
use takt_core::{Command, RuntimeAlarm, Scalar, State};
use takt_engine::{Clock, DevicePort, Image, Machine, Schedule, StartError, Ticket};

use crate::press::{self, Order, SAFE};

fn start(cpu: Option<usize>) -> Result<(Machine, DevicePort), StartError> {
    let mut image = Image::new(press::outputs(SAFE));
    let port =
        image.connect(vec![(0, Order::kind().storage())], vec![0, 1], std::sync::Arc::new(|| ()));
    let (period, watchdog) = (Duration::from_millis(1), Duration::from_secs(2));
    let mut schedule = Schedule::new(period, watchdog);
    (schedule.cpu, schedule.require_realtime) = (cpu, true);
    let controller = press::controller(&Memory::default(), Duration::MAX);
    Machine::start("press", controller, image, Clock::real(), schedule, None)
        .map(|(it, _)| (it, port))
}

fn wait_until(mut reached: impl FnMut() -> bool) {
    let deadline = Instant::now() + Duration::from_secs(60);
    while !reached() {
        assert!(Instant::now() < deadline, "not reached");
        std::thread::sleep(Duration::from_millis(1));
    }
}

fn order(port: &mut DevicePort, order: Order) {
    let mut inputs = InputTable::new(Table::new([Order::kind().storage()]));
    inputs.take(0, order.to_si().into(), Duration::ZERO);
    port.publish(&inputs);
}

fn ask(machine: &Machine, command: Command) -> Result<Ticket, Refusal> {
    machine.request(Request::Command(command), Origin::new("test"))
}

fn run(machine: &Machine, port: &mut DevicePort, commands: &[Command]) {
    order(port, Order::Work);
    wait_until(|| machine.status().connected);
    for &command in commands {
        let ticket = ask(machine, command).expect("room");
        wait_until(|| ticket.outcome().is_some());
        assert_eq!(ticket.outcome(), Some(Ok(())));
    }
    wait_until(|| port.outputs().number(0) == 1.0);
}

fn pressing() -> (Machine, DevicePort) {
    let (machine, mut port) = start(None).expect("a machine");
    run(&machine, &mut port, &[Command::Reset, Command::Start]);
    (machine, port)
}

#[test]
fn a_hung_program_has_its_outputs_made_safe_and_comes_back_aborted() {
    let (machine, mut port) = pressing();
    order(&mut port, Order::Hang);
    wait_until(|| machine.has_failed());
    assert_eq!(ask(&machine, Command::Clear).err(), Some(Refusal::Busy));
    let stop = ask(&machine, Command::Stop).expect("a halt is taken");
    let scans = machine.status().scans;
    order(&mut port, Order::Work);
    press::HANG_ENDS.store(true, std::sync::atomic::Ordering::SeqCst);
    wait_until(|| {
        assert_eq!(port.outputs().numbers(), SAFE);
        machine.status().scans > scans + 10
    });
    let status = machine.status();
    assert_eq!(
        (status.state, status.first_out),
        (State::Aborted, Some(RuntimeAlarm::Watchdog as u16))
    );
    assert_eq!(stop.outcome(), Some(Ok(())));
    assert!(machine.timing().overruns >= 1900, "the missed ticks are skipped and counted");
    run(&machine, &mut port, &[Command::Clear, Command::Reset, Command::Start]);
}

#[test]
fn a_panic_leaves_the_outputs_safe_and_the_machine_aborted() {
    let (machine, mut port) = pressing();
    order(&mut port, Order::Panic);
    wait_until(|| machine.status().latched_alarms.contains(RuntimeAlarm::Panic as u16));
    assert_eq!((machine.status().state, port.outputs()), (State::Aborted, &press::outputs(SAFE)));
}

#[test]
fn a_hang_and_a_panic_leave_another_machine_at_work() {
    let [(hung, mut hung_port), (panicked, mut panicked_port), (sound, mut port)] =
        [(); 3].map(|()| pressing());
    order(&mut hung_port, Order::HangForGood);
    order(&mut panicked_port, Order::Panic);
    wait_until(|| hung.is_stuck() && panicked.is_stuck());
    let scans = sound.status().scans;
    wait_until(|| sound.status().scans > scans + 100);
    assert_eq!((sound.status().state, port.outputs().number(0)), (State::Execute, 1.0));
}

#[test]
fn shutting_down_makes_the_outputs_safe() {
    let (machine, mut port) = pressing();
    assert!(machine.shut_down(Duration::from_secs(60)));
    assert_eq!(port.outputs().numbers(), SAFE);
}

#[test]
fn an_abort_between_two_scans_reaches_the_new_one() {
    let [(old, _old_port), (new, _new_port)] = [(); 2].map(|()| start(None).expect("a machine"));
    old.set_closed(true);
    assert!(old.shut_down(Duration::from_secs(60)));
    let abort = ask(&old, Command::Abort).expect("a halt is taken");
    old.hand_over_to(&new);
    wait_until(|| new.status().state == State::Aborted);
    assert_eq!(abort.outcome(), Some(Ok(())));
}

#[test]
fn a_machine_that_requires_real_time_refuses_to_run_without_it() {
    let error = start(Some(1023)).err().expect("no such CPU");
    assert!(error.to_string().contains("refused CPU 1023"), "{error}");
}
