//! Declares names and compiles expressions, with each fault at its line.

use std::cell::RefCell;
use std::collections::HashMap;
use std::ops::Range;

use takt_config::Diagnostic;
use takt_config::reader::Item;
use takt_core::runtime::{DataType, LoadWarning, WatchedVariable};
use takt_core::units::Unit;
use takt_core::{Blueprint, Field, Kind, Label};

use crate::expression::{Compiler, Fault, Operand, Parser, Role, Routine, Stage, Type};
use crate::values::Expression;

/// Of all of a chart's values together, with their flags.
const MOST_BYTES: usize = 4 << 20;

pub(super) struct Scope<'a> {
    pub(super) compiler: Compiler<'a>,
    pub(super) warnings: RefCell<Vec<LoadWarning>>,
    /// The unit and the `doc` of the slots that have them.
    shown: HashMap<usize, (Unit, String)>,
}

impl<'a> Scope<'a> {
    pub(super) fn new(compiler: Compiler<'a>) -> Self {
        Self { compiler, warnings: RefCell::default(), shown: HashMap::new() }
    }

    /// The slot that the next name gets.
    pub(super) fn next_slot(&self) -> usize {
        self.compiler.symbols.count()
    }

    /// See [`Compiler::declare`]. `None` if there is no room for it.
    pub(super) fn add(
        &mut self,
        item: Item<'_>,
        name: &str,
        role: Role,
        data_type: DataType,
        types: &[Type],
    ) -> Option<Range<usize>> {
        let first = self.next_slot();
        if self.compiler.size() + 2 * data_type.size() > MOST_BYTES {
            return item.fail(format!(
                "the chart's values take more than the limit of {} MiB",
                MOST_BYTES >> 21
            ));
        } else if !self.compiler.declare(name, role, data_type, types) {
            item.fail::<()>(format!("the name `{name}` is taken"));
        }
        Some(first..self.next_slot())
    }

    /// A value that the runtime sets.
    pub(super) fn observe(&mut self, item: Item<'_>, name: &str, data_type: DataType) {
        self.add(item, name, Role::Observed, data_type, &[]);
    }

    /// Declares `owner.member`, and gives its slot. A name of the chart's own comes first, and this
    /// one then has `takt.` before it.
    pub(super) fn observe_unless_taken(
        &mut self,
        owner: &str,
        member: &str,
        data_type: DataType,
        types: &[Type],
    ) -> usize {
        let (symbols, name) = (&self.compiler.symbols, format!("{owner}.{member}"));
        let has_members = symbols.get(owner).is_some_and(|it| it.data_type.storage().is_none());
        let prefix = if has_members || symbols.get(&name).is_some() { "takt." } else { "" };
        self.compiler.declare(&format!("{prefix}{name}"), Role::Observed, data_type, types);
        self.next_slot() - 1
    }

    pub(super) fn observe_scan_time(&mut self) -> usize {
        self.observe_unless_taken("scan", "time", Type::time().data_type(), &[])
    }

    /// Tells the watch table how to show a slot.
    pub(super) fn show(&mut self, slot: usize, unit: &Unit, doc: &str) {
        self.shown.insert(slot, (unit.clone(), doc.into()));
    }

    /// Every value so far but for the slot `hidden`: each elementary one, and each ST block's instance.
    pub(super) fn watched(&self, hidden: usize) -> Vec<WatchedVariable> {
        let (symbols, mut watched) = (&self.compiler.symbols, Vec::new());
        for symbol in symbols.all.iter().filter(|symbol| symbol.slots.start != hidden) {
            for (slot, (path, offset, data_type)) in symbol.slots.clone().zip(symbol.parts()) {
                let mut variable = WatchedVariable::new(&path, data_type, offset);
                variable.known_flag = Some(symbols.locations[slot].known as usize);
                if let Some((unit, doc)) = self.shown.get(&slot) {
                    (variable.unit, variable.doc, variable.is_in_si) =
                        (unit.clone(), doc.clone(), true);
                }
                watched.push(variable);
            }
        }
        watched
    }

    pub(super) fn warn(&self, item: Item<'_>, Fault { cause, help }: Fault) {
        let warning = LoadWarning {
            message: format!("{}: {cause}", item.key),
            place: item.place().to_string(),
            help,
        };
        let mut warnings = self.warnings.borrow_mut();
        if warnings.last() != Some(&warning) {
            warnings.push(warning);
        }
    }

