//! What a plant knows of each part, and of each damage. A soak holds the journal against it.

use std::collections::VecDeque;
use std::time::Duration;

use serde::Serialize;

use crate::declare::Choice;
use crate::plant::Tally;
use crate::scalar::Scalar;

/// The most parts, and the most findings, that are kept. A twin runs for weeks with no one to ask.
const MOST_KEPT: usize = 4096;

/// One physical part, from [`Truth::new_part`]. The program never sees it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
pub struct Identity(u64);

impl std::fmt::Display for Identity {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "piece #{}", self.0)
    }
}

/// What a part really is, by the customer's limits.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Grade {
    /// It belongs on the OK side.
    Good,
    /// It is good, but so near a limit that a guard band may reject it. Either side is right.
    Marginal,
    /// It is outside a limit, however slightly.
    Bad,
    /// It is a master, and no product. It must not reach the OK side.
    Master,
}

impl From<bool> for Grade {
    fn from(good: bool) -> Self {
        if good { Self::Good } else { Self::Bad }
    }
}

/// Where a part ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Destination {
    /// With the parts that are shipped.
    Ok,
    /// With the rejects.
    Nok,
    /// On the floor, or in an operator's hand.
    Elsewhere,
}

/// What a sound instrument would have read on a part, in SI units.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct TrueReading {
    /// The name of the measurement in the part's record.
    pub measurement: &'static str,
    /// The true value.
    pub value: f64,
    /// How far noise and resolution can take a record from it.
    pub tolerance: f64,
}

/// A part that has left the machine. Times count from the plant's start.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct TruePart {
    /// Which part.
    pub identity: Identity,
    /// The number that it came with, which its record must show.
    pub part_id: Option<u32>,
    /// What it is.
    pub grade: Grade,
    /// It has had its whole test.
    pub tested: bool,
    /// What its record must show, if it ends on the OK side.
    pub readings: Vec<TrueReading>,
    /// When it came.
    pub entered: Duration,
    /// When the machine let it go.
    pub released: Option<Duration>,
    /// When it reached its destination.
    pub landed: Duration,
    /// Where it ended.
    pub destination: Destination,
}

impl TruePart {
    /// Whether it is bad, untested or a master, and on the OK side.
    pub fn has_escaped(&self) -> bool {
        let is_fit = self.tested && matches!(self.grade, Grade::Good | Grade::Marginal);
        self.destination == Destination::Ok && !is_fit
    }
}

/// One way to abuse a machine, with what could make a sound program do it.
///
/// ```
/// # use takt_core::Hazard;
/// const CRASH: Hazard = Hazard::new("the chain moved with the lift up", &[("index", "lift_down")]);
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Hazard {
    /// The damage, in words.
    pub how: &'static str,
    /// Pairs of an output that does it, and an input on whose word that output is switched on.
    pub guards: &'static [(&'static str, &'static str)],
    /// The plant's own fault that does it, whatever the program does.
    pub fault: Option<&'static str>,
}

impl Hazard {
    /// A soak excuses it only if an input of `guards` showed a false value while its output was on,
    /// or as it came on.
    pub const fn new(how: &'static str, guards: &'static [(&'static str, &'static str)]) -> Self {
        Self { how, guards, fault: None }
    }

    /// The same damage, done by a fault that no program could have prevented or seen in time.
    pub const fn by_fault(self, fault: &'static str) -> Self {
        Self { fault: Some(fault), ..self }
    }
}

/// Something that a plant has to tell.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Finding {
    /// A part has left the machine.
    Part(TruePart),
    /// The machine or a good part was abused.
    Damage(Hazard),
}

/// A plant's account of its parts, each by identity. It keeps a [`Tally`] of its own, so a plant
/// tells each part or damage either here or to its tally.
#[derive(Debug, Default)]
pub struct Truth {
    now: Duration,
    made: u64,
    /// The parts in the machine, oldest first.
    inside: VecDeque<TruePart>,
    stations: Vec<(u16, Option<Identity>)>,
    findings: VecDeque<Finding>,
    tally: Tally,
}

