//! The files of a program, and positions in them.

use std::fmt;
use std::path::{Path, PathBuf};

/// A file among the [`Sources`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Default)]
pub struct FileId(u32);

/// An [`Element`] among the [`Sources`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ElementId(u32);

/// Where something was written or drawn.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Default)]
pub struct Position {
    /// The file.
    pub file: FileId,
    /// From 1; 0 where no line applies.
    pub line: u32,
    /// In characters, from 1; 0 where no column applies.
    pub column: u32,
    /// The part of a drawing, if it is in one.
    pub element: Option<ElementId>,
}

impl Position {
    /// A file as a whole.
    pub fn of_file(file: FileId) -> Self {
        Self { file, ..Self::default() }
    }

    /// A file's first character.
    pub fn start_of(file: FileId) -> Self {
        Self { file, line: 1, column: 1, element: None }
    }

    /// The position just past `text`, if `text` starts here.
    pub fn after(self, text: &str) -> Self {
        if self.line == 0 {
            return self;
        }
        let width = |line: &str| line.chars().count() as u32;
        match text.rsplit_once('\n') {
            None if self.column == 0 => self,
            None => Self { column: self.column + width(text), ..self },
            Some((before, last)) => {
                let line = self.line + before.matches('\n').count() as u32 + 1;
                Self { line, column: width(last) + 1, ..self }
            }
        }
    }
}

/// A part of a drawing, as its author would look for it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Element {
    /// The POU, with the action or transition if it is in one: `Main`, `Main.Fill`.
    pub pou: String,
    /// The network or rung, from 1.
    pub network: Option<u32>,
    /// What it is: "coil `Motor` (id 12)". Empty for the network or POU as a whole.
    pub description: String,
}

impl fmt::Display for Element {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "POU {}", self.pou)?;
        if let Some(network) = self.network {
            write!(f, ", network {network}")?;
        }
        if !self.description.is_empty() {
            write!(f, ", {}", self.description)?;
        }
        Ok(())
    }
}

/// A file as it was read.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct SourceFile {
    /// Its path, as messages give it.
    pub path: PathBuf,
    /// Its text, with `\n` for every line end.
    pub text: String,
}

/// All that positions refer to.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Sources {
    files: Vec<SourceFile>,
    elements: Vec<Element>,
}

impl Sources {
    /// Keeps a file.
    pub fn add_file(&mut self, path: impl Into<PathBuf>, text: impl Into<String>) -> FileId {
        self.files.push(SourceFile { path: path.into(), text: text.into() });
        FileId(self.files.len() as u32 - 1)
    }

    /// `at`, naming `element` too. Text that is parsed from there names it in every position.
    pub fn add_element(&mut self, at: Position, element: Element) -> Position {
        self.elements.push(element);
        Position { element: Some(ElementId(self.elements.len() as u32 - 1)), ..at }
    }

    /// Every file, in the order of reading.
    pub fn files(&self) -> impl Iterator<Item = (FileId, &SourceFile)> {
        (0..).map(FileId).zip(&self.files)
    }

    /// A file's path.
    pub fn path(&self, file: FileId) -> &Path {
        self.files.get(file.0 as usize).map_or(Path::new(""), |file| &file.path)
    }

    /// A file's text.
    pub fn text(&self, file: FileId) -> &str {
        self.files.get(file.0 as usize).map_or("", |file| &file.text)
    }

    /// Whether one of `words` stands anywhere in the files, in any case.
    pub fn mention(&self, words: &[&str]) -> bool {
        let is_between = |byte: &u8| !byte.is_ascii_alphanumeric() && *byte != b'_';
        let mut all = self.files.iter().flat_map(|file| file.text.as_bytes().split(is_between));
        all.any(|found| words.iter().any(|word| found.eq_ignore_ascii_case(word.as_bytes())))
    }

    /// The element that a position names.
    pub fn element(&self, at: Position) -> Option<&Element> {
        self.elements.get(at.element?.0 as usize)
    }

    /// The line of text at a position; empty in a drawing.
    pub fn quote(&self, at: Position) -> &str {
        let index = at.line.checked_sub(1).filter(|_| at.element.is_none());
        index.and_then(|index| self.text(at.file).lines().nth(index as usize)).unwrap_or("")
    }

    /// `pumps.st:12:5`, or "plc.xml:310: POU Main, network 3, coil `Motor` (id 12)".
    pub fn describe(&self, at: Position) -> String {
        self.describe_as(self.path(at.file), at)
    }

    /// As [`describe`](Self::describe), without the folder or the column. It is the same wherever
    /// the project lies, so it suits alarms and records.
    pub fn describe_briefly(&self, at: Position) -> String {
        let name = self.path(at.file).file_name().unwrap_or_default();
        self.describe_as(Path::new(name), Position { column: 0, ..at })
    }

    fn describe_as(&self, path: &Path, at: Position) -> String {
        let path = path.display();
        let place = match (at.line, at.column) {
            (0, _) => path.to_string(),
            (line, 0) => format!("{path}:{line}"),
            (line, column) => format!("{path}:{line}:{column}"),
        };
        match self.element(at) {
            Some(element) => format!("{place}: {element}"),
            None => place,
        }
    }
}