    /// What `read` makes of an item's text, with `routine` to write into.
    pub(super) fn parse_into<'s, T>(
        &'s self,
        routine: &mut Routine<'s>,
        item: Item<'_>,
        stage: Stage,
        read: impl FnOnce(&mut Parser<'_, 's>) -> Result<T, Fault>,
    ) -> Option<T> {
        let text = item.text().filter(|_| !item.document.has_too_many_faults())?;
        let result = Parser::new(text, routine, stage).and_then(|mut parser| read(&mut parser));
        routine.warnings.drain(..).for_each(|warning| self.warn(item, warning));
        reported(item, result)
    }

    pub(super) fn parse<'s, T>(
        &'s self,
        item: Item<'_>,
        stage: Stage,
        read: impl FnOnce(&mut Parser<'_, 's>) -> Result<T, Fault>,
    ) -> Option<T> {
        self.parse_into(&mut Routine::new(&self.compiler), item, stage, read)
    }

    /// An expression with its type, and how its value is kept.
    pub(super) fn compile(
        &self,
        item: Item<'_>,
        expected: Option<&Type>,
        stage: Stage,
    ) -> Option<(Expression, Type, DataType)> {
        self.parse(item, stage, |parser| {
            let operand: Operand = parser.whole(expected)?;
            let (ty, data_type) = (operand.ty.clone(), operand.data_type());
            Ok((parser.routine.giving(operand)?, ty, data_type))
        })
    }

    pub(super) fn expression(&self, item: Item<'_>, expected: &Type, stage: Stage) -> Expression {
        self.compile(item, Some(expected), stage)
            .map(|(expression, ..)| expression)
            .unwrap_or_default()
    }

    /// An expression for the scan.
    pub(super) fn live(&self, item: Item<'_>, expected: &Type) -> Expression {
        self.expression(item, expected, Stage::Scan)
    }

    /// An expression that only a setup changes.
    pub(super) fn fixed(&self, item: Item<'_>, expected: &Type) -> Expression {
        self.expression(item, expected, Stage::Setup)
    }

    /// A value or a limit for a record, in the form that `field` has there; and its type.
    pub(super) fn recorded(
        &self,
        item: Item<'_>,
        expected: &Type,
        field: &Field,
    ) -> Option<(Expression, Type)> {
        self.parse(item, Stage::Scan, |parser| {
            let mut operand = parser.whole(Some(expected))?;
            if let Kind::Quantity(_) | Kind::Text(_) = field.kind {
                operand = parser.routine.fitted(operand, &field.kind.data_type())?;
            }
            let ty = operand.ty.clone();
            Ok((parser.routine.giving(operand)?, ty))
        })
    }
}

pub(super) fn type_of(field: &Field) -> Type {
    match field.kind {
        Kind::Quantity(_) => Type::of_unit(&field.unit),
        _ => Type::of(&field.kind.data_type()),
    }
}

pub(super) fn reported<T>(item: Item<'_>, result: Result<T, Fault>) -> Option<T> {
    let report = |Fault { cause, help }| {
        let mut fault = Diagnostic::new(format!("{}: {cause}", item.key)).at(item.place());
        fault.help = help;
        item.document.report(fault);
    };
    result.map_err(report).ok()
}

/// Reports a key that is not among `known`.
pub(super) fn unknown<S: AsRef<str>>(
    item: Item<'_>,
    what: &str,
    known: impl IntoIterator<Item = S>,
) {
    if !item.document.has_too_many_faults() {
        let fault = Diagnostic::new(format!("unknown {what} `{}`", item.key)).at(item.place());
        item.document.report(fault.help(item.document.suggest(item.key, known)));
    }
}

pub(super) fn numbered<'a>(
    item: Item<'_>,
    labels: impl IntoIterator<Item = &'a Label>,
) -> Option<u16> {
    item.one_of(labels.into_iter().map(|label| (&label.name, label.number)))
}

/// The name of the input or output that `item` names.
pub(super) fn signal_named(item: Item<'_>, blueprint: &Blueprint) -> Option<String> {
    let signals = blueprint.inputs.iter().chain(&blueprint.outputs);
    item.one_of(signals.map(|field| (&field.name, &field.name))).cloned()
}
