//! The judge of a soak. It holds each part that the plant tells of against what is on disk.
//!
//! Whatever is wrong about a part is a charge. The journal answers a charge by naming the part in
//! time, with a mark that a restart keeps. A charge that is not answered fails the soak.

mod blame;
mod charge;
mod doubts;
mod offence;
mod records;
mod score;

use std::time::Duration;

use takt_config::MachineFile;
use takt_config::faults::FaultModel;
use takt_core::runtime::{Destination, Event, Finding, Memory, Simulation, TruePart};
use takt_core::{Grade, Hazard, Tally};
use takt_engine::Controller;

use crate::sensor::FaultySensor;
use blame::SensorErrors;
use charge::{Charge, Suspect};
use doubts::DoubtMarks;
use offence::Offence;
use records::Records;
pub use score::Score;
pub(crate) use score::add_counts;

/// How long a part that went the wrong way may stay unnamed. It leaves room for a stalled disk.
const PROMPTLY: Duration = Duration::from_secs(120);

/// What the judge sees of a simulated machine.
pub(crate) struct View<'a> {
    pub(crate) now: Duration,
    pub(crate) controller: &'a Controller,
    /// What a restart would begin with.
    pub(crate) memory: &'a Memory,
}

/// Why a run has failed.
pub(crate) struct Failure {
    pub(crate) headline: String,
    /// What is known of the part, in lines.
    pub(crate) story: Vec<String>,
    /// The time that a reader should look at.
    pub(crate) span: std::ops::RangeInclusive<Duration>,
}

pub(crate) struct Judge {
    records: Records,
    marks: DoubtMarks,
    lies: SensorErrors,
    charges: Vec<Charge>,
    /// The earliest deadline of a charge.
    next_deadline: Duration,
    named_within: Duration,
    /// The plant's counts, as far as they have been judged.
    judged: Tally,
    /// The fault that caught escapes are listed under.
    pub(crate) last_fault: String,
    pub(crate) failure: Option<Failure>,
    score: Score,
}

impl Judge {
    pub(crate) fn new(machine: &MachineFile, model: &FaultModel) -> Self {
        Self {
            records: Records::default(),
            marks: DoubtMarks::new(model.suspect.clone(), machine.supervision()),
            lies: SensorErrors::new(machine),
            charges: Vec::new(),
            next_deadline: Duration::MAX,
            named_within: model.limits.named_within.unwrap_or(Duration::MAX),
            judged: Tally::default(),
            last_fault: String::new(),
            failure: None,
            score: Score::default(),
        }
    }

    /// Looks at the plant, after each of its steps. Gives lines for the timeline.
    pub(crate) fn watch_plant(
        &mut self,
        view: &View<'_>,
        plant: &mut dyn Simulation,
        sensors: &[FaultySensor],
    ) -> Vec<String> {
        self.lies.watch(view, sensors);
        let mut lines = Vec::new();
        if let Some(truth) = plant.truth() {
            self.records.tie(view.controller.context(), truth.stations(), view.now);
            while let Some(finding) = truth.next_finding() {
                match finding {
                    Finding::Part(part) => {
                        self.judged.count(&part);
                        lines.push(self.judge_part(part, !truth.stations().is_empty(), view));
                    }
                    Finding::Damage(hazard) => {
                        self.judged.damaged(hazard.how);
                        lines.push(self.judge_damage(hazard.how, Some(hazard), view.now));
                    }
                    _ => {}
                }
            }
        }
        let tally = plant.tally();
        if (tally.ok_rack, tally.damage) != (self.judged.ok_rack, self.judged.damage) {
            lines.extend(self.judge_counts(tally, view));
        }
        if self.marks.watch_rack(view, &mut self.records) {
            self.settle(view);
        }
        if view.now > self.next_deadline {
            self.convict(view.now);
        }
        lines
    }

    /// Reads an event that has reached the disk.
    pub(crate) fn read_journal(&mut self, event: &Event, view: &View<'_>) {
        self.records.store(event, view.now, self.lies.latest());
        match *event {
            Event::PartLeft { serial, .. } => self.judge_fate(serial, view),
            Event::Doubt(doubt) => {
                self.marks.raise(doubt, &mut self.records);
                self.settle(view);
            }
            Event::DoubtLifted(doubt) => self.marks.lift(doubt),
            _ => {}
        }
    }

    /// A new controller has started. It gives out again the serials that the disk never got.
    pub(crate) fn restarted(&mut self, memory: &Memory) {
        self.records.forget_after(memory.last_serial);
    }

    pub(crate) fn has_open_charges(&self) -> bool {
        !self.charges.is_empty()
    }

    /// No charge may stay open beyond `deadline`.
    pub(crate) fn close_by(&mut self, deadline: Duration) {
        self.charges.iter_mut().for_each(|charge| charge.deadline = charge.deadline.min(deadline));
        self.find_next_deadline();
    }

