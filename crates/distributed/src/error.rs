//! What can go wrong on one worker, and then ends the work of all.

/// Invalid input, or a worker that failed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// One of several ranks failed. Every rank gets this error.
    #[error("rank {rank}: {message}")]
    Rank {
        /// The lowest rank that failed.
        rank: usize,
        /// Its own error.
        message: String,
    },
    /// The data or the way in which the program was started cannot be used.
    #[error("{0}")]
    Setup(String),
    /// Anything else that is invalid, or the failure of a part.
    #[error(transparent)]
    Solver(#[from] varineq::Error),
}

impl From<varineq::geometry::Error> for Error {
    fn from(error: varineq::geometry::Error) -> Self {
        Self::Solver(error.into())
    }
}
