//! The real scan thread, under an allocator that counts what that thread asks of it.

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::{AtomicI32, AtomicU64, Ordering::SeqCst};
use std::time::{Duration, Instant};

use takt_core::runtime::{Event, Memory, Origin, Request};
use takt_core::{Command, Counts, Field, State};
use takt_engine::recorder::Recorder;
use takt_engine::{Clock, Controller, Image, Machine, Schedule};

use crate::reference::{conditions, draft, supervision};

static WATCHED_THREAD: AtomicI32 = AtomicI32::new(0);
static CALLS: AtomicU64 = AtomicU64::new(0);

struct Counting;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

fn count() {
    if rustix::thread::gettid().as_raw_pid() == WATCHED_THREAD.load(SeqCst) {
        CALLS.fetch_add(1, SeqCst);
    }
}

#[expect(unsafe_code, reason = "an allocator can only be written so")]
// SAFETY: every call goes unchanged to the system's allocator.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        count();
        // SAFETY: the caller's promises are passed on.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        count();
        // SAFETY: the caller's promises are passed on.
        unsafe { System.dealloc(pointer, layout) }
    }
}

fn scan_thread() -> i32 {
    let tasks = std::fs::read_dir("/proc/self/task").expect("procfs").flatten();
    let mut scans = tasks.filter(|task| {
        std::fs::read_to_string(task.path().join("comm"))
            .is_ok_and(|name| name.trim() == "takt-scan")
    });
    scans.next().and_then(|task| task.file_name().to_str()?.parse().ok()).expect("a scan thread")
}

#[test]
fn the_scan_thread_neither_allocates_nor_frees_through_production_changeover_and_abort() {
    let setup = draft(&[]).accept().expect("accepted");
    let blueprint = setup.blueprint().clone();
    let conditions = conditions(&blueprint, &[("next_weld", "weak")]);
    let mut plant = setup.start_simulation(&conditions, 1).expect("a plant");
    let supervision = supervision(&blueprint);
    let mut image = Image::new(supervision.safe.clone());
    let (inputs, outputs) =
        (blueprint.inputs.iter().map(Field::storage).enumerate(), 0..blueprint.outputs.len());
    let mut port = image.connect(inputs.collect(), outputs.collect(), std::sync::Arc::new(|| ()));
    let mut samples = supervision.input_table(&blueprint.inputs);
    let controller = Controller::new(&setup, &Memory::default(), supervision);
    let (clock, period) = (Clock::sped_up(100.0), Duration::from_millis(20));
    let watchdog = Duration::from_secs(60);
    let schedule = Schedule::new(period, watchdog);
    let (mut recorder, tap) = Recorder::new("test", &controller, Duration::from_secs(60));
    let (machine, mut feed) =
        Machine::start("test", controller, image, clock.clone(), schedule, Some(tap))
            .expect("a machine");
    WATCHED_THREAD.store(scan_thread(), SeqCst);

    let deadline = Instant::now() + Duration::from_secs(120);
    let (mut then, mut counts) = (Duration::ZERO, Counts::default());
    let mut run_until = |reached: &dyn Fn(&takt_engine::Status) -> bool| {
        while !reached(&machine.status()) {
            assert!(Instant::now() < deadline, "{:?}", machine.status());
            let now = clock.now();
            plant.step(now, now - std::mem::replace(&mut then, now), port.outputs(), &mut samples);
            port.publish(&samples);
            recorder.collect();
            while let Some(event) = feed.next_event() {
                if let Event::Part(record) = event {
                    counts.add(record.verdict);
                }
            }
            feed.stored(counts);
            std::thread::sleep(Duration::from_micros(100));
        }
    };
    let ask = |request| machine.request(request, Origin::new("test")).map(drop).expect("queued");

    run_until(&|status| status.connected);
    ask(Request::Command(Command::Reset));
    run_until(&|status| status.state == State::Idle);
    ask(Request::Command(Command::Start));
    run_until(&|status| status.counts.ok >= 1 && status.counts.nok >= 1);
    for batch in ["first", "second"] {
        let mut next = setup.draft().clone();
        next.batch = batch.into();
        ask(Request::Setup(next.accept().expect("accepted")));
        run_until(&|status| status.setup.draft().batch == batch);
    }
    ask(Request::Command(Command::Abort));
    run_until(&|status| status.state == State::Aborted);
    assert_eq!(CALLS.load(SeqCst), 0);

    // The thread frees its buffers as it ends, which shows that the count can rise.
    assert!(machine.shut_down(Duration::from_secs(60)));
    while CALLS.load(SeqCst) == 0 {
        assert!(Instant::now() < deadline);
        std::thread::sleep(Duration::from_millis(1));
    }
}
