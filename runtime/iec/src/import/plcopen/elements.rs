//! The elements of a graphical body, and their wires.

use super::sheet::{Sheet, id, place, point, text_of};
use super::{addition, chart, listed};
use crate::diagram::ElementFault::{self, Unsupported};
use crate::diagram::{Diagram, Element, Input, Kind, MAX_ELEMENTS, Owner, Pin, Text};
use crate::drawing::{EdgeMark, Language, Marks, Point, StorageMark};
use crate::xml::Node;

/// CODESYS numbers the elements of FBD network n from n times this.
const IDS_PER_NETWORK: u64 = 10_000_000_000;

pub(super) fn diagram(body: Node, language: Language, owner: &mut Owner) -> Diagram {
    let mut sheet = Sheet::default();
    for node in body.children().take(MAX_ELEMENTS + 1) {
        sheet.read(node, owner);
    }
    if language == Language::Sfc {
        chart::fold_conditions(&mut sheet);
    }
    Diagram::assemble(language, sheet.elements, sheet.wires, owner)
}

/// `negated`, `edge` and `storage`, each with `suffix`.
fn marks(node: Node, suffix: &str) -> Result<Marks, ElementFault> {
    let value =
        |name: &str| node.attribute(&format!("{name}{suffix}")).filter(|&value| value != "none");
    let edge = value("edge").map(|edge| match edge {
        "rising" => Ok(EdgeMark::Rising),
        "falling" => Ok(EdgeMark::Falling),
        _ => Err(Unsupported(format!("the edge `{edge:.20}`"))),
    });
    let storage = value("storage").map(|storage| match storage {
        "set" => Ok(StorageMark::Set),
        "reset" => Ok(StorageMark::Reset),
        _ => Err(Unsupported(format!("the storage `{storage:.20}`"))),
    });
    Ok(Marks {
        negated: node.is_set(&format!("negated{suffix}")),
        edge: edge.transpose()?,
        storage: storage.transpose()?,
    })
}

impl Sheet {
    fn read(&mut self, node: Node, owner: &mut Owner) {
        let Some(id) = id(node, "localId") else {
            if !matches!(node.name(), "addData" | "documentation") {
                owner.refuse(node.at(), format!("this `{}` has no localId", node.name()));
            }
            return;
        };
        let is_title =
            addition(node, "ElementType").is_some_and(|kind| kind.text() == "networktitle");
        self.network += u32::from(is_title);
        let index = self.elements.len();
        self.elements.push(Element {
            corner: place(node, "position"),
            size: point(node, ["width", "height"]),
            order: node
                .attribute("executionOrderId")
                .and_then(|order| order.parse().ok())
                .unwrap_or(0),
            network: if id >= IDS_PER_NETWORK {
                u32::try_from(id / IDS_PER_NETWORK).unwrap_or(0)
            } else {
                self.network
            },
            ..Element::new(id, Kind::Comment, "", node.at())
        });
        for point in node.children() {
            match point.name() {
                "connectionPointIn" => self.add_input(index, Pin::default(), Some(point)),
                "connectionPointOut" | "connectionPointOutAction" => {
                    self.elements[index]
                        .outputs
                        .push(Pin { offset: place(point, "relPosition"), ..Pin::default() });
                }
                _ => {}
            }
        }
        let described = if is_title {
            Ok((Kind::Comment, text_of(node, "alternativeText")))
        } else {
            self.describe(node, index, owner)
        };
        let (kind, text) =
            described.unwrap_or_else(|cause| (Kind::Faulty(cause), node.name().into()));
        let element = &mut self.elements[index];
        // CODESYS writes a network's label and comment before its title.
        if self.network > 0 && !is_title && matches!(kind, Kind::Label | Kind::Comment) {
            element.network += 1;
        }
        (element.kind, element.text) = (kind, text);
        if element.is_rail() {
            element.network = 0;
        } else if matches!(element.kind, Kind::Comment)
            && element.text.is_empty()
            && element.inputs.is_empty()
        {
            self.elements.pop();
        }
    }

