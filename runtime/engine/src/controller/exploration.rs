//! A breadth-first search of every state that the real controller can reach, with
//! [`promises`] checked on each scan. A failure gives the shortest way to each broken promise.
//!
//! A state is the controller's snapshot, with what the promises remember. To keep their number
//! finite, time stands still except in [`Stimulus::an_hour_later`], and alarms are acknowledged
//! after each scan; no rule of the controller reads the latches.

mod examples;
mod promises;

use std::collections::{BTreeMap, HashSet};
use std::time::Duration;

use takt_core::runtime::{Event, Memory, Origin, Refusal, Request, Signal, Stamp};
use takt_core::{Command, Mode, Sample, Scalar, State};

use super::dropouts::Dropouts;
use super::probe::{self, DRIVE, Order, SEEN, SPARE, VALVE};
use super::{Controller, Tick};
use promises::Watch;

const NOW: Duration = Duration::from_secs(1);
const HOUR: Duration = Duration::from_secs(3600);

/// What is wrong in one scan.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
enum Trouble {
    None,
    SuspendAlarm,
    HoldAlarm,
    StopAlarm,
    AbortAlarm,
    ProgramHolds,
    ProgramCompletes,
    ProgramAbortsThenHolds,
    InterlockOpen,
    LinkDown,
    Watchdog,
    JournalFails,
}

impl Trouble {
    const ALL: [(Self, Order); 12] = [
        (Self::None, Order::Work),
        (Self::SuspendAlarm, Order::Suspends),
        (Self::HoldAlarm, Order::Holds),
        (Self::StopAlarm, Order::Stops),
        (Self::AbortAlarm, Order::Aborts),
        (Self::ProgramHolds, Order::GivesHold),
        (Self::ProgramCompletes, Order::GivesComplete),
        (Self::ProgramAbortsThenHolds, Order::GivesAbortThenHold),
        (Self::InterlockOpen, Order::Interlock),
        (Self::LinkDown, Order::Work),
        (Self::Watchdog, Order::Work),
        (Self::JournalFails, Order::Work),
    ];
}

/// What an operator asks in one scan.
#[derive(Debug, Clone, Copy, PartialEq)]
enum Ask {
    Command(Command),
    Mode(Mode),
    Acknowledge,
    Jog(bool),
    ForceValve,
    ReleaseValve,
    /// The output that may not be jogged.
    ForceDrive,
    ForceInput,
}

impl Ask {
    fn all() -> impl Iterator<Item = Self> {
        let by_hand = [Self::Jog(true), Self::Jog(false), Self::ForceValve, Self::ReleaseValve];
        (Command::ALL.iter().copied().map(Self::Command))
            .chain(Mode::ALL.iter().copied().map(Self::Mode))
            .chain([Self::Acknowledge, Self::ForceDrive, Self::ForceInput])
            .chain(by_hand)
    }

    fn request(self) -> Request {
        let force = |signal, value| Request::Force { signal, value, lasts: HOUR / 2 };
        match self {
            Self::Command(command) => Request::Command(command),
            Self::Mode(mode) => Request::Mode(mode),
            Self::Acknowledge => Request::Acknowledge,
            Self::Jog(on) => Request::Jog { output: VALVE, on },
            Self::ForceValve => force(Signal::Output(VALVE), Some(true.into())),
            Self::ReleaseValve => force(Signal::Output(VALVE), None),
            Self::ForceDrive => force(Signal::Output(DRIVE), Some(true.into())),
            Self::ForceInput => force(Signal::Input(SPARE), Some(true.into())),
        }
    }
}

/// All that one scan is given.
#[derive(Debug, Clone, Copy)]
struct Stimulus {
    ask: Option<Ask>,
    trouble: Trouble,
    /// The program has work in hand.
    busy: bool,
    an_hour_later: bool,
}

impl std::fmt::Display for Stimulus {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let words = [
            self.an_hour_later.then(|| "an hour later".into()),
            self.ask.map(|ask| format!("{ask:?}")),
            (self.trouble != Trouble::None).then(|| format!("{:?}", self.trouble)),
            self.busy.then(|| "busy".into()),
        ];
        write!(f, "[{}]", words.into_iter().flatten().collect::<Vec<_>>().join(", "))
    }
}

