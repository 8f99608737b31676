//! Joins the elements that an importer read into a diagram.

use std::collections::HashMap;

use super::{
    Body, Diagram, Element, ElementFault, Input, Kind, Link, MAX_ELEMENTS, MAX_PINS, MAX_TEXT, Pin,
    Port, chart_layout, rung_layout,
};
use crate::diagnostic::Diagnostic;
use crate::drawing::{Language, Point};
use crate::source::{self, Position, Sources};

/// A wire as a file gives it.
pub(crate) struct LooseWire {
    /// The index of the element that it ends at, and of the input there.
    pub to: (usize, usize),
    /// The id of the element that it comes from.
    pub source: u64,
    /// The output there, if the file names it.
    pub output: Option<String>,
    /// Its corners, from the source.
    pub route: Vec<Point>,
}

/// The POU whose body is being read.
pub(crate) struct Owner<'a> {
    /// `Main`, or `Main.Fill` for an action or a transition.
    pub name: String,
    pub sources: &'a mut Sources,
    pub faults: &'a mut Vec<Diagnostic>,
}

impl Owner<'_> {
    /// `at`, naming the POU too.
    pub fn locate(&mut self, at: Position) -> Position {
        self.locate_part(at, None, String::new())
    }

    /// `at`, naming the POU and a part of it.
    pub fn locate_part(
        &mut self,
        at: Position,
        network: Option<u32>,
        description: String,
    ) -> Position {
        self.sources.add_element(
            at,
            source::Element { pou: format!("{:.600}", self.name), network, description },
        )
    }

    pub fn refuse(&mut self, at: Position, cause: impl Into<String>) {
        let at = self.locate(at);
        self.faults.push(Diagnostic::error(at, cause));
    }
}

/// Makes an error in an inline condition or action name its element.
fn name_in_inline_texts(element: &mut Element) {
    let bodies = match &mut element.kind {
        Kind::Transition(details) => details.body.iter_mut().collect(),
        Kind::Actions(rows) => rows.iter_mut().filter_map(|row| row.body.as_mut()).collect(),
        _ => Vec::new(),
    };
    for body in bodies {
        if let Body::St(text) | Body::Il(text) = body {
            text.at.element = element.at.element;
        }
    }
}

/// What is wrong with an element, before its network is known.
type Fault = (usize, ElementFault);

impl Diagram {
    /// Resolves the wires, numbers the networks, and lays out what has no place.
    pub fn assemble(
        language: Language,
        elements: Vec<Element>,
        wires: Vec<LooseWire>,
        owner: &mut Owner,
    ) -> Self {
        let is_placed = elements.iter().any(|element| element.corner != Point::default());
        let mut diagram = Self { language, elements, is_placed };
        if let Some(extra) = diagram.elements.get(MAX_ELEMENTS) {
            owner.refuse(extra.at, format!("the body has more than {MAX_ELEMENTS} elements"));
            return Self { elements: Vec::new(), ..diagram };
        }
        let mut faults = diagram.element_faults();
        let open_pins = diagram.connect(wires, &mut faults);
        if language != Language::Sfc {
            diagram.number_networks();
        }
        diagram.join_continuations(&mut faults);
        for element in &mut diagram.elements {
            let network = Some(element.network).filter(|&number| number > 0);
            element.at = owner.locate_part(element.at, network, element.describe());
            name_in_inline_texts(element);
        }
        let located = |(index, cause): Fault| {
            Diagnostic::error(diagram.elements[index].at, cause.to_string())
        };
        owner.faults.extend(faults.into_iter().map(located));
        let cause = "a wire comes from an element that the file lacks, so that input is left open";
        owner.faults.extend(
            open_pins
                .into_iter()
                .map(|index| Diagnostic::warning(diagram.elements[index].at, cause)),
        );
        match language {
            _ if is_placed => {}
            Language::Sfc => chart_layout::lay_out(&mut diagram),
            _ => rung_layout::lay_out(&mut diagram),
        }
        diagram
    }

    fn element_faults(&mut self) -> Vec<Fault> {
        let mut faults = Vec::new();
        for (index, element) in self.elements.iter_mut().enumerate() {
            if element.inputs.len().max(element.outputs.len()) > MAX_PINS && !element.is_rail() {
                element.kind = Kind::Faulty(ElementFault::TooManyPins);
                element.inputs.truncate(MAX_PINS);
                element.outputs.truncate(MAX_PINS);
            }
            let pins = element.inputs.iter().map(|input| &input.pin).chain(&element.outputs);
            let longest = pins
                .map(|pin| pin.name.len())
                .fold(element.label().len().max(element.text.len()), usize::max);
            if longest > MAX_TEXT && !matches!(element.kind, Kind::Comment) {
                let start = format!("{:.60}", element.text);
                *element = Element {
                    corner: element.corner,
                    ..Element::new(
                        element.id,
                        Kind::Faulty(ElementFault::TooLong),
                        start,
                        element.at,
                    )
                };
            }
            let is_of_chart = matches!(
                element.kind,
                Kind::Step(_)
                    | Kind::Transition(_)
                    | Kind::Branch { .. }
                    | Kind::StepJump
                    | Kind::Actions(_)
            );
            match &element.kind {
                Kind::Faulty(cause) => faults.push((index, cause.clone())),
                _ if is_of_chart && self.language != Language::Sfc => {
                    faults.push((index, ElementFault::OutsideChart));
                }
                _ => {}
            }
        }
        faults
    }

