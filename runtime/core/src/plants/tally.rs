//! What really happened, in counts.

use super::findings::{Destination, Grade, TruePart};

/// What really happened, in counts. A plant that tells its [`Truth`](crate::Truth) instead is judged part by part.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub struct Tally {
    /// Parts that ended on the OK side.
    pub ok_rack: u64,
    /// Parts that ended on the NOK side.
    pub nok_rack: u64,
    /// Bad parts that ended on either side.
    pub bad_parts: u64,
    /// Bad or untested parts that ended on the OK side.
    pub escapes: u64,
    /// Good parts that ended on the NOK side.
    pub false_rejects: u64,
    /// Times that the machine or a good part was abused.
    pub damage: u64,
    /// The latest abuse, in words.
    pub last_damage: Option<&'static str>,
}

impl Tally {
    /// A part has ended on the OK side.
    pub fn sorted_ok(&mut self, good: bool, tested: bool) {
        self.ok_rack += 1;
        self.bad_parts += u64::from(!good);
        self.escapes += u64::from(!good || !tested);
    }

    /// A part has ended on the NOK side.
    pub fn sorted_nok(&mut self, good: bool) {
        self.nok_rack += 1;
        self.bad_parts += u64::from(!good);
        self.false_rejects += u64::from(good);
    }

    /// The machine or a part has been abused.
    pub fn damaged(&mut self, how: &'static str) {
        self.damage += 1;
        self.last_damage = Some(how);
    }

    /// Counts a part that is known by identity.
    pub fn count(&mut self, part: &TruePart) {
        match (part.destination, part.grade) {
            (Destination::Elsewhere, _) | (Destination::Nok, Grade::Master) => return,
            (Destination::Ok, _) => self.ok_rack += 1,
            (Destination::Nok, grade) => {
                self.nok_rack += 1;
                self.false_rejects += u64::from(grade == Grade::Good);
            }
        }
        self.bad_parts += u64::from(part.grade == Grade::Bad);
        self.escapes += u64::from(part.has_escaped());
    }
}

impl std::ops::AddAssign for Tally {
    fn add_assign(&mut self, more: Self) {
        self.ok_rack += more.ok_rack;
        self.nok_rack += more.nok_rack;
        self.bad_parts += more.bad_parts;
        self.escapes += more.escapes;
        self.false_rejects += more.false_rejects;
        self.damage += more.damage;
        self.last_damage = more.last_damage.or(self.last_damage);
    }
}
