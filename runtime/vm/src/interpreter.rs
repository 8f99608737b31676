//! Runs the bytecode. Every access is checked, so not even a fault of the compiler is unsound.

mod actions;
mod budget;
mod chain;
mod general;
mod link;

use crate::bytecode::{Code, Dimension, Instruction, Op};
use crate::host::Host;
use crate::trap::{Cause, Trap};
use budget::Budget;
use chain::{Cursor, Link, Pause, Run, STRETCH};

/// Bytecode that is ready to run.
#[derive(Debug, Clone)]
pub struct Executable {
    pub code: Code,
    links: Vec<Link>,
}

impl Executable {
    pub fn new(code: Code) -> Self {
        Self { links: link::link(&code), code }
    }

    /// Runs from the instruction at `start` to a `Stop`, within a budget of `instructions`.
    pub fn run(
        &self,
        start: u32,
        memory: &mut [u8],
        now: i64,
        instructions: u32,
        host: &mut dyn Host,
    ) -> Result<(), Trap> {
        let Self { code, links } = self;
        let mut run =
            Run { code, links, now, host, cause: Cause::Mismatch, cursor: Cursor::default() };
        let mut budget = Budget::new(instructions);
        let (mut next, mut deadline) = (start as usize, budget.deadline(start));
        loop {
            // A nearer deadline brings the chain back here.
            let held_back = (deadline - (next + STRETCH) as i64).max(0);
            chain::enter(next, memory, &mut run, deadline - held_back);
            let Cursor { pause, here, target, .. } = run.cursor;
            deadline = run.cursor.deadline + held_back;
            let trap = |cause, at: usize| Trap { cause, position: code.positions[at] };
            next = match pause {
                Pause::Stop => return Ok(()),
                Pause::Trap => {
                    return Err(trap(cause(code, here, memory).unwrap_or(run.cause), here));
                }
                Pause::Before => here,
                Pause::Jump => {
                    let (op, overdue) = (code.instructions[here].op, target as i64 - deadline);
                    let is_loop = target <= here && !matches!(op, Op::Call | Op::Return);
                    if is_loop && overdue > 0 {
                        budget.note_loop(here, target);
                    }
                    // Calls within calls can take as long as a loop.
                    if (is_loop || op == Op::Call) && budget.is_spent(overdue) {
                        return Err(trap(
                            Cause::Budget { budget: instructions },
                            budget.culprit().unwrap_or(here),
                        ));
                    }
                    target
                }
            };
        }
    }
}

/// Why the instruction at `address` has trapped, if it is one that does not say so itself.
fn cause(code: &Code, address: usize, memory: &[u8]) -> Option<Cause> {
    let &Instruction { op, c, d, .. } = code.instructions.get(address)?;
    match op {
        Op::Binary(..) => Some(Cause::DivisionByZero),
        Op::IndexI32 | Op::GetElement(_) | Op::SetElement(_) => {
            let &Dimension { low, high, bias, .. } = code.dimensions.get(d as usize)?;
            let index = actions::word(memory, c)?.wrapping_add(bias).wrapping_add(low as u32);
            Some(Cause::Index { index: (index as i32).into(), low, high })
        }
        _ => None,
    }
}
