//! Text and files to the syntax tree.

mod declarations;
mod expressions;
mod faults;
mod files;

use takt_iec::syntax::Project;

/// Each as `line:column cause`.
fn faults(project: &Project) -> Vec<String> {
    let mut all: Vec<_> = project.all_diagnostics().collect();
    all.sort();
    all.iter()
        .map(|fault| format!("{}:{} {}", fault.at.line, fault.at.column, fault.message))
        .collect()
}

#[track_caller]
fn parsed(text: &str) -> Project {
    let project = takt_iec::parse_text("test.st", text);
    assert_eq!(faults(&project), [""; 0]);
    project
}
