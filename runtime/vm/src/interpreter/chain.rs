//! Threaded code: each instruction's handler ends by calling the next one's.
//!
//! An optimising build turns those calls into jumps, each with its own branch prediction, which is
//! much quicker than a loop round a `match`. Nothing relies on that: a chain returns to its driver
//! after a bounded number of instructions, so the stack is bounded in any build.

use crate::bytecode::Code;
use crate::host::Host;
use crate::trap::Cause;

/// A chain runs at most twice this many instructions.
pub const STRETCH: usize = if cfg!(debug_assertions) { 32 } else { 1024 };

/// An instruction with its handler. `a` to `d` are the instruction's own, but where
/// the linker says otherwise.
#[derive(Debug, Clone, Copy)]
pub struct Link {
    pub handler: Handler,
    pub a: u32,
    pub b: u32,
    pub c: u32,
    pub d: u32,
    pub e: u32,
    pub f: u32,
}

/// Takes the links from its own on, the memory, the run, and the [deadline](super::budget).
pub type Handler = fn(&[Link], &mut [u8], &mut Run<'_>, i64);

/// Carries out an instruction and says whether it jumps; `None` if it traps.
pub type Action = fn(&Link, &mut [u8], &mut Run<'_>) -> Option<bool>;

/// Why a chain has returned, at the instruction that the [`Cursor`] has.
#[derive(Clone, Copy, Default)]
pub enum Pause {
    #[default]
    Stop,
    Trap,
    /// The stretch is over, and this instruction is next.
    Before,
    /// It has passed the deadline, and jumps to the cursor's target.
    Jump,
}

/// Where a chain has paused.
#[derive(Clone, Copy, Default)]
pub struct Cursor {
    pub pause: Pause,
    pub here: usize,
    pub target: usize,
    pub deadline: i64,
}

/// What a run has beside its memory.
pub struct Run<'a> {
    pub code: &'a Code,
    pub links: &'a [Link],
    pub now: i64,
    pub host: &'a mut dyn Host,
    /// Of a trap.
    pub cause: Cause,
    pub cursor: Cursor,
}

#[cold]
#[inline(never)]
pub fn pause(links: &[Link], why: Pause, run: &mut Run<'_>, deadline: i64) {
    run.cursor.here = (links.as_ptr().addr() - run.links.as_ptr().addr()) / size_of::<Link>();
    (run.cursor.pause, run.cursor.deadline) = (why, deadline);
}

/// Starts a stretch at `target`.
#[inline(always)]
pub fn enter(target: usize, memory: &mut [u8], run: &mut Run<'_>, deadline: i64) {
    match run.links.get(target..run.links.len().min(target + STRETCH)) {
        Some(links @ [first, ..]) => (first.handler)(links, memory, run, deadline),
        _ => run.cursor.pause = Pause::Trap,
    }
}

/// From the first of `links` to `target`, which lies `skipped` instructions past the second.
#[inline(always)]
pub fn jump(
    links: &[Link],
    memory: &mut [u8],
    run: &mut Run<'_>,
    deadline: i64,
    [target, skipped]: [u32; 2],
) {
    let deadline = deadline + i64::from(skipped as i32);
    if i64::from(target) > deadline {
        run.cursor.target = target as usize;
        return pause(links, Pause::Jump, run, deadline);
    }
    enter(target as usize, memory, run, deadline)
}

/// Carries out the first `N` of `links`, and goes on.
#[inline(always)]
pub fn follow<const N: usize>(
    links: &[Link],
    memory: &mut [u8],
    run: &mut Run<'_>,
    deadline: i64,
    actions: [Action; N],
) {
    let Some(next) = links.get(N) else { return pause(links, Pause::Before, run, deadline) };
    macro_rules! act {
        ($index:literal) => {
            if let Some(action) = actions.get($index) {
                let link = &links[$index];
                match action(link, memory, run) {
                    Some(false) => {}
                    Some(true) => {
                        return jump(&links[$index..], memory, run, deadline, [link.d, link.e]);
                    }
                    None => return pause(&links[$index..], Pause::Trap, run, deadline),
                }
            }
        };
    }
    // Not a loop, so that each action is sure to be a constant, and in line.
    const { assert!(N <= 2) };
    act!(0);
    act!(1);
    (next.handler)(&links[N..], memory, run, deadline)
}
