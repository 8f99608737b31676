//! A chart's file to a program. All names are declared first, so that any part can use any other.

mod blocks;
mod checks;
mod declaration;
mod declare;
mod device;
mod library;
mod measurements;
mod names;
mod plant;
mod scope;
mod sorting;
mod statement;
mod steps;

use std::collections::BTreeSet;
use std::sync::Arc;

use takt_config::reader::{Document, Item, Section};
use takt_core::runtime::{DataType, MAX_FIELD_NUMBER, MAX_LABEL_NUMBER, interned};
use takt_core::{Alarm, Blueprint, Field, Formula, Label, Mode, Reaction, State};

use crate::chart::{Action, Chart, Interlock};
use crate::expression::{Compiler, Parser, Role, Routine, Stage, Type, key};
use crate::keys::{ALARM, CHART, LABEL, PLANT_FILE};
use crate::loaded::LoadedChart;
use crate::values::Values;
use crate::{analysis, dataflow};
use declare::Setting;
use names::{Numbers, entries, label_name};
use scope::{Scope, numbered, type_of};

/// A chart as far as it has been read. After a fault it holds stand-ins, and is never started.
struct Loader<'a, 'f> {
    scope: Scope<'a>,
    chart: Chart,
    blueprint: Blueprint,
    /// The machine data, the setpoints and the plant's conditions, in that order.
    settings: Vec<Setting<'f>>,
    retained_numbers: Numbers,
}

/// `compiled` are the built-in programs.
pub(crate) fn blueprint(
    document: &Document,
    compiled: &[Arc<Blueprint>],
    formulas: &[Formula],
) -> Option<Blueprint> {
    let top = document.top(&CHART);
    let name = top.get(CHART.name).and_then(|item| match label_name(item, item.text()?) {
        // A recording names its program, and must not be replayed on another.
        name if compiled.iter().any(|program| program.name == name) => {
            item.fail("a built-in program has that name")
        }
        name => Some(name),
    });
    let mut blueprint = Blueprint::named(name.unwrap_or_default());
    let st = library::compile(&top, &mut blueprint);
    let mut loader = Loader::new(Compiler::new(formulas, st), blueprint);
    loader.declare_values(&top);
    // A value of no known type would bring a fault at each of its uses.
    if document.has_faults() {
        top.abandon();
        return None;
    }
    let steps = loader.read_sequence(&top);
    loader.blueprint.variables = loader.scope.watched(loader.chart.layout.own_time);
    let state_ends = loader.scope.next_slot();
    loader.read_plant(top.get(CHART.plant));
    loader.settle_kelvins();
    loader.settle_signals_in_kelvins();
    loader.read_limits();

    let file = top.item;
    let in_every_scan = top.get(CHART.always).or(top.get(CHART.lamps)).unwrap_or(file);
    drop(top);
    // A misspelt step would bring a finding for each step after it.
    if document.has_faults() {
        return None;
    }
    for (step, cause) in analysis::findings(&loader.chart, &loader.blueprint) {
        step.map_or(in_every_scan, |step| steps[step]).fail::<()>(cause);
    }
    let Loader { scope, mut chart, mut blueprint, .. } = loader;
    blueprint.warnings.extend(scope.warnings.into_inner());
    let (state, later) =
        (chart.layout.outputs.start..state_ends, chart.layout.scan_time..chart.layout.own_time);
    let (code, symbols) =
        scope.compiler.finish(state, later).map_or_else(|cause| file.fail(cause), Some)?;
    let code = Arc::new(code);
    let name_of = |slot| symbols.of_slot(slot).name.to_lowercase();
    chart.dataflow = dataflow::analyse(&chart, &mut blueprint, Values::new(code.clone()), name_of);
    let behaviour = Arc::new(LoadedChart { chart: chart.into(), code });
    blueprint.complete(behaviour).map_or_else(|cause| file.fail(cause), Some)
}