impl Truth {
    /// A part comes, with the number that the machine can read from it, if any.
    pub fn new_part(&mut self, part_id: Option<u32>) -> Identity {
        self.made += 1;
        let part = TruePart {
            identity: Identity(self.made),
            part_id,
            grade: Grade::Bad,
            tested: false,
            readings: Vec::new(),
            entered: self.now,
            released: None,
            landed: self.now,
            destination: Destination::Elsewhere,
        };
        keep(&mut self.inside, part);
        Identity(self.made)
    }

    /// Says which part is really at one of the program's stations. Call it in every step, at least
    /// for the station where parts enter: a serial belongs to the part that was there when it came.
    pub fn locate(&mut self, station: impl Choice, part: Option<Identity>) {
        match self.stations.iter_mut().find(|(number, _)| *number == station.number()) {
            Some((_, there)) => *there = part,
            None => self.stations.push((station.number(), part)),
        }
    }

    /// Says what a sound instrument reads on a part. A later reading replaces an earlier one.
    pub fn reading<T: Scalar>(
        &mut self,
        part: Identity,
        measurement: &'static str,
        value: T,
        tolerance: T,
    ) {
        let Some(part) = self.part_mut(part) else { return };
        let (value, tolerance) = (value.to_si(), tolerance.to_si());
        part.readings.retain(|earlier| earlier.measurement != measurement);
        part.readings.push(TrueReading { measurement, value, tolerance });
    }

    /// The machine lets a part go, and can no longer hold it back. An OK record must be on disk by
    /// now. Without this call, that moment is its landing.
    pub fn released(&mut self, part: Identity) {
        let now = self.now;
        if let Some(part) = self.part_mut(part) {
            part.released.get_or_insert(now);
        }
    }

    /// A part has ended on the OK side.
    pub fn sorted_ok(&mut self, part: Identity, grade: impl Into<Grade>, tested: bool) {
        self.end(part, grade.into(), tested, Destination::Ok);
    }

    /// A part has ended on the NOK side.
    pub fn sorted_nok(&mut self, part: Identity, grade: impl Into<Grade>) {
        self.end(part, grade.into(), false, Destination::Nok);
    }

    /// A part has ended on neither side: it fell, or was taken out.
    pub fn removed(&mut self, part: Identity, grade: impl Into<Grade>) {
        self.end(part, grade.into(), false, Destination::Elsewhere);
    }

    /// The machine or a good part has been abused.
    pub fn damaged(&mut self, hazard: Hazard) {
        self.tally.damaged(hazard.how);
        keep(&mut self.findings, Finding::Damage(hazard));
    }

    /// For the runtime: lets `elapsed` pass, before the plant's step.
    pub fn advance(&mut self, elapsed: Duration) {
        self.now += elapsed;
    }

    /// For a judge: takes the oldest finding.
    pub fn next_finding(&mut self) -> Option<Finding> {
        self.findings.pop_front()
    }

    /// For a judge: the numbers of the stations that the plant tells of, each with its part.
    pub fn stations(&self) -> &[(u16, Option<Identity>)] {
        &self.stations
    }

    /// The counts so far.
    pub fn tally(&self) -> Tally {
        self.tally
    }

    fn part_mut(&mut self, identity: Identity) -> Option<&mut TruePart> {
        self.inside.iter_mut().rfind(|part| part.identity == identity)
    }

    fn end(&mut self, identity: Identity, grade: Grade, tested: bool, destination: Destination) {
        let index = self.inside.iter().rposition(|part| part.identity == identity);
        let Some(part) = index.and_then(|index| self.inside.remove(index)) else { return };
        let part = TruePart { grade, tested, destination, landed: self.now, ..part };
        self.tally.count(&part);
        keep(&mut self.findings, Finding::Part(part));
    }
}

fn keep<T>(queue: &mut VecDeque<T>, item: T) {
    if queue.len() == MOST_KEPT {
        queue.pop_front();
    }
    queue.push_back(item);
}
