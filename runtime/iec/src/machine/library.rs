//! The functions and blocks that Takt adds to a project that names them.

use std::collections::HashSet;
use std::time::Duration;

use takt_core::Formula;
use takt_core::blocks::{Filter, Hysteresis, scale};
use takt_vm::{Arguments, Cause, Host};

use super::marks::Marks;
use crate::diagnostic::Diagnostic;
use crate::lexer::tokenize;
use crate::parser;
use crate::source::Position;
use crate::syntax::{
    Argument, Call, Expression, GlobalList, Name, Notes, Pou, PouKind, Project, Section, Statement,
    StatementKind, TypeKind, TypeSpec, Variable,
};

const TEXT: &str = include_str!("library.st");
/// The global of the type `TAKT_STATUS`.
pub(super) const STATUS: &str = "takt";
const STOPWATCH: &str = "__takt_stopwatch";

/// What a function does with parts.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Handling {
    Enter,
    Shift,
    Transfer,
    Leave,
    Occupied,
    Measure,
    Judge,
    Reject,
    RouteOk,
    RouteNok,
}

/// What the runtime carries out.
#[derive(Debug, Clone)]
pub(super) enum Function {
    Scale,
    Hysteresis,
    Filtered,
    Hours,
    Complete,
    Parts(Handling),
    Formula(Formula),
}

pub(super) const HANDLINGS: [(&str, Handling); 10] = [
    ("TAKT_ENTER", Handling::Enter),
    ("TAKT_SHIFT", Handling::Shift),
    ("TAKT_TRANSFER", Handling::Transfer),
    ("TAKT_LEAVE", Handling::Leave),
    ("TAKT_OCCUPIED", Handling::Occupied),
    ("TAKT_MEASURE", Handling::Measure),
    ("TAKT_JUDGE", Handling::Judge),
    ("TAKT_REJECT", Handling::Reject),
    ("TAKT_ROUTE_OK", Handling::RouteOk),
    ("TAKT_ROUTE_NOK", Handling::RouteNok),
];
pub(super) const VERDICTS: [&str; 4] = ["TAKT_ENTER", "TAKT_MEASURE", "TAKT_JUDGE", "TAKT_REJECT"];

/// What has been added to a project. As a [`Host`] it serves a program with no machine round it.
#[derive(Debug, Clone, Default)]
pub struct TaktLibrary {
    /// The POUs that the runtime carries out, by the host's numbers.
    pub(super) functions: Vec<(String, Function)>,
    /// The names of all the POUs that were added.
    added: Vec<String>,
}

impl TaktLibrary {
    /// Adds what `project` names and does not declare itself.
    pub fn add_to(project: &mut Project, formulas: &[Formula]) -> Self {
        let mut library = Self::default();
        let mut named: HashSet<_> =
            project.sources.files().flat_map(|(_, file)| takt_words(&file.text)).collect();
        if named.is_empty() {
            return library;
        }
        let formulas = formulas.iter().map(|formula| (function_name(formula), formula));
        let formulas: Vec<_> = formulas.filter(|(name, _)| named.contains(name)).collect();
        let text = formulas
            .iter()
            .fold(TEXT.to_owned(), |text, (name, formula)| text + &declaration(name, formula));
        let at = Position::start_of(project.sources.add_file("takt-library.st", &text));
        let mut all = Project::default();
        parser::file(&text, at, &mut all);

        if add_status(project, &named, at) {
            project.types.append(&mut all.types);
            named.insert("TAKT_STOPWATCH".into());
        }
        let used = all.pous.iter().filter(|pou| named.contains(&pou.name.key()));
        let helpers: Vec<_> = used.flat_map(helpers).collect();
        named.extend(helpers);
        for mut pou in all.pous.into_iter().filter(|pou| named.contains(&pou.name.key())) {
            if project.pou(&pou.name.text).is_some() {
                continue;
            }
            fit(&mut pou, project);
            let formula = formulas.iter().find(|(name, _)| pou.name.is(name));
            let function = formula.map(|&(_, formula)| Function::Formula(formula.clone()));
            library.functions.extend(
                function.or(Function::named(&pou.name.text)).map(|it| (pou.name.key(), it)),
            );
            library.added.push(pou.name.text.clone());
            project.pous.push(pou);
        }
        library
    }

    /// For [`Options::host`](crate::Options::host).
    pub fn host_names(&self) -> Vec<String> {
        self.functions.iter().map(|(name, _)| name.clone()).collect()
    }

    /// Whether the POU of this name is the library's.
    pub fn has_added(&self, name: &str) -> bool {
        self.added.iter().any(|added| added == name)
    }

    pub(super) fn function(&self, number: u32) -> Option<&Function> {
        self.functions.get(number as usize).map(|(_, function)| function)
    }

    /// Carries out a function that needs no machine. A formula gives its reason for a refusal.
    pub(super) fn calculate(
        &self,
        number: u32,
        given: &mut Arguments<'_>,
    ) -> Result<(), Option<String>> {
        let real = |index| given.real(index);
        let time = |index| Duration::from_nanos(given.integer(index).try_into().unwrap_or(0));
        let result = match self.function(number).ok_or(None)? {
            Function::Scale => {
                scale(real(0), real(1)..=real(2), real(3)..=real(4)).unwrap_or(f64::NAN)
            }
            Function::Filtered => Filter::at(real(0)).update(real(1), time(2), time(3)),
            Function::Hours => time(0).div_duration_f64(Duration::from_hours(1)),
            Function::Hysteresis => {
                let is_on = Hysteresis::at(given.bool(3)).update(real(0), real(1), real(2));
                given.bytes_mut(3).fill(is_on.into());
                return Ok(());
            }
            Function::Formula(formula) => {
                let mut inputs = [0.0; 32];
                let inputs = inputs.get_mut(..given.count()).ok_or(None)?;
                inputs.iter_mut().enumerate().for_each(|(index, input)| *input = real(index));
                (formula.calculate)(inputs)?
            }
            Function::Complete | Function::Parts(_) => return Err(None),
        };
        given.set_real(result);
        Ok(())
    }
}

