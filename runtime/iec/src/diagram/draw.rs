//! A diagram as the page gets it.

use std::collections::{BTreeMap, HashMap};

use super::{ActionUse, Diagram, Element, Kind, Link, Port};
use crate::drawing::{self, ActionRow, Drawing, Language, Network, Point, Shape, ShapeKind, Wire};

/// What an output carries.
#[derive(Debug, Clone)]
pub(crate) enum Carried {
    Variable(String),
    True,
}

/// The variables in which lowering keeps a diagram's state. Elements are given by their index.
#[derive(Debug, Default)]
pub(crate) struct LiveNames {
    pub ports: HashMap<Port, Carried>,
    /// See [`Shape::state`].
    pub states: HashMap<usize, String>,
    /// See [`Shape::value`].
    pub values: HashMap<usize, String>,
    /// What each transition reads.
    pub operands: HashMap<usize, Vec<String>>,
    /// The state of each row of an action block.
    pub rows: HashMap<(usize, usize), String>,
}

impl LiveNames {
    fn variable(&self, port: Port) -> Option<String> {
        match self.ports.get(&port)? {
            Carried::Variable(path) => Some(path.clone()),
            Carried::True => None,
        }
    }
}

impl ActionUse {
    /// `D T#2s`.
    pub(super) fn label(&self) -> String {
        match &self.duration {
            Some(duration) => format!("{} {duration}", self.qualifier),
            None => self.qualifier.clone(),
        }
    }
}

impl Diagram {
    pub fn draw(&self, pou: &str, part: Option<&str>, live: &LiveNames) -> Drawing {
        let routes = self.elements.iter().flat_map(Element::links).flat_map(|link| &link.route);
        let corners = self.elements.iter().map(|element| &element.corner).chain(routes);
        let shift = corners
            .fold(Point::default(), |most, at| Point::new(most.x.max(-at.x), most.y.max(-at.y)));
        let mut drawing = Drawing::empty(pou, part, self.language);
        let mut tops = BTreeMap::new();
        for (index, element) in self.elements.iter().enumerate() {
            let is_shown = self.is_placed || element.size != Point::default();
            if let Some(kind) = self.shape_kind(index, live, shift).filter(|_| is_shown) {
                let corner = element.corner + shift;
                // A contact that leads nowhere is not lowered, but is open or closed all the same.
                let unevaluated = matches!(element.kind, Kind::Contact(_)).then_some(&element.text);
                drawing.shapes.push(Shape {
                    id: element.id,
                    kind,
                    corner,
                    size: element.size,
                    text: element.text.clone(),
                    state: live.states.get(&index).cloned(),
                    value: live.values.get(&index).or(unevaluated).cloned(),
                });
                let top = tops.entry(element.network).or_insert(corner.y);
                *top = corner.y.min(*top);
            }
            for input in
                element.inputs.iter().filter(|_| !matches!(element.kind, Kind::Continuation))
            {
                for link in &input.links {
                    let route = self.route(link, element, element.corner + input.pin.offset);
                    let mut points: Vec<_> = route.into_iter().map(|point| point + shift).collect();
                    points.dedup();
                    let always_live = self.elements[link.from.element].is_rail()
                        || matches!(live.ports.get(&link.from), Some(Carried::True));
                    if points.len() > 1 {
                        drawing.wires.push(Wire {
                            points,
                            state: live.variable(link.from),
                            always_live,
                        });
                    }
                }
            }
        }
        tops.remove(&0);
        drawing.networks = tops.into_iter().map(|(number, y)| Network { number, y }).collect();
        let ends = drawing.shapes.iter().map(|shape| match shape.kind {
            ShapeKind::Transition { .. } | ShapeKind::StepJump => {
                shape.corner + shape.size + Point::new(10 + super::text_width(&shape.text), 0)
            }
            _ => shape.corner + shape.size,
        });
        let ends = ends.chain(drawing.wires.iter().flat_map(|wire| wire.points.iter().copied()));
        drawing.size =
            ends.fold(Point::default(), |most, at| Point::new(most.x.max(at.x), most.y.max(at.y)));
        drawing
    }

    /// A wire's corners: the file's, or else with one step across.
    fn route(&self, link: &Link, target: &Element, end: Point) -> Vec<Point> {
        if !link.route.is_empty() {
            return link.route.clone();
        }
        let start = self.place_of(link.from);
        if self.language == Language::Sfc && start.y < end.y {
            let y = i32::midpoint(start.y, end.y);
            return vec![start, Point::new(start.x, y), Point::new(end.x, y), end];
        }
        let x = match (&self.elements[link.from.element].kind, &target.kind) {
            (Kind::Junction, _) if start.y < end.y => start.x,
            (_, Kind::Junction) => end.x,
            _ => i32::midpoint(start.x, end.x),
        };
        vec![start, Point::new(x, start.y), Point::new(x, end.y), end]
    }

    fn shape_kind(&self, index: usize, live: &LiveNames, shift: Point) -> Option<ShapeKind> {
        let element = &self.elements[index];
        let pin = |pin: &super::Pin, value| drawing::Pin {
            name: pin.name.clone(),
            at: element.corner + pin.offset + shift,
            marks: pin.marks,
            value,
        };
        let block = |instance| ShapeKind::Block {
            instance,
            inputs: (element.inputs.iter())
                .map(|input| match input.links.as_slice() {
                    [only] => pin(&input.pin, live.variable(only.from)),
                    _ => pin(&input.pin, None),
                })
                .collect(),
            outputs: (element.outputs.iter().enumerate())
                .map(|(output, drawn)| pin(drawn, live.variable(Port { element: index, output })))
                .collect(),
        };
        Some(match &element.kind {
            Kind::LeftRail => ShapeKind::LeftRail,
            Kind::RightRail => ShapeKind::RightRail,
            Kind::Contact(marks) => ShapeKind::Contact(*marks),
            Kind::Coil(marks) => ShapeKind::Coil(*marks),
            Kind::Block { instance } => block(instance.clone()),
            Kind::Execute(_) => block(None),
            Kind::Variable if !element.text.is_empty() => ShapeKind::Variable {
                input: element.inputs.first().map(|input| input.pin.marks),
                output: element.outputs.first().map(|pin| pin.marks),
            },
            Kind::Connector => ShapeKind::Connector,
            Kind::Continuation => ShapeKind::Continuation,
            Kind::Jump => ShapeKind::Jump,
            Kind::Label => ShapeKind::Label,
            Kind::Return => ShapeKind::Return,
            Kind::Comment => ShapeKind::Comment,
            Kind::Step(details) => ShapeKind::Step { initial: details.is_initial },
            Kind::Transition(_) => ShapeKind::Transition {
                variables: live.operands.get(&index).cloned().unwrap_or_default(),
            },
            Kind::Branch { is_parallel } => ShapeKind::Branch { parallel: *is_parallel },
            Kind::StepJump => ShapeKind::StepJump,
            Kind::Actions(uses) => {
                let rows = uses.iter().enumerate().map(|(row, action)| ActionRow {
                    qualifier: action.label(),
                    text: action.text.clone(),
                    state: live.rows.get(&(index, row)).cloned(),
                });
                ShapeKind::Actions { rows: rows.collect() }
            }
            Kind::Variable | Kind::Junction | Kind::Faulty(_) => return None,
        })
    }
}
