//! What can be wrong with a network, its demand or its costs.

/// Invalid input, or costs that failed. Messages count links from 1, fields from 0.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A link has a number that is out of range.
    #[error("link {}: {cause}", index + 1)]
    Link {
        /// Its position in the network.
        index: usize,
        /// The number and its range.
        cause: String,
    },
    /// There are trips between zones that no route joins.
    #[error("no route serves {trips} trips between {} pair{} of zones: {}", pairs.len(), if pairs.len() == 1 { "" } else { "s" }, listed(pairs))]
    Unreachable {
        /// Each origin and destination, with its trips.
        pairs: Vec<crate::Trips>,
        /// Their trips together.
        trips: f64,
    },
    /// Anything else that is invalid, or the failure of the user's costs.
    #[error(transparent)]
    Solver(#[from] varineq::Error),
}

impl Error {
    pub(crate) fn short_of(shortage: varineq_kernels::memory::Shortage) -> Self {
        Self::Solver(varineq::Error::Memory {
            need: format!("a network and zones of this size take {shortage}"),
        })
    }
}

impl From<varineq::geometry::Error> for Error {
    fn from(error: varineq::geometry::Error) -> Self {
        Self::Solver(error.into())
    }
}

fn listed(pairs: &[crate::Trips]) -> String {
    let first = pairs
        .iter()
        .take(5)
        .map(|pair| format!("{} → {} ({})", pair.origin, pair.destination, pair.count));
    first.chain((pairs.len() > 5).then(|| "…".into())).collect::<Vec<_>>().join(", ")
}
