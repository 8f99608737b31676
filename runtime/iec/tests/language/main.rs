//! The language, from the text of a program to the values that it computes.
#![allow(clippy::unwrap_used, reason = "a test's helpers may panic")]

mod blocks;
mod commands;
mod declarations;
mod errors;
mod expressions;
mod functions;
mod library;
mod limits;
mod pointers;
mod statements;
mod tasks;

use std::time::Duration;

use takt_iec::diagnostic::Diagnostic;
use takt_iec::syntax::{Dialect, Project};
use takt_iec::{Compiled, Options, Runner, compile, parse_text};

/// `declarations`, and a program `Main` of these variables and statements.
fn program(declarations: &str, variables: &str, body: &str) -> String {
    format!("PROGRAM Main VAR {variables} END_VAR\n{body}\nEND_PROGRAM\n{declarations}")
}

fn lines(project: &Project, diagnostics: &[Diagnostic]) -> Vec<String> {
    let line = |diagnostic: &Diagnostic| {
        let help = diagnostic.help.as_ref().map(|help| format!(" ({help})")).unwrap_or_default();
        format!("{}: {}{help}", project.sources.describe(diagnostic.at), diagnostic.message)
    };
    diagnostics.iter().map(line).collect()
}

#[track_caller]
fn compiled_for(dialect: Option<Dialect>, text: &str) -> Compiled {
    let project = parse_text("p.st", text);
    match compile(&project, &Options { dialect, ..Options::default() }) {
        Ok(compiled) => compiled,
        Err(errors) => panic!("{:#?}", lines(&project, &errors)),
    }
}

#[track_caller]
fn compiled(text: &str) -> Compiled {
    compiled_for(None, text)
}

/// Each error, with its place and its help.
#[track_caller]
fn errors(text: &str) -> Vec<String> {
    let project = parse_text("p.st", text);
    let mut errors = compile(&project, &Options::default()).map(drop).expect_err("it is accepted");
    errors.retain(Diagnostic::is_error);
    lines(&project, &errors)
}

#[track_caller]
fn assert_refused(text: &str, cause: &str) {
    let errors = errors(text);
    assert!(errors.len() == 1 && errors[0].contains(cause), "{errors:#?} is not just `{cause}`");
}

fn warnings(text: &str) -> Vec<String> {
    compiled(text).warnings.into_iter().map(|warning| warning.message).collect()
}

/// After so many scans, one period apart.
#[track_caller]
fn after(compiled: &Compiled, scans: u32) -> Runner<'_> {
    let mut runner = Runner::new(compiled);
    for scan in 1..=scans {
        runner.scan(compiled.period * scan).unwrap();
    }
    runner
}

/// `expected` is `path=value` for each variable, between spaces. `Main.` may be left out.
#[track_caller]
fn assert_values(runner: &Runner, expected: &str) {
    let actual = expected.split_whitespace().map(|pair| {
        let (path, _) = pair.split_once('=').unwrap();
        format!(
            "{path}={}",
            runner.read(&format!("Main.{path}")).or_else(|_| runner.read(path)).unwrap()
        )
    });
    assert_eq!(actual.collect::<Vec<_>>(), expected.split_whitespace().collect::<Vec<_>>());
}

#[track_caller]
fn assert_runs(text: &str, scans: u32, expected: &str) {
    assert_values(&after(&compiled(text), scans), expected);
}

/// The line and the cause of the first scan's trap.
#[track_caller]
fn trap(text: &str) -> (u32, String) {
    let trap = Runner::new(&compiled(text)).scan(Duration::ZERO).unwrap_err();
    (trap.at.line, trap.message)
}
