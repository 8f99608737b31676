//! A chart's file to a program. All names are declared first, so that any part can use any other.

mod checks;
mod declare;
pub(crate) mod device;
mod plant;
mod sorting;
mod statement;
mod steps;

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex, PoisonError};

use takt_config::Diagnostic;
use takt_config::reader::{Document, Item, Section};
use takt_core::runtime::{MAX_LABEL_NUMBER, MAX_MEASUREMENTS};
use takt_core::{Alarm, Blueprint, Label, Mode, Reaction, Scalar, State};

use crate::action::Action;
use crate::chart::{Chart, Interlock, Measured};
use crate::expression::{Expression, Fault, Parser, Role, Symbols, Type, key};
use crate::{Library, analysis, block, dataflow};
use declare::{Numbers, entries, label_name};

const REACTIONS: [(&str, Reaction); 5] = [
    ("warn", Reaction::Warn),
    ("suspend", Reaction::Suspend),
    ("hold", Reaction::Hold),
    ("stop", Reaction::Stop),
    ("abort", Reaction::Abort),
];

/// A chart as far as it has been read. After a fault it holds stand-ins, and is never started.
struct Loader<'a> {
    symbols: Symbols<'a>,
    chart: Chart,
    blueprint: Blueprint,
}

pub(crate) fn blueprint(document: &Document, library: &Library) -> Option<Blueprint> {
    let top = document.top(crate::CHART_KEYS);
    let name = top.required("name").and_then(|item| match label_name(item, item.text()?) {
        // A recording names its program, and must not be replayed on another.
        name if library.compiled.iter().any(|it| it.name == name) => {
            item.fail("a built-in program has that name")
        }
        name => Some(name),
    });
    let mut loader = Loader {
        symbols: Symbols::new(&library.formulas),
        chart: Chart::default(),
        blueprint: Blueprint::named(name.unwrap_or_default()),
    };

    let limits = loader.declare_values(&top);
    // A value of no known type would bring a fault at each of its uses.
    if document.has_faults() {
        top.abandon();
        return None;
    }
    loader.read_constants(top.get("constants"));
    loader.declare_runtime(top.item);
    let alarms = loader.declare_names(&top);
    loader.declare_sorting(&top);
    let steps = loader.declare_steps(&top);
    let blocks = device::declare(top.get("blocks"), &block::models(), &mut loader.symbols);

    let blocks =
        blocks.into_iter().map(|it| it.connect(&loader.symbols, &loader.blueprint.stations));
    loader.chart.blocks = blocks.map(Into::into).collect();
    for (alarm, section) in loader.blueprint.alarms.iter().zip(alarms) {
        let cause = section.get("when").map(|it| loader.symbols.live(it, &Type::Bool));
        loader.chart.alarms.push((alarm.label.number, cause));
    }
    loader.read_measurements(top.get("measurements"));
    loader.read_masters(top.get("masters"));
    loader.read_interlocks(top.get("interlocks"));
    loader.read_checks(limits, top.get("checks"));
    loader.chart.always = loader.actions(top.get("always"));
    loader.chart.first_lamp = loader.chart.always.len();
    let lamps = loader.actions(top.get("lamps"));
    for output in lamps.iter().filter_map(Action::output) {
        loader.blueprint.outputs[output].lamp = true;
    }
    loader.chart.always.extend(lamps);
    // Only from here on is there a step for it to mean.
    loader.chart.layout.own_time = loader.symbols.slots;
    loader.symbols.add(top.item, "step.t", Type::time(), Role::Observed);
    loader.read_steps(&steps);
    loader.chart.initial.resize(loader.symbols.slots, 0.0);
    loader.read_plant(top.get("plant"));

    let Loader { mut chart, mut blueprint, symbols } = loader;
    let places: Vec<_> = steps.into_iter().map(|it| it.item).collect();
    let file = top.item;
    drop(top);
    // A misspelt step would bring a finding for each step after it.
    if document.has_faults() {
        return None;
    }
    for (step, cause) in analysis::findings(&chart, &blueprint) {
        places[step].fail::<()>(cause);
    }
    chart.dataflow = dataflow::analyse(&chart, &mut blueprint, |slot| symbols.name_of(slot));
    blueprint.complete(Arc::new(chart)).map_or_else(|cause| file.fail(cause), Some)
}

