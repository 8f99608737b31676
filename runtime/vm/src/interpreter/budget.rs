//! Ends a run that takes too long, and finds the loop to blame.
//!
//! The interpreter keeps a deadline: the address that the run would reach with its instructions if
//! it never jumped. A jump moves the deadline by as far as it leads, so no other instruction has to
//! count. The deadline falls short of the budget by an eighth, in which the loops are watched: a
//! `FOR` inside an endless `WHILE` goes round more often, but the `WHILE` is at fault.

use std::cmp::Reverse;

pub struct Budget {
    instructions: u32,
    /// The target and the address of the outermost backward jump since the deadline.
    outermost: Option<(usize, Reverse<usize>)>,
}

impl Budget {
    pub fn new(instructions: u32) -> Self {
        Self { instructions, outermost: None }
    }

    pub fn deadline(&self, start: u32) -> i64 {
        i64::from(start) + i64::from(self.instructions - self.instructions / 8)
    }

    /// Of a run that is so many instructions past its deadline.
    pub fn is_spent(&self, overdue: i64) -> bool {
        overdue > (self.instructions / 8).into()
    }

    /// Notes a backward jump past the deadline.
    pub fn note_loop(&mut self, from: usize, to: usize) {
        let jump = (to, Reverse(from));
        self.outermost = Some(self.outermost.map_or(jump, |outermost| outermost.min(jump)));
    }

    /// The address of the jump of the loop to blame, if there was a loop.
    pub fn culprit(&self) -> Option<usize> {
        self.outermost.map(|(_, Reverse(from))| from)
    }
}
