//! What can be wrong with a model, and where.

/// A model that cannot be compiled.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{cause}")]
pub struct Error {
    place: Option<Place>,
    cause: String,
}

/// A part of [`Formulas`](crate::Formulas), with its position among its kind, counted from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Place {
    /// The name of a variable.
    Variable(usize),
    /// The formula of a component.
    Component(usize),
    /// A parameter.
    Parameter(usize),
    /// The name of a definition.
    DefinitionName(usize),
    /// The formula of a definition.
    Definition(usize),
}

impl Error {
    pub(crate) fn new(cause: impl Into<String>) -> Self {
        Self { place: None, cause: cause.into() }
    }

    pub(crate) fn at(place: Place, cause: String) -> Self {
        Self { place: Some(place), cause }
    }

    /// The part at fault, if it is a single one.
    pub fn place(&self) -> Option<Place> {
        self.place
    }
}

/// A user's text as a message may show it: short, and without control characters.
pub fn quoted(text: &str) -> String {
    let shown = text.chars().take(40).map(|c| if c.is_control() { '�' } else { c });
    let rest = if text.chars().nth(40).is_some() { "…" } else { "" };
    format!("`{}{rest}`", shown.collect::<String>())
}
