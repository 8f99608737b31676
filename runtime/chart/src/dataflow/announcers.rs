//! Which inputs tell a chart to take which readings.

use std::collections::BTreeMap;

use takt_core::{Field, Kind};

use super::{Analysis, Slots, branches_by, reads};
use crate::chart::Effect;

/// The inputs that can lead to one reading's being taken.
#[derive(Default)]
pub(super) struct Signals {
    /// These wait for the reading.
    pub(super) certain: Slots,
    /// These would hold up too much if they did: quantities, and early signals that guard something.
    pub(super) possible: Slots,
}

impl Analysis<'_> {
    /// The inputs of these transitions and of those before them, back to where `ends_search`.
    fn inputs_before(
        &self,
        transitions: &[usize],
        ends_search: impl Fn(usize, &[usize]) -> bool,
    ) -> Slots {
        let (mut found, mut seen, mut open) = (Slots::new(), Slots::new(), transitions.to_vec());
        while let Some(index) = open.pop() {
            if !seen.insert(index) {
                continue;
            }
            let transition = &self.chart.transitions[index];
            let slots = self.stored.behind(transition.when.slots());
            // A step of another sequence stands for the signals that lead to it.
            let watched = (0..self.chart.steps.len()).filter(|&step| {
                slots.contains(&self.chart.layout.step(step)) && !transition.from.contains(&step)
            });
            open.extend(watched.flat_map(|step| &self.entrances[step]));
            let own = self.inputs(slots);
            let earlier = transition.from.iter().filter(|&&step| !ends_search(step, &own));
            open.extend(earlier.flat_map(|&step| &self.entrances[step]));
            found.extend(own);
        }
        found
    }

    /// The inputs on which an output or an alarm acts directly.
    fn guards(&self) -> Slots {
        let causes = reads(self.chart.alarms.iter().flat_map(|(_, cause)| cause));
        self.followed.behind(self.chart.layout.outputs.clone().chain(causes))
    }

    /// For each reading, its signals. Any step may pass at once, so all of a part's cycle counts.
    pub(super) fn announcers(&self, inputs: &[Field]) -> BTreeMap<usize, Signals> {
        let (chart, guards) = (self.chart, self.guards());
        let can_wait = |&slot: &usize| {
            !inputs[slot].immediate && !matches!(inputs[slot].kind, Kind::Quantity(_))
        };
        let leaving = (0..chart.steps.len()).filter(|&index| {
            let step = &chart.steps[index];
            let mut actions = step.entry.iter().chain(&step.during).chain(&step.exit);
            actions.any(|action| matches!(action.effect, Effect::Leave(_)))
        });
        let has_one_station = {
            let entered = chart.actions().filter_map(|action| match action.effect {
                Effect::Enter(station, _) | Effect::Leave(station) => Some(usize::from(station)),
                _ => None,
            });
            entered.collect::<Slots>().len() == 1
        };
        let cycle_ends: Slots = leaving.filter(|_| has_one_station).collect();
        let mut found = BTreeMap::<usize, Signals>::new();
        let mut note = |readings: Vec<usize>, condition: Vec<usize>, transitions: &[usize]| {
            if readings.is_empty() {
                return;
            }
            let mut latest = self.inputs_before(transitions, |_, own| own.iter().any(can_wait));
            latest.extend(self.inputs(self.stored.behind(condition)));
            let in_cycle = self.inputs_before(transitions, |step, _| cycle_ends.contains(&step));
            let (certain, possible): (Slots, Slots) =
                latest.union(&in_cycle).copied().partition(|signal| {
                    can_wait(signal) && (latest.contains(signal) || !guards.contains(signal))
                });
            for reading in readings {
                let signals = found.entry(reading).or_default();
                signals.certain.extend(&certain);
                signals.possible.extend(&possible);
            }
        };
        for (index, step) in chart.steps.iter().enumerate() {
            let (ways_in, ways_out) = (&self.entrances[index][..], &step.next[..]);
            let lists = [
                (&step.entry, ways_in),
                (&step.during, ways_in),
                (&step.during, ways_out),
                (&step.exit, ways_out),
            ];
            for (list, ways) in lists {
                for action in list {
                    note(self.taken_by([action]), reads(&action.condition), ways);
                }
            }
            let choice = branches_by(chart, index);
            note(self.inputs(self.live.behind(choice.clone())), choice, ways_in);
        }
        for action in &chart.always {
            note(self.taken_by([action]), reads(&action.condition), &[]);
        }
        found
    }
}
