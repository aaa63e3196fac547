//! What went wrong, and where.

use std::fmt;
use std::path::{Path, PathBuf};

pub(crate) use varineq_expr::quoted;
use varineq_kernels::memory::Shortage;

/// The first few `names`, quoted.
pub(crate) fn listed<'a>(names: impl IntoIterator<Item = &'a str>) -> String {
    let shown = |(k, name)| if k < 8 { quoted(name) } else { "…".into() };
    names.into_iter().take(9).enumerate().map(shown).collect::<Vec<_>>().join(", ")
}

/// A file that could not be read or written.
#[derive(Debug, thiserror::Error)]
#[error("{}", printable(&format!("{}{fault}", path.display())))]
pub struct Error {
    path: PathBuf,
    fault: Fault,
}

impl Error {
    /// The file.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The line at fault, counted from 1.
    pub fn line(&self) -> Option<usize> {
        self.fault.line
    }
}

/// A cause and its place, before the file is known.
#[derive(Debug)]
pub(crate) struct Fault {
    line: Option<usize>,
    column: Option<usize>,
    cause: String,
}

impl Fault {
    pub fn new(cause: impl fmt::Display) -> Self {
        Self { line: None, column: None, cause: cause.to_string() }
    }

    pub fn unreadable(error: std::io::Error) -> Self {
        Self::new(format!("cannot be read: {error}"))
    }

    pub fn at(line: usize, cause: impl fmt::Display) -> Self {
        Self { line: Some(line), ..Self::new(cause) }
    }

    pub fn column(self, column: usize) -> Self {
        Self { column: Some(column), ..self }
    }

    /// With `more` after the cause.
    pub fn and(self, more: impl fmt::Display) -> Self {
        Self { cause: format!("{}; {more}", self.cause), ..self }
    }

    pub fn into_cause(self) -> String {
        self.cause
    }

    pub fn in_file(self, path: &Path) -> Error {
        Error { path: path.into(), fault: self }
    }
}

impl From<Shortage> for Fault {
    fn from(shortage: Shortage) -> Self {
        Self::new(format!("reading it needs {shortage}"))
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (label, place) in [("line", self.line), ("column", self.column)] {
            if let Some(place) = place {
                write!(f, ", {label} {place}")?;
            }
        }
        write!(f, ": {}", self.cause)
    }
}

/// `text` without the characters that could steer a terminal, but for line breaks.
pub fn printable(text: &str) -> String {
    text.replace(|c| c != '\n' && is_control(c), "\u{fffd}")
}

/// Control characters, and those that turn the direction of the text.
pub(crate) fn is_control(c: char) -> bool {
    c.is_control() || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}
