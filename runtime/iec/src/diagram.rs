//! A graphical body as a graph, whichever editor drew it.

mod assemble;
mod chart_layout;
mod draw;
mod fault;
mod rung_layout;

pub(crate) use assemble::{LooseWire, Owner};
pub(crate) use draw::{Carried, LiveNames};
pub(crate) use fault::ElementFault;

use crate::drawing::{Language, Marks, Point};
use crate::source::Position;
use crate::syntax::ForeignLanguage;

/// Elements in one body.
pub const MAX_ELEMENTS: usize = 20_000;
/// Elements that a signal passes on its way to a coil or a variable.
pub const MAX_CHAIN: usize = 200;
/// Inputs, or outputs, of one element; and wires into one input.
pub const MAX_PINS: usize = 500;
/// Bytes in an element's variable, expression or name.
pub const MAX_TEXT: usize = 4000;
/// How much text counts as one operation.
pub const CHARACTERS_PER_OPERATION: usize = 32;

/// An LD, FBD or SFC body.
#[derive(Debug, Clone)]
pub(crate) struct Diagram {
    pub language: Language,
    /// In the order of the file.
    pub elements: Vec<Element>,
    /// Whether its author placed the elements. Then their places give the order of evaluation, as
    /// in OpenPLC and Beremiz; otherwise the file's order does, as in CODESYS.
    pub is_placed: bool,
}

#[derive(Debug, Clone)]
pub(crate) struct Element {
    pub id: u64,
    pub kind: Kind,
    /// Its variable, expression, name, type or comment.
    pub text: String,
    pub corner: Point,
    pub size: Point,
    /// `executionOrderId`, or 0.
    pub order: u32,
    /// From 1, or 0 for what is in none.
    pub network: u32,
    pub at: Position,
    pub inputs: Vec<Input>,
    pub outputs: Vec<Pin>,
}

#[derive(Debug, Clone)]
pub(crate) enum Kind {
    LeftRail,
    RightRail,
    Contact(Marks),
    Coil(Marks),
    Block {
        instance: Option<String>,
    },
    /// CODESYS's box of ST statements.
    Execute(Text),
    /// It is written if it has an input, and read if it has an output.
    Variable,
    /// Where wires part or meet.
    Junction,
    Connector,
    /// Its one input is linked to its connector.
    Continuation,
    Jump,
    Label,
    Return,
    Comment,
    Step(StepDetails),
    /// Its first input is the chart's. A second takes a drawn condition.
    Transition(TransitionDetails),
    Branch {
        is_parallel: bool,
    },
    StepJump,
    Actions(Vec<ActionUse>),
    Faulty(ElementFault),
}

/// A text from a file.
#[derive(Debug, Clone)]
pub(crate) struct Text {
    pub text: String,
    pub at: Position,
}

/// A body in any language.
#[derive(Debug, Clone)]
pub(crate) enum Body {
    St(Text),
    Il(Text),
    SfcText(Text),
    Drawn(Diagram),
}

#[derive(Debug, Clone, Default)]
pub(crate) struct StepDetails {
    pub is_initial: bool,
    /// CODESYS's limits on its time.
    pub minimum_time: Option<String>,
    pub maximum_time: Option<String>,
}

/// With no `body` and no drawn condition, the element's text names a transition or is ST.
#[derive(Debug, Clone, Default)]
pub(crate) struct TransitionDetails {
    pub priority: Option<u32>,
    pub body: Option<Body>,
    pub is_negated: bool,
}

/// A row of an action block.
#[derive(Debug, Clone)]
pub(crate) struct ActionUse {
    /// One of the standard's; or `entry`, `active` or `exit` for CODESYS's own actions of a step.
    pub qualifier: String,
    pub duration: Option<String>,
    /// The action or variable that it names, or the text of `body`.
    pub text: String,
    pub body: Option<Body>,
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Pin {
    pub name: String,
    /// From its element's corner.
    pub offset: Point,
    pub marks: Marks,
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Input {
    pub pin: Pin,
    /// Several are a wired OR.
    pub links: Vec<Link>,
}

/// An output of an element.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Port {
    pub element: usize,
    pub output: usize,
}

#[derive(Debug, Clone)]
pub(crate) struct Link {
    pub from: Port,
    /// Its corners from the source, or none if the file gives none.
    pub route: Vec<Point>,
}

impl Body {
    /// In ST, unless it is in a `foreign` language.
    pub fn of_text(foreign: Option<ForeignLanguage>, text: Text) -> Self {
        match foreign {
            None => Self::St(text),
            Some(ForeignLanguage::Il) => Self::Il(text),
            Some(ForeignLanguage::Sfc) => Self::SfcText(text),
        }
    }