    /// An element's kind and text, or why it is not supported.
    fn describe(
        &mut self,
        node: Node,
        index: usize,
        owner: &mut Owner,
    ) -> Result<(Kind, String), ElementFault> {
        let attribute = |name| node.attribute(name).unwrap_or("").to_owned();
        Ok(match node.name() {
            "leftPowerRail" => (Kind::LeftRail, String::new()),
            "rightPowerRail" => (Kind::RightRail, String::new()),
            "contact" if marks(node, "")?.storage.is_some() => {
                return Err(Unsupported("a contact that sets or resets".into()));
            }
            "contact" => (Kind::Contact(marks(node, "")?), text_of(node, "variable")),
            "coil" => (Kind::Coil(marks(node, "")?), text_of(node, "variable")),
            "inVariable" | "outVariable" | "inOutVariable" => {
                let (element, is_both) =
                    (&mut self.elements[index], node.name() == "inOutVariable");
                element
                    .inputs
                    .resize_with(usize::from(node.name() != "inVariable"), Input::default);
                element
                    .outputs
                    .resize_with(usize::from(node.name() != "outVariable"), Pin::default);
                for input in &mut element.inputs {
                    input.pin.marks = marks(node, if is_both { "In" } else { "" })?;
                }
                for output in &mut element.outputs {
                    output.marks = marks(node, if is_both { "Out" } else { "" })?;
                }
                (Kind::Variable, text_of(node, "expression"))
            }
            "block" => (self.block(node, index)?, attribute("typeName")),
            "connector" => (Kind::Connector, attribute("name")),
            "continuation" => (Kind::Continuation, attribute("name")),
            "jump" => (Kind::Jump, attribute("label")),
            "label" => (Kind::Label, attribute("label")),
            "return" => (Kind::Return, String::new()),
            "comment" => (Kind::Comment, text_of(node, "content")),
            "vendorElement" => (self.vendor_element(node, index)?, String::new()),
            _ => chart::element(self, node, index, owner)?,
        })
    }

    fn block(&mut self, node: Node, index: usize) -> Result<Kind, ElementFault> {
        let pin = |variable: Node, point: Option<Node>| -> Result<Pin, ElementFault> {
            let name = variable.attribute("formalParameter").unwrap_or("").into();
            Ok(Pin {
                name,
                offset: point.map(|point| place(point, "relPosition")).unwrap_or_default(),
                marks: marks(variable, "")?,
            })
        };
        for variable in listed(node, "inputVariables").chain(listed(node, "inOutVariables")) {
            let point = variable.child("connectionPointIn");
            self.add_input(index, pin(variable, point)?, point);
        }
        for variable in listed(node, "outputVariables").chain(listed(node, "inOutVariables")) {
            let point = variable.child("connectionPointOut");
            let output = pin(variable, point)?;
            if let Some(target) =
                point.map(|point| text_of(point, "expression")).filter(|target| !target.is_empty())
            {
                let corner = self.elements[index].corner;
                let tag = self.add_implied(index, Kind::Variable, target, Some(&output.name));
                if corner != Point::default() {
                    (tag.corner, tag.size) = (
                        corner + output.offset + Point::new(20, -12),
                        Point::new(7 * tag.text.len().min(120) as i32 + 16, 24),
                    );
                    tag.inputs[0].pin.offset = Point::new(0, 12);
                }
            }
            self.elements[index].outputs.push(output);
        }
        Ok(match addition(node, "STCode") {
            Some(code) => Kind::Execute(Text { text: code.text(), at: code.text_at() }),
            None => Kind::Block { instance: node.attribute("instanceName").map(String::from) },
        })
    }

    /// CODESYS's notes to its own editor, which change nothing, count as empty comments.
    fn vendor_element(&self, node: Node, index: usize) -> Result<Kind, ElementFault> {
        let network = self.elements[index].network;
        let mut in_network =
            self.elements.iter().rev().take_while(|element| element.network == network);
        match addition(node, "ParallelBranch") {
            Some(branch)
                if branch.attribute("mode") == Some("sce")
                    && in_network.any(|element| {
                        matches!(element.kind, Kind::Block { instance: Some(_) })
                    }) =>
            {
                Err(Unsupported("short-circuit evaluation round a function block".into()))
            }
            Some(_) => Ok(Kind::Comment),
            None if addition(node, "fbdattributes").is_some() => Ok(Kind::Comment),
            None => {
                let kind = addition(node, "ElementType")
                    .map_or_else(|| text_of(node, "alternativeText"), Node::text);
                Err(Unsupported(format!("the vendor's element `{kind:.40}`")))
            }
        }
    }
}