/// Gives any program the plant in a file of its own.
pub(crate) fn with_plant(
    document: &Document,
    program: Blueprint,
    formulas: &[Formula],
) -> Option<Blueprint> {
    let (top, mut loader) =
        (document.top(&PLANT_FILE), Loader::new(Compiler::new(formulas, None), program));
    let Loader { scope, blueprint, chart, .. } = &mut loader;
    let mut declare = |fields: &[Field], role| {
        let first = scope.next_slot();
        for field in fields {
            let name = field.name.replace(['[', ','], "_").replace([']', '%'], "");
            scope.compiler.declare(&name, role, field.kind.data_type(), &[type_of(field)]);
        }
        first..scope.next_slot()
    };
    declare(&blueprint.inputs, Role::Observed);
    chart.layout.outputs = declare(&blueprint.outputs, Role::Output);
    chart.layout.machine = declare(&blueprint.machine, Role::Fixed);
    chart.layout.setpoints = declare(&blueprint.setpoints, Role::Fixed);
    blueprint.conditions.clear();
    loader.read_plant(top.get(PLANT_FILE.plant));
    loader.settle_kelvins();

    let Loader { scope, chart, mut blueprint, .. } = loader;
    blueprint.warnings.extend(scope.warnings.into_inner());
    let (code, _) =
        scope.compiler.finish(0..0, 0..0).map_or_else(|cause| top.item.fail(cause), Some)?;
    Some(blueprint.with_plant_of(Arc::new(LoadedChart { chart: chart.into(), code: code.into() })))
}

impl<'a, 'f> Loader<'a, 'f> {
    fn new(compiler: Compiler<'a>, blueprint: Blueprint) -> Self {
        let (scope, retained_numbers) = (Scope::new(compiler), Numbers::up_to(MAX_FIELD_NUMBER));
        Self { scope, chart: Chart::default(), blueprint, settings: Vec::new(), retained_numbers }
    }