impl Host for &TaktLibrary {
    fn call(&mut self, function: u32, arguments: &mut Arguments<'_>) -> Result<(), Cause> {
        self.calculate(function, arguments).map_err(|_| Cause::Host { function })
    }
}

impl Function {
    fn named(name: &str) -> Option<Self> {
        Some(match name {
            "TAKT_SCALE" => Self::Scale,
            "TAKT_HYSTERESIS" => Self::Hysteresis,
            "TAKT_FILTERED" => Self::Filtered,
            "TAKT_HOURS" => Self::Hours,
            "TAKT_COMPLETE" => Self::Complete,
            _ => Self::Parts(HANDLINGS.iter().find(|(known, _)| *known == name)?.1),
        })
    }
}

/// Each `TAKT_...` and `TAKT.member` in a text, in upper case.
fn takt_words(text: &str) -> impl Iterator<Item = String> {
    let words = text.split(|c: char| !c.is_ascii_alphanumeric() && c != '_' && c != '.');
    let has_prefix =
        |word: &&str| word.get(..4).is_some_and(|start| start.eq_ignore_ascii_case("takt"));
    words.filter(has_prefix).filter(|word| word.len() > 5).map(str::to_ascii_uppercase)
}

/// The library's POUs that one of its own names.
fn helpers(pou: &Pou) -> Vec<String> {
    let types = pou.variables.iter().filter_map(|variable| match &variable.ty.kind {
        TypeKind::Named(name) => Some(name.key()),
        _ => None,
    });
    types.chain(pou.listings.iter().flat_map(|listing| takt_words(&listing.text))).collect()
}

/// `cylinder.force` is `TAKT_CYLINDER_FORCE`.
fn function_name(formula: &Formula) -> String {
    format!("TAKT_{}", formula.name.replace(['.', '-'], "_").to_ascii_uppercase())
}

fn declaration(name: &str, formula: &Formula) -> String {
    let input = |&(name, _): &(&str, &str)| {
        let is_keyword = !tokenize(name, Position::default()).0[0].is_word();
        format!("{name}{} : LREAL; ", if is_keyword { "_" } else { "" })
    };
    let inputs: String = formula.inputs.iter().map(input).collect();
    format!("\nFUNCTION {name} : LREAL\nVAR_INPUT {inputs}END_VAR\nEND_FUNCTION\n")
}

/// Hides a POU's own variables, and gives its stations and reasons the project's types.
fn fit(pou: &mut Pou, project: &Project) {
    pou.listings.clear();
    for variable in &mut pou.variables {
        variable.is_generated = variable.section == Section::Local;
        let TypeKind::Named(ty) = &mut variable.ty.kind else { continue };
        let word = match ty.text.as_str() {
            "TAKT_STATION" => "stations",
            "TAKT_REASON" => "reasons",
            _ => continue,
        };
        match project.types.iter().find(|declared| Marks::of(&declared.notes, ty.at).has(word)) {
            Some(declared) => ty.text.clone_from(&declared.name.text),
            None => {
                ty.text = "INT".into();
                let cause =
                    format!("`{}` needs an enum type with the pragma `{{takt {word}}}`", pou.name);
                pou.diagnostics.push(Diagnostic::error(pou.name.at, cause));
            }
        }
    }
}

/// Declares `takt` if it is used, and has each program set its `scan_time`. Tells whether it did.
fn add_status(project: &mut Project, named: &HashSet<String>, at: Position) -> bool {
    let lists = project.globals.iter().map(|list| &list.variables);
    let mut globals =
        lists.chain(project.configurations.iter().map(|each| &each.globals)).flatten();
    let is_used = |word: &String| {
        word.strip_prefix("TAKT.")
            .is_some_and(|member| TEXT.to_ascii_uppercase().contains(&format!(" {member} :")))
    };
    if !named.iter().any(is_used) || globals.any(|global| global.name.is(STATUS)) {
        return false;
    }
    let status = Variable::generated(Name::new(STATUS, at), TypeSpec::named("TAKT_STATUS", at));
    project.globals.push(GlobalList {
        name: Name::new("TAKT_LIBRARY", at),
        variables: vec![Variable { section: Section::Global, ..status }],
        notes: Notes::default(),
        diagnostics: Vec::new(),
    });
    let sees_status =
        |pou: &&mut Pou| !pou.variables.iter().any(|variable| variable.name.is(STATUS));
    let programs =
        project.pous.iter_mut().filter(|pou| pou.kind == PouKind::Program).filter(sees_status);
    for program in programs.filter(|_| named.contains("TAKT.SCAN_TIME")) {
        let member = |name| Expression::name(STATUS, at).member(name);
        let arguments = vec![
            Argument::Input(Name::new("FIRST", at), member("period")),
            Argument::Output {
                name: Name::new("ELAPSED", at),
                target: member("scan_time"),
                negated: false,
            },
        ];
        let call = Call { callee: Expression::name(STOPWATCH, at), arguments };
        program.body.insert(0, Statement::new(StatementKind::Call(call), at));
        program.variables.push(Variable::generated(
            Name::new(STOPWATCH, at),
            TypeSpec::named("TAKT_STOPWATCH", at),
        ));
    }
    true
}
