//! The standard function blocks. They behave as matiec's do, scan for scan: a timer never ends in
//! the call that starts it, and a counter stops at 0.
//!
//! The offsets are those of the members in `library::block`.

use crate::arithmetic;
use crate::ir::{Block, Ceiling, Counter, Type};

const TIMER_SIZE: usize = 48;
const IN: usize = 0;
const PT: usize = 8;
const Q: usize = 16;
const ET: usize = 24;
const STATE: usize = 32;
const PREV_IN: usize = 33;
const START_TIME: usize = 40;

/// The values of a timer's `STATE`.
const IDLE: u8 = 0;
const TIMING: u8 = 1;
const ELAPSED: u8 = 2;

type Timer = [u8; TIMER_SIZE];

/// The bytes in an instance.
pub fn size(block: Block) -> u32 {
    (match block {
        Block::OnDelay | Block::OffDelay | Block::Pulse | Block::Clock => TIMER_SIZE,
        Block::Counter(counter, integer, _) => {
            let layout = CounterLayout::new(counter, integer.size());
            (layout.edges + layout.directions).next_multiple_of(integer.size())
        }
        _ => 3,
    }) as u32
}

/// Runs the instance at the start of `memory`; `None` if that is too short.
#[inline(always)]
pub fn run(block: Block, memory: &mut [u8], now: i64) -> Option<()> {
    match block {
        Block::OnDelay => on_delay(memory.first_chunk_mut()?, now),
        Block::OffDelay => off_delay(memory.first_chunk_mut()?, now),
        Block::Pulse => pulse(memory.first_chunk_mut()?, now),
        Block::RisingEdge => {
            let edge: &mut [u8; 3] = memory.first_chunk_mut()?;
            edge[1] = has_risen(edge, 0, 2).into();
        }
        Block::FallingEdge => {
            let [clock, output, before] = memory.first_chunk_mut()?;
            *output = (*clock == 0 && *before != 0).into();
            *before = (*clock != 0).into();
        }
        Block::SetDominant | Block::Semaphore => {
            let [set, reset, output] = memory.first_chunk_mut()?;
            *output = (*set != 0 || (*reset == 0 && *output != 0)).into();
        }
        Block::ResetDominant => {
            let [set, reset, output] = memory.first_chunk_mut()?;
            *output = (*reset == 0 && (*set != 0 || *output != 0)).into();
        }
        Block::Clock => clock(memory.first_chunk_mut()?, now),
        Block::Counter(counter, integer, ceiling) => {
            count(counter, integer.into(), ceiling, memory.get_mut(..size(block) as usize)?);
        }
    }
    Some(())
}

#[inline(always)]
fn time(instance: &[u8], at: usize) -> i64 {
    arithmetic::from_bytes(&instance[at..at + 8]) as i64
}

#[inline(always)]
fn set_time(instance: &mut [u8], at: usize, value: i64) {
    instance[at..at + 8].copy_from_slice(&value.to_le_bytes());
}

/// Whether the input at `input` is on, and was not at the last call; `before` remembers that.
#[inline(always)]
fn has_risen(instance: &mut [u8], input: usize, before: usize) -> bool {
    let is_on = instance[input] != 0;
    std::mem::replace(&mut instance[before], is_on.into()) == 0 && is_on
}

#[inline(always)]
fn start(timer: &mut Timer, now: i64) {
    timer[STATE] = TIMING;
    set_time(timer, START_TIME, now);
}

#[inline(always)]
fn advance(timer: &mut Timer, now: i64) {
    if timer[STATE] == TIMING {
        let (elapsed, preset) = (now.saturating_sub(time(timer, START_TIME)), time(timer, PT));
        set_time(timer, ET, elapsed.min(preset));
        timer[STATE] = if elapsed >= preset { ELAPSED } else { TIMING };
    }
}

#[inline(always)]
fn reset(timer: &mut Timer) {
    timer[STATE] = IDLE;
    set_time(timer, ET, 0);
}

#[inline(always)]
fn on_delay(timer: &mut Timer, now: i64) {
    if has_risen(timer, IN, PREV_IN) {
        start(timer, now);
    } else if timer[IN] == 0 {
        reset(timer);
    } else {
        advance(timer, now);
    }
    timer[Q] = (timer[STATE] == ELAPSED).into();
}

#[inline(always)]
fn off_delay(timer: &mut Timer, now: i64) {
    let is_on = timer[IN] != 0;
    if is_on {
        reset(timer);
    } else if timer[PREV_IN] != 0 {
        start(timer, now);
    } else {
        advance(timer, now);
    }
    timer[PREV_IN] = is_on.into();
    timer[Q] = (is_on || timer[STATE] == TIMING).into();
}

fn pulse(timer: &mut Timer, now: i64) {
    if has_risen(timer, IN, PREV_IN) && timer[STATE] == IDLE {
        start(timer, now);
    } else {
        advance(timer, now);
    }
    if timer[STATE] == ELAPSED && timer[IN] == 0 {
        reset(timer);
    }
    timer[Q] = (timer[STATE] == TIMING).into();
}

/// RTC lies as a timer does. From the rise of IN, CDT runs on from PDT; without IN it is the
/// machine's clock.
fn clock(clock: &mut Timer, now: i64) {
    let (preset, current, before, offset) = (PT, ET, STATE, START_TIME);
    if has_risen(clock, IN, before) {
        let ahead = time(clock, preset).wrapping_sub(now);
        set_time(clock, offset, ahead);
    }
    clock[Q] = clock[before];
    let ahead = if clock[IN] == 0 { 0 } else { time(clock, offset) };
    set_time(clock, current, now.wrapping_add(ahead));
}

/// A counter has a pulse input for each direction, then a control input for each, PV, an output for
/// each, CV, and each pulse input's last value.
struct CounterLayout {
    directions: usize,
    preset: usize,
    outputs: usize,
    count: usize,
    edges: usize,
}

impl CounterLayout {
    fn new(counter: Counter, size: usize) -> Self {
        let directions = if counter == Counter::UpDown { 2 } else { 1 };
        let preset = usize::next_multiple_of(2 * directions, size);
        let count = (preset + size + directions).next_multiple_of(size);
        Self { directions, preset, outputs: preset + size, count, edges: count + size }
    }
}

fn count(counter: Counter, ty: Type, ceiling: Ceiling, instance: &mut [u8]) {
    let size = ty.size() as usize;
    let at = CounterLayout::new(counter, size);
    let number =
        |at: usize| arithmetic::integer(ty, arithmetic::from_bytes(&instance[at..at + size]));
    let (preset, count) = (number(at.preset), number(at.count));
    let (up, down) = match counter {
        Counter::Up => (Some(0), None),
        Counter::Down => (None, Some(0)),
        Counter::UpDown => (Some(0), Some(1)),
    };
    let [reset, load] =
        [up, down].map(|way| way.is_some_and(|way| instance[at.directions + way] != 0));
    let pulses =
        [up, down].map(|way| way.is_some_and(|way| has_risen(instance, way, at.edges + way)));
    let most = if ceiling == Ceiling::Preset { preset } else { ty.range().1 };
    let count = match pulses {
        _ if reset => 0,
        _ if load => preset,
        [true, false] if count < most => count + 1,
        [false, true] if count > 0 => count - 1,
        _ => count,
    };
    arithmetic::to_bytes(count as u64, &mut instance[at.count..at.edges]);
    for (way, is_reached) in [(up, count >= preset), (down, count <= 0)] {
        if let Some(way) = way {
            instance[at.outputs + way] = is_reached.into();
        }
    }
}
