//! The editor's graphs of nodes and edges.

use std::collections::{HashMap, HashSet};

use serde_json::Value;

use super::{list, text};
use crate::diagram::{
    Diagram, Element, ElementFault, Input, Kind, LooseWire, MAX_ELEMENTS, Owner, Pin, coordinate,
};
use crate::drawing::{EdgeMark, Language, Marks, Point, StorageMark};
use crate::source::Position;

const COMMENT_LINE: i32 = 16;

#[derive(Default)]
struct Sheet {
    elements: Vec<Element>,
    wires: Vec<LooseWire>,
    ids: HashSet<u64>,
}

/// The rungs of a ladder, one below the other.
pub(super) fn ladder(content: &Value, at: Position, owner: &mut Owner) -> Diagram {
    let (mut sheet, mut top) = (Sheet::default(), 0);
    for (rung, network) in list(content, "rungs").iter().zip(1..) {
        if let Some(comment) = text(rung, "comment") {
            let (lines, width) = (
                comment.lines().count().min(50),
                comment.lines().map(str::len).max().unwrap_or(0).min(120),
            );
            let size = Point::new(7 * width as i32 + 20, COMMENT_LINE * lines as i32 + 8);
            let id = sheet.unique(0);
            sheet.elements.push(Element {
                corner: Point::new(10, top + 4),
                size,
                network,
                ..Element::new(id, Kind::Comment, comment, at)
            });
            top += size.y + 4;
        }
        let first = sheet.elements.len();
        sheet.add(rung, Point::new(0, top + 10), network, at);
        let bottom = sheet.elements[first..].iter().map(Element::bottom).max().unwrap_or(top);
        top = coordinate(f64::from(bottom.max(top) + 20));
    }
    Diagram::assemble(Language::Ld, sheet.elements, sheet.wires, owner)
}

/// The one sheet of an FBD.
pub(super) fn blocks(content: &Value, at: Position, owner: &mut Owner) -> Diagram {
    let mut sheet = Sheet::default();
    // Away from (0, 0), which would say that nothing has a place.
    sheet.add(&content["rung"], Point::new(1, 1), 0, at);
    Diagram::assemble(Language::Fbd, sheet.elements, sheet.wires, owner)
}

fn point(value: &Value, [x, y]: [&str; 2]) -> Point {
    Point::new(
        coordinate(value[x].as_f64().unwrap_or(0.0)),
        coordinate(value[y].as_f64().unwrap_or(0.0)),
    )
}

impl Sheet {
    /// The editor draws its ids at random, and copies them with a rung.
    fn unique(&mut self, wanted: u64) -> u64 {
        let spare = 1_000_000_000 + self.ids.len() as u64;
        (std::iter::once(wanted).chain(spare..)).find(|&id| self.ids.insert(id)).unwrap_or(wanted)
    }

    fn add(&mut self, rung: &Value, origin: Point, network: u32, at: Position) {
        let mut places = HashMap::new();
        let nodes = list(rung, "nodes");
        for node in nodes.iter().take((MAX_ELEMENTS + 1).saturating_sub(self.elements.len())) {
            let number = &node["data"]["numericId"];
            let id =
                self.unique(number.as_u64().or_else(|| number.as_str()?.parse().ok()).unwrap_or(0));
            places.insert(text(node, "id"), self.elements.len());
            self.elements.push(element(node, id, origin, network, at));
        }
        let place = |value: &Value, key| places.get(&text(value, key)).copied();
        // In a ladder a variable says itself which pin it belongs to. Its edge may be missing.
        let mut tags = HashSet::new();
        for node in nodes.iter().filter(|node| node["type"] == "variable") {
            let block = &node["data"]["block"];
            let (Some(tag), Some(index)) = (place(node, "id"), place(block, "id")) else {
                continue;
            };
            tags.insert(tag);
            match text(&node["data"], "variant") {
                Some("input") => self.connect(tag, None, index, text(block, "handleId")),
                _ => self.connect(index, text(block, "handleId"), tag, None),
            }
        }
        for edge in list(rung, "edges") {
            match (place(edge, "source"), place(edge, "target")) {
                (Some(source), Some(target))
                    if tags.contains(&source) || tags.contains(&target) => {}
                (Some(source), Some(target)) => self.connect(
                    source,
                    text(edge, "sourceHandle"),
                    target,
                    text(edge, "targetHandle"),
                ),
                (None, Some(target))
                    if !text(edge, "source").is_some_and(|id| id.starts_with("VARIABLE")) =>
                {
                    self.elements[target].kind = Kind::Faulty(ElementFault::UnknownNode)
                }
                _ => {}
            }
        }
    }

