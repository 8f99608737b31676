//! Stations, measurements and verdicts.

use takt_config::suggest;
use takt_core::runtime::{Context, Freshness, InputTable, MAX_LABEL_NUMBER};
use takt_core::{Blueprint, Field, Label, Measurement, Route, RuntimeReason, Value};
use takt_vm::Arguments;

use super::declared::{Declared, Leaf, Role};
use super::dependence::{Direction, Link};
use super::library::Handling;
use super::location::{Bound, Location};
use super::marks::{Mark, Marks};
use super::roles::Signals;
use crate::diagnostic::Diagnostic;
use crate::syntax::{EnumValue, ExpressionKind, Literal, TypeKind};

struct Measured {
    value: Location,
    min: Option<Bound>,
    max: Option<Bound>,
    station: u16,
    reason: Option<u16>,
    /// A part that lacks it cannot be OK.
    is_required: bool,
    /// The inputs that its value is made of.
    readings: Vec<usize>,
}

/// The program's values for its stations and reasons, in the order of their labels.
pub(super) struct Parts {
    stations: Vec<i128>,
    reasons: Vec<i128>,
    measurements: Vec<Measured>,
}

/// The inputs of a scan, with how fresh each is.
#[derive(Clone, Copy)]
pub(super) struct Readings<'a> {
    pub inputs: &'a InputTable,
    pub freshness: &'a [Freshness],
}

/// The values of the enum type that is marked `word`, and their labels.
fn marked_enum(declared: &Declared<'_>, word: &str) -> (Vec<i128>, Vec<Label>) {
    let mut marked =
        declared.project.types.iter().filter(|it| Marks::of(&it.notes, it.name.at).has(word));
    let Some(first) = marked.next() else { return Default::default() };
    let refuse =
        |at, cause: &str| declared.report(Diagnostic::error(at, format!("{word}: {cause}")));
    marked.for_each(|other| refuse(other.name.at, "only one type can have this pragma"));
    let values = match &first.ty.kind {
        TypeKind::Enum { values, .. } if values.len() <= MAX_LABEL_NUMBER.into() => values,
        _ => {
            refuse(
                first.name.at,
                &format!("expected an enum of at most {MAX_LABEL_NUMBER} values"),
            );
            return Default::default();
        }
    };
    let mut last = -1;
    let labelled = values.iter().zip(1..).map(|(EnumValue { name, value, notes }, number)| {
        match value.as_ref().map(|value| &value.kind) {
            None => last += 1,
            Some(ExpressionKind::Literal(Literal::Integer(value))) => last = *value,
            Some(_) => refuse(name.at, "give this value as a plain number"),
        }
        (last, Label::new(number, &name.text, &Marks::of(notes, name.at).doc))
    });
    labelled.unzip()
}

impl Parts {
    /// Declares them in `blueprint`.
    pub fn new(declared: &Declared<'_>, signals: &Signals, blueprint: &mut Blueprint) -> Self {
        let (stations, reasons);
        (stations, blueprint.stations) = marked_enum(declared, "stations");
        (reasons, blueprint.reasons) = marked_enum(declared, "reasons");
        let leaves: Vec<_> =
            declared.with_role(Role::Measurement).flat_map(|it| declared.leaves(it)).collect();
        blueprint.measurements = declared.fields(&leaves);
        for (leaf, field) in leaves.iter().zip(&mut blueprint.measurements) {
            field.varies = declared.marks[leaf.variable].has("varies");
        }
        let measured = |(leaf, field)| Measured::new(declared, signals, leaf, field, blueprint);
        let measurements =
            leaves.iter().zip(&blueprint.measurements).filter_map(measured).collect();
        Self { stations, reasons, measurements }
    }

    pub fn are_tracked(&self) -> bool {
        !self.stations.is_empty()
    }

    /// The inputs that measurements are made of.
    pub fn readings(&self) -> impl Iterator<Item = usize> {
        self.measurements.iter().flat_map(|measured| measured.readings.iter().copied())
    }

