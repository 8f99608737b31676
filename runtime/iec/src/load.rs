//! Files and folders to a [`Project`].

mod encoding;
mod split;
mod twincat;

use std::collections::HashSet;
use std::io::Read;
use std::path::{Path, PathBuf};

use crate::diagnostic::Diagnostic;
use crate::import::{self, editor_v4, plcopen};
use crate::limits::{MAX_FILE_BYTES, MAX_FILES, MAX_FOLDER_DEPTH, MAX_PROJECT_BYTES};
use crate::lower::{self, Draft};
use crate::parser;
use crate::source::{FileId, Position};
use crate::syntax::{Dialect, Project};

/// Folders in which editors keep what they generate, which would declare everything twice.
const GENERATED_FOLDERS: [&str; 4] = ["build", "_Boot", "_CompileInfo", "_Libraries"];

const EDITOR_PROJECT: &str = "project.json";
const EDITOR_POUS: &str = "pous";
const BEREMIZ_PROJECT: &str = "plc.xml";

/// Reads a program from its files and folders. Its faults are in it.
pub fn load(paths: &[PathBuf], dialect: Option<Dialect>) -> Project {
    let mut loader = Loader::new(dialect);
    for path in paths {
        loader.add(path);
    }
    loader.finish()
}

/// As [`load`], of one file's text. `name` tells its kind, as a file's name does.
pub fn parse_text(name: &str, text: &str) -> Project {
    let mut loader = Loader::new(None);
    let file = loader.project.sources.add_file(name, text);
    loader.parse(file, FileKind::of(Path::new(name)));
    loader.finish()
}

/// The kinds of file.
#[derive(Clone, Copy, PartialEq, Eq)]
enum FileKind {
    Text,
    TwinCat,
    PlcOpen,
    /// OpenPLC Editor v4's `project.json`.
    EditorProject,
    /// One of its POUs that is not plain text.
    EditorPou,
}

impl FileKind {
    fn of(path: &Path) -> Option<Self> {
        match path.extension()?.to_str()?.to_ascii_lowercase().as_str() {
            "st" | "iecst" | "il" => Some(Self::Text),
            "tcpou" | "tcdut" | "tcgvl" | "tcio" | "tctto" => Some(Self::TwinCat),
            "xml" | "plcopen" => Some(Self::PlcOpen),
            "json" if path.ends_with(EDITOR_PROJECT) => Some(Self::EditorProject),
            "ld" | "fbd" | "json" | "cpp" | "py" => Some(Self::EditorPou),
            _ => None,
        }
    }
}

/// A project that is being read.
pub(crate) struct Loader {
    pub project: Project,
    /// The dialect that the user asks for.
    pub dialect: Option<Dialect>,
    /// The bodies that wait until all declarations are known.
    drafts: Vec<Draft>,
    /// Whether a folder's drawings, C++ and Python belong to the program.
    is_in_editor_folder: bool,
    /// Files and folders, with no link in their paths, so that none is read twice.
    visited: HashSet<PathBuf>,
    files: usize,
    bytes: u64,
}

impl Loader {
    fn new(dialect: Option<Dialect>) -> Self {
        Self {
            project: Project::default(),
            dialect,
            drafts: Vec::new(),
            is_in_editor_folder: false,
            visited: HashSet::new(),
            files: 0,
            bytes: 0,
        }
    }

    fn finish(mut self) -> Project {
        let dialect = self.dialect.or(self.project.written_in);
        import::complete(&mut self.project);
        split::complete(&mut self.project);
        lower::project(&mut self.project, self.drafts, dialect);
        self.project
    }

    fn add(&mut self, path: &Path) {
        if path.ends_with(EDITOR_PROJECT) && path.is_file() {
            return self.add_editor_project(path);
        }
        if !path.is_dir() {
            return self.add_file(path);
        }
        // An editor's folder also holds what was generated from the project.
        let (editor_project, beremiz_project) =
            (path.join(EDITOR_PROJECT), path.join(BEREMIZ_PROJECT));
        if editor_project.is_file()
            && [EDITOR_POUS, "devices"].iter().any(|name| path.join(name).is_dir())
        {
            return self.add_editor_project(&editor_project);
        }
        if beremiz_project.is_file() {
            return self.add_file(&beremiz_project);
        }
        let (files, faults) = (self.files, self.project.diagnostics.len());
        let is_new = !path.canonicalize().is_ok_and(|real| self.visited.contains(&real));
        self.add_folder(path, 0);
        if is_new && self.files == files && self.project.diagnostics.len() == faults {
            if editor_project.is_file() {
                return self.add_file(&editor_project);
            }
            self.refuse(
                path,
                "this folder holds no program: no .st, .TcPOU, plc.xml or project.json",
            );
        }
    }

