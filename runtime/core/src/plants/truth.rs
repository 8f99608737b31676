//! What a plant knows of each part, and of each damage. A soak holds the journal against it.

use std::collections::VecDeque;
use std::time::Duration;

use super::findings::{Destination, Finding, Grade, Hazard, Identity, TruePart, TrueReading};
use super::tally::Tally;
use crate::declarations::Choice;
use crate::values::Scalar;

/// The most parts, and the most findings, that are kept. A twin runs for weeks with no one to ask.
const MOST_KEPT: usize = 4096;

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
        self.new_part_with_id(part_id.map(u64::from))
    }

    /// As [`new_part`](Self::new_part), with a number of 64 bits.
    pub fn new_part_with_id(&mut self, part_id: Option<u64>) -> Identity {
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
