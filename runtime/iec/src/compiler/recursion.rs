//! Refuses routines that call themselves, directly or through others.

use super::state::Compiler;
use crate::diagnostic::Diagnostic;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Visit {
    Waiting,
    OnPath,
    Done,
}

impl Compiler<'_> {
    pub fn refuse_recursion(&mut self) {
        const MOST_NAMED: usize = 8;
        let routines = &self.module.routines;
        let mut sites = vec![Vec::new(); routines.len()];
        self.calls.iter().for_each(|site| sites[site.caller.0 as usize].push(site));
        let mut visits = vec![Visit::Waiting; routines.len()];
        for start in 0..routines.len() {
            // The search keeps its own stack: a chain of calls may be as long as the program.
            let mut path = vec![start];
            while let Some(&caller) = path.last() {
                visits[caller] = Visit::OnPath;
                let Some(site) = sites[caller].pop() else {
                    visits[caller] = Visit::Done;
                    path.pop();
                    continue;
                };
                let callee = site.callee.0 as usize;
                match visits[callee] {
                    Visit::Waiting => path.push(callee),
                    Visit::Done => {}
                    Visit::OnPath => {
                        let through = path
                            .iter()
                            .rev()
                            .take(MOST_NAMED)
                            .take_while(|&&routine| routine != callee);
                        let mut through: Vec<_> = through
                            .map(|&routine| format!("`{}`", routines[routine].name))
                            .collect();
                        through.reverse();
                        let way = if through.is_empty() {
                            String::new()
                        } else {
                            format!(" through {}", through.join(", "))
                        };
                        let message = format!(
                            "recursion is not supported: `{}` calls itself{way}",
                            routines[callee].name
                        );
                        self.report.add(
                            site.unit,
                            Diagnostic::error(site.at, message).help("write it as a loop"),
                        );
                    }
                }
            }
        }
    }
}
