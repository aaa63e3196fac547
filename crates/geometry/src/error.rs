//! What can be wrong with a set or a geometry.

use varineq_kernels::vector;

/// An invalid set, geometry or point, or a prox step that failed. Entries are counted from 1.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// Two sizes that must agree do not.
    #[error("{what} has {found} entries, but {expected} are needed")]
    Size {
        /// The vector at fault.
        what: &'static str,
        /// Its length.
        found: usize,
        /// The length that the rest of the problem implies.
        expected: usize,
    },
    /// An entry is NaN or infinite where that has no meaning.
    #[error("entry {} of {what} is {value}", index + 1)]
    Entry {
        /// The vector at fault.
        what: &'static str,
        /// The position, from 0.
        index: usize,
        /// The entry.
        value: f64,
    },
    /// No number lies between two bounds.
    #[error("entry {}: no number lies between the lower bound {lower} and the upper bound {upper}", index + 1)]
    EmptyBounds {
        /// The position, from 0.
        index: usize,
        /// The lower bound.
        lower: f64,
        /// The upper bound.
        upper: f64,
    },
    /// A number is outside its range.
    #[error("{what} is {value:?}, but must be {range}")]
    Parameter {
        /// The parameter.
        what: &'static str,
        /// Its value.
        value: f64,
        /// The values allowed.
        range: &'static str,
    },
    /// The geometry does not offer this.
    #[error("{0}")]
    Unsupported(&'static str),
    /// A prox step that is an inner solve did not succeed.
    #[error("the prox step failed: {0}")]
    Prox(#[source] Box<dyn std::error::Error + Send + Sync>),
}

/// Checks of input that every crate of the workspace words in the same way.
#[doc(hidden)]
impl Error {
    pub fn check_size(what: &'static str, found: usize, expected: usize) -> Result<(), Self> {
        if found == expected { Ok(()) } else { Err(Self::Size { what, found, expected }) }
    }

    pub fn check_vector(what: &'static str, x: &[f64], expected: usize) -> Result<(), Self> {
        Self::check_size(what, x.len(), expected)?;
        match vector::first_not_finite(x) {
            Some(index) => Err(Self::Entry { what, index, value: x[index] }),
            None => Ok(()),
        }
    }

    pub fn check(
        what: &'static str,
        value: f64,
        holds: bool,
        range: &'static str,
    ) -> Result<f64, Self> {
        if holds && value.is_finite() {
            Ok(value)
        } else {
            Err(Self::Parameter { what, value, range })
        }
    }

    pub fn check_positive(what: &'static str, value: f64) -> Result<f64, Self> {
        Self::check(what, value, value > 0.0, "finite and above 0")
    }

    pub fn check_nonnegative(what: &'static str, value: f64) -> Result<f64, Self> {
        Self::check(what, value, value >= 0.0, "finite and at least 0")
    }

    pub fn check_dim(dim: usize) -> Result<usize, Self> {
        Self::check("the dimension", dim as f64, dim > 0, "at least 1").map(|_| dim)
    }
}
