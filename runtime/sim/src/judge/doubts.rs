//! The marks that stand: doubts that name serials, and alarms that mark the whole OK side.

use std::time::Duration;

use takt_core::{Doubt, DoubtCause, Serials};
use takt_engine::{Controller, Supervision, Tick};

use super::View;
use super::charge::Charge;
use super::records::Records;
use super::score::Score;

/// How often it is tried whether a restart would keep a marked rack marked.
const RETRY: Duration = Duration::from_millis(500);

pub(super) struct DoubtMarks {
    /// On disk, and not lifted.
    standing: Vec<Doubt>,
    /// The alarms that mark the whole OK side.
    rack_alarms: Vec<u16>,
    /// While such an alarm is active: when it was last looked at.
    rack_marked: Option<Duration>,
    /// The sound parts on the OK side since it was last marked, with their serials if known.
    rack: Vec<Option<u64>>,
    /// Sound parts of unknown serial in a marked rack.
    unknown_in_doubt: u64,
    doubts_without_serial: u64,
    /// When a mark was last found that a restart would lose.
    lost_at: Option<Duration>,
    supervision: Supervision,
}

impl DoubtMarks {
    pub(super) fn new(rack_alarms: Vec<u16>, supervision: Supervision) -> Self {
        Self {
            standing: Vec::new(),
            rack_alarms,
            rack_marked: None,
            rack: Vec::new(),
            unknown_in_doubt: 0,
            doubts_without_serial: 0,
            lost_at: None,
            supervision,
        }
    }

    pub(super) fn raise(&mut self, doubt: Doubt, records: &mut Records) {
        self.standing.push(doubt);
        self.doubts_without_serial += u64::from(doubt.serials.is_none());
        name(doubt, records);
    }

    /// The runtime may have widened a doubt, so this lifts all that lie within it.
    pub(super) fn lift(&mut self, lifted: Doubt) {
        self.standing.retain(|doubt| match (doubt.serials, lifted.serials) {
            (Some(own), Some(range)) => !(range.contains(own.first) && range.contains(own.last)),
            (own, range) => own != range,
        });
    }

    /// A part has reached the OK side.
    pub(super) fn land(&mut self, serial: Option<u64>, is_sound: bool, records: &mut Records) {
        if is_sound && !self.rack_alarms.is_empty() {
            self.rack.push(serial);
        }
        let is_named = |doubt: &&Doubt| {
            doubt.serials.zip(serial).is_some_and(|(range, serial)| range.contains(serial))
        };
        self.standing.iter().filter(is_named).for_each(|&doubt| name(doubt, records));
    }

    /// Tells whether the rack is marked, and it is time to see what that answers. An alarm that
    /// stands for doubts by serial marks no more than those.
    pub(super) fn watch_rack(&mut self, view: &View<'_>, records: &mut Records) -> bool {
        if !self.has_rack_alarm(view.controller) {
            self.rack_marked = None;
            return false;
        }
        if self.rack_marked.is_some_and(|looked| view.now < looked + RETRY) {
            return false;
        }
        self.rack_marked = Some(view.now);
        for serial in self.rack.drain(..) {
            match serial {
                Some(serial) => records.put_in_doubt(Serials::one(serial), false),
                None => self.unknown_in_doubt += 1,
            }
        }
        true
    }

    /// Takes out the charges that a mark answers, if a restart would keep that mark. Gives each with
    /// the cause of its doubt; a marked rack has none.
    pub(super) fn answer(
        &mut self,
        charges: &mut Vec<Charge>,
        view: &View<'_>,
    ) -> Vec<(Charge, Option<DoubtCause>)> {
        let is_rack_marked = self.rack_marked.is_some();
        let naming = |charge: &Charge, doubts: &[Doubt]| {
            doubts.iter().find(|&&doubt| charge.is_named_by(doubt)).map(|doubt| doubt.cause)
        };
        let is_marked =
            |charge: &Charge| is_rack_marked || naming(charge, &self.standing).is_some();
        if !charges.iter().any(is_marked) {
            return Vec::new();
        }
        let mut restarted = self.restarted(view);
        let kept = restarted.context().doubts().clone();
        restarted.scan(Tick::default(), None);
        let is_rack_kept = is_rack_marked && self.has_rack_alarm(&restarted);
        let is_answered = |charge: &mut Charge| {
            is_rack_kept || (is_marked(charge) && naming(charge, kept.as_slice()).is_some())
        };
        let answered = charges.extract_if(.., is_answered).map(|charge| {
            let cause = naming(&charge, &self.standing);
            (charge, cause)
        });
        let answered = answered.collect();
        if charges.iter().any(is_marked) {
            self.lost_at = Some(view.now);
        }
        answered
    }

    pub(super) fn is_lost_in_restart(&self, charge: &Charge) -> bool {
        self.lost_at >= Some(charge.since)
    }

    pub(super) fn count_doubts(&self, score: &mut Score) {
        score.needless_doubts += self.unknown_in_doubt;
        score.false_alarms += self.doubts_without_serial;
    }

    fn has_rack_alarm(&self, controller: &Controller) -> bool {
        let context = controller.context();
        self.rack_alarms.iter().any(|&alarm| context.alarms.active().contains(alarm))
            && context.doubts().is_empty()
    }

    /// A controller as it would come up now, with the inputs of the one that runs.
    fn restarted(&self, view: &View<'_>) -> Controller {
        let setup = &view.controller.context().setup;
        let mut restarted = Controller::new(setup, view.memory, self.supervision.clone());
        let (inputs, shown) = (restarted.inputs_mut(), view.controller.inputs());
        for input in 0..inputs.stamps.len().min(shown.stamps.len()) {
            inputs.copy_row(input, shown, input);
            inputs.stamps[input].at = Duration::ZERO;
        }
        restarted
    }
}

fn name(doubt: Doubt, records: &mut Records) {
    if let Some(serials) = doubt.serials {
        records.put_in_doubt(serials, doubt.cause == DoubtCause::MasterFailed);
    }
}
