//! Copies of readings that are a scan old when a signal has them taken. A scan takes its
//! transitions before it does the `do` actions, and `always` comes last.

use super::{Analysis, Slots, Sources, assignments, branches_by, reads};
use crate::chart::Action;

impl<'a> Analysis<'a> {
    /// For each input, the variables in which it reaches a verdict or an id late.
    pub(super) fn late_copies(&self) -> Sources {
        let (chart, mut found) = (self.chart, Sources::default());
        let mut note = |condition: Vec<usize>, taken: Slots, later: Vec<&Action>| {
            let signals = self.inputs(self.prompt.behind(condition));
            for (variable, sources) in later.iter().flat_map(|action| assignments(chart, action)) {
                // A sum or a peak is not one scan's reading.
                if taken.contains(&variable) && !sources.contains(&variable) {
                    for input in self.inputs(self.live.behind(sources)) {
                        if signals.iter().any(|&signal| signal != input) {
                            found.add(input, [variable]);
                        }
                    }
                }
            }
        };
        for transition in &chart.transitions {
            let left = transition.from.iter().map(|&step| &chart.steps[step]);
            let entered = transition.to.iter().map(|&step| &chart.steps[step]);
            let at_once = left.clone().flat_map(|step| &step.exit);
            let at_once = at_once.chain(entered.flat_map(|step| &step.entry));
            let choice = branches_by(chart, transition.from[0]);
            let mut taken =
                self.prompt.behind(self.slots_taken_by(at_once.clone()).into_iter().chain(choice));
            for (renewed, _) in at_once.flat_map(|action| assignments(chart, action)) {
                taken.remove(&renewed);
            }
            let later = left.flat_map(|step| &step.during).chain(&chart.always);
            note(reads([&transition.when]), taken, later.collect());
        }
        let mut note_list = |list: &'a [Action], then: &'a [Action]| {
            for (index, action) in list.iter().enumerate() {
                let taken = self.prompt.behind(self.slots_taken_by([action]));
                note(
                    reads(&action.condition),
                    taken,
                    list[index + 1..].iter().chain(then).collect(),
                );
            }
        };
        chart.steps.iter().for_each(|step| note_list(&step.during, &chart.always));
        note_list(&chart.always, &[]);
        found
    }
}
