//! What can be wrong with an operator's data.

/// An invalid matrix or operator. Messages count rows and columns from 1, fields from 0.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A size, a vector or a parameter is invalid.
    #[error(transparent)]
    Invalid(#[from] varineq_geometry::Error),
    /// A matrix has a shape that does not fit its use.
    #[error("the matrix is {rows} × {columns}, but must {need}")]
    Shape {
        /// Its rows.
        rows: usize,
        /// Its columns.
        columns: usize,
        /// What is needed.
        need: &'static str,
    },
    /// A matrix does not fit in memory.
    #[error("a matrix of {rows} × {columns} takes {need}")]
    Memory {
        /// Its rows.
        rows: usize,
        /// Its columns.
        columns: usize,
        /// The memory that it takes, and what there is.
        need: String,
    },
    /// An entry of a matrix is infinite or NaN.
    #[error("the entry in row {}, column {} of the matrix is {value}", row + 1, column + 1)]
    NotFinite {
        /// Its row.
        row: usize,
        /// Its column.
        column: usize,
        /// The entry.
        value: f64,
    },
    /// A triplet lies outside its matrix.
    #[error(
        "the triplet at ({row}, {column}), counted from 0, is outside a {rows} × {columns} matrix"
    )]
    OutOfRange {
        /// Its row.
        row: usize,
        /// Its column.
        column: usize,
        /// The rows of the matrix.
        rows: usize,
        /// The columns of the matrix.
        columns: usize,
    },
    /// An entry was added to a Jacobian at a place that its pattern lacks.
    #[error("the Jacobian's entry at ({row}, {column}), counted from 0, is outside its pattern")]
    OutsidePattern {
        /// Its row.
        row: usize,
        /// Its column.
        column: usize,
    },
    /// An operator was asked for a Jacobian that it does not have.
    #[error("the operator has no Jacobian")]
    NoJacobian,
}
