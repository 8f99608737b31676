//! A calculation that a chart can call by name.

/// A formula with named inputs. It takes and gives SI values.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Formula {
    /// What a chart calls it: `cylinder.force`.
    pub name: &'static str,
    /// What it gives.
    pub doc: &'static str,
    /// Each input's name, and a unit of its dimension; empty for a plain number.
    pub inputs: Vec<(&'static str, &'static str)>,
    /// A unit of the result's dimension.
    pub unit: &'static str,
    /// Gives the result, or why the method does not hold. It allocates only for the latter.
    pub calculate: fn(&[f64]) -> Result<f64, String>,
}

impl Formula {
    /// Describes a formula.
    pub fn new(
        name: &'static str,
        doc: &'static str,
        inputs: Vec<(&'static str, &'static str)>,
        unit: &'static str,
        calculate: fn(&[f64]) -> Result<f64, String>,
    ) -> Self {
        Self { name, doc, inputs, unit, calculate }
    }
}