    /// Roughly how many operations it has.
    pub fn operations(&self) -> usize {
        match self {
            Self::St(text) | Self::Il(text) | Self::SfcText(text) => {
                text.text.len() / CHARACTERS_PER_OPERATION
            }
            Self::Drawn(diagram) => diagram.elements.len(),
        }
    }
}

impl Pin {
    pub fn is(&self, name: &str) -> bool {
        self.name.eq_ignore_ascii_case(name)
    }
}

impl From<Pin> for Input {
    fn from(pin: Pin) -> Self {
        Self { pin, links: Vec::new() }
    }
}

impl Element {
    /// An element with no place and no pins.
    pub fn new(id: u64, kind: Kind, text: impl Into<String>, at: Position) -> Self {
        Self {
            id,
            kind,
            text: text.into(),
            corner: Point::default(),
            size: Point::default(),
            order: 0,
            network: 0,
            at,
            inputs: Vec::new(),
            outputs: Vec::new(),
        }
    }

    /// Roughly how many it takes to read it.
    pub fn operations(&self) -> usize {
        1 + self.label().len() / CHARACTERS_PER_OPERATION
    }

    /// Its text, or a block's instance.
    pub fn label(&self) -> &str {
        match &self.kind {
            Kind::Block { instance: Some(instance) } => instance,
            _ => &self.text,
        }
    }

    pub fn links(&self) -> impl Iterator<Item = &Link> {
        self.inputs.iter().flat_map(|input| &input.links)
    }

    pub fn input(&self, name: &str) -> Option<&Input> {
        self.inputs.iter().find(|input| input.pin.is(name))
    }

    /// A block's `EN`, if it is wired.
    pub fn enable(&self) -> Option<&Input> {
        self.input("EN").filter(|input| !input.links.is_empty())
    }

    pub fn is_rail(&self) -> bool {
        matches!(self.kind, Kind::LeftRail | Kind::RightRail)
    }

    pub fn right(&self) -> i32 {
        self.corner.x + self.size.x
    }

    pub fn bottom(&self) -> i32 {
        self.corner.y + self.size.y
    }

    /// As messages name it: "coil `Motor` (id 12)".
    pub fn describe(&self) -> String {
        let (noun, text) = match &self.kind {
            Kind::LeftRail | Kind::RightRail => ("power rail", ""),
            Kind::Contact(_) => ("contact", self.text.as_str()),
            Kind::Coil(_) => ("coil", self.text.as_str()),
            Kind::Block { .. } => ("block", self.label()),
            Kind::Execute(_) => ("execute box", ""),
            Kind::Variable => ("variable", self.text.as_str()),
            Kind::Junction | Kind::Branch { .. } => ("branch", ""),
            Kind::Connector => ("connector", self.text.as_str()),
            Kind::Continuation => ("continuation", self.text.as_str()),
            Kind::Jump | Kind::StepJump => ("jump to", self.text.as_str()),
            Kind::Label => ("label", self.text.as_str()),
            Kind::Return => ("return", ""),
            Kind::Comment => ("comment", ""),
            Kind::Step(_) => ("step", self.text.as_str()),
            Kind::Transition(_) => ("transition", self.text.as_str()),
            Kind::Actions(_) => ("action block", ""),
            Kind::Faulty(_) => ("element", self.text.as_str()),
        };
        match text.lines().next() {
            Some(text) => format!("{noun} `{text:.60}` (id {})", self.id),
            None => format!("{noun} (id {})", self.id),
        }
    }
}

impl Diagram {
    /// For each element, the elements and inputs that it feeds, in the order of the file.
    pub fn consumers(&self) -> Vec<Vec<(usize, usize)>> {
        let mut consumers = vec![Vec::new(); self.elements.len()];
        for (index, element) in self.elements.iter().enumerate() {
            for (pin, input) in element.inputs.iter().enumerate() {
                for link in &input.links {
                    consumers[link.from.element].push((index, pin));
                }
            }
        }
        consumers
    }

    /// Where an output is.
    fn place_of(&self, port: Port) -> Point {
        let source = &self.elements[port.element];
        source.corner + source.outputs.get(port.output).map_or(Point::default(), |pin| pin.offset)
    }
}

/// A coordinate from a file, within bounds that no sum of them leaves.
pub(crate) fn coordinate(value: f64) -> i32 {
    value.clamp(-1e7, 1e7).round() as i32
}

/// The room that a line of text takes in a drawing.
fn text_width(text: &str) -> i32 {
    let longest = text.lines().map(|line| line.chars().count()).max().unwrap_or(0);
    7 * longest.min(120) as i32
}
