//! Why a method could not start or go on.

use varineq_operators::Failure;

/// Invalid input, or a failed operator. Failing to converge is a [`Status`](crate::Status).
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A set, a size, the start or a parameter is invalid, or a prox step failed.
    #[error(transparent)]
    Invalid(#[from] varineq_geometry::Error),
    /// A matrix or an operator's data is invalid.
    #[error(transparent)]
    Data(#[from] varineq_operators::Error),
    /// The operator's own error.
    #[error("the operator failed: {0}")]
    Operator(#[from] Failure),
    /// The problem lacks something that the method needs.
    #[error("{method} needs {need}")]
    Missing {
        /// The method's name.
        method: &'static str,
        /// The constant, assumption or structure.
        need: String,
    },
    /// A parameter cannot take the value given.
    #[error("the parameter `{key}` {cause}")]
    Parameter {
        /// Its name.
        key: String,
        /// What is wrong with it.
        cause: String,
    },
    /// The problem is too large for the memory that is available.
    #[error("{need}")]
    Memory {
        /// What would take how much.
        need: String,
    },
    /// A mistake in a model of players, or in the values given for it.
    #[error("{cause}")]
    Model {
        /// What is wrong, in the model's own names.
        cause: String,
    },
    /// No method has this name.
    #[error("there is no method `{name}`; the methods are {known}")]
    UnknownMethod {
        /// The name asked for.
        name: String,
        /// The names that exist.
        known: String,
    },
    /// F was infinite or NaN. A step returns this, and the driver turns it into a status.
    #[error("evaluation {evaluation} of F gave {value} in coordinate {}", index + 1)]
    NotFinite {
        /// The evaluation, counted from 1.
        evaluation: u64,
        /// The coordinate, counted from 0.
        index: usize,
        /// The value.
        value: f64,
    },
}

impl Error {
    /// The `method` would need more than `memory` bytes for this `part` of it.
    pub(crate) fn memory(method: &'static str, memory: usize, part: &str) -> Self {
        let megabytes = memory >> 20;
        let need = format!(
            "more memory than is available, or than the {megabytes} MB allowed for its {part}"
        );
        Self::Missing { method, need }
    }
}

impl From<varineq_diagnostics::Error> for Error {
    fn from(error: varineq_diagnostics::Error) -> Self {
        match error {
            varineq_diagnostics::Error::Invalid(error) => Self::Invalid(error),
            varineq_diagnostics::Error::Operator(error) => Self::Operator(error),
            other => Self::Operator(other.into()),
        }
    }
}

/// Turns [`Error::NotFinite`] into `None`, for a caller that has another point to fall back on.
pub(crate) fn if_finite<T>(result: Result<T, Error>) -> Result<Option<T>, Error> {
    match result {
        Err(Error::NotFinite { .. }) => Ok(None),
        other => other.map(Some),
    }
}
