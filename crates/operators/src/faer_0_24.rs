//! Conversions from the matrices of faer 0.24.

use faer::MatRef;
use faer::sparse::SparseColMatRef;

use crate::{Error, Matrix};

/// Copies the entries. Needs the feature `faer-0_24`.
///
/// ```
/// use varineq_operators::Matrix;
///
/// let matrix = Matrix::try_from(faer::mat![[1.0, 2.0, 3.0], [4.0, 5.0, 6.0]].as_ref())?;
/// assert_eq!(matrix, Matrix::from_rows(&[[1.0, 2.0, 3.0], [4.0, 5.0, 6.0]])?);
/// # Ok::<(), varineq_operators::Error>(())
/// ```
impl TryFrom<MatRef<'_, f64>> for Matrix {
    type Error = Error;

    fn try_from(matrix: MatRef<'_, f64>) -> Result<Self, Error> {
        let values: Vec<f64> = matrix.row_iter().flat_map(|row| row.iter().copied()).collect();
        Self::from_row_major(matrix.nrows(), matrix.ncols(), values)
    }
}

/// Copies the entries. Needs the feature `faer-0_24`.
///
/// ```
/// use faer::sparse::{SparseColMat, Triplet};
/// use varineq_operators::Matrix;
///
/// let sparse = SparseColMat::try_new_from_triplets(2, 4, &[Triplet::new(1_usize, 3, 5.0)])?;
/// assert_eq!(Matrix::try_from(sparse.as_ref())?, Matrix::from_triplets(2, 4, &[(1, 3, 5.0)])?);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
impl TryFrom<SparseColMatRef<'_, usize, f64>> for Matrix {
    type Error = Error;

    fn try_from(matrix: SparseColMatRef<'_, usize, f64>) -> Result<Self, Error> {
        Self::from_entries(matrix.nrows(), matrix.ncols(), |put| {
            matrix.triplet_iter().for_each(|entry| put(entry.row, entry.col, *entry.val));
        })
    }
}
