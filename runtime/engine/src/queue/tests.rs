use takt_core::runtime::Memory;

use super::*;
use crate::controller::probe;

fn queue() -> (Queue, Inbox) {
    Queue::new(probe::controller(&Memory::default()).context().setup.clone())
}

fn command(queue: &mut Queue, command: Command) -> Result<Ticket, Refusal> {
    queue.push(Request::Command(command), Origin::new("test"))
}

fn served(inbox: &mut Inbox) -> Vec<Command> {
    let commands = inbox.take().tickets.into_iter().map(|ticket| match ticket.asked().0 {
        Request::Command(command) => command,
        other => panic!("{other:?}"),
    });
    commands.collect()
}

#[test]
fn a_halt_passes_a_full_queue_and_cancels_it() {
    for halt in Command::HALTS {
        let (mut queue, mut inbox) = queue();
        let waiting: Vec<_> =
            std::iter::from_fn(|| command(&mut queue, Command::Start).ok()).collect();
        assert_eq!(waiting.len(), QUEUED_REQUESTS);
        command(&mut queue, halt).unwrap();
        assert!(waiting.iter().all(|ticket| ticket.outcome() == Some(Err(Refusal::Overtaken))));
        assert_eq!(served(&mut inbox), [halt]);
        command(&mut queue, Command::Clear).expect("room again");
        assert_eq!(served(&mut inbox), [Command::Clear]);
    }
}

#[test]
fn a_flood_of_halts_is_served_in_one_scan_from_the_gravest() {
    let (mut queue, mut inbox) = queue();
    let flood = [Command::Hold, Command::Stop].repeat(500).into_iter().chain([Command::Abort]);
    let tickets: Vec<_> = flood.map(|halt| command(&mut queue, halt).unwrap()).collect();
    let taken = inbox.take();
    assert!(matches!(taken.tickets[0].asked().0, Request::Command(Command::Abort)));
    taken.tickets.iter().for_each(|ticket| ticket.answer(Ok(())));
    assert!(tickets.iter().all(|ticket| ticket.outcome() == Some(Ok(()))));
    assert_eq!(served(&mut inbox), []);
}

#[test]
fn a_request_is_withdrawn_or_served_but_never_both() {
    let (mut queue, mut inbox) = queue();
    let [reset, start] =
        [Command::Reset, Command::Start].map(|it| command(&mut queue, it).unwrap());
    assert_eq!(served(&mut inbox), [Command::Reset]);
    assert!(!reset.withdraw(Refusal::Busy) && start.withdraw(Refusal::Busy));
    assert_eq!(served(&mut inbox), []);
}

#[test]
fn a_halt_cancels_what_is_only_announced() {
    let (mut queue, mut inbox) = queue();
    command(&mut queue, Command::Stop).unwrap();
    assert!(!inbox.take().overtook());
    let intent = queue.intend();
    assert_eq!(queue.admit(&intent), Ok(()));
    command(&mut queue, Command::Stop).unwrap();
    assert_eq!(queue.admit(&intent), Err(Refusal::Overtaken));
    assert!(inbox.take().overtook());
}

#[test]
fn a_closed_queue_takes_only_halts_and_passes_them_on() {
    let ((mut old, _ended), (mut new, mut inbox)) = (queue(), queue());
    let reset = command(&mut old, Command::Reset).unwrap();
    old.set_closed(true);
    assert_eq!(reset.outcome(), Some(Err(Refusal::Busy)));
    assert_eq!(command(&mut old, Command::Reset).err(), Some(Refusal::Busy));
    command(&mut old, Command::Abort).unwrap();
    old.pass_halts_to(&mut new);
    assert_eq!(served(&mut inbox), [Command::Abort]);
}

#[test]
fn commands_from_before_a_fault_are_cancelled() {
    let (mut queue, mut inbox) = queue();
    let clear = command(&mut queue, Command::Clear).unwrap();
    let acknowledge = queue.push(Request::Acknowledge, Origin::new("test")).unwrap();
    inbox.cancel_commands();
    assert_eq!((clear.outcome(), acknowledge.outcome()), (Some(Err(Refusal::Overtaken)), None));
    assert!(matches!(inbox.take().tickets[0].asked().0, Request::Acknowledge));
}