    fn add_editor_project(&mut self, file: &Path) {
        self.add_file(file);
        let pous = file.with_file_name(EDITOR_POUS);
        if pous.is_dir() {
            self.is_in_editor_folder = true;
            self.add_folder(&pous, 0);
            self.is_in_editor_folder = false;
        }
    }

    fn add_folder(&mut self, folder: &Path, depth: usize) {
        if depth > MAX_FOLDER_DEPTH {
            return self
                .refuse(folder, format!("folders are nested more than {MAX_FOLDER_DEPTH} deep"));
        }
        if !self.is_first_visit(folder) {
            return;
        }
        let listed = folder.read_dir().and_then(|entries| {
            entries.map(|entry| Ok(entry?.file_name())).collect::<std::io::Result<Vec<_>>>()
        });
        let mut names = match listed {
            Ok(names) => names,
            Err(cause) => return self.refuse(folder, format!("cannot read this folder: {cause}")),
        };
        names.sort();
        for name in names.iter().filter(|name| !name.as_encoded_bytes().starts_with(b".")) {
            let path = folder.join(name);
            if !path.is_dir() {
                match FileKind::of(&path) {
                    Some(FileKind::Text | FileKind::TwinCat) => self.add_file(&path),
                    Some(FileKind::EditorPou) if self.is_in_editor_folder => self.add_file(&path),
                    _ => {}
                }
            } else if !GENERATED_FOLDERS.iter().any(|generated| name == generated) {
                self.add_folder(&path, depth + 1);
            }
        }
    }

    fn add_file(&mut self, path: &Path) {
        if !self.is_first_visit(path) {
            return;
        }
        if let Some(file) = self.read(path) {
            self.parse(file, FileKind::of(path));
            if path.ends_with(BEREMIZ_PROJECT) {
                import::note_folders(&mut self.project, file);
            }
        }
    }

    fn parse(&mut self, file: FileId, kind: Option<FileKind>) {
        let (project, drafts) = (&mut self.project, &mut self.drafts);
        let text = project.sources.text(file).to_owned();
        match kind {
            Some(FileKind::TwinCat) => twincat::add(&text, file, project),
            Some(FileKind::PlcOpen) => plcopen::add(&text, file, project, drafts),
            Some(FileKind::EditorProject) => editor_v4::add_project(&text, file, project, drafts),
            Some(FileKind::EditorPou) => editor_v4::add_pou(&text, file, project, drafts),
            Some(FileKind::Text) | None => {
                if is_from_openplc(&text) {
                    project.written_in = Some(Dialect::Matiec);
                }
                parser::file(&text, Position::start_of(file), project);
            }
        }
    }

    fn is_first_visit(&mut self, path: &Path) -> bool {
        self.visited.insert(path.canonicalize().unwrap_or_else(|_| path.into()))
    }

    /// Adds a file's text to the sources, or else a fault to the project.
    pub fn read(&mut self, path: &Path) -> Option<FileId> {
        if self.files > MAX_FILES || self.bytes > MAX_PROJECT_BYTES {
            return None;
        }
        let read = read_bytes(path);
        self.files += 1;
        self.bytes += read.as_ref().map_or(0, |bytes| bytes.len() as u64);
        let cause = match read {
            _ if self.files > MAX_FILES => format!("the program has more than {MAX_FILES} files"),
            _ if self.bytes > MAX_PROJECT_BYTES => {
                format!("the program is larger than the limit of {} MiB", MAX_PROJECT_BYTES >> 20)
            }
            Ok(bytes) => {
                return Some(self.project.sources.add_file(path, encoding::decode(&bytes)));
            }
            Err(cause) => format!("cannot read this file: {cause}"),
        };
        self.refuse(path, cause);
        None
    }

    /// Refuses the project for a file or folder that has no text.
    pub fn refuse(&mut self, path: &Path, cause: impl Into<String>) {
        let at = Position::of_file(self.project.sources.add_file(path, ""));
        self.project.diagnostics.push(Diagnostic::error(at, cause));
    }
}

/// OpenPLC Editor v3 and Beremiz append C files to their ST, and name a drawing's wires so.
fn is_from_openplc(text: &str) -> bool {
    ["\n(*DBG:", "\n(*FILE:", "\n    _TMP_"].iter().any(|mark| text.contains(mark))
}

fn read_bytes(path: &Path) -> std::io::Result<Vec<u8>> {
    // Opening a pipe would wait for a writer.
    if !path.metadata()?.is_file() {
        return Err(std::io::Error::other("it is not a regular file"));
    }
    let mut bytes = Vec::new();
    if std::fs::File::open(path)?.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes)? as u64
        > MAX_FILE_BYTES
    {
        let limit = MAX_FILE_BYTES >> 20;
        return Err(std::io::Error::other(format!("it is larger than the limit of {limit} MiB")));
    }
    Ok(bytes)
}
