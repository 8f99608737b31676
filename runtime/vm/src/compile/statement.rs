//! Statements to instructions.

use super::Compiler;
use super::analysis::{fits, unwidened};
use super::assembler::{Operand, Target};
use crate::arithmetic;
use crate::bytecode::Op;
use crate::ir::{
    Arm, Branch, Comparison, Condition, Expression, Label, Loop, Statement, StatementKind, Type,
};

/// A CASE jumps through a table if that has at most this many entries for each range.
const ENTRIES_FOR_A_RANGE: i128 = 32;

impl Compiler<'_> {
    pub(super) fn statements(&mut self, statements: &[Statement]) {
        let (outer, kept) = (self.out.position, self.out.scratch_in_use());
        for statement in statements {
            if self.out.refusal.is_some() {
                break;
            }
            self.out.position = statement.position;
            self.statement(&statement.kind);
            self.out.release_scratch(kept);
        }
        self.out.position = outer;
    }

    fn statement(&mut self, statement: &StatementKind) {
        match statement {
            StatementKind::Assign(place, value) => self.assign(place, value),
            StatementKind::Evaluate(value) => _ = self.value(value, None),
            StatementKind::If { branches, otherwise } => self.branches(branches, otherwise),
            StatementKind::Case { selector, arms, otherwise } => {
                self.case(selector, arms, otherwise)
            }
            StatementKind::Loop(parts) => self.repeat(parts),
            StatementKind::Call(call) => self.call(call),
            StatementKind::Block(block, instance) => self.call_block(*block, instance),
            StatementKind::Label(label) => {
                let target = self.label(*label);
                self.out.place(target);
            }
            _ => self.destination(statement).into_iter().for_each(|target| self.out.go_to(target)),
        }
    }

    fn label(&mut self, label: Label) -> Target {
        *self.body.labels.entry(label).or_insert_with(|| self.out.target())
    }

    /// Where a statement leads, if it only jumps.
    fn destination(&mut self, statement: &StatementKind) -> Option<Target> {
        match statement {
            StatementKind::Exit => self.body.loops.last().map(|&(exit, _)| exit),
            StatementKind::Continue => self.body.loops.last().map(|&(_, next)| next),
            StatementKind::Return => Some(self.body.end),
            StatementKind::Jump(label) => Some(self.label(*label)),
            _ => None,
        }
    }

    fn test(&mut self, condition: &Condition, sense: bool, target: Target) {
        let kept = self.out.scratch_in_use();
        let outer = std::mem::replace(&mut self.out.position, condition.position);
        self.jump_when(&condition.test, sense, target);
        self.out.position = outer;
        self.out.release_scratch(kept);
    }

    fn branches(&mut self, branches: &[Branch], otherwise: &[Statement]) {
        let end = self.out.target();
        for (index, Branch { condition, body }) in branches.iter().enumerate() {
            if let [only] = &body[..]
                && let Some(target) = self.destination(&only.kind)
            {
                self.test(condition, true, target);
                continue;
            }
            let next = self.out.target();
            self.test(condition, false, next);
            self.statements(body);
            if index + 1 < branches.len() || !otherwise.is_empty() {
                self.out.go_to(end);
            }
            self.out.place(next);
        }
        self.statements(otherwise);
        self.out.place(end);
    }

    fn case(&mut self, selector: &Expression, arms: &[Arm], otherwise: &[Statement]) {
        let ty = if fits(selector, Type::I32) { Type::I32 } else { unwidened(selector).ty };
        let value = self.low_bits(unwidened(selector), ty, None);
        let (default, end) = (self.out.target(), self.out.target());
        let targets: Vec<_> = arms.iter().map(|_| self.out.target()).collect();
        let (least, greatest) = ty.range();
        let ranges: Vec<_> = (arms.iter().zip(&targets))
            .flat_map(|(arm, &target)| {
                arm.ranges
                    .iter()
                    .map(move |&(low, high)| (low.max(least), high.min(greatest), target))
            })
            .filter(|(low, high, _)| low <= high)
            .collect();
        self.dispatch(value, ty, &ranges, default);
        for (index, (arm, target)) in arms.iter().zip(targets).enumerate() {
            self.out.place(target);
            self.statements(&arm.body);
            if index + 1 < arms.len() || !otherwise.is_empty() {
                self.out.go_to(end);
            }
        }
        self.out.place(default);
        self.statements(otherwise);
        self.out.place(end);
    }

    /// Jumps to the target of the first range that has `value`.
    fn dispatch(
        &mut self,
        value: Operand,
        ty: Type,
        ranges: &[(i128, i128, Target)],
        default: Target,
    ) {
        let first = ranges.iter().map(|&(low, ..)| low).min().unwrap_or_default();
        let last = ranges.iter().map(|&(_, high, _)| high).max().unwrap_or_default();
        let widths: i128 = ranges.iter().map(|&(low, high, _)| high - low).sum();
        if ty.size() == 4 && (last - first).max(widths) < ENTRIES_FOR_A_RANGE * ranges.len() as i128
        {
            let mut table = vec![default; (last - first + 1) as usize];
            for &(low, high, target) in ranges.iter().rev() {
                table[(low - first) as usize..=(high - first) as usize].fill(target);
            }
            let fields = [self.out.address(value), first as u32, self.out.table(&table)];
            return self.out.jump(Op::Switch, fields, default);
        }
        let against = |bound: i128| [value, Operand::Constant(arithmetic::wrap(ty, bound as u64))];
        for &(low, high, target) in ranges {
            if low == high {
                self.jump_on_comparison(Comparison::Equal, (against(low), ty), true, target);
            } else {
                let next = self.out.target();
                self.jump_on_comparison(Comparison::Less, (against(low), ty), true, next);
                self.jump_on_comparison(Comparison::LessOrEqual, (against(high), ty), true, target);
                self.out.place(next);
            }
        }
        self.out.go_to(default);
    }

    /// The test stands at the end, so that a round takes one jump.
    fn repeat(&mut self, Loop { proceed, body, until, step }: &Loop) {
        let [top, next, test, exit] = [(); 4].map(|()| self.out.target());
        self.body.loops.push((exit, next));
        if proceed.is_some() {
            self.out.go_to(test);
        }
        self.out.start_loop(top);
        self.statements(body);
        self.out.place(next);
        if let (None, Some(until), []) = (proceed, until, &step[..]) {
            self.test(until, false, top);
        } else {
            if let Some(until) = until {
                self.test(until, true, exit);
            }
            self.statements(step);
            self.out.place(test);
            match proceed {
                Some(proceed) => self.test(proceed, true, top),
                None => self.out.go_to(top),
            }
        }
        self.out.place(exit);
        self.body.loops.pop();
    }
}
