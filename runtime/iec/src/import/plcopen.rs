//! PLCopen XML (TC6), as Beremiz, OpenPLC Editor, CODESYS and TwinCAT write it.

mod chart;
mod configuration;
mod declarations;
mod elements;
mod sheet;

use std::collections::HashSet;

use crate::diagnostic::Diagnostic;
use crate::diagram::{Body, Owner, Text};
use crate::drawing::Language;
use crate::lower::{Draft, Order};
use crate::parser::{Parser, object_orientation};
use crate::source::FileId;
use crate::syntax::{Dialect, GlobalList, Initial, Name, Pou, PouKind, Project, TypeKind};
use crate::xml::{self, Node};

/// Adds the declarations of a file to `project`, and its bodies to `drafts`.
pub(crate) fn add(text: &str, file: FileId, project: &mut Project, drafts: &mut Vec<Draft>) {
    let document = match xml::parse(text, file) {
        Ok(document) => document,
        Err(fault) => return project.diagnostics.push(fault),
    };
    let root = document.root();
    if root.name() != "project" || root.child("types").is_none() {
        let fault = Diagnostic::error(root.at(), "this is not a PLCopen XML project");
        return project
            .diagnostics
            .push(fault.help("give plc.xml, or export the project as PLCopen XML"));
    }
    let is_codesys = has_codesys_namespace(root) || text.contains("3s-software.com/plcopenxml");
    project.written_in = Some(if is_codesys { Dialect::Standard } else { Dialect::Matiec });
    let first = project.pous.len();
    Reader { project, drafts, is_codesys }.objects(root);
    drop_values_of_instances(&mut project.pous[first..]);
}

/// Beremiz keeps a variable's initial value when its type is changed to a block, and ignores it.
fn drop_values_of_instances(pous: &mut [Pou]) {
    let blocks = pous.iter().filter(|pou| pou.kind == PouKind::FunctionBlock);
    let blocks: HashSet<_> = blocks.map(|block| block.name.key()).collect();
    for variable in pous.iter_mut().flat_map(|pou| &mut pou.variables) {
        if let TypeKind::Named(ty) = &variable.ty.kind
            && (blocks.contains(&ty.key()) || takt_vm::ir::Block::named(&ty.key()).is_some())
        {
            variable.initial.take_if(|initial| matches!(initial, Initial::Value(_)));
        }
    }
}

struct Reader<'a> {
    project: &'a mut Project,
    drafts: &'a mut Vec<Draft>,
    is_codesys: bool,
}

/// CODESYS and the editors that are built on it write version 2.00, and the others 2.01 or 1.
fn has_codesys_namespace(node: Node) -> bool {
    node.namespace().ends_with("tc6_0200")
}

/// The elements that vendors have added to `node`.
fn additions(node: Node) -> impl Iterator<Item = Node> {
    node.children_named("addData").flat_map(Node::children).flat_map(Node::children)
}

fn addition<'doc>(node: Node<'doc>, name: &str) -> Option<Node<'doc>> {
    additions(node).find(|added| added.name() == name)
}

/// The elements in the lists of one name: each `<pou>` of `<pous>`.
fn listed<'doc>(node: Node<'doc>, list: &str) -> impl Iterator<Item = Node<'doc>> {
    node.children_named(list).flat_map(Node::children)
}

