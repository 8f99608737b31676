//! Visits the statements of a POU.

use crate::syntax::{Pou, Statement, StatementKind};

/// Each statement of the body and then of the actions, before those within it.
pub fn each_statement<'p>(pou: &'p Pou, visit: &mut dyn FnMut(&'p Statement)) {
    each_within(&pou.body, visit);
    pou.actions.iter().for_each(|action| each_within(&action.body, visit));
}

fn each_within<'p>(statements: &'p [Statement], visit: &mut dyn FnMut(&'p Statement)) {
    for statement in statements {
        visit(statement);
        match &statement.kind {
            StatementKind::If { branches, otherwise } => {
                branches.iter().for_each(|branch| each_within(&branch.body, visit));
                each_within(otherwise, visit);
            }
            StatementKind::Case { arms, otherwise, .. } => {
                arms.iter().for_each(|arm| each_within(&arm.body, visit));
                each_within(otherwise, visit);
            }
            StatementKind::For(counted) => each_within(&counted.body, visit),
            StatementKind::While(branch) | StatementKind::Repeat(branch) => {
                each_within(&branch.body, visit)
            }
            _ => {}
        }
    }
}
