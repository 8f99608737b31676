//! Writes small PLCopen files, and runs them.

use std::path::PathBuf;

use takt_iec::syntax::{Dialect, Project};
use takt_iec::{Compiled, Options};

/// A wire's source: an element's id, and a block's output.
pub type Source<'a> = (u64, &'a str);

pub const RAIL: Source = (1, "");

/// A graphical body. Each element stands right of the last, unless it is told otherwise.
#[derive(Clone)]
pub struct Sheet {
    xml: String,
    last_id: u64,
    place: (i32, i32),
    is_codesys: bool,
}

impl Sheet {
    /// As OpenPLC Editor writes it, with a left rail.
    pub fn new() -> Self {
        Self::with_rail(false)
    }

    /// As CODESYS writes it: with no positions.
    pub fn codesys() -> Self {
        Self::with_rail(true)
    }

    fn with_rail(is_codesys: bool) -> Self {
        let mut sheet = Self { xml: String::new(), last_id: 0, place: (0, 0), is_codesys };
        sheet.add("leftPowerRail", "", "<connectionPointOut/>");
        sheet
    }

    /// Where the next element goes.
    pub fn at(&mut self, x: i32, y: i32) -> &mut Self {
        self.place = (x, y);
        self
    }

    /// The id that the `count`th element from now will have.
    pub fn ahead(&self, count: u64) -> u64 {
        self.last_id + count
    }

    pub fn add(&mut self, tag: &str, attributes: &str, content: &str) -> Source<'static> {
        self.last_id += 1;
        let ((x, y), id) = (if self.is_codesys { (0, 0) } else { self.place }, self.last_id);
        self.place.0 += 100;
        self.xml += &format!(
            "<{tag} localId='{id}' {attributes}><position x='{x}' y='{y}'/>{content}</{tag}>\n"
        );
        (id, "")
    }

    pub fn wired(
        &mut self,
        tag: &str,
        attributes: &str,
        from: &[Source],
        content: &str,
    ) -> Source<'static> {
        self.add(tag, attributes, &format!("{}<connectionPointOut/>{content}", wires(from)))
    }

    pub fn contact(
        &mut self,
        variable: &str,
        attributes: &str,
        from: &[Source],
    ) -> Source<'static> {
        self.wired("contact", attributes, from, &format!("<variable>{variable}</variable>"))
    }

    pub fn coil(&mut self, variable: &str, attributes: &str, from: &[Source]) -> Source<'static> {
        self.wired("coil", attributes, from, &format!("<variable>{variable}</variable>"))
    }

    pub fn read(&mut self, expression: &str) -> Source<'static> {
        self.add("inVariable", "", &format!("<expression><![CDATA[{expression}]]></expression>"))
    }

    pub fn write(&mut self, variable: &str, attributes: &str, from: Source) {
        self.add(
            "outVariable",
            attributes,
            &format!("{}<expression>{variable}</expression>", wires(&[from])),
        );
    }

    /// `call` is `TYPE` or `instance:TYPE`. Attributes may follow it, or a pin's name, after a space.
    pub fn block(&mut self, call: &str, inputs: &[(&str, Source)], outputs: &[&str]) -> u64 {
        let split = |text: &'_ str| {
            text.split_once(' ')
                .map_or((text.to_owned(), String::new()), |(name, rest)| (name.into(), rest.into()))
        };
        let pin = |text: &str, content: &str| {
            let (name, attributes) = split(text);
            format!("<variable formalParameter='{name}' {attributes}>{content}</variable>")
        };
        let inputs: String =
            inputs.iter().map(|&(name, from)| pin(name, &wires(&[from]))).collect();
        let outputs: String =
            outputs.iter().map(|name| pin(name, "<connectionPointOut/>")).collect();
        let (call, attributes) = split(call);
        let (instance, ty) = call.split_once(':').unwrap_or(("", &call));
        let content = format!(
            "<inputVariables>{inputs}</inputVariables><outputVariables>{outputs}</outputVariables>"
        );
        self.add(
            "block",
            &format!("typeName='{ty}' instanceName='{instance}' {attributes}"),
            &content,
        )
        .0
    }

    pub fn step(&mut self, name: &str, from: &[Source]) -> Source<'static> {
        self.wired("step", &format!("name='{name}' initialStep='{}'", from.is_empty()), from, "")
    }

    pub fn transition(&mut self, condition: &str, from: Source) -> Source<'static> {
        self.wired(
            "transition",
            "",
            &[from],
            &format!("<condition><inline>{}</inline></condition>", st(condition)),
        )
    }

    pub fn jump_to_step(&mut self, name: &str, from: Source) {
        self.wired("jumpStep", &format!("targetName='{name}'"), &[from], "");
    }

    pub fn body(&self, language: &str) -> String {
        format!("<{language}>\n{}</{language}>", self.xml)
    }

    /// A file whose program `Main` has this body. See [`pou`] for `variables`.
    pub fn file(&self, language: &str, variables: &str) -> String {
        self.project(&pou("program Main", variables, "", &self.body(language)))
    }

    pub fn project(&self, pous: &str) -> String {
        let version = if self.is_codesys { "0200" } else { "0201" };
        format!(
            "<project xmlns='http://www.plcopen.org/xml/tc6_{version}'><types><pous>\n{pous}</pous></types></project>"
        )
    }
}