/// What can be seen of one scan from outside.
struct Observed {
    stimulus: Stimulus,
    outcome: Option<Result<(), Refusal>>,
    before: State,
    /// Each state that it entered.
    entered: Vec<State>,
    after: State,
    /// The state in which the program's sequence ran.
    seen: Option<State>,
    mode: Mode,
    connected: bool,
    has_part: bool,
    /// Drive, valve and beacon.
    outputs: [bool; 3],
    /// It left the controller as the same scan without its request does.
    is_as_if_unasked: bool,
}

/// How the daemon came up.
#[derive(Debug, Clone, Copy)]
enum Start {
    Clean,
    AfterCrash,
    ReloadedWhileAborted,
}

struct Node {
    snapshot: Vec<u8>,
    watch: Watch,
    /// The node before, and the scan from there.
    came_by: Option<(usize, Stimulus)>,
    start: Start,
}

struct Search {
    controller: Controller,
    /// The snapshot that `controller` is at.
    loaded: Vec<u8>,
    has_part: bool,
    /// Whether a request and a change of trouble may meet in one scan.
    coincidences: bool,
    nodes: Vec<Node>,
    known: HashSet<(Vec<u8>, Watch)>,
    scans: u64,
    reached: HashSet<(State, Mode)>,
    /// The shortest way to break each promise.
    broken: BTreeMap<&'static str, String>,
}

impl Search {
    fn new(has_part: bool, coincidences: bool) -> Self {
        Self {
            controller: probe::controller(&Memory::default()),
            loaded: Vec::new(),
            has_part,
            coincidences,
            nodes: Vec::new(),
            known: HashSet::new(),
            scans: 0,
            reached: HashSet::new(),
            broken: BTreeMap::new(),
        }
    }

    fn run(has_part: bool, coincidences: bool) -> Self {
        let mut search = Self::new(has_part, coincidences);
        for start in [Start::Clean, Start::AfterCrash, Start::ReloadedWhileAborted] {
            let mut memory = Memory::default();
            memory.crashed = matches!(start, Start::AfterCrash);
            memory.aborted = matches!(start, Start::ReloadedWhileAborted);
            search.controller = probe::controller(&memory);
            search.save();
            let snapshot = search.loaded.clone();
            search.add(Node { snapshot, watch: Watch::new(), came_by: None, start });
        }
        let mut next = 0;
        while next < search.nodes.len() {
            search.expand(next);
            next += 1;
        }
        search
    }

    fn add(&mut self, node: Node) {
        if self.known.insert((node.snapshot.clone(), node.watch)) {
            self.nodes.push(node);
        }
    }

    fn expand(&mut self, from: usize) {
        let stood = self.nodes[from].watch.stood;
        for ((trouble, _), busy) in
            Trouble::ALL.into_iter().flat_map(|it| [(it, false), (it, true)])
        {
            let unasked = Stimulus { ask: None, trouble, busy, an_hour_later: false };
            let left_alone = self.step(from, unasked, &[]);
            if trouble == stood {
                self.step(from, Stimulus { an_hour_later: true, ..unasked }, &[]);
            }
            // The short search gives a busy program only the requests that may begin an acting state.
            let is_short = |ask| trouble == stood && (!busy || matches!(ask, Ask::Command(_)));
            let coincidences = self.coincidences;
            for ask in Ask::all().filter(|&ask| coincidences || is_short(ask)) {
                self.step(from, Stimulus { ask: Some(ask), ..unasked }, &left_alone);
            }
        }
    }

