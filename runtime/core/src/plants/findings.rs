//! What a plant can tell: a part that has left, or a damage.

use std::time::Duration;

use serde::Serialize;

/// One physical part, from [`Truth::new_part`](crate::Truth::new_part). The program never sees it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
pub struct Identity(pub(super) u64);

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
    pub part_id: Option<u64>,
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
