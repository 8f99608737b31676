//! What is wrong, where, and what would mend it.

use std::fmt;

pub(crate) const MOST_SHOWN: usize = 50;
const LONGEST_QUOTE: usize = 160;
const MOST_LISTED: usize = 200;
const LEAST_LIKENESS: f64 = 0.6;

/// A line of a file, or an option on the command line.
#[derive(Debug, Clone, PartialEq)]
pub struct Place {
    name: Box<str>,
    quote: Box<str>,
}

impl Place {
    /// `name` is such as `map.yaml:12`, and `quote` is the text there.
    pub fn new(name: String, quote: &str) -> Self {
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
    let known: Vec<S> = known.into_iter().collect();
    let names = || known.iter().map(S::as_ref);
    if let Some(nearest) = nearest(name, names()) {
        return format!("did you mean `{nearest}`?");
    }
    let mut seen = std::collections::HashSet::new();
    let listed: Vec<_> = names().filter(|each| seen.insert(*each)).take(MOST_LISTED).collect();
    match listed[..] {
        [] => "there is nothing to choose from".into(),
        _ => format!("expected one of {}", listed.join(", ")),
    }
}

/// The name among `known` that `name` is most likely a slip for.
pub(crate) fn nearest<'a>(name: &str, known: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    let name: String = name.to_lowercase().chars().take(64).collect();
    let (mut nearest, mut best) = (None, LEAST_LIKENESS);
    for each in known {
        let lower = each.to_lowercase();
        let longest = name.chars().count().max(lower.chars().count()).max(1) as f64;
        // The edit distance is slow to find, and most names are ruled out without it.
        if 1.0 - fewest_edits(&name, &lower) as f64 / longest >= best {
            let likeness = 1.0 - strsim::osa_distance(&name, &lower) as f64 / longest;
            if likeness >= best {
                (nearest, best) = (Some(each), likeness);
            }
        }
    }
    nearest
}

/// A lower bound of the edit distance: the letters that one has and the other lacks.
fn fewest_edits(one: &str, other: &str) -> usize {
    let mut unmatched = [0_usize; 128];
    one.chars().for_each(|letter| unmatched[letter as usize % 128] += 1);
    let common = other.chars().filter(|&letter| {
        let count = &mut unmatched[letter as usize % 128];
        count.checked_sub(1).map(|fewer| *count = fewer).is_some()
    });
    one.chars().count().max(other.chars().count()) - common.count()
}
