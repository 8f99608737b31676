//! A program's scans under an allocator that counts.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::time::Duration;

use takt_config::MachineFile;
use takt_core::runtime::{Event, Memory, Origin, Request};
use takt_core::{Command, State};
use takt_engine::{Controller, Tick};

thread_local!(static CALLS: Cell<u64> = const { Cell::new(0) });

struct Counting;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

#[expect(unsafe_code, reason = "an allocator can only be written so")]
// SAFETY: every call goes unchanged to the system's allocator.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        CALLS.set(CALLS.get() + 1);
        // SAFETY: the caller's promises are passed on.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        // SAFETY: the caller's promises are passed on.
        unsafe { System.dealloc(pointer, layout) }
    }
}

pub fn none_in_a_scan(mut machine: MachineFile, recipe: Option<&str>) {
    machine.keep_recipe(recipe).expect("a recipe");
    let setup = machine.accept().expect("accepted");
    let mut plant = setup.start_simulation(&machine.conditions, 1).expect("a plant");
    let mut controller = Controller::new(&setup, &Memory::default(), machine.supervision());
    let (mut tick, mut outputs) = (Tick::default(), machine.wiring.safe.clone());
    let before = CALLS.get();
    assert!(before > 0);
    let makes_parts = !machine.blueprint.stations.is_empty();
    while if makes_parts { tick.stored.total() < 3 } else { tick.now < Duration::from_secs(300) } {
        tick.now += machine.scan.period;
        assert!(tick.now < Duration::from_secs(7200), "{:?}", controller.context());
        let command = match controller.context().state {
            State::Stopped | State::Complete => Some(Command::Reset),
            State::Idle => Some(Command::Start),
            _ => None,
        };
        plant.step(tick.now, machine.scan.period, &outputs, controller.inputs_mut());
        let before = CALLS.get();
        controller.scan(tick, command.map(|it| (Request::Command(it), Origin::new("test"))));
        assert_eq!(CALLS.get(), before, "at {:?}", tick.now);
        outputs.copy_from(controller.outputs());
        while let Some(event) = controller.next_event() {
            if let Event::Part(record) = event {
                tick.stored.add(record.verdict);
            }
        }
    }
}
