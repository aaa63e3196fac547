//! Why a diagnostic could not be computed.

use varineq_operators::Failure;

/// Invalid input, or an operator that failed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A size, a vector or a parameter is invalid, or a prox step failed.
    #[error(transparent)]
    Invalid(#[from] varineq_geometry::Error),
    /// The operator's own error.
    #[error("the operator failed: {0}")]
    Operator(#[from] Failure),
}