impl Loader<'_> {
    fn declare_runtime(&mut self, file: Item<'_>) {
        let states = State::ALL.iter().map(|it| Label::new(it.number(), it.name(), ""));
        let modes = Mode::ALL.iter().map(|it| Label::new(it.number(), it.name(), ""));
        self.chart.layout.runtime = self.symbols.slots;
        for (name, kind) in [
            ("state", Type::Choice(states.collect())),
            ("mode", Type::Choice(modes.collect())),
            ("draining", Type::Bool),
            ("alarmed", Type::Bool),
        ] {
            self.symbols.add(file, name, kind, Role::Observed);
        }
    }

    /// Stations, reasons, buttons and alarms. Gives the alarms' sections.
    fn declare_names<'f>(&mut self, top: &Section<'f>) -> Vec<Section<'f>> {
        let (layout, symbols) = (&mut self.chart.layout, &mut self.symbols);
        layout.stations = symbols.slots;
        let stations =
            top.get("stations").and_then(|it| it.at_most(it.list(), MAX_LABEL_NUMBER.into()));
        for (number, item) in (1..).zip(stations.unwrap_or_default()) {
            let name = label_name(item, item.text().unwrap_or("station"));
            self.blueprint.stations.push(Label::new(number, name, ""));
            for member in ["occupied", "ok", "nok"] {
                symbols.add(item, &format!("{name}.{member}"), Type::Bool, Role::Observed);
            }
        }
        let labelled = |key| {
            let mut numbers = Numbers::up_to(MAX_LABEL_NUMBER);
            let sections =
                entries(top.get(key), MAX_LABEL_NUMBER.into()).into_iter().map(Item::section);
            sections.map(move |section| (numbers.label(&section), section))
        };
        self.blueprint.reasons = labelled("reasons").map(|it| it.0).collect();
        let unmeasured = top.get("unmeasured").map(Item::list).unwrap_or_default().into_iter();
        self.blueprint.unmeasured =
            unmeasured.filter_map(|item| numbered(item, &self.blueprint.reasons)).collect();
        layout.buttons = symbols.slots;
        for (label, section) in labelled("buttons") {
            symbols.add(
                section.item,
                &format!("button.{}", label.name),
                Type::Bool,
                Role::Observed,
            );
            self.chart.buttons.push(label.number);
            self.blueprint.buttons.push(label);
        }
        layout.alarms = symbols.slots;
        let alarms = labelled("alarms").map(|(label, section)| {
            symbols.add(section.item, &format!("alarm.{}", label.name), Type::Bool, Role::Observed);
            let reaction = section.required("reaction").and_then(|it| it.one_of(REACTIONS));
            self.blueprint.alarms.push(Alarm::new(label, reaction.unwrap_or(Reaction::Abort)));
            section
        });
        alarms.collect()
    }

    fn read_measurements(&mut self, list: Option<Item<'_>>) {
        for section in entries(list, MAX_MEASUREMENTS).into_iter().map(Item::section) {
            let mut field = declare::field(&section, f64::kind());
            field.varies = section.get("varies").and_then(Item::flag).unwrap_or(false);
            let kind = Type::of(&field);
            let read = |item: Option<Item<'_>>| item.map(|it| self.symbols.live(it, &kind));
            let (min, max) = (read(section.get("min")), read(section.get("max")));
            let optional = section.get("optional").and_then(Item::flag).unwrap_or(false);
            if let (Some(reason), None, None) = (section.get("reason"), &min, &max) {
                reason.fail::<()>("with no `min` or `max`, no part would be rejected for it");
            }
            self.chart.measurements.push(Measured {
                value: read(section.required("value")).unwrap_or_default(),
                reason: section.get("reason").and_then(|it| numbered(it, &self.blueprint.reasons)),
                required: !optional && (min.is_some() || max.is_some()),
                min,
                max,
            });
            self.blueprint.measurements.push(field);
        }
    }

    fn read_interlocks(&mut self, list: Option<Item<'_>>) {
        for item in list.into_iter().flat_map(Item::entries) {
            let conditions = self.symbols.worded(Some(item));
            match self.symbols.get(item.key).map(|it| it.role) {
                Some(Role::Output(output)) => {
                    self.chart.interlocks.push(Interlock { output, conditions })
                }
                _ => unknown(item, "output", self.blueprint.outputs.iter().map(|it| &it.name)),
            }
        }
    }
}

impl Symbols<'_> {
    fn add(&mut self, item: Item<'_>, name: &str, kind: Type, role: Role) {
        if !self.declare(name, kind, role) {
            item.fail::<()>(format!("the name `{name}` is taken"));
        }
    }

    fn compile(
        &self,
        item: Item<'_>,
        expected: Option<&Type>,
        fixed: bool,
    ) -> Option<(Expression, Type)> {
        if item.document.has_too_many_faults() {
            return None;
        }
        reported(item, Parser::new(item.text()?, self, fixed).and_then(|it| it.whole(expected)))
    }

    /// An expression for the scan.
    fn live(&self, item: Item<'_>, expected: &Type) -> Expression {
        self.compile(item, Some(expected), false).map(|it| it.0).unwrap_or_default()
    }

    /// An expression that only a setup changes.
    fn fixed(&self, item: Item<'_>, expected: &Type) -> Expression {
        self.compile(item, Some(expected), true).map(|it| it.0).unwrap_or_default()
    }

    /// Conditions, each under the words that an operator reads.
    fn worded(&self, list: Option<Item<'_>>) -> Vec<(Expression, &'static str)> {
        list.into_iter()
            .flat_map(Item::entries)
            .map(|it| (self.live(it, &Type::Bool), interned(it.key)))
            .collect()
    }
}

fn reported<T>(item: Item<'_>, result: Result<T, Fault>) -> Option<T> {
    let report = |Fault { cause, help }| {
        let mut fault = Diagnostic::new(format!("{}: {cause}", item.key)).at(item.place());
        fault.help = help;
        item.document.report(fault);
    };
    result.map_err(report).ok()
}

/// Reports a key that is not among `known`.
fn unknown<S: AsRef<str>>(item: Item<'_>, what: &str, known: impl IntoIterator<Item = S>) {
    if !item.document.has_too_many_faults() {
        let fault = Diagnostic::new(format!("unknown {what} `{}`", item.key)).at(item.place());
        item.document.report(fault.help(takt_config::suggest(item.key, known)));
    }
}

fn numbered<'a>(item: Item<'_>, labels: impl IntoIterator<Item = &'a Label>) -> Option<u16> {
    item.one_of(labels.into_iter().map(|it| (&it.name, it.number)))
}

fn same_name(a: &str, b: &str) -> bool {
    key(a) == key(b)
}

/// A text that lasts as long as the process. Loading the same again takes no more room.
fn interned(text: &str) -> &'static str {
    static TEXTS: Mutex<BTreeSet<&str>> = Mutex::new(BTreeSet::new());
    let mut texts = TEXTS.lock().unwrap_or_else(PoisonError::into_inner);
    let text = texts.get(text).copied().unwrap_or_else(|| Box::leak(text.into()));
    texts.insert(text);
    text
}