    fn connect(&mut self, source: usize, output: Option<&str>, target: usize, input: Option<&str>) {
        let is_block = |index: usize| matches!(self.elements[index].kind, Kind::Block { .. });
        if matches!(self.elements[target].kind, Kind::Variable)
            && self.elements[target].text.is_empty()
        {
            return;
        }
        let pin = self.elements[target]
            .inputs
            .iter()
            .position(|drawn| input.is_some_and(|name| drawn.pin.is(name)));
        let wire = |pin| LooseWire {
            to: (target, pin),
            source: self.elements[source].id,
            output: output.filter(|_| is_block(source)).map(String::from),
            route: Vec::new(),
        };
        match pin.or((!is_block(target)).then_some(0)) {
            Some(pin) => self.wires.push(wire(pin)),
            None if self.elements[source].text.is_empty()
                && matches!(self.elements[source].kind, Kind::Variable) => {}
            None => {
                self.elements[target].kind =
                    Kind::Faulty(ElementFault::UnknownInput(input.unwrap_or("").into()))
            }
        }
    }
}

fn element(node: &Value, id: u64, origin: Point, network: u32, at: Position) -> Element {
    let data = &node["data"];
    let variable = text(&data["variable"], "name").unwrap_or("");
    let variant = text(data, "variant").unwrap_or("default");
    let (kind, label) = match (text(node, "type").unwrap_or(""), marks(variant)) {
        ("powerRail", _) => (if variant == "left" { Kind::LeftRail } else { Kind::RightRail }, ""),
        ("contact", Some(marks)) if marks.storage.is_none() => (Kind::Contact(marks), variable),
        ("coil", Some(marks)) => (Kind::Coil(marks), variable),
        ("block", _) => {
            let has_instance = data["variant"]["type"] == "function-block";
            (
                Kind::Block { instance: has_instance.then(|| variable.into()) },
                text(&data["variant"], "name").unwrap_or(""),
            )
        }
        ("variable" | "input-variable" | "output-variable" | "inout-variable", _) => {
            (Kind::Variable, variable)
        }
        ("parallel", _) => (Kind::Junction, ""),
        ("connector", _) => (Kind::Connector, variable),
        ("continuation", _) => (Kind::Continuation, variable),
        ("comment", _) => (Kind::Comment, text(data, "content").unwrap_or("")),
        (other, _) => (
            Kind::Faulty(ElementFault::Unsupported(format!(
                "a `{other:.30}` of the kind `{variant:.30}`"
            ))),
            other,
        ),
    };
    let size = if node["width"].is_number() { node } else { &node["measured"] };
    let mut element = Element {
        corner: origin + point(&node["position"], ["x", "y"]),
        size: point(size, ["width", "height"]),
        order: data["executionOrder"].as_u64().and_then(|order| order.try_into().ok()).unwrap_or(0),
        network,
        ..Element::new(id, kind, label, at)
    };
    let marks = Marks { negated: data["negated"] == true, ..Marks::default() };
    let pin = |handle: &Value| Pin {
        name: text(handle, "id").unwrap_or("").into(),
        offset: point(&handle["relPosition"], ["x", "y"]),
        marks,
    };
    if matches!(element.kind, Kind::Junction) {
        let centre =
            Pin { offset: Point::new(element.size.x / 2, element.size.y / 2), ..Pin::default() };
        (element.inputs, element.outputs) = (vec![centre.clone().into()], vec![centre]);
    } else {
        element.inputs = list(data, "inputHandles").iter().map(pin).map(Input::from).collect();
        element.outputs = list(data, "outputHandles").iter().map(pin).collect();
    }
    element
}

fn marks(variant: &str) -> Option<Marks> {
    let plain = Marks::default();
    Some(match variant {
        "default" => plain,
        "negated" => Marks { negated: true, ..plain },
        "risingEdge" => Marks { edge: Some(EdgeMark::Rising), ..plain },
        "fallingEdge" => Marks { edge: Some(EdgeMark::Falling), ..plain },
        "set" => Marks { storage: Some(StorageMark::Set), ..plain },
        "reset" => Marks { storage: Some(StorageMark::Reset), ..plain },
        _ => return None,
    })
}
