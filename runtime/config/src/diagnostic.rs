//! What is wrong, where, and what would mend it.

use std::fmt;

const MOST_SHOWN: usize = 50;
const LONGEST_QUOTE: usize = 160;

/// A line of a file, or an option on the command line.
#[derive(Debug, Clone, PartialEq)]
pub struct Place {
    name: Box<str>,
    quote: Box<str>,
}

impl Place {
    pub(crate) fn new(name: String, quote: &str) -> Self {
        Self { name: name.into(), quote: quote.trim().chars().take(LONGEST_QUOTE).collect() }
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(format!("{}   {}", self.name, self.quote).trim_end())
    }
}

/// One fault.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Diagnostic {
    /// True if it does not stop the load.
    pub is_warning: bool,
    /// The cause.
    pub message: String,
    /// Where it is.
    pub place: Option<Place>,
    /// The figures behind it.
    pub detail: Option<String>,
    /// What would mend it.
    pub help: Option<String>,
}

impl Diagnostic {
    /// An error with no place.
    pub fn new(message: impl fmt::Display) -> Self {
        Self {
            is_warning: false,
            message: message.to_string(),
            place: None,
            detail: None,
            help: None,
        }
    }

    /// With a place.
    pub fn at(self, place: Place) -> Self {
        Self { place: Some(place), ..self }
    }

    /// With what would mend it.
    pub fn help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()).filter(|it| !it.is_empty()), ..self }
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let severity = if self.is_warning { "warning" } else { "error" };
        let place = self.place.as_ref().map(Place::to_string);
        let help = self.help.as_ref().map(|help| format!("help: {help}"));
        write!(f, "{severity}: {}", printable(&self.message))?;
        [place, self.detail.clone(), help]
            .iter()
            .flatten()
            .try_for_each(|line| write!(f, "\n  {}", printable(line)))
    }
}

/// A file's control characters must not reach a terminal.
fn printable(text: &str) -> String {
    text.chars().take(600).map(|c| if c.is_control() { ' ' } else { c }).collect()
}

/// All the faults of one load.
#[derive(Debug, Clone, PartialEq, Default)]
pub struct Diagnostics(pub Vec<Diagnostic>);

impl Diagnostics {
    /// `value`, if nothing is wrong.
    pub fn or<T>(self, value: T) -> Result<T, Self> {
        if self.0.is_empty() { Ok(value) } else { Err(self) }
    }

    /// Each as it is printed.
    pub fn messages(&self) -> Vec<String> {
        self.0.iter().map(Diagnostic::to_string).collect()
    }

    /// Takes over a result's faults, and gives its value.
    pub fn collect<T>(&mut self, result: Result<T, Self>) -> Option<T> {
        result.map_err(|faults| self.0.extend(faults.0)).ok()
    }
}

impl From<Diagnostic> for Diagnostics {
    fn from(diagnostic: Diagnostic) -> Self {
        Self(vec![diagnostic])
    }
}

impl From<std::io::Error> for Diagnostics {
    fn from(error: std::io::Error) -> Self {
        Diagnostic::new(error).into()
    }
}

impl fmt::Display for Diagnostics {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let shown: Vec<_> = self.0.iter().take(MOST_SHOWN).map(Diagnostic::to_string).collect();
        f.write_str(&shown.join("\n"))?;
        match self.0.len().saturating_sub(MOST_SHOWN) {
            0 => Ok(()),
            more => write!(f, "\nand {more} more"),
        }
    }
}

impl std::error::Error for Diagnostics {}

/// The help for a name that is not among `known`: the nearest, or else the list.
pub fn suggest<S: AsRef<str>>(name: &str, known: impl IntoIterator<Item = S>) -> String {
    let mut seen = std::collections::HashSet::new();
    let known = known.into_iter().map(|each| String::from(each.as_ref()));
    let known: Vec<_> = known.filter(|each| seen.insert(each.clone())).collect();
    let name: String = name.to_lowercase().chars().take(64).collect();
    let likeness =
        |each: &String| strsim::normalized_damerau_levenshtein(&name, &each.to_lowercase());
    match known.iter().max_by(|a, b| likeness(a).total_cmp(&likeness(b))) {
        Some(nearest) if likeness(nearest) >= 0.6 => format!("did you mean `{nearest}`?"),
        Some(_) => format!("expected one of {}", known.join(", ")),
        None => "there is nothing to choose from".into(),
    }
}
