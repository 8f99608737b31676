//! The judge's counts.

use std::collections::BTreeMap;

use takt_core::DoubtCause;

use super::charge::Charge;
use super::offence::Offence;

/// What the judge has let pass, and what that has cost.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Score {
    /// Escapes that the journal names, by the latest fault before each.
    pub caught: BTreeMap<String, u64>,
    /// Those of them that a failed master check names.
    pub caught_by_masters: u64,
    /// Other parts with a wrong record, which the journal names.
    pub caught_records: u64,
    /// Parts on the OK side with a NOK record, good or bad.
    pub nok_on_ok_side: u64,
    /// Parts on record on the wrong side, after a sensor lied on their way there.
    pub misplaced_by_sensors: u64,
    /// Good parts near a limit that ended on the NOK side.
    pub marginal_rejects: u64,
    /// Sound parts on the OK side that were put in doubt, other than by a failed master check.
    pub needless_doubts: u64,
    /// Sound parts on the OK side that only a failed master check put in doubt.
    pub master_doubts: u64,
    /// Doubts about a part that is not on the OK side, or about one with no serial.
    pub false_alarms: u64,
    /// Damage that a lying sensor caused, in words.
    pub damage_by_sensors: BTreeMap<String, u64>,
    /// Damage that a fault of the plant did by itself, in words.
    pub damage_by_faults: BTreeMap<String, u64>,
    /// The parts on the OK side that were held against their own records.
    pub ok_side_by_identity: u64,
}

impl Score {
    /// All escapes that the journal names.
    pub fn caught_escapes(&self) -> u64 {
        self.caught.values().sum()
    }

    pub(crate) fn add(&mut self, other: Self) {
        add_counts(&mut self.caught, other.caught);
        add_counts(&mut self.damage_by_sensors, other.damage_by_sensors);
        add_counts(&mut self.damage_by_faults, other.damage_by_faults);
        self.caught_by_masters += other.caught_by_masters;
        self.caught_records += other.caught_records;
        self.nok_on_ok_side += other.nok_on_ok_side;
        self.misplaced_by_sensors += other.misplaced_by_sensors;
        self.marginal_rejects += other.marginal_rejects;
        self.needless_doubts += other.needless_doubts;
        self.master_doubts += other.master_doubts;
        self.false_alarms += other.false_alarms;
        self.ok_side_by_identity += other.ok_side_by_identity;
    }

    pub(super) fn count_named(&mut self, charge: &Charge, cause: Option<DoubtCause>) {
        if charge.offence == Offence::Escaped {
            *self.caught.entry(charge.fault.clone()).or_default() += 1;
            self.caught_by_masters += u64::from(cause == Some(DoubtCause::MasterFailed));
        } else {
            self.caught_records += 1;
        }
    }
}

pub(crate) fn add_counts(sum: &mut BTreeMap<String, u64>, more: BTreeMap<String, u64>) {
    more.into_iter().for_each(|(kind, count)| *sum.entry(kind).or_default() += count);
}
