//! What the judge holds against a machine, and how that is told.

use std::time::Duration;

use takt_core::runtime::{Destination, TruePart};
use takt_core::{Doubt, Grade};

use super::Failure;
use super::offence::Offence;

pub(super) enum Suspect {
    Part(TruePart),
    Serial(u64),
    /// The plant has only counted it.
    Unknown,
}

pub(super) struct Charge {
    pub(super) suspect: Suspect,
    pub(super) serial: Option<u64>,
    pub(super) offence: Offence,
    pub(super) since: Duration,
    pub(super) deadline: Duration,
    /// The latest fault before it.
    pub(super) fault: String,
}

impl Charge {
    pub(super) fn is_named_by(&self, doubt: Doubt) -> bool {
        match (&self.suspect, self.serial, doubt.serials) {
            (Suspect::Unknown, ..) | (_, None, None) => true,
            (_, Some(serial), Some(range)) => range.contains(serial),
            _ => false,
        }
    }

    /// `on_disk` is what the journal says of its serial.
    pub(super) fn failure(&self, on_disk: String, is_mark_lost: bool, now: Duration) -> Failure {
        let headline = match &self.offence {
            Offence::Escaped => "a silent escape",
            Offence::LeftUnrecorded => "a part left for the OK side with no record on disk",
            Offence::RecordedNok => "a part that was judged NOK is on the OK side",
            Offence::WrongId => "a part's record has another part's id",
            Offence::WrongReading(_) => "a part's record has a reading that is not its own",
            Offence::WrongFate => "a part is on record on a side that it did not reach",
            Offence::NoSuchPart => "a part that never was is on record on the OK side",
        };
        let (mut story, mut from) = (Vec::new(), self.since);
        if let Suspect::Part(part) = &self.suspect {
            from = part.entered;
            let [entered, released] =
                [part.entered, part.released.unwrap_or(part.landed)].map(|at| at.as_secs_f64());
            story.push(landing(part, self.serial));
            story.push(format!("it came at {entered:.2} s and was let go at {released:.2} s"));
        }
        if let Offence::WrongReading(words) = &self.offence {
            story.push(words.clone());
        }
        if !matches!(self.suspect, Suspect::Unknown) {
            story.push(on_disk);
        }
        story.push(match is_mark_lost {
            true => "it was marked, but a restart would lose the mark".into(),
            false => format!("by {:.2} s the journal had not named it", now.as_secs_f64()),
        });
        Failure { headline: headline.into(), story, span: from..=self.since }
    }
}

/// A part's end, for the timeline.
pub(super) fn landing(part: &TruePart, serial: Option<u64>) -> String {
    let grade = match part.grade {
        Grade::Good | Grade::Marginal if part.has_escaped() => "untested",
        Grade::Good => "good",
        Grade::Marginal => "marginal",
        Grade::Master => "a master",
        _ => "bad",
    };
    let destination = match part.destination {
        Destination::Ok => "lands on the OK side",
        Destination::Nok => "lands on the NOK side",
        _ => "is gone",
    };
    let serial = serial.map_or("no serial".into(), |serial| format!("serial {serial}"));
    let id = part.part_id.map(|id| format!(", id {id}")).unwrap_or_default();
    let lead = if part.has_escaped() { "ESCAPE" } else { "plant:" };
    format!("{lead} {} ({grade}, {serial}{id}) {destination}", part.identity)
}
