//! A program's bodies as a page shows them live.

/// The body of a POU, or of one of its actions or transitions. All its instances share it.
#[derive(Debug, Clone, PartialEq)]
pub struct DrawnBody {
    /// The POU.
    pub pou: String,
    /// The action or transition, if it is one.
    pub part: Option<String>,
    /// The paths of the POU's instances.
    pub instances: Vec<String>,
    /// Its shapes, wires or lines, as JSON.
    pub drawing: String,
    /// The variables that the drawing names, and that lie in the instance.
    pub own_variables: Vec<String>,
    /// Those that it names by their whole paths.
    pub global_variables: Vec<String>,
}
