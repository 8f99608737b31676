//! `takt new --from`: the files round an IEC 61131-3 program that stays where it is.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;
use std::path::{Path, PathBuf};

use serde_json::json;
use takt_config::{Diagnostics, IecRequest, ProgramSource};
use takt_core::units::Dimension;
use takt_core::{Blueprint, Field, Kind};
use takt_iec::syntax::{Address, AddressSize, Project};

/// OpenPLC numbers the points of its Modbus devices from `%IX100.0` and `%IW100`.
const FIRST_REMOTE: u32 = 100;

/// A program that loads, with its I/O map.
pub(super) struct Existing {
    pub path: PathBuf,
    pub io_map: String,
}

impl Existing {
    pub fn load(path: &Path, programs: &dyn ProgramSource) -> Result<Self, Diagnostics> {
        let request = IecRequest {
            name: path.display().to_string(),
            paths: vec![path.into()],
            dialect: None,
            period: None,
            inputs: Vec::new(),
            outputs: Vec::new(),
            pragmas: Vec::new(),
        };
        let blueprint = programs.iec(&request)?.blueprint;
        let io_map = io_map(&blueprint, &takt_iec::load(&request.paths, None));
        Ok(Self { path: path.canonicalize().unwrap_or_else(|_| path.into()), io_map })
    }

    /// Its path from `folder`, which has no links in it, as YAML.
    pub fn path_from(&self, folder: &Path) -> String {
        let shared = folder
            .components()
            .zip(self.path.components())
            .take_while(|(ours, its)| ours == its)
            .count();
        let up = folder.components().skip(shared).map(|_| Path::new(".."));
        let down = self.path.components().skip(shared).map(|part| Path::new(part.as_os_str()));
        // What shares only the root is no part of one tree that might be moved.
        let path = if shared > 1 { up.chain(down).collect() } else { self.path.clone() };
        json!(path.to_string_lossy()).to_string()
    }
}

fn io_map(blueprint: &Blueprint, project: &Project) -> String {
    let mut text = String::from(
        "# The program's inputs and outputs, on one Modbus device. Put in your own addresses,\n\
         # and for each output the value that is safe.\n\
         version: 1\n\
         devices:\n  \
         rack: { driver: modbus-tcp, address: \"127.0.0.1:1502\", unit: 1, timeout: 250 ms }\n",
    );
    section(&mut text, "inputs", &blueprint.inputs, ["discrete", "input_register"]);
    section(&mut text, "outputs", &blueprint.outputs, ["coil", "holding"]);

    let fields = blueprint.inputs.iter().chain(&blueprint.outputs);
    let mapped: BTreeMap<_, _> =
        fields.filter_map(|field| Some((address(field)?, &field.name))).collect();
    let resources =
        project.configurations.iter().flat_map(|configuration| &configuration.resources);
    let variables = (project.pous.iter().flat_map(|pou| &pou.variables))
        .chain(project.globals.iter().flat_map(|list| &list.variables))
        .chain(project.configurations.iter().flat_map(|configuration| &configuration.globals))
        .chain(resources.flat_map(|resource| &resource.globals));
    let located =
        variables.filter_map(|variable| Some((variable.address.as_ref()?, &variable.name.text)));
    let (mut same, mut others) = (BTreeSet::new(), BTreeSet::new());
    for (address, name) in located {
        match mapped.get(address).and_then(|point| point.rsplit('.').next()) {
            Some(point) if point.eq_ignore_ascii_case(name) => {}
            Some(_) => _ = same.insert((address, name)),
            None => _ = others.insert((address, name)),
        }
    }
    let lists = [
        ("These are other names for the points above.", same),
        (
            "These need no device: they are memory, or the program does not write them.\n# `takt tags machine.yaml` shows those that a panel can set.",
            others,
        ),
    ];
    for (heading, variables) in lists.into_iter().filter(|(_, variables)| !variables.is_empty()) {
        _ = writeln!(text, "# {heading}");
        variables.iter().for_each(|(address, name)| _ = writeln!(text, "#   {name} AT {address}"));
    }
    text
}