    /// Gives the snapshot that the scan led to. The search does not go on past a broken promise.
    fn step(&mut self, from: usize, stimulus: Stimulus, left_alone: &[u8]) -> Vec<u8> {
        if self.loaded != self.nodes[from].snapshot {
            self.controller.restore(&self.nodes[from].snapshot, None).expect("a snapshot");
        }
        let mut observed = self.scan(stimulus);
        self.save();
        observed.is_as_if_unasked = self.loaded == left_alone;
        self.reached.insert((observed.after, observed.mode));
        let Node { watch, start, .. } = self.nodes[from];
        match watch.follow(&observed) {
            Ok(watch) => {
                let (snapshot, came_by) = (self.loaded.clone(), Some((from, stimulus)));
                self.add(Node { snapshot, watch, came_by, start });
            }
            Err(promise) if !self.broken.contains_key(promise) => {
                let way = format!("{start:?} {}{stimulus}: {}", self.way_to(from), observed.after);
                self.broken.insert(promise, way);
            }
            Err(_) => {}
        }
        self.loaded.clone()
    }

    fn scan(&mut self, stimulus: Stimulus) -> Observed {
        let (controller, Stimulus { trouble, busy, .. }) = (&mut self.controller, stimulus);
        let now = if stimulus.an_hour_later { NOW + HOUR } else { NOW };
        let order = Trouble::ALL[trouble as usize].1.to_si();
        let values = [order, busy.to_si(), self.has_part.to_si(), 0.0];
        let silence = match controller.is_connected() {
            true => Sample::read(0.0, Duration::ZERO),
            false => Sample::default(),
        };
        for (input, value) in values.into_iter().enumerate() {
            let Sample { value, quality, at } =
                if trouble == Trouble::LinkDown { silence } else { Sample::read(value, now) };
            controller.inputs_mut().put(input, value.into(), Stamp { quality, at });
        }
        let tick = Tick {
            now,
            watchdog_fired: trouble == Trouble::Watchdog,
            journal_failing: trouble == Trouble::JournalFails,
            ..Tick::default()
        };
        let before = controller.context().state;
        SEEN.set(None);
        let outcome = controller.scan(tick, stimulus.ask.map(|it| (it.request(), Origin::new(""))));
        self.scans += 1;
        let entered =
            std::iter::from_fn(|| controller.next_event()).filter_map(|event| match event {
                Event::State { to, .. } => Some(to),
                _ => None,
            });
        let (entered, context) = (entered.collect(), controller.context());
        Observed {
            stimulus,
            outcome,
            before,
            entered,
            after: context.state,
            seen: SEEN.get(),
            mode: context.mode,
            connected: controller.is_connected(),
            has_part: context.parts()[0].is_some(),
            outputs: std::array::from_fn(|index| controller.outputs().is_on(index)),
            is_as_if_unasked: false,
        }
    }

    fn save(&mut self) {
        let context = self.controller.logic.context_mut();
        context.alarms.acknowledge(&mut context.outbox);
        context.begin_scan(NOW);
        while self.controller.next_event().is_some() {}
        // No snapshot holds its watch over the scan after a loss, in which this machine is aborted.
        self.controller.dropouts =
            Dropouts::new(self.controller.inputs().stamps.len(), self.controller.outputs());
        self.loaded.clear();
        self.controller.save(&mut self.loaded).expect("room");
    }

    fn way_to(&self, node: usize) -> String {
        let came_by = self.nodes[node].came_by;
        came_by.map_or(String::new(), |(from, scan)| format!("{}{scan} ", self.way_to(from)))
    }

    fn assert_that_the_promises_hold(&self) {
        println!("{} states, {} scans", self.nodes.len(), self.scans);
        assert!(self.broken.is_empty(), "{:#?}", self.broken);
        for &state in State::ALL {
            assert!(self.reached.contains(&(state, Mode::Production)), "{state}");
            assert!(self.reached.contains(&(state, Mode::Maintenance)), "{state}");
        }
        assert!(self.reached.contains(&(State::Execute, Mode::Manual)));
    }
}

#[test]
fn no_reachable_state_breaks_a_promise() {
    Search::run(false, false).assert_that_the_promises_hold();
}

#[test]
#[ignore = "a long run"]
fn long_nor_does_a_request_that_meets_a_fault() {
    Search::run(false, true).assert_that_the_promises_hold();
}

#[test]
#[ignore = "a long run"]
fn long_nor_does_either_with_a_part_aboard() {
    Search::run(true, true).assert_that_the_promises_hold();
}
