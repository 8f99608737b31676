//! What a page needs to show a body live.
//!
//! A drawing is the same for every instance of its POU. Each `state`, `value` and `variables`
//! entry is a path in the POU's scope, such as `Motor`, `Delay.Q` or `__w12`: put the instance's
//! path before it, or else look among the globals. Names that start with `__` are made by lowering,
//! and hold what the program computed at that point of the scan. A path may name nothing that can
//! be read (a constant, an enum's value, a function's variable): show no value for it.

use serde::Serialize;

/// One body: a POU's own, or that of one of its actions or transitions.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Drawing {
    /// The POU.
    pub pou: String,
    /// The action or transition, if it is one.
    pub part: Option<String>,
    /// What it was written in.
    pub language: Language,
    /// The extent of the shapes and wires, from (0, 0). Text of 12 units fits the shapes.
    pub size: Point,
    /// The networks or rungs, from the top.
    pub networks: Vec<Network>,
    /// The elements. Empty for text.
    pub shapes: Vec<Shape>,
    /// The wires.
    pub wires: Vec<Wire>,
    /// The text. Empty for a diagram.
    pub lines: Vec<Line>,
}

impl Drawing {
    /// A drawing with nothing in it.
    pub(crate) fn empty(pou: &str, part: Option<&str>, language: Language) -> Self {
        Self {
            pou: pou.into(),
            part: part.map(String::from),
            language,
            size: Point::default(),
            networks: Vec::new(),
            shapes: Vec::new(),
            wires: Vec::new(),
            lines: Vec::new(),
        }
    }
}

/// The languages of IEC 61131-3.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "UPPERCASE")]
pub enum Language {
    /// Structured Text.
    St,
    /// Instruction List.
    Il,
    /// Ladder Diagram.
    Ld,
    /// Function Block Diagram.
    Fbd,
    /// Sequential Function Chart.
    Sfc,
}

/// A place, or a size. `y` grows downwards.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize)]
pub struct Point {
    /// To the right.
    pub x: i32,
    /// Down.
    pub y: i32,
}

impl Point {
    /// A point.
    pub const fn new(x: i32, y: i32) -> Self {
        Self { x, y }
    }
}

impl std::ops::Add for Point {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self::new(self.x + other.x, self.y + other.y)
    }
}

/// A network, numbered as messages number it.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Network {
    /// From 1.
    pub number: u32,
    /// The top of its highest shape.
    pub y: i32,
}

/// An element of a diagram.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Shape {
    /// Its number in the file, as messages give it.
    pub id: u64,
    /// What it is.
    #[serde(flatten)]
    pub kind: ShapeKind,
    /// Its top left corner.
    pub corner: Point,
    /// Its width and height.
    pub size: Point,
    /// Its variable, expression, name, type, condition or comment.
    pub text: String,
    /// The BOOL that lights it: the power that leaves a contact or reaches a coil, a step's `X`,
    /// whether a transition fired.
    pub state: Option<String>,
    /// The variable to show with it: a contact's or coil's own, a box's value, a step's `T`.
    pub value: Option<String>,
}

/// The kinds of element.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub enum ShapeKind {
    /// The left power rail, which is always live.
    LeftRail,
    /// The right power rail.
    RightRail,
    /// A contact, with its text above it.
    Contact(Marks),
    /// A coil, with its text above it.
    Coil(Marks),
    /// A call. The text is its type, inside at the top.
    Block {
        /// A block's instance, above it.
        instance: Option<String>,
        /// The pins on its left.
        inputs: Vec<Pin>,
        /// The pins on its right.
        outputs: Vec<Pin>,
    },
    /// A box with a variable or an expression in it.
    Variable {
        /// The marks on its left, if it is written.
        input: Option<Marks>,
        /// The marks on its right, if it is read.
        output: Option<Marks>,
    },
    /// The named end of a wire.
    Connector,
    /// Where that wire goes on.
    Continuation,
    /// A jump to the label in its text.
    Jump,
    /// A label.
    Label,
    /// A return.
    Return,
    /// A comment.
    Comment,
    /// A step.
    Step {
        /// Whether the chart starts in it.
        initial: bool,
    },
    /// A transition's bar, with its condition to the right.
    Transition {
        /// The variables that the condition reads.
        variables: Vec<String>,
    },
    /// The line at which a chart's branches part or meet.
    Branch {
        /// Whether it is the double line of parallel branches.
        parallel: bool,
    },
    /// An arrow to the step in its text.
    StepJump,
    /// A step's actions, in rows of equal height.
    Actions {
        /// From the top.
        rows: Vec<ActionRow>,
    },
}

/// What a contact, coil or pin does to its BOOL, in this order.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize)]
pub struct Marks {
    /// `/`, or a circle.
    pub negated: bool,
    /// `P` or `N`.
    pub edge: Option<EdgeMark>,
    /// `S` or `R`.
    pub storage: Option<StorageMark>,
}

/// The edge that is sensed.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum EdgeMark {
    /// `P`.
    Rising,
    /// `N`.
    Falling,
}

/// How a variable is latched.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum StorageMark {
    /// `S`.
    Set,
    /// `R`.
    Reset,
}

/// A block's pin.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Pin {
    /// Its name.
    pub name: String,
    /// Where it is in the drawing.
    pub at: Point,
    /// Its marks.
    pub marks: Marks,
    /// The variable that holds its value.
    pub value: Option<String>,
}

/// One action of a step.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct ActionRow {
    /// `N`, `D T#2s`, `entry`.
    pub qualifier: String,
    /// Its name, or its statements.
    pub text: String,
    /// The BOOL that is true while it acts.
    pub state: Option<String>,
}

/// A wire.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Wire {
    /// Its corners, from its source.
    pub points: Vec<Point>,
    /// The variable that holds what it carries, of any type.
    pub state: Option<String>,
    /// Whether it comes from the left rail or from `TRUE`, and so needs no state.
    pub always_live: bool,
}

/// A line of ST or IL.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Line {
    /// Its number in its file.
    pub number: u32,
    /// Its text.
    pub text: String,
    /// The variables that it names, each once.
    pub variables: Vec<String>,
}