    /// Carries out a function and gives its result; `None` if an argument is no value of its enum.
    pub fn handle(
        &self,
        how: Handling,
        given: &Arguments<'_>,
        readings: Readings<'_>,
        context: &mut Context,
    ) -> Option<bool> {
        let number = |values: &[i128], index| {
            Some(values.iter().position(|&it| it == given.integer(index))? as u16 + 1)
        };
        let station = number(&self.stations, 0);
        match how {
            Handling::Enter => context.enter(station?, Some(given.bits(1)).filter(|&id| id != 0)),
            Handling::Shift => context.shift(),
            Handling::Transfer => context.transfer(station?, number(&self.stations, 1)?),
            Handling::Leave => context.leave(station?),
            Handling::Reject => context.reject(station?, number(&self.reasons, 1)?),
            Handling::Occupied => return Some(context.holds_part(station?)),
            Handling::Measure => {
                return Some(self.measure(station?, given.data(), readings, context));
            }
            Handling::Judge => return Some(self.judge(station?, context)),
            Handling::RouteOk => return Some(context.route(station?) == Route::Ok),
            Handling::RouteNok => return Some(context.route(station?) == Route::Nok),
        }
        Some(true)
    }

    /// Tells whether no reading was carried. One that is carried or not good is recorded as unknown.
    fn measure(
        &self,
        station: u16,
        data: &[u8],
        readings: Readings<'_>,
        context: &mut Context,
    ) -> bool {
        let mut are_new = true;
        for (index, measured) in
            self.measurements.iter().enumerate().filter(|(_, it)| it.station == station)
        {
            let is_carried =
                measured.readings.iter().any(|&input| readings.freshness[input].is_carried());
            let is_known = !is_carried
                && measured.readings.iter().all(|&input| readings.inputs.good(input).is_some());
            let value = if is_known { measured.value.get(data) } else { Value::Real(f64::NAN) };
            let [min, max] =
                [&measured.min, &measured.max].map(|bound| bound.as_ref().map(|it| it.get(data)));
            context.measure(station, index, Measurement::of(value, min, max));
            are_new &= !is_carried;
        }
        are_new
    }

    /// Tells whether the part is good so far.
    fn judge(&self, station: u16, context: &mut Context) -> bool {
        let Some(record) = context.record_mut(station) else { return false };
        let failure =
            self.measurements.iter().enumerate().find_map(|(index, measured)| {
                match record.measurements.get(index) {
                    Some(taken) if taken.keeps_limits() => None,
                    Some(taken) if taken.value.number().is_finite() => {
                        measured.reason.or(Some(RuntimeReason::OutOfLimits as u16))
                    }
                    Some(_) => Some(RuntimeReason::NoVerdict as u16),
                    None => measured.is_required.then_some(RuntimeReason::NoVerdict as u16),
                }
            });
        match failure {
            Some(reason) => context.reject(station, reason),
            None => context.accept(station),
        }
        context.record_mut(station).is_some_and(|record| record.verdict.reason().is_none())
    }
}

impl Measured {
    fn new(
        declared: &Declared<'_>,
        signals: &Signals,
        leaf: &Leaf,
        field: &Field,
        blueprint: &Blueprint,
    ) -> Option<Self> {
        let marks = &declared.marks[leaf.variable];
        let numbered = |mark: &Mark, labels: &[Label]| {
            let found = Label::named(labels, mark.value.rsplit(['.', '#']).next()?)
                .map(|label| label.number);
            let known = || suggest(&mark.value, labels.iter().map(|label| &label.name));
            found.or_else(|| {
                declared.fail(mark.error(format!("`{}` is unknown", mark.value)).help(known()))
            })
        };
        let station = match (marks.get("station"), &blueprint.stations[..]) {
            (Some(mark), stations) => numbered(mark, stations)?,
            (None, [only]) => only.number,
            (None, _) => declared.refuse(
                leaf.variable,
                "is a measurement, so it needs a `station` of a type marked `stations`",
            )?,
        };
        let [min, max] =
            ["min", "max"].map(|word| Some(declared.bound(marks.get(word)?, leaf, field)?.0));
        let sources = declared.dependence.reach_by(
            Link::Data,
            declared.node(leaf.variable),
            Direction::ToCauses,
        );
        let is_source = |&input: &usize| {
            declared
                .node(signals.inputs[input].leaf.variable)
                .is_some_and(|it| sources.contains(it))
        };
        Some(Self {
            value: leaf.location.clone(),
            reason: marks.get("reason").and_then(|mark| numbered(mark, &blueprint.reasons)),
            is_required: !marks.has("optional") && (min.is_some() || max.is_some()),
            readings: (0..signals.inputs.len()).filter(is_source).collect(),
            station,
            min,
            max,
        })
    }
}