    /// All from the constants to the steps. Gives where each step is written.
    fn read_sequence(&mut self, top: &Section<'f>) -> Vec<Item<'f>> {
        self.read_constants(top.get(CHART.constants));
        self.declare_runtime(top.item);
        let alarms = self.declare_names(top);
        self.declare_sorting(top);
        let steps = self.declare_steps(top);
        let blocks = self.declare_blocks(top.get(CHART.blocks));
        self.chart.layout.scan_time = self.scope.observe_scan_time();
        let measurements = self.declare_measurements(top.get(CHART.measurements));

        self.connect_blocks(blocks);
        for (alarm, section) in self.blueprint.alarms.iter().zip(alarms) {
            let cause = section.get(ALARM.when).map(|it| self.scope.live(it, &Type::Bool));
            self.chart.alarms.push((alarm.label.number, cause));
        }
        self.read_measurements(measurements);
        self.read_masters(top.get(CHART.masters));
        self.read_checks(top.get(CHART.checks));
        self.chart.always = self.actions_of_every_scan(top.get(CHART.always));
        self.chart.first_lamp = self.chart.always.len();
        let lamps = self.actions_of_every_scan(top.get(CHART.lamps));
        for &output in lamps.iter().flat_map(Action::outputs) {
            self.blueprint.outputs[output].lamp = true;
        }
        self.chart.always.extend(lamps);
        self.read_interlocks(top.get(CHART.interlocks));
        // Only from here on is there a step for it to mean.
        self.chart.layout.own_time = self.scope.next_slot();
        self.scope.observe(top.item, "step.t", Type::time().data_type());
        self.read_steps(&steps);

        let latched: BTreeSet<_> = self
            .chart
            .actions()
            .filter(|it| it.is_latch())
            .flat_map(Action::outputs)
            .copied()
            .collect();
        self.chart.interlocks.iter_mut().for_each(|it| it.resets = latched.contains(&it.output));
        steps.into_iter().map(|section| section.item).collect()
    }

    fn declare_runtime(&mut self, file: Item<'_>) {
        self.chart.layout.runtime = self.scope.next_slot();
        for (name, data_type) in [
            ("state", DataType::choice(State::ALL.iter().map(|it| (it.name(), it.number())))),
            ("mode", DataType::choice(Mode::ALL.iter().map(|it| (it.name(), it.number())))),
            ("draining", DataType::Bool),
            ("alarmed", DataType::Bool),
        ] {
            self.scope.observe(file, name, data_type);
        }
    }

    /// Stations, reasons, buttons and alarms. Gives the alarms' sections.
    fn declare_names(&mut self, top: &Section<'f>) -> Vec<Section<'f>> {
        let (layout, scope) = (&mut self.chart.layout, &mut self.scope);
        layout.stations = scope.next_slot();
        let stations =
            top.get(CHART.stations).and_then(|it| it.at_most(it.list(), MAX_LABEL_NUMBER.into()));
        for (number, item) in (1..).zip(stations.unwrap_or_default()) {
            let name = label_name(item, item.text().unwrap_or("station"));
            self.blueprint.stations.push(Label::new(number, name, ""));
            for member in ["occupied", "ok", "nok"] {
                scope.observe(item, &format!("{name}.{member}"), DataType::Bool);
            }
        }
        let labelled = |list| {
            let mut numbers = Numbers::up_to(MAX_LABEL_NUMBER);
            let sections = entries(list, MAX_LABEL_NUMBER.into()).into_iter().map(Item::section);
            sections
                .map(move |section| (numbers.label(&section, section.get(LABEL.number)), section))
        };
        self.blueprint.reasons = labelled(top.get(CHART.reasons)).map(|(label, _)| label).collect();
        let unmeasured = top.each(CHART.unmeasured).into_iter();
        self.blueprint.unmeasured =
            unmeasured.filter_map(|item| numbered(item, &self.blueprint.reasons)).collect();
        layout.buttons = scope.next_slot();
        for (label, section) in labelled(top.get(CHART.buttons)) {
            scope.observe(section.item, &format!("button.{}", label.name), DataType::Bool);
            self.chart.buttons.push(label.number);
            self.blueprint.buttons.push(label);
        }
        layout.alarms = scope.next_slot();
        let alarms = labelled(top.get(CHART.alarms)).map(|(label, section)| {
            scope.observe(section.item, &format!("alarm.{}", label.name), DataType::Bool);
            let reaction = section.read(ALARM.reaction).unwrap_or(Reaction::Abort);
            self.blueprint.alarms.push(Alarm::new(label, reaction));
            section
        });
        alarms.collect()
    }

    /// One for an array or a structure holds for each output in it.
    fn read_interlocks(&mut self, list: Option<Item<'_>>) {
        for item in list.into_iter().flat_map(Item::entries) {
            let worded = |it: Item<'_>| (self.scope.live(it, &Type::Bool), interned(it.key));
            let conditions: Vec<_> = item.entries().into_iter().map(worded).collect();
            let mut routine = Routine::new(&self.scope.compiler);
            let slots = Parser::new(&key(item.key), &mut routine, Stage::Scan).ok().and_then(
                |mut parser| {
                    let target = parser.name().and_then(|name| parser.target(name)).ok()?;
                    let is_output = target.symbol.role == Role::Output
                        && target.is_fixed()
                        && parser.end().is_ok();
                    is_output.then(|| target.slots(parser.routine))
                },
            );
            let Some(slots) = slots else {
                scope::unknown(item, "output", self.blueprint.outputs.iter().map(|it| &it.name));
                continue;
            };
            for output in slots.into_iter().map(|slot| slot - self.chart.layout.outputs.start) {
                self.chart.interlocks.push(Interlock {
                    output,
                    conditions: conditions.clone(),
                    resets: false,
                });
            }
        }
    }
}