    /// Gives the blocks with a wire from nowhere, which is how Editor v4 exports an unused input.
    fn connect(&mut self, wires: Vec<LooseWire>, faults: &mut Vec<Fault>) -> Vec<usize> {
        let mut open_pins = Vec::new();
        // `None` for an id that several elements have.
        let mut by_id = HashMap::new();
        for (index, element) in self.elements.iter().enumerate() {
            by_id.entry(element.id).and_modify(|found| *found = None).or_insert(Some(index));
        }
        for wire in wires {
            let (target, input) = wire.to;
            let found = match by_id.get(&wire.source) {
                Some(&Some(source)) => self.port(source, &wire),
                Some(None) => Err(ElementFault::AmbiguousId(wire.source)),
                None if self.is_placed
                    && matches!(self.elements[target].kind, Kind::Block { instance: Some(_) })
                    && self.elements[target]
                        .inputs
                        .get(input)
                        .is_some_and(|input| !input.pin.is("EN")) =>
                {
                    open_pins.push(target);
                    continue;
                }
                None => Err(ElementFault::UnknownId(wire.source)),
            };
            match (found, self.elements[target].inputs.get_mut(input)) {
                (Ok(Some(_)), Some(input)) if input.links.len() >= MAX_PINS => {
                    faults.push((target, ElementFault::TooManyWires));
                }
                (Ok(Some(from)), Some(input)) => input.links.push(Link { from, route: wire.route }),
                (Ok(_), _) => {}
                (Err(cause), _) => faults.push((target, cause)),
            }
        }
        faults.dedup();
        open_pins
    }

    /// The output that a wire starts at. An empty box is how editors draw an unused pin.
    fn port(&self, element: usize, wire: &LooseWire) -> Result<Option<Port>, ElementFault> {
        let source = &self.elements[element];
        if matches!(source.kind, Kind::Variable) && source.text.is_empty() {
            return Ok(None);
        }
        let outputs = || source.outputs.iter().take(MAX_PINS);
        let named = wire.output.as_deref().and_then(|name| outputs().position(|pin| pin.is(name)));
        let touched =
            || outputs().position(|pin| wire.route.first() == Some(&(source.corner + pin.offset)));
        let is_block = matches!(source.kind, Kind::Block { .. } | Kind::Execute(_));
        let output = match (named, &wire.output) {
            (Some(output), _) => output,
            (None, name)
                if is_block
                    && (source.outputs.is_empty()
                        || name.is_some() && source.outputs.len() > 1) =>
            {
                let output = name.clone().unwrap_or_default();
                return Err(ElementFault::UnknownOutput { output, block: source.describe() });
            }
            (None, _) => touched().unwrap_or(0),
        };
        Ok(Some(Port { element, output }))
    }

    /// Where the file has no networks, each group of wired elements is one, counted from the top.
    fn number_networks(&mut self) {
        if self.elements.iter().any(|element| element.network > 0) {
            return;
        }
        let consumers = self.consumers();
        let is_logic =
            |element: &Element| !element.is_rail() && !matches!(element.kind, Kind::Comment);
        let mut from_top: Vec<_> = (0..self.elements.len()).collect();
        from_top.sort_by_key(|&index| self.elements[index].corner.y);
        let mut count = 0;
        for first in from_top {
            let element = &self.elements[first];
            if element.network > 0 || !is_logic(element) {
                continue;
            }
            let is_label = matches!(element.kind, Kind::Label);
            let (number, mut open) = (count + 1, vec![first]);
            count += u32::from(!is_label);
            while let Some(index) = open.pop() {
                let element = &mut self.elements[index];
                if element.network == 0 && is_logic(element) {
                    element.network = number;
                    open.extend(element.links().map(|link| link.from.element));
                    open.extend(consumers[index].iter().map(|&(consumer, _)| consumer));
                }
            }
        }
    }

    fn join_continuations(&mut self, faults: &mut Vec<Fault>) {
        let mut connectors = HashMap::new();
        for (index, element) in self.elements.iter().enumerate() {
            if matches!(element.kind, Kind::Connector)
                && connectors.insert(element.text.to_uppercase(), index).is_some()
            {
                faults.push((index, ElementFault::RepeatedConnector));
            }
        }
        for (index, element) in self.elements.iter_mut().enumerate() {
            if !matches!(element.kind, Kind::Continuation) {
                continue;
            }
            match connectors.get(&element.text.to_uppercase()) {
                Some(&connector) => {
                    let link =
                        Link { from: Port { element: connector, output: 0 }, route: Vec::new() };
                    element.inputs = vec![Input { pin: Pin::default(), links: vec![link] }];
                }
                None => faults.push((index, ElementFault::UnknownConnector)),
            }
        }
    }
}