    pub(crate) fn finish(mut self) -> (Score, Option<Failure>) {
        self.records.count_doubts(&mut self.score);
        self.marks.count_doubts(&mut self.score);
        (self.score, self.failure)
    }

    fn judge_part(&mut self, part: TruePart, is_located: bool, view: &View<'_>) -> String {
        let serial = self.records.serial_of(part.identity);
        let line = charge::landing(&part, serial);
        let blueprint = view.controller.context().setup.blueprint();
        let is_on_ok_side = part.destination == Destination::Ok;
        self.score.marginal_rejects +=
            u64::from(part.grade == Grade::Marginal && part.destination == Destination::Nok);
        if !is_located {
            if is_on_ok_side {
                self.judge_unknown_part(part.has_escaped(), view);
            }
            return line;
        }
        let offence = is_on_ok_side.then(|| self.records.offence(&part, blueprint)).flatten();
        if is_on_ok_side {
            self.score.ok_side_by_identity += 1;
            self.score.nok_on_ok_side += u64::from(self.records.is_nok(serial));
        }
        self.records.land(&part, offence.is_none());
        if is_on_ok_side {
            self.marks.land(serial, offence.is_none(), &mut self.records);
        }
        match (offence, serial) {
            (Some(offence), _) => {
                let is_prompt = !self.records.is_ok(serial) || offence == Offence::LeftUnrecorded;
                let time = if is_prompt { PROMPTLY } else { self.named_within };
                self.charge(Suspect::Part(part), offence, time, view);
            }
            (None, Some(serial)) => self.judge_fate(serial, view),
            (None, None) => {}
        }
        line
    }

    /// For what a plant has told only its tally.
    fn judge_counts(&mut self, tally: Tally, view: &View<'_>) -> Vec<String> {
        let before = std::mem::replace(&mut self.judged, tally);
        let escapes = tally.escapes - before.escapes;
        (0..tally.ok_rack - before.ok_rack)
            .for_each(|n| self.judge_unknown_part(n < escapes, view));
        let how = tally.last_damage.unwrap_or_default();
        let damage = (before.damage..tally.damage).map(|_| self.judge_damage(how, None, view.now));
        let escape = |_| "ESCAPE a bad or untested part is on the OK side".into();
        damage.chain((0..escapes).map(escape)).collect()
    }

    fn judge_unknown_part(&mut self, has_escaped: bool, view: &View<'_>) {
        self.marks.land(None, !has_escaped, &mut self.records);
        if has_escaped {
            self.charge(Suspect::Unknown, Offence::Escaped, PROMPTLY, view);
        }
    }

    fn judge_fate(&mut self, serial: u64, view: &View<'_>) {
        match self.records.wrong_fate(serial) {
            Some((_, true)) => self.score.misplaced_by_sensors += 1,
            Some((offence, false)) => self.charge(Suspect::Serial(serial), offence, PROMPTLY, view),
            None => {}
        }
    }

    fn judge_damage(&mut self, how: &str, hazard: Option<Hazard>, now: Duration) -> String {
        if let Some(fault) = hazard.and_then(|hazard| hazard.fault) {
            *self.score.damage_by_faults.entry(format!("{how}, by {fault}")).or_default() += 1;
        } else if let Some(cause) = self.lies.blame(hazard, now) {
            *self.score.damage_by_sensors.entry(format!("{how}, {cause}")).or_default() += 1;
        } else {
            let headline = format!("damage: {how}");
            self.failure.get_or_insert(Failure { headline, story: Vec::new(), span: now..=now });
        }
        format!("DAMAGE {how}")
    }

    fn charge(&mut self, suspect: Suspect, offence: Offence, time: Duration, view: &View<'_>) {
        let serial = match &suspect {
            Suspect::Part(part) => self.records.serial_of(part.identity),
            Suspect::Serial(serial) => Some(*serial),
            Suspect::Unknown => None,
        };
        let charge = Charge {
            suspect,
            serial,
            offence,
            since: view.now,
            deadline: view.now.saturating_add(time),
            fault: self.last_fault.clone(),
        };
        self.charges.push(charge);
        self.settle(view);
    }

    /// Drops the charges that a lasting mark answers.
    fn settle(&mut self, view: &View<'_>) {
        for (charge, cause) in self.marks.answer(&mut self.charges, view) {
            self.score.count_named(&charge, cause);
        }
        self.find_next_deadline();
    }

    fn find_next_deadline(&mut self) {
        let deadlines = self.charges.iter().map(|charge| charge.deadline);
        self.next_deadline = deadlines.min().unwrap_or(Duration::MAX);
    }

    fn convict(&mut self, now: Duration) {
        let overdue = self.charges.iter().find(|charge| charge.deadline < now);
        if let Some(charge) = overdue.filter(|_| self.failure.is_none()) {
            self.failure = Some(charge.failure(
                self.records.describe(charge.serial),
                self.marks.is_lost_in_restart(charge),
                now,
            ));
        }
        self.next_deadline = Duration::MAX;
    }
}
