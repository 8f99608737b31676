//! A graphical body while it is being read.

use crate::diagram::{Element, Input, Kind, LooseWire, Pin, coordinate};
use crate::drawing::Point;
use crate::xml::Node;

/// A body that is being read.
#[derive(Default)]
pub(super) struct Sheet {
    pub elements: Vec<Element>,
    pub wires: Vec<LooseWire>,
    /// The network that CODESYS's last title began.
    pub network: u32,
    /// How many elements the file implies without an id.
    implied: u64,
}

pub(super) fn point(node: Node, [x, y]: [&str; 2]) -> Point {
    let number =
        |name| coordinate(node.attribute(name).and_then(|text| text.parse().ok()).unwrap_or(0.0));
    Point::new(number(x), number(y))
}

pub(super) fn place(parent: Node, name: &str) -> Point {
    parent.child(name).map(|node| point(node, ["x", "y"])).unwrap_or_default()
}

pub(super) fn id(node: Node, attribute: &str) -> Option<u64> {
    node.attribute(attribute)?.parse().ok()
}

pub(super) fn text_of(node: Node, child: &str) -> String {
    node.child(child).map(|child| child.text().trim().into()).unwrap_or_default()
}

impl Sheet {
    /// Adds an input with the wires of its `<connectionPointIn>`, or the expression there.
    pub fn add_input(&mut self, index: usize, mut pin: Pin, point: Option<Node>) {
        let to = (index, self.elements[index].inputs.len());
        if let Some(point) = point {
            pin.offset = place(point, "relPosition");
            for connection in point.children_named("connection") {
                let mut route: Vec<_> = connection
                    .children_named("position")
                    .map(|corner| self::point(corner, ["x", "y"]))
                    .collect();
                route.reverse();
                let output = connection.attribute("formalParameter").map(String::from);
                self.wires.push(LooseWire {
                    to,
                    source: id(connection, "refLocalId").unwrap_or(u64::MAX),
                    output,
                    route,
                });
            }
            let expression = text_of(point, "expression");
            if !expression.is_empty() {
                let (source, owner) = (self.implied_id(), &self.elements[index]);
                let mut variable = Element {
                    network: owner.network,
                    ..Element::new(source, Kind::Variable, expression, owner.at)
                };
                variable.outputs.push(Pin::default());
                self.elements.push(variable);
                self.wires.push(LooseWire { to, source, output: None, route: Vec::new() });
            }
        }
        self.elements[index].inputs.push(pin.into());
    }

    /// Adds an element that the file writes as a part of the one at `index`, wired to it.
    pub fn add_implied(
        &mut self,
        index: usize,
        kind: Kind,
        text: String,
        output: Option<&str>,
    ) -> &mut Element {
        let (id, place) = (self.implied_id(), self.elements.len());
        let owner = &self.elements[index];
        self.wires.push(LooseWire {
            to: (place, 0),
            source: owner.id,
            output: output.map(String::from),
            route: Vec::new(),
        });
        let element = Element {
            network: owner.network,
            order: owner.order,
            inputs: vec![Input::default()],
            ..Element::new(id, kind, text, owner.at)
        };
        self.elements.push(element);
        &mut self.elements[place]
    }

    /// Above CODESYS's ids, and still exact as a number in JSON.
    fn implied_id(&mut self) -> u64 {
        self.implied += 1;
        1_000_000_000_000_000 + self.implied
    }
}
