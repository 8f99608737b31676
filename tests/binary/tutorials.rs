//! The tutorials, followed to the letter with a copy of the binary in an empty folder.
//!
//! In a `console` block each `$` line is run, and must print the lines below it. In a `diff` block
//! each hunk is applied to the file that it names.

use std::fs;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use crate::rig::Process;

const REPOSITORY: &str = env!("CARGO_MANIFEST_DIR");
const BINARY: &str = env!("CARGO_BIN_EXE_takt");

struct Reader {
    home: tempfile::TempDir,
    folder: PathBuf,
    daemon: Option<Process>,
}

impl Reader {
    fn new() -> Self {
        let home = tempfile::tempdir().expect("a folder");
        let reader = Self { folder: home.path().join("work"), home, daemon: None };
        fs::create_dir(&reader.folder).expect("a folder");
        // Copied by another process, so that no thread of this one holds it open for writing.
        reader.must(&format!("install -D '{BINARY}' ../bin/takt"));
        reader
    }

    fn shell(&self, line: &str) -> Command {
        let path =
            format!("{}/bin:{}", self.home.path().display(), std::env::var("PATH").expect("PATH"));
        let mut command = Command::new("bash");
        command
            .args(["-c", &format!("exec 2>&1; {line}")])
            .current_dir(&self.folder)
            .process_group(0);
        command
            .env("PATH", path)
            .env_remove("TAKT_STATE_DIR")
            .env("TAKT_GIT", format!("file://{}/takt", self.home.path().display()));
        // The dependencies have been built there already.
        command.env(
            "CARGO_TARGET_DIR",
            Path::new(BINARY).ancestors().nth(2).expect("a target folder"),
        );
        command
    }

    fn must(&self, line: &str) {
        let output = self.shell(line).output().expect("bash");
        assert!(output.status.success(), "{line}\n{}", String::from_utf8_lossy(&output.stdout));
    }

    fn follow(&mut self, page: &str) {
        let text =
            fs::read_to_string(Path::new(REPOSITORY).join("docs").join(page)).expect("a page");
        let blocks: Vec<_> = text.split("```").skip(1).step_by(2).collect();
        assert!(blocks.len() > 3);
        for block in blocks {
            match block.split_once('\n').expect("a block") {
                ("diff", hunks) => self.edit(hunks),
                ("console", lines) => {
                    for step in format!("\n{lines}").split("\n$ ").skip(1) {
                        let (line, expected) = step.split_once('\n').unwrap_or((step, ""));
                        self.run(line, expected);
                    }
                }
                (other, _) => panic!("a `{other}` block would go untested"),
            }
        }
        assert!(self.daemon.is_none());
    }

    fn edit(&self, diff: &str) {
        let (header, hunks) = diff.split_once('\n').expect("a header");
        let path = self.folder.join(header.strip_prefix("--- ").expect("a file's name"));
        let mut text = fs::read_to_string(&path).expect("a file");
        for hunk in hunks.split("@@\n") {
            let [old, new] = ['+', '-'].map(|other| {
                let lines = hunk.lines().filter(|line| !line.starts_with(other));
                lines
                    .map(|line| format!("{}\n", line.get(1..).unwrap_or_default()))
                    .collect::<String>()
            });
            assert_eq!(text.matches(&old).count(), 1, "{old}");
            text = text.replace(&old, &new);
        }
        fs::write(path, text).expect("a file");
    }

    fn run(&mut self, line: &str, expected: &str) {
        if let Some(folder) = line.strip_prefix("cd ") {
            self.folder.push(folder);
        } else if line == "kill %1" {
            assert_eq!(self.daemon.take().expect("a daemon").terminate(), Some(0));
        } else if let Some(daemon) = line.strip_suffix(" &") {
            let help = self.shell("takt run --help").output().expect("takt").stdout;
            let listeners = ["--modbus", "--http"]
                .into_iter()
                .filter(|it| String::from_utf8_lossy(&help).contains(it));
            let free_ports: String = listeners.map(|it| format!(" {it} 127.0.0.1:0")).collect();
            let started =
                self.shell(&format!("exec {daemon}{free_ports}")).stdout(Stdio::null()).spawn();
            self.daemon = Some(Process(started.expect("a daemon")));
        } else {
            self.run_until_it_prints(line, expected);
        }
    }

    /// A running daemon is given time to get there.
    fn run_until_it_prints(&self, line: &str, expected: &str) {
        let deadline = Instant::now() + Duration::from_secs(90);
        let fails = expected.lines().any(|it| it.starts_with("error") || it.starts_with("FAIL"));
        loop {
            let output = self.shell(line).output().expect("bash");
            let printed = String::from_utf8_lossy(&output.stdout);
            if output.status.success() != fails
                && expected.lines().flat_map(|it| it.split("...")).all(|it| printed.contains(it))
            {
                return;
            }
            assert!(self.daemon.is_some() && Instant::now() < deadline, "$ {line}\n{printed}");
            std::thread::sleep(Duration::from_millis(200));
        }
    }
}

#[test]
fn the_chart_tutorial_works_as_written() {
    Reader::new().follow("tutorial-chart.md");
}

#[test]
fn the_st_tutorial_works_as_written() {
    Reader::new().follow("tutorial-st.md");
}

#[test]
fn a_new_project_overwrites_nothing() {
    let reader = Reader::new();
    reader.must(
        "mkdir mine && echo kept > mine/chart.yaml && ! takt new mine && [ $(cat mine/*) = kept ]",
    );
    reader.must("mkdir 'Presse 2' && cd 'Presse 2' && takt new . && takt test machine.yaml");
}

#[test]
#[ignore = "builds Takt again, from a git URL"]
fn long_the_rust_tutorial_works_as_written() {
    let mut reader = Reader::new();
    reader.must(&format!(
        "set -e; mkdir ../takt; git -C '{REPOSITORY}' ls-files -z --cached --others --exclude-standard \
         | tar -C '{REPOSITORY}' --null -T - -c | tar -C ../takt -x; cd ../takt; git init -q; git add .; \
         git -c user.name=test -c user.email=test@localhost commit -qm Snapshot"
    ));
    reader.follow("tutorial-rust.md");
}