impl Reader<'_> {
    /// Finds declarations wherever an editor puts them.
    fn objects(&mut self, parent: Node) {
        for node in parent.children().chain(additions(parent)) {
            match node.name() {
                "pou" | "Interface" => self.pou(node),
                "dataType" | "union" => self.project.types.push(declarations::data_type(node)),
                "globalVars"
                    if self.is_codesys
                        || !matches!(parent.name(), "configuration" | "resource") =>
                {
                    self.global_list(node)
                }
                "configuration" | "resource" => {
                    if parent.name() != "configuration" {
                        self.project
                            .configurations
                            .extend(configuration::read(node, self.is_codesys));
                    }
                    self.objects(node);
                }
                "types" | "dataTypes" | "pous" | "instances" | "configurations" => {
                    self.objects(node)
                }
                _ => {}
            }
        }
    }

    fn global_list(&mut self, node: Node) {
        let mut diagnostics = Vec::new();
        // A list whose blocks have different qualifiers is exported twice: whole, and by block.
        let variables = match addition(node, "MixedAttrsVarList") {
            Some(mixed) => mixed
                .children()
                .flat_map(|block| declarations::variables(block, &mut diagnostics))
                .collect(),
            None => declarations::variables(node, &mut diagnostics),
        };
        let name = Name::new(node.attribute("name").unwrap_or("GVL"), node.at());
        self.project.globals.push(GlobalList {
            name,
            variables,
            notes: declarations::notes(node),
            diagnostics,
        });
    }

    fn pou(&mut self, node: Node) {
        let mut faults = Vec::new();
        let pou_name = node.attribute("name");
        let mut owner = Owner {
            name: pou_name.unwrap_or("").into(),
            sources: &mut self.project.sources,
            faults: &mut faults,
        };
        let at = owner.locate(node.at());
        let kind = match node.attribute("pouType") {
            Some("function") => PouKind::Function,
            Some("program") => PouKind::Program,
            Some("functionBlock") => PouKind::FunctionBlock,
            _ => {
                let is_interface = node.name() == "Interface";
                owner.refuse(
                    at,
                    if is_interface {
                        object_orientation("INTERFACE")
                    } else {
                        "its pouType is not program, functionBlock or function".into()
                    },
                );
                PouKind::FunctionBlock
            }
        };
        let mut pou = Pou::new(super::name(pou_name, at, owner.faults), kind);
        pou.notes = declarations::notes(node);
        if let Some(interface) = node.child("interface") {
            declarations::interface(interface, &mut pou, &mut owner);
        }
        let mut draft = Draft {
            pou: self.project.pous.len(),
            body: body_of(node, &mut owner).map(|body| as_pasted(body, &mut pou, owner.faults)),
            ..Draft::default()
        };
        match Order::stated_in(pou.notes.comment.as_deref().unwrap_or(""), at) {
            Ok(order) => draft.order = order,
            Err(fault) => owner.faults.push(fault),
        }
        let parts = listed(node, "actions").chain(listed(node, "transitions"));
        for part in parts
            .chain(additions(node))
            .chain(node.child("interface").into_iter().flat_map(additions))
        {
            match part.name() {
                "action" => draft.actions.extend(named_body(part, &mut owner)),
                "transition" => draft.transitions.extend(named_body(part, &mut owner)),
                "Method" | "Property" => {
                    owner.refuse(part.at(), object_orientation(&part.name().to_ascii_uppercase()))
                }
                "Inheritance" => {
                    let word =
                        part.children().next().map(|clause| clause.name().to_ascii_uppercase());
                    word.inspect(|word| owner.refuse(part.at(), object_orientation(word)));
                }
                "SFCSettings" => draft.flags = chart::flags(part, &mut owner),
                _ => {}
            }
        }
        pou.diagnostics = faults;
        self.project.pous.push(pou);
        self.drafts.push(draft);
    }
}

/// Beremiz pastes an ST body below the declarations, so it may start with more of them, and be IL
/// or a textual chart.
fn as_pasted(body: Body, pou: &mut Pou, faults: &mut Vec<Diagnostic>) -> Body {
    let Body::St(whole) = &body else { return body };
    let mut parser = Parser::new(&whole.text, whole.at);
    let (mut rest, mut at) = (whole.text.as_str(), whole.at);
    while parser.at_variables() {
        parser.variable_block(&mut pou.variables);
        (rest, at) = parser.rest();
    }
    faults.extend(parser.take_diagnostics());
    Body::of_text(parser.foreign_language(), Text { text: rest.into(), at })
}

/// An action or a transition of a POU.
fn named_body(node: Node, pou: &mut Owner) -> Option<(Name, Body)> {
    let name = node.attribute("name");
    let mut owner = Owner {
        name: format!("{}.{}", pou.name, name.unwrap_or("")),
        sources: pou.sources,
        faults: pou.faults,
    };
    let at = owner.locate(node.at());
    let body = body_of(node, &mut owner).unwrap_or(Body::St(Text { text: String::new(), at }));
    Some((super::name(name, at, owner.faults), body))
}

fn body_of(node: Node, owner: &mut Owner) -> Option<Body> {
    let mut bodies = node.children_named("body");
    let first = bodies.next()?;
    if let Some(second) = bodies.next() {
        owner.refuse(second.at(), "more than one body (worksheets) is not supported");
    }
    body(first, owner)
}

/// A `<body>` or an `<inline>`.
fn body(node: Node, owner: &mut Owner) -> Option<Body> {
    // CODESYS writes an empty ST body beside a language that the format lacks.
    let is_foreign = |added: &Node| matches!(added.name(), "CFC" | "UML" | "LD2" | "Ladder");
    if let Some(foreign) = additions(node).find(is_foreign) {
        owner.refuse(foreign.at(), format!("the language {} is not supported", foreign.name()));
        return None;
    }
    let content =
        node.children().find(|child| !matches!(child.name(), "addData" | "documentation"));
    let Some(content) = content else {
        additions(node).next().inspect(|added| {
            owner.refuse(added.at(), format!("a body in `{}` is not supported", added.name()))
        });
        return None;
    };
    let mut text = || Text { text: content.text(), at: owner.locate(content.text_at()) };
    Some(match content.name() {
        "ST" => Body::St(text()),
        "IL" => Body::Il(text()),
        "LD" => Body::Drawn(elements::diagram(content, Language::Ld, owner)),
        "FBD" => Body::Drawn(elements::diagram(content, Language::Fbd, owner)),
        "SFC" => Body::Drawn(elements::diagram(content, Language::Sfc, owner)),
        other => {
            owner.refuse(content.at(), format!("the language {other} is not supported"));
            return None;
        }
    })
}