pub fn wires(from: &[Source]) -> String {
    let wire =
        |(id, pin): &Source| format!("<connection refLocalId='{id}' formalParameter='{pin}'/>");
    format!("<connectionPointIn>{}</connectionPointIn>", from.iter().map(wire).collect::<String>())
}

pub fn st(text: &str) -> String {
    format!("<ST><xhtml><![CDATA[{text}]]></xhtml></ST>")
}

/// `head` is `program Main`. `variables` is `a b n:INT`, with BOOL as the default type.
pub fn pou(head: &str, variables: &str, parts: &str, body: &str) -> String {
    let (kind, name) = head.split_once(' ').unwrap();
    let variable = |declared: &str| {
        let (name, ty) = declared.split_once(':').unwrap_or((declared, "BOOL"));
        format!("<variable name='{name}'><type><derived name='{ty}'/></type></variable>")
    };
    let variables: String = variables.split_whitespace().map(variable).collect();
    format!(
        "<pou name='{name}' pouType='{kind}'><interface><localVars>{variables}</localVars></interface>{parts}<body>{body}</body></pou>"
    )
}

pub fn project_folder(name: &str) -> PathBuf {
    [env!("CARGO_MANIFEST_DIR"), "tests/projects", name].iter().collect()
}

/// Text that starts with `<` is XML.
pub fn load(text: &str, dialect: Option<Dialect>) -> Project {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(if text.starts_with('<') { "plc.xml" } else { "main.st" });
    std::fs::write(&path, text).unwrap();
    takt_iec::load(&[path], dialect)
}

pub fn compile(project: &Project, dialect: Option<Dialect>) -> Result<Compiled, String> {
    takt_iec::compile(project, &Options { dialect, ..Options::default() }).map_err(|faults| {
        let line = |fault: &takt_iec::diagnostic::Diagnostic| {
            format!("{}: {}\n", project.sources.describe_briefly(fault.at), fault.message)
        };
        faults.iter().map(line).collect()
    })
}

pub fn refusal(text: &str) -> String {
    compile(&load(text, None), None).expect_err("a refusal")
}

/// Scans every 10 ms, and compares with a timing diagram. A row is `name 0110`, with a character
/// for each scan, or has words for values. A name that ends in `:` is an input.
#[track_caller]
pub fn check(text: &str, rows: &[&str]) {
    check_project(&load(text, None), None, rows);
}

#[track_caller]
pub fn check_project(project: &Project, dialect: Option<Dialect>, rows: &[&str]) {
    let compiled = compile(project, dialect).unwrap_or_else(|faults| panic!("{faults}"));
    let program = &compiled.instances.iter().find(|instance| instance.is_program).unwrap().path;
    let split = |row: &&str| {
        let mut words = row.split_whitespace().map(String::from);
        let (name, values) = (words.next().unwrap(), words.collect::<Vec<_>>());
        (
            name,
            if values.len() == 1 { values[0].chars().map(String::from).collect() } else { values },
        )
    };
    let expected: Vec<(String, Vec<String>)> = rows.iter().map(split).collect();
    let mut found = expected.clone();
    let mut runner = takt_iec::Runner::new(&compiled);
    for scan in 0..expected[0].1.len() {
        for (name, values) in &expected {
            if let Some(input) = name.strip_suffix(':') {
                runner.write(&format!("{program}.{input}"), &values[scan]).unwrap();
            }
        }
        runner.scan(compiled.period * (scan as u32 + 1)).unwrap();
        for (name, values) in found.iter_mut().filter(|(name, _)| !name.ends_with(':')) {
            let shown = runner.read(&format!("{program}.{name}")).unwrap().to_lowercase();
            values[scan] = shown.replace("true", "1").replace("false", "0");
        }
    }
    let show = |rows: &[(String, Vec<String>)]| {
        rows.iter()
            .map(|(name, values)| format!("{name:>12} {}\n", values.join(" ")))
            .collect::<String>()
    };
    assert!(found == expected, "expected\n{}found\n{}", show(&expected), show(&found));
}