fn address(field: &Field) -> Option<Address> {
    field.aliases.iter().find_map(|alias| Address::parse(alias))
}

/// `tables` names the Modbus tables of its bits and of its registers.
fn section(text: &mut String, title: &str, fields: &[Field], tables: [&str; 2]) {
    if fields.is_empty() {
        return;
    }
    _ = writeln!(text, "{title}:");
    let (bits, words): (Vec<_>, Vec<_>) = fields.iter().partition(|field| field.kind == Kind::Bool);
    let width = fields.iter().map(|field| key(field).len()).max().unwrap_or(0);
    for (table, fields) in tables.into_iter().zip([bits, words]) {
        for (number, field) in numbered(&fields) {
            let (format, _) = format(field);
            let safe = match field.kind {
                _ if title == "inputs" => String::new(),
                Kind::Bool => ", safe: false".into(),
                Kind::Text(_) => ", safe: \"\"".into(),
                Kind::Choice(ref options) => {
                    format!(", safe: {}", options.first().map_or("0", |option| &option.name))
                }
                _ => ", safe: 0".into(),
            };
            let words = address(field).map(|address| address.to_string()).into_iter();
            let note: Vec<_> =
                words.chain(field.doc.split_whitespace().map(String::from)).collect();
            let note = if note.is_empty() {
                String::new()
            } else {
                format!("  # {}", note.join(" ").replace(char::is_control, ""))
            };
            _ = writeln!(
                text,
                "  {:width$} {{ device: rack, {table}: {number}{format}{safe} }}{note}",
                key(field)
            );
        }
    }
}

/// Its name and a colon, in quotes where YAML would read it as something else.
fn key(field: &Field) -> String {
    let is_plain = field.name.chars().all(|c| c.is_ascii_alphanumeric() || "_.".contains(c));
    if is_plain { format!("{}:", field.name) } else { format!("{}:", json!(field.name)) }
}

/// The keys that say how it lies in registers, and how many it takes.
fn format(field: &Field) -> (String, u32) {
    let unit = field.unit.symbol();
    match field.kind {
        Kind::Bool => (String::new(), 1),
        Kind::Integer(integer) => {
            let bits = (8 * integer.size() as u32).max(16);
            (format!(", type: {}{bits}", if integer.is_signed() { 'i' } else { 'u' }), bits / 16)
        }
        Kind::Text(length) => {
            (format!(", type: text, length: {length}"), u32::from(length).div_ceil(2))
        }
        Kind::Quantity(Dimension::Time) => (", type: u32, unit: ms".into(), 2),
        Kind::Quantity(_) if unit.is_empty() => (", type: f32".into(), 2),
        Kind::Quantity(_) => (format!(", type: f32, unit: {}", json!(unit)), 2),
        _ => (", type: u16".into(), 1),
    }
}

/// The fields of one table by their numbers. `%IX1.2` is bit 10 and `%IW3` register 3, as in
/// OpenPLC. What has no such address follows the last that has.
fn numbered<'a>(fields: &[&'a Field]) -> BTreeMap<u32, &'a Field> {
    let place = |field: &Field| {
        let address = address(field).filter(|_| format(field).1 == 1)?;
        match (address.size, address.path.as_slice()) {
            (AddressSize::Bit, &[byte @ ..4096, bit @ ..8]) => Some((byte, 8, bit)),
            (AddressSize::Word, &[word @ ..32768]) => Some((word, 1, 0)),
            _ => None,
        }
    };
    let is_remote =
        fields.iter().filter_map(|field| place(field)).all(|(first, ..)| first >= FIRST_REMOTE);
    let (mut numbers, mut rest) = (BTreeMap::new(), Vec::new());
    for &field in fields {
        let number = place(field).map(|(first, size, bit)| {
            (first - if is_remote { FIRST_REMOTE } else { 0 }) * size + bit
        });
        match number.filter(|number| !numbers.contains_key(number)) {
            Some(number) => _ = numbers.insert(number, field),
            None => rest.push(field),
        }
    }
    for field in rest {
        let next = numbers.last_key_value().map_or(0, |(&number, last)| number + format(last).1);
        numbers.insert(next, field);
    }
    numbers
}
