//! Runs the bytecode. Every access is checked, so not even a fault of the compiler is unsound.

mod budget;
mod general;
mod quick;
mod stored;

use crate::bytecode::{Code, Dimension, Instruction, Op};
use crate::host::Host;
use crate::trap::{Cause, Trap};
use budget::Budget;
use general::Run;
use quick::{Cursor, Pause};
use stored::Stored;

/// Runs from the instruction at `start` to a `Stop`.
pub fn run(
    code: &Code,
    start: u32,
    memory: &mut [u8],
    now: i64,
    instructions: u32,
    host: &mut dyn Host,
) -> Result<(), Trap> {
    let mut run = Run { code, now, host, cause: Cause::Mismatch };
    let mut budget = Budget::new(instructions);
    let mut cursor = Cursor { here: start as usize, deadline: budget.deadline(start) };
    let cause = loop {
        let pause = quick::run(code, &mut cursor, memory, now);
        let Some(instruction) = code.instructions.get(cursor.here) else { break Cause::Mismatch };
        match pause {
            Pause::Stop => return Ok(()),
            Pause::General => match run.execute(instruction, memory) {
                Some(cost) => cursor.deadline -= i64::from(cost),
                None => break run.cause,
            },
            Pause::Overdue => {
                let (skipped, overdue) =
                    (instruction.d as i32, cursor.here as i64 + 1 - cursor.deadline);
                // Calls within calls can take as long as a loop.
                let is_call = instruction.op == Op::Call;
                if skipped < 0 && !is_call {
                    budget.note_loop(cursor.here, skipped);
                }
                if (skipped < 0 || is_call) && budget.is_spent(overdue) {
                    cursor.here = budget.culprit().unwrap_or(cursor.here);
                    break Cause::Budget { budget: instructions };
                }
                cursor.deadline += i64::from(skipped);
                cursor.here = cursor.here.wrapping_add_signed(skipped as isize);
            }
            Pause::DivisionByZero => break Cause::DivisionByZero,
            Pause::Index => break bad_index(code, instruction, memory).unwrap_or(Cause::Mismatch),
            Pause::Mismatch => break Cause::Mismatch,
        }
        cursor.here = cursor.here.wrapping_add(1);
    };
    Err(Trap { cause, position: code.positions.get(cursor.here).copied().unwrap_or_default() })
}

fn bad_index(code: &Code, instruction: &Instruction, memory: &[u8]) -> Option<Cause> {
    let &Dimension { low, high, bias, .. } = code.dimensions.get(instruction.d as usize)?;
    let index = u32::read(memory, instruction.c)?.wrapping_add(bias).wrapping_add(low as u32);
    Some(Cause::Index { index: (index as i32).into(), low, high })
}
