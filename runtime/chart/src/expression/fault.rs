//! Why a text is no expression.

#[derive(Debug)]
pub(crate) struct Fault {
    pub(crate) cause: String,
    pub(crate) help: Option<String>,
}

impl Fault {
    pub(crate) fn new(cause: impl Into<String>, help: impl Into<String>) -> Self {
        Self { cause: cause.into(), help: Some(help.into()) }
    }

    /// With the operator or function that it was found in.
    pub(crate) fn within(self, place: impl std::fmt::Display) -> Self {
        Self { cause: format!("{place}: {}", self.cause), ..self }
    }
}

impl<T: Into<String>> From<T> for Fault {
    fn from(cause: T) -> Self {
        Self { cause: cause.into(), help: None }
    }
}

/// For a word where an operator should be.
pub(crate) fn stray(word: &str) -> Fault {
    match word.to_uppercase().as_str() {
        "ELSE" | "ELSIF" => {
            format!("there is no `{word}`: write a second `IF`, or use `SEL`").into()
        }
        _ => Fault {
            cause: format!("`{word}` is neither an operator nor a unit"),
            help: takt_core::units::Unit::parse(word)
                .err()
                .map(|unknown| unknown.to_string())
                .filter(|it| it.contains(": write")),
        },
    }
}
